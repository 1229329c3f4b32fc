"""The result of ``parametric``."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

from minimaxlp.base.files import FilePath
from minimaxlp.commands.parametric import report
from minimaxlp.lp.model import Model
from minimaxlp.lp.rationals import Extended
from minimaxlp.outputs.records import Record, context
from minimaxlp.outputs.result import Result

if TYPE_CHECKING:
    import sympy
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Interval(Record):
    """The two ends of a piece. Python reserves ``from``, so that field is ``from_`` or ``piece["from"]``."""

    from_: Extended
    to: Extended


setattr(Interval, "from", property(lambda interval: interval.from_))


@dataclass(frozen=True)
class Piece(Interval):
    """Between its two ends, the function is ``intercept + slope·t``."""

    intercept: Fraction
    slope: Fraction

    def at(self, point: Fraction) -> Fraction:
        """Return the piece's value at a point, which is not checked against its ends."""
        return self.intercept + self.slope * point


def as_piecewise(pieces: Sequence[Piece], name: str) -> "sympy.Piecewise":
    """Return the pieces as one sympy function of the symbol ``name``. It is undefined outside them."""
    import sympy

    from minimaxlp.symbolic.logic.parser import rational, symbol

    variable = symbol(name)
    branches = []
    for piece in pieces:
        ends = ((sympy.Ge, piece.from_), (sympy.Le, piece.to))
        condition = sympy.And(*(compare(variable, rational(end)) for compare, end in ends if isinstance(end, Fraction)))
        branches.append((rational(piece.intercept) + rational(piece.slope) * variable, condition))
    return sympy.Piecewise(*branches, evaluate=False)


@dataclass(frozen=True)
class Parametric(Result):
    """The optimal value as a function of ``variable``, which is ``current`` at the model's own data.

    ``name`` is that of the row or column that moves, and None for a direction. Outside the pieces the model is
    ``beyond``, which is "infeasible" or "unbounded".
    """

    variable: str
    name: str | None
    current: Fraction
    beyond: str
    pieces: tuple[Piece, ...]
    model: Model = context()

    @property
    def piecewise(self) -> "sympy.Piecewise":
        """The value function as a sympy ``Piecewise``."""
        return as_piecewise(self.pieces, self.variable)

    _styled_report = report.parametric
    _sheets = report.parametric_sheets

    def plot(self, path: FilePath | None = None) -> "Figure":
        """Return a figure of the value function with its breakpoints."""
        from minimaxlp.figures import values

        return values.parametric(self).finished(path)
