"""The proof that a rule is optimal. It looks at the finished cases only, not at how they were found."""

from collections.abc import Iterable, Iterator, Sequence

import sympy

from minimaxlp.symbolic.logic.prover import Decision, Obligation, Question, decide_all
from minimaxlp.symbolic.logic.smt import Translator, Unmet
from minimaxlp.symbolic.logic.solving import STEPS, Effort
from minimaxlp.symbolic.rules.losses import PRICE, RADIUS, SHIFT
from minimaxlp.symbolic.rules.minimisation import IN_BOX, slope_at, strictly_in_box
from minimaxlp.symbolic.rules.pieces import GuardedPiece, beside, compared, is_curved, put_in

_EFFORT = Effort(2 * STEPS)


def optimality_of_case(index: int) -> str:
    """Return, in words, the claim that the case at this index is optimal."""
    return f"in case {index + 1} the shift lies in the interval and no other is better"


class RuleProof:
    """Proves cases ``(shift, condition)`` optimal for a convex penalty, given as an expression and in pieces."""

    def __init__(self, penalty: sympy.Expr, pieces: Sequence[GuardedPiece], assumptions: Sequence[sympy.Basic]) -> None:
        self._penalty = penalty
        self._pieces = pieces
        self._assumptions = tuple(assumptions)
        self._translator = Translator()
        # A guard that is quadratic in the shift puts square roots into the rule, and those make questions hard.
        self._parabolas_cross = any(is_curved(comparison) for piece in pieces for comparison in piece.guard)

    def all_hold(self, claims: Iterable[Question]) -> Decision:
        """Decide the claims under the loss's assumptions."""
        assumed = ((statement, (*self._assumptions, *given)) for statement, given in claims)
        return decide_all(assumed, _EFFORT, self._translator)

    def equals(self, definition: sympy.Expr) -> Decision:
        """Decide whether the penalty's formula equals its definition for every shift in the interval."""
        return self.all_hold([(sympy.Eq(self._penalty, definition, evaluate=False), IN_BOX)])

    def same(self, shift: sympy.Expr, other: sympy.Expr, applies: sympy.Basic) -> Decision:
        """Decide whether two shifts are equal wherever the condition ``applies``. No counterexample is sought."""
        claim = sympy.Eq(shift, other, evaluate=False), (*self._assumptions, applies)
        return decide_all([claim], _EFFORT, self._translator, refuting=False)

    def _beats_every_shift(self, shift: sympy.Expr, applies: sympy.Basic) -> Iterator[Question]:
        """Yield, for each piece, the claim that no shift in it gives a lower objective."""
        value = PRICE * shift + put_in(self._penalty, SHIFT, shift)
        for piece in self._pieces:
            yield sympy.Le(value, PRICE * SHIFT + piece.formula, evaluate=False), (applies, *IN_BOX, *piece.guard)

    def _has_no_descent(self, shift: sympy.Expr, applies: sympy.Basic) -> Iterator[Question]:
        """Yield the claims that the objective does not fall on either side of the shift, whichever piece lies there."""
        has_room_below, has_room_above = strictly_in_box(shift)
        for piece in self._pieces:
            slope = PRICE + slope_at(piece.formula, shift)
            yield compared(slope, ">="), (applies, has_room_above, beside(piece, SHIFT, shift, upward=True))
            yield compared(slope, "<="), (applies, has_room_below, beside(piece, SHIFT, shift, upward=False))

    def optimal(self, shift: sympy.Expr, applies: sympy.Basic) -> Decision:
        """Decide whether the shift lies in the interval and is best, wherever the condition ``applies``.

        There are two ways to ask, and the second is tried if z3 cannot answer the first. For a convex penalty a local
        minimum is global, and that question has one variable fewer, so it comes first where questions are hard.
        """
        in_box = (sympy.Le(abs(shift), RADIUS, evaluate=False), (applies,))
        ways = [self._beats_every_shift, self._has_no_descent]
        if self._parabolas_cross:
            ways.reverse()
        for way in ways:
            decision = self.all_hold([in_box, *way(shift, applies)])
            if decision.verdict != "undecided":
                break
        return decision

    def covered_by(self, conditions: Sequence[sympy.Basic], given: Sequence[sympy.Basic] = ()) -> Decision:
        """Decide whether at least one of the conditions always holds."""
        return self.all_hold([(sympy.Or(*conditions, evaluate=False), given)])

    def obligations(self, cases: Sequence[tuple[sympy.Expr, sympy.Basic]]) -> Iterator[Obligation]:
        """Yield the proof of a list of cases of which the first true one counts."""
        conditions = [condition for _, condition in cases]
        yield Obligation("some case always applies", self.covered_by(conditions))
        for index, (shift, condition) in enumerate(cases):
            applies = sympy.And(condition, *map(Unmet, conditions[:index]), evaluate=False)
            # Earlier conditions bring in square roots, which other solvers find hard. They are often not needed.
            alone = self.optimal(shift, condition) if self._parabolas_cross and index else None
            decision = alone if alone and alone.holds else self.optimal(shift, applies)
            yield Obligation(optimality_of_case(index), decision)
