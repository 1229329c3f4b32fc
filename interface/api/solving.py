"""``solve``."""

from typing import Unpack

from minimaxlp.answers.solving import solved
from minimaxlp.base.files import FilePath
from minimaxlp.base.work import without_collection
from minimaxlp.inputs.models import opened
from minimaxlp.inputs.types import Options, Source
from minimaxlp.outputs.certified import Certified
from minimaxlp.outputs.files import Files
from minimaxlp.outputs.published import command, publish
from minimaxlp.reports import solutions as reports
from minimaxlp.results import solutions as results


class Optimal(Certified, results.Optimal):
    _report, _sheets = reports.optimal, reports.optimal_sheets


class Infeasible(Certified, results.Infeasible):
    _report, _sheets = reports.infeasible, reports.infeasible_sheets


class Unbounded(Certified, results.Unbounded):
    _report, _sheets = reports.unbounded, reports.unbounded_sheets


@command
def solve(
    model: Source, *, certificate: FilePath | None = None, **options: Unpack[Options]
) -> Optimal | Infeasible | Unbounded:
    """Optimise ``c·x`` over the model's rows and bounds, in exact fractions. The answer has been checked.

    Parameters
    ----------
    model
        A ``Model``, a file, or a model of PuLP, Pyomo or HiGHS.
    certificate
        A file for the evidence: JSON for ``verify``, or ``.vipr`` for VIPR's checker.
    maximize, minimize
        Override the model's own sense.
    relax
        Drop integrality.
    time_limit
        Seconds, after which ``TimeLimitError`` is raised.

    Returns
    -------
    Optimal, Infeasible or Unbounded
        Each with its evidence: prices, the rows that conflict, or a ray.

    Examples
    --------
    >>> import minimaxlp as mm
    >>> shop = mm.Model.from_arrays([3, 2], [[1, 1], [1, 0]], [10, 6], maximize=True)
    >>> mm.solve(shop).objective
    Fraction(26, 1)
    """
    files = Files(certificate=certificate)
    with without_collection(), opened(model, **options) as model:
        return files.written(publish(solved(model)))
