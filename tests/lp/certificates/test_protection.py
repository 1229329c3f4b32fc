"""A robust plan's certificate, written out here, on each side of each condition."""

from dataclasses import replace
from fractions import Fraction as F

import pytest

import minimaxlp as mm

# Maximise x1 + x2 with a1·x1 + a2·x2 <= 6, where one of the two may rise from 1 to 2. The best x is (2, 2).
MODEL = mm.Model.from_arrays([1, 1], [[1, 1]], [6], maximize=True)
RISING = ["3/2", "1/2", "1"]


def certificate(x=("2", "2"), coefficients=("3/2", "3/2"), multiplier="2/3", **changes):
    value = str(sum(map(F, x)))
    copy = {"multiplier": multiplier, "coefficients": dict(zip(("x1", "x2"), coefficients))}
    return {
        "format": "minimaxlp-certificate",
        "version": 4,
        "status": "optimal",
        "box": {"centre": {"r1": "6"}, "radius": {"r1": "0"}, "cost_radius": {"x1": "0", "x2": "0"}},
        "penalty": {"name": "l1", "weight": {"r1": "0"}},
        "protection": {"budget": "1", "costs": {}, "matrix": {"r1": {"x1": RISING, "x2": RISING}}},
        "scenario": {"costs": {}, "rows": {"r1": [copy]}},
        "objective": value,
        "bound": value,
        "worst_penalty": "0",
        "b_star": {"r1": "6"},
        "x": dict(zip(("x1", "x2"), x)),
        "prices": {"r1": multiplier},
        **changes,
    }


def protection(**changes):
    return {"protection": certificate()["protection"] | changes}


def test_the_true_plan_holds():
    assert mm.verify(MODEL, certificate())


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"x": ("3", "1")}, "at the worst matrix row 'r1' is above its upper limit by 1"),
        ({"x": ("3/2", "3/2"), "coefficients": ("2", "2"), "multiplier": "1/2"}, "pass the budget by 1"),
        ({"coefficients": ("21/10", "1")}, "out of its interval"),
        ({"coefficients": ("9/10", "1")}, "out of its interval"),
        ({"coefficients": ("2", "1")}, "wrong sign"),
        ({"x": ("1", "1")}, "the bound is better than the prices prove"),
        ({"prices": {"r1": "1"}}, "the sum of the scenario's multipliers"),
        ({"scenario": {"costs": {"x1": "0"}, "rows": {}}}, "that is certain"),
        (protection(budget="11/10"), "above its upper limit by 0.2"),
        (protection(budget="9/10"), "pass the budget by 0.1"),
        (protection(budget="-1"), "negative"),
        (protection(matrix={"r1": {"x1": ["3/2", "1/2", "9/10"]}}), "nominal value lies outside"),
    ],
)
def test_each_condition_is_checked(changes, reason):
    assert reason in mm.verify(MODEL, certificate(**changes)).reason


def test_the_costs_are_stated_once():
    stated = certificate(**protection(costs={"x1": ["1", "1/2"]}))
    stated["box"]["cost_centre"] = {"x1": "1", "x2": "1"}
    assert "both the box and the protection" in mm.verify(MODEL, stated).reason


def test_a_lower_limit_is_checked_at_its_own_worst_matrix():
    ranged = replace(MODEL, rows=(MODEL.rows[0]._replace(lower=F(4)),))
    assert mm.verify(ranged, certificate())
    falling = protection(matrix={"r1": {"x1": ["5/4", "3/4", "1"], "x2": RISING}})
    assert "below its lower limit by 1" in mm.verify(ranged, certificate(**falling)).reason


@pytest.mark.parametrize(("radius", "holds"), [("1", True), ("11/10", False)])
def test_a_ray_must_hold_at_every_matrix(radius, holds):
    model = mm.Model.from_arrays([1, 1], [[-1, 1]], [6], maximize=True)
    ray = {"status": "unbounded", "ray": {"x1": "1", "x2": "0"}, **protection(matrix={"r1": {"x1": ["-1", radius]}})}
    assert mm.verify(model, certificate(x=("0", "0"), **ray)).valid == holds
