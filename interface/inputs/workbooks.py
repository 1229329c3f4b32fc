"""The sheets of a workbook, and DataFrames, as lines of CSV, so that one reader serves all three."""

import io
import numbers
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from datetime import datetime, time
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from minimaxlp.base.errors import InputError, MinimaxlpError, quoted, require, warn
from minimaxlp.base.files import MAX_BYTES, FilePath
from minimaxlp.base.work import checkpoint

_LITERAL = re.compile(r'"[^"]*"|[\\_*].')  # In a number format, this is text that is only shown.
_THREE_DECIMALS = re.compile(r"-?\d+\.\d{3}")
# openpyxl streams no merged ranges, and assumes this mark where a workbook has none, so both are read from the XML.
_MERGED_RANGE = re.compile(rb"<(?:\w+:)?mergeCell\s[^>]*?ref=[\"']([A-Z]+[0-9]+:[A-Z]+[0-9]+)")
_RECALCULATION_MARK = re.compile(rb"fullCalcOnLoad=[\"'](1|true)")
_ROWS_AT_ONCE = 256  # Silencing openpyxl takes longer than reading one row.


class TableText(NamedTuple):
    """The lines of one table. ``place`` begins a message about it, and ``remark`` is due if it is the one read."""

    place: str
    lines: Iterator[str]
    remark: str = ""

    def announce(self) -> None:
        """Warn of the remark, now that this table is the one that is read."""
        if self.remark:
            warn(f"{self.place}: {self.remark}")


def _cell_text(value: object, is_share: bool = False) -> str:
    """Return a stored value as a cell of CSV. With ``is_share``, 0.45 becomes 45%."""
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        text = "" if value is None else " ".join(str(value).splitlines())
        return '"' + text.replace('"', '""') + '"' if re.search('[",;|\t]', text) else text
    number = format(Decimal(str(value)).scaleb(2), "f") if is_share else str(value).removesuffix(".0")
    # A stored 1.125 is never a thousand and more, as it might be in text.
    if _THREE_DECIMALS.fullmatch(number):
        number += "0"
    return f"{number}%" if is_share else number


def _line(cells: Iterable[str]) -> str:
    """Return the cells as a line. The tab at its end shows the delimiter even of a single cell."""
    return "\t".join(cells) + "\t"


def frame_text(frame: Any) -> TableText:
    """Return a DataFrame as a table whose header is line 1, as in the file that ``to_csv`` would write."""

    def lines() -> Iterator[str]:
        yield _line(map(_cell_text, frame.columns))
        columns = [frame.iloc[:, place] for place in range(frame.shape[1])]
        for cells in zip(*(zip(column.array, column.isna()) for column in columns)):
            yield _line("" if is_missing else _cell_text(value) for value, is_missing in cells)

    return TableText("the DataFrame", lines())


class _MergedCells:
    """The merged ranges of a sheet, each of which stores its value in its first cell only."""

    def __init__(self, sheet_xml: bytes) -> None:
        from openpyxl.utils import range_boundaries

        # A range is kept as the start and the end of its slice of a row, and its last row.
        self._by_first_row: dict[int, list[tuple[int, int, int]]] = {}
        for reference in _MERGED_RANGE.findall(sheet_xml):
            left, top, right, bottom = range_boundaries(reference.decode())
            self._by_first_row.setdefault(top, []).append((left - 1, right, bottom))
        self._open: list[tuple[int, int, int, str]] = []

    def fill(self, row: int, texts: list[str]) -> list[str]:
        """Return the texts of a row with each merged value in all of its cells. Rows must come in order."""
        for start, end, bottom in self._by_first_row.get(row, ()):
            self._open.append((start, end, bottom, texts[start] if start < len(texts) else ""))
        self._open = [merged for merged in self._open if merged[2] >= row]
        for start, end, _, text in self._open:
            texts += [""] * (end - len(texts))
            texts[start:end] = [text] * (end - start)
        return texts


class _Workbook:
    """A workbook that is open twice: openpyxl gives either the stored values or the formulas, and a cell needs both."""

    def __init__(self, path: FilePath) -> None:
        from openpyxl import load_workbook

        content = Path(path).read_bytes()
        self._archive = zipfile.ZipFile(io.BytesIO(content))
        # zipfile reads no more of a member than the size that it states.
        if sum(member.file_size for member in self._archive.infolist()) > MAX_BYTES:
            raise InputError(
                f"{path}: the workbook holds more than the limit of {MAX_BYTES // 2**20} MiB; save it as CSV"
            )
        with warnings.catch_warnings(action="ignore"):
            self.values = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            self._formulas = load_workbook(io.BytesIO(content), read_only=True)
        parts = (name for name in self._archive.namelist() if name.endswith("workbook.xml"))
        self._awaits_recalculation = any(_RECALCULATION_MARK.search(self._archive.read(name)) for name in parts)

    def _text(self, place: str, cell: Any, source: Any) -> str:
        """Return the text of a cell, or refuse a formula that nothing has computed.

        ``source`` is the same cell with its formula.
        """
        if source.data_type == "f":
            is_empty = cell.value is None and cell.data_type != "str"
            # XlsxWriter, and so pandas, stores 0 for a formula, and leaves the computing to whoever opens the book.
            if is_empty or (self._awaits_recalculation and cell.value == 0):
                raise InputError(
                    f"{place}: the formula in cell {source.coordinate} has no stored value, as nothing has computed "
                    "it; open the workbook in a spreadsheet, recalculate it, and save it again"
                )
        is_share = isinstance(cell.value, int | float) and "%" in _LITERAL.sub("", cell.number_format or "")
        return _cell_text(cell.value, is_share)

    def lines(self, place: str, title: str) -> Iterator[str]:
        """Yield the rows of a sheet as lines of CSV."""
        sheets = self.values[title], self._formulas[title]
        try:
            merged = _MergedCells(self._archive.read(vars(sheets[0])["_worksheet_path"]))
            for sheet in sheets:
                sheet.reset_dimensions()  # Some programs state them wrongly.
            rows = enumerate(zip(*(sheet.iter_rows() for sheet in sheets)), 1)
            while batch := _quietly(rows):
                for number, (cells, sources) in batch:
                    yield _line(merged.fill(number, [self._text(place, *pair) for pair in zip(cells, sources)]))
        except MinimaxlpError:
            raise
        except Exception as error:  # openpyxl lets through whatever its parsers raise.
            raise InputError(f"{place}: the sheet is damaged ({error})") from None


def _quietly(rows: Iterator[Any]) -> list[Any]:
    """Return the next rows. openpyxl warns of styles and extensions that it drops, and no value depends on those."""
    checkpoint()
    with warnings.catch_warnings(action="ignore"):
        return list(islice(rows, _ROWS_AT_ONCE))


def read_sheets(path: FilePath) -> Iterator[TableText]:
    """Yield each sheet as a table, hidden ones last. A sheet is read only when its lines are asked for."""
    require("openpyxl", "xlsx", f"{path}: a workbook")
    try:
        workbook = _Workbook(path)
    except MinimaxlpError:
        raise
    except Exception as error:
        raise InputError(
            f"{path}: this is not an .xlsx workbook, or it is damaged ({error}); save it as .xlsx or CSV"
        ) from None
    sheets = sorted(workbook.values.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
    for sheet in sheets:
        place = f"{path}, sheet {sheet.title!r}"
        remark = ""
        if sheet.sheet_state != "visible":
            remark = f"this hidden sheet was read, as no visible one, such as {quoted(sheets[0].title)}, has the header"
        elif len(sheets) > 1:
            remark = f"of the workbook's {len(sheets)} sheets this one was read, as the first that has the header"
        yield TableText(place, workbook.lines(place, sheet.title), remark)
