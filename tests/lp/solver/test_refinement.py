"""Refinement mends a basis whose errors doubles cannot see, without an exact pivot."""

from fractions import Fraction as F

import minimaxlp as mm
from minimaxlp.lp.solver import highs
from minimaxlp.lp.solver.program import Basis, Program
from minimaxlp.lp.solver.refinement import Residuals, refined
from minimaxlp.lp.solver.vertex import Vertex

TINY = F(1, 10**25)


def mended(model, basic):
    program = Program.of(model)
    vertex = Vertex(program, Basis(basic))
    assert not vertex.is_optimal()
    return Vertex(program, refined(vertex.basis, Residuals.of(vertex), highs.FloatProgram.of(program))[1])


def test_a_reduced_cost_of_1e_25_is_seen():
    vertex = mended(mm.Model.from_arrays([1, 1 + TINY], [[1, 1]], [1], maximize=True), (1,))
    assert vertex.is_optimal() and vertex.basic == [2]


def test_a_violation_of_1e_25_is_seen():
    vertex = mended(mm.Model.from_arrays([1], [[1], [1]], [1, 1 - TINY], maximize=True), (1, 2))
    assert vertex.is_optimal() and sorted(vertex.basic) == [0, 2]
