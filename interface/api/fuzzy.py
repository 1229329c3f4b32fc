"""``fuzzy``: Section 4 of the paper, beside the minimax plan."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from minimaxlp.api.models import Options, Source, opened
from minimaxlp.api.parametric import Interval, Piece, as_piecewise, pieces_of
from minimaxlp.api.results import FrozenDict, Record, Result, check_plot, columns_of, figures
from minimaxlp.api.solving import Values, optimal_vertex
from minimaxlp.inputs.amounts import Amounts, items, number
from minimaxlp.inputs.uncertainty import Box, read_box
from minimaxlp.lp.algebra.vectors import ZERO, fraction
from minimaxlp.lp.analysis.fuzzy import level_legs, one_sided
from minimaxlp.lp.analysis.parametric import Leg, Line, joined
from minimaxlp.lp.errors import InputError, quoted
from minimaxlp.lp.files import FilePath
from minimaxlp.lp.model import Model
from minimaxlp.lp.rationals import Extended
from minimaxlp.render.document import Document
from minimaxlp.reports import intervals

if TYPE_CHECKING:
    from minimaxlp.symbolic.tradeoff import Tradeoff

_DEFAULT_LEVELS = "0,1/4,1/2,3/4,1"


@dataclass(frozen=True)
class Level(Record):
    """Where the level's box holds no feasible point, the objective is infinite and x is None."""

    h: Fraction
    objective: Extended
    x: Values | None


@dataclass(frozen=True)
class SolutionPiece(Interval):
    """For each column, the intercept and the slope of an optimal ``x(h)``."""

    x: Mapping[str, tuple[Fraction, Fraction]]


@dataclass(frozen=True)
class BestLevel(Record):
    """``h`` and ``value`` are fractions, or sympy's algebraic numbers where they are irrational."""

    h: Any
    value: Any
    sense: str
    expression: Any


@dataclass(frozen=True)
class Fuzzy(Result):
    pieces: tuple[Piece, ...]
    x_pieces: tuple[SolutionPiece, ...]
    levels: tuple[Level, ...]
    tradeoff: BestLevel | None
    plan: Any
    _box: Box = field(repr=False, compare=False)

    @property
    def piecewise(self) -> Any:
        """``z(h)`` as a sympy ``Piecewise``."""
        return as_piecewise(self.pieces, "h")

    def _document(self) -> Document:
        return intervals.fuzzy(self)

    def _exit_status(self) -> int:
        return self.plan._exit_status() if self.plan else 0

    def _tables(self) -> dict[str, Any]:
        x = {
            name: {level.h: level.x and level.x[name] for level in self.levels} for name in self._box.model.column_names
        }
        return {
            "levels": x | {"objective": {level.h: level.objective for level in self.levels}},
            "pieces": columns_of(dict(enumerate(self.pieces))),
        }

    def plot(self, path: FilePath | None = None) -> Any:
        """The paper's Figure 2, and ``z(h)``."""
        return figures("values").fuzzy(self).finished(path)


def _solution_piece(model: Model, leg: Leg, height: int) -> SolutionPiece:
    x = dict.fromkeys(model.column_names, (Fraction(0), Fraction(0)))
    for j in leg.x.keys() | leg.rates.keys():
        if j >= height:
            rate = leg.rates.get(j, ZERO)
            x[model.column_names[j - height]] = fraction(leg.x.get(j, ZERO) - rate * leg.start), fraction(rate)
    return SolutionPiece(fraction(leg.start), fraction(leg.end), FrozenDict(x))


def _level(h: Fraction, pieces: Sequence[Piece], x_pieces: Sequence[SolutionPiece], sign: int) -> Level:
    if h > pieces[-1].to:
        return Level(h, sign * math.inf, None)
    x = next(piece.x for piece in x_pieces if h <= piece.to)
    objective = next(piece.at(h) for piece in pieces if h <= piece.to)
    return Level(h, objective, FrozenDict((name, start + slope * h) for name, (start, slope) in x.items()))


def _best_level(tradeoff: "Tradeoff", lines: Sequence[Line], model: Model, sense: str | None) -> BestLevel:
    from minimaxlp.symbolic.logic.prover import plain_number

    own = [line._replace(intercept=model.sign * line.intercept, slope=model.sign * line.slope) for line in lines]
    # A good value of z is wanted: where the model maximises, so is a large value of what rises with z.
    sense = sense or ("max" if model.maximize and tradeoff.rises_with_z(own[0]) else "min")
    h, value = tradeoff.optimum(own, sense == "max")
    return BestLevel(plain_number(h), plain_number(value), sense, tradeoff.expression)


def fuzzy(
    model: Source,
    *,
    radius: Amounts = None,
    uncertainty: Any = None,
    levels: Amounts = None,
    tradeoff: Any = None,
    tradeoff_sense: str | None = None,
    plot: FilePath | None = None,
    **options: Any,
) -> Fuzzy:
    """``z(h)`` and ``x(h)`` over the box shrunk to ``(1 - h)`` of its radius.

    ``tradeoff`` is a polynomial in z and h. With a penalty, as ``plan`` takes it, the minimax plan is given too.
    """
    wanted = [
        number("a level", level, Fraction(1))
        for level in items("the levels", _DEFAULT_LEVELS if levels is None else levels)
    ]
    if any(level > 1 for level in wanted):
        raise InputError(f"a level must lie between 0 and 1, unlike {max(wanted)}")
    if tradeoff_sense not in (None, "min", "max"):
        raise InputError(f"--tradeoff-sense must be min or max, not {quoted(str(tradeoff_sense))}")
    check_plot(plot)
    reading = {name: options.pop(name) for name in Options.__annotations__ if name in options}
    with opened(model, **reading) as model:
        choice = best = plan = None
        if options:
            from minimaxlp.api.planning import plan_for
            from minimaxlp.inputs.penalties import read_choice

            choice = read_choice(**options)
        box = read_box(model, radius, uncertainty, choice.parameters if choice else ())
        doubled, loosening = one_sided(box.model, box.radii)
        widest = doubled.with_rhs([row.rhs + fraction(loosening.get(i, ZERO)) for i, row in enumerate(doubled.rows)])
        vertex = optimal_vertex(widest, " over the whole box")
        legs = list(level_legs(vertex, loosening))
        lines = joined(vertex.objective, iter(legs))
        pieces, x_pieces = (
            pieces_of(lines, model.sign),
            tuple(_solution_piece(model, leg, len(widest.rows)) for leg in legs),
        )
        if tradeoff is not None:
            from minimaxlp.symbolic.tradeoff import Tradeoff

            best = _best_level(Tradeoff(tradeoff), lines, model, tradeoff_sense)
        if choice is not None:
            plan = plan_for(model, box, choice)
    result = Fuzzy(pieces, x_pieces, tuple(_level(h, pieces, x_pieces, model.sign) for h in wanted), best, plan, box)
    if plot is not None:
        result.plot(plot)
    return result
