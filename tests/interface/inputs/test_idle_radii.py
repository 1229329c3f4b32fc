"""A radius that moves nothing, or that would move the objective's constant."""

import re
from fractions import Fraction as F

import pytest

import minimaxlp as mm
from support import ROOT

INPUTS = ROOT / "tests" / "inputs"
pytestmark = pytest.mark.usefixtures("quiet")


@pytest.mark.parametrize(
    "box", [{"cost_radius": "10%"}, {"cost_radius": "*=10%"}, {"uncertainty": {(None, "*"): "10%"}}]
)
def test_a_radius_for_all_costs_leaves_the_constant_alone(box):
    assert mm.extremes(INPUTS / "gurobi_constant.lp", **box).best == 500 + F(286, 10)


def test_a_radius_that_moves_nothing():
    result = mm.stability(INPUTS / "all_in_bounds.lp", radius="10%")
    assert "moves nothing" in result.warnings[0]
    assert "0 of 1 row. It leaves alone 1 finite bound" in re.sub(r"\s+", " ", str(result))
    model = mm.Model.from_arrays([-1, -1], [[1, 0], [-1, 1]], [4, 0])
    assert "'r2' moves nothing" in mm.stability(model, radius="r1=5%,r2=5%").warnings[0]
    assert mm.stability(model, radius="5%").warnings == ()


def test_the_constant_moves_when_it_is_named():
    assert mm.extremes(INPUTS / "gurobi_constant.lp", cost_radius="Constant=10%").best == 576


def test_an_objective_in_a_row_is_pointed_out():
    gams = INPUTS / "gams_objective_row.lp"
    for result in (mm.regret(gams, cost_radius="60%"), mm.tolerance(gams, of="cost"), mm.stability(gams, radius=1)):
        assert "row 'define' defines the objective" in result.warnings[0]
    assert mm.solve(gams).warnings == ()
