"""The report of ``solve``."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from minimaxlp.base.errors import option, sense_hint
from minimaxlp.lp.model import Model, Row
from minimaxlp.lp.rationals import Extended
from minimaxlp.render.document import (
    Block,
    Cell,
    Document,
    Heading,
    Hint,
    Name,
    Paragraph,
    Table,
    listed,
    prose,
    series,
)
from minimaxlp.render.sheets import Sheet, Sheets

if TYPE_CHECKING:
    from minimaxlp.commands.solve.result import Infeasible, NothingToAnalyse, Optimal, Repair, Unbounded


_MAX_BOUNDS = 30


def title(what: str, model: Model) -> Cell:
    """Return a report's title, with the model's name if it has one."""
    return (f"{what} of ", Name(model.name)) if model.name else what


def sense(model: Model) -> str:
    return "maximum" if model.maximize else "minimum"


def limit_columns(rows: Sequence[Row]) -> tuple[list[str], list[list[Cell]]]:
    """Return the header and the cells of the rows' limits. Both sides are shown if some row is ranged."""
    if not any(row.is_ranged for row in rows):
        return ["right-hand side"], [[row.rhs] for row in rows]
    sides = (
        [-math.inf if row.lower is None else row.lower, math.inf if row.upper is None else row.upper] for row in rows
    )
    return ["lower limit", "upper limit"], [list(cells) for cells in sides]


def optimal(result: Optimal) -> Document:
    """Report the optimum, with a table of the columns and one of the rows."""
    model = result.model
    columns = [(Name(name), value, result.reduced_costs[name]) for name, value in result.x.items()]
    header, limits = limit_columns(model.rows)
    rows = [
        (Name(n), result.activity[n], *sides, result.slack[n], result.prices[n])
        for n, sides in zip(model.row_names, limits)
    ]
    blocks: list[Block] = [
        Table(
            (),
            [
                ("status", "optimal"),
                (f"objective ({sense(model)})", result.objective),
                ("unique", "yes" if result.unique else "no"),
            ],
        ),
        Table(("column", "x", "reduced cost"), columns, of="columns"),
        Table(("row", "activity", *header, "slack", "price"), rows, of="rows"),
    ]
    if result.degenerate:
        others = "no other x is optimal, but other prices may be" if result.unique else "another x is optimal too"
        blocks.append(Paragraph(f"The optimum is degenerate: {others}."))
        blocks.append(Hint("The command sensitivity gives each row's true price up and down."))
    return Document(title("Solution", model), blocks)


def _limit(model: Model, name: str, is_upper: bool) -> Extended:
    """Return a row's upper or lower limit."""
    row = model.rows[model.row_index(name)]
    return (row.upper if is_upper else row.lower) or Fraction(0)


def _conflict(result: Infeasible) -> Iterator[Block]:
    """Yield the rows that conflict with their multipliers, or the one variable whose limits cross."""
    model, bounds = result.model, [Name(name) for name in result.conflict_bounds]
    if not any(result.multipliers.values()):
        yield prose(
            "The lower limit of {} lies above its upper one.",
            Name((*result.conflict_columns, *result.conflict, "a row")[0]),
        )
        return
    shown = series(bounds) if 0 < len(bounds) <= _MAX_BOUNDS else tuple(listed(bounds, _MAX_BOUNDS))
    together = prose(" together with {}", shown).spans if bounds else ()
    if result.plan_evidence:
        yield prose("These rows cannot be met{}:", together)
    else:
        yield prose("These rows cannot all be met{}. Without any one of them the rest could be.", together)
    rows: list[Sequence[Cell]] = []
    for name in result.conflict:
        is_upper = (multiplier := result.multipliers[name]) < 0
        rows.append((Name(name), "at most" if is_upper else "at least", _limit(model, name, is_upper), multiplier))
    yield Table(("row", "must be", "its limit", "multiplier"), rows, of="rows")
    yield Paragraph("Added up with their multipliers, they give a contradiction.")


def _repair(repair: Repair) -> Iterator[Block]:
    """Yield the changes of the limits, and the best solution that they allow."""
    rows: list[Sequence[Cell]] = []
    for name, change in repair.changes.items():
        limit = _limit(repair.model, name, change > 0)
        rows.append((Name(name), "raise" if change > 0 else "lower", abs(change), limit, limit + change))
    yield Heading("The least repair")
    yield prose(
        "No change of the limits with a weighted total below {} makes the model feasible. This one does:", repair.total
    )
    yield Table(("limit", "change", "by", "from", "to"), rows, of="changes")
    if isinstance(repair.objective, Fraction):
        yield prose("Of all such repairs it allows the best objective, {}, with this solution:", repair.objective)
    else:
        yield Paragraph("Among such repairs the objective improves without end. One solution is:")
    yield Table(("column", "x"), [(Name(name), value) for name, value in repair.x.items()], of="columns")


def infeasible(result: Infeasible) -> Document:
    """Report the conflict of a model or of a plan, and the repair if one was asked for."""
    blocks: list[Block] = [Table((), [("status", "infeasible")])]
    if result.plan_evidence:
        scope = " for every matrix" if "protection" in result.plan_evidence else ""
        blocks.append(Paragraph(f"There is no plan: no right-hand side anywhere in the box can be met{scope}."))
    blocks += _conflict(result) if result.conflict or result.conflict_columns else ()
    if result.repair is not None:
        blocks += _repair(result.repair)
    elif not result.plan_evidence:
        blocks.append(Hint(f"{option('repair')} finds the least change of limits that makes a model feasible."))
    return Document(title("Plan" if result.plan_evidence else "Solution", result.model), blocks)


def unbounded(result: Unbounded) -> Document:
    """Report a feasible point, and the ray along which the objective improves."""
    blocks: list[Block] = [
        Table((), [("status", "unbounded")]),
        Paragraph(
            f"From the feasible x, the objective improves without end along the ray "
            f"({sense_hint(result.model.maximize)})."
        ),
        Table(
            ("column", "x", "ray"),
            [(Name(name), value, result.ray[name]) for name, value in result.x.items()],
            of="columns",
        ),
    ]
    return Document(title("Plan" if result.plan_evidence else "Solution", result.model), blocks)


def nothing_to_analyse(result: NothingToAnalyse) -> Document:
    return Document("Nothing to analyse", [Paragraph(f"{result.message[0].upper()}{result.message[1:]}.")])


def optimal_sheets(result: Optimal) -> Sheets:
    rhs = {row.name: row.rhs for row in result.model.rows}
    return {
        "columns": Sheet("column", {"x": result.x, "reduced_cost": result.reduced_costs}, "x"),
        "rows": Sheet(
            "row", {"price": result.prices, "rhs": rhs, "activity": result.activity, "slack": result.slack}, "price"
        ),
    }


def infeasible_sheets(result: Infeasible) -> Sheets:
    sheets = {"rows": Sheet("row", {"multiplier": result.multipliers}, "multiplier")}
    if result.repair is not None:
        sheets["changes"] = Sheet("limit", {"change": result.repair.changes}, "change")
        sheets["columns"] = Sheet("column", {"x": result.repair.x}, "x")
    return sheets


def unbounded_sheets(result: Unbounded) -> Sheets:
    return {"columns": Sheet("column", {"x": result.x, "ray": result.ray}, "ray")}
