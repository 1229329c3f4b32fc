"""Quotients of polynomials with rational coefficients, which are the numbers of a model in symbols.

A ``Value`` is a ``Quotient`` or a plain fraction, and the two mix in arithmetic. Whatever comes out constant is a
fraction again. So where symbols stand only in limits and costs, nearly all of a tableau is worked in fractions.
"""

from collections.abc import Iterable
from typing import TypeAlias

from flint import fmpq, fmpq_mpoly

Value: TypeAlias = "fmpq | Quotient"


class Quotient:
    """``above / below`` in lowest terms, where ``below`` has the leading coefficient 1. Make one with ``quotient``.

    That form is unique, so two quotients are the same function exactly when they are equal.
    """

    __slots__ = ("above", "below")

    def __init__(self, above: fmpq_mpoly, below: fmpq_mpoly) -> None:
        self.above = above
        self.below = below

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Quotient) and self.above == other.above and self.below == other.below

    def __hash__(self) -> int:
        return hash(repr(self))

    def __repr__(self) -> str:
        return f"({self.above})/({self.below})"

    def __neg__(self) -> "Quotient":
        return Quotient(-self.above, self.below)

    def __add__(self, other: "Value | int") -> Value:
        if not isinstance(other, Quotient):
            return Quotient(self.above + self.below * other, self.below)
        if self.below == other.below:
            return quotient(self.above + other.above, self.below)
        return quotient(self.above * other.below + other.above * self.below, self.below * other.below)

    __radd__ = __add__

    def __sub__(self, other: "Value | int") -> Value:
        return self + -other

    def __rsub__(self, other: "Value | int") -> Value:
        return -self + other

    def __mul__(self, other: "Value | int") -> Value:
        if isinstance(other, Quotient):
            return quotient(self.above * other.above, self.below * other.below)
        return Quotient(self.above * other, self.below) if other else fmpq(0)

    __rmul__ = __mul__

    def __truediv__(self, other: "Value | int") -> Value:
        return self * (fmpq(1) / other)

    def __rtruediv__(self, other: "Value | int") -> Value:
        return quotient(self.below, self.above) * other


def quotient(above: fmpq_mpoly, below: fmpq_mpoly) -> Value:
    """Return ``above / below`` in lowest terms, as a fraction if it is constant."""
    if not above:
        return fmpq(0)
    if not below.is_one():
        common = above.gcd(below) * below.leading_coefficient()  # FLINT's divisor has the leading coefficient 1.
        above = above / common
        below = below / common
    if below.is_one() and above.is_constant():
        return above.leading_coefficient()
    return Quotient(above, below)


def total(values: Iterable[Value]) -> Value:
    """Return the sum of the values, which is the fraction 0 if there are none."""
    result: Value = fmpq(0)
    for value in values:
        result = result + value
    return result


def derivative(value: Value, index: int) -> Value:
    """Return the derivative in the symbol with this index."""
    if not isinstance(value, Quotient):
        return fmpq(0)
    above, below = value.above, value.below
    return quotient(above.derivative(index) * below - above * below.derivative(index), below * below)


def by_power(terms: fmpq_mpoly, index: int) -> list[fmpq_mpoly]:
    """Return the polynomial's coefficient of each power of one symbol, from the power 0 up."""
    ring = terms.context()
    parts: list[dict[tuple[int, ...], fmpq]] = [{} for _ in range(max(terms.degrees()[index], 0) + 1)]
    for powers, rate in terms.terms():
        parts[powers[index]][(*powers[:index], 0, *powers[index + 1 :])] = rate
    return [ring.from_dict(part) for part in parts]


def substituted(value: Value, index: int, by: Value) -> Value:
    """Return the value with another in place of one symbol. The result must be defined somewhere."""
    if not isinstance(value, Quotient):
        return value
    one = value.above.context().constant(1)

    def of_polynomial(terms: fmpq_mpoly) -> Value:
        result: Value = fmpq(0)
        for coefficient in reversed(by_power(terms, index)):
            result = result * by + quotient(coefficient, one)
        return result

    return of_polynomial(value.above) / of_polynomial(value.below)
