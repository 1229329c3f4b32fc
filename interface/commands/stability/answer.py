"""Whether one basis holds over a box, and the range of the optimal value there."""

from minimaxlp.commands.common.boxes import rest_held_fixed
from minimaxlp.commands.common.naming import basis_names, changed_costs, in_own_sense, moved
from minimaxlp.commands.solve.answer import optimal_vertex
from minimaxlp.commands.stability.result import Stability
from minimaxlp.inputs.needs import warn_unused
from minimaxlp.lp.analysis.stability import failing_corner, stable_basis
from minimaxlp.lp.analysis.value_range import SEARCH_LIMIT, best_case, stable_range, worst_case
from minimaxlp.lp.model import Model
from minimaxlp.lp.uncertain import Box, Deviation
from minimaxlp.outputs.records import FrozenDict, Values


def _witness(model: Model, corner: Deviation, radii: Deviation) -> Values:
    """A whole corner: the condition that fails depends on either b or c, so the other may lie anywhere."""
    data = dict(moved(model, corner.rhs or radii.rhs))
    if radii.costs:
        for name, cost in changed_costs(model, corner.costs or radii.costs).items():
            data[f"cost({name})" if name in data else name] = cost
    return FrozenDict(data)


def stability_of(box: Box, limit: int) -> Stability:
    model, radii = box.model, box.reach
    centre = optimal_vertex(model, f" at the centre of the box, {rest_held_fixed(box)}")
    if limit != SEARCH_LIMIT and all(None in (model.rows[i].lower, model.rows[i].upper) for i in radii.rhs):
        warn_unused(["search_limit"], "no uncertain row has two limits, so nothing is searched", "leave it out")
    vertex, witness, conclusive = stable_basis(centre, radii)
    if witness is None or (radii.costs and failing_corner(vertex, Deviation(rhs=radii.rhs)) is None):
        best, worst = stable_range(vertex, radii.rhs)
    else:
        best, worst = best_case(centre, radii.rhs), worst_case(centre, radii.rhs, limit)
    found, upper_bound = in_own_sense(model, worst.case.value), in_own_sense(model, worst.upper_bound)
    return Stability(
        witness is None,
        conclusive,
        centre.is_degenerate(),
        basis_names(model, vertex),
        None if witness is None else _witness(model, witness, radii),
        in_own_sense(model, best.value),
        moved(model, best.shifts),
        found if found == upper_bound else None,
        (min(found, upper_bound), max(found, upper_bound)),
        moved(model, worst.case.shifts),
        box,
    )
