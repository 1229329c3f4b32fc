"""Elementwise kernels: a rule, its worst-case penalty, or any formula by cases.

With the backends ``numba`` and ``numpy``, the formula's loop computes every element in doubles, and marks those that
rounding may have spoilt. The kernel computes those few again in fractions or in balls. The backends ``exact`` and
``mpmath`` take that careful way for every element.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, lru_cache, partial
from operator import itemgetter
from typing import Any

import numpy as np
import sympy
from flint import fmpq

from minimaxlp.base.errors import InputError
from minimaxlp.base.labels import in_one_order
from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.lp.algebra.vectors import from_float
from minimaxlp.numeric.kernels import precise
from minimaxlp.numeric.kernels.broadcasting import Operand, apply, is_dask, real_operand, result_type
from minimaxlp.numeric.kernels.compiling import chosen_backend
from minimaxlp.numeric.kernels.emitter import Loop
from minimaxlp.numeric.kernels.expressions import CaseFormula
from minimaxlp.numeric.kernels.quadratic import QuadraticFormula
from minimaxlp.numeric.kernels.smooth import SmoothFormula
from minimaxlp.symbolic.logic.evaluation import evaluator
from minimaxlp.symbolic.rules.derivation import Derivation, derive_rule
from minimaxlp.symbolic.rules.losses import CENTRE, PRICE, RADIUS, SHIFT, Loss

_BLOCK_SIZES = {"numba": 2**16, "numpy": 2**14}  # numpy's temporaries must stay in the cache.
_FEW = 32  # Among no more points than these, looking for equal ones takes longer than computing them.
_PLAIN_NUMBERS = frozenset((float, int, np.float64))


Formula = SmoothFormula | QuadraticFormula | CaseFormula
Recipe = tuple[Callable[..., "Kernel"], tuple[object, ...]]  # This is a function and its arguments.


def _in_order(names: Sequence[str]) -> Callable[[Mapping[str, Any]], tuple[Any, ...]]:
    """Return a function that takes the values of these names from a mapping, as a tuple even if there is one name."""
    return itemgetter(*names) if len(names) > 1 else lambda arguments: (arguments[names[0]],)


class OutsideDomainError(InputError, ArithmeticError):
    """The arguments break an assumption of the rule, as a negative weight does."""


class Kernel:
    """A formula as a function of arrays, by keyword. It broadcasts, takes ``out=``, and keeps Dask arrays lazy.

    Outside the ``domain`` it gives NaN, or with the exact backend an error. It is pickled as its ``recipe``, which
    makes it again, since generated code cannot be pickled.
    """

    def __init__(
        self,
        formula: Formula,
        symbols: Sequence[sympy.Symbol],
        domain: Sequence[sympy.Basic],
        backend: str,
        recipe: Recipe,
    ) -> None:
        self._formula = formula
        self._domain = domain
        self.backend = backend
        self._recipe = recipe
        self.arguments = tuple(name.name for name in symbols)
        self._is_rule = not isinstance(formula, CaseFormula) and symbols[-1] == CENTRE
        self._in_domain = evaluator(sympy.And(*self._domain), symbols)
        self._in_order = _in_order(self.arguments)
        self._of_floats = self._formula.of_floats() if backend in _BLOCK_SIZES else None

    @cached_property
    def _loop(self) -> Loop:
        """The loop over arrays. It is compiled on first use, which a call with single numbers may never need."""
        return self._formula.loop(is_fused=self.backend == "numba")

    def __repr__(self) -> str:
        return f"<{self.backend} kernel({', '.join(self.arguments)})>"

    def __reduce__(self) -> Recipe:
        return self._recipe

    def __call__(self, /, *, out: Any = None, **arguments: Any) -> Any:
        """Return the formula's values for the broadcast arguments, in ``out`` if that is given."""
        try:
            values = self._in_order(arguments)
        except KeyError:
            values = ()
        if len(values) != len(arguments) or not values:
            raise InputError(
                f"this kernel takes {', '.join(self.arguments)}, but was given {', '.join(arguments) or 'nothing'}"
            )
        # Single numbers skip the machinery for arrays, unless their result is NaN, which alone differs from itself.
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

    def _block(self, loop: Loop, result: Floats, *inputs: Floats) -> None:
        if loop(result, *inputs):
            self._settle(result, inputs)

    def _settle(self, result: Floats, inputs: Sequence[Floats]) -> None:
        """Compute again, with proof, the elements that the loop left in doubt, each distinct point once.

        A rule's centre is only added to its shift, so points that differ in it alone are the same case.
        """
        deciding = inputs[:-1] if self._is_rule else inputs
        # To a formula by cases, NaN is a sure answer, so its loop marks a doubt with infinity.
        doubtful = np.flatnonzero(np.isinf(result) if isinstance(self._formula, CaseFormula) else np.isnan(result))
        result[doubtful] = math.nan
        points = np.array([values[doubtful] for values in deciding]).T
        is_finite = np.isfinite(points).all(axis=1)
        doubtful = doubtful[is_finite]
        cases, case_of = points[is_finite], np.arange(len(doubtful))
        if len(doubtful) > _FEW:
            cases, case_of = np.unique(cases, axis=0, return_inverse=True)
        centres = inputs[-1][doubtful] if self._is_rule else 0.0
        settled = []
        for case in cases.tolist():
            point = list(map(from_float, case))
            if self._is_rule:
                point.append(fmpq(0))
            settled.append(self._formula.double(point) if self._in_domain(point) else math.nan)
        result[doubtful] = centres + np.array(settled)[case_of.ravel()]

    def _checked(self, values: Sequence[fmpq]) -> Any:
        """Return the value at one point for a precise backend, or raise ``OutsideDomainError``."""
        if not self._in_domain(values):
            raise OutsideDomainError(f"the rule holds only for {', '.join(map(str, self._domain))}")
        return (self._formula.exactly if self.backend == "exact" else self._formula.rounded)(values)

    def _precisely(self, values: Sequence[Any], out: Any) -> Any:
        """Return the values of a precise backend, computed one element at a time."""
        each = np.frompyfunc(lambda *items: precise.evaluated(self._checked, items, self.backend), len(values), 1)
        with np.errstate(all="ignore"):
            return each(*map(precise.as_objects, values), out=out, casting="unsafe")

    def _of_blocks(self, *blocks: Operand, dtype_wanted: type[np.floating[Any]]) -> Any:
        return self(out=np.empty(np.broadcast(*blocks).shape, dtype_wanted), **dict(zip(self.arguments, blocks)))

    def _lazily(self, operands: list[Operand], out: object) -> Any:
        """Return a Dask array whose blocks this kernel computes."""
        import dask.array

        if out is not None:
            raise InputError("out cannot be used with Dask arrays, whose result is lazy")
        dtype = result_type(operands)
        arrays = [dask.array.asarray(operand) for operand in operands]
        axes = tuple(range(max(array.ndim for array in arrays)))
        # As in numpy's broadcasting, an array with fewer axes has the last ones.
        indexed = [part for array in arrays for part in (array, axes[len(axes) - array.ndim :])]
        return dask.array.blockwise(
            self._of_blocks, axes, *indexed, dtype=dtype, meta=np.empty((0,) * len(axes), dtype), dtype_wanted=dtype
        )


@lru_cache(maxsize=256)
def kernel_of(derivation: Derivation, of: str, backend: str) -> Kernel:
    """Return the kernel of a derivation's plan b* if ``of`` is ``"rule"``, and else of its worst-case penalty."""
    is_rule = of == "rule"
    parameters = derivation.loss.parameters
    symbols = (PRICE, *parameters, RADIUS, CENTRE) if is_rule else (SHIFT, *parameters, RADIUS)
    kind = SmoothFormula if derivation.smooth else QuadraticFormula
    formula = kind(derivation, is_rule, symbols)
    return Kernel(formula, symbols, derivation.assumptions, backend, (_rebuilt, (derivation.loss, of, backend)))


def kernel_of_cases(
    cases: Sequence[tuple[sympy.Expr, Sequence[sympy.Basic]]],
    symbols: Sequence[sympy.Symbol],
    domain: Sequence[sympy.Basic],
    backend: str | None,
) -> Kernel:
    """Return the kernel of the first case that applies. Each case is a formula, and conditions that must all hold."""
    if not symbols or any(name.name == "out" for name in symbols):
        raise InputError("a kernel needs a symbol, and none may be named out")
    branches = [(value, sympy.And(*conditions)) for value, conditions in cases]
    backend = chosen_backend(backend)
    if sympy.Tuple(*branches).has(sympy.CRootOf):
        raise InputError("a border of these cases has no formula in square roots, so they have no kernel")
    recipe = kernel_of_cases, (cases, symbols, domain, backend)
    return Kernel(CaseFormula(branches, symbols, domain), symbols, domain, backend, recipe)


class Stacked:
    """A function that calls several kernels with the same arguments, and stacks their values along a last axis."""

    def __init__(self, kernels: Sequence[Kernel]) -> None:
        self._kernels = kernels

    def __call__(self, /, **arguments: Any) -> Any:
        return np.stack([kernel(**arguments) for kernel in self._kernels], axis=-1)


def _rebuilt(loss: Loss, of: str, backend: str) -> Kernel:
    """Return the kernel of a loss again, after it has been pickled."""
    return kernel_of(derive_rule(loss), of, backend)
