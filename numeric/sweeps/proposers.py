"""Three sources of answers in floating point: a warm HiGHS, a basis found before, and our compiled simplex method.

Each is called with a batch of scenarios, as an array of right-hand sides and one of costs, with a row for each
scenario. The costs are None if no scenario changes them. Each returns ``Proposals``, which ``floating`` checks.

The ``probe`` has a random number for each right-hand side and cost that the scenarios set, in the program's numbering,
and 0 elsewhere. With each optimum, a source reports how the basic values and the prices would move if the scenario's
numbers changed by those shares of themselves.
"""

import threading
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from minimaxlp.lp.algebra.floats import Flags, Floats
from minimaxlp.lp.solver.highs import FloatProgram
from minimaxlp.lp.solver.program import Basis
from minimaxlp.lp.solver.warm import TIGHTEST_TOLERANCE, USUAL_TOLERANCE, Tuning, WarmProgram
from minimaxlp.numeric.sweeps.checking import NOISE
from minimaxlp.numeric.sweeps.outcomes import INFEASIBLE, OPTIMAL, Proposals, Targets

if TYPE_CHECKING:
    from minimaxlp.numeric.sweeps.basis import Problem, State
    from minimaxlp.numeric.sweeps.factorising import Active
    from minimaxlp.numeric.sweeps.factors import Inverse
    from minimaxlp.numeric.sweeps.pivoting import Start

_PROJECTIONS = 32  # So many random vectors estimate the first steepest-edge weights.
# Left to choose its method, HiGHS meets new costs by the primal one, in half the time.
_TUNING = Tuning({"simplex_strategy": 0})


def to_slacks(activities: Floats, rhs: Floats, program: FloatProgram) -> None:
    """Turn the rows' activities into their slacks, in place. Both arrays have a row for each scenario.

    A slack that is within the rounding of this subtraction from a bound is put there.
    """
    height = len(program.rhs)
    slacks = rhs - activities
    errors = 1e-15 * np.abs(rhs)
    for bound in (program.lower[:height], program.upper[:height]):
        np.copyto(slacks, bound, where=np.abs(slacks - bound) <= errors)
    activities[:] = slacks


def resting_values(program: FloatProgram, basis: Basis) -> Floats:
    """Return the value of each non-basic variable, and 0 for each basic one."""
    x = np.where(np.isfinite(program.lower), program.lower, np.where(np.isfinite(program.upper), program.upper, 0))
    x[list(basis.at_upper)] = program.upper[list(basis.at_upper)]
    x[list(basis.basic)] = 0
    return x


class HighsProposer:
    """A warm HiGHS that solves the scenarios one after another. Only one thread may call it at a time."""

    def __init__(self, program: FloatProgram, basis: Basis, targets: Targets, probe: Floats) -> None:
        self._program = program
        self._probe = probe
        height = len(program.rhs)
        self._rows, self._variables = targets[targets < height], targets[targets >= height]
        self._solver = WarmProgram(program, basis, _TUNING)

    def _run(self, start: Basis | None, is_fresh: bool) -> str:
        """Solve the scenario that is loaded, and return HiGHS's verdict.

        Tight tolerances are only for a start that is near, as from afar they would make HiGHS cycle. So a fresh solve
        that has no start first finds one with the usual tolerances.
        """
        solver = self._solver
        if start is not None:
            solver.start_from(start)
        if not is_fresh:
            return solver.run()
        if start is None:
            if solver.run() == "unknown":
                solver.forget_basis()
                return solver.run(is_warm=False)
            solver.start_from(solver.saved_basis())
        solver.set_tolerance(TIGHTEST_TOLERANCE)
        status = solver.run(is_warm=False)
        solver.set_tolerance(USUAL_TOLERANCE)
        return status

    def __call__(self, rhs: Floats, costs: Floats | None, starts: Sequence[Basis | None], is_fresh: bool) -> Proposals:
        """Solve each scenario from its start, or from the basis of the scenario before if it has none.

        ``is_fresh`` asks for a new factorisation and tight tolerances at each optimum: slower, and more accurate.
        """
        program, solver = self._program, self._solver
        height = len(program.rhs)
        found = Proposals.blank(len(rhs), height, len(program.cost))
        rhs_changes = self._probe[:height] * rhs
        for index in solver.each_rhs(self._rows, rhs[:, self._rows]):
            if costs is not None:
                solver.set_costs(self._variables, costs[index, self._variables])
            status = self._run(starts[index], is_fresh)
            if status == "infeasible":
                found.codes[index] = INFEASIBLE
                found.prices[index] = solver.multipliers
            elif status == "optimal" and (basic := solver.basic) is not None:
                found.codes[index] = OPTIMAL
                found.basic[index] = basic
                found.prices[index] = solver.solution.row_dual
                found.x[index] = solver.solution.row_value + solver.solution.col_value
                found.x_moves[index] = solver.solve_with_basis(rhs_changes[index])
                if costs is not None:
                    found.price_moves[index] = solver.solve_with_transposed_basis((self._probe * costs[index])[basic])
        to_slacks(found.x[:, :height], rhs, program)
        return found


class KnownBasis:
    """An optimal basis, factorised in doubles, as the answer to other right-hand sides.

    ``x`` and ``prices`` are its solution for the program's own data. It raises ``RuntimeError`` if the basis is
    singular in doubles.
    """

    def __init__(self, program: FloatProgram, matrix: sparse.csc_array, basis: Basis, probe: Floats) -> None:
        from scipy.sparse.linalg import splu

        self._program = program
        self._probe = probe
        self._basic = np.array(basis.basic)
        self._square = matrix[:, self._basic]
        self.factors = splu(self._square, permc_spec="COLAMD", diag_pivot_thresh=0.1)
        self.prices = self.factors.solve(program.cost[self._basic], "T")
        x = resting_values(program, basis)
        self._used = matrix @ x  # The non-basic variables take this much of each right-hand side.
        x[self._basic] = self.factors.solve(program.rhs - self._used)
        self.x = x

    def seems_feasible(self, rows: Targets, values: Floats, ends: tuple[Floats, Floats]) -> Flags:
        """Return for each scenario whether the basic variables seem to stay within their bounds.

        ``values`` has each scenario's right-hand sides of these ``rows``, and all of them lie between the ``ends``.
        """
        program, basic = self._program, self._basic
        rates = self.factors.solve(np.equal.outer(np.arange(len(basic)), rows).astype(float))
        at_zero = self.x[basic] - rates @ program.rhs[rows]
        # The distance to each lower bound, and then to each upper one, is distances + rates·values.
        rates = np.vstack([rates, -rates])
        distances = np.append(at_zero - program.lower[basic], program.upper[basic] - at_zero)
        distances += NOISE * np.abs(self.x).max()
        # Few bounds can be reached at all.
        may_fail = distances + np.minimum(rates * ends[0], rates * ends[1]).sum(axis=1) < 0
        # After a dense product the threads of BLAS spin for a while, on the cores that the solvers need.
        return (sparse.csr_array(rates[may_fail]) @ values.T >= -distances[may_fail, None]).all(axis=0)

    def __call__(self, rhs: Floats, costs: Floats | None) -> Proposals:
        """Propose this basis for each scenario, with one step of iterative refinement. No cost may change."""
        found = Proposals.blank(len(rhs), len(self._basic), len(self.x))
        found.codes[:] = OPTIMAL
        found.basic[:] = self._basic
        found.x[:] = self.x
        found.prices[:] = self.prices
        left = (rhs - self._used).T
        values = self.factors.solve(left)
        found.x[:, self._basic] = (values + self.factors.solve(left - self._square @ values)).T
        found.x_moves[:] = self.factors.solve((rhs * self._probe[: rhs.shape[1]]).T).T
        return found


class CompiledSimplex:
    """The simplex method of ``pivoting``, which starts from a ``basis`` that is optimal for the program.

    It works on the program in balanced units, and may be called from several threads at once.
    """

    def __init__(self, program: FloatProgram, basis: Basis, probe: Floats) -> None:
        from minimaxlp.numeric.sweeps.basis import Problem
        from minimaxlp.numeric.sweeps.factors import lines_of
        from minimaxlp.numeric.sweeps.pivoting import Start

        self._probe = probe
        self._units = program.balancing_units()
        height = len(program.rhs)
        program = program.in_units(self._units)
        matrix = program.with_slacks()
        basic = np.array(basis.basic, np.uint32)
        start = KnownBasis(program, matrix, basis, probe)
        weights = np.ones(len(program.cost))
        # Random projections estimate the squared length of each row of the inverse.
        signs = np.random.default_rng(0).choice([-1.0, 1.0], (height, _PROJECTIONS))
        weights[basic] = (start.factors.solve(signs) ** 2).mean(axis=1) + 1e-12
        self._problem = Problem(lines_of(matrix), lines_of(matrix.tocsr()), program.lower, program.upper)
        self._start = Start(program.cost, basic, start.x, program.cost - matrix.T @ start.prices, weights)
        # So many entries hold the factors of any basis that is not far denser than this one.
        self._entries = 2 * matrix.nnz + 4 * start.factors.nnz + 50 * height
        self._threads = threading.local()

    def arguments(self) -> "tuple[Problem, Start, State, Inverse, Active]":
        """Return the first arguments of ``pivoting.propose``. Each thread keeps its arrays, as fresh memory is slow."""
        from minimaxlp.numeric.sweeps.basis import State
        from minimaxlp.numeric.sweeps.factorising import Active
        from minimaxlp.numeric.sweeps.factors import Inverse

        if not hasattr(self._threads, "arrays"):
            height, size, entries = len(self._start.basic), len(self._units), self._entries
            self._threads.arrays = (
                State.blank(height, size),
                Inverse.blank(height, entries),
                Active.blank(height, 8 * entries),
            )
        state, inverse, active = self._threads.arrays
        return self._problem, self._start, state, inverse, active

    def __call__(self, rhs: Floats, costs: Floats | None) -> Proposals:
        """Solve each scenario, and return the answers in the program's own units."""
        from minimaxlp.numeric.sweeps.pivoting import propose

        units = self._units
        height, size = rhs.shape[1], len(units)
        found = Proposals.blank(len(rhs), height, size)
        scaled_costs = np.empty((0, size)) if costs is None else costs * units
        propose(*self.arguments(), rhs / units[:height], scaled_costs, self._probe, found)
        found.x[:] *= units
        found.x_moves[:] *= units[found.basic]
        found.prices[:] /= units[:height]
        found.price_moves[:] /= units[:height]
        return found
