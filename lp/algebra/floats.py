"""Arrays of doubles, for the steps that guess, and for those that bound their own rounding."""

import math
from collections.abc import Iterable, Iterator
from itertools import repeat
from operator import truediv
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Places = NDArray[np.int64]  # These are indices into another array.
# This is an array of booleans. numpy's own types would take a reduction of one for a single boolean.
Flags = Any

SMALLEST, LARGEST = 1e-70, 1e70
_DIVISOR_BITS = 700  # A longer divisor is cut to this, with its dividends, so that they fit a double.


def rounding(terms: int) -> float:
    """Return a bound on the error of a dot product of so many terms, as a share of the sum of their sizes.

    The factors may themselves have been rounded to doubles. The bound is generous, so that it also covers its own use.
    """
    return (terms + 6) * 2.0**-52


def are_moderate(values: Floats) -> bool:
    """Return whether products of a few such numbers neither overflow nor underflow. A zero fails the test."""
    sizes = np.abs(values)
    return bool(((sizes > SMALLEST) & (sizes < LARGEST)).all())


def quotients(values: Iterable[Any], divisor: Any) -> Iterator[float]:
    """Yield exact numbers over a positive exact divisor as doubles, even if all are too long for a double.

    Each is off by at most three roundings and 1e-200. A quotient above 1e90 may raise ``OverflowError``.
    """
    excess = math.floor(divisor).bit_length() - _DIVISOR_BITS
    if excess <= 0:
        return map(truediv, map(float, values), repeat(float(divisor)))
    shortened = float(math.floor(divisor) >> excess)
    return (float(math.floor(value) >> excess) / shortened for value in values)


def may_be_least(costs: Floats, cost_errors: Floats, rates: Floats, rate_errors: Floats) -> Flags:
    """Return which entries may win a ratio test, for the least ``cost / rate`` among the positive rates.

    Costs and rates are known only within their errors, and no true cost is negative. An entry is ruled out only if its
    ratio at its lowest exceeds the highest ratio of an entry whose rate is surely positive. So the true winner, and
    every entry that ties with it, is among those returned.
    """
    highest = np.where(rates > rate_errors, (costs + cost_errors) / (rates - rate_errors), np.inf)
    lowest = (costs - cost_errors) / (rates + rate_errors)
    return ~(lowest > np.fmin.reduce(highest, initial=np.inf) * (1 + rounding(0)))
