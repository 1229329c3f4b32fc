"""``fuzzy``: Section 4 of the paper, beside the minimax plan."""

from dataclasses import replace
from fractions import Fraction
from typing import Literal, Unpack

from minimaxlp.base.errors import InputError, option, quoted
from minimaxlp.base.files import FilePath
from minimaxlp.commands.common.calling import command
from minimaxlp.commands.fuzzy.answer import fuzzy_of, with_goal
from minimaxlp.commands.fuzzy.result import Fuzzy
from minimaxlp.commands.plan.parameters import own_plan_of
from minimaxlp.inputs.amounts import items, number
from minimaxlp.inputs.keywords import PlanOptions
from minimaxlp.inputs.penalised_models import opened_with_penalty
from minimaxlp.inputs.problem import read_problem
from minimaxlp.inputs.tradeoff import read_tradeoff
from minimaxlp.inputs.types import (
    Amounts,
    Expression,
    Source,
    Uncertainty,
)
from minimaxlp.inputs.uncertainty import read_box
from minimaxlp.lp.uncertain import Kind
from minimaxlp.outputs.files import Files

_DEFAULT_LEVELS = "0,1/4,1/2,3/4,1"


def _goal_ends(given: Amounts) -> tuple[Fraction, Fraction] | Literal["auto"] | None:
    """Return the poor and the good value of a goal, or "auto", or None if there is no goal."""
    if given is None:
        return None
    if isinstance(given, str) and given.strip() == "auto":
        return "auto"
    if len(values := items("the goal", given)) != 2:
        raise InputError(f"{option('goal')} takes two values, POOR,GOOD, or the word auto")
    poor, good = (number("the goal", value, signed=True) for value in values)
    return poor, good


def _read_levels(given: Amounts) -> list[Fraction]:
    """Return the levels to tabulate, which must lie between 0 and 1."""
    levels = [number("a level", h, Fraction(1)) for h in items("the levels", given)]
    if any(level > 1 for level in levels):
        raise InputError(f"a level must lie between 0 and 1, unlike {max(levels)}")
    return levels


@command
def fuzzy(
    model: Source,
    *,
    radius: Amounts = None,
    uncertainty: Uncertainty = None,
    levels: Amounts = None,
    goal: Amounts = None,
    tradeoff: Expression | None = None,
    tradeoff_sense: Literal["min", "max"] | None = None,
    plot: FilePath | None = None,
    **options: Unpack[PlanOptions],
) -> Fuzzy:
    """The best value ``z(h)`` and its ``x(h)`` over the box shrunk to ``1 - h`` of its radius (Section 4).

    With a penalty or a loss, the minimax plan on the same box is given too.

    Parameters
    ----------
    model
        As in ``solve``.
    radius, uncertainty
        The box, as in ``plan``. A table may have ``peak``, or ``peak_lower`` and ``peak_upper``, for other shapes.
    levels
        The values of h to tabulate, between 0 and 1.
    goal
        The two values at which a goal is met to the degree 0 and 1 (Zimmermann), or ``"auto"`` for ``z(1)`` and
        ``z(0)`` (Werners). The answer has the highest level at which it is met.
    tradeoff, tradeoff_sense
        A polynomial in z and h, or a quotient of two, to optimise over all levels (19). By default it is minimised, or
        maximised if the model maximises and it rises with z. Its other symbols take ``set`` and ``assume``. If one is
        left free, the answer is by cases in it.
    plot
        A PNG, SVG or PDF file for the figure.

    Returns
    -------
    Fuzzy
        ``z(h)`` and ``x(h)`` in pieces, and their values at the levels.

    Examples
    --------
    >>> import minimaxlp as mm
    >>> shop = mm.Model.from_arrays([3, 2], [[1, 1], [1, 0]], [10, 6], maximize=True)
    >>> [int(level.objective) for level in mm.fuzzy(shop, radius=2, levels=[0, 0.5, 1]).levels]
    [32, 29, 26]
    """
    wanted = _read_levels(_DEFAULT_LEVELS if levels is None else levels)
    if tradeoff_sense not in (None, "min", "max"):
        raise InputError(f"{option('tradeoff_sense')} must be min or max, not {quoted(str(tradeoff_sense))}")
    files = Files(plot=plot)
    goal_ends = _goal_ends(goal)
    with opened_with_penalty(model, options, tradeoff) as (model, request):
        to_optimise = None
        if tradeoff is not None:
            to_optimise, request = read_tradeoff(tradeoff, request)
        problem = None if request.is_empty else read_problem(model, request, radius, uncertainty)
        box = problem.box if problem else read_box(model, (Kind.RHS,), uncertainty, radius=radius)
        result = fuzzy_of(box, wanted, to_optimise, tradeoff_sense)
        result = replace(with_goal(result, goal_ends), plan=problem and own_plan_of(problem))
    return files.written(result)
