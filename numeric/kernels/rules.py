"""Elementwise kernels: a rule, its worst-case penalty, or any formula by cases."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache, partial
from operator import itemgetter
from typing import Any

import numpy as np
import sympy
from flint import fmpq

from minimaxlp.base.errors import InputError
from minimaxlp.base.labels import in_one_order
from minimaxlp.lp.algebra.vectors import from_float
from minimaxlp.numeric.kernels import precise
from minimaxlp.numeric.kernels.broadcasting import apply, is_dask, real_operand, result_type
from minimaxlp.numeric.kernels.compiling import chosen_backend
from minimaxlp.numeric.kernels.expressions import CaseFormula
from minimaxlp.numeric.kernels.quadratic import QuadraticFormula
from minimaxlp.numeric.kernels.smooth import SmoothFormula
from minimaxlp.symbolic.logic.evaluation import evaluator
from minimaxlp.symbolic.rules.derivation import Derivation, derive_rule
from minimaxlp.symbolic.rules.losses import CENTRE, PRICE, RADIUS, SHIFT

_BLOCK_SIZES = {"numba": 2**16, "numpy": 2**14}  # numpy's temporaries must stay in the cache.
_PLAIN_NUMBERS = frozenset((float, int, np.float64))


Formula = SmoothFormula | QuadraticFormula | CaseFormula
Recipe = tuple[Callable[..., Any], tuple[Any, ...]]


def _in_order(names: Sequence[str]) -> Callable[[Any], Any]:
    return itemgetter(*names) if len(names) > 1 else lambda arguments: (arguments[names[0]],)


class OutsideDomainError(InputError, ArithmeticError):
    """The arguments break an assumption of the rule, as a negative weight does."""


class Kernel:
    """A formula as a function of arrays, by keyword. It broadcasts, takes ``out=``, and keeps Dask arrays lazy."""

    def __init__(
        self, formula: Formula, symbols: Sequence[Any], domain: Sequence[Any], backend: str, recipe: Recipe
    ) -> None:
        """If the last symbol is the centre, the formula gives the shift from it.

        The ``recipe`` makes the kernel again.
        """
        self._formula, self._domain, self.backend, self._recipe = formula, domain, backend, recipe
        self.arguments = tuple(name.name for name in symbols)
        self._is_rule = not isinstance(formula, CaseFormula) and symbols[-1] == CENTRE
        self._in_domain, self._in_order = evaluator(sympy.And(*self._domain), symbols), _in_order(self.arguments)
        self._of_floats = self._formula.of_floats() if backend in _BLOCK_SIZES else None

    @cached_property
    def _loop(self) -> Callable[..., Any]:
        return self._formula.loop(is_fused=self.backend == "numba")

    def __repr__(self) -> str:
        return f"<{self.backend} kernel({', '.join(self.arguments)})>"

    def __reduce__(self) -> Recipe:
        return self._recipe

    def __call__(self, /, *, out: Any = None, **arguments: Any) -> Any:
        try:
            values = self._in_order(arguments)
        except KeyError:
            values = ()
        if len(values) != len(arguments) or not values:
            raise InputError(
                f"this kernel takes {', '.join(self.arguments)}, but was given {', '.join(arguments) or 'nothing'}"
            )
        if out is None and self._of_floats and _PLAIN_NUMBERS.issuperset(map(type, values)):
            try:
                if (value := self._of_floats(*map(float, values))) == value:
                    return np.float64(value)
            except (ArithmeticError, ValueError, TypeError):
                pass  # Python raises where IEEE arithmetic gives infinity or NaN, so the loop decides.
        values = self._in_order(in_one_order(arguments))
        if self.backend not in _BLOCK_SIZES:
            return self._precisely(values, out)
        operands = [
            value if type(value) is np.ndarray and value.dtype.char == "d" else real_operand(value) for value in values
        ]
        if any(type(operand) is not np.ndarray and is_dask(operand) for operand in operands):
            return self._lazily(operands, out)
        return apply(partial(self._block, self._loop), operands, out, _BLOCK_SIZES[self.backend])

    def _block(self, loop: Callable[..., Any], result: Any, *inputs: Any) -> None:
        if loop(result, *inputs):
            self._settle(result, inputs)

    def _settle(self, result: Any, inputs: Sequence[Any]) -> None:
        """Compute again, with proof, the elements that rounding left in doubt, each distinct case once."""
        deciding, centre = (inputs[:-1], inputs[-1]) if self._is_rule else (inputs, np.zeros_like(result))
        doubtful = np.flatnonzero(np.isnan(result) & np.isfinite(deciding).all(axis=0))
        cases, case_of = np.unique(np.array([values[doubtful] for values in deciding]).T, axis=0, return_inverse=True)
        points = ([*map(from_float, case), *[fmpq(0)] * self._is_rule] for case in cases.tolist())
        settled = [self._formula.double(point) if self._in_domain(point) else math.nan for point in points]
        result[doubtful] = centre[doubtful] + np.array(settled)[case_of.ravel()]

    def _checked(self, values: Sequence[fmpq]) -> Any:
        if not self._in_domain(values):
            raise OutsideDomainError(f"the rule holds only for {', '.join(map(str, self._domain))}")
        return (self._formula.exactly if self.backend == "exact" else self._formula.rounded)(values)

    def _precisely(self, values: Sequence[Any], out: Any) -> Any:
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


@lru_cache(maxsize=256)
def kernel_of(derivation: Derivation, of: str, backend: str) -> Kernel:
    is_rule, parameters = of == "rule", derivation.loss.parameters
    symbols = (PRICE, *parameters, RADIUS, CENTRE) if is_rule else (SHIFT, *parameters, RADIUS)
    formula = (SmoothFormula if derivation.smooth else QuadraticFormula)(derivation, is_rule, symbols)
    return Kernel(formula, symbols, derivation.assumptions, backend, (_rebuilt, (derivation.loss, of, backend)))


def kernel_of_cases(
    cases: Sequence[tuple[Any, Sequence[Any]]], symbols: Sequence[Any], domain: Sequence[Any], backend: Any
) -> Kernel:
    """Each case is a formula, and conditions that must all hold."""
    if not symbols or any(name.name == "out" for name in symbols):
        raise InputError("a kernel needs a symbol, and none may be named out")
    branches, backend = [(value, sympy.And(*conditions)) for value, conditions in cases], chosen_backend(backend)
    if sympy.Tuple(*branches).has(sympy.CRootOf):
        raise InputError("a border of these cases has no formula in square roots, so they have no kernel")
    recipe = kernel_of_cases, (cases, symbols, domain, backend)
    return Kernel(CaseFormula(branches, symbols, domain), symbols, domain, backend, recipe)


class Stacked:
    """Several kernels of the same arguments, along a last axis."""

    def __init__(self, kernels: Sequence[Kernel]) -> None:
        self._kernels = kernels

    def __call__(self, /, **arguments: Any) -> Any:
        return np.stack([kernel(**arguments) for kernel in self._kernels], axis=-1)


def _rebuilt(loss: Any, of: str, backend: str) -> Kernel:
    return kernel_of(derive_rule(loss), of, backend)
