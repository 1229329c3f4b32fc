"""A basis in doubles with its values and reduced costs, and the pivot that leads to the next, for numba.

These are the steps of the revised simplex method with bounded variables, for ``A·x = b`` with the slacks among the
columns of A. ``pivoting`` chooses the pivots. A *place* is a position in the basis, from 0 up to the number of rows.
"""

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

FREE = 2.0  # This is the side of a non-basic variable that may move both ways.


class Problem(NamedTuple):
    """The scaled matrix with its slacks, both by columns and by rows, and the variables' bounds."""

    columns: SparseLines
    rows: SparseLines
    lower: Floats
    upper: Floats


class Basic(NamedTuple):
    """The basic variable at each place, with its value and its bounds side by side for the ratio tests."""

    variables: Positions
    values: Floats
    lower: Floats
    upper: Floats


class Variables(NamedTuple):
    """The state of every variable. ``x`` is up to date only for the non-basic ones.

    ``sides`` is 1 where a non-basic variable may rise, -1 where it may fall, ``FREE`` where it may do both, and 0 for a
    basic or a fixed one. ``weights`` estimate the squared lengths of edges, for pricing.
    """

    x: Floats
    reduced: Floats
    sides: Floats
    weights: Floats


class Row(NamedTuple):
    """The pivot row: a row of ``B⁻¹``, and that row of the tableau ``B⁻¹·A`` for the variables that may move.

    The tableau's row is sparse, with its ``rates`` beside their ``variables``. ``sums`` is dense scratch over all
    variables, and is zero between two uses.
    """

    of_inverse: Floats
    variables: Positions
    rates: Floats
    sums: Floats


class State(NamedTuple):
    """All that changes during a solve, apart from the factors.

    ``column`` is the entering column of the tableau. The fields after it are scratch.
    """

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
        """Return an unfilled state for a program of ``height`` rows and ``size`` variables."""
        # A list that is written without branches needs one spare place.
        support, candidates = np.empty((2, size + 1), np.uint32)
        return State(
            basic=Basic(np.empty(height, np.uint32), *np.empty((3, height))),
            variables=Variables(*np.empty((4, size))),
            row=Row(np.empty(height), np.empty(size + 1, np.uint32), np.empty(size + 1), np.zeros(size)),
            column=np.empty(height),
            work=np.empty(height),
            support=support,
            candidates=candidates,
            is_candidate=np.empty(size, bool),
        )


@compiled_part
def side(lower: float, upper: float, value: float) -> float:
    """Return which way a non-basic variable at this value may move, as ``Variables.sides`` holds it."""
    can_rise, can_fall = value < upper, value > lower
    if can_rise:
        return FREE if can_fall else 1.0
    return -1.0 if can_fall else 0.0


@compiled_part
def gather(problem: Problem, basic: Basic, x: Floats) -> None:
    """Copy the basic variables' values from x, and their bounds from the problem, to their places."""
    for i in range(len(basic.values)):
        j = basic.variables[i]
        basic.values[i] = x[j]
        basic.lower[i], basic.upper[i] = problem.lower[j], problem.upper[j]


@compiled_part
def scatter(basic: Basic, x: Floats) -> None:
    """Copy the basic variables' values from their places into x."""
    for i in range(len(basic.values)):
        x[basic.variables[i]] = basic.values[i]


@compiled_part
def prices(inverse: Inverse, basic: Positions, costs: Floats, y: Floats) -> None:
    """Overwrite y with the prices ``B⁻ᵀ·c_B``."""
    for i in range(len(y)):
        y[i] = costs[basic[i]]
    solve_transposed(inverse, y)


@compiled_part
def correct(columns: SparseLines, inverse: Inverse, basic: Basic, x: Floats, rhs: Floats, work: Floats) -> None:
    """Make the basic values solve the rows for this right-hand side, by adding ``B⁻¹·(rhs - A·x)`` to them.

    This serves both to meet a new right-hand side and as a step of iterative refinement.
    """
    scatter(basic, x)
    less_products(columns, rhs, x, work)
    solve(inverse, work)
    for i in range(len(rhs)):
        basic.values[i] += work[i]


@compiled_part
def load_row(rows: SparseLines, inverse: Inverse, place: int, sides: Floats, row: Row, support: Positions) -> int:
    """Fill ``row`` with the pivot row of this place, and return the number of its entries in the tableau.

    The tableau's row is the sum of the rows of A, weighted by the row of ``B⁻¹``, which is mostly sparse.
    """
    y, variables, rates, sums = row
    starts, indices, values = rows
    clear(y)
    y[place] = 1
    solve_transposed(inverse, y)
    used = support[: list_support(y, support, 0)]
    terms = 0
    count = np.uint64(0)
    for i in used:
        weight = y[i]
        terms += starts[i + 1] - starts[i]
        for entry in range(starts[i], starts[i + 1]):
            sums[indices[entry]] += weight * values[entry]
    # The sums are collected by the shorter way: over the same terms again, or over all variables. Neither has a branch
    # to mispredict. A sum is cleared when it is collected, so a variable that is met again is not listed twice.
    if 2 * terms + 8 * len(used) < len(sums):
        for i in used:
            for entry in range(starts[i], starts[i + 1]):
                j = indices[entry]
                rate = sums[j]
                sums[j] = 0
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
    """Fill ``column`` with the entering variable's column of the tableau.

    The places where it is not zero are listed after the last eta vector, since a pivot makes it the next one. Returns
    the end of that list.
    """
    clear(column)
    add_line(columns, entering, 1.0, column)
    solve(inverse, column)
    return list_support(column, inverse.etas.indices, end_of(inverse.etas))


@compiled_part
def exchange(
    problem: Problem, state: State, inverse: Inverse, ends: tuple[int, int], place: int, entering: int, is_above: bool
) -> None:
    """Pivot: ``entering`` becomes basic at ``place``, and the variable there leaves at a bound.

    That is its upper bound if ``is_above``, and else its lower. The pivot's row and column must be loaded, and ``ends``
    holds what ``load_row`` and ``load_column`` returned.
    """
    basic, variables, row, column = state[:4]
    x, reduced, sides, _ = variables
    row_length, column_end = ends
    leaving = basic.variables[place]
    bound = basic.upper[place] if is_above else basic.lower[place]
    etas = inverse.etas
    scale = 1 / column[place]
    step = (basic.values[place] - bound) * scale
    dual_step = reduced[entering] * scale
    # The basic values take the primal step, and the column becomes the next eta vector.
    for entry in range(np.uint32(end_of(etas)), np.uint32(column_end)):
        i = etas.indices[entry]
        basic.values[i] -= step * column[i]
        etas.values[entry] = (column[i] - (i == place)) * scale
    end_step(etas, place, column_end)
    # The reduced costs take the dual step.
    for k in range(row_length):
        reduced[row.variables[k]] -= dual_step * row.rates[k]
    reduced[entering] = 0
    reduced[leaving] = -dual_step
    basic.variables[place] = entering
    basic.values[place] = x[entering] + step
    x[leaving] = bound
    basic.lower[place], basic.upper[place] = problem.lower[entering], problem.upper[entering]
    sides[leaving] = side(problem.lower[leaving], problem.upper[leaving], bound)
    sides[entering] = 0
