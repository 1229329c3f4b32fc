"""What z3 is told about ``exp``, ``log`` and powers with a symbol in the exponent, which to it are unknown numbers.

Every fact is true of the functions. A logarithm is the same relation read backward, so both are pairs ``(t, exp(t))``.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import combinations, combinations_with_replacement, permutations
from typing import Any, NamedTuple

import sympy

from minimaxlp.lp.algebra.balls import dyadic, precision
from minimaxlp.symbolic.logic.enclosures import enclosure
from minimaxlp.symbolic.logic.parser import related

_MOST_PAIRS = 12


class Fact(NamedTuple):
    """An instance of the ``law``. It is assumed wherever it is defined."""

    law: str
    statement: Any


def exponential(argument: Any) -> Any:
    """The one spelling by which z3 knows it."""
    return sympy.exp(argument, evaluate=False)


def _pairs(nodes: Iterable[Any]) -> list[tuple[Any, Any]]:
    pairs = set()
    for node in (part for whole in nodes for part in sympy.preorder_traversal(whole)):
        if isinstance(node, sympy.log):
            pairs.add((node, node.args[0]))
        elif node is sympy.E:
            pairs.add((sympy.S.One, exponential(1)))
        elif isinstance(node, sympy.exp | sympy.cosh | sympy.sinh | sympy.tanh):
            pairs.add((node.args[0], exponential(node.args[0])))
    return sorted(pairs, key=str)


def _all(*conditions: Any) -> Any:
    return sympy.And(*conditions, evaluate=False)


def _same_order(first: tuple[Any, Any], second: tuple[Any, Any]) -> Any:
    ways = (_all(*(related(a, relation, b) for a, b in zip(first, second))) for relation in ("<", "==", ">"))
    return sympy.Or(*ways, evaluate=False)


def _plus(*terms: Any) -> Any:
    return sympy.Add(*terms, evaluate=False)


def _times(*factors: Any) -> Any:
    return sympy.Mul(*factors, evaluate=False)


def _enclosed(node: Any) -> Iterator[Fact]:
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


def _is_zero(expression: Any) -> bool:
    return sympy.cancel(expression.doit()) == 0


def _basic(pairs: list[tuple[Any, Any]]) -> Iterator[Fact]:
    for t, value in pairs:
        if isinstance(value, sympy.exp) and value.args[0] == t:
            yield Fact("exp is positive", related(value, ">", 0))
        yield Fact("exp rises strictly, and is 1 at 0", _same_order((t, value), (0, 1)))
        if not t.free_symbols:
            yield from _enclosed(t if isinstance(t, sympy.log) and t.args[0] == value else value)
    for first, second in combinations(pairs[:_MOST_PAIRS], 2):
        yield Fact("exp rises strictly, and is 1 at 0", _same_order(first, second))
    for (t, a), (u, b) in combinations_with_replacement(pairs[:_MOST_PAIRS], 2):
        for v, c in [(sympy.S.Zero, sympy.S.One), *pairs[:_MOST_PAIRS]]:
            has_log = any(isinstance(part, sympy.log) for part in (t, u, v))
            if _is_zero(t + u - v) or (has_log and (v == 0 or _is_zero(a * b - c))):
                yield Fact("exp turns sums into products", _same_order((_plus(t, u), _times(a, b)), (v, c)))


def _tangents(pairs: list[tuple[Any, Any]]) -> Iterator[Fact]:
    for (t, a), (u, b) in permutations([(sympy.S.Zero, sympy.S.One), *pairs[:_MOST_PAIRS]], 2):
        above = related(b, ">", _times(a, _plus(1, u, _times(-1, t))))
        yield Fact("exp lies above its tangents", sympy.Or(related(t, "==", u), above, evaluate=False))


def _of_powers(powers: tuple[Any, ...]) -> Iterator[Fact]:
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
def _stages(pairs: tuple[tuple[Any, Any], ...], powers: tuple[Any, ...]) -> list[tuple[Fact, ...]]:
    basic = (*_basic(list(pairs)), *_of_powers(powers))
    return [basic, (*basic, *_tangents(list(pairs)))] if pairs else [basic]


def stages_of_facts(nodes: Iterable[Any]) -> list[tuple[Fact, ...]]:
    """Ever more facts about the exponentials, logarithms and powers in these expressions. Fewer are quicker."""
    nodes = list(nodes)
    powers = {power for node in nodes for power in node.atoms(sympy.Pow) if not power.exp.is_Rational}
    return _stages(tuple(_pairs(nodes)), tuple(sorted(powers, key=str)))
