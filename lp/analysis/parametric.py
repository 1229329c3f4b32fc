"""The optimal value along a line of right-hand sides or of costs, through every change of basis.

This is the parametric simplex method (Bradley, Hax and Magnanti, 1977). A ratio test tells how far the basis holds.
There it is pivoted to one that is optimal at the same point and holds for a further step, so each segment has positive
length.
"""

from collections.abc import Iterator
from typing import NamedTuple

from flint import fmpq

from minimaxlp.base.work import report
from minimaxlp.lp.algebra.vectors import ZERO, Vector, add_multiple, dot, is_positive, sparse
from minimaxlp.lp.analysis.family import Family
from minimaxlp.lp.analysis.prices import pivot_toward
from minimaxlp.lp.analysis.responses import CostResponses
from minimaxlp.lp.solver.driver import solve_program
from minimaxlp.lp.solver.program import Bound
from minimaxlp.lp.solver.simplex import Farkas, Outcome, PivotRule, blocking_variables, least, primal_pivot
from minimaxlp.lp.solver.vertex import Vertex


class Segment(NamedTuple):
    """An interval of t on which one basis is optimal. An ``end`` of None means that it has none.

    The optimal value has this ``slope`` on it. The solution is ``x`` at the ``start``, and moves at these ``rates``.
    """

    start: fmpq
    end: Bound
    slope: fmpq
    x: Vector
    rates: Vector


class LinearPiece(NamedTuple):
    """The function ``intercept + slope·t`` between two ends, where None means that there is no end."""

    start: Bound
    end: Bound
    intercept: fmpq
    slope: fmpq


def rhs_slope(vertex: Vertex, direction: Vector) -> fmpq:
    """Return how fast the basis's objective changes as the right-hand side moves in this direction."""
    return sum((vertex.price(row) * rate for row, rate in direction.items()), ZERO)


def rhs_segments(start: Vertex, direction: Vector) -> Iterator[Segment]:
    """Yield the segments as the right-hand side moves by ``t·direction``, from ``t = 0`` while it stays feasible.

    At each breakpoint dual pivots find a basis that allows a further step, or multipliers that forbid any.
    """
    vertex = start.fork()
    t = ZERO
    while isinstance(rates := pivot_toward(vertex, direction), dict):
        report("following the right-hand side")
        blocking, step = blocking_variables(vertex, rates)
        yield Segment(t, t + step if blocking else None, rhs_slope(vertex, direction), sparse(vertex.x), rates)
        if not blocking:
            return
        vertex.advance(rates, step)
        t += step


def cost_segments(start: Vertex, direction: Vector) -> Iterator[Segment]:
    """Yield the segments as the variables' costs move by ``t·direction``, from ``t = 0`` while there is an optimum.

    At each breakpoint primal pivots bring in the variables whose reduced cost is 0 and is about to get the wrong sign.
    """
    vertex = start.fork()
    t = ZERO
    rule = PivotRule()
    # These are the rates of the reduced costs, which each pivot updates.
    rates = CostResponses(vertex, sign=1).to(direction).reduced()
    while True:
        report("following the costs")
        # As t grows, these variables come nearer to being worth moving.
        nearing = [j for j, rate in rates.items() if vertex.can_move(j, not is_positive(rate))]
        if tied := [j for j in nearing if j not in vertex.reduced]:
            entering = rule.pick(tied, rates.__getitem__)
            if primal_pivot(vertex, entering, not is_positive(rates[entering]), rule, rates):
                return  # The pivot found a ray, so the program is unbounded from here on.
            continue
        _, step = least((j, -vertex.reduced[j] / rates[j]) for j in nearing)
        x = sparse(vertex.x)
        yield Segment(t, t + step if nearing else None, dot(direction, x), x, {})
        if not nearing:
            return
        add_multiple(vertex.reduced, step, rates)
        t += step


def joined(value: fmpq, segments: Iterator[Segment]) -> list[LinearPiece]:
    """Return the continuous function with this value at ``t = 0`` and the segments' slopes, merging equal ones."""
    pieces: list[LinearPiece] = []
    for segment in segments:
        if not pieces:
            pieces.append(LinearPiece(segment.start, segment.end, value, segment.slope))
        elif (last := pieces[-1]).slope == segment.slope:
            pieces[-1] = last._replace(end=segment.end)
        else:
            intercept = last.intercept + (last.slope - segment.slope) * segment.start
            pieces.append(LinearPiece(segment.start, segment.end, intercept, segment.slope))
    return pieces


def optimum_along(family: Family, outcome: Outcome) -> tuple[fmpq, Vertex] | None:
    """Return a value of the family's one parameter that has an optimum, and that optimum, given the outcome at 0.

    Each proof that there is none holds on a half-line, and the search goes to its end. If a proof holds everywhere, or
    sends the search back to where an earlier one holds, no value has an optimum, and the result is None.
    """
    t = ZERO
    was_rising = None
    while not isinstance(outcome, Vertex):
        form = family.excess(outcome) if isinstance(outcome, Farkas) else family.descent(outcome)
        constant, slope = form.get(0, ZERO), form.get(1, ZERO)
        must_rise = not is_positive(slope)
        if not slope or (was_rising is not None and must_rise != was_rising):
            return None
        t = -constant / slope
        was_rising = must_rise
        outcome = solve_program(family.at([t]))
    return t, outcome


def _mirrored(piece: LinearPiece) -> LinearPiece:
    """Return the piece as a function of ``-t``."""
    start = None if piece.end is None else -piece.end
    end = None if piece.start is None else -piece.start
    return LinearPiece(start, end, piece.intercept, -piece.slope)


def value_function(vertex: Vertex, direction: Vector, of_costs: bool) -> list[LinearPiece]:
    """Return the pieces of the optimal value, from left to right, for every ``t`` at which there is an optimum."""
    segments = cost_segments if of_costs else rhs_segments
    value = vertex.objective
    right = joined(value, segments(vertex, direction))
    backward = {index: -rate for index, rate in direction.items()}
    left = [_mirrored(piece) for piece in reversed(joined(value, segments(vertex, backward)))]
    if left and right and left[-1].slope == right[0].slope:
        right[0] = right[0]._replace(start=left.pop().start)
    # With no step either way, there is an optimum at t = 0 alone.
    return left + right or [LinearPiece(ZERO, ZERO, value, ZERO)]
