"""Arrays of doubles, for the steps that guess, and for those that bound their own rounding."""

import math
from collections.abc import Iterable, Iterator
from itertools import repeat
from operator import truediv
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Places = NDArray[np.int64]
Flags = Any  # An array of booleans. numpy's own types take a reduction of one for a single boolean.

SMALLEST, LARGEST = 1e-70, 1e70
_DIVISOR_BITS = 700  # A longer one is cut to this, with its dividends, so that they fit a double.


def rounding(terms: int) -> float:
    """A bound on the error of a sum of products of numbers that were rounded, over the sum of their sizes."""
    return (terms + 6) * 2.0**-52


def are_moderate(values: Floats) -> bool:
    """Whether products of a few such numbers neither overflow nor underflow. Give it only those that are not 0."""
    sizes = np.abs(values)
    return bool(((sizes > SMALLEST) & (sizes < LARGEST)).all())


def quotients(values: Iterable[Any], divisor: Any) -> Iterator[float]:
    """Of exact numbers, by one that is positive. Each is off by three roundings and 1e-200 at most.

    One above 1e90 may raise ``OverflowError``.
    """
    if (excess := math.floor(divisor).bit_length() - _DIVISOR_BITS) <= 0:
        return map(truediv, map(float, values), repeat(float(divisor)))
    shortened = float(math.floor(divisor) >> excess)
    return (float(math.floor(value) >> excess) / shortened for value in values)


def may_be_least(costs: Floats, cost_errors: Floats, rates: Floats, rate_errors: Floats) -> Flags:
    """Which of ``costs / rates`` may be the least of those whose true rate is positive. No true cost is negative."""
    highest = np.where(rates > rate_errors, (costs + cost_errors) / (rates - rate_errors), np.inf)
    lowest = (costs - cost_errors) / (rates + rate_errors)
    return ~(lowest > np.fmin.reduce(highest, initial=np.inf) * (1 + rounding(0)))
