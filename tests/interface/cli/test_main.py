"""The command line's help, errors and warnings."""

import os
import shlex
import warnings

import pytest

import minimaxlp as mm
from minimaxlp.commands.catalogue import COMMANDS
from support import CASES, EXAMPLE, run

LEVEL = CASES / "level.csv"
PLAN = "plan", EXAMPLE, "--penalty", "l1"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("solve", "absent.lp"), "absent.lp: there is no such file"),
        (("solve", CASES), "cannot be read"),
        (("solve", EXAMPLE, "--maximize", "--minimize"), "not both"),
        (("solve", EXAMPLE, "--time-limit", "soon"), "not a number"),
        (("solve", EXAMPLE, "-o", "no/such/folder.txt"), "cannot be written"),
        (("solve", EXAMPLE, "-o", EXAMPLE), "already reads"),
        (("sweep", EXAMPLE, "--samples", "5", "--radius", "1", "--plan", LEVEL, "-o", LEVEL), "already reads"),
        ((*PLAN, "--radius", "-5%", "--weights", "1"), "radius is negative"),
        ((*PLAN, "--radius", "5%", "--weights", "1,-1"), "weight of row 'B' is negative"),
        ((*PLAN, "--radius", "5%", "--weights", "1,2,3"), "3 value(s), but the model has 2 row(s)"),
        ((*PLAN, "--radius", "1,000", "--weights", "1"), "ambiguous"),
        ((*PLAN, "--radius", "5%", "--weights", "5%"), "percentage"),
        ((*PLAN, "--radius", "5%"), "--weights"),
        ((*PLAN, "--weights", "1"), "--radius"),
        ((*PLAN, "--radius", "5%", "--shortage", "1"), "it takes --weights"),
        ((*PLAN, "--radius", "C=5%", "--weights", "1"), "row 'C' is not in the model"),
        ((*PLAN, "--radius", "5%", "--weights", "1", "--plot", "a.gif"), ".png, .svg or .pdf"),
        (("plan", EXAMPLE, "--radius", "5%", "--penalty", "sqared"), "did you mean 'squared'"),
        (("plan", EXAMPLE, "--radius", "5%", "--penalty", "norm", "--order", "1/2"), "between 1"),
        (("plan", EXAMPLE, "--radius", "5%", "--loss", "e**2/k", "--set", "k=0"), "assumption k > 0"),
        (("parametric", EXAMPLE, "--row", "a"), "did you mean 'A'"),
        (("parametric", EXAMPLE), "exactly one"),
        (("sensitivity", EXAMPLE, "--columns", "x1,x9"), "column 'x9'"),
        (("fuzzy", EXAMPLE, "--radius", "1", "--levels", "1.5"), "between 0 and 1"),
        (("derive", "--penalty", "l1", "--symbols", r"price=\input{x}"), "short word"),
        (("derive", "--penalty", "l1", "--symbols", "price=r"), "same name"),
        (("sweep", EXAMPLE), "either scenarios or --samples"),
    ],
)
def test_bad_input_gets_one_message(arguments, message):
    answer = run(*arguments)
    assert (answer.status, answer.out, answer.err.count("\n")) == (2, "", 1)
    assert message in answer.err


@pytest.mark.thorough
def test_the_example_in_each_help_text_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run("example", "paper").status == 0
    for name, command in COMMANDS.items():
        assert f"minimaxlp {name} {command.example}" in run(name, "--help").out
        assert run(name, *shlex.split(command.example)).status == (name == "audit")


def test_version():
    assert run("--version").out == f"minimaxlp {mm.__version__}\n"


def test_a_warning_goes_to_standard_error(tmp_path):
    (tmp_path / "m.mps").write_text("NAME\nROWS\n N c\nCOLUMNS\n x c -1\nBOUNDS\n UP b x -2\nENDATA\n")
    answer = run("solve", tmp_path / "m.mps")
    assert answer.err.startswith("warning: ") and "line 7" in answer.err
    assert "Warning: " in answer.out and "line 7" in answer.out


def test_a_library_s_deprecation_is_not_the_user_s_warning(monkeypatch):
    read = os.fspath
    monkeypatch.setattr(os, "fspath", lambda path: warnings.warn("old", DeprecationWarning, stacklevel=1) or read(path))
    assert run("solve", EXAMPLE).err == ""
