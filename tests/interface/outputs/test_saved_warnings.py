"""A warning reaches every form of a result."""

import csv

import openpyxl
import pytest

import minimaxlp as mm
from support import EXAMPLE, ROOT, run, run_json

INPUTS = ROOT / "tests" / "inputs"
SHOP = INPUTS / "shop.lp"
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
