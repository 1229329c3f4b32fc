"""``parametric``: the optimal value along a line of data."""

from typing import Unpack

from minimaxlp.base.files import FilePath
from minimaxlp.commands.common.calling import command
from minimaxlp.commands.parametric.answer import parametric_of
from minimaxlp.commands.parametric.result import Parametric
from minimaxlp.inputs.bounds import with_bounds_of, with_named_bounds
from minimaxlp.inputs.keywords import Options
from minimaxlp.inputs.lines import read_line
from minimaxlp.inputs.models import opened
from minimaxlp.inputs.types import Amounts, Coefficients, Source
from minimaxlp.outputs.files import Files


@command
def parametric(
    model: Source,
    *,
    row: str | None = None,
    column: str | None = None,
    direction: Amounts = None,
    of: Coefficients | None = None,
    plot: FilePath | None = None,
    **options: Unpack[Options],
) -> Parametric:
    """The optimal value, which is piecewise linear, along a line of data and through every change of basis.

    Parameters
    ----------
    model
        As in ``solve``. The model needs an optimum somewhere on the line, not at its own data.
    row, column, direction
        Exactly one: the row whose right-hand side b moves, the column whose cost c does, or the rates at which
        several move with t.
    of
        What the direction moves, if its names do not tell.
    plot
        A PNG, SVG or PDF file for the figure.

    Returns
    -------
    Parametric
        The ``pieces``, each with its ends, its intercept and its slope.

    Examples
    --------
    >>> import minimaxlp as mm
    >>> shop = mm.Model.from_arrays([3, 2], [[1, 1], [1, 0]], [10, 6], maximize=True)
    >>> [int(piece.slope) for piece in mm.parametric(shop, row="r1").pieces]
    [3, 2]
    """
    files = Files(plot=plot)
    with opened(model, **options) as model:
        model = with_bounds_of(with_named_bounds(model, [row] if isinstance(row, str) else []), direction)
        result = parametric_of(model, read_line(model, row, column, direction, of))
    return files.written(result)
