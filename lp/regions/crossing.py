"""The simplex method at a point that lies infinitesimally beside another.

A function has there the sign of the first of these that is not zero: its value at the point, its rate in each of some
directions, and its rate of δ. No two ratios tie in all of them, so every pivot makes progress.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.regions.polytopes import Whole, inner
from minimaxlp.lp.regions.tableaux import Line, Tableau

Probe = Sequence[Whole]  # A point, directions, and δ: each is multiplied with a line.


class Obstacle(NamedTuple):
    """A basic variable that cannot be brought back from beyond that bound, or a non-basic one that nothing stops."""

    variable: int
    upward: bool


def probe(point: Whole, directions: Sequence[Sequence[int]]) -> Probe:
    return [point, *((0, *direction) for direction in directions), (*[0] * len(point), 1)]


def beside(point: Whole, half: Whole) -> tuple[Probe, Probe]:
    """Just inside and just outside a half-space's border, and in general position along it."""
    normal = half[1:]
    axis = next(k for k, rate in enumerate(normal) if rate)
    along = [
        [normal[axis] * (k == i) - rate * (k == axis) for k in range(len(normal))]
        for i, rate in enumerate(normal)
        if i != axis
    ]
    return probe(point, [*along, normal]), probe(point, [*along, [-rate for rate in normal]])


def _is_negative(line: Line, at: Probe) -> bool:
    for level in at:
        if value := inner(line, level):
            return value < 0
    return False


def _least(ratios: Mapping[int, tuple[Line, Any]], at: Probe) -> int:
    """Of lines over positive numbers."""
    tied = list(ratios)
    for level in at:
        if len(tied) == 1:
            break
        kept, best, best_size = list[int](), 0, 0
        for key in tied:
            line, size = ratios[key]
            value = inner(line, level)
            if not kept or (order := value * best_size - best * size) < 0:
                kept, best, best_size = [key], value, size
            elif not order:
                kept.append(key)
        tied = kept
    if len(tied) > 1:
        raise AssertionError("the perturbation left a tie; please report this model")
    return tied[0]


def primal_margins(tableau: Tableau) -> Iterator[tuple[Obstacle, Line]]:
    for variable in tableau.values:
        for upward in (False, True):
            if (room := tableau.room(variable, upward)) is not None:
                yield Obstacle(variable, upward), room


def dual_margins(tableau: Tableau) -> Iterator[tuple[Obstacle, Line]]:
    """Those that can fail. Where no cost moves, the others have the sign of an optimal basis everywhere."""
    for variable in tableau.reduced if tableau.costs_move else ():
        for upward in tableau.sides(variable):
            yield Obstacle(variable, upward), tableau.price_of_moving(variable, upward)


def _dual_pivot(tableau: Tableau, leaving: int, upward: bool, costs_at: Probe) -> bool:
    ratios = {
        j: (tableau.price_of_moving(j, rises), abs(rate))
        for j, rate in tableau.row(leaving).items()
        if (rises := (rate > 0) == upward) in tableau.sides(j)
    }
    if ratios:
        tableau.exchange(_least(ratios, costs_at), leaving, upward)
    return bool(ratios)


def _primal_pivot(tableau: Tableau, entering: int, rises: bool, at: Probe) -> bool:
    column = tableau.column(entering)
    rooms = ((j, tableau.room(j, (rate > 0) != rises)) for j, rate in column.items())
    ratios = {j: (room, abs(column[j])) for j, room in rooms if room is not None}
    if (width := tableau.width(entering)) is not None:
        ratios[entering] = width, 1
    if not ratios:
        return False
    if (leaving := _least(ratios, at)) == entering:
        tableau.flip(entering)
    else:
        tableau.exchange(entering, leaving, (column[leaving] > 0) != rises)
    return True


def settle(tableau: Tableau, before: Probe, after: Probe) -> Obstacle | None:
    """From a basis that is optimal at one probe to the one that is optimal at another, if there is one.

    First the right-hand sides move, by dual pivots, and then the costs, by primal ones.
    """
    while failing := next((where for where, room in primal_margins(tableau) if _is_negative(room, after)), None):
        checkpoint()
        if not _dual_pivot(tableau, *failing, before):
            return failing
    while failing := next((where for where, cost in dual_margins(tableau) if _is_negative(cost, after)), None):
        checkpoint()
        if not _primal_pivot(tableau, *failing, after):
            return failing
    return None
