"""The search for one identity: a gap as a sum of terms that the facts make non-negative.

``squares`` does that for polynomials. So each root, exponential, logarithm and switch becomes a further variable, with
what is known of it as a fact, and denominators are cleared. The terms are then put back into the reader's notation.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import sympy
from sympy.polys.rings import PolyElement

from minimaxlp.base.work import checkpoint
from minimaxlp.symbolic.logic.cases import Goal
from minimaxlp.symbolic.logic.expansion import MAX_TERMS, expanded_terms
from minimaxlp.symbolic.logic.parser import rational
from minimaxlp.symbolic.logic.signs import Facts, by_definition, checked_size, masked, multiplied_out
from minimaxlp.symbolic.logic.squares import Known, Product, factored, sum_of_products

Terms = tuple[sympy.Expr, ...]


def product(*factors: sympy.Expr) -> sympy.Expr:
    """Return the product, without multiplying a number into a sum."""
    weight = sympy.Mul(*(factor.as_coeff_Mul()[0] for factor in factors))
    rest = sympy.Mul(*(factor.as_coeff_Mul()[1] for factor in factors))
    return sympy.Mul(weight, rest, evaluate=False) if rest.is_Add and abs(weight) not in (0, 1) else weight * rest


def factors_of(expression: sympy.Expr) -> tuple[sympy.Rational, list[tuple[sympy.Expr, int]]]:
    """Return a number and irreducible factors with their powers, whose product is the expression.

    A divisor has a negative power. Roots and functions count as variables.
    """
    quotient, parts = masked(checked_size(expression))
    scale = sympy.S.One
    powers: dict[sympy.Expr, int] = defaultdict(int)
    for polynomial, direction in zip(sympy.together(quotient).as_numer_denom(), (1, -1)):
        polynomial = sympy.expand(polynomial)
        own = polynomial
        factors: list[tuple[PolyElement, int]] = []
        if not polynomial.is_Rational:
            own, factors = factored(sympy.sring(polynomial, domain=sympy.QQ)[1])
        scale *= own**direction
        for factor, power in factors:
            powers[factor.as_expr().xreplace(parts)] += direction * power
    return scale, [(base, power) for base, power in powers.items() if power]


def in_factors(expression: sympy.Expr, facts: Facts) -> sympy.Expr:
    """Return the expression as a product of its factors, each turned so that it is not visibly negative."""
    scale, powers = factors_of(expression)
    turned = []
    for base, power in powers:
        if facts.shows(base, "<="):
            base = -base
            scale *= (-1) ** abs(power)
        turned.append(base**power)
    return product(scale, *turned)


def _forms(goal: Goal, facts: Facts) -> Iterator[Terms]:
    """Yield the ways to write the gap that need no search, and that a reader would try first."""
    written = sympy.Add.make_args(goal.gap)
    if expanded_terms(goal.gap) > MAX_TERMS:
        yield written
    if any(Goal.of(fact).gap == goal.gap for fact in facts.comparisons):
        yield (goal.gap,)
    expanded = sympy.Add.make_args(multiplied_out(goal.gap))
    forms = [written, expanded]
    # A sum that does not factor would be its own only term, which explains nothing.
    if not (factorised := in_factors(goal.gap, facts)).as_coeff_Mul()[1].is_Add:
        forms.append((factorised,))
    yield from sorted(forms, key=lambda terms: (len(terms) > 1, sympy.count_ops(terms)))
    # The arithmetic and the geometric mean of two terms differ by a square.
    positive = [term for term in expanded if facts.shows(term, ">=")]
    has_root = any(power.exp.is_Rational and power.exp.q == 2 for power in goal.gap.atoms(sympy.Pow))
    if len(expanded) == 3 and len(positive) == 2 and has_root:
        weights = {term.as_coeff_Mul()[0] for term in positive}
        shared = weights.pop() if len(weights) == 1 else sympy.S.One
        # sympy would pull the numbers out of these roots.
        first, second = (sympy.Pow(term / shared, sympy.S.Half, evaluate=term.is_number) for term in positive)
        if facts.same(square := shared * (first - second) ** 2, goal.gap):
            yield (square,)


def visible_terms(goal: Goal, facts: Facts) -> Terms | None:
    """Return terms of the right signs that come from merely multiplying out or factoring the gap, or None."""
    if not goal.is_strict and expanded_terms(goal.gap) <= MAX_TERMS and facts.same(goal.larger, goal.smaller):
        return ()
    each = "==" if goal.relation == "==" else ">="
    for terms in _forms(goal, facts):
        is_strong_enough = not goal.is_strict or any(facts.shows(term, ">") for term in terms)
        if is_strong_enough and all(facts.shows(term, each) for term in terms):
            return terms
    return None


def _powers_in(node: sympy.Expr, facts: Facts) -> list[tuple[sympy.Expr, sympy.Expr, sympy.Rational]]:
    """Return a root or an exponential as a product of powers ``base**(unit*count)``, and any other part as one.

    A root of a product is taken apart if no factor is negative, so that ``sqrt(a*b)`` shares a variable with ``a``.
    """
    if not isinstance(node, sympy.exp | sympy.Pow):
        return [(node, sympy.S.One, sympy.S.One)]
    base, exponent = node.as_base_exp()
    if exponent.is_Rational:
        powers = [factor.as_base_exp() for factor in sympy.Mul.make_args(base)]
        if all(own.is_Symbol and power.is_Rational and facts.shows(own, ">=") for own, power in powers):
            return [(own, sympy.S.One, power * exponent) for own, power in powers]
    elif not facts.shows(base, ">"):
        return [(node, sympy.S.One, sympy.S.One)]
    return [(base, unit, count) for unit, count in multiplied_out(exponent).as_coefficients_dict().items()]


def _known_of(node: sympy.Expr, facts: Facts) -> Iterator[Goal]:
    """Yield what is known of a part that is no polynomial, without any calculus."""
    yield from by_definition(node)
    for signed in (node, -node):
        if facts.shows(signed, ">="):
            yield Goal(signed, ">" if facts.shows(signed, ">") else ">=")


class Identity:
    """The search for the terms of one goal."""

    def __init__(self, goal: Goal, facts: Facts) -> None:
        self._goal = goal
        self._facts = facts
        goals = [Goal.of(fact) for fact in _relevant(goal, facts.comparisons)]
        self._to_variables: dict[sympy.Expr, sympy.Expr] = {}
        self._from_variables: dict[sympy.Expr, sympy.Expr] = {}
        relations = self._name_parts([checked_size(own.gap) for own in (goal, *goals)])
        used = {name for own in (goal, *goals) for name in self._in_variables(own.gap).free_symbols}
        used.update(*(self._in_variables(part).free_symbols for part in self._switch_parts()))
        used.update(*(relation.free_symbols for relation in relations), self._from_variables)
        self._ring = sympy.ring(sorted(used, key=str) or [sympy.Dummy()], sympy.QQ)[0]

        # These two lists run in step: a known polynomial, and the form in which the reader sees it.
        self._known: list[Known] = []
        self._shown: list[sympy.Expr] = []
        self._zeros: list[tuple[PolyElement, sympy.Expr]] = []
        for known in (*goals, *(own for part in self._from_variables.values() for own in _known_of(part, facts))):
            self._learn(known)
        for relation in relations:
            if polynomial := self._polynomial(sympy.together(relation).as_numer_denom()[0]):
                self._learn_zero(polynomial, sympy.S.Zero)

    def _name_parts(self, gaps: Sequence[sympy.Expr]) -> list[sympy.Expr]:
        """Give the parts that are no polynomials their variables, and return the expressions in these that are 0.

        The powers of one base share a variable: ``exp(x)`` is the square of ``exp(x/2)``, and ``a`` of ``sqrt(a)``.
        """
        parts = {part: _powers_in(part, self._facts) for gap in gaps for part in masked(gap)[1].values()}
        degrees: dict[tuple[sympy.Expr, sympy.Expr], int] = defaultdict(lambda: 1)
        for base, unit, count in (power for powers in parts.values() for power in powers):
            degrees[base, unit] = math.lcm(degrees[base, unit], count.q)
        names = {}
        for (base, unit), degree in degrees.items():
            if unit == 1 and degree == 1 and not masked(base)[1]:
                names[base, unit] = base
                continue
            name = names[base, unit] = sympy.Symbol(f"variable {len(names)}")
            self._from_variables[name] = base ** (unit / degree)
            if unit == 1 and base.is_Symbol:
                self._to_variables[base] = name**degree
        of_symbols = dict(self._to_variables)
        for part, powers in parts.items():
            own = (names[base, unit] ** (count * degrees[base, unit]) for base, unit, count in powers)
            self._to_variables[part] = sympy.Mul(*own).xreplace(of_symbols)
        relations = []
        for (base, unit), degree in degrees.items():
            if unit == 1 and degree > 1 and not base.is_Symbol:
                relations.append(names[base, unit] ** degree - self._in_variables(base))
            elif unit == 1 and isinstance(base, sympy.Abs):
                relations.append(names[base, unit] ** 2 - self._in_variables(base.args[0]) ** 2)
        return relations

    def _switch_parts(self) -> list[sympy.Expr]:
        """Return the arguments of the Abs, Max and Min that have variables, since what defines those speaks of them."""
        return [part for node in self._from_variables.values() if by_definition(node) for part in node.args]

    def _in_variables(self, expression: sympy.Expr) -> sympy.Expr:
        quotient, parts = masked(expression)
        known = {name: self._to_variables.get(part, part) for name, part in parts.items()}
        return quotient.xreplace(self._to_variables | known)

    def _for_reader(self, polynomial: PolyElement) -> sympy.Expr:
        return polynomial.as_expr().xreplace(self._from_variables)

    def _polynomial(self, expression: sympy.Expr) -> PolyElement | None:
        """Return an expression in the variables as a polynomial, or None if it is not one."""
        try:
            return self._ring.from_expr(sympy.expand(checked_size(expression)))
        except ValueError:
            return None

    def _cleared(self, gap: sympy.Expr) -> tuple[PolyElement, list[sympy.Expr]] | None:
        """Return a polynomial and some divisors that are visibly not negative, whose quotient is the gap."""
        numerator, denominator = map(self._polynomial, sympy.together(self._in_variables(gap)).as_numer_denom())
        if numerator is None or not denominator:
            return None
        scale, bases = factored(denominator)
        numerator = numerator.quo_ground(sympy.QQ(scale.p, scale.q))
        divisors = []
        for base, power in bases:
            while power and not numerator % base:
                numerator //= base
                power -= 1
            shown = self._for_reader(base)
            if self._facts.shows(shown, "<="):
                shown = -shown
                numerator *= (-1) ** power
            elif power % 2 and not self._facts.shows(shown, ">="):
                # The factor's sign is unknown, so the fraction is extended by it, which makes it a square.
                numerator *= base
                power += 1
            divisors.append(shown**power)
        return numerator, divisors

    def _learn(self, fact: Goal) -> None:
        """Note a fact as a polynomial that is not negative, provided that it can be written as one."""
        if (cleared := self._cleared(fact.gap)) is None or not cleared[0]:
            return
        polynomial, divisors = cleared
        shown = product(fact.gap, *divisors)
        if fact.relation == "==":
            self._learn_zero(polynomial, shown)
        elif not polynomial.is_ground and Known(polynomial, fact.is_strict) not in self._known:
            self._known.append(Known(polynomial, fact.is_strict))
            self._shown.append(shown)

    def _learn_zero(self, polynomial: PolyElement, shown: sympy.Expr) -> None:
        self._zeros.append((polynomial, shown))
        self._known += [Known(polynomial, False), Known(-polynomial, False)]
        self._shown += [shown, -shown]

    def _term(self, found: Product, divisors: Sequence[sympy.Expr]) -> sympy.Expr:
        """Return a term as the reader sees it, with whole coefficients in each square and nothing multiplied out."""
        scale, bases = factored(found.root)
        squares = [self._for_reader(base) ** (2 * power) for base, power in bases]
        known = [self._shown[place] for place in found.factors]
        weight = rational(found.weight) * scale**2
        return product(weight, *squares, *known, *(1 / divisor for divisor in divisors))

    def _reduced(self, polynomial: PolyElement, divisors: Sequence[sympy.Expr]) -> tuple[PolyElement, Terms]:
        """Return what remains after dividing by the polynomials that are 0, and their multiples as terms."""
        if not self._zeros or not polynomial:
            return polynomial, ()
        quotients, remainder = polynomial.div([zero for zero, _ in self._zeros])
        multiples = (
            product(self._for_reader(quotient), shown, *(1 / divisor for divisor in divisors))
            for quotient, (_, shown) in zip(quotients, self._zeros)
        )
        return remainder, tuple(term for term in multiples if term != 0)

    def multiples_of_zero(self) -> Terms | None:
        """Return terms that add up to the gap and are 0 by the equations among the facts, or None."""
        if (cleared := self._cleared(self._goal.gap)) is None:
            return None
        remainder, terms = self._reduced(*cleared)
        return None if remainder else terms

    def terms(self, is_quick: bool) -> Terms | None:
        """Return terms that add up to the gap and are not negative, or None. For a strict goal, one is positive.

        Any multiple of what is known to be 0 may be a term, so the remainder after dividing by those is tried first.
        """
        if (cleared := self._cleared(self._goal.gap)) is None:
            return None
        polynomial, divisors = cleared
        for target, zeros in dict.fromkeys([self._reduced(polynomial, divisors), (polynomial, ())]):
            checkpoint()
            if (products := sum_of_products(target, self._known, self._goal.is_strict, is_quick)) is not None:
                terms = [*(self._term(found, divisors) for found in products), *zeros]
                return tuple(term for term in terms if term != 0)
        return None


def _relevant(goal: Goal, facts: Sequence[sympy.Rel]) -> list[sympy.Rel]:
    """Return the facts that share a symbol with the gap, or with another such fact. For a contradiction all count."""
    facts = [fact for fact in facts if fact.rel_op != "!="]
    names = set(goal.gap.free_symbols)
    if not names:
        return facts
    for _ in facts:
        names.update(*(fact.free_symbols for fact in facts if fact.free_symbols & names))
    return [fact for fact in facts if fact.free_symbols & names]
