"""A set of scenarios with one exact answer: those of an optimal basis, of a contradiction, or of a ray.

Each is a polyhedron ``f_k(t) >= 0`` with exact affine ``f_k``, which are its *tests*. A test in doubles counts only if
its value lies further from 0 than a bound on its rounding error over all the scenarios. The few that do not are decided
in fractions, so membership is exact. Each loop is written twice, for numba (``_each``) and for numpy (``_all``).
"""

from functools import cached_property

import numpy as np
from flint import fmpz
from numpy.typing import NDArray

from minimaxlp.lp.algebra.floats import Floats, Places
from minimaxlp.lp.algebra.vectors import ZERO, Vector, is_positive
from minimaxlp.numeric.kernels.compiling import compiled
from minimaxlp.numeric.sweeps.forms import UNDERFLOW, FormMatrix
from minimaxlp.numeric.sweeps.points import Points

_FIRST_TESTS = 3  # With numpy, so many tests are made on all scenarios, and the rest only on those that pass them.
_BLOCK = 256  # With numba, so many scenarios take each test in turn, as they stay in the cache.
_FEW_USED = 3  # Fetching one number costs about as much as copying so many that lie side by side.
_FEW_SCENARIOS = 500  # With fewer, a call of numpy for each parameter costs more than its arithmetic.
# BLAS makes a product of so many terms on one thread. After a larger one its threads spin, on cores that we need.
_ONE_THREAD_PRODUCT = 2**18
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

    # Where a scenario fails cannot be predicted, and a branch on it would cost more than the test. So a block of
    # scenarios takes one test after the other, and those that fail drop out of ``alive`` by arithmetic alone.
    verdicts = np.ones(len(pending), np.int8)
    alive = np.empty(_BLOCK, np.uint32)
    for first in range(0, len(pending), _BLOCK):
        count = min(_BLOCK, len(pending) - first)
        for place in range(count):
            alive[place] = first + place
        for test in range(len(errors)):
            constant, error, passed = tests[test, 0], errors[test], 0
            for turn in range(count):
                place = alive[turn]
                index = np.uint64(pending[place])
                value = constant
                for entry in range(starts[test], starts[test + 1]):
                    value += rates[entry] * scenarios[index, parameters[entry]]
                fails = value < -error
                verdicts[place] = verdicts[place] * (value > error) - fails
                alive[np.uint32(passed)] = place
                passed += not fails
            count = passed
    return verdicts


def _least_values(scenarios: Floats, chosen: Places, tests: Floats) -> Floats:
    """Return the least value of any test at each chosen scenario. If they use few parameters, only those are read."""
    used = np.flatnonzero(tests[:, 1:].any(axis=0))
    width = scenarios.shape[1]
    reads_few = _FEW_USED * len(used) < width
    rates = tests[:, used + 1] if reads_few else tests[:, 1:]
    least = np.empty(len(chosen))
    length = max(_ONE_THREAD_PRODUCT // (rates.size + 1), _BLOCK)
    for start in range(0, len(chosen), length):
        part = chosen[start : start + length]
        points = scenarios.ravel().take(part * width + used[:, None]) if reads_few else scenarios.take(part, axis=0).T
        values = rates @ points
        values += tests[:, :1]
        least[start : start + length] = values.min(axis=0, initial=np.inf)
    return least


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


def _sample(indices: Places) -> Places:
    """Return a few of the indices, which are evenly spread, as the scenarios may be sorted."""
    return indices[:: len(indices) // _SAMPLE + 1]


def _failures(scenarios: Floats, among: Places, tests: Floats) -> Places:
    """Return how often each test seems to fail in a sample of these scenarios."""
    return (tests[:, 1:] @ scenarios.take(_sample(among), axis=0).T < -tests[:, :1]).sum(axis=1)


def total_each(scenarios: Floats, chosen: Places, form: Floats) -> Floats:
    """Return the value of one form in doubles at each chosen scenario."""
    totals = np.empty(len(chosen))
    used = np.flatnonzero(form[1:]).astype(np.uint32)  # An unsigned index spares numba the test for a negative one.
    rates = form[1:]
    for place in range(len(chosen)):
        index, total = np.uint64(chosen[place]), form[0]
        for k in used:
            total += rates[k] * scenarios[index, k]
        totals[place] = total
    return totals


def _total_all(scenarios: Floats, chosen: Places, form: Floats) -> Floats:
    """Do the work of ``total_each``, and add the terms in its order, so that both give the same bits."""
    used = np.flatnonzero(form[1:])
    if len(chosen) < _FEW_SCENARIOS:
        terms = np.empty((len(used) + 1, len(chosen)))
        terms[0] = form[0]
        terms[1:] = form[used + 1, None] * scenarios.take(chosen, axis=0).T[used]
        return terms.cumsum(axis=0)[-1]
    totals = np.full(len(chosen), form[0])
    starts = chosen * scenarios.shape[1]
    for k in used:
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


def may_be_negative(form: Vector) -> bool:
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
    """The scenarios in which each of the ``tests`` is at least 0, or above 0 if ``is_strict``.

    They all have the outcome ``code``. ``among`` has the indices of the scenarios that are likely to be asked about.
    """

    def __init__(
        self, code: int, scenarios: ScenarioArray, tests: FormMatrix, among: Places, is_strict: bool = False
    ) -> None:
        """Keep the tests that some scenario may fail. ``_kept`` has their indices among those that were given."""
        self.code = code
        self._scenarios = scenarios
        self._width = len(scenarios.low)
        self._is_strict = is_strict
        errors = tests.errors(scenarios.sizes)[0] + UNDERFLOW
        least = tests.constants + np.minimum(tests.rates * scenarios.low, tests.rates * scenarios.high).sum(axis=1)
        # A test that holds over the whole box of scenarios is dropped.
        kept = np.flatnonzero(~(least > errors))
        # The likeliest failure comes first, so that a scenario outside the region leaves the test early.
        failures = _failures(scenarios.values, among, tests.matrix[kept])
        self._kept: list[int] = kept[np.argsort(-failures, kind="stable")].tolist()
        self._tests = tests.of_rows(self._kept)
        self._errors = errors[self._kept]

    @staticmethod
    def where_positive(code: int, scenarios: ScenarioArray, form: Vector) -> "ScenarioRegion":
        """Return the scenarios in which one form is above 0."""
        return ScenarioRegion(code, scenarios, FormMatrix([form], len(scenarios.low)), np.arange(0), is_strict=True)

    @cached_property
    def _exact_tests(self) -> FormMatrix:
        return FormMatrix(list(map(_in_whole_numbers, self._tests.forms)), self._width)

    def holds(self, pending: Places) -> NDArray[np.bool_]:
        """Tell exactly, for each of the scenarios with these indices, whether it lies in the region."""
        values = self._scenarios.values
        verdicts = self._scenarios.sort(values, pending, self._tests.matrix, self._errors)
        if not verdicts.all():
            doubts = np.flatnonzero(verdicts == 0)
            signs = self._exact_tests.signs(self._scenarios.points.of_scenarios(pending[doubts]))
            # A strict test needs the sign 1, and a weak one at least the sign 0.
            verdicts[doubts] = (signs >= self._is_strict).all(axis=1)
        return verdicts > 0

    def split(self, outside: Places) -> tuple[int, Places, Places]:
        """Return the test that seems to fail in most of these scenarios, those in which it does, and the others.

        All three are guesses in doubles, which may only choose what to try next.
        """
        values, tests = self._scenarios.values, self._tests.matrix
        failures = _failures(values, outside, tests)
        test = int(failures.argmax())
        if failures[test] == len(_sample(outside)):
            return test, outside, outside[:0]
        fails = self._scenarios.total(values, outside, tests[test]) < 0
        return test, outside.compress(fails), outside.compress(~fails)
