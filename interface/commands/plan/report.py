"""The report of ``plan``: what to do, why, and what it gains."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from minimaxlp.commands.common.boxes import by_coefficient, what_moves
from minimaxlp.commands.solve.report import limit_columns, title
from minimaxlp.lp.parameters import ParameterName
from minimaxlp.lp.rationals import Extended
from minimaxlp.render.document import (
    Block,
    Cell,
    Document,
    Equations,
    Heading,
    Hint,
    Name,
    Paragraph,
    Span,
    Table,
    left_out,
    listed,
    notation,
    prose,
    series,
)
from minimaxlp.render.formulas import Notation, vector
from minimaxlp.render.sheets import Sheet, Sheets, columns_of

if TYPE_CHECKING:
    from minimaxlp.commands.plan.result import Move, Plan


B_STAR = notation("b*", "b^*")
_MAX_COEFFICIENTS = 40
_MAX_CLOSED_FORM = 120  # This is the most characters of an objective in square roots that is shown.
_B_STABLE = {True: "yes", False: "no", None: "undecided"}

_PLAIN_NAMES = {"shortage": "if_lower", "surplus": "if_higher"}
_MEANINGS = {
    "l1": ("Each unit by which a true right-hand side turns out lower or higher than planned costs ", "."),
    "squared": ("A true right-hand side that differs from the plan costs ", " times the square of the difference."),
    "mean-squared": (
        "A true right-hand side that differs from the plan costs ",
        " times the square of the difference, averaged over the two ends of its interval.",
    ),
    "norm": ("The penalty is the norm of all differences from the plan, where each power is weighted by ", "."),
}


def facts(result: Plan) -> Table:
    """Return the plan's main figures. Those about the penalty and the moves need an uncertain right-hand side."""
    problem = result.problem
    maximizes = result.model.maximize
    has_costs = problem.box.moves("costs")
    has_moves = any(problem.box.radii)
    money = "profit" if maximizes else "cost"
    rows: list[tuple[Cell, Cell]] = [("status", result.status), ("objective", result.objective)]
    if result.bound != result.objective:
        rows.append(("bound on any plan", result.bound))
    if has_costs or has_moves:
        rows.append((f"worst {money}" if has_costs else money, result.cost))
    if has_costs or result.nominal_cost != result.cost:
        rows.append(("at the model's own costs", result.nominal_cost))
    if has_moves:
        rows.append(("worst penalty, subtracted" if maximizes else "worst penalty", result.penalty))
        if isinstance(result.centre_objective, Fraction):
            rows += [("planning for the centre", result.centre_objective), ("gain over that", result.gain)]
        else:
            rows.append(("planning for the centre", "infeasible"))
    if problem.budget is not None:
        rows.append(("budget", problem.budget))
    if result.protection_cost is not None:
        rows.append(("the protection costs", result.protection_cost))
    if not problem.is_protected:
        rows.append(("B-stable", _B_STABLE[result.b_stable]))
    if has_moves:
        rows.append(("method", result.method))
    return Table((), rows)


def _unit_at_its_price(move: Move, maximizes: bool) -> Cell:
    """Return the words for what a unit of a move does to the objective and to the penalty, at the row's price."""
    gains, loses = ("earns ", "forgoes ") if maximizes else ("saves ", "costs ")
    money: list[Span] = ["is free"]
    if move.gain_rate:
        money = [gains if move.gain_rate > 0 else loses, abs(move.gain_rate)]
    if move.penalty_rate > 0:
        return (*money, ", and adds ", move.penalty_rate, " to the penalty")
    if move.penalty_rate < 0:
        return (*money, ", and takes ", -move.penalty_rate, " off the penalty")
    return (*money, ", at no more penalty")


def moves(result: Plan, most: int | None = None) -> Iterator[Block]:
    """Yield which right-hand sides move, and why. Of more than ``most``, only those that gain most are shown."""
    box = result.problem.box
    names = list(result.moves)
    if not names:
        why = ": no move gains more than it adds to the worst penalty." if result.status == "optimal" else "."
        yield Paragraph("No right-hand side moves from the centre", why)
        return
    if most is not None and len(names) > most:
        names = sorted(names, key=lambda name: -abs(result.moves[name].shift * result.moves[name].gain_rate))[:most]
        yield Paragraph(f"Of the {len(result.moves)} right-hand sides that move, these gain most at their price:")
    else:
        yield Paragraph(
            "The plan moves a right-hand side from the centre of its interval for as long as each unit improves the "
            "objective and the worst penalty, taken together. It stops at the end of the interval, or before that "
            "where a further unit would not pay. If a price changes just there, the table has a price between "
            "those on its two sides."
        )
    rows: list[Sequence[Cell]] = []
    for name in names:
        move = result.moves[name]
        direction = "up" if move.shift > 0 else "down"
        if abs(move.shift) == box.radii[box.model.row_index(name)]:
            direction += ", to the end"
        rows.append((Name(name), direction, abs(move.shift), _unit_at_its_price(move, result.model.maximize)))
    yield Table(("row", "moves", "by", "a unit, at its price"), rows, of="moves")


def _weights(result: Plan) -> dict[str, dict[str, Fraction]]:
    """Return the values of each parameter of the penalty, under its plain name, for the uncertain rows."""
    problem = result.problem
    uncertain = [(i, name) for i, name in enumerate(problem.model.row_names) if problem.box.radii[i]]
    return {
        _PLAIN_NAMES.get(name, name) if problem.choice.name == "asymmetric" else name: {
            row: problem.parameters[i][k] for i, row in uncertain
        }
        for k, name in enumerate(problem.choice.parameters)
    }


def _meaning(result: Plan) -> Iterator[Block]:
    """Yield what each weight was taken to mean, and a table of the weights if they differ between the rows."""
    weights = _weights(result)
    choice = result.problem.choice
    is_uniform = all(len(set(values.values())) == 1 for values in weights.values())
    amounts: list[Span] = [
        next(iter(v.values())) if is_uniform else f'the row\'s "{n.replace("_", " ")}"' for n, v in weights.items()
    ]
    if choice.name == "asymmetric":
        lower = "Each unit by which a true right-hand side turns out lower than planned costs "
        yield Paragraph(lower, amounts[0], ". Each unit by which it turns out higher costs ", amounts[1], ".")
    elif choice.name in _MEANINGS:
        yield Paragraph(_MEANINGS[choice.name][0], amounts[0], _MEANINGS[choice.name][1])
    elif choice.loss is not None:
        given: list[Span] = []
        if is_uniform:
            given = [span for name, amount in zip(weights, amounts) for span in (", ", Name(name), " = ", amount)]
        loss = Notation()(choice.loss.expression)
        yield Paragraph(
            "A right-hand side that is planned ", notation("e"), " above the truth costs ", loss, *given, "."
        )
    if not is_uniform:
        rows: list[Sequence[Cell]] = [
            (Name(row), *(values[row] for values in weights.values())) for row in next(iter(weights.values()))
        ]
        yield Table(("row", *(Name(name.replace("if_", "if ")) for name in weights)), rows, of="rows")


def _paid_once(result: Plan) -> Iterator[Block]:
    """Yield a caution if two uncertain equations share a column, as the balances of a stock in two periods do."""
    box = result.problem.box
    rows = box.model.rows
    equations = {i for i in box.reach.rhs if rows[i].lower == rows[i].upper}
    for interval in box.named.values():
        moved = (i for i, j, side in interval.direction if i is not None and j is None and not side)
        equations |= {i for i in moved if rows[i].lower == rows[i].upper}
    for column in box.model.columns:
        shared = [Name(rows[i].name) for i in column.rows if i in equations]
        if len(shared) > 1:
            yield prose(
                "Each row's error is paid for once, and is not carried into the next period or into any other row. "
                "The uncertain equations {} share the column {}. If that is a stock, the errors add up in it, and "
                "this x may be impossible to carry out.",
                series(shared[:2]),
                Name(column.name),
            )
            return


def _notes(result: Plan) -> Iterator[Block]:
    """Yield why the objective and the bound differ, if they do."""
    if result.timed_out:
        yield Paragraph(
            "The time limit was reached. "
            "This plan is feasible, and the optimum lies between its objective and the bound."
        )
    elif result.status == "bounded":
        yield Paragraph(
            "No fraction was found that meets the bound. This plan is feasible, and the optimum lies between the two."
        )
    elif result.bound != result.objective:
        yield Paragraph(
            "The optimum is in general irrational. "
            "It lies between the objective and the bound, which are rounded outward."
        )


def in_square_roots(result: Plan) -> Iterator[Block]:
    """Yield the exact plan for the norm of order 2, if it has one, or a hint if that is too long to show."""
    closed = result.closed_form
    show = Notation()
    if closed is None:
        return
    if len(show(closed.objective).text) > _MAX_CLOSED_FORM or len(closed.x) + len(closed.b_star) > _MAX_COEFFICIENTS:
        yield Hint("The JSON format has the exact plan in square roots.")
        return
    yield Paragraph("Exactly, in square roots, the plan and its objective are")
    lines = show(B_STAR, " = ", vector(closed.b_star.values())), show("x = ", vector(closed.x.values()))
    yield Equations(*lines, show("z = ", closed.objective))


def _intervals(result: Plan) -> Iterator[Block]:
    """Yield the sections on the uncertain right-hand sides: the penalty, the moves, and where each is planned."""
    box = result.problem.box
    rows = [
        (Name(row.name), row.rhs, radius, result.b_star[row.name], result.worst_b[row.name])
        for row, radius in zip(box.model.rows, box.radii)
    ]
    yield from (Heading("What being wrong costs"), *_meaning(result), *_paid_once(result))
    yield from (Heading("What moves, and why"), *moves(result))
    yield from (Heading("The plan"), Table(("row", "centre", "radius", B_STAR, "worst b"), rows, of="rows"))
    if parameters := [Name(name) for name in box.model.row_names if isinstance(name, ParameterName)]:
        yield Paragraph(
            "The table has a line for each parameter (",
            *listed(parameters),
            "). A row in which one stands moves with it, even if its own radius is 0.",
        )


def _protection(result: Plan) -> Iterator[Block]:
    """Yield the section on what an uncertain matrix or a budget protects against, with the worst matrix."""
    budget = result.problem.budget
    reference = "nominal" if any(column is not None for _, column in result.problem.box.nominal) else "central"
    scope = ("all of its coefficients",) if budget is None else ("at most ", budget, " of its coefficients at once")
    yield Heading("The protection")
    yield prose(
        "The objective is guaranteed, and each row holds, whatever the errors within the box of {}. "
        f"The protection costs what is lost against the same plan for the {reference} matrix and costs.",
        scope,
    )
    if result.worst_matrix:
        rows = [
            (Name(row), Name(name), value) for row, own in result.worst_matrix.items() for name, value in own.items()
        ]
        if result.problem.box.named:
            yield Paragraph("One x must serve every value of a parameter, so each row is shown at its own worst value.")
        yield Paragraph("Activity and slack are those at the worst matrix:")
        header = ("row", "column or parameter" if result.problem.box.named else "column", "worst coefficient")
        yield Table(header, rows[:_MAX_COEFFICIENTS], caption="The worst matrix")
        yield from left_out(len(rows) - _MAX_COEFFICIENTS, "coefficients")


def _kind(result: Plan) -> str:
    """Return the words in the title that say what the plan guards against."""
    problem = result.problem
    if any(problem.box.radii):
        return problem.choice.name
    if problem.is_protected:
        return "robust"
    return "worst costs" if problem.box.moves("costs") else problem.choice.name


def _rows_table(result: Plan) -> Table:
    """Return each row's activity, slack and price, with its limits unless the table of intervals has shown them."""
    box = result.problem.box
    header, limits = limit_columns(box.model.with_rhs(list(result.b_star.values())).rows)
    if len(header) == 1 and any(box.radii):
        header = []
        limits = [[] for _ in limits]
    rows = [
        (Name(name), result.activity[name], *sides, result.slack[name], result.prices[name])
        for name, sides in zip(box.model.row_names, limits)
    ]
    return Table(("row", "activity", *header, "slack", "price"), rows, of="rows")


def _columns_table(result: Plan) -> Table:
    """Return x, with each column's worst cost if the costs are uncertain."""
    if not result.problem.box.moves("costs"):
        return Table(("column", "x"), [(Name(name), value) for name, value in result.x.items()], of="columns")
    rows = [(Name(name), value, result.worst_c[name]) for name, value in result.x.items()]
    return Table(("column", "x", "worst cost"), rows, of="columns")


def plan(result: Plan) -> Document:
    """Return the whole report of a plan."""
    box = result.problem.box
    blocks: list[Block] = [facts(result), *_notes(result), *in_square_roots(result), *what_moves(box)]
    blocks += _intervals(result) if any(box.radii) else [Heading("The plan")]
    blocks += [_rows_table(result), _columns_table(result)]
    in_costs = [(Name(name), value) for name, value in result.worst_c.items() if name not in result.x]
    blocks.append(Table(("parameter", "worst value for the costs"), in_costs))
    if result.problem.is_protected:
        blocks += _protection(result)
    return Document(title(f"Minimax plan ({_kind(result)})", result.model), blocks)


def plan_sheets(result: Plan) -> Sheets:
    """Return the plan's tables for a workbook or a DataFrame: the rows, the columns, the moves and the worst matrix."""
    box = result.problem.box
    names = result.model.row_names
    rows: dict[str, Mapping[str, Extended]] = {
        "b_star": result.b_star,
        "worst_b": result.worst_b,
        "price": result.prices,
        "centre": dict(zip(names, box.centre)),
        "radius": dict(zip(names, box.radii)),
        "shift": {row.name: result.b_star[row.name] - row.rhs for row in box.model.rows},
        "activity": result.activity,
        "slack": result.slack,
    }
    rows |= {name: values for name, values in _weights(result).items() if values and name not in rows}
    columns = {"x": result.x}
    if box.moves("costs"):
        columns["worst_c"] = result.worst_c
    sheets = {
        "rows": Sheet("row", rows, "shift" if result.moves else "price"),
        "columns": Sheet("column", columns, "x"),
        "moves": Sheet("row", columns_of(result.moves), "shift" if result.moves else None),
    }
    if worst := by_coefficient(result.worst_matrix):
        sheets["matrix"] = Sheet("coefficient", {"worst": worst}, "worst")
    return sheets
