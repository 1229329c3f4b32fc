"""The regret of one x, by branch and bound over its rivals.

**Problem.** With the step ``t = y - x`` to a rival, find the most of ``Σ ρ·|t| - c̄·t`` over the feasible steps. That
maximises a convex function, and is NP-hard.

**Method.** A node is a box of steps. Over it each ``|t_j|`` lies below its chord, so one LP bounds the node, and its
optimum is a rival too. A node is split at ``t_j = 0`` for the chord that overstates most, which makes that one exact.
Once the tree has cost about as much as ``ceilings`` would, ``tightening`` puts those below the chords.

**Why it is right.** The leaves cover all steps, and each has prices that bound it. HiGHS finds them, and
``dual_bounds`` proves the bound in spite of rounding. That falls short where a node ties with the regret found, so such
a node is split until its chords are exact there, and solved in fractions, as is every rival that counts. Every node
holds the step 0, so none is infeasible. Each split makes a chord exact, and with all exact a node's bound is the lead
of its own rival. So the search ends.
"""

import heapq
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from flint import fmpq

from minimaxlp.base.errors import TimeLimitError
from minimaxlp.base.work import deadline, report, seconds_left
from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.lp.algebra.vectors import ONE, ZERO, approximate, dot, from_float, sparse
from minimaxlp.lp.intervals.regret_guess import RegretGuess
from minimaxlp.lp.intervals.relaxation import NodeGuess, NodeProof, Relaxation, Signs
from minimaxlp.lp.intervals.rivals import Rival, Rivals
from minimaxlp.lp.solver.highs import FloatProgram, floats
from minimaxlp.lp.solver.program import Bound

if TYPE_CHECKING:
    from minimaxlp.lp.intervals.ceilings import Ceiling
    from minimaxlp.lp.intervals.tightening import TightRelaxation

_TIE = 1e-7  # A node that floats put within this share of the regret found is left to fractions.
_PLAIN_SPLITS = 2  # For each step that can go both ways, before ceilings are sought.
_SCOUTING = 8  # Nodes for each local search.
_RANGES_SHARE, _CEILINGS_SHARE = 0.3, 0.6  # Of the time that is left.
_SLOPE_STEPS = 2**24  # A rounded slope is a multiple of one over this, which is about as fine as HiGHS can tell.


@dataclass
class Node:
    """No step of the node has a lead above ``upper_bound``, as the ``proof`` shows. None is no bound.

    Its ``branches`` are a variable, the steps in which that rises, and those in which it falls.
    """

    upper_bound: Bound
    proof: NodeProof
    branches: tuple[int, "Node", "Node"] | None = field(default=None, repr=False)

    def in_order(self) -> Iterator[int | NodeProof]:
        """Each split's variable before its two sides, and the proof of each leaf."""
        pending = [self]
        while pending:
            node = pending.pop()
            if node.branches is None:
                yield node.proof
            else:
                variable, above, below = node.branches
                pending += below, above
                yield variable


class _Solved(NamedTuple):
    """A node, and the step to split it by, as a place in its ``signs``.

    A ``tie`` is an optimum that no split lowers.
    """

    node: Node
    signs: Signs
    loosest: int
    tie: NodeGuess | None = None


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

    def __init__(self, rivals: Rivals, scout: RegretGuess, x: list[fmpq], known: Rival) -> None:
        self._scout, self._columns = scout, floats(x[rivals.program.height :])
        self._rivals, self.x, self.rival, self.found = rivals, x, known, known.regret(x)
        self.root, self.is_begun = Node(None, NodeProof({})), False  # Making a search takes no time.
        self._open: list[tuple[bool, fmpq, int, _Solved]] = []
        self._order, self.splits, self._judgements = count(), 0, 0
        self._tight: TightRelaxation | None = None
        self._has_sought_ceilings = False

    @property
    def ceilings(self) -> Sequence["Ceiling"]:
        return () if self._tight is None else self._tight.ceilings

    @property
    def upper_bound(self) -> Bound:
        if not self._open:
            return self.found if self.is_begun else None
        highest = self._open[0][-1].node.upper_bound
        return None if highest is None else max(highest, self.found)

    def _is_open(self, node: Node) -> bool:
        return node.upper_bound is None or node.upper_bound > self.found

    def _keep(self, solved: _Solved) -> None:
        if self._is_open(solved.node):
            bound = solved.node.upper_bound
            heapq.heappush(self._open, (bound is not None, -(bound or ZERO), next(self._order), solved))

    def _count(self, rival: Rival) -> None:
        if rival.regret(self.x) > self.found:
            self.rival, self.found = rival, rival.regret(self.x)

    def _steps(self, signs: Signs) -> dict[int, list[Bound]]:
        """The exact range of each uncertain variable's step in a node."""
        steps = {
            j: [None if end is None else end - self.x[j] for end in ends] for j, ends in self._rivals.ranges.items()
        }
        for j, sign in zip(self._two_way, signs.tolist()):
            if sign:
                steps[j][sign < 0] = ZERO
        return steps

    def _exactly(self, signs: Signs, guess: NodeGuess | None) -> _Solved:
        """The node's LP in fractions, from HiGHS's basis."""
        rivals, x, radii, steps = self._rivals, self.x, self._rivals.radii, self._steps(signs)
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
            self._count(rivals.climbed(x, vertex))
        looseness = [(j not in chords, excess.get(j, ZERO)) for j in self._two_way]
        loosest = max(range(len(looseness)), key=looseness.__getitem__, default=0)
        proof = NodeProof(sparse(vertex.prices))
        return _Solved(Node(bound if len(chords) == len(steps) else None, proof), signs, loosest)

    def _scout_from(self, node: FloatProgram, guess: NodeGuess) -> None:
        """A local search from a node's optimum meets rivals that the tree would reach only at its leaves."""
        enough, self._judgements = approximate(self.found) * (1 + _TIE), self._judgements + 1
        is_due = guess.lead > enough or (self._judgements % _SCOUTING == 0 and guess.lead + guess.excess.sum() > enough)
        if is_due and self._scout.climb_along(self._columns, (guess.step < 0) | (node.upper == 0)) > enough:
            self._count(self._scout.worst_rival(self.x))

    def _judged(self, signs: Signs, guess: NodeGuess | None) -> _Solved | None:
        """If floats settle whether the node stays open."""
        if guess is None or not math.isfinite(guess.bound):
            return None
        self._scout_from(box := self._relaxation.node(signs), guess)
        node, found = Node(from_float(guess.bound), guess.proof), approximate(self.found)
        if not self._is_open(node):
            return _Solved(node, signs, 0)

        def to_blame(excess: Floats) -> int | None:
            """A split helps only if open signs are to blame for the bound, and not rounding or the margin."""
            excess = np.where(signs == 0, excess, 0)
            is_clear = excess.sum() > _TIE * abs(guess.bound) and guess.lead + excess.sum() > found * (1 + _TIE)
            return int(excess.argmax()) if is_clear else None

        if (loosest := to_blame(guess.excess)) is not None:
            return _Solved(node, signs, loosest)
        # Where ceilings bring the bound down to a tie, the chords must still be made exact at that step.
        loosest = to_blame(self._relaxation.chord_excess(box, guess.step))
        return None if loosest is None else _Solved(node, signs, loosest, tie=guess)

    def _solved(self, signs: Signs, tie: NodeGuess | None = None) -> _Solved:
        """A ``tie`` is the parent's optimum, which this node holds too."""
        if self._tight and (solved := self._judged(signs, tie or self._tight.solve(signs))):
            return solved
        guess = self._relaxation.solve(signs)
        return self._judged(signs, guess) or self._exactly(signs, guess)

    def _split(self, solved: _Solved) -> list[_Solved]:
        node, signs, place, tie = solved
        variable, parts = self._two_way[place], []
        for sign in (1, -1):
            side = signs.copy()
            side[place] = sign
            holds_tie = tie and sign * tie.step[variable] * self._relaxation.radii[variable] >= -_TIE * tie.bound
            parts.append(self._solved(side, tie if holds_tie else None))
        node.branches = variable, parts[0].node, parts[1].node
        return parts

    def _tighten(self) -> None:
        from minimaxlp.lp.intervals.tightening import TightRelaxation

        tight, self._has_sought_ceilings = TightRelaxation(self._relaxation), True
        with suppress(TimeLimitError), deadline(_CEILINGS_SHARE * seconds_left()):
            tight.tighten(approximate(self.found))
        if tight.settle():
            self._tight = tight
            # The splits so far were chosen by chords. They are kept only if they have got further than the ceilings.
            root, reached = self._solved(np.zeros(len(self._two_way), np.int8)), self.upper_bound
            if reached is None or (root.node.upper_bound is not None and root.node.upper_bound < reached):
                self._plant(root)

    def _plant(self, root: _Solved) -> None:
        self.root, self.is_begun, self._open = root.node, True, []
        self._keep(root)

    def _begin(self) -> None:
        with suppress(TimeLimitError), deadline(_RANGES_SHARE * seconds_left()):
            self._rivals.find_ranges(self.x)
        self._two_way = [j for j, ends in self._rivals.ranges.items() if self.x[j] not in ends]
        self._relaxation = Relaxation(self._rivals, self.x, self.rival.vertex.basis, self._two_way)
        self._plant(self._solved(np.zeros(len(self._two_way), np.int8)))

    def run(self, enough: Bound = None) -> None:
        """Until the regret is known, or a corner gives more than ``enough``."""
        with np.errstate(all="ignore"):
            if not self.is_begun and (enough is None or self.found <= enough):
                self._begin()
            while (upper_bound := self.upper_bound) != self.found and (enough is None or self.found <= enough):
                top = "infinity" if upper_bound is None else f"{approximate(upper_bound):.6g}"
                report(f"the regret of one x lies between {approximate(self.found):.6g} and {top}", len(self._open))
                if not self._has_sought_ceilings and self.splits >= _PLAIN_SPLITS * len(self._two_way):
                    self._tighten()
                    continue
                parts, self.splits = self._split(self._open[0][-1]), self.splits + 1
                heapq.heappop(self._open)
                for part in parts:
                    self._keep(part)
