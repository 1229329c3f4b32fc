"""``stability``: whether one basis holds over a box, and the range of the optimal value there."""

from typing import Unpack

from minimaxlp.commands.common.calling import command
from minimaxlp.commands.stability.answer import stability_of
from minimaxlp.commands.stability.result import Stability
from minimaxlp.inputs.amounts import read_search_limit
from minimaxlp.inputs.keywords import Options
from minimaxlp.inputs.models import opened
from minimaxlp.inputs.types import Amounts, Source, Uncertainty
from minimaxlp.inputs.uncertainty import read_box
from minimaxlp.lp.analysis.value_range import SEARCH_LIMIT
from minimaxlp.lp.foreign import Number
from minimaxlp.lp.uncertain import Kind


@command
def stability(
    model: Source,
    *,
    radius: Amounts = None,
    uncertainty: Uncertainty = None,
    cost_radius: Amounts = None,
    search_limit: Number = SEARCH_LIMIT,
    **options: Unpack[Options],
) -> Stability:
    """Whether one basis is optimal over the whole box (Definition 2), and the best and worst optimal value.

    Those values are over the right-hand sides, with the costs at their centre; ``extremes`` moves the costs too.

    Parameters
    ----------
    model
        As in ``solve``.
    radius, uncertainty, cost_radius
        The box, as in ``plan``.
    search_limit
        With more uncertain equalities and ranged rows than this, the worst value may only be bounded.
        The bounds come from a climb over corners and from affine rules, and give the value where they meet.
    time_limit
        Seconds. If they end the search for the worst value, its bounds so far are returned.

    Returns
    -------
    Stability
        The verdict, a ``witness`` at which the basis fails, and the values with the data that attain them.

    Examples
    --------
    >>> import minimaxlp as mm
    >>> shop = mm.Model.from_arrays([3, 2], [[1, 1], [1, 0]], [10, 6], maximize=True)
    >>> found = mm.stability(shop, radius=1)
    >>> found.b_stable, found.best, found.worst
    (True, Fraction(29, 1), Fraction(23, 1))
    """
    with opened(model, **options) as model:
        box = read_box(model, (Kind.RHS, Kind.COST), uncertainty, radius=radius, cost_radius=cost_radius)
        return stability_of(box, read_search_limit(search_limit))
