"""Sweeps over parameters of the matrix: the answers, and that few scenarios need a solve of their own."""

from collections import Counter

import numpy as np
import pytest
import sympy
from parametric_models import assert_as_numbers

import minimaxlp as mm
from minimaxlp.numeric.sweeps import matrix_proposers, matrix_sweeper

a, b = sympy.symbols("a b")


@pytest.fixture
def solves(monkeypatch):
    """The numbers of scenarios that went to HiGHS, and to the exact solver."""
    counts = Counter()
    by_highs, exactly = matrix_proposers.MatrixHighs.__call__, matrix_sweeper.resolved

    def counted(highs, indices, *rest):
        counts["highs"] += len(indices)
        return by_highs(highs, indices, *rest)

    monkeypatch.setattr(matrix_proposers.MatrixHighs, "__call__", counted)
    monkeypatch.setattr(matrix_sweeper, "resolved", lambda *given: counts.update(["exact"]) or exactly(*given))
    return counts


def covering(height, places):
    """A packing model with a demand that it may fail to meet. Two columns are alike, and one row stands twice."""
    draw = np.random.default_rng(height)
    matrix = (draw.integers(1, 9, (height, 12)) * (draw.random((height, 12)) < 0.5)).astype(object)
    for number, place in enumerate(places):
        matrix[place] = (matrix[place] + 1) * [a, b, a * b][number % 3]
    matrix[:, 11] = matrix[:, 10]
    limits = list(draw.integers(50, 150, height))
    costs = [*draw.integers(1, 20, 10), 9 * b, 9 * b]
    rows, limits = [*matrix, matrix[0], -matrix[1]], [*limits, limits[0], -45 * b]
    return mm.Model.from_arrays(costs, rows, limits, bounds=(0, 6), maximize=True).subs(a=1, b=1)


@pytest.mark.parametrize("height", [5, 30])
@pytest.mark.parametrize(
    "places",
    [[(1, j) for j in range(9)], [(i, 2) for i in range(5)], [(i, j) for i in range(4) for j in range(i, 9, 2)]],
    ids=["a row", "a column", "a block"],
)
def test_known_bases_settle_most_scenarios_though_the_model_is_degenerate(height, places, solves):
    draw = np.random.default_rng(0)
    scenarios = {"a": draw.uniform(0.5, 2, 3000), "b": draw.uniform(0.5, 3.5, 3000)}
    result = assert_as_numbers(covering(height, places), scenarios, range(0, 3000, 100))
    assert result.statuses["infeasible"] > 100 < result.statuses["optimal"]
    assert solves["highs"] < 1000 and solves["exact"] < 10


@pytest.mark.parametrize("padding", [0, 20])
def test_a_coefficient_within_rounding_of_where_the_answer_jumps(padding):
    """``x - a·y >= 1`` and ``y >= x`` can be met just where a < 1, at the cost 1 / (1 - a)."""
    matrix = np.eye(2 + padding, dtype=int).astype(object)
    matrix[:2, :2] = [[-1, a], [1, -1]]
    model = mm.Model.from_arrays([1, 0, *[-1] * padding], matrix, [-1, 0, *[1] * padding]).subs(a=0)
    close = 1 + np.array([0, 1e-15, -1e-15, 1e-13, -1e-13, 1e-11, -1e-11, 1e-8, -1e-8])
    assert_as_numbers(model, {"a": [*close, *np.linspace(0, 2, 300)]}, range(9), checks_solutions=False)


@pytest.mark.parametrize("padding", [0, 20])
def test_a_row_that_is_missed_by_a_hair_is_missed(padding):
    matrix = np.eye(1 + padding, dtype=int).astype(object)
    matrix[0, 0] = -a
    model = mm.Model.from_arrays([1] * (1 + padding), matrix, [-3] + [1] * padding, bounds=(0, 10)).subs(a=1)
    result = mm.sweep(model, {"a": [0.3, 0.29999999999999, 0.30000000000001, 0, *np.linspace(0.2, 1, 300)]})
    assert result.status[:4].tolist() == ["optimal", "infeasible", "optimal", "infeasible"]


def test_a_spoilt_answer_is_not_believed(monkeypatch, solves):
    propose = matrix_proposers.KnownEvidence.__call__

    def spoilt(known, indices):
        served, data, found = propose(known, indices)
        found.x[:] *= 1 + 1e-7
        found.prices[:] *= np.random.default_rng(0).uniform(0.5, 1.5, found.prices.shape)
        return served, data, found

    monkeypatch.setattr(matrix_proposers.KnownEvidence, "__call__", spoilt)
    draw = np.random.default_rng(0)
    scenarios = {"a": draw.uniform(0.9, 1.1, 400), "b": draw.uniform(0.9, 1.1, 400)}
    assert_as_numbers(covering(30, [(1, 2), (3, 4)]), scenarios, range(0, 400, 40))
    assert solves["highs"] >= 400


def test_a_fault_too_slight_for_floats_is_seen_in_every_scenario():
    matrix = np.pad(np.random.default_rng(0).integers(1, 9, (20, 20)), (0, 2)).astype(object)
    matrix[20:, 20:] = [[1, -1], [-1, 1]]
    matrix[0, 0] = a
    model = mm.Model.from_arrays([-1] * 21 + [1], matrix, [100] * 20 + ["0.99999999999999", -1]).subs(a=1)
    assert set(mm.sweep(model, {"a": np.linspace(1, 9, 20)}).status) == {"infeasible"}
