"""Scenarios by name, from files and from samples, and the files that a sweep writes."""

import csv
import math

import numpy as np
import pandas as pd
import pytest

import minimaxlp as mm
from minimaxlp.inputs import scenarios as inputs
from support import EXAMPLE, run, run_json


@pytest.mark.parametrize("given_as", [dict, pd.DataFrame])
def test_scenarios_by_name(example, given_as):
    assert mm.sweep(example, given_as({"B": [4000, -1]})).objective == pytest.approx([-56000 / 3, math.inf])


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
    scenarios = np.random.default_rng(1).uniform(0.1, 1.9, (950, 2)) * [6000, 4000]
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
