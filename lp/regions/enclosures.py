"""Affine forms in doubles, with proven bounds on their errors.

A region has a condition for each variable, and nearly all of them hold with much to spare. A value in doubles that
exceeds its error bound proves that without any exact arithmetic. Every other value is only a doubt, which the caller
decides exactly. Comparisons are written so that NaN and overflow end as doubts.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from minimaxlp.lp.algebra.floats import Floats, Places

ROUNDING = 2.0**-46  # The error of a sum of up to a dozen products of rounded numbers, over the sum of their sizes.
UNDERFLOW = 1e-150  # This is more than underflow, or the shortening of long numbers, can take from such a sum.
_TINY = 1e-300  # The rounding error of a number this small covers what underflow takes from any smaller one.


def rounded_vector(integers: Sequence[int]) -> list[float]:
    """Return a form or a homogeneous point in doubles, divided by its largest entry so that none overflows."""
    largest = max(map(abs, integers)) or 1
    return [integer / largest for integer in integers]


def rounded(vectors: Sequence[Sequence[int]]) -> Floats:
    """Return the matrix that has the ``rounded_vector`` of each vector as a row."""
    return np.array(list(map(rounded_vector, vectors)))


class Enclosed(NamedTuple):
    """Affine forms as the rows of a matrix of doubles.

    Beyond its own rounding, each coefficient is off by at most its entry of ``errors``. NaN stands for any number.
    """

    forms: Floats
    errors: Floats

    @staticmethod
    def of(forms: Floats) -> "Enclosed":
        """Enclose forms that were rounded from exact ones, and so have no further error."""
        return Enclosed(forms, np.zeros(forms.shape))

    def taken(self, rows: Places) -> "Enclosed":
        """Return the enclosure of the forms in these rows alone."""
        return Enclosed(self.forms[rows], self.errors[rows])

    def times(self, points: Floats) -> tuple[Floats, Floats]:
        """Return the forms' values at ``rounded`` points, which stand in columns, and a bound on each one's error."""
        errors = (ROUNDING * np.abs(self.forms) + 2 * self.errors) @ (np.abs(points) + _TINY)
        return self.forms @ points, errors + UNDERFLOW

    def at(self, point: Sequence[int]) -> tuple[Floats, Floats]:
        """Return the values at an exact homogeneous point, all times one positive number, and their error bounds."""
        return self.times(np.array(rounded_vector(point)))
