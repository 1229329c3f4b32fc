"""Ratio tests that are screened in doubles, against one exact solve for each."""

import random
from dataclasses import replace
from fractions import Fraction as F

import pytest
from flint import fmpq

from minimaxlp.commands.solve.answer import optimal_vertex
from minimaxlp.lp.algebra.vectors import ZERO
from minimaxlp.lp.analysis import ranging, screening
from minimaxlp.lp.analysis.responses import CostResponses, RhsResponses
from minimaxlp.lp.solver.program import Program, Variable
from minimaxlp.lp.solver.vertex import Vertex
from support import (
    degenerate_model,
)


@pytest.mark.parametrize("nudge", [0, F(1, 10**25)], ids=["ties", "gaps too small for floats"])
@pytest.mark.parametrize(("seed", "block_terms"), [(0, 2**20), (1, 2**20), (2, 50), (3, 50)])
def test_screened_ranges_are_those_of_one_solve_each(seed, block_terms, nudge, monkeypatch):
    monkeypatch.setattr(screening, "_BLOCK_TERMS", block_terms)
    model, draw = degenerate_model(seed, 24, 30), random.Random(seed)
    columns = [c._replace(values=tuple(v + nudge * draw.randint(-1, 1) for v in c.values)) for c in model.columns]
    exact = optimal_vertex(model)
    # The nudged columns stand beside the others, at a cost that keeps them out of the basis.
    extra = Program.of(replace(model, columns=tuple(columns))).columns[24:]
    program = exact.program.extended(Variable(column, fmpq(10**6), ZERO, None) for column in extra)
    vertex = Vertex(program, exact.basis)
    slacks = RhsResponses(vertex).slacks, CostResponses(vertex, sign=1).slacks
    resting = [j for j in range(len(vertex.x)) if j not in vertex.position]

    def distances(reaches):
        return [{j: [stop and stop.distance for stop in reach] for j, reach in part.items()} for part in reaches]

    assert vertex.is_optimal() and vertex.is_degenerate()
    assert distances(screening.screened(vertex, *slacks)) == distances(
        ranging._one_by_one(vertex, *slacks, resting, vertex.basic)
    )
