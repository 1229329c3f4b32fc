"""A scenario's answer is that of an exact solve, whatever its scale, its neighbours and its place."""

from collections import Counter
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import minimaxlp as mm
from minimaxlp.lp.rationals import to_fraction
from minimaxlp.numeric.sweeps import sweeper
from minimaxlp.numeric.sweeps.floating import FloatSolver
from minimaxlp.numeric.sweeps.outcomes import OPTIMAL
from minimaxlp.numeric.sweeps.proposers import CompiledSimplex, KnownBasis
from support import models

pytestmark = pytest.mark.filterwarnings("ignore::minimaxlp.InputWarning")


def assert_exact(model, rhs, costs, draw, checked=None):
    scenarios = dict(zip(model.row_names, rhs.T))
    scenarios |= {} if costs is None else {f"cost:{name}": line for name, line in zip(model.column_names, costs.T)}
    order = draw.permutation(len(rhs))
    result = mm.sweep(model, {name: line[order] for name, line in scenarios.items()})
    for place, index in list(enumerate(order))[:checked]:
        moved = model.with_rhs(list(map(to_fraction, rhs[index].tolist())))
        true = mm.solve(moved if costs is None else moved.with_costs(list(map(to_fraction, costs[index].tolist()))))
        assert result.status[place] == true.status
        assert true.status != "optimal" or result.objective[place] == pytest.approx(
            float(true.objective), rel=1e-9, abs=0
        )


@pytest.mark.thorough
@settings(max_examples=60)
@given(models(solvable=True) | models(), st.integers(0, 99), st.booleans())
def test_badly_scaled_scenarios_in_any_order(model, seed, moves_costs):
    draw = np.random.default_rng(seed)

    def wild(width):
        return draw.integers(-3, 9, (12, width)) / 10 * 10.0 ** draw.choice([0, 0, 0, -9, 10, 15, 21], (12, width))

    if model.rows:
        assert_exact(model, wild(len(model.rows)), wild(len(model.columns)) if moves_costs else None, draw)


def spoilt(propose, rhs, costs):
    found = propose(rhs, costs)
    found.x[:] *= 1 + 1e-7
    return found


@pytest.mark.thorough
@pytest.mark.usefixtures("machine_code")
@pytest.mark.parametrize("compiled_from", [20, 10**9])
@pytest.mark.parametrize("seed", range(4))
def test_larger_models_by_the_compiled_simplex_and_by_highs(seed, compiled_from, monkeypatch):
    monkeypatch.setattr(sweeper, "_COMPILE_SIMPLEX_FROM", compiled_from)
    draw = np.random.default_rng(seed)
    matrix = draw.integers(-1, 6, (45, 30)) * (draw.random((45, 30)) < 0.2) * 10.0 ** draw.integers(-2, 3, (45, 1))
    matrix[:, 0] = -np.abs(matrix[:, 0])  # A ray, once its cost is negative.
    model = mm.Model.from_arrays(
        [0.3, *-draw.integers(1, 4, 29)], matrix, np.abs(matrix).sum(axis=1), bounds=[(0, None), *[(0, 9)] * 29]
    )
    rhs = np.array([float(row.rhs) for row in model.rows]) * draw.integers(0, 8, (150, 45)) / 4
    rhs[::9, seed] *= 1e12
    rhs[::7, seed + 1] = -1e-7
    costs = np.array([float(c.cost) for c in model.columns]) + draw.integers(-2, 3, (150, 30)) / 4 if seed % 2 else None
    settled, solve = Counter(), FloatSolver._batch

    def counted(self, propose, indices, judge=None):
        batch = solve(self, propose, indices, judge)
        settled[isinstance(propose, CompiledSimplex)] += batch.is_believed.sum()
        if isinstance(propose, CompiledSimplex):
            # The compiled checks and the plain ones agree, and neither believes a spoilt answer.
            assert (solve(self, propose, indices).is_believed == batch.is_believed).mean() > 0.95
            for either in (judge, None):
                batch_of_spoilt = solve(self, partial(spoilt, propose), indices, either)
                assert not batch_of_spoilt.is_believed[batch_of_spoilt.found.codes == OPTIMAL].any()
        return batch

    monkeypatch.setattr(FloatSolver, "_batch", counted)
    assert_exact(model, rhs, costs, draw, checked=60)
    is_compiled = compiled_from == 20
    assert settled[is_compiled] > 40 and (is_compiled or not settled[True])


def test_a_basis_that_repeats_answers_other_scenarios_in_floats(monkeypatch):
    monkeypatch.setattr(sweeper, "_COMPILE_SIMPLEX_FROM", 10**9)
    draw = np.random.default_rng(0)
    matrix = draw.integers(1, 9, (70, 50)) * (draw.random((70, 50)) < 0.1)
    model = mm.Model.from_arrays(-draw.integers(1, 99, 50), matrix, draw.integers(50, 150, 70), bounds=[(0, 9)] * 50)
    rhs = np.array([float(row.rhs) for row in model.rows]) * draw.integers(97, 104, (900, 70)) / 100
    settled, solve = Counter(), FloatSolver._batch

    def counted(self, propose, indices, judge=None):
        batch = solve(self, propose, indices, judge)
        settled[isinstance(propose, KnownBasis)] += batch.is_believed.sum()
        return batch

    monkeypatch.setattr(FloatSolver, "_batch", counted)
    result = mm.sweep(model, rhs)
    assert settled[True] > 100
    for index in range(0, 900, 30):
        true = mm.solve(model.with_rhs(list(map(to_fraction, rhs[index].tolist()))))
        assert result.objective[index] == pytest.approx(float(true.objective), rel=1e-9)


def test_the_cases_that_floats_get_wrong(example):
    assert mm.sweep(example, [[6000, 1e15], [6000, 23500]]).objective[1] == pytest.approx(-71600 / 3, rel=1e-12)
    capped = mm.Model.from_arrays([1], [[1]], [1], maximize=True)
    assert mm.sweep(capped, [[3e10], [0.3], [1e20]]).objective.tolist() == [3e10, 0.3, 1e20]
    assert mm.sweep(mm.Model.from_arrays([-1e-9], [[-1]], [1]), [[1], [2]]).status.tolist() == ["unbounded"] * 2


def test_known_contradictions_settle_scenarios_without_a_solve(monkeypatch):
    draw = np.random.default_rng(0)
    matrix = draw.integers(1, 9, (15, 12))
    model = mm.Model.from_arrays(-draw.integers(1, 9, 12), [*matrix, [-1] * 12], [*[100] * 15, -18])
    rhs = np.array([float(row.rhs) for row in model.rows]) * draw.uniform(0.8, 1.2, (300, 16))
    verdicts, contradicted = [], FloatSolver.contradicted
    monkeypatch.setattr(
        FloatSolver, "contradicted", lambda *given: verdicts.append(contradicted(*given)) or verdicts[-1]
    )
    assert_exact(model, rhs, None, draw, checked=120)
    assert 30 < np.concatenate(verdicts).sum() < 270


@pytest.mark.parametrize("moving", ["r1", "cost:x1"])
@pytest.mark.parametrize("status", ["infeasible", "unbounded"])
def test_a_fault_too_slight_for_floats_is_seen_in_every_scenario(status, moving):
    """Beside a packing model stand two columns that are missed by 1e-14, or that gain so much without end."""
    matrix = np.pad(np.random.default_rng(0).integers(1, 9, (20, 20)), (0, 2))
    matrix[20:, 20:] = [[1, -1], [-1, 1]]
    slight = "0.99999999999999"
    costs, limits = ([-1, 1], [slight, -1]) if status == "infeasible" else ([-1, slight], [1, -1])
    model = mm.Model.from_arrays([-1] * 20 + costs, matrix, [100] * 20 + limits)
    values = np.linspace(0.5, 1.5, 40) * (100 if moving == "r1" else -1)
    assert mm.solve(model).status == status and set(mm.sweep(model, {moving: values}).status) == {status}
    if status == "infeasible":  # Also where the first scenario has a plainer one.
        assert set(mm.sweep(model, {"r1": np.linspace(-5, 100, 40)}).status) == {status}
    # The same where the model is sound, and every scenario brings the fault.
    sound = mm.Model.from_arrays([-1] * 21 + [1], matrix, [100] * 20 + [1, -1])
    fault = {"r21" if status == "infeasible" else "cost:x22": np.full(40, float(slight))}
    assert set(mm.sweep(sound, {moving: values} | fault).status) == {status}


def test_a_sweep_warns_of_a_huge_limit_that_binds():
    with pytest.warns(mm.InputWarning, match="1e20 or more binds"):
        mm.sweep(mm.Model.from_arrays([-1, -1], [[1, 0]], [1], bounds=(0, 10**20)), [[1.0], [2.0]])
