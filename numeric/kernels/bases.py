"""Kernels for a basis's formulas, whose arguments are whole vectors b and c."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import sympy
from numpy.typing import DTypeLike, NDArray

from minimaxlp.base.errors import InputError
from minimaxlp.base.labels import in_order_of, is_frame, is_series, labels_of
from minimaxlp.lp.formats.arrays import unmasked
from minimaxlp.numeric.kernels import precise
from minimaxlp.numeric.kernels.broadcasting import in_threads, is_dask, real_operand, result_type
from minimaxlp.numeric.kernels.compiling import function, fused
from minimaxlp.numeric.kernels.emitter import NAMESPACE, Emitter, Loop
from minimaxlp.symbolic.logic.evaluation import evaluator

_MAX_FUSED_LINES = 2000  # numba's compile time grows faster than the source.
_BLOCK_NUMBERS = 2**18


class VectorKernel:
    """Formulas in one of the vectors b and c, which runs along the last axis of its argument.

    The other vector may be given too, and is broadcast. Left out, either takes the model's values. A list of formulas
    gives the result a last axis, and a single formula does not. For each of ``"b"`` and ``"c"``, ``data`` has the
    model's value of each symbol, and ``names`` the names of the rows or of the columns.
    """

    def __init__(
        self,
        formulas: "sympy.Expr | list[sympy.Expr]",
        vector: str,
        data: Mapping[str, Mapping[sympy.Symbol, Fraction]],
        names: Mapping[str, Sequence[str]],
        backend: str,
    ) -> None:
        self._recipe = (formulas, vector, data, names, backend)
        self._names = names
        self._vector = vector
        self._data = data
        self.backend = backend
        self._is_scalar = not isinstance(formulas, list)
        self._formulas = formulas if isinstance(formulas, list) else [formulas]
        self._exact = evaluator(sympy.Tuple(*self._formulas), list(data[vector])) if self._formulas else lambda _: []
        if backend in ("numba", "numpy"):
            self._loop = self._compiled(scalar=backend == "numba")

    def __reduce__(self) -> tuple[object, ...]:
        return VectorKernel, self._recipe

    def _compiled(self, scalar: bool) -> Loop:
        """Return ``loop(out, a)``, which fills a row of ``out`` for each vector in ``a``, all NaN if that holds a NaN.

        It is machine code if ``scalar``, unless the formulas are too long to compile, and else numpy's.
        """
        at = "i" if scalar else ":"
        emitter = Emitter({name: f"a[{at}, {k}]" for k, name in enumerate(self._data[self._vector])}, scalar)
        results = [emitter.value(formula) for formula in self._formulas]
        if scalar and len(emitter.lines) + len(results) > _MAX_FUSED_LINES:
            return self._compiled(scalar=False)
        # numpy keeps a temporary array for each line, and together they should stay in the cache.
        self._block_rows = _BLOCK_NUMBERS if scalar else max(_BLOCK_NUMBERS // (len(emitter.lines) + 1), 256)
        stores = [f"out[{at}, {k}] = {result}" for k, result in enumerate(results)]
        if not scalar:
            lines = [*emitter.lines, *stores, "if np.isnan(a).any():", "    out[np.isnan(a).any(axis=1)] = nan"]
            return np.errstate(all="ignore")(function(["out", "a"], lines, NAMESPACE))
        passes_nan = ["for k in range(a.shape[1]):", "    if a[i, k] != a[i, k]:", "        out[i, :] = nan"]
        body = [f"    {line}" for line in (*emitter.lines, *stores, *passes_nan)]
        loop = function(["out", "a"], ["for i in range(len(out)):", *body, "return 0"], NAMESPACE)
        return fused(loop, 1, dimensions=2)

    def __call__(self, *, b: Any = None, c: Any = None, out: Any = None) -> Any:
        """Return the formulas' values for each vector, in ``out`` if that is given. A Dask array stays lazy."""
        is_float = self.backend in ("numba", "numpy")
        arrays = {}
        for name, given in (("b", b), ("c", c)):
            arrays[name] = self._operand(name, given, is_float)
        cases = np.broadcast_shapes(*(array.shape[:-1] for array in arrays.values()))
        vectors: Any = np.broadcast_to(arrays[self._vector], (*cases, len(self._data[self._vector])))
        given_arrays = [arrays[name] for name, given in (("b", b), ("c", c)) if given is not None]
        dtype = result_type(given_arrays or [0.0]) if is_float else object
        if is_dask(vectors):
            if out is not None:
                raise InputError("out cannot be used with Dask arrays, whose result is lazy")
            whole = vectors.rechunk({vectors.ndim - 1: -1})
            result = whole.map_blocks(
                self._of_array, dtype, dtype=dtype, chunks=(*whole.chunks[:-1], (len(self._formulas),))
            )
        else:
            result = self._of_array(vectors, dtype)
        result = result[..., 0] if self._is_scalar else result
        if out is None:
            return result[()] if not result.ndim and not is_dask(result) else result
        out[...] = result
        return out

    def _operand(self, vector: str, given: Any, is_float: bool) -> Any:
        """Return what was given for a vector as an array in the model's order. None means the model's values."""
        values = list(self._data[vector].values()) if given is None else given
        if is_series(values) or is_frame(values):
            values = self._by_labels(vector, values)
        array = real_operand(values) if is_float else precise.as_objects(values)
        if np.shape(array)[-1:] != (len(self._data[vector]),):
            raise InputError(f"the last axis of {vector} must have length {len(self._data[vector])}")
        return array

    def _by_labels(self, vector: str, labelled: Any) -> Any:
        """Return a Series or a DataFrame in the vector's order. Its labels are the model's names, or the symbols'."""
        symbols = [name.name for name in self._data[vector]]
        labels = set(labels_of(labelled.axes[-1]) or ())
        by_symbols = labels == set(symbols) and labels != set(self._names[vector])
        return in_order_of(symbols if by_symbols else self._names[vector], labelled, labelled.ndim - 1, vector)

    def _of_array(self, vectors: NDArray[Any], dtype: DTypeLike) -> NDArray[Any]:
        """Return the formulas' values along a last axis: exactly if ``dtype`` is ``object``, and else in blocks."""
        rows = unmasked(vectors).reshape(int(np.prod(vectors.shape[:-1])), vectors.shape[-1])
        result = np.empty((len(rows), len(self._formulas)), object if dtype is object else np.float64)

        def work(start: int, stop: int) -> None:
            for first in range(start, stop, self._block_rows):
                part = slice(first, min(first + self._block_rows, stop))
                self._loop(result[part], np.ascontiguousarray(rows[part], dtype=np.float64))

        if dtype is object:
            for index, row in enumerate(rows):
                result[index] = precise.evaluated(self._exact, row, self.backend)
        else:
            in_threads(work, len(rows))
        return result.reshape(*vectors.shape[:-1], len(self._formulas)).astype(dtype, copy=False)
