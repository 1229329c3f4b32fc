"""The classical ranges of sensitivity analysis: how far one number may move before the basis stops being optimal.

Each is a ratio test on a row or a column of the tableau ``T = B⁻¹·A``. When a variable rises by t, the basic values
fall by t times its column. When a basic variable's cost rises by t, the reduced costs fall by t times its row. A
right-hand side acts as its slack variable would, with the opposite sign.

A few ranges take one exact solve each. For many, ``screening`` makes all the tests at once.
"""

from collections.abc import Collection

from minimaxlp.base.work import tracked
from minimaxlp.lp.algebra.vectors import ONE, Scaled
from minimaxlp.lp.analysis.responses import CostResponses, RhsResponses, Slacks
from minimaxlp.lp.analysis.stops import Reach, Reaches, Stop, tighten
from minimaxlp.lp.solver.vertex import Vertex

_SCREEN_FROM_ROWS = 16
_SCREEN_GAIN = 3  # A range by itself costs about as much as screening so many rows.


def _reach(slacks: Slacks, entries: Scaled, own: int | None = None) -> Reach:
    """Make the ratio test in both directions on a row or a column of the tableau, without the entry of ``own``."""
    reach: Reach = [None, None]
    for watched in sorted(entries.values.keys() - {own}):
        for upward in (False, True):
            tighten(reach, slacks, watched, entries.values[watched], ONE, upward)
    # The scale is common to all entries, so it is multiplied only into the winners.
    return [None if stop is None else Stop(stop.distance * entries.scale, stop.variable) for stop in reach]


def _own_slacks(slacks: Slacks, variable: int) -> Reach:
    """Return the range of a change that moves only this variable's watched quantity, and that one for one."""
    return [Stop(side[variable], variable) if variable in side else None for side in slacks]


def _one_by_one(
    vertex: Vertex, primal: Slacks, dual: Slacks, moved: Collection[int], priced: Collection[int]
) -> Reaches:
    """Find each range by a solve of its own. The ``moved`` variables are non-basic, and the ``priced`` ones basic."""
    return Reaches(
        {j: _reach(primal, vertex.response(vertex.program.columns[j])) for j in tracked("ranging the limits", moved)},
        {j: _reach(dual, vertex.tableau_row(vertex.inverse_row(j)), j) for j in tracked("ranging the costs", priced)},
    )


def reaches(vertex: Vertex, moved: Collection[int], priced: Collection[int]) -> Reaches:
    """Return the ranges of the ``moved`` variables and of the costs of the ``priced`` ones, and perhaps of others.

    To move a basic variable means to move a non-basic copy of its column.
    """
    primal = RhsResponses(vertex).slacks
    dual = CostResponses(vertex, sign=1).slacks
    position = vertex.position
    nonbasic = [j for j in moved if j not in position]
    basic = [j for j in priced if j in position]
    found = None
    if _SCREEN_FROM_ROWS <= len(position) <= _SCREEN_GAIN * (len(nonbasic) + len(basic)):
        from minimaxlp.lp.analysis.screening import screened

        found = screened(vertex, primal, dual)
    if found is None:
        found = _one_by_one(vertex, primal, dual, nonbasic, basic)
    # A basic variable falls as the copy of its column rises, so its two slacks change places.
    found.of_values.update((j, _own_slacks(primal, j)[::-1]) for j in moved if j in position)
    found.of_costs.update((j, _own_slacks(dual, j)) for j in priced if j not in position)
    return found
