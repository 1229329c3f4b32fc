"""The least and the most of each column over the optimal solutions of all data in a box (Garajová and Hladík, 2019).

**Method.** With the shifts of the right-hand side as variables, those solutions are a union of faces of one polyhedron.
The search takes the most extreme point of a face. If a direction improves it at all costs, then in any optimum some
bound that blocks this direction has a price, and the search goes on in the face of each. A *move* is a variable with a
direction, and it is *closed* at a point where the variable stands at its bound on that side.

**Why it is right.** The open faces always hold every optimal solution, so the best of their LP values is an outer bound
at any time. It is exact once a point that is optimal for some data attains it.
"""

import heapq
from contextlib import suppress
from functools import cached_property
from itertools import count
from typing import NamedTuple

import numpy as np
from flint import fmpq

from minimaxlp.base.errors import TimeLimitError
from minimaxlp.base.work import checkpoint, tracked
from minimaxlp.lp.algebra.vectors import ONE, ZERO, is_positive
from minimaxlp.lp.analysis.responses import CostResponses, RhsResponses, swings
from minimaxlp.lp.intervals.optimality import (
    PIVOTED_ROWS,
    BoundSide,
    Improvement,
    Possibility,
    open_moves,
)
from minimaxlp.lp.intervals.outer_bounds import OuterBounds
from minimaxlp.lp.solver.driver import resolved
from minimaxlp.lp.solver.program import Basis, Bound, Program, Variable
from minimaxlp.lp.solver.simplex import Farkas, Ray
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.lp.uncertain import Deviation


class _Face(NamedTuple):
    """The points at which the ``closed`` moves are blocked, and the bounds of the ``unpriced`` ones have no price.

    Its LP starts from the basis ``near``.
    """

    closed: frozenset[BoundSide]
    unpriced: frozenset[BoundSide]
    near: Basis


class Hull:
    """The search for the range of each column over the optima of all right-hand sides and costs in a box.

    After ``search``, ``ends`` has each column's least and most, with None for an infinite one. They are outer bounds
    unless ``is_exact``. ``is_empty`` says that no data of the box have an optimum.
    """

    def __init__(self, program: Program, radius: Deviation, centre: Vertex | None) -> None:
        self._own = program
        size = len(program.cost)
        shifts = (Variable({row: -ONE}, ZERO, -r, r) for row, r in radius.rhs.items())
        self._program = program.without_costs().extended(shifts)
        self._near = centre.basis if centre else program.slack_basis
        self.possibility = Possibility(program, radius.costs, self._near)
        self.ends = {j: [program.lower[j], program.upper[j]] for j in range(program.height, size)}
        self.is_exact, self.is_empty, self.timed_out = True, False, False
        self._faces_left = 0
        self._conflicts: list[frozenset[BoundSide]] = []  # No optimum has all of these moves open.
        self._optima: list[list[fmpq]] = [centre.x] if centre else []
        self._always_closed = frozenset[BoundSide]()
        self._settled = set[int]()  # These columns need no search.
        self._centre, self._radius = centre, radius

    def _follow_basis(self, centre: Vertex, radius: Deviation) -> None:
        """Settle the columns that need no search, if the centre's basis stays optimal over the whole box.

        A variable that always has a reduced cost then never leaves its bound. A column that no other variable can move
        follows the right-hand side alone.
        """
        prices = CostResponses(centre, sign=1)
        of_values = swings(RhsResponses(centre), radius.rhs)
        of_costs = None if of_values is None else swings(prices, radius.costs)
        if of_values is None or of_costs is None:
            return
        movable, closed = set[int](), set[BoundSide]()
        for is_at_upper, distances in enumerate(prices.slacks):
            for j, distance in tracked("following the ties", distances.items()):
                if distance > of_costs.get(j, ZERO):
                    closed.add((j, bool(is_at_upper)))
                else:
                    movable.update([j], centre.response(self._own.columns[j]).values)
        self._always_closed, self._settled = frozenset(closed), self.ends.keys() - movable
        for j in self._settled:
            self.ends[j] = [centre.x[j] - of_values.get(j, ZERO), centre.x[j] + of_values.get(j, ZERO)]

    def _on_face(self, program: Program, closed: frozenset[BoundSide]) -> Program:
        """Return the program with the variable of each closed move fixed at that bound."""
        return program.with_bounds({move[0]: (self._bound(move),) * 2 for move in closed})

    @cached_property
    def _outer(self) -> OuterBounds:
        return OuterBounds(self._on_face(self._program, self._always_closed), self._near)

    def _bound(self, move: BoundSide) -> Bound:
        return (self._own.upper if move[1] else self._own.lower)[move[0]]

    def _conflict(self, point: list[fmpq], unpriced: frozenset[BoundSide]) -> frozenset[BoundSide] | None:
        """Return moves of which an optimum must close one, or None if the point is optimal for some data.

        They are the moves of a direction that improves the point at all costs, and they are remembered for other
        points.
        """
        moves = open_moves(self._own, point[: len(self._own.cost)]) | unpriced
        if known := [conflict - unpriced for conflict in self._conflicts if conflict <= moves]:
            return min(known, key=len)
        if not isinstance(verdict := self.possibility.of(moves), Improvement):
            return None
        used = ((j, is_positive(rate)) for j, rate in verdict.direction.items())
        self._conflicts.append(frozenset(move for move in used if self._bound(move) is not None))
        return self._conflicts[-1] - unpriced

    def _end(self, column: int, upward: bool) -> Bound:
        """Return the least or the most of a column over all optima, or an outer bound once the faces are used up.

        This is a best-first branch and bound on the least of ``sign·x``. In the heap each face has whether its bound is
        finite, that bound, and a number that puts later faces first. ``reached`` is the best value at a known optimum.
        """
        sign = -ONE if upward else ONE
        order = count(1)
        own = self._bound((column, upward))
        reached = min((sign * x[column] for x in self._optima), default=None)
        if own is not None and reached == sign * own:
            return own
        if self._faces_left <= 0:
            self.is_exact = False
            return self._outer.end(column, upward)
        program = self._program.with_costs({column: sign})
        faces = [(own is not None, sign * (own or ZERO), 0, _Face(self._always_closed, frozenset(), self._near))]
        while faces and (reached is None or not faces[0][0] or faces[0][1] < reached):
            if self._faces_left <= 0:
                self.is_exact = False
                return sign * faces[0][1] if faces[0][0] else None
            checkpoint()
            *_, number, (closed, unpriced, near) = heapq.heappop(faces)
            if number:  # An end's first LP is free.
                self._faces_left -= 1
            if isinstance(outcome := resolved(self._on_face(program, closed), near, PIVOTED_ROWS), Farkas):
                continue
            point = outcome.x
            if isinstance(outcome, Ray):
                point = [value + outcome.direction.get(j, ZERO) for j, value in enumerate(point)]
            if (conflict := self._conflict(point, unpriced)) is None:
                if isinstance(outcome, Ray):
                    return None
                self._optima.append(point)
                reached = sign * point[column] if reached is None else min(reached, sign * point[column])
                continue
            key = (False, ZERO) if isinstance(outcome, Ray) else (True, sign * point[column])
            # Each branch gives one of these moves a price, and the ones before it none, so that no case is met twice.
            for move in sorted(conflict):
                if (move[0], not move[1]) not in closed:
                    heapq.heappush(faces, (*key, -next(order), _Face(closed | {move}, unpriced, outcome.basis)))
                unpriced |= {move}
        self.is_empty = reached is None
        return None if reached is None else sign * reached

    def search(self, most_faces: int) -> None:
        """Find the ``ends``, with at most so many faces for all of them together.

        With no face left, an end is that of all feasible points. If time runs out, the rest keep their own bounds.
        """
        self._faces_left = most_faces
        with suppress(TimeLimitError), np.errstate(all="ignore"):
            if self._centre is not None:
                self._follow_basis(self._centre, self._radius)
            for column in tracked("searching for the hull", sorted(self.ends.keys() - self._settled)):
                for upward in (False, True):
                    self.ends[column][upward] = self._end(column, upward)
                    if self.is_empty:
                        return
            return
        self.is_exact, self.timed_out = False, True
