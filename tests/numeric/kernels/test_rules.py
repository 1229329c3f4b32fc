"""Kernels of a rule and of its penalty, against the expressions that they came from."""

import math
from fractions import Fraction as F

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import minimaxlp as mm
from support import HUBER, SHARED, needs_shared

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


RULES = {name: {"penalty": name} for name in ("l1", "squared", "mean-squared", "asymmetric")} | {
    "huber": {"loss": HUBER}
}


floats = pytest.mark.parametrize("backend", ["numba", "numpy"])


sizes = st.sampled_from([0.0, 0.1, 1 / 3, 1.0, 7.3]) | st.floats(1e-6, 1e6)


def symbolic(rule, values):
    value = rule.rule.subs(
        {name: sympy.Rational(values[name.name]) for name in rule.rule.free_symbols}, simultaneous=True
    )
    return F(value.p, value.q)


def thresholds(radius, first, second):
    return [
        sign * factor * w * other
        for sign in (1, -1)
        for factor in (1, 2, 4)
        for w in (first, second)
        for other in (1, radius, second)
    ]


@pytest.mark.parametrize("name", RULES)
@settings(max_examples=settings.default.max_examples // 3)
@given(sizes, sizes, sizes, st.data())
def test_four_backends_at_the_thresholds(name, radius, first, second, data):
    rule = mm.derive(**RULES[name])
    values = dict(zip(rule.kernel("exact").arguments[1:-2], (first, second))) | {"radius": radius, "centre": 1.5}
    at = np.array(thresholds(radius, first, second))
    prices = np.concatenate([at, np.nextafter(at, -np.inf), np.nextafter(at, np.inf)])
    fractions = {key: F(value) for key, value in values.items()}
    exact = rule.kernel("exact")(price=[F(price) for price in prices], **fractions)
    if all(values.values()):
        index = data.draw(st.integers(0, len(prices) - 1))
        assert exact[index] == symbolic(rule, fractions | {"price": F(prices[index])})
    for backend in ("numba", "numpy"):
        found = rule.kernel(backend)(price=prices, **values)
        assert max(abs(F(a) - b) for a, b in zip(found, exact)) <= 8 * 2**-53 * (1.5 + radius)
    with mpmath.workdps(60):
        precise = rule.kernel("mpmath")(price=prices, **values)
        assert all(a == mpmath.fdiv(b.numerator, b.denominator) for a, b in zip(precise, exact))


@floats
@pytest.mark.parametrize("name", RULES)
def test_nan_and_negative_inputs_give_nan(name, backend):
    rule = mm.derive(**RULES[name])
    for kernel in (rule.kernel(backend), rule.worst_case_kernel(backend)):
        good = dict.fromkeys(kernel.arguments, 1.0)
        assert math.isfinite(kernel(**good))
        for key in good:
            assert math.isnan(kernel(**good | {key: math.nan})), key
            assert math.isnan(kernel(**good | {key: -1.0})) == (key not in ("price", "centre", "shift")), key


@floats
@pytest.mark.parametrize("name", RULES)
def test_worst_case_kernel(name, backend):
    rule, random = mm.derive(**RULES[name]), np.random.default_rng(0)
    values = {key: random.uniform(0, 3, 50) for key in rule.worst_case_kernel(backend).arguments}
    values["shift"] = values["radius"] * random.uniform(-1, 1, 50)
    plain = sympy.lambdify(sorted(rule.worst_case.free_symbols, key=str), rule.worst_case)
    assert rule.worst_case_kernel(backend)(**values) == pytest.approx(
        plain(*map(values.get, sorted(values))), rel=1e-13
    )


def test_a_negative_weight_is_an_error_in_fractions():
    with pytest.raises(mm.InputError, match="weight >= 0"):
        mm.derive(penalty="l1").kernel("exact")(price=1, weight=-1, centre=0, radius=1)


@needs_shared
def test_the_fused_kernel_on_a_real_model():
    model, rule = mm.read(SHARED / "netlib" / "adlittle.mps.gz"), mm.derive(penalty="l1")
    values = {
        "price": list(mm.solve(model).prices.values()),
        "centre": [row.rhs for row in model.rows],
        "weight": F(1, 2),
    }
    values["radius"] = [abs(b) / 20 for b in values["centre"]]
    assert rule.kernel("numba")(**values) == pytest.approx(rule.kernel("exact")(**values).astype(float), rel=1e-15)
