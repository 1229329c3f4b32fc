"""A basis with its values and reduced costs as functions of the parameters, and the pivot to the next.

**Problem.** For ``min c(t)·x, A·x = b(t)``, a basis B has the values ``B⁻¹·b(t)`` and the reduced costs
``c(t) - Aᵀ·B⁻ᵀ·c_B(t)``, both affine in t. A pivot updates them as it would numbers, part by part.

**Ties.** Bounds and costs are also relaxed by random multiples of an infinitesimal δ. Then no basic value and no
reduced cost is zero, and each point in general position has one optimal basis. This does the work of the lexicographic
perturbation of Jones, Kerrigan and Maciejowski (2007) with one infinitesimal. A tie that is left by chance raises an
error in ``crossing``, and never gives a wrong map.

So each function is a *line* of numbers: its constant, the rate of each parameter, and last the rate of δ.
``DenseTableau`` holds all of ``B⁻¹·A`` in integers, and ``SparseTableau`` solves for the row and the column that it
needs.
"""

import math
import random
from collections.abc import Mapping, Sequence
from copy import copy
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mat, fmpz, fmpz_mat

from minimaxlp.lp.algebra.vectors import ZERO, Vector
from minimaxlp.lp.analysis.family import Family
from minimaxlp.lp.regions.polytopes import IntegerVector, integer_scaled
from minimaxlp.lp.solver.program import Basis
from minimaxlp.lp.solver.vertex import Vertex

Line = Sequence[Any]
# Rates of δ are drawn below this, so that a tie between two of their combinations is as good as ruled out.
_PERTURBATIONS = 2**40
# In entries of the tableau. A dense pivot updates them all in FLINT, which beats two sparse solves in Python on small
# tableaux, and on larger ones only if the matrix itself is dense.

_ALWAYS_DENSE, _NEVER_DENSE = 1500, 40_000  # Entries of the tableau.


class Lines(NamedTuple):
    """Functions by variable, over one denominator and without δ. One that is left out is zero."""

    numerators: Mapping[int, Line]
    denominator: Any = 1


class ParametricTableau:
    """``values`` of the basic variables and ``reduced`` costs of the others, all times ``scale``."""

    values: dict[int, Line]
    reduced: dict[int, Line]
    scale: Any = 1

    def __init__(self, family: Family, basis: Basis) -> None:
        """The perturbation leaves the basis as it stands, and makes it strictly optimal wherever it is optimal."""
        self.family, program, draw = family, family.program, random.Random(0)
        self._vertex = vertex = Vertex(program, basis)
        self.at_upper = {
            j
            for j in range(len(vertex.x))
            if j not in vertex.position and vertex.x[j] == program.upper[j] != program.lower[j]
        }
        self.is_fixed = [program.is_fixed(j) for j in range(len(vertex.x))]

        def relaxed(j: int, bound: fmpq | None, upward: bool) -> tuple[Any, int] | None:
            """A bound moves outward, unless its variable rests on it."""
            stays = self.is_fixed[j] or (j not in vertex.position and upward == (j in self.at_upper))
            return (
                None
                if bound is None
                else (bound, 0 if stays else draw.randrange(1, _PERTURBATIONS) * (1 if upward else -1))
            )

        def perturbation(j: int) -> int:
            """A non-basic variable's one way of moving becomes dearer."""
            sides = self.sides(j)
            return draw.randrange(1, _PERTURBATIONS) * (1 if sides[0] else -1) if len(sides) == 1 else 0

        # For each side, False being down: a bound and its rate of δ.
        self.bounds = [
            [relaxed(j, b, up) for j, b in enumerate(side)]
            for up, side in ((False, program.lower), (True, program.upper))
        ]
        values, reduced, places = family.values(vertex), family.reduced_costs(vertex), range(len(family.rhs) + 1)
        self.values = {j: (*(values.get(j, {}).get(k, ZERO) for k in places), ZERO) for j in vertex.basic}
        self.reduced = {
            j: (*(reduced.get(j, {}).get(k, ZERO) for k in places), fmpq(perturbation(j)))
            for j in range(len(vertex.x))
            if j not in vertex.position
        }
        self.costs_move = any(family.costs)

    @property
    def basis(self) -> Basis:
        return Basis(tuple(sorted(self.values)), frozenset(self.at_upper))

    def sides(self, variable: int) -> tuple[bool, ...]:
        """The ways in which a non-basic variable may move; True is up."""
        if self.is_fixed[variable] or variable in self.at_upper:
            return () if self.is_fixed[variable] else (False,)
        return (True,) if self.family.program.lower[variable] is not None else (True, False)

    def room(self, variable: int, upward: bool) -> Line | None:
        """Between a basic variable and its bound."""
        if (bound := self.bounds[upward][variable]) is None:
            return None
        first, *rates, last = self.values[variable]
        line = (first - self.scale * bound[0], *rates, last - self.scale * bound[1])
        return [-value for value in line] if upward else line

    def width(self, variable: int) -> Line | None:
        """Between a variable's two bounds; None if one is missing."""
        lower, upper = self.bounds[0][variable], self.bounds[1][variable]
        return lower and upper and (upper[0] - lower[0], *[0] * len(self.family.rhs), upper[1] - lower[1])

    def price_of_moving(self, variable: int, upward: bool) -> Line:
        """What a unit's move of a non-basic variable adds to the cost."""
        return self.reduced[variable] if upward else [-value for value in self.reduced[variable]]

    def _rest(self, variable: int) -> tuple[Any, int]:
        """The bound at which a non-basic variable stands, and its rate of δ."""
        return self.bounds[variable in self.at_upper][variable] or (0, 0)

    def _rest_at(self, variable: int, upward: bool) -> None:
        (self.at_upper.add if upward else self.at_upper.discard)(variable)

    def fork(self) -> "ParametricTableau":
        """A copy that can pivot without changing this one."""
        twin = copy(self)
        twin.at_upper = set(self.at_upper)
        return twin

    def halfspace(self, line: Line) -> IntegerVector:
        """Where the line is 0 or more, δ aside."""
        return integer_scaled(line[:-1])

    def row(self, variable: int) -> Mapping[int, Any]:
        """How fast a basic variable falls as each other one rises, times a positive number."""
        raise NotImplementedError

    def column(self, variable: int) -> Mapping[int, Any]:
        """How fast each basic variable falls as this one rises, times ``scale``."""
        raise NotImplementedError

    def flip(self, variable: int) -> None:
        """Move a non-basic variable to its other bound."""
        raise NotImplementedError

    def exchange(self, entering: int, leaving: int, upward: bool) -> None:
        """``leaving`` comes to rest at its bound on that side."""
        raise NotImplementedError

    def formulas(self) -> tuple[Lines, Lines]:
        """The values of the basic variables, and the reduced costs of the slacks."""
        raise NotImplementedError


def _less(line: Line, factor: fmpq, step: Line) -> Line:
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
        twin.values, twin.reduced, twin._vertex = dict(self.values), dict(self.reduced), self._vertex.fork()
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
        for variable, rate in column.items():
            self.values[variable] = _less(self.values[variable], rate, step)

    def flip(self, variable: int) -> None:
        self._move(
            self.column(variable), [-rate if variable in self.at_upper else rate for rate in self.width(variable) or ()]
        )
        self.at_upper ^= {variable}

    def exchange(self, entering: int, leaving: int, upward: bool) -> None:
        """The usual pivot, with a line in place of each value and each reduced cost."""
        row, column, (rest, perturbation) = self.row(leaving), self.column(entering), self._rest(entering)
        inverse = 1 / column[leaving]
        # The entering variable moves until the leaving one has used up its room.
        step = [room * (-inverse if upward else inverse) for room in self.room(leaving, upward) or ()]
        self._move(column, step)
        self.values[entering] = (step[0] + rest, *step[1:-1], step[-1] + perturbation)
        # That multiple of the pivot's row makes the entering variable's reduced cost zero.
        dual_step = [rate * inverse for rate in self.reduced[entering]]
        for variable, rate in row.items():
            self.reduced[variable] = _less(self.reduced[variable], rate, dual_step)
        self.reduced[leaving] = [-rate for rate in dual_step]
        del self.values[leaving], self.reduced[entering]
        self._vertex.exchange(entering, leaving, {self._vertex.position[j]: rate for j, rate in column.items()})
        self._rest_at(entering, False)
        self._rest_at(leaving, upward)
        self._last_row = self._last_column = -1, {}

    def formulas(self) -> tuple[Lines, Lines]:
        slacks = (j for j in range(self.family.program.height) if j in self.reduced)
        return Lines({j: line[:-1] for j, line in self.values.items()}), Lines(
            {j: self.reduced[j][:-1] for j in slacks}
        )


def _common_denominator(values: Any) -> int:
    return math.lcm(*(int(value.q) for value in values))


class DenseTableau(ParametricTableau):
    """One matrix of integers over the basis's determinant, so a pivot takes no gcd (Edmonds, 1967).

    Its lines are the basic variables and then the parts of a reduced cost; its columns are the non-basic variables
    and then the parts of a value. Each variable has a unit in which the data are whole numbers.
    """

    def __init__(self, family: Family, basis: Basis) -> None:
        super().__init__(family, basis)
        program, self._basic, self._resting = family.program, list(self.values), list(self.reduced)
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

        def scaled(variables: list[int]) -> fmpq_mat:
            entries = [
                program.columns[j].get(i, ZERO) * scales[i] / scales[j] for i in range(height) for j in variables
            ]
            return fmpq_mat(height, len(variables), entries)

        # With whole data, Cramer's rule makes every entry whole once it is multiplied by the determinant.
        matrix = scaled(self._basic)
        determinant, parts = abs(matrix.det()), len(family.rhs) + 2
        body = matrix.solve(scaled(self._resting)).tolist()
        lines = [
            [*line, *(v * scales[j] * self._value_scale for v in self.values[j])] for line, j in zip(body, self._basic)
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
        height, width = len(self._basic), len(self._resting)
        last_columns = (map(int, self._matrix_column(k)[:height]) for k in range(width, matrix.ncols()))
        self.values = dict(zip(self._basic, zip(*last_columns)))

        last_lines = (map(int, self._matrix_line(k)) for k in range(height, matrix.nrows()))
        self.reduced = dict(zip(self._resting, zip(*last_lines)))

    def _matrix_line(self, index: int) -> list[fmpz]:
        return [self._matrix[index, k] for k in range(self._matrix.ncols())]

    def _matrix_column(self, index: int) -> list[fmpz]:
        return [self._matrix[k, index] for k in range(self._matrix.nrows())]

    def halfspace(self, line: Line) -> IntegerVector:
        return tuple(line[:-1])

    def row(self, variable: int) -> dict[int, int]:
        return {
            j: int(entry) for j, entry in zip(self._resting, self._matrix_line(self._basic.index(variable))) if entry
        }

    def column(self, variable: int) -> dict[int, int]:
        return {
            j: int(entry) for j, entry in zip(self._basic, self._matrix_column(self._resting.index(variable))) if entry
        }

    def flip(self, variable: int) -> None:
        """The values change by the variable's column times its width, which is an update of rank one."""
        place, width, parts = self._resting.index(variable), len(self._resting), len(self.family.rhs) + 2
        column = fmpz_mat([[entry] for entry in self._matrix_column(place)[:-parts]] + [[0]] * parts)
        step = fmpz_mat([[0] * width + list(self.width(variable) or ())])
        self._load(
            self._matrix + column * step if variable in self.at_upper else self._matrix - column * step, self.scale
        )
        self.at_upper ^= {variable}

    def exchange(self, entering: int, leaving: int, upward: bool) -> None:
        """Pivot in integers.

        The tableau is held times ``scale``, the size of the basis's determinant. With the pivot p, an entry t becomes
        ``(p·t - column·row) / scale``, and the new scale is ``|p|``. The division is exact, as the result is a minor of
        the data.
        """
        r, s = self._basic.index(leaving), self._resting.index(entering)
        height, width, scale = len(self._basic), len(self._resting), self.scale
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

        # Swap the labels. The lists may be shared with a fork.
        self._basic, self._resting = list(self._basic), list(self._resting)
        self._basic[r], self._resting[s] = entering, leaving
        self._rest_at(entering, False)
        self._rest_at(leaving, upward)
        self._load(matrix, abs(int(pivot)))

    def formulas(self) -> tuple[Lines, Lines]:
        scales = self._row_scales
        values = {j: line[:-1] for j, line in self.values.items() if j >= len(scales)}
        prices = {j: [rate * scales[j] for rate in line[:-1]] for j, line in self.reduced.items() if j < len(scales)}
        return Lines(values, self.scale * self._value_scale), Lines(prices, self.scale * self._cost_scale)


def tableau_of(family: Family, basis: Basis, fill: int = 3) -> ParametricTableau:
    """In whichever form pivots faster. Sparse solves are expected to touch ``fill`` times the matrix's entries."""
    program = family.program
    entries, used = program.height * (len(program.columns) - program.height), sum(map(len, program.columns))
    is_dense = 0 < entries <= _ALWAYS_DENSE or 0 < entries <= min(_NEVER_DENSE, fill * used)
    return (DenseTableau if is_dense else SparseTableau)(family, basis)
