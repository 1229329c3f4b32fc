"""What a given plan costs in each scenario, and by how much it misses the rows where it cannot be carried out.

**Method.** With the plan's columns held, what is left is a smaller model in the same parameters, and a sweep of that
gives the plan's objective. The rows that have no free column need no solver, and are tested exactly. Only the scenarios
in which the plan fails go on to a second sweep, of the elastic program, which widens rows at the cost 1. Its optimal
value, plus what the tested rows miss, is the *shortfall*.

A held column's bounds count as rows, since a rule may lead beyond them. A free column must keep its bounds, so where
those cross, the shortfall is infinite.
"""

from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property

import numpy as np

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.lp.bounds import BoundName
from minimaxlp.lp.expressions import Entry, Expression
from minimaxlp.lp.model import Model
from minimaxlp.lp.reductions.held_columns import with_held_columns
from minimaxlp.lp.reductions.repair import widening
from minimaxlp.numeric.sweeps.dependence import Dependence
from minimaxlp.numeric.sweeps.estimates import ROUND_NUMBERS
from minimaxlp.numeric.sweeps.forms import FormMatrix
from minimaxlp.numeric.sweeps.outcomes import INFEASIBLE, OPTIMAL
from minimaxlp.numeric.sweeps.parametric import ParametricSweeper
from minimaxlp.numeric.sweeps.regions import ScenarioArray, ScenarioRegion, may_be_negative
from minimaxlp.numeric.sweeps.terms import Terms
from minimaxlp.numeric.sweeps.threads import parts

_WINDOW = 2**15  # At most so many scenarios are tested at once.


class PlanJudge:
    """Judges the plan that gives these ``held`` values to columns of the ``general`` model. It can be pickled.

    The values and the model's entries are expressions in the names of ``own``, as for a ``ParametricSweeper``.
    """

    def __init__(self, general: Model, own: Mapping[str, Fraction], held: Mapping[int, Entry]) -> None:
        self._own = own
        self._rest, slacks = with_held_columns(general, held)
        self._sweeper = ParametricSweeper(self._rest, own) if self._rest.columns else None
        may_fail = [slack for slack in slacks if isinstance(slack, Expression) or slack < 0]
        # Without a free column the objective is a plain expression too, and comes last.
        self._test_count = len(may_fail)
        self._terms = Terms(list(own), may_fail if self._sweeper else [*may_fail, self._rest.constant])

    @cached_property
    def _elastic(self) -> ParametricSweeper:
        """The sweeper of the least total by which the rows that have a free column are missed."""
        weights = {i: Fraction(1) for i, name in enumerate(self._rest.row_names) if not isinstance(name, BoundName)}
        return ParametricSweeper(widening(self._rest, weights).model, self._own)

    def _tested(self, scenarios: Floats) -> tuple[Floats, Floats]:
        """Return the part of the objective that needs no solver, or NaN if a test fails, and what the tests miss."""
        objective, missed = np.zeros((2, len(scenarios)))
        if not self._terms.forms or not len(scenarios):
            return objective, missed
        forms, points, low, high = Dependence.of(self._terms.forms, self._terms.points(scenarios))
        tests = FormMatrix(list(filter(may_be_negative, forms[: self._test_count])), len(low))
        region = ScenarioRegion(OPTIMAL, ScenarioArray(points, low, high, False), tests, np.arange(len(scenarios)))
        value = FormMatrix(forms[self._test_count :], len(low))
        length = min(_WINDOW, ROUND_NUMBERS // (len(forms) + len(low)) + 1)
        for window in parts(np.arange(len(scenarios)), length):
            checkpoint()
            holds = region.holds(window)
            failing, passing = window.compress(~holds), window.compress(holds)
            objective[failing] = np.nan
            missed[failing] = tests.deficits(points.of_scenarios(failing))
            if value.forms:
                objective[passing] = value.values(points.of_scenarios(passing))[:, 0]
        return objective, missed

    def __call__(self, scenarios: Floats) -> tuple[Floats, Floats]:
        """Return each scenario's objective, which is NaN where the plan cannot be carried out, and its shortfall."""
        with np.errstate(all="ignore"):
            objective, shortfall = self._tested(scenarios)
        if self._sweeper is not None:
            outcomes = self._sweeper(scenarios)
            failing = np.flatnonzero(outcomes.codes == INFEASIBLE)
            objective += outcomes.objective
            objective[failing] = np.nan
            if len(failing):
                shortfall[failing] += self._elastic(scenarios.take(failing, axis=0)).objective
        return objective, shortfall
