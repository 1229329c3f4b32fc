"""Exact quantiles of more numbers than memory should hold, by radix selection.

Each float is mapped to a 64-bit key of the same order. A histogram of the keys' first sixteen bits shows which of them
the key of a given rank starts with. A histogram of the next sixteen bits, over only the keys that start so, gives those
bits, and after four passes the key is known.
"""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from minimaxlp.lp.algebra.floats import Floats

_SIGN = np.uint64(1 << 63)
_DIGIT_BITS = 16


def _keys(values: Floats) -> NDArray[np.uint64]:
    """Return an unsigned integer for each float but NaN, such that the integers are in the order of the floats.

    The bits of positive floats are in order already, and setting the sign bit puts them above all others. Those of
    negative floats are in reverse order, so they are inverted.
    """
    bits = values[~np.isnan(values)].view(np.uint64)
    return np.where(bits & _SIGN, ~bits, bits | _SIGN)


def _values(keys: NDArray[np.uint64]) -> Floats:
    """Return the floats that have these keys."""
    return np.where(keys & _SIGN, keys ^ _SIGN, ~keys).view(np.float64)


def quantiles(chunks: Callable[[], Iterable[Floats]], levels: Iterable[Fraction]) -> dict[Fraction, float]:
    """Return, for each level, the least value that at least this share of the values does not exceed.

    NaN is left out, and with no other value the result is empty. ``chunks`` is called five times: once to count, and
    once for each pass.
    """
    count = sum(len(_keys(chunk)) for chunk in chunks())
    ranks = {level: max(math.ceil(level * count), 1) for level in levels} if count else {}
    # Each level has the leading bits of its answer, and the answer's rank among the keys that start with them.
    prefixes = dict.fromkeys(ranks, 0)
    for shift in range(64 - _DIGIT_BITS, -1, -_DIGIT_BITS):
        counts = {prefix: np.zeros(2**_DIGIT_BITS, np.int64) for prefix in prefixes.values()}
        for chunk in chunks():
            heads = _keys(chunk) >> np.uint64(shift)
            for prefix, histogram in counts.items():
                digits = heads[heads >> np.uint64(_DIGIT_BITS) == prefix].astype(np.uint16)
                histogram += np.bincount(digits, minlength=len(histogram))
        for level, prefix in prefixes.items():
            digit = int(np.searchsorted(np.cumsum(counts[prefix]), ranks[level]))
            ranks[level] -= int(counts[prefix][:digit].sum())
            prefixes[level] = prefix << _DIGIT_BITS | digit
    return dict(zip(prefixes, _values(np.array(list(prefixes.values()), np.uint64)).tolist()))
