"""Scenarios solved one by one in floating point, with every answer checked.

``proposers`` gives the answers, in batches, and ``checking`` says which of them to believe. The checks need to know
which values and reduced costs depend on the scenario at all. So each solver also reports how its basis answers the
*probe*, one fixed random relative change of the scenario's numbers. What the probe does not move, almost surely no
change moves.
"""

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
from minimaxlp.numeric.sweeps.dependence import RoundedData
from minimaxlp.numeric.sweeps.forms import ACCURACY
from minimaxlp.numeric.sweeps.outcomes import OPTIMAL, Proposals, Targets
from minimaxlp.numeric.sweeps.proposers import CompiledSimplex, HighsProposer, KnownBasis
from minimaxlp.numeric.sweeps.threads import CORES, SHORT_TURN, in_turns, parts, thread_count

_BATCH_NUMBERS = 2**15  # The checker's arrays then stay in the cache.
_SIMPLEX_BATCH_NUMBERS = 2**16  # The compiled checks take one scenario at a time.
_SCREENED_AT_ONCE = 256  # So many scenarios are tested against known Farkas multipliers in one product.


# From proposals and their right-hand sides and costs, a judge says which to believe, and gives their objectives.
Judge = Callable[[Proposals, Floats, Floats | None], tuple[Flags, Floats]]


class Batch(NamedTuple):
    """The answers to the scenarios with these ``indices``, whether each passed its check, and its objective."""

    indices: Places
    found: Proposals
    is_believed: Flags
    objective: Floats


def _filled(own: Floats, places: Targets, values: Floats) -> Floats:
    """Return a copy of ``own`` for each scenario, with the scenario's ``values`` at these places."""
    # numpy gathers columns far faster than it scatters them.
    sources = np.zeros(len(own), np.intp)
    sources[places] = np.arange(len(places))
    is_given = np.bincount(places, minlength=len(own)) > 0
    return np.where(is_given, values.take(sources, axis=1), own) if len(places) else np.tile(own, (len(values), 1))


class FloatSolver:
    """The floating-point methods of one sweep. Each method ``by_…`` yields checked batches for the scenarios asked for.

    ``data`` gives a row for each scenario, and a column for each of the ``targets``, which are the right-hand sides and
    costs that it sets. Costs are multiplied by ``sign``. The ``basis`` is where the solvers start.
    """

    def __init__(
        self, program: FloatProgram, constant: float, basis: Basis, targets: Targets, data: RoundedData, sign: int
    ) -> None:
        self._program, self._constant = program, constant
        self._basis = basis
        self._targets, self._data = targets, data
        self._sign = sign
        self._is_cost = targets >= len(program.rhs)
        size = len(program.cost)
        self._length = max(_BATCH_NUMBERS // size, 32)  # A batch has so many scenarios.
        self._highs: list[HighsProposer] = []  # Each thread has one.
        self._starts: dict[int, Basis] = {}  # The next try at a scenario starts from its basis here.
        generator = np.random.default_rng(0)
        shares = generator.uniform(1, 2, size) * generator.choice([-1, 1], size)
        self._probe = np.zeros(size)
        # Targets that are multiples of each other stay so under the probe, as they do in all scenarios.
        self._probe[targets] = shares[targets if data.is_given else targets[data.first_multiples()]]

    @cached_property
    def _matrix(self) -> sparse.csc_array:
        return self._program.with_slacks()

    @cached_property
    def _checker(self) -> Checker:
        return Checker(self._program, self._matrix.tocsr(), self._constant)

    def _judged(self, found: Proposals, rhs: Floats, costs: Floats | None) -> tuple[Flags, Floats]:
        """Judge the proposals with numpy. The checker takes a column for each scenario."""
        if costs is None:
            return self._checker.believed(found, rhs.T, self._program.cost[:, None], None)
        by_column = np.ascontiguousarray(costs.T)
        return self._checker.believed(found, rhs.T, by_column, by_column * self._probe[:, None])

    @cached_property
    def _compiled_judge(self) -> Judge:
        """The judge for the compiled simplex method. A program with few rows keeps the stricter checks of numpy."""
        from minimaxlp.numeric.sweeps.compiled_checking import Facts, judge
        from minimaxlp.numeric.sweeps.factors import lines_of

        program = self._program
        of_costs = self._probe * (np.arange(len(self._probe)) >= len(program.rhs))
        facts = Facts(lines_of(self._matrix), program.lower, program.upper, self._constant, of_costs)

        def judged(found: Proposals, rhs: Floats, costs: Floats | None) -> tuple[Flags, Floats]:
            """Judge the proposals in compiled code."""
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
        """Return all right-hand sides of the scenarios with these values."""
        is_rhs = ~self._is_cost
        return _filled(self._program.rhs, self._targets[is_rhs], values if is_rhs.all() else values[:, is_rhs])

    def contradicted(self, multipliers: Floats, indices: Places) -> Flags:
        """Return for each of these scenarios whether some row of Farkas ``multipliers`` proves it infeasible."""
        by_column = np.ascontiguousarray(multipliers.T)
        sides = (self._rhs(self._data.of(part)).T for part in parts(indices, _SCREENED_AT_ONCE))
        return self._checker.any_contradicts(by_column, sides)

    def _batch(
        self, propose: Callable[[Floats, Floats | None], Proposals], indices: Places, judge: Judge | None = None
    ) -> Batch:
        """Solve and judge these scenarios."""
        is_cost = self._is_cost
        values = self._data.of(indices)
        rhs = self._rhs(values)
        costs = None
        if is_cost.any():
            costs = _filled(self._program.cost, self._targets[is_cost], self._sign * values[:, is_cost])
        with np.errstate(all="ignore"):
            found = propose(rhs, costs)
            passes, objective = (judge or self._judged)(found, rhs, costs)
            if not self._data.is_given:
                passes &= (found.codes != OPTIMAL) | (
                    self._errors_of_data(found, values) <= ACCURACY * np.abs(objective)
                )
        return Batch(indices, found, passes, objective)

    def _errors_of_data(self, found: Proposals, values: Floats) -> Floats:
        """Return, to first order, how far the rounding of computed targets can have changed each optimal value.

        That value moves with a right-hand side by its price, and with a cost by its x.
        """
        errors, is_cost = self._data.errors(values), self._is_cost
        by_rhs = np.einsum("st,st->s", errors[:, ~is_cost], np.abs(found.prices[:, self._targets[~is_cost]]))
        return by_rhs + np.einsum("st,st->s", errors[:, is_cost], np.abs(found.x[:, self._targets[is_cost]]))

    def _remembered(self, batch: Batch) -> Batch:
        """Note the basis of each optimum that failed its check, and return the batch.

        Such a basis is mostly only a rounding away from the answer, so the next try starts from it.
        """
        for place in np.flatnonzero(~batch.is_believed & (batch.found.codes == OPTIMAL)).tolist():
            self._starts[int(batch.indices[place])] = self.basis_of(batch.found, place)
        return batch

    def basis_of(self, found: Proposals, place: int) -> Basis:
        """Return the basis of the proposal at this place in a batch."""
        basic = found.basic[place].tolist()
        at_upper = np.flatnonzero(found.x[place] == self._program.upper).tolist()
        return Basis(tuple(basic), frozenset(at_upper).difference(basic))

    def by_highs(self, indices: Places, is_fresh: bool = False) -> Iterator[Batch]:
        """Solve these scenarios by a warm HiGHS, with one on each core if the work repays that.

        ``is_fresh`` is the second try, with a new factorisation and tight tolerances.
        """
        entries = len(self._program.values) + len(self._program.cost)
        count = thread_count(len(indices), entries)
        while len(self._highs) < count:
            self._highs.append(HighsProposer(self._program, self._basis, self._targets, self._probe))

        def solve(highs: HighsProposer, part: Places) -> Batch:
            """Solve and judge one batch, each scenario from the basis remembered for it."""
            starts = [self._starts.pop(index, None) for index in part.tolist()]
            batch = self._batch(partial(highs, starts=starts, is_fresh=is_fresh), part)
            return batch if is_fresh else self._remembered(batch)

        return in_turns(solve, self._highs[:count], indices, entries, self._length)

    def by_basis(self, basis: Basis, indices: Places) -> Iterator[Batch]:
        """Answer those of the scenarios for which this optimal basis seems to stay feasible.

        The scenarios must change no cost.
        """
        try:
            known = KnownBasis(self._program, self._matrix, basis, self._probe)
        except RuntimeError:
            return
        served = indices[known.seems_feasible(self._targets, self._data.of(indices), self._data.ends)]
        for part in parts(served, self._length):
            checkpoint()
            yield self._batch(known, part)

    def by_simplex(self, indices: Places) -> Iterator[Batch]:
        """Solve these scenarios by the compiled simplex method, or by HiGHS if that cannot start.

        It works on all cores, as the compiled code releases the GIL.
        """
        if self._simplex is None:
            yield from self.by_highs(indices)
            return
        length = max(min(_SIMPLEX_BATCH_NUMBERS // len(self._program.cost), len(indices) // CORES + 1), SHORT_TURN)
        solve = partial(self._batch, self._simplex, judge=self._compiled_judge)
        pool = ThreadPoolExecutor(CORES)
        try:
            for batch in pool.map(solve, parts(indices, length)):
                checkpoint()
                yield self._remembered(batch)
        finally:
            pool.shutdown(cancel_futures=True)
