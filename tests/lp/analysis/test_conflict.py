"""The conflict of an infeasible model has just the rows that it needs."""

import time
from fractions import Fraction as F

import pytest
from flint import fmpq

import minimaxlp as mm
from minimaxlp.base.work import checkpoint
from minimaxlp.lp.analysis import deletion_filter
from minimaxlp.lp.model import Column, Row
from minimaxlp.lp.solver.program import Program
from minimaxlp.lp.solver.simplex import Farkas


def test_crossed_bounds_are_named():
    result = mm.solve(mm.Model((Row("r", F(1), None, F(1)),), (Column("x", F(1), F(2), F(1), (0,), (F(1),)),)))
    assert (result.status, result.conflict_columns) == ("infeasible", ("x",))


def test_the_conflict_leaves_out_innocent_rows():
    model = mm.Model.from_arrays([1, 1], [[1, 0], [0, 1], [-1, 0]], [1, 5, -2], row_names=["cap", "other", "need"])
    assert mm.solve(model).conflict == ("cap", "need")


@pytest.mark.parametrize("gap", [F(1, 2), F(1, 10**30)], ids=["plain", "too slight for floats"])
def test_a_long_conflict_keeps_just_the_rows_that_it_needs(gap, monkeypatch):
    """Each of 20 steps must gain 1, from 0 to less than 20. The first row only repeats a bound."""
    steps = [[(j == i) - (j == i + 1) for j in range(21)] for i in range(20)]
    rows, rhs = [[0] * 20 + [1], *steps], [20 - gap] + [-1] * 20
    program = Program.of(mm.Model.from_arrays([0] * 21, rows, rhs, bounds=(0, 20 - gap)))
    points, own = [], deletion_filter._Points.point
    monkeypatch.setattr(deletion_filter._Points, "point", lambda *given: points.append(own(*given)) or points[-1])
    proof = deletion_filter.without_needless_rows(program, Farkas(dict.fromkeys(range(21), fmpq(-1))))
    assert sorted(proof.multipliers) == list(range(1, 21))
    assert [point is not None for point in points] == [False] + [True] * 20


def test_a_proof_of_infeasibility_outlasts_the_time_to_reduce_it(monkeypatch):
    def slow(*_):
        time.sleep(0.6)
        checkpoint()

    monkeypatch.setattr("minimaxlp.lp.analysis.conflict.without_needless_rows", slow)
    model = mm.Model.from_arrays([1, 1], [[1, 1], [-1, -1]], [1, -2])
    with pytest.warns(mm.InputWarning, match="fewer rows may show it"):
        result = mm.solve(model, time_limit=0.5)
    assert result.conflict == ("r1", "r2") and mm.verify(model, result.certificate).valid
