"""What a planner types into ``plan`` and ``sweep``, and reads back."""

import csv
import io
from fractions import Fraction

import minimaxlp as mm
from support import EXAMPLE, ROOT, run, run_json

INPUTS = ROOT / "tests" / "inputs"


def test_directions_are_said_in_words():
    flags = INPUTS / "demand.lp", "--radius", "20", "--penalty", "asymmetric", "--if-higher", "50", "--if-lower", "2"
    assert "1540/13" in run_json("plan", *flags)["b_star"].values()
    text = " ".join(run("plan", *flags).out.split())
    assert "turns out lower than planned costs 2" in text and "turns out higher costs 50" in text


def test_uncertain_costs_alone_from_a_flag_or_a_table(tmp_path):
    (tmp_path / "costs.csv").write_text("row,column,lower,upper\n,x1,-13,-9\n")
    plan = mm.plan(EXAMPLE, uncertainty=tmp_path / "costs.csv", certificate=tmp_path / "plan.json")
    assert plan.objective == mm.solve(mm.read(EXAMPLE).with_costs(list(map(Fraction, (-9, -20, -18, -40))))).objective
    assert mm.verify(EXAMPLE, tmp_path / "plan.json").valid
    assert mm.stability(EXAMPLE, cost_radius="1%").b_stable


def test_labels_are_carried_through_a_sweep(tmp_path):
    (tmp_path / "weeks.csv").write_text("week,A,cost:x1\nfirst,6000,-12\n=second,10,-90\n")
    assert run("sweep", EXAMPLE, tmp_path / "weeks.csv", "--labels", "-o", tmp_path / "out.csv").status == 0
    lines = list(csv.DictReader(io.StringIO((tmp_path / "out.csv").read_text())))
    assert [(line["week"].lstrip("'"), round(float(line["objective"]))) for line in lines] == [
        ("first", -18667),
        ("=second", -225),
    ]
