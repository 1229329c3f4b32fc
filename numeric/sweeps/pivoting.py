"""The simplex method for numba: every scenario starts from one factorised basis, and is a few pivots from it.

Changed costs are met by primal pivots, and then a changed right-hand side by dual ones, both with Devex weights and
a ratio test in two passes (Harris, 1973). The start's factors are shared by all scenarios, and each pivot adds one
dense eta vector to the product form of the inverse. A step of iterative refinement at the end removes most of their
error. No answer is believed before ``compiled_checking`` has passed it.

Nothing is refactorised. A scenario that needs too many pivots is left undecided, for HiGHS.
There is no ``:=`` here, as numba loses track of its types.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.numeric.kernels.compiling import compiled
from minimaxlp.numeric.sweeps.outcomes import INFEASIBLE, OPTIMAL, UNDECIDED, Proposals

Positions = NDArray[np.uint32]  # Unsigned, which spares numba a test for negative indices.

_PIVOT = 1e-9  # The smallest that is taken. The matrix is scaled to entries near 1.
_FEASIBLE = 1e-13  # Of the largest value.


class SparseLines(NamedTuple):
    """A sparse matrix, by rows or by columns."""

    starts: Positions
    indices: Positions
    values: Floats


def lines_of(matrix: Any) -> SparseLines:
    return SparseLines(matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data)


class Substitution(NamedTuple):
    """One triangular solve: each step takes ``x[source]`` times its line from x."""

    sources: Positions
    lines: SparseLines


class Start(NamedTuple):
    """The scaled program and the basis. ``B = Pᵀ·L·D·U``, with the basic variables in the order of U's columns."""

    columns: SparseLines
    rows: SparseLines
    lower: Floats
    upper: Floats
    rhs: Floats
    cost: Floats
    basic: NDArray[np.int32]
    x: Floats
    reduced: Floats
    weights: Floats
    order: Positions
    diagonal: Floats
    forward: Substitution
    backward: Substitution
    forward_transposed: Substitution
    backward_transposed: Substitution


class State(NamedTuple):
    """The basis after some pivots. ``sides`` is 1 where a non-basic variable may rise, -1 fall, 2 both, 0 neither."""

    basic: NDArray[np.int32]
    x: Floats
    values: Floats
    lower: Floats
    upper: Floats
    reduced: Floats
    sides: Floats
    etas: Floats
    places: Positions
    column: Floats
    inverse_row: Floats
    row: Floats
    work: Floats


def blank_state(height: int, size: int, most_pivots: int) -> State:
    values, lower, upper, column, inverse_row, work = np.empty((6, height))
    x, reduced, sides, row = np.empty((4, size))
    basic, etas, places = np.empty(height, np.int32), np.empty((most_pivots, height)), np.empty(most_pivots, np.uint32)
    return State(basic, x, values, lower, upper, reduced, sides, etas, places, column, inverse_row, row, work)


@compiled
def _subtract(lines: SparseLines, line: int, factor: float, target: Floats) -> None:
    """``target -= factor·line``."""
    starts, indices, values = lines
    for entry in range(starts[line], starts[line + 1]):
        target[indices[entry]] -= factor * values[entry]


@compiled
def _eliminate(substitution: Substitution, x: Floats) -> None:
    """One triangular solve, in place."""
    sources, starts, indices, values = (
        substitution.sources,
        substitution.lines.starts,
        substitution.lines.indices,
        substitution.lines.values,
    )
    for step in range(len(sources)):
        factor = x[sources[step]]
        if factor != 0:
            for entry in range(starts[step], starts[step + 1]):
                x[indices[entry]] -= factor * values[entry]


@compiled
def _solve(start: Start, state: State, pivots: int, rhs: Floats, x: Floats) -> None:
    """``x = B⁻¹·rhs``."""
    order, diagonal, etas, places = start.order, start.diagonal, state.etas, state.places
    for i in range(len(x)):
        x[order[i]] = rhs[i]
    _eliminate(start.forward, x)
    for i in range(len(x)):
        x[i] *= diagonal[i]
    _eliminate(start.backward, x)
    for k in range(pivots):
        factor = x[places[k]]
        if factor != 0:
            for i in range(len(x)):
                x[i] -= factor * etas[k, i]


@compiled
def _solve_start_transposed(start: Start, work: Floats, y: Floats) -> None:
    order, diagonal = start.order, start.diagonal
    _eliminate(start.forward_transposed, work)
    for i in range(len(y)):
        work[i] *= diagonal[i]
    _eliminate(start.backward_transposed, work)
    for i in range(len(y)):
        y[i] = work[order[i]]


@compiled
def _prices(start: Start, state: State, pivots: int, costs: Floats, y: Floats) -> None:
    """``y = B⁻ᵀ·c_B``."""
    work, etas = state.work, state.etas
    for i in range(len(y)):
        work[i] = costs[state.basic[i]]
    for k in range(pivots - 1, -1, -1):
        total = 0.0
        for i in range(len(y)):
            total += etas[k, i] * work[i]
        work[state.places[k]] -= total
    _solve_start_transposed(start, work, y)


@compiled
def _less_products(lines: SparseLines, values: Floats, weights: Floats, target: Floats) -> None:
    """``target = values - Σ weights[k]·lines[k]``."""
    starts, indices, entries = lines
    for i in range(len(target)):
        target[i] = values[i]
    for line in range(len(weights)):
        weight = weights[line]
        if weight != 0:
            for entry in range(starts[line], starts[line + 1]):
                target[indices[entry]] -= weight * entries[entry]


@compiled
def _load_row(start: Start, state: State, pivots: int, place: int, touched: Positions) -> None:
    """The row of the tableau. Only the places of earlier pivots can fill in before the factors are reached."""
    work, etas, row, y, count = state.work, state.etas, state.row, state.inverse_row, 1
    work[:] = 0
    work[place], touched[0] = 1, place
    for k in range(pivots - 1, -1, -1):
        total = 0.0
        for entry in range(count):
            total += etas[k, touched[entry]] * work[touched[entry]]
        if total != 0:
            if work[state.places[k]] == 0:
                touched[count] = state.places[k]
                count += 1
            work[state.places[k]] = (work[state.places[k]] - total) or 1e-100
    _solve_start_transposed(start, work, y)
    row[:] = 0
    starts, indices, values = start.rows
    for i in range(len(y)):
        weight = y[i]
        if abs(weight) > 1e-14:
            for entry in range(starts[i], starts[i + 1]):
                row[indices[entry]] += weight * values[entry]


@compiled
def _load_column(start: Start, state: State, pivots: int, entering: int) -> None:
    state.work[:] = 0
    _subtract(start.columns, entering, -1.0, state.work)
    _solve(start, state, pivots, state.work, state.column)


@compiled
def _side(start: Start, variable: int, value: float) -> float:
    """The ways in which a non-basic variable may move, as in ``State.sides``."""
    can_rise, can_fall = value < start.upper[variable], value > start.lower[variable]
    return 2.0 if can_rise and can_fall else 1.0 if can_rise else -1.0 if can_fall else 0.0


@compiled
def _exchange(start: Start, state: State, pivots: int, place: int, entering: int, bound: float) -> None:
    """The variable at ``place`` leaves at its bound. The row and the column are loaded."""
    values, column, row, reduced, eta = state.values, state.column, state.row, state.reduced, state.etas[pivots]
    leaving, inverse = state.basic[place], 1 / column[place]
    step, dual_step = (values[place] - bound) * inverse, reduced[entering] / row[entering]
    for i in range(len(values)):
        entry = column[i] if abs(column[i]) > 1e-14 else 0.0
        values[i] -= step * entry
        eta[i] = entry * inverse
    if dual_step != 0:
        for j in range(len(row)):
            reduced[j] -= dual_step * row[j]
    eta[place], state.places[pivots], reduced[entering] = 1 - inverse, place, 0
    values[place], state.x[leaving], state.basic[place] = state.x[entering] + step, bound, entering
    state.lower[place], state.upper[place] = start.lower[entering], start.upper[entering]
    state.sides[leaving], state.sides[entering] = _side(start, leaving, bound), 0


@compiled
def largest(values: Floats) -> float:
    size = 0.0
    for value in values:
        size = max(size, abs(value))
    return size


@compiled
def _blocking(state: State, direction: float, tolerance: float) -> tuple[int, float]:
    """Harris's primal ratio test: the place that stops the step, and the step."""
    values, column, lower, upper = state.values, state.column, state.lower, state.upper
    limit, place, size, step = np.inf, -1, 0.0, np.inf
    # The first pass finds the longest step within slightly wider bounds, and the second the largest pivot up to there.
    for is_second in (False, True):
        for i in range(len(values)):
            rate = abs(column[i])
            if rate > _PIVOT:
                room = max(values[i] - lower[i] if direction * column[i] > 0 else upper[i] - values[i], 0.0)
                if not is_second and room + tolerance < limit * rate:
                    limit = (room + tolerance) / rate
                elif is_second and room <= limit * rate and rate > size and room < np.inf:
                    place, size, step = i, rate, room / rate
    return place, step


@compiled
def _primal(start: Start, state: State, weights: Floats, touched: Positions, dual_tolerance: float) -> int:
    """The number of pivots to the optimum, or -1."""
    reduced, sides, row, pivots = state.reduced, state.sides, state.row, 0
    tolerance = _FEASIBLE * largest(state.values)
    weights[:] = 1
    for _ in range(4 * len(state.places)):
        entering, best = -1, 0.0
        for j in range(len(reduced)):
            gain = abs(reduced[j]) if sides[j] == 2 else -sides[j] * reduced[j]
            if gain > dual_tolerance and gain * gain > best * weights[j]:
                entering, best = j, gain * gain / weights[j]
        if entering < 0:
            return pivots
        direction = 1.0 if reduced[entering] < 0 else -1.0
        _load_column(start, state, pivots, entering)
        place, step = _blocking(state, direction, tolerance)
        width = start.upper[entering] - start.lower[entering]
        if width <= step and width < np.inf:  # The variable reaches its own other bound first, with no pivot.
            for i in range(len(state.values)):
                state.values[i] -= direction * width * state.column[i]
            state.x[entering] = start.upper[entering] if direction > 0 else start.lower[entering]
            sides[entering] = -direction
            continue
        if place < 0 or pivots == len(state.places):
            break
        _load_row(start, state, pivots, place, touched)
        scale = weights[entering] / row[entering] ** 2
        for j in range(len(row)):
            weights[j] = max(weights[j], row[j] * row[j] * scale)
        weights[state.basic[place]] = max(scale, 1.0)
        bound = state.lower[place] if direction * state.column[place] > 0 else state.upper[place]
        _exchange(start, state, pivots, place, entering, bound)
        pivots += 1
    return -1


@compiled
def _entering(state: State, direction: float, tolerance: float, candidates: Positions) -> int:
    """Harris's dual ratio test. ``direction`` is 1 where the leaving variable must fall."""
    row, sides, reduced, count, limit = state.row, state.sides, state.reduced, 0, np.inf
    for j in range(len(row)):
        candidates[count] = j
        count += (direction * row[j] * sides[j] > _PIVOT) | ((sides[j] == 2) & (abs(row[j]) > _PIVOT))
    for j in candidates[:count]:
        limit = min(limit, (max(reduced[j] * sides[j], 0.0) + tolerance) / abs(row[j]))
    entering, size = np.int64(-1), 0.0
    for j in candidates[:count]:
        rate = abs(row[j])
        if rate > size and reduced[j] * sides[j] <= limit * rate:
            entering, size = np.int64(j), rate
    return int(entering)


@compiled
def _dual(
    start: Start, state: State, pivots: int, weights: Floats, scratch: Positions, slack: float
) -> tuple[int, int]:
    """The status and the number of pivots. Where it is infeasible, the inverse row holds the multipliers."""
    values, lower, upper, column = state.values, state.lower, state.upper, state.column
    tolerance = _FEASIBLE * largest(values)
    for i in range(len(values)):
        weights[i] = start.weights[i]
    while True:
        place, best = -1, 0.0
        for i in range(len(values)):
            excess = max(lower[i] - values[i], values[i] - upper[i])
            if excess > tolerance and excess * excess > best * weights[i]:
                place, best = i, excess * excess / weights[i]
        if place < 0 or pivots == len(state.places):
            return OPTIMAL if place < 0 else UNDECIDED, pivots
        direction = 1.0 if values[place] > upper[place] else -1.0
        _load_row(start, state, pivots, place, scratch)
        entering = _entering(state, direction, slack, scratch)
        if entering < 0:
            for i in range(len(values)):
                state.inverse_row[i] *= direction
            return INFEASIBLE, pivots
        _load_column(start, state, pivots, entering)
        # The pivot was computed twice, by row and by column. If they differ, the updates have lost their accuracy.
        if not abs(column[place] - state.row[entering]) <= 1e-6 * abs(column[place]):
            return UNDECIDED, pivots
        scale = 0.0
        for value in state.inverse_row:
            scale += value * value
        scale /= column[place] ** 2
        for i in range(len(values)):
            weights[i] = max(weights[i], column[i] * column[i] * scale)
        weights[place] = scale
        _exchange(start, state, pivots, place, entering, upper[place] if direction > 0 else lower[place])
        pivots += 1


@compiled
def _correct(start: Start, state: State, pivots: int, rhs: Floats) -> None:
    """Make the basic values solve the rows for this right-hand side."""
    for i in range(len(rhs)):
        state.x[state.basic[i]] = state.values[i]
    _less_products(start.columns, rhs, state.x, state.work)
    _solve(start, state, pivots, state.work, state.column)
    for i in range(len(rhs)):
        state.values[i] += state.column[i]
        state.x[state.basic[i]] = state.values[i]


@compiled
def propose(start: Start, state: State, rhs: Floats, costs: Floats, probe: Floats, found: Proposals) -> None:
    """A line of ``rhs`` for each scenario, and of ``costs`` too unless that is empty. ``probe`` is by variable."""
    height, size = len(start.rhs), len(start.cost)
    weights, scratch, moves = np.empty(size), np.empty(size + 1, np.uint32), np.empty(size)
    sides = np.array([_side(start, j, start.x[j]) for j in range(size)])
    sides[start.basic] = 0
    for index in range(len(rhs)):
        # Back to the start.
        for j in range(size):
            state.x[j], state.reduced[j], state.sides[j] = start.x[j], start.reduced[j], sides[j]
        for i, j in enumerate(start.basic):
            state.basic[i], state.values[i], state.lower[i], state.upper[i] = (
                j,
                start.x[j],
                start.lower[j],
                start.upper[j],
            )
        cost, y, pivots = costs[index] if len(costs) else start.cost, found.prices[index], np.int64(0)
        slack = _FEASIBLE * largest(cost)
        if len(costs):
            _prices(start, state, pivots, cost, y)
            _less_products(start.rows, cost, y, state.reduced)
            pivots = _primal(start, state, weights, scratch, slack)
            if pivots < 0:
                continue
        _correct(start, state, pivots, rhs[index])
        found.codes[index], pivots = _dual(start, state, pivots, weights, scratch, slack)
        if found.codes[index] != OPTIMAL:
            for i in range(height):
                y[i] = state.inverse_row[i]
            continue
        _correct(start, state, pivots, rhs[index])
        for i in range(height):
            y[i], moves[i], found.basic[index, i] = -state.reduced[i], probe[i] * rhs[index, i], state.basic[i]
        _solve(start, state, pivots, moves, found.x_moves[index])
        # Refine the prices: solve for what is left of the basic variables' reduced costs.
        _less_products(start.rows, cost, y, moves)
        _prices(start, state, pivots, moves, state.column)
        for i in range(height):
            y[i] += state.column[i]
        for j in range(size):
            found.x[index, j], moves[j] = state.x[j], probe[j] * cost[j]
        if len(costs):
            _prices(start, state, pivots, moves, found.price_moves[index])
