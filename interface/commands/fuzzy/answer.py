"""Section 4 of the paper: the best value at each level.

At the level h each right-hand side lies in an interval that shrinks linearly as h goes from 0 to 1. The best case puts
each limit at its loosest end, so the best value ``z(h)`` is that of one LP whose right-hand side is affine in h. The
parametric simplex method gives it, and an optimal ``x(h)``, as piecewise linear functions.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Literal

from minimaxlp.base.errors import InputError, quoted, some_quoted, warn
from minimaxlp.commands.common.boxes import rest_held_fixed
from minimaxlp.commands.common.parameters import in_own_terms
from minimaxlp.commands.fuzzy.result import BestCase, BestLevel, Fuzzy, Goal, Level, SolutionPiece
from minimaxlp.commands.parametric.answer import pieces_of
from minimaxlp.commands.parametric.result import Piece
from minimaxlp.commands.solve.answer import optimal_vertex
from minimaxlp.lp.algebra.vectors import ZERO, fraction
from minimaxlp.lp.analysis.fuzzy import level_segments, one_sided
from minimaxlp.lp.analysis.parametric import LinearPiece, Segment, joined
from minimaxlp.lp.model import Model
from minimaxlp.lp.rationals import decimal_text
from minimaxlp.lp.uncertain import Box
from minimaxlp.outputs.records import FrozenDict

if TYPE_CHECKING:  # It loads sympy.
    from minimaxlp.symbolic.tradeoff import Tradeoff


def _solution_piece(model: Model, segment: Segment, height: int) -> SolutionPiece:
    """Return x over one segment as an intercept and a slope in h. ``height`` counts the slacks before it."""
    x = dict.fromkeys(model.column_names, (Fraction(0), Fraction(0)))
    for j in segment.x.keys() | segment.rates.keys():
        if j >= height:
            rate = segment.rates.get(j, ZERO)
            intercept = segment.x.get(j, ZERO) - rate * segment.start
            x[model.column_names[j - height]] = fraction(intercept), fraction(rate)
    return SolutionPiece(fraction(segment.start), fraction(segment.end or ZERO), FrozenDict(x))


def _level(h: Fraction, pieces: Sequence[Piece], x_pieces: Sequence[SolutionPiece], sign: int) -> Level:
    """Return the best value and its x at one level. Past the last piece the model is infeasible."""
    if h > pieces[-1].to:
        return Level(h, sign * math.inf, None)
    x = next(piece.x for piece in x_pieces if h <= piece.to)
    objective = next(piece.at(h) for piece in pieces if h <= piece.to)
    return Level(h, objective, FrozenDict((name, start + slope * h) for name, (start, slope) in x.items()))


def _best_level(tradeoff: "Tradeoff", pieces: Sequence[LinearPiece], model: Model, sense: str | None) -> BestLevel:
    """Return the level at which the trade-off is best, or its cases if the trade-off has a free symbol."""
    from minimaxlp.symbolic.logic.prover import plain_number
    from minimaxlp.symbolic.tradeoff_cases import best_by_cases

    own = [piece._replace(intercept=model.sign * piece.intercept, slope=model.sign * piece.slope) for piece in pieces]
    if tradeoff.free:
        cases, sense = best_by_cases(tradeoff, own, sense, model.maximize)
        return BestLevel(
            None, None, sense, tradeoff.expression, tuple(BestCase(*case) for case in cases), tuple(tradeoff.free)
        )
    sense = sense or tradeoff.usual_sense(own[0], model.maximize)
    h, value = tradeoff.optimum(own, sense == "max")
    return BestLevel(plain_number(h), plain_number(value), sense, tradeoff.expression)


def _warn_of_moved_peaks(box: Box) -> None:
    """Warn where a table's interval has no peak and is not centred on the model's own right-hand side."""
    moved = [i for i in box.radius.rhs if i not in box.peaks and box.model.rows[i].rhs != box.own.rows[i].rhs]
    if moved:
        first = box.model.rows[moved[0]]
        own = box.own.rows[moved[0]]
        warn(
            f"the fuzzy number of row {some_quoted([box.model.row_names[i] for i in moved])} peaks at the middle of "
            f"its interval, for {quoted(first.name)} at {decimal_text(first.rhs)} and not at the model's own "
            f"{decimal_text(own.rhs)}; to put the peak elsewhere, give the table a column peak"
        )


def _goal(ends: tuple[Fraction, Fraction] | Literal["auto"], result: Fuzzy) -> Goal | None:
    """Return the highest level h at which ``z(h)`` is as good as ``poor + h·(good - poor)``, or None if none is.

    As h rises, z worsens and the demand on it rises, so the shortfall between them never falls. The answer thus lies in
    the last piece that starts without a shortfall: where that becomes 0, or at the piece's end.
    """
    pieces = result.pieces
    sign = result.box.model.sign
    if ends == "auto" and pieces[-1].to < 1:
        raise InputError("the model is infeasible at the level 1, so there is no automatic goal; give its two values")
    poor, good = (pieces[-1].at(Fraction(1)), pieces[0].at(Fraction(0))) if ends == "auto" else ends
    if sign * (good - poor) > 0:
        better = "larger" if result.box.model.maximize else "smaller"
        raise InputError(f"the goal is written POOR,GOOD, and for this model the good value is the {better}; swap them")
    for piece in reversed(pieces):
        # Along this piece, z(h) falls short of the goal by shortfall + rate·h.
        shortfall = sign * (piece.intercept - poor)
        rate = sign * (piece.slope - (good - poor))
        if shortfall + rate * piece.from_ <= 0:
            h = Fraction(min(piece.to, -shortfall / rate) if rate else piece.to)
            level = _level(h, pieces, result.x_pieces, sign)
            return Goal(level.h, level.objective, level.x, poor, good)
    return None


def with_goal(result: Fuzzy, ends: tuple[Fraction, Fraction] | Literal["auto"] | None) -> Fuzzy:
    """Return the result with the answer to its goal, if one is given."""
    return result if ends is None else replace(result, goal=_goal(ends, result), has_goal=True)


def fuzzy_of(box: Box, levels: Sequence[Fraction], tradeoff: "Tradeoff | None", sense: str | None) -> Fuzzy:
    """Return ``z(h)`` and ``x(h)`` in pieces, their values at the ``levels``, and the best level for a trade-off."""
    model = box.model
    loosest, tightening = one_sided(model, box.radii, box.peaks)
    _warn_of_moved_peaks(box)
    vertex = optimal_vertex(loosest, f" over the box of right-hand sides, {rest_held_fixed(box)}")
    segments = list(level_segments(vertex, tightening))
    value_function = joined(vertex.objective, iter(segments))
    pieces = pieces_of(value_function, model.sign)
    x_pieces = tuple(_solution_piece(model, segment, len(loosest.rows)) for segment in segments)
    x_pieces = tuple(in_own_terms(piece, box, x=["x"]) for piece in x_pieces)
    return Fuzzy(
        pieces=pieces,
        x_pieces=x_pieces,
        levels=tuple(_level(h, pieces, x_pieces, model.sign) for h in levels),
        tradeoff=None if tradeoff is None else _best_level(tradeoff, value_function, model, sense),
        plan=None,
        box=box.shown,
    )
