"""Programs whose matrix moves with the scenario, as their right-hand sides and costs may too.

A batch of scenarios shares the coefficients that stand still, as one sparse matrix, and has an array of those that
move. As in ``checking``, every array here has a column for each scenario.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import fmpq
from scipy import sparse

from minimaxlp.lp.algebra.floats import Floats, Places
from minimaxlp.lp.algebra.vectors import Vector, approximate
from minimaxlp.lp.parameters import Place
from minimaxlp.lp.solver.highs import FloatProgram
from minimaxlp.lp.solver.program import Program
from minimaxlp.numeric.sweeps.dependence import Dependence, RoundedData
from minimaxlp.numeric.sweeps.points import Points


def adding_to(indices: Places, length: int) -> sparse.csr_array:
    """Return the matrix that adds each entry of a vector to its place, given by ``indices``, in one of this length."""
    return sparse.csr_array((np.ones(len(indices)), (indices, np.arange(len(indices)))), (length, len(indices)))


@dataclass(frozen=True)
class Pattern:
    """The coefficients that are ``fixed``, and the ``rows`` and ``columns`` of those that move."""

    fixed: sparse.csr_array
    rows: Places
    columns: Places

    @cached_property
    def to_rows(self) -> sparse.csr_array:
        """The matrix that adds a term for each moving coefficient to its row."""
        return adding_to(self.rows, self.fixed.shape[0])

    @cached_property
    def transposed(self) -> "Pattern":
        """The pattern of the transposed matrix."""
        return Pattern(self.fixed.T.tocsr(), self.columns, self.rows)

    @cached_property
    def sizes(self) -> "Pattern":
        """The pattern of the coefficients' absolute values."""
        return replace(self, fixed=abs(self.fixed))


@dataclass(frozen=True)
class Matrices:
    """A matrix for each scenario, whose moving coefficients have these ``values``.

    It has those operations of a sparse matrix that ``checking`` uses. A product applies each scenario's matrix to that
    scenario's column.
    """

    pattern: Pattern
    values: Floats

    def __matmul__(self, vectors: Floats) -> Floats:
        return self.pattern.fixed @ vectors + self.moving_part(vectors)

    def __abs__(self) -> "Matrices":
        return Matrices(self.pattern.sizes, np.abs(self.values))

    @property
    def T(self) -> "Matrices":
        """The transposed matrices."""
        return Matrices(self.pattern.transposed, self.values)

    def moving_part(self, vectors: Floats) -> Floats:
        """Return the product without the coefficients that stand still."""
        return self.pattern.to_rows @ (self.values * vectors[self.pattern.columns])

    def of(self, place: int) -> sparse.csc_array:
        """Return the matrix of one scenario."""
        fixed, rows, columns = self.pattern.fixed, self.pattern.rows, self.pattern.columns
        return sparse.csc_array(fixed + sparse.csr_array((self.values[:, place], (rows, columns)), fixed.shape))


class Data(NamedTuple):
    """The numbers of a batch of scenarios, or the changes that the probe makes to them."""

    rhs: Floats
    costs: Floats
    matrix: Matrices

    def of_scenarios(self, places: Places) -> "Data":
        """Return the data of the scenarios at these places, which must be in rising order."""
        if len(places) == self.rhs.shape[1]:
            return self
        rhs, costs, values = (part.take(places, axis=1) for part in (self.rhs, self.costs, self.matrix.values))
        return Data(rhs, costs, Matrices(self.matrix.pattern, values))


class MatrixFamily:
    """The ``program`` with the number at each of some places replaced by an affine form in the scenario.

    ``rows`` and ``variables`` list the right-hand sides and the costs that move, and ``pattern`` the coefficients. A
    scenario's *values* are those three groups, in that order, with the costs as for a minimisation.
    """

    def __init__(
        self, program: Program, sign: int, places: Sequence[Place], forms: Sequence[Vector], points: Points
    ) -> None:
        self.program = program
        height = program.height
        rhs: dict[int, Vector] = {}
        costs: dict[int, Vector] = {}
        matrix: dict[tuple[int, int], Vector] = {}
        for (i, j, _), form in zip(places, forms):
            if i is not None and j is not None:
                matrix[i, height + j] = form
            elif i is not None:
                rhs[i] = form
            elif j is not None:
                costs[height + j] = {k: rate * sign for k, rate in form.items()}
        self.rows, self.variables = np.array(list(rhs), int), np.array(list(costs), int)
        self._coefficients = list(matrix)
        self._splits = [len(rhs), len(rhs) + len(costs)]
        self.dependence = Dependence.of([*rhs.values(), *costs.values(), *matrix.values()], points)
        self._rounded = RoundedData(self.dependence)

        self.floats = FloatProgram.of(program)
        self.constant = approximate(program.constant)
        rows, columns = np.array(self._coefficients).T
        whole = self.floats.with_slacks().tocoo()
        size = len(program.columns)
        is_fixed = ~np.isin(whole.row.astype(int) * size + whole.col, rows * size + columns)
        fixed = sparse.csr_array((whole.data[is_fixed], (whole.row[is_fixed], whole.col[is_fixed])), whole.shape)
        self.pattern = Pattern(fixed, rows, columns)

        # The probe changes the coordinates, so numbers that move together in the scenarios do so under the probe too.
        generator = np.random.default_rng(0)
        width = len(self.dependence.low)
        self._probe = generator.uniform(1, 2, width) * generator.choice([-1, 1], width)

    def program_with(self, values: Sequence[fmpq]) -> Program:
        """Return the exact program with these values."""
        rhs, cost, columns = list(self.program.rhs), list(self.program.cost), list(self.program.columns)
        remaining = iter(values)
        for row, value in zip(self.rows.tolist(), remaining):
            rhs[row] = value
        for variable, value in zip(self.variables.tolist(), remaining):
            cost[variable] = value
        for (row, variable), value in zip(self._coefficients, remaining):
            if columns[variable] is self.program.columns[variable]:
                columns[variable] = dict(columns[variable])
            if value:
                columns[variable][row] = value
            else:
                columns[variable].pop(row, None)
        return replace(self.program, rhs=rhs, cost=cost, columns=columns)

    def _placed(self, values: Floats, rhs: Floats, costs: Floats) -> Data:
        """Return the data with the values, of which each scenario has a row, in their places among these vectors."""
        of_rhs, of_costs, of_matrix = np.split(np.ascontiguousarray(values.T), self._splits)
        all_rhs, all_costs = (np.repeat(own[:, None], len(values), axis=1) for own in (rhs, costs))
        all_rhs[self.rows] = of_rhs
        all_costs[self.variables] = of_costs
        return Data(all_rhs, all_costs, Matrices(self.pattern, of_matrix))

    def data(self, indices: Places) -> Data:
        """Return the numbers of these scenarios in doubles."""
        return self._placed(self._rounded.of(indices), self.floats.rhs, self.floats.cost)

    def moves(self, indices: Places) -> Data:
        """Return the changes of those numbers under the probe, which is one fixed random change of the scenario."""
        changes = self._rounded.moves(indices, self._probe)
        return self._placed(changes, np.zeros_like(self.floats.rhs), np.zeros_like(self.floats.cost))

    def objective_errors(self, data: Data, x: Floats, prices: Floats) -> Floats:
        """Return, to first order, how far the rounding of the moving numbers can have changed each optimal value.

        By the envelope theorem that value moves with a right-hand side by its price, with a cost by its x, and with a
        coefficient by the product of the two.
        """
        values = np.vstack([data.rhs[self.rows], data.costs[self.variables], data.matrix.values])
        rates = np.vstack([prices[self.rows], x[self.variables], prices[self.pattern.rows] * x[self.pattern.columns]])
        return np.einsum("sv,vs->s", self._rounded.errors(values.T), np.abs(rates))
