"""A basis in doubles with its values and reduced costs, and the pivot that leads to the next, for numba."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.numeric.kernels.compiling import compiled_part
from minimaxlp.numeric.sweeps.factors import (
    TINY,
    Inverse,
    Positions,
    SparseLines,
    add_line,
    clear,
    end_of,
    end_step,
    less_products,
    list_support,
    solve,
    solve_transposed,
)

FREE = 2.0


class Problem(NamedTuple):
    """The scaled matrix, slacks included, and the bounds."""

    columns: SparseLines
    rows: SparseLines
    lower: Floats
    upper: Floats


class Basic(NamedTuple):
    """By place."""

    variables: Positions
    values: Floats
    lower: Floats
    upper: Floats


class Variables(NamedTuple):
    """``sides`` is 1 where a non-basic variable may rise, -1 fall, ``FREE`` both, and else 0.

    ``x`` is current for the non-basic ones. ``weights`` are the squared lengths of edges, for pricing.
    """

    x: Floats
    reduced: Floats
    sides: Floats
    weights: Floats


class Row(NamedTuple):
    """A row of ``B⁻¹``, and the entries of that row of the tableau for the variables that may move.

    ``sums`` is by variable, and zero between two uses.
    """

    of_inverse: Floats
    variables: Positions
    rates: Floats
    sums: Floats


class State(NamedTuple):
    """All after ``column`` is scratch."""

    basic: Basic
    variables: Variables
    row: Row
    column: Floats
    work: Floats
    support: Positions
    candidates: Positions
    is_candidate: NDArray[np.bool_]

    @staticmethod
    def blank(height: int, size: int) -> "State":
        basic, variables = Basic(np.empty(height, np.uint32), *np.empty((3, height))), Variables(*np.empty((4, size)))
        row = Row(np.empty(height), np.empty(size + 1, np.uint32), np.empty(size + 1), np.zeros(size))
        support, candidates = np.empty((2, size + 1), np.uint32)
        return State(
            basic, variables, row, np.empty(height), np.empty(height), support, candidates, np.empty(size, bool)
        )


@compiled_part
def side(lower: float, upper: float, value: float) -> float:
    can_rise, can_fall = value < upper, value > lower
    return FREE if can_rise and can_fall else 1.0 if can_rise else -1.0 if can_fall else 0.0


@compiled_part
def gather(problem: Problem, basic: Basic, x: Floats) -> None:
    for i in range(len(basic.values)):
        j = basic.variables[i]
        basic.values[i], basic.lower[i], basic.upper[i] = x[j], problem.lower[j], problem.upper[j]


@compiled_part
def scatter(basic: Basic, x: Floats) -> None:
    for i in range(len(basic.values)):
        x[basic.variables[i]] = basic.values[i]


@compiled_part
def prices(inverse: Inverse, basic: Positions, costs: Floats, y: Floats) -> None:
    """``y = B⁻ᵀ·c_B``."""
    for i in range(len(y)):
        y[i] = costs[basic[i]]
    solve_transposed(inverse, y)


@compiled_part
def correct(columns: SparseLines, inverse: Inverse, basic: Basic, x: Floats, rhs: Floats, work: Floats) -> None:
    """Make the basic values solve the rows for this right-hand side."""
    scatter(basic, x)
    less_products(columns, rhs, x, work)
    solve(inverse, work)
    for i in range(len(rhs)):
        basic.values[i] += work[i]


@compiled_part
def load_row(rows: SparseLines, inverse: Inverse, place: int, sides: Floats, row: Row, support: Positions) -> int:
    """Returns the number of its entries."""
    (y, variables, rates, sums), (starts, indices, values) = row, rows
    clear(y)
    y[place] = 1
    solve_transposed(inverse, y)
    used, terms, count = support[: list_support(y, support, 0)], 0, np.uint64(0)
    for i in used:
        weight = y[i]
        terms += starts[i + 1] - starts[i]
        for entry in range(starts[i], starts[i + 1]):
            sums[indices[entry]] += weight * values[entry]
    # The sums are collected by the shorter way, and with no branch to mispredict. One that is met again is zero by
    # then.
    if 2 * terms + 8 * len(used) < len(sums):
        for i in used:
            for entry in range(starts[i], starts[i + 1]):
                j = indices[entry]
                rate, sums[j] = sums[j], 0
                variables[count], rates[count] = j, rate
                count += np.uint64(abs(rate * sides[j]) > TINY)
    else:
        for k in range(len(sums)):
            sums[k] *= sides[k] != 0
        count = np.uint64(list_support(sums, variables, 0))
        for k in range(count):
            rates[k] = sums[variables[k]]
        clear(sums)
    return int(np.int64(count))


@compiled_part
def load_column(columns: SparseLines, inverse: Inverse, entering: int, column: Floats) -> int:
    """Its support is listed as the next eta's, whose end is returned."""
    clear(column)
    add_line(columns, entering, 1.0, column)
    solve(inverse, column)
    return list_support(column, inverse.etas.indices, end_of(inverse.etas))


@compiled_part
def exchange(
    problem: Problem, state: State, inverse: Inverse, ends: tuple[int, int], place: int, entering: int, is_above: bool
) -> None:
    """The variable at ``place`` leaves at a bound. ``ends`` are those of the row and the column, which are loaded."""
    basic, (x, reduced, sides, _), row, column = state[:4]
    leaving, bound, etas = basic.variables[place], basic.upper[place] if is_above else basic.lower[place], inverse.etas
    scale = 1 / column[place]
    step, dual_step = (basic.values[place] - bound) * scale, reduced[entering] * scale
    for entry in range(np.uint32(end_of(etas)), np.uint32(ends[1])):
        i = etas.indices[entry]
        basic.values[i] -= step * column[i]
        etas.values[entry] = (column[i] - (i == place)) * scale
    end_step(etas, place, ends[1])
    for k in range(ends[0]):
        reduced[row.variables[k]] -= dual_step * row.rates[k]
    reduced[entering], reduced[leaving] = 0, -dual_step
    basic.variables[place], basic.values[place], x[leaving] = entering, x[entering] + step, bound
    basic.lower[place], basic.upper[place] = problem.lower[entering], problem.upper[entering]
    sides[leaving], sides[entering] = side(problem.lower[leaving], problem.upper[leaving], bound), 0
