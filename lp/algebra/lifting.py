"""Exact solves with a floating-point factorisation: refine to thousands of bits, then recognise the fractions.

Each step solves ``M·z = r`` in doubles, rounds ``z`` to integers and updates the residual ``r`` exactly, which
gains some thirty bits for the price of a sparse solve. A result is returned only once ``M·x = b`` holds exactly.
"""

import math
from typing import Any

import numpy as np
from flint import fmpq, fmpz, nmod_mat
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.linalg import splu

from minimaxlp.lp.algebra.elimination import StalledError
from minimaxlp.lp.algebra.vectors import Scaled, Vector
from minimaxlp.lp.work import checkpoint

Integers = NDArray[Any]  # Of Python's or FLINT's integers, as objects.

_STEP_BITS = 36
_GUARD_BITS = 64
_PRIME = 67_108_859


def _objects(values: list[Any]) -> Integers:
    return np.fromiter(values, dtype=object, count=len(values))


def _denominator(numerator: fmpz, bits: int, error_bits: int) -> fmpz | None:
    """The denominator of a fraction within ``2**(error_bits - bits)`` of ``numerator / 2**bits``, if it is clear."""
    previous, remainder = fmpz(1) << bits, numerator % (fmpz(1) << bits)
    older, denominator = fmpz(0), fmpz(1)
    while 2 * denominator.bit_length() + error_bits + _GUARD_BITS // 2 < bits:
        if remainder.bit_length() <= denominator.bit_length() + error_bits:
            return denominator
        quotient, rest = divmod(previous, remainder)
        previous, remainder, older, denominator = remainder, rest, denominator, older + quotient * denominator
    return None


def _joined(parts: list[tuple[Integers, int]]) -> tuple[Integers, int]:
    """Horner's rule as a balanced tree. Each part is digits, and the shift that makes room for them."""
    if len(parts) == 1:
        return parts[0]
    checkpoint()
    (high, high_shift), (low, low_shift) = _joined(parts[: len(parts) // 2]), _joined(parts[len(parts) // 2 :])
    return (high << low_shift) + low, high_shift + low_shift


class _IntegerMatrix:
    """An integer matrix cut into limbs, so that a product with small integers is exact in int64."""

    def __init__(self, rows: NDArray[np.int64], columns: NDArray[np.int64], values: Integers, size: int) -> None:
        self._rows, self._columns, self._values, self._size = rows, columns, values, size
        self._limb_bits = 62 - _STEP_BITS - int(np.bincount(rows).max()).bit_length()
        signs, rest = np.where(values > 0, 1, -1), np.abs(values)
        self._limbs = []
        while rest.any():
            limb = (rest & ((1 << self._limb_bits) - 1)).astype(np.int64) * signs
            kept = limb != 0
            self._limbs.append(csr_array((limb[kept], (rows[kept], columns[kept])), shape=(size, size)))
            rest = rest >> self._limb_bits

    def times_small(self, vector: NDArray[np.int64]) -> Integers:
        total = (self._limbs[-1] @ vector).astype(object)
        for limb in self._limbs[-2::-1]:
            total = (total << self._limb_bits) + limb @ vector
        return total

    def times(self, vector: list[fmpz]) -> list[fmpz]:
        total = [fmpz(0)] * self._size
        for row, column, value in zip(self._rows.tolist(), self._columns.tolist(), self._values):
            total[row] += vector[column] * value
        return total


class Lifting:
    """Solves with a square matrix, given as its rows and the indices of its columns."""

    def __init__(self, rows: dict[int, Vector], columns: list[int]) -> None:
        self._row_keys, self._column_keys, size = list(rows), columns, len(rows)
        place = {column: index for index, column in enumerate(columns)}
        if size != len(columns) or not all(rows.values()):
            raise StalledError
        self._multipliers = [math.lcm(*(int(value.q) for value in row.values())) for row in rows.values()]
        values = _objects(
            [int(v * scale) for row, scale in zip(rows.values(), self._multipliers) for v in row.values()]
        )
        i = np.repeat(np.arange(size), [len(row) for row in rows.values()])
        j = np.array([place[column] for row in rows.values() for column in row])
        try:
            floats = values.astype(float)
            self._row_scale = 1 / np.maximum.reduceat(np.abs(floats), np.searchsorted(i, np.arange(size)))
            self._lu = splu(csr_array((floats * self._row_scale[i], (i, j)), shape=(size, size)).tocsc())
        except (OverflowError, RuntimeError):
            raise StalledError from None
        self._triplets = i, j, values
        self._matrices = _IntegerMatrix(i, j, values, size), _IntegerMatrix(j, i, values, size)
        # Every solution's denominator divides the determinant, so one solve tells the next most of its own.
        self._known_denominator = fmpz(1)
        self._bit_limit = 2 * int(np.log2(np.sqrt(np.bincount(i)) / self._row_scale).sum() + size) + 8 * _GUARD_BITS

    def is_surely_regular(self) -> bool:
        """Full rank modulo a prime proves full rank."""
        size = len(self._row_keys)
        matrix = nmod_mat(size, size, _PRIME)
        for row, column, value in zip(*self._triplets):
            matrix[int(row), int(column)] = value % _PRIME
        return matrix.rank() == size

    def solve(self, rhs: Vector, transpose: bool) -> Scaled:
        if transpose:
            entries = [rhs.get(key, fmpq(0)) for key in self._column_keys]
        else:
            entries = [rhs.get(key, fmpq(0)) * scale for key, scale in zip(self._row_keys, self._multipliers)]
        common = fmpz(1)
        for entry in entries:
            common = common.lcm(entry.q)
        numerators, denominator = self._solve_integers([entry.p * (common // entry.q) for entry in entries], transpose)
        if transpose:
            numerators = [value * scale for value, scale in zip(numerators, self._multipliers)]
        keys = self._row_keys if transpose else self._column_keys
        return Scaled({key: fmpq(value) for key, value in zip(keys, numerators) if value}, fmpq(denominator * common))

    def _correction(self, residual: Integers, transpose: bool) -> tuple[NDArray[np.int64], int]:
        """Integers ``z`` and an exponent ``e`` such that ``M·z·2**e`` is close to the residual."""
        dropped = 0
        try:
            floats = residual.astype(float)
            if np.abs(floats).max() > 1e200:
                raise OverflowError
        except OverflowError:
            dropped = max(value.bit_length() for value in residual) - 600
            floats = (residual >> dropped).astype(float)
        guess = self._lu.solve(floats, "T") * self._row_scale if transpose else self._lu.solve(floats * self._row_scale)
        largest = np.abs(guess).max()
        if not 0 < largest < math.inf:
            raise StalledError
        exponent = math.frexp(largest)[1] - _STEP_BITS
        return np.rint(np.ldexp(guess, -exponent)).astype(np.int64), exponent + dropped

    def _solve_integers(self, rhs: list[fmpz], transpose: bool) -> tuple[list[fmpz], fmpz]:
        matrix = self._matrices[transpose]
        residual = _objects([int(value) for value in rhs])
        # The parts, joined, times 2**unit, approximate the solution. The residual is kept times 2**max(-unit, 0).
        parts: list[tuple[Integers, int]] = []
        unit: int | None = None
        wanted = self._known_denominator.bit_length() + 3 * _GUARD_BITS
        while True:
            checkpoint()
            if residual.any():
                digits, exponent = self._correction(residual, transpose)
                next_unit = exponent + min(unit or 0, 0)
                if unit is not None and next_unit > unit - 2:
                    raise StalledError
                product = matrix.times_small(digits)
                residual = residual - (product << exponent) if exponent > 0 else (residual << -exponent) - product
                parts.append((digits.astype(object), 0 if unit is None else unit - next_unit))
                unit = next_unit
            else:
                assert unit is not None
                parts.append((np.zeros(len(rhs), dtype=object), max(wanted + unit, 0)))
                unit -= parts[-1][1]
            if -unit < wanted:
                continue
            parts = [_joined(parts)]
            found = self._recognised(parts[0][0], -unit)
            if found and matrix.times(found[0]) == [value * found[1] for value in rhs]:
                self._known_denominator = found[1]
                return found
            if -unit > self._bit_limit:
                raise StalledError
            wanted = -unit * 5 // 4

    def _recognised(self, approximation: Integers, bits: int) -> tuple[list[fmpz], fmpz] | None:
        """Numerators and a common denominator for ``approximation / 2**bits``, if it is precise enough."""
        denominator, half = self._known_denominator, fmpz(1) << (bits - 1)
        found = []
        for value in approximation:
            checkpoint()
            product = denominator * value
            nearest = (product + half) >> bits
            error_bits = denominator.bit_length() + _STEP_BITS + 2
            if (product - (nearest << bits)).bit_length() > error_bits:
                if (factor := _denominator(product, bits, error_bits)) is None:
                    return None
                denominator *= factor
                nearest = (product * factor + half) >> bits
            found.append((nearest, denominator))
        return [value if own is denominator else value * (denominator // own) for value, own in found], denominator
