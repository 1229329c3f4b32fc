"""Settle scenarios that move the matrix, by trying the bases that HiGHS finds for a few on all the others.

**Problem.** Where a coefficient moves, the scenarios in which a basis is optimal form no polyhedron, so the exact
regions of ``sweeper`` do not apply. But a few bases still serve most scenarios.

**Method.** HiGHS solves a random sample of the scenarios, in rounds of growing length. Each answer comes with its
*evidence*: a basis that is optimal, or one that shows a contradiction. After each round, evidence that came up often is
tried on all pending scenarios at once, at a small part of the cost of solving them. If the scenarios have few
coordinates, each is then also tried on the evidence of the nearest scenario that was solved. HiGHS takes its scenarios
in an order in which neighbours follow each other, so that it needs few pivots.

**Why it is right.** Every answer in floats must pass ``matrix_checking``. A scenario that gets none, such as an
unbounded one, is solved in fractions. The estimates only choose what to try, and none is read from a clock.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.floats import Flags, Floats, Places
from minimaxlp.lp.algebra.vectors import Vector
from minimaxlp.lp.parameters import Place
from minimaxlp.lp.solver.driver import crossed_variable, resolved
from minimaxlp.lp.solver.program import Basis
from minimaxlp.lp.solver.simplex import Outcome
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.numeric.sweeps.estimates import ROUND_NUMBERS
from minimaxlp.numeric.sweeps.floating import Batch
from minimaxlp.numeric.sweeps.matrix_checking import Evidence, LastingTies, MatrixChecker, optimal_evidence
from minimaxlp.numeric.sweeps.matrix_family import Data, MatrixFamily
from minimaxlp.numeric.sweeps.matrix_proposers import KnownEvidence, MatrixHighs
from minimaxlp.numeric.sweeps.outcomes import INFEASIBLE, OPTIMAL, Outcomes, Proposals
from minimaxlp.numeric.sweeps.points import Points
from minimaxlp.numeric.sweeps.sweeper import Sweeper
from minimaxlp.numeric.sweeps.threads import in_turns, parts, thread_count

_FIRST_ROUND = 16
_LONGEST_ROUND = 4096
_BATCH_NUMBERS = 2**15  # The arrays of a batch then stay in the cache.
_FEW_COORDINATES = 8  # With more, the nearest scenario is slow to find, and says little.
_CURVE_COORDINATES = 16  # The order of a round looks at no more than these.


class _Estimates(NamedTuple):
    """Times in microseconds, fitted as those of ``estimates`` are."""

    solve: float  # HiGHS solves one scenario.
    setup: float  # A basis is factorised, and a batch goes through numpy's calls.
    trial: float  # One scenario is tried on a basis in which no coefficient moves.

    def gain(self, tried: int, served: float, rank: int) -> float:
        """Return the time saved by trying a basis, whose moving coefficients have this rank, on so many scenarios."""
        return served * self.solve - self.setup - tried * (self.trial + rank**2 / 30 + rank**3 / 3000)


def _along_a_curve(points: Floats) -> Places:
    """Return an order of the points in which most lie near the one before.

    The points are halved again and again, by the coordinate in which they differ most.
    """

    def ordered(places: Places) -> list[Places]:
        if len(places) <= 4:
            return [places]
        chosen = points[places]
        in_order = places[np.argsort(chosen[:, np.ptp(chosen, axis=0).argmax()], kind="stable")]
        return ordered(in_order[: len(places) // 2]) + ordered(in_order[len(places) // 2 :])

    everything = np.arange(len(points))
    return np.concatenate(ordered(everything)) if points.shape[1] else everything


class _Run:
    """The sweep of one array of scenarios. ``pending`` is always an array of the indices of those without an answer."""

    def __init__(self, sweeper: Sweeper, places: Sequence[Place], forms: Sequence[Vector], points: Points) -> None:
        self._sweeper = sweeper
        self._family = family = MatrixFamily(sweeper.program, sweeper.model.sign, places, forms, points)
        self._tally = sweeper.tally(points)
        self._lasting = LastingTies(family)
        self._is_settled = np.zeros(len(points.values), bool)
        self._highs: list[MatrixHighs] = []  # Each thread has one.
        self._start = sweeper.basis  # The next exact solve starts here.
        self._entries = family.pattern.fixed.nnz + len(family.dependence.forms) + len(family.floats.cost)
        self._estimates = _Estimates(
            solve=120 + self._entries / 3 + 2 * len(family.pattern.rows),
            setup=2000 + self._entries,
            trial=self._entries / 60,
        )
        # These are the scenarios that HiGHS solved, and for each the number of its evidence in the two lists below.
        self._solved: list[int] = []
        self._numbers: list[int] = []
        self._evidence: dict[Evidence, int] = {}
        self._origins: list[tuple[Evidence, int]] = []
        self._exhausted: set[int] = set()  # The evidence with these numbers has been tried on all pending scenarios.
        self._last_tried = np.full(len(points.values), -1)

    def outcomes(self) -> Outcomes:
        """Settle every scenario, and return the answers in the scenarios' order."""
        count = len(self._is_settled)
        if crossed_variable(self._family.program) is not None:
            self._tally.without_optimum(np.arange(count), INFEASIBLE)
            return self._tally.outcomes(self._sweeper.model.sign)
        pending = np.random.default_rng(0).permutation(count)
        length = _FIRST_ROUND
        while len(pending):
            part, pending = pending[:length], pending[length:]
            known = len(self._solved)
            self._solve(part)
            pending = self._by_common_evidence(Counter(self._numbers[known:]), len(part), pending)
            pending = self._by_neighbours(pending)
            length = min(2 * length, _LONGEST_ROUND)
        if not self._sweeper.is_optimal:
            self._confirm_an_optimum()
        return self._tally.outcomes(self._sweeper.model.sign)

    def _scaled(self, indices: Places, most: int) -> Floats:
        """Return the first coordinates of these scenarios, each as a share of its range."""
        _, points, low, high = self._family.dependence
        widths = np.where(high > low, high - low, 1)
        return points.values[indices, :most] / widths[:most]

    def _batch_length(self, rank: int = 0) -> int:
        size = len(self._family.floats.cost) + len(self._family.dependence.forms)
        return max(min(max(_BATCH_NUMBERS // size, 64), ROUND_NUMBERS // (size + rank**2)), 1)

    def _checked(self, indices: Places, data: Data, found: Proposals) -> Iterator[tuple[Batch, Places, Flags]]:
        """Yield the judged optima, and then the refutations with the ``blocked`` and ``is_above`` of their evidence."""
        for code in (OPTIMAL, INFEASIBLE):
            places = np.flatnonzero(found.codes == code)
            if not len(places):
                continue
            chosen = found if len(places) == len(indices) else Proposals._make(field[places] for field in found)
            checker = MatrixChecker(self._family, self._lasting, indices[places], data.of_scenarios(places))
            if code == OPTIMAL:
                yield Batch(indices[places], chosen, *checker.optima(chosen)), places[:0], None
            else:
                passes, blocked, is_above = checker.refutations(chosen)
                yield Batch(indices[places], chosen, passes, np.zeros(len(places))), blocked, is_above

    def _keep(self, batch: Batch) -> None:
        """Tally the answers of a batch that passed the checks. They are all optima, or all refutations."""
        places = np.flatnonzero(batch.is_believed)
        self._is_settled[batch.indices[places]] = True
        if batch.found.codes[0] == OPTIMAL:
            self._tally.optimal(batch, places)
        else:
            self._tally.without_optimum(batch.indices[places], INFEASIBLE)

    def _note(self, index: int, evidence: Evidence) -> None:
        """Remember that this evidence settled a scenario."""
        if evidence not in self._evidence:
            self._evidence[evidence] = len(self._origins)
            self._origins.append((evidence, index))
        self._solved.append(index)
        self._numbers.append(self._evidence[evidence])

    def _by_highs(self, indices: Places, is_careful: bool) -> Places:
        """Settle what HiGHS can of these scenarios, and return the rest."""
        count = thread_count(len(indices), self._entries)
        while len(self._highs) < count:
            self._highs.append(MatrixHighs(self._family, self._sweeper.basis))

        def solve(highs: MatrixHighs, part: Places) -> list[tuple[Batch, Places, Flags]]:
            with np.errstate(all="ignore"):
                data = self._family.data(part)
                return list(self._checked(part, data, highs(part, data, is_careful)))

        for judged in in_turns(solve, self._highs[:count], indices, self._entries, self._batch_length()):
            for batch, blocked, is_above in judged:
                self._keep(batch)
                for place in np.flatnonzero(batch.is_believed).tolist():
                    if is_above is None:
                        evidence = optimal_evidence(batch.found, place, self._family.floats.upper)
                    else:
                        basis = Basis(tuple(sorted(batch.found.basic[place].tolist())))
                        evidence = Evidence(basis, int(blocked[place]), bool(is_above[place]))
                    self._note(int(batch.indices[place]), evidence)
        return indices[~self._is_settled[indices]]

    def _exactly(self, index: int) -> Outcome:
        checkpoint()
        outcome = resolved(self._family.program_with(self._family.dependence.exact(index)), self._start)
        if isinstance(outcome, Vertex):
            self._start = outcome.basis
        return outcome

    def _solve(self, indices: Places) -> None:
        """Settle these scenarios one by one: by HiGHS, by a more careful HiGHS, and at last in fractions."""
        if self._family.program.height:
            indices = indices[_along_a_curve(self._scaled(indices, _CURVE_COORDINATES))]
            for is_careful in (False, True):
                indices = self._by_highs(indices, is_careful)
        points = self._family.dependence.points
        twins = defaultdict(list)
        for index in indices.tolist():
            twins[tuple(points.exact(index))].append(index)
        for same in twins.values():
            outcome = self._exactly(same[0])
            for index in same:
                self._tally.solved(index, outcome)

    def _rank(self, number: int) -> int:
        """Return the least number of rows or of columns that hold the moving coefficients of this evidence's basis."""
        pattern = self._family.pattern
        is_basic = np.zeros(len(self._family.floats.cost), bool)
        is_basic[list(self._origins[number][0].basis.basic)] = True
        inside = is_basic[pattern.columns]
        return min(len(set(pattern.rows[inside].tolist())), len(set(pattern.columns[inside].tolist())))

    def _pays(self, number: int, tried: int, served: float) -> bool:
        gain = partial(self._estimates.gain, tried, served)
        return gain(0) > 0 and gain(self._rank(number)) > 0

    def _by_evidence(self, number: int, indices: Places) -> None:
        """Settle those of the scenarios in which the evidence with this number passes the checks."""
        try:
            known = KnownEvidence(self._family, *self._origins[number])
        except RuntimeError:
            return
        for part in parts(indices, self._batch_length(known.rank)):
            checkpoint()
            for batch, _, _ in self._checked(*known(part)):
                self._keep(batch)

    def _by_common_evidence(self, counts: Counter[int], round_length: int, pending: Places) -> Places:
        """Try on all pending scenarios the evidence that came up often enough in a round, and return those left.

        The round is a sample. Evidence that came up ``count`` times in it is taken to serve the share
        ``(count - 1) / round_length`` of the scenarios that were pending after it.
        """
        served_per_repeat = len(pending) / round_length
        for number, count in counts.most_common():
            if count == 1:
                break
            served = min((count - 1) * served_per_repeat, len(pending))
            if number not in self._exhausted and self._pays(number, len(pending), served):
                self._exhausted.add(number)
                self._by_evidence(number, pending)
                pending = pending[~self._is_settled[pending]]
        return pending

    def _by_neighbours(self, pending: Places) -> Places:
        """Try each pending scenario on the evidence of the nearest solved one where that pays, and return those left.

        How often that evidence serves is estimated from how often two solved neighbours share theirs.
        """
        is_useful = ~np.isin(self._numbers, list(self._exhausted))
        solved, numbers = np.array(self._solved, int)[is_useful], np.array(self._numbers, int)[is_useful]
        is_few = 0 < len(self._family.dependence.low) <= _FEW_COORDINATES
        if not is_few or len(solved) < 2 or len(pending) < len(solved):
            return pending
        from scipy.spatial import KDTree

        tree = KDTree(self._scaled(solved, _FEW_COORDINATES))
        share = (numbers[tree.query(tree.data, k=2)[1][:, 1]] == numbers).mean()
        nearest = numbers[tree.query(self._scaled(pending, _FEW_COORDINATES))[1]]
        is_new = nearest != self._last_tried[pending]
        order = np.argsort(nearest[is_new], kind="stable")
        distinct, starts = np.unique(nearest[is_new][order], return_index=True)
        for number, group in zip(distinct.tolist(), np.split(pending[is_new][order], starts[1:])):
            if self._pays(number, len(group), share * len(group)):
                self._last_tried[group] = number
                self._by_evidence(number, group)
        return pending[~self._is_settled[pending]]

    def _confirm_an_optimum(self) -> None:
        """Solve the scenarios that were found optimal again, exactly, until one of them proves to be so.

        An infeasibility or a ray may be too slight for floats to see, and lie where no scenario changes the model.
        """
        for index in self._tally.with_optimum().tolist():
            outcome = self._exactly(index)
            if isinstance(outcome, Vertex):
                return
            self._tally.solved(index, outcome)


def matrix_outcomes(sweeper: Sweeper, places: Sequence[Place], forms: Sequence[Vector], points: Points) -> Outcomes:
    """Return the outcomes of the sweeper's model where the number at each place is the value of its affine form."""
    with np.errstate(all="ignore"):
        return _Run(sweeper, places, forms, points).outcomes()
