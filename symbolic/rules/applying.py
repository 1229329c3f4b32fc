"""The rule at given numbers: the case that applies, as printed, and the shift."""

from collections.abc import Sequence
from typing import NamedTuple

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
    """The case that applies, and a ``shift`` that is near the true one, and equal to it if ``is_exact``."""

    case: Case
    shift: fmpq
    is_exact: bool


def _of_smooth(derivation: Derivation, price: fmpq, values: Sequence[fmpq]) -> Applied:
    """Find the best shift of a smooth loss by bisection, and tell its case from where it lies."""
    assert derivation.smooth is not None
    low, high = SmoothCurve(derivation.smooth, values, _BITS).around_best(price)
    cases = derivation.smooth.printed.shapes[0].cases
    is_exact = low.shift == high.shift
    reason = Reason.STATIONARY if low.side == high.side else Reason.BALANCE
    has_balance_case = reason is Reason.BALANCE and any(case.reason is reason for case in cases)
    if is_exact and abs(low.shift) == values[0] and not has_balance_case:
        reason = Reason.UPPER_END if low.shift > 0 else Reason.LOWER_END
    # There may be two stationary cases. They go by rising price, so the one above the balance comes first.
    matching = [case for case in cases if case.reason is reason]
    return Applied(matching[0] if low.side > 0 else matching[-1], low.shift, is_exact)


def applied(derivation: Derivation, price: fmpq, values: Sequence[fmpq]) -> Applied:
    """Return the rule's case and shift at this price. ``values`` is a positive radius, and then the parameters.

    The case is given as it is printed where that has the same shift. At a tie it may not, and the printed rule does not
    cover a parameter of 0.
    """
    if derivation.smooth:
        return _of_smooth(derivation, price, values)
    symbols = (PRICE, RADIUS, *derivation.loss.parameters)
    point = (price, *values)
    number, shift = derivation.choose(point)
    case = derivation.cases[number]
    if derivation.printed and all(values):
        for shape in derivation.printed.shapes:
            with precision(4 * _BITS):
                holding = [c for c in shape.cases if enclosure(shape.condition & c.condition, symbols)(point)]
            if holding and (isinstance(shift, Surd) or _at(holding[0].shift, symbols, point) == to_sympy(shift)):
                case = holding[0]._replace(condition=shape.condition & holding[0].condition)
    if isinstance(shift, Surd):
        return Applied(case, shift.enclosure(_BITS)[0], is_exact=False)
    return Applied(case, shift, is_exact=True)


def _at(expression: sympy.Expr, symbols: Sequence[sympy.Symbol], point: Sequence[fmpq]) -> sympy.Expr:
    return sympy.radsimp(expression.xreplace(dict(zip(symbols, map(to_sympy, point)))))
