"""Tables as a workbook, written a line at a time."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import IO, TYPE_CHECKING

from minimaxlp.base.errors import InputError, require
from minimaxlp.base.work import report
from minimaxlp.render.numbers import printable
from minimaxlp.render.sheets import Value

if TYPE_CHECKING:
    from openpyxl.cell import Cell
    from openpyxl.worksheet._write_only import WriteOnlyWorksheet

# These three are limits of the file format.
_MAX_LINES = 2**20
_MAX_COLUMNS = 2**14
_MAX_TEXT = 32_767
# The widths of the columns, in characters, are chosen from the first lines.
_MEASURED_LINES = 1000
_NUMBER_WIDTH = 12
_MAX_WIDTH = 60


def check_workbooks() -> None:
    """Raise an error that names the extra to install, unless workbooks can be written."""
    require("openpyxl", "xlsx", "a workbook")


def check_size(lines: int, columns: int) -> None:
    """Raise an error if a sheet cannot hold so many lines, the header included, or so many columns."""
    for count, most, what in ((lines, _MAX_LINES, "lines"), (columns, _MAX_COLUMNS, "columns")):
        if count > most:
            raise InputError(f"a sheet holds at most {most:,} {what}, and this one needs {count:,}; write CSV instead")


def _widths(lines: Sequence[Sequence[Value]]) -> Iterator[int]:
    for column in zip(*lines):
        yield min(max(len(cell) if isinstance(cell, str) else _NUMBER_WIDTH for cell in column), _MAX_WIDTH) + 3


def _fill(sheet: "WriteOnlyWorksheet", lines: Iterator[Sequence[Value]]) -> None:
    """Write the lines to the sheet, with the first as a bold header that stays in view, as the first column does."""
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter

    def text(content: str, **style: object) -> "Cell":
        cell = WriteOnlyCell(sheet, printable(content)[:_MAX_TEXT])
        cell.data_type = "s"  # Or else "=A1" would be a formula, and "#N/A" an error.
        for name, setting in style.items():
            setattr(cell, name, setting)
        return cell

    def cell(value: Value) -> "Cell | Value":
        """Return the value as it is where openpyxl stores it rightly, which is faster, and else a cell of text."""
        if isinstance(value, float) and not math.isfinite(value):
            return None if math.isnan(value) else text(str(value), alignment=right)
        if not isinstance(value, str):
            return value
        is_ordinary = value.isprintable() and value[:1] not in "=#" and len(value) < _MAX_TEXT
        return value if is_ordinary else text(value)

    right = Alignment(horizontal="right")
    head = list(islice(lines, _MEASURED_LINES))
    check_size(len(head), len(head[0]))
    for index, width in enumerate(_widths(head), 1):
        sheet.column_dimensions[get_column_letter(index)].width = width
    sheet.freeze_panes = "B2"
    bold = Font(name="Calibri", size=11, bold=True)
    header = []
    for title, *values in zip(*head):
        is_numeric = any(isinstance(value, int | float) for value in values)
        header.append(text(str(title), font=bold, alignment=right if is_numeric else Alignment()))
    sheet.append(header)
    for number, line in enumerate(chain(head[1:], lines), 2):
        check_size(number, len(line))
        report("writing the workbook", number)
        sheet.append(list(map(cell, line)))


def write_workbook(file: IO[bytes], tables: Mapping[str, Iterable[Sequence[Value]]]) -> None:
    """Write each table as a sheet of that name. The first line of a table is its header."""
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
