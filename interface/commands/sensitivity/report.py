"""The report of ``sensitivity``."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from minimaxlp.base.errors import option
from minimaxlp.commands.solve.report import limit_columns, sense, title
from minimaxlp.lp.rationals import Extended
from minimaxlp.outputs.records import Ends
from minimaxlp.render.document import Block, Cell, Document, Heading, Hint, Name, Paragraph, Table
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


def ranked_swings(result: Sensitivity) -> dict[str, Ends]:
    """Return the swings, ordered by how far apart the optimal values at the two ends and at the own value lie."""

    def spread(name: str) -> Extended:
        values = [result.objective, *swings[name]]
        return math.inf if any(isinstance(value, float) for value in values) else max(values) - min(values)

    swings = result.swings or {}
    return {name: swings[name] for name in sorted(swings, key=spread, reverse=True)}


def _swings(result: Sensitivity) -> Iterator[Block]:
    """Yield the section on the swings, the largest first."""
    lines = [
        (Name(name), result.intervals[name][0], low, result.intervals[name][1], high)
        for name, (low, high) in ranked_swings(result).items()
    ]
    yield Heading("Which data matter most")
    yield Paragraph("The optimal value at each end of an interval, with all else at the model's own values:")
    yield Table(("uncertain", "lower end", "objective", "upper end", "objective"), lines, of="swings")
    if any(isinstance(value, float) for ends in ranked_swings(result).values() for value in ends):
        worst = "-inf" if result.model.maximize else "inf"
        yield Paragraph(f"An objective of {worst} means infeasible, and the other infinity unbounded.")


def _parameters(result: Sensitivity) -> Iterator[Block]:
    """Yield the section on the parameters: their prices, and the ranges of those that have one."""
    prices = [
        (Name(name), own.value, *("undecided" if price is None else price for price in (own.price_down, own.price_up)))
        for name, own in result.parameters.items()
    ]
    ranges = [
        (Name(name), *_ends(own.range, own.objective_at, own.limited_by))
        for name, own in result.parameters.items()
        if own.range and own.objective_at and own.limited_by
    ]
    yield Heading("Parameters")
    yield Paragraph("A price is the change of the optimal value for each unit of a parameter, in all its places.")
    yield Table(("parameter", "value", "price down", "price up"), prices, of="parameters")
    if ranges:
        yield Paragraph("The range of each parameter in which the basis stays optimal:")
        yield _range_table("parameter", ranges)
    if len(ranges) < len(prices):
        yield Paragraph(
            "A parameter has no range here if it stands in the matrix, in both limits and costs, or not affinely. "
            "Its price holds at its value alone, and is undecided at a degenerate optimum or under a root."
        )
        yield Hint(f"With {option('radius')} its swing is given, wherever it stands.")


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
        *(_swings(result) if result.swings else ()),
        *(_parameters(result) if result.parameters else ()),
        *(_rows(result) if result.rows else ()),
        *(_columns(result) if result.columns else ()),
        _note(result),
    ]
    return Document(title("Sensitivity", result.model), blocks)


def sensitivity_sheets(result: Sensitivity) -> Sheets:
    """Return every field of the rows and of the columns as sheets, and the parameters and swings if there are any."""
    sheets = {
        "rows": Sheet("row", columns_of(result.rows), "price" if result.rows else None),
        "columns": Sheet("column", columns_of(result.columns), "x" if result.columns else None),
    }
    if result.parameters:
        sheets["parameters"] = Sheet("parameter", columns_of(result.parameters))
    if swings := ranked_swings(result):
        sheets["swings"] = Sheet(
            "uncertain",
            {
                "lower": {name: result.intervals[name][0] for name in swings},
                "objective_at_lower": {name: low for name, (low, _) in swings.items()},
                "upper": {name: result.intervals[name][1] for name in swings},
                "objective_at_upper": {name: high for name, (_, high) in swings.items()},
            },
        )
    return sheets
