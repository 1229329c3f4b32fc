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

_PIVOT = 1e-9  # No smaller pivot is taken. The matrix is scaled to entries near 1.
_FEASIBLE = 1e-13  # The tolerances are this share of the largest value, or of the largest cost.
_LEAST_WEIGHT = 1e-4  # The update of a weight can cancel to nothing.
# A phase that needs more pivots than these together is taken to cycle.
_PIVOTS_PER_ROW = 4
_PIVOTS_BESIDES = 200
_STALE = -1  # This is a phase's status when it has stopped for new factors.


class Start(NamedTuple):
    """The basis from which every scenario starts, which is optimal for ``cost``, with its values and reduced costs.

    ``weights`` has the squared length of its row of ``B⁻¹`` for a basic variable, and 1 for the others.
    """

    cost: Floats
    basic: Positions
    x: Floats
    reduced: Floats
    weights: Floats


@compiled_part
def _primal_ratio_test(
    basic: Basic, column: Floats, places: Positions, direction: float, tolerance: float
) -> tuple[int, float]:
    """Return the place whose variable first reaches a bound, and the length of that step.

    The entering variable moves in ``direction``, and its ``column`` is zero outside ``places``. If nothing stops it,
    the place is -1 and the step is infinite.
    """
    limit = np.inf
    place, size, step = -1, _PIVOT, np.inf
    # The first pass finds the longest step within slightly wider bounds, and the second the largest pivot up to there.
    for is_second in (False, True):
        for i in places:
            rate = abs(column[i])
            below, above = basic.values[i] - basic.lower[i], basic.upper[i] - basic.values[i]
            slack = max(below if direction * column[i] > 0 else above, 0.0)
            if not is_second and (slack + tolerance < limit * rate) & (rate > _PIVOT):
                limit = (slack + tolerance) / rate
            elif is_second and (slack <= limit * rate) & (rate > size) & (slack < np.inf):
                place, size, step = int(i), rate, slack / rate
    return place, step


@compiled_part
def _primal_pricing(state: State, count: int, tolerance: float) -> tuple[int, int]:
    """Return the variable to enter, or -1 if the basis is optimal, and the new number of candidates.

    Of the first ``count`` candidates, it is the one with the greatest squared reduced cost over its weight. Those that
    cannot improve the objective are struck off the list.
    """
    _, reduced, sides, weights = state.variables
    candidates = state.candidates
    entering, best = -1, 0.0
    kept = np.uint64(0)
    for k in range(count):
        j = candidates[kept] = candidates[k]
        gain = abs(reduced[j]) if sides[j] == FREE else -sides[j] * reduced[j]
        improves = state.is_candidate[j] = gain > tolerance
        kept += np.uint64(improves)
        if improves & (gain * gain > best * weights[j]):
            entering, best = int(j), gain * gain / weights[j]
    return entering, int(np.int64(kept))


@compiled_part
def _primal(problem: Problem, state: State, inverse: Inverse, dual_tolerance: float) -> int:
    """Make primal pivots from a feasible basis, and return ``OPTIMAL``, ``_STALE``, or ``UNDECIDED`` on a ray."""
    basic, variables, row, column = state[:4]
    x, reduced, sides, weights = variables
    candidates, is_candidate = state.candidates, state.is_candidate
    tolerance = _FEASIBLE * largest(basic.values)
    etas = inverse.etas
    count = len(x)
    for j in range(count):
        candidates[j] = j
    while not is_stale(inverse):
        entering, count = _primal_pricing(state, count, dual_tolerance)
        if entering < 0:
            return OPTIMAL
        direction = 1.0 if reduced[entering] < 0 else -1.0
        end = load_column(problem.columns, inverse, entering, column)
        places = etas.indices[end_of(etas) : end]
        width = problem.upper[entering] - problem.lower[entering]
        place, step = _primal_ratio_test(basic, column, places, direction, tolerance)
        if width <= step and width < np.inf:  # The variable reaches its own other bound first, with no pivot.
            for i in places:
                basic.values[i] -= direction * width * column[i]
            x[entering] = problem.upper[entering] if direction > 0 else problem.lower[entering]
            sides[entering] = -direction
            continue
        if place < 0:  # This looks like a ray, which only an exact solve may declare.
            return UNDECIDED
        length = load_row(problem.rows, inverse, place, sides, row, state.support)
        scale = weights[entering] / column[place] ** 2
        # Only the variables of the pivot row get new Devex weights and reduced costs, so they become candidates.
        for k in range(length):
            j = candidates[np.uint64(count)] = row.variables[k]
            weights[j] = max(weights[j], row.rates[k] ** 2 * scale)
            count += not is_candidate[j]
            is_candidate[j] = True
        weights[basic.variables[place]] = max(scale, 1.0)
        exchange(problem, state, inverse, (length, end), place, entering, direction * column[place] < 0)
    return _STALE


@compiled_part
def _dual_pricing(state: State, tolerance: float) -> tuple[int, float]:
    """Return the place of the variable to leave, and how far its value is beyond a bound.

    It has the greatest squared excess over its weight. If the basis is feasible, the place is -1, and the excess means
    nothing.
    """
    variables, values, lower, upper = state.basic
    weights = state.variables.weights
    excesses = state.work
    place, best = -1, 0.0
    count = np.uint64(0)
    places = state.support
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
def _dual_ratio_test(problem: Problem, state: State, length: int, excess: float, tolerance: float) -> tuple[int, int]:
    """Return the entry of the pivot row to pivot on, and how many of the first ``candidates`` must be flipped.

    The leaving variable must fall by ``excess``, which may be negative. As the dual step grows, reduced costs reach
    zero in groups. A variable with two bounds need not enter there: flipped to its other bound it stays dual feasible,
    and takes up a part of the excess. The step ends at the first group that can take up all that remains. If there is
    none, the scenario is infeasible, and the entry is -1.
    """
    _, reduced, sides, _ = state.variables
    _, variables, rates, _ = state.row
    candidates = state.candidates
    direction = np.sign(excess)
    remaining = abs(excess)
    passed = np.uint64(0)
    end = np.uint64(0)
    # The candidates are the entries whose variable can move so as to bring the leaving one towards its bound.
    for k in range(length):
        own_side = sides[variables[k]]
        candidates[end] = k
        end += np.uint64((direction * rates[k] * own_side > _PIVOT) | ((own_side == FREE) & (abs(rates[k]) > _PIVOT)))
    while passed < end:
        # The first pass finds the longest dual step within slightly wider tolerances.
        limit = np.inf
        for k in candidates[passed:end]:
            slack = max(reduced[variables[k]] * sides[variables[k]], 0.0) + tolerance
            if slack <= limit * abs(rates[k]):
                limit = slack / abs(rates[k])
        # The second moves the group that blocks within that step to the front, and finds its largest pivot.
        chosen, size = -1, 0.0
        grouped = passed
        for rank in range(passed, end):
            k = candidates[rank]
            j = variables[k]
            rate = abs(rates[k])
            if reduced[j] * sides[j] <= limit * rate * (1 + _FEASIBLE):
                candidates[rank], candidates[grouped] = candidates[grouped], k
                grouped += np.uint64(1)
                remaining -= rate * (problem.upper[j] - problem.lower[j])
                if rate > size:
                    chosen, size = int(k), rate
        # If all of this group at their other bounds would not be enough, the step goes on past them.
        if not remaining > _FEASIBLE * abs(excess) or grouped == passed:
            return chosen, int(np.int64(passed))
        passed = grouped
    return -1, 0


@compiled_part
def _flip(problem: Problem, state: State, inverse: Inverse, count: int) -> None:
    """Move the variables of the first ``count`` candidates to their other bounds, and update the basic values."""
    x, _, sides, _ = state.variables
    work = state.work
    clear(work)
    for k in state.candidates[:count]:
        j = int(state.row.variables[k])
        other = problem.upper[j] if sides[j] > 0 else problem.lower[j]
        add_line(problem.columns, j, x[j] - other, work)
        x[j] = other
        sides[j] = -sides[j]
    solve(inverse, work)
    for i in range(len(work)):
        state.basic.values[i] += work[i]


@compiled_part
def _update_dual_weights(state: State, inverse: Inverse, end: int, place: int, entering: int, is_exact: bool) -> None:
    """Update the weights of the dual pricing for a pivot whose row and column are loaded.

    A weight is the squared length of a row of ``B⁻¹``. If ``is_exact``, they follow the steepest-edge recurrence, which
    takes one more solve and overwrites the row of the inverse. Otherwise they are Devex's estimates.
    """
    basic = state.basic.variables
    weights = state.variables.weights
    y = state.row.of_inverse
    column = state.column
    places = inverse.etas.indices[end_of(inverse.etas) : end]
    scale = 0.0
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
    """Make dual pivots from a dual feasible basis, and return ``OPTIMAL``, ``INFEASIBLE``, ``_STALE`` or ``UNDECIDED``.

    After ``INFEASIBLE``, ``state.row.of_inverse`` holds the multipliers of a Farkas certificate. A path that
    ``is_long`` is priced by steepest edges.
    """
    basic, variables, row, column = state[:4]
    tolerance = _FEASIBLE * largest(basic.values)
    while not is_stale(inverse):
        place, excess = _dual_pricing(state, tolerance)
        if place < 0:
            return OPTIMAL
        direction = 1.0 if basic.values[place] > basic.upper[place] else -1.0
        length = load_row(problem.rows, inverse, place, variables.sides, row, state.support)
        entry, flips = _dual_ratio_test(problem, state, length, direction * (excess - tolerance), dual_tolerance)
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
        _update_dual_weights(state, inverse, end, place, entering, is_long)
        exchange(problem, state, inverse, (length, end), place, entering, direction > 0)
    return _STALE


@compiled_part
def _phase(
    problem: Problem, state: State, inverse: Inverse, active: Active, tolerance: float, is_dual: bool
) -> tuple[int, bool]:
    """Run the dual or the primal method to its end, with new factors whenever they are stale.

    Returns the status, and whether the factors were replaced on the way. A path counts as long once they have been.
    """
    basic = state.basic
    x = state.variables.x
    pivots = 0
    while True:
        if is_dual:
            status = _dual(problem, state, inverse, tolerance, pivots > 0)
        else:
            status = _primal(problem, state, inverse, tolerance)
        if status != _STALE:
            return status, pivots > 0
        pivots += inverse.etas.counts[0]
        scatter(basic, x)
        is_cycling = pivots > _PIVOTS_PER_ROW * len(basic.values) + _PIVOTS_BESIDES
        if is_cycling or not factorise(problem.columns, basic.variables, active, inverse):
            return UNDECIDED, True
        gather(problem, basic, x)


@compiled_part
def _restart(problem: Problem, start: Start, state: State, basic: Positions, sides: Floats) -> None:
    """Put the state back to the start, with its basic variables in the order ``basic`` of its factors."""
    variables = state.variables
    for j in range(len(sides)):
        variables.x[j] = start.x[j]
        variables.reduced[j] = start.reduced[j]
        variables.sides[j] = sides[j]
    for i in range(len(basic)):
        state.basic.variables[i] = basic[i]
        variables.weights[basic[i]] = start.weights[basic[i]]
    gather(problem, state.basic, start.x)


@compiled_part
def _finish(problem: Problem, state: State, inverse: Inverse, rhs: Floats, cost: Floats, y: Floats) -> None:
    """Refine the basic values of an optimum, and write its prices into y, refined once as well."""
    basic = state.basic
    x = state.variables.x
    work = state.work
    correct(problem.columns, inverse, basic, x, rhs, work)
    scatter(basic, x)
    prices(inverse, basic.variables, cost, y)
    # Solve again for what is remaining of the basic variables' reduced costs.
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
    """Solve each scenario from the ``start``, and write the unchecked answers into ``found``.

    ``rhs`` has a row for each scenario. So has ``costs``, unless it is empty because no cost varies. ``probe`` has a
    relative change for each variable: of the row's right-hand side for a slack, and else of the cost. ``state``,
    ``inverse`` and ``active`` are work space. If the start cannot be factorised, ``found`` is left as it is.
    """
    basic = state.basic
    x, reduced, _, weights = state.variables
    height, size = len(start.basic), len(start.cost)
    first_basic = start.basic.copy()
    first_sides = np.empty(size)
    has_other_factors = True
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
        cost = costs[index] if len(costs) else start.cost
        y = found.prices[index]

        # The start stays dual feasible under a new right-hand side, and that optimum stays feasible under new costs.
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
        # The checks need to know how the values and the prices of this basis move under the probe.
        for i, j in enumerate(basic.variables):
            found.basic[index, i] = j
            found.x_moves[index, i] = probe[i] * rhs[index, i]
            found.price_moves[index, i] = probe[j] * cost[j] if len(costs) else 0
        solve(inverse, found.x_moves[index])
        if len(costs):
            solve_transposed(inverse, found.price_moves[index])
