"""Whole sweeps, against brute force and exact solves."""

import math
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numba.extending import is_jitted

import minimaxlp as mm
from minimaxlp.numeric.sweeps import sweeper
from minimaxlp.numeric.sweeps.regions import ScenarioRegion
from support import SHARED, models, needs_shared, rhs_of, value_at


def around(model, share, count):
    centre = np.array(rhs_of(model), float)
    return centre + share * np.abs(centre) * np.random.default_rng(1).uniform(-1, 1, (count, len(centre)))


@given(st.one_of(models(solvable=True), models()), st.integers(0, 99))
def test_agrees_with_brute_force(model, seed):
    centre = np.array(rhs_of(model), float)
    scenarios = centre + np.random.default_rng(seed).uniform(-2, 2, (12, len(centre)))
    result = mm.sweep(model, scenarios, x=True, prices=True)
    expected = [float(value_at(model, [F(b) for b in scenario])) for scenario in scenarios]
    assert result.objective == pytest.approx(expected, rel=1e-9, abs=1e-9)
    names = {model.sign * math.inf: "infeasible", -model.sign * math.inf: "unbounded"}
    assert list(result.status) == [names.get(value, "optimal") for value in expected]
    solved = np.isfinite(expected)
    assert result.x[solved] @ [float(c.cost) for c in model.columns] + float(model.constant) == pytest.approx(
        result.objective[solved], abs=1e-8
    )
    assert np.isnan(result.prices[~solved]).all()


def check_some(model, scenarios, step):
    result = mm.sweep(model, scenarios, x=True, prices=True)
    for index in range(0, len(scenarios), step):
        exact = mm.solve(model.with_rhs([F(b) for b in scenarios[index]]))
        assert result.status[index] == exact.status
        if exact.status == "optimal":
            assert result.objective[index] == pytest.approx(float(exact.objective), rel=1e-9)
        if exact.status == "optimal" and not exact.degenerate:
            assert result.x[index] == pytest.approx([*map(float, exact.x.values())], abs=1e-7)
            assert result.prices[index] == pytest.approx([*map(float, exact.prices.values())], abs=1e-7)


@pytest.mark.parametrize("path", ["numpy", pytest.param("compiled", marks=pytest.mark.thorough)])
def test_the_compiled_path_through_many_bases(example, path, monkeypatch, request):
    """The tests of regions have a loop for numba and one for numpy. Each is asked for, and seen to run alone."""
    if path == "compiled":
        request.getfixturevalue("machine_code")
    else:
        monkeypatch.setattr(sweeper, "is_ready", lambda: False)
    ran, holds = set(), ScenarioRegion.holds

    def watched(region, pending):
        ran.add("compiled" if is_jitted(region._scenarios.sort) else "numpy")
        return holds(region, pending)

    monkeypatch.setattr(ScenarioRegion, "holds", watched)
    check_some(example, around(example, 1.1, 120_000), 601)
    assert ran == {path}


@needs_shared
@pytest.mark.parametrize(("name", "share"), [("afiro", 0.2), ("adlittle", 0.05), ("blend", 0.3)])
def test_real_models(name, share):
    model = mm.read(SHARED / "netlib" / f"{name}.mps.gz")
    check_some(model, around(model, share, 2000), 97)
