"""The tests of ``checking`` for numba, one scenario at a time, so that they stay in the cache and free the GIL."""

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
    """The program by columns, slacks included, and a random number for each cost that moves."""

    columns: SparseLines
    lower: Floats
    upper: Floats
    constant: float
    probe: Floats


@compiled_part
def _contradicts(facts: Facts, y: Floats, rhs: Floats) -> bool:
    margin, size = 0.0, 0.0
    for i in range(len(y)):
        margin, size = margin + y[i] * rhs[i], size + abs(y[i] * rhs[i])
    for j in range(len(facts.lower)):
        weight, terms = product(facts.columns, j, y)
        if not abs(weight) <= RESIDUAL * terms:
            reach = weight * (facts.upper[j] if weight > 0 else facts.lower[j])
            margin, size = margin - reach, size + abs(reach)
    return margin > TIE * size


@compiled_part
def _objective(facts: Facts, x: Floats, y: Floats, rhs: Floats, cost: Floats, reduced: Floats, rows: Floats) -> float:
    """NaN unless the residuals pass."""
    (starts, indices, values), noise = facts.columns, NOISE * largest(x)
    objective, error, passes = facts.constant, 0.0, True
    rows[:] = 0
    for j in range(len(x)):
        value, lower, upper = x[j], facts.lower[j], facts.upper[j]
        value = 0.0 if abs(value) <= noise else value
        value = lower if value - lower <= noise else value
        x[j] = value = upper if upper - value <= noise else value
        weight, size = product(facts.columns, j, y)
        reduced[j] = cost[j] - weight
        fault = abs(reduced[j]) if (value > lower if reduced[j] > 0 else value < upper) else 0.0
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
def _has_tie(rooms: Floats, moves: Floats) -> bool:
    least = TIE * largest(moves)
    for k in range(len(moves)):  # noqa: SIM110
        if rooms[k] < TIE * abs(moves[k]) and abs(moves[k]) > least:
            return True
    return False


@compiled
def judge(
    facts: Facts, found: Proposals, rhs: Floats, costs: Floats, passes: NDArray[np.bool_], objectives: Floats
) -> None:
    """``costs`` has a line for each scenario, or one for all."""
    height, size = rhs.shape[1], len(facts.lower)
    reduced, moves, rows, rooms = np.empty(size), np.empty(size), np.empty((height, 2)), np.empty(height)
    costs_move = largest(facts.probe) > 0
    for index in range(len(rhs)):
        x, y, cost = found.x[index], found.prices[index], costs[min(index, len(costs) - 1)]
        noise = NOISE * largest(y)
        for i in range(height):
            y[i] = 0.0 if abs(y[i]) <= noise else y[i]
        if found.codes[index] != OPTIMAL:
            passes[index] = found.codes[index] == INFEASIBLE and _contradicts(facts, y, rhs[index])
            continue
        objectives[index] = _objective(facts, x, y, rhs[index], cost, reduced, rows)
        for i, j in enumerate(found.basic[index]):
            rooms[i], reduced[j] = min(x[j] - facts.lower[j], facts.upper[j] - x[j]), np.inf
        passes[index] = abs(objectives[index]) < np.inf and not _has_tie(rooms, found.x_moves[index])
        if passes[index] and costs_move:
            for j in range(size):
                moves[j] = facts.probe[j] * cost[j] - product(facts.columns, j, found.price_moves[index])[0]
                reduced[j] = np.inf if facts.lower[j] == facts.upper[j] else abs(reduced[j])
            passes[index] = not _has_tie(reduced, moves)
