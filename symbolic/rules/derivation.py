"""One procedure from a loss to its proved rule."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import sympy

from minimaxlp.lp.work import report
from minimaxlp.symbolic.logic.evaluation import Evaluator, evaluator
from minimaxlp.symbolic.logic.smt import Context
from minimaxlp.symbolic.rules.convexity import admit
from minimaxlp.symbolic.rules.losses import CENTRE, ERROR, PRICE, RADIUS, SHIFT, Loss
from minimaxlp.symbolic.rules.minimisation import IN_BOX, Case, best_shift
from minimaxlp.symbolic.rules.pieces import Piece, resolved, split
from minimaxlp.symbolic.rules.proof import Obligation, RuleProof


@dataclass(frozen=True, eq=False)
class Derivation:
    """Every step from a loss to its rule."""

    loss: Loss
    definition: sympy.Expr  # The penalty as defined, valid for any shift.
    ends: tuple[sympy.Expr, sympy.Expr]  # The loss if b lies at the lower end, and at the upper.
    worst_case: sympy.Expr
    pieces: tuple[Piece, ...]
    cases: tuple[Case, ...]
    obligations: tuple[Obligation, ...]

    def __reduce__(self) -> tuple[Any, ...]:
        """Derived again: sympy would rewrite the cases as it loaded them."""
        return derive_rule, (self.loss,)

    @property
    def assumptions(self) -> tuple[Any, ...]:
        return (*self.loss.assumptions, RADIUS >= 0)

    is_smooth = False

    @property
    def proved(self) -> bool:
        return all(obligation.decision.verdict == "holds" for obligation in self.obligations)

    @cached_property
    def rule(self) -> sympy.Piecewise:
        return sympy.Piecewise(*((CENTRE + case.shift, case.condition) for case in self.cases), evaluate=False)

    @cached_property
    def choose(self) -> Evaluator:
        """From the price, the radius and the parameters to the number of the case that applies, and its shift."""
        symbols = (PRICE, RADIUS, *self.loss.parameters)
        cases = [(evaluator(case.condition, symbols), evaluator(case.shift, symbols)) for case in self.cases]

        def choose(values: Any) -> Any:
            return next(((k, shift(values)) for k, (applies, shift) in enumerate(cases) if applies(values)), None)

        return choose


def _worst_case(loss: Loss, ends: tuple[sympy.Expr, sympy.Expr], context: Context) -> sympy.Expr:
    if loss.averaged:
        return sympy.factor_terms(sympy.expand(sum(ends) / 2))
    worse, symmetric = sympy.Max(*ends), ends[0].subs(SHIFT, abs(SHIFT))
    if context.implies(sympy.Eq(symmetric, worse, evaluate=False)):
        return symmetric
    return resolved(worse, context)


@lru_cache(maxsize=128)
def derive_rule(loss: Loss) -> Derivation:
    report("deriving the rule")
    admit(loss)
    assumptions = (*loss.assumptions, RADIUS >= 0)
    context = Context(assumptions)
    boxed = context.given(*IN_BOX)
    # A convex loss is worst at an end of the interval, where the error is shift ± radius.
    written = [loss.expression.subs(ERROR, SHIFT + side * RADIUS) for side in (1, -1)]
    ends = resolved(written[0], boxed), resolved(written[1], boxed)
    worst_case = _worst_case(loss, ends, boxed)
    pieces = list(split(worst_case, boxed))
    cases = best_shift(pieces, None if loss.averaged else ends[0] - ends[1], context)
    report("proving the rule")
    proof = RuleProof(worst_case, pieces, assumptions)
    definition = sum(written) / 2 if loss.averaged else sympy.Max(*written, evaluate=False)
    obligations = (
        Obligation("the formula for the penalty is right", proof.equals(definition)),
        *proof.obligations([(case.shift, case.condition) for case in cases]),
    )
    return Derivation(loss, definition, ends, worst_case, tuple(pieces), tuple(cases), obligations)
