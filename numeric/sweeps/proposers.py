"""Three sources of answers in floating point: a warm HiGHS, a basis found before, and our compiled simplex method."""

import threading
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.floats import Flags, Floats
from minimaxlp.lp.solver import highs
from minimaxlp.lp.solver.highs import FloatProgram
from minimaxlp.lp.solver.program import Basis
from minimaxlp.numeric.sweeps.checking import NOISE
from minimaxlp.numeric.sweeps.outcomes import INFEASIBLE, OPTIMAL, Proposals, Targets

_PROJECTIONS = 32


class WarmHighs:
    """``probe`` has a random number for each target, in the program's numbering, and 0 elsewhere."""

    def __init__(self, program: FloatProgram, basis: Basis, targets: Targets, probe: Floats) -> None:
        self._program, self._probe, height = program, probe, len(program.rhs)
        self._rows, self._variables = targets[targets < height], targets[targets >= height]
        self._highs: Any = program.load() if len(program.values) else None
        if self._highs is not None:
            # Left to choose, HiGHS meets new costs by the primal method, in half the time.
            self._highs.setOptionValue("simplex_strategy", 0)
            highs.set_basis(self._highs, basis, height, len(program.cost))

    def _run(self, start: Basis | None, is_fresh: bool) -> str:
        """Tight tolerances are only for a start that is near. From afar, they would make HiGHS circle."""
        solver = self._highs
        if start is not None:
            highs.set_basis(solver, start, len(self._program.rhs), len(self._program.cost))
        if not is_fresh:
            return highs.run(solver, is_warm=True)
        if start is None:
            if highs.run(solver, is_warm=True) == "unknown":
                solver.clearSolver()
                return highs.run(solver)
            solver.setBasis(solver.getBasis())
        highs.set_tolerance(solver, 1e-10)
        status = highs.run(solver)
        highs.set_tolerance(solver, 1e-7)
        return status

    def __call__(self, rhs: Floats, costs: Floats | None, starts: Sequence[Basis | None], is_fresh: bool) -> Proposals:
        """Without a start, a scenario goes on from the last.

        ``is_fresh`` asks for a new factorisation and tight tolerances at each optimum: slower, and more accurate.
        """
        program, solver, rows, height = self._program, self._highs, self._rows, len(self._program.rhs)
        found, columns = Proposals.blank(len(rhs), height, len(program.cost)), self._variables - height
        lower, upper = rhs[:, rows] - program.upper[rows], rhs[:, rows] - program.lower[rows]
        changes = self._probe[:height] * rhs
        for index in range(len(rhs) if solver is not None else 0):
            checkpoint()
            solver.changeRowsBounds(len(rows), rows, lower[index], upper[index])
            if costs is not None:
                solver.changeColsCost(len(columns), columns, costs[index, self._variables])
            status = self._run(starts[index], is_fresh)
            if status == "infeasible":
                found.codes[index], found.prices[index] = INFEASIBLE, solver.getDualRay()[2]
            elif status == "optimal" and (basic := solver.getBasicVariables())[0].value == 0:
                solution = solver.getSolution()
                found.codes[index], found.basic[index], found.prices[index] = OPTIMAL, basic[1], solution.row_dual
                found.x[index] = solution.row_value + solution.col_value
                found.x_moves[index] = solver.getBasisSolve(changes[index])[1]
                if costs is not None:
                    basic_changes = (self._probe * costs[index])[np.where(basic[1] < 0, 0, basic[1] + height)]
                    found.price_moves[index] = solver.getBasisTransposeSolve(basic_changes)[1]
        found.basic[:] = (
            np.where(found.basic < 0, -1 - found.basic, found.basic + height) * (found.codes == OPTIMAL)[:, None]
        )
        slacks, sizes = rhs - found.x[:, :height], 1e-15 * np.abs(rhs)
        for bound in (program.lower[:height], program.upper[:height]):
            np.copyto(slacks, bound, where=np.abs(slacks - bound) <= sizes)
        found.x[:, :height] = slacks
        return found


class KnownBasis:
    """An optimal basis, as the answer to other right-hand sides.

    Raises ``RuntimeError`` if it is singular in doubles.
    """

    def __init__(self, program: FloatProgram, matrix: sparse.csc_array, basis: Basis, probe: Floats) -> None:
        from scipy.sparse.linalg import splu

        self._program, self._probe, self._basic = program, probe, np.array(basis.basic)
        self._square = matrix[:, self._basic]
        self.factors = splu(self._square, permc_spec="COLAMD", diag_pivot_thresh=0.1)
        x = np.where(np.isfinite(program.lower), program.lower, np.where(np.isfinite(program.upper), program.upper, 0))
        x[list(basis.at_upper)], x[self._basic] = program.upper[list(basis.at_upper)], 0
        self._used, self.prices = matrix @ x, self.factors.solve(program.cost[self._basic], "T")
        x[self._basic] = self.factors.solve(program.rhs - self._used)
        self.x = x

    def seems_feasible(self, rows: Targets, values: Floats, ends: tuple[Floats, Floats]) -> Flags:
        """For each line of ``values`` of these right-hand sides, all of which lie between the ``ends``."""
        program, basic = self._program, self._basic
        rates = self.factors.solve(np.equal.outer(np.arange(len(basic)), rows).astype(float))
        at_zero = self.x[basic] - rates @ program.rhs[rows]
        rates, rooms = (
            np.vstack([rates, -rates]),
            np.append(at_zero - program.lower[basic], program.upper[basic] - at_zero),
        )
        rooms += NOISE * np.abs(self.x).max()
        # Few bounds can be reached at all.
        may_fail = rooms + np.minimum(rates * ends[0], rates * ends[1]).sum(axis=1) < 0
        # After a dense product the threads of BLAS spin for a while, on the cores that the solvers need.
        return (sparse.csr_array(rates[may_fail]) @ values.T >= -rooms[may_fail, None]).all(axis=0)

    def __call__(self, rhs: Floats, costs: Floats | None) -> Proposals:
        found, left = Proposals.blank(len(rhs), len(self._basic), len(self.x)), (rhs - self._used).T
        found.codes[:], found.basic[:], found.x[:], found.prices[:] = OPTIMAL, self._basic, self.x, self.prices
        values = self.factors.solve(left)
        found.x[:, self._basic] = (values + self.factors.solve(left - self._square @ values)).T
        found.x_moves[:] = self.factors.solve((rhs * self._probe[: rhs.shape[1]]).T).T
        return found


class CompiledSimplex:
    """From a ``basis`` that is optimal for the program. It may be called from several threads at once."""

    def __init__(self, program: FloatProgram, basis: Basis, probe: Floats) -> None:
        from minimaxlp.numeric.sweeps.basis import Problem
        from minimaxlp.numeric.sweeps.factors import lines_of
        from minimaxlp.numeric.sweeps.pivoting import Start

        self._probe, self._units, height = probe, program.balancing_units(), len(program.rhs)
        program = program.in_units(self._units)
        matrix, basic = program.with_slacks(), np.array(basis.basic, np.uint32)
        start, weights = KnownBasis(program, matrix, basis, probe), np.ones(len(program.cost))
        # Random projections estimate the squared length of each row of the inverse.
        signs = np.random.default_rng(0).choice([-1.0, 1.0], (height, _PROJECTIONS))
        weights[basic] = (start.factors.solve(signs) ** 2).mean(axis=1) + 1e-12
        self._problem = Problem(lines_of(matrix), lines_of(matrix.tocsr()), program.lower, program.upper)
        self._start = Start(program.cost, basic, start.x, program.cost - matrix.T @ start.prices, weights)
        # Room for the factors of any basis that is not far denser than this one.
        self._entries, self._threads = 2 * matrix.nnz + 4 * start.factors.nnz + 50 * height, threading.local()

    def arguments(self) -> tuple[Any, ...]:
        """The first ones of ``pivoting.propose``. Each thread keeps its own arrays, as fresh memory is slow."""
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
        return self._problem, self._start, *self._threads.arrays

    def __call__(self, rhs: Floats, costs: Floats | None) -> Proposals:
        from minimaxlp.numeric.sweeps.pivoting import propose

        units, height, size = self._units, rhs.shape[1], len(self._units)
        found = Proposals.blank(len(rhs), height, size)
        scaled_costs = np.empty((0, size)) if costs is None else costs * units
        propose(*self.arguments(), rhs / units[:height], scaled_costs, self._probe, found)
        found.x[:] *= units
        found.x_moves[:] *= units[found.basic]
        found.prices[:] /= units[:height]
        found.price_moves[:] /= units[:height]
        return found
