"""``regret``: with uncertain costs, the x whose largest regret is least."""

from typing import Unpack

from minimaxlp.base.files import FilePath
from minimaxlp.commands.common.calling import command
from minimaxlp.commands.regret.answer import own_regret_of
from minimaxlp.commands.regret.result import EndlessRegret, Regret
from minimaxlp.inputs.keywords import Options
from minimaxlp.inputs.models import opened
from minimaxlp.inputs.types import Amounts, Source, Uncertainty
from minimaxlp.inputs.uncertainty import read_box
from minimaxlp.lp.uncertain import Kind
from minimaxlp.outputs.files import Files


@command
def regret(
    model: Source,
    *,
    cost_radius: Amounts = None,
    uncertainty: Uncertainty = None,
    certificate: FilePath | None = None,
    **options: Unpack[Options],
) -> Regret | EndlessRegret:
    """The feasible x with the least ``max over c of (c·x - z(c))``, where z(c) is the optimal value at the costs c.

    Parameters
    ----------
    model
        As in ``solve``.
    cost_radius, uncertainty
        The intervals of the costs, as in ``plan``.
    time_limit
        Seconds, after which the best x is returned with proven bounds.
    certificate
        A file for the evidence of both bounds.

    Returns
    -------
    Regret or EndlessRegret
        ``x`` and its ``regret``, the worst costs and the rival there; or a ray, if some costs have no optimum.

    Examples
    --------
    >>> import minimaxlp as mm
    >>> shop = mm.Model.from_arrays([3, 2], [[1, 1], [1, 0]], [10, 6], maximize=True)
    >>> found = mm.regret(shop, cost_radius=1)
    >>> found.regret, found.nominal_regret
    (Fraction(9, 2), Fraction(6, 1))
    """
    files = Files(certificate=certificate)
    with opened(model, **options) as model:
        box = read_box(model, (Kind.COST,), uncertainty, cost_radius=cost_radius)
        result = own_regret_of(box)
    return files.written(result)
