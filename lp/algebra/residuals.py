"""The exact residual of an integer system while it is refined, in machine words wherever they suffice.

Each step of ``lifting`` replaces the residual r by ``r·2**k - M·z``, exactly. Python's integers can always do that, but
slowly. If the numbers are short enough, two cheap computations do it together: unsigned 64-bit arithmetic gives the
result modulo 2**64, and doubles give it to within less than 2**63. Only one integer fits both.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from flint import fmpz
from numpy.typing import NDArray
from scipy.sparse import csr_array

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.floats import Floats

Integers = NDArray[Any]  # It holds Python's integers, as objects.
Words = NDArray[np.int64]


MOST_STEP_BITS = 50  # A solve in doubles gets about so many bits right.

_LEAST_STEP_BITS = 20  # If machine words allow fewer, Python's integers with longer steps are quicker.
_WIDE_STEP_BITS = 36  # Those steps have so many bits, and leave the rest of a word for a slice of the matrix.
_WORD = 2.0**64


def objects(values: Sequence[int]) -> Integers:
    """Return Python's integers as an array of objects, on which numpy's arithmetic cannot overflow."""
    return np.fromiter(values, dtype=object, count=len(values))


def _low_words(values: Integers) -> NDArray[np.uint64]:
    """Return the integers modulo 2**64."""
    return (values & (2**64 - 1)).astype(np.uint64)


class IntegerMatrix:
    """A square matrix of integers, to be multiplied exactly by vectors whose entries have ``step_bits`` bits.

    It is given as triplets, with its values both exact and as ``floats``. It ``is_narrow`` if its entries are short
    enough for products in words and doubles together.
    """

    def __init__(self, rows: Words, columns: Words, values: Integers, floats: Floats, size: int) -> None:
        self._rows = rows
        self._columns = columns
        self._values = values
        self._size = size
        self._count_bits = int(np.bincount(rows).max()).bit_length()
        # A product in doubles must be right to within 2**62.
        spare_bits = 62 + 52 - 2 * self._count_bits - int(np.frexp(np.abs(floats).max())[1])
        self.is_narrow = spare_bits >= _LEAST_STEP_BITS
        self.step_bits = min(spare_bits, MOST_STEP_BITS) if self.is_narrow else _WIDE_STEP_BITS
        self._limb_bits = 62 - _WIDE_STEP_BITS - self._count_bits
        self.floats = self._sparse(floats)
        self.low_words = self._sparse(_low_words(values))

    def _sparse(self, values: NDArray[Any]) -> csr_array:
        kept = values != 0
        return csr_array((values[kept], (self._rows[kept], self._columns[kept])), shape=(self._size, self._size))

    @cached_property
    def _limbs(self) -> list[csr_array]:
        """The matrix cut into slices of bits, the lowest first, so thin that each one's product is exact in int64."""
        signs = np.where(self._values > 0, 1, -1)
        rest = np.abs(self._values)
        limbs = []
        while rest.any():
            limbs.append(self._sparse((rest & ((1 << self._limb_bits) - 1)).astype(np.int64) * signs))
            rest = rest >> self._limb_bits
        return limbs

    def times_small(self, vector: Words) -> Integers:
        """Return the exact product with a vector whose entries have at most ``step_bits`` bits."""
        if self.is_narrow:
            zero = _Short(np.zeros(self._size, np.uint64), np.zeros(self._size))
            return zero.after(self, -vector, 0).integers()
        total = (self._limbs[-1] @ vector).astype(object)
        for limb in self._limbs[-2::-1]:
            total = (total << self._limb_bits) + limb @ vector
        return total

    def times(self, vector: list[fmpz]) -> list[fmpz]:
        """Return the exact product with a vector of integers of any size."""
        total = [fmpz(0)] * self._size
        for row, column, value in zip(self._rows.tolist(), self._columns.tolist(), self._values):
            total[row] += vector[column] * value
        return total


class _Short(NamedTuple):
    """A residual of integers of up to about 110 bits: their last 64 bits exactly, and doubles that settle the rest."""

    low_words: NDArray[np.uint64]
    floats: Floats
    dropped_bits: int = 0

    def after(self, matrix: IntegerMatrix, digits: Words, exponent: int) -> "_Short":
        """Return the residual times ``2**-exponent``, less ``matrix·digits``. The exponent must not be positive.

        The subtraction cancels most digits of the doubles. They are restored from the exact low words, as the nearest
        number that ends in those.
        """
        low = (self.low_words << np.uint64(-exponent)) - matrix.low_words @ digits.view(np.uint64)
        rough = np.ldexp(self.floats, -exponent) - matrix.floats @ digits.astype(float)
        tail = low.view(np.int64)
        return _Short(low, np.rint((rough - tail) / _WORD) * _WORD + tail)

    def integers(self) -> Integers:
        """Return the residual as Python's integers."""
        tail = self.low_words.view(np.int64)
        return (np.rint((self.floats - tail) / _WORD).astype(np.int64).astype(object) << 64) + tail


class Long:
    """A residual of integers of any size.

    ``floats`` approximates them, shifted right by ``dropped_bits`` to fit doubles.
    """

    def __init__(self, values: Integers) -> None:
        self._values = values
        self.dropped_bits = max(max(map(int.bit_length, values)) - 600, 0)
        self.floats: Floats = (values >> self.dropped_bits if self.dropped_bits else values).astype(float)

    def after(self, matrix: IntegerMatrix, digits: Words, exponent: int) -> "Residual":
        """Return the residual less ``matrix·digits·2**exponent``.

        If the exponent is negative, the result is multiplied by ``2**-exponent``, so that it stays whole.
        """
        if matrix.is_narrow and exponent <= 0:
            return _Short(_low_words(self._values), self.floats).after(matrix, digits, exponent)
        product = matrix.times_small(digits)
        if exponent > 0:
            return Long(self._values - (product << exponent))
        return Long((self._values << -exponent) - product)


Residual = _Short | Long


def joined(steps: Sequence[tuple[Words, int]], unit: int) -> list[int]:
    """Return, for each entry, the sum of ``digits·2**(exponent - unit)`` over the steps.

    The exponents must fall, and be at least the unit. Adding long integers step by step would take quadratic time. So
    the digits are summed in words that stand 32 bits apart, and Python reads each entry's words as two long integers.
    """
    pairs = (steps[0][1] - unit) // 64 + 2
    halves = np.zeros((2 * pairs, len(steps[0][0])), np.int64)  # Row k has the weight 2**(32·k).
    digits = np.array([digits for digits, _ in steps])
    rows, offsets = np.divmod([exponent - unit for _, exponent in steps], 32)
    offsets = offsets[:, None]
    # A step's digits are cut at the border of two rows. Steps that start in the same row are summed together.
    firsts = np.flatnonzero(np.diff(rows, prepend=-1))
    halves[rows[firsts]] += np.add.reduceat((digits & ((1 << (32 - offsets)) - 1)) << offsets, firsts)
    halves[rows[firsts] + 1] += np.add.reduceat(digits >> (32 - offsets), firsts)
    # With a bias no word is negative, so that every other row can be read as one run of bytes.
    words = halves.view(np.uint64) ^ np.uint64(1 << 63)
    bias = int.from_bytes(b"\x80\0\0\0\0\0\0\0" * pairs) * (1 + 2**32)
    even, odd = (np.ascontiguousarray(words[first::2].T, dtype="<u8") for first in (0, 1))
    checkpoint()
    return [int.from_bytes(a, "little") + (int.from_bytes(b, "little") << 32) - bias for a, b in zip(even, odd)]
