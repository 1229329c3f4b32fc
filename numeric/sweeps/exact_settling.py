"""Settle scenarios in fractions: solve one, and give its answer to all that lie in the same region.

An exact solve ends with an optimal basis, a Farkas certificate of infeasibility, or a ray. Each stays valid on a
polyhedron of scenarios, its region, and ``regions`` tests exactly whether a scenario lies inside. So these answers need
no check. A ray shows only that there is no optimum: where right-hand sides vary, a scenario in its region may be
infeasible or unbounded, and is set aside for the caller to decide.

Scenarios are given and returned as arrays of their indices.
"""

import numpy as np

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.floats import Places
from minimaxlp.lp.analysis.family import Family
from minimaxlp.lp.solver.driver import resolved
from minimaxlp.lp.solver.program import Basis
from minimaxlp.lp.solver.simplex import Farkas, Outcome, Ray
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.numeric.sweeps.basis_regions import BasisRegion
from minimaxlp.numeric.sweeps.estimates import ROUND_NUMBERS, Estimates
from minimaxlp.numeric.sweeps.outcomes import INFEASIBLE, UNBOUNDED, UNDECIDED
from minimaxlp.numeric.sweeps.regions import ScenarioArray, ScenarioRegion
from minimaxlp.numeric.sweeps.tally import Tally
from minimaxlp.numeric.sweeps.trickling import trickle_down

_PAYS = 3  # A region pays if it saves this many times its cost.
_PATIENCE = 8  # After so many regions that did not pay, a small model is solved in floats too.
_WINDOW = 2**16  # So many scenarios are tested at once, as they stay in the cache.


class ExactSettler:
    """Writes exact answers into the ``tally``. The parameters of the ``family`` are the columns of ``scenarios``."""

    def __init__(self, family: Family, scenarios: ScenarioArray, tally: Tally) -> None:
        self._family = family
        self._scenarios = scenarios
        self._tally = tally
        self._with_ray: list[Places] = []
        self.known_bases: set[bytes] = set()  # These have had their regions. A key is the sorted basic variables.
        self.settled_by_pivots = 0

    def by_regions(self, pending: Places, start: Basis, estimates: Estimates) -> Places:
        """Settle the region of the first pending scenario again and again, until several have not paid.

        Returns the scenarios that are left.
        """
        misses = 0
        while len(pending) and misses < _PATIENCE:
            outcome = self._solved(pending[0], start)
            if isinstance(outcome, Vertex):
                start = outcome.basis
            else:
                # The solve has found this scenario's status, which the region of a ray may leave open.
                self._tally.solved(pending[0], outcome)
                pending = pending[1:]
            before = len(pending)
            pending = self._cover(self._region(outcome, pending), pending)
            if (before - len(pending)) * estimates.solve < _PAYS * estimates.region:
                misses += 1
        return pending

    def by_basis(self, basis: Basis, pending: Places, estimates: Estimates) -> Places:
        """Settle the scenarios for which this basis is optimal, and those that pivots from it reach cheaply.

        Returns the rest.
        """
        region = self._basis_region(basis, pending)
        outside = self._cover(region, pending)
        if not len(outside) or not region.can_pivot:
            return outside
        left = trickle_down(region, outside, self._cover, estimates)
        self.settled_by_pivots += len(outside) - len(left)
        return left

    def settle_doubts(self, doubts: Places, pending: Places, start: Basis) -> Places:
        """Settle all of the ``doubts``, and return what their regions leave of ``pending``.

        After a region that holds no other scenario, some solves go without one, and twice as many after the next.
        """
        pause = solves_to_skip = 0
        while len(doubts):
            outcome = self._solved(doubts[0], start)
            if isinstance(outcome, Vertex):
                start = outcome.basis
            self._tally.solved(doubts[0], outcome)
            doubts = doubts[1:]
            if solves_to_skip:
                solves_to_skip -= 1
            elif before := len(doubts) + len(pending):
                region = self._region(outcome, pending if len(pending) else doubts)
                doubts = self._cover(region, doubts)
                pending = self._cover(region, pending)
                if len(doubts) + len(pending) == before:
                    solves_to_skip = pause = 2 * pause + 1
        return pending

    def confirm_an_optimum(self, start: Basis) -> None:
        """Solve the scenarios that were found optimal again, exactly, until one of them proves to be so.

        An infeasibility or a ray may be too slight for floats to see, and lie where no scenario changes the model.
        It then holds in every scenario, so one exact optimum rules it out.
        """
        believed = self._tally.with_optimum()
        while len(believed):
            outcome = self._solved(believed[0], start)
            if isinstance(outcome, Vertex):
                return
            self._tally.solved(believed[0], outcome)
            believed = self._cover(self._region(outcome, believed), believed[1:])

    def take_undecided(self) -> Places:
        """Return the scenarios, set aside since the last call, that have a ray but may be infeasible."""
        undecided = np.concatenate([np.empty(0, np.int64), *self._with_ray])
        self._with_ray = []
        return undecided

    def _solved(self, index: int, start: Basis) -> Outcome:
        checkpoint()
        return resolved(self._family.at(self._scenarios.points.exact(index)), start)

    def _region(self, outcome: Outcome, among: Places) -> ScenarioRegion:
        """Return the region in which the evidence of this outcome holds, to be tried on these scenarios."""
        if isinstance(outcome, Farkas):
            return ScenarioRegion.where_positive(INFEASIBLE, self._scenarios, self._family.excess(outcome))
        if isinstance(outcome, Ray):
            # If only costs vary, every scenario is feasible, as the solved one is.
            code = UNDECIDED if any(self._family.rhs) else UNBOUNDED
            return ScenarioRegion.where_positive(code, self._scenarios, self._family.descent(outcome))
        return self._basis_region(outcome.basis, among)

    def _basis_region(self, basis: Basis, among: Places) -> BasisRegion:
        """Return the region of a basis that is to be tried on all pending scenarios, and note it as known."""
        region = BasisRegion.of(self._family, self._scenarios, basis, among)
        self.known_bases.add(region.basic.tobytes())
        return region

    def _cover(self, region: ScenarioRegion, pending: Places) -> Places:
        """Settle the pending scenarios that lie in the region, and return the rest."""
        outside = [pending[:0]]
        length = min(_WINDOW, ROUND_NUMBERS // len(self._family.program.cost) + 1)
        for start in range(0, len(pending), length):
            checkpoint()
            window = pending[start : start + length]
            is_inside = region.holds(window)
            inside = window.compress(is_inside)
            outside.append(window.compress(~is_inside))
            if not len(inside):
                continue
            if region.code == UNDECIDED:
                self._with_ray.append(inside)
            elif isinstance(region, BasisRegion):
                self._tally.inside(region, inside)
            else:
                self._tally.without_optimum(inside, region.code)
        return np.concatenate(outside)
