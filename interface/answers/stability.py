"""Whether one basis holds over a box, and the range of the optimal value there."""

from minimaxlp.answers.naming import basis_names, in_own_sense, moved
from minimaxlp.answers.solving import optimal_vertex
from minimaxlp.inputs.uncertainty import Box
from minimaxlp.lp.algebra.vectors import Vector, exact, fraction, sparse
from minimaxlp.lp.analysis.stability import Corner, failing_corner, stable_basis
from minimaxlp.lp.analysis.value_range import best_case, stable_range, worst_case
from minimaxlp.lp.model import Model
from minimaxlp.results.intervals import Stability
from minimaxlp.results.records import FrozenDict, Values


def radii_of(box: Box) -> Corner:
    """A row with no limit has nothing that could move."""
    rows = enumerate(zip(box.model.rows, box.radii))
    rhs = {i: exact(radius) for i, (row, radius) in rows if radius and (row.lower, row.upper) != (None, None)}
    return Corner(rhs, sparse(map(exact, box.cost_radii)))


def cost_radii_of(box: Box) -> Vector:
    """By variable."""
    return {j: exact(radius) for j, radius in enumerate(box.cost_radii, len(box.model.rows)) if radius}


def _witness(model: Model, corner: Corner, radii: Corner) -> Values:
    """A whole corner: the condition that fails depends on either b or c, so the other may lie anywhere."""
    data = dict(moved(model, corner.rhs or radii.rhs))
    changes = corner.costs or radii.costs
    for index, column in enumerate(model.columns) if radii.costs else ():
        name = f"cost({column.name})" if column.name in data else column.name
        data[name] = column.cost + model.sign * fraction(changes[index]) if index in changes else column.cost
    return FrozenDict(data)


def stability_of(box: Box, limit: int) -> Stability:
    model, radii = box.model, radii_of(box)
    centre = optimal_vertex(model, " at the centre of the box")
    vertex, witness, conclusive = stable_basis(centre, radii)
    if witness is None or (radii.costs and failing_corner(vertex, Corner(radii.rhs, {})) is None):
        best, worst = stable_range(vertex, radii.rhs)
    else:
        best, worst = best_case(centre, radii.rhs), worst_case(centre, radii.rhs, limit)
    found, ceiling = in_own_sense(model, worst.case.value), in_own_sense(model, worst.ceiling)
    return Stability(
        witness is None,
        conclusive,
        centre.is_degenerate(),
        basis_names(model, vertex),
        None if witness is None else _witness(model, witness, radii),
        in_own_sense(model, best.value),
        moved(model, best.shifts),
        found if found == ceiling else None,
        (min(found, ceiling), max(found, ceiling)),
        moved(model, worst.case.shifts),
        box,
    )
