"""The result of ``fuzzy``."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

from minimaxlp.base.errors import InputError
from minimaxlp.base.files import FilePath
from minimaxlp.commands.fuzzy import report
from minimaxlp.commands.parametric.result import Interval, Piece, as_piecewise
from minimaxlp.commands.plan.result import Plan
from minimaxlp.commands.solve.result import Infeasible, Unbounded
from minimaxlp.inputs.types import (
    Backend,
)
from minimaxlp.lp.rationals import Extended
from minimaxlp.lp.uncertain import Box
from minimaxlp.outputs.records import Record, Values, context
from minimaxlp.outputs.result import Result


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
    plan: Plan | Infeasible | Unbounded | None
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

    _styled_report = report.fuzzy
    _sheets = report.fuzzy_sheets

    def plot(self, path: FilePath | None = None) -> Any:
        """The paper's Figure 2, and ``z(h)``."""
        from minimaxlp.figures import values

        return values.fuzzy(self).finished(path)

    def kernel(self, name: Literal["h", "value"] = "h", backend: Backend | None = None) -> Any:
        """For a trade-off with a free symbol: the best level or its value, as a function of that symbol."""
        from minimaxlp.numeric.kernels.rules import kernel_of_cases

        if self.tradeoff is None or self.tradeoff.cases is None or name not in ("h", "value"):
            raise InputError("only a trade-off with a free symbol has kernels, and they are h and value")
        return kernel_of_cases(
            [(case[name], case.conditions) for case in self.tradeoff.cases], self.tradeoff.free, (), backend
        )
