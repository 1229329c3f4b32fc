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
    """From ``start`` to ``end`` (None is without end) the value has this slope, and ``x`` moves at ``rates``."""

    start: fmpq
    end: Bound
    slope: fmpq
    x: Vector
    rates: Vector


class LinearPiece(NamedTuple):
    """``intercept + slope·t`` between two ends; None is without end."""

    start: Bound
    end: Bound
    intercept: fmpq
    slope: fmpq


def rhs_slope(vertex: Vertex, direction: Vector) -> fmpq:
    return sum((vertex.price(row) * rate for row, rate in direction.items()), ZERO)


def rhs_segments(start: Vertex, direction: Vector) -> Iterator[Segment]:
    """The right-hand side moves by ``t·direction``, for ``t >= 0`` while the program is feasible."""
    vertex, t = start.fork(), ZERO
    while isinstance(rates := pivot_toward(vertex, direction), dict):
        report("following the right-hand side")
        blocking, step = blocking_variables(vertex, rates)
        yield Segment(t, t + step if blocking else None, rhs_slope(vertex, direction), sparse(vertex.x), rates)
        if not blocking:
            return
        vertex.advance(rates, step)
        t += step


def cost_segments(start: Vertex, direction: Vector) -> Iterator[Segment]:
    """The costs move by ``t·direction``, by variable, for ``t >= 0`` while the program is bounded."""
    vertex, t, rule = start.fork(), ZERO, PivotRule()
    rates = CostResponses(vertex, sign=1).to(direction).reduced()
    while True:
        report("following the costs")
        tempted = [j for j, rate in rates.items() if vertex.can_move(j, not is_positive(rate))]
        if tied := [j for j in tempted if j not in vertex.reduced]:
            entering = rule.pick(tied, rates.__getitem__)
            if primal_pivot(vertex, entering, not is_positive(rates[entering]), rule, rates):
                return
            continue
        x, step = sparse(vertex.x), least((j, -vertex.reduced[j] / rates[j]) for j in tempted)[1]
        yield Segment(t, t + step if tempted else None, dot(direction, x), x, {})
        if not tempted:
            return
        add_multiple(vertex.reduced, step, rates)
        t += step


def joined(value: fmpq, segments: Iterator[Segment]) -> list[LinearPiece]:
    """The value function from its value at ``t = 0``, with equal slopes merged."""
    lines: list[LinearPiece] = []
    for segment in segments:
        if lines and lines[-1].slope == segment.slope:
            lines[-1] = lines[-1]._replace(end=segment.end)
        else:
            intercept = lines[-1].intercept + (lines[-1].slope - segment.slope) * segment.start if lines else value
            lines.append(LinearPiece(segment.start, segment.end, intercept, segment.slope))
    return lines


def optimum_along(family: Family, outcome: Outcome) -> tuple[fmpq, Vertex] | None:
    """A value of the one parameter at which there is an optimum, given the outcome at 0.

    Each proof that there is none holds on a half-line, and the search goes to its end.
    """
    t, heading = ZERO, None
    while not isinstance(outcome, Vertex):
        form = family.excess(outcome) if isinstance(outcome, Farkas) else family.descent(outcome)
        if 1 not in form or heading == is_positive(form[1]):
            return None
        t, heading = -form.get(0, ZERO) / form[1], not is_positive(form[1])
        outcome = solve_program(family.at([t]))
    return t, outcome


def value_function(vertex: Vertex, direction: Vector, of_costs: bool) -> list[LinearPiece]:
    """The optimal value for every ``t``, negative too, at which there is one."""
    segments, value = cost_segments if of_costs else rhs_segments, vertex.objective
    right = joined(value, segments(vertex, direction))
    left = [
        LinearPiece(
            None if line.end is None else -line.end,
            None if line.start is None else -line.start,
            line.intercept,
            -line.slope,
        )
        for line in reversed(joined(value, segments(vertex, {index: -rate for index, rate in direction.items()})))
    ]
    if left and right and left[-1].slope == right[0].slope:
        right[0] = right[0]._replace(start=left.pop().start)
    return left + right or [LinearPiece(ZERO, ZERO, value, ZERO)]
