"""Iterative refinement of a basis: magnify its errors until doubles can see them (Gleixner, Steffy and Wolter, 2016).

With the vertex as origin and its reduced costs as the costs, the program is the same one. It stays the same when the
values and the costs are each scaled, so a basis that HiGHS finds for the magnified program is a better one for ours.

Magnifying errors of 1e-16 makes the ordinary numbers 1e16, and their rounding errors would keep HiGHS pivoting for
ever. So it never sees them: a bound that is far away is left out, and a variable with a large reduced cost is fixed.
What remains is the program near the vertex. The dual simplex method makes that feasible, and the primal one optimal.
If it is infeasible, the prices must move far, and the step is taken again with the costs at their own size. If it is
unbounded, the values must, and it is taken with the bounds at their own distance.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from minimaxlp.lp.algebra.floats import Flags, Floats
from minimaxlp.lp.algebra.vectors import ZERO
from minimaxlp.lp.solver import highs
from minimaxlp.lp.solver.program import Basis, Bound
from minimaxlp.lp.solver.vertex import Vertex

_FAR = 1e6  # A magnified distance or cost beyond this cannot matter near the vertex.
_VISIBLE = 1e-4  # HiGHS sees an error of this size as it is.
_TINY = 1e-10  # A number below this is taken for a tie that rounding has broken.
_TOLERANCE = 1e-9
# One run of HiGHS may take so many pivots, and so many more for each row.
_PIVOTS = 1000
_PIVOTS_PER_ROW = 2


class Residuals(NamedTuple):
    """A vertex in doubles that keep its smallest errors: ``lower - x``, ``upper - x``, and the reduced costs."""

    below: Floats
    above: Floats
    reduced: Floats

    @staticmethod
    def of(vertex: Vertex) -> "Residuals":
        """Round the exact residuals of a vertex."""

        def distances(bounds: list[Bound], missing: float) -> Floats:
            return highs.float_bounds([None if b is None else b - x for b, x in zip(bounds, vertex.x)], missing)

        reduced = highs.floats([vertex.reduced.get(j, ZERO) for j in range(len(vertex.x))])
        return Residuals(distances(vertex.program.lower, -np.inf), distances(vertex.program.upper, np.inf), reduced)

    @property
    def improving(self) -> Flags:
        """Which variables can move in the direction in which their reduced cost lowers the objective."""
        return np.where(self.reduced < 0, self.above > 0, self.below < 0) & (self.reduced != 0)

    @property
    def primal_error(self) -> float:
        """The largest violation of a bound."""
        return float(np.maximum(self.below, -self.above).max(initial=0))

    @property
    def dual_error(self) -> float:
        """The largest reduced cost of the wrong sign."""
        return float(np.abs(self.reduced[self.improving]).max(initial=0))


def _unit(error: float, values: Floats) -> float:
    """Return the size that is to be magnified to 1, on the side of the values or on that of the costs.

    That is the largest error. On a side with no error it is the largest broken tie, which the pivots must respect too.
    """
    sizes = np.abs(values)
    unit = error or float(sizes[sizes < _TINY].max(initial=0))
    return unit if 0 < unit < _VISIBLE else 1.0


def _run(
    matrix: highs.FloatProgram, residuals: Residuals, start: Basis, units: tuple[float, float], method: int
) -> highs.Guess:
    """Return HiGHS's guess for the program in these ``units`` of the values and of the costs.

    The dual method takes reduced costs of the wrong sign for 0, so that it has only the violations to mend.
    """
    primal_unit, dual_unit = units
    lower, upper = residuals.below / primal_unit, residuals.above / primal_unit
    cost = np.where((lower == 0) & (upper == 0), 0, residuals.reduced / dual_unit)
    if method == highs.DUAL_SIMPLEX:
        cost[residuals.improving] = 0
    if primal_unit < 1:
        lower[lower < -_FAR] = -np.inf
        upper[upper > _FAR] = np.inf
    is_fixed = (np.abs(cost) > _FAR) & (dual_unit < 1)
    cost[is_fixed] = lower[is_fixed] = upper[is_fixed] = 0
    magnified = replace(matrix, cost=cost, lower=lower, upper=upper, rhs=np.zeros(len(matrix.rhs)))
    guess = highs.guess(
        magnified.rescaled_for_highs(is_magnified=True),
        start,
        simplex_strategy=method,
        simplex_iteration_limit=_PIVOTS + _PIVOTS_PER_ROW * len(matrix.rhs),
        primal_feasibility_tolerance=_TOLERANCE,
        dual_feasibility_tolerance=_TOLERANCE,
    )
    if guess.basis is None:
        return guess
    # HiGHS cannot tell at which of its true bounds a fixed variable stands.
    stays_at_upper = set(np.flatnonzero(is_fixed & (residuals.above == 0)).tolist()).difference(guess.basis.basic)
    return guess._replace(basis=Basis(guess.basis.basic, guess.basis.at_upper | stays_at_upper))


def refined(basis: Basis, residuals: Residuals, matrix: highs.FloatProgram) -> highs.Guess:
    """Return HiGHS's guess at a better basis than the one with these residuals.

    ``matrix`` is the program in doubles, of which only the matrix is used.
    """
    primal_error, dual_error = residuals.primal_error, residuals.dual_error
    primal_unit = _unit(primal_error, np.concatenate([residuals.below, residuals.above]))
    dual_unit = _unit(dual_error, residuals.reduced)
    guess = highs.Guess("optimal", basis)
    with np.errstate(all="ignore"):
        if primal_error:
            guess = _run(matrix, residuals, basis, (primal_unit, dual_unit), highs.DUAL_SIMPLEX)
            if guess.status != "optimal" and dual_unit < 1:
                return _run(matrix, residuals, guess.basis or basis, (primal_unit, 1), highs.DUAL_SIMPLEX)
        if dual_error and guess.status == "optimal":
            basis = guess.basis or basis
            guess = _run(matrix, residuals, basis, (primal_unit, dual_unit), highs.PRIMAL_SIMPLEX)
            if guess.status != "optimal" and primal_unit < 1:
                return _run(matrix, residuals, guess.basis or basis, (1, dual_unit), highs.PRIMAL_SIMPLEX)
    return guess
