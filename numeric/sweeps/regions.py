"""A set of scenarios with one exact answer: those of an optimal basis, of a contradiction, or of a ray.

Each is a polyhedron ``f_k(t) >= 0`` with exact affine ``f_k``. A test in doubles counts only if its value lies further
from 0 than a bound on its rounding error over all the scenarios. The few that do not are decided in fractions, so
membership is exact. Each loop is written twice, for numba (``_each``) and for numpy (``_all``).
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from flint import fmpz
from numpy.typing import NDArray

from minimaxlp.lp.algebra.floats import Floats, Places, rounding
from minimaxlp.lp.algebra.vectors import ZERO, approximate, is_positive
from minimaxlp.lp.analysis.family import Family, Form, Forms, negated, quadratic_at
from minimaxlp.lp.solver.program import Basis
from minimaxlp.lp.solver.simplex import Farkas
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.numeric.kernels.compiling import compiled
from minimaxlp.numeric.sweeps.forms import ACCURACY, FormMatrix, exact_point
from minimaxlp.numeric.sweeps.outcomes import INFEASIBLE, OPTIMAL

_FIRST_TESTS = 3
_FEW_USED = 3  # Fetching one number costs about as much as copying so many that lie side by side.


def sort_each(scenarios: Floats, pending: Places, tests: Floats, errors: Floats) -> NDArray[np.int8]:
    """1 for a scenario that surely passes all tests, -1 for one that surely fails some, and else 0."""
    verdicts, starts = np.empty(len(pending), np.int8), np.zeros(len(tests) + 1, np.uint32)
    places, rates = np.empty(tests.size, np.uint32), np.empty(tests.size)
    for test in range(len(tests)):
        end = starts[test]
        for k in np.flatnonzero(tests[test, 1:]):
            places[end], rates[end], end = k, tests[test, k + 1], end + 1
        starts[test + 1] = end
    for place in range(len(pending)):
        point, verdict = scenarios[pending[place]], 1
        for test in range(len(errors)):
            room = tests[test, 0]
            for entry in range(starts[test], starts[test + 1]):
                room += rates[entry] * point[places[entry]]
            if not room > errors[test]:
                verdict = -1 if room < -errors[test] else 0
                if verdict:
                    break
        verdicts[place] = verdict
    return verdicts


def _least_rooms(scenarios: Floats, chosen: Places, tests: Floats) -> Floats:
    """Of each scenario. Where the tests use few of the parameters, only those are fetched."""
    used, width = np.flatnonzero(tests[:, 1:].any(axis=0)), scenarios.shape[1]
    if _FEW_USED * len(used) < width:
        rooms = tests[:, used + 1] @ scenarios.ravel().take(chosen * width + used[:, None])
    else:
        rooms = tests[:, 1:] @ scenarios.take(chosen, axis=0).T
    rooms += tests[:, :1]
    return rooms.min(axis=0, initial=np.inf)


def _sort_all(scenarios: Floats, pending: Places, tests: Floats, errors: Floats) -> NDArray[np.int8]:
    # Divided by a power of two above its error, which is exact, each test is sure from 1 on, unless it overflows.
    tests = np.ldexp(tests, -np.frexp(errors)[1][:, None])
    tests[~(np.isfinite(tests).all(axis=1) & np.isfinite(errors))] = np.nan
    if len(tests) <= 2 * _FIRST_TESTS:
        least = _least_rooms(scenarios, pending, tests)
    else:
        # The likeliest failures thin out the scenarios before the whole product is taken.
        least = _least_rooms(scenarios, pending, tests[:_FIRST_TESTS])
        alive = np.flatnonzero(~(least < -1))
        least[alive] = _least_rooms(scenarios, pending.take(alive), tests)
    return (least > 1).view(np.int8) - (least < -1).view(np.int8)


def total_each(scenarios: Floats, chosen: Places, form: Floats) -> Floats:
    totals, used = np.full(len(chosen), form[0]), np.flatnonzero(form[1:])
    for place in range(len(chosen)):
        for k in used:
            totals[place] += form[k + 1] * scenarios[chosen[place], k]
    return totals


def _total_all(scenarios: Floats, chosen: Places, form: Floats) -> Floats:
    """In the order of ``total_each``, so that both give the same bits."""
    totals, starts = np.full(len(chosen), form[0]), chosen * scenarios.shape[1]
    for k in np.flatnonzero(form[1:]):
        totals += form[k + 1] * scenarios.ravel()[k:].take(starts)
    return totals


def _in_whole_numbers(form: Form) -> Form:
    """The same test without denominators, if they are short: it is then exact on whole numbers."""
    scale = fmpz(1)
    for rate in form.values():
        scale = rate.q.lcm(scale)
        if scale > 2**30:
            return form
    return form if scale == 1 else {k: rate * scale for k, rate in form.items()}


class ScenarioArray:
    """The values of the parameters, a line for each scenario, and the box that holds them all."""

    def __init__(self, values: Floats, low: Floats, high: Floats, is_compiled: bool) -> None:
        self.values, self.low, self.high, self.sizes = values, low, high, np.maximum(-low, high)
        self.sort: Any = compiled(sort_each) if is_compiled else _sort_all
        self.total: Any = compiled(total_each) if is_compiled else _total_all


class ScenarioRegion:
    """The scenarios in which every one of ``weak`` is at least 0, and ``strict`` is above it."""

    def __init__(self, code: int, scenarios: ScenarioArray, weak: Sequence[Form], strict: Sequence[Form] = ()) -> None:
        self.code, self._scenarios, self._width = code, scenarios, len(scenarios.sizes)
        self._forms = [*strict, *(form for form in weak if form.keys() - {0} or is_positive(-form.get(0, ZERO)))]
        table = FormMatrix(self._forms, self._width)
        errors = table.errors(scenarios.sizes[None])[0] + 1e-280
        least = table.constants + np.minimum(table.rates * scenarios.low, table.rates * scenarios.high).sum(axis=1)
        # A test that holds over the whole box of scenarios is dropped.
        kept = np.flatnonzero(~(least > errors))
        # The likeliest failure comes first, so that a scenario outside the region leaves the test early.
        passes = (scenarios.values[:64] @ table.rates[kept].T > -table.constants[kept]).sum(axis=0)
        self._kept = kept[np.argsort(passes, kind="stable")]
        self._tests, self._errors, self._least_signs = (
            table.matrix[self._kept],
            errors[self._kept],
            self._kept < len(strict),
        )

    @staticmethod
    def of_contradiction(family: Family, scenarios: ScenarioArray, farkas: Farkas) -> "ScenarioRegion":
        return ScenarioRegion(INFEASIBLE, scenarios, (), [family.excess(farkas)])

    @cached_property
    def _exact_tests(self) -> FormMatrix:
        return FormMatrix([_in_whole_numbers(self._forms[line]) for line in self._kept], self._width)

    def holds(self, pending: Places) -> NDArray[np.bool_]:
        """Exactly, for each of these scenarios."""
        values = self._scenarios.values
        verdicts = self._scenarios.sort(values, pending, self._tests, self._errors)
        if not verdicts.all():
            doubts = np.flatnonzero(verdicts == 0)
            verdicts[doubts] = (self._exact_tests.signs(values[pending[doubts]]) >= self._least_signs).all(axis=1)
        return verdicts > 0


class BasisRegion(ScenarioRegion):
    """Where a basis is optimal. The objective is ``c(t)·x(t)``, a quadratic form in ``(1, t)``."""

    def __init__(self, family: Family, scenarios: ScenarioArray, basis: Basis) -> None:
        vertex = Vertex(family.program, basis)
        self.basic, self._program = np.sort(np.array(vertex.basic, np.int32)), family.program
        self._values, self._reduced = family.values(vertex), family.reduced_costs(vertex)
        margins = [*family.primal_margins(vertex, self._values), *family.dual_margins(vertex, self._reduced)]
        super().__init__(OPTIMAL, scenarios, [margin.form for margin in margins])
        self._objective = family.objective(self._values)
        self._products = np.zeros((self._width + 1,) * 2)
        for key, rate in self._objective.items():
            self._products[key] = approximate(rate)
        self._left, self._right = (np.flatnonzero(self._products[1:, 1:].any(axis=axis)) for axis in (1, 0))

    def _error(self, points: Floats) -> Floats:
        sizes = np.column_stack([np.ones(len(points)), np.abs(points)])
        terms = self._width + int(np.count_nonzero(self._products[1:]))
        return rounding(terms) * (sizes @ np.abs(self._products) * sizes).sum(axis=1)

    def objective(self, chosen: Places) -> Floats:
        """Within ``ACCURACY``. A value so near 0 that cancellation may have spoilt it is computed in fractions."""
        scenarios, left, right = self._scenarios, self._left, self._right
        values = scenarios.total(scenarios.values, chosen, self._products[0])
        if len(left):
            points = scenarios.values.take(chosen, axis=0)
            rates = np.einsum("sk,lk->sl", points[:, right], self._products[1:, 1:][np.ix_(left, right)])
            values += np.einsum("sl,sl->s", rates, points[:, left])
        least = self._error(scenarios.sizes[None])[0] / ACCURACY
        doubts = np.flatnonzero(~(np.abs(values) >= least)) if least < np.inf else np.arange(len(values))
        points = scenarios.values[chosen[doubts]]
        is_sure = (self._error(points) <= ACCURACY * np.abs(values[doubts])) & np.isfinite(values[doubts])
        for place, point in zip(doubts[~is_sure], points[~is_sure]):
            values[place] = approximate(quadratic_at(self._objective, exact_point(point)))
        return values

    def _table(self, forms: Forms, variables: range) -> FormMatrix:
        return FormMatrix([forms.get(j, {}) for j in variables], self._width)

    @cached_property
    def x(self) -> FormMatrix:
        return self._table(self._values, range(self._program.height, len(self._program.columns)))

    @cached_property
    def prices(self) -> FormMatrix:
        height = self._program.height
        return self._table({j: negated(form) for j, form in self._reduced.items() if j < height}, range(height))
