"""The worked derivation for one model: in full if it fits a page, else as a summary of bounded size."""

from collections.abc import Iterator

from minimaxlp.inputs.symbols import Symbols
from minimaxlp.lp.algebra.vectors import exact, fraction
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
from minimaxlp.reports import plans, rules
from minimaxlp.reports.solutions import sense, title
from minimaxlp.reports.standard_form import StandardForm, vector
from minimaxlp.reports.tolerance import limit_sentence, tolerance_meaning
from minimaxlp.results.derivations import Worked
from minimaxlp.results.plans import Plan
from minimaxlp.results.ranges import Tolerance
from minimaxlp.results.solutions import Optimal
from minimaxlp.symbolic.logic.parser import rational
from minimaxlp.symbolic.logic.surd import Surd
from minimaxlp.symbolic.rules.derivation import Derivation
from minimaxlp.symbolic.rules.losses import CENTRE, PRICE, RADIUS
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


def _rule_by_row(plan: Plan, derivation: Derivation, optimum: Optimal, symbols: Symbols) -> Iterator[Block]:
    problem = plan.problem
    yield Paragraph("For a shift within the radius, the penalty of one row is")
    yield rules.penalty_formula(derivation, symbols)
    yield Paragraph(
        "Adding the price of the shift and minimising gives the rule, proved for all real values. "
        "The first case that applies counts."
    )
    yield rules.rule_cases(derivation, symbols)
    for index, (row, radius) in enumerate(zip(problem.box.model.rows, problem.box.radii)):
        show, chosen = symbols.row(index + 1), notation(f"b*_{index + 1}", f"b^*_{{{index + 1}}}")
        if not radius:
            yield Paragraph("Row ", Name(row.name), " is certain, so ", show(chosen, " = ", row.rhs), ".")
            continue
        values = dict(
            zip(
                (PRICE, RADIUS, *derivation.loss.parameters),
                (optimum.model.sign * optimum.prices[row.name], radius, *problem.parameters[index]),
            )
        )
        number, shift = derivation.choose([exact(value) for value in values.values()])
        case, point = (
            derivation.cases[number],
            {name: rational(value) for name, value in (values | {CENTRE: row.rhs}).items()},
        )
        result = (CENTRE + case.shift).xreplace(point)
        confirm(isinstance(shift, Surd) or result == rational(row.rhs + fraction(shift)), "the rule")
        confirm(plan.method != "closed-form" or result == rational(plan.b_star[row.name]), "the plan")
        given: list[Span] = [show(name, " = ", value) for name, value in values.items()]
        yield Paragraph(
            "Row ", Name(row.name), " has ", *listed(given, len(given)), ". Here ", show(case.condition), ", so"
        )
        yield Equations(show(chosen, " = ", CENTRE + case.shift, " = ", result))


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
            yield from _rule_by_row(plan, derivation, result.solution, symbols)
        else:
            yield Paragraph(
                "The loss has no proved rule."
                if loss
                else "The norm does not separate by row, so it has no rule for one row."
            )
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
    if not in_full or plan.method != "closed-form":
        yield from plans.moves(plan, MAX_LISTED)


def worked(result: Worked) -> Document:
    optimum, tolerance = result.solution, result.tolerance
    if result.tableau is None:
        blocks = list(_summary(optimum, tolerance))
    else:
        blocks = StandardForm(optimum.model, result.tableau).blocks(optimum, tolerance, result.symbols)
    return Document(title("Derivation", optimum.model), [*blocks, *(_plan(result) if result.plan else ())])
