"""Where a range ends, and the step of a ratio test that finds it."""

from typing import NamedTuple

from flint import fmpq

from minimaxlp.lp.algebra.vectors import ONE, is_positive
from minimaxlp.lp.analysis.responses import Slacks


class Stop(NamedTuple):
    """The end of a range: after this ``distance`` the ``variable`` reaches a bound, or becomes worth moving."""

    distance: fmpq
    variable: int


Reach = list[Stop | None]  # A range has a stop downward and one upward. None means that it has no end on that side.


class Reaches(NamedTuple):
    """For each variable, how far it may be moved and how far its cost may, before the basis stops being optimal."""

    of_values: dict[int, Reach]
    of_costs: dict[int, Reach]


def tighten(reach: Reach, slacks: Slacks, watched: int, entry: fmpq, scale: fmpq, upward: bool) -> None:
    """Count one entry of the tableau in the ratio test for one direction, and update ``reach`` if it wins.

    The ``watched`` quantity falls by ``entry / scale`` for each unit upward. Of equal ratios, the first stays.
    """
    stop = reach[upward]
    if not entry or (stop and not stop.distance):
        return
    watched_rises = is_positive(entry) != upward
    if (slack := slacks[watched_rises].get(watched)) is None:
        return
    distance = slack
    if slack:
        distance = (slack if scale is ONE else slack * scale) / abs(entry)
    # What floats could not discard is mostly a tie, and FLINT finds equality far sooner than order.
    if stop is None or (distance != stop.distance and distance < stop.distance):
        reach[upward] = Stop(distance, watched)
