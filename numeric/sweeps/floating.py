"""Scenarios solved one by one in floating point, with every answer checked.

The checks need to know which values and reduced costs depend on the scenario at all. So each solver also reports how
its basis answers the *probe*, one fixed random relative change of the scenario's numbers. What the probe leaves
standing, no change moves.
"""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.floats import Flags, Floats, Places
from minimaxlp.lp.solver.highs import FloatProgram
from minimaxlp.lp.solver.program import Basis
from minimaxlp.numeric.sweeps.checking import STRICT_ROWS, Checker
from minimaxlp.numeric.sweeps.outcomes import OPTIMAL, Proposals, Targets
from minimaxlp.numeric.sweeps.proposers import CompiledSimplex, KnownBasis, WarmHighs

_BATCH_NUMBERS = 2**15  # The checker's arrays then stay in the cache.
_SIMPLEX_BATCH_NUMBERS = 2**16  # The compiled checks take one scenario at a time.
_THREADED_ENTRIES = 400  # On a smaller matrix, HiGHS's share of a solve is too small for threads to gain.
# Scenarios times entries: what repays starting threads, and what each does between two looks at the deadline.
_THREADED_WORK, _TURN_WORK = 30_000, 200_000
_SHORT_TURN = 8  # The fewest scenarios in such a turn.
_SCREENED_AT_ONCE = 256  # Scenarios that are tested against known contradictions in one product.
_CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


Judge = Callable[[Proposals, Floats, Floats | None], tuple[Flags, Floats]]


class Batch(NamedTuple):
    indices: Places
    found: Proposals
    is_believed: Flags
    objective: Floats


def _filled(own: Floats, places: Targets, values: Floats) -> Floats:
    """A line for each scenario. numpy gathers columns far faster than it scatters them."""
    sources = np.zeros(len(own), np.intp)
    sources[places] = np.arange(len(places))
    is_given = np.bincount(places, minlength=len(own)) > 0
    return np.where(is_given, values.take(sources, axis=1), own) if len(places) else np.tile(own, (len(values), 1))


def _parts(indices: Places, length: int) -> list[Places]:
    return [indices[start : start + length] for start in range(0, len(indices), length)]


class FloatSolver:
    """``values`` has a line for each scenario, and a column for each of ``targets``. Costs count times ``sign``."""

    def __init__(
        self, program: FloatProgram, constant: float, basis: Basis, targets: Targets, values: Floats, sign: int
    ) -> None:
        self._program, self._basis, self._targets, self._values, self._sign = program, basis, targets, values, sign
        self._is_cost, self._constant = targets >= len(program.rhs), constant
        self._length, self._highs = max(_BATCH_NUMBERS // len(program.cost), 32), list[WarmHighs]()
        self._starts: dict[int, Basis] = {}  # By scenario.
        self._probe, generator = np.zeros(len(program.cost)), np.random.default_rng(0)
        self._probe[targets] = (
            generator.uniform(1, 2, len(self._probe)) * generator.choice([-1, 1], len(self._probe))
        )[targets]

    @cached_property
    def _matrix(self) -> sparse.csc_array:
        return self._program.with_slacks()

    @cached_property
    def _checker(self) -> Checker:
        return Checker(self._program, self._matrix, self._constant)

    def _judged(self, found: Proposals, rhs: Floats, costs: Floats | None) -> tuple[Flags, Floats]:
        by_column = self._program.cost[:, None] if costs is None else np.ascontiguousarray(costs.T)
        return self._checker.believed(
            found, rhs.T, by_column, None if costs is None else by_column * self._probe[:, None]
        )

    @cached_property
    def _compiled_judge(self) -> Judge:
        from minimaxlp.numeric.sweeps.compiled_checking import Facts, judge
        from minimaxlp.numeric.sweeps.factors import lines_of

        program, of_costs = self._program, self._probe * (np.arange(len(self._probe)) >= len(self._program.rhs))
        facts = Facts(lines_of(self._matrix), program.lower, program.upper, self._constant, of_costs)

        def judged(found: Proposals, rhs: Floats, costs: Floats | None) -> tuple[Flags, Floats]:
            passes, objectives = np.empty(len(rhs), bool), np.zeros(len(rhs))
            judge(facts, found, rhs, program.cost[None] if costs is None else costs, passes, objectives)
            return passes, objectives

        return judged if len(program.rhs) > STRICT_ROWS else self._judged

    @cached_property
    def _simplex(self) -> CompiledSimplex | None:
        try:
            return CompiledSimplex(self._program, self._basis, self._probe)
        except RuntimeError:  # In doubles the basis is singular.
            return None

    def _rhs(self, values: Floats) -> Floats:
        is_rhs = ~self._is_cost
        return _filled(self._program.rhs, self._targets[is_rhs], values if is_rhs.all() else values[:, is_rhs])

    def contradicted(self, multipliers: Floats, indices: Places) -> Flags:
        """Which of these scenarios some line of ``multipliers`` shows to be infeasible."""
        by_column = np.ascontiguousarray(multipliers.T)
        sides = (self._rhs(self._values[part]).T for part in _parts(indices, _SCREENED_AT_ONCE))
        return self._checker.any_contradicts(by_column, sides)

    def _batch(
        self, propose: Callable[[Floats, Floats | None], Proposals], indices: Places, judge: Judge | None = None
    ) -> Batch:
        """Solve and judge these scenarios."""
        is_cost, values = self._is_cost, self._values[indices]
        rhs, costs = self._rhs(values), None
        if is_cost.any():
            costs = _filled(self._program.cost, self._targets[is_cost], self._sign * values[:, is_cost])
        with np.errstate(all="ignore"):
            found = propose(rhs, costs)
            return Batch(indices, found, *(judge or self._judged)(found, rhs, costs))

    def _remembered(self, batch: Batch) -> Batch:
        """An optimum that fails its check is mostly a rounding away, so the next try starts from its basis."""
        for place in np.flatnonzero(~batch.is_believed & (batch.found.codes == OPTIMAL)).tolist():
            self._starts[int(batch.indices[place])] = self.basis_of(batch.found, place)
        return batch

    def basis_of(self, found: Proposals, place: int) -> Basis:
        basic = found.basic[place].tolist()
        at_upper = np.flatnonzero(found.x[place] == self._program.upper).tolist()
        return Basis(tuple(basic), frozenset(at_upper).difference(basic))

    def by_highs(self, indices: Places, is_fresh: bool = False) -> Iterator[Batch]:
        """``is_fresh`` is the second try, with a new factorisation and tight tolerances."""
        entries = len(self._program.values) + len(self._program.cost)
        is_threaded = entries > _THREADED_ENTRIES and len(indices) * entries > _THREADED_WORK
        count = min(_CORES if is_threaded else 1, len(indices))
        while len(self._highs) < count:
            self._highs.append(WarmHighs(self._program, self._basis, self._targets, self._probe))

        def solve(highs: WarmHighs, part: Places) -> Batch:
            starts = [self._starts.pop(index, None) for index in part.tolist()]
            batch = self._batch(partial(highs, starts=starts, is_fresh=is_fresh), part)
            return batch if is_fresh else self._remembered(batch)

        if count <= 1:
            yield from (solve(self._highs[0], part) for part in _parts(indices, self._length))
            return
        with ThreadPoolExecutor(count) as pool:
            for turn in _parts(indices, count * max(_TURN_WORK // entries, _SHORT_TURN)):
                checkpoint()
                yield from pool.map(solve, self._highs, np.array_split(turn, min(len(turn), count)))

    def by_basis(self, basis: Basis, indices: Places, ends: tuple[Floats, Floats]) -> Iterator[Batch]:
        """For those of the scenarios that it seems to serve. They lie between the ``ends``, and move no cost."""
        try:
            known = KnownBasis(self._program, self._matrix, basis, self._probe)
        except RuntimeError:
            return
        served = indices[known.seems_feasible(self._targets, self._values[indices], ends)]
        for part in _parts(served, self._length):
            checkpoint()
            yield self._batch(known, part)

    def by_simplex(self, indices: Places) -> Iterator[Batch]:
        """On all cores, as the compiled code releases the GIL."""
        if self._simplex is None:
            yield from self.by_highs(indices)
            return
        length = max(min(_SIMPLEX_BATCH_NUMBERS // len(self._program.cost), len(indices) // _CORES + 1), _SHORT_TURN)
        solve, pool = partial(self._batch, self._simplex, judge=self._compiled_judge), ThreadPoolExecutor(_CORES)
        try:
            for batch in pool.map(solve, _parts(indices, length)):
                checkpoint()
                yield self._remembered(batch)
        finally:
            pool.shutdown(cancel_futures=True)
