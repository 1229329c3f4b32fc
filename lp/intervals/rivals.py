"""The rivals of a plan x: the feasible y, each with the corner of the costs at which it beats x by most.

That lead is ``c̄·(x - y) + Σ ρ·|x - y|``, and the regret of x is the largest lead of any rival.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from flint import fmpq

from minimaxlp.base.work import tracked
from minimaxlp.lp.algebra.vectors import ONE, Vector, is_positive, sparse
from minimaxlp.lp.solver.driver import confirmed
from minimaxlp.lp.solver.highs import FloatProgram
from minimaxlp.lp.solver.program import Basis, Bound
from minimaxlp.lp.solver.simplex import Farkas, Ray
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.lp.solver.warm import WarmProgram


class UnboundedCosts(Exception):
    """With these changes of the costs, the model has a ray."""

    def __init__(self, changes: Vector, ray: Ray) -> None:
        self.changes, self.ray = changes, ray


class Rival(NamedTuple):
    """An optimum at a corner of the costs."""

    changes: Vector
    vertex: Vertex

    def regret(self, x: list[fmpq]) -> fmpq:
        return self.vertex.program.objective(x) - self.vertex.objective


class Rivals:
    """The model's optimum at the centre, the radii of its costs by variable, and what is known of the range of y."""

    def __init__(self, centre: Vertex, radii: Vector) -> None:
        self.centre, self.radii, self.program = centre, radii, centre.program
        self.ranges = {j: [self.program.lower[j], self.program.upper[j]] for j in radii}
        self.range_prices: dict[tuple[int, bool], Vector] = {}  # For each end that is not the column's own bound.
        self.floats = FloatProgram.of(self.program)
        self._ranging = WarmProgram(replace(self.floats, cost=np.zeros(len(centre.x))), centre.basis)
        self._unranged = set(radii)

    def find_ranges(self, x: list[fmpq]) -> None:
        """The least and the most of each column that could lie on both sides of x.

        A shorter range has a closer chord.
        """
        flat, seen = self.program.without_costs(), [self.centre]
        for j in tracked("bounding the rivals", [j for j in sorted(self._unranged) if x[j] not in self.ranges[j]]):
            for upward in (False, True):
                # A bound that some vertex has met needs no LP.
                if all(vertex.can_move(j, upward) for vertex in seen) and self._ranging.extreme(j, upward) is not None:
                    outcome = confirmed(flat.with_costs({j: -ONE if upward else ONE}), self._ranging.basis)
                    if isinstance(outcome, Vertex):
                        self.ranges[j][upward], self.range_prices[j, upward] = outcome.x[j], sparse(outcome.prices)
                        seen.append(outcome)
            self._unranged.remove(j)

    def at(self, changes: Vector, near: Basis | None, bounds: dict[int, tuple[Bound, Bound]] | None = None) -> Vertex:
        """The optimum at these changes of the costs, within ``bounds`` that leave some y feasible."""
        outcome = confirmed(self.program.with_costs(changes).with_bounds(bounds or {}), near)
        assert not isinstance(outcome, Farkas)
        if isinstance(outcome, Ray):
            raise UnboundedCosts(changes, outcome)
        return outcome

    def worst_changes(self, x: list[fmpq], y: list[fmpq]) -> Vector:
        """The corner at which y beats x by most."""
        return {j: radius if is_positive(x[j] - y[j]) else -radius for j, radius in self.radii.items()}

    def climbed(self, x: list[fmpq], vertex: Vertex) -> Rival:
        """Take the costs that favour the rival most, and the best rival at those costs, until neither changes."""
        while True:
            y, changes = vertex.x, self.worst_changes(x, vertex.x)
            vertex = self.at(changes, vertex.basis)
            if vertex.objective == vertex.program.objective(y):
                return Rival(changes, vertex)
