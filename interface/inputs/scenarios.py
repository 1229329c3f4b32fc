"""Scenarios a chunk at a time: from CSV, from ``.npy``, from arrays, or drawn from a box."""

import math
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from minimaxlp.inputs.scenario_table import ScenarioTable
from minimaxlp.inputs.uncertainty import Box, row_finder
from minimaxlp.lp.algebra.vectors import approximate
from minimaxlp.lp.errors import InputError, quoted, unknown_name
from minimaxlp.lp.files import FilePath
from minimaxlp.lp.formats.arrays import unmasked
from minimaxlp.lp.model import Model
from minimaxlp.lp.solver.highs import Floats
from minimaxlp.numeric.sweeps.outcomes import check_finite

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
        if is_named:
            given = np.column_stack(np.broadcast_arrays(*(unmasked(given[name]) for name in given)))
        array = unmasked(given)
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


def _from_csv(path: FilePath, model: Model) -> Scenarios:
    table = ScenarioTable(path, model)
    try:
        rows = _row_indices(model, table.names or [""])
    except InputError as error:
        raise InputError(f"{path}, line {table.line}: the header must hold names of rows, but {error}") from None
    return Scenarios(rows, lambda: table.chunks(_chunk_length(len(rows))), None)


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
