"""How the numbers of a model follow from a scenario: each is an affine form in the scenario's coordinates.

Where a scenario gives right-hand sides and costs themselves, each form is just one coordinate. A named parameter stands
in many forms. The forms are sparse, with the constant under 0 and the rate of the k-th coordinate under k, from 1.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from flint import fmpq

from minimaxlp.lp.algebra.floats import Floats, Places, rounding
from minimaxlp.lp.algebra.vectors import ONE, ZERO, Vector, approximate, dot
from minimaxlp.numeric.sweeps.outcomes import LARGEST, check_finite
from minimaxlp.numeric.sweeps.points import Points, exact_point

# A number that goes to a solver in floats may be off by this share of itself. That is a tenth of the residual that
# ``checking`` allows, and a thousandth of what it takes for a tie.
DATA_ERROR = 1e-12


def column_ranges(scenarios: Floats) -> tuple[Floats, Floats]:
    """Return the least and the greatest value of each column. Raise ``InputError`` unless all values are finite."""
    count, width = scenarios.shape
    # numpy reduces a few long rows far faster than many short ones, so groups of scenarios are laid side by side.
    group = 128
    grouped = count - count % group
    long_rows = scenarios[:grouped].reshape(grouped // group, group * width)

    def reduced(extreme: np.ufunc, initial: float) -> Floats:
        of_groups = extreme.reduce(long_rows, initial=initial).reshape(group, width)
        return extreme.reduce(np.vstack([of_groups, scenarios[grouped:]]))

    low, high = reduced(np.minimum, np.inf), reduced(np.maximum, -np.inf)
    if not ((low > -LARGEST) & (high < LARGEST)).all():
        check_finite(scenarios)
    return low, high


def coordinates(count: int) -> list[Vector]:
    """Return the forms that are the first so many coordinates themselves."""
    return [{k: ONE} for k in range(1, count + 1)]


def is_constant(form: Vector) -> bool:
    """Return whether no coordinate stands in the form."""
    return len(form) == (0 in form)


class Dependence(NamedTuple):
    """The ``forms`` of some numbers, and the ``points`` to evaluate them at, which lie from ``low`` to ``high``."""

    forms: Sequence[Vector]
    points: Points
    low: Floats
    high: Floats

    @staticmethod
    def of(forms: Sequence[Vector], points: Points) -> "Dependence":
        """Keep only the coordinates that matter: those that stand in some form, and differ between the scenarios.

        One that is the same in all scenarios goes into the forms' constants.
        """
        low, high = column_ranges(points.values)
        # Computed coordinates that are equal as doubles may still differ.
        varies = ((low != high) | (points.source is not None)).tolist()
        used = sorted({k - 1 for form in forms for k in form if k})
        kept = [k for k in used if varies[k]]
        if len(kept) == len(varies):
            return Dependence(forms, points, low, high)
        same = [k for k in used if not varies[k]]
        values = {0: ONE} | {k + 1: value for k, value in zip(same, exact_point(low[same]))}
        numbers = {k + 1: number for number, k in enumerate(kept, 1)}
        shortened = []
        for form in forms:
            constant = sum((rate * values[k] for k, rate in form.items() if k in values), ZERO)
            rates = {numbers[k]: rate for k, rate in form.items() if k in numbers}
            shortened.append({0: constant, **rates} if constant else rates)
        return Dependence(shortened, points.of_coordinates(kept), low[kept], high[kept])

    def exact(self, index: int) -> list[fmpq]:
        """Return the value of each form in one scenario, in fractions."""
        point = dict(enumerate([ONE, *self.points.exact(index)]))
        return [dot(form, point) for form in self.forms]


class RoundedData:
    """The values of the forms of a ``Dependence`` in doubles, each within the share ``DATA_ERROR`` of the truth.

    They are computed for one batch of scenarios at a time, as a few parameters may stand in thousands of numbers. In
    all scenarios, the values lie between the two ``ends``.
    """

    def __init__(self, dependence: Dependence) -> None:
        from scipy import sparse

        forms, self._points, low, high = dependence
        self._forms = forms
        # The scenarios may give the numbers themselves, and then nothing is computed.
        self.is_given = self._points.source is None and forms == coordinates(len(low))
        starts = np.cumsum([0, *map(len, forms)])
        places = np.array([k for form in forms for k in form], int)
        entries = np.array([approximate(rate) for form in forms for rate in form.values()])
        matrix = sparse.csr_array((entries, places, starts), (len(forms), len(low) + 1))
        self._constants = matrix[:, :1].toarray()
        self._rates = matrix[:, 1:]
        self._sizes = abs(self._rates)
        self._shares = rounding(0) / 2 + np.diff(starts) * 2.0**-53 + self._points.error
        # These bound the rounding errors over all the scenarios.
        self._errors = self._shares * (self._sizes @ np.maximum(-low, high) + np.abs(self._constants[:, 0]))
        centre = self._rates @ ((low + high) / 2) + self._constants[:, 0]
        radius = self._sizes @ ((high - low) / 2) + 2 * self._errors
        self.ends = centre - radius, centre + radius
        # Only a sum can lose its accuracy, and only if it comes near 0.
        is_near_zero = ~(DATA_ERROR * (np.abs(centre) - radius) >= self._errors)
        self._may_cancel = np.flatnonzero(is_near_zero & (np.diff(starts) > 1))
        self._cancelling_sizes = self._sizes[self._may_cancel]

    def of(self, indices: Places) -> Floats:
        """Return a row for each of these scenarios, with a column for each form."""
        points = self._points.values.take(indices, axis=0)
        if self.is_given:
            return points
        values = self._rates @ points.T
        values += self._constants
        if len(sums := self._may_cancel):
            sizes = self._cancelling_sizes @ np.abs(points).T + np.abs(self._constants[sums])
            doubts = self._shares[sums, None] * sizes > DATA_ERROR * np.abs(values[sums])
            for place in np.flatnonzero(doubts.any(axis=0)).tolist():
                point = dict(enumerate([ONE, *self._points.exact(indices[place])]))
                for row in sums[doubts[:, place]].tolist():
                    values[row, place] = approximate(dot(self._forms[row], point))
        return values.T

    def errors(self, values: Floats) -> Floats:
        """Return a bound on the error of each of the ``values``, as ``of`` gives them."""
        return np.minimum(DATA_ERROR * np.abs(values), self._errors)

    def moves(self, indices: Places, probe: Floats) -> Floats:
        """Return the change of ``of(indices)`` if each coordinate changes by its share in the ``probe``."""
        return (self._rates @ (self._points.values.take(indices, axis=0) * probe).T).T

    def first_multiples(self) -> list[int]:
        """Return for each form the index of the first one that is a multiple of it, which may be its own."""
        firsts: dict[object, int] = {}
        found = []
        for index, form in enumerate(self._forms):
            scale = form[max(form)]
            key = max(form) if len(form) == 1 else frozenset((k, rate / scale) for k, rate in form.items())
            found.append(firsts.setdefault(key, index))
        return found
