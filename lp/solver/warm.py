"""A program that stays in HiGHS while its costs and bounds change, so that each solve takes a few pivots.

Like everything from HiGHS, its answers are guesses. ``dual_bounds`` makes a proven bound of its prices, and ``basis``
starts an exact solve.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.floats import Floats, Places
from minimaxlp.lp.solver import highs
from minimaxlp.lp.solver.highs import FloatProgram
from minimaxlp.lp.solver.program import Basis

_TOLERANCE = 1e-10  # HiGHS's tightest. It is absolute, so the costs are scaled to a largest of about 1.
_PRIMAL, _DUAL = 4, 1  # HiGHS's numbers for its simplex methods.


class WarmProgram:
    """Variables have the numbers of the ``program``. Only its columns can have costs."""

    def __init__(self, program: FloatProgram, basis: Basis | None = None) -> None:
        self._height = len(program.rhs)
        self.cost_unit = 2.0 ** math.frexp(np.abs(program.cost).max(initial=0))[1]
        self.program = replace(program, lower=program.lower.copy(), upper=program.upper.copy())
        with np.errstate(all="ignore"):
            self._highs: Any = (
                replace(program, cost=program.cost / self.cost_unit).load() if len(program.values) else None
            )
        self._have_bounds_moved, self.status, self._cut_limits = True, "unknown", np.empty(0)
        self._costs = program.cost.copy()
        if self._highs is not None:
            self._highs.setOptionValue("presolve", "off")
            self._highs.setOptionValue("dual_feasibility_tolerance", _TOLERANCE)
            if basis is not None:
                highs.set_basis(self._highs, basis, self._height, len(program.cost))

    def _columns(self, variables: Places) -> tuple[int, Places]:
        return len(variables), variables - self._height

    def set_costs(self, variables: Places, costs: Floats) -> None:
        self._costs[variables] = costs
        if self._highs is not None:
            self._highs.changeColsCost(*self._columns(variables), costs / self.cost_unit)

    def set_bounds(self, variables: Places, lower: Floats, upper: Floats) -> None:
        self.program.lower[variables], self.program.upper[variables], self._have_bounds_moved = lower, upper, True
        if self._highs is not None:
            self._highs.changeColsBounds(*self._columns(variables), lower, upper)

    def set_slack_bounds(self, rows: Places, lower: Floats, upper: Floats) -> None:
        self.program.lower[rows], self.program.upper[rows], self._have_bounds_moved = lower, upper, True
        if self._highs is not None:
            self._highs.changeRowsBounds(
                len(rows), rows, self.program.rhs[rows] - upper, self.program.rhs[rows] - lower
            )

    def add_cut(self, coefficients: Floats, limit: float) -> bool:
        """A row ``coefficients·x <= limit``, over the columns. False if HiGHS refuses its numbers."""
        if self._highs is None:
            return False
        columns, self._have_bounds_moved = np.flatnonzero(coefficients), True
        self._highs.addRow(-np.inf, limit, len(columns), columns, coefficients[columns])
        is_added = self._highs.getNumRow() > self._height + len(self._cut_limits)
        if is_added:
            self._cut_limits = np.append(self._cut_limits, limit)
        return is_added

    def remove_cuts(self, numbers: Places) -> None:
        self._highs.deleteRows(len(numbers), numbers + self._height)
        self._cut_limits = np.delete(self._cut_limits, numbers)

    def solve(self) -> Floats | None:
        """The optimal values of the columns; None if HiGHS finds none."""
        checkpoint()
        if self._highs is None:
            return None
        # New costs alone leave the last basis feasible.
        self._highs.setOptionValue("simplex_strategy", _DUAL if self._have_bounds_moved else _PRIMAL)
        self._have_bounds_moved = False
        self.status = highs.run(self._highs, is_warm=True)
        if self.status != "optimal":
            return None
        self._solution = self._highs.getSolution()
        return np.array(self._solution.col_value)

    def extreme(self, variable: int, upward: bool) -> Floats | None:
        """The optimum that takes one column furthest. All other costs are cleared."""
        priced = np.flatnonzero(self._costs[self._height :]) + self._height
        self.set_costs(priced, np.zeros(len(priced)))
        self.set_costs(np.array([variable]), np.array([-1.0 if upward else 1.0]))
        return self.solve()

    @property
    def ray(self) -> list[int]:
        """The columns that move in the ray of an unbounded program."""
        return (highs.not_standing(self._highs.getPrimalRay()[2]) + self._height).tolist()

    @property
    def prices(self) -> Floats:
        """Of the rows, and then of the cuts, at the last optimum."""
        return np.array(self._solution.row_dual) * self.cost_unit

    @property
    def basis(self) -> Basis | None:
        """With cuts, it has the numbers of ``Program.with_inequalities``."""
        program, places = self.program, [self._height] * len(self._cut_limits)
        if places:
            lower, upper = np.insert(program.lower, places, 0), np.insert(program.upper, places, np.inf)
            program = replace(program, rhs=np.append(program.rhs, self._cut_limits), lower=lower, upper=upper)
        return None if self._highs is None else highs.final_basis(self._highs, program)
