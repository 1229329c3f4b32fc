"""A ``ParametricTableau`` that holds all of ``B⁻¹·A``, in integers."""

import math
from collections.abc import Iterable
from typing import Any

from flint import fmpq_mat, fmpz, fmpz_mat

from minimaxlp.lp.algebra.floats import Places
from minimaxlp.lp.algebra.vectors import ZERO
from minimaxlp.lp.analysis.family import Family
from minimaxlp.lp.regions.parametric_tableau import Line, Lines, ParametricTableau
from minimaxlp.lp.regions.polytopes import Enclosed, IntegerVector, rounded
from minimaxlp.lp.solver.vertex import Vertex


def _common_denominator(values: Any) -> int:
    return math.lcm(*(int(value.q) for value in values))


class DenseTableau(ParametricTableau):
    """One matrix of integers over the basis's determinant, so a pivot takes no gcd (Edmonds, 1967).

    Its lines are the basic variables and then the parts of a reduced cost; its columns are the non-basic variables
    and then the parts of a value. Each variable has a unit in which the data are whole numbers.
    """

    def __init__(self, family: Family, vertex: Vertex, has_objective: bool) -> None:
        super().__init__(family, vertex, has_objective)
        program, self._resting = family.program, list(self.reduced)
        height, size = program.height, len(program.columns)
        self._row_scales = [_common_denominator(row.values()) for row in program.rows]
        scales = [*self._row_scales, *[1] * (size - height)]
        bounds = (bound[0] for side in self.bounds for bound in side if bound)
        self._value_scale = _common_denominator(
            [*program.rhs, *bounds, *(v for rates in family.rhs for v in rates.values())]
        )
        self._cost_scale = _common_denominator([*program.cost, *(v for rates in family.costs for v in rates.values())])
        self.bounds = [
            [b and (int(b[0] * scale * self._value_scale), b[1]) for b, scale in zip(side, scales)]
            for side in self.bounds
        ]

        def scaled(variables: list[int]) -> fmpz_mat:
            entries = fmpz_mat(height, len(variables))
            for place, j in enumerate(variables):
                for i, value in program.columns[j].items():
                    entries[i, place] = (value * scales[i] / scales[j]).p
            return entries

        # With whole data, Cramer's rule makes every entry whole once it is multiplied by the determinant.
        matrix = scaled(self.basic)
        determinant, parts = abs(matrix.det()), len(family.rhs) + 2
        body = matrix.solve(scaled(self._resting)).tolist()
        lines = [
            [*line, *(v * scales[j] * self._value_scale for v in self.values[j])] for line, j in zip(body, self.basic)
        ]
        lines += [
            [*(self.reduced[j][k] * self._cost_scale / scales[j] for j in self._resting), *[ZERO] * parts]
            for k in range(parts - 1)
        ]
        lines += [[*(self.reduced[j][-1] for j in self._resting), *[ZERO] * parts]]
        numerators, denominator = (fmpq_mat(lines) * determinant).numer_denom()
        assert denominator == 1
        self._load(numerators, int(determinant))

    def _load(self, matrix: fmpz_mat, scale: int) -> None:
        """Hold this matrix, and read the values off its last columns and the reduced costs off its last lines."""
        self._matrix, self.scale = matrix, scale
        height, width = len(self.basic), len(self._resting)
        self._rooms.outdate(range(height))
        last_columns = (map(int, self._matrix_column(k)[:height]) for k in range(width, matrix.ncols()))
        self.values = dict(zip(self.basic, zip(*last_columns)))

        last_lines = (map(int, self._matrix_line(k)) for k in range(height, matrix.nrows()))
        self.reduced = dict(zip(self._resting, zip(*last_lines)))

    def whole_room(self, variable: int, upward: bool) -> Line | None:
        return self.room(variable, upward)

    def part(self, part: int, places: Iterable[int]) -> tuple[list[int], int]:
        return [self.values[self.basic[place]][part] for place in places], self.scale

    def _enclosed_margins(self, variables: Places, rises: Places) -> Enclosed:
        margins = map(self.price_of_moving, variables.tolist(), rises.tolist())
        lines = [tuple(line) if any(line) else (delta or 1, *line[1:]) for *line, delta in margins]
        return Enclosed.of(rounded(lines).reshape(len(lines), len(self.family.rhs) + 1))

    def _matrix_line(self, index: int) -> list[fmpz]:
        return [self._matrix[index, k] for k in range(self._matrix.ncols())]

    def _matrix_column(self, index: int) -> list[fmpz]:
        return [self._matrix[k, index] for k in range(self._matrix.nrows())]

    def halfspace(self, line: Line) -> IntegerVector:
        return tuple(line[:-1])

    def row(self, variable: int) -> dict[int, int]:
        return {
            j: int(entry) for j, entry in zip(self._resting, self._matrix_line(self.basic.index(variable))) if entry
        }

    def column(self, variable: int) -> dict[int, int]:
        return {
            j: int(entry) for j, entry in zip(self.basic, self._matrix_column(self._resting.index(variable))) if entry
        }

    def flip(self, variable: int) -> None:
        """The values change by the variable's column times its width, which is an update of rank one."""
        place, width, parts = self._resting.index(variable), len(self._resting), len(self.family.rhs) + 2
        column = fmpz_mat([[entry] for entry in self._matrix_column(place)[:-parts]] + [[0]] * parts)
        step = fmpz_mat([[0] * width + list(self.width(variable) or ())])
        self._load(
            self._matrix + column * step if variable in self.at_upper else self._matrix - column * step, self.scale
        )
        self._rest_at(variable, variable not in self.at_upper)

    def exchange(self, entering: int, leaving: int, upward: bool) -> None:
        """Pivot in integers.

        The tableau is held times ``scale``, the size of the basis's determinant. With the pivot p, an entry t becomes
        ``(p·t - column·row) / scale``, and the new scale is ``|p|``. The division is exact, as the result is a minor of
        the data.
        """
        r, s = self.basic.index(leaving), self._resting.index(entering)
        height, width, scale = len(self.basic), len(self._resting), self.scale
        row, column, rest = self._matrix_line(r), self._matrix_column(s), self._rest(entering)
        pivot, bound = row[s], self.bounds[upward][leaving] or (0, 0)
        sign = 1 if pivot > 0 else -1

        # Measure the leaving value from the bound at which it will rest.
        row[width], row[-1] = row[width] - scale * bound[0], row[-1] - scale * bound[1]

        # Update. With the pivot changed so, the same formula also yields the pivot's own row and column. The corner
        # where the parts of a reduced cost meet those of a value is not used, and the second term keeps it zero.
        row[s], column[r] = pivot + scale, pivot - scale
        left: list[list[Any]] = [[entry, 0] if place < height else [0, entry] for place, entry in enumerate(column)]
        update = fmpz_mat(left) * fmpz_mat([row, row[:width] + [0] * (len(row) - width)])
        matrix = (self._matrix * pivot - update) / (sign * scale)
        # The entering variable's value is its step, added to the bound that it leaves.
        for place, offset in zip((width, len(row) - 1), rest):
            matrix[r, place] = (row[place] + pivot * offset) * sign

        # Swap the labels. The list may be shared with a fork.
        self._resting = list(self._resting)
        self.basic[r], self._resting[s] = entering, leaving
        self._make_basic(entering)
        self._rest_at(leaving, upward)
        self._load(matrix, abs(int(pivot)))

    def formulas(self) -> tuple[Lines, Lines]:
        scales = self._row_scales
        values = {j: line[:-1] for j, line in self.values.items() if j >= len(scales)}
        prices = {j: [rate * scales[j] for rate in line[:-1]] for j, line in self.reduced.items() if j < len(scales)}
        return Lines(values, self.scale * self._value_scale), Lines(prices, self.scale * self._cost_scale)
