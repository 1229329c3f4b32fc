"""A conflict with many needless rows loses them in runs, and what is left is irreducible."""

import random
from fractions import Fraction as F

import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

import minimaxlp as mm
from minimaxlp.lp.analysis import conflict, deletion_filter
from minimaxlp.lp.solver.program import Program
from minimaxlp.lp.solver.simplex import Farkas


def orders_and_budget(orders, budget):
    """Each column must reach its order, and the last row limits their sum. All rows together are a proof."""
    rows = [[-(j == i) for j in range(len(orders))] for i in range(len(orders))] + [[1] * len(orders)]
    model = mm.Model.from_arrays([0] * len(orders), rows, [-order for order in orders] + [budget])
    return Program.of(model), Farkas(dict.fromkeys(range(len(rows)), fmpq(-1)))


def assert_irreducible(proof, program, orders, budget):
    kept = [orders[row] for row in proof.multipliers if row < len(orders)]
    assert proof.excess(program) > 0
    assert sum(kept) - min(kept) <= budget < sum(kept)


@given(st.integers(0, 10**6), st.integers(1, 9), st.sampled_from([0, F(1, 10**30), -F(1, 10**30)]))
def test_the_orders_that_are_left_just_exceed_the_budget(seed, tenths, slight):
    draw = random.Random(seed)
    orders = [draw.choice([1, 1, 2, 30]) for _ in range(60)]
    budget = sum(orders) * tenths // 10 + slight
    program, proof = orders_and_budget(orders, budget)
    assert_irreducible(deletion_filter.without_needless_rows(program, proof), program, orders, budget)


def test_a_hundred_needless_rows_take_one_exact_lp(monkeypatch):
    solves = []
    for name in ("confirmed", "resolved", "solve_program"):
        own = getattr(deletion_filter, name)
        monkeypatch.setattr(deletion_filter, name, lambda *given, own=own: solves.append(1) or own(*given))
    program, proof = orders_and_budget([1] * 200, 99)
    assert len(deletion_filter.without_needless_rows(program, proof).multipliers) == 101
    assert len(solves) == 1


@pytest.mark.parametrize("error", [-3, 1, 40, 1000])
def test_a_wrong_guess_of_the_run_does_no_harm(error, monkeypatch):
    own = deletion_filter._Points.needless_run

    def wrong(points, dropped, candidates):
        return min(max(own(points, dropped, candidates) + error, 0), len(candidates))

    monkeypatch.setattr(deletion_filter._Points, "needless_run", wrong)
    program, proof = orders_and_budget([1] * 120, 59)
    assert_irreducible(deletion_filter.without_needless_rows(program, proof), program, [1] * 120, 59)


@pytest.mark.parametrize(("pivots", "rows"), [(1000, 2), (0, 4)])
def test_a_large_model_is_searched_for_a_smaller_conflict_while_that_is_quick(pivots, rows, monkeypatch):
    """The first four rows conflict, and so do the last two."""
    monkeypatch.setattr(conflict, "_MOST_ROWS_WEIGHED", 5)
    monkeypatch.setattr(conflict, "_MOST_PIVOTS", pivots)
    own = conflict.highs.guess
    monkeypatch.setattr(conflict.highs, "guess", lambda *given, **options: own(*given, **options | {"presolve": "off"}))
    matrix = [[1, -1, 0, 0], [0, 1, -1, 0], [0, 0, 1, -1], [-1, 0, 0, 1], [1, 1, 1, 1], [-1, -1, -1, -1]]
    program = Program.of(mm.Model.from_arrays([0] * 4, matrix, [-1, 0, 0, 0, 1, -9], bounds=(None, None)))
    assert len(conflict.irreducible(program, Farkas(dict.fromkeys(range(4), fmpq(-1)))).multipliers) == rows
