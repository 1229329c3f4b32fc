"""What a certificate must state about a norm, or about a user's own loss."""

from fractions import Fraction as F
from itertools import product

import mpmath
import pytest

import minimaxlp as mm
from certificate_support import stored, with_number
from minimaxlp.lp.certificates.penalties import _power_above
from support import CASES


@pytest.mark.parametrize(("key", "change"), [("objective", -1), ("worst_penalty", -1), ("bound", 1)])
def test_a_norm_certificate_cannot_claim_more(key, change):
    model, certificate = stored("plan-norm")
    for name in {key, "objective"} if key == "worst_penalty" else {key}:
        certificate[name] = str(F(certificate[name]) + F(change, 10**6))
    assert not mm.verify(model, certificate).valid


@pytest.mark.parametrize(("place", "value"), [(("penalty", "order"), 1), (("worst_penalty",), -1)])
def test_a_norm_needs_an_order_above_1_and_a_size(place, value):
    model, certificate = stored("plan-norm")
    assert "must be above 1" in mm.verify(model, with_number(certificate, place, lambda _: value)).reason


def test_a_norm_may_be_small():
    model = CASES / "example1.lp"
    assert mm.verify(model, mm.plan(model, radius="1/100,0", penalty="norm", weights=1).certificate)


@pytest.mark.parametrize("keys", [["penalties"], ["floors"], ["penalties", "floors"]])
def test_no_uncertain_row_may_leave_out_its_loss(keys):
    model, certificate = stored("version-2/plan-loss")
    for key in keys:
        del certificate[key]["A"]
    assert "needs both" in mm.verify(model, certificate).reason


@pytest.mark.parametrize("digits", range(2, 9))
def test_a_power_is_rounded_upward(digits):
    with mpmath.workdps(50):
        for base, exponent in product((F(k, 7) for k in range(1, 30)), (F(3, 2), F(7, 3), F(11))):
            true = mpmath.mpmathify(base) ** mpmath.mpmathify(exponent)
            assert true <= mpmath.mpmathify(_power_above(base, exponent, digits))
