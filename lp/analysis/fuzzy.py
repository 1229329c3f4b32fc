"""Section 4: the best value over the box shrunk to the radius ``(1 - h)·r``."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from minimaxlp.lp.algebra.vectors import ONE, ZERO, Vector, exact, sparse
from minimaxlp.lp.analysis.parametric import Segment, rhs_segments
from minimaxlp.lp.model import Model
from minimaxlp.lp.solver.vertex import Vertex


def one_sided(model: Model, radii: list[Fraction]) -> tuple[Model, Vector]:
    """The model with each uncertain two-sided row written as two, and the direction in which its rows loosen."""
    rows, twins, loosening = list(model.rows), {}, {}
    for index, (row, radius) in enumerate(zip(model.rows, radii)):
        if not radius:
            continue
        loosening[index] = exact(-radius if row.upper is None else radius)
        if row.lower is not None and row.upper is not None:
            twins[index] = len(rows)
            loosening[len(rows)] = exact(-radius)
            rows[index] = row._replace(rhs=row.upper, lower=None)
            rows.append(row._replace(rhs=row.lower, upper=None))
    columns = []
    for column in model.columns:
        copies = [(twins[row], value) for row, value in zip(column.rows, column.values) if row in twins]
        added_rows, added_values = zip(*copies) if copies else ((), ())
        columns.append(column._replace(rows=column.rows + added_rows, values=column.values + added_values))
    return replace(model, rows=tuple(rows), columns=tuple(columns)), loosening


def level_segments(loosest: Vertex, loosening: Vector) -> Iterator[Segment]:
    """From the optimum at ``h = 0``, the legs in h up to 1, or as far as the rows can be met."""
    is_empty = True
    for segment in rhs_segments(loosest, {row: -rate for row, rate in loosening.items()}):
        is_last, is_empty = segment.end is None or segment.end >= ONE, False
        yield segment._replace(end=ONE) if is_last else segment
        if is_last:
            return
    if is_empty:
        yield Segment(ZERO, ZERO, ZERO, sparse(loosest.x), {})
