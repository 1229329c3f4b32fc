"""One procedure from a loss to its proved rule.

The rule gives the shift d in ``[-r, r]`` at which ``price·d + penalty(d)`` is least, for all parameters at once. A
piecewise quadratic loss is proved convex (``convexity``), its penalty is split into pieces (``pieces``), the best shift
is found by cases (``minimisation``), and z3 proves those cases (``proof``). Where two pieces meet at a square root,
``worse_end`` and ``worse_end_proof`` take the last two steps. Any other loss goes through ``smooth`` and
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
from minimaxlp.symbolic.logic.smt import Context
from minimaxlp.symbolic.logic.solving import STEPS, OutOfEffortError, giving_up_after
from minimaxlp.symbolic.logic.surd import Real
from minimaxlp.symbolic.rules.cases import Case, Printed, Reason
from minimaxlp.symbolic.rules.convexity import admit_quadratic
from minimaxlp.symbolic.rules.losses import CENTRE, ERROR, PRICE, RADIUS, SHIFT, Loss
from minimaxlp.symbolic.rules.minimisation import IN_BOX, best_shift
from minimaxlp.symbolic.rules.pieces import GuardedPiece, put_in, radicands, radicands_of_kinks, resolved, split
from minimaxlp.symbolic.rules.printing import printed_rule
from minimaxlp.symbolic.rules.proof import RuleProof
from minimaxlp.symbolic.rules.samples import SampledContext
from minimaxlp.symbolic.rules.smooth import SmoothRule, smooth_rule
from minimaxlp.symbolic.rules.smooth_proof import proved_print, rule_obligations
from minimaxlp.symbolic.rules.worse_end import EndPieces, WorseEnd
from minimaxlp.symbolic.rules.worse_end_proof import obligations_with_balance_last

_HARD_QUESTIONS = 6  # After so many that z3 cannot answer, the rule is printed as its list of cases.


@dataclass(frozen=True, eq=False)
class Derivation:
    """Every step from a loss to its rule. Each is taken when it is first needed, as a plan in numbers needs none.

    The first step proves the loss convex, or raises ``InputError``. Of the ``cases``, the first that applies counts,
    and the ``obligations`` prove them. With a ``smooth`` rule there are no pieces, and ``choose`` does not apply.
    ``further`` holds obligations beyond those of the loss, as the norm has one.
    """

    loss: Loss
    smooth: SmoothRule | None = None
    further: tuple[Obligation, ...] = ()

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the loss alone and derive again, since sympy would rewrite the cases as it loaded them."""
        return with_obligations, (self.loss, self.further)

    @property
    def assumptions(self) -> tuple[sympy.Basic, ...]:
        return (*self.loss.assumptions, RADIUS >= 0)

    @cached_property
    def convexity(self) -> tuple[Obligation, ...]:
        """The proof that the loss is convex for all its parameters."""
        report("deriving the rule")
        return tuple(self.smooth.obligations) if self.smooth else (admit_quadratic(self.loss),)

    @cached_property
    def _context(self) -> Context:
        """All values of the radius and the parameters, once the loss is admitted."""
        _ = self.convexity
        return SampledContext.where(self.assumptions)

    @cached_property
    def _written_ends(self) -> tuple[sympy.Expr, sympy.Expr]:
        """The loss at the errors ``shift ± radius``. A convex loss is worst at one of these."""
        upper, lower = (put_in(self.loss.expression, ERROR, SHIFT + side * RADIUS) for side in (1, -1))
        return upper, lower

    @cached_property
    def definition(self) -> sympy.Expr:
        """The penalty as it is defined, for any shift."""
        return sum(self._written_ends) / 2 if self.loss.averaged else sympy.Max(*self._written_ends, evaluate=False)

    @cached_property
    def ends(self) -> tuple[sympy.Expr, sympy.Expr]:
        """The loss if b lies at the lower end of its interval, and if it lies at the upper, within the radius."""
        if self.smooth:
            return self._written_ends
        upper, lower = (resolved(end, self._context.given(*IN_BOX)) for end in self._written_ends)
        return upper, lower

    @cached_property
    def worst_case(self) -> sympy.Expr:
        """The penalty in its simplest form within the radius."""
        if self.smooth:
            return _smooth_worst_case(self.smooth, self.ends, self.definition)
        return _worst_case(self.loss, self.ends, self._context.given(*IN_BOX))

    @cached_property
    def pieces(self) -> tuple[GuardedPiece, ...]:
        """The pieces of the penalty within the radius."""
        return () if self.smooth else tuple(split(self.worst_case, self._context.given(*IN_BOX)))

    @property
    def _imbalance(self) -> sympy.Expr | None:
        """The difference of the losses at the two ends, or None if the penalty is their mean."""
        return None if self.loss.averaged else self.ends[0] - self.ends[1]

    @cached_property
    def _worse_end(self) -> WorseEnd | None:
        """The method for a penalty with a kink at a square root, or None if it is not needed or does not apply."""
        if self.loss.averaged or not radicands_of_kinks(self.pieces):
            return None
        method = WorseEnd(EndPieces.of(self.ends, self._context.given(RADIUS > 0, *IN_BOX)), self._context)
        return method if method.applies else None

    @property
    def has_balance_last(self) -> bool:
        """Whether the cases are those of ``worse_end``, which end with the shifts where both ends are equally bad."""
        return self._worse_end is not None

    @cached_property
    def cases(self) -> tuple[Case, ...]:
        """The rule for all parameters, zeros and ties too."""
        if self.smooth:
            return self.smooth.cases
        if self._worse_end:
            return tuple(self._worse_end.cases())
        return tuple(best_shift(list(self.pieces), self._imbalance, self._context))

    @cached_property
    def obligations(self) -> tuple[Obligation, ...]:
        """The steps of the proof that the cases are optimal."""
        if self.smooth:
            return (*self.convexity, *rule_obligations(self.smooth), *self.further)
        cases = [(case.shift, case.condition) for case in self.cases]
        report("proving the rule")
        proof = RuleProof(self.worst_case, self.pieces, self.assumptions)
        formula = Obligation("the formula for the penalty is right", proof.equals(self.definition))
        if self._worse_end:
            steps = obligations_with_balance_last(proof, self._worse_end.ends, cases)
        else:
            steps = proof.obligations(cases)
        return (*self.convexity, formula, *steps, *self.further)

    @cached_property
    def printed(self) -> Printed | None:
        """The rule in its readable form, which is proved too. It is None where only the ``cases`` can be given."""
        if not self.proved:
            return None
        if self.smooth:
            return proved_print(self.smooth)
        if self.has_balance_last and _has_roots_in_several_shapes(self.cases):
            return None
        report("putting the rule in order")
        # Questions about square roots can take seconds each, and such a rule's cases are readable as they are.
        patience = (0, STEPS // 20) if self.has_balance_last else (_HARD_QUESTIONS, 2 * STEPS)
        with suppress(OutOfEffortError), giving_up_after(*patience):
            return printed_rule(self.worst_case, self.pieces, self._imbalance, self.assumptions)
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


def _has_roots_in_several_shapes(cases: Sequence[Case]) -> bool:
    """Return whether the balance has several formulas, of which one has the radius under a root.

    Listed by the order of its breakpoints, such a rule would repeat the root in its thresholds, and be slow to prove.
    """
    balances = {case.shift for case in cases if case.reason is Reason.BALANCE}
    under_roots = (radicand for balance in balances for radicand in radicands(balance))
    return len(balances) > 1 and any(radicand.has(RADIUS) for radicand in under_roots)


def _worst_case(loss: Loss, ends: tuple[sympy.Expr, sympy.Expr], context: Context) -> sympy.Expr:
    """Return the penalty in its simplest form. That of a symmetric loss is the loss at ``|shift| + radius``."""
    if loss.averaged:
        return sympy.factor_terms(sympy.expand(sum(ends) / 2))
    worse = sympy.Max(*ends, evaluate=False)
    symmetric = put_in(ends[0], SHIFT, abs(SHIFT))
    if context.implies(sympy.Eq(symmetric, worse, evaluate=False)):
        return symmetric
    return resolved(worse, context)


def _smooth_worst_case(rule: SmoothRule, ends: tuple[sympy.Expr, sympy.Expr], definition: sympy.Expr) -> sympy.Expr:
    """Return the simplest form of the penalty of a loss that is not piecewise quadratic."""
    if rule.is_symmetric:
        above = rule.loss.expression if rule.sides[1].formula is None else rule.sides[1].formula
        return above.xreplace({ERROR: abs(SHIFT) + RADIUS})
    if rule.balance in (RADIUS, -RADIUS):
        return ends[1] if rule.balance == RADIUS else ends[0]
    return definition


@lru_cache(maxsize=128)
def derive_rule(loss: Loss) -> Derivation:
    """Return the derivation of a loss's rule. It is kept, so that no step is taken twice."""
    if not loss.is_smooth:
        return Derivation(loss)
    report("deriving the rule")
    return Derivation(loss, smooth_rule(loss))


def with_obligations(loss: Loss, further: tuple[Obligation, ...]) -> Derivation:
    """Return the derivation of a loss's rule, which counts as proved only if these hold too."""
    derivation = derive_rule(loss)
    return replace(derivation, further=further) if further else derivation
