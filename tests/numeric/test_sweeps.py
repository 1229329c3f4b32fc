import csv
import math
import os
import signal
from fractions import Fraction as F

import dask.array as da
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from hypothesis import given
from hypothesis import strategies as st

import minimaxlp as mm
from minimaxlp.base.work import listening
from minimaxlp.inputs import scenarios as inputs
from minimaxlp.numeric.sweeps.quantiles import quantiles
from support import EXAMPLE, SHARED, models, needs_posix, needs_shared, rhs_of, run, run_json, value_at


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


def test_the_compiled_path_through_many_bases(example):
    check_some(example, around(example, 1.1, 120_000), 601)


@needs_shared
@pytest.mark.parametrize(("name", "share"), [("afiro", 0.2), ("adlittle", 0.05), ("blend", 0.3)])
def test_real_models(name, share):
    model = mm.read(SHARED / "netlib" / f"{name}.mps.gz")
    check_some(model, around(model, share, 2000), 97)


@pytest.mark.parametrize("given_as", [dict, pd.DataFrame])
def test_scenarios_by_name(example, given_as):
    assert mm.sweep(example, given_as({"B": [4000, -1]})).objective == pytest.approx([-56000 / 3, math.inf])


@given(st.lists(st.floats(allow_nan=False), min_size=1, max_size=20))
def test_quantiles(values):
    levels = [F(0), F(1, 4), F(1, 2), F(1)]
    found = quantiles(lambda: np.array_split(np.array(values), 3), levels)
    assert list(found.values()) == [sorted(values)[max(math.ceil(level * len(values)), 1) - 1] for level in levels]


@pytest.mark.parametrize(
    "text",
    [
        "B,A\n4000,6000.5\n-1,3\n",
        "Week 3\n\na;b\n6000,5;4000\n;\n3;-1\n",
        'A\tB\r\n"6,000.5"\t4 000\r\n3\t-1',
        "A,B\n12001/2,4e3\n3,-1\n",
        ",A,B\n0,6000.5,4000\n# a note\n1,3,-1\n",
        'case,A,B,remarks\n"base, high",6000.5,4000,as planned\nstrike,3,-1\n',
    ],
)
def test_csv_in_and_out(tmp_path, text):
    (tmp_path / "in.csv").write_text(text, encoding="utf-16")
    assert run("sweep", EXAMPLE, tmp_path / "in.csv", "--x", "-o", tmp_path / "out.csv").status == 0
    first, second = csv.DictReader((tmp_path / "out.csv").read_text().splitlines())
    assert float(first["objective"]) == pytest.approx(-56000 / 3 - 22 / 15)
    assert (first["x:x2"], second["objective"], second["status"]) == ("0.0", "inf", "infeasible")
    assert run_json("sweep", EXAMPLE, tmp_path / "in.csv")["status"] == ["optimal", "infeasible"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A,B\n1,2\n#DIV/0!,2\n", "line 3: '#DIV/0!' is not a number"),
        ("A\n1\n#N/A\n", "line 3: '#N/A' is not a number"),
        ("A,BB\n1,2\n", "line 1: .* row 'BB' is not in the model"),
        ("id,A\n1,2\n2,\n", "line 3: the scenario has a label but no values"),
    ],
)
def test_no_scenario_is_dropped_in_silence(example, tmp_path, quiet, text, message):
    (tmp_path / "in.csv").write_text(text)
    with pytest.raises(mm.InputError, match=message):
        mm.sweep(example, tmp_path / "in.csv")


@pytest.mark.parametrize("order", "CF")
def test_npy_is_streamed(example, tmp_path, monkeypatch, order):
    monkeypatch.setattr(inputs, "_CHUNK_NUMBERS", 200)
    scenarios = around(example, 0.9, 950)
    np.save(tmp_path / "in.npy", np.asarray(scenarios, order=order))
    assert run("sweep", EXAMPLE, tmp_path / "in.npy", "-o", tmp_path / "out.npy").status == 0
    assert np.load(tmp_path / "out.npy") == pytest.approx(mm.sweep(example, scenarios).objective)


@pytest.mark.parametrize(
    ("line", "message"),
    [("1,x", "not a number"), ("1", "1 value"), ("nan,1", "not a number"), ('"1,000",1', "ambiguous")],
)
def test_a_bad_line_is_named_and_nothing_is_lost(tmp_path, monkeypatch, line, message):
    monkeypatch.setattr(inputs, "_CHUNK_NUMBERS", 200)
    (tmp_path / "in.csv").write_text("A,B\n" + "1,2\n" * 250 + line)
    (tmp_path / "out.csv").write_text("earlier")
    answer = run("sweep", EXAMPLE, tmp_path / "in.csv", "-o", tmp_path / "out.csv")
    assert answer.status == 2
    assert "line 252" in answer.err and message in answer.err
    assert (tmp_path / "out.csv").read_text() == "earlier"
    assert len(list(tmp_path.iterdir())) == 2


def test_a_name_is_no_spreadsheet_formula(tmp_path):
    model = mm.Model.from_arrays([-1], [[1]], [1], row_names=["=1+1"], column_names=["@x"])
    mm.sweep(model, [[2]], x=True, prices=True, output=tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text() == "objective,status,x:@x,price:=1+1\n-2.0,optimal,2.0,-1.0\n"


def test_samples(example):
    first, second, other = (mm.sweep(example, samples=5000, radius="45%", seed=seed) for seed in (1, 1, 2))
    assert first.objective.tolist() == second.objective.tolist() != other.objective.tolist()
    assert [(share.basis, share.share) for share in first.bases] == [(("x1", "x4"), 1)]
    assert -81200 / 3 < first.quantiles["0"] < first.quantiles["1"] < -30800 / 3
    assert first.quantiles["0.5"] == pytest.approx(-56000 / 3, rel=0.02)


@pytest.mark.thorough
@needs_posix
def test_a_cluster_gives_the_same_results_though_a_worker_dies(example, tmp_path, monkeypatch):
    monkeypatch.setattr(inputs, "_CHUNK_NUMBERS", 2000)
    scenarios = around(example, 1.1, 30_000)
    np.save(tmp_path / "in.npy", scenarios)
    alone = mm.sweep(example, tmp_path / "in.npy")
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster,
        Client(cluster) as client,
    ):
        lazy = mm.sweep(example, da.from_array(scenarios, chunks=(1000, 1)))
        assert isinstance(lazy.objective, da.Array)
        assert lazy.objective.compute().tolist() == alone.objective.tolist()
        assert lazy.status[:1000].compute().tolist() == alone.status[:1000].tolist()
        victims = list(client.run(os.getpid).values())[:1]

        def kill_midway(stage, done, total):
            if stage == "sweeping" and done > total / 3 and victims:
                os.kill(victims.pop(), signal.SIGKILL)

        with listening(kill_midway):
            shared = mm.sweep(example, tmp_path / "in.npy", scheduler=cluster.scheduler_address)
    assert not victims
    assert shared.objective.tolist() == alone.objective.tolist()
