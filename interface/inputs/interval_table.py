"""The lines of a table of intervals, from a file, a DataFrame or a mapping, before they meet a model."""

import os
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from minimaxlp.base.errors import InputError, quoted, warn
from minimaxlp.base.labels import is_frame, is_series
from minimaxlp.inputs.tables import (
    Header,
    NumberStyle,
    cell_name,
    find_header,
    holds_no_data,
    naming_cell,
    one_line_each,
    sheets_of,
    split,
)
from minimaxlp.inputs.workbooks import TableText, frame_text

INTERVAL = ("radius", "lower", "upper", "centre")
PEAKS = ("peak", "peak_lower", "peak_upper")
NOMINAL = "nominal"  # A budget counts an error from this value.
STAGES = ("known", "decided")  # Only a plan that waits uses these two.
OWN_VALUE = "in_model"  # The template shows the model's own number, for the planner to compare with.

_KEYS = ("row", "column")
_USUAL_PARAMETERS = ("weight", "shortage", "surplus")
_SPELLINGS = {"center": "centre", "weights": "weight", "if_lower": "shortage", "if_higher": "surplus"}
_SPELLINGS |= {field: field for field in (OWN_VALUE, *PEAKS)}


class TableCell(NamedTuple):
    """A value, the heading that the user gave its column, and in a table the cell's name."""

    value: Any
    heading: str
    name: str = ""

    @property
    def where(self) -> str:
        return f" in cell {self.name}" if self.name else ""


class Entry(NamedTuple):
    """One line of a table: a row, a column or both, by name or by pattern, and its other cells by field.

    ``place`` begins a message about it.
    """

    place: str
    row: str
    column: str
    cells: Mapping[str, TableCell]

    @property
    def names(self) -> tuple[str, str]:
        return self.row, self.column


def _field(name: object, parameters: Collection[str]) -> str:
    """Return the field that a heading stands for. A loss's own parameter comes before our spellings."""
    if name in parameters:
        return str(name)
    folded = str(name).strip().casefold()
    own = {parameter.casefold(): parameter for parameter in parameters}
    return own.get(folded) or _SPELLINGS.get(folded.replace(" ", "_").replace("-", "_"), folded)


def _located(
    tables: Iterable[TableText], name: str, parameters: Collection[str]
) -> tuple[str, Header, Iterator[tuple[int, str]]]:
    """Return the place, the header and the numbered lines below it, of the first table that has the header."""

    def score(names: list[str]) -> float:
        fields = {_field(name, parameters) for name in names}
        has_names = not fields.isdisjoint(_KEYS)
        has_interval = "radius" in fields or {"lower", "upper"} <= fields
        has_stages = any(field in fields and field in parameters for field in STAGES)
        return (has_names + (has_interval or has_stages)) / 2

    found = ""
    for table in tables:
        lines = enumerate(one_line_each(table.lines), 1)
        header, nearest = find_header(lines, score)
        if header is not None:
            table.announce()
            return table.place, header, lines
        if nearest and not found:
            found = f"{table.place}, line {nearest.line}: the header is {quoted(', '.join(nearest.names))}, but"
    raise InputError(f"{found or f'{name}:'} the table needs the columns row and either radius or lower and upper")


def _table_entries(tables: Iterable[TableText], name: str, parameters: Collection[str]) -> Iterator[Entry]:
    """Yield an entry for each line of the table that holds data, with its numbers written with a decimal point."""
    source, header, lines = _located(tables, name, parameters)
    fields = [_field(name, parameters) for name in header.names]
    known = (*_KEYS, *INTERVAL, *PEAKS, NOMINAL, OWN_VALUE, *_USUAL_PARAMETERS, *parameters)
    used = [name for name in fields if name in known]
    if len(set(used)) < len(used):
        raise InputError(f"{source}, line {header.line}: a column stands twice in the header; keep one")
    if unused := [name for name, field in zip(header.names, fields) if name and field not in used]:
        warn(f"{source}, line {header.line}: these columns are not used: {', '.join(map(quoted, unused))}")
    style = NumberStyle(header.delimiter)
    entries = []
    lines_read = list(lines)  # An error in reading names its own place, so it must not come inside the block below.
    place = ""
    try:
        for line_number, line in lines_read:
            place = f"{source}, line {line_number}: "
            texts = split(line, header.delimiter)
            if holds_no_data(texts, header.names):
                continue
            if len(texts) > len(fields):
                raise InputError(
                    f"cell {cell_name(line_number, len(texts) - 1)} holds {quoted(texts[-1])}, but has no heading; "
                    "there are more cells than the header has, and if a comma stands inside a number, that is "
                    "ambiguous, so write 1000 or 0.5"
                )
            cells = {
                field: TableCell(text, header.names[k], cell_name(line_number, k))
                for k, (field, text) in enumerate(zip(fields, texts))
                if text and field in used
            }
            row, column = (cells.pop(key).value if key in cells else "" for key in _KEYS)
            if not cells and any(text and field in STAGES for field, text in zip(fields, texts)):
                continue  # The line only gives a stage, for which this command has no use.
            entries.append(Entry(place, row, column, cells))
            for field in cells.keys() - {OWN_VALUE}:
                style.learn(cells[field].value)
        # Only the whole table tells which decimal mark it uses.
        for entry in entries:
            place = entry.place
            plain = dict(entry.cells)
            for field in plain.keys() - {OWN_VALUE}:
                cell = plain[field]
                with naming_cell(cell.name):
                    plain[field] = cell._replace(value=style.plain(cell.value))
            yield entry._replace(cells=plain)
    except InputError as error:
        raise InputError(f"{place}{error}") from None
    if not entries:
        raise InputError(f"{source}: the table has a header but no rows; list the uncertain rows below it")


def _with_keys(frame: Any) -> Any:
    """Return the DataFrame with its index as columns, wherever the index names the rows or the columns of the model."""
    levels = [_field(name, ()) for name in frame.index.names]
    if set(levels) & set(_KEYS):
        return frame.reset_index(
            [name for name in frame.index.names if _field(name, ()) in _KEYS], allow_duplicates=True
        )
    if {_field(name, ()) for name in frame.columns} & set(_KEYS) or len(levels) > len(_KEYS):
        return frame
    return frame.rename_axis(_KEYS[: len(levels)]).reset_index()


def _mapping_entries(given: Mapping[Any, Any], parameters: Collection[str]) -> Iterator[Entry]:
    """Yield an entry for each item of a mapping.

    A key is a row, or a pair of a row and a column. A value is a radius, a pair of ends, or the fields by name.
    """
    for key, values in given.items():
        names = key if isinstance(key, tuple) and len(key) == 2 else (key, None)
        row, column = ("" if name is None else str(name) for name in names)
        if isinstance(values, tuple | list) and len(values) == 2:
            values = dict(zip(("lower", "upper"), values))
        elif is_series(values):
            values = values.dropna().to_dict()
        elif not isinstance(values, Mapping):
            values = {"radius": values}
        cells = {
            _field(name, parameters): TableCell(value, name) for name, value in values.items() if value is not None
        }
        if unknown := cells.keys() - {*INTERVAL, *PEAKS, NOMINAL, *_USUAL_PARAMETERS, *parameters}:
            whose = f"row {quoted(row)}" if row else f"column {quoted(column)}"
            raise InputError(f"the uncertainty of {whose} has the unknown key {quoted(min(unknown))}")
        yield Entry("", row, column, cells)


def read_entries(given: Any, parameters: Collection[str]) -> list[Entry]:
    """Return the lines of a table in any of its forms. ``parameters`` names the further columns that it may have."""
    if isinstance(given, str | os.PathLike):
        return list(_table_entries(sheets_of(given), str(given), parameters))
    if is_series(given):
        given = given.to_frame("radius")
    if is_frame(given):
        return list(_table_entries([frame_text(_with_keys(given))], "the DataFrame", parameters))
    if not isinstance(given, Mapping):
        raise InputError("uncertainty must be the path of a table, a DataFrame, or a mapping from the names of rows")
    return list(_mapping_entries(given, parameters))
