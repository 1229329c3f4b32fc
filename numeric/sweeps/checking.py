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

import numpy as np
from scipy import sparse

from minimaxlp.lp.algebra.floats import Flags, Floats
from minimaxlp.lp.solver.highs import FloatProgram
from minimaxlp.numeric.sweeps.forms import ACCURACY
from minimaxlp.numeric.sweeps.outcomes import INFEASIBLE, OPTIMAL, Proposals

RESIDUAL = 1e-11  # Of the sum of a row's or a column's terms: a hundredth of the accuracy promised.
NOISE = 1e-13  # Of a vector's largest entry. Smaller entries are taken for zero, and the residuals then judge that.
TIE = 1e-9  # A room is about zero if this relative change of the scenario would use it up.
STRICT_ROWS = 10  # Up to here, exact answers are so cheap that any tie is left to them.


def _largest(values: Floats) -> Floats:
    return np.abs(values).max(axis=0, initial=0)


def _denoised(values: Floats) -> Floats:
    sizes = np.abs(values)
    return values * (sizes > NOISE * sizes.max(axis=0, initial=0))


class Checker:
    """Its arrays have a column for each scenario, which is how a sparse matrix multiplies quickest."""

    def __init__(self, program: FloatProgram, matrix: sparse.csc_array, constant: float) -> None:
        self._matrix, self._transposed, self._constant = matrix.tocsr(), matrix.T, constant
        self._sizes, self._transposed_sizes = abs(self._matrix), abs(self._transposed)
        self._lower, self._upper = program.lower[:, None], program.upper[:, None]
        self._is_strict = len(program.rhs) <= STRICT_ROWS

    def believed(self, found: Proposals, rhs: Floats, costs: Floats, cost_moves: Floats | None) -> tuple[Flags, Floats]:
        """Which proposals pass, and their objectives. ``found`` is left with the cleaned values that were judged."""
        prices = _denoised(np.ascontiguousarray(found.prices.T))
        weights, sizes = self._transposed @ prices, self._transposed_sizes @ np.abs(prices)
        x = np.ascontiguousarray(found.x.T)
        noise = NOISE * _largest(x)
        # x is put exactly within its bounds, so that all of its error shows in the rows.
        for bound in (0.0, self._lower, self._upper):
            np.copyto(x, bound, where=np.abs(x - bound) <= noise)
        np.clip(x, self._lower, self._upper, out=x)
        found.x[:], found.prices[:] = x.T, prices.T
        reduced, terms = costs - weights, costs * x
        sizes += np.abs(costs)
        residuals, row_sizes = np.abs(rhs - self._matrix @ x), self._sizes @ np.abs(x)
        faults = np.abs(reduced) * np.where(reduced > 0, x > self._lower, x < self._upper)
        objective = terms.sum(axis=0) + self._constant
        # The small constants are the rounding of these sums themselves.
        error = np.einsum("is,is->s", np.abs(prices), residuals + 2e-16 * row_sizes)
        error += np.einsum("js,js->s", faults, np.abs(x)) + 1e-15 * np.abs(terms).sum(axis=0)
        passes = (found.codes == OPTIMAL) & (error <= ACCURACY * np.abs(objective)) & np.isfinite(objective)
        passes &= (residuals <= RESIDUAL * row_sizes).all(axis=0) & (faults <= RESIDUAL * sizes).all(axis=0)
        passes &= ~self._has_primal_tie(found, x)
        if self._is_strict or cost_moves is not None:
            passes &= ~self._has_dual_tie(found, np.abs(reduced), sizes, cost_moves)
        if not self._is_strict and (refuted := np.flatnonzero(found.codes == INFEASIBLE)).size:
            passes[refuted] = self._contradict(prices[:, refuted], rhs[:, refuted])
        return passes, objective

    def _has_primal_tie(self, found: Proposals, x: Floats) -> Flags:
        """Whether a basic variable is about at a bound. One that the scenario does not move may rest there."""
        rooms = np.take_along_axis(np.minimum(x - self._lower, self._upper - x), found.basic.T, axis=0)
        if self._is_strict:
            return (rooms <= TIE * _largest(x)).any(axis=0)
        moves = np.abs(found.x_moves.T)
        return ((rooms < TIE * moves) & (moves > TIE * _largest(moves))).any(axis=0)

    def _has_dual_tie(self, found: Proposals, reduced: Floats, sizes: Floats, cost_moves: Floats | None) -> Flags:
        """Whether a non-basic variable's reduced cost is about zero. One that the scenario does not move may be so."""
        np.put_along_axis(reduced, found.basic.T, np.inf, axis=0)
        reduced[(self._lower == self._upper)[:, 0]] = np.inf
        if self._is_strict or cost_moves is None:
            return (reduced <= TIE * _largest(sizes)).any(axis=0)
        moves = np.abs(cost_moves - self._transposed @ np.ascontiguousarray(found.price_moves.T))
        return ((reduced < TIE * moves) & (moves > TIE * _largest(moves))).any(axis=0)

    def _reach(self, multipliers: Floats) -> Floats:
        """The most that an x within the bounds makes of this sum of the rows, and a margin."""
        weights = self._transposed @ multipliers
        weights[np.abs(weights) <= RESIDUAL * (self._transposed_sizes @ np.abs(multipliers))] = 0
        terms = weights * np.where(weights > 0, self._upper, np.where(weights < 0, self._lower, 0))
        return terms.sum(axis=0) + TIE * np.abs(terms).sum(axis=0)

    def _contradict(self, multipliers: Floats, rhs: Floats) -> Flags:
        """Farkas: the rows add up to one that no x within the bounds can meet, by a clear margin."""
        demand = multipliers * rhs
        return demand.sum(axis=0) - TIE * np.abs(demand).sum(axis=0) > self._reach(multipliers)

    def any_contradicts(self, multipliers: Floats, sides: Iterable[Floats]) -> Flags:
        """The same test, of every set of multipliers on every scenario. Their right-hand sides come in blocks."""
        lines, reaches = sparse.csr_array(multipliers.T), self._reach(multipliers)[:, None]
        margins = TIE * abs(lines)
        return np.concatenate([(lines @ rhs - margins @ np.abs(rhs) > reaches).any(axis=0) for rhs in sides])
