"""The LP of a node of ``regret_search``, in floating point.

Its variables are the steps ``t = y - x`` from the plan x to a rival y, so its rows are ``A·t = 0``. For costs with
centre c̄ and radii ρ, the rival's *lead* over x is ``Σ ρ·|t| - c̄·t``. The LP minimises ``c̄·t - Σ ρ·chord(t)``, with
each chord of ``|t|`` taken over the node's range of that step. A chord lies above ``|t|``, so minus the optimum bounds
every lead. Of all that is returned, only a ``bound`` is proven.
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
    """The prices of the rows and the weights of the cuts of ``tightening``, which together bound a node."""

    prices: Vector | FloatPrices
    weights: Floats = np.empty(0)


class NodeGuess(NamedTuple):
    """A proven ``bound`` on a node, with the LP's optimal ``step`` and its ``lead``.

    ``excess`` is what the LP adds to that lead, for each step that can go both ways.
    """

    bound: float
    proof: NodeProof
    step: Floats
    lead: float
    excess: Floats


def chords(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """Return the slopes and the heights at 0 of the chords of ``|t|`` over these ranges.

    Toward a missing end the slope is that of ``|t|``.
    """
    slopes = (np.abs(upper) - np.abs(lower)) / (upper - lower)
    slopes = np.where(np.isfinite(slopes), slopes, 0) + np.isinf(upper) - np.isinf(lower)
    end = np.where(np.isfinite(lower), lower, np.where(np.isfinite(upper), upper, 0))
    return slopes, np.abs(end) - slopes * end


class Relaxation:
    """The LPs of all nodes for one x. ``two_way`` are the uncertain variables that can step both ways from x."""

    def __init__(self, rivals: Rivals, x: list[fmpq], near: Basis, two_way: list[int]) -> None:
        self._rivals, self._x = rivals, x
        self.two_way = np.array(two_way, np.int64)
        self.program = rivals.program.with_bounds({j: (low, high) for j, (low, high) in rivals.ranges.items()})
        self.steps = steps = self._steps_of(self.program)
        self.radii = floats([rivals.radii.get(j, ZERO) for j in range(len(x))])
        self._is_provable = are_moderate(self.radii[list(rivals.radii)])
        self._solver = WarmProgram(steps, near)
        self.bounds = DualBounds(self.program, rivals.floats)
        self.bounds.fix_reduced_costs(
            np.flatnonzero(np.isinf(steps.lower) & np.isinf(steps.upper) & (self.radii == 0)).tolist()
        )

    def _steps_of(self, program: Program) -> FloatProgram:
        """Return the program in doubles with x as its origin. The bounds are shifted exactly, and then rounded."""
        lower, upper = (
            float_bounds([None if end is None else end - value for end, value in zip(ends, self._x)], missing)
            for ends, missing in ((program.lower, -np.inf), (program.upper, np.inf))
        )
        return replace(self._rivals.floats, lower=lower, upper=upper, rhs=np.zeros(program.height))

    @cached_property
    def own_steps(self) -> FloatProgram:
        """The steps within the model's own bounds, and not the narrower ranges of the rivals."""
        return self._steps_of(self._rivals.program)

    @property
    def basis(self) -> Basis | None:
        """The basis of the node that was solved last."""
        return self._solver.basis

    def node(self, signs: Signs) -> FloatProgram:
        """Return the program of the steps that have these signs."""
        lower, upper = self.steps.lower.copy(), self.steps.upper.copy()
        lower[self.two_way[signs > 0]] = upper[self.two_way[signs < 0]] = 0
        return replace(self.steps, lower=lower, upper=upper)

    def lead(self, step: Floats) -> float:
        """Return the lead over x of the rival at this step."""
        return float(self.radii @ np.abs(step) - self.steps.cost @ step)

    def chord_excess(self, node: FloatProgram, step: Floats) -> Floats:
        """Return what the node's chords add to this step's lead, for each step that can go both ways."""
        slopes, heights = chords(node.lower, node.upper)
        return (self.radii * (heights + slopes * step - np.abs(step)))[self.two_way]

    def least(self, prices: Floats, node: FloatProgram, radii: Floats) -> float:
        """Return ``DualBounds.least``, or minus infinity if some radius is too large or too small for its proof."""
        return self.bounds.least(prices, node, radii) if self._is_provable else -math.inf

    def solve(self, signs: Signs) -> NodeGuess | None:
        """Solve and bound the node with these signs. Return None if HiGHS finds no optimum."""
        node = self.node(signs)
        two_way = self.two_way
        self._solver.set_bounds(two_way, node.lower[two_way], node.upper[two_way])
        slopes, _ = chords(node.lower, node.upper)
        if (columns := self.bounds.solve(self._solver, node.cost - self.radii * slopes)) is None:
            return None
        step = np.append(np.zeros(len(node.rhs)), columns)
        prices = self.bounds.cleaned(self._solver.prices)
        bound = -self.least(prices.values, node, self.radii)
        return NodeGuess(bound, NodeProof(prices), step, self.lead(step), self.chord_excess(node, step))
