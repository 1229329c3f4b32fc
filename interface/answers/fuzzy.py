"""Section 4 of the paper: the best value at each level."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from minimaxlp.answers.parametric import pieces_of
from minimaxlp.answers.solve import optimal_vertex
from minimaxlp.lp.algebra.vectors import ZERO, fraction
from minimaxlp.lp.analysis.fuzzy import level_segments, one_sided
from minimaxlp.lp.analysis.parametric import LinearPiece, Segment, joined
from minimaxlp.lp.model import Model
from minimaxlp.lp.uncertain import Box
from minimaxlp.results.fuzzy import BestLevel, Fuzzy, Level, SolutionPiece
from minimaxlp.results.parametric import Piece
from minimaxlp.results.records import FrozenDict

if TYPE_CHECKING:  # It loads sympy.
    from minimaxlp.symbolic.tradeoff import Tradeoff


def _solution_piece(model: Model, segment: Segment, height: int) -> SolutionPiece:
    x = dict.fromkeys(model.column_names, (Fraction(0), Fraction(0)))
    for j in segment.x.keys() | segment.rates.keys():
        if j >= height:
            rate = segment.rates.get(j, ZERO)
            x[model.column_names[j - height]] = fraction(segment.x.get(j, ZERO) - rate * segment.start), fraction(rate)
    return SolutionPiece(fraction(segment.start), fraction(segment.end or ZERO), FrozenDict(x))


def _level(h: Fraction, pieces: Sequence[Piece], x_pieces: Sequence[SolutionPiece], sign: int) -> Level:
    if h > pieces[-1].to:
        return Level(h, sign * math.inf, None)
    x = next(piece.x for piece in x_pieces if h <= piece.to)
    objective = next(piece.at(h) for piece in pieces if h <= piece.to)
    return Level(h, objective, FrozenDict((name, start + slope * h) for name, (start, slope) in x.items()))


def _best_level(tradeoff: "Tradeoff", lines: Sequence[LinearPiece], model: Model, sense: str | None) -> BestLevel:
    from minimaxlp.symbolic.logic.prover import plain_number

    own = [line._replace(intercept=model.sign * line.intercept, slope=model.sign * line.slope) for line in lines]
    # A good value of z is wanted: where the model maximises, so is a large value of what rises with z.
    sense = sense or ("max" if model.maximize and tradeoff.rises_with_z(own[0]) else "min")
    h, value = tradeoff.optimum(own, sense == "max")
    return BestLevel(plain_number(h), plain_number(value), sense, tradeoff.expression)


def fuzzy_of(box: Box, levels: Sequence[Fraction], tradeoff: "Tradeoff | None", sense: str | None) -> Fuzzy:
    model, (doubled, loosening) = box.model, one_sided(box.model, box.radii)
    widest = doubled.with_rhs([row.rhs + fraction(loosening.get(i, ZERO)) for i, row in enumerate(doubled.rows)])
    vertex = optimal_vertex(widest, " over the whole box")
    segments = list(level_segments(vertex, loosening))
    lines = joined(vertex.objective, iter(segments))
    pieces, x_pieces = (
        pieces_of(lines, model.sign),
        tuple(_solution_piece(model, segment, len(widest.rows)) for segment in segments),
    )
    best = None if tradeoff is None else _best_level(tradeoff, lines, model, sense)
    return Fuzzy(pieces, x_pieces, tuple(_level(h, pieces, x_pieces, model.sign) for h in levels), best, None, box)
