"""The segments of a piecewise quadratic penalty, as formulas in the symbols that stand in a radius and in weights.

**Problem.** The penalty of a shift d is ``P(d) = max(loss(d - r), loss(d + r))`` on ``[-r, r]``. We want its
breakpoints ``-r = k0 <= ... <= kn = r``, the slope and the curvature after each, and ``P(-r)``.

**Method.** Guess, then prove. At one sample of the symbols the penalty is a list of arcs in numbers. Each kink found
there is matched with the formula that has that value at the sample, and each slope is the derivative of the piece that
applies.

**Why it is right.** The sample only suggests. z3 then proves, for all values that meet some conditions and for every
d, that the breakpoints are in order, that the slopes rise, and that the segments add up to the penalty's definition.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

import sympy

from minimaxlp.lp.algebra.vectors import exact
from minimaxlp.lp.reductions.penalty import PiecewisePenalty
from minimaxlp.symbolic.formulas import to_sympy
from minimaxlp.symbolic.logic.prover import decide_all
from minimaxlp.symbolic.logic.solving import STEPS, Effort
from minimaxlp.symbolic.plans.curves import curves_of
from minimaxlp.symbolic.rules.derivation import Derivation
from minimaxlp.symbolic.rules.losses import RADIUS, SHIFT
from minimaxlp.symbolic.rules.pieces import coefficients, roots

# This gives the radius and then each parameter of the loss, in symbols whose names no loss can have.
RowData = Mapping[sympy.Symbol, sympy.Expr]


class Segments:
    """Guesses and proves the segments of one loss's penalty."""

    def __init__(self, derivation: Derivation) -> None:
        self._derivation = derivation

    @cached_property
    def kinks(self) -> list[sympy.Expr]:
        """Every shift at which the penalty can pass from one piece to another, in the loss's own symbols."""
        boundaries = {c.lhs - c.rhs for piece in self._derivation.pieces for c in piece.guard if c.has(SHIFT)}
        return [kink for boundary in sorted(boundaries, key=str) for kink, _ in roots(boundary, SHIFT)]

    def _piece_at(self, point: RowData) -> sympy.Expr:
        """Return the penalty's formula that applies at these numbers for the shift, the radius and the parameters."""
        return next(piece.formula for piece in self._derivation.pieces if sympy.And(*piece.guard).xreplace(point))

    def _guessed_breakpoints(self, data: RowData, at_sample: RowData) -> list[sympy.Expr]:
        """Return both ends of the interval, and between them a formula for each kink that there is at the sample."""
        radius = data[RADIUS]
        if not radius:
            return [radius]
        arcs = curves_of(self._derivation).arcs([exact(Fraction(value.p, value.q)) for value in at_sample.values()])
        # Neighbouring arcs with the same linear and quadratic coefficients meet without a kink.
        places = [to_sympy(first.end) for first, second in pairwise(arcs) if first[3:5] != second[3:5]]
        kinks = [next(kink for kink in self.kinks if kink.xreplace(at_sample) == place) for place in places]
        return [-radius, *(sympy.cancel(kink.xreplace(data)) for kink in kinks), radius]

    def guessed(self, data: RowData, sample: RowData) -> PiecewisePenalty:
        """Return the penalty of one row in sympy's formulas, in the form that it has at the sample of the symbols."""
        at_sample = {name: value.xreplace(sample) for name, value in data.items()}
        breakpoints = self._guessed_breakpoints(data, at_sample)
        slopes, curvatures = [], []
        for low, high in pairwise(breakpoints):
            formula = self._piece_at(at_sample | {SHIFT: ((low + high) / 2).xreplace(sample)})
            slopes.append(formula.diff(SHIFT).xreplace(data).xreplace({SHIFT: low}))
            curvatures.append(sympy.cancel(coefficients(formula, SHIFT)[2].xreplace(data)))
        start = self._piece_at(at_sample | {SHIFT: -at_sample[RADIUS]}).subs(SHIFT, -RADIUS).xreplace(data)
        return PiecewisePenalty(breakpoints, slopes, start, curvatures)

    def is_penalty(self, data: RowData, guess: PiecewisePenalty, given: Sequence[sympy.Basic]) -> bool:
        """Whether z3 proves that the guess is convex and equals the penalty's definition wherever ``given`` holds."""
        penalty = self._derivation.definition.xreplace(data)
        value = guess.start  # This is the value at the start of each segment in turn.
        claims = [sympy.Eq(penalty.xreplace({SHIFT: guess.breakpoints[0]}), value, evaluate=False)]
        claims += [low <= high for low, high in pairwise(guess.breakpoints)]
        claims += [assumption.xreplace(data) for assumption in self._derivation.assumptions]
        for (_, low, high, slope, curvature), next_slope in zip(guess.segments(row=0), [*guess.slopes[1:], None]):
            formula = value + slope * (SHIFT - low) + curvature * (SHIFT - low) ** 2
            agrees = sympy.Eq(penalty, formula, evaluate=False)
            claims.append(sympy.Or(low > SHIFT, high < SHIFT, agrees, evaluate=False))
            if next_slope is not None:
                claims.append(slope + 2 * curvature * (high - low) <= next_slope)
            value = formula.xreplace({SHIFT: high})
        return decide_all(((claim, given) for claim in claims), Effort(10 * STEPS), refuting=False).holds
