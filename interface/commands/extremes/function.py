"""``extremes``: the best and the worst optimal value, with an uncertain matrix too."""

from typing import Unpack

from minimaxlp.commands.common.calling import command
from minimaxlp.commands.extremes.answer import extremes_of
from minimaxlp.commands.extremes.result import Extremes
from minimaxlp.inputs.amounts import read_search_limit
from minimaxlp.inputs.keywords import Options
from minimaxlp.inputs.models import opened
from minimaxlp.inputs.types import Amounts, Source, Uncertainty
from minimaxlp.inputs.uncertainty import read_box
from minimaxlp.lp.analysis.value_range import SEARCH_LIMIT
from minimaxlp.lp.foreign import Number
from minimaxlp.lp.uncertain import Kind


@command
def extremes(
    model: Source,
    *,
    radius: Amounts = None,
    uncertainty: Uncertainty = None,
    cost_radius: Amounts = None,
    matrix_radius: Amounts = None,
    search_limit: Number = SEARCH_LIMIT,
    **options: Unpack[Options],
) -> Extremes:
    """The least and the most of the optimal value ``z(A, b, c)``, where every coefficient lies in its own interval.

    Parameters
    ----------
    model
        As in ``solve``.
    radius, uncertainty, cost_radius
        The box, as in ``plan``. A line of the table with both a row and a column is a coefficient of the matrix.
    matrix_radius
        For every coefficient that is not 0, or by row. A percentage is of the coefficient's own size.
    search_limit
        With more uncertain equalities, ranged rows or columns of either sign than this, a value may only be bounded.
        The bounds come from a climb over corners and from affine rules, and give the value where they meet.
    time_limit
        Seconds. If they end the search for the worst value, its bounds so far are returned.

    Returns
    -------
    Extremes
        ``best`` and ``worst``, each with the data and the x that attain it. Infeasible data are infinitely bad.

    Examples
    --------
    >>> import minimaxlp as mm
    >>> shop = mm.Model.from_arrays([3, 2], [[1, 1], [1, 0]], [10, 6], maximize=True)
    >>> found = mm.extremes(shop, matrix_radius="25%")
    >>> found.best, found.worst
    (Fraction(104, 3), Fraction(104, 5))
    """
    with opened(model, **options) as model:
        box = read_box(model, [*Kind], uncertainty, radius=radius, cost_radius=cost_radius, matrix_radius=matrix_radius)
        return extremes_of(box, read_search_limit(search_limit))
