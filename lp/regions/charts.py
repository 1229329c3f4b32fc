"""Where the points that may have an optimum form a flat set: the parameters that are still free on it."""

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq, fmpq_mat

from minimaxlp.lp.algebra.vectors import Vector, combination, sparse
from minimaxlp.lp.analysis.family import Family
from minimaxlp.lp.rationals import Extended
from minimaxlp.lp.regions.polytopes import IntegerVector, Polytope, inner, integer_scaled


class Chart(NamedTuple):
    """``free`` holds 0, for the constant, and the free parameters' places. ``rates`` gives every place from those."""

    free: Sequence[int]
    rates: Sequence[Sequence[fmpq]]

    @staticmethod
    def of(polytope: Polytope) -> "Chart":
        """The first parameters are the free ones."""
        echelon, rank = fmpq_mat(polytope.generators).rref()
        rates = echelon.tolist()[:rank]
        return Chart([next(k for k, rate in enumerate(line) if rate) for line in rates], rates)

    @property
    def equations(self) -> list[IntegerVector]:
        """Forms that are 0 on the flat set."""
        size, lines = len(self.rates[0]), dict(zip(self.free, self.rates))
        dependent = (place for place in range(size) if place not in lines)
        return [
            integer_scaled([-lines[k][place] if k in lines else int(k == place) for k in range(size)])
            for place in dependent
        ]

    def restricted(self, halfspace: IntegerVector) -> IntegerVector:
        return integer_scaled([inner(line, halfspace) for line in self.rates])

    def lifted(self, line: Sequence[int]) -> IntegerVector:
        """A form in the free parameters as one in all."""
        rates = dict(zip(self.free, line))
        return tuple(rates.get(place, 0) for place in range(len(self.rates[0])))

    def point(self, vertex: IntegerVector) -> list[fmpq]:
        return [inner(vertex, column) / vertex[0] for column in list(zip(*self.rates))[1:]]

    def domain(self, box: Sequence[tuple[Extended, Extended]], outer: Polytope) -> Polytope:
        halfspaces = [halfspace for halfspace in map(self.restricted, outer.halfspaces) if any(halfspace[1:])]
        return Polytope.box([box[place - 1] for place in self.free[1:]]).within(halfspaces)

    def family(self, family: Family) -> Family:
        def along(vectors: Sequence[Vector]) -> list[Vector]:
            return [combination(vectors, sparse(line[1:])) for line in self.rates[1:]]

        return Family(family.at(self.rates[0][1:]), along(family.rhs), along(family.costs))
