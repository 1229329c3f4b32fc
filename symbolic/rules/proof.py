"""The proof that a rule is optimal. It looks at the finished cases only, not at how they were found."""

from collections.abc import Iterator, Sequence
from typing import Any

import sympy

from minimaxlp.symbolic.logic.prover import Decision, Obligation, decide_all
from minimaxlp.symbolic.logic.smt import STEPS, Effort, Translator, Unmet
from minimaxlp.symbolic.rules.losses import PRICE, RADIUS, SHIFT
from minimaxlp.symbolic.rules.minimisation import IN_BOX
from minimaxlp.symbolic.rules.pieces import GuardedPiece, beside

_EFFORT = Effort(2 * STEPS)


class RuleProof:
    """Proves cases ``(shift, condition)`` optimal for a convex penalty, given as an expression and in pieces."""

    def __init__(self, penalty: sympy.Expr, pieces: Sequence[GuardedPiece], assumptions: Sequence[Any]) -> None:
        self._penalty, self._pieces, self._assumptions = penalty, pieces, tuple(assumptions)
        self._translator = Translator()
        self._parabolas_cross = any(
            sympy.expand((c.lhs - c.rhs).diff(SHIFT, 2)) != 0 for piece in pieces for c in piece.guard
        )

    def _all(self, claims: Iterator[tuple[Any, Sequence[Any]]]) -> Decision:
        assumed = ((statement, (*self._assumptions, *given)) for statement, given in claims)
        return decide_all(assumed, _EFFORT, self._translator)

    def equals(self, definition: sympy.Expr) -> Decision:
        return self._all(iter([(sympy.Eq(self._penalty, definition, evaluate=False), IN_BOX)]))

    def _beats_every_shift(self, shift: Any, applies: Any) -> Iterator[tuple[Any, Sequence[Any]]]:
        value = PRICE * shift + self._penalty.subs(SHIFT, shift)
        for piece in self._pieces:
            yield sympy.Le(value, PRICE * SHIFT + piece.formula, evaluate=False), (applies, *IN_BOX, *piece.guard)

    def _has_no_descent(self, shift: Any, applies: Any) -> Iterator[tuple[Any, Sequence[Any]]]:
        for piece in self._pieces:
            slope = PRICE + piece.formula.diff(SHIFT).subs(SHIFT, shift)
            yield slope >= 0, (applies, shift < RADIUS, beside(piece, SHIFT, shift, upward=True))
            yield slope <= 0, (applies, shift > -RADIUS, beside(piece, SHIFT, shift, upward=False))

    def optimal(self, shift: Any, applies: Any) -> Decision:
        in_box = (sympy.Le(abs(shift), RADIUS, evaluate=False), (applies,))
        # For a convex penalty a local minimum is global, and that question has one variable fewer.
        ways = [self._beats_every_shift, self._has_no_descent][:: -1 if self._parabolas_cross else 1]
        for way in ways:
            if (decision := self._all(iter([in_box, *way(shift, applies)]))).verdict != "undecided":
                break
        return decision

    def covered_by(self, conditions: Sequence[Any], given: Sequence[Any] = ()) -> Decision:
        return self._all(iter([(sympy.Or(*conditions, evaluate=False), given)]))

    def obligations(self, cases: Sequence[tuple[Any, Any]]) -> Iterator[Obligation]:
        conditions = [condition for _, condition in cases]
        yield Obligation("some case always applies", self.covered_by(conditions))
        for index, (shift, condition) in enumerate(cases):
            applies = sympy.And(condition, *map(Unmet, conditions[:index]), evaluate=False)
            # Earlier conditions bring in square roots, which other solvers find hard. They are often not needed.
            alone = self.optimal(shift, condition) if self._parabolas_cross and index else None
            decision = alone if alone and alone.holds else self.optimal(shift, applies)
            yield Obligation(f"in case {index + 1} the shift lies in the interval and no other is better", decision)
