"""The result of ``regions``."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import sympy

from minimaxlp.inputs.parameters import MapProblem
from minimaxlp.lp.model import Model
from minimaxlp.lp.parametrised import Affine, Chain, Parametrised, Polynomial
from minimaxlp.lp.rationals import Extended
from minimaxlp.lp.regions.pieces import RegionFormulas, planned_rhs
from minimaxlp.lp.regions.polytopes import IntegerVector
from minimaxlp.render.polynomials import as_polynomial, sides
from minimaxlp.results.records import Ends, FrozenDict, Record, Result, Values, context
from minimaxlp.symbolic.logic.parser import rational, symbol


def _expression(polynomial: Polynomial, names: Mapping[str, object]) -> Any:
    factors = [1, *map(symbol, names)]
    return sympy.Add(*(rational(value) * factors[k] * factors[m] for (k, m), value in polynomial.items()))


def _inequality(halfspace: IntegerVector, names: Mapping[str, object]) -> Any:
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
    def forms(self) -> dict[str, dict[str, Affine | None]]:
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
    half: IntegerVector = context()  # The half-space outside which the proof holds.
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
class Regions(Result):
    """If ``complete``, a point of the box that lies in no region has no optimum, for a reason given ``outside``.

    ``dimension`` is that of the points that have an optimum, and None if none was found.
    """

    parameters: Mapping[str, Ends]
    regions: tuple[Region, ...]
    complete: bool
    dimension: int | None
    outside: tuple[Exclusion, ...]
    problem: MapProblem = context()
    solved: Parametrised = context()  # With a penalty, the plan's own program.
    chains: Mapping[int, Chain] = context()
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
