"""Elementwise kernels: a rule, and its worst-case penalty."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import sympy
from flint import fmpq

from minimaxlp.lp.algebra.vectors import approximate, from_float
from minimaxlp.lp.errors import InputError
from minimaxlp.numeric.kernels import precise
from minimaxlp.numeric.kernels.broadcasting import apply, is_dask, real_operand, result_type
from minimaxlp.numeric.kernels.compiling import function, fused
from minimaxlp.numeric.kernels.emitter import NAMESPACE, Emitter
from minimaxlp.symbolic.logic.evaluation import evaluator
from minimaxlp.symbolic.logic.surd import Surd
from minimaxlp.symbolic.rules.derivation import Derivation, derive_rule
from minimaxlp.symbolic.rules.losses import CENTRE, PRICE, RADIUS, SHIFT

_BLOCK_SIZES = {"numba": 2**16, "numpy": 2**14}  # numpy's temporaries must stay in the cache.


class OutsideDomainError(InputError, ArithmeticError):
    """The arguments break an assumption of the rule, as a negative weight does."""


def _loop(
    expression: Any, symbols: Sequence[Any], domain: Sequence[Any], thresholds: Sequence[Any], scalar: bool
) -> Any:
    """A block function that writes NaN outside the domain and where a threshold is in doubt, and counts the doubts."""
    arguments = [f"a{index}" for index in range(len(symbols))]
    emitter = Emitter({name: f"{a}[i]" if scalar else a for name, a in zip(symbols, arguments)}, scalar)
    value = emitter.value(expression)
    # NaN fails every comparison, but the branch taken may not use it: test each input that could get lost.
    carried = expression.args if expression.is_Add else ()
    unchecked = [name for name in symbols if name not in carried and not any(name in c.args for c in domain)]
    valid = emitter.fold(
        "&", [*map(emitter.value, domain), *(emitter.fold("==", [emitter.value(s)] * 2) for s in unchecked)]
    )
    doubts = [doubt for comparison in thresholds if (doubt := emitter.doubt(comparison))]
    doubt = emitter.fold("|", doubts) if doubts else "False"
    if scalar:
        body = [*emitter.lines, f"out[i] = {value} if {valid} & (not {doubt}) else nan", f"doubts += {doubt}"]
        lines = ["doubts = 0", "for i in range(out.size):", *(f"    {line}" for line in body), "return doubts"]
        return fused(function(["out", *arguments], lines, NAMESPACE), len(arguments), dimensions=1)
    lines = [
        *emitter.lines,
        f"out[...] = {value}",
        f"if np.count_nonzero({valid}) < out.size:",
        f"    out[~{valid}] = nan",
    ]
    if doubts:
        lines += [f"if np.count_nonzero({doubt}):", f"    out[{doubt}] = nan", "    return 1"]
    return np.errstate(all="ignore")(function(["out", *arguments], lines, NAMESPACE))


class Kernel:
    """A formula as a function of arrays, by keyword. It broadcasts, takes ``out=``, and keeps Dask arrays lazy."""

    def __init__(self, derivation: Derivation, of: str, backend: str) -> None:
        self._recipe = derivation, of, backend
        self.backend = backend
        self._domain = derivation.assumptions
        if of == "rule":
            self._symbols = (PRICE, *derivation.loss.parameters, RADIUS, CENTRE)
            shift = sympy.Piecewise(*((case.shift, case.condition) for case in derivation.cases), evaluate=False)
            expression = sympy.Add(CENTRE, shift, evaluate=False)
            thresholds = [
                atom for case in derivation.cases[:-1] for atom in sorted(case.condition.atoms(sympy.Rel), key=str)
            ]
        else:
            self._symbols = (SHIFT, *derivation.loss.parameters, RADIUS)
            # The penalty is continuous, so a branch missed by rounding costs no more than the rounding.
            expression, thresholds = derivation.definition, []
        self.arguments = tuple(name.name for name in self._symbols)
        self._exact = evaluator(expression, self._symbols)
        self._in_domain = evaluator(sympy.And(*self._domain), self._symbols)
        if backend in _BLOCK_SIZES:
            self._loop = _loop(expression, self._symbols, self._domain, thresholds, scalar=backend == "numba")

    def __repr__(self) -> str:
        return f"<{self.backend} kernel({', '.join(self.arguments)})>"

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        derivation, of, backend = self._recipe
        return _rebuilt, (derivation.loss, of, backend)

    def __call__(self, /, *, out: Any = None, **arguments: Any) -> Any:
        if len(arguments) != len(self.arguments) or not all(map(arguments.__contains__, self.arguments)):
            raise InputError(
                f"this kernel takes {', '.join(self.arguments)}, but was given {', '.join(arguments) or 'nothing'}"
            )
        values = [arguments[name] for name in self.arguments]
        if self.backend not in _BLOCK_SIZES:
            return self._precisely(values, out)
        operands = [
            value if type(value) is np.ndarray and value.dtype.char == "d" else real_operand(value) for value in values
        ]
        if any(type(operand) is not np.ndarray and is_dask(operand) for operand in operands):
            return self._lazily(operands, out)
        return apply(self._block, operands, out, _BLOCK_SIZES[self.backend])

    def _block(self, result: Any, *inputs: Any) -> None:
        if self._loop(result, *inputs):
            self._settle(result, inputs)

    def _settle(self, result: Any, inputs: Sequence[Any]) -> None:
        """Decide in fractions the elements that lie within rounding of a threshold, each distinct case once."""
        *deciding, centre = inputs
        doubtful = np.flatnonzero(np.isnan(result) & np.isfinite(deciding).all(axis=0))
        cases, case_of = np.unique(np.array([values[doubtful] for values in deciding]).T, axis=0, return_inverse=True)
        shifts = []
        for case in cases.tolist():
            values = [*map(from_float, case), fmpq(0)]
            shift = self._exact(values) if self._in_domain(values) else math.nan
            shifts.append(approximate(shift.enclosure(256)[0] if isinstance(shift, Surd) else shift))
        result[doubtful] = centre[doubtful] + np.array(shifts)[case_of.ravel()]

    def _checked(self, values: Sequence[fmpq]) -> Any:
        if not self._in_domain(values):
            raise OutsideDomainError(f"the rule holds only for {', '.join(map(str, self._domain))}")
        return self._exact(values)

    def _precisely(self, values: list[Any], out: Any) -> Any:
        each = np.frompyfunc(lambda *items: precise.evaluated(self._checked, items, self.backend), len(values), 1)
        with np.errstate(all="ignore"):
            return each(*map(precise.as_objects, values), out=out, casting="unsafe")

    def _of_blocks(self, *blocks: Any, dtype_wanted: Any) -> Any:
        return self(out=np.empty(np.broadcast(*blocks).shape, dtype_wanted), **dict(zip(self.arguments, blocks)))

    def _lazily(self, operands: list[Any], out: Any) -> Any:
        import dask.array

        if out is not None:
            raise InputError("out cannot be used with Dask arrays, whose result is lazy")
        dtype, arrays = result_type(operands), [dask.array.asarray(operand) for operand in operands]
        axes = tuple(range(max(array.ndim for array in arrays)))
        indexed = [part for array in arrays for part in (array, axes[len(axes) - array.ndim :])]
        return dask.array.blockwise(
            self._of_blocks, axes, *indexed, dtype=dtype, meta=np.empty((0,) * len(axes), dtype), dtype_wanted=dtype
        )


kernel_of = lru_cache(maxsize=256)(Kernel)


def _rebuilt(loss: Any, of: str, backend: str) -> Kernel:
    return kernel_of(derive_rule(loss), of, backend)
