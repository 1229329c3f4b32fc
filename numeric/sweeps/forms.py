"""Exact affine forms of a scenario, evaluated in doubles wherever rounding provably cannot matter.

Each form is evaluated at each scenario in doubles, with a bound on the rounding error. Where that bound is too large
for the answer that is wanted, the one value is computed again in fractions. The forms are sparse, as in ``Family``.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.floats import Floats, rounding
from minimaxlp.lp.algebra.vectors import ONE, ZERO, Vector, approximate, dot
from minimaxlp.numeric.sweeps.points import Points

ACCURACY = 2e-10  # This relative error is allowed in a value. The promise to users is 1e-9.
UNDERFLOW = 1e-280  # This is more than all that underflow can take from a sum.


class FormMatrix:
    """Forms in ``width`` parameters as the rows of a matrix of doubles, whose first column holds the constants.

    Each method takes points, and returns a row for each scenario and a column for each form.
    """

    def __init__(self, forms: Sequence[Vector], width: int) -> None:
        self.forms = forms
        self.matrix = np.zeros((len(forms), width + 1))
        places = [row * (width + 1) + k for row, form in enumerate(forms) for k in form]
        self.matrix.flat[places] = [approximate(coefficient) for form in forms for coefficient in form.values()]
        self.constants, self.rates = self.matrix[:, 0], self.matrix[:, 1:]

    def errors(self, points: Points) -> Floats:
        """Return a bound on the rounding error of each form at each scenario, underflow aside."""
        share = rounding(self.rates.shape[1]) + points.error
        return share * (np.abs(points.values) @ np.abs(self.rates).T + np.abs(self.constants))

    def _exact_values(self, points: Points, doubts: NDArray[np.bool_]) -> Iterator[tuple[int, int, fmpq]]:
        """Yield the scenario's index, the form's index and the exact value, wherever ``doubts`` is set."""
        for index in np.flatnonzero(doubts.any(axis=1)).tolist():
            checkpoint()
            point = dict(enumerate([ONE, *points.exact(index)]))
            for row in np.flatnonzero(doubts[index]).tolist():
                yield index, row, dot(self.forms[row], point)

    def values(self, points: Points) -> Floats:
        """Return the forms' values, each within ``ACCURACY`` of the truth."""
        values = np.einsum("sk,fk->sf", points.values, self.rates) + self.constants
        is_sure = (self.errors(points) <= ACCURACY * np.abs(values)) & np.isfinite(values)
        for index, row, value in self._exact_values(points, ~is_sure):
            values[index, row] = approximate(value)
        return values

    def _are_exact(self, points: Points, errors: Floats) -> NDArray[np.bool_]:
        """Tell which values were not rounded at all, being sums of products of modest whole numbers."""
        if points.source is not None:  # A computed coordinate may have been rounded to a whole number.
            return np.zeros(errors.shape, bool)
        has_whole_coefficients = np.array([all(value.q == 1 for value in form.values()) for form in self.forms])
        has_whole_parameters = (points.values != np.rint(points.values)) @ np.abs(self.rates).T == 0
        # An error bound below 1 means that the terms' sizes add up to less than 2⁵², where doubles hold every integer.
        return has_whole_coefficients & has_whole_parameters & (errors < 1)

    def signs(self, points: Points) -> Floats:
        """Return the exact sign of each value, as -1, 0 or 1."""
        values = points.values @ self.rates.T + self.constants
        errors = self.errors(points)
        signs = np.sign(values)
        doubts = ~(np.abs(values) > errors + UNDERFLOW)
        if doubts.any():
            for index, row, value in self._exact_values(points, doubts & ~self._are_exact(points, errors)):
                signs[index, row] = int(value > ZERO) - int(value < ZERO)
        return signs

    def deficits(self, points: Points) -> Floats:
        """Return for each scenario the total by which the forms fall short of 0, within ``ACCURACY`` of the truth."""
        values = points.values @ self.rates.T + self.constants
        errors = self.errors(points) + UNDERFLOW
        may_fall_short = ~(values > errors)
        totals = -np.minimum(values, 0).sum(axis=1)
        is_sure = (errors * may_fall_short).sum(axis=1) <= ACCURACY * totals
        totals[~is_sure] = 0
        for index, _, value in self._exact_values(points, may_fall_short & ~is_sure[:, None]):
            totals[index] -= min(approximate(value), 0)
        return totals
