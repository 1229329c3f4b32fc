"""The ranges of ``sensitivity``, against solving at their ends and against GLPK."""

import math
import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

import minimaxlp as mm
from support import brute_force, models, rhs_of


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
