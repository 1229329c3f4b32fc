"""The types that a sweep takes and gives, and the check of its input."""

from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from minimaxlp.base.errors import InputError
from minimaxlp.lp.algebra.floats import Floats

STATUSES = ("optimal", "infeasible", "unbounded", "undecided")
OPTIMAL, INFEASIBLE, UNBOUNDED, UNDECIDED = range(4)

LARGEST = 1e30  # A model file means infinity by this.

# A target says what a column of the scenarios sets. A program numbers its slacks first, one for each row. A slack's
# number means the right-hand side of its row, and any other variable's number means its cost.
Targets = NDArray[np.int32]


class ScenarioError(InputError):
    """The scenario with this ``index`` in an array is bad. A caller that knows its line puts that in front."""

    def __init__(self, message: str, index: int) -> None:
        super().__init__(message)
        self.index = index


class Outcomes(NamedTuple):
    """The answers of a sweep, in the order of its scenarios. What was not asked for is None.

    ``codes`` are indices into ``STATUSES``. ``bases`` counts the scenarios of each optimal basis, whose key is the
    bytes of its sorted basic variables. ``plan_objectives`` and ``shortfalls`` have a column for each judged plan.
    """

    objective: Floats
    codes: NDArray[np.int8]
    x: Floats | None
    prices: Floats | None
    bases: Counter[bytes] | None
    probabilities: Floats | None = None
    plan_objectives: Floats | None = None
    shortfalls: Floats | None = None


class Proposals(NamedTuple):
    """Unchecked answers in floats, with a row for each scenario.

    ``x`` includes the slacks. Where a scenario is infeasible, ``prices`` holds the multipliers of its Farkas
    certificate. ``x_moves`` and ``price_moves`` say how the basic values and the prices change under the probe, which
    is one fixed random change of the scenario. The checks tell by them which values depend on the scenario at all.
    """

    codes: NDArray[np.int8]
    basic: NDArray[np.int32]
    x: Floats
    prices: Floats
    x_moves: Floats
    price_moves: Floats

    @staticmethod
    def blank(count: int, height: int, size: int) -> "Proposals":
        """Return ``count`` undecided answers for a program of ``height`` rows and ``size`` variables."""
        return Proposals(
            codes=np.full(count, UNDECIDED, np.int8),
            basic=np.zeros((count, height), np.int32),
            x=np.zeros((count, size)),
            prices=np.zeros((count, height)),
            x_moves=np.zeros((count, height)),
            price_moves=np.zeros((count, height)),
        )


def check_finite(scenarios: Floats, first: int = 0, place: str = "") -> None:
    """Raise ``InputError`` for the first scenario with a NaN, or a value that a model file would take for infinity.

    The message starts with ``place``, and counts ``first`` scenarios before these.
    """
    if not scenarios.size or -LARGEST < float(scenarios.min()) <= float(scenarios.max()) < LARGEST:
        return
    is_finite = (np.abs(scenarios.astype(float)) < LARGEST).all(axis=1)
    number = first + 1 + int(np.argmin(is_finite))
    raise InputError(f"{place}scenario {number} holds a value that is not a finite number below {LARGEST:g} in size")
