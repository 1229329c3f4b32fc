"""The results of ``regret``, ``optimality`` and ``extremes``."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from minimaxlp.lp.model import Model
from minimaxlp.lp.rationals import Extended
from minimaxlp.lp.uncertain import Box
from minimaxlp.results.records import Result, Values, context

Ends = tuple[Extended, Extended]


@dataclass(frozen=True)
class Regret(Result):
    """No costs of the box give ``x`` more than ``regret``, and no x has less than ``bound``.

    The status is ``optimal`` once they meet, and ``bounded`` if time ran out first; ``regret`` may then be infinite.
    At ``worst_c`` the ``rival`` is
    optimal, and beats x by ``attained``. ``nominal_regret`` is None if it was not found in time, or if the model has no
    optimum at its own costs.
    """

    status: str
    x: Values
    regret: Extended
    bound: Fraction
    worst_c: Values
    rival: Values
    attained: Fraction
    nominal_x: Values | None
    nominal_regret: Fraction | None
    box: Box = context()
    model: Model = context()
    proof: Mapping[str, Any] = context()

    @property
    def exit_status(self) -> int:
        return 3 * (self.status != "optimal")

    @property
    def provisional(self) -> tuple[str, ...]:
        return () if self.status == "optimal" else ("x", "regret", "bound", "worst_c", "rival", "attained")


@dataclass(frozen=True)
class EndlessRegret(Result):
    """At ``worst_c`` the objective improves without end along the ``ray``, so every x has an infinite regret."""

    status: str
    x: Values
    regret: float
    bound: float
    worst_c: Values
    ray: Values
    box: Box = context()
    model: Model = context()


@dataclass(frozen=True)
class Optimality(Result):
    """A verdict of None is undecided, or there is no point. Unless ``exact``, the ``hull`` holds outer bounds.

    The point is optimal at ``optimal_b`` and ``optimal_c``. At ``counter_b`` and ``counter_c`` it is infeasible, or
    improves along the ``direction``. If it is not even possibly optimal, that direction improves it at all data
    that it meets. The hull is None if no data have an optimum.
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

    @property
    def exit_status(self) -> int:
        return 3 * self.timed_out

    @property
    def provisional(self) -> tuple[str, ...]:
        return () if self.exact else ("hull",)


@dataclass(frozen=True)
class Extremes(Result):
    """Past the search limit a value is None, and its data attain the nearer of its bounds.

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

    @property
    def provisional(self) -> tuple[str, ...]:
        open_ends = [end for end in ("best", "worst") if self[end] is None]
        return tuple(f"{end}_{part}" for end in open_ends for part in ("x", "b", "c", "matrix"))
