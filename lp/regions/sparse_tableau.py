"""A ``ParametricTableau`` that computes only the row and the column that a pivot needs, as the revised simplex does.

It keeps the basic values itself. ``lineage`` gives it rows of ``B⁻¹`` and columns of the tableau, and ``reduced_costs``
keeps the prices. Both ratio tests are first made in doubles, so that only the entries that may win are read exactly.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from flint import fmpq, fmpz, fmpz_poly

from minimaxlp.lp.affine import AffineForm, negated
from minimaxlp.lp.algebra.floats import Places
from minimaxlp.lp.algebra.packed import Packed
from minimaxlp.lp.algebra.vectors import Scaled, Vector, combination, sparse
from minimaxlp.lp.analysis.family import Family
from minimaxlp.lp.regions.enclosures import Enclosed
from minimaxlp.lp.regions.lineage import Lineage
from minimaxlp.lp.regions.parametric_tableau import Exact, ParametricTableau, PerturbedPoint, ScaledForms
from minimaxlp.lp.regions.reduced_costs import ReducedCosts
from minimaxlp.lp.solver.vertex import Vertex


class _Integers(NamedTuple):
    """Vectors as integers. Each has its own denominator, which its factor brings to the ``common`` one."""

    numerators: Sequence[fmpz_poly]
    denominators: Sequence[int]
    factors: Sequence[int]
    common: int


class _Values(Mapping[int, AffineForm[fmpq]]):
    """The value of each basic variable. It never changes, so forks and regions may share it.

    ``vectors[k]`` holds coefficient k of all the values, by position, so that a pivot updates each vector in one call.
    """

    def __init__(self, vectors: Sequence[Packed], positions: Mapping[int, int]) -> None:
        self.vectors = vectors
        self.positions = positions

    def __getitem__(self, variable: int) -> AffineForm[fmpq]:
        position = self.positions[variable]
        return tuple([vector[position] for vector in self.vectors])

    @cached_property
    def integers(self) -> _Integers:
        """The same vectors as integers, from which an entry is read without a gcd."""
        numerators, denominators = zip(*(vector.integers() for vector in self.vectors))
        common = math.lcm(*denominators)
        return _Integers(numerators, denominators, [common // denominator for denominator in denominators], common)

    def __contains__(self, variable: object) -> bool:
        return variable in self.positions

    def __iter__(self) -> Iterator[int]:
        return iter(self.positions)

    def __len__(self) -> int:
        return len(self.positions)


class SparseTableau(ParametricTableau):
    """A tableau in rationals, whose ``scale`` is always 1."""

    values: _Values
    reduced: ReducedCosts

    def __init__(self, family: Family, vertex: Vertex, has_objective: bool) -> None:
        super().__init__(family, vertex, has_objective)
        vectors = [Packed.of(sparse(coefficients)) for coefficients in zip(*(self.values[j] for j in self.basic))]
        self.values = _Values(vectors, {j: position for position, j in enumerate(self.basic)})
        factor = vertex.factor if vertex.factor.suits_many_solves else None
        self._lineage = Lineage(family.program, tuple(self.basic), known_factor=factor)
        self.reduced = ReducedCosts.of(family.program, self.reduced, len(family.rhs) + 2)

    def _inverse_row(self, variable: int) -> Packed:
        return self._lineage.inverse_row(self.values.positions[variable])

    def row(self, variable: int) -> Vector:
        """Compute a basic variable's whole row, as its row of ``B⁻¹`` times the matrix."""
        weights, scale = self._inverse_row(variable).scaled()
        row = Scaled(combination(self.family.program.rows, weights), scale).reduced()
        del row[variable]
        return row

    def column(self, variable: int) -> Vector:
        """Compute a non-basic variable's whole column, by basic variable."""
        by_position = self._lineage.column(variable).scaled().reduced()
        return {self.basic[position]: entry for position, entry in by_position.items()}

    def entering_candidates(self, leaving: int, upward: bool, costs_at: PerturbedPoint) -> Mapping[int, Exact]:
        """Return only those entries of the row that doubles cannot rule out of the dual ratio test."""
        return self.reduced.entering_candidates(self._inverse_row(leaving), upward, self._open_moves, costs_at[0])

    def leaving_candidates(self, entering: int, rises: bool, at: PerturbedPoint) -> Mapping[int, Exact]:
        """Return only those entries of the column that doubles cannot rule out of the primal ratio test."""
        column = self._lineage.column(entering)
        if (entries := column.rounded(len(self.basic))) is None:
            return self.column(entering)
        positions = self._slacks.may_block(self, -entries if rises else entries, at[0])
        return {self.basic[position]: column[position] for position in positions.tolist()}

    def _enclosed_dual_slacks(self, variables: Places, rises: Places) -> Enclosed:
        return self.reduced.dual_slacks(variables, signs=2 * rises - 1)

    def integer_slack(self, variable: int, upward: bool) -> AffineForm[int] | None:
        """Return the slack times the denominators of the values and of the bound, which takes no gcd."""
        if (perturbed := self.bounds[upward][variable]) is None:
            return None
        bound, bound_delta = perturbed
        numerators, _, factors, common = self.values.integers
        position = self.values.positions[variable]
        above_bound = [int(vector[position]) * factor for vector, factor in zip(numerators, factors)]
        above_bound[-1] -= bound_delta * common
        if bound:
            above_bound = [coefficient * int(bound.denominator) for coefficient in above_bound]
            above_bound[0] -= int(bound.numerator) * common
        return negated(above_bound) if upward else tuple(above_bound)

    def value_coefficients(self, index: int, positions: Iterable[int]) -> tuple[list[fmpz], int]:
        """Return the numerators of one coefficient of the values at these positions, and their denominator."""
        integers = self.values.integers
        return list(map(integers.numerators[index].__getitem__, positions)), integers.denominators[index]

    def _moved(self, column: Packed, step: AffineForm[Exact]) -> list[Packed]:
        """Return the vectors of the values less the step times the column, and outdate the slacks that this changes."""
        self._slacks.outdate(column.support())
        return [vector.less(fmpq(coefficient), column) for vector, coefficient in zip(self.values.vectors, step)]

    def flip(self, variable: int) -> None:
        """Move a variable to its other bound. The values change by its column times its width."""
        width = self.width(variable) or ()
        rises = variable not in self.at_upper
        vectors = self._moved(self._lineage.column(variable), width if rises else negated(width))
        self.values = _Values(vectors, self.values.positions)
        self._rest_at(variable, rises)

    def exchange(self, entering: int, leaving: int, upward: bool) -> None:
        """Make the usual pivot, with an affine form in place of each value and each reduced cost."""
        positions = dict(self.values.positions)
        position = positions[entering] = positions.pop(leaving)
        pivot = self._lineage.column(entering)[position]
        eta = self._lineage.eta(position, entering)

        # The entering variable moves until the leaving one has used up its slack.
        slack = self.slack(leaving, upward) or ()
        vectors = self._moved(eta, negated(slack) if upward else slack)
        # The position then holds the step plus the leaving variable's bound, in whose place the entering one's belongs.
        for index, own, other in zip((0, -1), self._resting_bound(entering), self.bounds[upward][leaving] or ()):
            vectors[index] = vectors[index].plus_at(position, fmpq(own - other))

        self.reduced = self.reduced.after(entering, pivot, self._inverse_row(leaving))
        self.values = _Values(vectors, positions)
        self._lineage = self._lineage.after(position, entering, eta)
        self.basic[position] = entering
        self._slacks.outdate([position])
        self._make_basic(entering)
        self._rest_at(leaving, upward)

    def formulas(self) -> tuple[ScaledForms, ScaledForms]:
        """Return views of the values and of the slack variables' reduced costs, which compute a form when asked."""
        values = _Values(self.values.vectors[:-1], self.values.positions)
        return ScaledForms(values), ScaledForms(self.reduced.of_slack_variables())
