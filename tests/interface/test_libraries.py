"""The arrays and model objects of other libraries are taken as those libraries mean them."""

import highspy
import numpy as np
import pyomo.kernel as pmo

import minimaxlp as mm
from support import EXAMPLE


def test_arrays_as_linprog_takes_them():
    model = mm.Model.from_arrays([-1, 1], np.array([[True, False]]), [4], bounds=[(np.nan, np.nan), (2, np.nan)])
    assert mm.solve(model).objective == -2


def test_highs_and_pyomo_objects_are_taken_directly():
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(EXAMPLE))
    assert {mm.tolerance(given).tolerance * 11 for given in (solver, solver.getModel(), solver.getLp())} == {5}
    block = pmo.block()
    block.x, block.inner = pmo.variable(lb=0), pmo.block()
    block.inner.cap, block.profit = pmo.constraint(2 * block.x <= 5), pmo.objective(3 * block.x, sense=pmo.maximize)
    assert mm.solve(block).objective == 7.5
