"""The lines of a table of intervals, from a file, a DataFrame or a mapping, before they meet a model."""

import os
from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple

from minimaxlp.base.errors import InputError, quoted, warn
from minimaxlp.base.files import FilePath
from minimaxlp.inputs.tables import Header, NumberStyle, find_header, is_comment, numbered, sheets_of, split

INTERVAL = ("radius", "lower", "upper", "centre")

_KEYS = ("row", "column")
_USUAL_PARAMETERS = ("weight", "shortage", "surplus")
_SPELLINGS = {"center": "centre", "weights": "weight", "if_lower": "shortage", "if_higher": "surplus"}


class Entry(NamedTuple):
    """``place`` begins a message about it. ``row`` or ``column`` may be empty."""

    place: str
    row: str
    column: str
    values: Mapping[str, Any]


def _field(name: object, parameters: Collection[str]) -> str:
    folded = str(name).strip().casefold()
    own = {parameter.casefold(): parameter for parameter in parameters}
    return (
        str(name)
        if name in parameters
        else own.get(folded) or _SPELLINGS.get(folded.replace(" ", "_").replace("-", "_"), folded)
    )


def title_of(field: str) -> str:
    """For a message about a cell, whose column may have either name."""
    return {"shortage": "if_lower (shortage)", "surplus": "if_higher (surplus)"}.get(field, field)


def _located(path: FilePath, parameters: Collection[str]) -> tuple[str, Header, Iterator[tuple[int, str]]]:
    """The first sheet that has the header."""

    def score(names: list[str]) -> float:
        fields = {_field(name, parameters) for name in names}
        return (bool(fields & {*_KEYS}) + ("radius" in fields or {"lower", "upper"} <= fields)) / 2

    found = ""
    for place, text in sheets_of(path):
        header, nearest = find_header(lines := numbered(text), score)
        if header is not None:
            return place, header, lines
        if nearest and not found:
            found = f"{place}, line {nearest.line}: the header is {quoted(nearest.delimiter.join(nearest.names))}, but"
    raise InputError(f"{found or f'{path}:'} the table needs the columns row and either radius or lower and upper")


def _file_entries(path: FilePath, parameters: Collection[str]) -> Iterator[Entry]:
    source, header, lines = _located(path, parameters)
    fields = [_field(name, parameters) for name in header.names]
    used = [name for name in fields if name in (*_KEYS, *INTERVAL, *_USUAL_PARAMETERS, *parameters)]
    if len(set(used)) < len(used):
        raise InputError(f"{source}, line {header.line}: a column stands twice in the header; keep one")
    if unused := [name for name, field in zip(header.names, fields) if name and field not in used]:
        warn(f"{source}, line {header.line}: these columns are not used: {', '.join(map(quoted, unused))}")
    style, entries, lines_read, place = NumberStyle(header.delimiter), [], list(lines), ""
    try:
        for line_number, line in lines_read:
            place, cells = f"{source}, line {line_number}: ", split(line, header.delimiter)
            if cells and cells != header.names and not (len(cells) == 1 and is_comment(cells)):
                if len(cells) > len(fields):
                    raise InputError(
                        "there are more cells than the header has; "
                        "a comma inside a number is ambiguous, so write 1000 or 0.5"
                    )
                record = {field: cell for field, cell in zip(fields, cells) if cell and field in used}
                entries.append(Entry(place, record.pop("row", ""), record.pop("column", ""), record))
                for cell in record.values():
                    style.learn(cell)
        for entry in entries:
            place = entry.place
            yield entry._replace(values={key: style.plain(cell) for key, cell in entry.values.items()})
    except InputError as error:
        raise InputError(f"{place}{error}") from None
    if not entries:
        raise InputError(f"{source}: the table has a header but no rows; list the uncertain rows below it")


def _frame_items(frame: Any) -> Iterator[tuple[Any, Any]]:
    has_keys = any(key in frame.columns for key in _KEYS)
    for label, line in frame.astype(object).iterrows():
        values = line.dropna().to_dict()
        yield ((values.pop("row", ""), values.pop("column", "")) if has_keys else label), values


def _mapping_entries(given: Any, parameters: Collection[str]) -> Iterator[Entry]:
    if not (hasattr(given, "iterrows") or isinstance(given, Mapping)):
        raise InputError("uncertainty must be the path of a table, a DataFrame, or a mapping from the names of rows")
    for key, values in given.items() if isinstance(given, Mapping) else _frame_items(given):
        row, column = (
            "" if name is None else str(name)
            for name in (key if isinstance(key, tuple) and len(key) == 2 else (key, ""))
        )
        if isinstance(values, tuple | list) and len(values) == 2:
            values = dict(zip(("lower", "upper"), values))
        elif not isinstance(values, Mapping):
            values = {"radius": values}
        values = {_field(name, parameters): value for name, value in values.items() if value is not None}
        if unknown := values.keys() - {*INTERVAL, *_USUAL_PARAMETERS, *parameters}:
            whose = f"row {quoted(row)}" if row else f"column {quoted(column)}"
            raise InputError(f"the uncertainty of {whose} has the unknown key {quoted(min(unknown))}")
        yield Entry("", row, column, values)


def read_entries(given: Any, parameters: Collection[str]) -> list[Entry]:
    """``parameters`` names the further columns that the table may have."""
    return list((_file_entries if isinstance(given, str | os.PathLike) else _mapping_entries)(given, parameters))
