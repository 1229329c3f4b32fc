"""A proven bound on a linear program from prices in floating point (Neumaier and Shcherbina, 2004).

For any prices y, and ``d = c - Aᵀ·y``, every feasible x has ``c·x = y·b + d·x``. So the least of ``d·x`` within the
bounds, one variable at a time, gives a lower bound. The prices need not be optimal, nor even feasible, and doubles are
exact numbers too. Only the rounding of this sum must be bounded, as in ``floats.rounding``.

Where a variable has no bound on one side, the sign of its d must be certain, and an optimum leaves many at about 0. So
the program is solved with a small margin on those costs. A free variable can have none, nor can one in a ray that costs
nothing. Their d is *fixed* at 0: the proof is about prices that are corrected in a few rows, to make it exactly so.
The correction is only bounded, and computed when someone asks for the prices. Where all this does not serve, the bound
is infinite, and never wrong.
"""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from minimaxlp.lp.algebra.floats import LARGEST, SMALLEST, Floats, are_moderate, rounding
from minimaxlp.lp.algebra.vectors import Vector, from_float, sparse
from minimaxlp.lp.solver.correction import PriceCorrection
from minimaxlp.lp.solver.highs import FloatProgram, floats
from minimaxlp.lp.solver.program import Program
from minimaxlp.lp.solver.warm import WarmProgram

# This share of the largest cost is well above HiGHS's tolerance, and well below what a bound must tell apart.
_MARGIN = 2.0**-28
_MOST_FIXED = 400  # Their corrections may be dense.


class FloatPrices(NamedTuple):
    """Prices in doubles, and the correction that turns them into the exact ones which prove a bound."""

    values: Floats
    correction: PriceCorrection

    def exact(self) -> Vector:
        """Return the prices that the bound is about."""
        return self.correction.corrected(sparse(map(from_float, self.values.tolist())))


class DualBounds:
    """Proves bounds for any costs and bounds over the matrix of a program, whose slacks have no cost.

    A variable whose reduced cost is fixed must keep the cost that it has in that program, or nothing is proved.
    """

    def __init__(self, program: Program, rounded: FloatProgram) -> None:
        self._program, self._rounded = program, rounded
        height = program.height
        numbers = [*sparse(program.cost).values(), *sparse(program.rhs).values()]
        self._is_usable = are_moderate(rounded.values) and are_moderate(floats(numbers))
        self._least_prices = np.where(np.isinf(rounded.lower[:height]), 0, -np.inf)
        self._most_prices = np.where(np.isinf(rounded.upper[:height]), 0, np.inf)
        self._rounding = rounding(int(np.diff(rounded.starts).max(initial=0)))
        self.correction = PriceCorrection(program)

    def fix_reduced_costs(self, variables: Collection[int]) -> bool:
        """Fix the reduced costs of these variables at 0. Return False if that changes nothing, or cannot be done."""
        correction = self.correction
        added = sorted({*variables} - {*correction.variables})
        if not added or len(correction.variables) + len(added) > _MOST_FIXED:
            return False
        for variable in added:
            if (extended := correction.with_variable(variable)) is None:
                return False
            correction = extended
        self.correction = correction
        return True

    def solve(self, solver: WarmProgram, cost: Floats) -> Floats | None:
        """Solve at these costs, with each move toward a missing bound made a little cheaper than it is.

        At the true costs such a move then surely has a positive reduced cost. If the margins open a ray, we fix the
        reduced costs of its variables and solve again. Returns the values of the columns, or None if there is no
        optimum.
        """
        lower, upper = solver.program.lower, solver.program.upper
        columns = np.arange(self._program.height, len(cost))
        while True:
            margins = _MARGIN * solver.cost_unit * (np.isinf(lower).astype(float) - np.isinf(upper))
            margins[self.correction.variables] = 0
            solver.set_costs(columns, (cost + margins)[columns])
            values = solver.solve()
            ray = solver.ray if solver.status == "unbounded" else []
            if (cost[ray] != self._rounded.cost[ray]).any() or not self.fix_reduced_costs(ray):
                return values

    def cleaned(self, prices: Floats) -> FloatPrices:
        """Return these prices with 0 for each that is tiny, or whose sign its row forbids."""
        prices = np.minimum(np.maximum(prices, self._least_prices), self._most_prices)
        return FloatPrices(prices * (np.abs(prices) > SMALLEST), self.correction)

    def least(self, prices: Floats, node: FloatProgram, radii: Floats | float = 0.0) -> float:
        """Return a number that ``cost·x - radii·|x|`` is below at no feasible x of the node.

        The ``cleaned`` prices prove it. Each reduced cost is known to within an error, which covers its rounding and
        the correction of the prices, and is taken at its worst. Where nothing is proved, the result is minus infinity.
        """
        if not (self._is_usable and np.abs(prices).max(initial=0) < LARGEST):
            return -math.inf
        weights, sizes = self._rounded.weighed(prices)
        height = len(prices)
        fixed = self.correction.variables
        reduced, errors = node.cost - weights, self._rounding * (sizes + np.abs(node.cost))
        errors[:height] *= node.cost[:height] != 0  # Without a cost, a slack's d is its price, negated.
        drift_terms = np.empty(0)
        if fixed:
            if (node.cost[fixed] != self._rounded.cost[fixed]).any():
                return -math.inf
            # The correction moves each price by at most its drift. The factor 2 covers the rounding of these sums.
            drift = 2 * (np.abs(reduced[fixed]) + errors[fixed]) @ self.correction.sizes
            errors += self._rounded.weighed(drift)[1]
            reduced[fixed] = errors[fixed] = 0
            slacks = self.correction.unpriced[node.cost[self.correction.unpriced] == 0]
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
