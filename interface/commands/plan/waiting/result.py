"""The results of a plan whose rows hold whatever happens."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

from minimaxlp.base.errors import InputError
from minimaxlp.base.files import FilePath
from minimaxlp.commands.plan.waiting import report, sheets
from minimaxlp.commands.solve.result import Infeasible
from minimaxlp.inputs.types import Backend
from minimaxlp.inputs.waiting_problem import WaitingProblem
from minimaxlp.lp.analysis.error_set import furthest
from minimaxlp.lp.bounds import SIDES
from minimaxlp.lp.model import Model
from minimaxlp.lp.rationals import Extended
from minimaxlp.lp.staged import Rules
from minimaxlp.outputs.certified import Certified
from minimaxlp.outputs.records import FrozenDict, Record, Values, context
from minimaxlp.render.document import Document
from minimaxlp.render.style import Style


@dataclass(frozen=True)
class WaitingPlan(Certified):
    """``x`` is each column at the model's own data. One that waits adds, for each datum in its ``rules``, that rate
    times the datum's distance from the model's own value, which ``own_data`` gives.

    ``objective`` is the worst cost, which ``worst_data`` attain, and no affine rules have a better one. Among those
    that have the same, ``nominal_cost`` is best. No rule of any shape has a better worst cost than ``any_rule_bound``.
    ``own_optimum`` is that of the model as it stands, and ``activity`` each row's left-hand side at x.
    """

    _computed = ("rules_are_best", "lowest", "highest")

    status: str = field(default="optimal", init=False)
    objective: Fraction
    nominal_cost: Fraction
    own_optimum: Extended | None
    any_rule_bound: Extended
    x: Values
    rules: Mapping[str, Values]
    decided: Mapping[str, int]
    own_data: Values
    worst_data: Values
    activity: Values
    problem: WaitingProblem = context()
    solution: Rules = context()
    evidence: Mapping[str, Any] = context()
    is_bound_attained: bool = context()
    timed_out: bool = context()

    @property
    def model(self) -> Model:
        """This is the user's model."""
        return self.problem.staged.model

    @property
    def exit_status(self) -> int:
        """The command line exits with 3 if the time ran out, and else with 0."""
        return 3 if self.timed_out else 0

    @property
    def rules_are_best(self) -> bool | None:
        """Whether no rule of any shape has a better worst cost, or None if that is not decided."""
        if self.any_rule_bound == self.objective:
            return True
        return False if self.is_bound_attained else None

    def _furthest(self, side: int) -> Values:
        """Return how far each column goes toward one side, over the whole set."""
        ends = {}
        for name, value, rates in zip(self.model.column_names, self.solution.x, self.solution.rates):
            errors = furthest(self.problem.staged, {k: side * rate for k, rate in rates.items()}) if rates else {}
            ends[name] = sum((rate * errors[k] for k, rate in rates.items() if k in errors), value)
        return FrozenDict(ends)

    @cached_property
    def lowest(self) -> Values:
        """The least value that each column can take."""
        return self._furthest(-1)

    @cached_property
    def highest(self) -> Values:
        """The greatest value that each column can take."""
        return self._furthest(1)

    def _styled_report(self, style: Style) -> Document:
        return report.plan(self, style)

    def _report(self) -> Document:
        return report.plan(self, Style())

    _sheets = sheets.plan_sheets

    def kernel(self, backend: Backend | None = None) -> Any:
        """Return the rules as a function of the data, whose result has the columns along its last axis.

        It takes numbers or arrays by name, as in ``kernel(demand_1=[90, 110])``, or one array whose last axis runs over
        its ``data``. A datum that is left out has the model's own value.
        """
        from minimaxlp.numeric.kernels.compiling import chosen_backend
        from minimaxlp.numeric.kernels.decisions import DecisionKernel

        own = {str(datum.name): datum.own for datum in self.problem.staged.data if datum.radius and datum.known}
        return DecisionKernel(self.x, self.rules, own, chosen_backend(backend))

    def plot(self, path: FilePath | None = None) -> Any:
        """Draw the decisions by stage, each with the band in which it can lie, and save that if a path is given."""
        from minimaxlp.figures.decisions import of_rules

        if not self.x:
            raise InputError("the model has no columns, so there is no decision to draw")
        return of_rules(self).finished(path)


@dataclass(frozen=True)
class BindingLimit(Record):
    """The ``lower`` or ``upper`` limit of a ``row`` or a ``column``, as a part of a conflict.

    It binds at these ``data``, with the others at their nominal values. An equation that must hold at all data has the
    side ``both``, and None for them.
    """

    row: str | None
    column: str | None
    side: str
    multiplier: Fraction
    data: Values | None


@dataclass(frozen=True, kw_only=True)
class NoPlan(Infeasible):
    """No affine rules keep all the ``conflict_limits``, each at its own data.

    There is a plan if every radius is cut to ``largest_share`` of itself. Unless ``is_share_exact``, there may be one
    at up to a thousandth more. The share is None if the nominal data have no x, or lie outside the set.
    """

    conflict_limits: tuple[BindingLimit, ...]
    largest_share: Fraction | None
    is_share_exact: bool
    problem: WaitingProblem = context()
    timed_out: bool = context()

    @property
    def conflict_bounds(self) -> tuple[str, ...]:
        """These are the names of the bounds that the contradiction needs, such as ``lower(x1)``."""
        limits = (limit for limit in self.conflict_limits if limit.column is not None)
        return tuple(f"{side}({one.column})" for one in limits for side in SIDES if one.side in (side, "both"))

    @property
    def evidence(self) -> Mapping[str, Any]:
        """The fields of the certificate."""
        return self.plan_evidence

    @property
    def exit_status(self) -> int:
        """The command line exits with 3 if the time ran out before the share was found, and else with 0."""
        return 3 if self.timed_out else 0

    _report = report.no_plan
    _sheets = sheets.no_plan_sheets
