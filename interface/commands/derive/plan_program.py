"""A plan that the centre's basis does not yield: the program that was solved, and the prices that prove it."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING

import sympy

from minimaxlp.commands.common.program import SUBJECT_TO, ProgramPrinter, between, sense_lead
from minimaxlp.commands.derive.standard_form import variable_names
from minimaxlp.inputs.symbols import Symbols
from minimaxlp.lp.certificates.document import Rejected
from minimaxlp.lp.certificates.linear import cheapest_side, inner, reduced_costs, rows_and_columns
from minimaxlp.lp.model import Model
from minimaxlp.lp.rationals import decimal_text
from minimaxlp.render.document import Block, Equations, Formula, Paragraph, notation, prose
from minimaxlp.render.formulas import vector
from minimaxlp.render.tex_math import tex_number
from minimaxlp.symbolic.logic.parser import rational
from minimaxlp.symbolic.rules.derivation import Derivation
from minimaxlp.symbolic.rules.losses import PRICE, RADIUS, SHIFT
from minimaxlp.symbolic.tableau import confirm

if TYPE_CHECKING:
    from minimaxlp.commands.plan.result import Plan


def _penalties(plan: Plan, derivation: Derivation | None, show: Symbols) -> Iterator[Formula]:
    """Yield each row's penalty with its numbers. Without a derivation the penalty is the norm, in one formula."""
    problem = plan.problem
    terms = []
    for i, values in problem.parameters.items():
        row = show.row(i + 1)
        radius = rational(problem.box.radii[i])
        if derivation is None:
            terms += [" + ", row(rational(values[0]) * (abs(SHIFT) + radius) ** rational(problem.choice.order))]
        else:
            numbers = {RADIUS: radius, **dict(zip(derivation.loss.parameters, map(rational, values)))}
            yield row(show.penalty(i + 1), " = ", derivation.worst_case.xreplace(numbers))
    if terms:
        yield show(show(sympy.Symbol(show.letters.name("P")) ** rational(problem.choice.order)), " = ", *terms[1:])


def _program(plan: Plan, derivation: Derivation | None, show: Symbols) -> Equations:
    """Return the model with a shift in each uncertain row and the penalties in its objective."""
    model, radii = plan.problem.box.model, plan.problem.box.radii
    printer = ProgramPrinter(model, variable_names(model, show.letters))
    sign = " - " if model.maximize else " + "
    shifts = {i: show.row(i + 1)(SHIFT) for i, radius in enumerate(radii) if radius}
    penalties = [show.penalty(i + 1) for i in shifts] if derivation else [show.letters("P")]
    lines = [show(printer.objective, *(part for penalty in penalties for part in (sign, penalty)))]
    for i, row in enumerate(model.rows):
        limits = (printer.number(limit) for limit in (row.lower, row.upper))
        lower, upper = (show(limit, " + ", shifts[i]) if limit and i in shifts else limit for limit in limits)
        lines.append(between(lower, printer.left_side(i), upper))
    lines += [show(-radii[i], " <= ", shift, " <= ", radii[i]) for i, shift in shifts.items()]
    return Equations(*lines, *printer.bounds(), leads=(sense_lead(model.maximize), SUBJECT_TO))


def _dual_value(model: Model, prices: list[Fraction]) -> Fraction | None:
    """Return the dual objective of the minimisation at these prices, or None if they are not feasible for the dual."""
    rates = [*prices, *reduced_costs(model, [model.sign * column.cost for column in model.columns], prices)]
    try:
        limits = list(map(cheapest_side, rows_and_columns(model), rates))
    except Rejected:
        return None
    return inner(limits, rates) + model.sign * model.constant


def plan_program(plan: Plan, derivation: Derivation | None, show: Symbols) -> Iterator[Block]:
    """Yield the program, its prices, and the bound by weak duality that the plan meets or comes near."""
    model = plan.problem.box.model
    yield Paragraph(
        "The centre's basis does not yield the plan. It comes from one program, with a shift in each uncertain row,"
    )
    yield from (_program(plan, derivation, show), Paragraph("in which"), Equations(*_penalties(plan, derivation, show)))
    prices = [model.sign * price for price in plan.prices.values()]
    if (at_centre := _dual_value(model, prices)) is None:
        return
    least = model.sign * plan.bound - at_centre
    if plan.bound == plan.objective and not any(plan.problem.box.cost_radii):
        moved = sum(price * (value - row.rhs) for price, value, row in zip(prices, plan.b_star.values(), model.rows))
        confirm(least == moved + plan.penalty, "the bound")
    turned = " of the standard form" if model.maximize else ""
    if plan.bound != plan.objective:
        shown = [notation(text := decimal_text(price), tex_number(text)) for price in prices]
        yield Paragraph(f"Its solution is proved, to within the gap, by the prices{turned}")
        yield Equations(show(PRICE, notation(" ≈ ", r" \approx "), vector(shown)))
        yield prose("They are feasible for the dual, so by weak duality no plan is better than {}.", plan.bound)
        return
    yield from (
        Paragraph(f"Its solution is proved by the prices{turned}"),
        Equations(show(PRICE, " = ", vector(prices))),
    )
    product = show(PRICE, notation("*", r"^{\top} "), SHIFT)
    yield prose(
        "They are feasible for the dual, whose value at the centre they make {}. By weak duality no plan's cost and "
        "penalty together are less than that plus the least of {} and the penalty over the box, which is {}. "
        "The bound is therefore",
        at_centre,
        product,
        least,
    )
    yield Equations(show(at_centre, " - " if least < 0 else " + ", abs(least), " = ", at_centre + least))
    yield Paragraph("and this plan meets it:")
