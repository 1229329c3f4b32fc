"""The regret of one x, by branch and bound over its rivals.

**Problem.** The costs lie in a box with centre c̄ and radii ρ, and x is a feasible point with a finite regret. Like
every point here, it lists the rows' values before the columns. A *rival* is any feasible y. With the step
``t = y - x``, its *lead* ``Σ ρ·|t| - c̄·t`` is how much less it costs than x, at the costs that favour it most. The
regret of x is the largest lead. That maximises a convex function, and is NP-hard.

**Method.** A node is a box of steps. Over it each ``|t_j|`` lies below its chord, so one LP bounds the node, and its
optimum is a rival too. A node is split at ``t_j = 0`` for the chord that overstates most, which makes that one exact.
Once the tree has cost about as much as cuts would, ``tightening`` adds cuts. These are further linear
inequalities between the steps and their sizes ``|t|``, which every rival meets and which lie below the chords.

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
from minimaxlp.lp.intervals.regret_heuristic import RegretHeuristic
from minimaxlp.lp.intervals.relaxation import NodeGuess, NodeProof, Relaxation, Signs
from minimaxlp.lp.intervals.rivals import Rival, Rivals
from minimaxlp.lp.solver.highs import FloatProgram, floats
from minimaxlp.lp.solver.program import Bound

if TYPE_CHECKING:
    from minimaxlp.lp.intervals.cuts import Cut
    from minimaxlp.lp.intervals.tightening import TightRelaxation

_TIE = 1e-7  # A node that floats put within this share of the regret found is left to fractions.
_PLAIN_SPLITS = 2  # Cuts are sought after so many splits for each step that can go both ways.
_NODES_PER_LOCAL_SEARCH = 8
_RANGES_SHARE, _CUTS_SHARE = 0.3, 0.6  # Finding ranges and cuts may take these shares of the time that is left.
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
        """Yield the tree in preorder: each split's variable before its two sides, and the proof of each leaf."""
        pending = [self]
        while pending:
            node = pending.pop()
            if node.branches is None:
                yield node.proof
            else:
                variable, above, below = node.branches
                pending += below, above
                yield variable


class _SolvedNode(NamedTuple):
    """A node whose LP is solved. ``loosest`` is the place in its ``signs`` of the step to split it by.

    A ``tie`` is an optimum of the LP that is no better than the regret found, and that no split would lower.
    """

    node: Node
    signs: Signs
    loosest: int
    tie: NodeGuess | None = None


def _chord(low: Bound, high: Bound, through_high: bool | None = None) -> tuple[fmpq, fmpq] | None:
    """Return the slope and the height at 0 of the line through the ends of ``|t|`` over a range.

    Toward a missing end the slope is that of ``|t|``, and with both missing there is no chord. Given ``through_high``,
    the slope is rounded. The line then meets the high end if that is true, else the low one, and passes just above the
    other.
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
    """Return the chord of each range that has one.

    Slopes with many unlike denominators would make the prices very long. They are then rounded, so that each chord
    stays exact at the end toward which the guessed ``step`` goes.
    """
    chords = {j: chord for j, (low, high) in ranges.items() if (chord := _chord(low, high))}
    denominators = [int(slope.q) for slope, _ in chords.values()]
    if math.lcm(*denominators) <= max(denominators, default=1) * _SLOPE_STEPS**4:
        return chords
    return {j: _chord(ranges[j][0], ranges[j][1], step is not None and step[j] > 0) or chords[j] for j in chords}


class RegretSearch:
    """The branch and bound for one x, which can be stopped at any time and run again.

    ``found`` is the largest lead so far, which is that of ``rival``. ``upper_bound`` is a proven limit on the regret,
    and the tree under ``root`` is its proof.
    """

    _relaxation: Relaxation
    _two_way: list[int]  # The uncertain variables that can step both ways.

    def __init__(self, rivals: Rivals, heuristic: RegretHeuristic, x: list[fmpq], known: Rival) -> None:
        self._rivals = rivals
        self._heuristic = heuristic
        self.x = x
        self._columns = floats(x[rivals.program.height :])
        self.rival, self.found = known, known.regret(x)
        # No LP is solved before run, so that a search exists even if time has run out.
        self.root = Node(None, NodeProof({}))
        self.is_begun = False
        self._open: list[tuple[bool, fmpq, int, _SolvedNode]] = []  # This heap has the highest bound first.
        self._order = count()
        self.splits = 0
        self._judgements = 0
        self._tight: TightRelaxation | None = None
        self._has_sought_cuts = False

    @property
    def cuts(self) -> Sequence["Cut"]:
        """The cuts to which the proofs of the leaves give weights."""
        return () if self._tight is None else self._tight.cuts

    @property
    def upper_bound(self) -> Bound:
        """The highest bound of an open node, or the regret itself if none is left. None is no bound."""
        if not self._open:
            return self.found if self.is_begun else None
        highest = self._open[0][-1].node.upper_bound
        return None if highest is None else max(highest, self.found)

    def _is_open(self, node: Node) -> bool:
        return node.upper_bound is None or node.upper_bound > self.found

    def _keep(self, solved: _SolvedNode) -> None:
        """Add a node to the open ones, unless its bound shows that it holds no better rival."""
        if self._is_open(solved.node):
            bound = solved.node.upper_bound
            heapq.heappush(self._open, (bound is not None, -(bound or ZERO), next(self._order), solved))

    def _offer(self, rival: Rival) -> None:
        """Take this rival as the incumbent if its lead is the largest so far."""
        if rival.regret(self.x) > self.found:
            self.rival, self.found = rival, rival.regret(self.x)

    def _steps(self, signs: Signs) -> dict[int, list[Bound]]:
        """Return the exact range of each uncertain variable's step in a node."""
        steps = {}
        for j, ends in self._rivals.ranges.items():
            steps[j] = [None if end is None else end - self.x[j] for end in ends]
        for j, sign in zip(self._two_way, signs.tolist()):
            if sign > 0:
                steps[j][0] = ZERO
            elif sign < 0:
                steps[j][1] = ZERO
        return steps

    def _exactly(self, signs: Signs, guess: NodeGuess | None) -> _SolvedNode:
        """Solve the node's LP in fractions, from HiGHS's basis, and offer its optimum as a rival.

        The LP is the model with each cost changed by its radius times the chord's slope. A step with no chord leaves
        the node without a bound, and is the first to be split.
        """
        rivals, radii = self._rivals, self._rivals.radii
        x = self.x
        steps = self._steps(signs)
        chords = _chords(steps, guess.step if guess else None)
        changes = {j: -radii[j] * slope for j, (slope, _) in chords.items()}
        bounds = {
            j: (None if low is None else low + x[j], None if high is None else high + x[j])
            for j, (low, high) in steps.items()
        }
        vertex = rivals.at(changes, self._relaxation.basis, bounds)
        # Each chord adds so much to the true lead of this optimum.
        excess = {
            j: radii[j] * (height + slope * (vertex.x[j] - x[j]) - abs(vertex.x[j] - x[j]))
            for j, (slope, height) in chords.items()
        }
        bound = Rival(changes, vertex).regret(x) + dot({j: height for j, (_, height) in chords.items()}, radii)
        if bound - sum(excess.values(), ZERO) > self.found:
            self._offer(rivals.climbed(x, vertex))
        looseness = [(j not in chords, excess.get(j, ZERO)) for j in self._two_way]
        loosest = max(range(len(looseness)), key=looseness.__getitem__, default=0)
        proof = NodeProof(sparse(vertex.prices))
        return _SolvedNode(Node(bound if len(chords) == len(steps) else None, proof), signs, loosest)

    def _search_locally(self, node: FloatProgram, guess: NodeGuess) -> None:
        """Run the heuristic search from a node's optimum, if that seems to beat the incumbent or a turn is due.

        It meets rivals that the tree would reach only at its leaves.
        """
        enough = approximate(self.found) * (1 + _TIE)
        self._judgements += 1
        has_turn = self._judgements % _NODES_PER_LOCAL_SEARCH == 0
        is_due = guess.lead > enough or (has_turn and guess.lead + guess.excess.sum() > enough)
        # A variable falls if it does so at the node's optimum, or if the node does not let it rise.
        falls = (guess.step < 0) | (node.upper == 0)
        if is_due and self._heuristic.climb_along(self._columns, falls) > enough:
            self._offer(self._heuristic.worst_rival(self.x))

    def _judged(self, signs: Signs, guess: NodeGuess | None) -> _SolvedNode | None:
        """Return the node if floats show that it is closed or worth a split, and None if fractions must decide."""
        if guess is None or not math.isfinite(guess.bound):
            return None
        box = self._relaxation.node(signs)
        self._search_locally(box, guess)
        node = Node(from_float(guess.bound), guess.proof)
        found = approximate(self.found)
        if not self._is_open(node):
            return _SolvedNode(node, signs, 0)

        def step_to_split(excess: Floats) -> int | None:
            """Return the place of the loosest step, or None if the chords overstate too little for floats to tell."""
            excess = np.where(signs == 0, excess, 0)
            is_clear = excess.sum() > _TIE * abs(guess.bound) and guess.lead + excess.sum() > found * (1 + _TIE)
            return int(excess.argmax()) if is_clear else None

        if (loosest := step_to_split(guess.excess)) is not None:
            return _SolvedNode(node, signs, loosest)
        # Where cuts bring the bound down to a tie, the chords must still be made exact at that step.
        loosest = step_to_split(self._relaxation.chord_excess(box, guess.step))
        return None if loosest is None else _SolvedNode(node, signs, loosest, tie=guess)

    def _solved(self, signs: Signs, tie: NodeGuess | None = None) -> _SolvedNode:
        """Bound a node by the first way that serves: in floats with cuts, in floats with chords, or exactly.

        A ``tie`` is the parent's optimum, which this node holds too, so that it needs no LP with cuts of its own.
        """
        if self._tight and (solved := self._judged(signs, tie or self._tight.solve(signs))):
            return solved
        guess = self._relaxation.solve(signs)
        return self._judged(signs, guess) or self._exactly(signs, guess)

    def _split(self, solved: _SolvedNode) -> list[_SolvedNode]:
        """Split a node at 0 of its loosest step, and return both parts, solved."""
        node, signs, place, tie = solved
        variable = self._two_way[place]
        parts = []
        for sign in (1, -1):
            side = signs.copy()
            side[place] = sign
            # The parent's optimum lies in the part that allows the sign of its step, and in both if that is about 0.
            holds_tie = tie and sign * tie.step[variable] * self._relaxation.radii[variable] >= -_TIE * tie.bound
            parts.append(self._solved(side, tie if holds_tie else None))
        node.branches = variable, parts[0].node, parts[1].node
        return parts

    def _tighten(self) -> None:
        """Seek cuts, once, and start the tree anew with them if that gives a lower bound than it has reached."""
        from minimaxlp.lp.intervals.tightening import TightRelaxation

        tight = TightRelaxation(self._relaxation)
        self._has_sought_cuts = True
        with suppress(TimeLimitError), deadline(_CUTS_SHARE * seconds_left()):
            tight.tighten(approximate(self.found))
        if tight.settle():
            self._tight = tight
            # The splits so far were chosen by chords. They are kept only if they have got further than the cuts.
            root = self._solved(np.zeros(len(self._two_way), np.int8))
            reached = self.upper_bound
            if reached is None or (root.node.upper_bound is not None and root.node.upper_bound < reached):
                self._restart_at(root)

    def _restart_at(self, root: _SolvedNode) -> None:
        """Make this node the whole tree."""
        self.root = root.node
        self.is_begun = True
        self._open = []
        self._keep(root)

    def _begin(self) -> None:
        """Narrow the ranges of the rivals for a share of the time, and solve the root."""
        with suppress(TimeLimitError), deadline(_RANGES_SHARE * seconds_left()):
            self._rivals.find_ranges(self.x)
        self._two_way = [j for j, ends in self._rivals.ranges.items() if self.x[j] not in ends]
        self._relaxation = Relaxation(self._rivals, self.x, self.rival.vertex.basis, self._two_way)
        self._restart_at(self._solved(np.zeros(len(self._two_way), np.int8)))

    def run(self, enough: Bound = None) -> None:
        """Split the node with the highest bound until the regret is known, or a rival leads by more than ``enough``."""
        with np.errstate(all="ignore"):
            if not self.is_begun and (enough is None or self.found <= enough):
                self._begin()
            while (upper_bound := self.upper_bound) != self.found and (enough is None or self.found <= enough):
                top = "infinity" if upper_bound is None else f"{approximate(upper_bound):.6g}"
                report(f"the regret of one x lies between {approximate(self.found):.6g} and {top}", len(self._open))
                if not self._has_sought_cuts and self.splits >= _PLAIN_SPLITS * len(self._two_way):
                    self._tighten()
                    continue
                # The node stays open until both parts are solved, so the bound holds if time runs out in between.
                parts = self._split(self._open[0][-1])
                self.splits += 1
                heapq.heappop(self._open)
                for part in parts:
                    self._keep(part)
