"""What a plan is asked for, in clean numbers."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from minimaxlp.base.errors import InputError
from minimaxlp.inputs.amounts import number
from minimaxlp.inputs.penalties import Choice, Request, read_choice
from minimaxlp.inputs.types import Amounts, Uncertainty
from minimaxlp.inputs.uncertainty import read_box
from minimaxlp.lp.foreign import Number
from minimaxlp.lp.model import Model
from minimaxlp.lp.uncertain import Box, Kind

DEFAULT_GAP = Fraction(1, 10**9)
SMALLEST_GAP = Fraction(1, 10**100)


class Problem(NamedTuple):
    """``model`` is the user's own, and ``box.model`` the one at the centres. ``parameters`` are by row."""

    model: Model
    box: Box
    choice: Choice
    parameters: Mapping[int, tuple[Fraction, ...]]
    gap: Fraction


def read_problem(
    model: Model,
    request: Request,
    radius: Amounts,
    uncertainty: Uncertainty,
    cost_radius: Amounts = None,
    gap: Number | None = None,
    uses: Sequence[Kind] = (Kind.RHS,),
) -> Problem:
    """Where only costs are uncertain, no penalty is needed."""
    choice = None if request.is_empty else read_choice(request)
    parameters = choice.parameters if choice else ()
    box = read_box(model, uses, uncertainty, radius=radius, cost_radius=cost_radius, parameters=parameters)
    choice = choice or read_choice(request if box.radius.rhs or not box.radius.costs else Request("l1", weights=0))
    allowed = DEFAULT_GAP if gap is None else number("the gap", gap, Fraction(1))
    if allowed < SMALLEST_GAP and (choice.loss is None or choice.loss.is_smooth):
        raise InputError("the gap must be at least 1e-100: this penalty's optimum is in general irrational")
    return Problem(model, box, choice, choice.by_row(box), max(allowed, SMALLEST_GAP))
