"""Scenarios as points: rounded to doubles for speed, and exact on demand."""

from collections.abc import Callable
from typing import NamedTuple

from flint import fmpq

from minimaxlp.lp.algebra.floats import Floats, Places
from minimaxlp.lp.algebra.vectors import exact
from minimaxlp.lp.rationals import to_fraction


def exact_point(scenario: Floats) -> list[fmpq]:
    """Return the scenario in fractions. As everywhere, a float means its shortest decimal."""
    return [exact(to_fraction(value)) for value in scenario.tolist()]


class Points(NamedTuple):
    """An array with a row for each scenario, and a column for each coordinate.

    Most coordinates are the user's own floats, and then ``source`` is None. If some were computed, such as the product
    of two parameters, each value is off by at most the share ``error`` of itself, and ``source`` gives the exact row.
    """

    values: Floats
    error: float = 0.0
    source: Callable[[int], list[fmpq]] | None = None

    def exact(self, index: int) -> list[fmpq]:
        """Return the coordinates of one scenario in fractions."""
        return exact_point(self.values[index]) if self.source is None else self.source(index)

    def of_scenarios(self, indices: Places) -> "Points":
        """Return the scenarios with these indices."""
        values = self.values.take(indices, axis=0)
        if self.source is None:
            return Points(values)
        return Points(values, self.error, lambda index: self.exact(int(indices[index])))

    def of_coordinates(self, kept: list[int]) -> "Points":
        """Return all scenarios with only these coordinates, which must be in rising order."""
        if len(kept) == self.values.shape[1]:
            return self
        values = self.values.take(kept, axis=1)
        if self.source is None:
            return Points(values)
        return Points(values, self.error, lambda index: list(map(self.exact(index).__getitem__, kept)))
