"""Questions about real numbers, put to z3 with all divisions cleared."""

import math
import operator
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import reduce
from typing import Any, NamedTuple

import sympy
import z3
from flint import fmpq

from minimaxlp.base.work import checkpoint, holding, run_native, seconds_left
from minimaxlp.symbolic.logic.enclosures import Where
from minimaxlp.symbolic.logic.evaluation import RELATIONS
from minimaxlp.symbolic.logic.facts import Fact, exponential, stages_of_facts

LOCK = threading.RLock()  # z3's context must not be used from two threads at once.
# Python frees z3's objects in any thread and without the lock. With this, z3 queues them for the thread that has it.
z3.Z3_enable_concurrent_dec_ref(z3.main_ctx().ref())
_QUICK_SECONDS = 0.2
_LONGEST_SECONDS = 10**6  # z3 counts milliseconds in 32 bits.
# A derivation must not depend on how busy the machine is, so its questions are limited by z3's own count of steps.
# z3 takes 3 to 4 million in a second.
STEPS = 8_000_000
_questions_left: ContextVar[list[int] | None] = ContextVar("questions_left", default=None)


class UnsupportedError(Exception):
    """The expression lies outside real algebra, which is all that z3 can decide."""


class OutOfEffortError(Exception):
    """Too many questions were too hard for z3."""


@contextmanager
def giving_up_after(unanswered: int) -> Iterator[None]:
    """Inside the block, so many questions may run out of steps. The next raises ``OutOfEffortError``."""
    token = _questions_left.set([unanswered])
    try:
        yield
    finally:
        _questions_left.reset(token)


class Effort(NamedTuple):
    """What one question may take. Only a user's own time limit is given in ``seconds``. No ``steps`` is any number."""

    steps: int = STEPS
    seconds: float = math.inf


class Unmet(sympy.logic.boolalg.BooleanFunction):
    """The condition is false or undefined. ``Not`` leaves an undefined condition undefined."""


class AllOf(sympy.logic.boolalg.Boolean):
    """``And`` as it is written. sympy's own sorts and compares its parts, which takes longer than z3 does."""


class AnyOf(sympy.logic.boolalg.Boolean):
    """``Or`` as it is written."""


class Term(NamedTuple):
    """``numerator / denominator`` where ``defined``. None is 1, or everywhere."""

    numerator: Any
    denominator: Any = None
    defined: Any = None


class Truth(NamedTuple):
    """Where a condition holds, and where it fails. Where it is undefined, it does neither."""

    holds: Any
    fails: Any


def _times(*factors: Any) -> Any:
    present = [factor for factor in factors if factor is not None]
    return reduce(operator.mul, present) if present else None


def _joined(make: Any, conditions: Sequence[Any]) -> Any:
    """``z3.And`` and ``z3.Or`` without their checks of each part, which take ten times as long as the call."""
    if len(conditions) == 1:
        return conditions[0]
    parts, context = (z3.Ast * len(conditions))(*(part.as_ast() for part in conditions)), conditions[0].ctx
    return z3.BoolRef(make(context.ref(), len(conditions), parts), context)


def _all(*conditions: Any) -> Any:
    present = [condition for condition in conditions if condition is not None]
    return _joined(z3.Z3_mk_and, present) if present else None


def _any(*conditions: Any) -> Any:
    return _joined(z3.Z3_mk_or, conditions)


def _sum(left: Term, right: Term) -> Term:
    defined = _all(left.defined, right.defined)
    if left.denominator is not None and right.denominator is not None and left.denominator.eq(right.denominator):
        return Term(left.numerator + right.numerator, left.denominator, defined)
    numerator = _times(left.numerator, right.denominator) + _times(right.numerator, left.denominator)
    return Term(numerator, _times(left.denominator, right.denominator), defined)


def _product(left: Term, right: Term) -> Term:
    denominator = _times(left.denominator, right.denominator)
    return Term(left.numerator * right.numerator, denominator, _all(left.defined, right.defined))


def _compare(relation: str, left: Term, right: Term) -> Any:
    compare = RELATIONS[relation]
    if left.denominator is None and right.denominator is None:
        return compare(left.numerator, right.numerator)
    numerator, denominator, _ = _sum(left, right._replace(numerator=-right.numerator))
    if relation in ("==", "!="):
        return compare(numerator, 0)
    return z3.If(denominator > 0, compare(numerator, 0), compare(0, numerator))


def _choice(condition: Any, then: Term, otherwise: Term, defined: Any) -> Term:
    denominators = [z3.RealVal(1) if term.denominator is None else term.denominator for term in (then, otherwise)]
    is_whole = then.denominator is None and otherwise.denominator is None
    numerator = z3.If(condition, then.numerator, otherwise.numerator)
    return Term(numerator, None if is_whole else z3.If(condition, *denominators), defined)


def _extreme(relation: str, left: Term, right: Term) -> Term:
    return _choice(_compare(relation, left, right), left, right, _all(left.defined, right.defined))


def _checked(solver: Any, effort: Effort) -> Any:
    """Most checks end at once. A longer one starts again on a thread, where Ctrl-C and the deadline can stop it."""

    def limit(seconds: float) -> None:
        solver.set(rlimit=effort.steps, timeout=max(int(1000 * min(seconds, effort.seconds, _LONGEST_SECONDS)), 1))

    limit(min(seconds_left(), _QUICK_SECONDS))
    verdict = solver.check()
    if verdict == z3.unknown and effort.seconds > _QUICK_SECONDS:
        checkpoint()
        limit(seconds_left() + _QUICK_SECONDS)
        verdict = run_native(solver.check, solver.ctx.interrupt)
    checkpoint()
    left = _questions_left.get()
    if verdict == z3.unknown and left is not None:
        left[0] -= 1
        if left[0] < 0:
            raise OutOfEffortError
    return verdict


class Translator:
    """Turns sympy into z3, remembering what it has turned."""

    def __init__(self, is_linear: bool = False) -> None:
        self.is_linear = is_linear
        self._terms: dict[Any, Term] = {}
        self._truths: dict[Any, Truth] = {}
        self.variables: dict[Any, Any] = {}
        self.roots: dict[tuple[Any, int], tuple[Any, Any]] = {}  # By base and degree: its variable, and what it is.
        self._has_functions = False

    def term(self, node: Any) -> Term:
        if node not in self._terms:
            self._terms[node] = self._term(node)
        return self._terms[node]

    def _term(self, node: Any) -> Term:
        if node.is_Rational:
            return Term(z3.RealVal(str(node)))
        if node.is_Symbol:
            return Term(self.variables.setdefault(node, z3.Real(f"v{len(self.variables)}")))
        if node.is_Add or node.is_Mul:
            return reduce(_sum if node.is_Add else _product, map(self.term, node.args))
        if node.is_Pow and node.exp.is_Rational:
            return self._power(node.base, node.exp)
        if node.is_Pow:
            return self._real_power(node)
        if isinstance(node, sympy.Abs):
            inner = self.term(node.args[0])
            return _extreme(">=", inner, inner._replace(numerator=-inner.numerator))
        if isinstance(node, sympy.Max | sympy.Min):
            relation = ">=" if isinstance(node, sympy.Max) else "<="
            return reduce(lambda left, right: _extreme(relation, left, right), map(self.term, node.args))
        if isinstance(node, sympy.Piecewise):
            return self._piecewise(node.args)
        if isinstance(node, Where):
            return self._piecewise([(node.args[1], node.args[0]), (node.args[2], sympy.true)])
        if isinstance(node, sympy.sign):
            inner, zero = self.term(node.args[0]), Term(z3.RealVal(0))
            above, below = (z3.If(_compare(relation, inner, zero), z3.RealVal(1), z3.RealVal(0)) for relation in "><")
            return Term(above - below, None, inner.defined)
        if isinstance(node, sympy.exp | sympy.log | sympy.cosh | sympy.sinh | sympy.tanh):
            return self._function(node)
        if node is sympy.E:
            return self._function(exponential(1))
        if node is sympy.nan or node is sympy.zoo:
            return Term(z3.RealVal(0), None, z3.BoolVal(False))
        raise UnsupportedError(f"{node} is not built from arithmetic, roots, exp, log, Abs, Min, Max and Piecewise")

    def _function(self, node: Any) -> Term:
        """An unknown number, of which ``facts`` tells something."""
        inner, self._has_functions = self.term(node.args[0]), True
        key = node if isinstance(node, sympy.log) else exponential(node.args[0])
        value = self.variables.setdefault(key, z3.Real(f"v{len(self.variables)}"))
        if isinstance(node, sympy.log):
            return Term(value, None, _all(inner.defined, _compare(">", inner, Term(z3.RealVal(0)))))
        if isinstance(node, sympy.exp):
            return Term(value, None, inner.defined)
        above = value * value + (1 if isinstance(node, sympy.cosh) else -1)
        return Term(above, value * value + 1 if isinstance(node, sympy.tanh) else 2 * value, inner.defined)

    def _real_power(self, node: Any) -> Term:
        """An unknown number too. It is defined for a positive base, and for 0 to a positive exponent."""
        base, exponent, zero, self._has_functions = self.term(node.base), self.term(node.exp), Term(z3.RealVal(0)), True
        is_real = z3.Or(_compare(">", base, zero), z3.And(_compare("==", base, zero), _compare(">", exponent, zero)))
        value = self.variables.setdefault(node, z3.Real(f"v{len(self.variables)}"))
        return Term(value, None, _all(base.defined, exponent.defined, is_real))

    def _power(self, base: Any, exponent: Any) -> Term:
        term = self.term(base)
        if exponent.q != 1:
            is_real = _all(term.defined, _compare(">=", term, Term(z3.RealVal(0))))
            if (base, exponent.q) not in self.roots:
                root = z3.Real(f"root{len(self.roots)}")
                solves = _compare("==", Term(_times(*[root] * exponent.q)), term)
                self.roots[base, exponent.q] = root, z3.Implies(is_real, z3.And(root >= 0, solves))
            term = Term(self.roots[base, exponent.q][0], None, is_real)
        if exponent.p < 0:
            above = z3.RealVal(1) if term.denominator is None else term.denominator
            term = Term(above, term.numerator, _all(term.defined, term.numerator != 0))
        return reduce(_product, [term] * abs(exponent.p)) if exponent.p else Term(z3.RealVal(1), None, term.defined)

    def _piecewise(self, branches: Any) -> Term:
        result = self.term(sympy.nan)
        for value, condition in reversed(branches):
            term, (holds, fails) = self.term(value), self.truth(condition)
            if condition is sympy.true:
                result = term
            else:
                result = _choice(holds, term, result, z3.Or(_all(holds, term.defined), _all(fails, result.defined)))
        return result

    def truth(self, node: Any) -> Truth:
        if node not in self._truths:
            self._truths[node] = self._truth(node)
        return self._truths[node]

    def _truth(self, node: Any) -> Truth:
        if node is sympy.true or node is sympy.false:
            return Truth(z3.BoolVal(bool(node)), z3.BoolVal(not node))
        if node.is_Relational:
            left, right = self.term(node.lhs), self.term(node.rhs)
            relation, defined = _compare(node.rel_op, left, right), _all(left.defined, right.defined)
            return Truth(_all(defined, relation), _all(defined, z3.Not(relation)))
        if isinstance(node, sympy.And | AllOf):
            holds, fails = zip(*map(self.truth, node.args))
            return Truth(_all(*holds), _any(*fails))
        if isinstance(node, sympy.Or | AnyOf):
            holds, fails = zip(*map(self.truth, node.args))
            return Truth(_any(*holds), _all(*fails))
        if isinstance(node, Unmet):
            holds = self.truth(node.args[0]).holds
            return Truth(z3.Not(holds), holds)
        if isinstance(node, sympy.Not):
            return Truth(*reversed(self.truth(node.args[0])))
        if isinstance(node, sympy.Implies | sympy.Equivalent | sympy.Xor | sympy.ITE):
            return self.truth(node.to_nnf(simplify=False))
        raise UnsupportedError(f"{node} is not built from comparisons, and, or and not")

    def definitions(self, about: Sequence[Any]) -> dict[tuple[Any, int], Any]:
        """Of the roots in these expressions."""
        powers = {(p.base, getattr(p.exp, "q", 1)) for node in about if self.roots for p in node.atoms(sympy.Pow)}
        return {key: definition for key, (_, definition) in self.roots.items() if key in powers}

    def assumed(self, fact: Fact) -> Any:
        return z3.Not(self.truth(fact.statement).fails)

    def search(
        self, constraints: list[Any], about: list[Any], effort: Effort, facts: Sequence[Fact] | None = None
    ) -> tuple[Any, Any]:
        """z3's verdict on constraints about these sympy expressions, and its model if there is one."""
        checkpoint()
        solver = z3.Tactic("qflra" if self.is_linear else "qfnra-nlsat").solver()
        # With its own handler, z3 swallows a Ctrl-C that comes during a short check.
        solver.set(ctrl_c=False)
        if facts is None:
            facts = stages_of_facts(about)[0] if self._has_functions else ()
        constraints = [*constraints, *map(self.assumed, facts), *self.definitions(about).values()]
        for constraint in constraints:
            z3.Z3_solver_assert(solver.ctx.ref(), solver.solver, constraint.as_ast())
        verdict = _checked(solver, effort)
        return verdict, solver.model() if verdict == z3.sat else None


class Context:
    """Facts known so far. An undecided question counts as possible, never as implied."""

    def __init__(
        self, facts: tuple[Any, ...] = (), excluded: tuple[Any, ...] = (), translator: Translator | None = None
    ) -> None:
        self._facts, self._excluded, self._translator = facts, excluded, translator or Translator()

    def given(self, *facts: Any) -> "Context":
        return Context(self._facts + facts, self._excluded, self._translator)

    def unless(self, *conditions: Any) -> "Context":
        """Where none of these holds."""
        return Context(self._facts, self._excluded + conditions, self._translator)

    def allows(self, *conditions: Any) -> bool:
        return self.is_possible(*conditions) is not False

    def _search(self, conditions: tuple[Any, ...]) -> tuple[Any, Any]:
        facts, truth = self._facts + conditions, self._translator.truth
        if sympy.false in facts or sympy.true in self._excluded:
            return z3.unsat, None
        with holding(LOCK):
            constraints = [truth(fact).holds for fact in facts] + [z3.Not(truth(c).holds) for c in self._excluded]
            return self._translator.search(constraints, [*facts, *self._excluded], Effort())

    def is_possible(self, *conditions: Any) -> bool | None:
        """None is undecided."""
        verdict = self._search(conditions)[0]
        return None if verdict == z3.unknown else verdict == z3.sat

    def example(self, symbols: Sequence[Any]) -> list[fmpq] | None:
        """Values that meet the facts, if z3 finds some that are fractions."""
        with holding(LOCK):
            if (model := self._search(())[1]) is None:
                return None
            values = [model.eval(self._translator.term(name).numerator, model_completion=True) for name in symbols]
            return [fmpq(value.as_string()) for value in values] if all(map(z3.is_rational_value, values)) else None

    def implies(self, condition: Any) -> bool:
        return not self.unless(condition).allows()
