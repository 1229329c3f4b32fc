"""Refuse a loss with too many pieces before any algebra is spent on it.

Splitting a loss into its pieces asks z3 about every one, and sympy takes seconds merely to build a ``Max`` of forty
lines. Samples are far quicker. With numbers for the parameters, each error selects one alternative of each Abs, Max,
Min and Piecewise. Two errors that select differently lie in different pieces, and bisection between them finds the
pieces in between. Samples can miss a piece but never invent one, so the count is a lower bound.
"""

import math
from collections import deque
from collections.abc import Callable, Hashable, Sequence
from itertools import pairwise

import sympy
from flint import fmpq

from minimaxlp.base.errors import InputError
from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.balls import precision
from minimaxlp.symbolic.logic.enclosures import enclosure, sign_of
from minimaxlp.symbolic.logic.parser import related, symbol
from minimaxlp.symbolic.logic.sampling import sample_where

MAX_PIECES = 40

_SWITCHES = (sympy.Abs, sympy.Max, sympy.Min, sympy.Piecewise)
_MOST_BISECTIONS = 1000
_ODD_SCALE = fmpq(1009, 997)  # It keeps the samples off the round numbers at which pieces tend to meet.

_Selector = Callable[[Sequence[fmpq]], Hashable]


def too_many_pieces() -> InputError:
    """Return the refusal, which the exact split into pieces gives too."""
    return InputError(f"the loss has more than the limit of {MAX_PIECES} pieces; approximate it with fewer")


def _alternatives(switch: sympy.Expr) -> Sequence[sympy.Expr]:
    if isinstance(switch, sympy.Abs):
        return switch.args[0], sympy.Mul(-1, switch.args[0], evaluate=False)
    return [value for value, _ in switch.args] if isinstance(switch, sympy.Piecewise) else switch.args


def _selector(node: sympy.Expr, symbols: Sequence[sympy.Symbol]) -> _Selector:
    """Return a function that tells which alternatives make up the node's formula at a point.

    It raises ``ArithmeticError`` where that is not certain, as on the border of two pieces.
    """
    if not isinstance(node, _SWITCHES):
        parts = [_selector(part, symbols) for part in node.args if part.has(*_SWITCHES)]
        return lambda point: tuple(part(point) for part in parts)
    inner = [_selector(alternative, symbols) for alternative in _alternatives(node)]
    is_piecewise = isinstance(node, sympy.Piecewise)
    deciding = [condition for _, condition in node.args] if is_piecewise else _alternatives(node)
    evaluators = [enclosure(part, symbols) for part in deciding]

    def taken(point: Sequence[fmpq]) -> int:
        """Return the place of the first true condition, or of the value that strictly beats all others."""
        if is_piecewise:
            for place, condition in enumerate(evaluators):
                if (holds := condition(point)) is None:
                    break
                if holds:
                    return place
        else:
            side = -1 if isinstance(node, sympy.Min) else 1
            values = [side * value(point) for value in evaluators]
            best = max(range(len(values)), key=values.__getitem__)
            if all(place == best or sign_of(values[best] - value) == 1 for place, value in enumerate(values)):
                return best
        raise ArithmeticError("no alternative is certain")

    def select(point: Sequence[fmpq]) -> Hashable:
        place = taken(point)
        return place, inner[place](point)

    return select


def _has_too_many(select: _Selector, parameters: Sequence[fmpq]) -> bool:
    """Return whether a breadth-first bisection of the errors meets more than ``MAX_PIECES`` selections."""
    selections: dict[fmpq, Hashable] = {}
    distinct: set[Hashable] = set()

    def visit(error: fmpq) -> bool:
        """Note the selection at this error, and return whether it is certain."""
        checkpoint()
        try:
            selections[error] = select([error, *parameters])
        except ArithmeticError:
            return False
        distinct.add(selections[error])
        return True

    errors = sorted(side * _ODD_SCALE * fmpq(16) ** power for side in (1, -1) for power in range(-5, 11))
    intervals = deque(pairwise(filter(visit, errors)))
    for _ in range(_MOST_BISECTIONS):
        if not intervals or len(distinct) > MAX_PIECES:
            break
        low, high = intervals.popleft()
        middle = (low + _ODD_SCALE * high) / (1 + _ODD_SCALE)
        if selections[low] != selections[high] and visit(middle):
            intervals += [(low, middle), (middle, high)]
    return len(distinct) > MAX_PIECES


def check_piece_count(loss: sympy.Expr, error_name: str, assumptions: Sequence[sympy.Basic]) -> None:
    """Raise ``InputError`` if samples show that the loss, as it is written, has too many pieces.

    The loss may be in any symbols, and the assumptions are in the parser's symbols of the same names.
    """
    if math.prod(len(_alternatives(switch)) for switch in loss.atoms(*_SWITCHES)) <= MAX_PIECES:
        return
    own = {name.name: name for name in loss.free_symbols}
    names = sorted({name.name for node in (loss, *assumptions) for name in node.free_symbols} - {error_name})
    parameters = list(map(symbol, names))
    positive = [related(name, ">", 0) for name in parameters]
    try:
        select = _selector(loss, [own.get(name, symbol(name)) for name in (error_name, *names)])
        point = sample_where(True, sympy.true, [*assumptions, *positive], parameters)
    except ArithmeticError:
        return  # The loss holds a function that is not allowed, and the caller says which.
    with precision(128):
        if point is not None and _has_too_many(select, [fmpq(value.p, value.q) for value in point.values()]):
            raise too_many_pieces()
