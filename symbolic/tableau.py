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
    """Return whether the tableau has few enough rows, columns and digits to be typeset."""
    program = vertex.program
    if not (0 < program.height <= MAX_ROWS and len(vertex.x) - program.height <= MAX_COLUMNS):
        return False
    data = [*program.rhs, *program.cost, *(value for column in program.columns for value in column.values())]
    return all(value.height_bits() <= MAX_BITS for value in (*data, *vertex.x, *vertex.reduced.values()))


def confirm(holds: object, what: str) -> None:
    """Stop a derivation whose own check has failed. Unlike ``assert``, this also works under ``python -O``."""
    if not holds:
        raise AssertionError(f"a derivation failed its own check ({what}); please report this model")


@dataclass(frozen=True)
class Tableau:
    """The program ``min cost·x`` with ``matrix·x = rhs`` and ``bounds``, at one basis.

    The model's ``width`` columns come first, then the slacks, then any artificial variables. The slack of a ``>=`` row
    is subtracted, so that it too is 0 or more. ``basic`` has the variable of each row, ``inverse`` is B⁻¹, and
    ``body`` is B⁻¹ times the matrix.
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
    width: int

    @staticmethod
    def order(program: Program, width: int) -> list[int]:
        """Return the program's variables, which start with the slacks, in the order of a tableau's columns."""
        end = program.height + width
        return [*range(program.height, end), *range(program.height), *range(end, len(program.cost))]

    def is_movable(self, place: int) -> bool:
        """Return False for the slack of an equation and for an artificial variable after phase one, which stay 0."""
        return place < self.width or self.bounds[place] != (0, 0)

    def has_basis_of(self, other: "Tableau") -> bool:
        """Return whether both have the same basic variables and the same point, whatever the order of their rows."""
        return set(self.basic) == set(other.basic) and self.x[: self.width] == other.x[: self.width]

    @staticmethod
    def of(vertex: Vertex, width: int, in_own_order: bool = False) -> "Tableau":
        """Return the tableau of a vertex, after checking its identities with sympy's own matrices.

        Its rows follow the columns of their basic variables or, ``in_own_order``, the vertex's basis.
        """
        program = vertex.program
        height = program.height
        order = Tableau.order(program, width)
        # The program's slack of a >= row is 0 or less, so its sign is turned.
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
            low = -sympy.oo if lower is None else to_sympy(lower)
            high = sympy.oo if upper is None else to_sympy(upper)
            return (low, high) if sign > 0 else (-high, -low)

        matrix = vectors([program.columns[j] for j in order], signs).T
        inverse = vectors([vertex.inverse_row(order[k]).reduced() for k in basic], [signs[k] for k in basic])
        rhs, prices = (sympy.Matrix([to_sympy(value) for value in values]) for values in (program.rhs, vertex.prices))
        cost = signed(dict(enumerate(program.cost)))
        x = signed(dict(enumerate(vertex.x)))
        reduced = signed(vertex.reduced)
        confirm(inverse * matrix[:, basic] == sympy.eye(height), "the inverse")
        confirm(matrix * x == rhs, "the solution")
        confirm(inverse.T * cost[basic, :] == prices, "the prices")
        confirm(cost - matrix.T * prices == reduced, "the reduced costs")
        objective = cost.dot(x) + to_sympy(program.constant)
        bounds = [limits(program.lower[j], program.upper[j], sign) for j, sign in zip(order, signs)]
        return Tableau(
            matrix, rhs, cost, bounds, basic, inverse, inverse * matrix, x, prices, reduced, objective, width
        )
