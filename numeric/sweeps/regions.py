"""The right-hand sides for which a basis is optimal, and the test that settles scenarios in them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from minimaxlp.lp.solver.highs import FloatProgram, Floats, basic_variables
from minimaxlp.numeric.kernels.compiling import has_numba

Indices = NDArray[np.int64]

_ROUNDING = 1e-12


@dataclass
class Region:
    """With ``δ = b - origin`` over the varying rows, the basis is feasible where ``room + tests·δ >= 0``."""

    origin: Floats
    room: Floats
    tests: Floats
    objective: float
    slopes: Floats
    basic: NDArray[np.int32]
    values: Floats
    rates: Floats
    prices: Floats
    worth: float = 0.0  # Microseconds saved so far, less those spent.

    @staticmethod
    def of(highs: Any, program: FloatProgram, rows: NDArray[np.int32], origin: Floats, spread: Floats) -> "Region":
        """From the basis at which HiGHS has just stopped."""
        solution, height = highs.getSolution(), len(program.rhs)
        rhs = program.rhs.copy()
        rhs[rows] = origin
        values, prices = np.concatenate([rhs - solution.row_value, solution.col_value]), np.array(solution.row_dual)
        basic = basic_variables(highs, height)
        assert basic is not None
        rates = np.array([highs.getBasisInverseCol(row)[1] for row in rows.tolist()]).reshape(len(rows), height).T
        tests = np.concatenate([rates, -rates])
        room = np.concatenate([values[basic] - program.lower[basic], program.upper[basic] - values[basic]])
        room = room.clip(0) + _ROUNDING * (np.abs(tests) @ np.abs(origin))
        kept = np.flatnonzero(np.isfinite(room) & tests.any(axis=1))
        # The likeliest failure comes first, so that a scenario outside the region leaves the test early.
        kept = kept[np.argsort(room[kept] / (np.abs(tests[kept]) @ spread + 1e-300))]
        return Region(
            origin, room[kept], tests[kept], highs.getObjectiveValue(), prices[rows], basic, values, rates, prices
        )

    def variables(self, scenarios: Floats) -> Floats:
        values = np.tile(self.values, (len(scenarios), 1))
        values[:, self.basic] += (scenarios - self.origin) @ self.rates.T
        return values


def _settle_each(
    scenarios: Floats,
    pending: Indices,
    origin: Floats,
    room: Floats,
    tests: Floats,
    slopes: Floats,
    value: float,
    objective: Floats,
) -> tuple[Indices, Indices]:
    covered, left = np.empty_like(pending), np.empty_like(pending)
    change, hits, misses = np.empty_like(origin), 0, 0
    for index in pending:
        total = value
        for k in range(len(origin)):
            change[k] = scenarios[index, k] - origin[k]
            total += slopes[k] * change[k]
        inside = True
        for test in range(len(room)):
            remaining = room[test]
            for k in range(len(origin)):
                remaining += tests[test, k] * change[k]
            if remaining < 0:
                inside = False
                break
        if inside:
            objective[index], covered[hits] = total, index
            hits += 1
        else:
            left[misses] = index
            misses += 1
    return covered[:hits], left[:misses]


def _settle_all(
    scenarios: Floats,
    pending: Indices,
    origin: Floats,
    room: Floats,
    tests: Floats,
    slopes: Floats,
    value: float,
    objective: Floats,
) -> tuple[Indices, Indices]:
    change = (scenarios.take(pending, axis=0) - origin).T
    inside: Any = (tests[:4] @ change >= -room[:4, None]).all(axis=0)
    if len(room) > 4:
        inside[inside] = (tests[4:] @ change[:, inside] >= -room[4:, None]).all(axis=0)
    covered = pending[inside]
    objective[covered] = value + (slopes @ change)[inside]
    return covered, pending[~inside]


@cache
def settler(compiled: bool) -> Callable[..., tuple[Indices, Indices]]:
    """A function that writes the objective of the pending scenarios in a region, and returns them and the rest."""
    if not (compiled and has_numba()):
        return _settle_all
    import numba

    return numba.njit(nogil=True)(_settle_each)
