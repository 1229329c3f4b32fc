"""Kernels of a formula by cases, in arithmetic and square roots. Where rounding leaves a doubt, fractions decide."""

import math
from collections.abc import Sequence

import mpmath
import numpy as np
import sympy
from flint import fmpq

from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.lp.algebra.vectors import approximate
from minimaxlp.numeric.kernels.emitter import Loop, elementwise
from minimaxlp.numeric.kernels.rounding import UNIT, RoundingEmitter
from minimaxlp.symbolic.formulas import to_sympy
from minimaxlp.symbolic.logic.evaluation import Evaluator, evaluator

_ACCURACY = 1e-12  # This is relative to the value's own size.
_ORDINARY = 1e20  # Inputs beyond this or its inverse could underflow unseen.


def _exact(node: sympy.Basic, symbols: Sequence[sympy.Symbol]) -> Evaluator:
    """Return an exact evaluator of the node: in FLINT's fractions, or in sympy where there are roots."""
    if all(power.exp.is_Integer for power in node.atoms(sympy.Pow)):
        return evaluator(node, symbols)
    return lambda values: node.xreplace(dict(zip(symbols, map(to_sympy, values))))


class CaseFormula:
    """The value of the first of the ``cases`` whose condition holds, and NaN if none does.

    A case is a formula and its condition. The conditions of the ``domain`` must hold in every case.
    """

    def __init__(
        self,
        cases: Sequence[tuple[sympy.Expr, sympy.Basic]],
        symbols: Sequence[sympy.Symbol],
        domain: Sequence[sympy.Basic],
    ) -> None:
        self._cases = cases
        self._symbols = symbols
        self._domain = domain
        self._exact = [(_exact(value, symbols), _exact(condition, symbols)) for value, condition in cases]

    def _written(self, emitter: RoundingEmitter) -> str:
        """Emit the value, NaN where surely no case holds, and infinity wherever rounding leaves a doubt."""
        value = "nan"
        for formula, condition in reversed(self._cases):
            holds, is_sure = emitter.condition(condition)
            own, error = emitter.tracked(formula)
            is_good = emitter.let(f"({error} * {UNIT} <= {_ACCURACY} * abs({own})) & (abs({own}) < inf)")
            checked = emitter.select(is_good, own, "inf")
            value = emitter.select(is_sure, emitter.select(holds, checked, value), "inf")
        holds, is_sure = emitter.condition(sympy.And(*self._domain))
        is_sure = emitter.fold("&", [*emitter.are_ordinary(self._symbols, _ORDINARY), is_sure])
        return emitter.select(is_sure, emitter.select(holds, value, "nan"), "inf")

    def of_floats(self) -> None:
        """Offer no function of plain floats, as Python would raise in a case that is computed but does not apply."""

    def loop(self, is_fused: bool) -> Loop:
        """Return the loop over arrays. It writes infinity where it is not sure, and returns whether there is any."""
        compute = elementwise(RoundingEmitter, self._symbols, self._written, is_fused)

        def block(out: Floats, *inputs: Floats) -> bool:
            with np.errstate(all="ignore"):
                compute(out, *inputs)
                return bool(np.isinf(out).any())

        return block

    def exactly(self, values: Sequence[fmpq]) -> "fmpq | sympy.Expr | float":
        """Return the exact value at one point of the domain, in sympy if the formula has roots."""
        return next((value(values) for value, applies in self._exact if applies(values)), math.nan)

    def rounded(self, values: Sequence[fmpq]) -> fmpq | float:
        """Return the value at one point as a fraction, to more than mpmath's precision, or NaN."""
        if isinstance(value := self.exactly(values), fmpq | float):
            return value
        near = sympy.Rational(value.evalf(mpmath.mp.dps + 15))
        return fmpq(near.p, near.q)

    def double(self, values: Sequence[fmpq]) -> float:
        """Return the value at one point, computed exactly and then rounded to a double."""
        return value if isinstance(value := self.rounded(values), float) else approximate(value)
