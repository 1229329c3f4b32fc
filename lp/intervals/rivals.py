"""The largest regret of one x: the most of ``c·(x - y)`` over the box of costs and the feasible rivals y.

That is ``c̄·(x - y) + Σ ρ·|x - y|``, which is convex in y. The branch and bound fixes one cost at a time at an end.
Each other ``|x - y|`` is replaced by its chord over the range of y, so every node is the model with some costs of the
box.
"""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import count
from typing import NamedTuple

from flint import fmpq

from minimaxlp.base.work import report, tracked
from minimaxlp.lp.algebra.vectors import ONE, ZERO, Vector, approximate, dot, is_positive, sparse
from minimaxlp.lp.solver.driver import repriced
from minimaxlp.lp.solver.program import Bound
from minimaxlp.lp.solver.simplex import Ray
from minimaxlp.lp.solver.vertex import Vertex

_SLOPE_STEPS = 1024  # A chord's slope is rounded, and the chord raised to match, so that the fractions stay short.
_MOST_RANGES = 400  # Each range takes two LPs. With more costs than this, the columns' own bounds must do.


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

    def tighten_ranges(self) -> None:
        """The least and the most of each uncertain column. The shorter a range, the closer its chord."""
        flat = replace(self.program, cost=[ZERO] * len(self.program.cost), constant=ZERO)
        seen = [self.centre]
        for j in tracked("bounding the rivals", self.radii if len(self.radii) <= _MOST_RANGES else {}):
            for upward in (False, True):
                if all(vertex.can_move(j, upward) for vertex in seen):
                    outcome = repriced(seen[-1], flat.with_costs({j: -ONE if upward else ONE}))
                    if isinstance(outcome, Vertex):
                        self.ranges[j][upward], self.range_prices[j, upward] = outcome.x[j], sparse(outcome.prices)
                        seen.append(outcome)

    def at(self, changes: Vector, near: Vertex) -> Vertex:
        """The optimum at these changes of the costs."""
        if isinstance(outcome := repriced(near, self.program.with_costs(changes)), Ray):
            raise UnboundedCosts(changes, outcome)
        return outcome

    def worst_changes(self, x: list[fmpq], y: list[fmpq]) -> Vector:
        """The corner at which y beats x by most."""
        return {j: radius if is_positive(x[j] - y[j]) else -radius for j, radius in self.radii.items()}

    def lead(self, x: list[fmpq], y: list[fmpq]) -> fmpq:
        """The most by which y beats x."""
        spread = sum((radius * abs(x[j] - y[j]) for j, radius in self.radii.items()), ZERO)
        return self.program.objective(x) - self.program.objective(y) + spread

    def climbed(self, x: list[fmpq], vertex: Vertex) -> Rival:
        """Take the costs that favour the rival most, and the best rival at those costs, until neither changes."""
        while True:
            y, changes = vertex.x, self.worst_changes(x, vertex.x)
            if (vertex := self.at(changes, vertex)).objective == vertex.program.objective(y):
                return Rival(changes, vertex)


def _chord(x: fmpq, low: Bound, high: Bound) -> tuple[fmpq, fmpq] | None:
    """The slope and the height of a line ``height + slope·(x - y)`` that lies above ``|x - y|`` over the range."""
    if low is None and high is None:
        return None
    if low is None or high is None or low == high:
        slope = ONE if low is None else -ONE
    else:
        slope = fmpq(round(approximate((2 * x - low - high) / (high - low)) * _SLOPE_STEPS), _SLOPE_STEPS)
    return slope, max(abs(x - end) - slope * (x - end) for end in (low, high) if end is not None)


@dataclass
class Node:
    """No corner with the ``fixed`` changes gives more regret than the ``upper_bound``, as the ``prices`` prove."""

    fixed: Vector
    upper_bound: Bound
    prices: Vector
    branches: tuple[int, "Node", "Node"] | None = field(default=None, repr=False)

    def in_order(self) -> Iterator[int | Vector]:
        """Each variable branched on, before its lower and its upper side; and the prices of each leaf."""
        pending = [self]
        while pending:
            if (branches := (node := pending.pop()).branches) is not None:
                pending += branches[:0:-1]
            yield branches[0] if branches else node.prices


class RegretSearch:
    """``found`` is the regret at the worst corner so far, and ``upper_bound`` a proven limit.

    It can stop at any time.
    """

    def __init__(self, rivals: Rivals, x: list[fmpq], known: Rival) -> None:
        self._rivals, self.x, self.rival, self.found = rivals, x, known, known.regret(x)
        self._chords = {j: _chord(x[j], *rivals.ranges[j]) for j in rivals.radii}
        self._open: list[tuple[bool, fmpq, int, Node, Vertex]] = []
        self._order = count()
        self.root = Node({}, None, {})  # Not yet solved, so that making a search takes no time.
        self._keep(self.root, known.vertex)
        self._is_begun = False

    def _solved(self, fixed: Vector, near: Vertex) -> tuple[Node, Vertex]:
        """The node with these costs fixed.

        Its LP's optimum is a feasible rival too, from which a local search starts.
        """
        radii, chords = self._rivals.radii, {j: chord for j, chord in self._chords.items() if j not in fixed}
        changes = {j: radii[j] * chord[0] for j, chord in chords.items() if chord}
        vertex = self._rivals.at(changes | fixed, near)
        if self._rivals.lead(self.x, vertex.x) > self.found:
            rival = self._rivals.climbed(self.x, vertex)
            self.rival, self.found = rival, rival.regret(self.x)
        heights = {j: chord[1] for j, chord in chords.items() if chord}
        upper_bound = Rival(changes, vertex).regret(self.x) + dot(heights, radii)
        return Node(fixed, upper_bound if all(chords.values()) else None, sparse(vertex.prices)), vertex

    def _keep(self, node: Node, vertex: Vertex) -> None:
        if node.upper_bound is None or node.upper_bound > self.found:
            entry = node.upper_bound is not None, -(node.upper_bound or ZERO), next(self._order), node, vertex
            heapq.heappush(self._open, entry)

    @property
    def upper_bound(self) -> Bound:
        if not self._open:
            return self.found
        return None if (highest := self._open[0][3].upper_bound) is None else max(highest, self.found)

    def _loosest(self, node: Node, y: list[fmpq]) -> int:
        """The cost to branch on: the one whose chord overstates the regret most at y."""

        def excess(j: int) -> tuple[bool, fmpq]:
            chord, lead = self._chords[j], self.x[j] - y[j]
            return chord is None, self._rivals.radii[j] * (chord[1] + chord[0] * lead - abs(lead)) if chord else ZERO

        return max(self._chords.keys() - node.fixed.keys(), key=excess)

    def run(self, enough: Bound = None) -> None:
        """Until the regret is known, or a corner gives more than ``enough``."""
        if not self._is_begun:
            self.root, vertex = self._solved({}, self.rival.vertex)
            self._open, self._is_begun = [], True
            self._keep(self.root, vertex)
        while (upper_bound := self.upper_bound) != self.found and (enough is None or self.found <= enough):
            top = "infinity" if upper_bound is None else f"{approximate(upper_bound):.6g}"
            report(f"the regret of one x lies between {approximate(self.found):.6g} and {top}", len(self._open))
            *_, node, vertex = self._open[0]
            radius = self._rivals.radii[j := self._loosest(node, vertex.x)]
            low, high = (self._solved(node.fixed | {j: change}, vertex) for change in (-radius, radius))
            heapq.heappop(self._open)
            node.branches = j, low[0], high[0]
            self._keep(*low)
            self._keep(*high)
