"""A program that stays in HiGHS answers as one that is solved anew."""

import numpy as np
import pytest
from scipy.optimize import linprog

import minimaxlp as mm
from minimaxlp.base.work import deadline
from minimaxlp.lp.solver.highs import FloatProgram
from minimaxlp.lp.solver.program import Basis, Program
from minimaxlp.lp.solver.warm import Tuning, WarmProgram


@pytest.mark.thorough
def test_a_large_warm_program_solves_again_after_a_time_limit():
    draw = np.random.default_rng(0)
    matrix, costs = draw.integers(1, 99, (300, 600)), -draw.integers(50, 99, 600)
    solver = WarmProgram(
        FloatProgram.of(Program.of(mm.Model.from_arrays(costs, matrix, matrix.sum(axis=1) // 9, bounds=(0, 1))))
    )
    with pytest.raises(mm.TimeLimitError), deadline(0.02):
        solver.solve()
    true = linprog(costs, matrix, matrix.sum(axis=1) // 9, bounds=(0, 1))
    assert costs @ solver.solve() == pytest.approx(true.fun)


def warm(*arrays, **options):
    return WarmProgram(FloatProgram.of(Program.of(mm.Model.from_arrays(*arrays))), **options)


@pytest.mark.parametrize("options", [{}, {"tuning": Tuning({})}], ids=["scaled costs", "plain"])
def test_changed_data_give_the_answers_of_a_new_solve(options):
    draw = np.random.default_rng(0)
    matrix = draw.integers(1, 9, (4, 6))
    scenarios = draw.uniform(50, 99, (5, 4))
    solver = warm([-300] * 6, matrix, [60] * 4, **options)
    for number in solver.each_rhs(np.arange(4), scenarios):
        costs = -draw.uniform(100, 900, 6)
        solver.set_costs(np.arange(4, 10), costs)
        true = linprog(costs, matrix, scenarios[number])
        assert solver.solve() == pytest.approx(true.x)
        assert solver.prices == pytest.approx(true.ineqlin.marginals)
        assert solver.reduced_costs == pytest.approx(true.lower.marginals)
        square = np.hstack([np.eye(4), matrix])[:, solver.basic]
        assert square @ solver.solve_with_basis(scenarios[number]) == pytest.approx(scenarios[number])
        assert square.T @ solver.solve_with_transposed_basis(costs[:4]) == pytest.approx(costs[:4])
    assert number == 4


@pytest.mark.parametrize("entry", [0, 10**200], ids=["empty", "refused"])
def test_a_program_that_highs_cannot_hold_takes_changes_and_has_no_answer(entry):
    solver = warm([-1, -1], [[entry, 0]], [1], basis=Basis((0,)))
    solver.set_costs(np.array([1]), np.ones(1))
    solver.set_bounds(np.array([2]), np.zeros(1), np.ones(1))
    solver.set_slack_bounds(np.array([0]), np.zeros(1), np.ones(1))
    solver.start_from(solver.saved_basis())
    assert not solver.add_cut(np.ones(2), 1)
    assert (solver.solve(), solver.status, solver.basis, solver.basic) == (None, "unknown", None, None)
