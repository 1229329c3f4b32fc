"""Code that computes a value together with a bound on its rounding error: a running error analysis.

Errors are counted in units of 2**-52, twice the unit roundoff, which covers the terms of second order. A library
function is allowed four such units. Where a bound cannot be given, it is infinite or NaN.
"""

import math
from collections.abc import Mapping
from functools import reduce
from typing import NamedTuple

import sympy

from minimaxlp.numeric.kernels.emitter import Emitter

UNIT = 2.0**-52
# If an argument is off by more units than this, a function's slope there no longer bounds the function's change.
_LINEAR_UP_TO = 2.0**32
_EXACT = "0.0"


class Tracked(NamedTuple):
    """The code for a value, and the code for a bound on its absolute error, as a multiple of ``UNIT``."""

    value: str
    error: str = _EXACT


class RoundingEmitter(Emitter):
    """An emitter that computes a bound on the error beside each value.

    An input is exact, unless ``errors`` has an expression for its error. An operation passes on its operands' errors,
    and adds the size of its result for its own rounding.
    """

    def __init__(
        self, names: Mapping[sympy.Symbol, str], scalar: bool, errors: Mapping[sympy.Symbol, sympy.Expr] | None = None
    ) -> None:
        super().__init__(names, scalar)
        self._errors = errors or {}

    def _size(self, code: str) -> str:
        return self.let(f"abs({code})")

    def _total(self, *errors: str) -> str:
        """Emit the sum of the errors that are not known to be zero."""
        return self.fold("+", [error for error in errors if error != _EXACT] or [_EXACT])

    def _scaled(self, error: str, factor: str) -> str:
        return error if error == _EXACT else self.let(f"{error} * {factor}")

    def _small(self, error: str) -> str:
        """Emit the error itself if it is small enough for a bound of first order, and else infinity."""
        return error if error == _EXACT else self.select(self.let(f"{error} <= {_LINEAR_UP_TO}"), error, "inf")

    def _relative(self, inner: Tracked) -> str:
        """Emit the relative error of a value, which is infinite unless it is small."""
        if inner.error == _EXACT:
            return _EXACT
        return self._small(self.let(f"{inner.error} / ({self._size(inner.value)} + 1e-300)"))

    def _sum(self, left: Tracked, right: Tracked) -> Tracked:
        value = self.let(f"{left.value} + {right.value}")
        return Tracked(value, self._total(left.error, right.error, self._size(value)))

    def _times(self, left: Tracked, right: Tracked) -> Tracked:
        """Emit a product. With errors e and f in its factors a and b, it is off by ``e·|b| + f·|a| + e·f``."""
        value = self.let(f"{left.value} * {right.value}")
        crossed = _EXACT if _EXACT in (left.error, right.error) else self.let(f"{left.error} * {right.error} * {UNIT}")
        errors = []
        for one, other in ((left, right), (right, left)):
            if one.error != _EXACT:
                errors.append(self._scaled(one.error, self._size(other.value)))
        return Tracked(value, self._total(*errors, crossed, self._size(value)))

    def _power(self, base: Tracked, exponent: sympy.Rational) -> Tracked:
        """Emit a rational power. Whole and half powers become products, a square root and a reciprocal.

        A power multiplies the relative error of its base by the size of the exponent.
        """
        if exponent.q == 1 and exponent > 0:
            return reduce(self._times, [base] * exponent.p)
        if exponent.q == 2 and exponent.p != 1:
            return self._power(self._power(base, sympy.S.Half), sympy.Integer(exponent.p))
        if exponent.q == 1 and exponent != -1:
            return self._power(self._power(base, -exponent), sympy.S.NegativeOne)
        code = {-1: f"1.0 / {base.value}", sympy.S.Half: f"sqrt({base.value})"}.get(exponent)
        # An exponent such as 1/3 is rounded too, and that error is multiplied by the logarithm of the result.
        own = "1.0" if code else "400.0"
        value = self.let(code or f"{base.value} ** {float(exponent)!r}")
        growth = self._total(self._scaled(self._relative(base), repr(abs(float(exponent)))), own)
        return Tracked(value, self.let(f"{self._size(value)} * {growth}"))

    def _real_power(self, base: Tracked, exponent: Tracked) -> Tracked:
        """Emit a power whose exponent is not a rational constant.

        It is ``exp(exponent·log(base))``, so its relative error is the absolute error of that product.
        """
        value = self.let(f"{base.value} ** {exponent.value}")
        logarithm = self._size(self.let(f"log({self._size(base.value)} + 1e-300)"))
        passed = self._total(
            self._scaled(self._relative(base), self._size(exponent.value)), self._scaled(exponent.error, logarithm)
        )
        # A value that underflowed is off by less than the least normal number.
        return Tracked(
            value, self.let(f"{self._size(value)} * ({self._small(passed)} + 4.0) + 1e-290 * ({base.value} != 0)")
        )

    def _function(self, name: str, inner: Tracked) -> Tracked:
        """Emit exp, cosh, sinh, tanh or log of a value.

        The argument's error is passed on times a bound on the function's slope. For log, that makes it the argument's
        relative error.
        """
        value = self.let(f"{name}({inner.value})")
        size = self._size(value)
        slope = {"exp": size, "cosh": size, "sinh": f"({size} + 1.0)", "tanh": "1.0"}.get(name)
        passed = self._relative(inner) if slope is None else self._scaled(self._small(inner.error), slope)
        return Tracked(value, self._total(passed, self.let(f"4.0 * {size}")))

    def is_sure(self, left: Tracked, right: Tracked) -> str:
        """Emit a test that the two values differ by their errors or more, so that their order is the true one."""
        error = self._total(left.error, right.error)
        return self.let(f"(abs({left.value} - {right.value}) >= {UNIT} * {error}) & ({error} < inf)")

    def condition(self, node: sympy.Basic) -> tuple[str, str]:
        """Emit whether a condition holds, and whether rounding cannot have changed that."""
        if node.is_Relational:
            left, right = self.tracked(node.lhs), self.tracked(node.rhs)
            return self.fold(node.rel_op, [left.value, right.value]), self.is_sure(left, right)
        if not isinstance(node, sympy.And | sympy.Or):
            return self.condition(node.to_nnf()) if node.args else (str(bool(node)), "True")
        truths, sure = zip(*map(self.condition, node.args))
        return self.fold("&" if isinstance(node, sympy.And) else "|", list(truths)), self.fold("&", list(sure))

    def _branches(self, node: sympy.Piecewise) -> Tracked:
        """Emit the first branch whose condition holds. The error is infinite if that choice is not sure."""
        value, error = self.tracked(node.args[-1].expr)
        for branch, condition in reversed(node.args[:-1]):
            holds, is_sure = self.condition(condition)
            chosen = self.tracked(branch)
            value = self.select(holds, chosen.value, value)
            error = self.select(holds, chosen.error, error)
            error = self.select(is_sure, error, "inf")
        return Tracked(value, error)

    def tracked(self, node: sympy.Expr) -> Tracked:
        """Emit an expression with the bound on its error."""
        if node.is_Symbol:
            return Tracked(self.value(node), self.value(self._errors[node]) if node in self._errors else _EXACT)
        if node.is_number and not node.has(sympy.Piecewise):
            near = float(node.evalf(30))
            is_exact = math.isfinite(near) and sympy.Rational(near) == node
            return Tracked(f"({near!r})", _EXACT if is_exact else repr(abs(near)))
        if isinstance(node, sympy.Piecewise):
            return self._branches(node)
        if node.is_Mul and node.args[0] == -1:
            value, error = reduce(self._times, map(self.tracked, node.args[1:]))
            return Tracked(self.let(f"-{value}"), error)
        if node.is_Pow and not node.exp.is_Rational:
            return self._real_power(self.tracked(node.base), self.tracked(node.exp))
        if node.is_Pow:
            return self._power(self.tracked(node.base), node.exp)
        parts = list(map(self.tracked, node.args))
        if node.is_Add or node.is_Mul:
            return reduce(self._sum if node.is_Add else self._times, parts)
        if isinstance(node, sympy.Abs | sympy.Max | sympy.Min):
            values = [part.value for part in parts]
            if isinstance(node, sympy.Abs):
                value = self._size(*values)
            else:
                value = self._extreme(isinstance(node, sympy.Max), values)
            # These round nothing, and change by no more than their arguments do.
            return Tracked(value, self._total(*(part.error for part in parts)))
        return self._function(node.func.__name__, *parts)
