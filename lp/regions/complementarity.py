"""Critical regions of ``min c(t)·x + Σ q_j·x_j²``, with q >= 0 and fixed (Bemporad, Morari, Dua and Pistikopoulos,
2002).

**Problem.** Written as ``G·y <= h(t), y >= 0``, the program is optimal where its slacks and reduced costs w, and its
variables and multipliers z, solve ``w = M·z + q(t)`` with ``w, z >= 0`` and ``w·z = 0``. That is a linear system, so a
basis that holds one of each pair ``w_k, z_k`` has affine values and is optimal on a polyhedron. For an equation or a
free variable, z is free and w is 0, and that pair takes no part in the pivots.

**Method.** Facets are crossed as for a linear program, with the same tableaux and the same infinitesimal δ, which makes
the solution unique. Only the pivot rule differs: it follows the solution across the facet (Cottle, 1972). At a distance
of λ·δ beyond it, the variable that first turns negative as λ grows is exchanged with its complement. If that entry is
zero, the complement rises until another variable stops it, and both pairs are exchanged.

**Why it ends.** M is positive semidefinite, so either pivot leaves all variables feasible at that λ and a little
beyond. So λ only grows, and no basis returns. A row that nothing can mend holds Farkas multipliers or a ray of the
program itself.
"""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cached_property

from flint import fmpq

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.affine import AffineForm, value_at
from minimaxlp.lp.algebra.vectors import ONE, ZERO, Vector, add_multiple, combination, sparse
from minimaxlp.lp.analysis.family import Family
from minimaxlp.lp.regions.crossing import Violation, least_at, pivot_fixed_out, pivot_free_in, primal_violations
from minimaxlp.lp.regions.parametric_tableau import Exact, ParametricTableau, PerturbedPoint, ScaledForms
from minimaxlp.lp.regions.tableaux import tableau_of
from minimaxlp.lp.solver.driver import solve_program
from minimaxlp.lp.solver.program import Basis, Program, Variable
from minimaxlp.lp.solver.quadratic import condition_columns, solve_quadratic
from minimaxlp.lp.solver.simplex import Farkas, Ray
from minimaxlp.lp.solver.vertex import Vertex

_FILL = 8  # The conditions hold the matrix twice, so their factors fill in more than a linear program's.

_Terms = dict[int, tuple[fmpq, list[tuple[int, int]]]]  # Each sum has a constant, and variables with their signs.


class _Sums(Mapping[int, AffineForm[Exact]]):
    """Forms that are each a constant plus a signed sum of the system's values. They are added up when asked for.

    They have ``size`` coefficients, and are numerators over the denominator of the values.
    """

    def __init__(self, terms: _Terms, values: ScaledForms, size: int) -> None:
        self._terms = terms
        self._values = values
        self._size = size

    def __getitem__(self, key: int) -> AffineForm[Exact]:
        constant, members = self._terms[key]
        numerators, denominator = self._values
        total: list[Exact] = [constant * denominator, *[0] * (self._size - 1)]
        for variable, sign in members:
            if variable in numerators:
                total = [own + sign * coefficient for own, coefficient in zip(total, numerators[variable])]
        return tuple(total)

    def __iter__(self) -> Iterator[int]:
        return iter(self._terms)

    def __len__(self) -> int:
        return len(self._terms)


class Complementarity:
    """The pivoting of a ``Map`` of a quadratic program, for a family in the chart's parameters.

    A variable with a curvature must have the lower bound 0, so that it is its own y, and must not be able to grow
    without end, so that no ray moves it.

    Three families are involved: the given one, its ``_inequalities`` in y, and their optimality conditions, the
    ``_system``. The tableaux are those of the system.
    """

    def __init__(self, family: Family, curvatures: Vector) -> None:
        """Write the family as ``G·y <= h(t)``, and build the conditions of that."""
        self._family = family
        program = family.program
        height = program.height
        # A column's x is its resting value plus its y, with a sign. A fixed column has no y.
        self._origin = program.resting_values(())[height:]
        self._signed_columns = [
            (j, -1 if program.lower[j] is None and program.upper[j] is not None else 1)
            for j in range(height, len(program.cost))
            if not program.is_fixed(j)
        ]
        # Each limit of a row is a row of G, with a sign. An equation gives only one.
        self._signed_rows = []
        for i in range(height):
            if program.lower[i] is not None:
                self._signed_rows.append((i, 1))
            if program.upper[i] is not None and not program.is_fixed(i):
                self._signed_rows.append((i, -1))
        self._inequalities = self._as_inequalities()
        numbered_columns = enumerate(self._signed_columns, self._inequalities.program.height)
        self._curvatures = {k: curvatures[j] for k, (j, _) in numbered_columns if j in curvatures}
        self._system = self._conditions()

    def _as_inequalities(self) -> Family:
        """Return the family as ``G·y <= h(t)``: the signed rows, and then a row for each y that has an upper bound."""
        family = self._family
        program = family.program
        rows_in_g: dict[int, list[tuple[int, int]]] = {}
        for row, (i, sign) in enumerate(self._signed_rows):
            rows_in_g.setdefault(i, []).append((row, sign))

        def in_g(vector: Vector) -> Vector:
            """Turn a vector by the program's rows into one by the rows of G."""
            return {row: sign * value for i, value in vector.items() for row, sign in rows_in_g.get(i, ())}

        activity = combination(program.columns[program.height :], sparse(self._origin))
        rhs = []
        for i, sign in self._signed_rows:
            slack_bound = program.lower[i] if sign > 0 else program.upper[i]
            rhs.append(sign * (program.rhs[i] - activity.get(i, ZERO) - (slack_bound or ZERO)))
        variables = []
        for j, sign in self._signed_columns:
            column = {row: sign * value for row, value in in_g(program.columns[j]).items()}
            lower, upper = program.lower[j], program.upper[j]
            if lower is not None and upper is not None:
                column[len(rhs)] = ONE
                rhs.append(upper - lower)
            is_free = lower is None and upper is None
            variables.append(Variable(column, sign * program.cost[j], None if is_free else ZERO, None))
        equations = {row: (ZERO, ZERO) for row, (i, _) in enumerate(self._signed_rows) if program.is_fixed(i)}
        costs = [
            {k: sign * rates[j] for k, (j, sign) in enumerate(self._signed_columns, len(rhs)) if j in rates}
            for rates in family.costs
        ]
        inequalities = Program.of_rows(rhs).extended(variables).with_bounds(equations)
        return Family(inequalities, list(map(in_g, family.rhs)), costs)

    def _conditions(self) -> Family:
        """Return the system ``w - M·z = q(t)``, in which the parameters move only the right-hand sides.

        Each variable k of the inequalities, slack or column, has a pair. Its w is the system's variable k, and its z
        is the variable ``k + size``.
        """
        family = self._inequalities
        program = family.program
        size = len(program.columns)
        z = [Variable(column, ZERO, ZERO, None) for column in condition_columns(program, self._curvatures)]
        system = Program.of_rows(program.rhs + program.cost[program.height :]).extended(z)
        unsigned = [k for k in range(size) if program.lower[k] is None or program.is_fixed(k)]
        fixed_w = dict.fromkeys(unsigned, (ZERO, ZERO))
        free_z = {k + size: (None, None) for k in unsigned}
        rates = [rhs | costs for rhs, costs in zip(family.rhs, family.costs)]
        return Family(system.with_bounds(fixed_w | free_z), rates, [{} for _ in rates])

    def first_tableau(self, optimum: Vertex, point: list[fmpq]) -> ParametricTableau:
        """Return a tableau that solves the conditions at the point, where the linear program has an optimum.

        The search starts from the optimum of the inequalities without their curvature.
        """
        vertex = solve_program(self._inequalities.at(point))
        assert isinstance(vertex, Vertex)
        pivot_free_in(vertex)
        pivot_fixed_out(vertex)
        moving = solve_quadratic(vertex.program, self._curvatures, Basis(tuple(vertex.basic))).moving
        size = len(vertex.x)
        basic = []
        for k in range(size):
            # A slack variable is the w of its pair, and a column is the z. Of one at rest, the complement is basic.
            own = k if k < vertex.program.height else k + size
            basic.append(own if k in moving else self._complement(own))
        start = Vertex(self._system.program, Basis(tuple(basic)))
        return tableau_of(self._system, start, has_objective=False, fill=_FILL)

    def _complement(self, variable: int) -> int:
        """Return the other variable of the pair."""
        size = self._system.program.height
        return (variable + size) % (2 * size)

    def _first_violation(
        self, tableau: ParametricTableau, at: PerturbedPoint
    ) -> tuple[Violation, PerturbedPoint] | None:
        """Return the bound that is passed first on the way along the point's last direction, and the place where.

        A slack that is violated at the point is ``δ·(its coefficient of δ + λ·its slope)`` on that way, with a negative
        slope. The least λ at which one of them is zero comes first. Return None if nothing is violated.
        """
        *before, direction, _ = at
        distances = {}
        for violation in primal_violations(tableau, at):
            slack = tableau.integer_slack(*violation) or ()
            distances[violation] = Fraction(slack[-1], -value_at(slack, direction))
        if not distances:
            return None
        first = min(distances, key=distances.__getitem__)
        distance = distances[first]
        # The step is as small as δ itself, so one level holds both.
        step_and_delta = (*(distance.numerator * entry for entry in direction), distance.denominator)
        return first, [*before, step_and_delta]

    def _follow(self, tableau: ParametricTableau, at: PerturbedPoint) -> Violation | None:
        """Pivot to a basis that is feasible at the point, from one that is so on the line of its last direction.

        Return None, or the violation that no variable can mend.
        """
        program = self._system.program
        complement = self._complement
        while first := self._first_violation(tableau, at):
            checkpoint()
            violation, there = first
            leaving = violation.variable
            raising = [
                j
                for j, entry in tableau.row(leaving).items()
                if entry < 0 and program.lower[j] is not None and not program.is_fixed(j)
            ]
            if not raising:
                return violation
            if complement(leaving) in raising:
                tableau.exchange(complement(leaving), leaving, False)
                continue
            # With a zero on the diagonal of a semidefinite matrix, the complement's column is this row, negated. So
            # its rise lowers the complements of the raising variables, and a ratio test finds the first to reach 0.
            column = tableau.column(complement(leaving))
            ratios = {j: (tableau.slack(complement(j), False) or (), column[complement(j)]) for j in raising}
            entering = least_at(ratios, there)
            tableau.exchange(entering, leaving, False)
            tableau.exchange(complement(leaving), complement(entering), False)
        return None

    def reoptimise(self, tableau: ParametricTableau, before: PerturbedPoint, after: PerturbedPoint) -> Violation | None:
        """Pivot from the solution at one point to that at another, or return the violation that prevents it.

        Both lie beside the same point. Their directions are followed one at a time, from the first that differs.
        """
        for count in range(2, len(after)):
            if before[:count] != after[:count] and (violation := self._follow(tableau, [*after[:count], after[-1]])):
                return violation
        return None

    def proofs(self, tableau: ParametricTableau, violation: Violation) -> Iterator[Farkas | Ray]:
        """Yield what a violation that no pivot could mend proves of the given family.

        Its row of ``B⁻¹`` weighs the conditions. The weights on the rows of G are Farkas multipliers, and those on the
        reduced costs are a ray. At least one of the two rules out the point.
        """
        weights = Vertex(self._system.program, tableau.basis).inverse_row(violation.variable).reduced()
        if violation.upward:
            weights = {k: -weight for k, weight in weights.items()}
        multipliers: Vector = {}
        for k, (i, sign) in enumerate(self._signed_rows):
            if k in weights:
                add_multiple(multipliers, -sign * weights[k], {i: ONE})
        direction: Vector = {}
        for k, (j, sign) in enumerate(self._signed_columns, self._inequalities.program.height):
            if k in weights:
                add_multiple(direction, sign * weights[k], {j: ONE})
        if multipliers:
            yield Farkas(multipliers)
        if direction:
            yield Ray([], direction)

    @cached_property
    def _terms(self) -> tuple[_Terms, _Terms]:
        """How the system's z add up to each column's x, and to each row's multiplier."""
        first_z = self._system.program.height
        height = self._family.program.height
        of_columns: _Terms = {j: (value, []) for j, value in enumerate(self._origin, height)}
        for variable, (j, sign) in enumerate(self._signed_columns, first_z + self._inequalities.program.height):
            of_columns[j][1].append((variable, sign))
        of_rows: _Terms = {i: (ZERO, []) for i in range(height)}
        for variable, (i, sign) in enumerate(self._signed_rows, first_z):
            of_rows[i][1].append((variable, sign))
        return of_columns, of_rows

    def formulas(self, tableau: ParametricTableau) -> tuple[ScaledForms, ScaledForms]:
        """Return the value of every column, and each row's multiplier, which is its slack variable's reduced cost."""
        values, _ = tableau.formulas()
        size = len(self._family.rhs) + 1
        x, multipliers = (ScaledForms(_Sums(terms, values, size), values.denominator) for terms in self._terms)
        return x, multipliers
