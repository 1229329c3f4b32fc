"""The proof that a rule is optimal. It looks at the finished cases only, not at how they were found."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import sympy

from minimaxlp.symbolic.logic.prover import Decision, decide
from minimaxlp.symbolic.logic.smt import Context, Translator, Unmet
from minimaxlp.symbolic.rules.losses import PRICE, RADIUS, SHIFT
from minimaxlp.symbolic.rules.minimisation import IN_BOX
from minimaxlp.symbolic.rules.pieces import Piece, beside

_SECONDS = 3.0


class Obligation(NamedTuple):
    claim: str
    decision: Decision


class RuleProof:
    """Proves cases ``(shift, condition)`` optimal for a convex penalty, given as an expression and in pieces."""

    def __init__(self, penalty: sympy.Expr, pieces: Sequence[Piece], assumptions: Sequence[Any]) -> None:
        self._penalty, self._pieces, self._assumptions = penalty, pieces, tuple(assumptions)
        self._translator = Translator()

    def _all(self, claims: Iterator[tuple[Any, Sequence[Any]]]) -> Decision:
        for statement, given in claims:
            given = (*self._assumptions, *given)
            decision = decide(statement, given, _SECONDS, allow_vacuous=True, translator=self._translator)
            if decision.verdict != "holds":
                return decision
        return Decision("holds")

    def equals(self, definition: sympy.Expr) -> Decision:
        return self._all(iter([(sympy.Eq(self._penalty, definition, evaluate=False), IN_BOX)]))

    def _beats_every_shift(self, shift: Any, applies: Any) -> Iterator[tuple[Any, Sequence[Any]]]:
        value = PRICE * shift + self._penalty.subs(SHIFT, shift)
        for piece in self._pieces:
            yield sympy.Le(value, PRICE * SHIFT + piece.polynomial, evaluate=False), (applies, *IN_BOX, *piece.guard)

    def _has_no_descent(self, shift: Any, applies: Any) -> Iterator[tuple[Any, Sequence[Any]]]:
        for piece in self._pieces:
            slope = PRICE + piece.polynomial.diff(SHIFT).subs(SHIFT, shift)
            yield slope >= 0, (applies, shift < RADIUS, beside(piece, SHIFT, shift, upward=True))
            yield slope <= 0, (applies, shift > -RADIUS, beside(piece, SHIFT, shift, upward=False))

    def optimal(self, shift: Any, applies: Any) -> Decision:
        decision = self._all(iter([(sympy.Le(abs(shift), RADIUS, evaluate=False), (applies,))]))
        if decision.verdict == "holds":
            decision = self._all(self._beats_every_shift(shift, applies))
        if decision.verdict == "undecided":
            # For a convex penalty a local minimum is global, and that question has one variable fewer.
            in_box = (sympy.Le(abs(shift), RADIUS, evaluate=False), (applies,))
            decision = self._all(iter([in_box, *self._has_no_descent(shift, applies)]))
        return decision

    def obligations(self, cases: Sequence[tuple[Any, Any]]) -> Iterator[Obligation]:
        conditions = [condition for _, condition in cases]
        covered = Context(self._assumptions, translator=self._translator).implies(sympy.Or(*conditions))
        yield Obligation("some case always applies", Decision("holds" if covered else "undecided"))
        for index, (shift, condition) in enumerate(cases):
            applies = sympy.And(condition, *map(Unmet, conditions[:index]), evaluate=False)
            yield Obligation(
                f"in case {index + 1} the shift lies in the interval and no other is better",
                self.optimal(shift, applies),
            )
