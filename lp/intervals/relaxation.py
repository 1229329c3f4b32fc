"""The LP of a node of ``regret_search``, in floating point.

Its variables are the steps ``t = y - x`` from the plan to a rival, so its rows are ``A·t = 0``. It minimises
``c̄·t - Σ ρ·chord(t)``, with each chord of ``|t|`` taken over the node's range of that step. Only a ``bound`` is
proven.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from flint import fmpq

from minimaxlp.lp.algebra.floats import Floats, are_moderate
from minimaxlp.lp.algebra.vectors import ZERO
from minimaxlp.lp.intervals.rivals import Rivals
from minimaxlp.lp.solver.dual_bounds import DualBounds, FloatPrices
from minimaxlp.lp.solver.highs import FloatProgram, float_bounds, floats
from minimaxlp.lp.solver.program import Basis
from minimaxlp.lp.solver.warm import WarmProgram

_RANGE_GAIN = 0.9  # A range is cut only to this share of its reach or less, as each cut adds a leaf to the proof.
_SHORTEST = 2.0**-10  # Nor to less than this share, since the leaf needs some distance from the rivals that tie.
_CUT_BITS = 8  # A cut is rounded outward to so many bits, which keeps the certificate's fractions short.


class NodeGuess(NamedTuple):
    """A proven ``bound`` with its ``prices``.

    The LP's optimal step, its lead, and what each open chord adds to that.
    """

    bound: float
    prices: FloatPrices
    step: Floats
    lead: float
    excess: Floats


class RangeCut(NamedTuple):
    """The steps of the variable at this place that lie above the offset, or below it."""

    place: int
    upward: bool
    offset: float


def _rounded_outward(value: float) -> float:
    mantissa, exponent = math.frexp(value)
    return math.copysign(math.ldexp(math.floor(abs(mantissa) * 2**_CUT_BITS) + 2, exponent - _CUT_BITS), value)


class Relaxation:
    """A node is given by its ``limits``: the least and the most step of each variable that can step both ways."""

    def __init__(self, rivals: Rivals, x: list[fmpq], near: Basis, two_way: list[int]) -> None:
        program = rivals.program.with_bounds({j: (low, high) for j, (low, high) in rivals.ranges.items()})
        lower, upper = (
            float_bounds([None if end is None else end - value for end, value in zip(ends, x)], missing)
            for ends, missing in ((program.lower, -np.inf), (program.upper, np.inf))
        )
        self._steps = replace(rivals.floats, lower=lower, upper=upper, rhs=np.zeros(program.height))
        self._two_way, self._height = np.array(two_way, np.int64), program.height
        self._radii = floats([rivals.radii.get(j, ZERO) for j in range(len(x))])
        self._is_provable = are_moderate(self._radii[list(rivals.radii)])
        self._bounds, self._solver = DualBounds(program, rivals.floats), WarmProgram(self._steps, near)
        self._bounds.pin(np.flatnonzero(np.isinf(lower) & np.isinf(upper) & (self._radii == 0)).tolist())

    @property
    def basis(self) -> Basis | None:
        return self._solver.basis

    def _node(self, limits: Floats) -> FloatProgram:
        lower, upper, two_way = self._steps.lower.copy(), self._steps.upper.copy(), self._two_way
        lower[two_way], upper[two_way] = np.maximum(lower[two_way], limits[0]), np.minimum(upper[two_way], limits[1])
        return replace(self._steps, lower=lower, upper=upper)

    def _chords(self, node: FloatProgram) -> tuple[Floats, Floats]:
        """Their slopes and heights. Toward a missing end the slope is that of ``|t|``."""
        lower, upper = node.lower, node.upper
        slopes = (np.abs(upper) - np.abs(lower)) / (upper - lower)
        slopes = np.where(np.isfinite(slopes), slopes, 0) + np.isinf(upper) - np.isinf(lower)
        end = np.where(np.isfinite(lower), lower, np.where(np.isfinite(upper), upper, 0))
        return slopes, np.abs(end) - slopes * end

    def solve(self, limits: Floats) -> NodeGuess | None:
        node = self._node(limits)
        slopes, heights = self._chords(node)
        self._solver.set_bounds(self._two_way, node.lower[self._two_way], node.upper[self._two_way])
        if (columns := self._bounds.solve(self._solver, node.cost - self._radii * slopes)) is None:
            return None
        step, prices = np.concatenate([np.zeros(self._height), columns]), self._bounds.cleaned(self._solver.prices)
        bound = -self._bounds.least(prices.values, node, self._radii) if self._is_provable else math.inf
        lead, excess = self._radii @ np.abs(step) - node.cost @ step, heights + slopes * step - np.abs(step)
        return NodeGuess(bound, prices, step, lead, (self._radii * excess)[self._two_way])

    def cuts(self, limits: Floats, regret: float) -> Iterator[RangeCut]:
        """Steps beyond which the chords seem to promise less than the regret."""
        node, unit, two_way = self._node(limits), self._solver.cost_unit, self._two_way
        slopes, heights = self._chords(node)
        solver = WarmProgram(replace(node, cost=np.zeros(len(node.cost))), self.basis)
        solver.add_cut(
            (node.cost - self._radii * slopes)[self._height :] / unit, float(self._radii @ heights - regret) / unit
        )
        ends = np.array([node.lower[two_way], node.upper[two_way]])
        may_shrink = np.tile((ends != 0).all(axis=0), (2, 1))
        for upward, place in np.argwhere(may_shrink).tolist():
            if may_shrink[upward, place] and (columns := solver.extreme(two_way[place], bool(upward))) is not None:
                steps, sign = columns[two_way - self._height], 1 if upward else -1
                reach, shortest = sign * steps[place], _SHORTEST * np.abs(ends[:, place]).min()
                if reach < -shortest:
                    may_shrink[:, place] = False  # The chord is exact from here on.
                    yield RangeCut(place, bool(upward), 0.0)
                elif reach < _RANGE_GAIN * abs(ends[upward, place]):
                    yield RangeCut(place, bool(upward), _rounded_outward(sign * max(reach, shortest)))
                may_shrink &= ~(steps / ends > _RANGE_GAIN)  # This step shows that others go far enough.
