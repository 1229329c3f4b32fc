"""``sweep --plan``: the figures of a judged plan, probabilities, the outputs, and streams."""

import csv
import json
import pickle
from itertools import product

import dask.array as da
import numpy as np
import pandas as pd
import pytest

import minimaxlp as mm
from minimaxlp.inputs import scenarios as inputs
from support import CASES, run, run_json

INVENTORY, SEASONS, LEVEL = CASES / "inventory.lp", CASES / "seasons.csv", CASES / "level.csv"
DEPOTS, TOWNS, BUILT = CASES / "depots.lp", CASES / "towns.csv", CASES / "built.csv"


def test_two_plans_for_the_seasons():
    level, chase = run_json("sweep", INVENTORY, SEASONS, "--plan", LEVEL, "--plan", CASES / "chase.csv")["plans"]
    assert level["objective"] == [1625, 1626, 1503, 1870, 1484, 1897]
    assert chase["objective"] == [1389, 1390, 1347, 1694, 1308, 1721]
    figures = [[plan[key] for key in ("feasible", "mean", "worst", "mean_regret")] for plan in (level, chase)]
    assert figures == [pytest.approx([6, 1667.5, 1897, 1547 / 3]), pytest.approx([6, 8849 / 6, 1721, 323])]


def test_a_plan_that_cannot_always_be_carried_out():
    (built,) = run_json("sweep", DEPOTS, TOWNS, "--plan", BUILT)["plans"]
    assert built["objective"] == [790, 662, None, None, 818, None, 884, None]
    assert (built["feasible"], built["mean"], built["worst"], built["quantiles"]["0.5"]) == (4, 788.5, 884, 790)
    assert built["shortfall"] == np.maximum(pd.read_csv(TOWNS).sum(axis=1) - 78, 0).tolist()
    text = run("sweep", DEPOTS, TOWNS, "--plan", BUILT).out
    assert "4 (50%)" in text and "looks better than it is" in " ".join(text.split())


def test_the_worst_and_the_regret_of_a_maximisation():
    shop = mm.Model.from_arrays([3, 2], [[1, 1], [1, 0]], [10, 6], maximize=True)
    result = mm.sweep(shop, {"r1": [4, 10, 1]}, plan=[{"x1": 2}, {"x1": 11}])
    assert (result.plans[0].worst, result.plans[0].mean_regret) == (10, 3)
    never = result.to_dict()["plans"][1]
    assert [never[key] for key in ("feasible", "mean", "worst", "quantiles")] == [0, None, None, {}]
    assert "5% quantile" in result.to_text()


def test_probabilities_weigh_as_repeated_scenarios_do():
    towns = pd.read_csv(TOWNS)
    repeats = np.array([1, 4, 2, 0, 3, 5, 1, 4])
    weighted = mm.sweep(DEPOTS, towns.assign(Probability=repeats / 20), plan=BUILT)
    repeated = mm.sweep(DEPOTS, towns.loc[towns.index.repeat(repeats)], plan=BUILT)
    assert weighted.quantiles == repeated.quantiles and weighted.mean == pytest.approx(repeated.mean)
    for key in ("feasible_share", "mean", "quantiles", "mean_regret", "mean_shortfall"):
        assert weighted.plans[0][key] == pytest.approx(repeated.plans[0][key])
    assert weighted.to_pandas()["probability"].tolist() == (repeats / 20).tolist()


def test_probabilities_that_are_none(tmp_path):
    (tmp_path / "in.csv").write_text("probability,town_1\n0.5,1\n\n-0.5,2\n")
    assert "in.csv, line 4: the probability is negative" in run("sweep", DEPOTS, tmp_path / "in.csv").err
    with pytest.raises(mm.InputError, match="every scenario has the probability 0"):
        mm.sweep(DEPOTS, {"town_1": [1, 2], "probability": 0})
    with pytest.warns(mm.InputWarning, match="add up to 4 and not to 1"):
        assert mm.sweep(DEPOTS, {"town_1": [0, 4], "probability": [1, 3]}).mean == 460 + 8 * 3


def test_a_rule_by_a_row_follows_the_scenarios_and_its_bounds_count():
    x = dict.fromkeys(mm.read(INVENTORY).column_names, "0") | {"make_1": "100", "make_2": "140", "make_3": "80"}
    chasing = {"x": x, "rules": {f"make_{t}": {f"demand_{t}": "1"} for t in (1, 2, 3)}}
    (judged,) = mm.sweep(INVENTORY, {"demand_1": [90, 100], "demand_2": [150, 175]}, plan=chasing).plans
    assert judged.objective[0] == 3 * 90 + 4 * 150 + 3 * 80 and judged.shortfall.tolist() == [0, 5]


def test_streams_and_dask_give_what_one_array_gives(tmp_path, monkeypatch):
    monkeypatch.setattr(inputs, "_CHUNK_NUMBERS", 400)
    draw = np.random.default_rng(0)
    frame = pd.DataFrame(draw.uniform(10, 40, (300, 3)), columns=["town_1", "town_2", "town_3"])
    frame["probability"] = draw.dirichlet(np.ones(300))
    frame.to_csv(tmp_path / "in.csv", index=False)
    whole = mm.sweep(DEPOTS, frame, plan=BUILT).plans[0]
    lazy = mm.sweep(DEPOTS, {name: da.from_array(frame[name].to_numpy(), 100) for name in frame}, plan=BUILT)
    streamed = mm.sweep(DEPOTS, tmp_path / "in.csv", plan=BUILT, output=tmp_path / "out.csv")
    assert isinstance(lazy.plans[0].objective, da.Array)
    for other in (lazy, streamed, pickle.loads(pickle.dumps(streamed))):
        for key in list(whole)[1:]:
            found = np.asarray(other.plans[0][key]) if key in ("objective", "shortfall") else other.plans[0][key]
            assert found == pytest.approx(whole[key], nan_ok=True)
    lines = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    assert [float(line["shortfall:built.csv"]) for line in lines] == pytest.approx(whole.shortfall)
    assert json.loads(lazy.to_json())["plans"][0]["feasible"] == whole.feasible


@pytest.mark.thorough
def test_a_cluster_judges_plans_over_parameters_and_names_a_bad_line(tmp_path):
    from distributed import LocalCluster

    given = CASES / "dispatch.lp", CASES / "years.csv"
    (tmp_path / "in.csv").write_text("load,probability\n1,1\n2,-1\n")
    with LocalCluster(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as local:
        shared = mm.sweep(*given, plan={"build": 100}, scheduler=local.scheduler_address)
        with pytest.raises(mm.InputError, match="line 3: the probability"):
            mm.sweep(given[0], tmp_path / "in.csv", scheduler=local.scheduler_address)
    assert shared.to_dict() == mm.sweep(*given, plan={"build": 100}).to_dict()


def test_the_table_the_workbook_and_the_figure(tmp_path):
    result = mm.sweep(DEPOTS, TOWNS, plan=BUILT, output=tmp_path / "out.xlsx")
    table = result.to_pandas("plans")
    assert table["mean"].to_dict() == {"hindsight": 752.25, "built.csv": 788.5}
    assert pd.read_excel(tmp_path / "out.xlsx", "plans")["mean regret"].tolist() == [0, 157]
    assert "788.5" in result.to_latex(part="plans")
    curves = result.plot().axes[0].lines
    assert [curve.get_ydata()[-1] for curve in curves] == [100, 50] and "788.5" in curves[1].get_label()


def test_decided_frees_the_columns_that_wait():
    (freed,) = run_json("sweep", DEPOTS, TOWNS, "--plan", "nominal", "--decided", "ship_{t}_*=t")["plans"]
    built = {name: value for name, value in mm.solve(DEPOTS).x.items() if name.startswith("build")}
    assert freed["objective"] == mm.sweep(DEPOTS, TOWNS, plan=built).to_dict()["plans"][0]["objective"]
    assert freed["feasible"] == 3


def test_a_plan_that_waits_is_carried_out_in_its_box_and_costs_what_it_promised(tmp_path):
    box = {"radius": "demand_*=20%"}
    stages = {"known": "demand_{t}=t", "decided": "stock_{t}=t,late_{t}=t,make_{t}=t-1"}
    waiting = mm.plan(INVENTORY, **box, **stages)
    waiting.save(tmp_path / "plan.json")
    corners = list(product((80, 120), (112, 168), (64, 96)))
    for judged in mm.sweep(INVENTORY, corners, plan=[waiting, tmp_path / "plan.json"]).plans:
        assert judged.feasible == 8 and judged.worst == pytest.approx(float(waiting.objective), rel=1e-12)
        assert judged.mean == pytest.approx(float(waiting.nominal_cost), rel=1e-12)
