"""A flag that does nothing gets one warning with a remedy, and a flag that does something gets none."""

import json
import shlex

import pytest

import minimaxlp as mm
from minimaxlp.commands.catalogue import COMMANDS
from minimaxlp.outputs.format_needs import FORMAT_NEEDS
from support import ROOT, run

SHOP = ROOT / "tests" / "inputs" / "shop.lp"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "shop.lp").write_text(SHOP.read_text())
    (tmp_path / "equations.lp").write_text(SHOP.read_text().replace("<= 10", "= 10"))
    (tmp_path / "free.lp").write_text("Maximize\n x\nSubject To\n cap: x <= 1\nBounds\n x free\nEnd\n")
    (tmp_path / "costs.csv").write_text("row,column,radius\n,x,1\n")
    (tmp_path / "weeks.csv").write_text("cap\n9\n11\n")
    (tmp_path / "labelled.csv").write_text("week,cap\nfirst,9\nsecond,11\n")


@pytest.mark.parametrize(
    ("line", "idle", "remedy"),
    [
        ("plan shop.lp --cost-radius 30%", "--if-lower 1 --if-higher 2", "--radius"),
        ("plan shop.lp --matrix-radius 3%", "--penalty l1 --weights 2", "--radius"),
        ("plan shop.lp --radius 1 --penalty squared --weights 2", "--gap 0.1", "--penalty norm"),
        ("plan shop.lp --radius 1 --penalty norm --order 1 --weights 2", "--gap 0.1", "--loss"),
        ("plan shop.lp --uncertainty costs.csv", "--penalty l1 --weights 2", "--radius"),
        ("plan shop.lp --radius 0 --cost-radius 30%", "--penalty l1 --weights 2", "--radius"),
        ("regions shop.lp --radius 0 --cost-radius x=30% --format text", "--penalty l1 --weights 2", "--radius"),
        ("parametric shop.lp --row cap --format text", "--top 1", "whole"),
        ("parametric shop.lp --row cap", "--of cost", "--column"),
        ("parametric shop.lp --column x", "--of rhs", "--row"),
        ("derive --penalty l1", "--radius 3 --weights 2", "--plot"),
        ("derive --penalty l1", "--maximize --relax", "model"),
        ("fuzzy shop.lp --radius 1", "--tradeoff-sense max", "give --tradeoff"),
        ("optimality shop.lp --within 5%", "--search-limit 3", "--time-limit"),
        ("stability shop.lp --radius 5", "--search-limit 0", "leave it out"),
        ("extremes shop.lp --matrix-radius 5%", "--search-limit 0", "leave it out"),
        ("sweep shop.lp --samples 3 --radius 1", "--x --prices", "--output FILE.csv"),
        ("sweep shop.lp weeks.csv --format csv", "--table rows", "leave it out"),
        ("solve shop.lp", "--table columns", "--format csv"),
        ("solve shop.lp --format markdown", "--fragment --label a --part rows --width 8", "--format latex"),
        ("solve shop.lp --format json", "--numbers decimal --digits 2", "--format"),
        ("solve shop.lp --format csv", "--digits 2", "--format"),
        ("solve shop.lp --format json", "--only binding --top 1", "--format"),
    ],
)
def test_an_idle_flag_changes_nothing_and_gets_one_warning(line, idle, remedy):
    plain, warned = run(*line.split()), run(*line.split(), *idle.split())
    assert (plain.status, plain.err, warned.status, warned.err.count("\n")) == (0, "", 0, 1)
    flags, _, explanation = warned.err.partition(" not used: ")
    assert all(word in flags for word in idle.split() if word.startswith("--"))
    assert remedy in explanation.rpartition("; ")[2]
    if "sweep" not in line and "--format" not in line:
        answers = [json.loads(run(*f"{line} {more} --format json".split()).out) for more in ("", idle)]
        assert len(answers[1].pop("warnings")) == 1
        assert answers[0] == answers[1] | {"warnings": []}


@pytest.mark.parametrize(
    "line",
    [
        "plan shop.lp --radius 1 --penalty norm --weights 2 --gap 0.1",
        "parametric shop.lp --row cap --of rhs",
        "parametric shop.lp --direction x=1 --of cost",
        "derive --penalty l1 --radius 3 --weights 2 --plot rule.svg",
        "derive shop.lp --radius 1 --penalty l1 --weights 2 --relax --maximize",
        "fuzzy shop.lp --radius 1 --tradeoff z*h --tradeoff-sense max",
        "stability equations.lp --radius 90% --search-limit 0",
        "extremes equations.lp --radius 90% --search-limit 0",
        "extremes free.lp --cost-radius 2 --search-limit 0",
        "sweep shop.lp --samples 3 --radius 1 --x -o out.csv --digits 3",
        "sweep shop.lp --samples 3 --radius 1 --x --format json",
        "sweep shop.lp labelled.csv --x --labels",
        "solve shop.lp --part rows --width 8 --digits 3 --top 1",
    ],
)
def test_a_flag_that_is_used_gets_no_warning(line):
    answer = run(*shlex.split(line))
    assert (answer.status, answer.err) == (0, "")


def test_an_array_file_has_no_place_for_labels():
    with pytest.warns(mm.InputWarning, match="^labels is not used: a .npy file"):
        mm.sweep(SHOP, "labelled.csv", labels=True, output="out.npy")


def test_python_is_warned_in_its_own_keywords():
    with pytest.warns(mm.InputWarning, match="^of is not used: row always .* give column$"):
        assert len(mm.parametric(SHOP, row="cap", of="cost").warnings) == 1
    assert mm.fuzzy(SHOP, radius=1, tradeoff_sense=None).warnings == ()
    assert mm.derive(penalty="l1", relax=False).warnings == ()
    with pytest.warns(mm.InputWarning, match="^weights is not used"):
        mm.derive(penalty="l1", weights=0)


def test_a_claim_is_warned_of_flags_of_the_output_and_still_judged(tmp_path):
    claim = 'model = "shop.lp"\n[[claim]]\nrun = "solve --digits 1"\nfield = "objective"\nequals = 26\n'
    (tmp_path / "claims.toml").write_text(claim)
    with pytest.warns(mm.InputWarning, match="--digits is not used"):
        assert mm.audit("claims.toml").all_hold


@pytest.mark.parametrize("name", COMMANDS)
def test_needs_are_of_flags_that_the_command_has(name):
    command = COMMANDS[name]
    needed = {keyword for need in (*command.needs, *command.output_needs, *FORMAT_NEEDS) for keyword in need.keywords}
    assert needed <= {parameter.name for parameter in command.parameters}


def test_saving_in_python_warns_as_the_command_line_does():
    with pytest.warns(mm.InputWarning, match="^digits is not used: JSON is always exact"):
        mm.solve(SHOP).save("out.json", digits=3)


def test_a_map_uses_top_without_a_ranked_table():
    printed = run("regions", SHOP, "--radius", "90%", "--top", "1")
    assert "Shown: 1 of" in printed.out and not printed.err
