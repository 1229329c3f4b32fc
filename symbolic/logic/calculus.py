"""Proposals for the steps that go beyond an identity: where to differentiate, and how to arrange two sides.

Nothing here has to be right, since each step that comes of it is checked. It has to be what an author would try.
"""

import math
from collections.abc import Iterator

import sympy

from minimaxlp.symbolic.logic.cases import Goal
from minimaxlp.symbolic.logic.enclosures import accurately, enclosure, rounded
from minimaxlp.symbolic.logic.identities import factors_of, in_factors
from minimaxlp.symbolic.logic.signs import HYPERBOLIC, Facts, constant_signs, masked, multiplied_out
from minimaxlp.symbolic.logic.steps import LAWS, Enclosure, Law, T

_MOST_DIGITS = 2000


def is_root(node: sympy.Basic) -> bool:
    return isinstance(node, sympy.Pow) and node.exp.is_Rational and not node.exp.is_Integer


def is_exponential(node: sympy.Basic) -> bool:
    return node is sympy.E or isinstance(node, sympy.exp) or (isinstance(node, sympy.Pow) and not node.exp.is_Rational)


def is_transcendental(expression: sympy.Basic) -> bool:
    """Return whether the expression holds a function or a constant that is beyond real algebra."""
    return expression.has(sympy.log, sympy.pi, *HYPERBOLIC) or any(
        map(is_exponential, sympy.preorder_traversal(expression))
    )


def roots_in(expression: sympy.Expr) -> list[sympy.Expr]:
    """Return the outermost roots."""
    return [part for part in masked(expression)[1].values() if is_root(part)]


def enclosed(goal: Goal) -> Enclosure | None:
    """Return the step that separates two constants by decimals with as few digits as will do, or None."""
    if constant_signs(goal.gap) != {1}:
        return None
    for digits in (*range(2, 20), 30, 50, 100, 300, _MOST_DIGITS):
        low, high = (_decimal(side, digits, upward) for side, upward in ((goal.larger, False), (goal.smaller, True)))
        if low >= high:
            return Enclosure(goal, low, high)
    return None


def _decimal(constant: sympy.Expr, digits: int, upward: bool) -> sympy.Rational:
    """Return a decimal with that many digits after the point, above or below the constant. A fraction stays."""
    if constant.is_Rational:
        return constant
    bits = 4 * digits + 128
    bound = rounded(accurately(lambda: enclosure(constant, ())(()), bits), bits, upward) * 10**digits
    return sympy.Rational(int(bound.ceil() if upward else bound.floor()), 10**digits)


def by_sign(gap: sympy.Expr, relation: str) -> Goal:
    """Return the comparison of a sum's terms that are added with those that are subtracted."""
    terms = sympy.Add.make_args(gap)
    subtracted = sympy.Add(*(term for term in terms if term.as_coeff_Mul()[0] < 0))
    return Goal(gap - subtracted, relation, -subtracted)


def _is_apart(side: sympy.Expr) -> bool:
    """Return whether all the side's terms have roots, or none has. Otherwise its power would have roots again."""
    return len({bool(roots_in(term)) for term in sympy.Add.make_args(multiplied_out(side))}) == 1


def sides_to_raise(goal: Goal) -> Iterator[tuple[Goal, sympy.Expr, int]]:
    """Yield arrangements of a goal with roots: two sides, the scale that the gap loses, and the power to take."""
    roots = roots_in(goal.gap)
    power = math.lcm(*(root.exp.q for root in roots))
    if goal.smaller != 0 and _is_apart(goal.larger) and _is_apart(goal.smaller):
        yield goal, sympy.S.One, power
    gap = multiplied_out(goal.gap)
    with_roots = [term for term in sympy.Add.make_args(gap) if roots_in(term)]
    for term in with_roots:
        coefficient = term.as_coeff_Mul()[0]
        alone = term / coefficient
        rest = (gap - term) / abs(coefficient)
        sides = Goal(alone, goal.relation, -rest) if coefficient > 0 else Goal(rest, goal.relation, alone)
        yield sides, abs(coefficient), math.lcm(*(root.exp.q for root in roots_in(term)))
    if len(with_roots) > 1:
        yield by_sign(gap, goal.relation), sympy.S.One, power
    if all(root.exp < 0 for root in roots) and (cleared := gap.as_numer_denom())[1] != 1:
        yield by_sign(multiplied_out(cleared[0]), goal.relation), 1 / cleared[1], power


def logarithm(product: sympy.Expr, facts: Facts) -> sympy.Expr:
    """Return the logarithm of a positive product as a sum over its factors, if each has a positive base."""
    powers = [(factor, 1) if factor.is_Rational else factor.as_base_exp() for factor in sympy.Mul.make_args(product)]
    if not all(facts.shows(base, ">") for base, _ in powers):
        return sympy.log(product)
    return sympy.Add(*(exponent * sympy.log(base) for base, exponent in powers))


def sides_of_logarithms(goal: Goal) -> tuple[Goal, sympy.Expr] | None:
    """Return the goal with whole multiples of its logarithms, and the scale that its gap loses by that.

    The result is None if it has no logarithm, or one with a factor that is no number.
    """
    terms = [term.as_coeff_Mul() for term in sympy.Add.make_args(multiplied_out(goal.gap)) if term.has(sympy.log)]
    if not terms or not all(isinstance(part, sympy.log) for _, part in terms):
        return None
    scale = sympy.gcd_list([abs(weight) for weight, _ in terms])
    return by_sign(multiplied_out(goal.gap / scale), goal.relation), scale


def ends_to_try(variable: sympy.Symbol, facts: Facts) -> list[tuple[sympy.Expr, sympy.Expr]]:
    """Return the pairs of a lower and an upper bound that the facts give the variable."""
    bounds = [_zero_of(Goal.of(fact).gap, variable) for fact in facts.comparisons]
    real = [bound for bound in bounds if bound is not None and not bound.has(sympy.I, sympy.zoo, sympy.nan)]
    lows = [bound for bound in real if facts.shows(variable - bound, ">=")]
    return [(low, high) for low in lows for high in real if facts.shows(high - variable, ">=")]


def exponential(total: sympy.Expr) -> sympy.Expr:
    return sympy.Mul(*map(sympy.exp, sympy.Add.make_args(total)))


def laws_for(goal: Goal, facts: Facts) -> list[Law]:
    """Return the instances of the laws that speak of the gap's functions."""
    found = []
    for part in masked(goal.gap)[1].values():
        for name, (law, touching) in LAWS.items():
            if isinstance(part, sympy.Function) and law.gap.has(part.func(T)):
                larger, smaller = (side.xreplace({T: part.args[0]}) for side in (law.larger, law.smaller))
                is_strict = goal.is_strict and facts.shows(part.args[0] - touching, "!=")
                found.append(Law(Goal(larger, ">" if is_strict else ">=", smaller), name, part.args[0]))
    return found


def tidy_derivative(function: sympy.Expr, variable: sympy.Symbol, facts: Facts) -> sympy.Expr:
    """Return the derivative in the shortest of a few forms."""
    raw = sympy.diff(function, variable)
    for node in raw.atoms(sympy.sinh):
        with_tanh = raw.xreplace({node: sympy.tanh(*node.args) * sympy.cosh(*node.args)})
        raw = min(raw, with_tanh, key=sympy.count_ops)
    joined = sympy.Add(*(sympy.powsimp(term, combine="exp") for term in sympy.Add.make_args(raw)))
    return min(joined, multiplied_out(joined), in_factors(joined, facts), key=sympy.count_ops)


def _zero_of(expression: sympy.Expr, variable: sympy.Symbol) -> sympy.Expr | None:
    """Return where the expression is 0, if it is linear in the variable or in one function of it, and else None."""
    rest, varying = multiplied_out(expression).as_independent(variable, as_Add=True)
    split = [term.as_independent(variable, as_Add=False) for term in sympy.Add.make_args(varying)]
    if varying == 0 or len({part for _, part in split}) != 1:
        return None
    part = split[0][1]
    value = -rest / sympy.Add(*(slope for slope, _ in split))
    if part == variable:
        return value
    if isinstance(part, sympy.log):
        return _zero_of(part.args[0] - sympy.exp(value), variable)
    if value == 0 or not isinstance(part, sympy.exp | sympy.Pow):
        return None
    base, exponent = part.as_base_exp()
    if not base.has(variable):
        return _zero_of(exponent - sympy.log(value) / sympy.log(base), variable)
    return None if exponent.has(variable) else _zero_of(base - value ** (1 / exponent), variable)


def points_to_try(gap: sympy.Expr, variable: sympy.Symbol, facts: Facts) -> list[sympy.Expr]:
    """Return the values of the variable at which the gap may be least: its bounds, and where parts of it are simple."""
    simple = [Goal.of(fact).gap for fact in facts.comparisons]
    simple += [node.args[0] - 1 for node in sympy.ordered(gap.atoms(sympy.log))]
    simple += [variable, variable - 1, *(variable - other for other in sympy.ordered(gap.free_symbols))]
    slope = tidy_derivative(gap, variable, facts)
    simple += [slope, *(base for base, power in factors_of(slope)[1] if power > 0)]
    points = (_zero_of(expression, variable) for expression in simple)
    real = [point for point in points if point is not None and not point.has(sympy.I, sympy.zoo, sympy.nan)]
    return list(dict.fromkeys(real))
