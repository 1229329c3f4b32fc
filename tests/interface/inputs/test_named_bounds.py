"""A bound that is named moves as a row would, in every command."""

import math
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import minimaxlp as mm
from model_edits import value, with_bound, with_rows
from support import CASES, models

CAPPED = CASES / "capped.lp"


pytestmark = pytest.mark.filterwarnings("ignore::minimaxlp.InputWarning")


@settings(max_examples=40)
@given(models(solvable=True), st.integers(-3, 3))
def test_a_bound_moves_as_a_row_would(model, step):
    j = next((j for j, column in enumerate(model.columns) if column.upper is not None), None)
    assume(j is not None)
    column, name = model.columns[j], f"upper({model.columns[j].name})"
    limit = column.upper + step
    truth = value(with_bound(model, j, upper=limit, lower=limit if column.lower == column.upper else column.lower))
    pieces = [piece for piece in mm.parametric(model, row=name).pieces if piece.from_ <= limit <= piece.to]
    assert (pieces[0].at(limit) if pieces else model.sign * math.inf) == truth
    mapped = mm.regions(model, parameter={"t": (limit - 1, limit + 1)}, rhs={name: "t"})
    assert mapped.at(t=limit).objective == truth and mm.verify(model, mapped.certificate)


def test_every_command_takes_a_bound(tmp_path):
    assert mm.sensitivity(CAPPED, rows="upper(x1)").rows["upper(x1)"].price == 2
    assert list(mm.tolerance(CAPPED, scale="upper(x1)=1").box)[-1] == "upper(x1)"
    assert mm.extremes(CAPPED, radius="upper(*)=50%").worst == 93
    assert mm.optimality(CAPPED, radius="upper(x1)=1").hull["x1"][0] == 3
    assert mm.fuzzy(CAPPED, uncertainty={"upper(x1)": (2, 6)}).levels[0].objective == F(504, 5)
    assert "upper(x1)" in mm.derive(CAPPED, radius="upper(x1)=1", penalty="l1", weights=1).to_text()
    plan = mm.plan(CAPPED, radius="upper(*)=50%,*=1", penalty="l1", weights="1/2")
    assert plan.problem.box.radii == [1, 1, 1, 2, 3, F(5, 2)] and mm.verify(CAPPED, plan.certificate)
    (tmp_path / "weeks.csv").write_text("upper(x1),r1,UPPER(x4)\n2,30,100\n0,30,100\n")
    assert mm.sweep(CAPPED, tmp_path / "weeks.csv").objective == pytest.approx([96, 84])
    assert mm.sweep(CAPPED, {"upper(x1)": np.array([2, 0])}).objective == pytest.approx([96, 84])


def test_a_plain_radius_leaves_the_bounds_and_a_real_row_wins():
    assert list(mm.plan(CAPPED, radius="10%", penalty="l1", weights=1).b_star) == ["r1", "r2", "r3"]
    named = mm.Model.from_arrays([1], [[2]], [4], bounds=(0, 9), maximize=True, row_names=["upper(x1)"])
    assert mm.stability(named, radius="upper(x1)=2").best == 3
    with pytest.raises(mm.InputError, match="'x4' has no upper bound"):
        mm.stability(CAPPED, radius="upper(x4)=1")


def test_a_certificate_cannot_make_up_a_bound():
    forged = mm.solve(with_rows(mm.read(CAPPED), [([0, 0, 0, 1], None, F(0))])).certificate
    forged["prices"]["upper(x4)"] = forged["prices"].pop("more0")
    del forged["model_sha256"]
    assert "no bound of the model" in mm.verify(CAPPED, forged | {"bounds": ["upper(x4)"]}).reason
