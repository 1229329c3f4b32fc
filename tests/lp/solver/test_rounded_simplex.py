"""The simplex method in long decimals, against brute force."""

from fractions import Fraction as F

from hypothesis import assume, given

import minimaxlp as mm
from minimaxlp.lp.algebra.vectors import fraction
from minimaxlp.lp.solver.driver import crossed_variable
from minimaxlp.lp.solver.program import Program
from minimaxlp.lp.solver.rounded_simplex import RoundedProgram, RoundedVertex
from minimaxlp.lp.solver.vertex import Vertex
from support import brute_force, models


def answer(model):
    program = Program.of(model)
    status, basis, _ = RoundedVertex(RoundedProgram(program, 95), program.slack_basis).optimise(100)
    return fraction(model.sign * Vertex(program, basis).objective) if status == "optimal" else status


@given(models())
def test_agrees_with_brute_force(model):
    assume(crossed_variable(Program.of(model)) is None)
    assert answer(model) == brute_force(model)


def test_a_basis_that_is_singular_in_doubles():
    tiny = F(1, 10**20)
    assert answer(mm.Model.from_arrays([1, 2], A_eq=[[1, 1], [1, 1 + tiny]], b_eq=[3, 3 + tiny])) == 4
