"""The worked derivation for one model: in full if it fits a page, else as a summary of bounded size."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import sympy

from minimaxlp.inputs.symbols import Symbols
from minimaxlp.lp.algebra.vectors import exact, fraction
from minimaxlp.lp.rationals import decimal_text
from minimaxlp.render.document import (
    Block,
    Document,
    Equations,
    Heading,
    Name,
    Paragraph,
    Span,
    Table,
    listed,
    notation,
)
from minimaxlp.render.tex_math import tex_number
from minimaxlp.reports import derive as rules
from minimaxlp.reports import plan as plans
from minimaxlp.reports.solve import sense, title
from minimaxlp.reports.standard_form import StandardForm, vector
from minimaxlp.reports.tolerance import limit_sentence, tolerance_meaning
from minimaxlp.results.derive import Worked
from minimaxlp.results.plan import Plan
from minimaxlp.results.solve import Optimal
from minimaxlp.results.tolerance import Tolerance
from minimaxlp.symbolic.logic.parser import rational
from minimaxlp.symbolic.rules.applying import Applied, applied
from minimaxlp.symbolic.rules.derivation import Derivation
from minimaxlp.symbolic.rules.losses import CENTRE, PRICE, RADIUS, SHIFT
from minimaxlp.symbolic.tableau import MAX_COLUMNS, MAX_ROWS, confirm

MAX_LISTED = 20


def _summary(optimum: Optimal, tolerance: Tolerance) -> Iterator[Block]:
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
    yield Paragraph("For a shift within the radius, the penalty of one row is")
    yield rules.penalty_formula(derivation, symbols)
    yield Paragraph("Adding the price of the shift and minimising gives the rule, proved for all real values.")
    yield from (*rules.definitions(derivation, symbols), *rules.statement(derivation, symbols))


def _applied(plan: Plan, derivation: Derivation, price: Fraction, index: int) -> tuple[dict[Any, Fraction], Applied]:
    numbers = (plan.model.sign * price, plan.problem.box.radii[index], *plan.problem.parameters[index])
    values = dict(zip((PRICE, RADIUS, *derivation.loss.parameters), numbers))
    return values, applied(derivation, exact(numbers[0]), list(map(exact, numbers[1:])))


def _rule_by_row(plan: Plan, derivation: Derivation, optimum: Optimal, symbols: Symbols) -> Iterator[Block]:
    for index, (row, radius) in enumerate(zip(plan.problem.box.model.rows, plan.problem.box.radii)):
        show, chosen = symbols.row(index + 1), notation(f"b*_{index + 1}", f"b^*_{{{index + 1}}}")
        if not radius:
            yield Paragraph("Row ", Name(row.name), " is certain, so ", show(chosen, " = ", row.rhs), ".")
            continue
        values, (case, shift, is_exact) = _applied(plan, derivation, optimum.prices[row.name], index)
        b_star = row.rhs + fraction(shift)
        if is_exact and not derivation.smooth:
            point = {name: rational(value) for name, value in values.items()}
            confirm(sympy.radsimp(case.shift.xreplace(point)) == rational(fraction(shift)), "the rule")
            confirm(plan.method != "closed-form" or b_star == plan.b_star[row.name], "the plan")
        given: list[Span] = [show(name, " = ", value) for name, value in values.items()]
        yield Paragraph(
            "Row ", Name(row.name), " has ", *listed(given, len(given)), ". Here ", show(case.condition), ", so"
        )
        near = decimal_text(b_star)
        value = show(" = ", b_star) if is_exact else notation(f" ≈ {near}", rf" \approx {tex_number(near)}")
        yield Equations(show(chosen, " = ", CENTRE + case.shift, value))


def _rule_for_moves(plan: Plan, derivation: Derivation, symbols: Symbols) -> Iterator[Block]:
    """At the plan's own prices every row follows the rule, whether or not the basis holds."""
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


def _plan(result: Worked) -> Iterator[Block]:
    plan, symbols, derivation, in_full = result.plan, result.symbols, result.derivation, result.tableau is not None
    loss, box = plan.problem.choice.loss, plan.problem.box
    if in_full:
        yield Heading(
            f"The rule for the penalty {plan.problem.choice.name}" if loss and loss.name != "custom" else "The penalty"
        )
        yield Paragraph(
            "The box has the centre ",
            symbols(CENTRE, " = ", vector(box.centre)),
            " and the radius ",
            symbols(RADIUS, " = ", vector(box.radii)),
            ".",
        )
        if derivation and derivation.proved:
            yield from (*_rule(derivation, symbols), *_rule_by_row(plan, derivation, result.solution, symbols))
        else:
            yield Paragraph(
                "The loss has no proved rule."
                if loss
                else "The norm does not separate by row, so it has no rule for one row."
            )
    elif derivation and derivation.proved:
        yield from (Heading("The rule"), *_rule(derivation, symbols), *_rule_for_moves(plan, derivation, symbols))
    yield Heading("The plan")
    if plan.method == "closed-form":
        yield Paragraph(
            "The basis is feasible at this ",
            plans.B_STAR,
            ", so by weak duality the plan is optimal",
            " within its gap." if plan.bound != plan.objective else ".",
        )
    else:
        yield Paragraph(
            "The centre's basis does not yield the plan. It comes from one program in ",
            notation("x"),
            " and ",
            plans.B_STAR,
            " together.",
        )
    if in_full and plan.bound == plan.objective:
        model, x = plan.model, list(plan.x.values())
        confirm(sum((c.cost * value for c, value in zip(model.columns, x)), model.constant) == plan.cost, "the cost")
        confirm(plan.cost + model.sign * plan.penalty == plan.objective, "the objective")
        yield Equations(symbols(plans.B_STAR, " = ", vector(list(plan.b_star.values()))), symbols("x = ", vector(x)))
        stable = {True: " The box is B-stable.", False: " The box is not B-stable.", None: ""}[plan.b_stable]
        combined = "profit less its worst penalty" if model.maximize else "cost plus its worst penalty"
        yield Paragraph(f"The plan's {combined} is")
        yield Equations(symbols(plan.cost, " - " if model.maximize else " + ", plan.penalty, " = ", plan.objective))
        yield Paragraph("Planning for the centre gives ", plan.centre_objective, f".{stable}")
    elif in_full:
        yield Table(("row", plans.B_STAR), [(Name(name), value) for name, value in plan.b_star.items()])
        yield Table(("column", "x"), [(Name(name), value) for name, value in plan.x.items()])
    if not in_full or plan.bound != plan.objective:
        yield plans.facts(plan)
    if plan.method != "closed-form" if in_full else not (derivation and derivation.printed):
        yield from plans.moves(plan, MAX_LISTED)


def worked(result: Worked) -> Document:
    optimum, tolerance = result.solution, result.tolerance
    if result.tableau is None:
        blocks = list(_summary(optimum, tolerance))
    else:
        blocks = StandardForm(optimum.model, result.tableau).blocks(optimum, tolerance, result.symbols)
    return Document(title("Derivation", optimum.model), [*blocks, *(_plan(result) if result.plan else ())])
