"""``regions``: the exact answer over a whole box of parameters."""

import math
from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal, Unpack

from minimaxlp.answers.evidence import map_record
from minimaxlp.answers.regions import at_point, regions_of
from minimaxlp.base.errors import InputError, option, quoted, suggestion, warn
from minimaxlp.base.files import FilePath, write_text
from minimaxlp.inputs.amounts import number, whole_number
from minimaxlp.inputs.models import opened
from minimaxlp.inputs.parameters import MapRequest, read_map_problem
from minimaxlp.inputs.penalties import Request
from minimaxlp.inputs.types import (
    Amounts,
    Backend,
    Conditions,
    Expression,
    FormulasLike,
    Intervals,
    Options,
    PenaltyName,
    Settings,
    Source,
    Uncertainty,
)
from minimaxlp.lp.foreign import Number
from minimaxlp.lp.rationals import decimal_text
from minimaxlp.lp.regions.polytopes import inner
from minimaxlp.numeric.kernels.compiling import chosen_backend
from minimaxlp.numeric.maps.c_code import c_code
from minimaxlp.numeric.maps.kernels import MapKernel
from minimaxlp.numeric.maps.tables import MapSource
from minimaxlp.outputs.certified import Certified
from minimaxlp.outputs.files import Files
from minimaxlp.outputs.published import command, publish
from minimaxlp.reports import regions as reports
from minimaxlp.results import regions as results


class Regions(Certified, results.Regions):
    _styled_report = reports.regions
    _sheets = reports.regions_sheets
    to_dict = reports.as_json

    @property
    def evidence(self) -> Mapping[str, Any]:
        return map_record(self)

    def at(self, /, **values: Number) -> results.AtPoint:
        """The exact answer at one point of the box, given by the parameters' names."""
        if values.keys() != self.parameters.keys():
            raise InputError(
                f"a point has {', '.join(self.parameters)}, but was given {', '.join(values) or 'nothing'}"
            )
        point = [number(name, values[name], signed=True) for name in self.parameters]
        for value, (name, (low, high)) in zip(point, self.parameters.items()):
            if not low <= value <= high:
                ends = " to ".join(decimal_text(end) if isinstance(end, Fraction) else str(end) for end in (low, high))
                raise InputError(f"{name} = {decimal_text(value)} lies outside the box, {ends}; map a wider one")
        if any(inner(form, [1, *point]) < 0 for form in self.problem.data.conditions):
            raise InputError(f"that point does not meet {option('where')}, so it was not mapped")
        return at_point(self, point)

    @cached_property
    def _source(self) -> MapSource:
        return MapSource(self.parameters, [region.piece for region in self.regions], self.model, self.complete)

    def kernel(
        self,
        name: Literal["objective", "x", "prices", "b_star", "region"] = "objective",
        backend: Backend | None = None,
    ) -> MapKernel:
        """A function of the parameters by name. It broadcasts, and gives a line for each point; NaN with no optimum.

        The backend is ``"numba"`` where that is installed, ``"numpy"``, ``"mpmath"`` or ``"exact"``.
        """
        known = ["objective", "x", "prices", "region", *["b_star"] * (self.problem.choice is not None)]
        if name not in known:
            raise InputError(f"this map has no formula {quoted(str(name))}{suggestion(str(name), known)}")
        if not self.complete:
            warn("the map is not complete, so where its kernel gives NaN there may still be an optimum")
        return MapKernel(self._source, name, chosen_backend(backend))

    def write_code(self, path: FilePath) -> None:
        """The objective and x as one function of C99, which needs no library."""
        write_text(path, c_code(self._source))

    def plot(self, path: FilePath | None = None) -> Any:
        """The value curve for one parameter, and a map for two."""
        from minimaxlp.figures import maps

        _check_drawable(len(self.parameters))
        return (maps.curve(self) if len(self.parameters) == 1 else maps.plane(self)).finished(path)


def _check_drawable(count: int) -> None:
    if count > 2:
        raise InputError(f"a figure shows one parameter or two, not {count}; leave out {option('plot')}")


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
    penalty: PenaltyName | None = None,
    weights: Amounts = None,
    if_lower: Amounts = None,
    if_higher: Amounts = None,
    shortage: Amounts = None,
    surplus: Amounts = None,
    order: Number | None = None,
    loss: Expression | None = None,
    set: Settings = None,
    assume: Conditions = None,
    max_regions: Number | None = None,
    certificate: FilePath | None = None,
    code: FilePath | None = None,
    plot: FilePath | None = None,
    **options: Unpack[Options],
) -> Regions:
    """Every critical region of ``min c(t)·x`` with ``A·x = b(t)``, for b and c that are affine in parameters t.

    In each region x and the prices are affine in t, and the optimal value is at most quadratic.

    Parameters
    ----------
    model, maximize, minimize, relax
        As in ``solve``.
    radius, uncertainty, cost_radius
        A box, as in ``plan``. Each of its intervals is a parameter: b1, b2, ... by row, and c1, c2, ... by column.
    parameter
        Your own parameters, as ``{"t": (-1, 1)}``. There may be ten in all, and an end may be infinite.
    rhs, cost
        Formulas in them by row and by column, as ``{"A": "6000 + 7000*t"}``.
    where
        Affine inequalities in the parameters, which cut the box to a polyhedron.
    budget
        For the costs, as in ``plan``, and it may be a formula. Their intervals are then no parameters.
    penalty, weights, if_lower, if_higher, shortage, surplus, order, loss, set, assume
        With a piecewise linear or quadratic penalty, the map is that of ``plan``. Radii may then be formulas, and so
        may the weights of a linear one.
    max_regions, time_limit
        At either limit the regions found are returned, and ``complete`` is false.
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
    request = Request(penalty, loss, weights, if_lower, if_higher, shortage, surplus, order, set, assume)
    if not (most := math.inf if max_regions is None else whole_number("the most regions", max_regions)):
        raise InputError(f"{option('max_regions')} must be 1 or more")
    with opened(model, **options) as model:
        moving = MapRequest(radius, uncertainty, cost_radius, parameter, rhs, cost, where, budget)
        problem = read_map_problem(model, request, moving)
        _check_drawable(len(problem.data.parameters) * (plot is not None))
        if certificate is not None and loss is not None:
            raise InputError(
                f"the map of a plan has a certificate only with a named penalty; leave out {option('certificate')}"
            )
        result = regions_of(problem, most)
    return files.written(publish(result, Regions))
