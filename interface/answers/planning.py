"""The minimax plan (Problem 3) for any model and any convex penalty."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

from flint import fmpq

from minimaxlp.answers.naming import activities, changed_costs, dense, moved, named
from minimaxlp.answers.solving import infeasibility, warn_of_huge_limits
from minimaxlp.base.errors import TimeLimitError
from minimaxlp.base.work import unlimited
from minimaxlp.inputs.problem import Problem
from minimaxlp.lp.algebra.vectors import ZERO, dot, exact, fraction
from minimaxlp.lp.analysis.stability import stable_basis
from minimaxlp.lp.certificates.minimax import gap_scale
from minimaxlp.lp.solver.driver import solve_program
from minimaxlp.lp.solver.program import Program
from minimaxlp.lp.solver.simplex import Farkas
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.lp.uncertain import Deviation
from minimaxlp.results.plans import Move, Plan
from minimaxlp.results.records import FrozenDict
from minimaxlp.results.solutions import Infeasible, Unbounded
from minimaxlp.symbolic.plans.norm import NormPenalty
from minimaxlp.symbolic.plans.search import Endless, Penalty, Search
from minimaxlp.symbolic.plans.separable import SeparablePenalty
from minimaxlp.symbolic.plans.smooth import SmoothPenalty
from minimaxlp.symbolic.plans.worst_costs import WorstCosts
from minimaxlp.symbolic.rules.derivation import derive_rule


def penalty_of(problem: Problem) -> Penalty:
    radii, loss = [exact(radius) for radius in problem.box.radii], problem.choice.loss
    if loss is None:
        weights = [exact(problem.parameters.get(row, (Fraction(0),))[0]) for row in range(len(radii))]
        return NormPenalty(exact(problem.choice.order), radii, weights, exact(problem.gap))
    values = {i: (radii[i], *map(exact, values)) for i, values in problem.parameters.items()}
    derivation, gap = derive_rule(loss), exact(problem.gap)
    return (
        SmoothPenalty(derivation.smooth, values, gap)
        if derivation.smooth
        else SeparablePenalty(derivation, values, gap)
    )


def _stated(problem: Problem) -> dict[str, Any]:
    """The box and the penalty, as a certificate states them."""
    model, choice = problem.box.model, problem.choice
    rows, costs = model.row_names, {column.name: column.cost for column in model.columns}
    box = {
        "centre": dict(zip(rows, problem.box.centre)),
        "radius": dict(zip(rows, problem.box.radii)),
        "cost_radius": dict(zip(model.column_names, problem.box.cost_radii)),
    } | ({"cost_centre": costs} if model.columns != problem.model.columns else {})
    parameters = {
        name: {row: problem.parameters[i][k] if i in problem.parameters else Fraction(0) for i, row in enumerate(rows)}
        for k, name in enumerate(choice.parameters)
    }
    if choice.loss is not None and choice.name == "custom":
        return {
            "box": box,
            "penalty": {"name": "custom", "loss": choice.loss.text, "parameters": parameters},
        }
    return {
        "box": box,
        "penalty": {"name": choice.name, **({} if choice.loss else {"order": choice.order}), **parameters},
    }


def _of_own_loss(plan: Plan, search: Search, penalty: SeparablePenalty | SmoothPenalty) -> dict[str, Any]:
    """The checker works in intervals, which need room: the certificate's bound gives away a part of the gap."""
    names, floors, gap = plan.model.row_names, penalty.floors(search.prices), plan.problem.gap
    room = gap * gap_scale(plan.objective, plan.bound, plan.penalty) / (4 * len(floors) or 1)
    room = Fraction(2) ** (room.numerator.bit_length() - room.denominator.bit_length() - 1)
    return {
        "penalties": {names[row]: fraction(value) for row, value in penalty.values(search.best.plan.shifts).items()},
        "floors": {names[row]: fraction(floor) - room for row, floor in floors.items()},
        "bound": plan.bound - plan.model.sign * room * len(floors),
        "gap": gap,
    }


def _evidence(plan: Plan, search: Search) -> dict[str, Any]:
    evidence = _stated(plan.problem) | {key: plan[key] for key in ("objective", "bound", "b_star", "x", "prices")}
    if isinstance(norm := search.penalty, NormPenalty):
        slopes = named(plan.prices, dense(norm.slopes(search.prices), 0, len(plan.prices)))
        evidence |= {"slopes": slopes, "gap": plan.problem.gap, "digits": norm.bits // 3 + 20}
    elif isinstance(search.penalty, SeparablePenalty | SmoothPenalty) and plan.problem.choice.name == "custom":
        evidence |= _of_own_loss(plan, search, search.penalty)
    return evidence | {"worst_penalty": plan.penalty}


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
    )
    return replace(plan, evidence=_evidence(plan, search))


def _endless(problem: Problem, costs: WorstCosts, obstacle: Endless) -> Unbounded:
    x, ray = obstacle.ray.x, dense(obstacle.ray.direction, 0, len(obstacle.ray.x))
    names, evidence = (
        problem.model.column_names,
        _stated(problem) | {"b_star": moved(problem.box.model, obstacle.shifts)},
    )
    return Unbounded(named(names, costs.columns(x)), named(names, costs.columns(ray)), problem.model, evidence)


def plan_of(problem: Problem) -> Plan | Infeasible | Unbounded:
    nominal, radii = Program.of(problem.box.model), problem.box.reach
    costs = WorstCosts(nominal, radii.costs)
    penalty = penalty_of(problem)
    # A quadratic's search ends by itself, as near the optimum as its kinks allow.
    search = Search(costs.program, penalty, ZERO if isinstance(penalty, SeparablePenalty) else _gap(problem, penalty))
    if isinstance(obstacle := search.run(), Farkas):
        return replace(infeasibility(problem.model, nominal, obstacle), plan_evidence=_stated(problem))
    if obstacle is not None:
        return _endless(problem, costs, obstacle)
    try:
        b_stable = None if search.timed_out else _is_b_stable(problem, radii, nominal, search)
    except TimeLimitError:
        b_stable = None
    with unlimited():
        return _finished(problem, costs, search, b_stable)
