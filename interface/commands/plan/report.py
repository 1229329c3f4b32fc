"""The report of ``plan``: what to do, why, and what it gains."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from minimaxlp.commands.common.boxes import by_coefficient, what_moves
from minimaxlp.commands.solve.report import limit_columns, title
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
    notation,
    prose,
)
from minimaxlp.render.formulas import Notation, vector
from minimaxlp.render.sheets import Sheet, Sheets, columns_of

if TYPE_CHECKING:
    from minimaxlp.commands.plan.result import Move, Plan


B_STAR = notation("b*", "b^*")
_MAX_COEFFICIENTS = 40
_MAX_CLOSED_FORM = 120  # In characters.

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
    has_costs, is_max = any(result.problem.box.cost_radii), result.model.maximize
    rows: list[tuple[Cell, Cell]] = [
        ("status", result.status),
        ("objective", result.objective),
        *([("bound on any plan", result.bound)] if result.bound != result.objective else []),
        (f"{'worst ' * has_costs}{'profit' if is_max else 'cost'}", result.cost),
        *([("at the nominal costs", result.nominal_cost)] if has_costs else []),
        (f"worst penalty{', subtracted' * is_max}", result.penalty),
        (
            "planning for the centre",
            result.centre_objective if isinstance(result.centre_objective, Fraction) else "infeasible",
        ),
        *([("gain over that", result.gain)] if isinstance(result.gain, Fraction) else []),
        *([("budget", result.problem.budget)] if result.problem.budget is not None else []),
        *([("the protection costs", result.protection_cost)] if result.protection_cost is not None else []),
        *[("B-stable", {True: "yes", False: "no", None: "undecided"}[result.b_stable])]
        * (not result.problem.is_protected),
        ("method", result.method),
    ]
    return Table((), rows)


def _last_unit(move: Move, maximizes: bool) -> Cell:
    gains, loses = ("earns ", "forgoes ") if maximizes else ("saves ", "costs ")
    money: list[Span] = [gains if move.gain_rate > 0 else loses, abs(move.gain_rate)] if move.gain_rate else ["is free"]
    if not move.penalty_rate:
        return (*money, ", at no more penalty")
    return (
        *money,
        ", and adds " if move.penalty_rate > 0 else ", and takes ",
        abs(move.penalty_rate),
        " to the penalty" if move.penalty_rate > 0 else " off the penalty",
    )


def moves(result: Plan, most: int | None = None) -> Iterator[Block]:
    """The largest moves, by what their price gains, if there are more than ``most``."""
    box, names = result.problem.box, list(result.moves)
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
            "where a further unit would not pay."
        )
    rows = [
        (
            Name(name),
            ("up" if move.shift > 0 else "down")
            + ", to the end" * (abs(move.shift) == box.radii[box.model.row_index(name)]),
            abs(move.shift),
            _last_unit(move, result.model.maximize),
        )
        for name, move in ((name, result.moves[name]) for name in names)
    ]
    yield Table(("row", "moves", "by", "its last unit"), rows, of="moves")


def _weights(result: Plan) -> dict[str, dict[str, Fraction]]:
    """Each parameter of the penalty, for the uncertain rows."""
    problem = result.problem
    uncertain = [(i, name) for i, name in enumerate(problem.model.row_names) if problem.box.radii[i]]
    return {
        _PLAIN_NAMES.get(name, name) if problem.choice.name == "asymmetric" else name: {
            row: problem.parameters[i][k] for i, row in uncertain
        }
        for k, name in enumerate(problem.choice.parameters)
    }


def _meaning(result: Plan) -> Iterator[Block]:
    """What each weight was taken to mean."""
    weights, choice = _weights(result), result.problem.choice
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
        given = [
            span for name, amount in zip(weights, amounts) for span in (", ", Name(name), " = ", amount)
        ] * is_uniform
        loss = Notation()(choice.loss.expression)
        yield Paragraph(
            "A right-hand side that is planned ", notation("e"), " above the truth costs ", loss, *given, "."
        )
    if not is_uniform:
        rows: list[Sequence[Cell]] = [
            (Name(row), *(values[row] for values in weights.values())) for row in next(iter(weights.values()))
        ]
        yield Table(("row", *(Name(name.replace("if_", "if ")) for name in weights)), rows, of="rows")


def _notes(result: Plan) -> Iterator[Block]:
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
    closed, show = result.closed_form, Notation()
    if closed is None:
        return
    if len(show(closed.objective).text) > _MAX_CLOSED_FORM or len(closed.x) + len(closed.b_star) > _MAX_COEFFICIENTS:
        yield Hint("The JSON format has the exact plan in square roots.")
        return
    yield Paragraph("Exactly, in square roots, the plan and its objective are")
    lines = show(B_STAR, " = ", vector(closed.b_star.values())), show("x = ", vector(closed.x.values()))
    yield Equations(*lines, show("z = ", closed.objective))


def _intervals(result: Plan) -> Iterator[Block]:
    box = result.problem.box
    rows = [
        (Name(row.name), row.rhs, radius, result.b_star[row.name], result.worst_b[row.name])
        for row, radius in zip(box.model.rows, box.radii)
    ]
    yield from (Heading("What being wrong costs"), *_meaning(result), Heading("What moves, and why"), *moves(result))
    yield from (Heading("The plan"), Table(("row", "centre", "radius", B_STAR, "worst b"), rows, of="rows"))


def _protection(result: Plan) -> Iterator[Block]:
    budget = result.problem.budget
    scope = ("all of its coefficients",) if budget is None else ("at most ", budget, " of its coefficients at once")
    yield Heading("The protection")
    yield prose(
        "The objective is guaranteed, and each row holds, whatever the errors within the box of {}. "
        "The protection costs what is lost against the same plan for the central matrix and costs.",
        scope,
    )
    if result.worst_matrix:
        rows = [
            (Name(row), Name(name), value) for row, own in result.worst_matrix.items() for name, value in own.items()
        ]
        yield Paragraph("Activity and slack are those at the worst matrix:")
        yield Table(("row", "column", "worst coefficient"), rows[:_MAX_COEFFICIENTS], caption="The worst matrix")
        yield from left_out(len(rows) - _MAX_COEFFICIENTS, "coefficients")


def plan(result: Plan) -> Document:
    box, has_costs = result.problem.box, any(result.problem.box.cost_radii)
    header, limits = limit_columns(box.model.with_rhs(list(result.b_star.values())).rows)
    is_shown = len(header) > 1 or not any(box.radii)
    rows = [
        (Name(name), result.activity[name], *sides * is_shown, result.slack[name], result.prices[name])
        for name, sides in zip(box.model.row_names, limits)
    ]
    columns: list[Sequence[Cell]] = [
        (Name(name), value, *([result.worst_c[name]] if has_costs else [])) for name, value in result.x.items()
    ]
    blocks: list[Block] = [
        facts(result),
        *_notes(result),
        *in_square_roots(result),
        *what_moves(box),
        *(_intervals(result) if any(box.radii) else [Heading("The plan")]),
        Table(("row", "activity", *header * is_shown, "slack", "price"), rows, of="rows"),
        Table(("column", "x", *(["worst cost"] if has_costs else [])), columns, of="columns"),
    ]
    kind = result.problem.choice.name if any(box.radii) or not has_costs else "worst costs"
    if result.problem.is_protected:
        blocks += _protection(result)
        kind = kind if any(box.radii) else "robust"
    return Document(title(f"Minimax plan ({kind})", result.model), blocks)


def plan_sheets(result: Plan) -> Sheets:
    box, names = result.problem.box, result.model.row_names
    rows: dict[str, Any] = {"b_star": result.b_star, "worst_b": result.worst_b, "price": result.prices}
    rows |= {"centre": dict(zip(names, box.centre)), "radius": dict(zip(names, box.radii))}
    rows |= {"shift": {row.name: result.b_star[row.name] - row.rhs for row in box.model.rows}}
    rows |= {"activity": result.activity, "slack": result.slack}
    columns = {"x": result.x} | ({"worst_c": result.worst_c} if any(box.cost_radii) else {})
    worst = by_coefficient(result.worst_matrix)
    return {
        "rows": Sheet(
            "row",
            rows | {name: values for name, values in _weights(result).items() if values and name not in rows},
            "shift" if result.moves else "price",
        ),
        "columns": Sheet("column", columns, "x"),
        "moves": Sheet("row", columns_of(result.moves), "shift" if result.moves else None),
        **({"matrix": Sheet("coefficient", {"worst": worst}, "worst")} if worst else {}),
    }
