"""Sweeps over parameters, wherever they stand, against putting each scenario's numbers in and solving exactly."""

import math
from dataclasses import replace
from fractions import Fraction as F

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from parametric_models import assert_as_numbers, parametric_models, with_parameters

import minimaxlp as mm
from minimaxlp.lp.expressions import parameter
from minimaxlp.numeric.sweeps import sweeper

pytestmark = pytest.mark.filterwarnings("ignore::minimaxlp.InputWarning")

a, b, c = sympy.symbols("a b c")


@settings(max_examples=70)
@given(parametric_models(), st.integers(0, 99), st.sampled_from([1, 10, 1000]))
def test_any_place_and_any_expression(model, seed, grid):
    """A coarse grid gives ties, zero coefficients and singular bases, and a fine one the usual case."""
    draw = np.random.default_rng(seed)
    scenarios = {name: draw.integers(-3 * grid, 3 * grid + 1, 150) / grid for name in model.parameters}
    assert_as_numbers(model, scenarios, range(0, 150, 15))


@settings(max_examples=30)
@given(parametric_models(), st.integers(0, 99))
def test_badly_scaled_scenarios(model, seed):
    draw = np.random.default_rng(seed)
    scales = [0, 0, 0, 0, -9, -15, 9, 13]
    scenarios = {name: draw.integers(-3, 9, 60) / 10 * 10.0 ** draw.choice(scales, 60) for name in model.parameters}
    assert_as_numbers(model, scenarios, range(0, 60, 6), checks_solutions=False)


def packing(costs, limits):
    matrix = np.random.default_rng(0).integers(1, 9, (45, 30)) * (np.random.default_rng(1).random((45, 30)) < 0.2)
    return mm.Model.from_arrays(costs, matrix, limits, bounds=(0, 9), maximize=True).subs(a=1, b=1, c=1)


@pytest.mark.parametrize("path", ["highs", pytest.param("compiled", marks=pytest.mark.thorough)])
def test_a_larger_model_whose_computed_numbers_go_to_the_solvers_in_floats(path, monkeypatch, request):
    if path == "compiled":
        request.getfixturevalue("machine_code")
    monkeypatch.setattr(sweeper, "_COMPILE_SIMPLEX_FROM", 20 if path == "compiled" else 10**9)
    costs = [[a, 2 * a, b + 3, a * c, 5 - c][j % 5] + j // 5 for j in range(30)]
    limits = [[40 * a, 30 * b - 20 * c + 50, 60 / c, 70][i % 4] + i for i in range(45)]
    draw = np.random.default_rng(2)
    assert_as_numbers(packing(costs, limits), {n: draw.uniform(0.3, 3, 400) for n in "abc"}, range(0, 400, 20))


@pytest.mark.parametrize("height", [1, 45])
def test_a_difference_of_nearly_equal_parameters_keeps_its_digits(height):
    model = mm.Model.from_arrays([1] * height, np.eye(height, dtype=int), [a - b] * height, maximize=True)
    steps = np.arange(-20, 21)
    scenarios = {"a": [float(10**6 + F(int(k), 10**9)) for k in steps], "b": 10**6 + 1e-9 * (steps % 2)}
    gaps = (steps - steps % 2) * 1e-9
    expected = np.where(gaps < 0, -math.inf, height * gaps)
    assert mm.sweep(model.subs(a=2, b=1), scenarios).objective == pytest.approx(expected, rel=1e-9, abs=0)


def test_a_product_that_rounds_to_a_whole_number_is_not_taken_for_one():
    model = mm.Model.from_arrays([1], [[1]], [a * b - 1]).subs(a=1, b=1)
    result = mm.sweep(model, {"a": [2, 1.000000001, 4, 0.5], "b": [0.5, 0.999999999, 0.25, 2]})
    assert result.status.tolist() == ["optimal", "infeasible", "optimal", "optimal"]


def test_roots_and_logarithms_have_their_values_though_those_are_no_fractions():
    model = mm.Model.from_arrays([sympy.sqrt(a)], [[sympy.exp(b)]], [3 + sympy.log(a) + sympy.sin(b)], maximize=True)
    first, second = np.array([2, 3.5, 1, 0.3]), np.array([0.1, -2, 0, 1])
    result = mm.sweep(model.subs(a=1, b=0), {"a": first, "b": second})
    expected = np.sqrt(first) * (3 + np.log(first) + np.sin(second)) / np.exp(second)
    assert result.objective == pytest.approx(expected, rel=1e-12)


def test_a_ray_that_comes_and_goes_with_a_parameter_that_also_decides_feasibility():
    model = mm.Model.from_arrays([a, 1], [[0, 1]], [a + 2]).subs(a=1)
    result = mm.sweep(model, {"a": [1, -1, -3, 0, -2]})
    assert result.status.tolist() == ["optimal", "unbounded", "infeasible", "optimal", "unbounded"]


def test_both_limits_of_a_range_give_the_rows_price():
    plain = mm.Model.from_arrays([1], [[1]], [5], bounds=(None, None))
    rows = (plain.rows[0]._replace(lower=parameter("p")),)
    model = with_parameters(replace(plain, rows=rows, columns=(plain.columns[0]._replace(cost=parameter("q")),)))
    result = mm.sweep(model, {"p": [2, 2, 6], "q": [3, -4, 1]}, x=True, prices=True)
    assert result.objective.tolist() == [6, -20, math.inf]
    assert result.x[:2].tolist() == [[2], [5]] and result.prices[:2].tolist() == [[3], [-4]]
