"""Whether a point is optimal for some costs of a box, or for all (Inuiguchi and Sakawa, 1994).

A feasible x is optimal exactly if some prices y leave no open move with a gain: ``c_j - a_j·y >= 0`` wherever x_j can
rise, and ``<= 0`` wherever it can fall. So only the moves that are open at the point matter. *For some costs* this is a
system of linear inequalities in y, and if it has no solution, its Farkas multipliers are an improving direction. *For
all costs* it is a search over corners, since the costs at which x is optimal form a convex set.
"""

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import NamedTuple

from flint import fmpq

from minimaxlp.base.work import report
from minimaxlp.lp.algebra.vectors import ONE, ZERO, Vector, add_multiple, combination, is_positive
from minimaxlp.lp.solver.driver import repriced, resolved
from minimaxlp.lp.solver.program import Basis, Program
from minimaxlp.lp.solver.simplex import Farkas, Ray
from minimaxlp.lp.solver.vertex import Vertex

BoundSide = tuple[int, bool]  # A variable, and whether it rises.

PIVOTED_ROWS = 40  # Up to here, pivoting in fractions from a basis that is near beats a call of HiGHS.


def open_moves(program: Program, x: Iterable[fmpq]) -> set[BoundSide]:
    """Return each variable and direction in which x is not at a bound."""
    sides = ((False, program.lower), (True, program.upper))
    return {(j, up) for j, value in enumerate(x) for up, bounds in sides if bounds[j] is None or bounds[j] != value}


class Improvement(NamedTuple):
    """A direction that keeps the rows and lowers the cost."""

    direction: Vector


class Possibility:
    """Decides whether a point is optimal for some costs within their radii.

    That is one LP, the dual's feasibility: it asks for prices at which no open move gains more than its radius.
    """

    def __init__(self, program: Program, radii: Vector, near: Basis) -> None:
        height, size = program.height, len(program.cost)
        # Its variables are the reduced costs at the centre, the columns' first.
        self._order = [*range(height, size), *range(height)]
        self._radii = radii
        columns = [{j: ONE} for j in range(size - height)]
        columns += [{j - height: -value for j, value in row.items() if j >= height} for row in program.rows]
        self._dual = Program(columns, [ZERO] * size, [None] * size, [None] * size, program.cost[height:])
        self.near = near
        basic = set(near.basic)
        self._start = Basis(tuple(place for place, j in enumerate(self._order) if j not in basic))

    def of(self, moves: Collection[BoundSide]) -> tuple[Vector, Vector] | Improvement:
        """Return changes of the costs at which no open move gains, and the reduced costs there.

        If there are none, return a direction that improves at all costs of the box.
        """
        radii = ((j, self._radii.get(j, ZERO)) for j in self._order)
        bounds = [(-r if (j, True) in moves else None, r if (j, False) in moves else None) for j, r in radii]
        dual = self._dual.with_bounds(dict(enumerate(bounds)))
        outcome = resolved(dual, self._start, PIVOTED_ROWS)
        if isinstance(outcome, Farkas):
            weights = combination(dual.rows, outcome.multipliers)
            return Improvement({self._order[place]: -weight for place, weight in weights.items()})
        reduced = {j: cost for j, cost in zip(self._order, outcome.x) if cost}
        changes = {j: -cost for j, cost in reduced.items() if (j, not is_positive(cost)) in moves}
        return changes, {j: cost for j, cost in reduced.items() if j not in changes}


def cost_swings(vertex: Vertex, radii: Vector) -> dict[int, Vector]:
    """Return for each uncertain cost how the reduced costs change when it rises by its radius."""
    return {j: vertex.reduced_for({j: radius}) for j, radius in radii.items()}


def least_move_costs(vertex: Vertex, swings: dict[int, Vector]) -> dict[BoundSide, fmpq]:
    """Return the least that each open move of a non-basic variable costs, over the box of these ``cost_swings``."""
    spread: Vector = {}
    for swing in swings.values():
        add_multiple(spread, ONE, {j: abs(change) for j, change in swing.items()})
    return {
        (j, up): vertex.reduced.get(j, ZERO) * (1 if up else -1) - spread.get(j, ZERO)
        for j in range(len(vertex.x))
        for up in (False, True)
        if j not in vertex.position and vertex.can_move(j, up)
    }


class Necessity(NamedTuple):
    """``holds`` is None if undecided. If it is false, the ``direction`` improves at these ``changes`` of the costs."""

    holds: bool | None
    changes: Vector | None = None
    direction: Vector | None = None


def necessity(program: Program, moves: Collection[BoundSide], radii: Vector, near: Basis, most_boxes: int) -> Necessity:
    """Decide whether a point with these open moves is optimal for all costs of the box.

    It is optimal exactly if the LP over the cone of its feasible directions has no ray. The costs at which that holds
    form a convex set, so the corners decide. Where no one basis of a degenerate point holds over a box of costs, the
    box is split into two of its faces. After ``most_boxes`` boxes the question is left undecided.
    """
    size = len(program.cost)
    lower, upper = ([None if (j, up) in moves else ZERO for j in range(size)] for up in (False, True))
    cone = replace(program, lower=lower, upper=upper, rhs=[ZERO] * program.height)
    # A variable that can move one way only is most tempted at one end of its cost.
    settled = {
        j: -r if (j, True) in moves else r for j, r in radii.items() if lower[j] is not None or upper[j] is not None
    }
    if not isinstance(first := resolved(cone.with_costs(settled), near, PIVOTED_ROWS), Vertex):
        assert isinstance(first, Ray)
        return Necessity(False, settled, first.direction)
    pending = [(settled, first)]
    for done in range(most_boxes):
        report("searching the corners of the costs", done)
        fixed, parent = pending.pop()
        if isinstance(vertex := repriced(parent, cone.with_costs(fixed)), Ray):
            return Necessity(False, fixed, vertex.direction)
        swings = cost_swings(vertex, {j: r for j, r in radii.items() if j not in fixed})
        costs = least_move_costs(vertex, swings)
        if min(costs.values(), default=ZERO) < 0:
            # Try the corner at which the weakest move gains most. If it does not refute, split on the cost that pulls
            # most.
            weakest = min(costs, key=costs.__getitem__)
            pulls = {j: swing.get(weakest[0], ZERO) * (1 if weakest[1] else -1) for j, swing in swings.items()}
            corner = fixed | {j: -radii[j] if is_positive(pull) else radii[j] for j, pull in pulls.items()}
            if isinstance(there := repriced(vertex, cone.with_costs(corner)), Ray):
                return Necessity(False, corner, there.direction)
            heaviest = max(pulls, key=lambda j: abs(pulls[j]))
            pending += [(fixed | {heaviest: side * corner[heaviest]}, vertex) for side in (-1, 1)]
        if not pending:
            return Necessity(True)
    return Necessity(None)
