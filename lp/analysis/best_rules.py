"""The best affine rules of a staged model, and the largest share of the box that has any.

The counterpart's optimum is the least worst cost. Many rules mostly share it, and some of them are needlessly dear at
ordinary data, so a second LP takes those that cost least at one given point (Iancu and Trichakis, 2014). By
complementary slackness, the optimal solutions are the feasible ones in which each variable with a reduced cost stays at
its bound. So the second LP fixes those variables, needs no new row, and starts from the first one's basis.
"""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq

from minimaxlp.lp.algebra.vectors import ZERO, Vector, add_multiple, combination, exact, fraction
from minimaxlp.lp.model import Column
from minimaxlp.lp.reductions.decision_rules import DecisionRules, Dual, decision_rules
from minimaxlp.lp.solver.driver import solve_program
from minimaxlp.lp.solver.program import Program
from minimaxlp.lp.solver.simplex import Farkas
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.lp.staged import CONSTANT, ONE, Errors, StagedModel

_STEPS = 1000  # Where the largest share is no LP's optimum, it is found to one part in so many.


def columns_of(program: Program, variables: Sequence[fmpq]) -> list[Fraction]:
    """Return the values of a program's columns, from those of its variables, of which the slacks come first."""
    nothing = Fraction(0)
    return [fraction(value) if value else nothing for value in variables[program.height :]]


def _dual(height: int, reduced: Vector, cost_weight: Fraction) -> Dual:
    """Return the dual that has these reduced costs. That of a slack is minus its row's price."""
    prices = {i: fraction(-cost) for i, cost in reduced.items() if i < height}
    return Dual(prices, {j - height: fraction(cost) for j, cost in reduced.items() if j >= height}, cost_weight)


def optimal_dual(vertex: Vertex) -> Dual:
    """Return the dual solution of an optimal vertex."""
    return _dual(vertex.program.height, vertex.reduced, ONE)


def farkas_dual(program: Program, farkas: Farkas) -> Dual:
    """Return the proof that a program is infeasible as a dual solution without costs."""
    negated = {i: -multiplier for i, multiplier in farkas.multipliers.items()}
    return _dual(program.height, combination(program.rows, negated), Fraction(0))


def cheapest_at(reduction: DecisionRules, best: Vertex, errors: Errors) -> Vertex | None:
    """Return the optimum that costs least at these errors, among all that share the ``best`` worst cost.

    It is None if that cost has no lower limit.
    """
    program = best.program
    cost = [ZERO] * len(program.cost)
    for j, rate in reduction.cost_at(errors).items():
        if j != CONSTANT:
            cost[program.height + j] = exact(rate) * reduction.original.sign
    if cost == program.cost:
        return best
    face = program.with_bounds({j: (best.x[j], best.x[j]) for j in best.reduced})
    outcome = solve_program(replace(face, cost=cost), best.basis)
    return outcome if isinstance(outcome, Vertex) else None


def tie_dual(best: Vertex, cheapest: Vertex) -> Dual:
    """Return a dual solution for the second cost plus μ times the worst cost, which has μ as its ``cost_weight``.

    The variables that were fixed may have reduced costs of the wrong sign in the second LP. In the first they had the
    right one, so a large enough μ mends them all.
    """
    weight = max([ZERO, *(-cheapest.reduced.get(j, ZERO) / cost for j, cost in best.reduced.items())])
    reduced = dict(cheapest.reduced)
    if weight:
        add_multiple(reduced, weight, best.reduced)
    return _dual(best.program.height, reduced, fraction(weight))


class Share(NamedTuple):
    """A share of every radius at which there are rules. If it ``is_largest``, there are none at any larger share."""

    size: Fraction
    is_largest: bool


def _without_costs(staged: StagedModel) -> StagedModel:
    """Return the staged model with an objective of 0, which no datum moves."""
    nothing = Fraction(0)
    columns = tuple(column._replace(cost=nothing) for column in staged.model.columns)
    data = [
        datum._replace(direction={p: rate for p, rate in datum.direction.items() if p.is_limit or p.is_coefficient})
        for datum in staged.data
    ]
    return replace(staged, model=replace(staged.model, columns=columns, constant=nothing), data=data)


def _has_rules(staged: StagedModel, share: Fraction) -> bool:
    """Return whether there are rules if every radius is cut to this share. The restrictions stay as they are."""
    data = [datum._replace(radius=datum.radius * share) for datum in staged.data]
    restrictions = [
        restriction._replace(rates={k: rate * share for k, rate in restriction.rates.items()})
        for restriction in staged.restrictions
    ]
    shrunk = replace(staged, data=data, restrictions=restrictions)
    return not isinstance(solve_program(Program.of(decision_rules(shrunk).model)), Farkas)


def largest_share(staged: StagedModel) -> Share | None:
    """Return the largest share of the box, about the nominal data, that has rules. The whole box must have none.

    If only limits move, the share enters the counterpart linearly, and one LP finds it. Otherwise it multiplies an
    unknown, and is found by bisection. It is None if the nominal data themselves have no x, or lie outside the set.
    """
    if any(limit < 0 for _, limit in staged.restrictions):
        return None
    staged = _without_costs(staged)
    if not staged.restrictions and all(place.is_limit for datum in staged.data for place in datum.direction):
        share = Column("share", ONE, Fraction(0), ONE, (), ())
        model = replace(staged.model, columns=(*staged.model.columns, share), maximize=True)
        with_share = replace(staged, model=model, sees=[*staged.sees, ()], share=len(staged.sees))
        outcome = solve_program(Program.of(decision_rules(with_share).model))
        return Share(-fraction(outcome.objective), True) if isinstance(outcome, Vertex) else None
    if not _has_rules(staged, Fraction(0)):
        return None
    works, fails = 0, _STEPS
    while fails - works > 1:
        middle = (works + fails) // 2
        if _has_rules(staged, Fraction(middle, _STEPS)):
            works = middle
        else:
            fails = middle
    return Share(Fraction(works, _STEPS), False)
