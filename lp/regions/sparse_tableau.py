"""A ``ParametricTableau`` that solves for the row and the column that a pivot needs."""

from typing import Any

from flint import fmpq

from minimaxlp.lp.algebra.vectors import Vector
from minimaxlp.lp.analysis.family import Family
from minimaxlp.lp.regions.parametric_tableau import Line, Lines, ParametricTableau
from minimaxlp.lp.solver.program import Basis


def less(line: Line, factor: fmpq, step: Line) -> Line:
    return [value - factor * rate if rate else value for value, rate in zip(line, step)]


class SparseTableau(ParametricTableau):
    """Rows and columns come from the sparse factorisation as they are needed."""

    def __init__(self, family: Family, basis: Basis) -> None:
        super().__init__(family, basis)
        self._vertex.x, self._vertex.reduced = [], {}
        self._vertex.refactor(solves=20)
        self._last_row: tuple[int, Vector] = -1, {}
        self._last_column: tuple[int, Vector] = -1, {}

    def fork(self) -> ParametricTableau:
        twin: Any = super().fork()
        twin.values, twin._vertex = dict(self.values), self._vertex.fork()
        return twin

    def row(self, variable: int) -> Vector:
        if self._last_row[0] != variable:
            row = self._vertex.tableau_row(self._vertex.inverse_row(variable)).reduced()
            del row[variable]
            self._last_row = variable, row
        return self._last_row[1]

    def column(self, variable: int) -> Vector:
        if self._last_column[0] != variable:
            self._last_column = variable, self._vertex.response(self.family.program.columns[variable]).reduced()
        return self._last_column[1]

    def _move(self, column: Vector, step: Line) -> None:
        values = self.values
        for variable, rate in column.items():
            values[variable] = less(values[variable], rate, step)
        self._changed.update(column)

    def _reprice(self, entering: int, leaving: int, inverse: fmpq) -> None:
        """Subtract the multiple of the pivot's row that makes the entering variable's reduced cost zero."""
        reduced, step = dict(self.reduced), [rate * inverse for rate in self.reduced[entering]]
        for variable, rate in self.row(leaving).items():
            reduced[variable] = less(reduced[variable], rate, step)
        reduced[leaving] = [-rate for rate in step]
        del reduced[entering]
        self.reduced = reduced

    def flip(self, variable: int) -> None:
        self._move(
            self.column(variable), [-rate if variable in self.at_upper else rate for rate in self.width(variable) or ()]
        )
        self.at_upper ^= {variable}

    def exchange(self, entering: int, leaving: int, upward: bool) -> None:
        """The usual pivot, with a line in place of each value and each reduced cost."""
        column, (rest, perturbation) = self.column(entering), self._rest(entering)
        inverse = 1 / column[leaving]
        # The entering variable moves until the leaving one has used up its room.
        step = [room * (-inverse if upward else inverse) for room in self.room(leaving, upward) or ()]
        self._move(column, step)
        self.values[entering] = (step[0] + rest, *step[1:-1], step[-1] + perturbation)
        self._reprice(entering, leaving, inverse)
        del self.values[leaving]
        self._basic[self._basic.index(leaving)] = entering
        self._changed.add(entering)
        self._vertex.exchange(entering, leaving, {self._vertex.position[j]: rate for j, rate in column.items()})
        self._rest_at(entering, False)
        self._rest_at(leaving, upward)
        self._last_row = self._last_column = -1, {}

    def formulas(self) -> tuple[Lines, Lines]:
        slacks = (j for j in range(self.family.program.height) if j not in self.values)
        return Lines(dict(self.values)), Lines({j: self.reduced[j] for j in slacks})
