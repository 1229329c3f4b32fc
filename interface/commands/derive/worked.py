"""The worked derivation for one model: in full if it fits a page, else as a summary of bounded size."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING

import sympy

from minimaxlp.commands.derive import rule_statement as rules
from minimaxlp.commands.derive.plan_program import plan_program
from minimaxlp.commands.derive.standard_form import StandardForm, in_order, variable_names
from minimaxlp.commands.plan import report as plans
from minimaxlp.commands.plan.result import Plan
from minimaxlp.commands.solve.report import sense, title
from minimaxlp.commands.tolerance.report import limit_sentence, tolerance_meaning
from minimaxlp.inputs.symbols import Symbols
from minimaxlp.lp.algebra.vectors import exact, fraction
from minimaxlp.lp.rationals import decimal_text
from minimaxlp.render.document import (
    Block,
    ColumnName,
    Document,
    Equations,
    Heading,
    Name,
    Paragraph,
    Span,
    Table,
    notation,
    prose,
    series,
)
from minimaxlp.render.formulas import vector
from minimaxlp.render.tex_math import tex_number
from minimaxlp.symbolic.logic.parser import rational, symbol
from minimaxlp.symbolic.plans.curves import curves_of
from minimaxlp.symbolic.rules.applying import Applied, applied
from minimaxlp.symbolic.rules.derivation import Derivation
from minimaxlp.symbolic.rules.losses import CENTRE, PRICE, RADIUS, SHIFT
from minimaxlp.symbolic.rules.norm import NORM, derive_norm_rule
from minimaxlp.symbolic.tableau import MAX_COLUMNS, MAX_ROWS, confirm

if TYPE_CHECKING:
    from minimaxlp.commands.derive.result import Worked
    from minimaxlp.commands.solve.result import Optimal
    from minimaxlp.commands.tolerance.result import Tolerance


MAX_LISTED = 20


def _summary(optimum: Optimal, tolerance: Tolerance) -> Iterator[Block]:
    """Yield the optimum, the weightiest prices and the limits of the tolerance, for a model that fits no page."""
    model, prices = optimum.model, optimum.prices
    yield Heading("Summary")
    yield Paragraph(
        f"The model has {len(model.rows)} row(s) and {len(model.columns)} column(s). "
        f"Tableaux are set only for 1 to {MAX_ROWS} rows, up to {MAX_COLUMNS} columns and numbers of up to 30 digits, "
        f"so this is a summary; a table lists at most {MAX_LISTED} rows."
    )
    yield Table((), [(f"objective ({sense(model)})", optimum.objective), ("tolerance", tolerance.tolerance)])
    priced = sorted((row for row in model.rows if prices[row.name]), key=lambda row: -abs(prices[row.name] * row.rhs))
    yield Heading("The prices")
    yield Paragraph(f"{len(priced)} row(s) have a price. In the order of price times right-hand side:")
    yield Table(
        ("row", "right-hand side", "price"),
        [(Name(row.name), row.rhs, prices[row.name]) for row in priced[:MAX_LISTED]],
    )
    yield Heading("What limits the tolerance")
    yield tolerance_meaning(tolerance)
    yield from (limit_sentence(limit, "rhs") for limit in tolerance.limits[: MAX_LISTED // 4])
    if len(tolerance.limits) > MAX_LISTED // 4:
        yield Paragraph(f"There are {len(tolerance.limits) - MAX_LISTED // 4} more such limits.")


def _rule(derivation: Derivation, symbols: Symbols) -> Iterator[Block]:
    """Yield the penalty of one row and its rule, without the proof."""
    yield Paragraph("For a shift within the radius, the penalty of one row is")
    yield rules.penalty_formula(derivation, symbols)
    yield Paragraph(rules.lead_into_rule(derivation, "Adding the price of the shift and minimising gives the rule"))
    yield from rules.statement(derivation, symbols, is_brief=True)


def _applied(
    plan: Plan, derivation: Derivation, price: Fraction, index: int
) -> tuple[dict[sympy.Symbol, Fraction], Applied]:
    """Return one row's numbers for the rule's symbols, with the price of the minimisation, and the rule's answer."""
    numbers = (plan.model.sign * price, plan.problem.box.radii[index], *plan.problem.parameters[index])
    values = dict(zip((PRICE, RADIUS, *derivation.loss.parameters), numbers))
    return values, applied(derivation, exact(numbers[0]), list(map(exact, numbers[1:])))


def _rule_by_row(plan: Plan, derivation: Derivation, optimum: Optimal, symbols: Symbols) -> Iterator[Block]:
    """Yield the rule applied to each row at the centre's prices. An exact result is checked against the plan."""
    for index, (row, radius) in enumerate(zip(plan.problem.box.model.rows, plan.problem.box.radii)):
        show = symbols.row(index + 1)
        chosen = symbols.letters(f"b*_{index + 1}", f"b^*_{{{index + 1}}}")
        if not radius:
            yield Paragraph("Row ", Name(row.name), " is certain, so ", show(chosen, " = ", row.rhs), ".")
            continue
        values, (case, shift, is_exact) = _applied(plan, derivation, optimum.prices[row.name], index)
        b_star = row.rhs + fraction(shift)
        if is_exact and not derivation.smooth:
            point = {name: rational(value) for name, value in values.items()}
            confirm(sympy.radsimp(case.shift.xreplace(point)) == rational(fraction(shift)), "the rule")
        given: list[Span] = [show(name, " = ", value) for name, value in values.items()]
        yield Paragraph("Row ", Name(row.name), " has ", *series(given), ". Here ", show(case.condition), ", so")
        near = decimal_text(b_star)
        value = show(" = ", b_star) if is_exact else notation(f" ≈ {near}", rf" \approx {tex_number(near)}")
        yield Equations(show(chosen, " = ", CENTRE + case.shift, value))
        planned = plan.b_star[row.name]
        if is_exact and not derivation.smooth and plan.method == "closed-form" and planned != b_star:
            price, *data = map(exact, values.values())
            sums = [price * d + curves_of(derivation).penalty((d, *data)) for d in (shift, exact(planned - row.rhs))]
            confirm(sums[0] == sums[1], "the plan")
            yield prose("That ties with {}, which the plan takes.", show(chosen, " = ", planned))


def _rule_for_moves(plan: Plan, derivation: Derivation, symbols: Symbols) -> Iterator[Block]:
    """Yield a table of the largest moves with the case of each.

    At the plan's own prices every row follows the rule, whether or not the basis holds.
    """
    moves, model = plan.moves, plan.model
    names = sorted(moves, key=lambda name: -abs(moves[name].shift * moves[name].gain_rate))[:MAX_LISTED]
    rows = []
    for name in names:
        values, (case, _, _) = _applied(plan, derivation, plan.prices[name], model.row_index(name))
        rows.append((Name(name), values[PRICE], symbols(case.condition), moves[name].shift))
    if rows and derivation.printed:
        yield Paragraph(
            "At the plan's own prices each row follows the rule. On the border of two cases any shift between theirs "
            "is optimal, and the rows of the model choose one."
        )
        yield Table(("row", symbols(PRICE), "case", symbols(SHIFT)), rows)


def _norm_rule(plan: Plan, symbols: Symbols) -> Iterator[Block]:
    """Yield the rule of one row under the norm, and the norm's value where it has a closed form."""
    derivation = derive_norm_rule(plan.problem.choice.order)
    if derivation.proved:
        lead = "Let {} be the worst value of the norm. Where the basis is feasible, each row follows the rule"
        yield prose(rules.lead_into_rule(derivation, lead), symbols(NORM))
        yield from rules.statement(derivation, symbols, is_brief=True)
    if plan.closed_form is not None:
        yield prose("The norm that these shifts produce is {}.", symbols(NORM, " = ", plan.closed_form.norm))


def _rule_part(result: Worked, plan: Plan) -> Iterator[Block]:
    """Yield the section on the rule: row by row for a small model, and for the largest moves of a large one."""
    symbols, derivation = result.symbols, result.derivation
    box = plan.problem.box
    if result.tableau is not None:
        centre, radius = symbols(CENTRE, " = ", vector(box.centre)), symbols(RADIUS, " = ", vector(box.radii))
        yield prose("The box has the centre {} and the radius {}.", centre, radius)
        if derivation is None:
            yield from _norm_rule(plan, symbols)
        elif not derivation.proved:
            yield Paragraph("The loss has no proved rule.")
        else:
            yield from _rule(derivation, symbols)
            if plan.method != "closed-form":
                yield Paragraph("We first try it at the centre's prices, although the basis will not hold there.")
            yield from _rule_by_row(plan, derivation, result.solution, symbols)
    elif derivation and derivation.proved:
        yield from (*_rule(derivation, symbols), *_rule_for_moves(plan, derivation, symbols))


def _exact_plan(plan: Plan, symbols: Symbols) -> Iterator[Block]:
    """Yield an exactly optimal plan with its cost and its penalty, after checking that they add up."""
    model = plan.model
    x = list(plan.x.values())
    confirm(
        sum((c.cost * value for c, value in zip(model.columns, x)), model.constant) == plan.nominal_cost, "the cost"
    )
    confirm(plan.cost + model.sign * plan.penalty == plan.objective, "the objective")
    letters = symbols.letters
    names = variable_names(model, letters)
    left = letters("x") if names == letters.indexed("x", len(x)) else vector(map(symbol, names))
    yield Equations(symbols(letters.b_star, " = ", vector(plan.b_star.values())), symbols(left, " = ", vector(x)))
    stable = {True: " The box is B-stable.", False: " The box is not B-stable.", None: ""}[plan.b_stable]
    if plan.b_stable is not None and letters.is_taken("B"):
        stable = f" The basis {'holds' if plan.b_stable else 'does not hold'} over the whole box."
    yield Paragraph(f"The plan's {'profit less' if model.maximize else 'cost plus'} its worst penalty is")
    yield Equations(symbols(plan.cost, " - " if model.maximize else " + ", plan.penalty, " = ", plan.objective))
    yield Paragraph("Planning for the centre gives ", plan.centre_objective, f".{stable}")


def _plan_part(result: Worked, plan: Plan) -> Iterator[Block]:
    """Yield the section on the plan: why it is optimal, and then its numbers."""
    derivation = result.derivation
    b_star = result.symbols.letters.b_star
    in_full = result.tableau is not None
    is_exact = plan.bound == plan.objective
    if plan.method == "closed-form":
        ending = " within its gap."
        if is_exact:
            ending = ":" if in_full else "."
        yield prose(f"The basis is feasible at this {{}}, so by weak duality the plan is optimal{ending}", b_star)
    elif in_full:
        yield from plan_program(plan, derivation, result.symbols)
    else:
        yield prose(
            "The centre's basis does not yield the plan. It comes from one program in the columns and {}.", b_star
        )
    if in_full and is_exact:
        yield from _exact_plan(plan, result.symbols)
        return
    yield from plans.in_square_roots(plan)
    if in_full and plan.closed_form is None:
        yield Table(("row", b_star), [(Name(name), value) for name, value in plan.b_star.items()])
        names = variable_names(plan.model, result.symbols.letters)
        yield Table(("column", "value"), [(ColumnName(name), value) for name, value in zip(names, plan.x.values())])
    yield plans.facts(plan)
    if not in_full and not (derivation and derivation.printed):
        yield from plans.moves(plan, MAX_LISTED)


def worked(result: Worked) -> Document:
    """Return the report of a model's derivation, which goes on to the rule and the plan if there is a plan."""
    optimum, plan = result.solution, result.plan
    parts = {} if result.tableau is None else StandardForm(result, result.tableau).parts()
    blocks = in_order(parts) if parts else list(_summary(optimum, result.tolerance))
    if isinstance(plan, Plan):
        parts |= {"rule": list(_rule_part(result, plan)), "plan": list(_plan_part(result, plan))}
        name = plan.problem.choice.name
        heading = "The rule"
        if result.tableau is not None:
            heading = "The penalty" if name in ("custom", "norm") else f"The rule for the penalty {name}"
        if parts["rule"]:
            blocks += [Heading(heading), *parts["rule"]]
        blocks += [Heading("The plan"), *parts["plan"]]
    return Document(title("Derivation", optimum.model), blocks, parts=parts)
