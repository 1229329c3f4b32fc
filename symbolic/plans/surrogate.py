"""The plan as one program in x and the shifts together, and the way back from its solution."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from flint import fmpq

from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.lp.algebra.vectors import ONE, ZERO, Vector, from_float, is_positive, nearest_integer
from minimaxlp.lp.solver.driver import solve_program
from minimaxlp.lp.solver.program import Basis, Program, Variable
from minimaxlp.lp.solver.vertex import Vertex

_GRID_RATIO = 8  # Of neighbouring cells: a few columns for each row then span many digits.


class Candidate(NamedTuple):
    """A feasible plan, with prices under which its x is optimal for its right-hand side."""

    x: list[fmpq]
    shifts: Vector
    prices: list[fmpq]


class Stretch(NamedTuple):
    """Part of a row's interval, on one side of zero. Its ``slope`` is that at the end nearer to zero."""

    row: int
    start: fmpq
    end: fmpq
    slope: fmpq
    curvature: fmpq = ZERO

    @property
    def is_upward(self) -> bool:
        return is_positive(self.end)

    def variable(self) -> Variable:
        """Zero at the centre. The penalty is convex, so the stretches fill outward by themselves."""
        length = self.end - self.start
        return Variable({self.row: -ONE}, self.slope, *((ZERO, length) if self.is_upward else (-length, ZERO)))


class Surrogate:
    """``base`` with each row's shift written as the sum of its stretches."""

    def __init__(self, base: Program, stretches: Iterable[Stretch]) -> None:
        self.stretches = list(stretches)
        self.first = len(base.columns)
        self.program = base.extended(stretch.variable() for stretch in self.stretches)

    def shifts(self, values: Sequence[fmpq]) -> Vector:
        """From the values of the stretches."""
        shifts: Vector = {}
        for stretch, value in zip(self.stretches, values):
            if value:
                shifts[stretch.row] = shifts.get(stretch.row, ZERO) + value
        return shifts

    def candidate(self, x: list[fmpq], prices: list[fmpq]) -> Candidate:
        return Candidate(x[: self.first], self.shifts(x[self.first :]), prices)

    def start_from(self, basis: Basis | None) -> Basis | None:
        """The centre's basis, with every stretch at zero."""
        downward = (self.first + k for k, stretch in enumerate(self.stretches) if not stretch.is_upward)
        return basis and Basis(basis.basic, basis.at_upper.union(downward))

    def solved(self, centre: Basis | None = None) -> Vertex:
        """The optimum, curvature aside. The caller knows that there is one."""
        vertex = solve_program(self.program, self.start_from(centre))
        assert isinstance(vertex, Vertex)
        return vertex


def free_shifts(base: Program, radii: Vector) -> Surrogate:
    """Every row may move within its radius at no cost: first downward, then upward."""
    return Surrogate(base, (Stretch(i, *ends, ZERO) for i, r in radii.items() for ends in ((-r, ZERO), (ZERO, r))))


def bits_of(gap: fmpq) -> int:
    return max(gap.q.bit_length() - gap.p.bit_length(), 20)


def grid(start: fmpq, end: fmpq, focus: fmpq, spacing: fmpq, ratio: int = _GRID_RATIO) -> list[tuple[fmpq, fmpq]]:
    """Cells that cover an interval: ``spacing`` wide around ``focus``, and ever wider further out."""
    middle, points, offset = nearest_integer(focus / spacing) * spacing, [], spacing / 2
    while middle - offset > start or middle + offset < end:
        points += [point for point in (middle - offset, middle + offset) if start < point < end]
        offset *= ratio
    return list(pairwise([start, *sorted(points), end]))


def guessed_shifts(surrogate: Surrogate, guess: Floats, radii: Vector) -> Vector:
    """The shifts of a floating-point solution, brought into the box."""
    shifts = surrogate.shifts([from_float(value) for value in guess[len(guess) - len(surrogate.stretches) :]])
    return {row: max(min(shift, radii[row]), -radii[row]) for row, shift in shifts.items()}
