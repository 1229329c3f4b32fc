"""An argument for a true statement that a reader can check by expanding products.

Each Abs, Max, Min and piece is split on. In each case the gap, the larger side minus the smaller, is a rational
function, and is written as a sum of terms that the assumptions make non-negative. A case that cannot occur has such a
sum equal to -1, or to 0 with a term that is positive. Each identity is expanded once more before it is returned.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import sympy

from minimaxlp.base.work import checkpoint
from minimaxlp.symbolic.logic.parser import rational, related
from minimaxlp.symbolic.logic.smt import Context
from minimaxlp.symbolic.logic.squares import Known, Product, sum_of_products

MAX_CASES = 64

_OPAQUE = (sympy.exp, sympy.log, sympy.cosh, sympy.sinh, sympy.tanh, type(sympy.E))
_SWITCHES = (sympy.Abs, sympy.Max, sympy.Min, sympy.Piecewise, sympy.sign)


class ArguedCase(NamedTuple):
    """``where`` these hold, ``terms`` add up to ``gap``. In a case that ``is_empty`` that is the contradiction."""

    where: tuple[Any, ...]
    gap: Any
    terms: tuple[Any, ...]
    is_empty: bool = False
    goal: Any = None  # The comparison that the case is about, as it stands there.


class _NoArgumentError(Exception):
    pass


def evaluated(node: Any) -> Any:
    """The tree as sympy would build it, except that no comparison is decided and no product is multiplied out."""
    if not node.args:
        return node
    parts = list(map(evaluated, node.args))
    if node.is_Mul and len(parts) == 2:
        number, other = sorted(parts, key=lambda part: not part.is_Rational)
        if number.is_Rational and other.is_Add and abs(number) not in (0, 1):
            return sympy.Mul(number, other, evaluate=False)
    is_kept = node.is_Relational or isinstance(node, (*_SWITCHES, sympy.And, sympy.Or, sympy.Not, sympy.Implies))
    return node.func(*parts, evaluate=False) if is_kept else node.func(*parts)


def _gap(comparison: Any) -> Any:
    larger, smaller = comparison.args[::-1] if comparison.rel_op in ("<", "<=") else comparison.args
    return larger - smaller


def _alternatives(condition: Any, holds: bool = True) -> list[tuple[Any, ...]]:
    """Lists of comparisons, one of which is met exactly when the condition has that truth."""
    if condition.is_Relational:
        comparison = condition if holds else condition.negated
        relations = "<>" if comparison.rel_op == "!=" else [comparison.rel_op]
        return [(related(comparison.lhs, relation, comparison.rhs),) for relation in relations]
    if condition in (sympy.true, sympy.false):
        return [()] * (bool(condition) == holds)
    if isinstance(condition, sympy.Not):
        return _alternatives(condition.args[0], not holds)
    if not isinstance(condition, sympy.And | sympy.Or | sympy.Implies):
        raise _NoArgumentError
    is_implication = isinstance(condition, sympy.Implies)
    parts = [_alternatives(part, holds != (is_implication and k == 0)) for k, part in enumerate(condition.args)]
    if isinstance(condition, sympy.And) != holds:
        return [alternative for part in parts for alternative in part]
    combined: list[tuple[Any, ...]] = [()]
    for part in parts:
        combined = [first + second for first in combined for second in part]
        if len(combined) > MAX_CASES:
            raise _NoArgumentError
    return combined


def _innermost_switch(nodes: Sequence[Any]) -> Any:
    """A Piecewise comes before its values, which may be undefined elsewhere, but after its conditions."""
    for node in nodes:
        inner = [test for _, test in node.args] if isinstance(node, sympy.Piecewise) else node.args
        if (found := _innermost_switch(inner)) is not None:
            return found
        if isinstance(node, _SWITCHES):
            return node
    return None


def _branches(node: Any) -> Iterator[tuple[tuple[Any, ...], Any]]:
    """Comparisons, and what the node is where they hold. The pieces of a continuous node share their borders."""
    if isinstance(node, sympy.Abs):
        yield from (
            ((related(node.args[0], relation, 0),), sign * node.args[0]) for relation, sign in ((">=", 1), ("<=", -1))
        )
    elif isinstance(node, sympy.sign):
        yield from (
            ((related(node.args[0], relation, 0),), sympy.S(sign))
            for relation, sign in ((">", 1), ("==", 0), ("<", -1))
        )
    elif isinstance(node, sympy.Piecewise):
        (value, test), *rest = node.args
        otherwise = sympy.Piecewise(*rest, evaluate=False) if rest else sympy.nan
        yield from ((tests, value) for tests in _alternatives(test))
        yield from ((tests, otherwise) for tests in _alternatives(test, holds=False))
    else:
        relation = ">=" if isinstance(node, sympy.Max) else "<="
        for winner in node.args:
            tests = [related(winner, relation, other) for other in node.args if other != winner]
            yield tuple(test.reversed if test.lhs.is_number else test for test in tests), winner


def _is_known(comparison: Any, facts: Sequence[Any]) -> bool:
    """Whether a fact says the same at a glance, up to a positive factor."""
    gap = sympy.expand(_gap(comparison))
    if gap.is_Rational:
        return bool(sympy.Rel(gap, 0, comparison.rel_op.replace("<", ">")))
    for fact in facts:
        # A weak inequality follows from any fact, and a strict one or an equation only from its own kind.
        is_strong_enough = comparison.rel_op in ("<=", ">=") or fact.func in (comparison.func, comparison.reversed.func)
        if is_strong_enough and (other := sympy.expand(_gap(fact))) != 0:
            ratio = sympy.cancel(gap / other)
            if ratio.is_Rational and (ratio > 0 or fact.rel_op == "=="):
                return True
    return False


def _substituted(node: Any, switch: Any, value: Any) -> Any:
    with sympy.evaluate(False):
        replaced = node.xreplace({switch: value})
    return evaluated(replaced)


class _Identity:
    """Finds the terms for one case. Roots, exponentials and logarithms count as further variables."""

    def __init__(self, gap: Any, facts: Sequence[Any]) -> None:
        wholes = [gap, *map(_gap, facts)]
        nodes = {node for whole in wholes for node in whole.atoms(sympy.Pow, *_OPAQUE) if not node.is_Pow}
        roots = {
            p: sympy.sqrt(p.base) for whole in wholes for p in whole.atoms(sympy.Pow) if getattr(p.exp, "q", 0) == 2
        }
        names = {node: sympy.Dummy() for node in sympy.ordered(nodes | set(roots.values()))}
        self._back = {name: node for node, name in names.items()}
        self._forth = names | {power: names[root] ** power.exp.p for power, root in roots.items()}
        variables = sorted({s for whole in wholes for s in whole.xreplace(self._forth).free_symbols}, key=str)
        variables += [s for root in roots.values() for s in sympy.ordered(root.free_symbols) if s not in variables]
        self._ring = sympy.ring(list(dict.fromkeys(variables)) or [sympy.Dummy()], sympy.QQ)[0]
        self._gap, self._known, self._shown = gap, list[Known](), list[Any]()
        for fact in facts:
            for sign in (1, -1) if fact.rel_op == "==" else (1,):
                self._learn(sign * _gap(fact), fact.rel_op in ("<", ">"))
        for node, name in names.items():
            if node.is_Pow:
                self._learn(name, False)
                self._learn(name**2 - node.base, False)
                self._learn(node.base - name**2, False)
            elif isinstance(node, sympy.exp | sympy.cosh):
                self._learn(name, True)

    def _polynomial(self, expression: Any) -> Any:
        try:
            return self._ring.from_expr(sympy.expand(expression))
        except ValueError:
            return None

    def _learn(self, difference: Any, is_strict: bool) -> None:
        if polynomial := self._polynomial(difference.xreplace(self._forth)):
            self._known.append(Known(polynomial, is_strict))
            self._shown.append(difference.xreplace(self._back))

    def _term(self, product: Product, divisors: Sequence[Any]) -> Any:
        """With whole coefficients inside each square, and nothing multiplied out."""
        scale, bases = sympy.factor_list(product.root.as_expr())
        squares = [base.xreplace(self._back) ** (2 * power) for base, power in bases]
        rest = sympy.Mul(*squares, *(self._shown[k] for k in product.factors), *(1 / d for d in divisors))
        weight, rest = rest.as_coeff_Mul()
        weight *= rational(product.weight) * scale**2
        return sympy.Mul(weight, rest, evaluate=False) if rest.is_Add and weight != 1 else weight * rest

    def terms(self, is_strict: bool) -> tuple[Any, ...] | None:
        numerator, denominator = sympy.fraction(sympy.cancel(sympy.together(self._gap.xreplace(self._forth))))
        scale, bases = sympy.factor_list(denominator)
        target, divisors = numerator / scale, []
        for base, power in bases:
            divisors.append(base.xreplace(self._back) ** (power // 2 * 2))
            if power % 2:
                # A factor of known sign divides each term. Any other is squared, and joins the numerator.
                ratios = (sympy.cancel(known.polynomial.as_expr() / base) for known in self._known)
                place, ratio = next(((k, ratio) for k, ratio in enumerate(ratios) if ratio.is_Rational), (None, base))
                target *= ratio
                divisors.append(base.xreplace(self._back) ** 2 if place is None else self._shown[place])
        polynomial = self._polynomial(target)
        products = None if polynomial is None else sum_of_products(polynomial, self._known, is_strict)
        if products is None:
            return None
        terms = tuple(term for product in products if (term := self._term(product, divisors)) != 0)
        return terms if sympy.expand(sympy.numer(sympy.together(sympy.Add(*terms) - self._gap))) == 0 else None


class _Arguing:
    def __init__(self, assumptions: Sequence[Any]) -> None:
        self._given, self._context, self.cases = tuple(assumptions), Context(), list[ArguedCase]()

    def _add(self, case: ArguedCase) -> None:
        self.cases.append(case)
        if len(self.cases) > MAX_CASES:
            raise _NoArgumentError

    def _contradiction(self, where: tuple[Any, ...]) -> bool:
        facts = [fact for fact in (*self._given, *where) if not fact.has(*_SWITCHES)]
        for total, is_strict in ((sympy.S.NegativeOne, False), (sympy.S.Zero, True)):
            is_empty = not self._context.allows(*(fact if is_strict else fact.weak for fact in facts))
            if is_empty and (terms := _Identity(total, facts).terms(is_strict)):
                self._add(ArguedCase(where, total, terms, is_empty=True))
                return True
        return False

    def _plain(self, goal: Any, where: tuple[Any, ...]) -> None:
        gap, facts = _gap(goal), (*self._given, *where)
        if gap.has(sympy.nan, sympy.zoo):
            raise _NoArgumentError
        for signed in (gap, -gap) if goal.rel_op == "==" and sympy.cancel(sympy.expand(gap)) != 0 else (gap,):
            if (terms := _Identity(signed, facts).terms(goal.rel_op in ("<", ">"))) is None:
                raise _NoArgumentError
            self._add(ArguedCase(where, signed, terms, goal=goal))

    def argue(self, goal: Any, where: tuple[Any, ...], pending: tuple[Any, ...]) -> None:
        """``pending`` holds the comparisons that are assumed, but may still have a switch in them."""
        checkpoint()
        ready = [fact for fact in pending if not fact.has(*_SWITCHES)]
        pending = tuple(fact for fact in pending if fact not in ready)
        for fact in ready:
            if fact.rel_op != "==" and _is_known(fact.negated, (*self._given, *where)):
                return
            where += (fact,) * (not _is_known(fact, (*self._given, *where)))
        if ready and self._contradiction(where):
            return
        # The sign inside an Abs tends to settle the other switches, so it comes first.
        nodes = sorted((*pending, *goal.args), key=lambda node: node.has(sympy.Max, sympy.Min, sympy.Piecewise))
        if (switch := _innermost_switch(nodes)) is None:
            self._plain(goal, where)
            return
        branches, facts = list(_branches(switch)), (*self._given, *where)
        settled = [branch for branch in branches if all(_is_known(test, facts) for test in branch[0])]
        for tests, value in settled[:1] or branches:
            rest = tuple(_substituted(fact, switch, value) for fact in pending)
            self.argue(_substituted(goal, switch, value), where, (*tests, *rest))


def _goals(statement: Any) -> Iterator[tuple[Any, tuple[Any, ...]]]:
    """Each way for the statement to fail is a list of comparisons. So given all but the last, the last is false."""
    if isinstance(statement, sympy.And):
        yield from (goal for part in statement.args for goal in _goals(part))
    elif isinstance(statement, sympy.Implies):
        for given in _alternatives(statement.args[0]):
            yield from ((goal, given + more) for goal, more in _goals(statement.args[1]))
    elif statement.is_Relational and statement.rel_op != "!=":
        yield statement, ()
    else:
        for failure in _alternatives(statement, holds=False):
            last = next((c for c in reversed(failure) if c.rel_op != "=="), None)
            if last is None:
                yield related(0, ">", 0), failure
            else:
                yield last.negated, tuple(c for c in failure if c is not last)


def argument_for(statement: Any, assumptions: Sequence[Any]) -> list[ArguedCase] | None:
    """None where there is none within the limits on cases and degree. The statement is known to hold."""
    try:
        parts = [part for node in assumptions for part in sympy.And.make_args(evaluated(node))]
        plain = [part for part in parts if part.is_Relational and part.rel_op != "!=" and not part.has(*_SWITCHES)]
        # That a divisor is not zero only makes the statement defined, and needs no cases.
        others = [part for part in parts if part not in plain and not isinstance(part, sympy.Ne)]
        arguing = _Arguing(plain)
        for assumed in _alternatives(sympy.And(*others, evaluate=False) if others else sympy.true):
            for goal, given in _goals(evaluated(statement)):
                arguing.argue(goal, (), (*assumed, *given))
    except _NoArgumentError:
        return None
    return arguing.cases
