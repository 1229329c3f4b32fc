"""Expressions in parameters as affine forms, by taking each term that is not linear for a coordinate of its own.

``2*price*load + load`` is affine in the two coordinates ``load`` and ``price*load``. A scenario is then a point with
more coordinates than it has columns, and all that a sweep does for affine forms holds for any expression. That the
coordinates depend on each other does no harm, as a region is only ever asked whether it holds a given point.
"""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import partial

import numpy as np
from flint import fmpq

from minimaxlp.base.errors import InputError, quoted
from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.lp.algebra.vectors import Vector, approximate, exact
from minimaxlp.lp.expressions import Entry, Expression, Operation, names_in, text_of
from minimaxlp.lp.parameters import Condition
from minimaxlp.lp.rationals import to_fraction
from minimaxlp.numeric.sweeps.enclosures import distinct_values, enclosure, exact_value
from minimaxlp.numeric.sweeps.outcomes import LARGEST, ScenarioError
from minimaxlp.numeric.sweeps.points import Points

_TERM_ERROR = 1e-13  # A term whose interval is wider than this share of it is computed exactly.
_SMALLEST = 1e-250  # Below this size, products of doubles lose their relative accuracy.


def _columns(names: Sequence[str], scenarios: Floats) -> Callable[[str], Floats]:
    """Return the function that gives the column of a name."""
    return dict(zip(names, scenarios.T)).__getitem__


def _checked_value(term: Entry, values: dict[str, Fraction], index: int) -> float:
    """Return the double nearest to a term, or raise an error for the scenario with this index."""
    try:
        value = exact_value(term, values)
        if value and not _SMALLEST < abs(value) < LARGEST:
            raise InputError(f"it is not between {_SMALLEST:g} and {LARGEST:g} in size")
    except InputError as error:
        given = ", ".join(f"{name} = {text_of(value)}" for name, value in values.items())
        message = f"the model holds {quoted(text_of(term))}, and at {given} {error}; give another value"
        raise ScenarioError(message, index) from None
    return approximate(value)


class Terms:
    """The ``forms`` of some entries. Their coordinates are the parameters ``names``, and then the other terms."""

    def __init__(self, names: Sequence[str], entries: Iterable[Entry]) -> None:
        self._names = names
        numbers: dict[str | Operation, int] = {name: k for k, name in enumerate(names, 1)}
        self.forms: list[Vector] = []
        for entry in entries:
            terms, constant = (entry.terms, entry.constant) if isinstance(entry, Expression) else ({}, entry)
            form = {numbers.setdefault(factor, len(numbers) + 1): exact(rate) for factor, rate in terms.items()}
            self.forms.append({0: exact(constant), **form} if constant else form)
        self._others = [Expression({factor: Fraction(1)}) for factor in list(numbers)[len(names) :]]
        self.is_affine = not self._others

    def points(self, scenarios: Floats) -> Points:
        """Return the coordinates of scenarios that have a column for each name.

        A scenario at which some term is undefined raises ``ScenarioError``.
        """
        if self.is_affine:
            return Points(scenarios)
        column_of = _columns(self._names, scenarios)
        values = np.empty((len(scenarios), len(self._names) + len(self._others)))
        values[:, : len(self._names)] = scenarios
        error = 2.0**-52
        for k, term in enumerate(self._others, len(self._names)):
            low, high = enclosure(term, column_of, len(scenarios))
            with np.errstate(all="ignore"):
                values[:, k] = middle = (low + high) / 2
                sizes, widths = np.abs(middle), high - low
                is_sure = (widths <= _TERM_ERROR * sizes) & (sizes < LARGEST) & ((sizes > _SMALLEST) | (sizes == 0))
                error = max(error, float(np.max(widths / sizes, initial=0, where=is_sure & (sizes > 0))))
            for indices, given in distinct_values(names_in(term), column_of, np.flatnonzero(~is_sure)):
                values[indices, k] = _checked_value(term, given, int(indices[0]))
        return Points(values, error, partial(self._exact, scenarios))

    def _exact(self, scenarios: Floats, index: int) -> list[fmpq]:
        values = dict(zip(self._names, map(to_fraction, scenarios[index].tolist())))
        return [*map(exact, values.values()), *(exact(exact_value(term, values)) for term in self._others)]


def check_conditions(conditions: Iterable[Condition], names: Sequence[str], scenarios: Floats) -> None:
    """Raise ``ScenarioError`` for the first scenario that breaks one of the conditions, which are in these names.

    Intervals clear most scenarios, and the others are decided exactly.
    """
    column_of = _columns(names, scenarios)
    errors = []
    for condition in conditions:
        left, right = (enclosure(side, column_of, len(scenarios)) for side in (condition.left, condition.right))
        is_sure = np.zeros(len(scenarios), bool)
        if condition.relation in ("<", "<=", "!="):
            is_sure |= left.high < right.low
        if condition.relation in (">", ">=", "!="):
            is_sure |= left.low > right.high
        for indices, values in distinct_values(condition.names, column_of, np.flatnonzero(~is_sure)):
            try:
                condition.check(values)
            except InputError as error:
                errors.append(ScenarioError(str(error), int(indices[0])))
                break
    if errors:
        raise min(errors, key=lambda error: error.index)
