"""Kernels of a formula by cases, in arithmetic and square roots. Where rounding leaves a doubt, fractions decide."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import mpmath
import numpy as np
import sympy
from flint import fmpq

from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.lp.algebra.vectors import approximate
from minimaxlp.numeric.kernels.emitter import Loop, elementwise
from minimaxlp.numeric.kernels.rounding import UNIT, RoundingEmitter, Tracked
from minimaxlp.symbolic.formulas import to_sympy
from minimaxlp.symbolic.logic.evaluation import Evaluator, evaluator

_ACCURACY = 1e-12  # This is relative to the value's own size.
_MOST_LONG = 1024  # From this length on, the emitted choices work on the bits of doubles.
_ORDINARY = 1e20  # Inputs beyond this or its inverse could underflow unseen.


def _exact(node: sympy.Basic, symbols: Sequence[sympy.Symbol]) -> Evaluator:
    """Return an exact evaluator of the node: in FLINT's fractions, or in sympy where there are roots."""
    if all(power.exp.is_Integer for power in node.atoms(sympy.Pow)):
        return evaluator(node, symbols)
    return lambda values: node.xreplace(dict(zip(symbols, map(to_sympy, values))))


def _roundings(node: sympy.Expr) -> float:
    """Return how many roundings one term of a polynomial can pass through, and infinity for any other expression.

    A symbol may have a negative power too.
    """
    if node.is_Symbol or node.is_Rational:
        return int(node.is_Rational)
    if node.is_Add or node.is_Mul:
        return (max if node.is_Add else sum)(map(_roundings, node.args)) + len(node.args) - 1
    if node.is_Pow and node.exp.is_Integer and (node.exp > 0 or node.base.is_Symbol):
        of_factor = _roundings(node.base) if node.exp > 0 else 1
        return abs(node.exp.p) * (of_factor + 1) - 1
    return math.inf


class _PolynomialEmitter(RoundingEmitter):
    """Bounds the error of a polynomial in advance, which takes half the steps of a running bound.

    If each term passes through at most n roundings, the error is at most about n unit roundoffs times the polynomial's
    value with every term taken positive. ``UNIT`` is two of those, and one more covers the terms of second order.
    """

    _scale = 1.0  # One rounding of this emitter's arithmetic is at most so many of a double's.

    def _product(self, node: sympy.Expr) -> str:
        """Emit a product of whole powers. A symbol's reciprocal is computed once, as divisions are slow."""
        factors = []
        for base, power in (factor.as_base_exp() for factor in sympy.Mul.make_args(node)):
            if base.is_Rational:
                factors.append(self.value(base**power))
            else:
                factors += [self.value(base) if power > 0 else self.let(f"1.0 / {self.value(base)}")] * abs(power.p)
        return self.fold("*", factors)

    def _positive(self, node: sympy.Expr) -> str:
        if not node.has(sympy.Add):
            return self.let(f"abs({self.value(node)})")
        parts = [node.base] * node.exp.p if node.is_Pow else node.args
        return self.fold("+" if node.is_Add else "*", list(map(self._positive, parts)))

    def tracked(self, node: sympy.Expr) -> Tracked:
        count = _roundings(node)
        if node.is_Atom or count == math.inf:
            return super().tracked(node)
        return Tracked(self.value(node), self.let(f"{self._scale * (count + 1) / 2} * {self._positive(node)}"))


class _LongEmitter(_PolynomialEmitter):
    """The same for arrays of long doubles, which on many machines have 11 more bits.

    A fraction is the quotient of two of them, and so may be rounded three times.
    """

    _scale = 3 * float(np.finfo(np.longdouble).eps) / UNIT

    def value(self, node: sympy.Basic) -> str:
        if node.is_Rational:
            return self.let(f"np.longdouble('{node.p}') / np.longdouble('{node.q}')")
        return super().value(node)


def _accurate(formula: sympy.Expr, emitter: RoundingEmitter) -> str:
    """Emit the formula's value, or infinity if its rounding error may be too large."""
    value, error = emitter.tracked(formula)
    is_good = emitter.let(f"({error} <= {_ACCURACY / UNIT} * abs({value})) & ({error} < inf) & (abs({value}) < inf)")
    return emitter.select(is_good, value, "inf")


def _choice(emitter: RoundingEmitter, test: tuple[str, str], then: str, otherwise: str) -> str:
    """Emit the choice that a test makes, or infinity if it is not sure. A test is whether it holds, and is sure."""
    holds, is_sure = test
    return emitter.select(is_sure, emitter.select(holds, then, otherwise), "inf")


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

    def _in_domain(self, emitter: RoundingEmitter) -> tuple[str, str]:
        """Emit whether the inputs lie in the domain, and whether that is sure and they are of ordinary size."""
        holds, is_sure = emitter.condition(sympy.And(*self._domain))
        return holds, emitter.fold("&", [*emitter.are_ordinary(self._symbols, _ORDINARY), is_sure])

    def _written(self, emitter: RoundingEmitter) -> str:
        """Emit the value, NaN where surely no case holds, and infinity wherever rounding leaves a doubt."""
        value = "nan"
        for formula, condition in reversed(self._cases):
            value = _choice(emitter, emitter.condition(condition), _accurate(formula, emitter), value)
        return _choice(emitter, self._in_domain(emitter), value, "nan")

    def _by_case(self) -> Loop:
        """Return a loop for numpy with the values of ``_written``, which computes each formula only where it applies.

        Each step of numpy is a pass over memory, so it pays to drop the points that are settled.
        """

        def of_arrays(write: Callable[[RoundingEmitter], str]) -> Callable[[Sequence[Floats]], Floats]:
            compute = elementwise(_PolynomialEmitter, self._symbols, write, is_fused=False)

            def values(inputs: Sequence[Floats]) -> Floats:
                out = np.empty_like(inputs[0])
                compute(out, *inputs)
                return out

            return values

        def truth(condition: sympy.Basic, emitter: RoundingEmitter) -> str:
            return _choice(emitter, emitter.condition(condition), "1.0", "nan")

        # A test gives 1 where it holds, and else what the result is if no later case holds either.
        in_domain = of_arrays(lambda emitter: _choice(emitter, self._in_domain(emitter), "1.0", "nan"))
        cases = [(of_arrays(partial(truth, test)), of_arrays(partial(_accurate, value))) for value, test in self._cases]

        def block(out: Floats, *inputs: Floats) -> None:
            out[...] = in_domain(inputs)
            waiting = np.flatnonzero(out == 1)
            for test, value in cases:
                out[waiting] = truths = test([array[waiting] for array in inputs])
                chosen = waiting[truths == 1]
                out[chosen] = value([array[chosen] for array in inputs])
                waiting = waiting[np.isnan(truths)]
            out[waiting] = math.nan

        return block

    def of_floats(self) -> None:
        """Offer no function of plain floats, as Python would raise in a case that is computed but does not apply."""

    def loop(self, is_fused: bool) -> Loop:
        """Return the loop over arrays. It writes infinity where it is not sure, and returns whether there is any."""
        compute = elementwise(_PolynomialEmitter, self._symbols, self._written, True) if is_fused else self._by_case()

        compute_long = elementwise(_LongEmitter, self._symbols, self._written, is_fused=False)

        def block(out: Floats, *inputs: Floats) -> bool:
            with np.errstate(all="ignore"):
                compute(out, *inputs)
                doubtful = np.flatnonzero(np.isinf(out))
                # Most doubts are of values near 0, which more bits settle far sooner than fractions do.
                if len(self._cases) < len(doubtful) < _MOST_LONG:
                    again = np.empty(len(doubtful))
                    compute_long(again, *(array[doubtful].astype(np.longdouble) for array in inputs))
                    out[doubtful] = again
                return bool(np.isinf(out[doubtful]).any())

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
