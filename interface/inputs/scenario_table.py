"""Scenarios in CSV or a workbook, read a chunk at a time.

Each chunk first loses its columns of labels. numpy's reader then takes it if it holds only plain numbers. Otherwise it
is read cell by cell, which understands every style of number and names the cell in an error.
"""

import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice, zip_longest
from typing import NamedTuple, TypeVar

import numpy as np

from minimaxlp.base.errors import InputError, option, quoted, warn
from minimaxlp.inputs.tables import (
    MAX_TITLE_LINES,
    Header,
    NumberStyle,
    cell_name,
    find_header,
    holds_no_data,
    is_comment,
    naming_cell,
    one_line_each,
    split,
)
from minimaxlp.inputs.workbooks import TableText
from minimaxlp.lp.algebra.floats import Floats, Places
from minimaxlp.lp.algebra.vectors import approximate
from minimaxlp.lp.rationals import parse_number
from minimaxlp.numeric.sweeps.outcomes import LARGEST
from minimaxlp.numeric.sweeps.study import Origin

T = TypeVar("T")

# Under these headings even plain numbers are labels.
_LABEL_HEADING = re.compile(
    r"|unnamed: \d+|(id|index|scenario|label|case|run|no|nr|date|time|hour|day|week|month|quarter|year|period)"
    r"([ _-]?(no|nr|number|id))?\.?",
    re.IGNORECASE,
)
# A date, a week, a quarter or a time of day begins with a digit, but is no number with a unit.
_CALENDAR = re.compile(
    r"\d{1,4}([-./])\d{1,2}\1\d{1,4}([ T].*)?|\d{4}[- ]?[WQM]\d{1,2}|\d{4}-\d\d|\d{1,2}:\d\d.*"
    r"|\d{1,2}\.?[- ](?i:jan|feb|m[aä]r|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz]).*"
)
COST_PREFIX = "cost:"

_NUMBER_START = re.compile(r"[-+−#]|[.,]?\d")
_SUMMARY = re.compile(
    r"(grand |sub-?)?(totals?|sum|summe|average|avg|mean)\b[\s.:]*(\(.*\)|(of|for|per) .*)?|.* totals?:?", re.IGNORECASE
)


class Chunk(NamedTuple):
    """Some scenarios, one to a line of ``values``.

    ``labels`` has a list for each column of labels, if they are kept.
    """

    values: Floats
    labels: dict[str, list[str]]
    origin: Origin


def is_label(heading: str, cells: Iterable[str]) -> bool:
    """Return whether a column that names nothing in the model holds labels.

    One of numbers may be a misspelt row, so it counts only under a heading such as "week".
    """
    if heading.casefold().startswith(COST_PREFIX):
        return False
    is_text = all(not _NUMBER_START.match(cell) or _CALENDAR.fullmatch(cell) for cell in cells)
    return is_text or _LABEL_HEADING.fullmatch(heading) is not None


def warn_of_unused(place: str, headings: Sequence[str]) -> None:
    """Warn that the columns with these headings are left out, if there are any."""
    if headings:
        warn(f"{place}: these columns are not used: {', '.join(map(quoted, headings))}")


def warn_of_summaries(place: str, labels: Iterable[str]) -> None:
    """Warn of each label, such as "Total", that shows a line to be no scenario."""
    for label in filter(_SUMMARY.fullmatch, labels):
        warn(
            f"{place}: the line labelled {quoted(label)} is solved and counted as a scenario; "
            "if it sums up the others, remove it"
        )


class ScenarioTable:
    """A table of scenarios whose header has been read, and whose lines can be read once.

    ``names`` are the headings of the columns of data, and ``place`` and ``line`` say where the header stands.
    ``is_known`` tells whether a heading names something in the model.
    """

    def __init__(
        self, tables: Iterable[TableText], name: str, is_known: Callable[[str], bool], keeps_labels: bool
    ) -> None:
        self._is_known = is_known
        self._keeps_labels = keeps_labels
        table, header, body, lines = self._located(tables, name)
        table.announce()
        self.place = table.place
        self.line = header.line
        self._delimiter = header.delimiter
        self._style = NumberStyle(header.delimiter)
        labels = self._label_columns(header, body) if self._share_known(header.names) else set()
        self._labels = {index: name or "label" for index, name in enumerate(header.names) if index in labels}
        self._places = [index for index in range(len(header.names)) if index not in labels]
        self.names = [header.names[index] for index in self._places]
        self._header = header.names
        self._lines = chain(body, lines)
        if keeps_labels and not labels:
            warn(f"{self.place}: there is no column of labels for {option('labels')} to carry through")
        if not keeps_labels:
            warn_of_unused(
                f"{self.place}, line {header.line}", [header.names[k] for k in sorted(labels) if header.names[k]]
            )

    def _located(self, tables: Iterable[TableText], name: str) -> tuple[TableText, Header, list[str], Iterator[str]]:
        """Find the first table whose header names something in the model, or else the first that has a line.

        Return it with its header, the lines below the header that were read in the search, and the rest of its lines.
        """
        first = None
        for table in tables:
            lines = one_line_each(table.lines)
            head = list(islice(lines, 4 * MAX_TITLE_LINES))
            complete, nearest = find_header(enumerate(head, 1), self._share_known)
            header = complete or nearest
            if header is not None and self._share_known(header.names):
                return table, header, head[header.line :], lines
            if header is not None and first is None:
                first = table._replace(remark=""), header, head[header.line :], lines
        if first is None:
            raise InputError(f"{name}: the file is empty; it needs a header with the names of rows")
        return first

    def _share_known(self, names: list[str]) -> float:
        return sum(map(self._is_known, names)) / max(len(names), 1)

    def _label_columns(self, header: Header, body: list[str]) -> set[int]:
        """Return the places of the columns that hold labels, judged by the first lines."""
        records = self._each(lambda line, _: split(line, header.delimiter), body, header.line + 1)
        columns = zip_longest(header.names, *(cells for cells in records if not is_comment(cells)), fillvalue="")
        return {
            index
            for index, (name, *cells) in enumerate(islice(columns, len(header.names)))
            if not self._is_known(name) and is_label(name, cells)
        }

    def _without_labels(self, line: str, number: int) -> tuple[str, list[str]]:
        """Return a line without its labels, and those labels. A line that holds no data becomes empty."""
        cells = split(line, self._delimiter)
        if holds_no_data(cells, self._header):
            return "", []
        kept = [cell for index, cell in enumerate(cells) if index not in self._labels]
        if not any(kept):
            raise InputError("the scenario has a label but no values")
        if is_comment(kept):
            raise InputError(f"{quoted(kept[0])} is not a number (cell {cell_name(number, self._places[0])})")
        labels = [cells[index] if index < len(cells) else "" for index in self._labels]
        return self._delimiter.join(f'"{cell}"' if self._delimiter in cell else cell for cell in kept), labels

    def _unlabelled(self, lines: list[str], first: int) -> tuple[list[str], dict[str, list[str]]]:
        """Return the lines without their labels, and the labels by heading.

        ``first`` is the number of the first line.
        """
        records = list(self._each(self._without_labels, lines, first))
        for number, (_, labels) in enumerate(records, first):
            warn_of_summaries(f"{self.place}, line {number}", labels)
        values = [line for line, _ in records]
        if not self._keeps_labels:
            return values, {}
        columns = zip(*(labels for _, labels in records if labels))
        return values, {name: list(cells) for name, cells in zip(self._labels.values(), columns)}

    def _quickly(self, lines: list[str]) -> Floats | None:
        """Return the lines as numpy's reader takes them, or None if they need more care than that."""
        delimiter = self._delimiter
        if self._style.mark == "," and delimiter != "," and not any("." in line for line in lines):
            lines = [line.replace(",", ".") for line in lines]
        elif self._style.mark != ".":
            return None
        try:
            with warnings.catch_warnings(action="ignore"):
                chunk = np.loadtxt(lines, delimiter=delimiter, comments=None, ndmin=2)
        except ValueError:
            return None
        return chunk if chunk.shape[1] == len(self.names) and (np.abs(chunk) < LARGEST).all() else None

    def _value(self, cell: str, number: int, place: int) -> float:
        """Return the float nearest to the number in a cell, or raise an error that names the cell."""
        try:
            if not cell:
                raise InputError("a value is missing")
            value = approximate(parse_number(self._style.plain(cell)))
            if abs(value) >= LARGEST:
                raise InputError(f"a value must be below {LARGEST:g} in size, unlike {quoted(cell)}")
        except InputError:
            with naming_cell(f"{cell_name(number, place)}, under {quoted(self._header[place])}"):
                raise
        return value

    def _values(self, line: str, number: int) -> list[float]:
        """Return the numbers of one line, and none for an empty line, a comment or the header once more."""
        cells = split(line, self._delimiter)
        names = self.names
        if not cells or cells == names or is_comment(cells):
            return []
        if len(cells) != len(names):
            if len(cells) < len(names):
                fault = f"cell {cell_name(number, self._places[len(cells)])} is empty"
            else:
                fault = f"{quoted(cells[len(names)])} in cell {cell_name(number, len(self._header))} has no heading"
            raise InputError(f"there are {len(cells)} value(s) for the {len(names)} row(s) of the header: {fault}")
        return [self._value(cell, number, place) for cell, place in zip(cells, self._places)]

    def _learn(self, lines: list[str]) -> None:
        """Learn from these lines which decimal mark the table uses."""
        for line in lines:
            # Where a line has quotes, they stand around the numbers that hold the delimiter.
            cells = line.split('"')[1::2] if '"' in line else line.split(self._delimiter)
            for cell in cells:
                self._style.learn(cell.strip())

    def _each(self, read: Callable[[str, int], T], lines: list[str], first: int) -> Iterator[T]:
        """Yield what ``read`` makes of each line and its number, and put the line's place before any error."""
        for number, line in enumerate(lines, first):
            try:
                yield read(line, number)
            except InputError as error:
                raise InputError(f"{self.place}, line {number}: {error}") from None

    def _read(self, lines: list[str], first: int) -> tuple[Floats, Places | range]:
        """Return the scenarios in these lines, of which the first has the number ``first``, and the line of each."""
        self._learn(lines[:100])
        values = self._quickly(lines)
        if values is not None and len(values) == len(lines):
            return values, range(first, first + len(lines))
        if values is not None:
            return values, first + np.flatnonzero([bool(line.strip()) for line in lines])
        self._learn(lines)
        records = list(self._each(self._values, lines, first))
        values = np.array(list(chain.from_iterable(records))).reshape(-1, len(self.names))
        return values, first + np.flatnonzero(list(map(len, records)))

    def chunks(self, length: int) -> Iterator[Chunk]:
        """Yield the scenarios of ``length`` lines at a time."""
        first = self.line + 1
        while block := list(islice(self._lines, length)):
            block, labels = self._unlabelled(block, first) if self._labels else (block, {})
            values, lines = self._read(block, first)
            if len(values):
                yield Chunk(values, labels, Origin(self.place, lines=lines))
            first += len(block)
