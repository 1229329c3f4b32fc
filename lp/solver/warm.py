"""A program that stays in HiGHS while its costs, bounds and right-hand sides change.

Each solve goes on from the last basis, and so takes a few pivots. Like everything from HiGHS, the answers are guesses.
``dual_bounds`` makes a proven bound of the prices, and ``basis`` starts an exact solve.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import highspy
import numpy as np
from numpy.typing import NDArray

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.floats import Floats, Places
from minimaxlp.lp.solver import highs
from minimaxlp.lp.solver.highs import FloatProgram
from minimaxlp.lp.solver.isolated import IsolatedHighs
from minimaxlp.lp.solver.program import Basis

Indices: TypeAlias = Places | NDArray[np.int32]
SavedBasis: TypeAlias = highspy.HighsBasis

TIGHTEST_TOLERANCE, USUAL_TOLERANCE = 1e-10, 1e-7  # These are HiGHS's least and its default.


class Tuning(NamedTuple):
    """HiGHS's options for one use of a warm program, and what we do to help it.

    With ``scales_costs``, HiGHS gets costs whose largest is about 1, as its tolerances are absolute. With
    ``picks_method``, we ask for the primal simplex method if only costs have changed, and else for the dual.
    """

    options: Mapping[str, object]
    scales_costs: bool = False
    picks_method: bool = False


_PRECISE_PRICES = Tuning(
    {"presolve": "off", "dual_feasibility_tolerance": TIGHTEST_TOLERANCE}, scales_costs=True, picks_method=True
)


class WarmProgram:
    """An instance of HiGHS that speaks in the variables of a ``FloatProgram``. Only columns can be given new costs.

    ``program`` follows the changes of bounds, ``status`` is the verdict of the last run, and ``solution`` is HiGHS's
    own record of the last optimum. If HiGHS refuses the data, or the matrix is empty, changes have no effect and the
    status stays "unknown".
    """

    def __init__(self, program: FloatProgram, basis: Basis | None = None, tuning: Tuning = _PRECISE_PRICES) -> None:
        self.program = replace(program, lower=program.lower.copy(), upper=program.upper.copy())
        self.status = "unknown"
        self.cost_unit = 2.0 ** math.frexp(np.abs(program.cost).max(initial=0))[1] if tuning.scales_costs else 1.0
        self._height = len(program.rhs)
        self._costs = program.cost.copy()
        self._numbers = highs.variable_numbers(self._height, len(program.cost) - self._height)
        self._cut_limits = np.empty(0)
        self._picks_method = tuning.picks_method
        self._have_bounds_moved = True
        with np.errstate(all="ignore"):
            loaded = replace(program, cost=program.cost / self.cost_unit).load() if len(program.values) else None
        self._is_loaded = loaded is not None
        self._highs = IsolatedHighs() if loaded is None else loaded
        for name, value in tuning.options.items():
            self._highs.setOptionValue(name, value)
        if basis is not None:
            self.start_from(basis)

    def set_costs(self, variables: Indices, costs: Floats) -> None:
        """Give these columns new costs."""
        self._costs[variables] = costs
        self._highs.changeColsCost(len(variables), variables - self._height, costs / self.cost_unit)

    def set_bounds(self, variables: Indices, lower: Floats, upper: Floats) -> None:
        """Give these columns new bounds."""
        self.program.lower[variables], self.program.upper[variables] = lower, upper
        self._have_bounds_moved = True
        self._highs.changeColsBounds(len(variables), variables - self._height, lower, upper)

    def set_slack_bounds(self, rows: Indices, lower: Floats, upper: Floats) -> None:
        """Give the slacks of these rows new bounds."""
        self.program.lower[rows], self.program.upper[rows] = lower, upper
        self.set_rhs(rows, self.program.rhs[rows])

    def set_rhs(self, rows: Indices, rhs: Floats) -> None:
        """Give these rows new right-hand sides. ``basis`` needs those of the ``program`` to be set again."""
        next(self.each_rhs(rows, rhs[None]))

    def each_rhs(self, rows: Indices, scenarios: Floats) -> Iterator[int]:
        """Give these rows the right-hand sides of each scenario in turn, and yield its number."""
        # HiGHS bounds a row's activity, which is the right-hand side less the slack.
        lower, upper = scenarios - self.program.upper[rows], scenarios - self.program.lower[rows]
        for number in range(len(scenarios)):
            self._have_bounds_moved = True
            self._highs.changeRowsBounds(len(rows), rows, lower[number], upper[number])
            yield number

    def set_tolerance(self, tolerance: float) -> None:
        """Set both the primal and the dual feasibility tolerance."""
        for side in ("primal", "dual"):
            self._highs.setOptionValue(f"{side}_feasibility_tolerance", tolerance)

    def add_cut(self, coefficients: Floats, limit: float) -> bool:
        """Add the row ``coefficients·x <= limit`` over the columns. Return False if HiGHS refuses its numbers."""
        if not self._is_loaded:
            return False
        columns = np.flatnonzero(coefficients)
        self._have_bounds_moved = True
        self._highs.addRow(-np.inf, limit, len(columns), columns, coefficients[columns])
        is_added = self._highs.getNumRow() > self._height + len(self._cut_limits)
        if is_added:
            self._cut_limits = np.append(self._cut_limits, limit)
        return is_added

    def remove_cuts(self, numbers: Places) -> None:
        """Remove the cuts at these places among the cuts. The later ones move up."""
        self._highs.deleteRows(len(numbers), numbers + self._height)
        self._cut_limits = np.delete(self._cut_limits, numbers)

    def start_from(self, basis: Basis | SavedBasis) -> None:
        """Make the next run start from this basis, which it factorises anew."""
        if isinstance(basis, Basis):
            highs.set_basis(self._highs, basis, self._height, len(self._costs))
        else:
            self._highs.setBasis(basis)

    def saved_basis(self) -> SavedBasis:
        """Return the basis in HiGHS's own form, which is quicker than ``basis`` but serves only ``start_from``."""
        return self._highs.getBasis()

    def forget_basis(self) -> None:
        """Make the next run start from nothing."""
        self._highs.clearSolver()

    def run(self, is_warm: bool = True, meanwhile: Callable[[], None] | None = None) -> str:
        """Solve the program as it stands, and return the ``status``. The arguments are those of ``highs.run``."""
        checkpoint()
        if self._picks_method:
            # New costs alone leave the last basis feasible.
            method = highs.DUAL_SIMPLEX if self._have_bounds_moved else highs.PRIMAL_SIMPLEX
            self._highs.setOptionValue("simplex_strategy", method)
            self._have_bounds_moved = False
        if self._is_loaded:
            self.status = highs.run(self._highs, is_warm, meanwhile)
        if self.status == "optimal":
            self.solution = self._highs.getSolution()
        return self.status

    def solve(self) -> Floats | None:
        """Run, and return the optimal values of the columns, or None if HiGHS finds none."""
        return np.array(self.solution.col_value) if self.run() == "optimal" else None

    def extreme(self, variable: int, upward: bool) -> Floats | None:
        """Solve for the optimum that takes one column furthest. All other costs are cleared."""
        priced = np.flatnonzero(self._costs[self._height :]) + self._height
        self.set_costs(priced, np.zeros(len(priced)))
        self.set_costs(np.array([variable]), np.array([-1.0 if upward else 1.0]))
        return self.solve()

    @property
    def pivots(self) -> int:
        """The number of pivots in the last run."""
        return self._highs.getInfo().simplex_iteration_count

    @property
    def prices(self) -> Floats:
        """The prices of the rows, and then of the cuts, at the last optimum."""
        return np.array(self.solution.row_dual) * self.cost_unit

    @property
    def reduced_costs(self) -> Floats:
        """The reduced costs of the columns at the last optimum."""
        return np.array(self.solution.col_dual) * self.cost_unit

    @property
    def ray(self) -> list[int]:
        """The columns that move in the ray of an unbounded program."""
        return (highs.moving_places(self._highs.getPrimalRay()[2]) + self._height).tolist()

    @property
    def multipliers(self) -> Floats:
        """The Farkas multipliers of the rows of an infeasible program."""
        return self._highs.getDualRay()[2]

    @property
    def basic(self) -> NDArray[np.int32] | None:
        """The basic variables of a program without cuts, in the order of the basis matrix B; None with no basis."""
        if self.status != "optimal":
            return highs.basic_variables(self._highs, self._height) if self._is_loaded else None
        # An optimum has a basis, and the test for one would slow a sweep of a small model by a tenth.
        failure, basic = self._highs.getBasicVariables()
        return None if failure.value else self._numbers.take(basic)

    def solve_with_basis(self, rhs: Floats) -> Floats:
        """Return ``B⁻¹·rhs``, in the order of ``basic``."""
        return self._highs.getBasisSolve(rhs)[1]

    def solve_with_transposed_basis(self, costs: Floats) -> Floats:
        """Return ``B⁻ᵀ·costs``, for costs in the order of ``basic``."""
        return self._highs.getBasisTransposeSolve(costs)[1]

    @property
    def basis(self) -> Basis | None:
        """The basis in hand, if there is one. With cuts, it has the numbers of ``Program.with_inequalities``."""
        program = self.program
        if places := [self._height] * len(self._cut_limits):
            lower, upper = np.insert(program.lower, places, 0), np.insert(program.upper, places, np.inf)
            program = replace(program, rhs=np.append(program.rhs, self._cut_limits), lower=lower, upper=upper)
        return highs.final_basis(self._highs, program) if self._is_loaded else None
