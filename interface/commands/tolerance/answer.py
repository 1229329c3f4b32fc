"""How far all coefficients may move at once (Wendell)."""

import math
from collections.abc import Mapping
from fractions import Fraction

from minimaxlp.commands.common.naming import variable_name
from minimaxlp.commands.tolerance.result import Limit, Tolerance
from minimaxlp.lp.algebra.vectors import exact, fraction
from minimaxlp.lp.analysis.growth import Growth
from minimaxlp.lp.analysis.responses import CostResponses, RhsResponses
from minimaxlp.lp.model import Model
from minimaxlp.lp.rationals import Extended
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.outputs.records import FrozenDict


def relative_tolerance(model: Model, vertex: Vertex) -> Tolerance:
    return tolerance_of(model, vertex, "rhs", "relative", {i: abs(row.rhs) for i, row in enumerate(model.rows)})


def tolerance_of(model: Model, vertex: Vertex, of: str, unit: str, scales: Mapping[int, Fraction]) -> Tolerance:
    names = model.row_names if of == "rhs" else model.column_names
    responses = RhsResponses(vertex) if of == "rhs" else CostResponses(vertex, model.sign)
    first = 0 if of == "rhs" else len(model.rows)  # Costs go by variable.
    stages = list(Growth(responses, {first + k: exact(scale) for k, scale in scales.items() if scale}).stages())
    box: list[list[Extended]] = [[-math.inf, math.inf] for _ in names]
    for size, tight in stages:
        ends = fraction(-size), fraction(size)
        for index, upward in {side for sides in tight.values() for side in sides}:
            box[index - first][upward] = ends[upward]
    limits = tuple(
        Limit(
            variable_name(model, condition.variable),
            *(tuple(names[i - first] for i, up in sides if up is upward) for upward in (False, True)),
        )
        for condition, sides in (stages[0].tight.items() if stages else ())
    )
    return Tolerance(
        fraction(stages[0].size) if stages else math.inf,
        of,
        unit,
        tuple(dict.fromkeys(limit.variable for limit in limits)),
        limits,
        vertex.is_degenerate(),
        FrozenDict((name, (down, up)) for name, (down, up) in zip(names, box)),
        FrozenDict((name, scales.get(index, Fraction(0))) for index, name in enumerate(names)),
        model,
    )
