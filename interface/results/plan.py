"""The result of ``plan``."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from minimaxlp.inputs.problem import Problem
from minimaxlp.lp.model import Model
from minimaxlp.lp.rationals import Extended
from minimaxlp.results.records import Record, Result, Values, context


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
class Plan(Result):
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
