"""The region of an optimal basis, with its formulas, and the dual pivot that leads to the region beyond one side.

A region is built either anew, from a factorisation and a solve for each parameter, or from its neighbour. If only
right-hand sides vary, a dual pivot keeps the reduced costs feasible in every scenario, and changes only the formulas of
the variables along its edge. That is several times cheaper, and just as exact.
"""

from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from minimaxlp.lp.affine import QuadraticForm, quadratic_at
from minimaxlp.lp.algebra.floats import Floats, Places, rounding
from minimaxlp.lp.algebra.vectors import ONE, ZERO, Vector, add_multiple, approximate
from minimaxlp.lp.analysis.family import BoundOf, Family
from minimaxlp.lp.solver.program import Basis
from minimaxlp.lp.solver.simplex import Farkas, PivotRule, dual_pivot
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.numeric.sweeps.forms import ACCURACY, FormMatrix
from minimaxlp.numeric.sweeps.outcomes import INFEASIBLE, OPTIMAL
from minimaxlp.numeric.sweeps.regions import ScenarioArray, ScenarioRegion, may_be_negative


class _Formulas(NamedTuple):
    """A ``vertex`` of a family's program, and its ``values`` and its ``objective`` as forms in the parameters.

    The first ``tests`` are the distances from these ``bounds``. Any further ones are on the reduced costs.
    """

    vertex: Vertex
    values: dict[int, Vector]
    objective: QuadraticForm[fmpq]
    bounds: list[BoundOf]
    tests: FormMatrix


def _possibly_negative(distances: Mapping[BoundOf, Vector]) -> dict[BoundOf, Vector]:
    """Return those of the distances that may be negative."""
    return {bound: form for bound, form in distances.items() if may_be_negative(form)}


class BasisRegion(ScenarioRegion):
    """The scenarios in which a basis is optimal, with its formulas for the objective, x and the prices."""

    def __init__(self, family: Family, scenarios: ScenarioArray, formulas: _Formulas, among: Places) -> None:
        super().__init__(OPTIMAL, scenarios, formulas.tests, among)
        self._family = family
        self._formulas = formulas
        self.changed_coefficients = 0  # The pivot that led here, if any, changed so many.
        # The objective is ``(1, t)·Q·(1, t)`` for this upper triangular Q, whose first row is the affine part.
        self._quadratic = np.zeros((self._width + 1, self._width + 1))
        for key, coefficient in formulas.objective.items():
            self._quadratic[key] = approximate(coefficient)
        # These parameters are the first factor of some product, and these are the second.
        products = [key for key in formulas.objective if key[0]]
        self._left = sorted({first - 1 for first, _ in products})
        self._right = sorted({second - 1 for _, second in products})

    @staticmethod
    def of(family: Family, scenarios: ScenarioArray, basis: Basis, among: Places) -> "BasisRegion":
        """Solve for the basis's exact formulas, and return its region."""
        vertex = Vertex(family.program, basis)
        values = family.values(vertex)
        distances = _possibly_negative(family.distances(vertex.basic, values))
        move_costs = filter(may_be_negative, family.move_costs(vertex, family.reduced_costs(vertex)))
        tests = FormMatrix([*distances.values(), *move_costs], len(scenarios.low))
        formulas = _Formulas(vertex, values, family.objective(values), list(distances), tests)
        return BasisRegion(family, scenarios, formulas, among)

    @cached_property
    def basic(self) -> NDArray[np.int32]:
        """The basic variables, sorted."""
        return np.sort(np.array(self._formulas.vertex.basic, np.int32))

    @property
    def can_pivot(self) -> bool:
        """Whether the reduced costs are feasible and the same in all scenarios, as a dual pivot needs."""
        return len(self._formulas.tests.forms) == len(self._formulas.bounds) and not any(self._family.costs)

    def beyond(self, test: int, among: Places) -> ScenarioRegion:
        """Pivot out the variable that fails this test, and return the new basis's region.

        If no variable can enter, return the half-space of scenarios that this proves infeasible. The region must be one
        that ``can_pivot``. ``test`` is as ``split`` returns it, and ``among`` has the scenarios that fail it.
        """
        family, own = self._family, self._formulas
        bounds = [own.bounds[row] for row in self._kept]
        leaving, is_upper = bounds[test]
        vertex = own.vertex.fork()
        edge = dual_pivot(vertex, leaving, not is_upper, PivotRule())
        if isinstance(edge, Farkas):
            return ScenarioRegion.where_positive(INFEASIBLE, self._scenarios, family.excess(edge))

        # This step along the edge brings the leaving variable to its bound in every scenario. Key 0 is its constant.
        scale = (ONE if is_upper else -ONE) / edge[leaving]
        step = {k: scale * coefficient for k, coefficient in self._tests.forms[test].items()}
        vertex.advance(edge, step.get(0, ZERO))
        values = dict(own.values)
        for variable, rate in edge.items():
            values[variable] = dict(values.get(variable, {}))
            add_multiple(values[variable], rate, step)
        objective = dict(own.objective)
        slope = sum((family.program.cost[variable] * rate for variable, rate in edge.items()), ZERO)
        for k, coefficient in step.items():
            objective[0, k] = objective.get((0, k), ZERO) + slope * coefficient

        # A variable off the edge keeps its tests, and needs none that held over the whole box before.
        unchanged = [row for row, bound in enumerate(bounds) if bound.variable not in edge]
        distances = _possibly_negative(family.distances(edge, values))
        tests = self._tests.of_rows(unchanged).extended(list(distances.values()))
        new_bounds = [bounds[row] for row in unchanged] + list(distances)
        region = BasisRegion(family, self._scenarios, _Formulas(vertex, values, objective, new_bounds, tests), among)
        region.changed_coefficients = len(edge) * len(step)
        return region

    def _error(self, points: Floats) -> Floats:
        """Return a bound on the objective's rounding error at each point."""
        sizes = np.column_stack([np.ones(len(points)), np.abs(points)])
        terms = self._width + int(np.count_nonzero(self._quadratic[1:]))
        share = rounding(terms) + 2 * self._scenarios.points.error  # A term has two parameters at most.
        return share * (sizes @ np.abs(self._quadratic) * sizes).sum(axis=1)

    def objective(self, chosen: Places) -> Floats:
        """Return the optimal value in the scenarios with these indices, to a relative error of ``ACCURACY``.

        A value so near 0 that cancellation may have spoilt it is computed in fractions.
        """
        scenarios = self._scenarios
        values = scenarios.total(scenarios.values, chosen, self._quadratic[0])
        if len(self._left):
            points = scenarios.values.take(chosen, axis=0)
            block = self._quadratic[1:, 1:][np.ix_(self._left, self._right)]
            factors = np.einsum("sk,lk->sl", points[:, self._right], block)
            values += np.einsum("sl,sl->s", factors, points[:, self._left])

        # One bound for the whole box clears most values, and only the rest get a bound of their own.
        trusted_size = self._error(scenarios.sizes.values)[0] / ACCURACY
        doubts = np.flatnonzero(~(np.abs(values) >= trusted_size)) if trusted_size < np.inf else np.arange(len(values))
        if not len(doubts):
            return values
        points = scenarios.values[chosen[doubts]]
        is_sure = (self._error(points) <= ACCURACY * np.abs(values[doubts])) & np.isfinite(values[doubts])
        for place in doubts[~is_sure]:
            point = [ONE, *scenarios.points.exact(chosen[place])]
            values[place] = approximate(quadratic_at(self._formulas.objective, point))
        return values

    @cached_property
    def x(self) -> FormMatrix:
        """The value of each column."""
        columns = range(self._family.program.height, len(self._family.program.columns))
        return FormMatrix([self._formulas.values.get(j, {}) for j in columns], self._width)

    @cached_property
    def prices(self) -> FormMatrix:
        """The price of each row, which is the negative of its slack variable's reduced cost."""
        reduced_costs = self._family.reduced_costs(self._formulas.vertex)
        reduced = (reduced_costs.get(row, {}) for row in range(self._family.program.height))
        return FormMatrix([{k: -coefficient for k, coefficient in form.items()} for form in reduced], self._width)
