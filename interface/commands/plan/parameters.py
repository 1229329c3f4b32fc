"""A plan over the model's named parameters, from the larger model that was solved back to the user's own terms.

A parameter in limits is listed after the rows, with its planned value as its ``b_star``, and a parameter in costs
after the columns in ``worst_c``. A parameter in the matrix is at its worst in each row by itself, so ``worst_matrix``
gives its value there beside the row's coefficients.
"""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from minimaxlp.commands.common.parameters import own_costs, own_rhs, own_x
from minimaxlp.commands.plan.answer import plan_of
from minimaxlp.commands.plan.result import ConflictLimit, InfeasibleAtMatrix, Plan
from minimaxlp.commands.solve.result import Infeasible, Unbounded
from minimaxlp.inputs.moving_parameters import with_equations
from minimaxlp.inputs.problem import Problem
from minimaxlp.lp.certificates.linear import activities
from minimaxlp.lp.model import ZERO
from minimaxlp.lp.parameters import ParameterName
from minimaxlp.lp.rationals import Extended
from minimaxlp.lp.reductions.parameters import ParametersAsData
from minimaxlp.lp.uncertain import Deviation, number_at
from minimaxlp.outputs.certified import proved_by
from minimaxlp.outputs.records import FrozenDict, Values


def _shown(problem: Problem, reduction: ParametersAsData) -> Problem:
    """Return the question as a report shows it: the user's model, with an empty row for each parameter in limits."""
    box, stated = problem.box, problem.box.shown
    added = len(reduction.equations)
    # Costs and the matrix go by variable, and the slacks of the added rows come before those.
    costs = {j + added: radius for j, radius in stated.radius.costs.items()}
    matrix = {j + added: radii for j, radii in stated.radius.matrix.items()}
    own = with_equations(stated.own, box.own, reduction)
    shown = replace(box, model=with_equations(stated.model, box.model, reduction), own=own, reduction=None)
    return problem._replace(model=own, box=replace(shown, radius=Deviation(box.radius.rhs, costs, matrix)))


def _own_coefficients(reduction: ParametersAsData, row: int, coefficients: Values) -> Values:
    """Return a row's coefficients at the values that these give its parameters.

    ``coefficients`` are some of those of the reduced model, by column. The parameters' values are returned with them.
    """
    original, model = reduction.original, reduction.model
    source = reduction.limits[row].row if row in reduction.limits else row  # This is None for a bound.
    changes: dict[int, Fraction] = {}
    for name, value in coefficients.items():
        j = model.column_index(name)
        if j < len(original.columns):
            changes[j] = value - number_at(model, (row, j))
    values: dict[str, Fraction] = {}
    for name, columns in reduction.coefficients.items():
        if row in columns:
            values[ParameterName(name)] = coefficients.get(model.column_names[columns[row]], reduction.values[name])
            change = values[name] - reduction.values[name]
            for place, rate in reduction.directions[name].items():
                if source is not None and place.row == source and place.column is not None:
                    changes[place.column] = changes.get(place.column, ZERO) + rate * change
    own = {
        original.column_names[j]: change + (1 if source is None else number_at(original, (source, j)))
        for j, change in sorted(changes.items())
    }
    return FrozenDict(own | values)


def _by_row(
    plan: Plan, reduction: ParametersAsData, x: Values
) -> tuple[dict[str, Fraction], dict[str, Extended], dict[str, Values]]:
    """Return the activity and the slack of the user's rows, and their worst coefficients where the matrix is uncertain.

    A ranged row whose limits became two rows is shown as the one with less slack.
    """
    original, names = reduction.original, reduction.model.row_names
    tightest = list(range(len(original.rows)))
    for row, (i, _, _) in reduction.limits.items():
        if i is not None and plan.slack[names[row]] < plan.slack[names[i]]:
            tightest[i] = row
    at_centre = activities(original, list(x.values()))
    activity, slack, matrix = {}, {}, {}
    for i, name in enumerate(original.row_names):
        activity[name], slack[name] = at_centre[i], plan.slack[names[tightest[i]]]
        if worst := (plan.worst_matrix or {}).get(names[tightest[i]]):
            matrix[name] = _own_coefficients(reduction, tightest[i], worst)
            for column in matrix[name].keys() & x.keys():
                change = matrix[name][column] - number_at(original, (i, original.column_index(column)))
                activity[name] += change * x[column]
    for name in map(ParameterName, reduction.equations):
        activity[name], slack[name] = plan.b_star[name], ZERO
    return activity, slack, matrix


def _own_plan(plan: Plan, reduction: ParametersAsData, shown: Problem) -> Plan:
    """Return a plan of the reduced model in the user's rows, columns and parameters."""
    x = own_x(reduction, plan.x)
    prices = [*reduction.prices(list(plan.prices.values())), *(plan.prices[name] for name in reduction.equations)]
    activity, slack, matrix = _by_row(plan, reduction, x)
    closed = plan.closed_form
    own = shown.model
    return replace(
        plan,
        x=x,
        b_star=own_rhs(reduction, plan.b_star),
        worst_b=own_rhs(reduction, plan.worst_b),
        worst_c=own_costs(reduction, plan.worst_c),
        prices=FrozenDict(zip(own.row_names, prices)),
        nominal_cost=own.constant + sum(column.cost * value for column, value in zip(own.columns, x.values())),
        activity=FrozenDict(activity),
        slack=FrozenDict(slack),
        worst_matrix=FrozenDict(matrix) or None,
        closed_form=closed and replace(closed, x=own_x(reduction, closed.x), b_star=own_rhs(reduction, closed.b_star)),
        problem=shown,
    )


def _own_limit(limit: ConflictLimit, reduction: ParametersAsData, held_at: Mapping[str, Fraction]) -> ConflictLimit:
    """Return a limit of a conflict as the user wrote it, with each parameter in limits at the value it is held at."""
    model = reduction.model
    row = model.row_index(limit.row)
    coefficients = _own_coefficients(reduction, row, limit.coefficients)
    # What the added columns put on the left, apart from their terms in x, belongs to the limit.
    value = limit.limit - sum(number_at(model, (row, j)) * held_at[name] for name, j in reduction.held.items())
    for name, columns in reduction.coefficients.items():
        if row in columns:
            definition = next(i for i in model.columns[columns[row]].rows if i != row)
            value -= coefficients[name] * model.rows[definition].rhs
    source = reduction.limits[row].row if row in reduction.limits else None
    return replace(
        limit, row=limit.row if source is None else model.row_names[source], limit=value, coefficients=coefficients
    )


def _own_conflict(conflict: Infeasible, reduction: ParametersAsData, shown: Problem) -> Infeasible:
    """Return a conflict of the reduced model in the user's rows and bounds.

    The rows that only define an added column drop out. A bound that became a row is a bound again.
    """
    original, names = reduction.original, reduction.model.row_names
    involved = set(conflict.conflict)
    limits = [place for row, place in reduction.limits.items() if names[row] in involved]
    involved |= {original.row_names[i] for i, _, _ in limits if i is not None}
    columns = {*conflict.conflict_columns, *(original.column_names[j] for _, j, _ in limits if j is not None)}
    own = replace(
        conflict,
        multipliers=FrozenDict(zip(original.row_names, reduction.conflict(list(conflict.multipliers.values())))),
        conflict=tuple(name for name in original.row_names if name in involved),
        conflict_columns=tuple(name for name in original.column_names if name in columns),
        model=shown.box.shown.own if isinstance(conflict, InfeasibleAtMatrix) else original,
    )
    if not isinstance(own, InfeasibleAtMatrix):
        return own
    held_at = {
        **reduction.values,
        **{limit.row: limit.limit for limit in own.conflict_limits if limit.row in reduction.held},
    }
    real_rows = {*original.row_names, *(names[row] for row in reduction.limits)}
    return replace(
        own,
        conflict_limits=tuple(
            _own_limit(limit, reduction, held_at) for limit in own.conflict_limits if limit.row in real_rows
        ),
        problem=shown,
    )


def own_plan_of(problem: Problem) -> Plan | Infeasible | Unbounded:
    """Return the best plan, or the evidence that there is none, in the user's terms even where parameters move."""
    result = plan_of(problem)
    reduction = problem.box.reduction
    if reduction is None:
        return result
    shown = _shown(problem, reduction)
    own: Plan | Infeasible | Unbounded
    if isinstance(result, Plan):
        own = _own_plan(result, reduction, shown)
    elif isinstance(result, Infeasible):
        own = _own_conflict(result, reduction, shown)
    else:
        own = replace(
            result, x=own_x(reduction, result.x), ray=own_x(reduction, result.ray), model=problem.box.shown.own
        )
    return proved_by(own, result, reduction.directions)
