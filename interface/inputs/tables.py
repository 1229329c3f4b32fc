"""CSV tables as spreadsheets of any country save them."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

from minimaxlp.base.errors import InputError, quoted
from minimaxlp.base.files import FilePath, first_bytes, stream_lines
from minimaxlp.inputs.workbooks import TableText, read_sheets
from minimaxlp.lp.rationals import parse_number

_DELIMITERS = (",", ";", "\t", "|")
MAX_TITLE_LINES = 50
_GROUPING = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'’](?=\d{3}(?!\d))")
# One mark before exactly three digits is ambiguous: 1,000 is a thousand in London and one in Berlin.
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_SPREADSHEET_ERROR = re.compile(r"#[^\sa-z]+")
_DECIMAL = re.compile(r"[+-]?\d*([.,])\d+(?:[eE][+-]?\d+)?")
_OPEN_QUOTE = re.compile(r'(^|[,;\t|])\s*"([^"]|"")*$')


class Header(NamedTuple):
    """The header of a table: the number of its line, the delimiter that parts it, and its headings."""

    line: int
    delimiter: str
    names: list[str]


def split(line: str, delimiter: str) -> list[str]:
    """Return the cells of a line, without the empty ones at its end."""
    try:
        cells = [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]
    except csv.Error as error:
        raise InputError(f"the line is not CSV ({error})") from None
    while cells and not cells[-1]:
        cells.pop()
    return cells


def cell_name(line: int, place: int) -> str:
    """Return the name of a cell as a spreadsheet shows it, such as B2. ``place`` counts from 0."""
    letters = ""
    while place >= 0:
        letters = chr(ord("A") + place % 26) + letters
        place = place // 26 - 1
    return f"{letters}{line}"


@contextmanager
def naming_cell(name: str) -> Iterator[None]:
    """Add the name of a cell to any input error from the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{error} (cell {name})") from None


def sheets_of(path: FilePath) -> Iterator[TableText]:
    """Yield each table in a file: one for CSV, and one for each sheet of a workbook."""
    start = first_bytes(path)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{path}: this is an old or a locked Excel file; save it as .xlsx without a password, or as CSV"
        )
    if start.startswith(b"PK\x03\x04"):
        yield from read_sheets(path)
    else:
        yield TableText(str(path), stream_lines(path))


def is_comment(cells: list[str]) -> bool:
    """Return whether a line begins with ``#``. A spreadsheet's ``#N/A`` or ``#DIV/0!`` is a value, and no comment."""
    return bool(cells) and cells[0].startswith("#") and not _SPREADSHEET_ERROR.fullmatch(cells[0])


def holds_no_data(cells: list[str], header: list[str]) -> bool:
    """Return whether a line is empty, the header once more, or a comment, which may be merged over several cells."""
    return not cells or cells == header or (len(set(cells)) == 1 and is_comment(cells))


def one_line_each(lines: Iterable[str]) -> Iterator[str]:
    """Yield each record as one line, though a quoted cell may go on over several.

    Empty lines after it keep the numbering.
    """
    source = iter(lines)
    for line in source:
        joined = 0
        while '"' in line and line.count('"') % 2 and joined < MAX_TITLE_LINES and _OPEN_QUOTE.search(line):
            line += " " + next(source, '"')
            joined += 1
        yield line
        if joined:
            yield from [""] * joined


def find_header(
    lines: Iterator[tuple[int, str]], score: Callable[[list[str]], float]
) -> tuple[Header | None, Header | None]:
    """Read past any title to the first line that scores 1 or more, with any delimiter.

    Return that header and None. If there is none, return None and the line that scored best, for a message.
    """
    best, best_score = None, -1.0
    for number, line in islice(((number, line) for number, line in lines if line.strip()), MAX_TITLE_LINES):
        for delimiter in sorted(_DELIMITERS, key=line.count, reverse=True):
            try:
                header = Header(number, delimiter, split(line, delimiter))
            except InputError:
                continue
            if (value := score(header.names)) >= 1:
                return header, None
            if value > best_score:
                best, best_score = header, value
    return None, best


class NumberStyle:
    """What a table has shown of its decimal mark, which makes the other mark a thousands separator."""

    def __init__(self, delimiter: str) -> None:
        self._delimiter = delimiter
        self._decimal: set[str] = set()

    @staticmethod
    def _bare(cell: str) -> str:
        """Return a number without a percent sign, and without spaces or apostrophes between its thousands."""
        return _GROUPING.sub("", cell.removesuffix("%").strip()).replace("\N{MINUS SIGN}", "-")

    def learn(self, cell: str) -> None:
        """Note the decimal mark that a cell shows, if it shows one beyond doubt."""
        text = self._bare(cell)
        if _AMBIGUOUS.fullmatch(text):
            return
        if match := _GROUPED.fullmatch(text):
            self._decimal.add("." if match[1] == "," else ",")
        elif match := _DECIMAL.fullmatch(text):
            self._decimal.add(match[1])

    @property
    def mark(self) -> str | None:
        """The decimal mark, if it is known. Semicolons come with decimal commas, so they leave a point in doubt."""
        if self._decimal:
            return min(self._decimal) if len(self._decimal) == 1 else None
        return None if self._delimiter == ";" else "."

    def plain(self, cell: str) -> str:
        """Return the number with a decimal point and no separators, or refuse it as ambiguous. A percent sign stays."""
        text = self._bare(cell)
        percent = "%" if cell.endswith("%") else ""
        if match := _AMBIGUOUS.fullmatch(text):
            if match[1] == self.mark:
                return text.replace(",", ".") + percent
            if self.mark is None or not self._decimal:
                whole = text.replace(match[1], "")
                decimal = text.replace(",", ".") + "0"
                raise InputError(f"{quoted(cell)} is ambiguous; write {whole} or {decimal}, whichever is meant")
        if match := _GROUPED.fullmatch(text):
            text = text.replace(match[1], "")
        if text.count(",") == 1 and "." not in text:
            text = text.replace(",", ".")
        return text + percent


def readings(cell: str) -> Iterator[Fraction]:
    """Yield what a number means with either decimal mark."""
    bare = _GROUPING.sub("", cell).replace("\N{MINUS SIGN}", "-")
    for text in (bare.replace(",", ""), bare.replace(".", "").replace(",", ".")):
        with suppress(InputError):
            yield parse_number(text)
