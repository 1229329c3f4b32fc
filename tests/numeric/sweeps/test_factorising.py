"""Sparse factors in doubles, run as plain Python, against numpy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from minimaxlp.numeric.sweeps import factors
from minimaxlp.numeric.sweeps.factorising import Active, factorise


def factorised(matrix, entries=5000):
    height = len(matrix)
    basic, inverse = np.arange(height, dtype=np.uint32), factors.Inverse.blank(height, entries)
    is_done = factorise(factors.lines_of(sparse.csc_array(matrix)), basic, Active.blank(height, entries), inverse)
    return is_done and (matrix[:, basic], inverse)


@given(st.integers(0, 999), st.sampled_from([0.03, 0.15, 0.9]))
def test_the_factors_solve_in_both_directions(seed, share):
    draw = np.random.default_rng(seed)
    matrix = draw.normal(size=(14, 14)) * (draw.random((14, 14)) < share) + 2 * draw.permutation(np.eye(14))
    (basis, inverse), rhs = factorised(matrix), draw.normal(size=14)
    for solve, system in ((factors.solve, basis), (factors.solve_transposed, basis.T)):
        solve(inverse, found := rhs.copy())
        assert found == pytest.approx(np.linalg.solve(system, rhs), rel=1e-7)


def test_a_singular_basis_and_one_that_outgrows_its_arrays_are_refused():
    assert not factorised(np.array([[1.0, 2, 0], [2, 4, 0], [0, 1, 1]]))
    assert not factorised(np.array([[1.0, 2], [0, 0]]))
    full = np.random.default_rng(0).normal(size=(12, 12))
    assert factorised(full) and not factorised(full, entries=150)
