"""What a sweep takes and gives."""

from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from minimaxlp.base.errors import InputError
from minimaxlp.lp.algebra.floats import Floats

STATUSES = ("optimal", "infeasible", "unbounded", "undecided")
OPTIMAL, INFEASIBLE, UNBOUNDED, UNDECIDED = range(4)

LARGEST = 1e30  # A model file means infinity by this.

# What each column of the scenarios sets, in a program's numbering: a row's right-hand side, or past them a cost.
Targets = NDArray[np.int32]


class Outcomes(NamedTuple):
    """``codes`` index ``STATUSES``. ``bases`` counts scenarios by the bytes of their sorted basic variables."""

    objective: Floats
    codes: NDArray[np.int8]
    x: Floats | None
    prices: Floats | None
    bases: Counter[bytes] | None


class Proposals(NamedTuple):
    """Unchecked answers, a line for each scenario. Where it is infeasible, ``prices`` holds the multipliers.

    ``x_moves`` and ``price_moves`` are how the basis answers a fixed random change of the scenario.
    """

    codes: NDArray[np.int8]
    basic: NDArray[np.int32]
    x: Floats
    prices: Floats
    x_moves: Floats
    price_moves: Floats

    @staticmethod
    def blank(count: int, height: int, size: int) -> "Proposals":
        x, prices, x_moves, price_moves = (np.zeros((count, length)) for length in (size, height, height, height))
        codes, basic = np.full(count, UNDECIDED, np.int8), np.zeros((count, height), np.int32)
        return Proposals(codes, basic, x, prices, x_moves, price_moves)


def check_finite(scenarios: Floats, first: int = 0, place: str = "") -> None:
    if scenarios.size and not -LARGEST < float(scenarios.min()) <= float(scenarios.max()) < LARGEST:
        number = first + 1 + int(np.argmin((np.abs(scenarios.astype(float)) < LARGEST).all(axis=1)))
        raise InputError(
            f"{place}scenario {number} holds a value that is not a finite number below {LARGEST:g} in size"
        )
