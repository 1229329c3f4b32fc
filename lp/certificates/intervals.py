"""Interval arithmetic on fractions: each operation returns an interval that holds every value that it can take.

Sums, products and whole powers are exact. Roots, ``exp`` and ``ln`` are rounded outward, to about so many ``digits``.
"""

from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from functools import lru_cache
from typing import Literal, NamedTuple

_LARGEST_EXPONENT = 10**5
_LEAST_EXPONENT = -(10**4)
_ABOVE_LEAST_EXPONENTIAL = Fraction(1, 10**4000)


@lru_cache(maxsize=256)
def _bound(name: Literal["exp", "ln"], value: Fraction, upward: bool, digits: int) -> Fraction:
    """Return an upper or a lower bound on the function's value.

    Both functions rise, so the argument is rounded in the same direction. The ``decimal`` module rounds their values
    to the nearest decimal, so the next one in that direction is a bound.
    """
    if name == "ln" and value == 1:
        return Fraction(0)
    if name == "exp" and value == 0:
        return Fraction(1)
    if name == "exp" and value > _LARGEST_EXPONENT:
        raise ArithmeticError("an exponential is far too large")
    if name == "exp" and value < _LEAST_EXPONENT:
        return _ABOVE_LEAST_EXPONENTIAL if upward else Fraction(0)
    context = Context(digits, ROUND_CEILING if upward else ROUND_FLOOR, MIN_EMIN, MAX_EMAX)
    nearest = getattr(context, name)(context.divide(value.numerator, value.denominator))
    if not nearest:
        return Fraction(0)  # The rounded argument was 1, whose logarithm is exact.
    return Fraction(context.next_plus(nearest) if upward else context.next_minus(nearest))


def _whole_root(number: int, degree: int) -> int:
    """Return the root rounded down, by Newton's method from a power of two above it."""
    root = 1 << -(-number.bit_length() // degree)
    while root and (following := ((degree - 1) * root + number // root ** (degree - 1)) // degree) < root:
        root = following
    return root


def _root(value: Fraction, degree: int, upward: bool, digits: int) -> Fraction:
    """Return an upper or a lower bound on the root. It is exact where the root is a fraction."""
    scale = value.denominator << 4 * digits
    power = value.numerator * scale**degree // value.denominator
    root = _whole_root(power, degree)
    if upward and root**degree != power:
        root += 1
    return Fraction(root, scale)


class Enclosure(NamedTuple):
    """A closed interval. An operation that may be undefined somewhere in it raises ``ArithmeticError``."""

    low: Fraction
    high: Fraction

    @staticmethod
    def of(value: Fraction | int) -> "Enclosure":
        """Return the interval that holds just this number."""
        exact = Fraction(value)
        return Enclosure(exact, exact)

    def plus(self, other: "Enclosure") -> "Enclosure":
        """Return the interval of all sums."""
        return Enclosure(self.low + other.low, self.high + other.high)

    def times(self, other: "Enclosure") -> "Enclosure":
        """Return the interval of all products, whose ends are products of ends."""
        # Many factors are single numbers, which need only half of the products.
        left = (self.low,) if self.low is self.high else self
        right = (other.low,) if other.low is other.high else other
        products = [a * b for a in left for b in right]
        return Enclosure(min(products), max(products))

    def power(self, exponent: Fraction, digits: int) -> "Enclosure":
        """Return an interval of all powers. A power is monotone on each side of 0, so only the ends and 0 count."""
        whole, degree = exponent.as_integer_ratio()
        low, high = self
        if (degree > 1 and low < 0) or (whole < 0 and low <= 0 <= high):
            raise ArithmeticError("a power is undefined")
        if degree > 1:
            low = _root(low, degree, False, digits)
            high = _root(high, degree, True, digits)
        values = [low**whole, high**whole]
        if whole > 0 and low < 0 < high:
            values.append(Fraction(0))
        return Enclosure(min(values), max(values))

    def rising(self, name: Literal["exp", "ln"], digits: int) -> "Enclosure":
        """Return an interval of all values of ``exp`` or of ``ln``."""
        if name == "ln" and self.low <= 0:
            raise ArithmeticError("a logarithm is undefined")
        return Enclosure(_bound(name, self.low, False, digits), _bound(name, self.high, True, digits))
