"""``regret``, ``optimality`` and ``extremes``: the questions of interval linear programming."""

from collections.abc import Mapping
from typing import Any, Unpack

from minimaxlp.answers.extremes import extremes_of
from minimaxlp.answers.optimality import optimality_of
from minimaxlp.answers.regret import regret_of
from minimaxlp.base.files import FilePath
from minimaxlp.inputs.amounts import whole_number
from minimaxlp.inputs.models import opened
from minimaxlp.inputs.points import read_point
from minimaxlp.inputs.types import Amounts, Options, Source, Uncertainty
from minimaxlp.inputs.uncertainty import read_box
from minimaxlp.lp.analysis.value_range import SEARCH_LIMIT
from minimaxlp.lp.foreign import Number
from minimaxlp.lp.uncertain import Kind
from minimaxlp.outputs.certified import Certified
from minimaxlp.outputs.files import Files
from minimaxlp.outputs.published import Published, command, publish
from minimaxlp.reports import interval_programs as reports
from minimaxlp.results import interval_programs as results

_BEYOND_ANY_SEARCH = 200


class Regret(Certified, results.Regret):
    _report, _sheets = reports.regret, reports.regret_sheets

    @property
    def evidence(self) -> Mapping[str, Any]:
        return reports.regret_evidence(self)


class EndlessRegret(Certified, results.EndlessRegret):
    _report, _sheets = reports.endless_regret, reports.endless_regret_sheets

    @property
    def evidence(self) -> Mapping[str, Any]:
        return reports.regret_evidence(self)


class Optimality(Published, results.Optimality):
    _report, _sheets = reports.optimality, reports.optimality_sheets


class Extremes(Published, results.Extremes):
    _report, _sheets = reports.extremes, reports.extremes_sheets


def _limit(given: Number) -> int:
    return min(whole_number("the search limit", given), _BEYOND_ANY_SEARCH)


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
        result = regret_of(model, read_box(model, (Kind.COST,), uncertainty, cost_radius=cost_radius))
    return files.written(publish(result))


@command
def optimality(
    model: Source,
    *,
    radius: Amounts = None,
    uncertainty: Uncertainty = None,
    cost_radius: Amounts = None,
    point: Amounts = None,
    search_limit: Number = SEARCH_LIMIT,
    **options: Unpack[Options],
) -> Optimality:
    """Whether a point is optimal for some b and c of the box, and for all; and the hull of all optimal solutions.

    Parameters
    ----------
    model, maximize, minimize, relax, time_limit
        As in ``solve``.
    radius, uncertainty, cost_radius
        The box, as in ``plan``.
    point
        By name or in order; a column that is left out is 0. The default is the model's own optimum.
    search_limit
        N. Each search takes about ``2**N`` steps at most, and past that gives proven outer bounds.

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
        box = read_box(model, (Kind.RHS, Kind.COST), uncertainty, radius=radius, cost_radius=cost_radius)
        values = None if point is None else read_point(point, model, box.model)
        return publish(optimality_of(model, box, values, _limit(search_limit)))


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
    model, maximize, minimize, relax, time_limit
        As in ``solve``.
    radius, uncertainty, cost_radius
        The box, as in ``plan``. A line of the table with both a row and a column is a coefficient of the matrix.
    matrix_radius
        For every coefficient that is not 0, or by row. A percentage is of the coefficient's own size.
    search_limit
        With more uncertain equalities, ranged rows or columns of either sign than this, a value may only be bounded.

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
        return publish(extremes_of(box, _limit(search_limit)))
