"""``sensitivity``: one coefficient at a time."""

from dataclasses import replace
from typing import Unpack

from minimaxlp.base.files import FilePath
from minimaxlp.base.work import without_collection
from minimaxlp.commands.common.calling import command
from minimaxlp.commands.sensitivity.answer import sensitivity_of
from minimaxlp.commands.sensitivity.parameters import parameters_of
from minimaxlp.commands.sensitivity.result import Sensitivity
from minimaxlp.commands.sensitivity.swings import swings_of
from minimaxlp.commands.solve.answer import optimal_vertex
from minimaxlp.inputs.bounds import with_named_bounds
from minimaxlp.inputs.keywords import Options
from minimaxlp.inputs.models import opened
from minimaxlp.inputs.moving_parameters import parameters_among, with_parameter_rows
from minimaxlp.inputs.names import Finder
from minimaxlp.inputs.types import Amounts, Names, Source, Uncertainty
from minimaxlp.inputs.uncertainty import read_intervals
from minimaxlp.lp.uncertain import Kind
from minimaxlp.outputs.files import Files


@command
def sensitivity(
    model: Source,
    *,
    rows: Names = None,
    columns: Names = None,
    radius: Amounts = None,
    uncertainty: Uncertainty = None,
    cost_radius: Amounts = None,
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
        Names or patterns. If either is given, only those named are analysed. ``rows`` takes parameters too.
    radius, uncertainty, cost_radius
        A box, as in ``plan``. The optimal value is then given at both ends of each of its intervals, one at a time.
    plot
        A PNG, SVG or PDF file for the tornado chart.

    Returns
    -------
    Sensitivity
        ``rows``, ``columns`` and ``parameters`` by name, each with its ``range``, and ``objective_at`` and
        ``limited_by`` its ends. With a box it has the ``swings``.

    Examples
    --------
    >>> import minimaxlp as mm
    >>> shop = mm.Model.from_arrays([3, 2], [[1, 1], [1, 0]], [10, 6], maximize=True)
    >>> mm.sensitivity(shop).rows["r2"].objective_at
    (Fraction(20, 1), Fraction(30, 1))
    """
    files = Files(plot=plot)
    with without_collection(), opened(model, **options) as model:
        listed = Finder("row", model.row_names).listed(rows)
        model = with_named_bounds(model, listed)
        box = None
        if any(given is not None for given in (radius, uncertainty, cost_radius)):
            box = read_intervals(model, (Kind.RHS, Kind.COST), uncertainty, radius=radius, cost_radius=cost_radius)
        if rows is None and columns is None:
            rows, columns = model.row_names, model.column_names
            parameters = list(model.parameters)
        else:
            parameters = parameters_among(model, listed, Finder("row", model.row_names))
        chosen_rows = Finder("row", with_parameter_rows(model).row_names).chosen(rows)
        row_indices = [index for index in chosen_rows if index < len(model.rows)]
        column_indices = Finder("column", model.column_names).chosen(columns)
        vertex = optimal_vertex(model)
        result = sensitivity_of(model, row_indices, column_indices, vertex)
        result = replace(result, parameters=parameters_of(model, vertex, parameters))
        if box is not None:
            # A box that names a bound has one more row, and so another basis.
            swings, intervals = swings_of(box, vertex if box.own is model else optimal_vertex(box.own))
            result = replace(result, swings=swings, intervals=intervals)
    return files.written(result)
