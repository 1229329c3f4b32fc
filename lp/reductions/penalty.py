"""A convex penalty as columns, so that the minimax plan is one program in x and the shifts together.

**Problem.** Choose the shift d of each right-hand side, and x for the shifted rows, with the least ``c·x + Σ P(d)``.
Each penalty P is convex, and piecewise linear or piecewise quadratic.

**Method.** Choose an origin in the interval of d. Each segment of P between two breakpoints becomes a column, which
says how much of that segment the shift has crossed. The shift is the origin plus the sum of its columns.

**Why it is right.** P is convex, so a segment that is further from the origin costs more for each unit. An optimum
therefore fills the segments in order, and their costs then add up to ``P(d) - P(origin)``.

A plan in numbers takes the centre for its origin, because the centre's optimal basis is then a feasible start. A map
takes the lower end, because no breakpoint can pass that as the parameters move.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from minimaxlp.lp.expressions import Entry, Expression
from minimaxlp.lp.model import ZERO, Model, Row
from minimaxlp.lp.reductions.reduction import ModelBuilder, Reduction

SHIFT_COEFFICIENT = -1  # A segment's column moves the right-hand side, and so stands on the left with this sign.


class Segment(NamedTuple):
    """Part of a row's interval of shifts, on one side of the origin. Its numbers may be of any exact kind.

    Its ``slope`` is the penalty's at the end nearer to the origin, and its ``curvature`` the coefficient of the square.
    """

    row: int
    start: Entry
    end: Entry
    slope: Entry
    curvature: Entry = 0

    def bounds(self, is_upward: bool) -> tuple[Entry, Entry]:
        """Return the bounds of its column, which is 0 at the origin and negative below it."""
        length = self.end - self.start
        return (length * 0, length) if is_upward else (-length, length * 0)


def shifts_of(segments: Iterable[Segment], values: Iterable[Any]) -> dict[int, Any]:
    """Return how far each row has moved from its origin, from the values of the segments' columns."""
    shifts: dict[int, Any] = {}
    for segment, value in zip(segments, values):
        if value:
            shifts[segment.row] = shifts[segment.row] + value if segment.row in shifts else value
    return shifts


class PiecewisePenalty(NamedTuple):
    """The penalty of one row's shift, from its value ``start`` at the first of its ``breakpoints``.

    Each segment has its slope where it begins, and its curvature. Without ``curvatures`` all are straight.
    """

    breakpoints: Sequence[Entry]
    slopes: Sequence[Entry]
    start: Entry
    curvatures: Sequence[Entry] = ()

    def segments(self, row: int) -> list[Segment]:
        """Return its segments, in order, as those of this row."""
        curvatures = self.curvatures or [ZERO] * len(self.slopes)
        ends = pairwise(self.breakpoints)
        return [Segment(row, *pair, slope, curvature) for pair, slope, curvature in zip(ends, self.slopes, curvatures)]


@dataclass(frozen=True)
class Penalised(Reduction):
    """The plan's program, with the ``segments`` and the objective's coefficients of squares by their column."""

    segments: Mapping[int, Segment] = field(default_factory=dict)
    curvatures: Mapping[int, Entry] = field(default_factory=dict)


def penalised(model: Model, penalties: Mapping[int, PiecewisePenalty]) -> Penalised:
    """Return the plan's program for these penalties by row. Each row starts at the lower end of its interval.

    A segment whose length is an expression is limited by a row, since only right-hand sides may move in a back end.
    """
    builder = ModelBuilder(model)
    segments, curvatures = {}, {}
    for row, penalty in sorted(penalties.items()):
        builder.rows[row] = model.rows[row].moved_to(model.rows[row].rhs + penalty.breakpoints[0])
        builder.constant += model.sign * penalty.start
        for number, segment in enumerate(penalty.segments(row), 1):
            name = f"stretch {number} of {model.rows[row].name}"  # Stored certificates of maps have this name.
            lower, length = segment.bounds(is_upward=True)
            is_bound = not isinstance(length, Expression)
            column = builder.add_column(name, lower, length if is_bound else None, model.sign * segment.slope)
            builder.add_terms(row, {column: Fraction(SHIFT_COEFFICIENT)})
            if not is_bound:
                builder.add_row(Row(name, length, None, length), {column: Fraction(1)})
            segments[column] = segment
            if segment.curvature:
                curvatures[column] = model.sign * segment.curvature
    return Penalised(model, builder.finish(), segments, curvatures)
