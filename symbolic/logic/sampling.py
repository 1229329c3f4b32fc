"""Points at which a statement that z3 cannot decide provably fails. Samples can refute, and never prove."""

import random
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, product
from typing import TypeAlias

import sympy
from flint import fmpq

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.balls import precision
from minimaxlp.symbolic.logic.enclosures import enclosure
from minimaxlp.symbolic.logic.evaluation import Evaluator

# At a point, a statement is true, is false, or is undefined and raises this error.
Outcome: TypeAlias = bool | type[ArithmeticError]

_PLAIN = [fmpq(text) for text in ("1", "0", "2", "-1", "3", "-2", "1/2", "-1/2", "5", "-5")]
_SAMPLES = 3000


def _points(count: int) -> Iterator[Sequence[fmpq]]:
    """Yield points with that many coordinates: grids of the plainest numbers, and then random ones of many sizes."""
    grids = (product(_PLAIN[:size], repeat=count) for size in (2, 4, 6, len(_PLAIN)))
    yield from islice(chain.from_iterable(grids), _SAMPLES)
    if not count:
        return
    draw = random.Random(0)
    for _ in range(_SAMPLES):
        yield [draw.randint(-12, 30) * fmpq(10) ** draw.randint(-3, 1) * draw.choice((1, 1, -1)) for _ in range(count)]


def _outcome(condition: Evaluator, point: Sequence[fmpq]) -> Outcome | None:
    """Return what the condition does at the point, or None if the enclosures are too wide to tell."""
    try:
        return condition(point)
    except ArithmeticError:
        return ArithmeticError


def sample_where(
    outcome: Outcome,
    statement: sympy.Basic,
    assumptions: Sequence[sympy.Basic],
    symbols: Sequence[sympy.Symbol],
    hints: Iterable[Sequence[fmpq]] = (),
) -> dict[sympy.Symbol, sympy.Rational] | None:
    """Return a point that provably meets the assumptions and gives the statement that outcome, or None.

    The ``hints`` are further points to try. They come last, since they seldom read well.
    """
    tests = [(enclosure(node, symbols), True) for node in assumptions] + [(enclosure(statement, symbols), outcome)]
    with precision(256):
        for point in chain(_points(len(symbols)), hints):
            checkpoint()
            if all(_outcome(test, point) is wanted for test, wanted in tests):
                return {name: sympy.Rational(int(value.p), int(value.q)) for name, value in zip(symbols, point)}
    return None
