"""A few points that meet some facts. They save the search for an argument from trying to prove what is false."""

import random
from functools import lru_cache

import sympy
from flint import fmpq

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.balls import precision
from minimaxlp.symbolic.logic.cases import Comparisons, Goal
from minimaxlp.symbolic.logic.enclosures import enclosure, sign_of
from minimaxlp.symbolic.logic.evaluation import Evaluator
from minimaxlp.symbolic.logic.signs import SIGNS, Facts

_SIZES = [fmpq(text) for text in ("1/50", "1/7", "1/3", "1/2", "2/3", "9/10", "1", "6/5", "3/2", "2", "3", "7", "20")]
_VALUES = [fmpq(0), *_SIZES, *(-size for size in _SIZES)]
_DRAWS = 400
_ENOUGH = 40


def _value(function: Evaluator, point: list[fmpq]) -> object:
    """Return the function's value at the point, or None where it is undefined."""
    try:
        return function(point)
    except ArithmeticError:
        return None


@lru_cache(maxsize=256)
def _points(facts: Comparisons, symbols: tuple[sympy.Symbol, ...]) -> list[list[fmpq]]:
    """Return some points that meet the facts. Each coordinate is drawn from the values that its own facts allow."""
    choices = []
    for name in symbols:
        own = [fact for fact in facts if fact.free_symbols == {name}]
        bounds = [fmpq(side.p, side.q) for fact in own for side in fact.args if side.is_Rational]
        values = _VALUES + [bound + step for bound in bounds if bound for step in _VALUES[::2]]
        tests = [enclosure(fact, [name]) for fact in own]
        choices.append([value for value in values if all(_value(test, [value]) for test in tests)])
    tests = [enclosure(fact, symbols) for fact in facts]
    draw = random.Random(0)
    found: list[list[fmpq]] = []
    for _ in range(_DRAWS if all(choices) else 0):
        checkpoint()
        point = [draw.choice(values) for values in choices]
        if len(found) < _ENOUGH and point not in found and all(_value(test, point) for test in tests):
            found.append(point)
    return found


def signs_seen(expression: sympy.Expr, facts: Facts) -> set[int]:
    """Return the signs that the expression is seen to take where the facts hold. It may take others too."""
    names = expression.free_symbols.union(*(fact.free_symbols for fact in facts.comparisons))
    symbols = tuple(sorted(names, key=str))
    with precision(96):
        try:
            function = enclosure(expression, symbols)
            values = [_value(function, point) for point in _points(facts.comparisons, symbols)]
        except ArithmeticError:
            return set()
        return {sign for value in values if value is not None and (sign := sign_of(value)) is not None}


def may_hold(goal: Goal, facts: Facts) -> bool:
    """Return False if the goal fails at one of the points."""
    return signs_seen(goal.gap, facts) <= SIGNS[goal.relation]
