"""The cases of a rule, and the form in which it is printed."""

from enum import Enum
from typing import NamedTuple

import sympy

from minimaxlp.symbolic.logic.prover import Obligation


class Reason(Enum):
    """Why a shift is best. Where several are, the first in this order is taken."""

    BALANCE = (
        "Both ends of the interval are equally bad here, "
        "and the price does not outweigh the penalty's slope on either side."
    )
    CENTRE = "Without a price, nothing is gained by leaving the centre."
    LOWER_END = "The objective rises over the whole interval, so its lower end is best."
    UPPER_END = "The objective falls over the whole interval, so its upper end is best."
    STATIONARY = "The penalty's slope cancels the price at this point inside the interval."
    KINK = "The objective's slope changes sign at this breakpoint between two pieces of the penalty."
    CERTAIN = "The interval is a single point."
    FLAT = "The penalty is constant, so the price alone decides."


class Case(NamedTuple):
    """Where the ``condition`` on the price, the radius and the parameters holds, this ``shift`` is best."""

    shift: sympy.Expr
    condition: sympy.Basic
    reason: Reason


class PenaltySegment(NamedTuple):
    """The penalty has this formula between the two shifts."""

    low: sympy.Expr
    high: sympy.Expr
    formula: sympy.Expr


class Shape(NamedTuple):
    """The rule for the parameters that meet the ``condition``, for which the penalty's breakpoints have one order.

    The ``cases`` go by rising price, and each is true by itself. Where the penalty is symmetric, ``folded`` says the
    same in fewer pairs of a shift and a condition, by using the price's sign and size. A piecewise quadratic penalty
    has its ``segments`` listed from the lower end up.
    """

    condition: sympy.Basic
    cases: tuple[Case, ...]
    folded: tuple[tuple[sympy.Expr, sympy.Basic], ...] = ()
    segments: tuple[PenaltySegment, ...] = ()


class Printed(NamedTuple):
    """The rule as it is printed, for a positive radius and positive parameters, with the proof of that form.

    Each of the ``names`` is a symbol with the long formula for which it stands.
    """

    shapes: tuple[Shape, ...]
    obligations: tuple[Obligation, ...] = ()
    names: tuple[tuple[sympy.Expr, sympy.Expr], ...] = ()
