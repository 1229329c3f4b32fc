"""A map's formulas as a function of arrays."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np
from flint import fmpq

from minimaxlp.base.errors import InputError
from minimaxlp.base.labels import in_one_order
from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.lp.algebra.vectors import exact, fraction
from minimaxlp.lp.formats.arrays import unmasked
from minimaxlp.lp.regions.polytopes import inner, integer_scaled
from minimaxlp.numeric.kernels import precise
from minimaxlp.numeric.kernels.broadcasting import in_threads, is_dask, real_operand, result_type
from minimaxlp.numeric.kernels.compiling import function
from minimaxlp.numeric.maps.tables import SLACK, Grid, MapSource

_BLOCK_NUMBERS = 2**16


@cache
def _fused(count: int, is_objective: bool) -> Callable[..., None]:
    """The loop for so many parameters, which it keeps in registers."""
    import numba

    def across(k: int) -> str:
        return f"(t{k} - low[{k - 1}]) * density[{k - 1}]"

    places = range(1, count + 1)
    terms = ["tests[test, 0]", *(f"tests[test, {k}] * t{k}" for k in places)]
    value = " + ".join(["table[found, 0, j]", *(f"table[found, {k}, j] * t{k}" for k in places)])
    quadratic = " + ".join(f"({value.replace('j', str(j))})" + f" * t{j}" * bool(j) for j in range(count + 1))
    body = [
        *(f"t{k} = a{k}[i]" for k in places),
        "cell = 0",
        *(f"cell = cell * side + int(min(max(0.0, {across(k)}), side - 1)) * (t{k} == t{k})" for k in reversed(places)),
        "found = len(table) - 1",
        "for entry in range(np.uint32(starts[cell]), np.uint32(starts[cell + 1])):",
        "    region, holds = np.uint32(candidates[entry]), True",
        "    for test in range(np.uint32(firsts[region]), np.uint32(firsts[region + 1])):",
        f"        holds &= {' + '.join(terms)} + {SLACK} * ({' + '.join(f'abs({term})' for term in terms)}) >= 0",
        "    if holds:",
        "        found = np.int64(region)",
        "        break",
        *(
            [f"out[i, 0] = {quadratic}"]
            if is_objective
            else ["for j in range(out.shape[1]):", f"    out[i, j] = {value}"]
        ),
    ]
    arguments = ["out", "table", *Grid._fields, *(f"a{k}" for k in places)]
    loop = function(arguments, ["for i in range(len(out)):", *(f"    {line}" for line in body)], {"np": np})
    return numba.njit(nogil=True, error_model="numpy")(loop)


class _Vectorised:
    """The same steps for numpy: all points try their first candidate, then the rest their second, and so on."""

    def __init__(self, grid: Grid, is_objective: bool) -> None:
        self._grid, self._is_objective, counts = grid, is_objective, np.diff(grid.firsts)
        self._tests = np.zeros((len(counts), counts.max(initial=0), grid.tests.shape[1]))
        self._tests[np.arange(self._tests.shape[1]) < counts[:, None]] = grid.tests

    def _regions(self, points: Floats) -> Any:
        low, density, side, starts, candidates, *_ = self._grid
        cells = np.nan_to_num((points[:, 1:] - low) * density).clip(0, side - 1).astype(int) @ side ** np.arange(
            len(low)
        )
        found, entries, ends = np.full(len(points), -1), starts[cells], starts[cells + 1]
        pending = np.flatnonzero(entries < ends)
        while len(pending):
            regions, own = candidates[entries[pending]], points[pending][:, :, None]
            tests = self._tests[regions]
            holds = (tests @ own + SLACK * (np.abs(tests) @ np.abs(own)) >= 0).all(axis=(1, 2))
            found[pending[holds]] = regions[holds]
            entries[pending] += 1
            pending = pending[~holds & (entries[pending] < ends[pending])]
        return found

    def __call__(self, out: Floats, table: Floats, *arguments: Any) -> None:
        points = np.column_stack([np.ones(len(out)), *arguments[len(self._grid) :]])
        with np.errstate(all="ignore"):
            values = points[:, None, :] @ table[self._regions(points)]
            out[...] = (values @ points[:, :, None] if self._is_objective else values)[:, 0]


class MapKernel:
    """By keyword. It broadcasts, takes ``out=``, and keeps Dask arrays lazy."""

    def __init__(self, source: MapSource, name: str, backend: str) -> None:
        self._source, self._name, self.backend, self.arguments = source, name, backend, tuple(source.parameters)
        self._line = () if name in ("objective", "region") else (source.width(name),)
        if backend in ("numba", "numpy"):
            self._table, self._grid, is_objective = source.table(name), source.fine_grid, name == "objective"
            self._loop = (
                _fused(len(self.arguments), is_objective)
                if backend == "numba"
                else _Vectorised(self._grid, is_objective)
            )

    def __repr__(self) -> str:
        return f"<{self.backend} kernel({', '.join(self.arguments)})>"

    def __reduce__(self) -> tuple[Any, ...]:
        return MapKernel, (self._source, self._name, self.backend)

    def __call__(self, /, *, out: Any = None, **arguments: Any) -> Any:
        if arguments.keys() != set(self.arguments):
            raise InputError(
                f"this kernel takes {', '.join(self.arguments)}, but was given {', '.join(arguments) or 'nothing'}"
            )
        is_float, arguments = self.backend in ("numba", "numpy"), in_one_order(arguments)
        operands = [(real_operand if is_float else precise.as_objects)(arguments[name]) for name in self.arguments]
        dtype = result_type(operands) if is_float else object
        if any(map(is_dask, operands)):
            return self._lazily(operands, out, dtype)
        try:
            shape = np.broadcast_shapes(*map(np.shape, operands)) + self._line
        except ValueError as error:
            raise InputError(f"the kernel's arguments do not fit together: {error}") from None
        if out is None:
            return self._of_arrays(*operands, dtype_wanted=dtype)[()]
        if not isinstance(out, np.ndarray) or out.shape != shape or out.dtype.kind not in "fO":
            raise InputError(f"out must be a numpy array of floats with the shape {shape}")
        out[...] = self._of_arrays(*operands, dtype_wanted=out.dtype if is_float else object)
        return out

    def _of_arrays(self, *operands: Any, dtype_wanted: Any) -> Any:
        arrays = np.broadcast_arrays(*map(unmasked, operands))
        columns, width = [array.reshape(-1) for array in arrays], math.prod(self._line)
        result = np.empty((arrays[0].size, width), object if dtype_wanted is object else np.float64)
        length = _BLOCK_NUMBERS if self.backend == "numba" else _BLOCK_NUMBERS // (width + 10) + 1

        def work(start: int, stop: int) -> None:
            for first in range(start, stop, length):
                part = slice(first, min(first + length, stop))
                self._loop(
                    result[part], self._table, *self._grid, *(np.array(column[part], np.float64) for column in columns)
                )

        if dtype_wanted is object:
            for index, point in enumerate(zip(*columns)):
                result[index] = precise.evaluated(self._exactly, point, self.backend)
        else:
            in_threads(work, len(result))
        return result.reshape(arrays[0].shape + self._line).astype(dtype_wanted, copy=False)

    def _exactly(self, point: Sequence[fmpq]) -> list[Any]:
        ones, source = [Fraction(1), *map(fraction, point)], self._source
        integers = integer_scaled(ones)
        holding = (k for k, piece in enumerate(source.pieces) if piece.contains(integers))
        if (index := next(holding, None)) is None:
            return [math.nan] * math.prod(self._line)
        forms = source.forms(self._name, index)
        values = [Fraction(inner(forms.get(place, ()), ones)) for place in range(source.width(self._name))]
        return list(map(exact, [inner(values, ones)] if self._name == "objective" else values))

    def _lazily(self, operands: list[Any], out: Any, dtype: Any) -> Any:
        import dask.array as da

        if out is not None:
            raise InputError("out cannot be used with Dask arrays, whose result is lazy")
        arrays = da.broadcast_arrays(*map(da.asarray, operands))
        axes, line = tuple(range(arrays[0].ndim)), dict(enumerate(self._line, arrays[0].ndim))
        indexed = [part for array in arrays for part in (array, axes)]
        meta = np.empty((0,) * (len(axes) + len(line)), dtype)
        return da.blockwise(self._of_arrays, (*axes, *line), *indexed, new_axes=line, meta=meta, dtype_wanted=dtype)
