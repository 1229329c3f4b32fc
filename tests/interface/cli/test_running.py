"""From a command's flags to its output."""

import subprocess
import sys

import pytest

from support import CASES, EXAMPLE, run, run_json


@pytest.mark.parametrize(
    "command", ["sensitivity", "tolerance", "formulas", "derive", "stability --radius 0", "fuzzy --radius 0"]
)
@pytest.mark.parametrize(("model", "status"), [("barely_infeasible.lp", "infeasible"), ("no_rows.lp", "unbounded")])
def test_nothing_to_analyse(command, model, status):
    answer = run_json(*command.split(), CASES / model)
    assert answer["status"] == status
    assert "no optimum to analyse" in answer["message"]


def test_standard_input_and_output():
    command = [sys.executable, "-m", "minimaxlp", "solve", "-", "-o", "-", "--format", "csv"]
    assert "-2.93333" in subprocess.run(command, input=EXAMPLE.read_text(), capture_output=True, text=True).stdout


@pytest.mark.parametrize("command", ["solve", "sweep --samples 3 --radius 1"])
def test_an_output_that_is_named_as_a_pdf_gets_a_warning(command, tmp_path):
    answer = run(*command.split(), EXAMPLE, "-o", tmp_path / "report.pdf")
    assert answer.status == 0 and "-o FILE.tex" in answer.err
