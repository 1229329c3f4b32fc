"""The result of ``plan``."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

from minimaxlp.base.errors import InputError
from minimaxlp.base.files import FilePath
from minimaxlp.commands.plan import report
from minimaxlp.commands.plan.penalty import penalty_of
from minimaxlp.commands.solve.answer import optimal_vertex
from minimaxlp.commands.tolerance.answer import relative_tolerance
from minimaxlp.inputs.problem import Problem
from minimaxlp.lp.model import Model
from minimaxlp.lp.rationals import Extended
from minimaxlp.outputs.certified import Certified
from minimaxlp.outputs.records import Record, Values, context


@dataclass(frozen=True)
class Move(Record):
    """A right-hand side that the plan moves. Its last unit gains ``gain_rate`` and adds ``penalty_rate``."""

    shift: Fraction
    gain_rate: Fraction
    penalty_rate: Fraction


@dataclass(frozen=True)
class ClosedForm(Record):
    """The exact plan for the norm of order 2, in sympy's square roots. ``norm`` is its worst penalty."""

    objective: Any
    b_star: Mapping[str, Any]
    x: Mapping[str, Any]
    norm: Any


@dataclass(frozen=True)
class Plan(Certified):
    """``objective`` is the worst ``cost`` plus the worst ``penalty`` (less it, if the model maximises).

    No plan is better than ``bound``. The status is ``bounded`` if the two did not meet in time.
    ``b_stable`` is None if that could not be decided. ``slack`` is measured at ``b_star``, and at the
    ``worst_matrix`` if there is one. ``protection_cost`` is what a matrix's or a budget's protection adds to the
    objective.
    """

    status: str
    objective: Fraction
    bound: Fraction
    cost: Fraction
    penalty: Fraction
    b_star: Values
    x: Values
    worst_b: Values
    b_stable: bool | None
    method: str
    prices: Values
    moves: Mapping[str, Move]
    centre_objective: Extended
    gain: Extended
    nominal_cost: Fraction
    worst_c: Values
    activity: Values
    slack: Mapping[str, Extended]
    problem: Problem = context()
    evidence: Mapping[str, Any] = context()
    timed_out: bool = context()
    worst_matrix: Mapping[str, Values] | None = None
    protection_cost: Extended | None = None
    closed_form: ClosedForm | None = None

    @property
    def model(self) -> Model:
        return self.problem.model

    @property
    def exit_status(self) -> int:
        return 3 * self.timed_out

    _report = report.plan
    _sheets = report.plan_sheets

    def plot(
        self, path: FilePath | None = None, kind: Literal["region", "cone", "moves", "penalty"] | None = None
    ) -> Any:
        """By default ``"region"`` for two columns, ``"cone"`` for two rows, and else ``"moves"``.

        ``"penalty"`` is the paper's Figure 1, by row.
        """
        from minimaxlp.figures import bars, cones, feasible, penalties

        model = self.problem.box.model
        has_cone = len(model.rows) == 2 and isinstance(self.centre_objective, Fraction)
        has_region = len(model.columns) == 2 and not self.worst_matrix
        has_cone = has_cone and not self.problem.is_protected
        kind = kind or ("region" if has_region else "cone" if has_cone else "moves")
        if kind == "region" and has_region:
            return feasible.of_plan(self).finished(path)
        if kind == "cone" and has_cone:
            vertex = optimal_vertex(model)
            return cones.cone(model, vertex, relative_tolerance(model, vertex), self).finished(path)
        if kind == "moves":
            return bars.moves(self).finished(path)
        if kind == "penalty":
            return penalties.of_plan(self, penalty_of(self.problem)).finished(path)
        raise InputError(
            "the kind of figure must be moves, penalty, region for two columns, or cone for two rows with an optimum"
        )
