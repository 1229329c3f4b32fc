"""The least regret against brute force over the corners, and its bounds when time runs out."""

import copy
import math
import warnings
from dataclasses import replace
from fractions import Fraction
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import minimaxlp as mm
from interval_support import costs_of, dense_packing, objective, radii_for
from minimaxlp.lp.intervals import regret_search
from minimaxlp.lp.model import Row
from support import CASES, SHARED, brute_force, corners, models, needs_shared, rhs_of

pytestmark = pytest.mark.filterwarnings("ignore::minimaxlp.InputWarning")


def with_row(model, entries, lower, upper):
    place = len(model.rows)
    columns = (
        c._replace(rows=(*c.rows, place), values=(*c.values, a)) if a else c for c, a in zip(model.columns, entries)
    )
    row = Row(f"added{place}", upper if lower is None else lower, lower, upper)
    return replace(model, rows=(*model.rows, row), columns=tuple(columns))


@settings(max_examples=200)
@given(models(solvable=True), st.data())
def test_regret_is_that_of_one_lp_over_all_corners(model, data):
    radii = radii_for(data, model.columns)
    with mock.patch.object(regret_search, "_PLAIN_SPLITS", data.draw(st.sampled_from([0, 2]))):
        found, sign = mm.regret(model, cost_radius=radii), model.sign
    assert mm.verify(model, found.certificate).valid
    values = {costs: brute_force(model.with_costs(costs)) for costs in corners(costs_of(model), radii)}
    if "unbounded" in values.values():
        assert found.regret == math.inf
        return
    for x, regret in ((found.x, found.regret), (found.nominal_x, found.nominal_regret)):
        assert regret == max(sign * (objective(model, costs, x) - value) for costs, value in values.items())
    master = model.with_costs([Fraction(0)] * len(radii))
    extra = model.columns[0]._replace(name="regret", cost=Fraction(sign), lower=None, upper=None, rows=(), values=())
    master = replace(master, columns=(*master.columns, extra), constant=Fraction(0))
    for costs, value in values.items():
        master = with_row(
            master, [*(sign * cost for cost in costs), Fraction(-1)], None, sign * (value - model.constant)
        )
    assert found.regret == found.bound == sign * mm.solve(master).objective


def test_a_changed_certificate_of_regret_is_rejected():
    model = CASES / "packing2.lp"
    found, tiny = mm.regret(model, cost_radius="50%"), Fraction(1, 10**12)
    changes = [
        {"regret": str(found.regret - tiny), "bound": str(found.regret - tiny), "status": "bounded"},
        {"regret": str(found.regret + tiny), "bound": str(found.regret + tiny), "status": "bounded"},
        {"search": found.certificate["search"][:-1]},
        {"rivals": found.certificate["rivals"][1:]},
        {"x": {name: str(value) for name, value in found.nominal_x.items()}},
    ]
    assert not any(mm.verify(model, copy.deepcopy(found.certificate) | change).valid for change in changes)


@needs_shared
@pytest.mark.thorough
def test_regret_at_the_time_limit_has_proven_bounds():
    model = mm.read(SHARED / "netlib" / "scsd1.mps.gz")
    found = mm.regret(model, cost_radius="10%", time_limit=3)
    assert found.status == "bounded" and found.bound <= found.regret and found.exit_status == 3
    assert "have not met" in found.to_text()
    assert mm.verify(model, found.certificate).valid


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("power", [-400, -20, 20, 400])
def test_regret_follows_the_scale_of_the_data_beyond_doubles(power):
    model, scale = dense_packing(4), Fraction(10) ** power
    scaled = model.with_costs([cost * scale for cost in costs_of(model)]).with_rhs([b * scale for b in rhs_of(model)])
    with warnings.catch_warnings(action="ignore", category=mm.InputWarning):
        found = mm.regret(scaled, cost_radius="30%")
    assert found.regret == scale**2 * mm.regret(model, cost_radius="30%").regret > 0
    assert mm.verify(scaled, found.certificate).valid


def test_regret_gives_its_bounds_whenever_time_runs_out(monkeypatch):
    """With a free column no chord bounds the regret before the search has branched on it."""
    model = mm.Model.from_arrays([1, 0], [[-1, 1], [-1, -1]], [1, 1], bounds=(None, None))

    def out_of_time(*_):
        raise mm.TimeLimitError

    monkeypatch.setattr("minimaxlp.lp.intervals.rivals.Rivals.at", out_of_time)
    found = mm.regret(model, cost_radius="1/4", time_limit=60)
    assert (found.status, found.bound, found.regret, found.exit_status) == ("bounded", 0, float("inf"), 3)
    assert "at most" in str(found) and mm.verify(model, found.certificate).valid
