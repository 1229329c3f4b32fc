"""The result of ``sensitivity``."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING

from minimaxlp.base.files import FilePath
from minimaxlp.commands.sensitivity import report
from minimaxlp.lp.model import Model
from minimaxlp.lp.rationals import Extended
from minimaxlp.outputs.records import Ends, FrozenDict, Record, context
from minimaxlp.outputs.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Stoppers = tuple[str | None, str | None]  # The variable that sets each end of a range, or None at an infinite end.


@dataclass(frozen=True)
class RowSensitivity(Record):
    """The analysis of one row.

    ``price_down`` and ``price_up`` are the left and right derivative, or ``"infeasible"``.
    At the ends of the ``range`` of ``rhs`` the optimal value is ``objective_at``, and ``limited_by`` reach a bound.
    Both ``limits`` of a row move with its ``rhs``. ``binding_range`` is the same range told of the ``binding_limit``,
    the one at which the row stands, as GLPK reports it. Both are None for a row with slack.
    """

    rhs: Fraction
    price: Fraction
    price_down: Fraction | str
    price_up: Fraction | str
    range: Ends
    objective_at: Ends
    limited_by: Stoppers
    activity: Fraction
    slack: Extended
    limits: Ends
    binding_limit: Fraction | None = None
    binding_range: Ends | None = None


@dataclass(frozen=True)
class ColumnSensitivity(Record):
    """The analysis of one column.

    At the ends of the ``range`` of ``cost``, the variables ``limited_by`` become worth moving.
    The last three fields are for the bound at which the column sits, and None if it sits at none.
    """

    cost: Fraction
    x: Fraction
    reduced_cost: Fraction
    range: Ends
    objective_at: Ends
    limited_by: Stoppers
    bound_range: Ends | None = None
    bound_objective_at: Ends | None = None
    bound_limited_by: Stoppers | None = None


@dataclass(frozen=True)
class ParameterSensitivity(Record):
    """The analysis of one parameter, which moves in all its places while the others keep their values.

    ``price_down`` and ``price_up`` are the left and right derivative of the optimal value, or ``"infeasible"`` or
    ``"unbounded"``. The basis stays optimal within the ``range``, at whose ends the value is ``objective_at``.

    The last three fields are None unless the parameter stands affinely, and only in limits or only in costs. The
    prices of any other are None too at a degenerate optimum, or where it stands in a function such as a root.
    """

    value: Fraction
    price_down: Fraction | str | None
    price_up: Fraction | str | None
    range: Ends | None = None
    objective_at: Ends | None = None
    limited_by: Stoppers | None = None


@dataclass(frozen=True)
class Sensitivity(Result):
    """The analysis of the chosen rows and columns, by name.

    If the optimum is ``degenerate``, the ranges belong to one of several optimal bases. With a box, ``swings`` gives
    the optimal value at the lower and the upper end of each of its intervals, with all else at the model's own values.
    """

    objective: Fraction
    degenerate: bool
    rows: Mapping[str, RowSensitivity]
    columns: Mapping[str, ColumnSensitivity]
    model: Model = context()
    parameters: Mapping[str, ParameterSensitivity] = field(default_factory=FrozenDict)
    swings: Mapping[str, Ends] | None = None
    intervals: Mapping[str, tuple[Fraction, Fraction]] = context(default_factory=dict)

    _report = report.sensitivity
    _sheets = report.sensitivity_sheets

    def plot(self, path: FilePath | None = None) -> "Figure":
        """Return a tornado chart of the optimal value: of the largest swings if there is a box, and else of ranges."""
        from minimaxlp.figures.bars import swings, tornado

        canvas = tornado(self) if self.swings is None else swings(self, report.ranked_swings(self))
        return canvas.finished(path)
