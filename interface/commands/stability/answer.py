"""Whether one basis holds over a box, and the range of the optimal value there."""

from minimaxlp.base.errors import option, warn
from minimaxlp.commands.common.boxes import rest_held_fixed
from minimaxlp.commands.common.naming import basis_names, changed_costs, in_own_sense, moved
from minimaxlp.commands.common.parameters import centre_of, in_own_terms, own_costs, own_rhs
from minimaxlp.commands.solve.answer import optimal_vertex
from minimaxlp.commands.stability.result import Stability
from minimaxlp.inputs.needs import warn_unused
from minimaxlp.lp.analysis.parameters import with_known_signs
from minimaxlp.lp.analysis.stability import failing_corner, stable_basis
from minimaxlp.lp.analysis.value_range import SEARCH_LIMIT, best_case, stable_range, worst_case
from minimaxlp.lp.parameters import AuxiliaryName, ParameterName
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.lp.uncertain import Box, Deviation
from minimaxlp.outputs.records import FrozenDict, Values


def _witness(box: Box, corner: Deviation) -> Values:
    """Return, by name, a whole corner of the box at which the basis fails.

    Feasibility depends only on b and optimality only on c, so ``corner`` holds just one of them. The other may lie
    anywhere, and is put at its radius. The costs follow the right-hand sides, as ``cost(NAME)`` where a row has the
    name.
    """
    radii = box.reach
    rhs: Values = moved(box.model, corner.rhs or radii.rhs)
    costs: Values = changed_costs(box.model, corner.costs or radii.costs)
    if box.reduction is not None:
        rhs, costs = own_rhs(box.reduction, rhs), own_costs(box.reduction, costs)
    data = dict(rhs)
    for name, cost in costs.items() if radii.costs else ():
        data[f"cost({name})" if name in data else name] = cost
    return FrozenDict(data)


def _searched_from(box: Box, centre: Vertex) -> Vertex:
    """Return the vertex from which the worst case is searched. A parameter that only helps or only harms needs none."""
    if box.reduction is None:
        return centre
    return optimal_vertex(with_known_signs(box.reduction, box.model))


def stability_of(box: Box, limit: int) -> Stability:
    """Return whether one basis is optimal over the box, and the best and worst value over its right-hand sides.

    The worst value is searched over every corner of up to ``limit`` uncertain rows with two limits, and else bounded.
    """
    model = box.model
    radii = box.reach
    centre = centre_of(box, f" at the centre of the box, {rest_held_fixed(box)}")
    if limit != SEARCH_LIMIT and all(None in (model.rows[i].lower, model.rows[i].upper) for i in radii.rhs):
        warn_unused(["search_limit"], "no uncertain row has two limits, so nothing is searched", "leave it out")
    vertex, witness, conclusive = stable_basis(centre, radii)
    # The values are for the central costs, so a basis that fails only at other costs still gives them.
    holds_for_all_rhs = witness is None or (radii.costs and failing_corner(vertex, Deviation(rhs=radii.rhs)) is None)
    if holds_for_all_rhs:
        best, worst = stable_range(vertex, radii.rhs)
    else:
        best = best_case(centre, radii.rhs)
        worst = worst_case(_searched_from(box, centre), radii.rhs, limit)
    found = in_own_sense(model, worst.case.value)
    bound = in_own_sense(model, worst.upper_bound)
    if worst.timed_out:
        warn(f"the time limit was reached, so the worst value has only the bounds so far; see {option('time_limit')}")
    result = Stability(
        b_stable=witness is None,
        conclusive=conclusive,
        degenerate=centre.is_degenerate(),
        basis=tuple(name for name in basis_names(model, vertex) if not isinstance(name, AuxiliaryName | ParameterName)),
        witness=None if witness is None else _witness(box, witness),
        best=in_own_sense(model, best.value),
        best_b=moved(model, best.shifts),
        worst=found if found == bound else None,
        worst_bounds=(min(found, bound), max(found, bound)),
        worst_b=moved(model, worst.case.shifts),
        box=box,
        timed_out=worst.timed_out,
    )
    return in_own_terms(result, box, rhs=("best_b", "worst_b"))
