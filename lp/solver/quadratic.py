"""Exact optima of ``cost·x + Σ curvature_j·x_j²`` over a program, by complementary pivots on its conditions.

The conditions are linear but for complementarity: of each variable and its reduced cost, one is basic. A guess
of which is solved exactly. If it violates anything, an artificial variable covers the violations, and
complementary pivots drive it to zero.
"""

import random
from typing import NamedTuple

from flint import fmpq

from minimaxlp.base.work import report
from minimaxlp.lp.algebra.vectors import ONE, ZERO, Vector, combination, is_positive
from minimaxlp.lp.solver.program import Basis, Bound, Program
from minimaxlp.lp.solver.simplex import blocking_variables
from minimaxlp.lp.solver.vertex import Vertex


def _power_of_two_below(value: fmpq) -> fmpq:
    """Return a power of two between a quarter of this positive value and the value itself."""
    return fmpq(2) ** (value.p.bit_length() - value.q.bit_length() - 1)


def condition_columns(program: Program, curvature: Vector) -> list[Vector]:
    """Return the columns of the optimality conditions that follow their unit columns.

    First comes one for each row's multiplier, and then one for each column's value.
    """
    height = program.height
    columns = [{j: -a for j, a in row.items() if j >= height} for row in program.rows]
    for j in range(height, len(program.columns)):
        columns.append(program.columns[j] | ({j: -2 * curvature[j]} if j in curvature else {}))
    return columns


class _Conditions:
    """``A·x = b`` and ``z = cost + 2·curvature·x - Aᵀ·y`` as one system, where ``y`` is minus the slacks' ``z``.

    A variable and its reduced cost lie ``size`` apart, and the last variable is the artificial one.
    """

    def __init__(self, program: Program, curvature: Vector, guess: Basis) -> None:
        self.program = program
        self.size = len(program.columns)
        height = program.height
        self.artificial = 2 * self.size
        columns = [*({j: ONE} for j in range(self.size)), *condition_columns(program, curvature)]
        count = self.artificial + 1
        lower: list[Bound] = [ZERO] * count
        upper: list[Bound] = [ZERO] * count
        self.system = Program([*columns, {}], [ZERO] * count, lower, upper, program.rhs + program.cost[height:])
        moving = set(guess.basic)
        for j in range(self.size):
            lower[self.primal(j)], upper[self.primal(j)] = program.lower[j], program.upper[j]
            if j not in moving:
                self.release_cost(j, at_upper=program.lower[j] is None or j in guess.at_upper)
        basic = tuple(self.primal(j) if j in moving else self.dual(j) for j in range(self.size))
        self.vertex = Vertex(self.system, Basis(basic, frozenset(map(self.primal, guess.at_upper))))

    def primal(self, j: int) -> int:
        """Return the number in the system of the program's variable j."""
        return j if j < self.program.height else j + self.size

    def dual(self, j: int) -> int:
        """Return the number in the system of the reduced cost of the program's variable j."""
        return j + self.size if j < self.program.height else j

    def release_cost(self, j: int, at_upper: bool) -> None:
        """Allow the reduced cost of a variable at rest the sign that its bound calls for."""
        program, dual = self.program, self.dual(j)
        is_fixed, is_free = program.is_fixed(j), program.lower[j] is None and program.upper[j] is None
        self.system.lower[dual] = None if is_fixed or (at_upper and not is_free) else ZERO
        self.system.upper[dual] = None if is_fixed or not (at_upper or is_free) else ZERO

    def cover(self, rng: random.Random) -> Vector:
        """Return a change that brings each basic variable strictly within its bounds. Random margins prevent ties."""
        vertex, system = self.vertex, self.system
        gaps = vertex.violations()
        slight = _power_of_two_below(min(map(abs, gaps.values()))) / 2**30
        cover = {}
        for j in gaps.keys() | vertex.degenerate_variables():
            gap = gaps.get(j, ZERO)
            margin = _power_of_two_below(abs(gap)) if gap else slight
            lower, upper = system.lower[j], system.upper[j]
            if lower is not None and upper is not None:
                width = upper - lower
                margin = min(margin, _power_of_two_below(width) / 4) if width else ZERO
            # Short numbers keep the artificial column cheap.
            reach = ((abs(gap) / margin).ceil() + fmpq(rng.randrange(1, 1024), 1024)) * margin if margin else abs(gap)
            if reach:
                rises = is_positive(gap) if gap else vertex.can_move(j, upward=True)
                cover[j] = reach if rises else -reach
        return cover

    def repair(self) -> None:
        """Pivot to a feasible complementary basis, as in Lemke's method.

        At the value 1, the artificial variable covers all violations. Whenever a variable leaves the basis its
        complement enters, which keeps the pairs complementary, until the artificial variable falls to 0.
        """
        vertex, system = self.vertex, self.system
        rng = random.Random(0)
        cover = self.cover(rng)
        system.columns[self.artificial] = {i: -value for i, value in combination(system.columns, cover).items()}
        system.upper[self.artificial] = None
        vertex.advance(cover | {self.artificial: ONE}, ONE)
        entering, rises = self.artificial, False
        while True:
            report("repairing the active set")
            column = vertex.column(entering)
            direction = {j: rate if rises else -rate for j, rate in vertex.edge(entering, column).items()}
            blocking, step = blocking_variables(vertex, direction)
            vertex.advance(direction, step)
            leaving = self.artificial if self.artificial in blocking else rng.choice(sorted(blocking))
            if leaving != entering:
                vertex.exchange(entering, leaving, column)
            if leaving == self.artificial:
                return
            j = leaving % self.size
            rises = not is_positive(direction[leaving])
            entering = self.dual(j) if leaving == self.primal(j) else self.primal(j)
            if entering == self.dual(j):
                self.release_cost(j, at_upper=not rises)


class QuadraticOptimum(NamedTuple):
    """An optimum with its prices. The ``moving`` variables are those whose reduced cost the last basis holds at 0."""

    x: list[fmpq]
    prices: list[fmpq]
    moving: set[int]


def solve_quadratic(program: Program, curvature: Vector, guess: Basis) -> QuadraticOptimum:
    """Return the exact optimum, which must exist.

    ``guess.basic`` holds a basis of the program, and any further curved variables thought to be off their bounds.
    """
    report("checking the active set in fractions")
    conditions = _Conditions(program, curvature, guess)
    if conditions.vertex.infeasible_variables():
        conditions.repair()
    vertex = conditions.vertex
    variables = range(conditions.size)
    return QuadraticOptimum(
        [vertex.x[conditions.primal(j)] for j in variables],
        [-vertex.x[conditions.dual(row)] for row in range(program.height)],
        {j for j in variables if conditions.primal(j) in vertex.position},
    )
