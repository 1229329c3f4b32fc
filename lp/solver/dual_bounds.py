"""A proven bound on a linear program from prices in floating point (Neumaier and Shcherbina, 2004).

For any prices y, and ``d = c - Aᵀ·y``, every feasible x has ``c·x = y·b + d·x``. So the least of ``d·x`` within the
bounds, one variable at a time, gives a lower bound. The prices need not be optimal, nor even feasible, and doubles are
exact numbers too. Only the rounding of this sum must be bounded, as in ``floats.rounding``.

Where a variable has no bound on one side, the sign of its d must be certain, and an optimum leaves many at about 0. So
the program is solved with a small margin on those costs. A free variable can have none, nor can one in a ray that costs
nothing. These are *pinned*: the proof is about prices that are corrected in a few rows, so that their d is exactly 0.
The correction is only bounded, and computed when someone asks for the prices. Where all this does not serve, the bound
is infinite, and never wrong.
"""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from minimaxlp.lp.algebra.floats import LARGEST, SMALLEST, Floats, are_moderate, rounding
from minimaxlp.lp.algebra.vectors import Vector, from_float, sparse
from minimaxlp.lp.solver.highs import FloatProgram, floats
from minimaxlp.lp.solver.pins import Pins
from minimaxlp.lp.solver.program import Program
from minimaxlp.lp.solver.warm import WarmProgram

_MARGIN = 2.0**-28  # Of the largest cost: well above HiGHS's tolerance, and well below what a bound must tell apart.
_MOST_PINS = 400  # Their corrections may be dense.


class FloatPrices(NamedTuple):
    values: Floats
    pins: Pins

    def exact(self) -> Vector:
        """The prices that the bound is about."""
        return self.pins.corrected(sparse(map(from_float, self.values.tolist())))


class DualBounds:
    """For the matrix of a program whose slacks have no cost. Pins serve only for the costs that they have there."""

    def __init__(self, program: Program, rounded: FloatProgram) -> None:
        self._program, self._rounded, height = program, rounded, program.height
        numbers = [*sparse(program.cost).values(), *sparse(program.rhs).values()]
        self._is_usable = are_moderate(rounded.values) and are_moderate(floats(numbers))
        self._least_prices = np.where(np.isinf(rounded.lower[:height]), 0, -np.inf)
        self._most_prices = np.where(np.isinf(rounded.upper[:height]), 0, np.inf)
        self._rounding = rounding(int(np.diff(rounded.starts).max(initial=0)))
        self.pins = Pins(program)

    def pin(self, variables: Collection[int]) -> bool:
        """False if that changes nothing, or cannot be done."""
        added, pins = sorted({*variables} - {*self.pins.variables}), self.pins
        if not added or len(pins.variables) + len(added) > _MOST_PINS:
            return False
        for variable in added:
            if (more := pins.with_variable(variable)) is None:
                return False
            pins = more
        self.pins = pins
        return True

    def solve(self, solver: WarmProgram, cost: Floats) -> Floats | None:
        """At these costs, with each move without end made a little cheaper than it is.

        Pins the rays that this opens.
        """
        lower, upper, columns = solver.program.lower, solver.program.upper, np.arange(self._program.height, len(cost))
        while True:
            margins = _MARGIN * solver.cost_unit * (np.isinf(lower).astype(float) - np.isinf(upper))
            margins[self.pins.variables] = 0
            solver.set_costs(columns, (cost + margins)[columns])
            values = solver.solve()
            ray = solver.ray if solver.status == "unbounded" else []
            if (cost[ray] != self._rounded.cost[ray]).any() or not self.pin(ray):
                return values

    def cleaned(self, prices: Floats) -> FloatPrices:
        """With 0 for each price that is tiny, or whose sign its row forbids."""
        prices = np.minimum(np.maximum(prices, self._least_prices), self._most_prices)
        return FloatPrices(prices * (np.abs(prices) > SMALLEST), self.pins)

    def least(self, prices: Floats, node: FloatProgram, radii: Floats | float = 0.0) -> float:
        """No feasible x of the node has ``cost·x - radii·|x|`` below this, as these ``cleaned`` prices prove."""
        if not (self._is_usable and np.abs(prices).max(initial=0) < LARGEST):
            return -math.inf
        (weights, sizes), height, pinned = self._rounded.weighed(prices), len(prices), self.pins.variables
        reduced, errors = node.cost - weights, self._rounding * (sizes + np.abs(node.cost))
        errors[:height] *= node.cost[:height] != 0  # Without a cost, a slack's d is its price, negated.
        drift_terms = np.empty(0)
        if pinned:
            if (node.cost[pinned] != self._rounded.cost[pinned]).any():
                return -math.inf
            # How far the correction may move each price. Twice that covers the rounding of these sums.
            drift = 2 * (np.abs(reduced[pinned]) + errors[pinned]) @ self.pins.sizes
            errors += self._rounded.weighed(drift)[1]
            reduced[pinned] = errors[pinned] = 0
            slacks = self.pins.unpriced[node.cost[self.pins.unpriced] == 0]
            reduced[slacks] = errors[slacks] = 0
            drift_terms = -drift * np.abs(node.rhs)
        # Each term is concave in x, so it is least at an end. These are its slopes away from 0, at their worst.
        errors += radii * (1 + self._rounding)
        falling, rising = -reduced - errors, reduced - errors
        has_lower, has_upper = np.isfinite(node.lower), np.isfinite(node.upper)
        if not (((falling >= 0) | has_lower) & ((rising >= 0) | has_upper)).all():
            return -math.inf
        low = np.where(has_lower, node.lower, np.minimum(node.upper, 0))
        ends = np.array([low, np.where(has_upper, node.upper, np.maximum(low, 0))])
        of_variables = (np.where(ends > 0, rising, falling) * np.abs(ends)).min(axis=0)
        terms = np.concatenate([of_variables, prices * node.rhs, drift_terms])
        # The last term covers bounds that are too small for doubles.
        bound = terms.sum() - rounding(len(terms)) * np.abs(terms).sum() - SMALLEST
        return float(bound) if np.abs(ends).max() < LARGEST and math.isfinite(bound) else -math.inf
