"""A ``ParametricTableau`` that holds all of ``B⁻¹·A`` as one matrix of integers.

Each variable is measured in a unit that makes the data whole. By Cramer's rule, the tableau times the determinant of
the basis is then whole too, so a pivot needs one exact division and no gcd (Edmonds, 1967).

The matrix has four blocks, in which a form takes one row or column for each of its coefficients::

                        non-basic variables    constant, parameters, δ
    basic variables     B⁻¹·A                  the values
    constant, ..., δ    the reduced costs      zeros
"""

import math
from collections.abc import Iterable
from typing import TypeAlias, cast

from flint import fmpq, fmpq_mat, fmpz, fmpz_mat

from minimaxlp.lp.affine import AffineForm
from minimaxlp.lp.algebra.floats import Places
from minimaxlp.lp.algebra.vectors import ZERO
from minimaxlp.lp.analysis.family import Family
from minimaxlp.lp.regions.enclosures import Enclosed, rounded
from minimaxlp.lp.regions.parametric_tableau import Exact, ParametricTableau, ScaledForms
from minimaxlp.lp.solver.vertex import Vertex

_Whole: TypeAlias = AffineForm[int]  # Once its matrix is loaded, all forms of this tableau are whole.


def _common_denominator(values: Iterable[fmpq]) -> int:
    return math.lcm(*(int(value.q) for value in values))


class DenseTableau(ParametricTableau):
    """A tableau whose ``scale`` is the size of the basis's determinant.

    Each row, with its slack variable, is multiplied by its entry of ``_row_scales``. Beyond that, all values and bounds
    are multiplied by ``_value_scale``, and all costs by ``_cost_scale``. Only ``formulas`` takes these out again.
    """

    def __init__(self, family: Family, vertex: Vertex, has_objective: bool) -> None:
        """Choose the units, and solve for the whole tableau at once."""
        super().__init__(family, vertex, has_objective)
        program = family.program
        self._nonbasic = list(self.reduced)
        self._form_size = len(family.rhs) + 2
        self._row_scales = [_common_denominator(row.values()) for row in program.rows]
        bounds = [bound for bound in (*program.lower, *program.upper) if bound is not None]
        rhs_rates = [rate for rates in family.rhs for rate in rates.values()]
        self._value_scale = _common_denominator([*program.rhs, *bounds, *rhs_rates])
        cost_rates = [rate for rates in family.costs for rate in rates.values()]
        self._cost_scale = _common_denominator([*program.cost, *cost_rates])
        scales = [*self._row_scales, *[1] * (len(program.columns) - program.height)]
        for side in self.bounds:
            for j, bound in enumerate(side):
                if bound is not None:
                    side[j] = int(bound[0] * scales[j] * self._value_scale), bound[1]
        self._load(*self._first_matrix(scales))

    def _first_matrix(self, scales: list[int]) -> tuple[fmpz_mat, int]:
        """Return the matrix and its scale, from the rational forms of the start and the scale of each variable."""
        program = self.family.program

        def scaled_columns(variables: list[int]) -> fmpz_mat:
            """Return these variables' columns in the units that make them whole."""
            entries = fmpz_mat(program.height, len(variables))
            for place, j in enumerate(variables):
                for i, value in program.columns[j].items():
                    entries[i, place] = (value * scales[i] / scales[j]).p
            return entries

        basis = scaled_columns(self.basic)
        rows = basis.solve(scaled_columns(self._nonbasic)).tolist()
        for row, j in zip(rows, self.basic):
            row += [coefficient * scales[j] * self._value_scale for coefficient in self.values[j]]
        corner = [ZERO] * self._form_size
        for k in range(self._form_size - 1):
            rows.append([self.reduced[j][k] * self._cost_scale / scales[j] for j in self._nonbasic] + corner)
        # The coefficients of δ are random integers, which serve as well in any unit.
        rows.append([self.reduced[j][-1] for j in self._nonbasic] + corner)
        determinant = abs(basis.det())
        numerators, denominator = (fmpq_mat(rows) * determinant).numer_denom()
        assert denominator == 1
        return numerators, int(determinant)

    def _load(self, matrix: fmpz_mat, scale: int) -> None:
        """Hold this matrix, and read the values off its last columns and the reduced costs off its last rows."""
        self._matrix = matrix
        self.scale = scale
        height, width = len(self.basic), len(self._nonbasic)
        self._slacks.outdate(range(height))
        last_columns = (map(int, self._matrix_column(k)[:height]) for k in range(width, matrix.ncols()))
        self.values = dict(zip(self.basic, zip(*last_columns)))
        last_rows = (map(int, self._matrix_row(k)) for k in range(height, matrix.nrows()))
        self.reduced = dict(zip(self._nonbasic, zip(*last_rows)))

    def _matrix_row(self, index: int) -> list[fmpz]:
        return [self._matrix[index, k] for k in range(self._matrix.ncols())]

    def _matrix_column(self, index: int) -> list[fmpz]:
        return [self._matrix[k, index] for k in range(self._matrix.nrows())]

    def integer_slack(self, variable: int, upward: bool) -> AffineForm[int] | None:
        """Return the slack itself, which is whole already."""
        return cast("_Whole | None", self.slack(variable, upward))

    def halfspace(self, form: AffineForm[Exact]) -> AffineForm[int]:
        """Drop δ. The form is whole already, and a polytope brings it to lowest terms only if it cuts."""
        return cast(_Whole, form[:-1])

    def value_coefficients(self, index: int, positions: Iterable[int]) -> tuple[list[int], int]:
        """Return one coefficient of the values at these positions, and the scale as their denominator."""
        return cast("list[int]", [self.values[self.basic[position]][index] for position in positions]), self.scale

    def _enclosed_dual_slacks(self, variables: Places, rises: Places) -> Enclosed:
        """Round each exact dual slack. In one that is zero but for δ, the coefficient of δ becomes the constant."""
        exact = cast("Iterable[_Whole]", map(self.dual_slack, variables.tolist(), rises.tolist()))
        forms = [form if any(form) else [delta or 1, *form[1:]] for *form, delta in exact]
        return Enclosed.of(rounded(forms).reshape(len(forms), self._form_size - 1))

    def row(self, variable: int) -> dict[int, int]:
        """Read a basic variable's row off the matrix, without its zeros."""
        entries = self._matrix_row(self.basic.index(variable))
        return {j: int(entry) for j, entry in zip(self._nonbasic, entries) if entry}

    def column(self, variable: int) -> dict[int, int]:
        """Read a non-basic variable's column off the matrix, without its zeros."""
        entries = self._matrix_column(self._nonbasic.index(variable))
        return {j: int(entry) for j, entry in zip(self.basic, entries) if entry}

    def flip(self, variable: int) -> None:
        """Move a variable to its other bound. The values change by its column times its width, which has rank one."""
        entries = self._matrix_column(self._nonbasic.index(variable))[: len(self.basic)]
        column = fmpz_mat([[entry] for entry in entries] + [[0]] * self._form_size)
        step = fmpz_mat([[0] * len(self._nonbasic) + list(cast(_Whole, self.width(variable)))])
        rises = variable not in self.at_upper
        self._load(self._matrix - column * step if rises else self._matrix + column * step, self.scale)
        self._rest_at(variable, rises)

    def exchange(self, entering: int, leaving: int, upward: bool) -> None:
        """Pivot in integers.

        With the pivot p, an entry t becomes ``(p·t - column·row) / scale``, and the new scale is ``|p|``. The division
        is exact, as the result is a minor of the data.
        """
        r, s = self.basic.index(leaving), self._nonbasic.index(entering)
        row, column = self._matrix_row(r), self._matrix_column(s)
        height, width = len(self.basic), len(self._nonbasic)
        constant, delta = width, len(row) - 1  # These columns hold the two coefficients that a bound has too.
        scale = self.scale
        pivot = row[s]
        sign = 1 if pivot > 0 else -1

        # Measure the leaving value from the bound at which it will rest.
        for place, bound in zip((constant, delta), self.bounds[upward][leaving] or ()):
            row[place] -= scale * int(bound)

        # With the pivot changed so, the same formula also yields the pivot's own row and column.
        row[s] = pivot + scale
        column[r] = pivot - scale
        # The rows of the reduced costs take the pivot's row without its value, which keeps the corner zero.
        zero = fmpz(0)
        left = [[entry, zero] for entry in column[:height]] + [[zero, entry] for entry in column[height:]]
        update = fmpz_mat(left) * fmpz_mat([row, row[:width] + [0] * self._form_size])
        matrix = (self._matrix * pivot - update) / (sign * scale)

        # The entering variable's value is its step, added to the bound that it leaves.
        for place, bound in zip((constant, delta), self._resting_bound(entering)):
            matrix[r, place] = (row[place] + pivot * int(bound)) * sign

        self.basic[r] = entering
        self._nonbasic = list(self._nonbasic)  # A fork may share the list.
        self._nonbasic[s] = leaving
        self._make_basic(entering)
        self._rest_at(leaving, upward)
        self._load(matrix, abs(int(pivot)))

    def formulas(self) -> tuple[ScaledForms, ScaledForms]:
        """Return the values of the basic columns and the reduced costs of the slack variables, in the model's units."""
        height = len(self.basic)
        values = {j: form[:-1] for j, form in self.values.items() if j >= height}
        reduced = {
            j: tuple([coefficient * self._row_scales[j] for coefficient in form[:-1]])
            for j, form in self.reduced.items()
            if j < height
        }
        return ScaledForms(values, self.scale * self._value_scale), ScaledForms(reduced, self.scale * self._cost_scale)
