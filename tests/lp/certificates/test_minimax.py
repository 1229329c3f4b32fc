"""The conditions for a plan, each from both sides."""

from dataclasses import replace
from fractions import Fraction as F

import pytest

import minimaxlp as mm
from certificate_support import HEADER, between, infeasible, stored
from minimaxlp.lp.certificates.minimax import gap_scale


@pytest.mark.parametrize(("radius", "holds"), [("9/10", True), ("1", False), ("3/2", False)])
def test_a_ray_must_improve_at_the_worst_costs(radius, holds):
    model = mm.Model.from_arrays([-1])
    certificate = mm.plan(model, cost_radius="1/2").certificate
    certificate["ray"]["x1"], certificate["box"]["cost_radius"]["x1"] = "4", radius
    assert mm.verify(model, certificate).valid == holds


def test_a_protection_cannot_be_undone_by_the_box():
    model, certificate = stored("version-3/plan-robust")
    certificate["box"]["radius"]["excess of x1 in row r1"] = "1"
    assert "belong to the protection" in mm.verify(model, certificate).reason


@pytest.mark.parametrize("row", ["r1", "r2"])
@pytest.mark.parametrize(("radius", "holds"), [("9/10", True), ("1", False)])
def test_a_contradiction_must_outlast_the_box(row, radius, holds):
    box = {"centre": {"r1": "2", "r2": "1"}, "radius": {"r1": "0", "r2": "0", row: radius}, "cost_radius": {"x1": "0"}}
    assert mm.verify(between(2, 1), infeasible(box=box)).valid == holds


@pytest.mark.parametrize(("upper", "holds"), [(F(1, 2), True), (F(1), False)])
def test_a_row_whose_limits_cross_is_infeasible_in_any_box(upper, holds):
    model = between(1, 5)
    model = replace(model, rows=(model.rows[0]._replace(upper=upper), model.rows[1]))
    box = {"centre": {"r1": "1", "r2": "5"}, "radius": {"r1": "9", "r2": "0"}, "cost_radius": {"x1": "0"}}
    assert mm.verify(model, infeasible(box=box)).valid == holds
    everywhere = {"kind": "regions", "status": "complete", "parameters": {"t": ["0", "1"]}, "rhs": {}, "cost": {}}
    assert mm.verify(model, HEADER | everywhere | {"regions": [], "outside": [{"multipliers": {}}]}).valid == holds


@pytest.mark.parametrize(
    ("numbers", "scale"),
    [
        ((F(1, 4), F(1, 8), 9), F(1, 4)),
        ((0, F(1, 8), 9), 1),
        ((0, 0, F(1, 2)), F(1, 2)),
        ((0, 0, 0), 1),
        ((3, -1, 9), 3),
    ],
)
def test_a_gap_is_relative_except_around_zero(numbers, scale):
    assert gap_scale(*numbers) == scale


def test_a_protection_has_its_own_centres(tmp_path, quiet):
    model = mm.Model.from_arrays([3, 2], [[1, 1], [1, 0]], [10, 6], maximize=True)
    (tmp_path / "box.csv").write_text("row,column,lower,upper\nr1,x1,1,2\nr2,x2,1/2,1\n,x1,3,5\n")
    found = mm.plan(model, uncertainty=tmp_path / "box.csv", budget=1)
    assert found.objective != mm.solve(model).objective and mm.verify(model, found.certificate).valid
