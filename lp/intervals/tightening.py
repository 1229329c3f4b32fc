"""The LP of a node of ``regret_search``, with ``ceilings`` below its chords.

Each step that can go both ways gets a *dent*: how far its lowest ceiling lies below its chord. A dent costs the step's
radius as long as the step's sign is open. Ceilings are sought once, in rounds, against the optimum of the whole box.

**Why it is right.** With weights μ >= 0 on the ceilings, of which M fall on variable j, ``ρ·|t_j|`` is at most
``max(ρ - M, 0)·|t_j|`` plus the weighted ceilings. That leaves a node of the plain kind, with other costs and smaller
radii, which ``dual_bounds`` proves. The rounding of those costs and radii is added to the radii.
"""

from dataclasses import replace

import numpy as np

from minimaxlp.base.work import report
from minimaxlp.lp.algebra.floats import Floats, rounding
from minimaxlp.lp.intervals.ceilings import Ceiling, Separator
from minimaxlp.lp.intervals.relaxation import NodeGuess, NodeProof, Relaxation, Signs, chords
from minimaxlp.lp.solver.dual_bounds import FloatPrices
from minimaxlp.lp.solver.highs import FloatProgram
from minimaxlp.lp.solver.warm import WarmProgram

_LEAST_ROUNDS, _MOST_ROUNDS = 4, 30
_STALLED = 0.03  # The rounds end once one closes less than this share of the gap.
_STEP = 0.5  # Ceilings are sought this far from the last point toward the optimum, which alone would zigzag.
_WORTHWHILE = 0.2  # A step gets none if it overstates less than this share of the mean.
_DEPTH = 1e-3  # A ceiling is kept if it lowers the optimum's estimate of its step by this share.
_LEAST_WEIGHT = 1e-30  # Smaller ones might underflow in a product.


class TightRelaxation:
    """It has no ceilings until ``tighten``, and needs ``settle`` after that."""

    def __init__(self, plain: Relaxation) -> None:
        self._plain, steps, two_way = plain, plain.steps, plain.two_way
        self._size, self._height = len(steps.cost), len(steps.rhs)
        self._chord_slopes, self._chord_heights = chords(steps.lower, steps.upper)
        self._matrix, self._open = steps.with_slacks()[:, self._height :], np.zeros(len(two_way), np.int8)
        # A chord is furthest from |t| at 0, so these bounds on the dents never bind.
        no_dents, deepest = np.zeros(len(two_way)), 2 * self._chord_heights[two_way]
        with_dents = replace(
            steps,
            starts=np.pad(steps.starts, (0, len(two_way)), "edge"),
            cost=np.append(steps.cost, no_dents),
            lower=np.append(steps.lower, no_dents),
            upper=np.append(steps.upper, deepest),
        )
        self._solver = WarmProgram(with_dents, plain.basis)
        self.ceilings: list[Ceiling] = []

    def _optimum(self, node: FloatProgram, signs: Signs) -> tuple[Floats, Floats] | None:
        """The step, and what the LP takes for the size of each part that can go both ways."""
        plain, (slopes, heights) = self._plain, chords(node.lower, node.upper)
        two_way, is_open = plain.two_way, signs == 0
        self._solver.set_bounds(two_way, node.lower[two_way], node.upper[two_way])
        costs = np.append(node.cost - plain.radii * slopes, plain.radii[two_way] * is_open)
        if (columns := plain.bounds.solve(self._solver, costs)) is None:
            return None
        columns, dents = np.split(columns, [self._size - self._height])
        step = np.append(-(self._matrix @ columns), columns).clip(node.lower, node.upper)
        return step, (slopes * step + heights)[two_way] - dents * is_open

    def _excess(self, step: Floats, sizes: Floats) -> Floats:
        """What the LP adds to the step's lead, for each part that can go both ways."""
        two_way = self._plain.two_way
        return self._plain.radii[two_way] * (sizes - np.abs(step[two_way]))

    def _add(self, ceiling: Ceiling, place: int) -> None:
        """The row ``chord - dent <= ceiling``, in the columns alone."""
        j, height, rates = ceiling.variable, self._height, -ceiling.slopes
        rates[j] += self._chord_slopes[j]
        row = np.append(rates[height:] - self._matrix.T @ rates[:height], -np.eye(1, len(self._open), place))
        if self._solver.add_cut(row, ceiling.height - self._chord_heights[j]):
            self.ceilings.append(ceiling)

    def tighten(self, regret: float) -> None:
        """Until the LP promises no more than this regret, or its bound stalls."""
        plain, two_way = self._plain, self._plain.two_way
        separator = Separator(plain.program, plain.steps, plain.own_steps, plain.bounds.pins)
        places, point, gap = {j: k for k, j in enumerate(two_way.tolist())}, np.zeros(self._size), np.inf
        for done in range(_MOST_ROUNDS):
            report("tightening the bound on the regret", done)
            if (optimum := self._optimum(plain.steps, self._open)) is None:
                return
            step, sizes = optimum
            excess = self._excess(step, sizes)
            before, gap = gap, plain.lead(step) + excess.sum() - regret
            if gap <= 0 or (done >= _LEAST_ROUNDS and gap > (1 - _STALLED) * before):
                return
            point += _STEP * (step - point)
            for ceiling in separator.ceilings(point, two_way[excess > _WORTHWHILE * excess.mean()].tolist()):
                place = places[ceiling.variable]
                if ceiling.slopes @ step + ceiling.height < (1 - _DEPTH) * sizes[place]:
                    self._add(ceiling, place)

    def _weights(self) -> Floats:
        weights = -self._solver.prices[self._height :]
        return np.where(weights > _LEAST_WEIGHT, weights, 0)

    def settle(self) -> bool:
        """Keep the ceilings that bound the whole box, as each slows every node. False if they prove nothing."""
        if not self.ceilings or self._optimum(self._plain.steps, self._open) is None:
            return False
        is_used = self._weights() > 0
        self._solver.remove_cuts(np.flatnonzero(~is_used))
        self.ceilings = [ceiling for ceiling, is_kept in zip(self.ceilings, is_used) if is_kept]
        self._variables = np.array([ceiling.variable for ceiling in self.ceilings], np.int64)
        self._slopes = np.array([ceiling.slopes for ceiling in self.ceilings])
        self._heights = np.array([ceiling.height for ceiling in self.ceilings])
        guess = self.solve(self._open) if self.ceilings else None
        return guess is not None and guess.bound < np.inf

    def _proved(self, node: FloatProgram) -> tuple[float, NodeProof]:
        plain, height, weights = self._plain, self._height, self._weights()
        error, used = rounding(len(weights) + height), np.flatnonzero(weights)
        cost, sizes = node.cost - weights[used] @ self._slopes[used], weights[used] @ np.abs(self._slopes[used])
        covered = np.bincount(self._variables, weights, self._size)
        radii = np.maximum(plain.radii - covered, 0)
        radii += error * ((sizes + np.abs(node.cost)) * (sizes > 0) + (plain.radii + covered) * (covered > 0))
        # HiGHS's prices count from the slacks' costs. A little more keeps their sign through the rounding.
        own, pins = plain.bounds.cleaned(self._solver.prices[:height])
        prices = own + cost[:height] * (1 + 4 * error)
        least = plain.least(prices, replace(node, cost=cost), radii)
        bound = weights @ self._heights - least + error * (weights @ np.abs(self._heights) + abs(least))
        return float(bound), NodeProof(FloatPrices(prices, pins), weights)

    def solve(self, signs: Signs) -> NodeGuess | None:
        plain, node = self._plain, self._plain.node(signs)
        if (optimum := self._optimum(node, signs)) is None:
            return None
        step, sizes = optimum
        return NodeGuess(*self._proved(node), step, plain.lead(step), self._excess(step, sizes))
