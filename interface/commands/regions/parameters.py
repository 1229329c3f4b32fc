"""A map over the model's own parameters, from the larger model that was explored back to the user's terms."""

from dataclasses import replace

from minimaxlp.commands.regions.result import Region, Regions
from minimaxlp.inputs.map_problem import MapProblem
from minimaxlp.inputs.moving_parameters import with_equations
from minimaxlp.lp.expressions import Expression
from minimaxlp.lp.reductions.parameters import ParametersAsData
from minimaxlp.lp.regions.affine_model import AffineModel
from minimaxlp.outputs.certified import proved_by


def _as_stated(problem: MapProblem, reduction: ParametersAsData) -> AffineModel:
    """Return the data that move as the user wrote them: each row and cost with the parameters put back in.

    A parameter that moves a bound is listed itself, as that bound is no row. So is the column of the budget.
    """
    data, model = problem.data, reduction.model
    rhs = {i: data.entry(form) for i, form in data.rhs.items()}
    costs = {j: data.entry(form) for j, form in data.costs.items()}
    for name, row in reduction.equations.items():
        value = rhs.get(row, model.rows[row].rhs)
        column = model.columns[reduction.held[name]]
        if not any(place.side for place in reduction.directions[name]):
            rhs.pop(row, None)
        for i, coefficient in zip(column.rows, column.values):
            if i < len(reduction.original.rows):
                rhs[i] = rhs.get(i, model.rows[i].rhs) - coefficient * value
    for name, index in reduction.priced.items():
        value = costs.pop(index, model.columns[index].cost)
        for j, rate in reduction.rates_in_costs(name).items():
            costs[j] = costs.get(j, model.columns[j].cost) + rate * value
    return replace(
        data,
        rhs={i: data.form(entry) for i, entry in rhs.items() if isinstance(entry, Expression) or i in data.rhs},
        costs={j: data.form(entry) for j, entry in costs.items() if isinstance(entry, Expression) or j in data.costs},
    )


def in_own_terms(result: Regions) -> Regions:
    """Return the map in the user's rows and columns. Each parameter in limits has a price and a b* after the rows."""
    box = result.problem.named
    if box is None or box.reduction is None:
        return result
    own = with_equations(box.shown.own, box.own, box.reduction)
    shown = result.problem._replace(own=own, data=_as_stated(result.problem, box.reduction))
    regions = tuple(Region(region.piece, shown) for region in result.regions)
    return proved_by(replace(result, problem=shown, regions=regions), result, box.reduction.directions)
