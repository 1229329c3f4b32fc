"""Wendell's tolerance (1985), and the box with a side of its own for each coefficient (compare Wondolowski, 1991).

Each condition of the basis has some room, and each side of a coefficient that presses on it uses ``|rate|·scale`` of
that room per unit of size. All sides grow at one rate. The first condition to become tight gives the tolerance,
``room / Σ |rate|·scale``. The sides that press on it stop, and the rest grow on. No condition is ever passed, so the
basis holds over the box at every stage.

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

CoefficientSide = tuple[int, bool]  # A coefficient, and whether it is its upper side.


class Stage(NamedTuple):
    """At ``size`` these conditions become tight, each with the still growing sides that press on it."""

    size: fmpq
    tight: dict[Condition, list[CoefficientSide]]


class Growth:
    """``scales`` gives the change of each coefficient per unit of size; those left out are held fixed."""

    def __init__(self, responses: Responses, scales: Vector) -> None:
        self._room = responses.room
        self._blocked: dict[Condition, list[CoefficientSide]] = {}
        self._pressure: tuple[dict[int, dict[CoefficientSide, fmpq]], ...] = ({}, {})
        self._units: dict[int, fmpq] = {}
        self._stopped: dict[CoefficientSide, fmpq] = {}
        self._tight = [{j for j, room in side.items() if not room} for side in self._room]
        for coefficient, scale in tracked("following each coefficient", scales.items()):
            rates, divisor = responses.to({coefficient: ONE})
            self._units[coefficient] = scale / divisor
            rising = {j for j, rate in rates.items() if is_positive(rate)}
            falling = rates.keys() - rising
            self._press((coefficient, False), rates, (rising, falling))
            self._press((coefficient, True), rates, (falling, rising))
        self._unit_balls = {coefficient: arb(unit) for coefficient, unit in self._units.items()}
        self._stopped_balls: dict[CoefficientSide, arb] = {}

    def _press(self, side: CoefficientSide, rates: Vector, pushed: tuple[set[int], set[int]]) -> None:
        blocking = [Condition(j, upward) for upward in (False, True) for j in pushed[upward] & self._tight[upward]]
        for condition in blocking:
            self._blocked.setdefault(condition, []).append(side)
        # A side that cannot grow at all takes no room from any other condition.
        for upward in () if blocking else (False, True):
            pressure = self._pressure[upward]
            for j in pushed[upward] & self._room[upward].keys():
                pressure.setdefault(j, {})[side] = rates[j]

    def _lower_bound(self, condition: Condition) -> float | None:
        """A proven lower bound on the size at which the condition becomes tight; None if nothing presses on it."""
        rates = self._pressure[condition.upward][condition.variable]
        if rates.keys() <= self._stopped.keys():
            return None
        room, speed = arb(self._room[condition.upward][condition.variable]), arb(0)
        for side, rate in rates.items():
            if side in self._stopped:
                room -= abs(self._stopped_balls[side] * rate)
            else:
                speed += abs(self._unit_balls[side[0]] * rate)
        lower_bound = float((room / speed).lower())
        return math.nextafter(lower_bound, -math.inf) if lower_bound > 0 else 0.0

    def _size(self, condition: Condition) -> fmpq:
        # Sides that stopped together share a long size, which is multiplied in once.
        by_size: dict[int, tuple[fmpq, fmpq]] = {}
        speed = ZERO
        for side, rate in self._pressure[condition.upward][condition.variable].items():
            weight = abs(rate) * self._units[side[0]]
            if (size := self._stopped.get(side)) is None:
                speed += weight
            else:
                by_size[id(size)] = size, by_size.get(id(size), (size, ZERO))[1] + weight
        room = self._room[condition.upward][condition.variable]
        for size, weight in by_size.values():
            checkpoint()
            room -= size * weight
        return room / speed

    def stages(self) -> Iterator[Stage]:
        """In rising order of size. The first is the tolerance."""
        if self._blocked:
            yield Stage(ZERO, dict(sorted(self._blocked.items())))
        # Stopping a side only delays the other conditions, so an old lower bound is still a lower bound.
        queue = [(0.0, -1, Condition(j, upward)) for upward in (False, True) for j in self._pressure[upward]]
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
                heapq.heappush(queue, (0.0, -1, condition))

    def _earliest(self, queue: list[tuple[float, int, Condition]]) -> dict[Condition, fmpq]:
        """Take from the queue every condition that may be the next to become tight, with its exact size."""
        sizes, upper_bound, now = {}, math.inf, len(self._stopped)
        while queue and queue[0][0] <= upper_bound:
            checkpoint()
            _, computed_at, condition = heapq.heappop(queue)
            if computed_at == now:
                sizes[condition] = self._size(condition)
                upper_bound = min(upper_bound, math.nextafter(float(arb(sizes[condition]).upper()), math.inf))
            elif (lower_bound := self._lower_bound(condition)) is not None:
                heapq.heappush(queue, (lower_bound, now, condition))
        return sizes
