"""A result's tables as data: for pandas, CSV and workbooks."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import chain, islice
from typing import IO, Any

from minimaxlp.lp.rationals import decimal_text

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_EXACT_BELOW = 2**53
_LINES_AT_ONCE = 10_000

Value = int | float | str | None


@dataclass(frozen=True)
class Sheet:
    """One table of a result. Each column maps the labels of the lines to values, or is None if it has none.

    ``noun`` says what a line is, such as "row". A sheet can be shortened if it names the column that its lines are
    ``ranked_by``.
    """

    noun: str
    columns: Mapping[str, Mapping[Any, Any] | None]
    ranked_by: str | None = None

    @cached_property
    def labels(self) -> list[Any]:
        """The label of every line that some column has, in the order in which they first appear."""
        return list(dict.fromkeys(chain.from_iterable(filter(None, self.columns.values()))))


Sheets = Mapping[str, Sheet]


def columns_of(records: Mapping[Any, Any]) -> dict[str, dict[Any, Any]]:
    """Return a sheet's columns from one record for each label: each field of the records becomes a column."""
    keys = next(iter(records.values()), ())
    return {key: {label: getattr(record, key) for label, record in records.items()} for key in keys}


def plain_value(value: Any) -> Value:
    """Return the value as a cell of CSV or of a workbook can hold it.

    A number becomes an integer or the nearest double, and one beyond the range of doubles is kept as text. A collection
    or a formula becomes text.
    """
    if type(value) is Fraction:
        # A short fraction is by far the commonest value, so it comes first. Python divides integers with one rounding.
        above, below = value.as_integer_ratio()
        if -_EXACT_BELOW < above < _EXACT_BELOW and below < _EXACT_BELOW:
            return above if below == 1 else above / below
    if value is None or isinstance(value, int | float | str):
        return value
    if isinstance(value, tuple | list):
        return ", ".join(map(str, value))
    if isinstance(value, Mapping):
        return ", ".join(f"{key} = {item}" for key, item in value.items())
    if not isinstance(value, Fraction):
        return float(value) if getattr(value, "is_number", False) else str(value)
    if value.denominator == 1 and abs(value.numerator) < _EXACT_BELOW:
        return value.numerator
    is_in_range = abs(value.numerator.bit_length() - value.denominator.bit_length()) < 1020
    return float(value) if is_in_range else _Numeral(decimal_text(value, 17))


class _Numeral(str):
    """Text that is a number, so that its minus sign is not taken for the start of a spreadsheet's formula."""


def flat_columns(sheet: Sheet) -> dict[str, list[Value]]:
    """Return each column as a list of plain values, in the order of the labels.

    A column of pairs, such as ranges, becomes two, whose names end in ``_low`` and ``_high``.
    """
    flat: dict[str, list[Value]] = {}
    labels = sheet.labels
    for name, column in sheet.columns.items():
        values = list(map(column.get, labels)) if column else [None] * len(labels)
        is_tuples = sheet.noun != "field" and set(map(type, values)) - {type(None)} == {tuple}
        if is_tuples and all(value is None or len(value) == 2 for value in values):
            for side, ending in enumerate(("low", "high")):
                flat[f"{name}_{ending}"] = [value and plain_value(value[side]) for value in values]
        else:
            flat[name] = list(map(plain_value, values))
    return flat


def lines_of(sheet: Sheet) -> Iterator[Sequence[Value]]:
    """Yield the sheet's header, and then each line with its label first."""
    columns = flat_columns(sheet)
    yield [sheet.noun, *columns]
    yield from zip(map(plain_value, sheet.labels), *columns.values())


def float_columns(sheet: Sheet) -> dict[str, list[Value]]:
    """Return the flat columns, with each column of numbers as floats throughout. A gap or a word in it is NaN."""

    def is_numeric(value: Value) -> bool:
        return isinstance(value, int | float | _Numeral) and not isinstance(value, bool)

    columns = flat_columns(sheet)
    for name, values in columns.items():
        # A column of one-sided prices is one of numbers even where every side is infeasible.
        if any(map(is_numeric, values)) or all(value in (None, "infeasible") for value in values):
            columns[name] = [float(value or 0) if is_numeric(value) else math.nan for value in values]
    return columns


def _inert(cell: Value) -> Value:
    """Return the cell, with an apostrophe before text that a spreadsheet would take for a formula."""
    is_text = isinstance(cell, str) and not isinstance(cell, _Numeral)
    return f"'{cell}" if is_text and str(cell).lstrip(" ").startswith(FORMULA_STARTS) else cell


def _csv_text(lines: Sequence[Iterable[Value]]) -> str:
    """Return the lines as CSV in which no cell is a spreadsheet's formula."""
    # Most tables hold no such text. One look at their distinct texts shows that, and saves a call for every cell.
    texts = {cell for line in lines for cell in line if type(cell) is not float and type(cell) is not int}
    is_safe = all(_inert(text) is text for text in texts)
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(lines if is_safe else (map(_inert, line) for line in lines))
    return buffer.getvalue()


def csv_line(cells: Iterable[Value]) -> str:
    """Return the cells as one line of CSV, with its line break."""
    return _csv_text([list(cells)])


def with_warnings(lines: Iterator[Sequence[Value]], warnings: Sequence[str]) -> Iterator[Sequence[Value]]:
    """Yield the lines with a last column for the warnings, if there are any, as CSV has no comments.

    All the warnings stand in the first line below the header.
    """
    if warnings:
        header = next(lines)
        yield [*header, "warnings"]
        yield [*next(lines, [None] * len(header)), " | ".join(warnings)]
        lines = ([*line, None] for line in lines)
    yield from lines


def write_lines(file: IO[bytes], lines: Iterable[Sequence[Value]]) -> None:
    """Write the lines as CSV, a batch at a time, so that the whole text is never in memory."""
    rest = iter(lines)
    while some := list(islice(rest, _LINES_AT_ONCE)):
        file.write(_csv_text(some).encode(errors="backslashreplace"))
