"""The dual and the counterpart that are written out have the optimal values of the program and of the plan."""

from fractions import Fraction as F

import pytest
import sympy
from hypothesis import given, settings

import minimaxlp as mm
from minimaxlp.commands.formulas.derivation import worked_in_symbols
from minimaxlp.inputs.penalties import Request
from minimaxlp.inputs.symbolic_model import SymbolicQuestion, read_symbolic_problem
from minimaxlp.inputs.symbolic_plan import PlanQuestion
from policy_checks import at
from support import CASES, models


def worked(model, **keywords):
    return worked_in_symbols(read_symbolic_problem(model, SymbolicQuestion(**keywords)))


def optimum(program, point):
    """Of a written program at these values of its symbols. It is read back from its formulas alone."""
    x = [*program.variables, sympy.Symbol("unused")]
    gaps = [
        sign * (constraint.lhs - constraint.rhs).xreplace(point)
        for constraint in program.constraints
        for sign in {"<=": [1], ">=": [-1], "==": [1, -1]}[constraint.rel_op]
    ]
    matrix, limits = sympy.linear_eq_to_matrix([*gaps, x[-1]], x)
    names = list(map(str, x))
    model = mm.Model.from_arrays(
        [0] * len(x),
        matrix.tolist(),
        list(limits),
        bounds=(None, None),
        maximize=program.sense == "maximize",
        column_names=names,
    )
    (case,) = mm.formulas(model, objective=program.objective.xreplace(point) + model.sign * x[-1] ** 2).cases
    return case.objective


@settings(max_examples=6)
@given(models(solvable=True))
def test_the_dual_has_the_programs_value(model):
    found, point = worked(model, cost={"x0": "p"}), at(p=model.columns[0].cost)
    assert optimum(found.dual, point) == optimum(found.program, point) == mm.solve(model).objective
    assert found.to_latex(part="dual")


@pytest.mark.parametrize("a", [-1, 3, 40])
def test_the_dual_of_a_quadratic_program(a):
    found = worked(mm.read(CASES / "pair.lp"), objective="a*x1 + x2 - x1**2 - x1*x2 - x2**2")
    assert optimum(found.dual, at(a=a)) == optimum(found.program, at(a=a))


def test_the_counterpart_has_the_plans_value():
    model = mm.read(CASES / "pair.lp")
    found = worked(model, plan=PlanQuestion(Request("squared", weights="w"), "r", matrix_radius="q", budget="G"))
    plan = mm.plan(model, penalty="squared", weights=F(1, 3), radius=2, matrix_radius=F(1, 4), budget=F(1, 2))
    assert optimum(*found.counterparts, at(w="1/3", r=2, q="1/4", G="1/2")) == plan.objective
    assert "segment 1 of cap" in found.to_text() and found.to_json()
