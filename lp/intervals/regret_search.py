"""The regret of one x, by branch and bound over its rivals.

**Problem.** With the step ``t = y - x`` to a rival, find the most of ``Σ ρ·|t| - c̄·t`` over the feasible steps. That
maximises a convex function, and is NP-hard.

**Method.** A node is a box of steps. Over it each ``|t_j|`` lies below its chord, so one LP bounds the node, and its
optimum is a rival too. A node is split at ``t_j = 0`` for the chord that overstates most, which makes that one exact.
Every few levels the box is narrowed: an LP finds how far ``t_j`` can go while the chords still promise more than the
regret found, and what lies beyond is split off as a leaf. Shorter ranges have closer chords.

**Why it is right.** The leaves cover all steps, and each has prices that bound it. HiGHS finds them, and
``dual_bounds`` proves the bound in spite of rounding. That falls short where a node ties with the regret found, so such
a node is solved in fractions, as is every rival that counts. Every open node holds the step 0, so none is infeasible.
Each split makes a chord exact, and with all exact a node's bound is the lead of its own rival. So the search ends.
"""

import heapq
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

import numpy as np
from flint import fmpq

from minimaxlp.base.errors import TimeLimitError
from minimaxlp.base.work import deadline, report, seconds_left
from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.lp.algebra.vectors import ONE, ZERO, Vector, approximate, dot, from_float, sparse
from minimaxlp.lp.intervals.relaxation import NodeGuess, RangeCut, Relaxation
from minimaxlp.lp.intervals.rivals import Rival, Rivals
from minimaxlp.lp.solver.dual_bounds import FloatPrices
from minimaxlp.lp.solver.program import Bound
from minimaxlp.lp.solver.vertex import Vertex

_TIE = 1e-7  # A node that floats put within this share of the regret found is left to fractions.
_LEVELS = 16  # Between two narrowings. One costs up to four LPs for each open chord, which these levels must repay.
_ROUND_GAIN = 0.9  # Narrowing is repeated while a round leaves less than this share of the node's gap.
_WIDE = 0.02  # A node is narrowed only if its bound is this share above the regret found. Ties gain nothing by it.
_RANGES_SHARE = 0.3  # Of the time that is left.
_SLOPE_STEPS = 2**24  # A rounded slope is a multiple of one over this, which is about as fine as HiGHS can tell.


class Split(NamedTuple):
    """The steps of this variable that are at least the ``offset``, and then those that are at most that."""

    variable: int
    offset: float


@dataclass
class Node:
    """No step of the node has a lead above ``upper_bound``, as the ``prices`` prove. None is no bound."""

    upper_bound: Bound
    prices: Vector | FloatPrices
    branches: tuple[Split, "Node", "Node"] | None = field(default=None, repr=False)

    def in_order(self) -> Iterator[Split | Vector | FloatPrices]:
        """Each split before its two sides, and the prices of each leaf."""
        pending = [self]
        while pending:
            node = pending.pop()
            if node.branches is None:
                yield node.prices
            else:
                split, above, below = node.branches
                pending += below, above
                yield split


class _Solved(NamedTuple):
    """A node, the least and the most step that its splits allow, and the chord that overstates most, by its place."""

    node: Node
    limits: Floats
    loosest: int
    age: int  # Levels since it was narrowed.


def _chord(low: Bound, high: Bound, through_high: bool | None = None) -> tuple[fmpq, fmpq] | None:
    """The slope and the height of the line through the ends of ``|t|`` over a range. One end may be missing.

    Given ``through_high``, the slope is rounded. The line then meets that end, and passes just above the other.
    """
    if low is None:
        return None if high is None else (-ONE, abs(high) + high)
    if high is None or low == high:
        return ONE, abs(low) - low
    slope = (abs(high) - abs(low)) / (high - low)
    if through_high is not None:
        steps = slope * _SLOPE_STEPS
        slope = fmpq(steps.floor() if through_high else steps.ceil(), _SLOPE_STEPS)
    return slope, max(abs(end) - slope * end for end in (low, high))


def _chords(ranges: dict[int, list[Bound]], step: Floats | None) -> dict[int, tuple[fmpq, fmpq]]:
    """Of those that have one. Slopes with unlike denominators would make the prices very long, and are rounded."""
    chords = {j: chord for j, (low, high) in ranges.items() if (chord := _chord(low, high))}
    denominators = [int(slope.q) for slope, _ in chords.values()]
    if math.lcm(*denominators) <= max(denominators, default=1) * _SLOPE_STEPS**4:
        return chords
    return {j: _chord(ranges[j][0], ranges[j][1], step is not None and step[j] > 0) or chords[j] for j in chords}


class RegretSearch:
    """At any time, ``found`` is the regret at the worst corner so far, and ``upper_bound`` a proven limit."""

    _relaxation: Relaxation
    _two_way: list[int]  # The uncertain variables that can step both ways.

    def __init__(self, rivals: Rivals, x: list[fmpq], known: Rival) -> None:
        self._rivals, self.x, self.rival, self.found = rivals, x, known, known.regret(x)
        self.root, self.is_begun = Node(None, {}), False  # Making a search takes no time.
        self._open: list[tuple[bool, fmpq, int, _Solved]] = []
        self._order = count()

    @property
    def upper_bound(self) -> Bound:
        if not self._open:
            return self.found if self.is_begun else None
        highest = self._open[0][-1].node.upper_bound
        return None if highest is None else max(highest, self.found)

    def _is_open(self, node: Node) -> bool:
        return node.upper_bound is None or node.upper_bound > self.found

    def _gap(self, node: Node) -> float:
        return math.inf if node.upper_bound is None else approximate(node.upper_bound - self.found)

    def _keep(self, solved: _Solved) -> None:
        if self._is_open(solved.node):
            bound = solved.node.upper_bound
            heapq.heappush(self._open, (bound is not None, -(bound or ZERO), next(self._order), solved))

    def _climb_from(self, vertex: Vertex) -> None:
        rival = self._rivals.climbed(self.x, vertex)
        if rival.regret(self.x) > self.found:
            self.rival, self.found = rival, rival.regret(self.x)

    def _steps(self, limits: Floats) -> dict[int, list[Bound]]:
        """The exact range of each uncertain variable's step in a node."""
        steps = {
            j: [None if end is None else end - self.x[j] for end in ends] for j, ends in self._rivals.ranges.items()
        }
        for j, least, most in zip(self._two_way, *limits.tolist()):
            low, high = steps[j]
            if math.isfinite(least):
                low = from_float(least) if low is None else max(low, from_float(least))
            if math.isfinite(most):
                high = from_float(most) if high is None else min(high, from_float(most))
            steps[j] = [low, high]
        return steps

    def _exactly(self, limits: Floats, age: int, guess: NodeGuess | None) -> _Solved:
        """The node's LP in fractions, from HiGHS's basis."""
        rivals, x, radii, steps = self._rivals, self.x, self._rivals.radii, self._steps(limits)
        chords = _chords(steps, guess.step if guess else None)
        changes = {j: -radii[j] * slope for j, (slope, _) in chords.items()}
        bounds = {
            j: (None if low is None else low + x[j], None if high is None else high + x[j])
            for j, (low, high) in steps.items()
        }
        vertex = rivals.at(changes, self._relaxation.basis, bounds)
        excess = {
            j: radii[j] * (height + slope * (vertex.x[j] - x[j]) - abs(vertex.x[j] - x[j]))
            for j, (slope, height) in chords.items()
        }
        bound = Rival(changes, vertex).regret(x) + dot({j: height for j, (_, height) in chords.items()}, radii)
        if bound - sum(excess.values(), ZERO) > self.found:
            self._climb_from(vertex)
        looseness = [(j not in chords, excess.get(j, ZERO)) for j in self._two_way]
        loosest = max(range(len(looseness)), key=looseness.__getitem__, default=0)
        return _Solved(Node(bound if len(chords) == len(steps) else None, sparse(vertex.prices)), limits, loosest, age)

    def _solved(self, limits: Floats, age: int) -> _Solved:
        """In floats where they settle whether it stays open."""
        guess = self._relaxation.solve(limits)
        if guess is None or math.isinf(guess.bound):
            return self._exactly(limits, age, guess)
        if guess.lead > approximate(self.found) * (1 + _TIE):
            changes = {j: radius if guess.step[j] < 0 else -radius for j, radius in self._rivals.radii.items()}
            self._climb_from(self._rivals.at(changes, self._relaxation.basis))
        node = Node(from_float(guess.bound), guess.prices)
        # A split helps only if the chords are to blame for the bound, and not rounding or the margin.
        overstated = guess.excess.sum()
        is_clear = overstated > _TIE * guess.bound and guess.lead + overstated > approximate(self.found) * (1 + _TIE)
        if self._is_open(node) and not is_clear:
            return self._exactly(limits, age, guess)
        return _Solved(node, limits, int(guess.excess.argmax()) if is_clear else 0, age)

    def _split(self, solved: _Solved) -> list[_Solved]:
        """At the step 0."""
        sides = [solved.limits.copy(), solved.limits.copy()]
        sides[0][0, solved.loosest] = sides[1][1, solved.loosest] = 0
        above, below = (self._solved(limits, solved.age + 1) for limits in sides)
        solved.node.branches = Split(self._two_way[solved.loosest], 0.0), above.node, below.node
        return [above, below]

    def _leaf(self, limits: Floats, cut: RangeCut) -> Node | None:
        """The part of a node beyond the cut, if it provably holds no better rival."""
        beyond = limits.copy()
        beyond[int(not cut.upward), cut.place] = cut.offset
        guess = self._relaxation.solve(beyond)
        if guess is None or math.isinf(guess.bound) or from_float(guess.bound) > self.found:
            return None
        return Node(from_float(guess.bound), guess.prices)

    def _narrowed(self, solved: _Solved) -> _Solved:
        """What is left of the node after one round of cuts. The tree changes only at the end, so time may run out."""
        node, limits, leaves = solved.node, solved.limits.copy(), []
        for cut in list(self._relaxation.cuts(limits, approximate(self.found))):
            if leaf := self._leaf(limits, cut):
                leaves.append((cut, leaf))
                limits[int(cut.upward), cut.place] = cut.offset
        if not leaves:
            return solved._replace(age=0)
        rest = self._solved(limits, 0)
        inner = rest.node
        for (place, upward, offset), leaf in reversed(leaves):
            above, below = (leaf, inner) if upward else (inner, leaf)
            inner = Node(node.upper_bound, node.prices, (Split(self._two_way[place], offset), above, below))
        node.branches = inner.branches
        return rest._replace(age=_LEVELS) if self._gap(rest.node) < _ROUND_GAIN * self._gap(node) else rest

    def _begin(self) -> None:
        with suppress(TimeLimitError), deadline(_RANGES_SHARE * seconds_left()):
            self._rivals.find_ranges(self.x)
        self._two_way = [j for j, ends in self._rivals.ranges.items() if self.x[j] not in ends]
        self._relaxation = Relaxation(self._rivals, self.x, self.rival.vertex.basis, self._two_way)
        solved = self._solved(np.repeat([[-np.inf], [np.inf]], len(self._two_way), axis=1), _LEVELS)
        self.root, self.is_begun = solved.node, True
        self._keep(solved)

    def run(self, enough: Bound = None) -> None:
        """Until the regret is known, or a corner gives more than ``enough``."""
        with np.errstate(all="ignore"):
            if not self.is_begun and (enough is None or self.found <= enough):
                self._begin()
            while (upper_bound := self.upper_bound) != self.found and (enough is None or self.found <= enough):
                top = "infinity" if upper_bound is None else f"{approximate(upper_bound):.6g}"
                report(f"the regret of one x lies between {approximate(self.found):.6g} and {top}", len(self._open))
                solved = self._open[0][-1]
                is_wide = _WIDE * approximate(self.found) < self._gap(solved.node) < math.inf
                parts = [self._narrowed(solved)] if is_wide and solved.age >= _LEVELS else self._split(solved)
                heapq.heappop(self._open)
                for part in parts:
                    self._keep(part)
