"""Exact vectors recovered from floats."""

import random

import numpy as np
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

from minimaxlp.lp.algebra.recovery import recognised, solved
from minimaxlp.lp.algebra.vectors import dot, sparse


@given(st.integers(0, 999), st.sampled_from([0.05, 0.2, 0.9]))
def test_a_tall_system_is_solved_by_peeling_or_by_elimination(seed, share):
    draw = random.Random(seed)
    rows = [[j for j in range(8) if j == i or draw.random() < share] for i in range(14)]
    lines = {
        i: {j: fmpq(draw.randint(1, 1000) * draw.choice([-1, 1]), 10 ** draw.randint(0, 3)) for j in row}
        for i, row in enumerate(rows)
        if row
    }
    true = sparse(fmpq(draw.randint(-3, 3), 7) for _ in range(8))
    assert solved(lines, list(range(8)), lambda key: dot(lines[key], true)) == true
    assert solved(lines, list(range(9)), lambda key: dot(lines[key], true)) is None


def test_only_short_fractions_are_recognised():
    values = np.array([1 / 3, -2.5, 0.0, 22 / 7]) + 2e-15
    assert recognised([4, 5, 6, 7], values, 1e-13) == {4: fmpq(1, 3), 5: fmpq(-5, 2), 7: fmpq(22, 7)}
    assert recognised([0, 1], np.array([np.pi, np.e]), 1e-13) is None
    assert recognised([0], np.array([0.5]), 0.1) is None
