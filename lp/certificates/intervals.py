"""Intervals of fractions that hold the true value. ``exp`` and ``ln`` of ``decimal`` round correctly."""

from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

_LARGEST_EXPONENT = 10**5


@lru_cache(maxsize=256)
def _bound(name: str, value: Fraction, upward: bool, digits: int) -> Fraction:
    if value == (name == "ln"):
        return Fraction(name == "exp")
    if name == "exp" and value > _LARGEST_EXPONENT:
        raise ArithmeticError("an exponential is far too large")
    if name == "exp" and value < -_LARGEST_EXPONENT // 10:
        return Fraction(upward, 10**4000)
    context = Context(digits, ROUND_CEILING if upward else ROUND_FLOOR, MIN_EMIN, MAX_EMAX)
    nearest = getattr(context, name)(context.divide(value.numerator, value.denominator))
    return Fraction(context.next_plus(nearest) if upward else context.next_minus(nearest)) if nearest else Fraction(0)


def _whole_root(number: int, degree: int) -> int:
    """Rounded down, by Newton's method from above."""
    root = 1 << -(-number.bit_length() // degree)
    while root and (following := ((degree - 1) * root + number // root ** (degree - 1)) // degree) < root:
        root = following
    return root


def _root(value: Fraction, degree: int, upward: bool, digits: int) -> Fraction:
    """Exact where the root is a fraction."""
    scale = value.denominator << 4 * digits
    power = value.numerator * scale**degree // value.denominator
    root = _whole_root(power, degree)
    return Fraction(root + (upward and root**degree != power), scale)


class Enclosure(NamedTuple):
    """An operation that may be undefined somewhere in it raises ``ArithmeticError``."""

    low: Fraction
    high: Fraction

    @staticmethod
    def of(value: Fraction | int) -> "Enclosure":
        return Enclosure(*[Fraction(value)] * 2)

    def plus(self, other: "Enclosure") -> "Enclosure":
        return Enclosure(self.low + other.low, self.high + other.high)

    def times(self, other: "Enclosure") -> "Enclosure":
        products = [a * b for a in self[self.low is self.high :] for b in other[other.low is other.high :]]
        return Enclosure(min(products), max(products))

    def power(self, exponent: Fraction, digits: int) -> "Enclosure":
        (p, q), (low, high) = exponent.as_integer_ratio(), self
        if (q > 1 and low < 0) or (p < 0 and low <= 0 <= high):
            raise ArithmeticError("a power is undefined")
        low, high = (_root(low, q, False, digits), _root(high, q, True, digits)) if q > 1 else self
        ends = [low**p, high**p, *[Fraction(0)] * (p > 0 and low < 0 < high)]
        return Enclosure(min(ends), max(ends))

    def rising(self, name: str, digits: int) -> "Enclosure":
        """``exp`` or ``ln``."""
        if name == "ln" and self.low <= 0:
            raise ArithmeticError("a logarithm is undefined")
        return Enclosure(_bound(name, self.low, False, digits), _bound(name, self.high, True, digits))
