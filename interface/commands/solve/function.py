"""``solve``."""

from dataclasses import replace
from typing import Unpack

from minimaxlp.base.errors import InputError, option
from minimaxlp.base.files import FilePath
from minimaxlp.base.work import without_collection
from minimaxlp.commands.common.calling import command
from minimaxlp.commands.solve.answer import solved
from minimaxlp.commands.solve.repair import repair_of
from minimaxlp.commands.solve.result import Infeasible, Optimal, Unbounded
from minimaxlp.inputs.keywords import Options
from minimaxlp.inputs.models import opened
from minimaxlp.inputs.repairs import read_widenable
from minimaxlp.inputs.types import Amounts, Source
from minimaxlp.outputs.files import Files


@command
def solve(
    model: Source,
    *,
    repair: bool = False,
    weights: Amounts = None,
    certificate: FilePath | None = None,
    plot: FilePath | None = None,
    **options: Unpack[Options],
) -> Optimal | Infeasible | Unbounded:
    """Optimise ``c·x`` over the model's rows and bounds, in exact fractions. The answer has been checked.

    Parameters
    ----------
    model
        A ``Model``, a file, or a model of PuLP, Pyomo or HiGHS.
    repair
        For an infeasible model: find the least total change of limits that makes it feasible, and the best x then.
    weights
        What a unit's change of each row or bound counts in a repair, as ``{"r1": 2, "upper(x1)": "inf"}``. The default
        is 1, and ``inf`` holds a limit. A bound of 0 is held unless it is named.
    certificate
        A file for the evidence: JSON for ``verify``, or ``.vipr`` for VIPR's checker.
    plot
        A PNG, SVG or PDF file for the feasible region of a model with two columns.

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
    if weights is not None and not repair:
        raise InputError(f"{option('weights')} belongs to {option('repair')}; give that too, or leave it out")
    files = Files(certificate=certificate, plot=plot)
    with without_collection(), opened(model, **options) as model:
        widenable = read_widenable(model, weights) if repair else None
        result = solved(model)
        if widenable is not None and isinstance(result, Infeasible):
            result = replace(result, repair=repair_of(widenable))
        if isinstance(result, Optimal) and options.get("time_limit") is not None:
            _ = result.unique  # Now, while the limit holds.
    return files.written(result)
