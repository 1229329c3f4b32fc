"""One-sided prices against difference quotients of exact solves, by each of the ways that find them."""

import random
from fractions import Fraction as F

import numpy as np
import pytest

import minimaxlp as mm
from minimaxlp.lp.analysis import cone, prices
from minimaxlp.lp.solver import highs
from minimaxlp.lp.solver.program import Program
from support import degenerate_model

WAYS = ["pivots", "HiGHS on the degenerate rows", "HiGHS on all rows", "pivots that run out"]


@pytest.fixture
def searches(monkeypatch):
    """The height of each program that was handed to HiGHS."""
    heights, own = [], prices._Derivatives.find
    monkeypatch.setattr(prices._Derivatives, "find", lambda self: heights.append(self._program.height) or own(self))
    return heights


def force(way, monkeypatch):
    pivots, entries = prices.by_pivots, Program.entries.fget
    if way == "HiGHS on all rows":
        monkeypatch.setattr(prices, "degenerate_rows", lambda *_: None)
    elif way != "pivots":
        allowance = 60 if way == "pivots that run out" else 0
        monkeypatch.setattr(prices, "by_pivots", lambda steps, sides, *_: pivots(steps, sides, allowance, 0))
        monkeypatch.setattr(Program, "entries", property(lambda own: entries(own) if any(own.rhs) else 0))


def assert_difference_quotients(model, step):
    found = mm.sensitivity(model)
    for i, row in enumerate(found.rows.values()):
        for shift, price in ((-step, row.price_down), (step, row.price_up)):
            moved = mm.solve(model.with_rhs([own.rhs + shift * (k == i) for k, own in enumerate(model.rows)]))
            assert price == (moved.status if moved.status != "optimal" else (moved.objective - found.objective) / shift)


def assert_took(way, searches, model):
    assert (searches == []) == (way == "pivots")
    assert all((height == len(model.rows)) == (way == "HiGHS on all rows") for height in searches)


@pytest.mark.parametrize(
    ("seed", "way"),
    [*((seed, "pivots") for seed in (0, 2, 3, 4, 5)), (0, "HiGHS on all rows"), *((1, way) for way in WAYS)],
)
def test_an_assignment(seed, way, searches, monkeypatch):
    """Its vertices are whole numbers, so the value is straight for half a unit."""
    force(way, monkeypatch)
    draw, size = np.random.default_rng(seed), 9
    supply, demand = np.kron(np.eye(size), np.ones(size)), np.kron(np.ones(size), np.eye(size))
    costs, caps = draw.integers(1, 30, size**2), 1 + (draw.random(size) < 0.2 * (seed % 2))
    model = mm.Model.from_arrays(costs, supply, caps, demand, np.ones(size))
    assert_difference_quotients(model, F(1, 2))
    assert_took(way, searches, model)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("seed", range(2))
def test_equations_and_bounds_that_meet_in_one_point(seed, way, searches, monkeypatch):
    force(way, monkeypatch)
    model = degenerate_model(seed)
    assert_difference_quotients(model, F(1, 10**30))
    assert_took(way, searches, model)


@pytest.mark.parametrize(("slow_work", "overlaps"), [(0, True), (cone._SLOW_WORK, False)])
def test_a_guess_is_confirmed_during_the_next_lp_if_those_are_slow(slow_work, overlaps, monkeypatch):
    force("HiGHS on all rows", monkeypatch)
    monkeypatch.setattr(cone, "_SLOW_WORK", slow_work)
    jobs, own = [], highs.run_native
    monkeypatch.setattr(highs, "run_native", lambda *given: jobs.append(given[-1]) or own(*given))
    assert_difference_quotients(degenerate_model(1), F(1, 10**30))
    assert any(jobs) == overlaps


def test_a_few_rows_have_the_prices_of_the_whole():
    model = degenerate_model(4)
    whole = mm.sensitivity(model).rows
    for name in model.row_names:
        row = mm.sensitivity(model, rows=[name]).rows[name]
        assert (row.price_down, row.price_up) == (whole[name].price_down, whole[name].price_up)


@pytest.mark.parametrize(("size", "bases_from_highs"), [(60, []), (250, [True])])
def test_one_basis_settles_many(size, bases_from_highs, monkeypatch):
    """In a network with one short route in use, a little more demand costs the length of its shortest path."""
    draw = random.Random(0)
    arcs = {(i, j): draw.randint(1, 999) for i in range(size) for j in (i + 1, i + 2, i + 5) if j < size}
    matrix = [[(j == node) - (i == node) for i, j in arcs] for node in range(1, size)]
    model = mm.Model.from_arrays(list(arcs.values()), A_eq=matrix, b_eq=[1] + [0] * (size - 2))
    lengths = {0: 0}
    for node in range(1, size):
        lengths[node] = min(lengths[i] + cost for (i, j), cost in arcs.items() if j == node)
    shared, own = [], prices._Derivatives._share
    monkeypatch.setattr(prices._Derivatives, "_share", lambda *given: shared.append(own(*given)) or shared[-1])
    assert [row.price_up for row in mm.sensitivity(model).rows.values()] == list(lengths.values())[1:]
    assert shared[:1] == bases_from_highs
