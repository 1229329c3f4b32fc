"""The worked derivation for one model: in full if it fits a page, else as a summary of bounded size."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from minimaxlp.lp.algebra.vectors import exact, fraction
from minimaxlp.lp.solver.vertex import Vertex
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
from minimaxlp.reports.ranges import limit_sentence, tolerance_meaning
from minimaxlp.reports.solutions import sense, title
from minimaxlp.reports.standard_form import StandardForm, vector
from minimaxlp.reports.symbols import Symbols
from minimaxlp.symbolic.logic.parser import rational
from minimaxlp.symbolic.logic.surd import Surd
from minimaxlp.symbolic.rules.derivation import Derivation, derive_rule
from minimaxlp.symbolic.rules.losses import CENTRE, PRICE, RADIUS
from minimaxlp.symbolic.tableau import Tableau, confirm

if TYPE_CHECKING:
    from minimaxlp.api.planning import Plan
    from minimaxlp.api.solving import Optimal
    from minimaxlp.api.tolerance import Tolerance

MAX_ROWS = 8
MAX_COLUMNS = 16
MAX_BITS = 100
MAX_LISTED = 20


def _fits(vertex: Vertex) -> bool:
    program = vertex.program
    if not (0 < program.height <= MAX_ROWS and len(vertex.x) - program.height <= MAX_COLUMNS):
        return False
    data = [*program.rhs, *program.cost, *(value for column in program.columns for value in column.values())]
    return all(value.height_bits() <= MAX_BITS for value in (*data, *vertex.x, *vertex.reduced.values()))


def _summary(optimum: "Optimal", tolerance: "Tolerance") -> Iterator[Block]:
    model, prices = optimum._model, optimum.prices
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


def _rule_by_row(plan: "Plan", derivation: Derivation, vertex: Vertex, symbols: Symbols) -> Iterator[Block]:
    problem = plan._problem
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
                (fraction(vertex.price(index)), radius, *problem.parameters[index]),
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


def _plan(plan: "Plan", vertex: Vertex, symbols: Symbols, in_full: bool) -> Iterator[Block]:
    loss, box = plan._problem.choice.loss, plan._problem.box
    if in_full:
        yield Heading(
            f"The rule for the penalty {plan._problem.choice.name}" if loss and loss.name != "custom" else "The penalty"
        )
        yield Paragraph(
            "The box has the centre ",
            symbols(CENTRE, " = ", vector(box.centre)),
            " and the radius ",
            symbols(RADIUS, " = ", vector(box.radii)),
            ".",
        )
        if loss and (derivation := derive_rule(loss)).proved:
            yield from _rule_by_row(plan, derivation, vertex, symbols)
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
        model, x = plan._model, list(plan.x.values())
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


def derivation(vertex: Vertex, optimum: Any, tolerance: "Tolerance", plan: Any, symbols: Symbols) -> Document:
    model, in_full = optimum._model, _fits(vertex)
    blocks = (
        StandardForm(model, Tableau.of(vertex)).blocks(optimum, tolerance, symbols)
        if in_full
        else list(_summary(optimum, tolerance))
    )
    return Document(title("Derivation", model), [*blocks, *(_plan(plan, vertex, symbols, in_full) if plan else ())])
