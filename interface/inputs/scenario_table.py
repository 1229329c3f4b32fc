"""Scenarios in CSV or a workbook, read a chunk at a time."""

import re
import warnings
from collections.abc import Callable, Iterator
from itertools import chain, islice, zip_longest
from typing import NamedTuple, TypeVar

import numpy as np

from minimaxlp.base.errors import InputError, option, quoted, warn
from minimaxlp.base.files import FilePath
from minimaxlp.inputs.tables import MAX_TITLE_LINES, Header, NumberStyle, find_header, is_comment, sheets_of, split
from minimaxlp.lp.algebra.vectors import approximate
from minimaxlp.lp.rationals import parse_number
from minimaxlp.lp.solver.highs import Floats
from minimaxlp.numeric.sweeps.outcomes import LARGEST

T = TypeVar("T")

_NUMBERINGS = ("", "id", "index", "scenario", "label")
_NUMBER_START = re.compile(r"[-+−#]|[.,]?\d")
_SUMMARY = re.compile(
    r"(grand |sub-?)?(totals?|sum|summe|average|avg|mean)\b[\s.:]*(\(.*\)|(of|for|per) .*)?|.* totals?:?", re.IGNORECASE
)


class Chunk(NamedTuple):
    """A line for each scenario. ``labels`` has a list for each column of labels, if they are kept."""

    values: Floats
    labels: dict[str, list[str]]


class ScenarioTable:
    """``names`` are the header's, less the columns that only label or number the scenarios."""

    def __init__(self, path: FilePath, is_known: Callable[[str], bool], keeps_labels: bool) -> None:
        self._is_row, self._keeps_labels = is_known, keeps_labels
        self.place, header, body, lines = self._located(path)
        self.line, self._delimiter, self._style = header.line, header.delimiter, NumberStyle(header.delimiter)
        labels = self._label_columns(header, body) if self._share_known(header.names) else set()
        self._labels = {index: name or "label" for index, name in enumerate(header.names) if index in labels}
        self.names = [name for index, name in enumerate(header.names) if index not in labels]
        self._header, self._lines = header.names, chain(body, lines)
        if keeps_labels and not labels:
            warn(f"{self.place}: there is no column of labels for {option('labels')} to carry through")
        if not keeps_labels and (
            unused := [name for index, name in enumerate(header.names) if name and index in labels]
        ):
            warn(f"{self.place}, line {header.line}: these columns are not used: {', '.join(map(quoted, unused))}")

    def _located(self, path: FilePath) -> tuple[str, Header, list[str], Iterator[str]]:
        """The first sheet whose header names something of the model, else the first that has a line."""
        first = None
        for place, lines in sheets_of(path):
            head = list(islice(lines, 4 * MAX_TITLE_LINES))
            complete, nearest = find_header(enumerate(head, 1), self._share_known)
            if (header := complete or nearest) is not None:
                first = first or (place, header, head[header.line :], lines)
                if self._share_known(header.names):
                    return place, header, head[header.line :], lines
        if first is None:
            raise InputError(f"{path}: the file is empty; it needs a header with the names of rows")
        return first

    def _share_known(self, names: list[str]) -> float:
        return sum(map(self._is_row, names)) / max(len(names), 1)

    def _label_columns(self, header: Header, body: list[str]) -> set[int]:
        """An unknown column of numbers may be a misspelt row, so it is no label unless its name says so."""
        records = self._each(lambda line: split(line, header.delimiter), body, header.line + 1)
        columns = zip_longest(header.names, *(cells for cells in records if not is_comment(cells)), fillvalue="")
        return {
            index
            for index, (name, *cells) in enumerate(islice(columns, len(header.names)))
            if not self._is_row(name)
            and (name.casefold() in _NUMBERINGS or not any(_NUMBER_START.match(cell) for cell in cells))
        }

    def _without_labels(self, line: str) -> tuple[str, list[str]]:
        """The line of values, and the labels."""
        cells = split(line, self._delimiter)
        if not cells or cells == self._header or (len(cells) == 1 and is_comment(cells)):
            return "", []
        kept = [cell for index, cell in enumerate(cells) if index not in self._labels]
        if not any(kept):
            raise InputError("the scenario has a label but no values")
        if is_comment(kept):
            raise InputError(f"{quoted(kept[0])} is not a number")
        labels = [cells[index] if index < len(cells) else "" for index in self._labels]
        return self._delimiter.join(f'"{cell}"' if self._delimiter in cell else cell for cell in kept), labels

    def _unlabelled(self, lines: list[str], first: int) -> tuple[list[str], dict[str, list[str]]]:
        records = list(self._each(self._without_labels, lines, first))
        for number, (_, labels) in enumerate(records, first):
            for label in filter(_SUMMARY.fullmatch, labels):
                warn(
                    f"{self.place}, line {number}: the line labelled {quoted(label)} is solved and counted as a "
                    "scenario; if it sums up the others, remove it"
                )
        columns = zip(*(labels for _, labels in records if labels)) if self._keeps_labels else ()
        return [line for line, _ in records], {name: list(cells) for name, cells in zip(self._labels.values(), columns)}

    def _quickly(self, lines: list[str]) -> Floats | None:
        """numpy's reader, where the chunk is plain."""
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

    def _values(self, line: str) -> list[float]:
        cells, names = split(line, self._delimiter), self.names
        if not cells or cells == names or is_comment(cells):
            return []
        if len(cells) != len(names):
            raise InputError(f"there are {len(cells)} value(s) for the {len(names)} row(s) of the header")
        values = [approximate(parse_number(self._style.plain(cell))) for cell in cells]
        if max(map(abs, values)) >= LARGEST:
            raise InputError(f"a value must be below {LARGEST:g} in size")
        return values

    def _learn(self, lines: list[str]) -> None:
        for line in lines:
            for cell in line.split(self._delimiter) if '"' not in line else line.split('"')[1::2]:
                self._style.learn(cell.strip())

    def _each(self, read: Callable[[str], T], lines: list[str], first: int) -> Iterator[T]:
        for number, line in enumerate(lines, first):
            try:
                yield read(line)
            except InputError as error:
                raise InputError(f"{self.place}, line {number}: {error}") from None

    def _carefully(self, lines: list[str], first: int) -> Floats:
        self._learn(lines)
        return np.array([*chain.from_iterable(self._each(self._values, lines, first))]).reshape(-1, len(self.names))

    def chunks(self, length: int) -> Iterator[Chunk]:
        first = self.line + 1
        while block := list(islice(self._lines, length)):
            block, labels = self._unlabelled(block, first) if self._labels else (block, {})
            self._learn(block[:100])
            values = self._quickly(block)
            if len(values := self._carefully(block, first) if values is None else values):
                yield Chunk(values, labels)
            first += len(block)
