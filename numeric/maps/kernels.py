"""One output of a map as a function of arrays of the parameters.

For each point, a kernel finds the cell of the ``Grid``, takes the first of its candidate regions whose conditions hold,
and evaluates that region's forms. A point in no region gets NaN. With numba those steps are one compiled loop, and with
numpy they work on blocks of points. The exact backends use no grid, and test each region in integers.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np
from flint import fmpq
from numpy.typing import DTypeLike, NDArray

from minimaxlp.base.errors import InputError
from minimaxlp.base.labels import in_one_order
from minimaxlp.lp.affine import integer_scaled, value_at
from minimaxlp.lp.algebra.floats import Floats, Places
from minimaxlp.lp.algebra.vectors import exact, fraction
from minimaxlp.lp.formats.arrays import unmasked
from minimaxlp.numeric.kernels import precise
from minimaxlp.numeric.kernels.broadcasting import in_threads, is_dask, real_operand, result_type
from minimaxlp.numeric.kernels.compiling import function
from minimaxlp.numeric.maps.tables import TOLERANCE, Grid, MapSource

_BLOCK_NUMBERS = 2**16  # A block of points is chosen so that its arrays have about so many entries, and stay in cache.


def _source_of_search(parameters: range) -> list[str]:
    """Return the lines of Python that set ``found`` to the region of the point ``t1, t2, ...``, or to the last row."""
    lines = ["cell = 0"]
    for k in reversed(parameters):
        digit = f"int(min(max(0.0, (t{k} - low[{k - 1}]) * density[{k - 1}]), side - 1))"
        # NaN is not equal to itself, so it goes to the first cell, where it fails every test.
        lines.append(f"cell = cell * side + {digit} * (t{k} == t{k})")
    terms = ["tests[test, 0]", *(f"tests[test, {k}] * t{k}" for k in parameters)]
    value = " + ".join(terms)
    size = " + ".join(f"abs({term})" for term in terms)
    # An unsigned index spares numba the test for a negative one.
    return [
        *lines,
        "found = len(table) - 1",
        "for entry in range(np.uint32(starts[cell]), np.uint32(starts[cell + 1])):",
        "    region, holds = np.uint32(candidates[entry]), True",
        "    for test in range(np.uint32(firsts[region]), np.uint32(firsts[region + 1])):",
        f"        holds &= {value} + {TOLERANCE} * ({size}) >= 0",
        "    if holds:",
        "        found = np.int64(region)",
        "        break",
    ]


@cache
def _compiled_loop(count: int, is_objective: bool) -> Callable[..., None]:
    """Compile the loop over points for so many parameters. Its sums are written out, to keep a point in registers.

    It takes the array of results, the output's table, the fields of the grid, and an array for each parameter.
    """
    import numba

    parameters = range(1, count + 1)

    def form(place: int | str) -> str:
        return " + ".join([f"table[found, 0, {place}]", *(f"table[found, {k}, {place}] * t{k}" for k in parameters)])

    body = [*(f"t{k} = a{k}[i]" for k in parameters), *_source_of_search(parameters)]
    if is_objective:
        products = [f"({form(0)})", *(f"({form(k)}) * t{k}" for k in parameters)]
        body.append(f"out[i, 0] = {' + '.join(products)}")
    else:
        body += ["for j in range(out.shape[1]):", f"    out[i, j] = {form('j')}"]
    arguments = ["out", "table", *Grid._fields, *(f"a{k}" for k in parameters)]
    loop = function(arguments, ["for i in range(len(out)):", *(f"    {line}" for line in body)], {"np": np})
    return numba.njit(nogil=True, error_model="numpy")(loop)


class _Vectorised:
    """The steps of ``_compiled_loop`` in numpy, called with the same arguments."""

    def __init__(self, grid: Grid, is_objective: bool) -> None:
        self._grid = grid
        self._is_objective = is_objective
        # Every region gets equally many tests, as the form 0, which always holds, fills up the shorter lists.
        counts = np.diff(grid.firsts)
        self._tests = np.zeros((len(counts), counts.max(initial=0), grid.tests.shape[1]))
        self._tests[np.arange(self._tests.shape[1]) < counts[:, None]] = grid.tests

    def _regions(self, points: Floats) -> Places:
        """Return the region of each point ``(1, t)``, or -1.

        All points try their cell's first candidate, then the rest try their second, and so on.
        """
        grid = self._grid
        digits = np.nan_to_num((points[:, 1:] - grid.low) * grid.density).clip(0, grid.side - 1).astype(int)
        cells = digits @ grid.side ** np.arange(len(grid.low))
        entries, ends = grid.starts[cells], grid.starts[cells + 1]
        found = np.full(len(points), -1)
        pending = np.flatnonzero(entries < ends)
        while len(pending):
            regions = grid.candidates[entries[pending]]
            tests = self._tests[regions]
            columns = points[pending][:, :, None]
            holds = (tests @ columns + TOLERANCE * (np.abs(tests) @ np.abs(columns)) >= 0).all(axis=(1, 2))
            found[pending[holds]] = regions[holds]
            entries[pending] += 1
            pending = pending[~holds & (entries[pending] < ends[pending])]
        return found

    def __call__(self, out: Floats, table: Floats, *grid_and_parameters: Floats) -> None:
        points = np.column_stack([np.ones(len(out)), *grid_and_parameters[len(self._grid) :]])
        with np.errstate(all="ignore"):
            values = points[:, None, :] @ table[self._regions(points)]
            if self._is_objective:
                values = values @ points[:, :, None]
            out[...] = values[:, 0]


class MapKernel:
    """The output ``name`` of a map as a function, which takes the parameters by keyword.

    It broadcasts its arguments, takes ``out=``, and keeps Dask arrays lazy. An output that is a vector, such as x, adds
    a last axis to the result.
    """

    def __init__(self, source: MapSource, name: str, backend: str) -> None:
        """Make the tables and the loop, if the backend works in floats."""
        self._source = source
        self._name = name
        self.backend = backend
        self.arguments = tuple(source.parameters)
        self._output_shape = () if name in ("objective", "region") else (source.width(name),)
        self._is_float = backend in ("numba", "numpy")
        if self._is_float:
            self._table = source.table(name)
            self._grid = source.fine_grid
            if backend == "numba":
                self._loop = _compiled_loop(len(self.arguments), name == "objective")
            else:
                self._loop = _Vectorised(self._grid, name == "objective")

    def __repr__(self) -> str:
        return f"<{self.backend} kernel({', '.join(self.arguments)})>"

    def __reduce__(self) -> tuple[object, ...]:
        return MapKernel, (self._source, self._name, self.backend)

    def __call__(self, /, *, out: Any = None, **arguments: Any) -> Any:
        """Return the output at each point. The arguments are numbers or arrays of any kind that numpy can read."""
        if arguments.keys() != set(self.arguments):
            raise InputError(
                f"this kernel takes {', '.join(self.arguments)}, but was given {', '.join(arguments) or 'nothing'}"
            )
        arguments = in_one_order(arguments)
        as_operand = real_operand if self._is_float else precise.as_objects
        operands = [as_operand(arguments[name]) for name in self.arguments]
        dtype = result_type(operands) if self._is_float else object
        if any(map(is_dask, operands)):
            return self._lazily(operands, out, dtype)
        try:
            shape = np.broadcast_shapes(*map(np.shape, operands)) + self._output_shape
        except ValueError as error:
            raise InputError(f"the kernel's arguments do not fit together: {error}") from None
        if out is None:
            # The empty index turns an array without axes into a number, and leaves any other as it is.
            return self._of_arrays(*operands, dtype_wanted=dtype)[()]
        if not isinstance(out, np.ndarray) or out.shape != shape or out.dtype.kind not in "fO":
            raise InputError(f"out must be a numpy array of floats with the shape {shape}")
        out[...] = self._of_arrays(*operands, dtype_wanted=out.dtype if self._is_float else object)
        return out

    def _of_arrays(self, *operands: Any, dtype_wanted: DTypeLike) -> NDArray[Any]:
        """Return the output for operands that are in memory. Floats are computed in doubles, and then converted."""
        arrays = np.broadcast_arrays(*map(unmasked, operands))
        columns = [array.reshape(-1) for array in arrays]
        width = math.prod(self._output_shape)
        result = np.empty((arrays[0].size, width), np.float64 if self._is_float else object)
        length = _BLOCK_NUMBERS if self.backend == "numba" else _BLOCK_NUMBERS // (width + 10) + 1

        def work(start: int, stop: int) -> None:
            for first in range(start, stop, length):
                block = slice(first, min(first + length, stop))
                parameters = [np.array(column[block], np.float64) for column in columns]
                self._loop(result[block], self._table, *self._grid, *parameters)

        if self._is_float:
            in_threads(work, len(result))
        else:
            for index, point in enumerate(zip(*columns)):
                result[index] = precise.evaluated(self._exactly, point, self.backend)
        return result.reshape(arrays[0].shape + self._output_shape).astype(dtype_wanted, copy=False)

    def _exactly(self, parameters: Sequence[fmpq]) -> Sequence[fmpq | float]:
        """Return the list of the output's exact values at one point, or of NaN if no region holds the point."""
        source = self._source
        point = [Fraction(1), *map(fraction, parameters)]
        integers = integer_scaled(point)
        index = next((k for k, piece in enumerate(source.pieces) if piece.contains(integers)), None)
        if index is None:
            return [math.nan] * math.prod(self._output_shape)
        forms = source.forms(self._name, index)
        values = [Fraction(value_at(forms.get(place, ()), point)) for place in range(source.width(self._name))]
        if self._name == "objective":
            values = [value_at(values, point)]
        return list(map(exact, values))

    def _lazily(self, operands: list[Any], out: object, dtype: DTypeLike) -> Any:
        """Return a Dask array that applies this kernel to each chunk of the operands."""
        import dask.array as da

        if out is not None:
            raise InputError("out cannot be used with Dask arrays, whose result is lazy")
        arrays = da.broadcast_arrays(*map(da.asarray, operands))
        axes = tuple(range(arrays[0].ndim))
        new_axes = dict(enumerate(self._output_shape, len(axes)))
        # Dask takes each array followed by the labels of its axes.
        labelled = [item for array in arrays for item in (array, axes)]
        meta = np.empty((0,) * (len(axes) + len(new_axes)), dtype)
        return da.blockwise(
            self._of_arrays, (*axes, *new_axes), *labelled, new_axes=new_axes, meta=meta, dtype_wanted=dtype
        )
