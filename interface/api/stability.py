"""``stability``: whether one basis holds over a box, and the range of the optimal value there."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Unpack

from minimaxlp.api.models import Options, Source, opened
from minimaxlp.api.results import FrozenDict, Result
from minimaxlp.api.solving import Values, basis_names, optimal_vertex
from minimaxlp.inputs.amounts import Amounts, whole_number
from minimaxlp.inputs.uncertainty import read_box, read_cost_radii
from minimaxlp.lp.algebra.vectors import Vector, exact, fraction, sparse
from minimaxlp.lp.analysis.stability import Corner, failing_corner, stable_basis
from minimaxlp.lp.analysis.value_range import SEARCH_LIMIT, best_case, stable_range, worst_case
from minimaxlp.lp.model import Model
from minimaxlp.lp.rationals import Extended
from minimaxlp.lp.solver.program import Bound
from minimaxlp.render.document import Document
from minimaxlp.reports import intervals


@dataclass(frozen=True)
class Stability(Result):
    """``basis`` holds over the box, or fails at ``witness``. Unless ``conclusive``, another basis might hold.

    ``worst`` is None if the search was too large; it then lies within ``worst_bounds``, and ``worst_b`` attains one.
    """

    b_stable: bool
    conclusive: bool
    degenerate: bool
    basis: tuple[str, ...]
    witness: Values | None
    best: Extended
    best_b: Values
    worst: Extended | None
    worst_bounds: tuple[Extended, Extended]
    worst_b: Values
    _model: Model = field(repr=False, compare=False)

    def _document(self) -> Document:
        return intervals.stability(self)

    def _tables(self) -> dict[str, Any]:
        return {"rows": {"best_b": self.best_b, "worst_b": self.worst_b, "witness": self.witness}}


def moved(model: Model, shifts: Vector) -> FrozenDict[str, Fraction]:
    rows = enumerate(model.rows)
    return FrozenDict((row.name, fraction(exact(row.rhs) + shifts[i]) if i in shifts else row.rhs) for i, row in rows)


def _witness(model: Model, corner: Corner, radii: Corner) -> Values:
    """A whole corner: the condition that fails depends on either b or c, so the other may lie anywhere."""
    data = dict(moved(model, corner.rhs or radii.rhs))
    changes = corner.costs or radii.costs
    for index, column in enumerate(model.columns) if radii.costs else ():
        name = f"cost({column.name})" if column.name in data else column.name
        data[name] = column.cost + model.sign * fraction(changes[index]) if index in changes else column.cost
    return FrozenDict(data)


def stability(
    model: Source,
    *,
    radius: Amounts = None,
    uncertainty: Any = None,
    cost_radius: Amounts = None,
    search_limit: Any = SEARCH_LIMIT,
    **options: Unpack[Options],
) -> Stability:
    """The best and worst values are over the right-hand sides, at the model's own costs.

    With more than ``search_limit`` uncertain equalities and ranged rows, the worst may only be bounded.
    """
    with opened(model, **options) as model:
        box, limit = read_box(model, radius, uncertainty), whole_number("the search limit", search_limit)
        model, costs = box.model, sparse(map(exact, read_cost_radii(model, cost_radius)))
        rhs = {i: exact(r) for i, r in enumerate(box.radii) if r and model.rows[i][2:] != (None, None)}
        centre, radii = optimal_vertex(model, " at the centre of the box"), Corner(rhs, costs)
        vertex, witness, conclusive = stable_basis(centre, radii)
        if witness is None or (costs and failing_corner(vertex, Corner(rhs, {})) is None):
            best, worst = stable_range(vertex, rhs)
        else:
            best, worst = best_case(centre, rhs), worst_case(centre, rhs, limit)

    def own(value: Bound) -> Extended:
        return model.sign * math.inf if value is None else fraction(model.sign * value)

    found, ceiling = own(worst.case.value), own(worst.ceiling)
    return Stability(
        witness is None,
        conclusive,
        centre.is_degenerate(),
        basis_names(model, vertex),
        None if witness is None else _witness(model, witness, radii),
        own(best.value),
        moved(model, best.shifts),
        found if found == ceiling else None,
        (min(found, ceiling), max(found, ceiling)),
        moved(model, worst.case.shifts),
        model,
    )
