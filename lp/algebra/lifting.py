"""Exact solves with a floating-point factorisation: refine to thousands of bits, then recognise the fractions.

Each step solves ``M·z = r`` in doubles, rounds ``z`` to integers and updates the residual ``r`` exactly, which
gains up to fifty bits for the price of a sparse solve. With twice as many bits as the common denominator has, continued
fractions recover it. A result is returned only once ``M·x = b`` holds exactly.
"""

import math

import numpy as np
from flint import fmpq, fmpz, nmod_mat
from scipy.sparse import csr_array
from scipy.sparse.linalg import splu

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.elimination import StalledError
from minimaxlp.lp.algebra.residuals import MOST_STEP_BITS, IntegerMatrix, Long, Residual, Words, joined, objects
from minimaxlp.lp.algebra.vectors import Scaled, Vector

_GUARD_BITS = 64  # With this spare precision a fraction seldom fits by chance. The exact check catches one that does.
_PRIME = 67_108_859  # It is the largest below 2**26, so that FLINT's products of two residues are quick.
_SAMPLED = 8  # About so many entries are tried first.
_GROWTH = 7, 6  # The precision grows by this ratio. A try on the sample is cheap, and each bit too many is not.
_LEAST_GAIN = 2  # A step that gains fewer bits shows that doubles cannot solve this matrix.


def _denominator(numerator: fmpz, bits: int, error_bits: int) -> fmpz | None:
    """Return the denominator of a fraction that lies close to ``numerator / 2**bits``, or None if none is clear.

    Close means within about ``2**(error_bits - bits)``. A fraction counts only if its denominator is so short that a
    fit by chance is unlikely.
    """
    # Euclid's algorithm yields the denominators of the continued fraction's convergents.
    previous, remainder = fmpz(1) << bits, numerator % (fmpz(1) << bits)
    older, denominator = fmpz(0), fmpz(1)
    while 2 * denominator.bit_length() + error_bits + _GUARD_BITS // 2 < bits:
        if remainder.bit_length() <= denominator.bit_length() + error_bits:
            return denominator
        quotient, rest = divmod(previous, remainder)
        previous, remainder = remainder, rest
        older, denominator = denominator, older + quotient * denominator
    return None


class Lifting:
    """Solves with a square matrix, which is given as its rows and the indices of its columns.

    Making it, and any solve, raises ``StalledError`` if doubles cannot cope with the matrix.
    """

    def __init__(self, rows: dict[int, Vector], columns: list[int]) -> None:
        self._row_keys, self._column_keys = list(rows), columns
        size = len(rows)
        place = {column: index for index, column in enumerate(columns)}
        if size != len(columns) or not all(rows.values()):
            raise StalledError
        # Each row is multiplied by its common denominator, and the integers are held as triplets (i, j, value).
        self._multipliers = [math.lcm(*(int(value.q) for value in row.values())) for row in rows.values()]
        values = objects([int(v * scale) for row, scale in zip(rows.values(), self._multipliers) for v in row.values()])
        i = np.repeat(np.arange(size), [len(row) for row in rows.values()])
        j = np.array([place[column] for row in rows.values() for column in row])
        try:
            floats = values.astype(float)
            self._row_scale = 1 / np.maximum.reduceat(np.abs(floats), np.searchsorted(i, np.arange(size)))
            self._lu = splu(csr_array((floats * self._row_scale[i], (i, j)), shape=(size, size)).tocsc())
        except (OverflowError, RuntimeError):
            raise StalledError from None
        self._triplets = i, j, values
        self._matrices = IntegerMatrix(i, j, values, floats, size), IntegerMatrix(j, i, values, floats, size)
        # Every solution's denominator divides the determinant, so one solve tells the next most of its own.
        self._known_denominator = fmpz(1)
        # The limit is twice the bits of Hadamard's bound on the determinant. Lifting gives up beyond it.
        self._bit_limit = 2 * int(np.log2(np.sqrt(np.bincount(i)) / self._row_scale).sum() + size) + 8 * _GUARD_BITS

    def is_surely_regular(self) -> bool:
        """Return whether the matrix has full rank modulo a prime, which proves it regular. False proves nothing."""
        size = len(self._row_keys)
        matrix = nmod_mat(size, size, _PRIME)
        for row, column, value in zip(*self._triplets):
            matrix[int(row), int(column)] = value % _PRIME
        return matrix.rank() == size

    def solve(self, rhs: Vector, transpose: bool) -> Scaled:
        """Return the solution of ``M·x = rhs``, or of ``Mᵀ·x = rhs``, as integers over one denominator.

        The system is first brought to integers. The rows' multipliers go into the right-hand side, or for the transpose
        into the solution.
        """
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

    def _correction(self, residual: Residual, transpose: bool) -> tuple[Words, int]:
        """Return integers ``z`` and an exponent ``e`` such that ``M·z·2**e`` is close to the residual."""
        floats = residual.floats
        guess = self._lu.solve(floats, "T") * self._row_scale if transpose else self._lu.solve(floats * self._row_scale)
        largest = np.abs(guess).max()
        if not 0 < largest < math.inf:
            raise StalledError
        exponent = math.frexp(largest)[1] - self._matrices[transpose].step_bits
        return np.rint(np.ldexp(guess, -exponent)).astype(np.int64), exponent + residual.dropped_bits

    def _solve_integers(self, rhs: list[fmpz], transpose: bool) -> tuple[list[fmpz], fmpz]:
        """Return the numerators and the common denominator of the solution of the system in integers.

        It refines to the precision wanted, tries to recognise the fractions, and raises the precision if that fails.
        They are returned only if they meet the equations exactly, so no estimate here can make them wrong.
        """
        matrix = self._matrices[transpose]
        residual: Residual = Long(objects([int(value) for value in rhs]))
        # The solution is about the sum of each step's digits times 2**unit. The residual is kept in the last unit
        # or in ones, whichever is smaller.
        steps: list[tuple[Words, int]] = []
        unit = 0
        wanted = self._known_denominator.bit_length() + 3 * _GUARD_BITS
        while True:
            while unit > -wanted and residual.floats.any():
                checkpoint()
                digits, exponent = self._correction(residual, transpose)
                unit = exponent + min(unit, 0)
                if steps and unit > steps[-1][1] - _LEAST_GAIN:
                    raise StalledError
                steps.append((digits, unit))
                residual = residual.after(matrix, digits, exponent)
            bits = max(-unit, wanted)
            # A few entries tell cheaply whether the precision can suffice for all.
            sample = [(digits[:: len(rhs) // _SAMPLED + 1], unit) for digits, unit in steps]
            found = self._recognised(joined(sample, -bits), bits, self._known_denominator)
            if found:
                found = self._recognised(joined(steps, -bits), bits, denominator=found[1])
            if found:
                numerators, denominator = found
                if matrix.times(numerators) == [value * denominator for value in rhs]:
                    self._known_denominator = denominator
                    return found
            if bits > self._bit_limit:
                raise StalledError
            wanted = bits * _GROWTH[0] // _GROWTH[1]

    def _recognised(self, approximation: list[int], bits: int, denominator: fmpz) -> tuple[list[fmpz], fmpz] | None:
        """Return numerators and a common denominator for ``approximation / 2**bits``, or None if it is too rough.

        Each entry is multiplied by the denominator so far, which starts as the given one. Mostly that makes it a whole
        number within the error. Where it does not, a continued fraction finds the missing factor.
        """
        half = fmpz(1) << (bits - 1)
        found = []
        for value in approximation:
            checkpoint()
            product = denominator * value
            nearest = (product + half) >> bits
            error_bits = denominator.bit_length() + MOST_STEP_BITS + 2
            if (product - (nearest << bits)).bit_length() > error_bits:
                if (factor := _denominator(product, bits, error_bits)) is None:
                    return None
                denominator *= factor
                nearest = (product * factor + half) >> bits
            found.append((nearest, denominator))
        return [value if own is denominator else value * (denominator // own) for value, own in found], denominator
