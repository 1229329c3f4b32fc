"""Points at which a statement with ``exp`` or ``log`` provably fails. Samples can refute, and never prove."""

import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice, product
from typing import Any

import sympy
from flint import fmpq

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.balls import precision
from minimaxlp.symbolic.logic.enclosures import enclosure

_PLAIN = [
    fmpq(*ratio) for ratio in ((1, 1), (0, 1), (2, 1), (-1, 1), (3, 1), (-2, 1), (1, 2), (-1, 2), (5, 1), (-5, 1))
]
_SAMPLES = 3000


def _points(count: int) -> Iterator[Sequence[fmpq]]:
    """The plainest first."""
    grids = (product(_PLAIN[:size], repeat=count) for size in (2, 4, 6, len(_PLAIN)))
    yield from islice(chain.from_iterable(grids), _SAMPLES)
    draw = random.Random(0)
    for _ in range(_SAMPLES * bool(count)):
        yield [draw.randint(-12, 30) * fmpq(10) ** draw.randint(-3, 1) * draw.choice((1, 1, -1)) for _ in range(count)]


def _outcome(condition: Callable[[Any], Any], point: Sequence[fmpq]) -> Any:
    try:
        return condition(point)
    except ArithmeticError:
        return ArithmeticError


def sample_where(
    outcome: Any,
    statement: Any,
    assumptions: Sequence[Any],
    symbols: Sequence[Any],
    hints: Iterable[Sequence[fmpq]] = (),
) -> dict[Any, Any] | None:
    """A point that meets the assumptions, and at which the statement is true, false, or an ``ArithmeticError``."""
    tests = [(enclosure(node, symbols), True) for node in assumptions] + [(enclosure(statement, symbols), outcome)]
    with precision(256):
        for point in chain(_points(len(symbols)), hints):
            checkpoint()
            if all(_outcome(test, point) is wanted for test, wanted in tests):
                return {name: sympy.Rational(int(value.p), int(value.q)) for name, value in zip(symbols, point)}
    return None
