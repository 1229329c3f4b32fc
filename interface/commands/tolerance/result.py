"""The result of ``tolerance``."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

from minimaxlp.base.files import FilePath
from minimaxlp.commands.solve.answer import optimal_vertex
from minimaxlp.commands.tolerance import report
from minimaxlp.lp.model import Model
from minimaxlp.lp.rationals import Extended
from minimaxlp.outputs.records import Ends, Record, context
from minimaxlp.outputs.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Limit(Record):
    """A variable that reaches a bound, or becomes worth moving, as some coefficients fall and others rise."""

    variable: str
    falling: tuple[str, ...]
    rising: tuple[str, ...]


@dataclass(frozen=True)
class Tolerance(Result):
    """The basis stays optimal while each coefficient moves by up to ``tolerance`` times its ``scale``.

    ``box`` has wider limits in the same unit, down and up for each coefficient, within which the basis holds too.
    """

    tolerance: Extended
    of: str
    unit: str
    limited_by: tuple[str, ...]
    limits: tuple[Limit, ...]
    degenerate: bool
    box: Mapping[str, Ends]
    scale: Mapping[str, Fraction]
    model: Model = context()

    _report = report.tolerance
    _sheets = report.tolerance_sheets

    def plot(self, path: FilePath | None = None) -> "Figure":
        """Return a figure: for two rows the cone of the basis with the boxes, and otherwise the box as bars."""
        from minimaxlp.figures import bars, cones

        if self.of == "rhs" and len(self.model.rows) == len(self.box) == 2:
            return cones.cone(self.model, optimal_vertex(self.model), self).finished(path)
        return bars.tolerance_box(self).finished(path)
