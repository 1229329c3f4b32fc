"""The report of ``sensitivity``."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from minimaxlp.commands.solve.report import limit_columns, sense, title
from minimaxlp.outputs.records import Ends
from minimaxlp.render.document import Block, Cell, Document, Heading, Name, Paragraph, Table
from minimaxlp.render.sheets import Sheet, Sheets, columns_of

if TYPE_CHECKING:
    from minimaxlp.commands.sensitivity.result import Sensitivity, Stoppers


def _ends(ends: Ends, objectives: Ends, stoppers: Stoppers) -> list[Cell]:
    """Return the six cells of a range: each end, with the optimal value there and the variable that sets it."""
    return [cell for end, value, name in zip(ends, objectives, stoppers) for cell in (end, value, Name(name or ""))]


def _range_table(noun: str, rows: Sequence[Sequence[Cell]]) -> Table:
    """Return a table of ranges, whose lines are a name and the cells of ``_ends``."""
    return Table((noun, "from", "objective", "limited by", "to", "objective", "limited by"), rows, of=f"{noun}s")


def _is_two_sided(result: Sensitivity) -> bool:
    """Tell whether some row's derivative down or up differs from its price, as it can at a degenerate optimum."""
    return any(not row.price == row.price_down == row.price_up for row in result.rows.values())


def _rows(result: Sensitivity) -> Iterator[Block]:
    """Yield the section on the rows: their prices, their ranges, and notes on rows with two limits."""
    own = [result.model.rows[result.model.row_index(name)] for name in result.rows]
    header, limits = limit_columns(own)
    prices = ("price", "price_down", "price_up") if _is_two_sided(result) else ("price",)
    rows = [
        (Name(name), row.activity, *cells, row.slack, *(row[key] for key in prices))
        for (name, row), cells in zip(result.rows.items(), limits)
    ]
    yield Heading("Rows")
    yield Table(("row", "activity", *header, "slack", *(key.replace("_", " ") for key in prices)), rows, of="rows")
    yield Paragraph("The range of each right-hand side. At its ends, the variable named reaches a bound:")
    yield _range_table(
        "row", [(Name(n), *_ends(r.range, r.objective_at, r.limited_by)) for n, r in result.rows.items()]
    )
    if ranged := next((row for row in own if row.is_ranged), None):
        side = "upper" if ranged.rhs == ranged.upper else "lower"
        yield Paragraph(
            "Both limits of a row move with its right-hand side. That of ", Name(ranged.name), f" is its {side} limit."
        )
    others = [
        (Name(name), row.binding_limit, *row.binding_range)
        for name, row in result.rows.items()
        if row.binding_range and row.binding_limit is not None and row.binding_limit != row.rhs
    ]
    if others:
        yield Paragraph("These rows bind at their other limit, which has this range:")
        yield Table(("row", "binding limit", "from", "to"), others, of="rows")


def _columns(result: Sensitivity) -> Iterator[Block]:
    """Yield the section on the columns: their values, and the ranges of their costs and of their bounds."""
    columns = [(Name(name), column) for name, column in result.columns.items()]
    yield Heading("Columns")
    yield Table(
        ("column", "x", "cost", "reduced cost"), [(n, c.x, c.cost, c.reduced_cost) for n, c in columns], of="columns"
    )
    yield Paragraph("The range of each cost. At its ends, the variable named becomes worth moving:")
    yield _range_table("column", [(name, *_ends(c.range, c.objective_at, c.limited_by)) for name, c in columns])
    bounds = [
        (name, *_ends(c.bound_range, c.bound_objective_at, c.bound_limited_by))
        for name, c in columns
        if c.bound_range and c.bound_objective_at and c.bound_limited_by
    ]
    if bounds:
        yield Paragraph("The range of each bound at which a column sits:")
        yield _range_table("column", bounds)


def _note(result: Sensitivity) -> Paragraph:
    """Return the closing paragraph on what a range means, which is less at a degenerate optimum."""
    if not result.degenerate:
        return Paragraph(
            "Within its range, all else fixed, a coefficient leaves the basis optimal. ",
            "Each price holds both up and down.",
        )
    sides = " Price down and price up are the true derivatives on each side, and belong to no basis."
    return Paragraph(
        "The optimum is degenerate: several bases may be optimal, and the ranges belong to the one in hand. Within "
        "a range that basis stays optimal; the price or the solution may well hold further.",
        sides if _is_two_sided(result) else "",
    )


def sensitivity(result: Sensitivity) -> Document:
    """Return the report, without the section on rows or on columns if none was chosen."""
    blocks = [
        Table((), [(f"objective ({sense(result.model)})", result.objective)]),
        *(_rows(result) if result.rows else ()),
        *(_columns(result) if result.columns else ()),
        _note(result),
    ]
    return Document(title("Sensitivity", result.model), blocks)


def sensitivity_sheets(result: Sensitivity) -> Sheets:
    """Return every field of the rows and of the columns as two sheets, ranked by price and by value."""
    return {
        "rows": Sheet("row", columns_of(result.rows), "price" if result.rows else None),
        "columns": Sheet("column", columns_of(result.columns), "x" if result.columns else None),
    }
