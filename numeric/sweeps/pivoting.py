"""The simplex method for numba: every scenario starts from one optimal basis, and is some pivots from it.

A changed right-hand side is met by dual pivots under the start's costs, and then changed costs by primal ones. Pricing
is by Devex weights, and on a long dual path by steepest edges (Forrest and Goldfarb, 1992). Both ratio tests have two
passes (Harris, 1973), and the dual one passes over variables that can go to their other bound instead (Fourer, 1994).
A step of iterative refinement at the end removes most of the error.

No answer is believed before ``compiled_checking`` has passed it. A scenario that needs too many pivots, or loses its
accuracy, is left undecided, for HiGHS. There is no ``:=`` here, as numba loses track of its types.
"""

from typing import NamedTuple

import numpy as np

from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.numeric.kernels.compiling import compiled, compiled_part
from minimaxlp.numeric.sweeps.basis import (
    FREE,
    Basic,
    Problem,
    State,
    correct,
    exchange,
    gather,
    load_column,
    load_row,
    prices,
    scatter,
    side,
)
from minimaxlp.numeric.sweeps.factorising import Active, factorise
from minimaxlp.numeric.sweeps.factors import (
    Inverse,
    Positions,
    add_line,
    clear,
    end_of,
    is_stale,
    largest,
    less_products,
    product,
    solve,
    solve_transposed,
)
from minimaxlp.numeric.sweeps.outcomes import INFEASIBLE, OPTIMAL, UNDECIDED, Proposals

_PIVOT = 1e-9  # The smallest that is taken. The matrix is scaled to entries near 1.
_FEASIBLE = 1e-13  # Of the largest value, or of the largest reduced cost.
_LEAST_WEIGHT = 1e-4  # The update of a weight can cancel to nothing.
_PIVOTS_PER_ROW, _PIVOTS_BESIDES = 4, 200  # A phase that needs more is taken to circle.
_STALE = -1  # A phase's status when it has stopped for new factors.


class Start(NamedTuple):
    """Optimal for ``cost``. ``weights`` are the squared lengths of the basic variables' rows of ``B⁻¹``, and else 1."""

    cost: Floats
    basic: Positions
    x: Floats
    reduced: Floats
    weights: Floats


@compiled_part
def _blocking(basic: Basic, column: Floats, places: Positions, direction: float, tolerance: float) -> tuple[int, float]:
    """The primal ratio test: the place that stops the step, and the step."""
    limit, place, size, step = np.inf, -1, _PIVOT, np.inf
    # The first pass finds the longest step within slightly wider bounds, and the second the largest pivot up to there.
    for is_second in (False, True):
        for i in places:
            rate, below, above = abs(column[i]), basic.values[i] - basic.lower[i], basic.upper[i] - basic.values[i]
            room = max(below if direction * column[i] > 0 else above, 0.0)
            if not is_second and (room + tolerance < limit * rate) & (rate > _PIVOT):
                limit = (room + tolerance) / rate
            elif is_second and (room <= limit * rate) & (rate > size) & (room < np.inf):
                place, size, step = int(i), rate, room / rate
    return place, step


@compiled_part
def _most_inviting(state: State, count: int, tolerance: float) -> tuple[int, int]:
    """Of the first ``count`` candidates.

    Those that invite no move are struck off, and the new count is returned too.
    """
    (_, reduced, sides, weights), candidates = state.variables, state.candidates
    entering, best, kept = -1, 0.0, np.uint64(0)
    for k in range(count):
        j = candidates[kept] = candidates[k]
        gain = abs(reduced[j]) if sides[j] == FREE else -sides[j] * reduced[j]
        invites = state.is_candidate[j] = gain > tolerance
        kept += np.uint64(invites)
        if invites & (gain * gain > best * weights[j]):
            entering, best = int(j), gain * gain / weights[j]
    return entering, int(np.int64(kept))


@compiled_part
def _primal(problem: Problem, state: State, inverse: Inverse, dual_tolerance: float) -> int:
    """Pivots until the factors are stale."""
    basic, (x, reduced, sides, weights), row, column = state[:4]
    candidates, is_candidate = state.candidates, state.is_candidate
    tolerance, etas, count = _FEASIBLE * largest(basic.values), inverse.etas, len(x)
    for j in range(count):
        candidates[j] = j
    while not is_stale(inverse):
        entering, count = _most_inviting(state, count, dual_tolerance)
        if entering < 0:
            return OPTIMAL
        direction = 1.0 if reduced[entering] < 0 else -1.0
        end = load_column(problem.columns, inverse, entering, column)
        places, width = etas.indices[end_of(etas) : end], problem.upper[entering] - problem.lower[entering]
        place, step = _blocking(basic, column, places, direction, tolerance)
        if width <= step and width < np.inf:  # The variable reaches its own other bound first, with no pivot.
            for i in places:
                basic.values[i] -= direction * width * column[i]
            x[entering] = problem.upper[entering] if direction > 0 else problem.lower[entering]
            sides[entering] = -direction
            continue
        if place < 0:
            return UNDECIDED
        length = load_row(problem.rows, inverse, place, sides, row, state.support)
        scale = weights[entering] / column[place] ** 2
        for k in range(length):
            j = candidates[np.uint64(count)] = row.variables[k]
            weights[j] = max(weights[j], row.rates[k] ** 2 * scale)
            count, is_candidate[j] = count + (not is_candidate[j]), True
        weights[basic.variables[place]] = max(scale, 1.0)
        exchange(problem, state, inverse, (length, end), place, entering, direction * column[place] < 0)
    return _STALE


@compiled_part
def _most_infeasible(state: State, tolerance: float) -> tuple[int, float]:
    """The place, and by how much its value is beyond a bound."""
    (variables, values, lower, upper), weights, excesses = state.basic, state.variables.weights, state.work
    place, best, count, places = -1, 0.0, np.uint64(0), state.support
    for i in range(len(values)):
        excesses[i] = max(lower[i] - values[i], values[i] - upper[i])
    for i in range(len(values)):
        places[count] = i
        count += np.uint64(excesses[i] > tolerance)
    for i in places[:count]:
        if excesses[i] ** 2 > best * weights[variables[i]]:
            place, best = int(i), excesses[i] ** 2 / weights[variables[i]]
    return place, excesses[place]


@compiled_part
def _entering(problem: Problem, state: State, length: int, excess: float, tolerance: float) -> tuple[int, int]:
    """The dual ratio test, for a leaving variable that must fall by ``excess``, which may be negative.

    Returns the row's entry to pivot on, and how many of the first ``candidates`` are entries to flip.
    """
    (_, reduced, sides, _), (_, variables, rates, _), candidates = state.variables, state.row, state.candidates
    direction, left, passed, end = np.sign(excess), abs(excess), np.uint64(0), np.uint64(0)
    for k in range(length):
        way, candidates[end] = sides[variables[k]], k
        end += np.uint64((direction * rates[k] * way > _PIVOT) | ((way == FREE) & (abs(rates[k]) > _PIVOT)))
    while passed < end:
        limit, chosen, size, grouped = np.inf, -1, 0.0, passed
        for k in candidates[passed:end]:
            room = max(reduced[variables[k]] * sides[variables[k]], 0.0) + tolerance
            if room <= limit * abs(rates[k]):
                limit = room / abs(rates[k])
        for rank in range(passed, end):
            k = candidates[rank]
            j, rate = variables[k], abs(rates[k])
            if reduced[j] * sides[j] <= limit * rate * (1 + _FEASIBLE):
                candidates[rank], candidates[grouped], grouped = candidates[grouped], k, grouped + np.uint64(1)
                left -= rate * (problem.upper[j] - problem.lower[j])
                if rate > size:
                    chosen, size = int(k), rate
        # If all of this group at their other bounds would not be enough, the step goes on past them.
        if not left > _FEASIBLE * abs(excess) or grouped == passed:
            return chosen, int(np.int64(passed))
        passed = grouped
    return -1, 0


@compiled_part
def _flip(problem: Problem, state: State, inverse: Inverse, count: int) -> None:
    (x, _, sides, _), work = state.variables, state.work
    clear(work)
    for k in state.candidates[:count]:
        j = int(state.row.variables[k])
        other = problem.upper[j] if sides[j] > 0 else problem.lower[j]
        add_line(problem.columns, j, x[j] - other, work)
        x[j], sides[j] = other, -sides[j]
    solve(inverse, work)
    for i in range(len(work)):
        state.basic.values[i] += work[i]


@compiled_part
def _reweigh(state: State, inverse: Inverse, end: int, place: int, entering: int, is_exact: bool) -> None:
    """The squared lengths of the rows of ``B⁻¹`` after the pivot, or Devex's bounds on them."""
    basic, weights, y, column = state.basic.variables, state.variables.weights, state.row.of_inverse, state.column
    places, scale = inverse.etas.indices[end_of(inverse.etas) : end], 0.0
    for i in range(len(y)):
        scale += y[i] * y[i]
    weights[entering] = scale = scale / column[place] ** 2
    if is_exact:
        solve(inverse, y)
        for i in places:
            change = column[i] * (column[i] * scale - 2 * y[i] / column[place])
            weights[basic[i]] = max(weights[basic[i]] + change, _LEAST_WEIGHT)
    else:
        for i in places:
            weights[basic[i]] = max(weights[basic[i]], column[i] ** 2 * scale)


@compiled_part
def _dual(problem: Problem, state: State, inverse: Inverse, dual_tolerance: float, is_long: bool) -> int:
    """Pivots until the factors are stale. Where it is infeasible, the row of the inverse holds the multipliers."""
    basic, variables, row, column = state[:4]
    tolerance = _FEASIBLE * largest(basic.values)
    while not is_stale(inverse):
        place, excess = _most_infeasible(state, tolerance)
        if place < 0:
            return OPTIMAL
        direction = 1.0 if basic.values[place] > basic.upper[place] else -1.0
        length = load_row(problem.rows, inverse, place, variables.sides, row, state.support)
        entry, flips = _entering(problem, state, length, direction * (excess - tolerance), dual_tolerance)
        if entry < 0:
            for i in range(len(column)):
                row.of_inverse[i] *= direction
            return INFEASIBLE
        if flips:
            _flip(problem, state, inverse, flips)
        entering = int(row.variables[entry])
        end = load_column(problem.columns, inverse, entering, column)
        # The pivot was computed twice, by row and by column. If they differ, the updates have lost their accuracy.
        if not abs(column[place] - row.rates[entry]) <= 1e-6 * abs(column[place]):
            return _STALE if inverse.etas.counts[0] else UNDECIDED
        _reweigh(state, inverse, end, place, entering, is_long)
        exchange(problem, state, inverse, (length, end), place, entering, direction > 0)
    return _STALE


@compiled_part
def _phase(
    problem: Problem, state: State, inverse: Inverse, active: Active, tolerance: float, is_dual: bool
) -> tuple[int, bool]:
    """The status, and whether the factors were replaced on the way. A path is long once they have been."""
    basic, x, pivots = state.basic, state.variables.x, 0
    while True:
        if is_dual:
            status = _dual(problem, state, inverse, tolerance, pivots > 0)
        else:
            status = _primal(problem, state, inverse, tolerance)
        if status != _STALE:
            return status, pivots > 0
        pivots += inverse.etas.counts[0]
        scatter(basic, x)
        if pivots > _PIVOTS_PER_ROW * len(basic.values) + _PIVOTS_BESIDES or not factorise(
            problem.columns, basic.variables, active, inverse
        ):
            return UNDECIDED, True
        gather(problem, basic, x)


@compiled_part
def _restart(problem: Problem, start: Start, state: State, basic: Positions, sides: Floats) -> None:
    variables = state.variables
    for j in range(len(sides)):
        variables.x[j], variables.reduced[j], variables.sides[j] = start.x[j], start.reduced[j], sides[j]
    for i in range(len(basic)):
        state.basic.variables[i], variables.weights[basic[i]] = basic[i], start.weights[basic[i]]
    gather(problem, state.basic, start.x)


@compiled_part
def _finish(problem: Problem, state: State, inverse: Inverse, rhs: Floats, cost: Floats, y: Floats) -> None:
    """Refine the values, and find and refine the prices."""
    basic, x, work = state.basic, state.variables.x, state.work
    correct(problem.columns, inverse, basic, x, rhs, work)
    scatter(basic, x)
    prices(inverse, basic.variables, cost, y)
    # Solve again for what is left of the basic variables' reduced costs.
    for i, j in enumerate(basic.variables):
        work[i] = cost[j] - product(problem.columns, int(j), y)[0]
    solve_transposed(inverse, work)
    for i in range(len(y)):
        y[i] += work[i]


@compiled
def propose(
    problem: Problem,
    start: Start,
    state: State,
    inverse: Inverse,
    active: Active,
    rhs: Floats,
    costs: Floats,
    probe: Floats,
    found: Proposals,
) -> None:
    """A line of ``rhs`` for each scenario, and of ``costs`` too unless that is empty. ``probe`` is by variable."""
    basic, (x, reduced, _, weights), height, size = state.basic, state.variables, len(start.basic), len(start.cost)
    first_basic, first_sides, has_other_factors = start.basic.copy(), np.empty(size), True
    for j in range(size):
        first_sides[j] = side(problem.lower[j], problem.upper[j], start.x[j])
    for j in start.basic:
        first_sides[j] = 0
    start_tolerance = _FEASIBLE * largest(start.cost)
    for index in range(len(rhs)):
        # The start's factors are always made from the same order, so that no scenario depends on those before it.
        if has_other_factors:
            first_basic = start.basic.copy()
            if not factorise(problem.columns, first_basic, active, inverse):
                return
        inverse.etas.counts[0] = 0
        _restart(problem, start, state, first_basic, first_sides)
        cost, y = costs[index] if len(costs) else start.cost, found.prices[index]

        correct(problem.columns, inverse, basic, x, rhs[index], state.work)
        status, has_other_factors = _phase(problem, state, inverse, active, start_tolerance, True)
        if status == OPTIMAL and len(costs):
            prices(inverse, basic.variables, cost, y)
            less_products(problem.rows, cost, y, reduced)
            for j in range(size):
                weights[j] = 1
            status, was_refactorised = _phase(problem, state, inverse, active, _FEASIBLE * largest(cost), False)
            has_other_factors |= was_refactorised

        found.codes[index] = status
        if status != OPTIMAL:
            for i in range(height):
                y[i] = state.row.of_inverse[i]
            continue
        _finish(problem, state, inverse, rhs[index], cost, y)
        for j in range(size):
            found.x[index, j] = x[j]
        for i, j in enumerate(basic.variables):
            found.basic[index, i], found.x_moves[index, i] = j, probe[i] * rhs[index, i]
            found.price_moves[index, i] = probe[j] * cost[j] if len(costs) else 0
        solve(inverse, found.x_moves[index])
        if len(costs):
            solve_transposed(inverse, found.price_moves[index])
