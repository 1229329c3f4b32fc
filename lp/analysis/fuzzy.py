"""Section 4: the best value over the level sets of fuzzy right-hand sides, which are triangles or trapezoids."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq

from minimaxlp.lp.algebra.vectors import ONE, ZERO, Vector, exact, sparse
from minimaxlp.lp.analysis.parametric import Segment, rhs_segments
from minimaxlp.lp.model import Model
from minimaxlp.lp.solver.vertex import Vertex


class Levels(NamedTuple):
    """The model at ``h = 0``, and how far each of its right-hand sides moves on the way to ``h = 1``."""

    widest: Model
    tightening: Vector


def one_sided(model: Model, radii: Sequence[Fraction], peaks: Mapping[int, tuple[Fraction, Fraction]]) -> Levels:
    """An upper limit is best at the top of its level set, and a lower one at the bottom.

    A row with both becomes two.
    """
    rows, twins, tightening = list(model.rows), {}, dict[int, fmpq]()
    for index, (row, radius) in enumerate(zip(model.rows, radii)):
        low, high = peaks.get(index, (row.rhs, row.rhs))
        sides = []
        if radius and row.upper is not None:
            sides.append(
                (row._replace(rhs=row.upper + radius, lower=None, upper=row.upper + radius), high - row.rhs - radius)
            )
        if radius and row.lower is not None:
            sides.append(
                (row._replace(rhs=row.lower - radius, lower=row.lower - radius, upper=None), low - row.rhs + radius)
            )
        if len(sides) == 2:
            twins[index] = len(rows)
            rows.append(row)
        for place, (widened, rate) in zip((index, len(rows) - 1), sides):
            rows[place] = widened
            tightening |= {place: exact(rate)} if rate else {}
    columns = []
    for column in model.columns:
        copies = [(twins[row], value) for row, value in zip(column.rows, column.values) if row in twins]
        added_rows, added_values = zip(*copies) if copies else ((), ())
        columns.append(column._replace(rows=column.rows + added_rows, values=column.values + added_values))
    return Levels(replace(model, rows=tuple(rows), columns=tuple(columns)), tightening)


def level_segments(loosest: Vertex, tightening: Vector) -> Iterator[Segment]:
    """From the optimum at ``h = 0``, the legs in h up to 1, or as far as the rows can be met."""
    is_empty = True
    for segment in rhs_segments(loosest, tightening):
        is_last, is_empty = segment.end is None or segment.end >= ONE, False
        yield segment._replace(end=ONE) if is_last else segment
        if is_last:
            return
    if is_empty:
        yield Segment(ZERO, ZERO, ZERO, sparse(loosest.x), {})
