"""The certificate of a plan: from an answer and its search to the record that the checker reads."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING

from minimaxlp.commands.common.naming import dense, named
from minimaxlp.inputs.problem import Problem
from minimaxlp.lp.algebra.vectors import fraction
from minimaxlp.lp.certificates.minimax import gap_scale
from minimaxlp.lp.certificates.records import (
    ByName,
    PlanRecord,
    ProtectionRecord,
    StatedBox,
    StatedPlan,
)
from minimaxlp.lp.model import ZERO, Model
from minimaxlp.lp.robust import Protection
from minimaxlp.symbolic.plans.norm import NormPenalty
from minimaxlp.symbolic.plans.search import Search
from minimaxlp.symbolic.plans.separable import SeparablePenalty
from minimaxlp.symbolic.plans.smooth import SmoothPenalty

if TYPE_CHECKING:
    from minimaxlp.commands.plan.result import Plan


def _costs(model: Model) -> ByName:
    return {column.name: column.cost for column in model.columns}


def protection_record(model: Model, protection: Protection, own: Model) -> ProtectionRecord:
    """Each coefficient that is uncertain, or whose centre is not the user's ``own``, with its centre and its radius."""
    costs, matrix = {}, dict[str, dict[str, tuple[Fraction, Fraction]]]()
    uncertain_rows: dict[int, list[int]] = {}
    for i, radii in protection.matrix.items():
        for j in radii:
            uncertain_rows.setdefault(j, []).append(i)
    for j, (column, before) in enumerate(zip(model.columns, own.columns)):
        if j in protection.costs or column.cost != before.cost:
            costs[column.name] = column.cost, protection.costs.get(j, ZERO)
        centres, earlier = (dict(zip(c.rows, c.values)) for c in (column, before))
        for i in sorted({*centres, *earlier, *uncertain_rows.get(j, ())}):
            centre, radius = centres.get(i, ZERO), protection.matrix.get(i, {}).get(j, ZERO)
            if radius or centre != earlier.get(i, ZERO):
                matrix.setdefault(model.row_names[i], {})[column.name] = centre, radius
    return ProtectionRecord(budget=protection.budget, costs=costs, matrix=matrix)


def stated_plan(problem: Problem) -> StatedPlan:
    model, choice, rows = problem.box.model, problem.choice, problem.model.row_names
    box = StatedBox(
        centre=dict(zip(rows, problem.box.centre)),
        radius=dict(zip(rows, problem.box.radii)),
        cost_radius=dict(zip(model.column_names, problem.box.cost_radii)),
    )
    if model.columns != problem.model.columns:
        box["cost_centre"] = _costs(model)
    parameters = {
        name: {row: problem.parameters[i][k] if i in problem.parameters else ZERO for i, row in enumerate(rows)}
        for k, name in enumerate(choice.parameters)
    }
    if choice.loss is None:
        return StatedPlan(box=box, penalty={"name": choice.name, "order": choice.order, **parameters})
    if choice.name == "custom":
        return StatedPlan(box=box, penalty={"name": "custom", "loss": choice.loss.text, "parameters": parameters})
    return StatedPlan(box=box, penalty={"name": choice.name, **parameters})


def plan_record(plan: Plan, search: Search) -> PlanRecord:
    names, penalty, gap = plan.model.row_names, search.penalty, plan.problem.gap
    record: PlanRecord = {**stated_plan(plan.problem), "objective": plan.objective, "bound": plan.bound}
    record |= {"b_star": plan.b_star, "x": plan.x, "prices": plan.prices, "worst_penalty": plan.penalty}
    if isinstance(penalty, NormPenalty):
        slopes = named(names, dense(penalty.slopes(search.prices), 0, len(names)))
        record |= {"slopes": slopes, "gap": gap, "digits": penalty.bits // 3 + 20}
    elif isinstance(penalty, SeparablePenalty | SmoothPenalty) and plan.problem.choice.name == "custom":
        # The checker works in intervals, which need room: the certificate's bound gives away a part of the gap.
        bounds = penalty.dual_bounds(search.prices)
        room = gap * gap_scale(plan.objective, plan.bound, plan.penalty) / (4 * len(bounds) or 1)
        room = Fraction(2) ** (room.numerator.bit_length() - room.denominator.bit_length() - 1)
        record["penalties"] = {
            names[i]: fraction(value) for i, value in penalty.values(search.best.plan.shifts).items()
        }
        record["floors"] = {names[i]: fraction(bound) - room for i, bound in bounds.items()}
        record |= {"bound": plan.bound - plan.model.sign * room * len(bounds), "gap": gap}
    return record
