"""Quantiles of more numbers than memory should hold."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from minimaxlp.lp.algebra.floats import Floats

_SIGN = np.uint64(1 << 63)
_DIGIT_BITS = 16


def _keys(values: Floats) -> NDArray[np.uint64]:
    """Integers in the order of the floats."""
    bits = values[~np.isnan(values)].view(np.uint64)
    return np.where(bits & _SIGN, ~bits, bits | _SIGN)


def quantiles(chunks: Callable[[], Iterable[Floats]], levels: Iterable[Fraction]) -> dict[Fraction, float]:
    """For each level, the least value that at least this share does not exceed. NaN is left out.

    ``chunks`` is read five times: each pass after the first fixes sixteen more bits of every answer.
    """
    count = sum(len(_keys(chunk)) for chunk in chunks())
    ranks = {level: max(math.ceil(level * count), 1) for level in levels} if count else {}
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
    keys = np.array(list(prefixes.values()), np.uint64)
    return dict(zip(prefixes, np.where(keys & _SIGN, keys ^ _SIGN, ~keys).view(np.float64).tolist()))
