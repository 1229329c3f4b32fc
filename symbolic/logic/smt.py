"""Questions about real numbers, put to z3 with all divisions cleared.

z3 decides systems of polynomial inequalities, but it gives ``x/0`` an arbitrary value. So each expression becomes a
numerator, a denominator and the condition that it is defined, and each comparison is multiplied through. A root becomes
a new variable with its defining equation. ``exp``, ``log`` and pi become unknown numbers, which ``facts`` constrains.
"""

import operator
from collections.abc import Callable, Sequence
from functools import reduce
from typing import NamedTuple

import sympy
import z3
from flint import fmpq

from minimaxlp.base.work import checkpoint, holding
from minimaxlp.symbolic.logic.evaluation import RELATIONS, Where
from minimaxlp.symbolic.logic.facts import Fact, exponential, stages_of_facts
from minimaxlp.symbolic.logic.solving import LOCK, Answer, Effort, answer_to


class UnsupportedError(Exception):
    """The expression lies outside real algebra, which is all that z3 can decide."""


class Unmet(sympy.logic.boolalg.BooleanFunction):
    """The condition is false or undefined. ``Not`` leaves an undefined condition undefined."""


class AllOf(sympy.logic.boolalg.Boolean):
    """``And`` as it is written. sympy's own sorts and compares its parts, which takes longer than z3 does."""


class AnyOf(sympy.logic.boolalg.Boolean):
    """``Or`` as it is written."""


class Term(NamedTuple):
    """The number ``numerator / denominator``, wherever ``defined`` holds.

    None stands for a denominator of 1, and for a term that is defined everywhere.
    """

    numerator: z3.ArithRef
    denominator: z3.ArithRef | None = None
    defined: z3.BoolRef | None = None

    def negated(self) -> "Term":
        return self._replace(numerator=-self.numerator)


class Truth(NamedTuple):
    """Where a condition holds, and where it fails. Where it is undefined, it does neither."""

    holds: z3.BoolRef
    fails: z3.BoolRef


def _zero() -> Term:
    return Term(z3.RealVal(0))


def _times(*factors: z3.ArithRef | None) -> z3.ArithRef:
    """Return the product, where None stands for 1 both among the factors and as the result."""
    present = [factor for factor in factors if factor is not None]
    return reduce(operator.mul, present) if present else None


def _joined(make: Callable[..., z3.Ast], conditions: Sequence[z3.BoolRef]) -> z3.BoolRef:
    """Do what ``z3.And`` or ``z3.Or`` does, without its checks of each part, which take ten times as long."""
    if len(conditions) == 1:
        return conditions[0]
    context = conditions[0].ctx
    parts = (z3.Ast * len(conditions))(*(part.as_ast() for part in conditions))
    return z3.BoolRef(make(context.ref(), len(conditions), parts), context)


def _all(*conditions: z3.BoolRef | None) -> z3.BoolRef:
    """Return the conjunction, where None stands for true both among the conditions and as the result."""
    present = [condition for condition in conditions if condition is not None]
    return _joined(z3.Z3_mk_and, present) if present else None


def _any(*conditions: z3.BoolRef) -> z3.BoolRef:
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


def _repeated(term: Term, times: int) -> Term:
    """Return the term to a positive whole power. sympy's input has no limit on that, so the deadline is watched."""
    result = term
    for _ in range(times - 1):
        checkpoint()
        result = _product(result, term)
    return result


def _compare(relation: str, left: Term, right: Term) -> z3.BoolRef:
    """Return the comparison without a division. A negative denominator turns an inequality round."""
    compare = RELATIONS[relation]
    if left.denominator is None and right.denominator is None:
        return compare(left.numerator, right.numerator)
    numerator, denominator, _ = _sum(left, right.negated())
    if denominator is None or relation in ("==", "!="):
        return compare(numerator, 0)
    return z3.If(denominator > 0, compare(numerator, 0), compare(0, numerator))


def _choice(condition: z3.BoolRef, then: Term, otherwise: Term, defined: z3.BoolRef | None) -> Term:
    """Return the term that is ``then`` where the condition holds, and ``otherwise`` elsewhere."""
    denominators = [z3.RealVal(1) if term.denominator is None else term.denominator for term in (then, otherwise)]
    is_whole = then.denominator is None and otherwise.denominator is None
    numerator = z3.If(condition, then.numerator, otherwise.numerator)
    return Term(numerator, None if is_whole else z3.If(condition, *denominators), defined)


def _extreme(relation: str, left: Term, right: Term) -> Term:
    """Return the larger of two terms if the relation is ``>=``, and the smaller if it is ``<=``."""
    return _choice(_compare(relation, left, right), left, right, _all(left.defined, right.defined))


class Translator:
    """Turns sympy's expressions into z3's, and remembers them, so that the questions of one proof share the work.

    With ``is_linear``, the caller promises linear questions, for which z3 has a faster method.
    """

    def __init__(self, is_linear: bool = False) -> None:
        self.is_linear = is_linear
        self._terms: dict[sympy.Expr, Term] = {}
        self._truths: dict[sympy.Basic, Truth] = {}
        # Each symbol has a variable, and so has each value of a function that z3 does not know.
        self.variables: dict[sympy.Expr, z3.ArithRef] = {}
        # Each root, known by its base and its degree, has a variable and the condition that defines it.
        self.roots: dict[tuple[sympy.Expr, int], tuple[z3.ArithRef, z3.BoolRef]] = {}
        self.has_functions = False

    def _variable(self, node: sympy.Expr) -> z3.ArithRef:
        return self.variables.setdefault(node, z3.Real(f"v{len(self.variables)}"))

    def _unknown(self, node: sympy.Expr) -> z3.ArithRef:
        """Return the variable for a value that z3 cannot compute, and note that questions need facts about it."""
        self.has_functions = True
        return self._variable(node)

    def term(self, node: sympy.Expr) -> Term:
        """Return the translation of a number-valued expression, or raise ``UnsupportedError``."""
        if node not in self._terms:
            self._terms[node] = self._term(node)
        return self._terms[node]

    def _term(self, node: sympy.Expr) -> Term:
        """Translate an expression that has not been met before."""
        if node.is_Rational:
            return Term(z3.RealVal(str(node)))
        if node.is_Symbol:
            return Term(self._variable(node))
        if node.is_Add or node.is_Mul:
            return reduce(_sum if node.is_Add else _product, map(self.term, node.args))
        if node.is_Pow and node.exp.is_Rational:
            return self._power(node.base, node.exp)
        if node.is_Pow:
            return self._real_power(node)
        if isinstance(node, sympy.Abs):
            inner = self.term(node.args[0])
            return _extreme(">=", inner, inner.negated())
        if isinstance(node, sympy.Max | sympy.Min):
            relation = ">=" if isinstance(node, sympy.Max) else "<="
            return reduce(lambda left, right: _extreme(relation, left, right), map(self.term, node.args))
        if isinstance(node, sympy.Piecewise):
            return self._piecewise(node.args)
        if isinstance(node, Where):
            return self._piecewise([(node.args[1], node.args[0]), (node.args[2], sympy.true)])
        if isinstance(node, sympy.sign):
            inner = self.term(node.args[0])
            above = z3.If(_compare(">", inner, _zero()), z3.RealVal(1), z3.RealVal(0))
            below = z3.If(_compare("<", inner, _zero()), z3.RealVal(1), z3.RealVal(0))
            return Term(above - below, None, inner.defined)
        if isinstance(node, sympy.exp | sympy.log | sympy.cosh | sympy.sinh | sympy.tanh):
            return self._function(node)
        if node is sympy.E:
            return self._function(exponential(1))
        if node is sympy.pi:
            return Term(self._unknown(node))
        if node is sympy.nan or node is sympy.zoo:
            return Term(z3.RealVal(0), None, z3.BoolVal(False))
        raise UnsupportedError(f"{node} is not built from arithmetic, roots, exp, log, Abs, Min, Max and Piecewise")

    def _function(self, node: sympy.Function) -> Term:
        """Translate ``exp`` or ``log`` as an unknown number, and a hyperbolic function as a formula in ``exp``."""
        inner = self.term(node.args[0])
        if isinstance(node, sympy.log):
            return Term(self._unknown(node), None, _all(inner.defined, _compare(">", inner, _zero())))
        value = self._unknown(exponential(node.args[0]))
        if isinstance(node, sympy.exp):
            return Term(value, None, inner.defined)
        # With v = exp(t), cosh is (v² + 1)/2v, sinh is (v² - 1)/2v, and tanh is their quotient.
        numerator = value * value + (1 if isinstance(node, sympy.cosh) else -1)
        denominator = value * value + 1 if isinstance(node, sympy.tanh) else 2 * value
        return Term(numerator, denominator, inner.defined)

    def _real_power(self, node: sympy.Pow) -> Term:
        """Translate a power whose exponent is no fraction as an unknown number.

        It is defined for a positive base, and for 0 to a positive exponent.
        """
        base = self.term(node.base)
        exponent = self.term(node.exp)
        zero = _zero()
        is_real = z3.Or(_compare(">", base, zero), z3.And(_compare("==", base, zero), _compare(">", exponent, zero)))
        return Term(self._unknown(node), None, _all(base.defined, exponent.defined, is_real))

    def _power(self, base: sympy.Expr, exponent: sympy.Rational) -> Term:
        """Translate a power p/q: take the root of degree q, invert it if p is negative, and multiply it by itself."""
        term = self.term(base)
        if exponent.q != 1:
            is_real = _all(term.defined, _compare(">=", term, _zero()))
            if (base, exponent.q) not in self.roots:
                root = z3.Real(f"root{len(self.roots)}")
                solves = _compare("==", _repeated(Term(root), exponent.q), term)
                self.roots[base, exponent.q] = root, z3.Implies(is_real, z3.And(root >= 0, solves))
            term = Term(self.roots[base, exponent.q][0], None, is_real)
        if exponent.p == 0:
            return Term(z3.RealVal(1), None, term.defined)
        if exponent.p < 0:
            numerator = z3.RealVal(1) if term.denominator is None else term.denominator
            term = Term(numerator, term.numerator, _all(term.defined, term.numerator != 0))
        return _repeated(term, abs(exponent.p))

    def _piecewise(self, branches: Sequence[tuple[sympy.Expr, sympy.Basic]]) -> Term:
        """Translate branches as nested choices. The result is undefined where no branch applies."""
        result = self.term(sympy.nan)
        for value, condition in reversed(branches):
            term = self.term(value)
            holds, fails = self.truth(condition)
            if condition is sympy.true:
                result = term
            else:
                result = _choice(holds, term, result, z3.Or(_all(holds, term.defined), _all(fails, result.defined)))
        return result

    def truth(self, node: sympy.Basic) -> Truth:
        """Return the translation of a condition, or raise ``UnsupportedError``."""
        if node not in self._truths:
            self._truths[node] = self._truth(node)
        return self._truths[node]

    def _truth(self, node: sympy.Basic) -> Truth:
        """Translate a new condition. One false part makes an ``and`` fail, even where another part is undefined."""
        if node is sympy.true or node is sympy.false:
            return Truth(z3.BoolVal(bool(node)), z3.BoolVal(not node))
        if node.is_Relational:
            left, right = self.term(node.lhs), self.term(node.rhs)
            relation = _compare(node.rel_op, left, right)
            defined = _all(left.defined, right.defined)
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

    def definitions(self, about: Sequence[sympy.Basic]) -> dict[tuple[sympy.Expr, int], z3.BoolRef]:
        """Return the conditions that define the roots in these expressions, each under its base and its degree."""
        if not self.roots:
            return {}
        used = {(power.base, getattr(power.exp, "q", 1)) for node in about for power in node.atoms(sympy.Pow)}
        return {key: definition for key, (_, definition) in self.roots.items() if key in used}

    def assumed(self, fact: Fact) -> z3.BoolRef:
        """Return the constraint that the fact holds wherever it is defined."""
        return z3.Not(self.truth(fact.statement).fails)

    def search(
        self,
        constraints: list[z3.BoolRef],
        about: list[sympy.Basic],
        effort: Effort,
        facts: Sequence[Fact] | None = None,
    ) -> Answer:
        """Ask z3 whether some point meets the constraints, which were translated from the expressions ``about``.

        The definitions of their roots are added, and so are the ``facts``, which by default are the basic ones.
        """
        checkpoint()
        if facts is None:
            facts = stages_of_facts(about)[0] if self.has_functions else ()
        constraints = [*constraints, *map(self.assumed, facts), *self.definitions(about).values()]
        return answer_to(constraints, effort, self.is_linear)


class Context:
    """The points at which all the ``facts`` hold and none of the ``excluded`` conditions does.

    A derivation asks it what may happen and what must. A question that z3 cannot decide counts as possible, and never
    as implied, so a caller may keep a needless case but never loses one.
    """

    def __init__(
        self,
        facts: tuple[sympy.Basic, ...] = (),
        excluded: tuple[sympy.Basic, ...] = (),
        translator: Translator | None = None,
    ) -> None:
        self._facts = facts
        self._excluded = excluded
        self._translator = translator or Translator()

    def given(self, *facts: sympy.Basic) -> "Context":
        """Return the narrower context in which these hold too."""
        return Context(self._facts + facts, self._excluded, self._translator)

    def unless(self, *conditions: sympy.Basic) -> "Context":
        """Return the narrower context in which each of these is false or undefined."""
        return Context(self._facts, self._excluded + conditions, self._translator)

    def _search(self, conditions: tuple[sympy.Basic, ...]) -> Answer:
        """Ask z3 for a point of the context at which the conditions hold."""
        facts = self._facts + conditions
        if sympy.false in facts or sympy.true in self._excluded:
            return Answer(z3.unsat, None)
        with holding(LOCK):
            constraints = [self._translator.truth(fact).holds for fact in facts]
            constraints += [z3.Not(self._translator.truth(condition).holds) for condition in self._excluded]
            return self._translator.search(constraints, [*facts, *self._excluded], Effort())

    def is_possible(self, *conditions: sympy.Basic) -> bool | None:
        """Return whether the conditions hold together at some point of the context, or None if z3 cannot tell."""
        verdict = self._search(conditions).verdict
        return None if verdict == z3.unknown else verdict == z3.sat

    def allows(self, *conditions: sympy.Basic) -> bool:
        """Return False only if it is proved that the conditions never hold together in the context."""
        return self.is_possible(*conditions) is not False

    def implies(self, condition: sympy.Basic) -> bool:
        """Return True only if it is proved that the condition holds throughout the context."""
        return condition is sympy.true or not self.unless(condition).allows()

    def example(self, symbols: Sequence[sympy.Symbol]) -> list[fmpq] | None:
        """Return the values of the symbols at some point of the context, if z3 finds one made of fractions."""
        with holding(LOCK):
            if (model := self._search(()).model) is None:
                return None
            values = [model.eval(self._translator.term(name).numerator, model_completion=True) for name in symbols]
            return [fmpq(value.as_string()) for value in values] if all(map(z3.is_rational_value, values)) else None
