"""How far all coefficients may move at once (Wendell).

``lp.analysis.growth`` grows a box around the data in stages. Each stage ends where the basis is about to fail, and the
sides of the box that cause this stop growing. The first stage gives the tolerance, and all of them the widest box.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from minimaxlp.commands.common.naming import variable_name
from minimaxlp.commands.common.parameters import reduced_vertex
from minimaxlp.commands.solve.answer import optimal_vertex
from minimaxlp.commands.tolerance.result import Limit, Tolerance
from minimaxlp.lp.algebra.vectors import exact, fraction
from minimaxlp.lp.analysis.growth import Growth, Stage
from minimaxlp.lp.analysis.responses import CostResponses, Responses, RhsResponses
from minimaxlp.lp.model import Model
from minimaxlp.lp.parameters import AuxiliaryName
from minimaxlp.lp.rationals import Extended
from minimaxlp.lp.reductions.parameters import ParametersAsData
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.outputs.records import Ends, FrozenDict


def relative_tolerance(model: Model, vertex: Vertex) -> Tolerance:
    """Return the tolerance of the right-hand sides, each as a share of its own size."""
    return tolerance_of(model, vertex, "rhs", "relative", {i: abs(row.rhs) for i, row in enumerate(model.rows)})


def _limits(model: Model, stage: Stage, names: Mapping[int, str]) -> Iterator[Limit]:
    """Yield each variable that ends a stage, with the coefficients whose fall or rise drives it there."""
    for condition, sides in stage.tight.items():
        falling = tuple(names[index] for index, upward in sides if not upward)
        rising = tuple(names[index] for index, upward in sides if upward)
        yield Limit(variable_name(model, condition.variable), falling, rising)


def _widest_box(stages: Sequence[Stage], names: Mapping[int, str]) -> FrozenDict[str, Ends]:
    """Return how far each coefficient may fall and rise: the size at which that side stopped growing, if it did."""
    ends: dict[int, list[Extended]] = {index: [-math.inf, math.inf] for index in names}
    for size, tight in stages:
        stopped_at = fraction(-size), fraction(size)
        for index, upward in {side for sides in tight.values() for side in sides}:
            ends[index][upward] = stopped_at[upward]
    return FrozenDict((names[index], (down, up)) for index, (down, up) in ends.items())


def tolerance_of(model: Model, vertex: Vertex, of: str, unit: str, scales: Mapping[int, Fraction]) -> Tolerance:
    """Return the tolerance of the vertex's basis to changes ``of`` the right-hand sides or of the costs.

    ``scales`` gives the unit in which each row or column moves, and one that it leaves out is held fixed. ``unit`` is
    only the word for that choice in the result.
    """
    responses: Responses
    if of == "rhs":
        responses = RhsResponses(vertex)
        first = 0
    else:
        responses = CostResponses(vertex, model.sign)
        first = len(model.rows)  # A cost is indexed by its variable, and the slacks come first.
    names = dict(enumerate(model.row_names if of == "rhs" else model.column_names, first))
    stages = list(Growth(responses, {first + k: exact(scale) for k, scale in scales.items() if scale}).stages())
    limits = tuple(_limits(model, stages[0], names)) if stages else ()
    return Tolerance(
        tolerance=fraction(stages[0].size) if stages else math.inf,
        of=of,
        unit=unit,
        limited_by=tuple(dict.fromkeys(limit.variable for limit in limits)),
        limits=limits,
        degenerate=vertex.is_degenerate(),
        box=_widest_box(stages, names),
        scale=FrozenDict((name, scales.get(index - first, Fraction(0))) for index, name in names.items()),
        model=model,
    )


def tolerance_with_parameters(
    reduction: ParametersAsData, of: str, unit: str, scales: Mapping[int, Fraction]
) -> Tolerance:
    """Return the tolerance where some of the ``scales`` are those of parameters, which follow the rows or costs."""
    vertex = reduced_vertex(reduction, optimal_vertex(reduction.original))
    result = tolerance_of(reduction.model, vertex, of, unit, scales)
    names = [name for name in result.box if not isinstance(name, AuxiliaryName)]
    return replace(
        result,
        box=FrozenDict((name, result.box[name]) for name in names),
        scale=FrozenDict((name, result.scale[name]) for name in names),
        model=reduction.original,
    )
