"""The mean and the exact quantiles of more numbers than memory should hold.

Quantiles are found by radix selection.
Each float is mapped to a 64-bit key of the same order. A histogram of the keys' first sixteen bits shows which of them
the key of a given rank starts with. A histogram of the next sixteen bits, over only the keys that start so, gives those
bits, and after four passes the key is known. Where the numbers have weights, the histograms add those up.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from minimaxlp.lp.algebra.floats import Floats

_SIGN = np.uint64(1 << 63)
_DIGIT_BITS = 16
# Weights are rounded, so ten of 0.1 may not add up to 1. A sum that misses a level by only this share has reached it.
_WEIGHT_ROUNDING = 1e-12

Weighted = tuple[Floats, Floats | None]  # These are values, with their weights unless all weigh alike.


def _keys(values: Floats) -> NDArray[np.uint64]:
    """Return an unsigned integer for each float, such that the integers are in the order of the floats.

    The bits of positive floats are in order already, and setting the sign bit puts them above all others. Those of
    negative floats are in reverse order, so they are inverted.
    """
    bits = values.view(np.uint64)
    return np.where(bits & _SIGN, ~bits, bits | _SIGN)


def _values(keys: NDArray[np.uint64]) -> Floats:
    """Return the floats that have these keys."""
    return np.where(keys & _SIGN, keys ^ _SIGN, ~keys).view(np.float64)


def _counted(chunks: Iterable[Weighted]) -> Iterator[Weighted]:
    """Yield each chunk without NaN, and without the values that weigh nothing."""
    for values, weights in chunks:
        counts = ~np.isnan(values) if weights is None else ~np.isnan(values) & (weights > 0)
        yield values[counts], None if weights is None else weights[counts]


def total_weight(chunks: Iterable[Weighted]) -> float:
    """Return the weight of all values but NaN. Without weights it is their number, as an integer."""
    return sum(len(values) if weights is None else float(weights.sum()) for values, weights in _counted(chunks))


def mean(chunks: Iterable[Weighted]) -> float | None:
    """Return the weighted mean of all values but NaN, or None if they weigh nothing."""
    total = weight = 0.0
    for values, weights in _counted(chunks):
        with np.errstate(all="ignore"):
            total += float((values if weights is None else values * weights).sum())
        weight += len(values) if weights is None else float(weights.sum())
    return total / weight if weight else None


def quantiles(chunks: Callable[[], Iterable[Weighted]], levels: Iterable[Fraction]) -> dict[Fraction, float]:
    """Return, for each level, the least value that at least this share of the weight does not exceed.

    NaN is left out, and with no other value the result is empty. ``chunks`` is called five times: once to count, and
    once for each pass.
    """
    total = total_weight(chunks())
    if not total:
        return {}
    ranks: dict[Fraction, float]
    if isinstance(total, int):
        ranks = {level: math.ceil(level * total) for level in levels}
    else:
        # The level 1 is the greatest value, however little that weighs.
        ranks = {level: math.inf if level == 1 else level * total * (1 - _WEIGHT_ROUNDING) for level in levels}
    # Each level has the leading bits of its answer, and the answer's rank among the keys that start with them.
    prefixes = dict.fromkeys(ranks, 0)
    for shift in range(64 - _DIGIT_BITS, -1, -_DIGIT_BITS):
        counts = {prefix: np.zeros(2**_DIGIT_BITS) for prefix in prefixes.values()}
        for values, weights in _counted(chunks()):
            heads = _keys(values) >> np.uint64(shift)
            for prefix, histogram in counts.items():
                starts_so = heads >> np.uint64(_DIGIT_BITS) == prefix
                digits = heads[starts_so].astype(np.uint16)
                histogram += np.bincount(digits, None if weights is None else weights[starts_so], len(histogram))
        for level, prefix in prefixes.items():
            present = np.flatnonzero(counts[prefix])
            sums = np.cumsum(counts[prefix][present])
            place = min(int(np.searchsorted(sums, ranks[level])), len(present) - 1)
            ranks[level] -= sums[place - 1] if place else 0
            prefixes[level] = prefix << _DIGIT_BITS | int(present[place])
    return dict(zip(prefixes, _values(np.array(list(prefixes.values()), np.uint64)).tolist()))
