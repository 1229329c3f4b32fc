"""The plan's program for the exact solver: the columns of ``reductions.penalty``, added to a ``Program``.

A curved penalty is approximated many times over by ever finer segments, so only those columns are built each time.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from flint import fmpq

from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.lp.algebra.vectors import ZERO, Vector, from_float, is_positive, nearest_integer
from minimaxlp.lp.reductions.penalty import SHIFT_COEFFICIENT, Segment, shifts_of
from minimaxlp.lp.solver.driver import solve_program
from minimaxlp.lp.solver.program import Basis, Program, Variable
from minimaxlp.lp.solver.vertex import Vertex

_GRID_RATIO = 8  # Each cell is so many times wider than the last, so that a few columns for a row span many digits.


class Candidate(NamedTuple):
    """A feasible plan, with prices under which its x is optimal for its right-hand side."""

    x: list[fmpq]
    shifts: Vector
    prices: list[fmpq]


class Surrogate:
    """The ``program`` in which each row's shift from the centre is the sum of its ``segments``.

    The variables of the segments follow those of the base, from the number ``first`` on.
    """

    def __init__(self, base: Program, segments: Iterable[Segment]) -> None:
        self.segments = list(segments)
        self.first = len(base.columns)
        coefficient = fmpq(SHIFT_COEFFICIENT)
        self.program = base.extended(
            Variable({segment.row: coefficient}, segment.slope, *segment.bounds(is_upward=is_positive(segment.end)))
            for segment in self.segments
        )

    def shifts(self, values: Sequence[fmpq]) -> Vector:
        """Return each row's shift, from the values of the segments' variables."""
        return shifts_of(self.segments, values)

    def candidate(self, x: list[fmpq], prices: list[fmpq]) -> Candidate:
        """Return a solution of this program as a plan for the base."""
        return Candidate(x[: self.first], self.shifts(x[self.first :]), prices)

    def start_from(self, basis: Basis | None) -> Basis | None:
        """Return the centre's basis with every segment at zero, which for one below the centre is its upper bound."""
        downward = (self.first + k for k, segment in enumerate(self.segments) if not is_positive(segment.end))
        return basis and Basis(basis.basic, basis.at_upper.union(downward))

    def solved(self, centre: Basis | None = None) -> Vertex:
        """Return the optimum without regard to curvature. The caller knows that there is one."""
        vertex = solve_program(self.program, self.start_from(centre))
        assert isinstance(vertex, Vertex)
        return vertex


def free_shifts(base: Program, radii: Vector) -> Surrogate:
    """Return the program in which every row may move within its radius at no cost, by one segment on each side."""
    return Surrogate(base, (Segment(i, *ends, ZERO) for i, r in radii.items() for ends in ((-r, ZERO), (ZERO, r))))


def bits_of(gap: fmpq) -> int:
    """Return about how many binary digits a relative gap asks for, and at least 20."""
    return max(gap.q.bit_length() - gap.p.bit_length(), 20)


def grid(start: fmpq, end: fmpq, focus: fmpq, spacing: fmpq, ratio: int = _GRID_RATIO) -> list[tuple[fmpq, fmpq]]:
    """Return cells that cover an interval. The one around ``focus`` is ``spacing`` wide, and the others ever wider."""
    middle = nearest_integer(focus / spacing) * spacing  # Rounding keeps the fractions short.
    offset = spacing / 2
    points = []
    while middle - offset > start or middle + offset < end:
        points += [point for point in (middle - offset, middle + offset) if start < point < end]
        offset *= ratio
    return list(pairwise([start, *sorted(points), end]))


def guessed_shifts(surrogate: Surrogate, guess: Floats, radii: Vector) -> Vector:
    """Return the shifts of a solution in floating point, brought into the box."""
    shifts = surrogate.shifts([from_float(value) for value in guess[len(guess) - len(surrogate.segments) :]])
    return {row: max(min(shift, radii[row]), -radii[row]) for row, shift in shifts.items()}
