"""What a planner reads and types: slack, the ends of ranges, directions, short tables, CSV and workbooks."""

import csv
import io
import math
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import numpy as np
import openpyxl
import pytest
from hypothesis import given

import minimaxlp as mm
from support import EXAMPLE, EXAMPLES, ROOT, brute_force, models, rhs_of, run, run_json

INPUTS, BAKERY = ROOT / "tests" / "inputs", EXAMPLES / "bakery.lp"


@given(models(solvable=True))
def test_the_value_at_each_end_is_that_of_a_solve_there(model):
    found = mm.sensitivity(model)
    for i, row in enumerate(found.rows.values()):
        for end, value, stopper in zip(row.range, row.objective_at, row.limited_by):
            assert (stopper is None) == math.isinf(end)
            assert (
                math.isinf(end)
                or brute_force(model.with_rhs([*rhs_of(model)[:i], end, *rhs_of(model)[i + 1 :]])) == value
            )
    for j, (column, own) in enumerate(zip(found.columns.values(), model.columns)):

        def solved(j=j, own=own, **changes):
            return brute_force(
                replace(model, columns=(*model.columns[:j], own._replace(**changes), *model.columns[j + 1 :]))
            )

        assert all(
            math.isinf(end) or solved(cost=end) == value for end, value in zip(column.range, column.objective_at)
        )
        for end, value in zip(column.bound_range or (), column.bound_objective_at or ()):
            assert math.isinf(end) or solved(lower=end, upper=end) == value


@pytest.mark.skipif(not shutil.which("glpsol"), reason="glpsol is not installed")
@pytest.mark.parametrize("seed", range(8))
def test_ranges_agree_with_glpk(seed, tmp_path):
    draw = np.random.default_rng(seed)
    data = draw.integers(100, 999, 6) / 10, draw.integers(10, 99, (4, 6)) / 10, draw.integers(500, 999, 4)
    model = mm.Model.from_arrays(data[0] * (-1) ** (seed + 1), *data[1:], maximize=bool(seed % 2))
    model.write(tmp_path / "m.lp", portable=True)
    subprocess.run(["glpsol", "--lp", "m.lp", "--ranges", "r.txt"], cwd=tmp_path, check=True, capture_output=True)
    lines, found = (tmp_path / "r.txt").read_text().splitlines(), mm.sensitivity(model)
    assert not found.degenerate
    entries = [(line, lines[k + 1]) for k, line in enumerate(lines) if re.match(r" +\d+ [rx]\d", line)]
    assert len(entries) == 10
    for pair in entries:
        name, status = pair[0].split()[1:3]
        activities, costs, values = (
            [float(re.sub(r"^ *\. *$", "0", line[k : k + 13])) for line in pair] for k in (67, 81, 95)
        )
        if name in found.rows and status != "BS":
            theirs, ours = activities + values, found.rows[name].range + found.rows[name].objective_at
        elif name in found.columns and status == "BS":
            theirs, ours = costs + values, found.columns[name].range + found.columns[name].objective_at
        elif name in found.columns:
            theirs, ours = activities + costs, found.columns[name].bound_range + found.columns[name].range
        else:
            continue
        assert list(map(float, ours)) == pytest.approx(theirs, rel=1e-5, abs=1e-4), pair


def test_directions_are_said_in_words():
    flags = INPUTS / "demand.lp", "--radius", "20", "--penalty", "asymmetric", "--if-higher", "50", "--if-lower", "2"
    assert "1540/13" in run_json("plan", *flags)["b_star"].values()
    text = " ".join(run("plan", *flags).out.split())
    assert "turns out lower than planned costs 2" in text and "turns out higher costs 50" in text


def test_activity_and_slack():
    answer = mm.solve(BAKERY)
    for row in mm.read(BAKERY).rows:
        assert answer.slack[row.name] == abs(row.rhs - answer.activity[row.name])
    assert any(answer.slack.values()) and not all(answer.slack.values())


def test_a_shortened_table_says_what_it_left_out():
    text = run("sensitivity", BAKERY, "--top", "2", "--numbers", "decimal", "--digits", "3").out
    assert "Left out: 4" in " ".join(text.split()) and "/" not in text and max(map(len, text.splitlines())) <= 100
    assert len(run("solve", BAKERY, "--only", "binding", "--format", "csv").out.splitlines()) - 1 == sum(
        not slack for slack in mm.solve(BAKERY).slack.values()
    )


def test_csv_and_workbooks_hold_numbers_and_keep_names_text(tmp_path):
    model = mm.Model.from_arrays([3, 2], [[1, 1], [3, 0]], [10, 50], maximize=True, row_names=["=A1", "@x"])
    found = mm.sensitivity(model)
    found.save(tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert book.sheetnames == ["summary", "rows", "columns"] and book["rows"].freeze_panes
    header, *lines = book["rows"].iter_rows()
    assert [(line[0].value, line[0].data_type) for line in lines] == [("=A1", "s"), ("@x", "s")]
    cells = dict(zip((cell.value for cell in header), (cell.value for cell in lines[0])))
    assert cells["price"] == 3 and any(value == pytest.approx(50 / 3) for value in cells.values())
    found.save(tmp_path / "out.csv")
    assert not any(
        line[0].startswith(("=", "@")) for line in csv.reader(io.StringIO((tmp_path / "out.csv").read_text()))
    )
    assert found.to_pandas("rows", numeric=True)["price"].dtype == float


def test_patterns_and_repeated_flags():
    patterned = run_json("stability", BAKERY, "--radius", "b*=10%", "--radius", "butter=5")
    assert patterned == run_json("stability", BAKERY, "--radius", "bakers=19,butter=5")
    assert "matches no" in run("stability", BAKERY, "--radius", "z*=1").err


def test_standard_input_and_output():
    command = [sys.executable, "-m", "minimaxlp", "solve", "-", "-o", "-", "--format", "csv"]
    assert "-2.93333" in subprocess.run(command, input=EXAMPLE.read_text(), capture_output=True, text=True).stdout


def test_uncertain_costs_alone_from_a_flag_or_a_table(tmp_path):
    (tmp_path / "costs.csv").write_text("row,column,lower,upper\n,x1,-13,-9\n")
    plan = mm.plan(EXAMPLE, uncertainty=tmp_path / "costs.csv", certificate=tmp_path / "plan.json")
    assert plan.objective == mm.solve(mm.read(EXAMPLE).with_costs(list(map(Fraction, (-9, -20, -18, -40))))).objective
    assert mm.verify(EXAMPLE, tmp_path / "plan.json").valid
    assert mm.stability(EXAMPLE, cost_radius="1%").b_stable


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_a_starting_table_can_be_used_as_it_is(ending, tmp_path):
    assert run("example", BAKERY, "-o", tmp_path / f"table.{ending}").status == 0
    assert run_json("stability", BAKERY, "--uncertainty", tmp_path / f"table.{ending}") == run_json(
        "stability", BAKERY, "--radius", "5%"
    )


def test_labels_are_carried_through_a_sweep(tmp_path):
    (tmp_path / "weeks.csv").write_text("week,A,cost:x1\nfirst,6000,-12\n=second,10,-90\n")
    assert run("sweep", EXAMPLE, tmp_path / "weeks.csv", "--labels", "-o", tmp_path / "out.csv").status == 0
    lines = list(csv.DictReader(io.StringIO((tmp_path / "out.csv").read_text())))
    assert [(line["week"].lstrip("'"), round(float(line["objective"]))) for line in lines] == [
        ("first", -18667),
        ("=second", -225),
    ]
