"""Scenarios a chunk at a time: from a table, from ``.npy``, from arrays, or drawn from a box.

A scenario is a line of floats, and each column replaces one number of the model, its target. A target is the index of a
row for a right-hand side, and the number of rows plus the index of a column for a cost. The model's
parameters are numbered after its costs, and the scenarios' probabilities have the target ``PROBABILITY``.
"""

import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from typing import IO, Any, NamedTuple

import numpy as np

from minimaxlp.base.errors import InputError, quoted, unknown_name, warn
from minimaxlp.base.files import FilePath, first_bytes
from minimaxlp.base.labels import in_one_order, is_frame, is_series, label_text, labels_of
from minimaxlp.inputs.bounds import with_named_bounds
from minimaxlp.inputs.directions import warn_of_turned_rows
from minimaxlp.inputs.disguises import warn_of_ranges, warn_of_split_ranges
from minimaxlp.inputs.names import Finder, is_about_bounds
from minimaxlp.inputs.scenario_table import (
    COST_PREFIX,
    Chunk,
    ScenarioTable,
    is_label,
    warn_of_summaries,
    warn_of_unused,
)
from minimaxlp.inputs.settings import has_implicit_parameters
from minimaxlp.inputs.tables import sheets_of
from minimaxlp.inputs.workbooks import frame_text
from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.lp.algebra.vectors import approximate
from minimaxlp.lp.bounds import nameable_bounds
from minimaxlp.lp.formats.arrays import unmasked
from minimaxlp.lp.model import ZERO, Model
from minimaxlp.lp.uncertain import Box
from minimaxlp.numeric.sweeps.outcomes import Targets, check_finite
from minimaxlp.numeric.sweeps.spool import Spool
from minimaxlp.numeric.sweeps.study import Origin

PROBABILITY = -1

_CHUNK_NUMBERS = 2**18
_SAMPLE_LINES = 200  # So many lines tell a column of labels, as in a file, and the sign of a column of numbers.


class Scenarios(NamedTuple):
    """A source of scenarios.

    Each chunk has a column for each of ``targets``, and ``total`` is None where the number of scenarios is not known
    beforehand.
    """

    targets: Targets
    chunks: Callable[[], Iterator[Chunk]]
    total: int | None


class _Columns:
    """The headings that a column of scenarios may have: a row, a bound, a parameter, a cost, or "probability"."""

    def __init__(self, model: Model) -> None:
        self._rows = Finder("row", model.row_names, is_lenient=True)
        self._columns = Finder("column", model.column_names, is_lenient=True)
        self._parameters = Finder("parameter", list(model.parameters), is_lenient=True)
        self._model = model

    @cached_property
    def _bounds(self) -> Finder:
        return Finder("bound", list(nameable_bounds(self._model)), True)

    def _is_parameter_first(self, name: str, row: int, parameter: int) -> bool:
        """Return whether a heading that fits both a row and a parameter, as case is ignored, means the parameter.

        The exact spelling decides. But Pyomo's parameters never take a heading from a row.
        """
        is_exact = name == self._parameters.names[parameter] != self._rows.names[row]
        return is_exact and not has_implicit_parameters(self._model)

    def target(self, name: str) -> int | None:
        """Return the target of a heading, or None if it names nothing. An unknown name after ``cost:`` is an error."""
        row, parameter = self._rows.exactly(name), self._parameters.exactly(name)
        if parameter is not None and (row is None or self._is_parameter_first(name, row, parameter)):
            return len(self._rows.names) + len(self._columns.names) + parameter
        if row is None and name.casefold() == "probability":
            return PROBABILITY
        if row is not None or not name.casefold().startswith(COST_PREFIX):
            return row
        column = name[len(COST_PREFIX) :].strip()
        if (index := self._columns.exactly(column)) is None:
            raise unknown_name("column", column, self._columns.names)
        return len(self._rows.names) + index

    def is_known(self, name: str) -> bool:
        """Return whether a heading has a target, or names a bound that can become a row."""
        try:
            return self.target(name) is not None or (is_about_bounds(name) and self._bounds.exactly(name) is not None)
        except InputError:
            return False

    def targets(self, names: Sequence[str]) -> Targets:
        """Return the target of each heading, after refusing one that is unknown or stands twice."""
        found: dict[int, None] = {}
        kind = "row or parameter" if self._parameters.names else "row"
        for name in names:
            if (target := self.target(name)) is None:
                unknown = unknown_name(kind, name, [*self._rows.names, *self._parameters.names])
                raise InputError(f"{unknown} (if that column only labels the scenarios, head it 'label')")
            if target in found:
                raise InputError(f"{kind} {quoted(name)} has two columns; keep one")
            if (
                0 <= target < len(self._rows.names)
                and name != self._rows.names[target]
                and name in self._parameters.names
            ):
                warn(
                    f"the heading {quoted(name)} is taken for the row {quoted(self._rows.names[target])}, and not for "
                    "the parameter; rename one of them to give the parameter"
                )
            found[target] = None
        return np.array(list(found), np.int32)


def _warn_of_meanings(model: Model, targets: Targets, sample: Floats | None, are_named: bool) -> None:
    """Warn where the scenarios may give other numbers than the right-hand sides as the model holds them.

    ``sample`` has the first scenarios, if they are at hand. Negative values for a negative right-hand side show that
    the user knows how it is held. So does an array for all rows, unless its values have the other sign.
    """
    places = {target: place for place, target in enumerate(targets.tolist()) if 0 <= target < len(model.rows)}
    is_positive = (sample > 0).mean(axis=0) >= 0.5 if sample is not None and len(sample) else None
    doubtful = []
    for i, place in places.items():
        if is_positive is not None and model.rows[i].rhs < 0:
            if is_positive[place]:
                doubtful.append(i)
        elif are_named:
            doubtful.append(i)
    warn_of_turned_rows(model, doubtful, "A scenario gives the right-hand side as it is held")
    if are_named:
        warn_of_ranges(model, places, "a scenario gives")
        warn_of_split_ranges(model, places, places)


def _checked(model: Model, scenarios: Scenarios, are_named: bool) -> Scenarios:
    """Return the same scenarios, which give the warnings of ``_warn_of_meanings`` as their first chunk is read."""

    def chunks() -> Iterator[Chunk]:
        for number, chunk in enumerate(scenarios.chunks()):
            if number == 0:
                _warn_of_meanings(model, scenarios.targets, chunk.values[:_SAMPLE_LINES], are_named)
            yield chunk

    return scenarios._replace(chunks=chunks)


def _chunk_length(width: int) -> int:
    """Return how many scenarios make a chunk: about 2 MiB of floats, but no fewer than 2,048 lines."""
    return max(_CHUNK_NUMBERS // max(width, 2), _CHUNK_NUMBERS // 128, 1)


def _check_shape(shape: tuple[int, ...], dtype: np.dtype[Any], width: int) -> None:
    if len(shape) != 2 or shape[1] != width:
        raise InputError(f"the scenarios have the shape {shape}, but need a column for each of the {width} row(s)")
    if dtype.kind not in "fiu":
        raise InputError(f"the scenarios must be real numbers, not {dtype}")


def _stacked(columns: list[Any]) -> Any:
    """Return the columns side by side, with a single number repeated.

    With a Dask array among them, the result is lazy.
    """
    if not any(hasattr(column, "__dask_graph__") for column in columns):
        return np.column_stack(np.broadcast_arrays(*columns))
    import dask.array as da

    return da.stack(da.broadcast_arrays(*map(da.asarray, columns)), axis=1)


def target_names(model: Model, targets: Targets) -> list[str]:
    """Return a name for each target that tells its kind, such as ``b:flour``, ``cost:bread`` or ``parameter:gas``."""
    kinds = {"b:": model.row_names, COST_PREFIX: model.column_names, "parameter:": model.parameters}
    names = [prefix + name for prefix, of_kind in kinds.items() for name in of_kind]
    return ["probability" if target == PROBABILITY else names[target] for target in targets.tolist()]


def _with_bounds(model: Model, headings: Iterable[str]) -> Model:
    """Return the model with a row for each bound among the headings. A heading is a name, and never a pattern."""
    return with_named_bounds(model, filter(_Columns(model).is_known, headings), is_lenient=True, gives_values=True)


def with_scenario_bounds(model: Model, given: Any) -> Model:
    """Return the model with a row for each bound that a mapping, a DataFrame or a Series names."""
    return _with_bounds(model, map(label_text, given.keys())) if hasattr(given, "keys") else model


def from_array(model: Model, given: Any) -> tuple[Targets, Any]:
    """Return the targets, and an array of numpy or Dask with a column for each.

    A mapping or a DataFrame names its targets. Any other array has a column for every row.
    """
    targets = np.arange(len(model.rows), dtype=np.int32)
    is_named = isinstance(given, Mapping) or (is_frame(given) and labels_of(given.columns, model.row_names))
    if is_named:
        targets = _Columns(model).targets([label_text(name) for name in given])
    try:
        array = unmasked(_stacked([unmasked(given[name]) for name in given]) if is_named else given)
        if not hasattr(array, "__dask_graph__"):
            array = np.atleast_2d(array if np.size(array) else np.empty((len(array), len(targets))))
            array = array.astype(float) if array.dtype.kind == "O" else array
    except (TypeError, ValueError) as error:
        raise InputError(f"the scenarios do not form an array of numbers: {error}") from None
    _check_shape(array.shape, array.dtype, len(targets))
    sample = array[:_SAMPLE_LINES] if isinstance(array, np.ndarray) else None
    _warn_of_meanings(model, targets, sample, bool(is_named))
    return targets, array


class Labelled(NamedTuple):
    """Scenarios from pandas: the columns of data, the columns of labels as text, and the index."""

    data: Any
    labels: dict[str, list[str]]
    line_index: Any


def _frame_of(given: Any) -> Any:
    """Return scenarios from pandas as one DataFrame, and None for anything else.

    A Series is one scenario, and a mapping of Series has a scenario for each label.
    """
    if is_series(given):
        return given.to_frame().T.infer_objects()
    series = [value for value in given.values() if is_series(value)] if isinstance(given, Mapping) else []
    if not series:
        return given if is_frame(given) else None
    frame = series[0].to_frame().iloc[:, :0]
    try:
        for name, value in in_one_order(dict(given)).items():
            frame[name] = value.array if is_series(value) else value
    except ValueError as error:
        raise InputError(f"the scenarios do not form a table: {error}") from None
    return frame


def without_labels(model: Model, given: Any, keeps_labels: bool) -> Labelled:
    """Part the data of a DataFrame from its columns of labels, which are told apart as those of a file are.

    If no column holds labels, the index does. Anything that is not from pandas is all data.
    """
    frame = _frame_of(given)
    if frame is None:
        if keeps_labels:
            raise InputError("only a table or a DataFrame has labels to carry through; leave out labels")
        return Labelled(given, {}, None)
    columns = _Columns(model)
    labels = {}
    is_data = [True] * frame.shape[1]
    for place, heading in enumerate(labels_of(frame.columns, model.row_names) or ()):
        column = frame.iloc[:, place]
        if not columns.is_known(heading) and is_label(heading, map(str, column.dropna().head(_SAMPLE_LINES))):
            labels[heading] = list(map(str, column))
            is_data[place] = False
    for texts in labels.values():
        warn_of_summaries("the DataFrame", texts)
    if frame.index.dtype.kind == "O":
        warn_of_summaries("the DataFrame", map(str, frame.index))
    data = frame.loc[:, is_data]
    if labels_of(data.columns, model.row_names) and any(dtype.kind not in "fiu" for dtype in data.dtypes):
        # Numbers that pandas left as text, such as 1,5, are read as in a file.
        table = ScenarioTable([frame_text(data)], "the DataFrame", columns.is_known, False)
        values = np.vstack([np.empty((0, len(table.names))), *(chunk.values for chunk in table.chunks(len(data)))])
        if len(values) != len(data):
            raise InputError("a line of the DataFrame holds no scenario; drop it")
        data = dict(zip(table.names, values.T))
    if not keeps_labels:
        warn_of_unused("the DataFrame", list(labels))
        return Labelled(data, {}, frame.index)
    return Labelled(data, labels or {str(frame.index.name or "label"): list(map(str, frame.index))}, frame.index)


def counted(scenarios: Scenarios) -> Scenarios:
    """Return the scenarios with their ``total``. Those of a table are read for that, and kept in a temporary file."""
    if scenarios.total is not None:
        return scenarios
    chunks = Spool(scenarios.chunks())
    return Scenarios(scenarios.targets, chunks.__iter__, sum(len(chunk.values) for chunk in chunks))


def in_chunks(targets: Targets, array: Any, labels: Mapping[str, list[str]]) -> Scenarios:
    """Return the lines of an array, with their labels, as a source of scenarios."""

    def chunks() -> Iterator[Chunk]:
        length = _chunk_length(len(targets))
        for start in range(0, len(array), length):
            part = slice(start, start + length)
            yield Chunk(array[part], {name: texts[part] for name, texts in labels.items()}, Origin(first=start))

    # A Dask array may not know its length.
    return Scenarios(targets, chunks, array.shape[0] if isinstance(array.shape[0], int) else None)


def _draw(centre: Floats, radii: Floats, count: int, seed: int) -> Iterator[Chunk]:
    generator = np.random.default_rng(seed)
    length = _chunk_length(len(centre))
    for start in range(0, count, length):
        values = centre + radii * generator.uniform(-1, 1, (min(length, count - start), len(centre)))
        yield Chunk(values, {}, Origin("the samples", start))


def drawn(box: Box, count: int, seed: int) -> Scenarios:
    """Return scenarios whose numbers are uniform in the box and independent. The same seed gives the same scenarios."""
    all_centres = [*box.centre, *(column.cost for column in box.model.columns)]
    all_radii = [*box.radii, *box.cost_radii]
    is_target = [bool(radius) for radius in all_radii]
    for name in box.own.parameters if box.named else ():
        interval = box.named.get(name)
        is_target.append(interval is not None)
        all_centres.append(interval.centre if interval else ZERO)
        all_radii.append(interval.radius if interval else ZERO)
    targets = np.flatnonzero(is_target).astype(np.int32)
    centre = np.array([approximate(all_centres[target]) for target in targets])
    radii = np.array([approximate(all_radii[target]) for target in targets])
    return Scenarios(targets, partial(_draw, centre, radii, count, seed), count)


def _npy_header(file: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    """Read the header of a ``.npy`` file, and return the shape, whether it is stored by columns, and the type."""
    try:
        if np.lib.format.read_magic(file) == (1, 0):
            return np.lib.format.read_array_header_1_0(file)
        return np.lib.format.read_array_header_2_0(file)
    except Exception as error:  # numpy parses the header as Python, and lets any error of that through.
        raise InputError(f"the .npy header is damaged ({error})") from None


def _from_npy(path: FilePath, width: int) -> Scenarios:
    """Return the lines of a ``.npy`` file, which has a column for each of the ``width`` rows of the model."""
    with open(path, "rb") as file:
        shape, by_columns, dtype = _npy_header(file)
        offset = file.tell()
    _check_shape(shape, dtype, width)
    if os.path.getsize(path) < offset + math.prod(shape) * dtype.itemsize:
        raise InputError("the file was cut off")

    def chunks() -> Iterator[Chunk]:
        """Yield the lines a chunk at a time, whether the file stores them by lines or by columns."""

        # The file is read piece by piece, as the pages of a memory map would stay in memory.
        def numbers(start: int, count: int) -> Any:
            return np.fromfile(path, dtype, count, offset=offset + start * dtype.itemsize)

        for start in range(0, shape[0], _chunk_length(width)):
            length = min(_chunk_length(width), shape[0] - start)
            if by_columns:
                chunk = np.array([numbers(column * shape[0] + start, length) for column in range(width)]).T
            else:
                chunk = numbers(start * width, length * width).reshape(length, width)
            check_finite(chunk, start, f"{path}: ")
            yield Chunk(chunk, {}, Origin(str(path), start))

    return Scenarios(np.arange(width, dtype=np.int32), chunks, shape[0])


def _from_table(path: FilePath, model: Model, keeps_labels: bool) -> tuple[Model, Scenarios]:
    """Return the model with a row for each bound in the header, and the scenarios of a CSV file or a workbook."""
    table = ScenarioTable(sheets_of(path), str(path), _Columns(model).is_known, keeps_labels)
    model = _with_bounds(model, table.names)
    try:
        targets = _Columns(model).targets(table.names or [""])
    except InputError as error:
        raise InputError(f"{table.place}, line {table.line}: the header must hold names of rows, but {error}") from None
    scenarios = Scenarios(targets, lambda: table.chunks(_chunk_length(len(targets))), None)
    return model, _checked(model, scenarios, are_named=True)


def from_file(model: Model, path: FilePath, keeps_labels: bool = False) -> tuple[Model, Scenarios]:
    """Return the model with a row for each bound in the header, and the scenarios. The content tells the format."""
    if not first_bytes(path).startswith(b"\x93NUMPY"):
        return _from_table(path, model, keeps_labels)
    try:
        if keeps_labels:
            raise InputError("an array has no labels to carry through")
        return model, _checked(model, _from_npy(path, len(model.rows)), are_named=False)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
