"""Prove a statement for all real values, or refute it with an exact counterexample."""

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

from minimaxlp.base.work import holding
from minimaxlp.lp.rationals import parse_number
from minimaxlp.symbolic.logic.facts import Fact, stages_of_facts
from minimaxlp.symbolic.logic.sampling import sample_where
from minimaxlp.symbolic.logic.smt import LOCK, STEPS, Effort, Translator, UnsupportedError

DEFAULT_SECONDS = 20.0

_SMALL = (1, 2, 3, 5, 10, 30)
_POLISH = Effort(STEPS // 4)  # For a counterexample that reads better than the one in hand.
_USUAL = Effort()

ExactNumber: TypeAlias = Fraction | sympy.Expr  # sympy only where the number is irrational.


class Claim(NamedTuple):
    """A statement for all real values that meet the assumptions."""

    statement: Any
    assumptions: Sequence[Any] = ()
    facts: Sequence[Fact] = ()  # Those that its proof used.

    def __reduce__(self) -> tuple[Any, ...]:
        return _claim_as_written, (pickle.dumps(tuple(self)),)


def _claim_as_written(stored: bytes) -> Claim:
    """sympy would decide or rewrite a statement as it loaded it."""
    with sympy.evaluate(False):
        return Claim(*pickle.loads(stored))


@dataclass(frozen=True)
class Decision:
    verdict: str  # holds, refuted or undecided
    reason: str = ""
    counterexample: Mapping[str, ExactNumber] | None = None
    sides: Mapping[str, ExactNumber] = field(default_factory=dict)
    claims: tuple[Claim, ...] = ()  # The questions that were put.

    @property
    def holds(self) -> bool:
        return self.verdict == "holds"


def plain_number(value: sympy.Expr) -> ExactNumber:
    return Fraction(value.p, value.q) if value.is_Rational else value


def _exact(value: Any) -> sympy.Expr:
    if z3.is_rational_value(value):
        return sympy.Rational(parse_number(value.as_string()))
    coefficients = [_exact(coefficient) for coefficient in reversed(value.poly())]
    return sympy.Poly(coefficients, sympy.Symbol("x")).real_roots(multiple=False)[value.index() - 1][0]


def _at(node: Any, point: Mapping[Any, Any]) -> Any:
    """The value at a point. Only the branch taken is evaluated, as another may divide by zero there."""
    if isinstance(node, sympy.Piecewise):
        return next((_at(value, point) for value, condition in node.args if _at(condition, point)), sympy.nan)
    return node.func(*(_at(part, point) for part in node.args)) if node.args else point.get(node, node)


def failing_comparison(statement: Any, point: Mapping[Any, Any]) -> Any:
    """The first that is false at the point, or None."""
    for node in sympy.preorder_traversal(statement):
        if getattr(node, "is_Relational", False):
            with suppress(TypeError, ValueError):
                left, right = (sympy.expand(_at(side, point)) for side in node.args)
                if node is statement or node.func(left, right) is sympy.false:
                    return node
    return None


def _sides(statement: Any, point: Mapping[Any, Any]) -> dict[str, ExactNumber]:
    if (comparison := failing_comparison(statement, point)) is None:
        return {}
    return {
        name: plain_number(sympy.expand(_at(side, point))) for name, side in zip(("left", "right"), comparison.args)
    }


class _Attempt:
    def __init__(self, statement: Any, assumptions: Sequence[Any], effort: Effort, translator: Translator) -> None:
        self.statement, self.assumptions, self.translator = statement, assumptions, translator
        self.steps, self.end = effort.steps, monotonic() + effort.seconds
        self.given = [translator.truth(assumption).holds for assumption in assumptions]
        self.stages = [()] if translator.is_linear else stages_of_facts([statement, *assumptions])
        self.facts: Sequence[Fact] = self.stages[0]

    @cached_property
    def symbols(self) -> list[Any]:
        return sorted(set().union(*(node.free_symbols for node in (self.statement, *self.assumptions))), key=str)

    @cached_property
    def variables(self) -> list[Any]:
        return [self.translator.term(name).numerator for name in self.symbols]

    def search(self, constraints: list[Any], effort: Effort | None = None) -> tuple[Any, Any]:
        allowed = effort or Effort(self.steps, self.end - monotonic())
        return self.translator.search(
            self.given + constraints, [self.statement, *self.assumptions], allowed, self.facts
        )

    def smallest_point(self, constraint: Any, model: Any) -> dict[Any, Any]:
        """A point with small whole numbers where one is found quickly, else that of the model."""
        for size in _SMALL:
            # Positive values first: they read best.
            values = sorted(range(-size, size + 1), key=lambda value: (abs(value), -value))
            small = [z3.Or([variable == value for value in values]) for variable in self.variables]
            verdict, found = self.search([constraint, *small], _POLISH)
            if verdict == z3.sat:
                model = self.preferring_positive([constraint, *small], found)
            if verdict != z3.unsat:
                break
        return {s: _exact(model.eval(v, model_completion=True)) for s, v in zip(self.symbols, self.variables)}

    def preferring_positive(self, constraints: list[Any], model: Any) -> Any:
        for variable in self.variables[:12]:
            verdict, found = self.search([*constraints, variable > 0], _POLISH)
            if verdict == z3.sat:
                model, constraints = found, [*constraints, variable > 0]
        return model

    def why_undefined(self, point: Mapping[Any, Any]) -> str:
        where = ", ".join(f"{name} = {value}" for name, value in point.items())
        for power in sympy.postorder_traversal(self.statement):
            if isinstance(power, sympy.log) and (base := _at(power.args[0], point)).is_nonpositive:
                return f"it takes the logarithm of {power.args[0]}, which is {base} at {where}"
            if getattr(power, "is_Pow", False) and power.exp.is_Rational:
                base = _at(power.base, point)
                if power.exp < 0 and base.is_zero:
                    return f"it divides by {power.base}, which is zero at {where}; assume {power.base} != 0"
                if power.exp.q != 1 and base.is_negative:
                    return f"it takes a root of {power.base}, which is negative at {where}; assume {power.base} >= 0"
        return f"no branch of its Piecewise applies at {where}"

    def refuted(self, point: Mapping[Any, Any]) -> Decision:
        counterexample = {name.name: plain_number(value) for name, value in point.items()}
        return Decision("refuted", "", counterexample, _sides(self.statement, point))

    def sampled(self, outcome: Any, statement: Any, models: Sequence[Any] = ()) -> dict[Any, Any] | None:
        values = ([_exact(model.eval(v, model_completion=True)) for v in self.variables] for model in models)
        hints = [[fmpq(v.p, v.q) for v in point] for point in values if all(v.is_Rational for v in point)]
        return sample_where(outcome, statement, self.assumptions, self.symbols, hints)

    def decide_from_facts(self, refuting: bool) -> Decision:
        """z3 may give exp any values that the facts allow, so its counterexample is only a hint."""
        models = []
        for stage in self.stages:
            self.facts = stage
            verdict, model = self.search([z3.Not(self.translator.truth(self.statement).holds)])
            if verdict == z3.unsat:
                return Decision("holds")
            models += [model] * (verdict == z3.sat)
        if refuting and (point := self.sampled(False, self.statement, models)) is not None:
            return self.refuted(point)
        if refuting and (point := self.sampled(ArithmeticError, self.statement, models)) is not None:
            return Decision("undecided", self.why_undefined(point))
        return Decision(
            "undecided", "the facts known of exp, log and powers do not prove it, and no counterexample was found"
        )

    def can_hold(self) -> Any:
        """z3's word for whether the assumptions can."""
        verdict, model = self.search([])
        if (
            verdict == z3.sat
            and stages_of_facts(self.assumptions)[0]
            and self.sampled(True, sympy.true, [model]) is None
        ):
            return z3.unknown
        return verdict

    def decide(self, refuting: bool) -> Decision:
        if self.facts:
            return self.decide_from_facts(refuting)
        holds, fails = self.translator.truth(self.statement)
        out_of_time = Decision("undecided", "the prover ran out of time")
        verdict, model = self.search([z3.Not(holds)])
        if verdict == z3.unknown:
            return out_of_time
        if verdict == z3.unsat:
            return Decision("holds")
        if not refuting:
            return Decision("undecided", "it is not proved")
        verdict, failing = self.search([fails])
        if verdict == z3.sat:
            return self.refuted(self.smallest_point(fails, failing))
        if verdict == z3.unknown:
            return out_of_time
        gap = self.why_undefined(self.smallest_point(z3.Not(holds), model))
        return Decision("undecided", f"it holds wherever it is defined, but {gap}")


def decide(
    statement: Any,
    assumptions: Sequence[Any] = (),
    effort: Effort = _USUAL,
    *,
    allow_vacuous: bool = False,
    refuting: bool = True,
    translator: Translator | None = None,
) -> Decision:
    """``allow_vacuous`` is for one case of a proof by cases, which may well be empty.

    Unless ``refuting``, no counterexample is sought.
    """
    try:
        with holding(LOCK):
            attempt = _Attempt(statement, assumptions, effort, translator or Translator())
            decision = replace(attempt.decide(refuting), claims=(Claim(statement, assumptions, attempt.facts),))
            if decision.verdict != "holds" or allow_vacuous or (consistent := attempt.can_hold()) == z3.sat:
                return decision
    except UnsupportedError as error:
        return Decision("undecided", str(error))
    if consistent == z3.unsat:
        reason = "the assumptions contradict each other, so they would prove anything"
    else:
        reason = "the prover could not confirm, in the time allowed, that the assumptions can hold"
    return replace(decision, verdict="undecided", reason=reason)


def decide_all(
    claims: Iterable[tuple[Any, Sequence[Any]]],
    effort: Effort = _USUAL,
    translator: Translator | None = None,
    refuting: bool = True,
) -> Decision:
    """The cases of one proof: the first decision that does not hold, or else one for all."""
    asked, translator = list[Claim](), translator or Translator()
    for statement, given in claims:
        decision = decide(statement, given, effort, allow_vacuous=True, refuting=refuting, translator=translator)
        asked += decision.claims
        if not decision.holds:
            return replace(decision, claims=tuple(asked))
    return Decision("holds", claims=tuple(asked))


class Obligation(NamedTuple):
    claim: str
    decision: Decision
