"""Smooth losses, held against a direct search in mpmath."""

import pickle
from fractions import Fraction as F

import mpmath
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import minimaxlp as mm
from smooth_losses import CLOSED, ROOTS, values_for

NAMES = {"Abs": abs, "Max": max, "F": F, **{name: getattr(mpmath, name) for name in ("exp", "log", "cosh", "sqrt")}}


def function_of(loss):
    return eval(f"lambda e, w, k: {loss}", NAMES)


def least(function, low, high):
    """Of a convex function, by thirds."""
    for _ in range(170):
        first, second = (2 * low + high) / 3, (low + 2 * high) / 3
        low, high = (low, second) if function(first) <= function(second) else (first, high)
    return low


sizes = st.sampled_from([1, 0.5, 2, 0.125, 3])


@pytest.mark.parametrize("loss", CLOSED + ROOTS)
@settings(max_examples=20)
@given(st.integers(-60, 60).map(lambda n: n**3 / 4096), sizes | st.just(0), sizes | st.just(0), sizes)
@pytest.mark.thorough
def test_rules_agree_with_a_direct_search(loss, price, radius, w, k):
    rule, f = mm.derive(loss=loss), function_of(loss)
    values = values_for(rule.kernel("exact"), price=price, radius=radius, w=w, k=k, centre=0)
    with mpmath.workdps(40):

        def objective(shift):
            return price * shift + max(f(shift - radius, w, k), f(shift + radius, w, k))

        best = objective(least(objective, mpmath.mpf(-radius), mpmath.mpf(radius)))
        exact = sympy.sympify(rule.kernel("exact")(**values))
        shifts = (
            mpmath.mpf(str(exact.evalf(40))),
            rule.kernel("mpmath")(**values),
            mpmath.mpf(rule.kernel("numpy")(**values)),
        )
        for shift, tolerance in zip(shifts, (1e-20, 1e-20, 1e-6)):
            assert abs(shift) <= radius + 1e-30 and objective(shift) - best < tolerance
        worst = rule.worst_case_kernel("numpy")
        assert worst(**values_for(worst, shift=0.25, radius=radius, w=w, k=k)) == pytest.approx(
            float(objective(mpmath.mpf(0.25)) - price / 4), rel=1e-10, abs=1e-30
        )


@pytest.mark.parametrize("loss", CLOSED + ROOTS)
def test_a_closed_form_is_found_where_there_is_one(loss):
    rule = pickle.loads(pickle.dumps(mm.derive(loss=loss)))
    assert rule.proved and ("Root" in str(rule.rule)) == (loss in ROOTS)
    assert "NOT proved" not in rule.to_text()
