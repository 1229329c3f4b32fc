"""The result of ``solve``."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from minimaxlp.lp.model import Model
from minimaxlp.lp.rationals import Extended
from minimaxlp.results.records import Result, Values, context


@dataclass(frozen=True)
class Optimal(Result):
    """At a ``degenerate`` optimum other prices, or another x, may be optimal too.

    A row's ``activity`` is the value of its left-hand side, and its ``slack`` the distance to the nearer limit.
    """

    status: str = field(default="optimal", init=False)
    objective: Fraction
    x: Values
    prices: Values
    reduced_costs: Values
    basis: tuple[str, ...]
    degenerate: bool
    activity: Values
    slack: Mapping[str, Extended]
    model: Model = context()

    @property
    def evidence(self) -> Mapping[str, Any]:
        return {"objective": self.objective, "x": self.x, "prices": self.prices}


@dataclass(frozen=True)
class Infeasible(Result):
    """The rows in ``conflict``, added up with the ``multipliers``, contradict the bounds of ``conflict_columns``."""

    status: str = field(default="infeasible", init=False)
    multipliers: Values
    conflict: tuple[str, ...]
    conflict_columns: tuple[str, ...]
    model: Model = context()
    plan_evidence: Mapping[str, Any] = context(default_factory=dict)

    @property
    def evidence(self) -> Mapping[str, Any]:
        return {"multipliers": self.multipliers, **self.plan_evidence}


@dataclass(frozen=True)
class Unbounded(Result):
    """From the feasible ``x``, the objective improves without end along the ``ray``."""

    status: str = field(default="unbounded", init=False)
    x: Values
    ray: Values
    model: Model = context()
    plan_evidence: Mapping[str, Any] = context(default_factory=dict)

    @property
    def evidence(self) -> Mapping[str, Any]:
        return {"x": self.x, "ray": self.ray, **self.plan_evidence}


@dataclass(frozen=True)
class NothingToAnalyse(Result):
    status: str
    message: str
