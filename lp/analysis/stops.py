"""Where a range ends, and the step of a ratio test that finds it."""

from typing import NamedTuple

from flint import fmpq

from minimaxlp.lp.algebra.vectors import ONE, Vector, is_positive

Room = tuple[Vector, Vector]  # Below and above each watched variable.


class Stop(NamedTuple):
    """After this ``distance`` the ``variable`` reaches a bound, or becomes worth moving."""

    distance: fmpq
    variable: int


Reach = list[Stop | None]  # Down and up. None is without end.


class Reaches(NamedTuple):
    """By variable: how far it may be moved, and how far its cost may."""

    of_values: dict[int, Reach]
    of_costs: dict[int, Reach]


def tighten(reach: Reach, room: Room, watched: int, entry: fmpq, scale: fmpq, upward: bool) -> None:
    """Count one entry of the tableau in the ratio test for one direction."""
    stop = reach[upward]
    if stop and not stop.distance:
        return
    if entry and (gap := room[is_positive(entry) != upward].get(watched)) is not None:
        distance = gap and (gap if scale is ONE else gap * scale) / abs(entry)
        # What floats could not discard is mostly a tie, and FLINT finds equality far sooner than order.
        if stop is None or (distance != stop.distance and distance < stop.distance):
            reach[upward] = Stop(distance, watched)
