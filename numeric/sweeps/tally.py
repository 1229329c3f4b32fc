"""The answers of a sweep as they come in: from exact solves, from exact regions, and from checked floats."""

import math
from collections import Counter
from typing import TYPE_CHECKING

import numpy as np

from minimaxlp.lp.algebra.floats import Places
from minimaxlp.lp.algebra.vectors import approximate
from minimaxlp.lp.solver.simplex import Farkas, Outcome
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.numeric.sweeps.basis_regions import BasisRegion
from minimaxlp.numeric.sweeps.outcomes import INFEASIBLE, OPTIMAL, UNBOUNDED, Outcomes
from minimaxlp.numeric.sweeps.points import Points

if TYPE_CHECKING:
    from minimaxlp.numeric.sweeps.floating import Batch


class Tally:
    """The answers so far, for a model of ``height`` rows and ``width`` columns, with values as for a minimisation.

    ``x``, ``prices`` and ``bases`` say whether those are wanted. Every scenario counts as optimal until it is recorded
    as having no optimum.
    """

    def __init__(self, scenarios: Points, height: int, width: int, *, x: bool, prices: bool, bases: bool) -> None:
        count = len(scenarios.values)
        self._scenarios = scenarios
        self._height = height
        self._objective = np.empty(count)
        self._codes = np.full(count, OPTIMAL, np.int8)
        self._x = np.full((count, width), np.nan) if x else None
        self._prices = np.full((count, height), np.nan) if prices else None
        self._bases: Counter[bytes] | None = Counter() if bases else None

    def without_optimum(self, indices: Places, code: int) -> None:
        """Record these scenarios as infeasible or as unbounded, in place of any earlier answer."""
        self._codes[indices] = code
        self._objective[indices] = math.inf if code == INFEASIBLE else -math.inf
        for values in (self._x, self._prices):
            if values is not None:
                values[indices] = np.nan

    def solved(self, index: int, outcome: Outcome) -> None:
        """Record the exact outcome of one scenario, rounded to doubles."""
        if not isinstance(outcome, Vertex):
            self.without_optimum(np.array([index]), INFEASIBLE if isinstance(outcome, Farkas) else UNBOUNDED)
            return
        self._objective[index] = approximate(outcome.objective)
        if self._x is not None:
            self._x[index] = list(map(approximate, outcome.x[self._height :]))
        if self._prices is not None:
            self._prices[index] = list(map(approximate, outcome.prices))
        if self._bases is not None:
            self._bases[np.sort(np.array(outcome.basic, np.int32)).tobytes()] += 1

    def inside(self, region: BasisRegion, indices: Places) -> None:
        """Record scenarios that lie in the region of a basis, with the values of that region's formulas."""
        self._objective[indices] = region.objective(indices)
        if self._x is not None:
            self._x[indices] = region.x.values(self._scenarios.of_scenarios(indices))
        if self._prices is not None:
            self._prices[indices] = region.prices.values(self._scenarios.of_scenarios(indices))
        if self._bases is not None:
            self._bases[region.basic.tobytes()] += len(indices)

    def optimal(self, batch: "Batch", places: Places) -> None:
        """Record the optima at these places of a batch, which must have passed the checks."""
        indices = batch.indices[places]
        found = batch.found
        self._objective[indices] = batch.objective[places]
        if self._x is not None:
            self._x[indices] = found.x[places, self._height :]
        if self._prices is not None:
            self._prices[indices] = found.prices[places]
        if self._bases is not None:
            self._bases.update(map(bytes, np.sort(found.basic[places], axis=1)))

    def with_optimum(self) -> Places:
        """Return the scenarios that are not recorded as infeasible or unbounded."""
        return np.flatnonzero(self._codes == OPTIMAL)

    def outcomes(self, sign: int) -> Outcomes:
        """Return the answers in the model's own sense, where ``sign`` is -1 for a maximisation. Call it only once."""
        if self._bases and not len(self.with_optimum()):
            self._bases.clear()  # Their scenarios were found to have no optimum after all.
        for values in (self._objective, self._prices):
            if values is not None:
                values *= sign
                values += 0.0  # This turns -0.0 into 0.0.
        return Outcomes(self._objective, self._codes, self._x, self._prices, self._bases)
