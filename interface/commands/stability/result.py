"""The result of ``stability``."""

from dataclasses import dataclass

from minimaxlp.commands.stability import report
from minimaxlp.lp.rationals import Extended
from minimaxlp.lp.uncertain import Box
from minimaxlp.outputs.records import Values, context
from minimaxlp.outputs.result import Result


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
    timed_out: bool = context(default=False)

    @property
    def exit_status(self) -> int:
        """The command line exits with 3 if the time limit ended the search for the worst value, and else with 0."""
        return 3 if self.timed_out else 0

    _report = report.stability
    _sheets = report.stability_sheets
