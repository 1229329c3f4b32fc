"""The LP of steps from an optimum x, in HiGHS: ``min c·u`` with ``A·u = d``, where u may not leave a bound at which x
stands.

Its feasible set is the tangent cone at x: the program with only the bounds that hold with equality, each moved to 0.
Its value is the derivative of the optimal value in the direction d. Every optimal basis of the program is dual feasible
for it, so HiGHS starts warm, and goes from one d to the next by a few dual pivots.

What ``solve`` returns is a guess, which ``prices`` confirms in fractions. ``in_doubt`` alone is believed: it rests on a
bound of the rounding error, and saves computing every reduced cost exactly.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.lp.algebra.vectors import ZERO
from minimaxlp.lp.solver import highs
from minimaxlp.lp.solver.vertex import Vertex

_TOLERANCE = 1e-10  # HiGHS's tightest. Its usual 1e-7 gives many bases that are not exactly optimal.
_STANDING = 1e-11  # A rate below this share of the largest is taken for 0.
# With coefficients and prices within these sizes no product overflows, and all underflow adds up to less than the last.
_SMALLEST, _LARGEST, _UNDERFLOW = 1e-100, 1e100, 1e-150


class StepGuess(NamedTuple):
    """The cheapest step, the variables that it is ``moving``, and the prices; or else multipliers that forbid it."""

    basic: NDArray[np.int32]
    prices: Floats
    moving: list[int] | None


class Cone:
    def __init__(self, vertex: Vertex) -> None:
        variables, self._height = range(len(vertex.x)), len(vertex.basic)
        lower, upper = ([None if vertex.can_move(j, upward) else ZERO for j in variables] for upward in (False, True))
        self._cone = highs.FloatProgram.of(replace(vertex.program, lower=lower, upper=upper, rhs=[ZERO] * self._height))
        # For each entry of the matrix, the variable in whose column it stands.
        self._owners = np.repeat(np.arange(self._height, len(variables)), np.diff(self._cone.starts))
        self._rounding = (np.diff(self._cone.starts).max(initial=0) + 6) * 2.0**-52
        self._is_well_scaled = bool(((abs(self._cone.values) > _SMALLEST) & (abs(self._cone.values) < _LARGEST)).all())
        with np.errstate(all="ignore"):
            self._solver = self._cone.load()
        if self._solver is not None:
            highs.set_tolerance(self._solver, _TOLERANCE)
            highs.set_basis(self._solver, vertex.basis, self._height, len(vertex.x))

    def solve(self, direction: Mapping[int, float]) -> StepGuess | None:
        """For the right-hand side ``direction``, by row. None if HiGHS has no usable answer."""
        solver = self._solver
        if solver is None or not len(self._owners):
            return None
        rows, rhs, guess = np.fromiter(direction, np.int32), np.zeros(self._height), None
        rhs[rows] = list(direction.values())
        # HiGHS limits a row's activity, which is the right-hand side less our slack.
        lower, upper = -self._cone.upper[rows], -self._cone.lower[rows]
        solver.changeRowsBounds(len(rows), rows, lower + rhs[rows], upper + rhs[rows])
        status, basic = highs.run(solver, is_warm=True), highs.basic_variables(solver, self._height)
        if basic is not None and status == "optimal":
            rates, prices = (
                np.abs(solver.getBasisSolve(rhs)[1]),
                solver.getBasisTransposeSolve(self._cone.cost[basic])[1],
            )
            guess = StepGuess(basic, prices, basic[rates > _STANDING * rates.max()].tolist())
        elif basic is not None and status == "infeasible":
            guess = StepGuess(basic, solver.getDualRay()[2], None)
        solver.changeRowsBounds(len(rows), rows, lower, upper)
        return guess

    def in_doubt(self, prices: Floats, changed: list[int]) -> list[int] | None:
        """The variables in these rows whose reduced cost is not provably of the right sign; None if one is wrong.

        The prices are exact ones, rounded once. A sum of n products is then off by less than ``(n + 6)·2⁻⁵²`` times
        the sum of their sizes, as long as nothing underflows.
        """
        cone, size, is_changed = self._cone, len(self._cone.cost), np.zeros(self._height, bool)
        terms, is_changed[changed] = cone.values * prices[cone.indices], True
        weights, sizes, touched = (
            np.bincount(self._owners, v, size) for v in (terms, abs(terms), is_changed[cone.indices])
        )
        weights[: self._height], sizes[: self._height], touched[changed] = prices, abs(prices), 1
        reduced, error = cone.cost - weights, self._rounding * (sizes + abs(cone.cost)) + _UNDERFLOW
        # A reduced cost is wrong if it invites a move that is open. Only a row that changed can have made it so.
        if (
            ((reduced > error) & (cone.lower < 0)) | ((reduced < -error) & (cone.upper > 0))
        ).any() and self._is_well_scaled:
            return None
        is_sure = (abs(reduced) > error) & self._is_well_scaled & (abs(prices).max() < _LARGEST)
        return np.flatnonzero(~is_sure & (touched > 0) & (cone.lower < cone.upper)).tolist()

    def unweighted(self, guess: StepGuess) -> set[int]:
        """The basic variables to which the multipliers give no weight: all but one."""
        weights = np.bincount(self._owners, self._cone.values * guess.prices[self._cone.indices], len(self._cone.cost))
        weights[: self._height] = guess.prices
        return set(np.delete(guess.basic, np.abs(weights[guess.basic]).argmax()).tolist())
