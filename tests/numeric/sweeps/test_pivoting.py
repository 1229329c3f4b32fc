"""The compiled simplex method of the sweeps, against HiGHS."""

import numpy as np
import pytest
from scipy.optimize import linprog

import minimaxlp as mm
from minimaxlp.lp.solver.driver import solve_program
from minimaxlp.lp.solver.highs import FloatProgram
from minimaxlp.lp.solver.program import Program
from minimaxlp.numeric.sweeps.outcomes import INFEASIBLE, OPTIMAL
from minimaxlp.numeric.sweeps.proposers import CompiledSimplex


@pytest.mark.thorough
@pytest.mark.usefixtures("machine_code")
@pytest.mark.parametrize("moving", ["b", "c", "bc"])
def test_far_scenarios_are_reached_through_new_factors_and_bound_flips(moving):
    draw, height, width = np.random.default_rng(1), 60, 200
    matrix = draw.integers(-2, 9, (height, width)) * (draw.random((height, width)) < 0.1)
    bounds, cost = [(None, None)] * 3 + [(0, 1), (-1, 4), (0, 9)] * 65 + [(2, 2)] * 2, draw.integers(-9, 3, width)
    model = mm.Model.from_arrays(cost, A_eq=matrix, b_eq=matrix.sum(axis=1), bounds=bounds)
    exact = Program.of(model)
    program = FloatProgram.of(exact)
    rhs = program.rhs * (1 + ("b" in moving) * 0.9 * draw.uniform(-1, 1, (12, height)))
    rhs[::5, 0] += ("b" in moving) * 1000
    costs = program.cost * draw.uniform(-1, 2, (12, height + width)) if "c" in moving else None
    simplex = CompiledSimplex(program, solve_program(exact).basis, np.zeros(height + width))
    found = simplex(rhs, costs)
    for k, own in enumerate([program.cost] * 12 if costs is None else costs):
        true = linprog(own[height:], A_eq=matrix, b_eq=rhs[k], bounds=bounds)
        assert found.codes[k] == (OPTIMAL if true.success else INFEASIBLE)
        assert not true.success or own @ found.x[k] == pytest.approx(true.fun, rel=1e-8)
    assert (found.codes == OPTIMAL).sum() >= 5
    # No scenario depends on those before it, and the last left other factors than the start's.
    arguments = simplex.arguments()
    last = arguments[3].diagonal.copy()
    assert (simplex(rhs[-1:], None if costs is None else costs[-1:]).x == found.x[-1]).all()
    simplex(program.rhs[None], None)
    assert (arguments[3].diagonal != last).any()
