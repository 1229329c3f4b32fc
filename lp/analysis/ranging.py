"""One-at-a-time ranges, each a ratio test on a row or a column of the tableau ``T = B⁻¹·A``.

When a variable rises by t, the basic values fall by t times its column. When a basic variable's cost rises by t,
the reduced costs fall by t times its row. A right-hand side acts as its slack would, with the opposite sign.
"""

from collections.abc import Collection

from minimaxlp.base.work import tracked
from minimaxlp.lp.algebra.vectors import ONE, Scaled
from minimaxlp.lp.analysis.responses import CostResponses, RhsResponses
from minimaxlp.lp.analysis.stops import Reach, Reaches, Room, Stop, tighten
from minimaxlp.lp.solver.vertex import Vertex

_SCREEN_FROM_ROWS = 16
_SCREEN_GAIN = 3  # A range by itself costs about as much as screening so many rows.


def _reach(room: Room, line: Scaled, own: int | None = None) -> Reach:
    reach: Reach = [None, None]
    for watched in sorted(line.values.keys() - {own}):
        for upward in (False, True):
            tighten(reach, room, watched, line.values[watched], ONE, upward)
    return [stop and Stop(stop.distance * line.scale, stop.variable) for stop in reach]


def _at_once(room: Room, variable: int) -> Reach:
    below, above = room[0].get(variable), room[1].get(variable)
    return [None if below is None else Stop(below, variable), None if above is None else Stop(above, variable)]


def _one_by_one(vertex: Vertex, rooms: tuple[Room, Room], moved: Collection[int], priced: Collection[int]) -> Reaches:
    """A solve for each range. ``moved`` are non-basic variables, and ``priced`` basic ones."""
    primal, dual = rooms
    return Reaches(
        {j: _reach(primal, vertex.response(vertex.program.columns[j])) for j in tracked("ranging the limits", moved)},
        {j: _reach(dual, vertex.tableau_row(vertex.inverse_row(j)), j) for j in tracked("ranging the costs", priced)},
    )


def reaches(vertex: Vertex, moved: Collection[int], priced: Collection[int]) -> Reaches:
    """For the ``moved`` variables, of which a basic one stands for its column, and for the costs of the ``priced``."""
    rooms, position = (RhsResponses(vertex).room, CostResponses(vertex, sign=1).room), vertex.position
    resting, basic = [j for j in moved if j not in position], [j for j in priced if j in position]
    found = None
    if _SCREEN_FROM_ROWS <= len(position) <= _SCREEN_GAIN * (len(resting) + len(basic)):
        from minimaxlp.lp.analysis.screening import screened

        found = screened(vertex, rooms)
    found = found or _one_by_one(vertex, rooms, resting, basic)
    found.of_values.update((j, _at_once(rooms[0], j)[::-1]) for j in moved if j in position)
    found.of_costs.update((j, _at_once(rooms[1], j)) for j in priced if j not in position)
    return found
