"""Files of modelling languages, and our readings held against the programs themselves."""

import re
import shutil
import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import minimaxlp as mm
from minimaxlp.lp.formats.reading import parse_model
from support import ROOT

pytestmark = pytest.mark.usefixtures("quiet")
SHOP = "Maximize\n 3 x + 2 y\nSubject To\n cap: x + y <= 10\nEnd\n"


@pytest.mark.parametrize("tail", ["FREE x", "sub X 4", "x <= 4", "Bounds\n x free", "late: 2x+y >= 1", "General\n x"])
def test_what_may_be_part_of_the_model_cannot_follow_end(tail):
    with pytest.raises(mm.InputError, match="follows End"):
        parse_model(SHOP + tail)


def test_a_note_may_follow_end():
    assert parse_model(SHOP + "x is bread, and y is cake\nfree to use for any purpose") == parse_model(SHOP)


def test_a_bound_cannot_follow_endata():
    with pytest.raises(mm.InputError, match="follows ENDATA"):
        parse_model((ROOT / "tests" / "inputs" / "cmpl_sense.mps").read_text() + " UP BND x 1\n")


@pytest.mark.parametrize("label", ["CAP) -x", "2) -x"])
def test_lindos_labels_are_refused_by_name(label):
    with pytest.raises(mm.InputError, match="LINDO"):
        parse_model(SHOP.replace("cap: x", label))


@pytest.mark.parametrize("statements", ["x + y <= 5; R1: >= 1;", "c: x + y <= 5; c: <= 7;", "c: x + y = 5; c: <= 7;"])
def test_a_range_that_lp_solve_refuses(statements):
    with pytest.raises(mm.InputError, match=r"label|already"):
        parse_model(f"max: x; {statements}")


numbers = st.integers(-4, 9).map(str)
terms = st.tuples(st.sampled_from(["+", "-", "+ 2", "-3", "+0.5 ", "+ 1e1 "]), st.sampled_from("xyz")).map("".join)
sums = st.lists(terms, min_size=1, max_size=3).map(" ".join)
relations = st.sampled_from(["<=", ">=", "<", ">", "="])
comments = st.sampled_from(["", "// note\n", "/* note */"])
statements = st.one_of(
    st.tuples(st.sampled_from(["", "a: ", "b: "]), sums, relations, numbers, comments),
    st.tuples(numbers, relations, sums),
    st.tuples(st.just("-4 <= "), sums, st.just(" <= "), numbers),
    st.tuples(sums, st.just(" + 2 "), relations, sums),
    st.tuples(st.sampled_from(["a: ", "all: "]), relations, numbers),
).map("".join)


@pytest.mark.skipif(not shutil.which("lp_solve"), reason="lp_solve is not installed")
@settings(max_examples=300)
@given(st.sampled_from(["max: ", "min: "]), sums, st.lists(statements, max_size=4), st.sampled_from(["", "x", "x, y"]))
def test_generated_files_mean_what_they_do_to_lp_solve(sense, objective, lines, free):
    frame = ["all: x + y + z <= 30", *(f"box{v}: -50 <= {v} <= 50" for v in "xyz")]
    text = ";\n".join([sense + objective, *frame, *lines, *[f"free {free}"] * bool(free), ""])
    printed = subprocess.run(["lp_solve", "-S3"], input=text, capture_output=True, text=True, timeout=10).stdout
    if value := re.search(r"objective function: (\S+)", printed):
        assert float(mm.solve(parse_model(text)).objective) == pytest.approx(float(value[1]), abs=1e-6)
    elif "infeasible" in printed:
        assert mm.solve(parse_model(text)).status == "infeasible"


@pytest.mark.skipif(not shutil.which("glpsol"), reason="glpsol is not installed")
def test_the_binding_limit_has_glpks_range(tmp_path):
    model = parse_model("Minimize\n 2 x + 3 y\nSubject To\n mix: 4 <= x + y <= 20\n cap: x <= 3\nBounds\n y <= 9\nEnd")
    model.write(tmp_path / "a.mps")
    subprocess.run(["glpsol", "--freemps", "a.mps", "--ranges", "a.txt"], cwd=tmp_path, capture_output=True, check=True)
    first, second = re.search(r" mix .*\n.*", (tmp_path / "a.txt").read_text())[0].splitlines()
    row = mm.sensitivity(model).rows["mix"]
    assert row.binding_range == (float(first.split()[5]), float(second.split()[2])) == (3, 12)
    assert (row.binding_limit, row.range) == (4, (19, 28))
