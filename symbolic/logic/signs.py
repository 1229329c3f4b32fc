"""What a reader sees at a glance: the sign of an expression, and that two expressions are the same.

The checker of arguments rests on this, so every answer errs on the safe side. A sign is given as the set of those that
are possible. It comes from the expression's form (a square, a sum of positive terms, an exponential) and from one fact
at a time. Two expressions are the same if their difference multiplies out to 0, once roots, logarithms and exponentials
have been taken apart by the laws that the signs allow. Both answers are about the points where all is defined.
"""

from collections.abc import Iterable
from functools import cached_property, lru_cache, reduce
from typing import TypeAlias

import sympy

from minimaxlp.base.work import checkpoint
from minimaxlp.symbolic.logic.cases import SWITCHES, Goal, NoArgumentError, substituted
from minimaxlp.symbolic.logic.enclosures import enclosure, settled, sign_of
from minimaxlp.symbolic.logic.expansion import MAX_TERMS, expanded_terms

Signs: TypeAlias = frozenset[int]

ANY: Signs = frozenset({-1, 0, 1})
SIGNS: dict[str, Signs] = {
    ">": frozenset({1}),
    ">=": frozenset({0, 1}),
    "==": frozenset({0}),
    "!=": frozenset({-1, 1}),
    "<=": frozenset({-1, 0}),
    "<": frozenset({-1}),
}
HYPERBOLIC = (sympy.cosh, sympy.sinh, sympy.tanh)

_LARGEST_FACTORED = 10**12


class TooLargeError(NoArgumentError):
    """An expression is too large to multiply out."""


def checked_size(expression: sympy.Expr) -> sympy.Expr:
    """Return an expression that is about to be multiplied out, unless there is no time or it is too large."""
    checkpoint()
    if expanded_terms(expression) > MAX_TERMS:
        raise TooLargeError
    return expression


def masked(expression: sympy.Expr) -> tuple[sympy.Expr, dict[sympy.Expr, sympy.Expr]]:
    """Return a rational function with a new symbol for each part that is none, and what those symbols stand for."""
    names: dict[sympy.Expr, sympy.Expr] = {}

    def mask(node: sympy.Expr) -> sympy.Expr:
        if node.is_Symbol or node.is_Rational:
            return node
        if node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Integer):
            return node.func(*map(mask, node.args))
        return names.setdefault(node, sympy.Symbol(f"part {len(names)}"))

    return mask(expression), {name: node for node, name in names.items()}


@lru_cache(maxsize=4096)
def multiplied_out(expression: sympy.Expr) -> sympy.Expr:
    """Return the expression as a sum of products. The insides of functions and of roots stay as they are."""
    while True:
        rational, parts = masked(checked_size(expression))
        # A root's square turns into its base when the parts are put back, and that is multiplied out in turn.
        result = sympy.expand(rational).xreplace(parts)
        if not parts or result == expression:
            return result
        expression = result


@lru_cache(maxsize=4096)
def as_product(expression: sympy.Expr) -> sympy.Expr:
    """Return the expression over one denominator, with the factors that all its terms share taken out."""
    rational, parts = masked(expression)
    return sympy.factor_terms(sympy.together(rational)).xreplace(parts)


def constant_signs(constant: sympy.Expr) -> Signs:
    """Return the sign of a constant as its enclosure proves it, or all signs if no precision tells."""
    try:
        value = enclosure(constant, ())
        sign = settled(lambda: sign_of(value(())), lambda sign: sign is not None, 64)
    except ArithmeticError:
        return ANY
    return ANY if sign is None else frozenset({sign})


def _times(first: Signs, second: Signs) -> Signs:
    return frozenset(a * b for a in first for b in second)


def _plus(first: Signs, second: Signs) -> Signs:
    return frozenset(sign for a in first for b in second for sign in (ANY if a * b < 0 else [a or b]))


def by_definition(node: sympy.Expr) -> list[Goal]:
    """Return the inequalities that define an Abs, a Max or a Min, and none for any other node."""
    if isinstance(node, sympy.Abs):
        return [Goal(node, ">=", node.args[0]), Goal(node, ">=", -node.args[0])]
    if isinstance(node, sympy.Max):
        return [Goal(node, ">=", part) for part in node.args]
    return [Goal(part, ">=", node) for part in node.args] if isinstance(node, sympy.Min) else []


class Facts:
    """Comparisons that hold together, and what follows from them at a glance."""

    def __init__(self, comparisons: Iterable[sympy.Rel] = ()) -> None:
        self.comparisons = tuple(dict.fromkeys(comparisons))
        self._found: dict[tuple[sympy.Expr, bool], Signs] = {}

    def given(self, *comparisons: sympy.Rel) -> "Facts":
        return Facts((*self.comparisons, *comparisons)) if comparisons else self

    def with_value(self, switch: sympy.Expr, value: sympy.Expr) -> "Facts":
        return Facts(substituted(fact, switch, value) for fact in self.comparisons)

    @cached_property
    def _gaps(self) -> list[tuple[sympy.Expr, Signs]]:
        """The gap of each fact that is small enough, multiplied out, with the signs that it may have."""
        goals = [Goal.of(fact) for fact in self.comparisons if expanded_terms(fact) <= MAX_TERMS]
        return [(multiplied_out(goal.gap), SIGNS[goal.relation]) for goal in goals]

    def shows(self, expression: sympy.Expr, relation: str) -> bool:
        """Return whether the expression visibly stands in that relation to 0."""
        return self.signs(expression) <= SIGNS[relation]

    def clash(self) -> bool:
        """Return whether some fact is visibly false, given the others."""
        return any(not self.signs(gap) & signs for gap, signs in self._gaps)

    def signs(self, expression: sympy.Expr, is_deep: bool = True) -> Signs:
        """Return the signs that the expression may have.

        Unless ``is_deep``, a fact only counts for an expression that is a multiple of its gap, plus a number.
        """
        if expression.is_Rational:
            return frozenset({int(sympy.sign(expression))})
        if (expression, is_deep) not in self._found:
            checkpoint()
            signs = self._by_form(expression, is_deep)
            if len(signs) > 1 and not expression.free_symbols:
                signs &= constant_signs(expression)
            if len(signs) > 1 and expanded_terms(expression) <= MAX_TERMS:
                signs &= self._by_facts(multiplied_out(expression), is_deep)
                if is_deep and expression.is_Add and len(signs) > 1:
                    for form in (multiplied_out(expression), as_product(expression)):
                        signs &= self._by_form(form, is_deep=not form.is_Add and not form.has(*SWITCHES))
            self._found[expression, is_deep] = signs
        return self._found[expression, is_deep]

    def _by_facts(self, expanded: sympy.Expr, is_deep: bool) -> Signs:
        """Return the signs that remain when the expression is read as a multiple of a fact's gap, plus a rest."""
        signs = ANY
        coefficients = expanded.as_coefficients_dict()
        defining = [(multiplied_out(goal.gap), SIGNS[">="]) for term in coefficients for goal in by_definition(term)]
        for gap, known in self._gaps + defining:
            terms = gap.as_coefficients_dict().items()
            for ratio in {coefficients[term] / own for term, own in terms if term != 1 and term in coefficients}:
                rest = expanded - ratio * gap
                if is_deep or rest.is_Rational:
                    signs &= _plus(_times(self.signs(ratio), known), self.signs(rest, is_deep=False))
        return signs

    def _by_form(self, node: sympy.Expr, is_deep: bool) -> Signs:
        """Return the signs that the outermost operation allows, given those of its arguments."""
        if node.is_Rational:
            return self.signs(node)
        if isinstance(node, sympy.exp | sympy.cosh):
            return SIGNS[">"]
        if isinstance(node, sympy.log):
            return self.signs(node.args[0] - 1, is_deep)
        if isinstance(node, sympy.sinh | sympy.tanh | sympy.sign):
            return self.signs(node.args[0], is_deep)
        if isinstance(node, sympy.Abs):
            return frozenset(map(abs, self.signs(node.args[0], is_deep)))
        if isinstance(node, sympy.Pow):
            signs = self.signs(node.base, is_deep)
            if not (node.exp.is_Integer and node.exp.is_odd):
                signs = frozenset(map(abs, signs))
            if node.exp.is_Rational:
                return signs - {0} if node.exp < 0 else signs
            return signs | {1}
        if not isinstance(node, sympy.Add | sympy.Mul | sympy.Max | sympy.Min):
            return ANY
        parts = [self.signs(part, is_deep) for part in node.args]
        if isinstance(node, sympy.Max | sympy.Min):
            choose = max if isinstance(node, sympy.Max) else min
            return reduce(lambda first, second: frozenset(choose(a, b) for a in first for b in second), parts)
        return reduce(_plus if node.is_Add else _times, parts)

    def same(self, first: sympy.Expr, second: sympy.Expr) -> bool:
        """Return whether the two expressions are equal wherever the facts hold and both are defined."""
        if first.has(sympy.nan, sympy.zoo) or second.has(sympy.nan, sympy.zoo):
            return False
        difference = first - second
        return difference == 0 or _cancels(difference) or _cancels(self._taken_apart(difference))

    def _factors(self, product: sympy.Expr, relation: str) -> tuple[list[tuple[sympy.Expr, sympy.Expr]], sympy.Expr]:
        """Return the product's bases that are in that relation to 0, with their exponents, and what else remains."""
        powers = []
        rest = sympy.S.One
        for factor in sympy.Mul.make_args(as_product(product)):
            base, exponent = (factor, sympy.S.One) if factor.is_Rational else factor.as_base_exp()
            if self.shows(base, relation):
                powers.append((base, exponent))
            elif exponent.is_Integer and self.shows(-base, relation):
                powers.append((-base, exponent))
                rest *= (-1) ** exponent
            else:
                rest *= factor
        return powers, rest

    def _logarithm(self, argument: sympy.Expr, is_outermost: bool = True) -> sympy.Expr:
        """Return the logarithm as a sum over the argument's positive factors, and over the primes of its numbers."""
        powers, rest = self._factors(argument, ">")
        total = sympy.log(multiplied_out(self._taken_apart(rest)))
        for base, exponent in powers:
            if base.is_Rational and max(base.p, base.q) < _LARGEST_FACTORED:
                own = sum(count * sympy.log(prime) for prime, count in sympy.factorrat(base).items())
            elif is_outermost and not as_product(base).is_Add:
                own = self._logarithm(base, is_outermost=False)
            else:
                own = sympy.log(multiplied_out(self._taken_apart(base)))
            total += self._taken_apart(exponent) * own
        return total

    def _taken_apart(self, node: sympy.Expr) -> sympy.Expr:
        """Return the expression with each root, logarithm and exponential split into the smallest such parts."""
        if not node.args or isinstance(node, SWITCHES):
            return node
        if isinstance(node, HYPERBOLIC):
            return self._taken_apart(node.rewrite(sympy.exp, deep=False))
        if isinstance(node, sympy.log):
            return self._logarithm(node.args[0])
        if isinstance(node, sympy.exp):
            return _exponential(self._taken_apart(node.args[0]))
        if node.is_Pow and not node.exp.is_Rational and self.shows(node.base, ">"):
            return _exponential(self._taken_apart(node.exp) * self._logarithm(node.base))
        if node.is_Pow and node.exp.is_Rational and not node.exp.is_Integer:
            powers, rest = self._factors(node.base, ">=")
            roots = [
                multiplied_out(self._taken_apart(base)) ** (exponent * node.exp)
                for base, exponent in (*powers, (rest, 1))
            ]
            return sympy.Mul(*roots)
        return node.func(*map(self._taken_apart, node.args))


def _exponential(argument: sympy.Expr) -> sympy.Expr:
    """Return ``exp`` of a sum as the product of the exponentials of its terms."""
    return sympy.Mul(*map(sympy.exp, sympy.Add.make_args(multiplied_out(argument))))


def _cancels(expression: sympy.Expr) -> bool:
    """Return whether the expression's numerator multiplies out to 0."""
    rational, parts = masked(expression)
    return multiplied_out(sympy.together(rational).as_numer_denom()[0].xreplace(parts)) == 0
