"""Exact affine forms of a scenario, evaluated in doubles wherever rounding provably cannot matter.

Each form is evaluated at each scenario in doubles, with a bound on the rounding error. Where that bound is too large
for the answer that is wanted, the one value is computed again in fractions. The forms are sparse, as in ``Family``.
"""

from collections.abc import Iterator, Sequence
from copy import copy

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

    @property
    def constants(self) -> Floats:
        """The constant of each form."""
        return self.matrix[:, 0]

    @property
    def rates(self) -> Floats:
        """The coefficients, with a row for each form and a column for each parameter."""
        return self.matrix[:, 1:]

    def of_rows(self, rows: list[int]) -> "FormMatrix":
        """Return the forms with these indices, without rounding them again."""
        chosen = copy(self)
        chosen.forms, chosen.matrix = [self.forms[row] for row in rows], self.matrix.take(rows, axis=0)
        return chosen

    def extended(self, forms: Sequence[Vector]) -> "FormMatrix":
        """Return our forms and then these. Only the new ones are rounded."""
        both = FormMatrix(forms, self.rates.shape[1])
        both.forms, both.matrix = [*self.forms, *forms], np.concatenate([self.matrix, both.matrix])
        return both

    def errors(self, points: Points) -> Floats:
        """Return a bound on the rounding error of each form at each scenario, underflow aside."""
        share = rounding(self.rates.shape[1]) + points.error
        return share * (np.abs(points.values) @ np.abs(self.rates).T + np.abs(self.constants))

    def _greatest_errors(self, points: Points) -> Floats:
        """Return a bound on each form's rounding error in all the scenarios, which is far cheaper than ``errors``."""
        size = max(points.values.max(initial=0), -points.values.min(initial=0))
        return self.errors(Points(np.full((1, self.rates.shape[1]), size), points.error))[0]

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
        if not ((self._greatest_errors(points) <= ACCURACY * np.abs(values)) & np.isfinite(values)).all():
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
        # Here a form has a row, since numpy adds a few long rows far faster than many short ones.
        values = self.rates @ points.values.T
        values += self.constants[:, None]
        totals = -np.minimum(values, 0, out=values).sum(axis=0)
        error = (self._greatest_errors(points) + UNDERFLOW).sum()
        if len(doubts := np.flatnonzero(~(error <= ACCURACY * totals))):
            totals[doubts] = self._small_deficits(points.of_scenarios(doubts))
        return totals

    def _small_deficits(self, points: Points) -> Floats:
        """Do the work of ``deficits`` with a bound on the error of each value, and in fractions where that is large."""
        values = points.values @ self.rates.T + self.constants
        errors = self.errors(points) + UNDERFLOW
        may_fall_short = ~(values > errors)
        totals = -np.minimum(values, 0).sum(axis=1)
        is_sure = (errors * may_fall_short).sum(axis=1) <= ACCURACY * totals
        totals[~is_sure] = 0
        for index, _, value in self._exact_values(points, may_fall_short & ~is_sure[:, None]):
            totals[index] -= min(approximate(value), 0)
        return totals
