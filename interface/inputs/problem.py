"""What a plan is asked for, in clean numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from minimaxlp.base.errors import InputError, LeftOutWarning, option, quoted, some_quoted, warn
from minimaxlp.inputs.amounts import number
from minimaxlp.inputs.directions import warn_of_asymmetric_loss
from minimaxlp.inputs.penalties import Choice, Request, read_choice
from minimaxlp.inputs.types import Amounts, Uncertainty
from minimaxlp.inputs.uncertainty import read_box, warn_of_budget
from minimaxlp.lp.directions import role_of
from minimaxlp.lp.foreign import Number
from minimaxlp.lp.model import Model
from minimaxlp.lp.uncertain import Box, Kind, with_numbers

DEFAULT_GAP = Fraction(1, 10**9)
SMALLEST_GAP = Fraction(1, 10**100)


class Problem(NamedTuple):
    """The question that a plan answers.

    ``model`` is the user's own, and ``box.model`` the one at the centres. ``parameters`` has those of the penalty for
    each row, and ``gap`` is how far from optimal an irrational answer may be.
    """

    model: Model
    box: Box
    choice: Choice
    parameters: Mapping[int, tuple[Fraction, ...]]
    gap: Fraction
    budget: Fraction | None = None

    @property
    def is_protected(self) -> bool:
        """Whether the plan has an uncertain matrix or a budget, and so needs the robust counterpart."""
        in_matrix = any(role_of(interval.direction) == "matrix" for interval in self.box.named.values())
        return bool(self.box.radius.matrix) or in_matrix or self.budget is not None


def _refuse_equations(box: Box) -> None:
    """Refuse a parameter in the matrix that stands in an equation too. Leaving that place out would tear it apart."""
    for name, columns in box.reduction.coefficients.items() if box.reduction else ():
        for row in (box.model.rows[i] for i in columns if box.named[name].radius):
            if row.lower is not None and row.lower == row.upper:
                raise InputError(
                    f"the parameter {quoted(name)} stands in the matrix and in the equation {quoted(row.name)}, which "
                    "no x can meet for all its values; write an inequality if one is meant, or move the parameter "
                    "with formulas, sweep or the swings of sensitivity"
                )


def for_inequalities(box: Box) -> Box:
    """Return the box without the matrix intervals of equations, and of rows that have no limit.

    No x meets an equation for more than one matrix, so its coefficients are held at their nominal values.
    """
    rows = box.model.rows
    touched = {i for radii in box.radius.matrix.values() for i in radii}
    dropped = {i for i in touched if rows[i].lower == rows[i].upper}
    if equations := [rows[i].name for i in sorted(dropped) if rows[i].lower is not None]:
        warn(
            f"no x meets an equation for every matrix, so the coefficients of row {some_quoted(equations)} are left "
            "out of the box, and stay at the midpoints of their intervals, or at a table's nominal values; write an "
            "inequality if one is meant",
            LeftOutWarning,
        )
    held = {key: value for key, value in box.nominal.items() if key[0] in dropped and key[1] is not None}
    matrix = {j: {i: r for i, r in radii.items() if i not in dropped} for j, radii in box.radius.matrix.items()}
    radius = replace(box.radius, matrix={j: radii for j, radii in matrix.items() if radii})
    return replace(box, model=with_numbers(box.model, held), radius=radius)


def read_problem(
    model: Model,
    request: Request,
    radius: Amounts,
    uncertainty: Uncertainty,
    cost_radius: Amounts = None,
    gap: Number | None = None,
    uses: Sequence[Kind] = (Kind.RHS,),
    matrix_radius: Amounts = None,
    budget: Number | None = None,
) -> Problem:
    """Return the validated box, penalty, gap and budget.

    Where no right-hand side is uncertain, no penalty is needed.
    """
    choice = None if request.is_empty else read_choice(request)
    parameters = choice.parameters if choice else ()
    box = read_box(
        model,
        uses,
        uncertainty,
        radius=radius,
        cost_radius=cost_radius,
        matrix_radius=matrix_radius,
        parameters=parameters,
        also=["matrix"] if Kind.MATRIX in uses else [],
    )
    _refuse_equations(box)
    needs_penalty = box.radius.rhs or not (box.radius.costs or box.radius.matrix)
    if not needs_penalty and not request.is_empty:
        request.warn_of_no_use()
    if choice is None:
        # An empty request gives the error that asks for a penalty.
        choice = read_choice(request if needs_penalty else Request("l1", weights=0))
    box = for_inequalities(box)
    spent = None if budget is None else number("the budget", budget)
    if spent is not None and not (box.radius.costs or box.radius.matrix):
        raise InputError(
            f"{option('budget')} limits the errors of costs and matrix coefficients, and none is uncertain; "
            f"give {option('cost_radius')} or {option('matrix_radius')}"
        )
    if spent is not None:
        warn_of_budget(box)
    allowed = DEFAULT_GAP if gap is None else number("the gap", gap, Fraction(1))
    if allowed < SMALLEST_GAP and (choice.loss is None or choice.loss.is_smooth):
        raise InputError("the gap must be at least 1e-100: this penalty's optimum is in general irrational")
    by_row = choice.by_row(box)
    # The weights of a parameter are about the parameter itself, however its rows were written.
    own = box.shown.own
    of_rows = {i: (box.radii[i], *by_row[i]) for i in box.radius.rhs if i < len(own.rows)}
    warn_of_asymmetric_loss(own, choice.loss, of_rows)
    return Problem(box.own, box, choice, by_row, max(allowed, SMALLEST_GAP), spent)
