"""The LP of steps from an optimum x, in HiGHS: ``min c·u`` with ``A·u = d``, where u may not leave a bound at which x
stands.

Its feasible set is the tangent cone at x: the program with only the bounds that hold with equality, each moved to 0.
Its value is the derivative of the optimal value in the direction d. Every optimal basis of the program is dual feasible
for it, so HiGHS starts warm, and goes from one d to the next by a few dual pivots.

What ``solve`` returns is a guess, which ``prices`` confirms in fractions. ``in_doubt`` alone is believed: it rests on a
bound of the rounding error, and saves computing every reduced cost exactly.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from minimaxlp.lp.algebra.floats import Floats, rounding
from minimaxlp.lp.algebra.vectors import ZERO
from minimaxlp.lp.analysis.degenerate_rows import Side
from minimaxlp.lp.solver import highs
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.lp.solver.warm import TIGHTEST_TOLERANCE, Tuning, WarmProgram

_STANDING = 1e-11  # A rate below this share of the largest is taken for 0.
_SLOW_WORK = 10**6  # An LP with this product of pivots and entries takes about ten milliseconds.
_SAMPLED = 20  # About so many sides are tried on a basis before all are.
# With coefficients and prices within these sizes no product overflows, and all underflow adds up to less than the last.
_SMALLEST, _LARGEST, _UNDERFLOW = 1e-100, 1e100, 1e-150


class StepGuess(NamedTuple):
    """HiGHS's answer for one direction, with the variables of its last basis.

    If there is a step, the ``moving`` variables take it at their ``rates``, and the ``prices`` show that it is the
    cheapest. Otherwise ``moving`` is None, and ``prices`` holds Farkas multipliers.
    """

    basic: NDArray[np.int32]
    prices: Floats
    moving: list[int] | None
    rates: Floats = np.empty(0)


class Cone:
    """The LP of steps from one optimal vertex, loaded into HiGHS with that vertex's basis.

    ``was_slow`` tells whether the last LP took so long that a thread of its own would have paid.
    """

    def __init__(self, vertex: Vertex) -> None:
        """Round the cone and load it. If HiGHS refuses the data, ``solve`` has no answers."""
        self._height = len(vertex.basic)
        self.was_slow = False
        lower, upper = vertex.step_bounds(range(len(vertex.x)))
        self._cone = highs.FloatProgram.of(replace(vertex.program, lower=lower, upper=upper, rhs=[ZERO] * self._height))
        longest_column = int(np.diff(self._cone.starts).max(initial=0))
        self._rounding = rounding(longest_column)
        sizes = np.abs(self._cone.values)
        self._is_well_scaled = bool(((sizes > _SMALLEST) & (sizes < _LARGEST)).all())
        self._solver = WarmProgram(self._cone, vertex.basis, Tuning({}))
        self._solver.set_tolerance(TIGHTEST_TOLERANCE)  # The usual one gives many bases that are not exactly optimal.

    def _direction(self, side: Side) -> Floats:
        """Return the side's right-hand side d as a dense vector: its variable's column, or the negative of that."""
        variable, upward = side
        cone = self._cone
        rhs = np.zeros(self._height)
        if variable < self._height:
            rhs[variable] = 1
        else:
            start, end = cone.starts[variable - self._height : variable - self._height + 2]
            rhs[cone.indices[start:end]] = cone.values[start:end]
        return rhs if upward else -rhs

    def solve(self, sides: Sequence[Side], meanwhile: Callable[[], None] | None = None) -> StepGuess | None:
        """Return HiGHS's answer for the sum of the sides' directions, or None if it has no usable one.

        ``meanwhile`` is called while HiGHS runs, and so must leave HiGHS alone.
        """
        solver = self._solver
        rhs = reduce(np.add, map(self._direction, sides))
        rows = np.flatnonzero(rhs).astype(np.int32)
        solver.set_rhs(rows, rhs[rows])
        status = solver.run(meanwhile=meanwhile)
        basic = solver.basic
        self.was_slow = solver.pivots * len(self._cone.values) >= _SLOW_WORK
        guess = None
        if basic is not None and status == "infeasible":
            guess = StepGuess(basic, solver.multipliers, None)
        elif basic is not None:
            # HiGHS often disowns an optimum whose residuals miss the tight tolerance. Its basis is still a good guess.
            rates = solver.solve_with_basis(rhs)
            prices = solver.solve_with_transposed_basis(self._cone.cost[basic])
            moves = np.abs(rates) > _STANDING * np.abs(rates).max()
            if np.isfinite(prices).all() and moves.any():
                guess = StepGuess(basic, prices, basic[moves].tolist(), rates[moves])
        solver.set_rhs(rows, np.zeros(len(rows)))
        return guess

    def served(self, guess: StepGuess, sides: Sequence[Side]) -> list[Side]:
        """Return the sides whose step the basis of the last guess seems to take without leaving a bound."""
        has_lower, has_upper = self._cone.lower[guess.basic] == 0, self._cone.upper[guess.basic] == 0

        @cache
        def is_served(side: Side) -> bool:
            """Tell whether no basic variable moves out of a bound at more than the rate that is taken for 0."""
            rates = self._solver.solve_with_basis(self._direction(side))
            wrong = max(-rates[has_lower].min(initial=0), rates[has_upper].max(initial=0))
            return bool(wrong <= _STANDING * np.abs(rates).max())

        # Most bases serve next to none, which a sample shows.
        sample = sides[:: len(sides) // _SAMPLED + 1]
        return list(filter(is_served, sides)) if sum(map(is_served, sample)) > 1 else []

    def in_doubt(self, prices: Floats, changed: list[int]) -> list[int] | None:
        """Return the variables whose reduced cost must be computed exactly to prove these prices optimal.

        The prices were optimal before those of the ``changed`` rows were changed, so only a variable with an entry in
        such a row can be in doubt. Return None if doubles already show a reduced cost of the wrong sign.

        The prices are exact ones, rounded once. A sum of n products is then off by less than ``(n + 6)·2⁻⁵²`` times
        the sum of their sizes, as long as nothing underflows. A reduced cost beyond that error has a sure sign.
        """
        cone = self._cone
        weights, sizes = cone.weighed(prices)
        reduced = cone.cost - weights
        error = self._rounding * (sizes + abs(cone.cost)) + _UNDERFLOW
        # A reduced cost is wrong if it invites a move that is open.
        is_wrong = ((reduced > error) & (cone.lower < 0)) | ((reduced < -error) & (cone.upper > 0))
        if self._is_well_scaled and is_wrong.any():
            return None
        is_sure = (abs(reduced) > error) & self._is_well_scaled & (abs(prices).max() < _LARGEST)

        is_changed = np.bincount(changed, minlength=self._height) > 0
        is_touched = np.bincount(cone.owners, is_changed[cone.indices], len(cone.cost)) > 0
        is_touched[changed] = True  # The matrix in doubles leaves out the slack variables.
        can_move = cone.lower < cone.upper
        return np.flatnonzero(~is_sure & is_touched & can_move).tolist()

    def most_forbidden(self, guess: StepGuess, sides: Sequence[Side]) -> Side:
        """Return the side whose direction the guess's Farkas multipliers rule out by the widest margin."""
        weights = self._cone.weighed(guess.prices)[0]
        return max(sides, key=lambda side: weights[side[0]] if side[1] else -weights[side[0]])

    def unweighted(self, guess: StepGuess) -> set[int]:
        """Return the basic variables whose column the multipliers give no weight.

        The multipliers are a row of ``B⁻¹``, so those are all but the one with the largest weight.
        """
        weights = self._cone.weighed(guess.prices)[0]
        return set(np.delete(guess.basic, np.abs(weights[guess.basic]).argmax()).tolist())
