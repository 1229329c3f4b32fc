"""The result of ``regions``."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal

import sympy

from minimaxlp.base.errors import InputError, option, quoted, suggestion, warn
from minimaxlp.base.files import FilePath, write_text
from minimaxlp.commands.regions import report
from minimaxlp.commands.regions.evidence import map_record
from minimaxlp.inputs.amounts import number
from minimaxlp.inputs.map_problem import MapProblem
from minimaxlp.inputs.types import (
    Backend,
)
from minimaxlp.lp.affine import AffineForm, QuadraticForm, integer_scaled, quadratic_at, value_at
from minimaxlp.lp.algebra.vectors import exact
from minimaxlp.lp.foreign import Number
from minimaxlp.lp.model import ZERO, Model
from minimaxlp.lp.rationals import Extended, decimal_text
from minimaxlp.lp.regions.affine_model import AffineModel
from minimaxlp.lp.regions.pieces import RegionFormulas, own_forms
from minimaxlp.lp.solver.driver import solve_program
from minimaxlp.lp.solver.simplex import Farkas
from minimaxlp.numeric.kernels.compiling import chosen_backend
from minimaxlp.numeric.maps.c_code import c_code
from minimaxlp.numeric.maps.kernels import MapKernel
from minimaxlp.numeric.maps.tables import MapSource
from minimaxlp.outputs.certified import Certified
from minimaxlp.outputs.records import Ends, FrozenDict, Record, Values, context
from minimaxlp.render.polynomials import as_polynomial, sides
from minimaxlp.symbolic.logic.parser import rational
from minimaxlp.symbolic.plans.breakpoints import AffinePenalty


def _expression(form: QuadraticForm, symbols: Sequence[sympy.Symbol]) -> sympy.Expr:
    """Return a quadratic form as a sympy expression in the parameters."""
    factors = [1, *symbols]
    return sympy.Add(*(rational(value) * factors[k] * factors[m] for (k, m), value in form.items()))


def _inequality(halfspace: AffineForm[int], symbols: Sequence[sympy.Symbol]) -> sympy.Basic:
    """Return the condition that a form is 0 or more, with the parameters on the left and a number on the right."""
    left, relation, right = sides(halfspace)
    return sympy.Rel(_expression(left, symbols), rational(right), relation, evaluate=False)


@dataclass(frozen=True, eq=False)
class Region(Record):
    """Where all ``conditions`` hold, these sympy expressions in the parameters are optimal."""

    piece: RegionFormulas = context()
    problem: MapProblem = context()

    def keys(self) -> list[str]:
        return ["conditions", "objective", *self.forms]

    def __repr__(self) -> str:
        return f"<Region {', '.join(map(str, self.conditions))}: {self.objective}>"

    @cached_property
    def forms(self) -> dict[str, dict[str, AffineForm | None]]:
        """The coefficients of each formula of ``x``, ``prices`` and ``b_star``, by name. None stands for 0."""
        model = self.problem.own
        names = {"x": model.column_names, "prices": model.row_names}
        if self.problem.choice is not None:
            names["b_star"] = model.row_names
        return {key: dict(zip(own, own_forms(self.piece, key), strict=True)) for key, own in names.items()}

    def _expressions(self, key: str) -> Mapping[str, sympy.Expr]:
        symbols = self.problem.symbols
        return FrozenDict((name, _expression(as_polynomial(form), symbols)) for name, form in self.forms[key].items())

    @property
    def conditions(self) -> tuple[sympy.Basic, ...]:
        """The inequalities that together describe the region."""
        return tuple(_inequality(halfspace, self.problem.symbols) for halfspace in self.piece.halfspaces)

    @property
    def vertices(self) -> tuple[tuple[Fraction, ...], ...]:
        """The region's corners, each with a value for every parameter."""
        return tuple(self.piece.vertices)

    @property
    def objective(self) -> sympy.Expr:
        """The optimal value."""
        return _expression(self.piece.objective, self.problem.symbols)

    @cached_property
    def x(self) -> Mapping[str, sympy.Expr]:
        """An optimal value of each column."""
        return self._expressions("x")

    @cached_property
    def prices(self) -> Mapping[str, sympy.Expr]:
        """An optimal price of each row."""
        return self._expressions("prices")

    @cached_property
    def b_star(self) -> Mapping[str, sympy.Expr] | None:
        """The right-hand sides to plan for, or None if the map is not that of a plan."""
        return self._expressions("b_star") if "b_star" in self.forms else None


@dataclass(frozen=True)
class Exclusion(Record):
    """There is no optimum where the ``condition`` holds: the model is ``infeasible``, or has a ray."""

    _computed = ("condition",)

    status: str  # This is infeasible, or unbounded for a model that is so wherever it is feasible.
    half: AffineForm[int] = context()  # The proof holds outside this half-space.
    proof: Mapping[str, Values] = context()
    parameters: Mapping[str, object] = context()
    symbols: Sequence[sympy.Symbol] = context()

    @property
    def condition(self) -> sympy.Basic:
        """The strict inequality under which there is no optimum."""
        inside = _inequality(self.half, self.symbols)
        return sympy.Rel(*inside.args, "<" if inside.rel_op == ">=" else ">", evaluate=False)


@dataclass(frozen=True)
class AtPoint(Record):
    """With no optimum, the objective is infinite and the rest is None. If ``undecided``, so is the objective."""

    status: str
    objective: Extended | None
    x: Values | None = None
    prices: Values | None = None
    region: int | None = None
    b_star: Values | None = None


@dataclass(frozen=True, eq=False)
class Regions(Certified):
    """If ``complete``, a point of the box that lies in no region has no optimum, for a reason given ``outside``.

    ``dimension`` is that of the points that have an optimum, and None if none was found.
    """

    parameters: Mapping[str, Ends]
    regions: tuple[Region, ...]
    complete: bool
    dimension: int | None
    outside: tuple[Exclusion, ...]
    problem: MapProblem = context()
    solved: AffineModel = context()  # With a penalty, this is the plan's own program.
    chains: Mapping[int, AffinePenalty] = context()  # This is each row's penalty, by its breakpoints.
    timed_out: bool = context()
    is_divided: bool = context(default=False)  # If so, ``solved`` and ``chains`` are those of the box's first part.

    @property
    def status(self) -> str:
        """Whether the map is ``complete`` or ``partial``."""
        return "complete" if self.complete else "partial"

    @property
    def model(self) -> Model:
        """The user's model."""
        return self.problem.own

    @property
    def exit_status(self) -> int:
        return 3 * self.timed_out

    @cached_property
    def piecewise(self) -> sympy.Expr:
        """The optimal value as a sympy ``Piecewise``, which is NaN outside the regions."""
        cases = [(region.objective, sympy.And(*region.conditions, evaluate=False)) for region in self.regions]
        return sympy.Piecewise(*cases, evaluate=False) if cases else sympy.nan

    _styled_report = report.regions
    _report_takes_top = True
    _sheets = report.regions_sheets
    to_dict = report.as_json

    @property
    def evidence(self) -> Mapping[str, Any]:
        """What the certificate states, in exact numbers."""
        return map_record(self)

    def at(self, /, **values: Number) -> AtPoint:
        """Return the exact answer at one point of the box, given by the parameters' names."""
        if values.keys() != self.parameters.keys():
            raise InputError(
                f"a point has {', '.join(self.parameters)}, but was given {', '.join(values) or 'nothing'}"
            )
        point = [number(name, values[name], signed=True) for name in self.parameters]
        for value, (name, (low, high)) in zip(point, self.parameters.items()):
            if not low <= value <= high:
                ends = " to ".join(decimal_text(end) if isinstance(end, Fraction) else str(end) for end in (low, high))
                raise InputError(f"{name} = {decimal_text(value)} lies outside the box, {ends}; map a wider one")
        if any(value_at(form, [1, *point]) < 0 for form in self.problem.data.conditions):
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
        """Return a function of the parameters by name. It gives a line for each point, and NaN with no optimum.

        The backend is ``"numba"`` where that is installed, ``"numpy"``, ``"mpmath"`` or ``"exact"``.
        """
        known = ["objective", "x", "prices", "region"]
        if self.problem.choice is not None:
            known.append("b_star")
        if name not in known:
            raise InputError(f"this map has no formula {quoted(str(name))}{suggestion(str(name), known)}")
        if not self.complete:
            warn("the map is not complete, so where its kernel gives NaN there may still be an optimum")
        return MapKernel(self._source, name, chosen_backend(backend))

    def write_code(self, path: FilePath) -> None:
        """Write the objective and x as one function of C99, which needs no library."""
        write_text(path, c_code(self._source))

    def plot(self, path: FilePath | None = None) -> Any:
        """Draw the value curve for one parameter, and a map for two."""
        from minimaxlp.figures import maps

        check_drawable(len(self.parameters))
        return (maps.curve(self) if len(self.parameters) == 1 else maps.plane(self)).finished(path)


def region_at(result: Regions, point: Sequence[Fraction]) -> int | None:
    """Return the index of the first region that holds the point, or None if none does."""
    integers = integer_scaled([1, *point])
    return next((k for k, region in enumerate(result.regions) if region.piece.contains(integers)), None)


def _without_optimum(result: Regions, point: Sequence[Fraction]) -> AtPoint:
    """Return the answer at a point of the box that lies in no region."""
    if not result.complete:
        return AtPoint("undecided", None)
    is_infeasible = any(e.status == "infeasible" and value_at(e.half, (1, *point)) < 0 for e in result.outside)
    # A ray leaves open whether the model is feasible, so that takes a solve.
    if is_infeasible or isinstance(solve_program(result.solved.family().at([*map(exact, point)])), Farkas):
        return AtPoint("infeasible", result.model.sign * math.inf)
    return AtPoint("unbounded", -result.model.sign * math.inf)


def at_point(result: Regions, point: Sequence[Fraction]) -> AtPoint:
    """Return the exact answer at a point of the box, from the formulas of its region."""
    index = region_at(result, point)
    if index is None:
        return _without_optimum(result, point)
    region = result.regions[index]
    homogeneous = (Fraction(1), *point)
    found = {
        key: FrozenDict((name, value_at(form, homogeneous) if form else ZERO) for name, form in forms.items())
        for key, forms in region.forms.items()
    }
    objective = ZERO + quadratic_at(region.piece.objective, homogeneous)
    return AtPoint("optimal", objective, found["x"], found["prices"], index, found.get("b_star"))


def check_drawable(count: int) -> None:
    """Refuse a figure of more parameters than a page can show."""
    if count > 2:
        raise InputError(f"a figure shows one parameter or two, not {count}; leave out {option('plot')}")
