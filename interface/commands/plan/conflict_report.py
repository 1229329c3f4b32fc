"""The report of a plan that is infeasible at some matrix of the box."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

from minimaxlp.commands.solve.report import infeasible_sheets, title
from minimaxlp.render.document import Block, Cell, Document, Name, Paragraph, Table, left_out, listed, prose, series
from minimaxlp.render.sheets import Sheet, Sheets

if TYPE_CHECKING:
    from minimaxlp.commands.plan.result import InfeasibleAtMatrix

_MAX_NAMES = 30
_MAX_COEFFICIENTS = 40
_MUST_BE = {"lower": "at least", "upper": "at most"}


def _names(names: Sequence[str]) -> Cell:
    spans = [Name(name) for name in names]
    return series(spans) if len(spans) <= _MAX_NAMES else tuple(listed(spans, _MAX_NAMES))


def _limits(result: InfeasibleAtMatrix) -> Iterator[Block]:
    """Yield the limits that conflict, and the bounds that they need."""
    claim = "These limits cannot all be met"
    rest = " Without any one of these rows and bounds the rest could be." if result.is_irreducible else ""
    if result.conflict_bounds:
        yield prose(f"{claim} together with {{}}.{rest}", _names(result.conflict_bounds))
    else:
        yield Paragraph(f"{claim}.{rest}")
    rows: list[Sequence[Cell]] = [
        (Name(limit.row), _MUST_BE[limit.side], limit.limit, limit.multiplier) for limit in result.conflict_limits
    ]
    yield Table(("row", "must be", "its limit", "multiplier"), rows, of="rows")
    if any(result.problem.box.radii):
        yield Paragraph("Each right-hand side stands where in its interval it helps most.")


def _matrix(result: InfeasibleAtMatrix) -> Iterator[Block]:
    """Yield the coefficients at which the limits contradict each other."""
    rows: list[Sequence[Cell]] = [
        (Name(limit.row), _MUST_BE[limit.side], Name(column), value)
        for limit in result.conflict_limits
        for column, value in limit.coefficients.items()
    ]
    if not rows:
        yield Paragraph("Added up with their multipliers, they give a contradiction, at the model's own coefficients.")
        return
    yield Paragraph(
        "Added up with their multipliers, they give a contradiction at these coefficients of the box. "
        "All others are the model's own."
    )
    yield Table(("row", "must be", "column", "coefficient"), rows[:_MAX_COEFFICIENTS], caption="The matrix")
    yield from left_out(len(rows) - _MAX_COEFFICIENTS, "coefficients")
    limits = result.conflict_limits
    twice = [a.row for a, b in pairwise(limits) if a.row == b.row and a.coefficients != b.coefficients]
    if twice:
        yield prose(
            "The two limits of {} count at different coefficients. One x must meet both, as it is chosen before the "
            "matrix is known. So there is no plan, although each single matrix may leave the model feasible.",
            _names(twice),
        )


def infeasible_at_matrix(result: InfeasibleAtMatrix) -> Document:
    """Return the report: the limits and bounds that conflict, and the coefficients at which they do."""
    budget = result.problem.budget
    scope: Cell = "every matrix of the box"
    if budget is not None:
        scope = ("every matrix of the box within the budget of ", budget)
    blocks = [
        Table((), [("status", "infeasible")]),
        prose("There is no plan: no x meets the rows for {}.", scope),
        *_limits(result),
        *_matrix(result),
    ]
    return Document(title("Plan", result.model), blocks)


def infeasible_at_matrix_sheets(result: InfeasibleAtMatrix) -> Sheets:
    """Return the tables: each row's multiplier, each limit of the conflict, and the coefficients of those limits."""
    limits = {f"{limit.side} limit of {limit.row}": limit for limit in result.conflict_limits}
    numbers = {
        "value": {name: limit.limit for name, limit in limits.items()},
        "multiplier": {name: limit.multiplier for name, limit in limits.items()},
    }
    matrix = {f"{name}, {column}": a for name, limit in limits.items() for column, a in limit.coefficients.items()}
    sheets = {**infeasible_sheets(result), "limits": Sheet("limit", numbers, "multiplier")}
    if matrix:
        sheets["matrix"] = Sheet("coefficient", {"value": matrix}, "value")
    return sheets
