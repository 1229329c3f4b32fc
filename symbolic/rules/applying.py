"""The rule at given numbers: the case that applies, as printed, and the shift."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import sympy
from flint import fmpq

from minimaxlp.lp.algebra.balls import precision
from minimaxlp.symbolic.formulas import to_sympy
from minimaxlp.symbolic.logic.enclosures import enclosure
from minimaxlp.symbolic.logic.surd import Surd
from minimaxlp.symbolic.rules.cases import Case, Reason
from minimaxlp.symbolic.rules.derivation import Derivation
from minimaxlp.symbolic.rules.losses import PRICE, RADIUS
from minimaxlp.symbolic.rules.smooth_values import SmoothCurve

_BITS = 80


class Applied(NamedTuple):
    """``shift`` is near the true one, and equal to it if ``is_exact``."""

    case: Case
    shift: fmpq
    is_exact: bool


def _of_smooth(derivation: Derivation, price: fmpq, values: Sequence[fmpq]) -> Applied:
    assert derivation.smooth is not None
    low, high = SmoothCurve(derivation.smooth, values, _BITS).around_best(price)
    cases, is_exact = derivation.smooth.printed.shapes[0].cases, low.shift == high.shift
    reason = Reason.STATIONARY if low.side == high.side else Reason.BALANCE
    if (
        is_exact
        and abs(low.shift) == values[0]
        and not (reason is Reason.BALANCE and any(c.reason is reason for c in cases))
    ):
        reason = Reason.UPPER_END if low.shift > 0 else Reason.LOWER_END
    return Applied([case for case in cases if case.reason is reason][0 if low.side > 0 else -1], low.shift, is_exact)


def applied(derivation: Derivation, price: fmpq, values: Sequence[fmpq]) -> Applied:
    """``values`` is a positive radius, and then the parameters. At a tie the printed case may not be the one taken."""
    if derivation.smooth:
        return _of_smooth(derivation, price, values)
    number, shift = derivation.choose(point := (price, *values))
    symbols, case = (PRICE, RADIUS, *derivation.loss.parameters), derivation.cases[number]
    for shape in derivation.printed.shapes if derivation.printed and all(values) else ():
        with precision(4 * _BITS):
            holding = [c for c in shape.cases if enclosure(shape.condition & c.condition, symbols)(point)]
        if holding and (isinstance(shift, Surd) or _at(holding[0].shift, symbols, point) == to_sympy(shift)):
            case = holding[0]._replace(condition=shape.condition & holding[0].condition)
    return Applied(case, shift.enclosure(_BITS)[0], False) if isinstance(shift, Surd) else Applied(case, shift, True)


def _at(expression: Any, symbols: Sequence[Any], point: Sequence[fmpq]) -> Any:
    return sympy.radsimp(expression.xreplace(dict(zip(symbols, map(to_sympy, point)))))
