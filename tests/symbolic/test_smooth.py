"""Smooth losses, held against a direct search in mpmath."""

import copy
import pickle
import re
from fractions import Fraction as F

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import minimaxlp as mm
from minimaxlp.lp.certificates.losses import parsed
from minimaxlp.lp.certificates.own_loss import _Loss
from support import CASES, EXAMPLE, HUBER

LINEX, LOG_COSH = "w*(exp(k*e) - k*e - 1)", "w*log(cosh(e/k))"
CLOSED = ["w*e**4", "w*Abs(e)**(3/2)", LINEX, LOG_COSH, "w*log(1 + exp(e/k))", "w*(sqrt(1 + (e/k)**2) - 1)"]
CLOSED += ["w*e**4 + k*Abs(e)", "w*Max(e, 0)**3 + k*Max(-e, 0)**3", "w*(cosh(e) - 1)"]
ROOTS = ["w*e**4 + k*e**2", "w*(e - k)**4", "Max(w*e**4, k*Abs(e))", f"{LINEX} + Abs(e)"]
IN_PIECES = ["Piecewise((e**4, e > 0), (e**2 + e**4, True))", "Abs(e - 1)**3 + Abs(e + 1)"]
NAMES = {"Abs": abs, "Max": max, "F": F, **{name: getattr(mpmath, name) for name in ("exp", "log", "cosh", "sqrt")}}


def function_of(loss):
    return eval(f"lambda e, w, k: {loss}", NAMES)


def least(function, low, high):
    """Of a convex function, by thirds."""
    for _ in range(170):
        first, second = (2 * low + high) / 3, (low + 2 * high) / 3
        low, high = (low, second) if function(first) <= function(second) else (first, high)
    return low


def values_for(kernel, **values):
    return {name: value for name, value in values.items() if name in kernel.arguments}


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


@pytest.mark.parametrize("loss", [*CLOSED, *ROOTS, *IN_PIECES])
@pytest.mark.thorough
def test_the_formula_gives_what_the_kernel_gives(loss):
    rule = mm.derive(loss=loss)
    kernel, formula = rule.kernel(backend="numpy"), rule.rule
    assert {symbol.name for symbol in formula.free_symbols} <= set(kernel.arguments)
    for price in (-9000, -100, F(-1, 2), 0, 3, 100, 9000):
        values = values_for(kernel, price=price, centre=10, radius=4, w=2, k=1)
        value = formula.subs({symbol: values[symbol.name] for symbol in formula.free_symbols})
        assert float(value) == pytest.approx(kernel(**{name: float(v) for name, v in values.items()}), rel=1e-11)


@pytest.mark.parametrize(
    ("loss", "backend"), [*((loss, "numpy") for loss in CLOSED + ROOTS), (LINEX, "numba"), (ROOTS[0], "numba")]
)
@pytest.mark.parametrize("spread", [0.5, 3])
@pytest.mark.thorough
def test_kernels_keep_their_bound_at_every_scale(loss, backend, spread):
    rule, draw = mm.derive(loss=loss), np.random.default_rng(0)
    radius, w, k, size = 10 ** draw.uniform(-spread, spread, (4, 40))
    size *= 10
    values = values_for(
        rule.kernel(backend), price=size * draw.choice([-1, 1], 40), radius=radius, w=w, k=k, centre=0.0
    )
    true = rule.kernel("mpmath")(**values).astype(float)
    assert (np.abs(rule.kernel(backend)(**values) - true) <= 1e-10 * radius).all()
    assert np.isnan(rule.kernel(backend)(**values | {"w": -1.0})).all()


def test_a_finite_result_does_not_overflow():
    rule = mm.derive(loss=LOG_COSH)
    assert rule.worst_case_kernel("numpy")(shift=0, radius=5000, w=1, k=1) == pytest.approx(5000 - np.log(2), rel=1e-12)
    assert mm.derive(loss=LINEX).kernel("numpy")(price=0, centre=0, radius=2000, w=1, k=1) == pytest.approx(
        np.log(4000) - 2000
    )


@pytest.mark.parametrize(
    ("loss", "message"),
    [
        ("e**3", "not convex: it lies above its chord from e = -2 to 0"),
        ("log(1 + e**2)", "not convex"),
        ("sqrt(Abs(e))", "not convex"),
        ("Piecewise((e**4, e < 1), (e**4 + 1, True))", "not convex"),
        ("-log(e)", "logarithm of e, which is 0 at e = 0"),
        ("e**(3/2)", "negative at e = -1"),
        ("2**e", "exponent"),
    ],
)
def test_a_bad_smooth_loss_is_refused_with_the_place(loss, message):
    with pytest.raises(mm.InputError, match=re.escape(message)):
        mm.derive(loss=loss)


def test_a_name_without_a_bracket_stays_a_symbol():
    assert mm.derive(loss="exp*e**2 + log*Abs(e)").kernel("exact").arguments == (
        "price",
        "exp",
        "log",
        "radius",
        "centre",
    )


@pytest.mark.parametrize(
    ("statement", "verdict"),
    [
        ("exp(x) >= 1 + x", "holds"),
        ("Implies(x > 0, log(x) <= x - 1)", "holds"),
        ("exp(x + y) == exp(x)*exp(y)", "holds"),
        ("cosh(x) >= 1", "holds"),
        ("exp(1) > 2.718", "holds"),
        ("exp(x) >= 1 + 2*x", "refuted"),
        ("log(x) <= x", "undecided"),
        ("exp(x) + exp(-x) >= 2 + x**2", "undecided"),
    ],
)
def test_statements_with_exp_and_log(statement, verdict):
    assert mm.prove(statement).verdict == verdict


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
