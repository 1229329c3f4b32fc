"""Settle scenarios by exact regions where bases repeat, and one by one where they do not.

**Method.** An optimal basis, a contradiction and a ray each hold on a polyhedron of scenarios, and testing a scenario
against one is hundreds of times cheaper than solving it. But building one takes exact arithmetic. So scenarios are
solved in floating point in rounds of growing length. After each round, a basis that came up often enough to repay its
region gets one, and that removes its scenarios from those still pending. Without the compiled simplex, a rarer basis is
at least tried on them in floats, and so are the latest contradictions. A very small model starts with regions.

**Why it is right.** A scenario is settled by an exact test against a region, by an answer in floats that passed
``checking``, or by an exact solve. The estimates below only choose among these. They are counts and microseconds from
the model's size, never a clock, so the same scenarios give the same results with the same compiled code at hand.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.floats import Floats, Places
from minimaxlp.lp.algebra.vectors import ONE, ZERO, approximate
from minimaxlp.lp.analysis.family import Family
from minimaxlp.lp.formats.arrays import unmasked
from minimaxlp.lp.model import Model
from minimaxlp.lp.solver.driver import crossed_variable, resolved, solve_program
from minimaxlp.lp.solver.highs import FloatProgram
from minimaxlp.lp.solver.program import Basis, Program
from minimaxlp.lp.solver.simplex import Farkas, Outcome, Ray
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.numeric.sweeps.forms import exact_point
from minimaxlp.numeric.sweeps.machine_code import is_ready
from minimaxlp.numeric.sweeps.outcomes import (
    INFEASIBLE,
    LARGEST,
    OPTIMAL,
    UNBOUNDED,
    UNDECIDED,
    Outcomes,
    Targets,
    check_finite,
)
from minimaxlp.numeric.sweeps.regions import BasisRegion, ScenarioArray, ScenarioRegion
from minimaxlp.numeric.sweeps.tally import Tally

if TYPE_CHECKING:
    from minimaxlp.numeric.sweeps.floating import Batch, FloatSolver

# Fewer scenarios do not repay numba's start.
_COMPILE_REGIONS_FROM = 100_000
_COMPILE_SIMPLEX_FROM = 1000
_MAX_SIMPLEX_ROWS = 3000  # Each pivot scans all rows, so beyond this HiGHS's sparse vectors win.
_SIMPLEX_AT_ONCE_ROWS = 40  # With more rows, regions seldom do alone, and the compiled simplex starts at once.
_SIMPLEX_GAIN = 12  # About how many times as fast as HiGHS it is, which a region must then beat.
_PATIENCE = 8  # Regions that did not pay, after which a small model is solved in floats too.
_PAYS = 3  # A region pays if it saves this many times its cost.
_WINDOW = 2**16  # Scenarios tested at once, which stay in the cache.
_ROUND_NUMBERS = 2**22  # The values of all variables in one round: this bounds the memory.
_FIRST_ROUND, _FIRST_COMPILED_ROUND, _SHORTEST_LIMIT = 16, 48, 64  # In scenarios.
_GROWTH, _COMPILED_GROWTH = 2, 6  # Of a round over the last. Cheap scenarios need fewer looks for common bases.
_MOST_NEW_REGIONS = 64  # After one round.
_FEW_CONTRADICTIONS, _KEPT_CONTRADICTIONS = 24, 200  # Tried on every scenario, and on those that a solver has failed.
_CENTRE_SAMPLE = 255  # Scenarios whose median tells where they lie.
_CHEAP_REGION = 1000  # Microseconds. So small a model is settled exactly while its regions keep paying.


@dataclass(frozen=True)
class Sweeper:
    """A model, a basis to start from, and what is wanted of each scenario. It can be sent to another process."""

    model: Model
    basis: Basis
    is_optimal: bool
    has_ray: bool
    wants_x: bool = False
    wants_prices: bool = False
    wants_bases: bool = False

    @staticmethod
    def of(model: Model, outcome: Outcome, x: bool = False, prices: bool = False, bases: bool = False) -> "Sweeper":
        """``outcome`` is that of the model as it stands. It is exact, as no check in floats sees a very slight ray."""
        basis = Basis(tuple(range(len(model.rows)))) if isinstance(outcome, Farkas) else outcome.basis
        sweeper = Sweeper(model, basis, isinstance(outcome, Vertex), isinstance(outcome, Ray), x, prices, bases)
        if isinstance(outcome, Vertex):
            vars(sweeper)["program"] = outcome.program
        return sweeper

    @cached_property
    def program(self) -> Program:
        return Program.of(self.model)

    def __reduce__(self) -> tuple[object, ...]:
        return Sweeper, tuple(getattr(self, name) for name in self.__dataclass_fields__)

    def __call__(self, scenarios: Floats, targets: Targets | None = None) -> Outcomes:
        """``scenarios`` has a column for each of ``targets``, by default for every row."""
        scenarios = np.ascontiguousarray(unmasked(scenarios), dtype=np.float64)
        with np.errstate(all="ignore"):
            targets = np.arange(scenarios.shape[1], dtype=np.int32) if targets is None else targets
            return _Run(self, scenarios, targets, _COMPILE_SIMPLEX_FROM).outcomes()


def _ends(scenarios: Floats) -> tuple[Floats, Floats]:
    """Of each column. numpy reduces long lines far faster than short ones."""
    (count, width), group = scenarios.shape, 128
    whole = count - count % group
    long = scenarios[:whole].reshape(whole // group, group * width)
    low, high = (
        extreme.reduce(np.vstack([extreme.reduce(long, initial=start).reshape(group, width), scenarios[whole:]]))
        for extreme, start in ((np.minimum, np.inf), (np.maximum, -np.inf))
    )
    if not ((low > -LARGEST) & (high < LARGEST)).all():
        check_finite(scenarios)
    return low, high


def _family(program: Program, targets: Targets, sign: int) -> Family:
    """The parameters are the targets' own values."""
    height, rhs, cost = program.height, list(program.rhs), list(program.cost)
    for target in targets.tolist():
        (rhs if target < height else cost)[target] = ZERO
    return Family(
        replace(program, rhs=rhs, cost=cost),
        [{target: ONE} if target < height else {} for target in targets.tolist()],
        [{} if target < height else {target: ONE * sign} for target in targets.tolist()],
    )


class _Run:
    """One array of scenarios, from the first region to its ``outcomes``."""

    def __init__(self, sweeper: Sweeper, scenarios: Floats, targets: Targets, compile_from: int) -> None:
        """The compiled simplex is used once so many scenarios are pending."""
        self._is_compiled, self._compile_from = False, compile_from
        self.sweeper, count, program, self.sign = sweeper, len(scenarios), sweeper.program, sweeper.model.sign
        self.height, size = program.height, len(program.columns)
        self._given, self._with_ray = (scenarios, targets), list[Places]()
        low, high = _ends(scenarios)
        # A column that is the same in all scenarios goes into the program, and is no parameter.
        varies = low < high
        if not varies.all() and count:
            program = _family(program, targets[~varies], self.sign).at(exact_point(low[~varies]))
            scenarios = scenarios.compress(varies, axis=1)
        # With the costs of a model that has a ray, whatever is feasible is unbounded.
        self.is_feasibility = sweeper.has_ray and bool((targets < self.height).all())
        self.program = replace(program, cost=[ZERO] * size) if self.is_feasibility else program
        own = sweeper.program
        self._has_own_optimum = sweeper.is_optimal and (self.program.rhs, self.program.cost) == (own.rhs, own.cost)
        self.targets = targets[varies]
        self.family = _family(self.program, self.targets, self.sign)
        self.scenarios = ScenarioArray(
            scenarios, low[varies], high[varies], count >= _COMPILE_REGIONS_FROM and is_ready()
        )
        wanted = {"x": sweeper.wants_x, "prices": sweeper.wants_prices, "bases": sweeper.wants_bases}
        self.tally = Tally(scenarios, self.height, size - self.height, **wanted)
        self.basis, self.known = sweeper.basis, set[bytes]()
        self._contradictions: list[Floats] = []  # Multipliers that passed the checks for some scenario.
        self._is_near = True  # Whether the compiled simplex reaches enough scenarios within its pivots.
        # Estimates in microseconds: of a solve by HiGHS, of an exact region, and of testing a scenario against one.
        entries = program.entries
        # Each is a fixed part and a part for each entry, fitted to timings on the Netlib models.
        self.solve_cost = 60 + (entries + size) / 6
        self.region_cost = 500 + 4 * entries + len(self.targets) * (20 + (2 + self.height / 50) * self.height)
        self.test_cost = (4 + len(self.targets)) / 200
        # And of trying a basis in floats, which can only be done for right-hand sides.
        self.known_basis_cost = math.inf if any(self.family.costs) else 2000 + len(self.targets) * self.height / 15

    @cached_property
    def solver(self) -> "FloatSolver":
        from minimaxlp.numeric.sweeps.floating import FloatSolver

        program, constant = FloatProgram.of(self.program), approximate(self.program.constant)
        return FloatSolver(program, constant, self.basis, self.targets, self.scenarios.values, self.sign)

    def outcomes(self) -> Outcomes:
        pending = np.arange(len(self.scenarios.values))
        if crossed_variable(self.program) is not None:
            self.tally.without_optimum(pending, INFEASIBLE)
        else:
            self._settle(pending)
            self._by_feasibility()
            if not self._has_own_optimum:
                self._confirm_an_optimum()
                self._by_feasibility()
        if self.is_feasibility:
            self.tally.without_optimum(self.tally.with_optimum(), UNBOUNDED)
        return self.tally.outcomes(self.sign)

    def _confirm_an_optimum(self) -> None:
        """A contradiction or a ray may be too slight for floats, and lie where no scenario moves it.

        It then holds in every scenario, so one exact optimum rules it out.
        """
        believed = self.tally.with_optimum()
        while len(believed) and not isinstance(outcome := self._solved(believed[0], self.basis), Vertex):
            self.tally.solved(believed[0], outcome)
            believed = self._cover(self._region(outcome), believed[1:])

    def _by_feasibility(self) -> None:
        """Where a scenario's costs have a ray, its right-hand sides alone decide, whatever costs are used."""
        if not self._with_ray:
            return
        indices, self._with_ray = np.concatenate(self._with_ray), []
        (scenarios, targets), is_rhs = self._given, self._given[1] < self.height
        # Unless the model's own costs are known to have no ray, they are set aside as if they had one.
        own = self.sweeper
        plain = Sweeper(own.model, own.basis, own.is_optimal, has_ray=not own.is_optimal)
        # Once the compiled simplex is loaded, even a few scenarios repay it.
        compile_from = _FIRST_COMPILED_ROUND if self._is_compiled else self._compile_from
        run = _Run(plain, scenarios[indices].compress(is_rhs, axis=1), targets[is_rhs], compile_from)
        codes = run.outcomes().codes
        self.tally.without_optimum(indices[codes == INFEASIBLE], INFEASIBLE)
        self.tally.without_optimum(indices[codes != INFEASIBLE], UNBOUNDED)

    def _settle(self, pending: Places) -> None:
        """The rounds, until no scenario is pending."""
        is_cheap = self.region_cost < _CHEAP_REGION or not len(self.targets)
        pending = self._by_regions(pending) if is_cheap else pending
        can_pivot, length = self._has_start(pending), _FIRST_ROUND
        while len(pending):
            # A first few by HiGHS show whether regions will do without the compiled simplex.
            is_due = len(pending) >= self._compile_from and (
                length > _FIRST_ROUND or self.height > _SIMPLEX_AT_ONCE_ROWS
            )
            self._is_compiled = is_compiled = self._is_compiled or (can_pivot and is_due and is_ready())
            # A short first round finds the commonest rays and contradictions before HiGHS is asked about each.
            length = max(length, _FIRST_COMPILED_ROUND) if is_compiled else length
            part, pending = pending[:length], pending[length:]
            doubts, repeated = self._in_floats(part, is_compiled and self._is_near)
            # Each repeat of a basis in this round stands for so much work among the scenarios to come.
            saving = len(pending) * self.solve_cost / (_SIMPLEX_GAIN if is_compiled else 1) / len(part)
            for count, basis in repeated:
                gain = (count - 1) * saving - len(pending) * self.test_cost
                if gain > self.region_cost:
                    pending = self._cover(BasisRegion(self.family, self.scenarios, basis), pending)
                elif gain > self.known_basis_cost and not is_compiled:
                    pending = self._by_basis(basis, pending)
            pending = self._exactly(doubts, pending)
            length *= _COMPILED_GROWTH if is_compiled else _GROWTH
            length = min(length, max(_ROUND_NUMBERS // len(self.program.cost), _SHORTEST_LIMIT))

    def _has_start(self, pending: Places) -> bool:
        """Whether the compiled simplex has an optimal basis to start from. It is moved to where the scenarios are."""
        if len(pending) < self._compile_from or not 0 < self.height <= _MAX_SIMPLEX_ROWS:
            return False
        own, scenarios = self.sweeper.program, self.scenarios
        centre = np.array(
            [approximate(own.rhs[t] if t < self.height else own.cost[t] * self.sign) for t in self.targets]
        )
        is_central = ((scenarios.low <= centre) & (centre <= scenarios.high)).all()
        if self._has_own_optimum and is_central:
            return True
        program = self.family.at(exact_point(np.median(scenarios.values[pending[:_CENTRE_SAMPLE]], axis=0)))
        if isinstance(outcome := solve_program(program, self.basis), Vertex):
            self.program, self.basis = program, outcome.basis
        return isinstance(outcome, Vertex)

    def _in_floats(self, indices: Places, is_compiled: bool) -> tuple[Places, list[tuple[int, Basis]]]:
        """The scenarios left in doubt, and the new bases that came up more than once, the commonest first."""
        solver, seen = self.solver, list[tuple[Places, "Batch"]]()
        indices = self._uncontradicted(indices, _FEW_CONTRADICTIONS)
        if is_compiled and (count := len(indices)):
            indices = self._uncontradicted(self._take(solver.by_simplex(indices), seen), _KEPT_CONTRADICTIONS)
            # Once it leaves three quarters to HiGHS, it only adds to the work.
            self._is_near = 4 * len(indices) < 3 * count
        for is_fresh in (False, True):
            indices = self._uncontradicted(self._take(solver.by_highs(indices, is_fresh), seen), _KEPT_CONTRADICTIONS)
        if not seen:
            return indices, []
        # A sum of random marks identifies a basis in any order. A clash would only waste a region.
        marks = np.random.default_rng(0).integers(2**62, size=len(self.program.cost))
        keys = np.concatenate([marks[batch.found.basic[places]].sum(axis=1) for places, batch in seen])
        starts = np.cumsum([0, *(len(places) for places, _ in seen)])
        _, firsts, counts = np.unique(keys, return_index=True, return_counts=True)
        repeated = []
        for rank in np.argsort(-counts, kind="stable")[: min(np.count_nonzero(counts > 1), _MOST_NEW_REGIONS)]:
            places, batch = seen[number := int(np.searchsorted(starts, firsts[rank], "right")) - 1]
            place = places[firsts[rank] - starts[number]]
            if np.sort(batch.found.basic[place]).tobytes() not in self.known:
                repeated.append((int(counts[rank]), solver.basis_of(batch.found, place)))
        return indices, repeated

    def _uncontradicted(self, indices: Places, most: int) -> Places:
        """Try the latest multipliers, up to so many, and return the scenarios that they do not settle."""
        if not len(indices) or not self._contradictions:
            return indices
        is_infeasible = self.solver.contradicted(np.array(self._contradictions[-most:]), indices)
        self.tally.without_optimum(indices[is_infeasible], INFEASIBLE)
        return indices[~is_infeasible]

    def _by_basis(self, basis: Basis, pending: Places) -> Places:
        """Settle the scenarios for which the basis passes the checks in floats, and return the rest."""
        seen = list[tuple[Places, "Batch"]]()
        self._take(self.solver.by_basis(basis, pending, (self.scenarios.low, self.scenarios.high)), seen)
        settled = np.concatenate([pending[:0], *(batch.indices[places] for places, batch in seen)])
        return pending[~np.isin(pending, settled)]

    def _take(self, batches: Iterable["Batch"], seen: list[tuple[Places, "Batch"]]) -> Places:
        """Keep what is believed, and return the rest."""
        doubts = [np.empty(0, np.int64)]
        for batch in batches:
            indices, found, is_believed, _ = batch
            places = np.flatnonzero(is_believed & (found.codes == OPTIMAL))
            is_infeasible = is_believed & (found.codes == INFEASIBLE)
            self.tally.without_optimum(indices[is_infeasible], INFEASIBLE)
            self._contradictions = [*self._contradictions, *found.prices[is_infeasible]][-_KEPT_CONTRADICTIONS:]
            self.tally.optimal(batch, places)
            seen.append((places, batch))
            doubts.append(indices[~is_believed])
        return np.concatenate(doubts)

    def _solved(self, index: int, start: Basis) -> Outcome:
        checkpoint()
        return resolved(self.family.at(exact_point(self.scenarios.values[index])), start)

    def _by_regions(self, pending: Places) -> Places:
        """Cover the first scenario by its exact region, until several have not paid. Returns the rest."""
        basis, misses = self.basis, 0
        while len(pending) and misses < _PATIENCE:
            outcome = self._solved(pending[0], basis)
            basis = outcome.basis if isinstance(outcome, Vertex) else basis
            if not isinstance(outcome, Vertex):
                self.tally.solved(pending[0], outcome)
                pending = pending[1:]
            before, pending = len(pending), self._cover(self._region(outcome), pending)
            misses += (before - len(pending)) * self.solve_cost < _PAYS * self.region_cost
        return pending

    def _exactly(self, doubts: Places, pending: Places) -> Places:
        """Solve the doubts in fractions, and return what their regions leave of ``pending``.

        After regions that cover nothing, ever fewer are built.
        """
        basis, misses, wait = self.basis, 0, 0
        while len(doubts):
            outcome = self._solved(doubts[0], basis)
            basis = outcome.basis if isinstance(outcome, Vertex) else basis
            self.tally.solved(doubts[0], outcome)
            doubts, wait = doubts[1:], wait - 1
            if wait < 0 and (before := len(doubts) + len(pending)):
                region = self._region(outcome)
                doubts, pending = self._cover(region, doubts), self._cover(region, pending)
                if len(doubts) + len(pending) == before:
                    wait = misses = 2 * misses + 1
        return pending

    def _region(self, outcome: Outcome) -> ScenarioRegion:
        """The scenarios for which the same evidence holds. Where b moves, a ray leaves feasibility open."""
        if isinstance(outcome, Farkas):
            return ScenarioRegion.of_contradiction(self.family, self.scenarios, outcome)
        if isinstance(outcome, Ray):
            code = UNDECIDED if any(self.family.rhs) else UNBOUNDED
            return ScenarioRegion(code, self.scenarios, (), [self.family.descent(outcome)])
        return BasisRegion(self.family, self.scenarios, outcome.basis)

    def _cover(self, region: ScenarioRegion, pending: Places) -> Places:
        """Settle the scenarios of the region, and return the rest."""
        left, length = [pending[:0]], min(_WINDOW, _ROUND_NUMBERS // len(self.program.cost) + 1)
        for start in range(0, len(pending), length):
            checkpoint()
            window = pending[start : start + length]
            is_inside = region.holds(window)
            inside = window.compress(is_inside)
            left.append(window.compress(~is_inside))
            if region.code == UNDECIDED:
                self._with_ray += [inside] * bool(len(inside))
            elif not isinstance(region, BasisRegion):
                self.tally.without_optimum(inside, region.code)
            elif len(inside):
                self.tally.inside(region, inside)
        if isinstance(region, BasisRegion):
            self.known.add(region.basic.tobytes())
        return np.concatenate(left)
