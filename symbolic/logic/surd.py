"""Exact numbers of the form ``a + b·√c``, which arise where two parabolas cross."""

from dataclasses import dataclass
from functools import total_ordering
from typing import TypeAlias

from flint import fmpq, fmpz


def _sign(value: fmpq) -> int:
    return (value > 0) - (value < 0)


@total_ordering
@dataclass(frozen=True, eq=False)
class Surd:
    """The irrational number ``a + b·√c``, so ``b`` is not zero and ``c`` is no square.

    Two operands must have the same root, up to a rational factor. A result that is rational is an ``fmpq``.
    """

    a: fmpq
    b: fmpq
    c: fmpq

    def _parts(self, other: "Real") -> tuple[fmpq, fmpq]:
        """Return the ``a`` and the ``b`` of another number, written with this number's root."""
        if not isinstance(other, Surd):
            return other, fmpq(0)
        ratio = square_root(other.c / self.c)
        if isinstance(ratio, Surd):
            raise NotImplementedError("numbers with two different square roots")
        return other.a, other.b * ratio

    def _like(self, a: fmpq, b: fmpq) -> "Real":
        """Return ``a + b·√c`` with this number's root."""
        return Surd(a, b, self.c) if b else a

    def __add__(self, other: "Real") -> "Real":
        a, b = self._parts(other)
        return self._like(self.a + a, self.b + b)

    def __mul__(self, other: "Real") -> "Real":
        a, b = self._parts(other)
        return self._like(self.a * a + self.b * b * self.c, self.a * b + self.b * a)

    __radd__ = __add__
    __rmul__ = __mul__

    def __pow__(self, exponent: int) -> "Real":
        if exponent < 0:
            # The number times its conjugate is rational, which gives the inverse.
            norm = self.a**2 - self.b**2 * self.c
            return Surd(self.a / norm, -self.b / norm, self.c) ** -exponent
        return self * self ** (exponent - 1) if exponent else fmpq(1)

    def __abs__(self) -> "Real":
        return self * fmpq(-1) if self < fmpq(0) else self

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Surd) and (self.a, self.b) == self._parts(other)

    def __lt__(self, other: "Real") -> bool:
        a, b = self._parts(other)
        a, b = self.a - a, self.b - b
        # The difference has the sign of whichever of its two terms is larger in size.
        return (_sign(a) if a**2 > b**2 * self.c else _sign(b)) < 0

    def enclosure(self, bits: int) -> tuple[fmpq, fmpq]:
        """Return a fraction on each side of the number, apart by at most ``2**-bits`` of its irrational part."""
        scale = self.c.q << bits
        root = fmpz.isqrt(self.c.p * self.c.q << 2 * bits)
        low, high = sorted(self.a + self.b * fmpq(root + step, scale) for step in (0, 1))
        return low, high


Real: TypeAlias = fmpq | Surd


def square_root(value: Real) -> Real:
    """Return the exact square root of a fraction, which is a fraction too if it can be."""
    if isinstance(value, Surd):
        raise NotImplementedError("nested square roots")
    if value < 0:
        raise ArithmeticError("the square root of a negative number")
    if value.p.is_square() and value.q.is_square():
        return fmpq(value.p.isqrt(), value.q.isqrt())
    return Surd(fmpq(0), fmpq(1), value)
