"""Two sources of answers in floating point: a warm HiGHS, and our compiled simplex method."""

from typing import Any

import numpy as np
from scipy import sparse

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.lp.solver import highs
from minimaxlp.lp.solver.highs import FloatProgram
from minimaxlp.lp.solver.program import Basis
from minimaxlp.numeric.sweeps.checking import with_slacks
from minimaxlp.numeric.sweeps.outcomes import INFEASIBLE, OPTIMAL, Proposals, Targets

_MAX_PIVOTS = 450  # Each keeps a dense vector and makes every later solve slower, until HiGHS is the quicker.


class WarmHighs:
    """``probe`` has a random number for each target, in the program's numbering, and 0 elsewhere."""

    def __init__(self, program: FloatProgram, basis: Basis, targets: Targets, probe: Floats) -> None:
        self._program, self._probe, height = program, probe, len(program.rhs)
        self._rows, self._variables = targets[targets < height], targets[targets >= height]
        self._highs: Any = program.load() if len(program.values) else None
        if self._highs is not None:
            highs.set_basis(self._highs, basis, height, len(program.cost))

    def _sharpened(self, status: str) -> str:
        """Solve again with a new factorisation and tight tolerances. From afar, those would make HiGHS circle."""
        solver = self._highs
        if status == "unknown":
            solver.clearSolver()
            return highs.run(solver)
        solver.setBasis(solver.getBasis())
        highs.set_tolerance(solver, 1e-10)
        status = highs.run(solver)
        highs.set_tolerance(solver, 1e-7)
        return status

    def __call__(self, rhs: Floats, costs: Floats | None, is_fresh: bool = False) -> Proposals:
        """``is_fresh`` asks for a new factorisation at each optimum, which is slower and more accurate."""
        program, solver, rows, height = self._program, self._highs, self._rows, len(self._program.rhs)
        found, columns = Proposals.blank(len(rhs), height, len(program.cost)), self._variables - height
        lower, upper = rhs[:, rows] - program.upper[rows], rhs[:, rows] - program.lower[rows]
        changes = self._probe[:height] * rhs
        for index in range(len(rhs) if solver is not None else 0):
            checkpoint()
            solver.changeRowsBounds(len(rows), rows, lower[index], upper[index])
            if costs is not None:
                solver.changeColsCost(len(columns), columns, costs[index, self._variables])
            status = highs.run(solver, is_warm=True)
            if is_fresh:
                status = self._sharpened(status)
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


class CompiledSimplex:
    """From a ``basis`` that is optimal for the program. It may be called from several threads at once."""

    def __init__(self, program: FloatProgram, basis: Basis, probe: Floats) -> None:
        from scipy.sparse.linalg import splu

        from minimaxlp.numeric.sweeps import pivoting

        self._pivoting, self._probe, height = pivoting, probe, len(program.rhs)
        self._units = program.balancing_units()
        program = program.in_units(self._units)
        matrix, basic = with_slacks(program), np.array(basis.basic, np.int32)
        factors = splu(matrix[:, basic], permc_spec="COLAMD", diag_pivot_thresh=0.1)
        x = np.where(np.isfinite(program.lower), program.lower, np.where(np.isfinite(program.upper), program.upper, 0))
        x[list(basis.at_upper)], x[basic] = program.upper[list(basis.at_upper)], 0
        x[basic] = factors.solve(program.rhs - matrix @ x)
        reduced = program.cost - matrix.T @ factors.solve(program.cost[basic], "T")
        # Random projections estimate the squared length of each row of the inverse.
        weights = (factors.solve(np.random.default_rng(0).choice([-1.0, 1.0], (height, 32))) ** 2).mean(axis=1)
        order, diagonal = np.argsort(factors.perm_c), 1 / factors.U.diagonal()
        lower, upper = sparse.tril(factors.L, -1), sparse.triu(sparse.diags_array(diagonal) @ factors.U, 1)
        lines = pivoting.lines_of(matrix), pivoting.lines_of(matrix.tocsr())
        data = program.lower, program.upper, program.rhs, program.cost
        vertex = basic[order], x, reduced, weights[order] + 1e-12, factors.perm_r.astype(np.uint32), diagonal
        sweeps = (
            self._substitution(lower, 1),
            self._substitution(upper, -1),
            self._substitution(upper.T, 1),
            self._substitution(lower.T, -1),
        )
        self.start = pivoting.Start._make((*lines, *data, *vertex, *sweeps))

    def _substitution(self, triangle: Any, step: int) -> Any:
        """A triangular factor as the steps of its solve: its columns that are not empty, forward or backward."""
        columns = triangle.tocsc()
        columns.eliminate_zeros()
        sources = np.flatnonzero(np.diff(columns.indptr))[::step]
        return self._pivoting.Substitution(sources.astype(np.uint32), self._pivoting.lines_of(columns[:, sources]))

    def __call__(self, rhs: Floats, costs: Floats | None) -> Proposals:
        units, height, size = self._units, rhs.shape[1], len(self._units)
        most, found = min(4 * height + 20, _MAX_PIVOTS), Proposals.blank(len(rhs), height, size)
        state = self._pivoting.blank_state(height, size, most)
        scaled_costs = np.empty((0, size)) if costs is None else costs * units
        self._pivoting.propose(self.start, state, rhs / units[:height], scaled_costs, self._probe, found)
        found.x[:] *= units
        found.x_moves[:] *= units[found.basic]
        found.prices[:] /= units[:height]
        found.price_moves[:] /= units[:height]
        return found
