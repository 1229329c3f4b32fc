"""The report of ``plan``: what to do, why, and what it gains."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from minimaxlp.render.document import Block, Cell, Document, Heading, Name, Paragraph, Table, notation
from minimaxlp.reports.solutions import title

if TYPE_CHECKING:
    from minimaxlp.api.planning import Move, Plan

B_STAR = notation("b*", "b^*")


def facts(result: "Plan") -> Table:
    has_costs, is_max = any(result._problem.cost_radii), result._model.maximize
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
        ("B-stable", {True: "yes", False: "no", None: "undecided"}[result.b_stable]),
        ("method", result.method),
    ]
    return Table((), rows)


def _why(move: "Move", radius: Fraction) -> str:
    if move.penalty_rate < 0:
        return "lowers the penalty"
    return "pays to the end" if abs(move.shift) == radius else "pays up to here"


def moves(result: "Plan", most: int | None = None) -> Iterator[Block]:
    """The largest moves, by what their price gains, if there are more than ``most``."""
    box = result._problem.box
    if not result.moves:
        yield Paragraph(
            "No right-hand side moves from the centre",
            ": no price outweighs its penalty." if result.status == "optimal" else ".",
        )
        return
    names = list(result.moves)
    if most is not None and len(names) > most:
        names = sorted(names, key=lambda name: -abs(result.moves[name].shift * result.moves[name].gain_rate))[:most]
        yield Paragraph(f"Of the {len(result.moves)} right-hand sides that move, these gain most at their price:")
    else:
        yield Paragraph(
            "A right-hand side moves for as long as its price gains more than the penalty adds. "
            "For the last unit of each move:"
        )
    rows = [
        (Name(name), move.shift, move.gain_rate, move.penalty_rate, _why(move, box.radii[box.model.row_index(name)]))
        for name, move in ((name, result.moves[name]) for name in names)
    ]
    yield Table(("row", "moves by", "price gains", "penalty adds", "why"), rows)


def _notes(result: "Plan") -> Iterator[Block]:
    if result._timed_out:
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


def plan(result: "Plan") -> Document:
    box, has_costs = result._problem.box, any(result._problem.cost_radii)
    rows = [
        (Name(row.name), row.rhs, radius, result.b_star[row.name], result.worst_b[row.name], result.prices[row.name])
        for row, radius in zip(box.model.rows, box.radii)
    ]
    columns: list[Sequence[Cell]] = [
        (Name(name), value, *([result.worst_c[name]] if has_costs else [])) for name, value in result.x.items()
    ]
    blocks: list[Block] = [
        facts(result),
        *_notes(result),
        Heading("What moves, and why"),
        *moves(result),
        Heading("The plan"),
        Table(("row", "centre", "radius", B_STAR, "worst b", "price"), rows),
        Table(("column", "x", *(["worst cost"] if has_costs else [])), columns),
    ]
    return Document(title(f"Minimax plan ({result._problem.choice.name})", result._model), blocks)
