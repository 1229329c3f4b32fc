"""A small model in the paper's standard form, with its optimal tableau. Each identity is checked as it is made."""

from dataclasses import dataclass

import sympy

from minimaxlp.lp.algebra.vectors import ZERO, Vector
from minimaxlp.lp.solver.program import Bound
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
    """``min cost·x`` with ``matrix·x = rhs``. The model's columns come first, then a slack for each row.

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

    @staticmethod
    def of(vertex: Vertex) -> "Tableau":
        program, height = vertex.program, vertex.program.height
        order = [*range(height, len(vertex.x)), *range(height)]
        signs = [-1 if j < height and program.upper[j] == ZERO and program.lower[j] != ZERO else 1 for j in order]
        basic = [k for k, j in enumerate(order) if j in vertex.position]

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
        bounds = [limits(program.lower[j], program.upper[j], sign) for j, sign in zip(order, signs)]
        return Tableau(matrix, rhs, cost, bounds, basic, inverse, inverse * matrix, x, prices, reduced)
