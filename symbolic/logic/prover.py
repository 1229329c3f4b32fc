"""Prove a statement for all real values, or refute it with an exact counterexample.

A statement holds if no point meets the assumptions while the statement is false or undefined. For arithmetic and
roots, z3 decides whether there is such a point. It does not know ``exp``, ``log`` or pi, and takes each for an unknown
number of which ``facts`` tells it some true things. That can still prove a statement, but a point that z3 finds may
give those unknowns false values. Then only ``sampling``, which computes proven enclosures, can refute.
"""

import pickle
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from time import monotonic
from typing import Any, NamedTuple, TypeAlias

import sympy
import z3
from flint import fmpq

from minimaxlp.base.errors import TimeLimitError
from minimaxlp.base.work import checkpoint, deadline, holding
from minimaxlp.symbolic.logic.counterexamples import Point, point_of
from minimaxlp.symbolic.logic.facts import Fact, stages_of_facts
from minimaxlp.symbolic.logic.sampling import Outcome, sample_where
from minimaxlp.symbolic.logic.smt import Translator, UnsupportedError
from minimaxlp.symbolic.logic.solving import LOCK, STEPS, Answer, Effort

DEFAULT_SECONDS = 20.0

_SMALL_SIZES = (1, 2, 3, 5, 10, 30)
_POLISH = Effort(STEPS // 4)  # This much is spent on a counterexample that reads better than the one in hand.
_USUAL = Effort()

ExactNumber: TypeAlias = Fraction | sympy.Expr  # It is sympy's only where the number is irrational.
Question: TypeAlias = tuple[sympy.Basic, Sequence[sympy.Basic]]  # A statement comes with its assumptions.


class Claim(NamedTuple):
    """A statement for all real values that meet the assumptions, and the ``facts`` that its proof used.

    ``written`` has the statement and then each assumption as the user gave it, for print.
    """

    statement: sympy.Basic
    assumptions: Sequence[sympy.Basic] = ()
    facts: Sequence[Fact] = ()
    written: Sequence[str | sympy.Basic] = ()

    def __reduce__(self) -> tuple[Any, ...]:
        return _claim_as_written, (pickle.dumps(tuple(self)),)

    @property
    def symbols(self) -> list[sympy.Symbol]:
        """The symbols of the statement and of its assumptions, in the order of their names."""
        return sorted({name for node in (self.statement, *self.assumptions) for name in node.free_symbols}, key=str)


def _claim_as_written(stored: bytes) -> Claim:
    """Load a pickled claim without letting sympy decide or rewrite its statement."""
    with sympy.evaluate(False):
        return Claim(*pickle.loads(stored))


@dataclass(frozen=True)
class Decision:
    """The ``verdict`` on a statement, which is holds, refuted or undecided.

    An undecided one has a ``reason``. A refuted one has a ``counterexample`` and, if some ``comparison`` in the
    statement is false there, the values of its two ``sides``. ``claims`` are the questions that were put to z3.
    """

    verdict: str
    reason: str = ""
    counterexample: Mapping[str, ExactNumber] | None = None
    sides: Mapping[str, ExactNumber] = field(default_factory=dict)
    claims: tuple[Claim, ...] = ()
    comparison: sympy.Rel | None = None

    @property
    def holds(self) -> bool:
        return self.verdict == "holds"


class Obligation(NamedTuple):
    """One step of a proof: what it claims, in words, and the decision on it."""

    claim: str
    decision: Decision


OUT_OF_TIME = Decision("undecided", "the prover ran out of time")


def plain_number(value: sympy.Expr) -> ExactNumber:
    """Return a rational number as a ``Fraction``, and any other as it is."""
    return Fraction(value.p, value.q) if value.is_Rational else value


def refuted_at(point: Point, statement: sympy.Basic) -> Decision:
    """Return the refutation of a statement that is known to fail at the point."""
    counterexample = {name.name: plain_number(value) for name, value in point.values.items()}
    if (failing := point.failing_comparison(statement)) is None:
        return Decision("refuted", counterexample=counterexample)
    comparison, left, right = failing
    sides = {"left": plain_number(left), "right": plain_number(right)}
    return Decision("refuted", counterexample=counterexample, sides=sides, comparison=comparison)


class _Attempt:
    """The questions that z3 is asked about one statement. They share its assumptions and the time allowed."""

    def __init__(self, claim: Claim, effort: Effort, translator: Translator) -> None:
        self.claim = claim
        self.translator = translator
        self.steps = effort.steps
        self.end = monotonic() + effort.seconds
        self.nodes = [claim.statement, *claim.assumptions]
        self.given = [translator.truth(assumption).holds for assumption in claim.assumptions]
        self.truth = translator.truth(claim.statement)
        needs_facts = translator.has_functions and not translator.is_linear
        self.stages = stages_of_facts(self.nodes) if needs_facts else [()]
        self.facts: Sequence[Fact] = self.stages[0]

    @cached_property
    def variables(self) -> list[z3.ArithRef]:
        return [self.translator.term(name).numerator for name in self.claim.symbols]

    def search(self, constraints: list[z3.BoolRef], effort: Effort | None = None) -> Answer:
        """Ask for a point that meets the assumptions and these constraints."""
        allowed = effort or Effort(self.steps, self.end - monotonic())
        return self.translator.search(self.given + constraints, self.nodes, allowed, self.facts)

    def simplest_point(self, constraint: z3.BoolRef, model: z3.ModelRef) -> Point:
        """Return a point with small whole numbers if one is found quickly, and else the model's own point."""
        with suppress(TimeLimitError):
            for size in _SMALL_SIZES:
                # Positive values come first, since they read best.
                values = sorted(range(-size, size + 1), key=lambda value: (abs(value), -value))
                small = [z3.Or([variable == value for value in values]) for variable in self.variables]
                verdict, found = self.search([constraint, *small], _POLISH)
                if verdict == z3.sat:
                    model = self.preferring_positive([constraint, *small], found)
                if verdict != z3.unsat:
                    break
        return point_of(model, self.claim.symbols, self.translator)

    def preferring_positive(self, constraints: list[z3.BoolRef], model: z3.ModelRef) -> z3.ModelRef:
        """Return a model of the constraints in which each of the first variables is positive if it still can be."""
        for variable in self.variables[:12]:
            narrowed = [*constraints, variable > 0]
            verdict, found = self.search(narrowed, _POLISH)
            if verdict == z3.sat:
                model = found
                constraints = narrowed
        return model

    def sampled(self, outcome: Outcome, statement: sympy.Basic, models: Sequence[z3.ModelRef]) -> Point | None:
        """Return a point at which the statement provably has that outcome. The models' points are tried too."""
        hints = []
        for model in models:
            values = [model.eval(variable, model_completion=True) for variable in self.variables]
            if all(map(z3.is_rational_value, values)):
                hints.append([fmpq(value.as_string()) for value in values])
        found = sample_where(outcome, statement, self.claim.assumptions, self.claim.symbols, hints)
        return None if found is None else Point(found)

    def decide_from_facts(self, refuting: bool) -> Decision:
        """Decide a statement with functions that z3 does not know, so that its counterexample is only a hint."""
        statement = self.claim.statement
        models = []
        for stage in self.stages:
            self.facts = stage
            verdict, model = self.search([z3.Not(self.truth.holds)])
            if verdict == z3.unsat:
                return Decision("holds")
            if verdict == z3.sat:
                models.append(model)
        if refuting and (point := self.sampled(False, statement, models)) is not None:
            return refuted_at(point, statement)
        if refuting and (point := self.sampled(ArithmeticError, statement, models)) is not None:
            return Decision("undecided", point.why_undefined(statement))
        return Decision(
            "undecided", "the facts known of exp, log and powers do not prove it, and no counterexample was found"
        )

    def decide(self, refuting: bool) -> Decision:
        """Return the verdict, without asking whether the assumptions can hold at all."""
        if self.facts:
            return self.decide_from_facts(refuting)
        statement = self.claim.statement
        holds, fails = self.truth
        verdict, model = self.search([z3.Not(holds)])
        if verdict == z3.unknown:
            return OUT_OF_TIME
        if verdict == z3.unsat:
            return Decision("holds")
        if not refuting:
            return Decision("undecided", "it is not proved")
        # The statement may be merely undefined at z3's point, and that would be no counterexample.
        verdict, failing = self.search([fails])
        if verdict == z3.sat:
            return refuted_at(self.simplest_point(fails, failing), statement)
        if verdict == z3.unknown:
            return OUT_OF_TIME
        reason = self.simplest_point(z3.Not(holds), model).why_undefined(statement)
        return Decision("undecided", f"it holds wherever it is defined, but {reason}")

    def why_vacuous(self) -> str | None:
        """Return None if the assumptions can hold, and else the reason why a proof from them does not count."""
        with suppress(TimeLimitError):
            verdict, model = self.search([])
            if verdict == z3.unsat:
                return "the assumptions contradict each other, so they would prove anything"
            if verdict == z3.sat:
                is_algebraic = not stages_of_facts(self.claim.assumptions)[0]
                if is_algebraic or self.sampled(True, sympy.true, [model]) is not None:
                    return None
        return "the prover could not confirm, in the time allowed, that the assumptions can hold"


def decide(
    statement: sympy.Basic,
    assumptions: Sequence[sympy.Basic] = (),
    effort: Effort = _USUAL,
    *,
    allow_vacuous: bool = False,
    refuting: bool = True,
    translator: Translator | None = None,
) -> Decision:
    """Decide whether the statement holds for all real values that meet the assumptions.

    Assumptions that contradict each other leave it undecided. ``allow_vacuous`` turns that off for one case of a proof
    by cases, which may well be empty. Unless ``refuting``, no counterexample is sought. The end of the effort's own
    seconds gives an undecided verdict, while the caller's deadline raises ``TimeLimitError``.
    """
    try:
        with deadline(effort.seconds), holding(LOCK):
            attempt = _Attempt(Claim(statement, assumptions), effort, translator or Translator())
            decision = attempt.decide(refuting)
            decision = replace(decision, claims=(Claim(statement, assumptions, attempt.facts),))
            if decision.holds and not allow_vacuous and (reason := attempt.why_vacuous()):
                decision = replace(decision, verdict="undecided", reason=reason)
    except UnsupportedError as error:
        return Decision("undecided", str(error))
    except TimeLimitError:
        decision = OUT_OF_TIME
    checkpoint()
    return decision


def decide_all(
    claims: Iterable[Question], effort: Effort = _USUAL, translator: Translator | None = None, refuting: bool = True
) -> Decision:
    """Decide the cases of one proof. Return the first decision that does not hold, or else one for them all."""
    translator = translator or Translator()
    asked: list[Claim] = []
    for statement, given in claims:
        decision = decide(statement, given, effort, allow_vacuous=True, refuting=refuting, translator=translator)
        asked += decision.claims
        if not decision.holds:
            return replace(decision, claims=tuple(asked))
    return Decision("holds", claims=tuple(asked))
