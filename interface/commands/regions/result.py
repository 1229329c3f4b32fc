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
from minimaxlp.inputs.parameters import MapProblem
from minimaxlp.inputs.types import (
    Backend,
)
from minimaxlp.lp.affine import AffineForm, QuadraticForm, integer_scaled, value_at
from minimaxlp.lp.algebra.vectors import exact
from minimaxlp.lp.foreign import Number
from minimaxlp.lp.model import ZERO, Model
from minimaxlp.lp.rationals import Extended, decimal_text
from minimaxlp.lp.regions.affine_model import AffineModel
from minimaxlp.lp.regions.pieces import RegionFormulas, planned_rhs
from minimaxlp.lp.solver.driver import solve_program
from minimaxlp.lp.solver.simplex import Farkas
from minimaxlp.numeric.kernels.compiling import chosen_backend
from minimaxlp.numeric.maps.c_code import c_code
from minimaxlp.numeric.maps.kernels import MapKernel
from minimaxlp.numeric.maps.tables import MapSource
from minimaxlp.outputs.certified import Certified
from minimaxlp.outputs.records import Ends, FrozenDict, Record, Values, context
from minimaxlp.render.polynomials import as_polynomial, sides
from minimaxlp.symbolic.logic.parser import rational, symbol
from minimaxlp.symbolic.plans.breakpoints import AffinePenalty


def _expression(polynomial: QuadraticForm, names: Mapping[str, object]) -> Any:
    factors = [1, *map(symbol, names)]
    return sympy.Add(*(rational(value) * factors[k] * factors[m] for (k, m), value in polynomial.items()))


def _inequality(halfspace: AffineForm[int], names: Mapping[str, object]) -> Any:
    left, relation, right = sides(halfspace)
    return sympy.Rel(_expression(left, names), rational(right), relation, evaluate=False)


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
        """The coefficients of each formula of ``x``, ``prices`` and ``b_star``. None is zero."""
        model, piece = self.problem.own, self.piece
        forms = {"x": (model.column_names, piece.x), "prices": (model.row_names, piece.prices)}
        if self.problem.choice is not None:
            forms["b_star"] = model.row_names, planned_rhs(piece, len(model.rows))
        return {key: {name: own.get(index) for index, name in enumerate(names)} for key, (names, own) in forms.items()}

    def _expressions(self, key: str) -> Mapping[str, Any]:
        names = self.problem.data.parameters
        return FrozenDict((name, _expression(as_polynomial(form), names)) for name, form in self.forms[key].items())

    @property
    def conditions(self) -> tuple[Any, ...]:
        return tuple(_inequality(halfspace, self.problem.data.parameters) for halfspace in self.piece.halfspaces)

    @property
    def vertices(self) -> tuple[tuple[Fraction, ...], ...]:
        return tuple(self.piece.vertices)

    @property
    def objective(self) -> Any:
        return _expression(self.piece.objective, self.problem.data.parameters)

    @cached_property
    def x(self) -> Mapping[str, Any]:
        return self._expressions("x")

    @cached_property
    def prices(self) -> Mapping[str, Any]:
        return self._expressions("prices")

    @cached_property
    def b_star(self) -> Mapping[str, Any] | None:
        return self._expressions("b_star") if "b_star" in self.forms else None


@dataclass(frozen=True)
class Exclusion(Record):
    """There is no optimum where the ``condition`` holds: the model is ``infeasible``, or has a ray."""

    _computed = ("condition",)

    status: str  # infeasible, or unbounded wherever it is feasible
    half: AffineForm[int] = context()  # The half-space outside which the proof holds.
    proof: Mapping[str, Values] = context()
    parameters: Mapping[str, object] = context()

    @property
    def condition(self) -> Any:
        return ~_inequality(self.half, self.parameters)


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
    solved: AffineModel = context()  # With a penalty, the plan's own program.
    chains: Mapping[int, AffinePenalty] = context()
    timed_out: bool = context()
    is_divided: bool = context(default=False)  # If so, ``solved`` and ``chains`` are those of the box's first part.

    @property
    def status(self) -> str:
        return "complete" if self.complete else "partial"

    @property
    def model(self) -> Model:
        return self.problem.own

    @property
    def exit_status(self) -> int:
        return 3 * self.timed_out

    @cached_property
    def piecewise(self) -> Any:
        """The optimal value as a sympy ``Piecewise``, which is NaN outside the regions."""
        cases = [(region.objective, sympy.And(*region.conditions, evaluate=False)) for region in self.regions]
        return sympy.Piecewise(*cases, evaluate=False) if cases else sympy.nan

    _styled_report = report.regions
    _sheets = report.regions_sheets
    to_dict = report.as_json

    @property
    def evidence(self) -> Mapping[str, Any]:
        return map_record(self)

    def at(self, /, **values: Number) -> AtPoint:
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

        check_drawable(len(self.parameters))
        return (maps.curve(self) if len(self.parameters) == 1 else maps.plane(self)).finished(path)


def region_at(result: Regions, point: Sequence[Fraction]) -> int | None:
    integers = integer_scaled([1, *point])
    return next((k for k, region in enumerate(result.regions) if region.piece.contains(integers)), None)


def at_point(result: Regions, point: Sequence[Fraction]) -> AtPoint:
    ones, sign = (Fraction(1), *point), result.model.sign
    if (index := region_at(result, point)) is None:
        if not result.complete:
            return AtPoint("undecided", None)
        reasons = {exclusion.status for exclusion in result.outside if value_at(exclusion.half, ones) < 0}
        # A ray leaves open whether the model is feasible.
        if "infeasible" in reasons or isinstance(
            solve_program(result.solved.family().at([*map(exact, point)])), Farkas
        ):
            return AtPoint("infeasible", sign * math.inf)
        return AtPoint("unbounded", -sign * math.inf)

    def values(forms: Mapping[str, AffineForm | None]) -> FrozenDict[str, Fraction]:
        return FrozenDict((name, value_at(form, ones) if form else ZERO) for name, form in forms.items())

    region = result.regions[index]
    objective = sum((rate * ones[k] * ones[m] for (k, m), rate in region.piece.objective.items()), ZERO)
    found = {key: values(forms) for key, forms in region.forms.items()}
    return AtPoint("optimal", objective, found["x"], found["prices"], index, found.get("b_star"))


def check_drawable(count: int) -> None:
    if count > 2:
        raise InputError(f"a figure shows one parameter or two, not {count}; leave out {option('plot')}")
