"""A warning reaches every form of a result, and an audit does not judge what its command left out."""

import csv
import json
import re
from fractions import Fraction as F

import openpyxl
import pytest

import minimaxlp as mm
from support import EXAMPLE, ROOT, run, run_json

INPUTS = ROOT / "tests" / "inputs"
SHOP, DEMAND = INPUTS / "shop.lp", INPUTS / "demand.lp"
pytestmark = pytest.mark.usefixtures("quiet")


@pytest.mark.parametrize("command", ["stability", "regions", "sweep --samples 3"])
@pytest.mark.parametrize("ending", ["txt", "json", "md", "tex", "csv", "xlsx"])
def test_every_saved_format_carries_the_warnings(command, ending, tmp_path):
    path = tmp_path / f"report.{ending}"
    printed = run(*command.split(), SHOP, "--uncertainty", INPUTS / "matrix.csv", "-o", path)
    assert "left out" in printed.err
    content = str(list(openpyxl.load_workbook(path)["summary"].values)) if ending == "xlsx" else path.read_text()
    assert "cannot use intervals of matrix" in content


def test_warnings_add_no_line_to_csv(tmp_path):
    result = mm.stability(SHOP, uncertainty=INPUTS / "matrix.csv")
    result.save(tmp_path / "rows.csv")
    lines = list(csv.DictReader((tmp_path / "rows.csv").read_text().splitlines()))
    assert [line["row"] for line in lines] == ["cap", "one", "late"]
    assert (lines[0]["warnings"],) == result.warnings == result["warnings"]
    assert mm.stability(SHOP, radius=1).warnings == ()


def test_a_warning_about_a_flag_is_in_the_answer():
    assert "more than once" in run_json("tolerance", EXAMPLE, "--of", "cost", "--of", "rhs")["warnings"][0]


def test_a_faulty_claim_leaves_the_others_to_be_judged(tmp_path):
    (tmp_path / "claims.toml").write_text(
        f"model = {json.dumps(str(SHOP))}\n"
        '[[claim]]\nstatement = "x >"\n'
        '[[claim]]\nrun = "stability --radius nonsense"\nfield = "b_stable"\nequals = true\n'
        f'[[claim]]\nrun = "stability --uncertainty \'{INPUTS / "matrix.csv"}\'"\nfield = "best"\nequals = 0\n'
        '[[claim]]\nrun = "solve"\nfield = "objective"\nequals = 26\n'.replace("\\", "/")
    )
    claims = mm.audit(tmp_path / "claims.toml").claims
    assert [claim.verdict for claim in claims] == ["undecided", "undecided", "undecided", "holds"]
    assert "left out" in claims[2].reason


def test_shortage_on_a_demand_keeps_its_meaning_and_warns():
    old = mm.plan(DEMAND, radius=20, penalty="asymmetric", shortage=9, surplus=1)
    new = mm.plan(DEMAND, radius=20, if_lower=9, if_higher=1)
    tabled = mm.plan(DEMAND, uncertainty={"demand": {"radius": 20, "Shortage": 9}}, if_higher=1)
    assert old.b_star == new.b_star and new.warnings == ()
    assert "if_higher" in old.warnings[0] and "Shortage" in tabled.warnings[0]


@pytest.mark.parametrize("word", ["if_lower", "shortage"])
def test_a_message_uses_the_word_that_was_written(word):
    with pytest.raises(mm.InputError, match=f"^the {word}.* is negative"):
        mm.plan(SHOP, radius=1, penalty="asymmetric", if_higher=1, **{word: -1})
    with pytest.raises(mm.InputError, match=f"^the {word} of row 'cap' is negative"):
        mm.plan(SHOP, uncertainty={"cap": {"radius": 1, word: -1}}, penalty="asymmetric", if_higher=1)


@pytest.mark.parametrize(
    "box", [{"cost_radius": "10%"}, {"cost_radius": "*=10%"}, {"uncertainty": {(None, "*"): "10%"}}]
)
def test_a_radius_for_all_costs_leaves_the_constant_alone(box):
    assert mm.extremes(INPUTS / "gurobi_constant.lp", **box).best == 500 + F(286, 10)


def test_the_constant_moves_when_it_is_named():
    assert mm.extremes(INPUTS / "gurobi_constant.lp", cost_radius="Constant=10%").best == 576


def test_an_objective_in_a_row_is_pointed_out():
    gams = INPUTS / "gams_objective_row.lp"
    for result in (mm.regret(gams, cost_radius="60%"), mm.tolerance(gams, of="cost"), mm.stability(gams, radius=1)):
        assert "row 'define' defines the objective" in result.warnings[0]
    assert mm.solve(gams).warnings == ()


def test_a_radius_that_moves_nothing():
    result = mm.stability(INPUTS / "all_in_bounds.lp", radius="10%")
    assert "moves nothing" in result.warnings[0]
    assert "0 of 1 row. It leaves alone 1 finite bound" in re.sub(r"\s+", " ", str(result))
    model = mm.Model.from_arrays([-1, -1], [[1, 0], [-1, 1]], [4, 0])
    assert "'r2' moves nothing" in mm.stability(model, radius="r1=5%,r2=5%").warnings[0]
    assert mm.stability(model, radius="5%").warnings == ()


def test_a_workbooks_summary_has_the_reports_words(tmp_path):
    mm.plan(EXAMPLE, radius="45%", penalty="l1", weights=[5, 1]).save(tmp_path / "plan.xlsx")
    summary = {line[0]: line[1:] for line in openpyxl.load_workbook(tmp_path / "plan.xlsx")["summary"].values}
    assert summary["planning for the centre"][1] == "-10100/3" and summary["B-stable"][0] == "yes"
