"""A result's tables as data: for pandas, CSV and workbooks."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import IO, Any

from minimaxlp.lp.rationals import decimal_text

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")

Value = int | float | str | None


@dataclass(frozen=True)
class Sheet:
    """Each column maps the lines' labels to values. ``noun`` says what a line is.

    A sheet can be shortened if it says what its lines are ``ranked_by``.
    """

    noun: str
    columns: Mapping[str, Mapping[Any, Any] | None]
    ranked_by: str | None = None

    @property
    def labels(self) -> list[Any]:
        return list(dict.fromkeys(label for column in self.columns.values() for label in column or ()))


Sheets = Mapping[str, Sheet]


def columns_of(records: Mapping[Any, Any]) -> dict[str, dict[Any, Any]]:
    """From records by label to their fields by name."""
    keys = next(iter(records.values()), ())
    return {key: {label: getattr(record, key) for label, record in records.items()} for key in keys}


def plain_value(value: Any) -> Value:
    """A number as the nearest double. One beyond the doubles is kept as text."""
    if value is None or isinstance(value, int | float | str):
        return value
    if isinstance(value, tuple | list):
        return ", ".join(map(str, value))
    if isinstance(value, Mapping):
        return ", ".join(f"{key} = {item}" for key, item in value.items())
    if not isinstance(value, Fraction):
        return float(value) if getattr(value, "is_number", False) else str(value)
    if value.denominator == 1 and abs(value.numerator) < 2**53:
        return value.numerator
    is_in_range = abs(value.numerator.bit_length() - value.denominator.bit_length()) < 1020
    return float(value) if is_in_range else _Numeral(decimal_text(value, 17))


class _Numeral(str):
    """Text that is a number, and so no formula."""


def flat_columns(sheet: Sheet) -> dict[str, list[Value]]:
    """Plain values in the order of the labels. A pair, such as a range, becomes ``_low`` and ``_high``."""
    flat: dict[str, list[Value]] = {}
    labels = sheet.labels
    for name, column in sheet.columns.items():
        values = [column.get(label) for label in labels] if column else [None] * len(labels)
        if sheet.noun != "field" and {
            len(value) if type(value) is tuple else 0 for value in values if value is not None
        } == {2}:
            for side, ending in enumerate(("low", "high")):
                flat[f"{name}_{ending}"] = [value and plain_value(value[side]) for value in values]
        else:
            flat[name] = list(map(plain_value, values))
    return flat


def lines_of(sheet: Sheet) -> Iterator[list[Value]]:
    """The header, and then each line."""
    columns = flat_columns(sheet)
    yield [sheet.noun, *columns]
    yield from map(list, zip(map(plain_value, sheet.labels), *columns.values()))


def float_columns(sheet: Sheet) -> dict[str, list[Any]]:
    """Where a column holds numbers, all of it is floats, with NaN for a gap or a word."""

    def is_numeric(value: Value) -> bool:
        return isinstance(value, int | float | _Numeral) and not isinstance(value, bool)

    return {
        name: [float(value or 0) if is_numeric(value) else math.nan for value in values]
        if any(map(is_numeric, values)) or all(value in (None, "infeasible") for value in values)
        else values
        for name, values in flat_columns(sheet).items()
    }


def csv_line(cells: Iterable[Value]) -> str:
    """Text that a spreadsheet would take for a formula gets an apostrophe before it."""
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(
        f"'{cell}"
        if isinstance(cell, str) and not isinstance(cell, _Numeral) and cell.lstrip(" ").startswith(FORMULA_STARTS)
        else cell
        for cell in cells
    )
    return line.getvalue()


def with_warnings(lines: Iterator[list[Value]], warnings: Sequence[str]) -> Iterator[list[Value]]:
    """CSV has no comments. So warnings, if there are any, stand in the first line of a last column."""
    if warnings:
        header = next(lines)
        yield [*header, "warnings"]
        yield [*next(lines, [None] * len(header)), " | ".join(warnings)]
        lines = ([*line, None] for line in lines)
    yield from lines


def write_lines(file: IO[bytes], lines: Iterable[Iterable[Value]]) -> None:
    file.writelines(csv_line(line).encode(errors="backslashreplace") for line in lines)
