"""The result of ``fuzzy``."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Literal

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

if TYPE_CHECKING:
    import sympy
    from matplotlib.figure import Figure

    from minimaxlp.numeric.kernels.rules import Kernel


@dataclass(frozen=True)
class Level(Record):
    """The best value and its x at the level ``h``.

    Where the level's box holds no feasible point, the objective is infinite and x is None.
    """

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
    """Between the two ends, ``x`` holds the intercept and the slope of each column of an optimal ``x(h)``."""

    x: Mapping[str, tuple[Fraction, Fraction]]


@dataclass(frozen=True)
class BestCase(Record):
    """Where the ``conditions`` on the free symbol hold, the trade-off is best at ``h``, and has this ``value``."""

    conditions: "tuple[sympy.Basic, ...]"
    h: "sympy.Expr"
    value: "sympy.Expr"


@dataclass(frozen=True)
class BestLevel(Record):
    """The level ``h`` at which the trade-off ``expression`` is best, and its ``value`` there.

    Both are fractions, or sympy's algebraic numbers. With a free symbol they are None, and there are ``cases`` instead.
    """

    h: "Fraction | sympy.Expr | None"
    value: "Fraction | sympy.Expr | None"
    sense: str
    expression: "sympy.Expr"
    cases: tuple[BestCase, ...] | None = None
    free: "tuple[sympy.Symbol, ...]" = context(default=())


@dataclass(frozen=True)
class Fuzzy(Result):
    """The best value ``z(h)`` in ``pieces``, an optimal ``x(h)`` in ``x_pieces``, and both at the chosen ``levels``.

    ``plan`` is what ``minimaxlp.plan`` gives on the same box, or None without a penalty. ``goal`` is None if no goal
    was given, or if no level meets it.
    """

    pieces: tuple[Piece, ...]
    x_pieces: tuple[SolutionPiece, ...]
    levels: tuple[Level, ...]
    tradeoff: BestLevel | None
    plan: Plan | Infeasible | Unbounded | None
    box: Box = context()
    goal: Goal | None = None
    has_goal: bool = context(default=False)

    @property
    def piecewise(self) -> "sympy.Piecewise":
        """``z(h)`` as a sympy ``Piecewise``."""
        return as_piecewise(self.pieces, "h")

    @property
    def exit_status(self) -> int:
        return self.plan.exit_status if self.plan else 0

    _styled_report = report.fuzzy
    _sheets = report.fuzzy_sheets

    def plot(self, path: FilePath | None = None) -> "Figure":
        """Return the paper's Figure 2, with a plot of ``z(h)``."""
        from minimaxlp.figures import values

        return values.fuzzy(self).finished(path)

    def kernel(self, name: Literal["h", "value"] = "h", backend: Backend | None = None) -> "Kernel":
        """Return the best level or its value as a function of the trade-off's free symbol."""
        from minimaxlp.numeric.kernels.rules import kernel_of_cases

        if self.tradeoff is None or self.tradeoff.cases is None or name not in ("h", "value"):
            raise InputError("only a trade-off with a free symbol has kernels, and they are h and value")
        return kernel_of_cases(
            [(case[name], case.conditions) for case in self.tradeoff.cases], self.tradeoff.free, (), backend
        )
