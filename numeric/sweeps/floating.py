"""Scenarios solved one by one in floating point, with every answer checked."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from minimaxlp.lp.solver.highs import FloatProgram, Floats
from minimaxlp.lp.solver.program import Basis
from minimaxlp.lp.work import checkpoint
from minimaxlp.numeric.sweeps.checking import Checker, Flags
from minimaxlp.numeric.sweeps.outcomes import Proposals, Targets
from minimaxlp.numeric.sweeps.proposers import CompiledSimplex, WarmHighs
from minimaxlp.numeric.sweeps.regions import Indices

_BATCH_NUMBERS = 2**15  # The checker's arrays then stay in the cache.
_CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Batch(NamedTuple):
    indices: Indices
    found: Proposals
    is_believed: Flags
    objective: Floats


class FloatSolver:
    """``values`` has a line for each scenario, and a column for each of ``targets``. Costs count times ``sign``."""

    def __init__(
        self, program: FloatProgram, constant: float, basis: Basis, targets: Targets, values: Floats, sign: int
    ) -> None:
        self._program, self._basis, self._targets, self._values, self._sign = program, basis, targets, values, sign
        self._is_cost, self._checker = targets >= len(program.rhs), Checker(program, constant)
        self._probe, generator = np.zeros(len(program.cost)), np.random.default_rng(0)
        self._probe[targets] = (
            generator.uniform(1, 2, len(self._probe)) * generator.choice([-1, 1], len(self._probe))
        )[targets]
        self._length = max(_BATCH_NUMBERS // len(program.cost), 32)

    @cached_property
    def _highs(self) -> WarmHighs:
        return WarmHighs(self._program, self._basis, self._targets, self._probe)

    @cached_property
    def _simplex(self) -> CompiledSimplex | None:
        try:
            return CompiledSimplex(self._program, self._basis, self._probe)
        except RuntimeError:  # In doubles the basis is singular.
            return None

    def _batch(self, propose: Callable[[Floats, Floats | None], Proposals], indices: Indices) -> Batch:
        program, targets, is_cost, values = self._program, self._targets, self._is_cost, self._values[indices]
        rhs, costs = np.tile(program.rhs, (len(indices), 1)), None
        rhs[:, targets[~is_cost]] = values[:, ~is_cost]
        if is_cost.any():
            costs = np.tile(program.cost, (len(indices), 1))
            costs[:, targets[is_cost]] = self._sign * values[:, is_cost]
        with np.errstate(all="ignore"):
            found = propose(rhs, costs)
            by_column = program.cost[:, None] if costs is None else np.ascontiguousarray(costs.T)
            moves = None if costs is None else by_column * self._probe[:, None]
            return Batch(indices, found, *self._checker.believed(found, rhs.T, by_column, moves))

    def basis_of(self, found: Proposals, place: int) -> Basis:
        basic = found.basic[place].tolist()
        at_upper = np.flatnonzero(found.x[place] == self._program.upper).tolist()
        return Basis(tuple(basic), frozenset(at_upper).difference(basic))

    def _parts(self, indices: Indices) -> list[Indices]:
        return [indices[start : start + self._length] for start in range(0, len(indices), self._length)]

    def by_highs(self, indices: Indices, is_fresh: bool = False) -> Iterator[Batch]:
        return (self._batch(partial(self._highs, is_fresh=is_fresh), part) for part in self._parts(indices))

    def by_simplex(self, indices: Indices) -> Iterator[Batch]:
        if self._simplex is None:
            yield from self.by_highs(indices)
            return
        pool = ThreadPoolExecutor(_CORES)
        try:
            for batch in pool.map(partial(self._batch, self._simplex), self._parts(indices)):
                checkpoint()
                yield batch
        finally:
            pool.shutdown(cancel_futures=True)
