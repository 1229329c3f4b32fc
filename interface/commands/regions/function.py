"""``regions``: the exact answer over a whole box of parameters."""

import math
from typing import Unpack

from minimaxlp.base.errors import InputError, option
from minimaxlp.base.files import FilePath
from minimaxlp.commands.common.calling import command
from minimaxlp.commands.regions.answer import regions_of
from minimaxlp.commands.regions.parameters import in_own_terms
from minimaxlp.commands.regions.result import Regions, check_drawable
from minimaxlp.commands.regions.time_for_files import time_to_search, writable_in_time
from minimaxlp.inputs.amounts import whole_number
from minimaxlp.inputs.keywords import PlanOptions
from minimaxlp.inputs.map_problem import MapRequest, read_map_problem
from minimaxlp.inputs.penalised_models import opened_with_penalty
from minimaxlp.inputs.types import (
    Amounts,
    Conditions,
    Expression,
    FormulasLike,
    Intervals,
    Source,
    Uncertainty,
)
from minimaxlp.lp.foreign import Number
from minimaxlp.outputs.files import Files


@command
def regions(
    model: Source,
    *,
    radius: Amounts = None,
    uncertainty: Uncertainty = None,
    cost_radius: Amounts = None,
    parameter: Intervals = None,
    rhs: FormulasLike = None,
    cost: FormulasLike = None,
    where: Conditions = None,
    budget: Expression | Number | None = None,
    max_regions: Number | None = None,
    certificate: FilePath | None = None,
    code: FilePath | None = None,
    plot: FilePath | None = None,
    **options: Unpack[PlanOptions],
) -> Regions:
    """Every critical region of ``min c(t)·x`` with ``A·x = b(t)``, for b and c that are affine in parameters t.

    In each region x and the prices are affine in t, and the optimal value is at most quadratic. With a piecewise linear
    or quadratic penalty, the map is that of ``plan``. Radii may then be formulas, and so may a linear one's weights.

    Parameters
    ----------
    model
        As in ``solve``.
    radius, uncertainty, cost_radius
        A box, as in ``plan``. Each of its intervals is a parameter: b1, b2, ... by row, and c1, c2, ... by column.
    parameter
        Your own parameters, as ``{"t": (-1, 1)}``. There may be ten in all, and an end may be infinite. A
        parameter of the model moves in all its places.
    rhs, cost
        Formulas in them by row and by column, as ``{"A": "6000 + 7000*t"}``.
    where
        AffineForm inequalities in the parameters, which cut the box to a polyhedron.
    budget
        For the costs, as in ``plan``, and it may be a formula. Their intervals are then no parameters.
    max_regions, time_limit
        At either limit the regions found are returned, and ``complete`` is false. The time limit covers writing
        the certificate and the code.
    certificate, code, plot
        Files for the evidence, for the map as C99, and for its figure.

    Returns
    -------
    Regions
        ``regions`` has the formulas. ``at`` is exact, ``piecewise`` is sympy, and ``kernel`` takes arrays.

    Examples
    --------
    >>> import minimaxlp as mm
    >>> shop = mm.Model.from_arrays([3, 2], [[1, 1], [1, 0]], [10, 6], maximize=True)
    >>> found = mm.regions(shop, parameter={"t": (0, 10)}, rhs={"r1": "t"})
    >>> [region.objective for region in found.regions], found.at(t=7).objective
    ([3*t, 2*t + 6], Fraction(20, 1))
    """
    files = Files(certificate=certificate, code=code, plot=plot)
    most = math.inf if max_regions is None else whole_number("the most regions", max_regions)
    if not most:
        raise InputError(f"{option('max_regions')} must be 1 or more")
    with opened_with_penalty(model, options) as (model, request):
        moving = MapRequest(radius, uncertainty, cost_radius, parameter, rhs, cost, where, budget)
        problem = read_map_problem(model, request, moving)
        if plot is not None:
            check_drawable(len(problem.data.parameters))
        if certificate is not None and request.loss is not None:
            raise InputError(
                f"the map of a plan has a certificate only with a named penalty; leave out {option('certificate')}"
            )
        wanted = certificate is not None, code is not None
        with time_to_search(*wanted):
            result = regions_of(problem, most)
        result = in_own_terms(writable_in_time(result, *wanted))
    return files.written(result)
