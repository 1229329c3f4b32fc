"""The LP of a node of ``regret_search``, with cuts below its chords.

The LP bounds ``Σ ρ·|t| - c̄·t`` over the steps t of a node. A cut is an affine function of t that lies above one
``|t_j|``. Each step that can go both ways gets a variable, its *gap*: how far its lowest cut lies below its chord. A
gap costs the step's radius as long as the step's sign is open. Cuts are sought once, in rounds, against the optimum of
the whole box.

**Why it is right.** With weights μ >= 0 on the cuts, of which M fall on variable j, ``ρ·|t_j|`` is at most
``max(ρ - M, 0)·|t_j|`` plus the weighted cuts. That leaves a node of the plain kind, with other costs and smaller
radii, which ``dual_bounds`` proves. The rounding of those costs and radii is added to the radii.
"""

from dataclasses import replace

import numpy as np

from minimaxlp.base.work import report
from minimaxlp.lp.algebra.floats import Floats, rounding
from minimaxlp.lp.intervals.cuts import Cut, Separator
from minimaxlp.lp.intervals.relaxation import NodeGuess, NodeProof, Relaxation, Signs, chords
from minimaxlp.lp.solver.dual_bounds import FloatPrices
from minimaxlp.lp.solver.highs import FloatProgram
from minimaxlp.lp.solver.warm import WarmProgram

_LEAST_ROUNDS, _MOST_ROUNDS = 4, 30
_STALLED = 0.03  # The rounds end once one closes less than this share of the bound's overshoot.
_STEP = 0.5  # Cuts are sought this far from the last point toward the optimum, which alone would zigzag.
_WORTHWHILE = 0.2  # A step gets none if it overstates less than this share of the mean.
_DEPTH = 1e-3  # A cut is kept if it lowers the optimum's estimate of its step by this share.
_LEAST_WEIGHT = 1e-30  # Smaller ones might underflow in a product.


class TightRelaxation:
    """The ``plain`` relaxation with cuts. Call ``tighten`` to find them and ``settle`` to choose some, before
    ``solve``.
    """

    def __init__(self, plain: Relaxation) -> None:
        self._plain = plain
        steps, two_way = plain.steps, plain.two_way
        self._size, self._height = len(steps.cost), len(steps.rhs)
        self._chord_slopes, self._chord_heights = chords(steps.lower, steps.upper)
        self._matrix = steps.with_slacks()[:, self._height :]
        self._open = np.zeros(len(two_way), np.int8)  # These are the signs of the root.
        # A chord is furthest from |t| at 0, so these bounds on the gaps never bind.
        no_gaps, deepest = np.zeros(len(two_way)), 2 * self._chord_heights[two_way]
        with_gaps = replace(
            steps,
            starts=np.pad(steps.starts, (0, len(two_way)), "edge"),
            cost=np.append(steps.cost, no_gaps),
            lower=np.append(steps.lower, no_gaps),
            upper=np.append(steps.upper, deepest),
        )
        self._solver = WarmProgram(with_gaps, plain.basis)
        self.cuts: list[Cut] = []

    def _optimum(self, node: FloatProgram, signs: Signs) -> tuple[Floats, Floats] | None:
        """Solve a node's LP. Return its step, and its estimate of ``|t_j|`` for each step that can go both ways."""
        plain, two_way = self._plain, self._plain.two_way
        slopes, heights = chords(node.lower, node.upper)
        is_open = signs == 0
        self._solver.set_bounds(two_way, node.lower[two_way], node.upper[two_way])
        costs = np.append(node.cost - plain.radii * slopes, plain.radii[two_way] * is_open)
        if (columns := plain.bounds.solve(self._solver, costs)) is None:
            return None
        columns, gaps = np.split(columns, [self._size - self._height])
        step = np.append(-(self._matrix @ columns), columns).clip(node.lower, node.upper)
        return step, (slopes * step + heights)[two_way] - gaps * is_open

    def _excess(self, step: Floats, sizes: Floats) -> Floats:
        """Return by how much each of these estimates of ``|t_j|`` makes the LP overstate its objective."""
        two_way = self._plain.two_way
        return self._plain.radii[two_way] * (sizes - np.abs(step[two_way]))

    def _add(self, cut: Cut, place: int) -> None:
        """Add the row ``chord - gap <= cut``, with the slacks written in terms of the columns."""
        j, rates = cut.variable, -cut.slopes
        height = self._height
        rates[j] += self._chord_slopes[j]
        row = np.append(rates[height:] - self._matrix.T @ rates[:height], -np.eye(1, len(self._open), place))
        if self._solver.add_cut(row, cut.height - self._chord_heights[j]):
            self.cuts.append(cut)

    def tighten(self, regret: float) -> None:
        """Add cuts in rounds, until the LP promises no more than this regret or its bound stalls."""
        plain, two_way = self._plain, self._plain.two_way
        separator = Separator(plain.program, plain.steps, plain.own_steps, plain.bounds.correction)
        places = {j: k for k, j in enumerate(two_way.tolist())}
        point = np.zeros(self._size)
        overshoot = np.inf
        for done in range(_MOST_ROUNDS):
            report("tightening the bound on the regret", done)
            if (optimum := self._optimum(plain.steps, self._open)) is None:
                return
            step, sizes = optimum
            excess = self._excess(step, sizes)
            before = overshoot
            overshoot = plain.lead(step) + excess.sum() - regret
            if overshoot <= 0 or (done >= _LEAST_ROUNDS and overshoot > (1 - _STALLED) * before):
                return
            point += _STEP * (step - point)
            for cut in separator.cuts(point, two_way[excess > _WORTHWHILE * excess.mean()].tolist()):
                place = places[cut.variable]
                if cut.slopes @ step + cut.height < (1 - _DEPTH) * sizes[place]:
                    self._add(cut, place)

    def _weights(self) -> Floats:
        """Return the weight μ of each cut at the last optimum."""
        weights = -self._solver.prices[self._height :]
        return np.where(weights > _LEAST_WEIGHT, weights, 0)

    def settle(self) -> bool:
        """Keep only the cuts with a weight at the root, as each slows every node. Return whether they prove a bound."""
        if not self.cuts or self._optimum(self._plain.steps, self._open) is None:
            return False
        is_used = self._weights() > 0
        self._solver.remove_cuts(np.flatnonzero(~is_used))
        self.cuts = [cut for cut, is_kept in zip(self.cuts, is_used) if is_kept]
        self._variables = np.array([cut.variable for cut in self.cuts], np.int64)
        self._slopes = np.array([cut.slopes for cut in self.cuts])
        self._heights = np.array([cut.height for cut in self.cuts])
        guess = self.solve(self._open) if self.cuts else None
        return guess is not None and guess.bound < np.inf

    def _proved(self, node: FloatProgram) -> tuple[float, NodeProof]:
        """Return a proven bound on the node just solved, and its proof, by the argument at the top of this file."""
        plain, height = self._plain, self._height
        weights = self._weights()
        used = np.flatnonzero(weights)
        error = rounding(len(weights) + height)
        cost, sizes = node.cost - weights[used] @ self._slopes[used], weights[used] @ np.abs(self._slopes[used])
        covered = np.bincount(self._variables, weights, self._size)
        radii = np.maximum(plain.radii - covered, 0)
        radii += error * ((sizes + np.abs(node.cost)) * (sizes > 0) + (plain.radii + covered) * (covered > 0))
        # HiGHS's prices count from the slacks' costs. A little more keeps their sign through the rounding.
        own, correction = plain.bounds.cleaned(self._solver.prices[:height])
        prices = own + cost[:height] * (1 + 4 * error)
        least = plain.least(prices, replace(node, cost=cost), radii)
        bound = weights @ self._heights - least + error * (weights @ np.abs(self._heights) + abs(least))
        return float(bound), NodeProof(FloatPrices(prices, correction), weights)

    def solve(self, signs: Signs) -> NodeGuess | None:
        """Solve and bound the node with these signs. Return None if HiGHS finds no optimum."""
        plain = self._plain
        node = plain.node(signs)
        if (optimum := self._optimum(node, signs)) is None:
            return None
        step, sizes = optimum
        return NodeGuess(*self._proved(node), step, plain.lead(step), self._excess(step, sizes))
