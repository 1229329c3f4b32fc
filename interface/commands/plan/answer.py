"""The minimax plan (Problem 3) for any model and any convex penalty.

Uncertain costs and matrix coefficients are reduced away first, to a model that has their worst case built in. The
search then shifts the right-hand sides of that model, and its answer is mapped back to the user's rows and columns.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING

from flint import fmpq

from minimaxlp.base.errors import TimeLimitError
from minimaxlp.base.work import unlimited
from minimaxlp.commands.common.naming import activities, dense, moved, named
from minimaxlp.commands.plan.conflict import no_plan
from minimaxlp.commands.plan.evidence import plan_record, stated_plan
from minimaxlp.commands.plan.penalty import norm_weights, penalty_of
from minimaxlp.commands.plan.result import ClosedForm, Move, Plan
from minimaxlp.commands.plan.worst_data import at_worst_matrix, worst_costs
from minimaxlp.commands.solve.answer import warn_of_huge_limits
from minimaxlp.commands.solve.result import Infeasible, Unbounded
from minimaxlp.inputs.problem import Problem
from minimaxlp.lp.algebra.vectors import ZERO, exact, fraction
from minimaxlp.lp.analysis.stability import stable_basis
from minimaxlp.lp.rationals import Extended
from minimaxlp.lp.reductions.worst_case import WorstCase, worst_case
from minimaxlp.lp.solver.driver import solve_program
from minimaxlp.lp.solver.program import Program
from minimaxlp.lp.solver.simplex import Farkas
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.outputs.records import FrozenDict
from minimaxlp.symbolic.formulas import to_sympy
from minimaxlp.symbolic.plans.search import Penalty, Search, UnboundedPlan
from minimaxlp.symbolic.plans.separable import SeparablePenalty
from minimaxlp.symbolic.plans.square_roots import plan_in_roots, root_of

if TYPE_CHECKING:
    import sympy


def _gap(problem: Problem, penalty: Penalty) -> fmpq:
    """Return the relative gap within which a plan counts as optimal. A user's loss leaves half to its certificate."""
    if penalty.is_exact:
        return ZERO
    return exact(problem.gap) / (2 if problem.choice.loss else 1)


def _search_in(problem: Problem, program: Program) -> Search:
    """Return the search for the best shifts of this program's right-hand sides, which has yet to run."""
    penalty = penalty_of(problem)
    # A quadratic's search ends by itself, as near the optimum as its kinks allow.
    return Search(program, penalty, ZERO if isinstance(penalty, SeparablePenalty) else _gap(problem, penalty))


def _own_columns(reduction: WorstCase, variables: Sequence[fmpq]) -> Sequence[fmpq]:
    """Return the values of the user's columns, from those of a program's variables, of which the slacks come first."""
    return reduction.x(variables[len(reduction.model.rows) :])


def _at_central_costs(reduction: WorstCase, program: Program) -> Program:
    """Return the program of a model in which only costs were uncertain, from that of its reduction."""
    model = reduction.original
    if len(reduction.model.columns) > len(model.columns):
        return Program.of(model)
    # Only the costs differ, and converting the matrix again would take far longer.
    costs = [-exact(column.cost) if model.maximize else exact(column.cost) for column in model.columns]
    return replace(program, cost=[*[ZERO] * program.height, *costs], constant=model.sign * exact(model.constant))


def _is_b_stable(problem: Problem, reduction: WorstCase, program: Program, search: Search) -> bool | None:
    """Return whether one basis is optimal over the whole box, or None if that cannot be decided."""
    radii = problem.box.reach
    # On a stable basis the value is linear over the box, and so the centre's bound would be the optimum.
    is_exact = problem.choice.name not in ("norm", "custom")
    if is_exact and not radii.costs and search.centre_bound is not None and search.bound > search.centre_bound:
        return False
    centre = solve_program(_at_central_costs(reduction, program)) if radii.costs else search.centre
    if not isinstance(centre, Vertex):
        return False
    verdict = stable_basis(centre, radii)
    return verdict.witness is None if verdict.conclusive else None


def _protection_cost(problem: Problem, objective: fmpq) -> Extended | None:
    """Return how much worse the objective is than that of the same plan for the nominal matrix and costs.

    It is infinite if that plan is unbounded, and None if the time runs out in its search.
    """
    search = _search_in(problem, Program.of(problem.box.nominal_model))
    if search.run() is not None:
        return math.inf
    return None if search.timed_out else fraction(objective - search.best.objective)


def _closed_form(problem: Problem, reduction: WorstCase, search: Search) -> ClosedForm | None:
    """Return the exact plan in square roots, if the penalty is the norm of order 2 and the centre's basis holds."""
    if problem.choice.loss is not None or problem.choice.order != 2 or search.centre is None:
        return None
    model = problem.box.model
    if (found := plan_in_roots(search.centre, search.penalty.radii, norm_weights(problem))) is None:
        return None
    norm = root_of(found.square)

    def value(constant: fmpq, rate: fmpq) -> "sympy.Expr":
        return to_sympy(constant) + to_sympy(rate) * norm

    shifts = [value(*(part.get(i, ZERO) for part in found.shifts)) for i in range(len(model.rows))]
    b_star = FrozenDict((row.name, to_sympy(exact(row.rhs)) + shift) for row, shift in zip(model.rows, shifts))
    constants, rates = (_own_columns(reduction, part) for part in found.x)
    x = FrozenDict(zip(model.column_names, map(value, constants, rates)))
    return ClosedForm(model.sign * value(*found.objective), b_star, x, norm)


def _moves(problem: Problem, search: Search) -> FrozenDict[str, Move]:
    """Return each right-hand side that the plan moves, with what a unit gains at its price and adds to the penalty."""
    shifts = search.best.plan.shifts
    moves = {}
    for i, rate in sorted(search.penalty.rates(shifts, search.prices).items()):
        gain = search.prices[i] if shifts[i] < 0 else -search.prices[i]
        moves[problem.model.row_names[i]] = Move(fraction(shifts[i]), fraction(gain), fraction(rate))
    return FrozenDict(moves)


def _cost_at_own_data(problem: Problem, x: Sequence[fmpq]) -> Fraction:
    """Return the objective of the user's own model at x."""
    terms = (exact(column.cost) * value for column, value in zip(problem.model.columns, x) if value and column.cost)
    return fraction(sum(terms, ZERO)) + problem.model.constant


def _finished(problem: Problem, reduction: WorstCase, program: Program, search: Search) -> Plan:
    """Return the plan that the search found, in the user's names and sense, with its evidence."""
    model = problem.box.model
    sign = model.sign
    best = search.best
    shifts = best.plan.shifts
    penalty = search.penalty
    columns = _own_columns(reduction, best.plan.x)
    x = named(model.column_names, columns)
    b_star = moved(model, shifts)
    worst_shifts = {i: r if penalty.is_worse_above(i, shifts.get(i, ZERO)) else -r for i, r in penalty.radii.items()}
    planned = program.shifted(shifts)
    warn_of_huge_limits(reduction.model, planned, best.plan.x)
    # A row's slack goes back as its price does. Only for the uncertain rows does it mean something else.
    activity, slack = activities(model, planned, reduction.prices(best.plan.x))
    worst = at_worst_matrix(model, reduction.protection, list(b_star.values()), list(x.values()))
    at_centre = search.centre_plan
    plan = Plan(
        status="optimal" if search.meets(_gap(problem, penalty)) else "bounded",
        objective=fraction(sign * best.objective),
        bound=fraction(sign * search.bound),
        cost=fraction(sign * best.cost),
        penalty=fraction(best.penalty),
        b_star=b_star,
        x=x,
        worst_b=moved(model, worst_shifts),
        b_stable=None,
        method=best.method,
        prices=named(model.row_names, reduction.prices(search.prices), sign),
        moves=_moves(problem, search),
        centre_objective=fraction(sign * at_centre.objective) if at_centre else sign * math.inf,
        gain=fraction(at_centre.objective - best.objective) if at_centre else math.inf,
        nominal_cost=_cost_at_own_data(problem, columns),
        worst_c=worst_costs(model, reduction.protection, list(x.values())),
        activity=FrozenDict(activity | worst.activity),
        slack=FrozenDict(slack | worst.slack),
        problem=problem,
        evidence={},
        timed_out=search.timed_out,
        worst_matrix=FrozenDict(worst.coefficients) or None,
        closed_form=_closed_form(problem, reduction, search),
    )
    return replace(plan, evidence=plan_record(plan, reduction, search))


def _endless(problem: Problem, reduction: WorstCase, obstacle: UnboundedPlan) -> Unbounded:
    """Return the answer that no plan is best, with a feasible plan and a ray along which its worst cost falls."""
    names = problem.model.column_names
    x = _own_columns(reduction, obstacle.ray.x)
    ray = reduction.x(dense(obstacle.ray.direction, len(reduction.model.rows), len(reduction.model.columns)))
    evidence = stated_plan(problem, reduction.protection)
    evidence["b_star"] = moved(problem.box.model, obstacle.shifts)
    return Unbounded(named(names, x), named(names, ray), problem.model, evidence)


def plan_of(problem: Problem) -> Plan | Infeasible | Unbounded:
    """Return the plan with the least worst total, or the evidence that there is no plan, or no best one."""
    reduction = worst_case(problem.box.model, problem.box.protection(problem.budget))
    program = Program.of(reduction.model)
    search = _search_in(problem, program)
    obstacle = search.run()
    if isinstance(obstacle, Farkas):
        return no_plan(problem, reduction, obstacle)
    if obstacle is not None:
        return _endless(problem, reduction, obstacle)
    with unlimited():
        plan = _finished(problem, reduction, program, search)
    try:
        if problem.is_protected:
            return replace(plan, protection_cost=_protection_cost(problem, search.best.objective))
        return plan if search.timed_out else replace(plan, b_stable=_is_b_stable(problem, reduction, program, search))
    except TimeLimitError:
        return plan  # It stands without those figures.
