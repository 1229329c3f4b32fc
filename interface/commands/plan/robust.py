"""A plan whose x holds for an uncertain matrix, or within a budget: the plan of the robust counterpart, in the model's
terms.
"""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import Any, TypeVar

from minimaxlp.base.errors import TimeLimitError
from minimaxlp.commands.plan.answer import plan_of
from minimaxlp.commands.plan.evidence import protection_record
from minimaxlp.commands.plan.result import Plan
from minimaxlp.commands.solve.result import Infeasible, Unbounded
from minimaxlp.inputs.problem import Problem
from minimaxlp.lp.certificates.linear import activities
from minimaxlp.lp.model import ZERO, Model
from minimaxlp.lp.rationals import Extended
from minimaxlp.lp.robust import Protection, counterpart, worst_errors
from minimaxlp.lp.uncertain import Deviation
from minimaxlp.outputs.records import FrozenDict

V = TypeVar("V")


def _first(values: Mapping[str, V], count: int) -> FrozenDict[str, V]:
    return FrozenDict(islice(values.items(), count))


def _on(problem: Problem, model: Model) -> Problem:
    """The same question of another model, in which only the right-hand sides are uncertain."""
    box = replace(problem.box, model=model, radius=Deviation(problem.box.radius.rhs))
    return problem._replace(model=model, box=box, budget=None)


def _price_of_protection(problem: Problem, objective: Fraction) -> Extended | None:
    try:
        plain = plan_of(_on(problem, problem.box.model), decides_stability=False)
    except TimeLimitError:
        return None
    if isinstance(plain, Plan):
        return None if plain.timed_out else problem.model.sign * (objective - plain.objective)
    return float("inf")


def _at_worst_matrix(inner: Plan, problem: Problem, protection: Protection) -> dict[str, Any]:
    """Each uncertain row errs toward the limit that is nearer."""
    model = problem.box.model.with_rhs(list(inner.b_star.values())[: len(problem.model.rows)])
    x = list(inner.x.values())[: len(model.columns)]
    activity, slack = dict(_first(inner.activity, len(model.rows))), dict(_first(inner.slack, len(model.rows)))
    matrix, at_centre = {}, activities(model, x) if protection.matrix else []
    entries = [dict(zip(column.rows, column.values)) for column in model.columns]
    for i, radii in sorted(protection.matrix.items()):
        name, _, lower, upper = model.rows[i]
        centre = at_centre[i]
        rooms = {side: side * (limit - centre) for side, limit in ((1, upper), (-1, lower)) if limit is not None}
        side, errors = min(rooms, key=rooms.__getitem__), worst_errors(radii, x, protection.budget)
        added = sum((error * x[j] for j, error in errors.items()), ZERO)
        activity[name], slack[name] = centre + side * added, rooms[side] - added
        matrix[name] = FrozenDict(
            (model.column_names[j], entries[j].get(i, ZERO) + side * errors[j]) for j in sorted(errors)
        )
    return {"activity": FrozenDict(activity), "slack": FrozenDict(slack), "worst_matrix": FrozenDict(matrix) or None}


def _in_own_terms(inner: Plan, problem: Problem, protection: Protection, stated: Mapping[str, Any]) -> Plan:
    model, x = problem.box.model, list(inner.x.values())
    height, errors = len(model.rows), worst_errors(protection.costs, x, protection.budget)
    closed = inner.closed_form
    return replace(
        inner,
        x=_first(inner.x, len(model.columns)),
        b_star=_first(inner.b_star, height),
        worst_b=_first(inner.worst_b, height),
        prices=_first(inner.prices, height),
        b_stable=None,
        closed_form=closed
        and replace(closed, b_star=_first(closed.b_star, height), x=_first(closed.x, len(model.columns))),
        nominal_cost=inner.cost - model.sign * sum((error * x[j] for j, error in errors.items() if error), ZERO),
        worst_c=FrozenDict((c.name, c.cost + model.sign * errors.get(j, ZERO)) for j, c in enumerate(model.columns)),
        protection_cost=_price_of_protection(problem, inner.objective),
        problem=problem,
        evidence={**inner.evidence, **stated},
        **_at_worst_matrix(inner, problem, protection),
    )


def protected_plan_of(problem: Problem) -> Plan | Infeasible | Unbounded:
    """Any plan. Interval costs without a budget need no counterpart."""
    if not problem.is_protected:
        return plan_of(problem)
    own, protection = problem.model, problem.box.protection(problem.budget)
    inner = plan_of(_on(problem, counterpart(problem.box.model, protection)), decides_stability=False)
    stated = {"protection": protection_record(problem.box.model, protection, own)}
    if isinstance(inner, Plan):
        return _in_own_terms(inner, problem, protection, stated)
    evidence = {**inner.evidence, **stated}
    if isinstance(inner, Unbounded):
        return Unbounded(_first(inner.x, len(own.columns)), _first(inner.ray, len(own.columns)), own, evidence)
    rows = tuple(name for name in own.row_names if inner.multipliers[name])
    columns = tuple(name for name in inner.conflict_columns if name in own.column_names)
    return Infeasible(_first(inner.multipliers, len(own.rows)), rows, columns, own, evidence)
