"""``regret``."""

from collections.abc import Mapping
from typing import Any, Unpack

from minimaxlp.answers.regret import regret_of
from minimaxlp.answers.regret_evidence import regret_record
from minimaxlp.base.files import FilePath
from minimaxlp.inputs.models import opened
from minimaxlp.inputs.types import Amounts, Options, Source, Uncertainty
from minimaxlp.inputs.uncertainty import read_box
from minimaxlp.lp.uncertain import Kind
from minimaxlp.outputs.certified import Certified
from minimaxlp.outputs.files import Files
from minimaxlp.outputs.published import command, publish
from minimaxlp.reports import regret as reports
from minimaxlp.results import regret as results


class Regret(Certified, results.Regret):
    _report = reports.regret
    _sheets = reports.regret_sheets

    @property
    def evidence(self) -> Mapping[str, Any]:
        return regret_record(self)


class EndlessRegret(Certified, results.EndlessRegret):
    _report = reports.endless_regret
    _sheets = reports.endless_regret_sheets

    @property
    def evidence(self) -> Mapping[str, Any]:
        return regret_record(self)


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
    model, maximize, minimize, relax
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
        result = regret_of(box.own, box)
    return files.written(
        publish(result, Regret) if isinstance(result, results.Regret) else publish(result, EndlessRegret)
    )
