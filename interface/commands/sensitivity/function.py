"""``sensitivity``: one coefficient at a time."""

from typing import Unpack

from minimaxlp.base.files import FilePath
from minimaxlp.base.work import without_collection
from minimaxlp.commands.common.calling import command
from minimaxlp.commands.sensitivity.answer import sensitivity_of
from minimaxlp.commands.sensitivity.result import Sensitivity
from minimaxlp.inputs.bounds import with_named_bounds
from minimaxlp.inputs.keywords import Options
from minimaxlp.inputs.models import opened
from minimaxlp.inputs.names import Finder
from minimaxlp.inputs.types import Names, Source
from minimaxlp.outputs.files import Files


@command
def sensitivity(
    model: Source,
    *,
    rows: Names = None,
    columns: Names = None,
    plot: FilePath | None = None,
    **options: Unpack[Options],
) -> Sensitivity:
    """The range of each right-hand side, cost and bound in which the basis stays optimal (Proposition 1).

    Each row also has the left and the right derivative of the optimal value, which belong to no basis.

    Parameters
    ----------
    model
        As in ``solve``.
    rows, columns
        Names or patterns. If either is given, only those named are analysed.
    plot
        A PNG, SVG or PDF file for the tornado chart.

    Returns
    -------
    Sensitivity
        ``rows`` and ``columns`` by name, each with its ``range``, and ``objective_at`` and ``limited_by`` its ends.

    Examples
    --------
    >>> import minimaxlp as mm
    >>> shop = mm.Model.from_arrays([3, 2], [[1, 1], [1, 0]], [10, 6], maximize=True)
    >>> mm.sensitivity(shop).rows["r2"].objective_at
    (Fraction(20, 1), Fraction(30, 1))
    """
    files = Files(plot=plot)
    with without_collection(), opened(model, **options) as model:
        model = with_named_bounds(model, Finder("row", model.row_names).listed(rows))
        if rows is None and columns is None:
            rows, columns = model.row_names, model.column_names
        row_indices = Finder("row", model.row_names).chosen(rows)
        column_indices = Finder("column", model.column_names).chosen(columns)
        result = sensitivity_of(model, row_indices, column_indices)
    return files.written(result)
