"""Proven values of expressions with ``exp``, ``log`` and roots: a fraction where it stays one, and else a ball.

A ball is FLINT's ``arb``: a midpoint and a radius, which are sure to enclose the true value. A comparison of balls is
true only if it holds for all their points, so ``not a > b`` does not mean ``a <= b``. Where a ball is too wide to
decide something, the computation is repeated at a higher precision.
"""

from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any, TypeAlias, TypeVar

import sympy
from flint import arb, fmpq

from minimaxlp.base.errors import InputError
from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.balls import dyadic, precision
from minimaxlp.lp.algebra.vectors import ONE, ZERO
from minimaxlp.symbolic.logic.evaluation import Arithmetic, Evaluator, compiled

T = TypeVar("T")
# It is an ``fmpq`` or an ``arb``. FLINT's stubs do not describe the arithmetic that mixes the two.
Enclosed: TypeAlias = Any

_SHORT_EXPONENT_BITS = 8  # A power with such an exponent is taken as a root, which may be a fraction.
_MOST_BITS = 2**13
_LARGEST_BITS = 30_000
# Each function has one argument at which its value is a fraction. This gives the argument and the value.
_RATIONAL_AT = {"exp": (ZERO, ONE), "log": (ONE, ZERO), "cosh": (ZERO, ONE), "sinh": (ZERO, ZERO), "tanh": (ZERO, ZERO)}


def sign_of(value: Enclosed) -> int | None:
    """Return 1, 0 or -1, or None if the value is a ball that does not tell."""
    if value > 0:
        return 1
    if value < 0:
        return -1
    return 0 if value == 0 else None


def rounded(value: Enclosed, bits: int, upward: bool) -> fmpq:
    """Return a fraction of about that many bits, strictly above or below a ball. A fraction is returned as it is.

    The ball is measured in steps of ``2**-bits`` of its size, and the result lies at least one step beyond it.
    """
    if not isinstance(value, arb):
        return value
    with precision(bits + 32):
        mantissa, exponent = abs(value).upper().man_exp()
        size = max(mantissa.bit_length() + int(exponent), -_MOST_BITS)
        if size > _LARGEST_BITS:
            raise InputError("the loss is larger than 1e9000 at some error in the box; rescale its parameters")
        steps = value * arb(2) ** (bits - size)
        nearest = dyadic((steps.upper() if upward else steps.lower()).floor().mid())
        return (nearest + (2 if upward else -1)) * fmpq(2) ** (size - bits)


def _power(numerator: int, denominator: int, base: Enclosed) -> Enclosed:
    """Return the base to a rational exponent, as a fraction if the root is one."""
    if denominator == 1:
        return base**numerator
    if base < 0:
        raise ArithmeticError("a root of a negative number")
    if isinstance(base, fmpq):
        root = fmpq(base.p.root(denominator), base.q.root(denominator))
        if root**denominator == base:
            return root**numerator
    return arb(base).root(denominator) ** numerator


def _real_power(base: Enclosed, exponent: Enclosed) -> Enclosed:
    """Return a power whose exponent is computed. It is defined for a positive base, and for 0 to a positive power."""
    if base < 0 or (base == 0 and not exponent > 0):
        raise ArithmeticError("a power of a number that is not positive")
    if isinstance(exponent, fmpq) and exponent.height_bits() <= _SHORT_EXPONENT_BITS:
        return _power(int(exponent.p), int(exponent.q), base)
    return base if base == 0 else arb(base) ** arb(exponent)


def _elementary(name: str, value: Enclosed) -> Enclosed:
    """Return the value of ``exp``, ``log`` or a hyperbolic function."""
    if name == "log" and value <= 0:
        raise ArithmeticError("the logarithm of a number that is not positive")
    special_argument, rational_value = _RATIONAL_AT[name]
    return rational_value if value == special_argument else getattr(arb(value), name)()


def largest(*values: Enclosed) -> Enclosed:
    """Return the value that is surely the largest, so that a fraction stays one, or else a ball around the maximum."""
    for value in values:
        if all(value is other or value >= other for other in values):
            return value
    return reduce(arb.max, map(arb, values))


def _smallest(*values: Enclosed) -> Enclosed:
    return -largest(*(-value for value in values))


def _sign(value: Enclosed) -> Enclosed:
    sign = sign_of(value)
    return arb("nan") if sign is None else fmpq(sign)


def _constant(node: sympy.Expr) -> arb:
    """Return a ball around e or pi at the current precision. Of any other constant nothing is claimed."""
    if node is sympy.E:
        return arb.const_e()
    return arb.pi() if node is sympy.pi else arb("nan")


def _comparison(compare: Callable[[Any, Any], bool], left: Evaluator, right: Evaluator) -> Evaluator:
    """Return the evaluator of a comparison that is None wherever the balls do not decide it."""

    def holds(values: Sequence[Enclosed]) -> bool | None:
        sign = sign_of(left(values) - right(values))
        return None if sign is None else compare(sign, 0)

    return holds


_FUNCTIONS: dict[type, Callable[..., Enclosed]] = {
    sympy.Abs: abs,
    sympy.Max: largest,
    sympy.Min: _smallest,
    sympy.sign: _sign,
    sympy.Pow: _real_power,
    **{getattr(sympy, name): partial(_elementary, name) for name in _RATIONAL_AT},
}
_BALLS = Arithmetic(_constant, _power, _comparison, _FUNCTIONS)


def enclosure(node: sympy.Basic, symbols: Sequence[sympy.Symbol]) -> Evaluator:
    """Return the expression as a function of fractions or balls, which computes at FLINT's precision when called.

    Where the expression is undefined, the function raises ``ArithmeticError``. An undecided condition is None.
    """
    return compiled(node, symbols, _BALLS)


def settled(compute: Callable[[], T], is_enough: Callable[[T], bool], bits: int) -> T:
    """Compute at ever higher precision, and return the first result that is good enough, or else the last one tried."""
    most = _MOST_BITS + bits
    while True:
        checkpoint()
        with precision(bits):
            if is_enough(result := compute()) or bits > most:
                return result
        bits *= 3


def accurately(compute: Callable[[], Enclosed], bits: int) -> Enclosed:
    """Return the result as a fraction, or as a ball with that relative accuracy if some precision reaches it."""
    return settled(compute, lambda value: not isinstance(value, arb) or value.rel_accuracy_bits() >= bits, bits + 32)


def sure_sign(function: Callable[[fmpq], Enclosed], point: fmpq, bits: int) -> int:
    """Return the sign of the function at the point. A value that thousands of digits cannot tell from 0 gives 0."""
    return settled(lambda: sign_of(function(point)), lambda sign: sign is not None, bits + 32) or 0


def sign_change(function: Callable[[fmpq], Enclosed], low: fmpq, high: fmpq, bits: int) -> tuple[fmpq, fmpq]:
    """Return two points between which a rising function passes 0, found by ``bits`` steps of bisection.

    An exact zero is returned twice. So is the nearer end, if the function does not pass 0 inside the interval.
    """
    for step in range(bits):
        middle = (low + high) / 2
        sign = sure_sign(function, middle, bits)
        if not sign:
            return middle, middle
        end = low if sign > 0 else high
        if step == 0 and sure_sign(function, end, bits) != -sign:
            return end, end
        if sign > 0:
            high = middle
        else:
            low = middle
    return low, high


class Root(sympy.Function):
    """``Root(f, t, low, high)``: the t in that interval at which the rising f passes 0, or else the nearer end."""

    is_real = True

    @property
    def free_symbols(self) -> set[sympy.Symbol]:
        """The symbols on which the root depends. Its own variable is bound."""
        function, variable, low, high = self.args
        return function.free_symbols - {variable} | low.free_symbols | high.free_symbols

    @property
    def is_number(self) -> bool:
        return not self.free_symbols

    def _eval_evalf(self, prec: int) -> sympy.Float | None:
        """Return the root to ``prec`` bits, by bisection, or None while it has free symbols. ``evalf`` calls this."""
        if self.free_symbols:
            return None
        digits = prec // 3 + 30

        def near(number: sympy.Expr) -> sympy.Rational:
            return sympy.Rational(number if number.is_Rational else number.evalf(digits))

        inner_roots = {root: near(root) for part in self.args for root in part.atoms(Root)}
        function, variable, *ends = (part.xreplace(inner_roots) for part in self.args)
        low, high = (fmpq(end.p, end.q) for end in map(near, ends))
        floats = {number: sympy.Rational(number) for number in function.atoms(sympy.Float)}
        value = enclosure(function.xreplace(floats), [variable])
        point = sign_change(lambda t: value([t]), low, high, prec + 64)[0]
        return sympy.Float(sympy.Rational(int(point.p), int(point.q)), precision=prec)
