"""Rows and columns of an inverse, whole or after pivots, against FLINT's dense algebra."""

import random

import pytest
from flint import fmpq, fmpq_mat
from hypothesis import given
from hypothesis import strategies as st

from minimaxlp.lp.algebra import factor, inverse
from minimaxlp.lp.algebra.factor import Factor
from minimaxlp.lp.algebra.vectors import ZERO, sparse
from minimaxlp.lp.regions import lineage
from minimaxlp.lp.solver.program import Program, Variable


def random_columns(draw, height, width, share, digits=3):
    def number():
        return fmpq(draw.randint(1, 10**digits) * draw.choice([-1, 1]), 10 ** draw.randint(0, digits))

    return [{i: number() for i in range(height) if i == j or draw.random() < share} for j in range(width)]


def dense(columns, height):
    return fmpq_mat([[column.get(i, ZERO) for column in columns] for i in range(height)])


@pytest.mark.parametrize("way", ["together", "together after lifting", "as dictionaries", "too large", "too full"])
def test_the_rows_of_an_inverse(way, monkeypatch):
    draw, height = random.Random(0), 30
    columns = random_columns(draw, height, height, 0.08)
    if way in ("together after lifting", "too full"):
        monkeypatch.setattr(factor, "_LIFTING_START", -(10**9))
    if way in ("too large", "too full"):
        monkeypatch.setattr(*((inverse, "_MOST_BITS") if way == "too large" else (factor, "_LIFTING_ALL")), 0)
    monkeypatch.setattr(inverse, "_SHORT_BITS", 10**6 if way == "as dictionaries" else 0)
    monkeypatch.setattr(inverse, "_FEW_ENTRIES", 0)
    factors, columns[3] = Factor(columns, height), {i: fmpq(i + 1, 7) for i in range(height)}
    factors.replace(3, factors.solve(columns[3]).reduced())
    unpacked, own = [], inverse._vector
    monkeypatch.setattr(inverse, "_vector", lambda row: unpacked.append(row) or own(row))
    together, solved = [], inverse._solved
    monkeypatch.setattr(inverse, "_solved", lambda *given: together.append(True) or solved(*given))
    rows = [row.reduced() for row in inverse.inverse_rows(factors, height)]
    assert rows == list(map(sparse, dense(columns, height).inv().tolist()))
    assert (bool(together), bool(unpacked)) == (not way.startswith("too"), way.startswith("together"))


@given(st.integers(0, 999), st.sampled_from([2, 32]), st.sampled_from([0, 10**6]))
def test_every_basis_of_a_lineage_has_its_own_rows_and_columns(seed, depth, kept):
    draw, height = random.Random(seed), 6
    variables = [Variable(column, ZERO, ZERO, None) for column in random_columns(draw, height, 9, 0.4)]
    program = Program.of_rows([ZERO] * height).extended(variables)
    bases = [lineage.Lineage(program, tuple(range(height)))]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(lineage, "_MOST_DEPTH", depth)
        patch.setattr(lineage, "_KEPT_ENTRIES", kept)
        for _ in range(20):
            basis, position, entering = draw.choice(bases[-3:]), draw.randrange(height), draw.randrange(15)
            true = dense([program.columns[j] for j in basis.basic], height).inv()
            assert basis.inverse_row(position).scaled().reduced() == sparse(true.tolist()[position])
            column = sparse((true * dense([program.columns[entering]], height)).entries())
            assert basis.column(entering).scaled().reduced() == column
            if column:
                position = draw.choice(list(column))
                bases.append(basis.after(position, entering, basis.eta(position, entering)))
