"""Kernels of a formula by cases, in arithmetic and square roots. Where rounding leaves a doubt, fractions decide."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import mpmath
import numpy as np
import sympy
from flint import fmpq

from minimaxlp.lp.algebra.vectors import approximate
from minimaxlp.numeric.kernels.emitter import elementwise
from minimaxlp.numeric.kernels.rounding import UNIT, RoundingEmitter
from minimaxlp.symbolic.formulas import to_sympy
from minimaxlp.symbolic.logic.evaluation import Evaluator, evaluator

_ACCURACY = 1e-12  # Of the value's own size.
_ORDINARY = 1e20  # Inputs beyond this or its inverse could underflow unseen.


def _exact(node: Any, symbols: Sequence[Any]) -> Evaluator:
    """In FLINT's fractions, or in sympy where there are roots."""
    if all(power.exp.is_Integer for power in node.atoms(sympy.Pow)):
        return evaluator(node, symbols)
    return lambda values: node.xreplace(dict(zip(symbols, map(to_sympy, values))))


class CaseFormula:
    """The value of the first of the ``cases`` whose condition holds, and NaN if none does."""

    def __init__(self, cases: Sequence[tuple[Any, Any]], symbols: Sequence[Any], domain: Sequence[Any]) -> None:
        self._cases, self._symbols, self._domain = cases, symbols, domain
        self._exact = [(_exact(value, symbols), _exact(condition, symbols)) for value, condition in cases]

    def _written(self, emitter: RoundingEmitter) -> str:
        value = "nan"
        for formula, condition in reversed(self._cases):
            (holds, is_sure), (own, error) = emitter.condition(condition), emitter.tracked(formula)
            is_good = emitter.let(f"({error} * {UNIT} <= {_ACCURACY} * abs({own})) & (abs({own}) < inf)")
            value = emitter.select(is_sure, emitter.select(holds, emitter.select(is_good, own, "nan"), value), "nan")
        sizes = [emitter.let(f"abs({emitter.value(name)})") for name in self._symbols]
        valid = [emitter.let(f"({s} < {_ORDINARY}) & (({s} > {1 / _ORDINARY}) | ({s} == 0))") for s in sizes]
        valid += [part for condition in self._domain for part in emitter.condition(condition)]
        return emitter.select(emitter.fold("&", valid), value, "nan")

    def of_floats(self) -> None:
        """Every case is computed, and Python would raise in one that does not apply."""

    def loop(self, is_fused: bool) -> Callable[..., Any]:
        """It writes NaN where it is not sure."""
        compute = elementwise(RoundingEmitter, self._symbols, self._written, is_fused)

        def block(out: Any, *inputs: Any) -> bool:
            with np.errstate(all="ignore"):
                compute(out, *inputs)
                return bool(np.isnan(out.sum()))

        return block

    def exactly(self, values: Sequence[fmpq]) -> Any:
        return next((value(values) for value, applies in self._exact if applies(values)), math.nan)

    def rounded(self, values: Sequence[fmpq]) -> Any:
        """To more than mpmath's precision."""
        if isinstance(value := self.exactly(values), fmpq | float):
            return value
        near = sympy.Rational(value.evalf(mpmath.mp.dps + 15))
        return fmpq(near.p, near.q)

    def double(self, values: Sequence[fmpq]) -> float:
        return value if isinstance(value := self.rounded(values), float) else approximate(value)
