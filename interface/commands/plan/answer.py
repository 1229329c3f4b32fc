"""The minimax plan (Problem 3) for any model and any convex penalty."""

import math
from dataclasses import replace
from typing import Any

from flint import fmpq

from minimaxlp.base.errors import TimeLimitError
from minimaxlp.base.work import unlimited
from minimaxlp.commands.common.naming import activities, changed_costs, dense, moved, named
from minimaxlp.commands.plan.evidence import plan_record, stated_plan
from minimaxlp.commands.plan.penalty import norm_weights, penalty_of
from minimaxlp.commands.plan.result import ClosedForm, Move, Plan
from minimaxlp.commands.solve.answer import infeasibility, warn_of_huge_limits
from minimaxlp.commands.solve.result import Infeasible, Unbounded
from minimaxlp.inputs.problem import Problem
from minimaxlp.lp.algebra.vectors import ZERO, dot, exact, fraction
from minimaxlp.lp.analysis.stability import stable_basis
from minimaxlp.lp.solver.driver import solve_program
from minimaxlp.lp.solver.program import Program
from minimaxlp.lp.solver.simplex import Farkas
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.lp.uncertain import Deviation
from minimaxlp.outputs.records import FrozenDict
from minimaxlp.symbolic.formulas import to_sympy
from minimaxlp.symbolic.plans.search import Penalty, Search, UnboundedPlan
from minimaxlp.symbolic.plans.separable import SeparablePenalty
from minimaxlp.symbolic.plans.square_roots import plan_in_roots, root_of
from minimaxlp.symbolic.plans.worst_costs import WorstCosts


def _is_b_stable(problem: Problem, radii: Deviation, nominal: Program, search: Search) -> bool | None:
    # On a stable basis the value is linear over the box, and so the centre's bound would be the optimum.
    is_exact = problem.choice.name not in ("norm", "custom")
    if is_exact and not radii.costs and search.centre_bound is not None and search.bound > search.centre_bound:
        return False
    centre = solve_program(nominal) if radii.costs else search.centre
    if not isinstance(centre, Vertex):
        return False
    verdict = stable_basis(centre, radii)
    return verdict.witness is None if verdict.conclusive else None


def _gap(problem: Problem, penalty: Penalty) -> fmpq:
    """With a loss, half is kept for its certificate."""
    return ZERO if penalty.is_exact else exact(problem.gap) / (2 if problem.choice.loss else 1)


def _closed_form(problem: Problem, costs: WorstCosts, search: Search) -> ClosedForm | None:
    if problem.choice.loss is not None or problem.choice.order != 2 or search.centre is None:
        return None
    model = problem.box.model
    if (found := plan_in_roots(search.centre, search.penalty.radii, norm_weights(problem))) is None:
        return None
    norm = root_of(found.square)

    def value(constant: fmpq, rate: fmpq) -> Any:
        return to_sympy(constant) + to_sympy(rate) * norm

    shifts = [value(*(part.get(i, ZERO) for part in found.shifts)) for i in range(len(model.rows))]
    b_star = FrozenDict((row.name, to_sympy(exact(row.rhs)) + shift) for row, shift in zip(model.rows, shifts))
    x = FrozenDict(zip(model.column_names, map(value, *map(costs.columns, found.x))))
    return ClosedForm(model.sign * value(*found.objective), b_star, x, norm)


def _finished(problem: Problem, costs: WorstCosts, search: Search, b_stable: bool | None) -> Plan:
    best, penalty, model, sign = search.best, search.penalty, problem.box.model, problem.model.sign
    shifts, prices, x = best.plan.shifts, search.prices, costs.columns(best.plan.x)
    worst = {i: r if penalty.is_worse_above(i, shifts.get(i, ZERO)) else -r for i, r in penalty.radii.items()}
    moves = {
        model.row_names[i]: Move(
            fraction(shifts[i]), fraction(prices[i] if shifts[i] < 0 else -prices[i]), fraction(rate)
        )
        for i, rate in sorted(penalty.rates(shifts, prices).items())
    }
    by_variable = dict(enumerate(x, len(model.rows)))
    worst_costs = {j: -radius if by_variable[j] < 0 else radius for j, radius in problem.box.radius.costs.items()}
    surcharge = dot(worst_costs, by_variable)
    at_centre = search.centre_plan
    planned = costs.program.shifted(shifts)
    warn_of_huge_limits(model, planned, best.plan.x[: len(model.rows) + len(model.columns)])
    activity, slack = activities(model, planned, best.plan.x)
    plan = Plan(
        status="optimal" if search.meets(_gap(problem, penalty)) else "bounded",
        objective=fraction(sign * best.objective),
        bound=fraction(sign * search.bound),
        cost=fraction(sign * best.cost),
        penalty=fraction(best.penalty),
        b_star=moved(model, shifts),
        x=named(model.column_names, x),
        worst_b=moved(model, worst),
        b_stable=b_stable,
        method=best.method,
        prices=named(model.row_names, prices, sign),
        moves=FrozenDict(moves),
        centre_objective=fraction(sign * at_centre.objective) if at_centre else sign * math.inf,
        gain=fraction(at_centre.objective - best.objective) if at_centre else math.inf,
        nominal_cost=fraction(sign * (best.cost - surcharge)),
        worst_c=changed_costs(model, worst_costs),
        activity=activity,
        slack=slack,
        problem=problem,
        evidence={},
        timed_out=search.timed_out,
        closed_form=_closed_form(problem, costs, search),
    )
    return replace(plan, evidence=plan_record(plan, search))


def _endless(problem: Problem, costs: WorstCosts, obstacle: UnboundedPlan) -> Unbounded:
    x, ray = obstacle.ray.x, dense(obstacle.ray.direction, 0, len(obstacle.ray.x))
    names, evidence = problem.model.column_names, stated_plan(problem)
    evidence["b_star"] = moved(problem.box.model, obstacle.shifts)
    return Unbounded(named(names, costs.columns(x)), named(names, costs.columns(ray)), problem.model, evidence)


def plan_of(problem: Problem, decides_stability: bool = True) -> Plan | Infeasible | Unbounded:
    nominal, radii = Program.of(problem.box.model), problem.box.reach
    costs = WorstCosts(nominal, radii.costs)
    penalty = penalty_of(problem)
    # A quadratic's search ends by itself, as near the optimum as its kinks allow.
    search = Search(costs.program, penalty, ZERO if isinstance(penalty, SeparablePenalty) else _gap(problem, penalty))
    if isinstance(obstacle := search.run(), Farkas):
        return replace(infeasibility(problem.model, nominal, obstacle), plan_evidence=stated_plan(problem))
    if obstacle is not None:
        return _endless(problem, costs, obstacle)
    try:
        b_stable = None if search.timed_out or not decides_stability else _is_b_stable(problem, radii, nominal, search)
    except TimeLimitError:
        b_stable = None
    with unlimited():
        return _finished(problem, costs, search, b_stable)
