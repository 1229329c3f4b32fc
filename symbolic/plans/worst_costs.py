"""Interval costs: the program whose objective is ``c·x + Σ ρ·|x|``, and the way back to x."""

from collections.abc import Sequence
from dataclasses import replace

from flint import fmpq

from minimaxlp.lp.algebra.vectors import ZERO, Vector
from minimaxlp.lp.solver.program import Program, Variable


class WorstCosts:
    """A column of one sign takes its worst cost. One that can have either sign is split at zero."""

    def __init__(self, nominal: Program, radii: Vector) -> None:
        self._height, self._size = nominal.height, len(nominal.columns)
        cost, lower = list(nominal.cost), list(nominal.lower)
        self._negative_parts: dict[int, Variable] = {}
        for j, radius in radii.items():
            if (upper := nominal.upper[j]) is not None and upper <= 0:
                cost[j] -= radius
                continue
            if (least := lower[j]) is None or least < 0:
                self._negative_parts[j - self._height] = Variable(nominal.columns[j], cost[j] - radius, least, ZERO)
                lower[j] = ZERO
            cost[j] += radius
        self.program = (
            replace(nominal, cost=cost, lower=lower).extended(self._negative_parts.values()) if radii else nominal
        )

    def columns(self, values: Sequence[fmpq]) -> list[fmpq]:
        """The values of the model's columns."""
        x = list(values[self._height : self._size])
        for column, part in zip(self._negative_parts, values[self._size :]):
            x[column] += part
        return x
