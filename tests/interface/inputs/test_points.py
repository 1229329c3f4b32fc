"""A point that a user gives is a vertex if it is one up to rounding."""

from fractions import Fraction as F

import pytest

import minimaxlp as mm
from support import EXAMPLE


@pytest.mark.usefixtures("quiet")
@pytest.mark.parametrize("point", [{"x1": 4000 / 3, "x4": 200 / 3, "x2": -1e-13}, "x1=1333.333,x4=66.66667"])
def test_a_rounded_vertex_is_that_vertex(point):
    result = mm.optimality(EXAMPLE, cost_radius="1%", point=point)
    assert result.point == mm.solve(EXAMPLE).x and result.necessarily_optimal and "vertex" in result.warnings[0]


@pytest.mark.usefixtures("quiet")
def test_an_exact_point_stays():
    near = {"x1": F(4000, 3) - F(1, 10**20), "x4": F(200, 3)}
    assert not mm.optimality(EXAMPLE, cost_radius="1%", point=near).possibly_optimal
