"""Two sources of answers in floating point for scenarios that move the matrix: a warm HiGHS, and a basis found before.

Each takes the indices of scenarios, and returns ``Proposals`` for ``matrix_checking``. An infeasible scenario comes
with its basis too. Unless the program is so small that its check is strict, each answer says how the basic values and
the prices move under the probe. Differentiating ``A·x = b`` and ``Bᵀ·y = c_B`` gives those moves as
``B⁻¹·(δb - δA·x)`` and ``B⁻ᵀ·(δc - δAᵀ·y)_B``, where a Farkas certificate y has no δc.
"""

from functools import partial

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from minimaxlp.lp.algebra.floats import Floats, Places
from minimaxlp.lp.solver.program import Basis
from minimaxlp.lp.solver.warm import TIGHTEST_TOLERANCE, USUAL_TOLERANCE, Tuning, WarmProgram
from minimaxlp.numeric.sweeps.checking import STRICT_ROWS, TIE
from minimaxlp.numeric.sweeps.matrix_checking import Evidence
from minimaxlp.numeric.sweeps.matrix_family import Data, MatrixFamily, adding_to
from minimaxlp.numeric.sweeps.outcomes import INFEASIBLE, OPTIMAL, Proposals
from minimaxlp.numeric.sweeps.proposers import resting_values, to_slacks

_TUNING = Tuning({"simplex_strategy": 0, "presolve": "off"})
_MAX_INVERTED_ROWS = 80
_SIDES_AT_ONCE = 8


class MatrixHighs(WarmProgram):
    """A warm HiGHS that solves the scenarios one after another. Only one thread may call it at a time."""

    def __init__(self, family: MatrixFamily, basis: Basis) -> None:
        super().__init__(family.floats, basis, _TUNING)
        self._family = family
        pattern = family.pattern
        self._places = list(zip(pattern.rows.tolist(), (pattern.columns - self._height).tolist()))
        self._has_fixed_entries = pattern.fixed.nnz > self._height

    def _solved(self, data: Data, place: int, is_careful: bool) -> str:
        """Load one scenario and return HiGHS's verdict. A careful solve goes on with tight tolerances."""
        family = self._family
        if len(family.rows):
            self.set_rhs(family.rows, data.rhs[family.rows, place])
        if len(family.variables):
            self.set_costs(family.variables, data.costs[family.variables, place])
        change = self._highs.changeCoeff
        for (row, column), value in zip(self._places, data.matrix.values[:, place].tolist()):
            change(row, column, value)
        if not self._has_fixed_entries and not self._highs.getNumNz():
            return "unknown"  # HiGHS crashes when it is asked about the basis of an empty matrix.
        status = self.run()
        if is_careful:
            if status == "unknown":
                self.forget_basis()
            else:
                self.start_from(self.saved_basis())
            self.set_tolerance(TIGHTEST_TOLERANCE)
            status = self.run(is_warm=False)
            self.set_tolerance(USUAL_TOLERANCE)
        return status

    def __call__(self, indices: Places, data: Data, is_careful: bool) -> Proposals:
        """Solve each scenario from the basis of the one before."""
        height, size = self._height, len(data.costs)
        rows, columns = self._family.pattern.rows, self._family.pattern.columns
        found = Proposals.blank(len(indices), height, size)
        moves = self._family.moves(indices) if height > STRICT_ROWS else None
        for place in range(len(indices)):
            status = self._solved(data, place, is_careful)
            if status not in ("optimal", "infeasible") or (basic := self.basic) is None:
                continue
            found.basic[place] = basic
            if status == "optimal":
                found.codes[place] = OPTIMAL
                found.prices[place] = self.solution.row_dual
                found.x[place] = self.solution.row_value + self.solution.col_value
            else:
                found.codes[place] = INFEASIBLE
                found.prices[place] = self.multipliers
            if moves is None:
                continue
            changes = moves.matrix.values[:, place]
            cost_changes = np.zeros(size) - np.bincount(columns, changes * found.prices[place, rows], size)
            if status == "optimal":
                cost_changes += moves.costs[:, place]
                rhs_changes = moves.rhs[:, place] - np.bincount(rows, changes * found.x[place, columns], height)
                found.x_moves[place] = self.solve_with_basis(rhs_changes)
            found.price_moves[place] = self.solve_with_transposed_basis(cost_changes[basic])
        to_slacks(found.x[:, :height], data.rhs.T, self._family.floats)
        return found


class _Factors:
    """SuperLU's factors of a matrix, for many right-hand sides.

    SuperLU hands many at once to BLAS, whose threads cost far more than such small solves do. So it gets a few at a
    time, and the inverse of a very small matrix is written out as a sparse one.
    """

    def __init__(self, square: sparse.csc_array) -> None:
        self._factors = splu(square, permc_spec="COLAMD", diag_pivot_thresh=0.1)
        self._inverses: dict[str, sparse.sparray] = {}
        if square.shape[0] <= _MAX_INVERTED_ROWS:
            inverse = sparse.csr_array(self.solve(np.eye(square.shape[0])))
            self._inverses = {"N": inverse, "T": inverse.T}

    def solve(self, sides: Floats, trans: str = "N") -> Floats:
        """Return the solution for each column of ``sides``, with the transposed matrix if ``trans`` is "T"."""
        if self._inverses:
            return self._inverses[trans] @ sides
        solutions = np.empty(sides.shape)
        for start in range(0, sides.shape[1], _SIDES_AT_ONCE):
            block = slice(start, start + _SIDES_AT_ONCE)
            solutions[:, block] = self._factors.solve(sides[:, block], trans)
        return solutions


class _Updated:
    """Solves with ``B + D`` for many D at once, by the Woodbury identity. Each D has entries at the same places.

    Let D have entries in k columns, which make up the matrix U, and let E pick those k places, so ``D = U·Eᵀ``. Then
    ``(B + D)⁻¹ = B⁻¹ - B⁻¹·U·M⁻¹·Eᵀ·B⁻¹``, where ``M = I + Eᵀ·B⁻¹·U`` is only k by k. If the entries lie in fewer rows
    than columns, all is done on the transpose. It raises ``RuntimeError`` if B is singular in doubles.
    """

    def __init__(self, square: sparse.csc_array, rows: Places, columns: Places) -> None:
        self._is_turned = len(set(rows.tolist())) < len(set(columns.tolist()))
        if self._is_turned:
            square, rows, columns = square.T.tocsc(), columns, rows
        self._factors = _Factors(square)
        self._rows = rows
        self._changed, self._slots = np.unique(columns, return_inverse=True)
        height = square.shape[0]
        self.rank = rank = len(self._changed)
        if rank:
            self._to_rows, self._to_slots = adding_to(rows, height), adding_to(self._slots, rank)
            picked = self._factors.solve(np.equal.outer(np.arange(height), self._changed).astype(float), "T")
            # This maps the entries of D to those of M - I. An entry of D adds to one column of M.
            places = self._slots[:, None] + rank * np.arange(rank)
            starts = rank * np.arange(len(rows) + 1)
            self._to_small = sparse.csc_array((picked[rows].ravel(), places.ravel(), starts), (rank**2, len(rows)))

    def inverses(self, changes: Floats) -> Floats:
        """Return ``M⁻¹`` for each scenario, whose entries of D are a column of ``changes``; NaN if M is singular."""
        if not self.rank:
            return np.empty((changes.shape[1], 0, 0))
        small = (self._to_small @ changes).T.reshape(-1, self.rank, self.rank) + np.eye(self.rank)
        if self.rank == 1:
            return 1 / small
        try:
            return np.linalg.inv(small)
        except np.linalg.LinAlgError:
            is_regular = np.abs(np.linalg.slogdet(small)[0]) == 1
            inverses = np.full(small.shape, np.nan)
            inverses[is_regular] = np.linalg.inv(small[is_regular])
            return inverses

    def solve(self, changes: Floats, inverses: Floats, sides: Floats, is_transposed: bool = False) -> Floats:
        """Return the solution for each scenario's column of ``sides``, with ``B + D`` or with its transpose."""
        solve = self._factors.solve
        if is_transposed == self._is_turned:
            plain = solve(sides)
            if not self.rank:
                return plain
            small = np.einsum("sab,bs->as", inverses, plain[self._changed])
            return plain - solve(self._to_rows @ (changes * small[self._slots]))
        plain = solve(sides, "T")
        if not self.rank:
            return plain
        spread = np.zeros(sides.shape)
        spread[self._changed] = np.einsum("sab,as->bs", inverses, self._to_slots @ (changes * plain[self._rows]))
        return plain - solve(spread, "T")


class KnownEvidence:
    """Evidence that was found in the scenario ``origin``, as the answer to others.

    Its basis is factorised there. It raises ``RuntimeError`` if that is singular in doubles.
    """

    def __init__(self, family: MatrixFamily, evidence: Evidence, origin: int) -> None:
        self._family = family
        self._evidence = evidence
        self._basic = basic = np.array(evidence.basis.basic)
        pattern, program = family.pattern, family.floats
        matrix = family.data(np.array([origin])).matrix
        self._in_basis = np.flatnonzero(np.isin(pattern.columns, basic))
        self._origin = matrix.values[self._in_basis]
        places = np.searchsorted(basic, pattern.columns[self._in_basis])
        self._square = _Updated(matrix.of(0)[:, basic], pattern.rows[self._in_basis], places)
        self.rank = self._square.rank
        self._resting = resting_values(program, evidence.basis)[:, None]
        # Each non-basic variable may rise or fall if it is off the bound on that side.
        is_nonbasic = ~np.isin(np.arange(len(self._resting)), basic)
        self._may_rise = np.flatnonzero(is_nonbasic & (self._resting[:, 0] < program.upper))
        self._may_fall = np.flatnonzero(is_nonbasic & (self._resting[:, 0] > program.lower))

    def _basic_costs(self, data: Data) -> Floats:
        """Return the right-hand sides of ``Bᵀ·y = …``: the basic costs, or a unit vector for a Farkas certificate."""
        _, blocked, is_above = self._evidence
        if blocked is None:
            return data.costs[self._basic]
        units = np.zeros(data.rhs.shape)
        units[self._basic == blocked] = 1 if is_above else -1
        return units

    def _seems_to_hold(self, data: Data, changes: Floats, inverses: Floats) -> tuple[Places, Floats, Floats]:
        """Return the places of the scenarios that the evidence seems to serve, and their basic values and prices."""
        program, basic = self._family.floats, self._basic
        resting = np.repeat(self._resting, changes.shape[1], axis=1)
        prices = self._square.solve(changes, inverses, self._basic_costs(data), is_transposed=True)
        values = self._square.solve(changes, inverses, data.rhs - data.matrix @ resting)
        weights = data.matrix.T @ prices
        if self._evidence.blocked is None:
            reduced = data.costs - weights
            margin = TIE * np.abs(values).max(axis=0)
            holds = (values >= program.lower[basic, None] - margin) & (values <= program.upper[basic, None] + margin)
            margin = TIE * np.abs(weights).max(axis=0)
            holds = holds.all(axis=0) & (reduced[self._may_rise] >= -margin).all(axis=0)
            holds &= (reduced[self._may_fall] <= margin).all(axis=0)
        else:
            weights[np.abs(weights) <= TIE * np.abs(weights).max(axis=0)] = 0
            limits = np.where(weights > 0, program.upper[:, None], np.where(weights < 0, program.lower[:, None], 0))
            holds = (prices * data.rhs).sum(axis=0) > (weights * limits).sum(axis=0)
        places = np.flatnonzero(holds)
        return places, values[:, places], prices[:, places]

    def __call__(self, indices: Places) -> tuple[Places, Data, Proposals]:
        """Return those of the scenarios that the evidence seems to serve, their data, and their answers.

        The answers have had one step of iterative refinement.
        """
        family, basic = self._family, self._basic
        data = family.data(indices)
        changes = data.matrix.values[self._in_basis] - self._origin
        inverses = self._square.inverses(changes)
        places, values, prices = self._seems_to_hold(data, changes, inverses)
        indices, data = indices[places], data.of_scenarios(places)
        found = Proposals.blank(len(indices), len(basic), len(self._resting))
        if not len(indices):
            return indices, data, found
        solve = partial(self._square.solve, changes[:, places], inverses[places])
        is_optimum = self._evidence.blocked is None
        moves = family.moves(indices) if len(basic) > STRICT_ROWS else None

        found.codes[:] = OPTIMAL if is_optimum else INFEASIBLE
        found.basic[:] = basic
        prices += solve(self._basic_costs(data) - (data.matrix.T @ prices)[basic], is_transposed=True)
        found.prices[:] = prices.T
        if moves is not None:
            cost_changes = (moves.costs if is_optimum else 0) - moves.matrix.T.moving_part(prices)
            found.price_moves[:] = solve(cost_changes[basic], is_transposed=True).T
        if is_optimum:
            x = np.repeat(self._resting, len(indices), axis=1)
            x[basic] = values
            x[basic] += solve(data.rhs - data.matrix @ x)
            found.x[:] = x.T
            if moves is not None:
                found.x_moves[:] = solve(moves.rhs - moves.matrix.moving_part(x)).T
        return indices, data, found
