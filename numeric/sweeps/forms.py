"""Exact affine functions of a scenario, evaluated in doubles wherever rounding provably cannot matter."""

from collections.abc import Sequence

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.floats import Floats, rounding
from minimaxlp.lp.algebra.vectors import ZERO, approximate, exact
from minimaxlp.lp.analysis.family import Form, value_at
from minimaxlp.lp.rationals import to_fraction

ACCURACY = 2e-10  # Relative. The promise to users is 1e-9.

_UNDERFLOW = 1e-280  # More than all that underflow can take from a sum.


def exact_point(scenario: Floats) -> list[fmpq]:
    """As everywhere, a float means its shortest decimal."""
    return [exact(to_fraction(value)) for value in scenario.tolist()]


class FormMatrix:
    """Forms as the lines of a matrix of doubles, whose first column holds the constants."""

    def __init__(self, forms: Sequence[Form], width: int) -> None:
        self.forms, self.matrix = forms, np.zeros((len(forms), width + 1))
        places = [line * (width + 1) + k for line, form in enumerate(forms) for k in form]
        self.matrix.flat[places] = [approximate(rate) for form in forms for rate in form.values()]
        self.constants, self.rates = self.matrix[:, 0], self.matrix[:, 1:]

    def errors(self, scenarios: Floats) -> Floats:
        """A bound on the rounding error of each form at each scenario."""
        return rounding(self.rates.shape[1]) * (np.abs(scenarios) @ np.abs(self.rates).T + np.abs(self.constants))

    def _doubtful(self, scenarios: Floats, doubts: NDArray[np.bool_]) -> list[tuple[int, int, fmpq]]:
        """The scenario, the form and the exact value of each doubt."""
        found = []
        for index in np.flatnonzero(doubts.any(axis=1)).tolist():
            checkpoint()
            point = exact_point(scenarios[index])
            found += [
                (index, line, value_at(self.forms[line], point)) for line in np.flatnonzero(doubts[index]).tolist()
            ]
        return found

    def values(self, scenarios: Floats) -> Floats:
        """Each within ``ACCURACY`` of the truth."""
        values = np.einsum("sk,fk->sf", scenarios, self.rates) + self.constants
        is_sure = (self.errors(scenarios) <= ACCURACY * np.abs(values)) & np.isfinite(values)
        for index, line, value in self._doubtful(scenarios, ~is_sure):
            values[index, line] = approximate(value)
        return values

    def _are_exact(self, scenarios: Floats, errors: Floats) -> NDArray[np.bool_]:
        """Sums of modest whole numbers are not rounded at all."""
        is_whole = np.array([all(rate.q == 1 for rate in form.values()) for form in self.forms])
        return is_whole & (errors < 1) & ((scenarios != np.rint(scenarios)) @ np.abs(self.rates).T == 0)

    def signs(self, scenarios: Floats) -> Floats:
        """Exactly."""
        values, errors = scenarios @ self.rates.T + self.constants, self.errors(scenarios)
        signs, doubts = np.sign(values), ~(np.abs(values) > errors + _UNDERFLOW)
        if doubts.any():
            for index, line, value in self._doubtful(scenarios, doubts & ~self._are_exact(scenarios, errors)):
                signs[index, line] = int(value > ZERO) - int(value < ZERO)
        return signs
