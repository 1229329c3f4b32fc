"""Whether to believe an answer in floats for a scenario with a matrix of its own.

An optimum passes the tests of ``checking``, with that matrix. Two things are added, because no exact region exists
here that could take many doubtful scenarios off our hands at once.

**Ties that are always there.** On a program of few rows, ``checking`` believes no tie. But a basic variable may be
exactly at its bound, or a reduced cost exactly zero, in every scenario, and then there is nothing to doubt. Such a
number is a rational function of the scenario's coordinates. One that is not zero everywhere is almost surely not zero
at a random point with long coordinates (the lemma of Schwartz and Zippel), so one exact solve of the basis tells.

**Infeasibility.** The dual simplex method ends with a basic variable that cannot reach its bound, and that variable's
row of ``B⁻¹`` is a Farkas certificate y. The weights ``Aᵀ·y`` of the other basic variables are then zero by
construction. Those of the non-basic ones are like reduced costs, and must not hang on a tie either.
"""

import random
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from flint import fmpq

from minimaxlp.lp.algebra.floats import Flags, Floats, Places
from minimaxlp.lp.algebra.vectors import ONE, dot
from minimaxlp.lp.solver.program import Basis
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.numeric.sweeps.checking import RESIDUAL, TIE, Checker, denoised
from minimaxlp.numeric.sweeps.forms import ACCURACY
from minimaxlp.numeric.sweeps.matrix_family import Data, MatrixFamily
from minimaxlp.numeric.sweeps.outcomes import Proposals

_REMEMBERED_BASES = 4096
_RANDOM_BITS = 48


class Evidence(NamedTuple):
    """A basis, in the order of its variables, and what it may show in any scenario.

    If ``blocked`` is None, that is an optimum. Otherwise it is that this basic variable must lie above its upper bound,
    or, unless ``is_above``, below its lower one.
    """

    basis: Basis
    blocked: int | None = None
    is_above: bool = False


def optimal_evidence(found: Proposals, place: int, upper: Floats) -> Evidence:
    """Return the evidence of the optimum at this place in a batch, for variables with these upper bounds."""
    basic = sorted(found.basic[place].tolist())
    at_upper = np.flatnonzero(found.x[place] == upper).tolist()
    return Evidence(Basis(tuple(basic), frozenset(at_upper).difference(basic)))


class LastingTies:
    """Finds the variables that are tied in every scenario, for each basis once."""

    def __init__(self, family: MatrixFamily) -> None:
        self._family = family
        generator = random.Random(0)
        self._point = [fmpq(1 + generator.getrandbits(_RANDOM_BITS)) for _ in family.dependence.low]
        self.of = lru_cache(_REMEMBERED_BASES)(self._of)

    def _of(self, evidence: Evidence, is_zero: tuple[bool, ...]) -> Flags:
        """Return for each variable whether it is tied wherever the coordinates that are flagged ``is_zero`` are 0.

        A basic variable is tied if it is at a bound, and another if its reduced cost or its Farkas weight is zero.
        """
        family = self._family
        point = {0: ONE} | {k: value for k, value in enumerate(self._point, 1) if not is_zero[k - 1]}
        program = family.program_with([dot(form, point) for form in family.dependence.forms])
        vertex = Vertex(program, evidence.basis)
        is_tied = np.zeros(len(program.columns), bool)
        if set(vertex.basic) != set(evidence.basis.basic):  # The basis was singular, and has been mended.
            return is_tied
        if evidence.blocked is None:
            is_tied[vertex.degenerate_variables() + vertex.tied_variables()] = True
        else:
            is_tied[:] = True
            is_tied[list(vertex.tableau_row(vertex.inverse_row(evidence.blocked)).values)] = False
        return is_tied


def _groups(flags: Flags) -> list[Places]:
    """Return the indices of each group of equal rows."""
    packed = np.ascontiguousarray(np.packbits(flags, axis=1))
    if (packed == packed[0]).all():
        return [np.arange(len(packed))]
    _, groups, counts = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_inverse=True, return_counts=True)
    return np.split(np.argsort(groups, kind="stable"), np.cumsum(counts)[:-1])


class MatrixChecker(Checker):
    """Judges proposals for the scenarios with these ``indices``, which have these ``data``."""

    def __init__(self, family: MatrixFamily, lasting: LastingTies, indices: Places, data: Data) -> None:
        super().__init__(family.floats, data.matrix, family.constant)
        self._family = family
        self._lasting = lasting
        self._indices = indices
        self._data = data

    def _cost_moves(self, found: Proposals, has_costs: bool) -> Floats | None:
        """Return how the probe changes each reduced cost at fixed prices, or None if the check is strict."""
        if self._is_strict:
            return None
        moves = self._family.moves(self._indices)
        by_matrix = moves.matrix.T.moving_part(found.prices.T)
        return moves.costs - by_matrix if has_costs else -by_matrix

    def optima(self, found: Proposals) -> tuple[Flags, Floats]:
        """Return which of the proposed optima pass, and their objectives."""
        data = self._data
        passes, objective = self.believed(found, data.rhs, data.costs, self._cost_moves(found, has_costs=True))
        passes &= self._family.objective_errors(data, found.x.T, found.prices.T) <= ACCURACY * np.abs(objective)
        return passes, objective

    def refutations(self, found: Proposals) -> tuple[Flags, Places, Flags]:
        """Return which of the proposed Farkas certificates pass, and the ``blocked`` and ``is_above`` of each."""
        multipliers = denoised(np.ascontiguousarray(found.prices.T))
        weights = self._transposed @ multipliers
        sizes = self._transposed_sizes @ np.abs(multipliers)
        scenarios = np.arange(len(found.basic))
        of_basics, basic_sizes = (np.take_along_axis(np.abs(each), found.basic.T, axis=0) for each in (weights, sizes))
        # Exactly one basic variable may have a weight, and that must be clear of the rounding.
        has_weight = of_basics > RESIDUAL * basic_sizes
        places = has_weight.argmax(axis=0)
        passes = (has_weight.sum(axis=0) == 1) & (of_basics > TIE * basic_sizes)[places, scenarios]
        passes &= self._proves_infeasible(multipliers, self._data.rhs)
        blocked = found.basic[scenarios, places].astype(int)
        ties = self._dual_ties(found, np.abs(weights), sizes, self._cost_moves(found, has_costs=False))
        passes &= ~self._has_passing_tie(found, passes, ties, blocked)
        return passes, blocked, weights[blocked, scenarios] > 0

    def _hangs_on_ties(self, found: Proposals, passes: Flags, primal: Flags, dual: Flags | None) -> Flags:
        assert dual is not None
        np.put_along_axis(dual, found.basic.T, primal, axis=0)
        return self._has_passing_tie(found, passes, dual, None)

    def _has_passing_tie(self, found: Proposals, passes: Flags, ties: Flags, blocked: Places | None) -> Flags:
        """Return for each scenario whether one of its ``ties``, which are by variable, is not there in all scenarios.

        On a larger program the probe has told that already. Only the scenarios that pass so far are looked into.
        """
        has_tie = ties.any(axis=0)
        tied = np.flatnonzero(has_tie & passes)
        if not self._is_strict or not len(tied):
            return has_tie
        is_zero = self._family.dependence.points.values[self._indices[tied]] == 0
        is_basic = np.zeros((len(tied), len(ties)), bool)
        np.put_along_axis(is_basic, found.basic[tied], True, axis=1)
        upper = self._upper[:, 0]
        is_marked = (found.x[tied] == upper) & ~is_basic if blocked is None else blocked[tied, None] == range(len(ties))
        for group in _groups(np.hstack([is_basic, is_marked, is_zero])):
            first = tied[group[0]]
            if blocked is None:
                evidence = optimal_evidence(found, first, upper)
            else:
                evidence = Evidence(Basis(tuple(sorted(found.basic[first].tolist()))), int(blocked[first]))
            is_lasting = self._lasting.of(evidence, tuple(is_zero[group[0]].tolist()))
            has_tie[tied[group]] = ties[np.ix_(~is_lasting, tied[group])].any(axis=0)
        return has_tie
