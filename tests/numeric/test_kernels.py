import math
import pickle
import tracemalloc
from fractions import Fraction as F

import dask.array as da
import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import minimaxlp as mm
from minimaxlp.numeric.kernels import compiling
from minimaxlp.numeric.kernels.broadcasting import thread_count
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


@floats
def test_it_behaves_like_a_numpy_function(backend):
    kernel, prices = mm.derive(penalty="l1").kernel(backend), np.arange(-3.0, 3.0)
    rest, expected = {"weight": 1, "centre": 10, "radius": 2}, [12, 12, 10, 10, 10, 8]
    assert isinstance(scalar := kernel(price=2, **rest), np.float64) and scalar == 8
    assert kernel(price=prices[::-2], **rest).tolist() == expected[::-2]
    assert kernel(price=prices.astype(int).tolist(), **rest).tolist() == expected
    assert kernel(price=prices.astype(np.float32), **rest).dtype == np.float32
    assert kernel(price=prices[:, None], weight=[1, 9], centre=10, radius=2).T.tolist() == [expected, [10] * 6]
    assert kernel(price=np.empty((0, 3)), **rest).shape == (0, 3)
    assert pickle.loads(pickle.dumps(kernel))(price=prices, **rest).tolist() == expected
    lazy = kernel(price=da.from_array(prices, chunks=2), **rest)
    assert isinstance(lazy, da.Array) and lazy.compute().tolist() == expected
    shifted = np.append(prices, 0)
    assert kernel(price=shifted[:-1], out=shifted[1:], **rest).tolist() == expected
    assert kernel(price=prices, out=prices, **rest) is prices and prices.tolist() == expected
    with pytest.raises(mm.InputError, match="takes price, weight"):
        kernel(price=1)


@floats
@pytest.mark.parametrize("dtype", ["i8", "u1", "f4", ">f8", "O"])
@pytest.mark.parametrize("shape", [(), (1,), (1, 1), (2, 3)])
def test_a_constant_of_any_type_is_broadcast(backend, dtype, shape):
    kernel, radius = mm.derive(penalty="l1").kernel(backend), np.broadcast_to(np.array(2, dtype), shape)
    result = kernel(price=np.array([-3.0, 0.0, 3.0]), weight=1, centre=10, radius=radius)
    assert result.shape == np.broadcast_shapes(shape, (3,)) and (result == [12, 10, 8]).all()


@floats
def test_large_inputs_use_threads_and_bounded_memory(backend):
    kernel, prices = mm.derive(penalty="squared").kernel(backend), np.random.default_rng(0).normal(0, 4, 2_000_001)
    expected = 5 - np.sign(prices) * np.clip(np.abs(prices) / 2 - 1, 0, 1)
    tracemalloc.start()
    kernel(price=prices, weight=1, centre=5, radius=1, out=prices)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    np.testing.assert_allclose(prices, expected, rtol=1e-15)
    assert peak < 8 * 2**20 * thread_count()


def test_without_numba_the_default_is_numpy(monkeypatch):
    monkeypatch.setattr(compiling, "has_numba", lambda: False)
    assert mm.derive(penalty="l1").kernel().backend == "numpy"


@pytest.mark.parametrize("backend", ["numba", "numpy", "mpmath", "exact"])
def test_kernels_of_a_basis(example, backend):
    formulas, b = mm.formulas(example), np.array([[6000, 4000], [8700, 4000], [1000, 4000]])
    assert np.array(formulas.kernel("tolerance", backend)(b=b), float) == pytest.approx([5 / 11, 73 / 247, 0])
    assert np.array(formulas.kernel("x", backend)(b=b)[1], float) == pytest.approx([6160 / 3, 0, 0, 146 / 3])
    assert np.array(formulas.kernel("prices", backend)(b=b, c=[-12, -20, -18, -40]), float) == pytest.approx(
        np.tile([-44 / 15, -4 / 15], (3, 1))
    )
    assert float(formulas.kernel("cost_tolerance", backend)()) == pytest.approx(5 / 59)


@floats
def test_a_basis_kernel_keeps_nan_and_stays_lazy(example, backend):
    kernel = mm.formulas(example).kernel("tolerance", backend)
    lazy = kernel(b=da.from_array(np.array([[6000, 4000], [math.nan, 1]]), chunks=1))
    assert isinstance(lazy, da.Array)
    assert lazy.compute() == pytest.approx([5 / 11, math.nan], nan_ok=True)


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
