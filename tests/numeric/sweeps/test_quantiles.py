"""Quantiles by passes over chunks, against sorting."""

import math
from fractions import Fraction as F

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from minimaxlp.numeric.sweeps.quantiles import quantiles


@given(st.lists(st.floats(allow_nan=False), min_size=1, max_size=20))
def test_quantiles(values):
    levels = [F(0), F(1, 4), F(1, 2), F(1)]
    found = quantiles(lambda: ((part, None) for part in np.array_split(np.array(values), 3)), levels)
    assert list(found.values()) == [sorted(values)[max(math.ceil(level * len(values)), 1) - 1] for level in levels]


@given(st.lists(st.tuples(st.floats(allow_nan=False), st.integers(0, 3)), min_size=1, max_size=12))
def test_weights_count_as_repeats_do(pairs):
    values, repeats = map(np.array, zip(*pairs))
    levels = [F(0), F(3, 10), F(1, 2), F(1)]
    repeated = sorted(np.repeat(values, repeats).tolist())
    found = quantiles(lambda: zip(np.array_split(values, 3), np.array_split(repeats / 10, 3)), levels)
    expected = [repeated[max(math.ceil(level * len(repeated)), 1) - 1] for level in levels] if repeated else []
    assert list(found.values()) == expected
