"""What reports on a box share: what it moves, and tables of its data."""

from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

from minimaxlp.lp.bounds import SIDES, BoundName
from minimaxlp.lp.rationals import Extended
from minimaxlp.lp.uncertain import Box
from minimaxlp.outputs.records import Ends, Values
from minimaxlp.outputs.result import Result
from minimaxlp.render.document import Block, Cell, Name, Paragraph, Table
from minimaxlp.render.sheets import Sheet, Sheets

_MAX_NAMED = 6


def counted(count: int, noun: str) -> str:
    """Return the count with its noun, as "1 row" or "1,200 rows"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def what_moves(box: Box) -> Iterator[Block]:
    """Yield a paragraph that counts the numbers which the box moves, and the bounds which it does not.

    Some writers put a row's limits into the bounds of an extra column, where a radius for the rows misses them. The
    count of bounds lets the reader notice that.
    """
    box = box.shown
    model = box.model
    radius = box.reach
    bound_rows = {i for i, name in enumerate(model.row_names) if isinstance(name, BoundName)}
    rows = counted(len(model.rows) - len(bound_rows), "row")
    parts = [f"the right-hand sides of {len(radius.rhs.keys() - bound_rows):,} of {rows}"]
    if bound_rows:
        parts.append(counted(len(radius.rhs.keys() & bound_rows), "bound"))
    if radius.costs:
        parts.append(f"{len(radius.costs):,} of {counted(len(model.columns), 'cost')}")
    if radius.matrix:
        parts.append(counted(sum(map(len, radius.matrix.values())), "coefficient") + " of the matrix")
    moved_bounds = {place for interval in box.named.values() for place in interval.direction if place.side}
    if box.named:
        if not radius.rhs:
            parts.pop(0)
        names = ", ".join(islice(box.named, _MAX_NAMED)) + (", ..." if len(box.named) > _MAX_NAMED else "")
        parts.insert(0, f"{counted(len(box.named), 'parameter')} ({names}), each in all its places at once")
    bounds = sum(
        bool(bound)
        for j, column in enumerate(model.columns)
        for bound in {getattr(column, side) for side in SIDES if (None, j, side) not in moved_bounds}
    )
    left_alone = f" It leaves alone {counted(bounds, 'finite bound')} other than 0." if bounds else ""
    yield Paragraph(f"The box moves {', and '.join(parts)}.{left_alone}")


# A table's header for a field, where the field's name would not tell a reader enough.
_HEADERS = {
    "nominal_x": "own optimum",
    "worst_c": "worst cost",
    "best_c": "best cost",
    "optimal_c": "optimal at cost",
    "optimal_b": "optimal at b",
    "counter_c": "fails at cost",
    "counter_b": "fails at b",
    "rhs": "centre",
    "optimal": "optimal at",
    "counter": "fails at",
}


def sheet_of(noun: str, ranked_by: str, columns: Mapping[str, Mapping[Any, Any] | None]) -> Sheet:
    """Return a sheet of the columns that are not None. It is unranked if ``ranked_by`` is not among them."""
    kept = {key: column for key, column in columns.items() if column is not None}
    return Sheet(noun, kept, ranked_by if ranked_by in kept else None)


def fields_of(result: Result, *keys: str) -> dict[str, Any]:
    """Return these fields of a result by name, as columns for a sheet."""
    return {key: result[key] for key in keys}


def central_costs(box: Box) -> Values:
    """Return the costs at the centre of the box, by column."""
    return {column.name: column.cost for column in box.model.columns}


def central_rhs(box: Box) -> Values:
    """Return the right-hand sides at the centre of the box, by row."""
    return dict(zip(box.model.row_names, box.centre))


def by_coefficient(matrix: Mapping[str, Values] | None) -> Values | None:
    """Return a matrix that is given by row and column as one mapping, with keys such as "A, x1"."""
    if matrix is None:
        return None
    return {f"{row}, {column}": value for row, entries in matrix.items() for column, value in entries.items()}


def tables_of(sheets: Sheets) -> Iterator[Table]:
    """Yield each sheet as a table of a report, with readable headers and without its empty columns."""
    for name, sheet in sheets.items():
        header = [sheet.noun, *(_HEADERS.get(key, key.replace("_", " ")) for key in sheet.columns)]
        columns = [column for column in sheet.columns.values() if column]
        yield Table(header, [(Name(label), *(column[label] for column in columns)) for label in sheet.labels], of=name)


def rest_held_fixed(box: Box) -> str:
    """Return a clause that names the kinds of data which the box leaves alone, as "with the matrix held fixed".

    It is for the verdicts and errors of a command that cannot move the matrix. Such a command leaves out some lines
    of a table, so "the whole box" alone would claim more than was checked.
    """
    kinds = {"the right-hand sides": box.moves("limits"), "the costs": box.moves("costs")}
    fixed = ", ".join(kind for kind, radii in kinds.items() if not radii)
    return f"with {fixed} and the matrix held fixed" if fixed else "with the matrix held fixed"


def value_or_bounds(value: Extended | None, bounds: Ends) -> Cell:
    """Return the cell for a value, or for its proven bounds where a search left the value open."""
    low, high = bounds
    return ("between the bounds ", low, " and ", high) if value is None else value
