"""Outer bounds against the exact ranges."""

import numpy as np
from hypothesis import given, settings

from minimaxlp.lp.algebra.vectors import from_float
from minimaxlp.lp.intervals.outer_bounds import OuterBounds
from minimaxlp.lp.solver.driver import solve_program
from minimaxlp.lp.solver.program import Program
from minimaxlp.lp.solver.vertex import Vertex
from support import models


@settings(max_examples=100)
@given(models(solvable=True))
def test_outer_bounds_hold_the_exact_ranges_closely(model):
    program = Program.of(model.with_costs([0 * column.cost for column in model.columns]))
    with np.errstate(all="ignore"):
        outer = OuterBounds(program, program.slack_basis)
        for j in range(program.height, len(program.cost)):
            for upward, sign in ((False, 1), (True, -1)):
                true, end = solve_program(program.with_costs({j: from_float(sign * 1.0)})), outer.end(j, upward)
                if not isinstance(true, Vertex):
                    assert end is None
                elif len(model.rows) and any(column.rows for column in model.columns):
                    assert 0 <= float(sign * (true.x[j] - end)) <= 2e-3 * abs(float(true.x[j]))
