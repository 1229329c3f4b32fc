"""The files that we write mean the same to us and to others."""

import re
import shutil
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

import minimaxlp as mm
from minimaxlp.lp.formats.reading import parse_model
from support import models


@given(models(), st.sampled_from(["m.lp", "m.mps", "m.mps.gz", "m.lp.xz"]))
def test_a_written_model_reads_back(tmp_path_factory, model, name):
    path = tmp_path_factory.getbasetemp() / name
    model.write(path)
    assert mm.read(path) == model


@pytest.mark.usefixtures("quiet")
@pytest.mark.skipif(not shutil.which("glpsol"), reason="glpsol is not installed")
def test_the_binding_limit_has_glpks_range(tmp_path):
    model = parse_model("Minimize\n 2 x + 3 y\nSubject To\n mix: 4 <= x + y <= 20\n cap: x <= 3\nBounds\n y <= 9\nEnd")
    model.write(tmp_path / "a.mps")
    subprocess.run(["glpsol", "--freemps", "a.mps", "--ranges", "a.txt"], cwd=tmp_path, capture_output=True, check=True)
    first, second = re.search(r" mix .*\n.*", (tmp_path / "a.txt").read_text())[0].splitlines()
    row = mm.sensitivity(model).rows["mix"]
    assert row.binding_range == (float(first.split()[5]), float(second.split()[2])) == (3, 12)
    assert (row.binding_limit, row.range) == (4, (19, 28))
