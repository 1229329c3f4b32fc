"""Scenarios in CSV, read a chunk at a time."""

import re
import warnings
from collections.abc import Callable, Iterator
from itertools import chain, islice, zip_longest
from typing import TypeVar

import numpy as np

from minimaxlp.inputs.tables import MAX_TITLE_LINES, Header, NumberStyle, find_header, is_comment, split
from minimaxlp.inputs.uncertainty import row_finder
from minimaxlp.lp.algebra.vectors import approximate
from minimaxlp.lp.errors import InputError, quoted, warn
from minimaxlp.lp.files import FilePath, stream_lines
from minimaxlp.lp.model import Model
from minimaxlp.lp.rationals import parse_number
from minimaxlp.lp.solver.highs import Floats
from minimaxlp.numeric.sweeps.outcomes import LARGEST

T = TypeVar("T")

_NUMBERINGS = ("", "id", "index", "scenario")
_NUMBER_START = re.compile(r"[-+−#]|[.,]?\d")


class ScenarioTable:
    """``names`` are the header's, less the columns that only label or number the scenarios."""

    def __init__(self, path: FilePath, model: Model) -> None:
        self._path, self._finder, lines = path, row_finder(model), stream_lines(path)
        head = list(islice(lines, 4 * MAX_TITLE_LINES))
        complete, nearest = find_header(enumerate(head, 1), self._share_known)
        if (header := complete or nearest) is None:
            raise InputError(f"{path}: the file is empty; it needs a header with the names of rows")
        self.line, self._delimiter, self._style = header.line, header.delimiter, NumberStyle(header.delimiter)
        self._labels = self._label_columns(header, head[header.line :]) if self._share_known(header.names) else set()
        self.names = [name for index, name in enumerate(header.names) if index not in self._labels]
        self._lines: Iterator[str] = chain(head[header.line :], lines)
        if unused := [name for index, name in enumerate(header.names) if name and index in self._labels]:
            warn(f"{path}, line {header.line}: these columns are not used: {', '.join(map(quoted, unused))}")

    def _is_row(self, name: str) -> bool:
        return name in self._finder or name.casefold() in self._finder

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

    def _without_labels(self, line: str) -> str:
        cells = split(line, self._delimiter)
        if not cells or (len(cells) == 1 and is_comment(cells)):
            return ""
        kept = [cell for index, cell in enumerate(cells) if index not in self._labels]
        if not any(kept):
            raise InputError("the scenario has a label but no values")
        return self._delimiter.join(f'"{cell}"' if self._delimiter in cell else cell for cell in kept)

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
            raise InputError(f"a right-hand side must be below {LARGEST:g} in size")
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
                raise InputError(f"{self._path}, line {number}: {error}") from None

    def _carefully(self, lines: list[str], first: int) -> Floats:
        self._learn(lines)
        return np.array([*chain.from_iterable(self._each(self._values, lines, first))]).reshape(-1, len(self.names))

    def chunks(self, length: int) -> Iterator[Floats]:
        first = self.line + 1
        while block := list(islice(self._lines, length)):
            if self._labels:
                block = list(self._each(self._without_labels, block, first))
            self._learn(block[:100])
            chunk = self._quickly(block)
            yield self._carefully(block, first) if chunk is None else chunk
            first += len(block)
