"""Critical regions of ``min c(t)·x + Σ q_j·x_j²``, with q >= 0 and fixed (Bemporad, Morari, Dua and Pistikopoulos,
2002).

**Problem.** Written as ``G·y <= h(t), y >= 0``, the program is optimal where its slacks and reduced costs w, and its
variables and multipliers z, solve ``w = M·z + q(t)`` with ``w, z >= 0`` and ``w·z = 0``. That is a linear system, so a
basis that holds one of each pair ``w_k, z_k`` has affine values and is optimal on a polyhedron. For an equation or a
free variable, z is free and w is 0, and that pair takes no part in the pivots.

**Method.** Facets are crossed as for a linear program, with the same tableaux and the same infinitesimal δ, which makes
the solution unique. Only the pivot rule differs: it follows the solution across the facet (Cottle, 1972). At a distance
of λ·δ beyond it, the variable that first turns negative as λ grows is exchanged with its partner. If that entry is
zero, the partner rises until another variable stops it, and both pairs are exchanged.

**Why it ends.** M is positive semidefinite, so either pivot leaves all variables feasible at that λ and a little
beyond. So λ only grows, and no basis returns. A row that nothing can mend holds Farkas multipliers or a ray of the
program itself.
"""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cached_property

from flint import fmpq

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.vectors import ONE, ZERO, Vector, add_multiple, combination, sparse
from minimaxlp.lp.analysis.family import Family
from minimaxlp.lp.regions.crossing import Obstacle, failing_rooms, least_at, pivot_fixed_out, pivot_free_in
from minimaxlp.lp.regions.parametric_tableau import Line, Lines, ParametricTableau, Probe
from minimaxlp.lp.regions.polytopes import inner
from minimaxlp.lp.regions.tableaux import tableau_of
from minimaxlp.lp.solver.driver import solve_program
from minimaxlp.lp.solver.program import Basis, Program, Variable
from minimaxlp.lp.solver.quadratic import condition_columns, solve_quadratic
from minimaxlp.lp.solver.simplex import Farkas, Ray
from minimaxlp.lp.solver.vertex import Vertex

_FILL = 8  # The conditions hold the matrix twice, so their factors fill in more than a linear program's.

_Terms = dict[int, tuple[fmpq, list[tuple[int, int]]]]  # By key: a constant, and variables with their signs.


class _Sums(Mapping[int, Line]):
    """Lines that are each a constant and a signed sum of the system's values. They are added up when asked for."""

    def __init__(self, terms: _Terms, values: Lines, size: int) -> None:
        self._terms, self._values, self._size = terms, values, size

    def __getitem__(self, key: int) -> Line:
        (constant, members), (lines, scale) = self._terms[key], self._values
        total = [constant * scale, *[0] * (self._size - 1)]
        for variable, sign in members:
            if variable in lines:
                total = [own + sign * rate for own, rate in zip(total, lines[variable])]
        return total

    def __iter__(self) -> Iterator[int]:
        return iter(self._terms)

    def __len__(self) -> int:
        return len(self._terms)


class Complementarity:
    """The pivoting of a ``Map``, for a family in the chart's parameters.

    A curved variable is bounded, and starts at 0.
    """

    def __init__(self, family: Family, curvatures: Vector) -> None:
        self._family, program = family, family.program
        height = program.height
        # x is its resting value plus its part y, with a sign. A fixed variable has none.
        self._origin = program.resting_values(())[height:]
        self._parts = [
            (j, -1 if program.lower[j] is None and program.upper[j] is not None else 1)
            for j in range(height, len(program.cost))
            if not program.is_fixed(j)
        ]
        # Each limit of a row is a row of G, with a sign. The widths of the bounded parts follow.
        self._limits = [
            (i, sign)
            for i in range(height)
            for sign, bound in ((1, program.lower[i]), (-1, program.upper[i]))
            if bound is not None and (sign > 0 or not program.is_fixed(i))
        ]
        self.inequalities = self._with_inequalities()
        first = self.inequalities.program.height
        self._curvatures = {k: curvatures[j] for k, (j, _) in enumerate(self._parts, first) if j in curvatures}
        self._system = self._conditions()

    def _with_inequalities(self) -> Family:
        family, program = self._family, self._family.program
        places: dict[int, list[tuple[int, int]]] = {}
        for place, (i, sign) in enumerate(self._limits):
            places.setdefault(i, []).append((place, sign))

        def by_limit(vector: Vector) -> Vector:
            return {place: sign * value for i, value in vector.items() for place, sign in places.get(i, ())}

        used = combination(program.columns[program.height :], sparse(self._origin))
        rhs = [
            sign * (program.rhs[i] - used.get(i, ZERO) - ((program.lower if sign > 0 else program.upper)[i] or ZERO))
            for i, sign in self._limits
        ]
        variables = []
        for j, sign in self._parts:
            column = {place: sign * value for place, value in by_limit(program.columns[j]).items()}
            if (lower := program.lower[j]) is not None and (upper := program.upper[j]) is not None:
                column[len(rhs)] = ONE
                rhs.append(upper - lower)
            is_free = program.lower[j] is None and program.upper[j] is None
            variables.append(Variable(column, sign * program.cost[j], None if is_free else ZERO, None))
        equations = {place: (ZERO, ZERO) for place, (i, _) in enumerate(self._limits) if program.is_fixed(i)}
        costs = [
            {len(rhs) + k: sign * rates[j] for k, (j, sign) in enumerate(self._parts) if j in rates}
            for rates in family.costs
        ]
        return Family(
            Program.of_rows(rhs).extended(variables).with_bounds(equations), list(map(by_limit, family.rhs)), costs
        )

    def _conditions(self) -> Family:
        """``w - M·z = q(t)``.

        Pair k is that of variable k of the inequalities, and its z comes ``size`` after its w.
        """
        family, program = self.inequalities, self.inequalities.program
        height, columns = program.height, condition_columns(program, self._curvatures)
        system = Program.of_rows(program.rhs + program.cost[height:]).extended(
            Variable(c, ZERO, ZERO, None) for c in columns
        )
        unsigned = [k for k in range(len(columns)) if program.lower[k] is None or program.is_fixed(k)]
        system = system.with_bounds(
            dict.fromkeys(unsigned, (ZERO, ZERO)) | {k + len(columns): (None, None) for k in unsigned}
        )
        return Family(system, [rhs | costs for rhs, costs in zip(family.rhs, family.costs)], [{} for _ in family.costs])

    def first_tableau(self, outcome: Vertex, point: list[fmpq]) -> ParametricTableau:
        """Of the optimum at the point, which is sought from that of the program without its curvature."""
        vertex = solve_program(self.inequalities.at(point))
        assert isinstance(vertex, Vertex)
        pivot_free_in(vertex)
        pivot_fixed_out(vertex)
        size, height = len(vertex.x), vertex.program.height
        moving = solve_quadratic(vertex.program, self._curvatures, Basis(tuple(vertex.basic))).moving
        basic = tuple(k + size * ((k in moving) != (k < height)) for k in range(size))
        return tableau_of(self._system, Vertex(self._system.program, Basis(basic)), has_objective=False, fill=_FILL)

    def _partner(self, variable: int) -> int:
        size = self._system.program.height
        return (variable + size) % (2 * size)

    def _first_failing(self, tableau: ParametricTableau, at: Probe) -> tuple[Obstacle, Probe] | None:
        """On the way along the probe's last direction: the first bound that is passed, and the probe for that place."""
        *before, direction, _ = at
        distances = {}
        for obstacle in failing_rooms(tableau, at):
            room = tableau.whole_room(*obstacle) or ()
            distances[obstacle] = Fraction(room[-1], -inner(room, direction))
        if not distances:
            return None
        distance = distances[first := min(distances, key=distances.__getitem__)]
        return first, [*before, (*(distance.numerator * rate for rate in direction), distance.denominator)]

    def _follow(self, tableau: ParametricTableau, at: Probe) -> Obstacle | None:
        """To the probe, from a basis that is feasible somewhere on the line of its last direction."""
        program, partner = self._system.program, self._partner
        while failing := self._first_failing(tableau, at):
            checkpoint()
            obstacle, there = failing
            leaving, row = obstacle.variable, tableau.row(obstacle.variable)
            raising = [
                j for j, rate in row.items() if rate < 0 and program.lower[j] is not None and not program.is_fixed(j)
            ]
            if not raising:
                return obstacle
            if partner(leaving) in raising:
                tableau.exchange(partner(leaving), leaving, False)
                continue
            # With a zero on the diagonal, the partner's column is this row, negated. So it lowers their partners.
            column = tableau.column(partner(leaving))
            entering = least_at(
                {j: (tableau.room(partner(j), False) or (), column[partner(j)]) for j in raising}, there
            )
            tableau.exchange(entering, leaving, False)
            tableau.exchange(partner(leaving), partner(entering), False)
        return None

    def settle(self, tableau: ParametricTableau, before: Probe, after: Probe) -> Obstacle | None:
        """One direction at a time, from the first in which the probes differ."""
        for count in range(2, len(after)):
            if before[:count] != after[:count] and (obstacle := self._follow(tableau, [*after[:count], after[-1]])):
                return obstacle
        return None

    def proofs(self, tableau: ParametricTableau, obstacle: Obstacle) -> Iterator[Farkas | Ray]:
        """The row's weights on the rows of G are multipliers, and those on the reduced costs a ray."""
        weights = Vertex(self._system.program, tableau.basis).inverse_row(obstacle.variable).reduced()
        weights = {k: -weight for k, weight in weights.items()} if obstacle.upward else weights
        multipliers, direction = dict[int, fmpq](), dict[int, fmpq]()
        for place, (i, sign) in enumerate(self._limits):
            if place in weights:
                add_multiple(multipliers, -sign * weights[place], {i: ONE})
        for place, (j, sign) in enumerate(self._parts, self.inequalities.program.height):
            if place in weights:
                add_multiple(direction, sign * weights[place], {j: ONE})
        if multipliers:
            yield Farkas(multipliers)
        if direction:
            yield Ray([], direction)

    @cached_property
    def _terms(self) -> tuple[_Terms, _Terms]:
        """Of every column, and of each row's multiplier, which is its slack's reduced cost."""
        size, height = self._system.program.height, self._family.program.height
        of_columns: _Terms = {j: (value, []) for j, value in enumerate(self._origin, height)}
        of_rows: _Terms = {i: (ZERO, []) for i in range(height)}
        for variable, (j, sign) in enumerate(self._parts, size + self.inequalities.program.height):
            of_columns[j][1].append((variable, sign))
        for variable, (i, sign) in enumerate(self._limits, size):
            of_rows[i][1].append((variable, sign))
        return of_columns, of_rows

    def formulas(self, tableau: ParametricTableau) -> tuple[Lines, Lines]:
        values, size = tableau.formulas()[0], len(self._family.rhs) + 1
        x, multipliers = (Lines(_Sums(terms, values, size), values.denominator) for terms in self._terms)
        return x, multipliers
