"""Sparse rational vectors, and the passage between FLINT's rationals and Python's."""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar, cast

from flint import fmpq, fmpz

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.rationals import from_lowest_terms

Vector = dict[int, fmpq]  # Zeros are left out.
Number = TypeVar("Number")

ZERO = fmpq(0)
ONE = fmpq(1)

_ZERO_FRACTION = Fraction(0)
_SHORT_BITS = 200  # Below this a gcd is too cheap for a common denominator to pay.


def exact(value: Fraction) -> fmpq:
    """Return a fraction as FLINT's rational.

    Most coefficients of real models are 1. Each becomes the one object ``ONE``, which products recognise and skip.
    """
    ratio = value.as_integer_ratio()
    if ratio == (1, 1):
        return ONE
    return fmpq(*ratio) if ratio[0] else ZERO


def fraction(value: fmpq) -> Fraction:
    """Return FLINT's rational as a fraction, without a second gcd."""
    return from_lowest_terms(int(value.p), int(value.q)) if value else _ZERO_FRACTION


def approximate(value: fmpq | Fraction) -> float:
    """Return the value as a double, which is infinite if the value is too large."""
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def from_float(value: float) -> fmpq:
    """Return the exact binary value of a finite double, and not its shortest decimal."""
    return fmpq(*value.as_integer_ratio())


def is_positive(value: fmpq) -> bool:
    """Return ``value > 0``, several times faster than that comparison does."""
    return value.p > 0


def nearest_integer(value: fmpq) -> fmpz:
    """Return the nearest integer. A half goes to the even one."""
    return cast(Any, value).round()  # FLINT's stubs lack the method.


class Scaled(NamedTuple):
    """The vector ``values / scale``, with ``scale > 0``.

    Adding two long fractions costs a gcd. With their common denominator taken out, it costs an integer addition.
    """

    values: Vector
    scale: fmpq = ONE

    def reduced(self) -> Vector:
        """Return the vector with each entry divided by the scale.

        If that is 1, it is ``values`` itself, and no copy.
        """
        if self.scale == ONE:
            return self.values
        reduced = {}
        for index, value in self.values.items():
            checkpoint()
            reduced[index] = value / self.scale
        return reduced


def common_scale(vector: Vector) -> Scaled:
    """Return the vector over its common denominator if its denominators are long and alike, and else over 1."""
    if max(map(fmpq.height_bits, vector.values()), default=0) < _SHORT_BITS:
        return Scaled(vector)
    longest = max(value.q for value in vector.values())
    if longest.bit_length() < _SHORT_BITS:
        return Scaled(vector)
    common = longest
    for value in vector.values():
        if common % value.q:
            common = common.lcm(value.q)
            if common.bit_length() > 8 * longest.bit_length():
                return Scaled(vector)
    return Scaled({index: fmpq(value.p * (common // value.q)) for index, value in vector.items()}, fmpq(common))


def dot(left: Mapping[int, fmpq], right: Mapping[int, fmpq]) -> fmpq:
    """Return the dot product. It is quickest with the shorter vector on the left."""
    total = ZERO
    for index, value in left.items():
        if index in right:
            total += right[index] if value is ONE else value * right[index]
    return total


def less_products(values: Sequence[fmpq], vectors: Sequence[Vector], weights: Vector) -> Vector:
    """Return the sparse vector of ``values[k] - dot(vectors[k], weights)``, such as reduced costs."""
    if not weights:
        return sparse(values)
    differences = {}
    for place, (total, vector) in enumerate(zip(values, vectors)):
        for index in vector:
            if index in weights:
                value = vector[index]
                total -= weights[index] if value is ONE else value * weights[index]
        if total:
            differences[place] = total
    return differences


def add_multiple(target: Vector, factor: fmpq, source: Vector) -> None:
    """Add ``factor * source`` to ``target`` in place, and drop entries that cancel. The factor must not be zero."""
    for index, value in source.items():
        change = factor if value is ONE else factor * value
        if index not in target:
            target[index] = change
        elif total := target[index] + change:
            target[index] = total
        else:
            del target[index]


def combination(vectors: Sequence[Vector], weights: Vector) -> Vector:
    """Return the sum of ``weights[k] * vectors[k]``."""
    total: Vector = {}
    for index, weight in weights.items():
        add_multiple(total, weight, vectors[index])
    return total


def sparse(values: Iterable[fmpq]) -> Vector:
    """Return the values that are not zero, by their index."""
    return {index: value for index, value in enumerate(values) if value}


def transposed(vectors: Sequence[dict[int, Number]], length: int) -> list[dict[int, Number]]:
    """Return the rows of a matrix from its columns, or the reverse. The given vectors have this ``length``."""
    result: list[dict[int, Number]] = [{} for _ in range(length)]
    for outer, vector in enumerate(vectors):
        for inner, value in vector.items():
            result[inner][outer] = value
    return result
