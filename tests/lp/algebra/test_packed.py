"""Vectors held as FLINT's polynomials."""

import pytest
from flint import fmpq

from minimaxlp.lp.algebra.packed import Packed


def test_a_packed_vector_is_rounded_only_where_doubles_hold_it():
    long = fmpq(10**400 + 1, 3 * 10**400)
    assert Packed.of({1: long, 3: fmpq(-2)}).rounded(5).tolist() == pytest.approx(
        [0, 1 / 3, 0, -2, 0], rel=1e-15, abs=0
    )
    assert Packed.of({}).rounded(2).tolist() == [0, 0]
    assert [Packed.of({0: long, 1: fmpq(10) ** power}).rounded(2) for power in (400, -400)] == [None, None]
