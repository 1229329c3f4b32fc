"""Scenarios a chunk at a time: from CSV, from ``.npy``, from arrays, or drawn from a box."""

import math
import os
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from minimaxlp.inputs.tables import Header, NumberStyle, find_header, split
from minimaxlp.inputs.uncertainty import Box, row_finder
from minimaxlp.lp.algebra.vectors import approximate
from minimaxlp.lp.errors import InputError, quoted, unknown_name
from minimaxlp.lp.files import FilePath, stream_lines
from minimaxlp.lp.model import Model
from minimaxlp.lp.rationals import parse_number
from minimaxlp.lp.solver.highs import Floats
from minimaxlp.numeric.sweeps.solver import LARGEST, check_finite

_CHUNK_NUMBERS = 2**18


class Scenarios(NamedTuple):
    """Each chunk has a column for each of ``rows``. ``total`` is None where it is not known beforehand."""

    rows: NDArray[np.int32]
    chunks: Callable[[], Iterator[Floats]]
    total: int | None


def _chunk_length(width: int) -> int:
    return max(_CHUNK_NUMBERS // max(width, 2), 64)


def _row_indices(model: Model, names: Sequence[str]) -> NDArray[np.int32]:
    finder, indices = row_finder(model), {}
    for name in names:
        if (index := finder.get(name, finder.get(name.casefold()))) is None:
            raise unknown_name("row", name, model.row_names)
        if index in indices:
            raise InputError(f"row {quoted(name)} has two columns; keep one")
        indices[index] = name
    return np.array(list(indices), np.int32)


def _check_shape(shape: tuple[int, ...], dtype: Any, width: int) -> None:
    if len(shape) != 2 or shape[1] != width:
        raise InputError(f"the scenarios have the shape {shape}, but need a column for each of the {width} row(s)")
    if dtype.kind not in "fiu":
        raise InputError(f"the scenarios must be real numbers, not {dtype}")


def from_array(model: Model, given: Any) -> tuple[NDArray[np.int32], Any]:
    """The rows, and an array with a column for each. A mapping or a DataFrame names its rows."""
    rows = np.arange(len(model.rows), dtype=np.int32)
    is_named = isinstance(given, Mapping) or any(isinstance(name, str) for name in getattr(given, "columns", ()))
    if is_named:
        rows = _row_indices(model, [str(name) for name in given])
    try:
        array = np.column_stack(np.broadcast_arrays(*(given[name] for name in given))) if is_named else given
        if not hasattr(array, "__dask_graph__"):
            array = np.atleast_2d(array if np.size(array) else np.empty((len(array), len(rows))))
            array = array.astype(float) if array.dtype.kind == "O" else array
    except (TypeError, ValueError) as error:
        raise InputError(f"the scenarios do not form an array of numbers: {error}") from None
    _check_shape(array.shape, array.dtype, len(rows))
    return rows, array


def in_chunks(rows: NDArray[np.int32], array: Any) -> Scenarios:
    length = _chunk_length(len(rows))
    return Scenarios(
        rows, lambda: (array[start : start + length] for start in range(0, len(array), length)), len(array)
    )


def drawn(box: Box, count: int, seed: int) -> Scenarios:
    """Uniformly and independently. The same seed gives the same scenarios."""
    rows = np.flatnonzero([bool(radius) for radius in box.radii]).astype(np.int32)
    centre, radii = (np.array([approximate(values[row]) for row in rows]) for values in (box.centre, box.radii))

    def chunks() -> Iterator[Floats]:
        generator, length = np.random.default_rng(seed), _chunk_length(len(rows))
        for start in range(0, count, length):
            yield centre + radii * generator.uniform(-1, 1, (min(length, count - start), len(rows)))

    return Scenarios(rows, chunks, count)


def _npy_header(file: IO[bytes]) -> tuple[tuple[int, ...], bool, Any]:
    try:
        is_first_version = np.lib.format.read_magic(file) == (1, 0)
        return (np.lib.format.read_array_header_1_0 if is_first_version else np.lib.format.read_array_header_2_0)(file)
    except Exception as error:  # numpy parses the header as Python, and lets any error of that through.
        raise InputError(f"the .npy header is damaged ({error})") from None


def _from_npy(path: FilePath, width: int) -> Scenarios:
    with open(path, "rb") as file:
        shape, by_columns, dtype = _npy_header(file)
        offset = file.tell()
    _check_shape(shape, dtype, width)
    if os.path.getsize(path) < offset + math.prod(shape) * dtype.itemsize:
        raise InputError("the file was cut off")

    def chunks() -> Iterator[Floats]:
        # Plain reads, as the pages of a memory map would stay in memory.
        def numbers(start: int, count: int) -> Any:
            return np.fromfile(path, dtype, count, offset=offset + start * dtype.itemsize)

        for start in range(0, shape[0], _chunk_length(width)):
            length = min(_chunk_length(width), shape[0] - start)
            if by_columns:
                chunk = np.array([numbers(column * shape[0] + start, length) for column in range(width)]).T
            else:
                chunk = numbers(start * width, length * width).reshape(length, width)
            check_finite(chunk, start, f"{path}: ")
            yield chunk

    return Scenarios(np.arange(width, dtype=np.int32), chunks, shape[0])


class _CsvBody:
    def __init__(self, path: FilePath, header: Header) -> None:
        self._path, self._header, self._style = path, header, NumberStyle(header.delimiter)

    def _quickly(self, lines: list[str]) -> Floats | None:
        """numpy's reader, where the chunk is plain."""
        delimiter = self._header.delimiter
        if self._style.mark == "," and delimiter != "," and not any("." in line for line in lines):
            lines = [line.replace(",", ".") for line in lines]
        elif self._style.mark != ".":
            return None
        try:
            with warnings.catch_warnings(action="ignore"):
                chunk = np.loadtxt(lines, delimiter=delimiter, comments=None, ndmin=2)
        except ValueError:
            return None
        return chunk if chunk.shape[1] == len(self._header.names) and (np.abs(chunk) < LARGEST).all() else None

    def _values(self, line: str) -> list[float]:
        cells, names = split(line, self._header.delimiter), self._header.names
        if not cells or cells == names or cells[0].startswith("#"):
            return []
        if len(cells) != len(names):
            raise InputError(f"there are {len(cells)} value(s) for the {len(names)} row(s) of the header")
        values = [approximate(parse_number(self._style.plain(cell))) for cell in cells]
        if max(map(abs, values)) >= LARGEST:
            raise InputError(f"a right-hand side must be below {LARGEST:g} in size")
        return values

    def _learn(self, lines: list[str]) -> None:
        for line in lines:
            for cell in line.split(self._header.delimiter) if '"' not in line else line.split('"')[1::2]:
                self._style.learn(cell.strip())

    def _carefully(self, lines: list[str], first: int) -> Floats:
        self._learn(lines)
        found = []
        for number, line in enumerate(lines, first):
            try:
                found += self._values(line)
            except InputError as error:
                raise InputError(f"{self._path}, line {number}: {error}") from None
        return np.array(found).reshape(-1, len(self._header.names))

    def chunks(self, lines: Iterator[str]) -> Iterator[Floats]:
        first = self._header.line + 1
        while block := list(islice(lines, _chunk_length(len(self._header.names)))):
            self._learn(block[:100])
            chunk = self._quickly(block)
            yield self._carefully(block, first) if chunk is None else chunk
            first += len(block)


def _from_csv(path: FilePath, model: Model) -> Scenarios:
    finder, lines = row_finder(model), stream_lines(path)

    def score(names: list[str]) -> float:
        known = sum(name in finder or name.casefold() in finder for name in names)
        return known / max(len(names), 1)

    header, nearest = find_header(enumerate(lines, 1), score)
    if (line := header or nearest) is None:
        raise InputError(f"{path}: the file is empty; it needs a header with the names of rows")
    try:
        rows = _row_indices(model, line.names or [""])
    except InputError as error:
        raise InputError(f"{path}, line {line.line}: the header must hold names of rows, but {error}") from None
    return Scenarios(rows, lambda: _CsvBody(path, line).chunks(lines), None)


def from_file(model: Model, path: FilePath) -> Scenarios:
    """The content tells the format."""
    if os.path.isfile(path) and os.access(path, os.R_OK):
        with open(path, "rb") as file:
            is_npy = file.read(6) == b"\x93NUMPY"
        try:
            if is_npy:
                return _from_npy(path, len(model.rows))
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
    return _from_csv(path, model)
