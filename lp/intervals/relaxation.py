"""The LP of a node of ``regret_search``, in floating point.

Its variables are the steps ``t = y - x`` from the plan to a rival, so its rows are ``A·t = 0``. It minimises
``c̄·t - Σ ρ·chord(t)``, with each chord of ``|t|`` taken over the node's range of that step. Only a ``bound`` is
proven.
"""

import math
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from minimaxlp.lp.algebra.floats import Floats, are_moderate
from minimaxlp.lp.algebra.vectors import ZERO, Vector
from minimaxlp.lp.intervals.rivals import Rivals
from minimaxlp.lp.solver.dual_bounds import DualBounds, FloatPrices
from minimaxlp.lp.solver.highs import FloatProgram, float_bounds, floats
from minimaxlp.lp.solver.program import Basis, Program
from minimaxlp.lp.solver.warm import WarmProgram

Signs = NDArray[np.int8]  # A node: for each step that can go both ways, the sign that it is held to, or 0.


class NodeProof(NamedTuple):
    """Prices of the rows, and a weight for each ceiling of ``tightening``."""

    prices: Vector | FloatPrices
    weights: Floats = np.empty(0)


class NodeGuess(NamedTuple):
    """A proven ``bound``; the LP's optimal step, its lead, and what the LP adds to that for each open sign."""

    bound: float
    proof: NodeProof
    step: Floats
    lead: float
    excess: Floats


def chords(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """Their slopes and heights over these ranges. Toward a missing end the slope is that of ``|t|``."""
    slopes = (np.abs(upper) - np.abs(lower)) / (upper - lower)
    slopes = np.where(np.isfinite(slopes), slopes, 0) + np.isinf(upper) - np.isinf(lower)
    end = np.where(np.isfinite(lower), lower, np.where(np.isfinite(upper), upper, 0))
    return slopes, np.abs(end) - slopes * end


class Relaxation:
    """``two_way`` are the uncertain variables that can step both ways from x."""

    def __init__(self, rivals: Rivals, x: list[fmpq], near: Basis, two_way: list[int]) -> None:
        self._rivals, self._x, self.two_way = rivals, x, np.array(two_way, np.int64)
        self.program = rivals.program.with_bounds({j: (low, high) for j, (low, high) in rivals.ranges.items()})
        self.steps = steps = self._steps_of(self.program)
        self.radii = floats([rivals.radii.get(j, ZERO) for j in range(len(x))])
        self._is_provable = are_moderate(self.radii[list(rivals.radii)])
        self.bounds, self._solver = DualBounds(self.program, rivals.floats), WarmProgram(steps, near)
        self.bounds.pin(np.flatnonzero(np.isinf(steps.lower) & np.isinf(steps.upper) & (self.radii == 0)).tolist())

    def _steps_of(self, program: Program) -> FloatProgram:
        lower, upper = (
            float_bounds([None if end is None else end - value for end, value in zip(ends, self._x)], missing)
            for ends, missing in ((program.lower, -np.inf), (program.upper, np.inf))
        )
        return replace(self._rivals.floats, lower=lower, upper=upper, rhs=np.zeros(program.height))

    @cached_property
    def own_steps(self) -> FloatProgram:
        """Within the model's own bounds, and not the rivals' ranges."""
        return self._steps_of(self._rivals.program)

    @property
    def basis(self) -> Basis | None:
        return self._solver.basis

    def node(self, signs: Signs) -> FloatProgram:
        lower, upper = self.steps.lower.copy(), self.steps.upper.copy()
        lower[self.two_way[signs > 0]] = upper[self.two_way[signs < 0]] = 0
        return replace(self.steps, lower=lower, upper=upper)

    def lead(self, step: Floats) -> float:
        return float(self.radii @ np.abs(step) - self.steps.cost @ step)

    def chord_excess(self, node: FloatProgram, step: Floats) -> Floats:
        slopes, heights = chords(node.lower, node.upper)
        return (self.radii * (heights + slopes * step - np.abs(step)))[self.two_way]

    def least(self, prices: Floats, node: FloatProgram, radii: Floats) -> float:
        return self.bounds.least(prices, node, radii) if self._is_provable else -math.inf

    def solve(self, signs: Signs) -> NodeGuess | None:
        node, two_way = self.node(signs), self.two_way
        self._solver.set_bounds(two_way, node.lower[two_way], node.upper[two_way])
        slopes, _ = chords(node.lower, node.upper)
        if (columns := self.bounds.solve(self._solver, node.cost - self.radii * slopes)) is None:
            return None
        step, prices = np.append(np.zeros(len(node.rhs)), columns), self.bounds.cleaned(self._solver.prices)
        bound = -self.least(prices.values, node, self.radii)
        return NodeGuess(bound, NodeProof(prices), step, self.lead(step), self.chord_excess(node, step))
