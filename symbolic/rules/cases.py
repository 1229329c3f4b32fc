"""The cases of a rule, and the form in which it is printed."""

from enum import Enum
from typing import Any, NamedTuple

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
    KINK = "The objective's slope changes sign at this joint between two pieces of the penalty."
    CERTAIN = "The interval is a single point."
    FLAT = "The penalty is constant, so the price alone decides."


class Case(NamedTuple):
    shift: sympy.Expr
    condition: Any
    reason: Reason


class PenaltyArc(NamedTuple):
    """The penalty has this formula between the two shifts."""

    low: Any
    high: Any
    formula: Any


class Shape(NamedTuple):
    """For the parameters that meet the ``condition``: the cases by rising price, each true by itself.

    ``folded`` says the same in fewer cases, with the price's sign, where the penalty is symmetric.
    """

    condition: Any
    cases: tuple[Case, ...]
    folded: tuple[tuple[Any, Any], ...] = ()
    arcs: tuple[PenaltyArc, ...] = ()  # Of a piecewise quadratic penalty, from the lower end up.


class Printed(NamedTuple):
    """The rule for a positive radius and positive parameters. ``names`` are symbols that stand for long formulas."""

    shapes: tuple[Shape, ...]
    obligations: tuple[Obligation, ...] = ()
    names: tuple[tuple[Any, Any], ...] = ()
