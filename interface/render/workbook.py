"""Tables as a workbook, written a line at a time."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import IO, Any

from minimaxlp.base.errors import InputError, require
from minimaxlp.base.work import report
from minimaxlp.render.numbers import printable
from minimaxlp.render.sheets import Value

_MAX_LINES, _MAX_COLUMNS, _MAX_TEXT = 2**20, 2**14, 32_767
_MEASURED_LINES = 1000
_NUMBER_WIDTH, _MAX_WIDTH = 12, 60


def check_workbooks() -> None:
    require("openpyxl", "xlsx", "a workbook")


def check_size(lines: int, columns: int) -> None:
    """The header counts as a line."""
    for count, most, what in ((lines, _MAX_LINES, "lines"), (columns, _MAX_COLUMNS, "columns")):
        if count > most:
            raise InputError(f"a sheet holds at most {most:,} {what}, and this one needs {count:,}; write CSV instead")


def _widths(lines: Sequence[Sequence[Value]]) -> Iterator[int]:
    for column in zip(*lines):
        yield min(max(len(cell) if isinstance(cell, str) else _NUMBER_WIDTH for cell in column), _MAX_WIDTH) + 3


def _fill(sheet: Any, lines: Iterator[Sequence[Value]]) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter

    def text(content: str, **style: Any) -> Any:
        cell = WriteOnlyCell(sheet, printable(content)[:_MAX_TEXT])
        cell.data_type = "s"  # Or else "=A1" would be a formula, and "#N/A" an error.
        for name, setting in style.items():
            setattr(cell, name, setting)
        return cell

    def cell(value: Value) -> Any:
        if isinstance(value, float) and not math.isfinite(value):
            return None if math.isnan(value) else text(str(value), alignment=right)
        is_ordinary = not isinstance(value, str) or (
            value.isprintable() and value[:1] not in "=#" and len(value) < _MAX_TEXT
        )
        return value if is_ordinary else text(str(value))

    head, right = list(islice(lines, _MEASURED_LINES)), Alignment(horizontal="right")
    check_size(len(head), len(head[0]))
    for index, width in enumerate(_widths(head), 1):
        sheet.column_dimensions[get_column_letter(index)].width = width
    sheet.freeze_panes = "B2"
    is_numeric = [any(isinstance(value, int | float) for value in column[1:]) for column in zip(*head)]
    sheet.append(
        [
            text(str(t), font=Font(name="Calibri", size=11, bold=True), alignment=right if n else Alignment())
            for t, n in zip(head[0], is_numeric)
        ]
    )
    for number, line in enumerate(chain(head[1:], lines), 2):
        check_size(number, len(line))
        report("writing the workbook", number)
        sheet.append(list(map(cell, line)))


def write_workbook(file: IO[bytes], tables: Mapping[str, Iterable[Sequence[Value]]]) -> None:
    """The first line of each table is its header."""
    check_workbooks()
    from openpyxl import Workbook

    workbook = Workbook(write_only=True)
    for name, lines in tables.items():
        sheet = workbook.create_sheet(name)
        try:
            _fill(sheet, iter(lines))
        finally:
            sheet.close()
    workbook.save(file)
