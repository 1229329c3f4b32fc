"""The tests of ``checking`` for numba, one scenario at a time, so that they stay in the cache and free the GIL.

An optimum passes if its rows and its reduced costs leave only small residuals, if the error that those make in the
objective is within the accuracy promised, and if it hangs on no tie. An infeasibility passes if its Farkas certificate
holds by a clear margin. ``checking`` says why that suffices. Its strict tests for very small programs are not here.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.numeric.kernels.compiling import compiled, compiled_part
from minimaxlp.numeric.sweeps.checking import NOISE, RESIDUAL, TIE
from minimaxlp.numeric.sweeps.factors import SparseLines, largest, product
from minimaxlp.numeric.sweeps.forms import ACCURACY
from minimaxlp.numeric.sweeps.outcomes import INFEASIBLE, OPTIMAL, Proposals


class Facts(NamedTuple):
    """The program by columns, slacks included. ``probe`` has a random number for each cost that varies, and else 0."""

    columns: SparseLines
    lower: Floats
    upper: Floats
    constant: float
    probe: Floats


@compiled_part
def _proves_infeasible(facts: Facts, y: Floats, rhs: Floats) -> bool:
    """Return whether ``yᵀ·rhs`` clearly exceeds ``yᵀ·A·x`` for every x within the bounds (Farkas)."""
    margin, size = 0.0, 0.0
    for i in range(len(y)):
        margin += y[i] * rhs[i]
        size += abs(y[i] * rhs[i])
    for j in range(len(facts.lower)):
        weight, terms = product(facts.columns, j, y)
        if not abs(weight) <= RESIDUAL * terms:
            activity = weight * (facts.upper[j] if weight > 0 else facts.lower[j])
            margin -= activity
            size += abs(activity)
    return margin > TIE * size


@compiled_part
def _objective(facts: Facts, x: Floats, y: Floats, rhs: Floats, cost: Floats, reduced: Floats, rows: Floats) -> float:
    """Return the objective at x, or NaN unless the residuals of x and the prices y pass.

    x is cleaned in place, and ``reduced`` is filled with the reduced costs. ``rows`` is scratch for each row's activity
    and for the sum of its terms' sizes.
    """
    starts, indices, values = facts.columns
    noise = NOISE * largest(x)
    objective = facts.constant
    error = 0.0
    passes = True
    rows[:] = 0
    for j in range(len(x)):
        lower, upper = facts.lower[j], facts.upper[j]
        # The value is put exactly within its bounds, so that all of its error shows in the rows.
        value = 0.0 if abs(x[j]) <= noise else x[j]
        value = lower if value - lower <= noise else value
        x[j] = value = upper if upper - value <= noise else value
        weight, size = product(facts.columns, j, y)
        reduced[j] = cost[j] - weight
        can_improve = value > lower if reduced[j] > 0 else value < upper
        fault = abs(reduced[j]) if can_improve else 0.0
        passes &= fault <= RESIDUAL * (size + abs(cost[j]))
        if value != 0:
            objective += cost[j] * value
            error += (fault + 1e-15 * abs(cost[j])) * abs(value)
            for entry in range(starts[j], starts[j + 1]):
                rows[indices[entry], 0] += values[entry] * value
                rows[indices[entry], 1] += abs(values[entry] * value)
    for i in range(len(y)):
        residual = abs(rhs[i] - rows[i, 0])
        passes &= residual <= RESIDUAL * rows[i, 1]
        error += abs(y[i]) * (residual + 2e-16 * rows[i, 1])
    return objective if passes and error <= ACCURACY * abs(objective) else np.nan


@compiled_part
def _has_tie(distances: Floats, moves: Floats) -> bool:
    """Return whether some distance is about zero beside its move under the probe.

    One that does not move may be zero.
    """
    least = TIE * largest(moves)
    for k in range(len(moves)):  # noqa: SIM110
        if distances[k] < TIE * abs(moves[k]) and abs(moves[k]) > least:
            return True
    return False


@compiled
def judge(
    facts: Facts, found: Proposals, rhs: Floats, costs: Floats, passes: NDArray[np.bool_], objectives: Floats
) -> None:
    """Write into ``passes`` whether each proposal is believed, and into ``objectives`` the value of each optimum.

    ``costs`` has a row for each scenario, or one for all. ``found`` is left with the cleaned values that were judged.
    """
    height, size = rhs.shape[1], len(facts.lower)
    reduced = np.empty(size)
    moves = np.empty(size)
    rows = np.empty((height, 2))
    distances = np.empty(height)
    costs_move = largest(facts.probe) > 0
    for index in range(len(rhs)):
        x = found.x[index]
        y = found.prices[index]
        cost = costs[min(index, len(costs) - 1)]
        noise = NOISE * largest(y)
        for i in range(height):
            y[i] = 0.0 if abs(y[i]) <= noise else y[i]
        if found.codes[index] != OPTIMAL:
            passes[index] = found.codes[index] == INFEASIBLE and _proves_infeasible(facts, y, rhs[index])
            continue
        objectives[index] = _objective(facts, x, y, rhs[index], cost, reduced, rows)
        # An infinite reduced cost keeps a basic variable, and below a fixed one, out of the test for dual ties.
        for i, j in enumerate(found.basic[index]):
            distances[i] = min(x[j] - facts.lower[j], facts.upper[j] - x[j])
            reduced[j] = np.inf
        passes[index] = abs(objectives[index]) < np.inf and not _has_tie(distances, found.x_moves[index])
        if passes[index] and costs_move:
            for j in range(size):
                moves[j] = facts.probe[j] * cost[j] - product(facts.columns, j, found.price_moves[index])[0]
                reduced[j] = np.inf if facts.lower[j] == facts.upper[j] else abs(reduced[j])
            passes[index] = not _has_tie(reduced, moves)
