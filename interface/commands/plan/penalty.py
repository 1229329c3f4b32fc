"""The penalty of a plan, in the form that the search for the plan takes."""

from fractions import Fraction

from flint import fmpq

from minimaxlp.inputs.problem import Problem
from minimaxlp.lp.algebra.vectors import exact
from minimaxlp.symbolic.plans.norm import NormPenalty
from minimaxlp.symbolic.plans.search import NoPenalty, Penalty
from minimaxlp.symbolic.plans.separable import SeparablePenalty
from minimaxlp.symbolic.plans.smooth import SmoothPenalty
from minimaxlp.symbolic.rules.derivation import derive_rule


def norm_weights(problem: Problem) -> list[fmpq]:
    """Return each row's weight in the norm, which is 0 for a row that has none."""
    return [exact(problem.parameters.get(row, (Fraction(0),))[0]) for row in range(len(problem.box.model.rows))]


def penalty_of(problem: Problem) -> Penalty:
    """Return the problem's penalty. Unless it is a norm, or costs nothing, its rule is derived from the loss here."""
    radii = [exact(radius) for radius in problem.box.radii]
    loss = problem.choice.loss
    gap = exact(problem.gap)
    if loss is None:
        return NormPenalty(exact(problem.choice.order), radii, norm_weights(problem), gap)
    if loss.name == "l1" and not any(radii) and not any(weight for (weight,) in problem.parameters.values()):
        return NoPenalty()
    by_row = {i: (radii[i], *map(exact, values)) for i, values in problem.parameters.items()}
    derivation = derive_rule(loss)
    if derivation.smooth:
        return SmoothPenalty(derivation.smooth, by_row, gap)
    return SeparablePenalty(derivation, by_row, gap)
