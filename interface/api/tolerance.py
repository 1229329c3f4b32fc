"""``tolerance``: all coefficients at once (Wendell)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Unpack

from minimaxlp.api.models import Options, Source, opened
from minimaxlp.api.results import FrozenDict, Record, Result, check_plot, figures
from minimaxlp.api.solving import optimal_vertex, variable_name
from minimaxlp.inputs.amounts import Amounts, by_name
from minimaxlp.lp.algebra.vectors import exact, fraction
from minimaxlp.lp.analysis.growth import Growth
from minimaxlp.lp.analysis.responses import CostResponses, RhsResponses
from minimaxlp.lp.errors import InputError, quoted
from minimaxlp.lp.files import FilePath
from minimaxlp.lp.model import Model
from minimaxlp.lp.rationals import Extended
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.render.document import Document
from minimaxlp.reports import ranges


@dataclass(frozen=True)
class Limit(Record):
    """A variable that reaches a bound, or becomes worth moving, as some coefficients fall and others rise."""

    variable: str
    falling: tuple[str, ...]
    rising: tuple[str, ...]


@dataclass(frozen=True)
class Tolerance(Result):
    """A coefficient may move by ``tolerance`` times its ``scale``. ``box`` has the signed limits in the same unit."""

    tolerance: Extended
    of: str
    unit: str
    limited_by: tuple[str, ...]
    limits: tuple[Limit, ...]
    degenerate: bool
    box: Mapping[str, tuple[Extended, Extended]]
    scale: Mapping[str, Fraction]
    _model: Model = field(repr=False, compare=False)

    def _document(self) -> Document:
        return ranges.tolerance(self)

    def _tables(self) -> dict[str, Any]:
        sides = {side: {name: ends[k] for name, ends in self.box.items()} for k, side in enumerate(("down", "up"))}
        return {"box": sides | {"scale": self.scale}}

    def plot(self, path: FilePath | None = None) -> Any:
        """For two rows the cone of the basis with the boxes, and otherwise the box as bars."""
        if self.of == "rhs" and len(self._model.rows) == 2:
            return figures("cones").cone(self._model, optimal_vertex(self._model), self).finished(path)
        return figures("bars").tolerance_box(self).finished(path)


def tolerance_at(
    model: Model, vertex: Vertex, of: str = "rhs", additive: bool = False, scale: Amounts = None
) -> Tolerance:
    kind, names = ("row", model.row_names) if of == "rhs" else ("column", model.column_names)
    values = [row.rhs for row in model.rows] if of == "rhs" else [column.cost for column in model.columns]
    scales = by_name("the scale", (1 if additive else "100%") if scale is None else scale, kind, names, values)
    responses = RhsResponses(vertex) if of == "rhs" else CostResponses(vertex, model.sign)
    stages = list(Growth(responses, {index: exact(value) for index, value in scales.items() if value}).stages())
    box: list[list[Extended]] = [[-math.inf, math.inf] for _ in names]
    for size, tight in stages:
        ends = fraction(-size), fraction(size)
        for index, upward in {side for sides in tight.values() for side in sides}:
            box[index][upward] = ends[upward]
    limits = tuple(
        Limit(
            variable_name(model, condition.variable),
            *(tuple(names[i] for i, up in sides if up is upward) for upward in (False, True)),
        )
        for condition, sides in (stages[0].tight.items() if stages else ())
    )
    return Tolerance(
        fraction(stages[0].size) if stages else math.inf,
        of,
        "scaled" if scale is not None else "additive" if additive else "relative",
        tuple(dict.fromkeys(limit.variable for limit in limits)),
        limits,
        vertex.is_degenerate(),
        FrozenDict((name, (down, up)) for name, (down, up) in zip(names, box)),
        FrozenDict((name, scales.get(index, Fraction(0))) for index, name in enumerate(names)),
        model,
    )


def tolerance(
    model: Source,
    *,
    of: str = "rhs",
    additive: bool = False,
    scale: Amounts = None,
    plot: FilePath | None = None,
    **options: Unpack[Options],
) -> Tolerance:
    """How far the right-hand sides (or ``of="cost"``) may move together. A ``scale`` of 0 holds one fixed."""
    if of not in ("rhs", "cost"):
        raise InputError(f"--of must be rhs or cost, not {quoted(str(of))}")
    if additive and scale is not None:
        raise InputError("give either --additive or --scale, and not both")
    check_plot(plot)
    with opened(model, **options) as model:
        result = tolerance_at(model, optimal_vertex(model), of, additive, scale)
    if plot is not None:
        result.plot(plot)
    return result
