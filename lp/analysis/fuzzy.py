"""The best value over the level sets of fuzzy right-hand sides (Section 4 of Gao and Inuiguchi).

A fuzzy number here is a triangle or a trapezoid. Its level set is its whole interval at ``h = 0``, and shrinks linearly
to its peak at ``h = 1``. The best value over a level set has every limit at its loosest end. So the limits move along a
line as h rises, and the parametric simplex method follows the optimum.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from minimaxlp.lp.algebra.vectors import ONE, ZERO, Vector, exact, sparse
from minimaxlp.lp.analysis.parametric import Segment, rhs_segments
from minimaxlp.lp.model import Column, Model
from minimaxlp.lp.solver.vertex import Vertex


class Levels(NamedTuple):
    """The model at ``h = 0``, and how far each of its right-hand sides moves on the way to ``h = 1``."""

    widest: Model
    tightening: Vector


def _with_copies(column: Column, copies: Mapping[int, int]) -> Column:
    """Return the column with its entry in each copied row repeated in that row's copy."""
    added = {copies[row]: value for row, value in zip(column.rows, column.values) if row in copies}
    return column._replace(rows=(*column.rows, *added), values=(*column.values, *added.values()))


def one_sided(model: Model, radii: Sequence[Fraction], peaks: Mapping[int, tuple[Fraction, Fraction]]) -> Levels:
    """Return the model with each uncertain limit at the loosest end of its interval, and the way to its peak.

    An upper limit is loosest at the top of its level set, and a lower one at the bottom. They move in opposite ways, so
    a row with both keeps the upper one, and a copy at the end of the model gets the lower one. ``peaks`` gives the two
    ends of a peak, by row. A row that it leaves out peaks at its right-hand side.
    """
    rows = list(model.rows)
    copies: dict[int, int] = {}
    moves: dict[int, Fraction] = {}
    for index, (row, radius) in enumerate(zip(model.rows, radii)):
        if not radius:
            continue
        peak_low, peak_high = peaks.get(index, (row.rhs, row.rhs))
        if row.upper is not None:
            rows[index] = row._replace(rhs=row.upper + radius, lower=None, upper=row.upper + radius)
            moves[index] = peak_high - (row.rhs + radius)
        if row.lower is not None:
            if row.upper is not None:
                copies[index] = len(rows)
                rows.append(row)
            place = copies.get(index, index)
            rows[place] = row._replace(rhs=row.lower - radius, lower=row.lower - radius, upper=None)
            moves[place] = peak_low - (row.rhs - radius)
    columns = tuple(_with_copies(column, copies) for column in model.columns)
    tightening = {place: exact(move) for place, move in moves.items() if move}
    return Levels(replace(model, rows=tuple(rows), columns=columns), tightening)


def level_segments(loosest: Vertex, tightening: Vector) -> Iterator[Segment]:
    """Yield the segments of the optimum's path from ``h = 0`` up to 1, or as far as the rows can be met.

    If they can be met only at 0, there is one segment of no length.
    """
    is_empty = True
    for segment in rhs_segments(loosest, tightening):
        if segment.end is None or segment.end >= ONE:
            yield segment._replace(end=ONE)
            return
        is_empty = False
        yield segment
    if is_empty:
        yield Segment(ZERO, ZERO, ZERO, sparse(loosest.x), {})
