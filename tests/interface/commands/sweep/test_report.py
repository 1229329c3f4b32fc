"""What the report of a sweep says."""

import openpyxl
import pytest

import minimaxlp as mm
from support import EXAMPLE, run

SAID = "each scenario is solved as if its data had been known beforehand"


@pytest.mark.parametrize("form", ["text", "markdown", "latex"])
@pytest.mark.parametrize("is_sampled", [False, True])
def test_the_report_says_that_it_decides_with_hindsight(tmp_path, is_sampled, form):
    (tmp_path / "in.csv").write_text("A,B\n6000,4000\n5000,4000\n")
    scenarios = ["--samples=5", "--radius=10%"] if is_sampled else [tmp_path / "in.csv"]
    words = " ".join(run("sweep", EXAMPLE, *scenarios, f"--format={form}").out.split())
    assert "hindsight" in words and SAID in words and "no single plan attains" in words


def test_the_workbook_says_so_too(example, tmp_path):
    mm.sweep(example, [[6000, 4000]], output=tmp_path / "out.xlsx")
    assert SAID in dict(openpyxl.load_workbook(tmp_path / "out.xlsx")["summary"].values)["note"]
