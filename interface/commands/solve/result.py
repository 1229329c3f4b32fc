"""The result of ``solve``."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

from minimaxlp.base.files import FilePath
from minimaxlp.commands.solve import report
from minimaxlp.lp.analysis.near_optimal import is_unique
from minimaxlp.lp.model import Model
from minimaxlp.lp.rationals import Extended
from minimaxlp.lp.solver.program import Basis, Program
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.outputs.certified import Certified
from minimaxlp.outputs.records import Record, Values, context
from minimaxlp.outputs.result import Result


class _Drawn(Certified):
    """Each outcome of ``solve`` can be drawn."""

    def plot(self, path: FilePath | None = None) -> Any:
        """Draw the feasible region, the optimum and the objective's level line, for a model of two columns."""
        from minimaxlp.figures.feasible import of_solution

        assert isinstance(self, Optimal | Infeasible | Unbounded)
        return of_solution(self).finished(path)


@dataclass(frozen=True)
class Optimal(_Drawn):
    """At a ``degenerate`` optimum other prices, or another x, may be optimal too.

    A row's ``activity`` is the value of its left-hand side, and its ``slack`` the distance to the nearer limit.
    """

    _computed = ("unique",)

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
    optimal_basis: Basis = context()

    @cached_property
    def unique(self) -> bool:
        """Whether no other x is optimal. It is decided when first asked for, as a tie takes another solve."""
        return not self.degenerate or is_unique(Vertex(Program.of(self.model), self.optimal_basis))

    @property
    def evidence(self) -> Mapping[str, Any]:
        return {"objective": self.objective, "x": self.x, "prices": self.prices}

    _report = report.optimal
    _sheets = report.optimal_sheets


@dataclass(frozen=True)
class Repair(Record):
    """The limits move by the ``changes``, whose weighted ``total`` is least. Among such repairs, x is best."""

    total: Fraction
    changes: Values
    objective: Extended
    x: Values
    model: Model = context()
    evidence: Mapping[str, Any] = context()


@dataclass(frozen=True)
class Infeasible(_Drawn):
    """The rows in ``conflict``, added up with the ``multipliers``, contradict the ``conflict_bounds``.

    Those are bounds of the ``conflict_columns``. From ``solve``, no row and no bound of the conflict can be spared.
    """

    _computed = ("conflict_bounds",)

    status: str = field(default="infeasible", init=False)
    multipliers: Values
    conflict: tuple[str, ...]
    conflict_columns: tuple[str, ...]
    model: Model = context()
    plan_evidence: Mapping[str, Any] = context(default_factory=dict)
    repair: Repair | None = None

    @property
    def conflict_bounds(self) -> tuple[str, ...]:
        """The names of the bounds in the conflict. Each keeps its column from making up for the rows' shortfall."""
        multipliers, names = list(self.multipliers.values()), []
        for column in (self.model.columns[self.model.column_index(name)] for name in self.conflict_columns):
            rate = sum(multipliers[i] * value for i, value in zip(column.rows, column.values))
            # A rate of 0 means that the column's own bounds cross, so both are named.
            if rate <= 0:
                names.append(f"lower({column.name})")
            if rate >= 0:
                names.append(f"upper({column.name})")
        return tuple(names)

    @property
    def evidence(self) -> Mapping[str, Any]:
        repair = {} if self.repair is None else {"repair": self.repair.evidence}
        return {"multipliers": self.multipliers, **self.plan_evidence, **repair}

    _report = report.infeasible
    _sheets = report.infeasible_sheets


@dataclass(frozen=True)
class Unbounded(_Drawn):
    """From the feasible ``x``, the objective improves without end along the ``ray``."""

    status: str = field(default="unbounded", init=False)
    x: Values
    ray: Values
    model: Model = context()
    plan_evidence: Mapping[str, Any] = context(default_factory=dict)

    @property
    def evidence(self) -> Mapping[str, Any]:
        return {"x": self.x, "ray": self.ray, **self.plan_evidence}

    _report = report.unbounded
    _sheets = report.unbounded_sheets


@dataclass(frozen=True)
class NothingToAnalyse(Result):
    """The command line prints this in place of an analysis of a model that has no optimum."""

    status: str
    message: str

    _report = report.nothing_to_analyse
