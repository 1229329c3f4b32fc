"""Bounds from prices in floats, against the same sums in fractions and against exact optima."""

import math
from dataclasses import replace

import numpy as np
import pytest
from flint import fmpq
from hypothesis import given, settings
from hypothesis import strategies as st

import minimaxlp as mm
from minimaxlp.lp.algebra.vectors import ZERO, dot, from_float, sparse
from minimaxlp.lp.solver.driver import solve_program
from minimaxlp.lp.solver.dual_bounds import DualBounds
from minimaxlp.lp.solver.highs import FloatProgram
from minimaxlp.lp.solver.program import Program
from minimaxlp.lp.solver.warm import WarmProgram
from support import models


def weak_duality(program, prices):
    """What these prices prove, in fractions; None is nothing."""
    total = dot(prices, sparse(program.rhs))
    for cost, column, lower, upper in zip(program.cost, program.columns, program.lower, program.upper):
        if reduced := cost - dot(column, prices):
            if (end := lower if reduced > 0 else upper) is None:
                return None
            total += reduced * end
    return total


def proven(model, noise=0.0):
    program = replace(Program.of(model), constant=ZERO)
    rounded = FloatProgram.of(program)
    bounds, solver = DualBounds(program, rounded), WarmProgram(rounded)
    bounds.fix_reduced_costs(
        [j for j in range(program.height, len(program.cost)) if program.lower[j] is program.upper[j] is None]
    )
    if bounds.solve(solver, rounded.cost) is None:
        return program, -math.inf, {}
    prices = bounds.cleaned(solver.prices + noise)
    return program, bounds.least(prices.values, rounded), prices.exact()


@settings(max_examples=200)
@given(models(solvable=True), st.sampled_from([0, 1e-15, -1e-12, 1e-8, 0.3]))
def test_a_bound_is_never_more_than_its_prices_prove(model, noise):
    thirds = tuple(c._replace(cost=c.cost / 7, values=tuple(v / 3 for v in c.values)) for c in model.columns)
    program, bound, prices = proven(replace(model, columns=thirds), noise)
    if math.isfinite(bound):
        assert from_float(bound) <= weak_duality(program, prices)


@pytest.mark.parametrize(
    ("costs", "matrix", "bounds"),
    [
        (["1/3", "1/7", 1], [["1/3", 1, 0], [1, "1/11", 1]], (0, None)),
        (["1/3", "1/7", 1], [["1/3", 1, 0], [1, "1/11", 1]], [(None, None), (0, 9), (0, None)]),
        (["1/3", "-1/3", 1], [["1/7", "-1/7", 1], [0, 0, 1]], (0, None)),
    ],
    ids=["margin", "free column", "ray that costs nothing"],
)
def test_the_bound_is_close_where_columns_have_no_end(costs, matrix, bounds):
    model = mm.Model.from_arrays(costs, A_eq=matrix, b_eq=[2, 1], bounds=bounds)
    program, bound, prices = proven(model)
    optimum = solve_program(program).objective
    assert float(optimum) - 1e-6 < bound and from_float(bound) <= weak_duality(program, prices) <= optimum


def test_a_row_whose_slack_is_a_sum_of_corrected_columns_keeps_a_price_of_zero():
    """Its correction comes from the first two columns, whose reduced costs are rounded."""
    model = mm.Model.from_arrays(["1/3", "-1/3", 0, 9], [[1, 0, -1, 0]], [5], [["1/7", "-1/7", 0, 1]], [2])
    program = Program.of(model)
    bounds = DualBounds(program, rounded := FloatProgram.of(program))
    assert bounds.fix_reduced_costs([2, 3, 4])
    prices = bounds.cleaned(np.array([0, 7 / 3]))
    assert prices.exact() == {1: fmpq(7, 3)}
    assert (bound := bounds.least(prices.values, rounded)) > 14 / 3 - 1e-9
    assert from_float(bound) <= weak_duality(program, prices.exact())


def test_reduced_costs_that_cannot_all_be_zero_are_refused():
    program = Program.of(mm.Model.from_arrays([1, 1], A_eq=[[1, -1]], b_eq=[0], bounds=(None, None)))
    bounds = DualBounds(program, FloatProgram.of(program))
    assert bounds.fix_reduced_costs([1]) and not bounds.fix_reduced_costs([2]) and bounds.correction.variables == [1]


def test_numbers_beyond_doubles_prove_nothing():
    model = mm.Model.from_arrays(["-1e-400", 1], [[0, -1]], [-1])
    assert proven(model)[1] == -math.inf
