"""The plan whose rows hold whatever happens, with affine rules for the columns that wait."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from minimaxlp.base.errors import TimeLimitError, option, warn
from minimaxlp.base.work import unlimited, without_collection
from minimaxlp.commands.plan.waiting.evidence import condition_prices, proof_of, side_name, stated_question, values_at
from minimaxlp.commands.plan.waiting.result import BindingLimit, NoPlan, WaitingPlan
from minimaxlp.commands.solve.answer import warn_of_huge_limits
from minimaxlp.commands.solve.result import Unbounded
from minimaxlp.inputs.stages import NOW
from minimaxlp.inputs.waiting_problem import WaitingProblem
from minimaxlp.lp.algebra.vectors import ZERO as EXACT_ZERO
from minimaxlp.lp.algebra.vectors import fraction
from minimaxlp.lp.analysis.any_rule import AnyRuleBound, any_rule_bounds
from minimaxlp.lp.analysis.best_rules import (
    cheapest_at,
    columns_of,
    farkas_dual,
    largest_share,
    optimal_dual,
    tie_dual,
)
from minimaxlp.lp.analysis.conflict import irreducible
from minimaxlp.lp.analysis.error_set import contains, furthest
from minimaxlp.lp.certificates.linear import activities
from minimaxlp.lp.certificates.records import RulesRecord
from minimaxlp.lp.model import ZERO, Model
from minimaxlp.lp.parameters import Place
from minimaxlp.lp.rationals import Extended
from minimaxlp.lp.reductions.decision_rules import DecisionRules, Weight, decision_rules
from minimaxlp.lp.solver.driver import crossed_variable, solve_program
from minimaxlp.lp.solver.program import Program
from minimaxlp.lp.solver.simplex import Farkas, Ray
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.lp.staged import ONE, Errors, Rules, StagedModel
from minimaxlp.outputs.records import FrozenDict, Values

_MOST_TO_REDUCE = 300  # A conflict is cut down to an irreducible one if the counterpart has no more rows than this.


class _NamedRules(NamedTuple):
    """Each column at the model's own data, and the rates of those that wait, per unit of each datum."""

    x: Values
    rules: Mapping[str, Values]


def _own_errors(staged: StagedModel) -> Errors:
    """Return the errors of the model's own data, for each datum that can move."""
    return {k: (datum.own - datum.nominal) / datum.radius for k, datum in enumerate(staged.data) if datum.radius}


def _holds_own_data(staged: StagedModel) -> bool:
    """Return whether the model's own data lie in the set."""
    are_held_there = all(datum.radius or datum.own == datum.nominal for datum in staged.data)
    return are_held_there and contains(staged, _own_errors(staged))


def _named(problem: WaitingProblem, rules: Rules) -> _NamedRules:
    """Return the rules in the user's names and units."""
    data = problem.staged.data
    names = problem.staged.model.column_names
    named = {
        name: FrozenDict((str(data[k].name), rate / data[k].radius) for k, rate in rates.items())
        for name, rates, stage in zip(names, rules.rates, problem.decided)
        if stage > NOW
    }
    return _NamedRules(FrozenDict(zip(names, rules.at(_own_errors(problem.staged)))), FrozenDict(named))


def _own_optimum(model: Model) -> Extended:
    """Return the optimal value of the model as it stands, which is infinite if there is none."""
    outcome = solve_program(Program.of(model))
    if isinstance(outcome, Vertex):
        return model.sign * fraction(outcome.objective)
    return model.sign * (math.inf if isinstance(outcome, Farkas) else -math.inf)


def _cheapest(problem: WaitingProblem, reduction: DecisionRules, best: Vertex) -> Vertex | None:
    """Return the optimum that costs least at the model's own data, or at a point of the set if those lie outside it."""
    staged = problem.staged
    errors = _own_errors(staged)
    if not contains(staged, errors):
        errors = {} if contains(staged, {}) else problem.inside
    cheapest = cheapest_at(reduction, best, errors)
    if cheapest is None:
        warn("among the plans with this worst cost, the nominal cost improves without end, so this is just one of them")
    return cheapest


class _Findings(NamedTuple):
    """The ``best`` vertex of the counterpart with the ``weights`` that prove it, and all that was found after it."""

    best: Vertex
    weights: Sequence[Weight]
    bound: AnyRuleBound | None
    cheapest: Vertex | None = None
    own_optimum: Extended | None = None
    timed_out: bool = False


def _findings(problem: WaitingProblem, reduction: DecisionRules, best: Vertex) -> _Findings:
    """Find the model's own optimum, the cheapest of the best rules and the bound for any rule, while time remains."""
    staged = problem.staged
    sign = staged.model.sign
    objective = sign * fraction(best.objective)
    weights = reduction.weights(optimal_dual(best))
    # Where no column sees anything there are no other rules, and the plan's own proof is the bound.
    found = _Findings(best, weights, None if any(staged.sees) else AnyRuleBound(objective, weights, True))
    try:
        found = found._replace(own_optimum=_own_optimum(staged.model))
        found = found._replace(cheapest=_cheapest(problem, reduction, best))
        rules = reduction.rules(columns_of(best.program, (found.cheapest or best).x))
        for bound in any_rule_bounds(reduction, rules, weights) if found.bound is None else ():
            if found.bound is None or sign * bound.value >= sign * found.bound.value:
                found = found._replace(bound=bound)
            if bound.value == objective:
                break
    except TimeLimitError:
        missing = "any_rule_bound is the best so far" if found.cheapest else "the nominal cost may not be the least"
        warn(f"the time ran out after the worst cost was found, so {missing}; allow more with {option('time_limit')}")
        return found._replace(timed_out=True)
    return found


def _proofs(staged: StagedModel, reduction: DecisionRules, found: _Findings) -> RulesRecord:
    """Return the proofs that the worst cost is least, that the nominal cost is, and of the bound for any rule."""
    record = RulesRecord(proof=proof_of(staged, found.weights))
    if found.cheapest is not None and _holds_own_data(staged):
        record["nominal_proof"] = proof_of(staged, reduction.weights(tie_dual(found.best, found.cheapest)))
    if found.bound is not None and all(weight.moments is None for weight in found.bound.weights):
        record["any_rule_bound"] = found.bound.value
        record["any_rule_proof"] = proof_of(staged, found.bound.weights)
    return record


def _plan(problem: WaitingProblem, reduction: DecisionRules, found: _Findings) -> WaitingPlan:
    """Return the plan in the user's names and sense, with its evidence."""
    staged = problem.staged
    model = staged.model
    if not _holds_own_data(staged):
        warn(
            "the model's own data lie outside the set that the plan is made for, so x, which is given at those data, "
            "need not meet the rows there"
        )
    program = found.best.program
    chosen = found.cheapest or found.best
    warn_of_huge_limits(reduction.model, program, chosen.x)
    values = columns_of(program, chosen.x)
    rules = reduction.rules(values)
    x, named_rules = _named(problem, rules)
    objective = model.sign * fraction(found.best.objective)
    nominal_cost = model.constant + sum(column.cost * x[column.name] for column in model.columns)
    worst = furthest(staged, {k: model.sign * slope for k, slope in rules.slopes(staged.objective).items()})
    claims = RulesRecord(objective=objective, nominal_cost=nominal_cost, x=x, rules=named_rules)
    claims["condition_prices"] = condition_prices(reduction, values)
    return WaitingPlan(
        objective=objective,
        nominal_cost=nominal_cost,
        own_optimum=found.own_optimum,
        any_rule_bound=-model.sign * math.inf if found.bound is None else found.bound.value,
        x=x,
        rules=named_rules,
        decided=FrozenDict(zip(model.column_names, problem.decided)),
        own_data=FrozenDict((str(datum.name), datum.own) for datum in staged.data),
        worst_data=FrozenDict((str(d.name), d.value_at(worst.get(k, ZERO))) for k, d in enumerate(staged.data)),
        activity=FrozenDict(zip(model.row_names, activities(model, list(x.values())))),
        problem=problem,
        solution=rules,
        evidence=stated_question(problem) | claims | _proofs(staged, reduction, found),
        is_bound_attained=found.bound is not None and found.bound.is_attained,
        timed_out=found.timed_out,
    )


def _contradiction(reduction: DecisionRules, program: Program, farkas: Farkas) -> Sequence[Weight]:
    """Return limits that add up to a contradiction. Two that cross each other need no more than to be added."""
    crossed = crossed_variable(program)
    if crossed is None:
        return reduction.weights(farkas_dual(program, farkas))
    place = Place(None, crossed - program.height)
    if crossed < program.height:
        place = next(held.constraint.place for held in reduction.held if held.row == crossed)
    return [Weight(place, -1, ONE, {}), Weight(place, 1, ONE, {})]


def _no_plan(problem: WaitingProblem, reduction: DecisionRules, program: Program, farkas: Farkas) -> NoPlan:
    """Return the limits that conflict, with the data at which each binds, and the share of the box that has a plan."""
    staged = problem.staged
    model = staged.model
    share = None
    timed_out = False
    try:
        share = largest_share(staged)
        if program.height <= _MOST_TO_REDUCE:
            farkas = irreducible(program, farkas)
    except TimeLimitError:
        timed_out = True
    weights = _contradiction(reduction, program, farkas)
    multipliers = dict.fromkeys(model.row_names, ZERO)
    limits = []
    for place, side, multiplier, errors, moments in weights:
        name = staged.name_of(place)
        row, column = (None, name) if place.row is None else (name, None)
        if row is not None:
            multipliers[row] -= side * multiplier
        if moments is None:
            limits.append(BindingLimit(row, column, side_name(side), multiplier, values_at(staged, errors)))
        else:
            limits.append(BindingLimit(row, column, "both", multiplier, None))
    return NoPlan(
        multipliers=FrozenDict(multipliers),
        conflict=tuple(dict.fromkeys(limit.row for limit in limits if limit.row is not None)),
        conflict_columns=tuple(dict.fromkeys(limit.column for limit in limits if limit.column is not None)),
        model=model,
        plan_evidence={**stated_question(problem), "proof": proof_of(staged, weights)},
        conflict_limits=tuple(limits),
        largest_share=None if share is None else share.size,
        is_share_exact=share is not None and share.is_largest,
        problem=problem,
        timed_out=timed_out,
    )


def _endless(problem: WaitingProblem, reduction: DecisionRules, program: Program, ray: Ray) -> Unbounded:
    """Return the answer that no plan is best, with rules that hold and a ray along which their worst cost falls."""
    values = columns_of(program, ray.x)
    rates = columns_of(program, [ray.direction.get(j, EXACT_ZERO) for j in range(len(ray.x))])
    x, rules = _named(problem, reduction.rules(values))
    direction, ray_rules = _named(problem, reduction.rules(rates))
    evidence = stated_question(problem)
    evidence.update({"rules": rules, "condition_prices": condition_prices(reduction, values)})
    evidence.update({"ray_rules": ray_rules, "ray_condition_prices": condition_prices(reduction, rates)})
    return Unbounded(x, direction, problem.staged.model, evidence)


def waiting_plan_of(problem: WaitingProblem) -> WaitingPlan | NoPlan | Unbounded:
    """Return the affine rules with the least worst cost, or the evidence that there are none, or no best ones."""
    with without_collection():
        reduction = decision_rules(problem.staged)
        program = Program.of(reduction.model)
    outcome = solve_program(program)
    if isinstance(outcome, Farkas):
        return _no_plan(problem, reduction, program, outcome)
    if isinstance(outcome, Ray):
        return _endless(problem, reduction, program, outcome)
    findings = _findings(problem, reduction, outcome)
    with unlimited():
        return _plan(problem, reduction, findings)
