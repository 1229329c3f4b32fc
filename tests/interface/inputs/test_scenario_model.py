"""A parameter's name among the scenarios' headings and in a box of samples, and the scenarios that are refused."""

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import sympy
from parametric_models import numbers_at

import minimaxlp as mm
from minimaxlp.inputs import scenarios as inputs
from support import CASES, run, run_json

pytestmark = pytest.mark.filterwarnings("ignore::minimaxlp.InputWarning")

DISPATCH = CASES / "dispatch.lp"
YEARS = [2730, 1440, 1470, 4830]
SHOP = """Maximize
 gain: price sell + (1/waste)
Subject To
 stock: sell <= 2 load
Parameters
 price = 3
 load = 10
 waste = 2
 spare = 1
 0 < price <= load
End
"""


@pytest.fixture
def shop(tmp_path):
    (tmp_path / "shop.lp").write_text(SHOP)
    return tmp_path / "shop.lp"


def test_the_years_of_the_dispatch_model():
    assert run_json("sweep", DISPATCH, CASES / "years.csv")["objective"] == pytest.approx(YEARS, rel=1e-12)


@pytest.mark.parametrize(
    "given_as",
    [
        lambda frame: frame,
        lambda frame: frame.assign(year=range(2020, 2024)).rename(columns=str.upper),
        lambda frame: {name: frame[name].to_numpy() for name in frame},
        lambda frame: {name: da.from_array(frame[name].to_numpy(), 3) for name in frame},
    ],
)
def test_frames_mappings_and_dask(given_as, quiet):
    result = mm.sweep(DISPATCH, given_as(pd.read_csv(CASES / "years.csv")), x=True, prices=True)
    assert np.asarray(result.objective) == pytest.approx(YEARS, rel=1e-12)
    assert np.asarray(result.x).shape == (4, 7) and np.asarray(result.prices).shape == (4, 4)


def test_parameters_beside_rows_bounds_and_costs_and_another_value(tmp_path):
    scenarios = {"wind": [0.2], "wind_day": [5], "upper(build)": [100], "cost:build": [5]}
    text = DISPATCH.read_text().replace("6 build", "5 build").replace("<= wind build", "- wind build <= 5")
    edited = text.replace("Bounds", "Bounds\n build <= 100").replace("wind = 0.3", "wind = 0.2")
    (path := tmp_path / "edited.lp").write_text(edited)
    assert mm.sweep(DISPATCH, scenarios, set={"gas": 9}).objective[0] == mm.solve(path, set={"gas": 9}).objective


@pytest.mark.parametrize(
    "scenarios", [{"day": [150], "load": [90]}, {"gas": [3], "cost:burn_day": [4]}, {"upper(burn_day)": 1, "plant": 2}]
)
def test_a_number_and_a_parameter_in_it_contradict_each_other(scenarios):
    with pytest.raises(mm.InputError, match=r"both the .* and the parameter '(load|gas|plant)' are given.*only one"):
        mm.sweep(DISPATCH, scenarios)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("-1,10,2", "shop.lp, line 10: the condition 0 < price fails at price = -1"),
        ("10.000000000001,10,2", "the condition price <= load fails"),
        ("3,10,0", "shop.lp, line 2: the model divides by waste, which is zero"),
    ],
)
@pytest.mark.parametrize("gap", ["", "\n", "# a note\n"])
def test_a_scenario_that_breaks_a_condition_is_named_by_its_line(shop, tmp_path, monkeypatch, line, message, gap):
    monkeypatch.setattr(inputs, "_CHUNK_NUMBERS", 60)
    (tmp_path / "in.csv").write_text("price,load,waste\n" + "10,10,1\n" * 45 + gap + line + "\n0,1,1\n")
    answer = run("sweep", shop, tmp_path / "in.csv")
    assert answer.status == 2 and f"in.csv, line {47 + bool(gap)}: " in answer.err and message in answer.err


def test_a_bad_scenario_of_an_array_is_named_by_its_number():
    a = sympy.Symbol("a")
    model = mm.Model.from_arrays([1], [[1]], [sympy.sqrt(a) + 1 / (a - 2) ** 2]).subs(a=4)
    with pytest.raises(mm.InputError, match=r"scenario 3: .*divides by.* at a = 2"):
        mm.sweep(model, {"a": [1, 3, 2]})
    with pytest.raises(mm.InputError, match=r"scenario 5: .* at a = -1 it is no real number"):
        mm.sweep(model, {"a": da.from_array(np.array([1, 3, 4, 5, -1]), 2)}).objective.compute()


def test_a_misspelt_and_an_idle_parameter(shop):
    with pytest.raises(mm.InputError, match=r"row or parameter 'lod'.*'load'"):
        mm.sweep(shop, {"lod": [1]})
    with pytest.warns(mm.InputWarning, match="'spare' moves nothing"):
        assert mm.sweep(shop, {"spare": [1, 2]}).objective.tolist() == [60.5, 60.5]


def test_samples_of_parameters():
    table = {"load": (110, 130), "wind": "50%", "plant": (80, 80)}
    result = mm.sweep(DISPATCH, samples=300, uncertainty=table, cost_radius={"gas": 2})
    frame = result.to_pandas()
    drawn = {name: frame[f"parameter:{name}"] for name in ("load", "gas", "wind", "plant")}
    ends = [end for values in drawn.values() for end in (values.min(), values.max())]
    assert ends == pytest.approx([110, 130, 5, 9, 0.15, 0.45, 80, 80], rel=0.02)
    for index in range(0, 300, 30):
        true = mm.solve(numbers_at(mm.read(DISPATCH), drawn, index))
        assert result.objective[index] == pytest.approx(float(true.objective), rel=1e-9)
    assert sum(share.count for share in result.bases) == 300 and "4 parameters" in result.to_text()


def test_a_parameter_of_pyomo():
    pyomo = pytest.importorskip("pyomo.environ")
    model = pyomo.ConcreteModel()
    model.need = pyomo.Param([1, 2], initialize={1: 4, 2: 6}, mutable=True)
    model.rate = pyomo.Param(initialize=0.5, mutable=True)
    model.make = pyomo.Var(within=pyomo.NonNegativeReals)
    model.enough = pyomo.Constraint(expr=model.rate * model.make >= model.need[1] + model.need[2])
    model.cost = pyomo.Objective(expr=3 * model.make)
    assert mm.sweep(model, {"need[2]": [1, 6], "rate": [0.25, 2]}).objective.tolist() == [60, 15]
