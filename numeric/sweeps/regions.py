"""A set of scenarios with one exact answer: those of an optimal basis, of a contradiction, or of a ray.

Each is a polyhedron ``f_k(t) >= 0`` with exact affine ``f_k``, which are its *tests*. A test in doubles counts only if
its value lies further from 0 than a bound on its rounding error over all the scenarios. The few that do not are decided
in fractions, so membership is exact. Each loop is written twice, for numba (``_each``) and for numpy (``_all``).
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from flint import fmpz
from numpy.typing import NDArray

from minimaxlp.lp.affine import quadratic_at
from minimaxlp.lp.algebra.floats import Floats, Places, rounding
from minimaxlp.lp.algebra.vectors import ONE, ZERO, Vector, approximate, is_positive
from minimaxlp.lp.analysis.family import Family
from minimaxlp.lp.solver.program import Basis
from minimaxlp.lp.solver.simplex import Farkas
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.numeric.kernels.compiling import compiled
from minimaxlp.numeric.sweeps.forms import ACCURACY, UNDERFLOW, FormMatrix
from minimaxlp.numeric.sweeps.outcomes import INFEASIBLE, OPTIMAL
from minimaxlp.numeric.sweeps.points import Points

_FIRST_TESTS = 3  # With numpy, so many tests are made on all scenarios, and the rest only on those that pass them.
_FEW_USED = 3  # Fetching one number costs about as much as copying so many that lie side by side.
_SAMPLE = 64  # So many scenarios show which tests fail most often.


def sort_each(scenarios: Floats, pending: Places, tests: Floats, errors: Floats) -> NDArray[np.int8]:
    """Return for each pending scenario 1 if it surely passes all tests, -1 if it surely fails one, and else 0.

    The tests are forms in the rows of a matrix, and each has a bound on its error that holds for all scenarios.
    """
    # Most coefficients are zero, so the tests are first packed as compressed sparse rows.
    starts = np.zeros(len(tests) + 1, np.uint32)
    parameters = np.empty(tests.size, np.uint32)
    rates = np.empty(tests.size)
    for test in range(len(tests)):
        end = starts[test]
        for k in np.flatnonzero(tests[test, 1:]):
            parameters[end] = k
            rates[end] = tests[test, k + 1]
            end = end + 1
        starts[test + 1] = end

    verdicts = np.empty(len(pending), np.int8)
    for place in range(len(pending)):
        point = scenarios[pending[place]]
        verdict = 1
        for test in range(len(errors)):
            value = tests[test, 0]
            for entry in range(starts[test], starts[test + 1]):
                value += rates[entry] * point[parameters[entry]]
            if not value > errors[test]:
                verdict = -1 if value < -errors[test] else 0
                if verdict:
                    break
        verdicts[place] = verdict
    return verdicts


def _least_values(scenarios: Floats, chosen: Places, tests: Floats) -> Floats:
    """Return the least value of any test at each chosen scenario. If they use few parameters, only those are read."""
    used = np.flatnonzero(tests[:, 1:].any(axis=0))
    width = scenarios.shape[1]
    if _FEW_USED * len(used) < width:
        values = tests[:, used + 1] @ scenarios.ravel().take(chosen * width + used[:, None])
    else:
        values = tests[:, 1:] @ scenarios.take(chosen, axis=0).T
    values += tests[:, :1]
    return values.min(axis=0, initial=np.inf)


def _sort_all(scenarios: Floats, pending: Places, tests: Floats, errors: Floats) -> NDArray[np.int8]:
    """Do the work of ``sort_each`` by products of matrices. It may leave a few more scenarios in doubt."""
    # Divided by a power of two above its error, which is exact, each test is sure from 1 on, unless it overflows.
    tests = np.ldexp(tests, -np.frexp(errors)[1][:, None])
    tests[~(np.isfinite(tests).all(axis=1) & np.isfinite(errors))] = np.nan
    if len(tests) <= 2 * _FIRST_TESTS:
        least = _least_values(scenarios, pending, tests)
    else:
        # The likeliest failures thin out the scenarios before the whole product is taken.
        least = _least_values(scenarios, pending, tests[:_FIRST_TESTS])
        alive = np.flatnonzero(~(least < -1))
        least[alive] = _least_values(scenarios, pending.take(alive), tests)
    return (least > 1).view(np.int8) - (least < -1).view(np.int8)


def total_each(scenarios: Floats, chosen: Places, form: Floats) -> Floats:
    """Return the value of one form in doubles at each chosen scenario."""
    totals = np.full(len(chosen), form[0])
    used = np.flatnonzero(form[1:])
    for place in range(len(chosen)):
        for k in used:
            totals[place] += form[k + 1] * scenarios[chosen[place], k]
    return totals


def _total_all(scenarios: Floats, chosen: Places, form: Floats) -> Floats:
    """Do the work of ``total_each``, and add the terms in its order, so that both give the same bits."""
    totals = np.full(len(chosen), form[0])
    starts = chosen * scenarios.shape[1]
    for k in np.flatnonzero(form[1:]):
        totals += form[k + 1] * scenarios.ravel()[k:].take(starts)
    return totals


def _in_whole_numbers(form: Vector) -> Vector:
    """Return the same test without denominators, if they are short. In doubles it is then exact on whole numbers."""
    scale = fmpz(1)
    for coefficient in form.values():
        scale = coefficient.q.lcm(scale)
        if scale > 2**30:
            return form
    return form if scale == 1 else {k: coefficient * scale for k, coefficient in form.items()}


def _may_be_negative(form: Vector) -> bool:
    """Tell whether the form depends on some parameter, or else is a negative constant."""
    return bool(form.keys() - {0}) or is_positive(-form.get(0, ZERO))


class ScenarioArray:
    """The ``points`` of a sweep, whose coordinates are the parameters, and the loops that suit this machine.

    All scenarios lie between ``low`` and ``high``, so no parameter is larger in size than it is in the one point
    ``sizes``.
    """

    def __init__(self, points: Points, low: Floats, high: Floats, is_compiled: bool) -> None:
        self.points = points
        self.values = points.values
        self.low, self.high = low, high
        self.sizes = Points(np.maximum(-low, high)[None], points.error)
        self.sort = compiled(sort_each) if is_compiled else _sort_all
        self.total = compiled(total_each) if is_compiled else _total_all


class ScenarioRegion:
    """The scenarios in which every ``weak`` form is at least 0, and every ``strict`` one is above 0.

    They all have the outcome ``code``.
    """

    def __init__(
        self, code: int, scenarios: ScenarioArray, weak: Sequence[Vector], strict: Sequence[Vector] = ()
    ) -> None:
        """Round the tests, and keep those that some scenario may fail."""
        self.code = code
        self._scenarios = scenarios
        self._width = len(scenarios.low)
        self._forms = [*strict, *filter(_may_be_negative, weak)]
        table = FormMatrix(self._forms, self._width)
        errors = table.errors(scenarios.sizes)[0] + UNDERFLOW
        least = table.constants + np.minimum(table.rates * scenarios.low, table.rates * scenarios.high).sum(axis=1)
        # A test that holds over the whole box of scenarios is dropped.
        kept = np.flatnonzero(~(least > errors))
        # The likeliest failure comes first, so that a scenario outside the region leaves the test early.
        passes = (scenarios.values[:_SAMPLE] @ table.rates[kept].T > -table.constants[kept]).sum(axis=0)
        self._kept = kept[np.argsort(passes, kind="stable")]
        self._tests = table.matrix[self._kept]
        self._errors = errors[self._kept]
        self._is_strict = self._kept < len(strict)

    @staticmethod
    def of_contradiction(family: Family, scenarios: ScenarioArray, farkas: Farkas) -> "ScenarioRegion":
        """Return the scenarios that these multipliers prove infeasible."""
        return ScenarioRegion(INFEASIBLE, scenarios, (), [family.excess(farkas)])

    @cached_property
    def _exact_tests(self) -> FormMatrix:
        return FormMatrix([_in_whole_numbers(self._forms[row]) for row in self._kept], self._width)

    def holds(self, pending: Places) -> NDArray[np.bool_]:
        """Tell exactly, for each of the scenarios with these indices, whether it lies in the region."""
        values = self._scenarios.values
        verdicts = self._scenarios.sort(values, pending, self._tests, self._errors)
        if not verdicts.all():
            doubts = np.flatnonzero(verdicts == 0)
            signs = self._exact_tests.signs(self._scenarios.points.of_scenarios(pending[doubts]))
            # A strict test needs the sign 1, and a weak one at least the sign 0.
            verdicts[doubts] = (signs >= self._is_strict).all(axis=1)
        return verdicts > 0

    def deficits(self, chosen: Places) -> Floats:
        """Return the total by which the tests fall short of 0 in each of the scenarios with these indices."""
        tests = FormMatrix([self._forms[row] for row in self._kept], self._width)
        return tests.deficits(self._scenarios.points.of_scenarios(chosen))


class BasisRegion(ScenarioRegion):
    """The scenarios in which a basis is optimal, with its formulas for the objective, x and the prices."""

    def __init__(self, family: Family, scenarios: ScenarioArray, basis: Basis) -> None:
        """Solve for the basis's exact formulas, and round those of its conditions and its objective."""
        vertex = Vertex(family.program, basis)
        self.basic = np.sort(np.array(vertex.basic, np.int32))
        self._program = family.program
        self._values = family.values(vertex)
        self._reduced = family.reduced_costs(vertex)
        super().__init__(OPTIMAL, scenarios, list(family.conditions(vertex, self._values, self._reduced)))
        self._objective = family.objective(self._values)
        # The objective is ``(1, t)·Q·(1, t)`` for this upper triangular Q, whose first row is the affine part.
        self._quadratic = np.zeros((self._width + 1, self._width + 1))
        for key, coefficient in self._objective.items():
            self._quadratic[key] = approximate(coefficient)
        # These parameters are the first factor of some product, and these are the second.
        self._left = np.flatnonzero(self._quadratic[1:, 1:].any(axis=1))
        self._right = np.flatnonzero(self._quadratic[1:, 1:].any(axis=0))

    def _error(self, points: Floats) -> Floats:
        """Return a bound on the objective's rounding error at each point."""
        sizes = np.column_stack([np.ones(len(points)), np.abs(points)])
        terms = self._width + int(np.count_nonzero(self._quadratic[1:]))
        share = rounding(terms) + 2 * self._scenarios.points.error  # A term has two parameters at most.
        return share * (sizes @ np.abs(self._quadratic) * sizes).sum(axis=1)

    def objective(self, chosen: Places) -> Floats:
        """Return the optimal value in the scenarios with these indices, each within ``ACCURACY`` of the truth.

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
        least_sure = self._error(scenarios.sizes.values)[0] / ACCURACY
        doubts = np.flatnonzero(~(np.abs(values) >= least_sure)) if least_sure < np.inf else np.arange(len(values))
        points = scenarios.values[chosen[doubts]]
        is_sure = (self._error(points) <= ACCURACY * np.abs(values[doubts])) & np.isfinite(values[doubts])
        for place in doubts[~is_sure]:
            values[place] = approximate(quadratic_at(self._objective, [ONE, *scenarios.points.exact(chosen[place])]))
        return values

    @cached_property
    def x(self) -> FormMatrix:
        """The value of each column."""
        columns = range(self._program.height, len(self._program.columns))
        return FormMatrix([self._values.get(j, {}) for j in columns], self._width)

    @cached_property
    def prices(self) -> FormMatrix:
        """The price of each row, which is the negative of its slack variable's reduced cost."""
        reduced = (self._reduced.get(row, {}) for row in range(self._program.height))
        return FormMatrix([{k: -coefficient for k, coefficient in form.items()} for form in reduced], self._width)
