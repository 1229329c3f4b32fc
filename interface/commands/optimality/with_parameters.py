"""Whether one point is optimal for some data of a box, and for all, where parameters move several limits together.

**Problem.** The point x is fixed, and the parameters θ in limits decide which rows it meets and which bind at it. Rows
that share a parameter cannot be made to bind one by one, as ``point.Point`` assumes.

**For some data.** The values of θ at which x is feasible form a polytope. A row that binds can only help x to be
optimal, and wherever some rows bind, they all still do at a vertex. So it is enough to judge x at the vertices. If a
row has a radius of its own besides a parameter, that no longer holds, and a search that finds nothing is undecided.

**For all data.** Each row is tried at its own worst corner. If x meets all rows everywhere, then no row that moves
binds at the centre, so the centre is the hardest test.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import islice, product
from typing import NamedTuple

from flint import fmpq

from minimaxlp.base.errors import InputError, option, some_quoted
from minimaxlp.commands.common.naming import changed_costs, moved
from minimaxlp.commands.optimality.point import Necessarily, Point, Possibly
from minimaxlp.lp.affine import integer_scaled
from minimaxlp.lp.algebra.vectors import exact, fraction
from minimaxlp.lp.certificates.linear import activities
from minimaxlp.lp.intervals.optimality import Possibility
from minimaxlp.lp.model import ZERO
from minimaxlp.lp.reductions.parameters import ParametersAsData
from minimaxlp.lp.regions.polytopes import Polytope
from minimaxlp.lp.solver.program import Program
from minimaxlp.lp.uncertain import Box

_MOST_COUPLED = 10  # The vertices are listed for up to so many parameters that share rows.

Shifts = dict[int, Fraction]  # How far each parameter lies from its centre, by the index of its equation.


class _Limit(NamedTuple):
    """The point meets one limit of a row where ``slack + Σ rate·shift`` is 0 or more.

    The row's own radius is its ``reach``. It can add that much to the sum, by a shift in the direction ``inward``.
    """

    row: int
    slack: Fraction
    rates: Shifts
    reach: Fraction
    inward: int


def _limits(box: Box, columns: dict[int, int], x: Sequence[Fraction]) -> list[_Limit]:
    """Return each limit in which a parameter stands. ``columns`` gives each parameter's column by its equation."""
    coefficients: dict[int, Shifts] = {}
    for equation, j in columns.items():
        for i, value in zip(box.model.columns[j].rows, box.model.columns[j].values):
            if i != equation:
                coefficients.setdefault(i, {})[equation] = value
    activity = activities(box.model, x)
    return [
        _Limit(i, sign * (activity[i] - limit), {k: sign * value for k, value in own.items()}, box.radii[i], -sign)
        for i, own in coefficients.items()
        for sign, limit in ((1, box.model.rows[i].lower), (-1, box.model.rows[i].upper))
        if limit is not None
    ]


def _vertices(radii: Shifts, limits: Sequence[_Limit]) -> list[Shifts]:
    """Return the vertices of the set of these parameters' shifts at which the point can meet these limits."""
    halfspaces = [
        integer_scaled([limit.slack + limit.reach, *(limit.rates.get(k, ZERO) for k in radii)]) for limit in limits
    ]
    polytope = Polytope.box([(-radius, radius) for radius in radii.values()]).within(halfspaces)
    return [{k: Fraction(value, scale) for k, value in zip(radii, rest)} for scale, *rest in polytope.vertices]


def _groups(radii: Shifts, limits: Sequence[_Limit]) -> Iterator[tuple[Shifts, list[_Limit]]]:
    """Yield each group of parameters that are linked by shared rows, with its radii and its limits."""
    group_of = {k: frozenset([k]) for k in radii}
    for limit in limits:
        joined = frozenset().union(*(group_of[k] for k in limit.rates))
        group_of |= dict.fromkeys(joined, joined)
    for group in dict.fromkeys(group_of.values()):
        yield {k: radii[k] for k in sorted(group)}, [limit for limit in limits if not group.isdisjoint(limit.rates)]


def _slack_at(limit: _Limit, shifts: Shifts) -> Fraction:
    return limit.slack + sum(rate * shifts[k] for k, rate in limit.rates.items())


def _worth_trying(radii: Shifts, limits: Sequence[_Limit]) -> list[Shifts]:
    """Return one vertex for each set of limits that can bind together, and that is no part of a larger such set."""
    by_binding = {
        frozenset(k for k, limit in enumerate(limits) if _slack_at(limit, shifts) <= limit.reach): shifts
        for shifts in _vertices(radii, limits)
    }
    return [shifts for binding, shifts in by_binding.items() if not any(binding < other for other in by_binding)]


def _failing_corner(box: Box, limits: Sequence[_Limit]) -> Necessarily | None:
    """Return the verdict that the point is infeasible at some corner, or None if it meets these limits everywhere."""
    for limit in limits:
        shifts = {k: -box.radii[k] if rate > 0 else box.radii[k] for k, rate in limit.rates.items()}
        if _slack_at(limit, shifts) < limit.reach:
            shifts[limit.row] = -limit.inward * limit.reach
            corner = {i: exact(shift) for i, shift in shifts.items()}
            return Necessarily(False, moved(box.model, corner), changed_costs(box.model, {}))
    return None


def verdicts_with_parameters(
    box: Box, reduction: ParametersAsData, point: Sequence[fmpq], possibility: Possibility, most_boxes: int
) -> tuple[Possibly, Necessarily]:
    """Decide whether a point is optimal for some data and for all. Only the user's own columns count.

    ``possibility`` decides, never leaving it open, whether some costs make a point with given binding rows optimal.
    ``most_boxes`` limits the search over the costs, and the number of vertices tried.
    """
    columns = {row: reduction.held[name] for name, row in reduction.equations.items()}
    x = reduction.solution([fraction(value) for value in reduction.x(point)])
    radii = {equation: box.radii[equation] for equation in columns}
    limits = _limits(box, columns, x)
    others = replace(box.radius, rhs={i: radius for i, radius in box.radius.rhs.items() if i not in columns})

    def judged_at(shifts: Shifts) -> tuple[Possibly, Necessarily]:
        there = list(x)
        for equation, shift in shifts.items():
            there[columns[equation]] += shift
        model = box.model.with_rhs([row.rhs + shifts.get(i, ZERO) for i, row in enumerate(box.model.rows)])
        fixed = Point(replace(box, model=model, radius=others), Program.of(model), list(map(exact, there)))
        return fixed.verdicts(possibility, most_boxes)

    is_complete = not any(limit.reach for limit in limits)
    choices = []
    for group, own_limits in _groups(radii, limits):
        if len(group) > _MOST_COUPLED:
            # Only the centre is tried, where the point is feasible there.
            is_complete = False
            is_feasible = all(limit.slack + limit.reach >= 0 for limit in own_limits)
            choices.append([dict.fromkeys(group, ZERO)] if is_feasible else [])
        elif vertices := _worth_trying(group, own_limits):
            choices.append(vertices)
        else:
            names = some_quoted([box.model.row_names[equation] for equation in group])
            raise InputError(
                f"the point is infeasible for all values of {names} in the box. In {option('point')}, a column that "
                "is left out is 0, and a fraction such as 4000/3 is exact"
            )
    is_complete = is_complete and math.prod(map(len, choices)) <= most_boxes
    possibly = Possibly(False if is_complete else None)
    refutation = None
    for parts in islice(product(*choices), most_boxes):
        verdict, refutation = judged_at({k: shift for part in parts for k, shift in part.items()})
        if verdict.holds:
            possibly = verdict
            break
    if possibly.holds is False and refutation is not None:
        return possibly, refutation
    return possibly, _failing_corner(box, limits) or judged_at({})[1]
