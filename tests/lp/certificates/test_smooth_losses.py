"""The certificates of plans with a smooth loss."""

import copy
from fractions import Fraction as F

import pytest

import minimaxlp as mm
from minimaxlp.lp.certificates.losses import parsed
from minimaxlp.lp.certificates.own_loss import _Loss
from smooth_losses import CLOSED, ROOTS
from support import CASES, EXAMPLE, HUBER

PLANS = [*CLOSED, *ROOTS, HUBER, "w*Max(Abs(e) - k, 0)", "w*Max(e, 0)**2 + k*Max(-e, 0)**2"]


@pytest.mark.parametrize("loss", PLANS)
def test_a_plan_is_optimal_within_its_gap_and_its_certificate_holds(loss):
    model, values = CASES / "three_plants.lp", {"w": "1/1000" if "**4" in loss else "1/2", "k": "1/5"}
    plan = mm.plan(model, radius="50%", loss=loss, set={name: values[name] for name in values if name in loss})
    assert plan.status == "optimal" and abs(plan.objective - plan.bound) <= abs(plan.objective) / 10**9
    assert mm.solve(mm.read(model).with_rhs(list(plan.b_star.values()))).objective == plan.cost
    assert mm.verify(model, plan.certificate).valid
    row, nudge = next(iter(plan.certificate["floors"])), abs(plan.objective) / 10**8
    for key, total, change in (("floors", "bound", nudge), ("penalties", "worst_penalty", -nudge)):
        forged = copy.deepcopy(plan.certificate) | {"status": "bounded"}
        forged[key][row] = str(F(forged[key][row]) + change)
        forged[total] = str(F(forged[total]) + change * (plan.model.sign if total == "bound" else 1))
        forged["objective"] = str(F(forged["objective"]) + plan.model.sign * change * (key == "penalties"))
        assert f"of row {row!r} cannot be" in mm.verify(model, forged).reason


@pytest.mark.parametrize("penalty", [{"penalty": "norm", "weights": 1}, {"loss": "Abs(e)**(3/2)"}])
def test_an_optimum_of_zero_is_optimal(penalty):
    model = mm.Model.from_arrays([0, 0], [[1, 0], [0, 1]], [5, 5], constant=-5 if "loss" not in penalty else -35)
    plan = mm.plan(model, radius=[3, 4] if "loss" not in penalty else [4, 9], **penalty)
    assert plan.status == "optimal" and plan.bound <= 0 <= plan.objective
    assert mm.verify(model, plan.certificate).valid


@pytest.mark.parametrize(
    "loss", ["log(exp(e) + exp(-e))", "sqrt(1 + 10**8*e**2)/10**4", "Abs(e)**1.1", "E*e**4 + exp(1)*e**2"]
)
def test_certificates_hold_where_the_loss_is_nearly_straight(loss):
    plan = mm.plan(CASES / "three_plants.lp", radius="90%", loss=loss, set={"E": 1} if "E" in loss else None)
    assert plan.status == "optimal" and mm.verify(CASES / "three_plants.lp", plan.certificate).valid


@pytest.mark.parametrize(
    "loss",
    [
        "-e**2",
        "e**3",
        "sqrt(Abs(e))",
        "log(1 + e**2)",
        "Min(e, -e)",
        "(e**2 - 1)**2",
        "Max(e, -1)**2 - e**2",
        "-exp(e)/-(-2)",
    ],
)
def test_the_checker_takes_no_loss_for_convex_that_is_not(loss):
    assert not _Loss(parsed(loss, ["e"]), 30, ()).is_convex


def test_the_loss_of_a_certificate_is_never_executed():
    certificate = mm.plan(EXAMPLE, radius="45%", loss="w*e**4", set={"w": "1e-11"}).certificate
    certificate["penalty"]["loss"] = "__import__('os').getcwd()"
    with pytest.raises(mm.InputError, match="unknown"):
        mm.verify(EXAMPLE, certificate)
