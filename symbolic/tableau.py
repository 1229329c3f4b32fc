"""A small model in the paper's standard form, with its optimal tableau. Each identity is checked as it is made."""

from dataclasses import dataclass

import sympy

from minimaxlp.lp.algebra.vectors import ZERO, Vector
from minimaxlp.lp.solver.program import Bound, Program
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.symbolic.formulas import to_sympy

MAX_ROWS = 8
MAX_COLUMNS = 16
MAX_BITS = 100


def fits_a_page(vertex: Vertex) -> bool:
    program = vertex.program
    if not (0 < program.height <= MAX_ROWS and len(vertex.x) - program.height <= MAX_COLUMNS):
        return False
    data = [*program.rhs, *program.cost, *(value for column in program.columns for value in column.values())]
    return all(value.height_bits() <= MAX_BITS for value in (*data, *vertex.x, *vertex.reduced.values()))


def confirm(holds: object, what: str) -> None:
    if not holds:
        raise AssertionError(f"a derivation failed its own check ({what}); please report this model")


@dataclass(frozen=True)
class Tableau:
    """``min cost·x`` with ``matrix·x = rhs``. The model's columns come first, then the slacks, then any artificials.

    The slack of a ``>=`` row is subtracted, so that it too is 0 or more.
    """

    matrix: sympy.Matrix
    rhs: sympy.Matrix
    cost: sympy.Matrix
    bounds: list[tuple[sympy.Expr, sympy.Expr]]
    basic: list[int]
    inverse: sympy.Matrix
    body: sympy.Matrix
    x: sympy.Matrix
    prices: sympy.Matrix
    reduced: sympy.Matrix
    objective: sympy.Rational
    width: int  # The number of the model's columns.

    @staticmethod
    def order(program: Program, width: int) -> list[int]:
        """The program's variables as a tableau has them."""
        end = program.height + width
        return [*range(program.height, end), *range(program.height), *range(end, len(program.cost))]

    def is_movable(self, place: int) -> bool:
        """Unlike the slack of an equation, or an artificial variable after phase one. Any column counts as such."""
        return place < self.width or self.bounds[place] != (0, 0)

    def has_basis_of(self, other: "Tableau") -> bool:
        return set(self.basic) == set(other.basic) and self.x[: self.width] == other.x[: self.width]

    @staticmethod
    def of(vertex: Vertex, width: int, in_own_order: bool = False) -> "Tableau":
        """The rows are those of the basic variables in the order of the columns, or else of the vertex."""
        program, height, order = vertex.program, vertex.program.height, Tableau.order(vertex.program, width)
        signs = [-1 if j < height and program.upper[j] == ZERO and program.lower[j] != ZERO else 1 for j in order]
        basic = list(map(order.index, vertex.basic))
        basic = basic if in_own_order else sorted(basic)

        def vectors(rows: list[Vector], factors: list[int]) -> sympy.Matrix:
            return sympy.Matrix(
                [[f * to_sympy(row.get(i, ZERO)) for i in range(height)] for row, f in zip(rows, factors)]
            )

        def signed(values: Vector) -> sympy.Matrix:
            return sympy.Matrix([sign * to_sympy(values.get(j, ZERO)) for j, sign in zip(order, signs)])

        def limits(lower: Bound, upper: Bound, sign: int) -> tuple[sympy.Expr, sympy.Expr]:
            low, high = -sympy.oo if lower is None else to_sympy(lower), sympy.oo if upper is None else to_sympy(upper)
            return (low, high) if sign > 0 else (-high, -low)

        matrix = vectors([program.columns[j] for j in order], signs).T
        inverse = vectors([vertex.inverse_row(order[k]).reduced() for k in basic], [signs[k] for k in basic])
        rhs, prices = (sympy.Matrix([to_sympy(value) for value in values]) for values in (program.rhs, vertex.prices))
        cost, x, reduced = (
            signed(dict(enumerate(program.cost))),
            signed(dict(enumerate(vertex.x))),
            signed(vertex.reduced),
        )
        confirm(inverse * matrix[:, basic] == sympy.eye(height), "the inverse")
        confirm(matrix * x == rhs, "the solution")
        confirm(inverse.T * cost[basic, :] == prices, "the prices")
        confirm(cost - matrix.T * prices == reduced, "the reduced costs")
        objective = cost.dot(x) + to_sympy(program.constant)
        bounds = [limits(program.lower[j], program.upper[j], sign) for j, sign in zip(order, signs)]
        return Tableau(
            matrix, rhs, cost, bounds, basic, inverse, inverse * matrix, x, prices, reduced, objective, width
        )
