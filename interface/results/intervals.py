"""The results of ``stability``, ``parametric`` and ``fuzzy``."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from minimaxlp.lp.model import Model
from minimaxlp.lp.rationals import Extended
from minimaxlp.lp.uncertain import Box
from minimaxlp.results.records import Record, Result, Values, context


@dataclass(frozen=True)
class Stability(Result):
    """``basis`` holds over the box, or fails at ``witness``. Unless ``conclusive``, another basis might hold.

    ``worst`` is None if the search was too large; it then lies within ``worst_bounds``, and ``worst_b`` attains one.
    """

    b_stable: bool
    conclusive: bool
    degenerate: bool
    basis: tuple[str, ...]
    witness: Values | None
    best: Extended
    best_b: Values
    worst: Extended | None
    worst_bounds: tuple[Extended, Extended]
    worst_b: Values
    box: Box = context()


@dataclass(frozen=True)
class Interval(Record):
    """Python reserves ``from``, so that field is ``from_`` or ``piece["from"]``."""

    from_: Extended
    to: Extended


setattr(Interval, "from", property(lambda interval: interval.from_))


@dataclass(frozen=True)
class Piece(Interval):
    intercept: Fraction
    slope: Fraction

    def at(self, point: Fraction) -> Fraction:
        return self.intercept + self.slope * point


def _as_piecewise(pieces: Sequence[Piece], name: str) -> Any:
    import sympy

    from minimaxlp.symbolic.logic.parser import rational, symbol

    variable, branches = symbol(name), []
    for piece in pieces:
        ends = ((sympy.Ge, piece.from_), (sympy.Le, piece.to))
        condition = sympy.And(*(compare(variable, rational(end)) for compare, end in ends if isinstance(end, Fraction)))
        branches.append((rational(piece.intercept) + rational(piece.slope) * variable, condition))
    return sympy.Piecewise(*branches, evaluate=False)


@dataclass(frozen=True)
class Parametric(Result):
    """The optimal value in ``variable``, which is now at ``current``. Outside the pieces the model is ``beyond``."""

    variable: str
    name: str | None
    current: Fraction
    beyond: str
    pieces: tuple[Piece, ...]
    model: Model = context()

    @property
    def piecewise(self) -> Any:
        """The value function as a sympy ``Piecewise``."""
        return _as_piecewise(self.pieces, self.variable)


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
    """``plan`` is what ``minimaxlp.plan`` gives on the same box, or None without a penalty."""

    pieces: tuple[Piece, ...]
    x_pieces: tuple[SolutionPiece, ...]
    levels: tuple[Level, ...]
    tradeoff: BestLevel | None
    plan: Any
    box: Box = context()

    @property
    def piecewise(self) -> Any:
        """``z(h)`` as a sympy ``Piecewise``."""
        return _as_piecewise(self.pieces, "h")

    @property
    def exit_status(self) -> int:
        return self.plan.exit_status if self.plan else 0
