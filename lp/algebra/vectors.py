"""Sparse rational vectors, and the passage between FLINT's rationals and Python's."""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, cast

from flint import fmpq, fmpz

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.rationals import from_lowest_terms

Vector = dict[int, fmpq]  # Zeros are left out.

ZERO = fmpq(0)
ONE = fmpq(1)

_ZERO_FRACTION = Fraction(0)
_SHORT_BITS = 200  # Below this a gcd is too cheap for a common denominator to pay.


def exact(value: Fraction) -> fmpq:
    """Most coefficients of real models are 1, and products skip the one object ``ONE``."""
    return ONE if (ratio := value.as_integer_ratio()) == (1, 1) else fmpq(*ratio) if ratio[0] else ZERO


def fraction(value: fmpq) -> Fraction:
    return from_lowest_terms(int(value.p), int(value.q)) if value else _ZERO_FRACTION


def approximate(value: fmpq | Fraction) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def from_float(value: float) -> fmpq:
    return fmpq(*value.as_integer_ratio())


def is_positive(value: fmpq) -> bool:
    """Several times faster than ``value > 0``."""
    return value.p > 0


def nearest_integer(value: fmpq) -> fmpz:
    """A half goes to the even one."""
    return cast(Any, value).round()  # FLINT's stubs lack the method.


class Scaled(NamedTuple):
    """The vector ``values / scale``, with ``scale > 0``.

    Adding two long fractions costs a gcd. With their common denominator taken out, it costs an integer addition.
    """

    values: Vector
    scale: fmpq = ONE

    def reduced(self) -> Vector:
        if self.scale == ONE:
            return self.values
        reduced = {}
        for index, value in self.values.items():
            checkpoint()
            reduced[index] = value / self.scale
        return reduced


def common_scale(vector: Vector) -> Scaled:
    """The vector over its common denominator, where that pays: the denominators are long and alike."""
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
    """Quickest with the shorter vector on the left."""
    total = ZERO
    for index, value in left.items():
        if index in right:
            total += right[index] if value is ONE else value * right[index]
    return total


def less_products(values: Sequence[fmpq], vectors: Sequence[Vector], weights: Vector) -> Vector:
    """Each value less its vector's ``dot`` with the weights."""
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
    """``target += factor * source``, for a factor that is not zero."""
    for index, value in source.items():
        change = factor if value is ONE else factor * value
        if index not in target:
            target[index] = change
        elif total := target[index] + change:
            target[index] = total
        else:
            del target[index]


def combination(vectors: Sequence[Vector], weights: Vector) -> Vector:
    total: Vector = {}
    for index, weight in weights.items():
        add_multiple(total, weight, vectors[index])
    return total


def sparse(values: Iterable[fmpq]) -> Vector:
    return {index: value for index, value in enumerate(values) if value}


def transposed(vectors: Sequence[Vector], length: int) -> list[Vector]:
    result: list[Vector] = [{} for _ in range(length)]
    for outer, vector in enumerate(vectors):
        for inner, value in vector.items():
            result[inner][outer] = value
    return result
