"""A ``ParametricTableau`` that gets only the row and the column that a pivot needs."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from flint import fmpq, fmpz, fmpz_poly

from minimaxlp.lp.algebra.floats import Places
from minimaxlp.lp.algebra.packed import Packed
from minimaxlp.lp.algebra.vectors import Scaled, Vector, combination, sparse
from minimaxlp.lp.analysis.family import Family
from minimaxlp.lp.regions.lineage import Lineage
from minimaxlp.lp.regions.parametric_tableau import Line, Lines, ParametricTableau, Probe
from minimaxlp.lp.regions.polytopes import Enclosed
from minimaxlp.lp.regions.reduced_costs import ReducedCosts
from minimaxlp.lp.solver.vertex import Vertex


class _Values(Mapping[int, Line]):
    """The lines of the basic variables, kept as one vector for each of their parts. It never changes."""

    def __init__(self, parts: Sequence[Packed], positions: Mapping[int, int]) -> None:
        self.parts, self.positions = parts, positions

    def __getitem__(self, variable: int) -> Line:
        position = self.positions[variable]
        return [part[position] for part in self.parts]

    @cached_property
    def integers(self) -> tuple[Sequence[fmpz_poly], Sequence[int], list[int], int]:
        """Each part's numerators, its denominator, and the factor to their common one, which comes last."""
        numerators, denominators = zip(*(part.integers() for part in self.parts))
        common = math.lcm(*denominators)
        return numerators, denominators, [common // denominator for denominator in denominators], common

    def __contains__(self, variable: object) -> bool:
        return variable in self.positions

    def __iter__(self) -> Iterator[int]:
        return iter(self.positions)

    def __len__(self) -> int:
        return len(self.positions)


class SparseTableau(ParametricTableau):
    values: _Values
    reduced: ReducedCosts

    def __init__(self, family: Family, vertex: Vertex, has_objective: bool) -> None:
        super().__init__(family, vertex, has_objective)
        parts = zip(*(self.values[j] for j in self.basic))
        self.values = _Values([Packed.of(sparse(part)) for part in parts], {j: k for k, j in enumerate(self.basic)})
        factor = vertex.factor if vertex.factor.suits_many_solves else None
        self._lineage = Lineage(family.program, tuple(self.basic), known_factor=factor)
        self.reduced = ReducedCosts.of(family.program, self.reduced, len(family.rhs) + 2)

    def _inverse_row(self, variable: int) -> Packed:
        return self._lineage.inverse_row(self.values.positions[variable])

    def row(self, variable: int) -> Vector:
        values, scale = self._inverse_row(variable).scaled()
        row = Scaled(combination(self.family.program.rows, values), scale).reduced()
        del row[variable]
        return row

    def entering_candidates(self, leaving: int, upward: bool, costs_at: Probe) -> Mapping[int, Any]:
        return self.reduced.entering_candidates(self._inverse_row(leaving), upward, self._moves, costs_at[0])

    def leaving_candidates(self, entering: int, rises: bool, at: Probe) -> Mapping[int, Any]:
        column = self._lineage.column(entering)
        if (rates := column.rounded(len(self.basic))) is None:
            return self.column(entering)
        places = self._rooms.may_block(self, -rates if rises else rates, at[0])
        return {self.basic[place]: column[place] for place in places.tolist()}

    def _enclosed_margins(self, variables: Places, rises: Places) -> Enclosed:
        return self.reduced.margins(variables, 2 * rises - 1)

    def column(self, variable: int) -> Vector:
        return {self.basic[k]: rate for k, rate in self._lineage.column(variable).scaled().reduced().items()}

    def whole_room(self, variable: int, upward: bool) -> list[int] | None:
        if (bound := self.bounds[upward][variable]) is None:
            return None
        (parts, _, factors, common), position = self.values.integers, self.values.positions[variable]
        line = [int(part[position]) * factor for part, factor in zip(parts, factors)]
        line[-1] -= bound[1] * common
        if bound[0]:
            line = [value * int(bound[0].q) for value in line]
            line[0] -= int(bound[0].p) * common
        return [-value for value in line] if upward else line

    def part(self, part: int, places: Iterable[int]) -> tuple[list[fmpz], int]:
        numerators, denominators, _, _ = self.values.integers
        return list(map(numerators[part].__getitem__, places)), denominators[part]

    def _moved(self, column: Packed, step: Line) -> list[Packed]:
        """The parts of the values, less the step times the column."""
        self._rooms.outdate(column.support())
        return [part.less(rate, column) for part, rate in zip(self.values.parts, map(fmpq, step))]

    def flip(self, variable: int) -> None:
        step = [-rate if variable in self.at_upper else rate for rate in self.width(variable) or ()]
        self.values = _Values(self._moved(self._lineage.column(variable), step), self.values.positions)
        self._rest_at(variable, variable not in self.at_upper)

    def exchange(self, entering: int, leaving: int, upward: bool) -> None:
        """The usual pivot, with a line in place of each value and each reduced cost."""
        positions, column = dict(self.values.positions), self._lineage.column(entering)
        position = positions[entering] = positions.pop(leaving)
        eta = self._lineage.eta(position, entering)
        # The entering variable moves until the leaving one has used up its room. That leaves the leaving one's bound
        # plus the step at the position, where the entering one's rest belongs.
        parts = self._moved(eta, [-room if upward else room for room in self.room(leaving, upward) or ()])
        for k, rest, bound in zip((0, -1), self._rest(entering), self.bounds[upward][leaving] or ()):
            parts[k] = parts[k].plus_at(position, fmpq(rest - bound))
        self.reduced = self.reduced.after(entering, column[position], self._inverse_row(leaving))
        self.values, self._lineage = _Values(parts, positions), self._lineage.after(position, entering, eta)
        self.basic[position] = entering
        self._rooms.outdate([position])
        self._make_basic(entering)
        self._rest_at(leaving, upward)

    def formulas(self) -> tuple[Lines, Lines]:
        """A region does not keep the rates of δ."""
        return Lines(_Values(self.values.parts[:-1], self.values.positions)), Lines(self.reduced.of_slacks())
