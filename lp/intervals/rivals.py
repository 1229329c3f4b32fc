"""The rivals of a plan x: the feasible y, each with the corner of the box of costs at which it beats x by most.

For costs with centre c̄ and radii ρ, y beats x there by ``c̄·(x - y) + Σ ρ·|x - y|``, which we call its *lead*. The
regret of x is the largest lead of any rival. All that is returned here is exact.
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
    """The optimal ``vertex`` at a corner of the box, which is given by its ``changes`` of the central costs."""

    changes: Vector
    vertex: Vertex

    def regret(self, x: list[fmpq]) -> fmpq:
        """Return how much more x costs than this optimum, at this corner."""
        return self.vertex.program.objective(x) - self.vertex.objective


class Rivals:
    """The model's optimum at the ``centre``, the ``radii`` of its costs by variable, and known ``ranges`` of y."""

    def __init__(self, centre: Vertex, radii: Vector) -> None:
        self.centre, self.radii, self.program = centre, radii, centre.program
        self.ranges = {j: [self.program.lower[j], self.program.upper[j]] for j in radii}
        # These prove each end of a range that is not the column's own bound. The key says whether it is the upper.
        self.range_prices: dict[tuple[int, bool], Vector] = {}
        self.floats = FloatProgram.of(self.program)
        self._ranging = WarmProgram(replace(self.floats, cost=np.zeros(len(centre.x))), centre.basis)
        self._unranged = set(radii)

    def find_ranges(self, x: list[fmpq]) -> None:
        """Narrow ``ranges`` to the least and the most feasible value of each column that could lie on both sides of x.

        A shorter range gives ``|y - x|`` a closer chord. What was found stays valid if time runs out.
        """
        flat = self.program.without_costs()
        seen = [self.centre]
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
        """Return the optimum at these changes of the costs, within ``bounds`` that leave some y feasible.

        ``near`` is a basis that HiGHS found optimal there or nearby. An unbounded LP raises ``UnboundedCosts``.
        """
        outcome = confirmed(self.program.with_costs(changes).with_bounds(bounds or {}), near)
        assert not isinstance(outcome, Farkas)
        if isinstance(outcome, Ray):
            raise UnboundedCosts(changes, outcome)
        return outcome

    def worst_changes(self, x: list[fmpq], y: list[fmpq]) -> Vector:
        """Return the corner at which y beats x by most."""
        return {j: radius if is_positive(x[j] - y[j]) else -radius for j, radius in self.radii.items()}

    def climbed(self, x: list[fmpq], vertex: Vertex) -> Rival:
        """Return a locally best rival of x, by a search from this vertex.

        It takes the costs that favour the rival most, and the best rival at those costs, in turn. The lead rises in
        every round but the last, and there are finitely many corners, so it ends.
        """
        while True:
            y, changes = vertex.x, self.worst_changes(x, vertex.x)
            vertex = self.at(changes, vertex.basis)
            if vertex.objective == vertex.program.objective(y):
                return Rival(changes, vertex)
