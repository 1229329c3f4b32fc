"""``tolerance``: all coefficients at once."""

from typing import Unpack

from minimaxlp.base.errors import InputError, option
from minimaxlp.base.files import FilePath
from minimaxlp.commands.common.calling import command
from minimaxlp.commands.solve.answer import optimal_vertex
from minimaxlp.commands.tolerance.answer import tolerance_of, tolerance_with_parameters
from minimaxlp.commands.tolerance.result import Tolerance
from minimaxlp.inputs.amounts import by_name, mentioned_names
from minimaxlp.inputs.bounds import with_bounds_of
from minimaxlp.inputs.keywords import Options
from minimaxlp.inputs.lines import coefficients, reduction_for
from minimaxlp.inputs.models import opened
from minimaxlp.inputs.types import Amounts, Coefficients, Source
from minimaxlp.outputs.files import Files


@command
def tolerance(
    model: Source,
    *,
    of: Coefficients = "rhs",
    additive: bool = False,
    scale: Amounts = None,
    plot: FilePath | None = None,
    **options: Unpack[Options],
) -> Tolerance:
    """The largest λ for which the basis stays optimal while every ``b_i`` moves within ``b_i ± λ·|b_i|`` (Wendell).

    Parameters
    ----------
    model
        As in ``solve``.
    of
        Whether the right-hand sides or the costs move.
    additive
        Measure in absolute units: 1 takes the place of ``|b_i|``.
    scale
        Your own unit for each coefficient, written like a radius. One that is 0 or left out is held fixed.
    plot
        A PNG, SVG or PDF file for the figure.

    Returns
    -------
    Tolerance
        With what limits it, and the largest ``box`` that has a side of its own for each coefficient.

    Examples
    --------
    >>> import minimaxlp as mm
    >>> shop = mm.Model.from_arrays([3, 2], [[1, 1], [1, 0]], [10, 6], maximize=True)
    >>> mm.tolerance(shop).tolerance
    Fraction(1, 4)
    """
    if additive and scale is not None:
        raise InputError(f"give either {option('additive')} or {option('scale')}, and not both")
    files = Files(plot=plot)
    if scale is not None:
        unit = "scaled"
    elif additive:
        unit = "additive"
    else:
        unit = "relative"
    amounts = {"scaled": scale, "additive": 1, "relative": "100%"}[unit]
    with opened(model, **options) as model:
        model = with_bounds_of(model, scale) if of == "rhs" else model
        reduction = reduction_for(model, mentioned_names(scale), of)
        scales = by_name("the scale", amounts, *coefficients(model, of, reduction))
        if reduction is None:
            result = tolerance_of(model, optimal_vertex(model), of, unit, scales)
        else:
            result = tolerance_with_parameters(reduction, of, unit, scales)
    return files.written(result)
