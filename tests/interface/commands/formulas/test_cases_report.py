"""The theorem reads as an author would write it, and its kernels, code and figures are made of the same formulas."""

import ctypes
import pickle
import shutil
import subprocess
from fractions import Fraction

import numpy as np
import pytest
import sympy

import minimaxlp as mm
from minimaxlp.numeric.kernels.expressions import CaseFormula
from support import CASES, EXAMPLE


@pytest.fixture(scope="module")
def policy():
    given = {"radius": "A=r,B=0", "penalty": "squared", "weights": "w", "assume": ["w > 0", "0 < r < 6000"]}
    return mm.formulas(EXAMPLE, **given, statics=True)


def test_cases_are_solved_for_one_symbol_and_stand_in_its_order():
    text = mm.formulas(EXAMPLE, rhs="A=K", assume="K > 0").to_text()
    leads = [
        "Case 1. If K <= 1000,",
        "Case 2. If 1000 <= K <= 16000,",
        "Case 3. If 16000 <= K <= 36000,",
        "Case 4. If K >= 36000,",
    ]
    places = [text.index(lead) for lead in (*leads, "x3 = 0", "The optimal value is")]
    assert places == sorted(places)


def test_thresholds_and_factors_read_as_in_a_paper():
    b, c, h, p, mu, delta, k = sympy.symbols("b c h p mu Delta K", real=True)
    model = mm.Model.from_arrays([p - c], [[1], [b + h]], [k, mu * (b + h) + delta * (b - h)], maximize=True)
    found = mm.formulas(model, assume=["p > c", "b > 0", "h > 0", "K > 0", "mu > Delta", "Delta > 0"])
    assert [case.conditions[0].rhs for case in found.cases] == [mu + delta * (b - h) / (b + h)] * 2
    assert [case.conditions[0].lhs for case in found.cases] == [k, k]
    certain = mm.formulas(mm.Model.from_arrays([p - c], [[1]], [mu - delta], maximize=True), assume=["p>c", "mu>Delta"])
    assert "z = (p - c)*(mu - Delta)" in certain.to_text()


@pytest.mark.parametrize("part", ["solution", "value", "prices", "dual", "statics", "counterpart", "theorem", "proof"])
def test_each_part_stands_alone(policy, part):
    assert 0 < len(policy.to_latex(part=part)) < len(policy.to_latex())


def test_a_policy_can_go_to_another_process(policy):
    copy = pickle.loads(pickle.dumps(policy))
    assert (str(copy), copy.to_dict()) == (str(policy), policy.to_dict())


def test_a_quadratic_derivation_has_its_lagrangian():
    text = mm.formulas(CASES / "pair.lp", objective="(a - x1)*x1", assume="a > 0").to_text()
    assert "L = a*x1 - x1^2 + s_cap*(10 - x1 - x2)" in text and "a - 2*x1 - s_cap = 0" in text


def test_a_kernel_computes_no_point_outside_in_fractions(monkeypatch):
    kernel = mm.formulas(EXAMPLE, rhs="A=K", cost="x1=-p", assume="p > 0").kernel(backend="numpy")
    assert kernel(K=6000.0, p=12.0) == pytest.approx(-56000 / 3) and np.isnan(kernel(K=np.inf, p=1.0))
    assert kernel(K=1e-30, p=1e30) == pytest.approx(-0.25) and np.isnan(kernel(K=-1e-30, p=1.0))
    monkeypatch.setattr(CaseFormula, "double", None)
    values = kernel(K=np.array([-5.5, 700.3, 700.3]), p=np.array([1.1, -1.1, 1.1]))
    assert np.isnan(values).tolist() == [True, True, False]


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
def test_the_code_gives_the_kernels_values(policy, tmp_path):
    policy.write_code(tmp_path / "policy.c")
    flags = ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", "-shared", "-fPIC"]
    subprocess.run(["cc", *flags, "policy.c", "-o", "policy.so"], cwd=tmp_path, check=True)
    evaluate = ctypes.CDLL(str(tmp_path / "policy.so")).minimaxlp_evaluate
    kernels = [policy.kernel(name, "numpy") for name in ("objective", "x", "b_star")]
    for r, w in [(2700, 1e-5), (2700, 4e-4), (2700, 1.0), (1000, 11 / 15000), (-1, 1)]:
        arrays = [np.array([r, w], float), *(np.full(size, np.nan) for size in (1, 4, 2))]
        assert (evaluate(*(array.ctypes.data_as(ctypes.c_void_p) for array in arrays)) < 0) == (r < 0)
        for kernel, array in zip(kernels, arrays[1:]):
            np.testing.assert_allclose(array, kernel(r=r, w=w), rtol=1e-9)


@pytest.mark.thorough
def test_the_figures(policy, tmp_path):
    pytest.importorskip("matplotlib")
    assert {text.get_text() for text in policy.plot().axes[0].texts} == {"1", "2", "3"}
    x, y = policy.plot(r=2700).axes[-1].lines[0].get_data()
    np.testing.assert_allclose(y, policy.kernel(backend="numpy")(r=2700, w=x))
    found = mm.formulas(EXAMPLE, rhs="A=K,B=L", cost="x1=-p", set="p=12,L=4000", plot=tmp_path / "policy.png")
    assert len(found.symbols) == 3 and (tmp_path / "policy.png").stat().st_size
    with pytest.raises(mm.InputError, match="one symbol or two"):
        mm.formulas(CASES / "named.lp").plot()


@pytest.mark.parametrize("backend", ["numpy", pytest.param("numba", marks=pytest.mark.thorough)])
def test_a_kernel_is_accurate_where_its_terms_cancel(policy, backend):
    pytest.importorskip(backend)
    # The worst total is r²·w - 56000/3 here, which passes through 0.
    r = np.full(60, 2700.0)
    w = 56000 / 3 / r**2 * (1 + np.logspace(-16, -1, 60))
    exact = policy.kernel(backend="exact")
    truth = [float(exact(r=2700, w=Fraction(value))) for value in w]
    np.testing.assert_allclose(policy.kernel(backend=backend)(r=r, w=w), truth, rtol=1e-12)


def test_a_derivative_whose_factors_do_not_show_its_sign_gets_an_identity():
    answer = mm.formulas(EXAMPLE, cost={"x1": "-20*(p**2 - p + 1)"}, assume="p > 1", statics=True)
    proposition = next(one for one in answer.propositions if one.quantity == "objective")
    shown = [derivative for derivative in proposition.derivatives if derivative.terms]
    assert proposition.verdict == "falls" and shown
    assert all(sympy.expand(sum(derivative.terms) + derivative.value) == 0 for derivative in shown)
