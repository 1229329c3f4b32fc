"""The result of ``plan``."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal

from minimaxlp.base.errors import InputError
from minimaxlp.base.files import FilePath
from minimaxlp.commands.plan import conflict_report, report
from minimaxlp.commands.plan.penalty import penalty_of
from minimaxlp.commands.solve.answer import optimal_vertex
from minimaxlp.commands.solve.result import Infeasible
from minimaxlp.commands.tolerance.answer import relative_tolerance
from minimaxlp.inputs.problem import Problem
from minimaxlp.lp.model import Model
from minimaxlp.lp.rationals import Extended
from minimaxlp.outputs.certified import Certified
from minimaxlp.outputs.records import Record, Values, context

if TYPE_CHECKING:
    import sympy


@dataclass(frozen=True)
class Move(Record):
    """A right-hand side that the plan moves. At its price, a unit gains ``gain_rate`` and adds ``penalty_rate``.

    Where the plan stops at a kink of the optimal value, that price lies between the slopes on the two sides.
    """

    shift: Fraction
    gain_rate: Fraction
    penalty_rate: Fraction


@dataclass(frozen=True)
class ClosedForm(Record):
    """The exact plan for the norm of order 2, in sympy's square roots. ``norm`` is its worst penalty."""

    objective: "sympy.Expr"
    b_star: Mapping[str, "sympy.Expr"]
    x: Mapping[str, "sympy.Expr"]
    norm: "sympy.Expr"


@dataclass(frozen=True)
class ConflictLimit(Record):
    """The ``lower`` or the ``upper`` limit of a row, as ``side`` says, as a part of a conflict.

    It counts with its ``multiplier``, and with these ``coefficients`` in place of the model's own.
    """

    row: str
    side: str
    limit: Fraction
    multiplier: Fraction
    coefficients: Values


@dataclass(frozen=True, kw_only=True)
class InfeasibleAtMatrix(Infeasible):
    """No x holds for every matrix of the box: the ``conflict_limits``, added up, contradict the ``conflict_bounds``.

    A ranged row may stand there with both of its limits, each at its own coefficients. Its entry in ``multipliers`` is
    then their sum, which may be 0. No row and no bound of the conflict can be spared, unless the time ran out.
    """

    conflict_limits: tuple[ConflictLimit, ...]
    bounds: tuple[str, ...] = context()
    is_irreducible: bool = context()
    problem: Problem = context()

    @property
    def conflict_bounds(self) -> tuple[str, ...]:
        """These are the names of the bounds that the contradiction needs, such as ``lower(x1)``."""
        return self.bounds

    _report = conflict_report.infeasible_at_matrix
    _sheets = conflict_report.infeasible_at_matrix_sheets


@dataclass(frozen=True)
class Plan(Certified):
    """``objective`` is the worst ``cost`` plus the worst ``penalty`` (less it, if the model maximises).

    No plan is better than ``bound``. The status is ``bounded`` if the two did not meet in time.
    ``b_stable`` is None if that could not be decided. ``slack`` is measured at ``b_star``, and at the
    ``worst_matrix`` if there is one. ``protection_cost`` is what a matrix's or a budget's protection adds to the
    objective. ``nominal_cost`` is the cost of x at the model's own costs. ``centre_objective`` and ``gain`` compare
    the plan with the one that moves no right-hand side, so they tell nothing unless one is uncertain.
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
        """This is the user's model, with each bound that was named as a row."""
        return self.problem.model

    @property
    def exit_status(self) -> int:
        """The command line exits with 3 if the time ran out, and else with 0."""
        return 3 if self.timed_out else 0

    _report = report.plan
    _sheets = report.plan_sheets

    def plot(
        self, path: FilePath | None = None, kind: Literal["region", "cone", "moves", "penalty"] | None = None
    ) -> Any:
        """Draw the plan, and save the figure if a path is given.

        The default kind is ``"region"`` for two columns, ``"cone"`` for two rows, and else ``"moves"``. The kind
        ``"penalty"`` is the paper's Figure 1, by row.
        """
        from minimaxlp.figures import bars, cones, feasible, penalties

        model = self.problem.box.model
        has_cone = len(model.rows) == 2 and isinstance(self.centre_objective, Fraction)
        has_region = len(model.columns) == 2 and not self.worst_matrix
        has_cone = has_cone and not self.problem.is_protected
        if self.problem.box.named:  # Those figures take the rows to move one by one.
            has_cone = has_region = False
        if not kind and has_region:
            kind = "region"
        elif not kind:
            kind = "cone" if has_cone else "moves"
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
