"""Scenarios settled by shared dual pivots, against exact solves of each."""

from fractions import Fraction as F

import numpy as np
import pytest

import minimaxlp as mm
from minimaxlp.numeric.sweeps.basis_regions import BasisRegion
from minimaxlp.numeric.sweeps.exact_settling import ExactSettler
from minimaxlp.numeric.sweeps.float_settling import FloatSettler


def watch(monkeypatch, owner, method):
    """Return the list to which each call of the method adds its result."""
    results, own = [], getattr(owner, method)
    monkeypatch.setattr(owner, method, lambda *given: results.append(own(*given)) or results[-1])
    return results


def merit_order(plants, maximize):
    """Return a model in which plants of 10 units each meet a demand, and each is dearer than the last."""
    costs = np.arange(1, plants + 1) * (-1 if maximize else 1)
    return mm.Model.from_arrays(costs, [[-1] * plants], [-35], bounds=(0, 10), maximize=maximize)


@pytest.mark.parametrize("maximize", [False, True])
def test_pivots_alone_settle_a_chain_of_bases_and_what_lies_beyond_it(maximize, monkeypatch):
    pivots, exact_solves = watch(monkeypatch, BasisRegion, "beyond"), watch(monkeypatch, ExactSettler, "_solved")
    rounds = watch(monkeypatch, FloatSettler, "solve")
    # Many demands lie exactly between two bases, and one lies beyond all plants by a hair.
    demands = np.append(np.arange(-20, 380) / 4, 80.00000000000001)
    result = mm.sweep(merit_order(8, maximize), {"r1": -demands}, x=True, prices=True)

    is_met = demands <= 80
    outputs = np.clip(demands[is_met, None] - 10 * np.arange(8), 0, 10)
    assert result.status.tolist() == np.where(is_met, "optimal", "infeasible").tolist()
    assert result.x[is_met].tolist() == outputs.tolist()
    assert np.abs(result.objective[is_met]).tolist() == (outputs @ np.arange(1, 9)).tolist()
    is_inner = is_met & (demands % 10 != 0)
    assert np.abs(result.prices[is_inner, 0]).tolist() == np.maximum(np.ceil(demands[is_inner] / 10), 0).tolist()
    assert len(pivots) == 9 and not exact_solves and not rounds


@pytest.mark.parametrize("seed", range(4))
def test_degenerate_models_with_free_and_boxed_columns(seed, monkeypatch):
    pivots = watch(monkeypatch, BasisRegion, "beyond")
    draw = np.random.default_rng(seed)
    matrix = np.vstack([draw.integers(-1, 4, (12, 8)), -np.eye(8, dtype=int)[0], np.eye(8, dtype=int)[0]])
    bounds = [(None, None), (1, 1), *[(-1, 3)] * 6]
    model = mm.Model.from_arrays(-draw.integers(0, 3, 8), matrix, [8] * 14, bounds=bounds)
    rhs = np.full((400, 14), 8.0)
    rhs[:, :3] = draw.integers(-16, 16, (400, 3))
    result = mm.sweep(model, rhs)
    assert len(pivots) > 3
    for index in range(0, 400, 16):
        true = mm.solve(model.with_rhs(list(map(F, rhs[index]))))
        assert result.status[index] == true.status
        assert true.status != "optimal" or result.objective[index] == pytest.approx(float(true.objective), rel=1e-9)


def test_pivots_give_way_to_floats_where_no_basis_repeats(monkeypatch):
    pivots, rounds = watch(monkeypatch, BasisRegion, "beyond"), watch(monkeypatch, FloatSettler, "solve")
    model = mm.Model.from_arrays([-1] * 20, np.eye(20, dtype=int), [1] * 20, bounds=(0, 2))
    rhs = np.random.default_rng(0).uniform(1, 3, (200, 20))
    assert mm.sweep(model, rhs).objective == pytest.approx(-np.minimum(rhs, 2).sum(axis=1), rel=1e-9)
    assert 0 < len(pivots) < 20 and rounds


def test_no_pivot_is_made_from_a_basis_that_other_costs_have_spoilt(monkeypatch):
    """The cheapest plant is the dearest in all scenarios, so the model's own basis is optimal in none."""
    pivots = watch(monkeypatch, BasisRegion, "beyond")
    demands = np.arange(1, 80.0)
    result = mm.sweep(merit_order(8, False), {"r1": -demands, "cost:x1": np.full(79, 9)})
    assert result.objective.tolist() == (np.clip(demands[:, None] - 10 * np.arange(8), 0, 10) @ range(2, 10)).tolist()
    assert not pivots
