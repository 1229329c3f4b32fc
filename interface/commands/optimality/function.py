"""``optimality``: whether a point is optimal for some data or for all, and the hull of the optimal solutions."""

from typing import Unpack

from minimaxlp.base.errors import InputError, option
from minimaxlp.commands.common.calling import command
from minimaxlp.commands.optimality.answer import near_optimal, optimality_of
from minimaxlp.commands.optimality.result import Optimality
from minimaxlp.inputs.amounts import read_search_limit
from minimaxlp.inputs.keywords import Options
from minimaxlp.inputs.models import opened
from minimaxlp.inputs.points import read_point
from minimaxlp.inputs.types import Amounts, Source, Uncertainty
from minimaxlp.inputs.uncertainty import read_box
from minimaxlp.lp.foreign import Number
from minimaxlp.lp.uncertain import Kind


@command
def optimality(
    model: Source,
    *,
    radius: Amounts = None,
    uncertainty: Uncertainty = None,
    cost_radius: Amounts = None,
    point: Amounts = None,
    within: Number | None = None,
    search_limit: Number | None = None,
    **options: Unpack[Options],
) -> Optimality:
    """Whether a point is optimal for some b and c of the box, and for all; and the hull of all optimal solutions.

    Parameters
    ----------
    model
        As in ``solve``.
    radius, uncertainty, cost_radius
        The box, as in ``plan``.
    point
        By name or in order; a column that is left out is 0. The default is the model's own optimum.
    within
        In place of a box: the hull is over the solutions within this amount or percentage of the optimum.
    search_limit
        N. Each search takes about ``2**N`` steps at most, and past that gives proven outer bounds. The default is
        12, but with over 24 rows and columns together the hull is searched only if N is given.

    Returns
    -------
    Optimality
        Both verdicts with the data that show them, and the least and the most of each column.

    Examples
    --------
    >>> import minimaxlp as mm
    >>> shop = mm.Model.from_arrays([3, 2], [[1, 1], [1, 0]], [10, 6], maximize=True)
    >>> found = mm.optimality(shop, cost_radius=1)
    >>> found.possibly_optimal, found.necessarily_optimal, found.hull["x2"]
    (True, False, (Fraction(4, 1), Fraction(10, 1)))
    """
    with opened(model, **options) as model:
        if within is not None:
            if any(given is not None for given in (radius, uncertainty, cost_radius, point)):
                raise InputError(f"{option('within')} takes no box and no point; leave those out")
            return near_optimal(model, within)
        box = read_box(model, (Kind.RHS, Kind.COST), uncertainty, radius=radius, cost_radius=cost_radius)
        values = None if point is None else read_point(point, box.shown.own, box.shown.model)
        limit = None if search_limit is None else read_search_limit(search_limit)
        return optimality_of(box, values, limit)
