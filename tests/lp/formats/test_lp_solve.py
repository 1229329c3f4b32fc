"""The reader of lp_solve's format, held against the program itself."""

import re
import shutil
import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import minimaxlp as mm
from minimaxlp.lp.formats.reading import parse_model


@pytest.mark.usefixtures("quiet")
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


@pytest.mark.usefixtures("quiet")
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
