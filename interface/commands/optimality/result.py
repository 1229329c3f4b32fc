"""The result of ``optimality``."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from minimaxlp.commands.optimality import report
from minimaxlp.lp.uncertain import Box
from minimaxlp.outputs.records import Ends, Values, context
from minimaxlp.outputs.result import Result


@dataclass(frozen=True)
class Optimality(Result):
    """The verdicts on a point, and the ``hull``: the least and the most of each column over all optimal solutions.

    A verdict of None is undecided, or there is no point. Unless ``exact``, the hull holds outer bounds.
    The point is optimal at ``optimal_b`` and ``optimal_c``. At ``counter_b`` and ``counter_c`` it is infeasible, or
    improves along the ``direction``. If it is not even possibly optimal, that direction improves it at all data
    that it meets. The hull is None if no data have an optimum. Where the hull is of nearly optimal solutions,
    ``within`` holds the optimum and the poorest objective allowed.
    """

    point: Values | None
    possibly_optimal: bool | None
    optimal_b: Values | None
    optimal_c: Values | None
    necessarily_optimal: bool | None
    counter_b: Values | None
    counter_c: Values | None
    direction: Values | None
    hull: Mapping[str, Ends] | None
    exact: bool
    box: Box = context()
    timed_out: bool = context()
    within: tuple[Fraction, Fraction] | None = None

    @property
    def exit_status(self) -> int:
        return 3 if self.timed_out else 0

    @property
    def provisional(self) -> tuple[str, ...]:
        return () if self.exact else ("hull",)

    _report = report.optimality
    _sheets = report.optimality_sheets
