"""Sparse Gaussian elimination in doubles, for numba.

The next pivot is alone in its row or column if there is such an entry, as it then makes no fill. Otherwise it lies in
the shortest column and, of the entries that are large enough there, in the shortest row (Markowitz, 1957).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.numeric.kernels.compiling import compiled_part
from minimaxlp.numeric.sweeps.factors import TINY, Inverse, Positions, SparseLines, Steps, end_of, end_step, largest

Numbers = NDArray[np.int32]

_SINGULAR = 1e-11
_THRESHOLD = 0.1  # A pivot is at least this share of its column's largest entry.
_LONE_THRESHOLD = 1e-4  # Or this, if it is alone in its row and so changes no other column.
_NONE = -1
# The places in ``Active.ends``.
_POOL, _LINKS, _QUEUED, _TAKEN, _WAITING = range(5)


class Columns(NamedTuple):
    """Each is a run of one pool, and moves to its end if it fills in. An eliminated one has its pivot's row."""

    starts: Numbers
    lengths: Numbers
    pivot_rows: Numbers
    indices: Positions
    values: Floats


class Rows(NamedTuple):
    """Each is a linked list of columns. Eliminated columns stay in the lists, but do not count in the lengths."""

    lengths: Numbers
    first_links: Numbers
    next_links: Numbers
    columns: Positions


class Active(NamedTuple):
    """What is left to eliminate. In the queue of ``singletons`` a column k stands as k, and a row i as ``-1 - i``."""

    columns: Columns
    rows: Rows
    singletons: Numbers
    waiting: Numbers
    ends: Numbers
    order: Numbers
    multipliers: Floats

    @staticmethod
    def blank(height: int, entries: int) -> "Active":
        starts, lengths, pivot_rows, row_lengths, first_links, waiting, order = np.empty((7, height), np.int32)
        columns = Columns(starts, lengths, pivot_rows, np.empty(entries, np.uint32), np.empty(entries))
        rows = Rows(row_lengths, first_links, np.empty(entries, np.int32), np.empty(entries, np.uint32))
        return Active(
            columns, rows, np.empty(entries, np.int32), waiting, np.zeros(5, np.int32), order, np.zeros(height)
        )


@compiled_part
def _take(ends: Numbers, which: int) -> int:
    ends[which] += 1
    return int(ends[which] - 1)


@compiled_part
def _append(columns: Columns, rows: Rows, ends: Numbers, column: int, row: int, value: float) -> None:
    """A new entry for the column that ends the pool."""
    entry, link = _take(ends, _POOL), _take(ends, _LINKS)
    columns.indices[entry], columns.values[entry] = row, value
    rows.columns[link], rows.next_links[link], rows.first_links[row] = column, rows.first_links[row], link
    columns.lengths[column] += 1
    rows.lengths[row] += 1


@compiled_part
def _load(active: Active, matrix: SparseLines, basic: Positions) -> None:
    columns, rows, singletons, waiting, ends = active[:5]
    ends[_POOL] = ends[_LINKS] = ends[_QUEUED] = ends[_TAKEN] = 0
    ends[_WAITING] = len(basic)
    for k in range(len(basic)):
        rows.lengths[k], rows.first_links[k], active.multipliers[k] = 0, _NONE, 0
    for k in range(len(basic)):
        columns.starts[k], columns.lengths[k], columns.pivot_rows[k], waiting[k] = ends[_POOL], 0, _NONE, k
        for entry in range(matrix.starts[basic[k]], matrix.starts[basic[k] + 1]):
            _append(columns, rows, ends, k, int(matrix.indices[entry]), matrix.values[entry])
        if columns.lengths[k] == 1:
            singletons[_take(ends, _QUEUED)] = k
    for row in range(len(basic)):
        if rows.lengths[row] == 1:
            singletons[_take(ends, _QUEUED)] = -1 - row


@compiled_part
def _pivot_column(active: Active) -> int:
    columns, rows, singletons, waiting, ends = active[:5]
    while ends[_TAKEN] < ends[_QUEUED]:
        line = singletons[_take(ends, _TAKEN)]
        if line >= 0 and columns.pivot_rows[line] == _NONE:
            return int(line)
        if line < 0 and rows.lengths[-1 - line] == 1:
            link = rows.first_links[-1 - line]
            while columns.pivot_rows[rows.columns[link]] != _NONE:
                link = rows.next_links[link]
            return int(rows.columns[link])
    shortest, length, kept = _NONE, len(waiting) + 1, 0
    for k in waiting[: ends[_WAITING]]:
        if columns.pivot_rows[k] == _NONE:
            waiting[kept], kept = k, kept + 1
            if columns.lengths[k] < length:
                shortest, length = k, columns.lengths[k]
    ends[_WAITING] = kept
    return shortest


@compiled_part
def _pivot_entry(indices: Positions, values: Floats, row_lengths: Numbers) -> int:
    """Of this column; none if it is about zero."""
    size, best = largest(values), _NONE
    for entry in range(len(values) if size > _SINGULAR else 0):
        length = row_lengths[indices[entry]]
        is_large = abs(values[entry]) >= size * (_THRESHOLD if length > 1 else _LONE_THRESHOLD)
        if is_large and (best == _NONE or length < row_lengths[indices[best]]):
            best = entry
    return best


@compiled_part
def _remove(columns: Columns, column: int, row: int) -> float:
    """Takes the row's entry out of the column, and returns it."""
    starts, lengths, _, indices, values = columns
    lengths[column] -= 1
    entry, last = starts[column], starts[column] + lengths[column]
    while indices[entry] != row:
        entry += 1
    value, indices[entry], values[entry] = values[entry], indices[last], values[last]
    return float(value)


@compiled_part
def _subtract(active: Active, column: int, factor: float, below: Positions, ratios: Floats) -> None:
    """From the column, ``factor`` times the one that has these ``ratios`` in the rows ``below``."""
    (starts, lengths, _, indices, values), multipliers, ends = active.columns, active.multipliers, active.ends
    for k in range(len(below)):
        multipliers[below[k]] = ratios[k]
    fill, first, end = len(below), np.uint32(starts[column]), np.uint32(starts[column] + lengths[column])
    for entry in range(first, end):
        fill -= multipliers[indices[entry]] != 0
        values[entry] -= factor * multipliers[indices[entry]]
        multipliers[indices[entry]] = 0
    if fill:
        starts[column] = ends[_POOL]
        for entry in range(first, end):
            moved = _take(ends, _POOL)
            indices[moved], values[moved] = indices[entry], values[entry]
        for row in below:
            if multipliers[row] != 0:
                _append(active.columns, active.rows, ends, column, int(row), -factor * multipliers[row])
                multipliers[row] = 0


@compiled_part
def _is_full(active: Active) -> bool:
    """Whether one more column may not fit. Nothing else guards the ends of the arrays."""
    return bool(max(active.ends[_POOL], active.ends[_QUEUED]) + 2 * len(active.order) > len(active.singletons))


@compiled_part
def _eliminate(active: Active, lower: Steps, upper: Steps, diagonal: Floats) -> bool:
    """L by columns, and U by rows, whose entries still have the numbers of their columns."""
    columns, rows, singletons, _, ends, order = active[:6]
    lower.counts[0] = upper.counts[0] = lower_end = upper_end = 0
    for step in range(len(order)):
        column = _pivot_column(active)
        first, end = columns.starts[column], columns.starts[column] + columns.lengths[column]
        indices, values = columns.indices[first:end], columns.values[first:end]
        best = _pivot_entry(indices, values, rows.lengths)
        if best == _NONE or _is_full(active) or max(lower_end, upper_end) + len(order) > len(lower.values):
            return False
        row, inverse, lower_start = int(indices[best]), 1 / values[best], lower_end
        columns.pivot_rows[column], order[step], diagonal[row] = row, row, inverse
        for entry in range(len(indices)):
            rows.lengths[indices[entry]] -= 1
            if entry != best and abs(values[entry]) > TINY:
                lower.indices[lower_end], lower.values[lower_end] = indices[entry], values[entry] * inverse
                lower_end += 1
        link, rows.lengths[row] = rows.first_links[row], 0
        while link != _NONE:
            other, link = int(rows.columns[link]), rows.next_links[link]
            if columns.pivot_rows[other] != _NONE:
                continue
            if _is_full(active):
                return False
            factor = _remove(columns, other, row)
            if abs(factor) > TINY:
                upper.indices[upper_end], upper.values[upper_end] = other, factor * inverse
                upper_end += 1
                if lower_end > lower_start:
                    below, ratios = lower.indices[lower_start:lower_end], lower.values[lower_start:lower_end]
                    _subtract(active, other, factor, below, ratios)
            if columns.lengths[other] == 1:
                singletons[_take(ends, _QUEUED)] = other
        for below_row in indices:
            if rows.lengths[below_row] == 1:
                singletons[_take(ends, _QUEUED)] = -1 - int(below_row)
        end_step(lower, row, lower_end)
        end_step(upper, row, upper_end)
    return True


@compiled_part
def _transpose(steps: Steps, order: Numbers, next_entries: Numbers, result: Steps) -> None:
    """Of a triangle whose pivots came in this order. The result's steps come in the reverse order."""
    counts, sources, starts, indices, values = steps
    for i in range(len(order)):
        next_entries[i] = 0
    for entry in range(end_of(steps)):
        next_entries[indices[entry]] += 1
    result.counts[0] = end = 0
    for place in order[::-1]:
        next_entries[place], end = end, end + next_entries[place]
        end_step(result, int(place), end)
    for step in range(counts[0]):
        for entry in range(starts[step], starts[step + 1]):
            target = _take(next_entries, int(indices[entry]))
            result.indices[target], result.values[target] = sources[step], values[entry]


@compiled_part
def factorise(matrix: SparseLines, basic: Positions, active: Active, inverse: Inverse) -> bool:
    """Moves ``basic`` to the places of the pivots. False if the basis is singular, or outgrows the arrays."""
    lower, upper, places, scratch = inverse.lower_columns, inverse.upper_rows, active.columns.pivot_rows, active.waiting
    inverse.etas.counts[0] = 0
    _load(active, matrix, basic)
    if not _eliminate(active, lower, upper, inverse.diagonal):
        return False
    for entry in range(end_of(upper)):
        upper.indices[entry] = places[upper.indices[entry]]
    _transpose(upper, active.order, scratch, inverse.upper_columns)
    _transpose(lower, active.order, scratch, inverse.lower_rows)
    for k in range(len(basic)):
        scratch[places[k]] = basic[k]
    for k in range(len(basic)):
        basic[k] = scratch[k]
    return True
