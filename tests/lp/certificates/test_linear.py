"""The conditions for an optimum, a contradiction and a ray, each from both sides."""

from fractions import Fraction as F

import pytest

import minimaxlp as mm
from certificate_support import between, infeasible


def test_the_objectives_constant_counts():
    model = mm.Model.from_arrays([1], [[-1]], [-2], constant=5)
    certificate = mm.solve(model).certificate
    assert mm.verify(model, certificate) and not mm.verify(model, certificate | {"objective": "-3"})


def test_a_ray_may_not_run_into_a_lower_limit():
    free, floored = (mm.Model.from_arrays([1], bounds=(lower, None)) for lower in (None, -5))
    certificate = mm.solve(free).certificate
    del certificate["model_sha256"]
    assert mm.verify(free, certificate) and "runs into a limit" in mm.verify(floored, certificate).reason


@pytest.mark.parametrize(("high", "holds"), [(F(9, 10), True), (1, False)])
def test_a_contradiction_needs_a_margin(high, holds):
    assert mm.verify(between(1, high), infeasible()).valid == holds
