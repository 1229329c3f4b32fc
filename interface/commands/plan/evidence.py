"""The certificate of a plan: from an answer and its search to the record that the checker reads."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from minimaxlp.commands.common.naming import dense, named
from minimaxlp.commands.plan.worst_data import values_at
from minimaxlp.inputs.problem import Problem
from minimaxlp.lp.algebra.vectors import fraction
from minimaxlp.lp.certificates.minimax import gap_scale
from minimaxlp.lp.certificates.records import (
    ByName,
    PlanRecord,
    ProtectionRecord,
    RowCopyRecord,
    ScenarioRecord,
    StatedBox,
    StatedPlan,
)
from minimaxlp.lp.model import ZERO, Model
from minimaxlp.lp.protection import Protection, UncertainNumber, UncertainNumbers
from minimaxlp.lp.reductions.worst_case import BindingLimit, WorstCase
from minimaxlp.symbolic.plans.norm import NormPenalty
from minimaxlp.symbolic.plans.search import Search
from minimaxlp.symbolic.plans.separable import SeparablePenalty
from minimaxlp.symbolic.plans.smooth import SmoothPenalty

if TYPE_CHECKING:
    from minimaxlp.commands.plan.result import Plan


def _interval(centre: Fraction, number: UncertainNumber | None) -> tuple[Fraction, ...]:
    """Return a number's centre, its radius, and its nominal value if that is another. None is a certain number."""
    if number is None:
        return centre, ZERO
    return (centre, number.most, centre + number.nominal) if number.nominal else (centre, number.most)


def protection_record(model: Model, protection: Protection, own: Model) -> ProtectionRecord:
    """Return the interval of each coefficient that is uncertain, or whose centre in ``model`` is not the user's own."""
    uncertain_rows: dict[int, list[int]] = {}
    for i, numbers in protection.matrix.items():
        for j in numbers:
            uncertain_rows.setdefault(j, []).append(i)
    costs = {}
    matrix: dict[str, dict[str, tuple[Fraction, ...]]] = {}
    for j, (column, own_column) in enumerate(zip(model.columns, own.columns)):
        if j in protection.costs or column.cost != own_column.cost:
            costs[column.name] = _interval(column.cost, protection.costs.get(j))
        centres = dict(zip(column.rows, column.values))
        rows = set(uncertain_rows.get(j, ()))
        if column is not own_column:
            own_values = dict(zip(own_column.rows, own_column.values))
            rows.update(i for i in centres.keys() | own_values.keys() if centres.get(i) != own_values.get(i))
        for i in sorted(rows):
            interval = _interval(centres.get(i, ZERO), protection.matrix.get(i, {}).get(j))
            matrix.setdefault(model.row_names[i], {})[column.name] = interval
    return ProtectionRecord(budget=protection.budget, costs=costs, matrix=matrix)


def scenario_record(
    model: Model,
    protection: Protection,
    limits: Sequence[BindingLimit],
    cost_errors: Mapping[int, Fraction],
    sign: int = 1,
) -> ScenarioRecord:
    """Return the data at which the limits bind, without those that are nominal. Multipliers are stated times sign."""

    def gone_wrong(row: int | None, numbers: UncertainNumbers, errors: Mapping[int, Fraction]) -> ByName:
        return values_at(model, row, {j: error for j, error in errors.items() if error != numbers[j].nominal})

    rows: dict[str, list[RowCopyRecord]] = {}
    for i, multiplier, errors in limits:
        copy = RowCopyRecord(multiplier=sign * multiplier, coefficients=gone_wrong(i, protection.matrix[i], errors))
        rows.setdefault(model.row_names[i], []).append(copy)
    return ScenarioRecord(costs=gone_wrong(None, protection.costs, cost_errors), rows=rows)


def _stated_penalty(problem: Problem) -> dict[str, object]:
    """Return the penalty's name and its parameters. Each parameter has a value for every row, if only 0."""
    choice = problem.choice
    rows = list(enumerate(problem.model.row_names))
    parameters = {
        name: {row: problem.parameters[i][k] if i in problem.parameters else ZERO for i, row in rows}
        for k, name in enumerate(choice.parameters)
    }
    if choice.loss is None:
        return {"name": choice.name, "order": choice.order, **parameters}
    if choice.name == "custom":
        return {"name": "custom", "loss": choice.loss.text, "parameters": parameters}
    return {"name": choice.name, **parameters}


def stated_plan(problem: Problem, protection: Protection) -> StatedPlan:
    """Return the question that the plan answers: its box, its penalty, and what it is protected against.

    The intervals of the costs stand in the protection if there is one, and otherwise in the box.
    """
    model = problem.box.model
    box = StatedBox(
        centre=dict(zip(model.row_names, problem.box.centre)),
        radius=dict(zip(model.row_names, problem.box.radii)),
        cost_radius=dict.fromkeys(model.column_names, ZERO),
    )
    stated = StatedPlan(box=box, penalty=_stated_penalty(problem))
    if protection.budget is not None or not problem.box.has_own_matrix:
        stated["protection"] = protection_record(model, protection, problem.model)
        return stated
    box["cost_radius"] = dict(zip(model.column_names, problem.box.cost_radii))
    if model.columns != problem.model.columns:
        box["cost_centre"] = {column.name: column.cost for column in model.columns}
    return stated


def _own_loss_record(plan: Plan, penalty: SeparablePenalty | SmoothPenalty, search: Search) -> PlanRecord:
    """Return the fields that prove a user's own loss: each row's worst penalty, and its part of the bound.

    The checker confirms these in interval arithmetic, which needs some slack. So each part of the bound is lowered by
    a power of two, and together they give away up to a quarter of the gap.
    """
    names = plan.model.row_names
    gap = plan.problem.gap
    bounds = penalty.dual_bounds(search.prices)
    allowed = gap * gap_scale(plan.objective, plan.bound, plan.penalty) / (4 * len(bounds) or 1)
    slack = Fraction(2) ** (allowed.numerator.bit_length() - allowed.denominator.bit_length() - 1)
    return PlanRecord(
        penalties={names[i]: fraction(value) for i, value in penalty.values(search.best.plan.shifts).items()},
        floors={names[i]: fraction(bound) - slack for i, bound in bounds.items()},
        bound=plan.bound - plan.model.sign * slack * len(bounds),
        gap=gap,
    )


def plan_record(plan: Plan, reduction: WorstCase, search: Search) -> PlanRecord:
    """Return the evidence for a plan: the question, the plan itself, and all that the checker needs for its bound."""
    model = reduction.original
    penalty = search.penalty
    record: PlanRecord = {
        **stated_plan(plan.problem, reduction.protection),
        "objective": plan.objective,
        "bound": plan.bound,
        "b_star": plan.b_star,
        "x": plan.x,
        "prices": plan.prices,
        "worst_penalty": plan.penalty,
    }
    if plan.problem.is_protected:
        y = [fraction(price) if price else ZERO for price in search.prices]
        limits = reduction.binding_limits(y)
        record["scenario"] = scenario_record(
            model, reduction.protection, limits, reduction.binding_costs(y), model.sign
        )
    if isinstance(penalty, NormPenalty):
        slopes = named(model.row_names, dense(penalty.slopes(search.prices), 0, len(model.rows)))
        record |= {"slopes": slopes, "gap": plan.problem.gap, "digits": penalty.bits // 3 + 20}
    elif isinstance(penalty, SeparablePenalty | SmoothPenalty) and plan.problem.choice.name == "custom":
        record |= _own_loss_record(plan, penalty, search)
    return record
