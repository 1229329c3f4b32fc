"""Whether to believe an answer found in floating point.

A pair x, y is optimal if ``A·x = b``, x is within its bounds, and no reduced cost ``c - Aᵀ·y`` invites a move. What is
left of each condition is its residual. To first order, the objective is then off by the rows' residuals times their
prices, plus the wrong reduced costs times x, and that sum must be within the accuracy promised.

Every residual is measured against the terms of its own row or column, so a large number cannot hide the error of a
small one. The first order holds only if the basis is the right one, so an answer that hangs on a tie is not believed:
one where a value or a reduced cost that the scenario moves is about zero. What is not believed is solved again, in the
end exactly.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from minimaxlp.lp.algebra.floats import Flags, Floats
from minimaxlp.lp.solver.highs import FloatProgram
from minimaxlp.numeric.sweeps.forms import ACCURACY
from minimaxlp.numeric.sweeps.outcomes import INFEASIBLE, OPTIMAL, Proposals

if TYPE_CHECKING:
    from minimaxlp.numeric.sweeps.matrix_family import Matrices

# A residual may be this share of the sizes of its row's or column's terms: a hundredth of the accuracy promised.
RESIDUAL = 1e-11
# An entry below this share of its vector's largest is taken for zero, and the residuals then judge that.
NOISE = 1e-13
TIE = 1e-9  # A slack or a reduced cost is about zero if this relative change of the scenario would use it up.
STRICT_ROWS = 10  # Up to so many rows, exact answers are so cheap that any tie is left to them.


def _largest(values: Floats) -> Floats:
    return np.abs(values).max(axis=0, initial=0)


def denoised(values: Floats) -> Floats:
    """Return the values with zero in place of those that are noise beside the largest of their scenario."""
    sizes = np.abs(values)
    return values * (sizes > NOISE * sizes.max(axis=0, initial=0))


class Checker:
    """Judges proposals for one program, whose ``matrix`` includes the slacks, with numpy.

    Its arrays have a column for each scenario, which is how a sparse matrix multiplies quickest. On a program of few
    rows it is strict: it believes no tie at all and no infeasibility, as exact answers are cheap there.
    """

    def __init__(self, program: FloatProgram, matrix: "sparse.csr_array | Matrices", constant: float) -> None:
        self._matrix = matrix
        self._transposed = matrix.T
        self._constant = constant
        self._sizes = abs(self._matrix)
        self._transposed_sizes = abs(self._transposed)
        self._lower, self._upper = program.lower[:, None], program.upper[:, None]
        self._is_strict = len(program.rhs) <= STRICT_ROWS

    def believed(self, found: Proposals, rhs: Floats, costs: Floats, cost_moves: Floats | None) -> tuple[Flags, Floats]:
        """Return which proposals pass, and their objectives. ``found`` keeps the cleaned values that were judged.

        ``cost_moves`` is the probe's change of the costs, or None if the scenarios change no cost.
        """
        prices = denoised(np.ascontiguousarray(found.prices.T))
        x = self._within_bounds(np.ascontiguousarray(found.x.T))
        found.x[:], found.prices[:] = x.T, prices.T

        residuals = np.abs(rhs - self._matrix @ x)
        row_sizes = self._sizes @ np.abs(x)
        reduced = costs - self._transposed @ prices
        column_sizes = self._transposed_sizes @ np.abs(prices)
        column_sizes += np.abs(costs)
        # A reduced cost is a fault if its variable could still move in the direction that lowers the objective.
        faults = np.abs(reduced) * np.where(reduced > 0, x > self._lower, x < self._upper)

        terms = costs * x
        objective = terms.sum(axis=0) + self._constant
        # This is the objective's error to first order. The small constants are the rounding of these sums themselves.
        error = np.einsum("is,is->s", np.abs(prices), residuals + 2e-16 * row_sizes)
        error += np.einsum("js,js->s", faults, np.abs(x)) + 1e-15 * np.abs(terms).sum(axis=0)

        passes = (found.codes == OPTIMAL) & (error <= ACCURACY * np.abs(objective)) & np.isfinite(objective)
        passes &= (residuals <= RESIDUAL * row_sizes).all(axis=0) & (faults <= RESIDUAL * column_sizes).all(axis=0)
        dual_ties = None
        if self._is_strict or cost_moves is not None:
            dual_ties = self._dual_ties(found, np.abs(reduced), column_sizes, cost_moves)
        passes &= ~self._hangs_on_ties(found, passes, self._primal_ties(found, x), dual_ties)
        if not self._is_strict and (refuted := np.flatnonzero(found.codes == INFEASIBLE)).size:
            passes[refuted] = self._proves_infeasible(prices[:, refuted], rhs[:, refuted])
        return passes, objective

    def _within_bounds(self, x: Floats) -> Floats:
        """Put x exactly within its bounds, in place, and return it. All of its error then shows in the rows.

        A value that is only noise away from zero or from a bound is put there.
        """
        noise = NOISE * _largest(x)
        for bound in (0.0, self._lower, self._upper):
            np.copyto(x, bound, where=np.abs(x - bound) <= noise)
        return np.clip(x, self._lower, self._upper, out=x)

    def _hangs_on_ties(self, found: Proposals, passes: Flags, primal: Flags, dual: Flags | None) -> Flags:
        """Return, for each scenario, whether it has a tie that may hide a wrong basis. Here any tie may."""
        return primal.any(axis=0) if dual is None else primal.any(axis=0) | dual.any(axis=0)

    def _primal_ties(self, found: Proposals, x: Floats) -> Flags:
        """Return, by place in the basis and by scenario, whether that basic variable is about at a bound.

        Unless the check is strict, a variable that the scenario does not move may rest at its bound.
        """
        distances = np.take_along_axis(np.minimum(x - self._lower, self._upper - x), found.basic.T, axis=0)
        if self._is_strict:
            return distances <= TIE * _largest(x)
        moves = np.abs(found.x_moves.T)
        return (distances < TIE * moves) & (moves > TIE * _largest(moves))

    def _dual_ties(self, found: Proposals, reduced: Floats, sizes: Floats, cost_moves: Floats | None) -> Flags:
        """Return, by variable and by scenario, whether it is non-basic and its reduced cost is about zero.

        Fixed variables do not count. Unless the check is strict, neither does a reduced cost that the scenario does not
        move. ``reduced`` holds absolute values, and is overwritten.
        """
        np.put_along_axis(reduced, found.basic.T, np.inf, axis=0)
        reduced[(self._lower == self._upper)[:, 0]] = np.inf
        if self._is_strict or cost_moves is None:
            return reduced <= TIE * _largest(sizes)
        moves = np.abs(cost_moves - self._transposed @ np.ascontiguousarray(found.price_moves.T))
        return (reduced < TIE * moves) & (moves > TIE * _largest(moves))

    def _greatest_activity(self, multipliers: Floats) -> Floats:
        """Return, for each set of multipliers y, the greatest ``yᵀ·A·x`` within the bounds, plus a margin.

        An entry of ``Aᵀ·y`` that is only a residual of its terms counts as zero.
        """
        weights = self._transposed @ multipliers
        weights[np.abs(weights) <= RESIDUAL * (self._transposed_sizes @ np.abs(multipliers))] = 0
        terms = weights * np.where(weights > 0, self._upper, np.where(weights < 0, self._lower, 0))
        return terms.sum(axis=0) + TIE * np.abs(terms).sum(axis=0)

    def _proves_infeasible(self, multipliers: Floats, rhs: Floats) -> Flags:
        """Return, for each scenario, whether its multipliers y are a Farkas certificate by a clear margin.

        They are one if ``yᵀ·b`` exceeds ``yᵀ·A·x`` for every x within the bounds, since ``A·x = b`` then has no
        solution.
        """
        demand = multipliers * rhs
        return demand.sum(axis=0) - TIE * np.abs(demand).sum(axis=0) > self._greatest_activity(multipliers)

    def any_contradicts(self, multipliers: Floats, sides: Iterable[Floats]) -> Flags:
        """Return, for each scenario, whether any column of ``multipliers`` is a Farkas certificate for it.

        The test is that of ``_proves_infeasible``. ``sides`` gives the right-hand sides a block of scenarios at a time.
        """
        certificates = sparse.csr_array(multipliers.T)
        limits = self._greatest_activity(multipliers)[:, None]
        margins = TIE * abs(certificates)
        return np.concatenate([(certificates @ rhs - margins @ np.abs(rhs) > limits).any(axis=0) for rhs in sides])
