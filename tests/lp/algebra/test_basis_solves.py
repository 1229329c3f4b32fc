"""Exact solves with a basis, checked by multiplying back."""

import random
from fractions import Fraction as F

import pytest
from hypothesis import given
from hypothesis import strategies as st

from minimaxlp.lp.algebra.elimination import Elimination
from minimaxlp.lp.algebra.factor import Factor
from minimaxlp.lp.algebra.lifting import Lifting
from minimaxlp.lp.algebra.vectors import combination, exact, transposed


@given(st.randoms(use_true_random=True), st.booleans(), st.sampled_from([7, 40, 60, 80, 90, 200]), st.integers(1, 900))
def test_lifting_and_elimination_agree(random, transpose, bits, rhs_bits):
    size, most = random.randint(1, 8), 2**bits
    rows = {
        i: {
            j: exact(F(random.choice([-1, 1]) * (random.randint(1, most) + 20 * most * (i == j)), random.randint(1, 2)))
            for j in range(size)
        }
        for i in range(size)
    }
    rhs = {i: exact(F(random.randint(1, 2**rhs_bits), 7)) for i in range(size)}
    first, second = (kind(rows, list(range(size))).solve(rhs, transpose).reduced() for kind in (Lifting, Elimination))
    assert first == second
    assert all(sum((rows[j][i] if transpose else rows[i][j]) * first[j] for j in first) == rhs[i] for i in rows)


@pytest.mark.parametrize("blocks", [False, True])
def test_sparse_solves_with_a_large_sparse_basis(blocks):
    draw, size = random.Random(0), 600
    columns = [{j: exact(F(draw.randint(20, 29), 2))} for j in range(size)]
    for j in range(1, size):
        columns[j][draw.randrange(j)] = exact(F(draw.randint(1, 3)))
        if blocks and j % 2:
            columns[j][j - 1] = columns[j - 1][j] = exact(F(1))
    factor, rows = Factor(columns, size), transposed(columns, size)
    for i in range(size):
        rhs = {i: exact(F(1)), draw.randrange(size): exact(F(2))}
        assert combination(columns, factor.solve(rhs).reduced()) == rhs
        assert combination(rows, factor.solve_transposed(rhs).reduced()) == rhs
