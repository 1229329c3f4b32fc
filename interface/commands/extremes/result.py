"""The result of ``extremes``."""

from collections.abc import Mapping
from dataclasses import dataclass

from minimaxlp.commands.extremes import report
from minimaxlp.lp.rationals import Extended
from minimaxlp.lp.uncertain import Box
from minimaxlp.outputs.records import Ends, Values, context
from minimaxlp.outputs.result import Result


@dataclass(frozen=True)
class Extremes(Result):
    """The best and the worst optimal value over a box, each with the data and the x that attain it.

    Past the search limit a value is None, and its data attain the nearer of its bounds.
    A matrix holds the uncertain coefficients, by row and column. With an infinite value there is no x. The data are
    None where an infinite best value is a limit that the data tried do not reach.
    """

    best: Extended | None
    best_bounds: Ends
    best_x: Values | None
    best_b: Values | None
    best_c: Values | None
    best_matrix: Mapping[str, Values] | None
    worst: Extended | None
    worst_bounds: Ends
    worst_x: Values | None
    worst_b: Values | None
    worst_c: Values | None
    worst_matrix: Mapping[str, Values] | None
    box: Box = context()
    timed_out: bool = context(default=False)

    @property
    def exit_status(self) -> int:
        """The command line exits with 3 if the time limit ended the search for the worst value, and else with 0."""
        return 3 if self.timed_out else 0

    @property
    def provisional(self) -> tuple[str, ...]:
        open_ends = [end for end in ("best", "worst") if self[end] is None]
        return tuple(f"{end}_{part}" for end in open_ends for part in ("x", "b", "c", "matrix"))

    _report = report.extremes
    _sheets = report.extremes_sheets
