"""Settle scenarios in floating point, from the cheapest solver to the most careful.

A scenario is tried on the latest Farkas certificates, then by the compiled simplex if that is in use, then by a warm
HiGHS, and then by HiGHS with fresh factors and tight tolerances. Only an answer that has passed ``checking`` is kept.
A scenario that gets none is returned as a doubt, for an exact solve.

Scenarios are given and returned as arrays of their indices.
"""

from collections.abc import Container, Iterable
from typing import NamedTuple

import numpy as np

from minimaxlp.lp.algebra.floats import Floats, Places
from minimaxlp.lp.solver.program import Basis
from minimaxlp.numeric.sweeps.floating import Batch, FloatSolver
from minimaxlp.numeric.sweeps.outcomes import INFEASIBLE, OPTIMAL
from minimaxlp.numeric.sweeps.tally import Tally

_MOST_REPEATED = 64  # At most so many bases are offered for regions after one round.
_FEW_CERTIFICATES = 24  # So many of the latest Farkas certificates are tried on every scenario.
_KEPT_CERTIFICATES = 200  # So many are tried on a scenario that a solver has failed.


class _Optima(NamedTuple):
    """A batch, and the places in it of the optimal answers that passed the checks."""

    batch: Batch
    places: Places


class FloatSettler:
    """Writes the checked answers of the ``solver`` into the ``tally``."""

    def __init__(self, solver: FloatSolver, tally: Tally) -> None:
        self._solver = solver
        self._tally = tally
        self._certificates: list[Floats] = []  # Each is a multiplier for every row, and has refuted some scenario.
        self._simplex_pays = True

    def solve(
        self, indices: Places, is_compiled: bool, known_bases: Container[bytes]
    ) -> tuple[Places, list[tuple[int, Basis]]]:
        """Settle these scenarios, and return those left in doubt, and the bases that came up more than once.

        Each basis comes with its count, the commonest first. The ``known_bases`` are left out.
        """
        optima: list[_Optima] = []
        indices = self._by_certificates(indices, _FEW_CERTIFICATES)
        if is_compiled and self._simplex_pays and (count := len(indices)):
            indices = self._keep_believed(self._solver.by_simplex(indices), optima)
            indices = self._by_certificates(indices, _KEPT_CERTIFICATES)
            # Once it leaves three quarters to HiGHS, it only adds to the work.
            self._simplex_pays = 4 * len(indices) < 3 * count
        for is_fresh in (False, True):
            indices = self._keep_believed(self._solver.by_highs(indices, is_fresh), optima)
            indices = self._by_certificates(indices, _KEPT_CERTIFICATES)
        return indices, self._repeated(optima, known_bases) if optima else []

    def by_basis(self, basis: Basis, pending: Places) -> Places:
        """Settle the scenarios for which the basis passes the checks, and return the rest."""
        optima: list[_Optima] = []
        self._keep_believed(self._solver.by_basis(basis, pending), optima)
        settled = np.concatenate([pending[:0], *(batch.indices[places] for batch, places in optima)])
        return pending[~np.isin(pending, settled)]

    def _by_certificates(self, indices: Places, most: int) -> Places:
        """Settle the scenarios that one of the ``most`` latest Farkas certificates refutes, and return the rest."""
        if not len(indices) or not self._certificates:
            return indices
        is_infeasible = self._solver.contradicted(np.array(self._certificates[-most:]), indices)
        self._tally.without_optimum(indices[is_infeasible], INFEASIBLE)
        return indices[~is_infeasible]

    def _keep_believed(self, batches: Iterable[Batch], optima: list[_Optima]) -> Places:
        """Tally the answers that passed the checks, add the optimal ones to ``optima``, and return the rest."""
        doubts = [np.empty(0, np.int64)]
        for batch in batches:
            indices, found, is_believed, _ = batch
            is_infeasible = is_believed & (found.codes == INFEASIBLE)
            self._tally.without_optimum(indices[is_infeasible], INFEASIBLE)
            self._certificates = [*self._certificates, *found.prices[is_infeasible]][-_KEPT_CERTIFICATES:]
            places = np.flatnonzero(is_believed & (found.codes == OPTIMAL))
            self._tally.optimal(batch, places)
            optima.append(_Optima(batch, places))
            doubts.append(indices[~is_believed])
        return np.concatenate(doubts)

    def _repeated(self, optima: list[_Optima], known_bases: Container[bytes]) -> list[tuple[int, Basis]]:
        """Return the new bases that are optimal in more than one scenario, with their counts, the commonest first."""
        # Each variable gets a random number, and their sum identifies a basis whatever its order. Two bases with one
        # sum would only waste a region.
        variables: int = optima[0].batch.found.x.shape[1]
        numbers = np.random.default_rng(0).integers(2**62, size=variables)
        sums = np.concatenate([numbers[batch.found.basic[places]].sum(axis=1) for batch, places in optima])
        batch_starts = np.cumsum([0, *(len(places) for _, places in optima)])
        _, firsts, counts = np.unique(sums, return_index=True, return_counts=True)
        wanted = min(np.count_nonzero(counts > 1), _MOST_REPEATED)
        repeated = []
        for rank in np.argsort(-counts, kind="stable")[:wanted].tolist():
            # The basis is read from the first scenario that had it.
            which = int(np.searchsorted(batch_starts, firsts[rank], "right")) - 1
            batch, places = optima[which]
            place = places[firsts[rank] - batch_starts[which]]
            if np.sort(batch.found.basic[place]).tobytes() not in known_bases:
                repeated.append((int(counts[rank]), self._solver.basis_of(batch.found, place)))
        return repeated
