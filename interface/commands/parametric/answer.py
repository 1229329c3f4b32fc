"""The optimal value along a line of data."""

import math
from collections.abc import Sequence

from flint import fmpq

from minimaxlp.commands.parametric.result import Parametric, Piece
from minimaxlp.commands.solve.answer import no_optimum, outcome_of
from minimaxlp.inputs.lines import DataLine
from minimaxlp.lp.algebra.vectors import ZERO, exact, fraction
from minimaxlp.lp.analysis.family import Family
from minimaxlp.lp.analysis.parametric import LinearPiece, optimum_along, value_function
from minimaxlp.lp.model import Model
from minimaxlp.lp.solver.program import Program


def pieces_of(pieces: Sequence[LinearPiece], sign: int, origin: fmpq = ZERO) -> tuple[Piece, ...]:
    """Return a program's value function of t in the model's own sense, and as a function of ``origin + t``."""
    return tuple(
        Piece(
            -math.inf if start is None else fraction(origin + start),
            math.inf if end is None else fraction(origin + end),
            fraction(sign * (intercept - slope * origin)),
            fraction(sign * slope),
        )
        for start, end, intercept, slope in pieces
    )


def parametric_of(own: Model, line: DataLine) -> Parametric:
    """Return the optimal value along a line of right-hand sides or of costs.

    The points of the line that have an optimum form one interval, which need not hold the model's own data. So we first
    find any such point, and follow the changes of basis from there in both directions.
    """
    model = line.reduction.model if line.reduction else own
    program = Program.of(model)
    if line.of_costs:
        change = {program.height + column: exact(rate) * model.sign for column, rate in line.rates.items()}
        family = Family(program, [{}], [change])
    else:
        change = {row: exact(rate) for row, rate in line.rates.items()}
        family = Family(program, [change], [{}])
    outcome = outcome_of(model, program)
    found = optimum_along(family, outcome)
    if found is None:
        raise no_optimum(model, program, outcome, " here, and has no optimum anywhere along the line")
    start, vertex = found
    vertex.prepare_for_analysis()
    pieces = pieces_of(value_function(vertex, change, line.of_costs), model.sign, exact(line.current) + start)
    beyond = "unbounded" if line.of_costs else "infeasible"
    return Parametric(line.variable, line.name, line.current, beyond, pieces, own)
