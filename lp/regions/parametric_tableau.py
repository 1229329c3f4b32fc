"""A basis with its values and reduced costs as functions of the parameters, and the pivot to the next.

**Problem.** For ``min c(t)·x, A·x = b(t)``, a basis B has the values ``B⁻¹·b(t)`` and the reduced costs
``c(t) - Aᵀ·B⁻ᵀ·c_B(t)``, both affine in t. A pivot updates them as it would numbers, part by part.

**Ties.** Random multiples of an infinitesimal δ do the work of the lexicographic perturbation of Jones, Kerrigan and
Maciejowski (2007). Where right-hand sides move, the costs are perturbed: then no reduced cost is zero, x is unique, and
dual pivots cannot cycle. Where costs move, the bounds are relaxed: then no basic variable is at a bound, the prices are
unique, and primal pivots cannot cycle. Either way, all bases that are optimal at one point in general position have
the same region. Perturbing more would only add pivots among those. A tie that is left by chance raises an error in
``crossing``, and never gives a wrong map.

So each function is a *line* of numbers: its constant, the rate of each parameter, and last the rate of δ.
The rooms of the basic variables, and the margins of the others, are also had in doubles. Those tell at a glance that
most of them do not matter.
"""

import random
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from minimaxlp.lp.algebra.floats import Floats, Places
from minimaxlp.lp.algebra.vectors import ZERO
from minimaxlp.lp.analysis.family import Family
from minimaxlp.lp.regions.polytopes import Enclosed, IntegerVector, integer_scaled
from minimaxlp.lp.regions.rounded_rooms import RoundedRooms
from minimaxlp.lp.solver.program import Basis
from minimaxlp.lp.solver.vertex import Vertex

Line = Sequence[Any]
Probe = Sequence[IntegerVector]  # A point, directions, and δ: each is multiplied with a line. See ``crossing``.
# Rates of δ are drawn below this, so that a tie between two of their combinations is as good as ruled out.
_PERTURBATIONS = 2**40


class Lines(NamedTuple):
    """Functions by variable, over one denominator. One that is left out is zero, and a rate of δ is to be ignored."""

    numerators: Mapping[int, Line]
    denominator: Any = 1


class ParametricTableau:
    """``values`` of the basic variables and ``reduced`` costs of the others, all times ``scale``."""

    values: Mapping[int, Line]
    reduced: Mapping[int, Line]
    scale: Any = 1

    def __init__(self, family: Family, vertex: Vertex, has_objective: bool) -> None:
        """The vertex is one of the family's program. Its basis stays optimal, under the perturbation, where it was.

        Without an objective the program is a system of conditions, in which only the values can tie.
        """
        self.family, program, draw = family, family.program, random.Random(0)
        self.rhs_moves, self.costs_move = any(family.rhs), any(family.costs)
        relaxes_bounds, perturbs_costs = self.costs_move or not has_objective, self.rhs_moves and has_objective
        self.at_upper = {
            j
            for j in range(len(vertex.x))
            if j not in vertex.position and vertex.x[j] == program.upper[j] != program.lower[j]
        }
        self.is_fixed = [program.is_fixed(j) for j in range(len(vertex.x))]

        def relaxed(j: int, bound: fmpq | None, upward: bool) -> tuple[Any, int] | None:
            """A bound moves outward, unless its variable rests on it."""
            if bound is None:
                return None
            if not relaxes_bounds or self.is_fixed[j] or (j not in vertex.position and upward == (j in self.at_upper)):
                return bound, 0
            return bound, draw.randrange(1, _PERTURBATIONS) * (1 if upward else -1)

        def perturbation(j: int) -> int:
            """A non-basic variable's one way of moving becomes dearer."""
            if not perturbs_costs or len(sides := self.sides(j)) != 1:
                return 0
            return draw.randrange(1, _PERTURBATIONS) * (1 if sides[0] else -1)

        # For each side, False being down: a bound and its rate of δ.
        self.bounds = [
            [relaxed(j, b, up) for j, b in enumerate(side)]
            for up, side in ((False, program.lower), (True, program.upper))
        ]

        values, reduced, places = family.values(vertex), family.reduced_costs(vertex), range(len(family.rhs) + 1)
        self.values = {j: (*(values.get(j, {}).get(k, ZERO) for k in places), ZERO) for j in vertex.basic}
        self.reduced = {
            j: (*(reduced.get(j, {}).get(k, ZERO) for k in places), fmpq(perturbation(j)))
            for j in range(len(vertex.x))
            if j not in vertex.position
        }
        # For each variable, whether it is non-basic and may fall, and whether it is so and may rise.
        self._moves = np.zeros((2, len(vertex.x)), bool)
        for j in self.reduced:
            self._moves[:, j] = self._open_sides(j)
        self._margins: tuple[Places, Places, Enclosed] | None = None
        self.basic = list(vertex.basic)  # By place.
        self._rooms = RoundedRooms(self, len(places))

    @property
    def basis(self) -> Basis:
        return Basis(tuple(sorted(self.values)), frozenset(self.at_upper))

    def sides(self, variable: int) -> tuple[bool, ...]:
        """The ways in which a non-basic variable may move; True is up."""
        if self.is_fixed[variable] or variable in self.at_upper:
            return () if self.is_fixed[variable] else (False,)
        return (True,) if self.family.program.lower[variable] is not None else (True, False)

    def _open_sides(self, variable: int) -> tuple[bool, bool]:
        sides = self.sides(variable)
        return False in sides, True in sides

    def room(self, variable: int, upward: bool) -> Line | None:
        """Between a basic variable and its bound."""
        if (bound := self.bounds[upward][variable]) is None:
            return None
        first, *rates, last = self.values[variable]
        line = (first - self.scale * bound[0], *rates, last - self.scale * bound[1])
        return [-value for value in line] if upward else line

    def whole_room(self, variable: int, upward: bool) -> Sequence[int] | None:
        """A positive multiple of ``room``, in Python's integers."""
        raise NotImplementedError

    def part(self, part: int, places: Iterable[int]) -> tuple[list[Any], int]:
        """Of the values at these places of the basis: the numerators of one part, and their denominator."""
        raise NotImplementedError

    def rounded_rooms(self) -> Floats:
        """For each place of the basis, its lower and then its upper room."""
        return self._rooms.lines(self)

    def _enclosed_margins(self, variables: Places, rises: Places) -> Enclosed:
        raise NotImplementedError

    def enclosed_margins(self) -> tuple[Places, Places, Enclosed]:
        """For each open move: its variable, whether that rises, and a positive multiple of its ``price_of_moving``.

        A line that is zero but for δ stands as a constant of its sign, which is positive if δ leaves it zero.
        """
        if self._margins is None:
            rises, variables = np.nonzero(self._moves)
            self._margins = variables, rises, self._enclosed_margins(variables, rises)
        return self._margins

    def leaving_candidates(self, entering: int, rises: bool, at: Probe) -> Mapping[int, Any]:
        """Of ``column``, at least the entry that wins the primal ratio test."""
        return self.column(entering)

    def entering_candidates(self, leaving: int, upward: bool, costs_at: Probe) -> Mapping[int, Any]:
        """Of ``row``, at least the entry that wins the dual ratio test, if ``leaving`` has passed that bound.

        A lone entry may be given by its sign.
        """
        return self.row(leaving)

    def width(self, variable: int) -> Line | None:
        """Between a variable's two bounds; None if one is missing."""
        lower, upper = self.bounds[0][variable], self.bounds[1][variable]
        return lower and upper and (upper[0] - lower[0], *[0] * len(self.family.rhs), upper[1] - lower[1])

    def price_of_moving(self, variable: int, upward: bool) -> Line:
        """What a unit's move of a non-basic variable adds to the cost."""
        return self.reduced[variable] if upward else [-value for value in self.reduced[variable]]

    def _rest(self, variable: int) -> tuple[Any, int]:
        """The bound at which a non-basic variable stands, and its rate of δ."""
        return self.bounds[variable in self.at_upper][variable] or (0, 0)

    def _rest_at(self, variable: int, upward: bool) -> None:
        (self.at_upper.add if upward else self.at_upper.discard)(variable)
        self._moves[:, variable], self._margins = self._open_sides(variable), None

    def _make_basic(self, variable: int) -> None:
        self.at_upper.discard(variable)
        self._moves[:, variable] = False

    def fork(self) -> "ParametricTableau":
        """A copy that can pivot without changing this one."""
        twin = copy(self)
        twin.at_upper, twin.basic = set(self.at_upper), list(self.basic)
        twin._rooms, twin._moves = self._rooms.fork(), self._moves.copy()
        return twin

    def halfspace(self, line: Line) -> IntegerVector:
        """Where the line is 0 or more, δ aside."""
        return integer_scaled(line[:-1])

    def row(self, variable: int) -> Mapping[int, Any]:
        """How fast a basic variable falls as each other one rises, times a positive number."""
        raise NotImplementedError

    def column(self, variable: int) -> Mapping[int, Any]:
        """How fast each basic variable falls as this one rises, times ``scale``."""
        raise NotImplementedError

    def flip(self, variable: int) -> None:
        """Move a non-basic variable to its other bound."""
        raise NotImplementedError

    def exchange(self, entering: int, leaving: int, upward: bool) -> None:
        """``leaving`` comes to rest at its bound on that side."""
        raise NotImplementedError

    def formulas(self) -> tuple[Lines, Lines]:
        """The values of the basic variables, and the reduced costs of the slacks."""
        raise NotImplementedError
