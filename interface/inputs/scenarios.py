"""Scenarios a chunk at a time: from a table, from ``.npy``, from arrays, or drawn from a box."""

import math
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import IO, Any, NamedTuple

import numpy as np

from minimaxlp.base.errors import InputError, quoted, unknown_name
from minimaxlp.base.files import FilePath, first_bytes
from minimaxlp.inputs.names import Finder
from minimaxlp.inputs.scenario_table import Chunk, ScenarioTable
from minimaxlp.inputs.uncertainty import Box
from minimaxlp.lp.algebra.vectors import approximate
from minimaxlp.lp.formats.arrays import unmasked
from minimaxlp.lp.model import Model
from minimaxlp.lp.solver.highs import Floats
from minimaxlp.numeric.sweeps.outcomes import Targets, check_finite

_COST = "cost:"
_CHUNK_NUMBERS = 2**18


class Scenarios(NamedTuple):
    """Each chunk has a column for each of ``targets``. ``total`` is None where it is not known beforehand."""

    targets: Targets
    chunks: Callable[[], Iterator[Chunk]]
    total: int | None


class _Columns:
    """What a column of scenarios may be named: a row, or ``cost:`` and a column of the model."""

    def __init__(self, model: Model) -> None:
        self._rows, self._columns = Finder("row", model.row_names, True), Finder("column", model.column_names, True)

    def target(self, name: str) -> int | None:
        if (index := self._rows.exactly(name)) is not None or not name.casefold().startswith(_COST):
            return index
        if (index := self._columns.exactly(column := name[len(_COST) :].strip())) is None:
            raise unknown_name("column", column, self._columns.names)
        return len(self._rows.names) + index

    def is_known(self, name: str) -> bool:
        return name.casefold().startswith(_COST) or self.target(name) is not None

    def targets(self, names: Sequence[str]) -> Targets:
        found: dict[int, None] = {}
        for name in names:
            if (target := self.target(name)) is None:
                raise unknown_name("row", name, self._rows.names)
            if target in found:
                raise InputError(f"row {quoted(name)} has two columns; keep one")
            found[target] = None
        return np.array(list(found), np.int32)


def _chunk_length(width: int) -> int:
    return max(_CHUNK_NUMBERS // max(width, 2), _CHUNK_NUMBERS // 128, 1)


def _check_shape(shape: tuple[int, ...], dtype: Any, width: int) -> None:
    if len(shape) != 2 or shape[1] != width:
        raise InputError(f"the scenarios have the shape {shape}, but need a column for each of the {width} row(s)")
    if dtype.kind not in "fiu":
        raise InputError(f"the scenarios must be real numbers, not {dtype}")


def _stacked(columns: list[Any]) -> Any:
    if not any(hasattr(column, "__dask_graph__") for column in columns):
        return np.column_stack(np.broadcast_arrays(*columns))
    import dask.array as da

    return da.stack(da.broadcast_arrays(*map(da.asarray, columns)), axis=1)


def from_array(model: Model, given: Any) -> tuple[Targets, Any]:
    """The targets, and an array with a column for each. A mapping or a DataFrame names them."""
    targets = np.arange(len(model.rows), dtype=np.int32)
    is_named = isinstance(given, Mapping) or any(isinstance(name, str) for name in getattr(given, "columns", ()))
    if is_named:
        targets = _Columns(model).targets([str(name) for name in given])
    try:
        array = unmasked(_stacked([unmasked(given[name]) for name in given]) if is_named else given)
        if not hasattr(array, "__dask_graph__"):
            array = np.atleast_2d(array if np.size(array) else np.empty((len(array), len(targets))))
            array = array.astype(float) if array.dtype.kind == "O" else array
    except (TypeError, ValueError) as error:
        raise InputError(f"the scenarios do not form an array of numbers: {error}") from None
    _check_shape(array.shape, array.dtype, len(targets))
    return targets, array


def frame_labels(model: Model, given: Any) -> tuple[Any, dict[str, list[str]]]:
    """A DataFrame without its columns of text, and those; or, if it has none, its index."""
    if not hasattr(given, "select_dtypes"):
        raise InputError("only a table or a DataFrame has labels to carry through; leave out labels")
    names = [name for name in given.select_dtypes(exclude="number") if not _Columns(model).is_known(str(name))]
    labels = {name: given[name] for name in names} or {given.index.name or "label": given.index}
    return given.drop(columns=names), {str(name): list(map(str, values)) for name, values in labels.items()}


def in_chunks(targets: Targets, array: Any, labels: Mapping[str, list[str]]) -> Scenarios:
    def chunks() -> Iterator[Chunk]:
        for start in range(0, len(array), length := _chunk_length(len(targets))):
            part = slice(start, start + length)
            yield Chunk(array[part], {name: texts[part] for name, texts in labels.items()})

    return Scenarios(targets, chunks, len(array))


def _draw(centre: Floats, radii: Floats, count: int, seed: int) -> Iterator[Chunk]:
    generator, length = np.random.default_rng(seed), _chunk_length(len(centre))
    for start in range(0, count, length):
        yield Chunk(centre + radii * generator.uniform(-1, 1, (min(length, count - start), len(centre))), {})


def drawn(box: Box, count: int, seed: int) -> Scenarios:
    """Uniformly and independently. The same seed gives the same scenarios."""
    data = [*zip(box.centre, box.radii), *zip((column.cost for column in box.model.columns), box.cost_radii)]
    targets = np.flatnonzero([bool(radius) for _, radius in data]).astype(np.int32)
    centre, radii = (np.array([approximate(data[target][k]) for target in targets]) for k in (0, 1))
    return Scenarios(targets, partial(_draw, centre, radii, count, seed), count)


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

    def chunks() -> Iterator[Chunk]:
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
            yield Chunk(chunk, {})

    return Scenarios(np.arange(width, dtype=np.int32), chunks, shape[0])


def _from_table(path: FilePath, model: Model, keeps_labels: bool) -> Scenarios:
    columns = _Columns(model)
    table = ScenarioTable(path, columns.is_known, keeps_labels)
    try:
        targets = columns.targets(table.names or [""])
    except InputError as error:
        raise InputError(f"{table.place}, line {table.line}: the header must hold names of rows, but {error}") from None
    return Scenarios(targets, lambda: table.chunks(_chunk_length(len(targets))), None)


def from_file(model: Model, path: FilePath, keeps_labels: bool = False) -> Scenarios:
    """The content tells the format."""
    if not first_bytes(path).startswith(b"\x93NUMPY"):
        return _from_table(path, model, keeps_labels)
    try:
        if keeps_labels:
            raise InputError("an array has no labels to carry through")
        return _from_npy(path, len(model.rows))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
