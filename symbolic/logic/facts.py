"""What z3 is told about ``exp``, ``log``, pi and powers with a symbol in the exponent: to it they are unknown numbers.

Every fact is true of the functions, so whatever follows from the facts is true. A logarithm is the exponential read
backward, so both give pairs ``(t, exp(t))``: ``log(x)`` gives ``(log(x), x)``. The facts relate the pairs that occur.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import combinations, combinations_with_replacement, permutations
from typing import NamedTuple, TypeAlias

import sympy

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.balls import dyadic, precision
from minimaxlp.symbolic.logic.enclosures import enclosure
from minimaxlp.symbolic.logic.expansion import MAX_TERMS, expanded_terms
from minimaxlp.symbolic.logic.parser import related

_MOST_PAIRS = 12  # Only this many are related to each other, as the facts grow with the cube of their number.

_Pair: TypeAlias = tuple[sympy.Expr, sympy.Expr]
_ORIGIN = (sympy.S.Zero, sympy.S.One)  # The pair of exp(0) = 1 is always known.


class Fact(NamedTuple):
    """A ``statement`` that is an instance of the ``law``. It is assumed wherever it is defined."""

    law: str
    statement: sympy.Basic


def exponential(argument: sympy.Expr | int) -> sympy.Expr:
    """Return ``exp`` of the argument, unevaluated, which is the one spelling by which z3 knows it."""
    return sympy.exp(argument, evaluate=False)


def _pairs(nodes: Iterable[sympy.Basic]) -> list[_Pair]:
    """Return the pairs ``(t, exp(t))`` that occur. A hyperbolic function counts as the ``exp`` of its argument."""
    pairs = set()
    for node in (part for whole in nodes for part in sympy.preorder_traversal(whole)):
        if isinstance(node, sympy.log):
            pairs.add((node, node.args[0]))
        elif node is sympy.E:
            pairs.add((sympy.S.One, exponential(1)))
        elif isinstance(node, sympy.exp | sympy.cosh | sympy.sinh | sympy.tanh):
            pairs.add((node.args[0], exponential(node.args[0])))
    return sorted(pairs, key=str)


def _all(*conditions: sympy.Basic) -> sympy.Basic:
    return sympy.And(*conditions, evaluate=False)


def _same_order(first: _Pair, second: _Pair) -> sympy.Basic:
    """Return the condition that the pairs' first parts compare as their second parts do."""
    ways = (_all(*(related(a, relation, b) for a, b in zip(first, second))) for relation in ("<", "==", ">"))
    return sympy.Or(*ways, evaluate=False)


def _plus(*terms: sympy.Expr | int) -> sympy.Expr:
    return sympy.Add(*terms, evaluate=False)


def _times(*factors: sympy.Expr | int) -> sympy.Expr:
    return sympy.Mul(*factors, evaluate=False)


def _enclosed(node: sympy.Expr) -> Iterator[Fact]:
    """Yield proven rational bounds on a constant, unless it is undefined, rational or of an extreme size."""
    with precision(64):
        try:
            ball = enclosure(node, ())(())
        except ArithmeticError:
            return
        if hasattr(ball, "rad") and ball.is_finite() and 2**-1000 < abs(ball) < 2**1000:
            low, high = (sympy.Rational(int(end.p), int(end.q)) for end in map(dyadic, (ball.lower(), ball.upper())))
            yield Fact(
                "a constant lies in its proven enclosure", _all(related(low, "<=", node), related(node, "<=", high))
            )


def _is_zero(expression: sympy.Expr) -> bool:
    """Return whether the expression cancels to 0. One that is too large to try does not, which only loses a fact."""
    checkpoint()
    return expanded_terms(expression) <= MAX_TERMS and sympy.cancel(expression.doit()) == 0


def _basic(pairs: Sequence[_Pair]) -> Iterator[Fact]:
    """Yield the facts that ``exp`` is positive, rises, and turns sums into products, and bounds on its constants."""
    for t, value in pairs:
        if isinstance(value, sympy.exp) and value.args[0] == t:
            yield Fact("exp is positive", related(value, ">", 0))
        yield Fact("exp rises strictly, and is 1 at 0", _same_order((t, value), _ORIGIN))
        if not t.free_symbols:
            is_logarithm = isinstance(t, sympy.log) and t.args[0] == value
            yield from _enclosed(t if is_logarithm else value)
    some = pairs[:_MOST_PAIRS]
    for first, second in combinations(some, 2):
        yield Fact("exp rises strictly, and is 1 at 0", _same_order(first, second))
    for (t, exp_t), (u, exp_u) in combinations_with_replacement(some, 2):
        for v, exp_v in [_ORIGIN, *some]:
            # The fact is true of any three pairs, but it is only worth stating where the sum or the product matches.
            has_log = any(isinstance(part, sympy.log) for part in (t, u, v))
            if _is_zero(t + u - v) or (has_log and (v == 0 or _is_zero(exp_t * exp_u - exp_v))):
                combined = _plus(t, u), _times(exp_t, exp_u)
                yield Fact("exp turns sums into products", _same_order(combined, (v, exp_v)))


def _tangents(pairs: Sequence[_Pair]) -> Iterator[Fact]:
    """Yield the facts that ``exp`` is strictly convex: at each pair it lies above its tangent at each other pair."""
    for (t, exp_t), (u, exp_u) in permutations([_ORIGIN, *pairs[:_MOST_PAIRS]], 2):
        above = related(exp_u, ">", _times(exp_t, _plus(1, u, _times(-1, t))))
        yield Fact("exp lies above its tangents", sympy.Or(related(t, "==", u), above, evaluate=False))


def _of_powers(powers: Sequence[sympy.Pow]) -> Iterator[Fact]:
    """Yield the facts about powers whose exponents are no fractions, alone and two at a time."""
    for power in powers:
        base, exponent = power.args
        signs = (_all(related(base, relation, 0), related(power, relation, 0)) for relation in (">", "=="))
        yield Fact("a power is positive, unless its base is 0", sympy.Or(*signs, evaluate=False))
        if base.is_Pow and _is_zero(base.exp * exponent - 1):
            is_negative = related(base.base, "<", 0)
            yield Fact(
                "powers with inverse exponents undo each other",
                sympy.Or(is_negative, related(power, "==", base.base), evaluate=False),
            )
    for first, second in permutations(powers[:_MOST_PAIRS], 2):
        if _is_zero(first.exp - second.exp) and str(first) < str(second):
            rises = _same_order((first.base, first), (second.base, second))
            yield Fact(
                "a power with a positive exponent rises with its base",
                sympy.Or(related(first.exp, "<=", 0), rises, evaluate=False),
            )
        elif _is_zero(first.exp - second.exp - 1) and first.base == second.base:
            yield Fact(
                "one more in the exponent multiplies by the base", related(first, "==", _times(second, second.base))
            )


@lru_cache(maxsize=1024)
def _stages(pairs: tuple[_Pair, ...], powers: tuple[sympy.Pow, ...], has_pi: bool) -> list[tuple[Fact, ...]]:
    basic = (*_basic(pairs), *_of_powers(powers))
    if has_pi:
        basic += tuple(_enclosed(sympy.pi))
    return [basic, (*basic, *_tangents(pairs))] if pairs else [basic]


def stages_of_facts(nodes: Iterable[sympy.Basic]) -> list[tuple[Fact, ...]]:
    """Return growing sets of facts about these expressions, to be tried in turn, since fewer facts are quicker.

    The first set is empty if the expressions are algebraic.
    """
    nodes = list(nodes)
    atoms = {atom for node in nodes for atom in node.atoms(sympy.Pow, type(sympy.pi))}
    powers = [atom for atom in atoms if atom.is_Pow and not atom.exp.is_Rational]
    return _stages(tuple(_pairs(nodes)), tuple(sorted(powers, key=str)), sympy.pi in atoms)
