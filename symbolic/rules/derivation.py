"""One procedure from a loss to its proved rule.

The rule gives the shift d in ``[-r, r]`` at which ``price·d + penalty(d)`` is least, for all parameters at once. A
piecewise quadratic loss is proved convex (``convexity``), its penalty is split into pieces (``pieces``), the best shift
is found by cases (``minimisation``), and z3 proves those cases (``proof``). Any other loss goes through ``smooth`` and
``smooth_proof``.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import sympy
from flint import fmpq

from minimaxlp.base.work import report
from minimaxlp.symbolic.logic.evaluation import Evaluator, Where, evaluator
from minimaxlp.symbolic.logic.prover import Obligation
from minimaxlp.symbolic.logic.smt import Context, OutOfEffortError, giving_up_after
from minimaxlp.symbolic.logic.surd import Real
from minimaxlp.symbolic.rules.cases import Case, Printed
from minimaxlp.symbolic.rules.convexity import admit_quadratic
from minimaxlp.symbolic.rules.losses import CENTRE, ERROR, PRICE, RADIUS, SHIFT, Loss
from minimaxlp.symbolic.rules.minimisation import IN_BOX, best_shift
from minimaxlp.symbolic.rules.pieces import GuardedPiece, resolved, split
from minimaxlp.symbolic.rules.printing import printed_rule
from minimaxlp.symbolic.rules.proof import RuleProof
from minimaxlp.symbolic.rules.smooth import SmoothRule, smooth_rule
from minimaxlp.symbolic.rules.smooth_proof import proved_print, rule_obligations

_HARD_QUESTIONS = 6  # After so many that z3 cannot answer, the rule is printed as its list of cases.


@dataclass(frozen=True, eq=False)
class Derivation:
    """Every step from a loss to its rule.

    ``definition`` is the penalty as it is defined, for any shift, and ``worst_case`` its simplest form within the
    radius. ``ends`` has the loss if b lies at the lower end of its interval, and if it lies at the upper. ``pieces``
    are those of the penalty. Of the ``cases``, the first that applies counts, and the ``obligations`` prove them.
    With a ``smooth`` rule there are no pieces, and ``choose`` does not apply.
    """

    loss: Loss
    definition: sympy.Expr
    ends: tuple[sympy.Expr, sympy.Expr]
    worst_case: sympy.Expr
    pieces: tuple[GuardedPiece, ...]
    cases: tuple[Case, ...]
    obligations: tuple[Obligation, ...]
    smooth: SmoothRule | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the loss alone and derive again, since sympy would rewrite the cases as it loaded them."""
        # The norm's derivation has one obligation more than that of its loss.
        added = () if self.loss.order is None else self.obligations[-1:]
        return _with_obligations, (self.loss, added)

    @property
    def assumptions(self) -> tuple[sympy.Basic, ...]:
        return (*self.loss.assumptions, RADIUS >= 0)

    @cached_property
    def printed(self) -> Printed | None:
        """The rule in its readable form, which is proved too. It is None where only the ``cases`` can be given."""
        if not self.proved:
            return None
        if self.smooth:
            return proved_print(self.smooth)
        report("putting the rule in order")
        imbalance = None if self.loss.averaged else self.ends[0] - self.ends[1]
        with suppress(OutOfEffortError), giving_up_after(_HARD_QUESTIONS):
            return printed_rule(self.worst_case, self.pieces, imbalance, self.assumptions)
        return None

    @property
    def all_obligations(self) -> tuple[Obligation, ...]:
        """The obligations of the cases, and those of their printed form."""
        return (*self.obligations, *(self.printed.obligations if self.printed else ()))

    @property
    def proved(self) -> bool:
        return all(obligation.decision.holds for obligation in self.obligations)

    @cached_property
    def rule(self) -> sympy.Piecewise:
        """b* as one expression: the centre plus the shift of the first case that applies."""
        guarded = Where.in_place_of_pieces
        cases = ((CENTRE + guarded(case.shift), guarded(case.condition)) for case in self.cases)
        return sympy.Piecewise(*cases, evaluate=False)

    @cached_property
    def choose(self) -> Evaluator:
        """An exact function from the price, the radius and the parameters to the case's number and its shift."""
        symbols = (PRICE, RADIUS, *self.loss.parameters)
        cases = [(evaluator(case.condition, symbols), evaluator(case.shift, symbols)) for case in self.cases]

        def choose(values: Sequence[fmpq]) -> tuple[int, Real] | None:
            return next(((k, shift(values)) for k, (applies, shift) in enumerate(cases) if applies(values)), None)

        return choose


def _worst_case(loss: Loss, ends: tuple[sympy.Expr, sympy.Expr], context: Context) -> sympy.Expr:
    """Return the penalty in its simplest form. That of a symmetric loss is the loss at ``|shift| + radius``."""
    if loss.averaged:
        return sympy.factor_terms(sympy.expand(sum(ends) / 2))
    worse = sympy.Max(*ends)
    symmetric = ends[0].subs(SHIFT, abs(SHIFT))
    if context.implies(sympy.Eq(symmetric, worse, evaluate=False)):
        return symmetric
    return resolved(worse, context)


def _smooth_derivation(loss: Loss) -> Derivation:
    """Return the derivation for a loss that is not piecewise quadratic."""
    rule = smooth_rule(loss)
    upper, lower = (loss.expression.xreplace({ERROR: SHIFT + side * RADIUS}) for side in (1, -1))
    worst_case = definition = sympy.Max(upper, lower, evaluate=False)
    if rule.is_symmetric:
        above = loss.expression if rule.sides[1].formula is None else rule.sides[1].formula
        worst_case = above.xreplace({ERROR: abs(SHIFT) + RADIUS})
    elif rule.balance in (RADIUS, -RADIUS):
        worst_case = lower if rule.balance == RADIUS else upper
    obligations = (*rule.obligations, *rule_obligations(rule))
    return Derivation(loss, definition, (upper, lower), worst_case, (), rule.cases, obligations, rule)


@lru_cache(maxsize=128)
def derive_rule(loss: Loss) -> Derivation:
    """Return the rule of a loss with its proof. A loss that is not proved convex raises ``InputError``."""
    report("deriving the rule")
    if loss.is_smooth:
        return _smooth_derivation(loss)
    convex = admit_quadratic(loss)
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
        convex,
        Obligation("the formula for the penalty is right", proof.equals(definition)),
        *proof.obligations([(case.shift, case.condition) for case in cases]),
    )
    return Derivation(loss, definition, ends, worst_case, tuple(pieces), tuple(cases), obligations)


def _with_obligations(loss: Loss, more: tuple[Obligation, ...]) -> Derivation:
    derivation = derive_rule(loss)
    return replace(derivation, obligations=(*derivation.obligations, *more)) if more else derivation
