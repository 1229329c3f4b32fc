"""The rooms of a tableau's basic variables in doubles, which tell at a glance that most of them do not matter.

Each number is rounded from the exact one, so errors never add up from pivot to pivot. A pivot changes only some of the
values, and only those are rounded again.
"""

from collections.abc import Iterable, Sequence
from copy import copy
from typing import Any, Protocol

import numpy as np

from minimaxlp.lp.algebra.floats import Floats, Places, may_be_least, quotients, rounding
from minimaxlp.lp.regions.polytopes import Enclosed, IntegerVector

_TINY = 1e-30  # A line of smaller numbers may have lost digits to underflow.
_STAND_IN = 1e-30  # For an infinitesimal room.
_LARGE_RATE = 2**80  # Of δ. Up to here a stand-in grows with the rate, which only guides the choice of pivots.
_NO_BOUND, _AT_ZERO, _ELSEWHERE = range(3)


class Tableau(Protocol):
    """What is needed of a ``ParametricTableau``."""

    basic: list[int]
    bounds: list[list[tuple[Any, int] | None]]

    def part(self, part: int, places: Iterable[int]) -> tuple[list[Any], int]: ...


def _constant(tableau: Tableau, place: int, upward: bool, does_move: bool) -> float:
    """Of a room. One that is zero but for δ gets its sign, by a number no larger than ``_STAND_IN``."""
    (bound, rate), sign = tableau.bounds[upward][tableau.basic[place]] or (0, 0), -1 if upward else 1
    (numerator,), denominator = tableau.part(0, [place])
    excess = sign * (int(numerator) * int(bound.denominator) - int(bound.numerator) * denominator)
    if excess or does_move:
        return excess / (denominator * int(bound.denominator))
    (numerator,), denominator = tableau.part(-1, [place])
    shortfall = sign * (denominator * rate - int(numerator))
    # Even a room of 0 passes, and so needs no exact test.
    return _STAND_IN * (-min(shortfall / (denominator * _LARGE_RATE), 1) if shortfall > 0 else 1)


class RoundedRooms:
    """For lines of this ``size``, without δ."""

    def __init__(self, tableau: Tableau, size: int) -> None:
        kinds = [[_NO_BOUND if b is None else _ELSEWHERE if b[0] else _AT_ZERO for b in own] for own in tableau.bounds]
        self._kinds, self._size = np.array(kinds).T, size
        self._lines = np.empty((len(tableau.basic), 2, size))
        self._outdated = set(range(len(tableau.basic)))

    def fork(self) -> "RoundedRooms":
        twin = copy(self)
        twin._lines, twin._outdated = self._lines.copy(), set(self._outdated)
        return twin

    def outdate(self, places: Iterable[int]) -> None:
        self._outdated.update(places)

    def _rounded(self, tableau: Tableau, places: Sequence[int]) -> Floats:
        parts = [tableau.part(part, places) for part in range(self._size)]
        values = np.array([list(quotients(*part)) for part in parts]).T
        do_move = np.array([any(line[1:]) for line in zip(*(numerators for numerators, _ in parts))])
        kinds = self._kinds[[tableau.basic[place] for place in places]]
        rooms, is_bounded = np.stack([values, -values], axis=1), kinds != _NO_BOUND
        # A bound other than 0 might cancel the value's digits, and a value of 0 leaves the sign to δ.
        is_plain = (kinds == _AT_ZERO) & (do_move | (values[:, 0] != 0))[:, None]
        for k, upward in np.argwhere(is_bounded & ~is_plain).tolist():
            rooms[k, upward, 0] = _constant(tableau, places[k], bool(upward), do_move[k])
        rooms[~is_bounded] = np.eye(1, self._size)
        rooms[do_move & ~(np.abs(values[:, 1:]).max(axis=1, initial=0) > _TINY)] = np.nan
        return rooms

    def lines(self, tableau: Tableau) -> Floats:
        """For each place of the basis, its lower and then its upper room.

        A room with no bound is the constant 1, and one that doubles cannot hold is NaN.
        """
        if places := list(self._outdated):
            try:
                self._lines[places] = self._rounded(tableau, places)
            except OverflowError:
                self._lines[places] = np.nan
            self._outdated = set()
        return self._lines.reshape(-1, self._size)

    def may_block(self, tableau: Tableau, rates: Floats, point: IntegerVector) -> Places:
        """The places that may be the first to reach a bound, as the values at the point rise at these rounded rates."""
        places = np.flatnonzero(rates)
        sides = (rates[places] > 0).astype(int)
        is_bounded = self._kinds[tableau.basic][places, sides] != _NO_BOUND
        places, sides = places[is_bounded], sides[is_bounded]
        lines, sizes = self.lines(tableau)[2 * places + sides], np.abs(rates[places])
        with np.errstate(all="ignore"):
            rooms = Enclosed(lines, np.full(lines.shape, _STAND_IN)).at(point)
            return places[may_be_least(*rooms, sizes, rounding(0) * sizes)]
