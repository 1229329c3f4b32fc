"""Wendell's tolerance (1985), and the box with a side of its own for each coefficient (compare Wondolowski, 1991).

**Problem.** Find a box around the right-hand sides, or the costs, over which an optimal basis stays optimal, and of
which no side can be moved further out.

**Method.** Each condition of the basis has some slack. A side of the box *presses* on a condition if moving it out
takes from that slack, and it then takes ``|rate|·scale`` for each unit of its size. All sides grow at one speed. The
first condition to become tight gives the tolerance, ``slack / Σ |rate|·scale``. The sides that press on it stop, and
the rest grow on.

**Why it is right.** A condition is linear, so its worst corner of the box has every pressing side at its end. No
condition is ever passed there, so the basis holds over the box at every stage.

Exact sizes are long fractions, so conditions wait in a queue under lower bounds from ball arithmetic, and only those
that may be next are computed exactly.
"""

import heapq
import math
from collections.abc import Iterator
from typing import NamedTuple

from flint import arb, fmpq

from minimaxlp.base.work import checkpoint, report, tracked
from minimaxlp.lp.algebra.vectors import ONE, ZERO, Vector, is_positive
from minimaxlp.lp.analysis.responses import Condition, Responses
from minimaxlp.lp.solver.simplex import least

CoefficientSide = tuple[int, bool]  # This names a coefficient, and tells whether its upper side is meant.
# A condition waits under a lower bound on its size, with the number of sides that had stopped when that was computed.
_Waiting = tuple[float, int, Condition]
_NEVER = -1  # This stands for that number where no bound has been computed.


class Stage(NamedTuple):
    """At ``size`` these conditions become tight, each with the still growing sides that press on it."""

    size: fmpq
    tight: dict[Condition, list[CoefficientSide]]


class Growth:
    """The growing box of one basis.

    ``scales`` gives the change of each coefficient for a unit of size. Those that it leaves out are held fixed.
    """

    def __init__(self, responses: Responses, scales: Vector) -> None:
        """Find, by one solve for each coefficient, the conditions on which each side presses."""
        self._slacks = responses.slacks
        self._tight_at_start = [{j for j, slack in side.items() if not slack} for side in self._slacks]
        # These conditions have no slack, so the sides that press on them cannot grow at all.
        self._blocked: dict[Condition, list[CoefficientSide]] = {}
        # ``_pressure[upward][variable]`` holds the other sides that press on that condition, each with its rate.
        self._pressure: tuple[dict[int, dict[CoefficientSide, fmpq]], ...] = ({}, {})
        # A rate times its coefficient's unit is the slack that a unit of size takes.
        self._units: dict[int, fmpq] = {}
        for coefficient, scale in tracked("following each coefficient", scales.items()):
            rates, divisor = responses.to({coefficient: ONE})
            self._units[coefficient] = scale / divisor
            rising = {j for j, rate in rates.items() if is_positive(rate)}
            falling = rates.keys() - rising
            self._press((coefficient, False), rates, (rising, falling))
            self._press((coefficient, True), rates, (falling, rising))
        self._unit_balls = {coefficient: arb(unit) for coefficient, unit in self._units.items()}
        # These hold the size at which each side has stopped, and a ball around that size times its unit.
        self._stopped: dict[CoefficientSide, fmpq] = {}
        self._stopped_balls: dict[CoefficientSide, arb] = {}

    def _press(self, side: CoefficientSide, rates: Vector, pushed: tuple[set[int], set[int]]) -> None:
        """Record the conditions on which a side presses, given the variables that it pushes down and those up."""
        blocking = [
            Condition(j, upward) for upward in (False, True) for j in pushed[upward] & self._tight_at_start[upward]
        ]
        for condition in blocking:
            self._blocked.setdefault(condition, []).append(side)
        if blocking:
            return  # A side that cannot grow at all takes no slack from any other condition.
        for upward in (False, True):
            pressure = self._pressure[upward]
            for j in pushed[upward] & self._slacks[upward].keys():
                pressure.setdefault(j, {})[side] = rates[j]

    def _lower_bound(self, condition: Condition) -> float | None:
        """Return a proven lower bound on the condition's ``_size``, or None if no growing side presses on it."""
        rates = self._pressure[condition.upward][condition.variable]
        if rates.keys() <= self._stopped.keys():
            return None
        slack = arb(self._slacks[condition.upward][condition.variable])
        speed = arb(0)
        for side, rate in rates.items():
            if side in self._stopped:
                slack -= abs(self._stopped_balls[side] * rate)
            else:
                speed += abs(self._unit_balls[side[0]] * rate)
        lower_bound = float((slack / speed).lower())
        return math.nextafter(lower_bound, -math.inf) if lower_bound > 0 else 0.0

    def _size(self, condition: Condition) -> fmpq:
        """Return the exact size at which the condition becomes tight, if no further side stops before.

        That is the slack which the stopped sides have left, over the speed at which the growing ones take it.
        """
        # Sides that stopped together share one long fraction, which is known by its id and multiplied in only once.
        by_size: dict[int, tuple[fmpq, fmpq]] = {}
        speed = ZERO
        for side, rate in self._pressure[condition.upward][condition.variable].items():
            weight = abs(rate) * self._units[side[0]]
            if (size := self._stopped.get(side)) is None:
                speed += weight
            else:
                _, total = by_size.get(id(size), (size, ZERO))
                by_size[id(size)] = size, total + weight
        slack = self._slacks[condition.upward][condition.variable]
        for size, weight in by_size.values():
            checkpoint()
            slack -= size * weight
        return slack / speed

    def stages(self) -> Iterator[Stage]:
        """Grow the box, and yield each size at which sides stop, in rising order. The first is the tolerance.

        A side that is in no stage can grow without end.
        """
        if self._blocked:
            yield Stage(ZERO, dict(sorted(self._blocked.items())))
        # Stopping a side only delays the other conditions, so an old lower bound is still a lower bound.
        queue = [(0.0, _NEVER, Condition(j, upward)) for upward in (False, True) for j in self._pressure[upward]]
        heapq.heapify(queue)
        while sizes := self._earliest(queue):
            conditions = list(sizes)
            indices, size = least(enumerate(sizes.values()))
            tight = {}
            for condition in sorted(conditions[index] for index in indices):
                sides = self._pressure[condition.upward][condition.variable]
                tight[condition] = [side for side in sides if side not in self._stopped]
            for side in {side for sides in tight.values() for side in sides}:
                self._stopped[side] = size
                self._stopped_balls[side] = self._unit_balls[side[0]] * size
            report("growing the box", len(self._stopped), 2 * len(self._units))
            yield Stage(size, tight)
            for condition in sizes.keys() - tight.keys():
                heapq.heappush(queue, (0.0, _NEVER, condition))

    def _earliest(self, queue: list[_Waiting]) -> dict[Condition, fmpq]:
        """Take from the queue every condition that may be the next to become tight, and return their exact sizes.

        A condition whose bound is out of date first goes back with a new one, which mostly spares it the exact size.
        """
        sizes = {}
        upper_bound = math.inf
        stopped = len(self._stopped)
        while queue and queue[0][0] <= upper_bound:
            checkpoint()
            _, stopped_then, condition = heapq.heappop(queue)
            if stopped_then == stopped:
                sizes[condition] = self._size(condition)
                upper_bound = min(upper_bound, math.nextafter(float(arb(sizes[condition]).upper()), math.inf))
            elif (lower_bound := self._lower_bound(condition)) is not None:
                heapq.heappush(queue, (lower_bound, stopped, condition))
        return sizes
