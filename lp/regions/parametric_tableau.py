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

from minimaxlp.lp.algebra.floats import Floats, Places, quotients
from minimaxlp.lp.algebra.vectors import ZERO
from minimaxlp.lp.analysis.family import Family
from minimaxlp.lp.regions.polytopes import Enclosed, IntegerVector, integer_scaled
from minimaxlp.lp.solver.program import Basis
from minimaxlp.lp.solver.vertex import Vertex

Line = Sequence[Any]
Probe = Sequence[IntegerVector]  # A point, directions, and δ: each is multiplied with a line. See ``crossing``.
_TINY = 1e-30  # A line of smaller numbers may have lost digits to underflow.
STAND_IN = 1e-30  # For an infinitesimal room.
# Rates of δ are drawn below this, so that a tie between two of their combinations is as good as ruled out.
_PERTURBATIONS = 2**40
NO_BOUND, _AT_ZERO, _ELSEWHERE = range(3)


class Lines(NamedTuple):
    """Functions by variable, over one denominator. One that is left out is zero, and a rate of δ is to be ignored."""

    numerators: Mapping[int, Line]
    denominator: Any = 1


class ParametricTableau:
    """``values`` of the basic variables and ``reduced`` costs of the others, all times ``scale``."""

    values: Mapping[int, Line]
    reduced: Mapping[int, Line]
    scale: Any = 1

    def __init__(self, family: Family, vertex: Vertex, relaxes_bounds: bool) -> None:
        """The vertex is one of the family's program. Its basis stays optimal, under the perturbation, where it was."""
        self.family, program, draw = family, family.program, random.Random(0)
        self.rhs_moves, self.costs_move = any(family.rhs), any(family.costs)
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
            if not self.rhs_moves or len(sides := self.sides(j)) != 1:
                return 0
            return draw.randrange(1, _PERTURBATIONS) * (1 if sides[0] else -1)

        # For each side, False being down: a bound and its rate of δ.
        self.bounds = [
            [relaxed(j, b, up) for j, b in enumerate(side)]
            for up, side in ((False, program.lower), (True, program.upper))
        ]
        self._bound_kinds = np.array(
            [[NO_BOUND if b is None else _ELSEWHERE if b[0] else _AT_ZERO for b in side] for side in self.bounds]
        ).T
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
        self._basic, self._rounded_rooms = list(vertex.basic), np.empty((program.height, 2, len(places)))
        self._changed = set(range(program.height))  # The places whose rooms must be rounded again.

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

    def _part(self, part: int, places: Iterable[int]) -> tuple[list[Any], int]:
        """Of the values at these places of the basis: the numerators of one part, and their denominator."""
        raise NotImplementedError

    def _rounded_constant(self, place: int, upward: bool, does_move: bool) -> float:
        """Of a room. One that is zero but for δ gets its sign, by a number no larger than ``STAND_IN``."""
        (bound, rate), sign = self.bounds[upward][self._basic[place]] or (0, 0), -1 if upward else 1
        (numerator,), denominator = self._part(0, [place])
        excess = sign * (int(numerator) * int(bound.denominator) - int(bound.numerator) * denominator)
        if excess or does_move:
            return excess / (denominator * int(bound.denominator))
        (numerator,), denominator = self._part(-1, [place])
        shortfall = sign * (denominator * rate - int(numerator))
        # Even a room of 0 passes, and so needs no exact test.
        return STAND_IN * (-min(shortfall / (denominator * _PERTURBATIONS**2), 1) if shortfall > 0 else 1)

    def _rounded(self, places: list[int]) -> Floats:
        """By place, its two rooms without δ. A room with no bound is the constant 1."""
        parts = [self._part(part, places) for part in range(len(self.family.rhs) + 1)]
        values = np.array([list(quotients(*part)) for part in parts]).T
        do_move = np.array([any(line[1:]) for line in zip(*(numerators for numerators, _ in parts))])
        kinds = self._bound_kinds[[self._basic[place] for place in places]]
        rooms, is_bounded = np.stack([values, -values], axis=1), kinds != NO_BOUND
        # A bound other than 0 might cancel the value's digits, and a value of 0 leaves the sign to δ.
        is_plain = (kinds == _AT_ZERO) & (do_move | (values[:, 0] != 0))[:, None]
        for k, upward in np.argwhere(is_bounded & ~is_plain).tolist():
            rooms[k, upward, 0] = self._rounded_constant(places[k], bool(upward), do_move[k])
        rooms[~is_bounded] = np.eye(1, len(parts))
        rooms[do_move & ~(np.abs(values[:, 1:]).max(axis=1, initial=0) > _TINY)] = np.nan
        return rooms

    def rounded_rooms(self) -> tuple[list[int], Floats]:
        """The basic variables, and for each its lower and its upper room. A line is NaN if doubles cannot hold it."""
        if places := list(self._changed):
            try:
                self._rounded_rooms[places] = self._rounded(places)
            except OverflowError:
                self._rounded_rooms[places] = np.nan
            self._changed = set()
        return self._basic, self._rounded_rooms.reshape(-1, self._rounded_rooms.shape[2])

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
        twin.at_upper, twin._basic, twin._changed = set(self.at_upper), list(self._basic), set(self._changed)
        twin._rounded_rooms, twin._moves = self._rounded_rooms.copy(), self._moves.copy()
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
