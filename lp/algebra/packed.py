"""A rational vector as the coefficients of a FLINT polynomial, which are integers over one denominator.

Adding a multiple of one such vector to another is then a loop in C with a few gcds. In fractions of their own, every
entry would take two, and with hundreds of digits those are nearly all of the time.
"""

from itertools import compress

import numpy as np
from flint import fmpq, fmpq_poly, fmpz_poly

from minimaxlp.lp.algebra.floats import Floats, are_moderate, quotients
from minimaxlp.lp.algebra.vectors import ONE, ZERO, Scaled, Vector


class Packed:
    """A vector whose entry k is the coefficient of ``t**k``. It never changes, so it may be shared."""

    def __init__(self, polynomial: fmpq_poly) -> None:
        self.polynomial = polynomial

    @staticmethod
    def of(values: Vector, scale: fmpq = ONE) -> "Packed":
        """Return the vector ``values / scale``."""
        dense = [ZERO] * (max(values, default=-1) + 1)
        for index, value in values.items():
            dense[index] = value
        return Packed(fmpq_poly(dense) / scale)

    def __reduce__(self) -> tuple[object, ...]:
        return Packed.of, tuple(self.scaled())  # FLINT's polynomials cannot be pickled.

    def __getitem__(self, index: int) -> fmpq:
        return self.polynomial[index]

    def times(self, factor: fmpq) -> "Packed":
        """Return this vector times the factor."""
        return Packed(self.polynomial * factor)

    def less(self, factor: fmpq, other: "Packed") -> "Packed":
        """Return this vector less ``factor`` times the other."""
        return Packed(self.polynomial - other.polynomial * factor) if factor else self

    def plus_at(self, index: int, value: fmpq) -> "Packed":
        """Return this vector with the value added to one entry."""
        return Packed(self.polynomial + fmpq_poly([value]).left_shift(index)) if value else self

    def integers(self) -> tuple[fmpz_poly, int]:
        """Return the numerators, which are read by index, and their common denominator."""
        return self.polynomial.numer(), int(self.polynomial.denom())

    def support(self) -> list[int]:
        """Return the indices of the entries that are not zero, in rising order."""
        numerators = self.polynomial.numer().coeffs()
        return list(compress(range(len(numerators)), numerators))

    def scaled(self) -> Scaled:
        """Return the sparse vector of the numerators, with their common denominator as its scale."""
        numerators = self.polynomial.numer().coeffs()
        values = {index: fmpq(numerator) for index, numerator in enumerate(numerators) if numerator}
        return Scaled(values, fmpq(self.polynomial.denom()))

    def rounded(self, length: int) -> Floats | None:
        """Return the entries as a dense array of doubles, each off by at most three roundings and 1e-200.

        Returns None if an entry is too large or too small for the error bounds that callers compute with it.
        """
        numerators = self.polynomial.numer().coeffs()
        try:
            values = np.fromiter(quotients(filter(None, numerators), self.polynomial.denom()), float)
        except OverflowError:
            return None
        dense = np.zeros(length)
        dense[list(compress(range(length), numerators))] = values
        return dense if are_moderate(values) else None
