"""The result of ``fuzzy``."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from minimaxlp.lp.rationals import Extended
from minimaxlp.lp.uncertain import Box
from minimaxlp.results.parametric import Interval, Piece, as_piecewise
from minimaxlp.results.records import Record, Result, Values, context


@dataclass(frozen=True)
class Level(Record):
    """Where the level's box holds no feasible point, the objective is infinite and x is None."""

    h: Fraction
    objective: Extended
    x: Values | None


@dataclass(frozen=True)
class Goal(Level):
    """The highest level at which the best value meets the goal to that degree: 0 at ``poor``, and 1 at ``good``."""

    poor: Fraction
    good: Fraction


@dataclass(frozen=True)
class SolutionPiece(Interval):
    """For each column, the intercept and the slope of an optimal ``x(h)``."""

    x: Mapping[str, tuple[Fraction, Fraction]]


@dataclass(frozen=True)
class BestCase(Record):
    conditions: tuple[Any, ...]
    h: Any
    value: Any


@dataclass(frozen=True)
class BestLevel(Record):
    """``h`` and ``value`` are fractions, or sympy's algebraic numbers.

    With a free symbol there are ``cases`` instead.
    """

    h: Any
    value: Any
    sense: str
    expression: Any
    cases: tuple[BestCase, ...] | None = None
    free: tuple[Any, ...] = context(default=())


@dataclass(frozen=True)
class Fuzzy(Result):
    """``plan`` is what ``minimaxlp.plan`` gives on the same box, or None without a penalty."""

    pieces: tuple[Piece, ...]
    x_pieces: tuple[SolutionPiece, ...]
    levels: tuple[Level, ...]
    tradeoff: BestLevel | None
    plan: Any
    box: Box = context()
    goal: Goal | None = None
    has_goal: bool = context(default=False)

    @property
    def piecewise(self) -> Any:
        """``z(h)`` as a sympy ``Piecewise``."""
        return as_piecewise(self.pieces, "h")

    @property
    def exit_status(self) -> int:
        return self.plan.exit_status if self.plan else 0
