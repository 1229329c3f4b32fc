"""An argument for a true statement that a reader can check by expanding products.

Each switch, which is an Abs, Max, Min, sign or Piecewise, is split into its cases. In each case the gap, the larger
side minus the smaller, is a rational function, and is written as a sum of terms that the assumptions make non-negative.
A case that cannot occur has such a sum equal to -1, or to 0 with a term that is positive. Each identity is expanded
once more before it is returned.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

import sympy
from sympy.polys.rings import PolyElement

from minimaxlp.base.work import checkpoint
from minimaxlp.symbolic.logic.expansion import MAX_TERMS, expanded_terms
from minimaxlp.symbolic.logic.parser import rational, related
from minimaxlp.symbolic.logic.smt import Context
from minimaxlp.symbolic.logic.squares import Known, Product, factored, sum_of_products

MAX_CASES = 64

_OPAQUE = (sympy.exp, sympy.log, sympy.cosh, sympy.sinh, sympy.tanh, type(sympy.E), type(sympy.pi))
_SWITCHES = (sympy.Abs, sympy.Max, sympy.Min, sympy.Piecewise, sympy.sign)

_Comparisons: TypeAlias = tuple[sympy.Rel, ...]  # They all hold together.


class ArguedCase(NamedTuple):
    """One case of an argument: ``where`` these comparisons hold, the ``terms`` add up to the ``gap``.

    In a case that ``is_empty``, that identity is the contradiction. Any other case proves its ``goal``, which is a
    comparison of the statement with its switches resolved.
    """

    where: _Comparisons
    gap: sympy.Expr
    terms: tuple[sympy.Expr, ...]
    is_empty: bool = False
    goal: sympy.Rel = None


class _NoArgumentError(Exception):
    """There is no argument within the limits on cases, degree and size."""


def evaluated(node: sympy.Basic) -> sympy.Basic:
    """Return the tree as sympy would build it, but with no comparison decided and no product multiplied out."""
    if not node.args:
        return node
    parts = list(map(evaluated, node.args))
    if node.is_Mul and len(parts) == 2:
        number, other = sorted(parts, key=lambda part: not part.is_Rational)
        if number.is_Rational and other.is_Add and abs(number) not in (0, 1):
            return sympy.Mul(number, other, evaluate=False)
    is_kept = node.is_Relational or isinstance(node, (*_SWITCHES, sympy.And, sympy.Or, sympy.Not, sympy.Implies))
    return node.func(*parts, evaluate=False) if is_kept else node.func(*parts)


def _gap(comparison: sympy.Rel) -> sympy.Expr:
    """Return the side that the comparison says is larger, minus the other."""
    if comparison.rel_op in ("<", "<="):
        return comparison.rhs - comparison.lhs
    return comparison.lhs - comparison.rhs


def _checked_size(expression: sympy.Expr) -> sympy.Expr:
    """Return an expression that is about to be multiplied out, unless there is no time or it is too large."""
    checkpoint()
    if expanded_terms(expression) > MAX_TERMS:
        raise _NoArgumentError
    return expression


def _factored(polynomial: sympy.Expr) -> tuple[sympy.Rational, list[tuple[sympy.Expr, int]]]:
    """Return a number and the irreducible factors with their powers, whose product is the polynomial."""
    if polynomial.is_Rational:
        return polynomial, []
    scale, factors = factored(sympy.sring(polynomial, domain=sympy.QQ)[1])
    return scale, [(factor.as_expr(), power) for factor, power in factors]


def _is_visible_square(term: sympy.Expr) -> bool:
    """Return whether the term, as it is written, is a product of positive numbers and even powers."""
    return all(
        factor > 0 if factor.is_Rational else factor.is_Pow and factor.exp.is_Integer and factor.exp.is_even
        for factor in sympy.Mul.make_args(term)
    )


def _alternatives(condition: sympy.Basic, holds: bool = True) -> list[_Comparisons]:
    """Return the disjunctive normal form of the condition, or of its negation unless it ``holds``."""
    if condition.is_Relational:
        comparison = condition if holds else condition.negated
        relations = ["<", ">"] if comparison.rel_op == "!=" else [comparison.rel_op]
        return [(related(comparison.lhs, relation, comparison.rhs),) for relation in relations]
    if condition in (sympy.true, sympy.false):
        return [()] if bool(condition) == holds else []
    if isinstance(condition, sympy.Not):
        return _alternatives(condition.args[0], not holds)
    if isinstance(condition, sympy.Implies):
        premise, conclusion = condition.args
        parts = [_alternatives(premise, not holds), _alternatives(conclusion, holds)]
    elif isinstance(condition, sympy.And | sympy.Or):
        parts = [_alternatives(part, holds) for part in condition.args]
    else:
        raise _NoArgumentError
    # A true "and" needs all its parts, and so does a false "or" or implication.
    needs_all = isinstance(condition, sympy.And) == holds
    if not needs_all:
        return [alternative for part in parts for alternative in part]
    combined: list[_Comparisons] = [()]
    for part in parts:
        combined = [first + second for first in combined for second in part]
        if len(combined) > MAX_CASES:
            raise _NoArgumentError
    return combined


def _innermost_switch(nodes: Sequence[sympy.Basic]) -> sympy.Expr | None:
    """Return the switch to split on next, or None if there is none.

    A Piecewise comes after its conditions, but before its values, which may be undefined outside their branches.
    """
    for node in nodes:
        inner = [test for _, test in node.args] if isinstance(node, sympy.Piecewise) else node.args
        if (found := _innermost_switch(inner)) is not None:
            return found
        if isinstance(node, _SWITCHES):
            return node
    return None


def _branches(node: sympy.Expr) -> Iterator[tuple[_Comparisons, sympy.Expr]]:
    """Yield each case of a switch with its value there. The cases of a continuous switch share their borders."""
    if isinstance(node, sympy.Abs):
        (inner,) = node.args
        yield (related(inner, ">=", 0),), inner
        yield (related(inner, "<=", 0),), -inner
    elif isinstance(node, sympy.sign):
        for relation, sign in ((">", 1), ("==", 0), ("<", -1)):
            yield (related(node.args[0], relation, 0),), sympy.Integer(sign)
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


def _is_known(comparison: sympy.Rel, facts: Sequence[sympy.Rel]) -> bool:
    """Return whether the comparison is true at a glance: by its numbers, or as a positive multiple of a fact."""
    gap = sympy.expand(_checked_size(_gap(comparison)))
    if gap.is_Rational:
        return bool(sympy.Rel(gap, 0, comparison.rel_op.replace("<", ">")))
    for fact in facts:
        # A weak inequality follows from any fact, and a strict one or an equation only from its own kind.
        is_strong_enough = comparison.rel_op in ("<=", ">=") or fact.func in (comparison.func, comparison.reversed.func)
        if is_strong_enough and (other := sympy.expand(_checked_size(_gap(fact)))) != 0:
            ratio = sympy.cancel(gap / other)
            if ratio.is_Rational and (ratio > 0 or fact.rel_op == "=="):
                return True
    return False


def _substituted(node: sympy.Basic, switch: sympy.Expr, value: sympy.Expr) -> sympy.Basic:
    """Return the node with the value in place of the switch, and with no comparison decided."""
    with sympy.evaluate(False):
        replaced = node.xreplace({switch: value})
    return evaluated(replaced)


class _Identity:
    """The search for the terms of one case, which works on polynomials.

    Square roots, exponentials and logarithms count as further variables. A root is known not to be negative and to
    have its base for its square, and an exponential to be positive.
    """

    def __init__(self, gap: sympy.Expr, facts: Sequence[sympy.Rel]) -> None:
        self._gap = gap
        gaps = [_checked_size(expression) for expression in (gap, *map(_gap, facts))]
        functions = {node for expression in gaps for node in expression.atoms(*_OPAQUE)}
        powers = {power for expression in gaps for power in expression.atoms(sympy.Pow)}
        roots = {power: sympy.sqrt(power.base) for power in powers if getattr(power.exp, "q", 0) == 2}
        names = {node: sympy.Dummy() for node in sympy.ordered(functions | set(roots.values()))}
        self._to_variables = names | {power: names[root] ** power.exp.p for power, root in roots.items()}
        self._from_variables = {name: node for node, name in names.items()}

        used = {name for expression in gaps for name in expression.xreplace(self._to_variables).free_symbols}
        variables = sorted(used, key=str)
        variables += [name for root in sympy.ordered(roots.values()) for name in sympy.ordered(root.free_symbols)]
        self._ring = sympy.ring(list(dict.fromkeys(variables)) or [sympy.Dummy()], sympy.QQ)[0]

        # These two lists run in step: a known polynomial, and the form in which the reader sees it.
        self._known: list[Known] = []
        self._shown: list[sympy.Expr] = []
        for fact in facts:
            self._learn(_gap(fact), is_strict=fact.rel_op in ("<", ">"))
            if fact.rel_op == "==":
                self._learn(-_gap(fact), is_strict=False)
        for node, name in names.items():
            if node.is_Pow:
                for difference in (name, name**2 - node.base, node.base - name**2):
                    self._learn(difference, is_strict=False)
            elif isinstance(node, sympy.exp | sympy.cosh):
                self._learn(name, is_strict=True)

    def _polynomial(self, expression: sympy.Expr) -> PolyElement | None:
        """Return the expression as a polynomial in the variables, or None if it is not one."""
        try:
            return self._ring.from_expr(sympy.expand(_checked_size(expression)))
        except ValueError:
            return None

    def _learn(self, difference: sympy.Expr, is_strict: bool) -> None:
        """Note that the difference is not negative, or is positive, provided that it is a polynomial."""
        if polynomial := self._polynomial(difference.xreplace(self._to_variables)):
            self._known.append(Known(polynomial, is_strict))
            self._shown.append(difference.xreplace(self._from_variables))

    def _term(self, product: Product, divisors: Sequence[sympy.Expr]) -> sympy.Expr:
        """Return a term as the reader sees it, with whole coefficients in each square and nothing multiplied out."""
        scale, bases = _factored(product.root.as_expr())
        squares = [base.xreplace(self._from_variables) ** (2 * power) for base, power in bases]
        known = [self._shown[place] for place in product.factors]
        weight, rest = sympy.Mul(*squares, *known, *(1 / divisor for divisor in divisors)).as_coeff_Mul()
        weight *= rational(product.weight) * scale**2
        return sympy.Mul(weight, rest, evaluate=False) if rest.is_Add and weight != 1 else weight * rest

    def _over_positive_divisors(self) -> tuple[sympy.Expr, list[sympy.Expr]]:
        """Return a numerator and some divisors that are visibly positive, whose quotient is the gap."""
        numerator, denominator = sympy.fraction(sympy.cancel(sympy.together(self._gap.xreplace(self._to_variables))))
        scale, bases = _factored(denominator)
        numerator /= scale
        divisors = []
        for base, power in bases:
            shown = base.xreplace(self._from_variables)
            divisors.append(shown ** (power // 2 * 2))
            if power % 2 == 0:
                continue
            for place, known in enumerate(self._known):
                checkpoint()
                if (ratio := sympy.cancel(known.polynomial.as_expr() / base)).is_Rational:
                    numerator *= ratio
                    divisors.append(self._shown[place])
                    break
            else:
                # The factor's sign is unknown, so the fraction is extended by it, which makes it a square.
                numerator *= base
                divisors.append(shown**2)
        return numerator, divisors

    def terms(self, is_strict: bool) -> tuple[sympy.Expr, ...] | None:
        """Return terms that add up to the gap and are not negative, or None. If ``is_strict``, one is positive."""
        numerator, divisors = self._over_positive_divisors()
        if (polynomial := self._polynomial(numerator)) is None:
            return None
        if (products := sum_of_products(polynomial, self._known, is_strict)) is None:
            return None
        terms = tuple(term for product in products if (term := self._term(product, divisors)) != 0)
        checkpoint()
        remainder = sympy.numer(sympy.together(sympy.Add(*terms) - self._gap))
        return terms if sympy.expand(remainder) == 0 else None


class _Arguing:
    """Collects the ``cases`` of an argument from assumptions that are comparisons without a switch."""

    def __init__(self, assumptions: Sequence[sympy.Rel]) -> None:
        self._given = tuple(assumptions)
        self._context = Context()
        self.cases: list[ArguedCase] = []

    def _add(self, case: ArguedCase) -> None:
        self.cases.append(case)
        if len(self.cases) > MAX_CASES:
            raise _NoArgumentError

    def _contradiction(self, where: _Comparisons) -> bool:
        """Add the identity that shows a case to be empty, if there is one, and return whether there is.

        z3 is asked first, since it sees much sooner that a case is not empty.
        """
        facts = [_checked_size(fact) for fact in (*self._given, *where) if not fact.has(*_SWITCHES)]
        for total, is_strict in ((sympy.S.NegativeOne, False), (sympy.S.Zero, True)):
            is_empty = not self._context.allows(*(fact if is_strict else fact.weak for fact in facts))
            if is_empty and (terms := _Identity(total, facts).terms(is_strict)):
                self._add(ArguedCase(where, total, terms, is_empty=True))
                return True
        return False

    def _plain(self, goal: sympy.Rel, where: _Comparisons) -> None:
        """Add the identity for a goal without a switch. An equation may need one for each direction."""
        gap = _gap(goal)
        if gap.has(sympy.nan, sympy.zoo):
            raise _NoArgumentError
        written = sympy.Add.make_args(gap)
        if goal.rel_op in ("<=", ">=") and expanded_terms(gap) > MAX_TERMS and all(map(_is_visible_square, written)):
            self._add(ArguedCase(where, gap, written, goal=goal))
            return
        gaps = [gap]
        if goal.rel_op == "==" and sympy.cancel(sympy.expand(_checked_size(gap))) != 0:
            gaps.append(-gap)
        for signed in gaps:
            terms = _Identity(signed, (*self._given, *where)).terms(is_strict=goal.rel_op in ("<", ">"))
            if terms is None:
                raise _NoArgumentError
            self._add(ArguedCase(where, signed, terms, goal=goal))

    def argue(self, goal: sympy.Rel, where: _Comparisons, pending: _Comparisons) -> None:
        """Add the cases that prove the goal ``where`` these comparisons hold, by splitting on one switch at a time.

        ``pending`` holds the comparisons that are assumed too, but may still have a switch in them.
        """
        checkpoint()
        ready = [fact for fact in pending if not fact.has(*_SWITCHES)]
        pending = tuple(fact for fact in pending if fact not in ready)
        for fact in ready:
            if fact.rel_op != "==" and _is_known(fact.negated, (*self._given, *where)):
                return
            if not _is_known(fact, (*self._given, *where)):
                where += (fact,)
        if ready and self._contradiction(where):
            return
        # The sign inside an Abs tends to settle the other switches, so it comes first.
        nodes = sorted((*pending, *goal.args), key=lambda node: node.has(sympy.Max, sympy.Min, sympy.Piecewise))
        if (switch := _innermost_switch(nodes)) is None:
            self._plain(goal, where)
            return
        branches = list(_branches(switch))
        facts = (*self._given, *where)
        # If one branch is already known to apply, the others need no case.
        settled = [branch for branch in branches if all(_is_known(test, facts) for test in branch[0])]
        for tests, value in settled[:1] or branches:
            rest = tuple(_substituted(fact, switch, value) for fact in pending)
            self.argue(_substituted(goal, switch, value), where, (*tests, *rest))


def _goals(statement: sympy.Basic) -> Iterator[tuple[sympy.Rel, _Comparisons]]:
    """Yield comparisons that together prove the statement, each with what may be assumed for it.

    Each way for the statement to fail is a list of comparisons. It is ruled out by showing that, given the others, one
    of them is false.
    """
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


def argument_for(statement: sympy.Basic, assumptions: Sequence[sympy.Basic]) -> list[ArguedCase] | None:
    """Return the cases of an argument for a statement that is known to hold, or None if the limits allow none."""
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
