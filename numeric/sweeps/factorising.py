"""Sparse Gaussian elimination in doubles, for numba. It makes the factors ``L·D·U`` of a basis.

The next pivot is a singleton, an entry alone in its row or column, if there is one, as it then makes no fill. Otherwise
it lies in the shortest column and, of the entries that are large enough there, in the shortest row (Markowitz, 1957).
All arrays are made beforehand, and a basis whose fill outgrows them is refused. Rounding does no harm here, since every
answer that rests on these factors is checked.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.numeric.kernels.compiling import compiled_part
from minimaxlp.numeric.sweeps.factors import TINY, Inverse, Positions, SparseLines, Steps, end_of, end_step, largest

Numbers = NDArray[np.int32]

_SINGULAR = 1e-11  # A column with no larger entry counts as zero.
_THRESHOLD = 0.1  # A pivot is at least this share of its column's largest entry.
_LONE_THRESHOLD = 1e-4  # This share is enough if it is alone in its row, and so changes no other column.
_NONE = -1
# The counters in ``Active.ends``: entries of the pool in use, links in use, singletons queued, singletons taken from
# the queue, and columns waiting.
_POOL, _LINKS, _QUEUED, _TAKEN, _WAITING = range(5)


class Columns(NamedTuple):
    """The columns with their values. Each is a run of one pool of entries, and moves to the pool's end if it fills in.

    ``pivot_rows`` has the pivot's row for an eliminated column, and ``_NONE`` for the others.
    """

    starts: Numbers
    lengths: Numbers
    pivot_rows: Numbers
    indices: Positions
    values: Floats


class Rows(NamedTuple):
    """The pattern of the rows, each as a linked list of its columns.

    Eliminated columns stay in the lists, but do not count in the lengths.
    """

    lengths: Numbers
    first_links: Numbers
    next_links: Numbers
    columns: Positions


class Active(NamedTuple):
    """The active submatrix, which is what is left to eliminate, and the elimination's work space.

    In the queue of ``singletons`` a column k stands as k, and a row i as ``-1 - i``. ``waiting`` lists the columns that
    may still need a pivot, and ``order`` the rows of the pivots so far. ``multipliers`` is a dense vector that is zero
    between two uses.
    """

    columns: Columns
    rows: Rows
    singletons: Numbers
    waiting: Numbers
    ends: Numbers
    order: Numbers
    multipliers: Floats

    @staticmethod
    def blank(height: int, entries: int) -> "Active":
        """Return the work space for a basis of ``height`` columns, with a pool of so many entries."""
        starts, lengths, pivot_rows, row_lengths, first_links, waiting, order = np.empty((7, height), np.int32)
        return Active(
            columns=Columns(starts, lengths, pivot_rows, np.empty(entries, np.uint32), np.empty(entries)),
            rows=Rows(row_lengths, first_links, np.empty(entries, np.int32), np.empty(entries, np.uint32)),
            singletons=np.empty(entries, np.int32),
            waiting=waiting,
            ends=np.zeros(5, np.int32),
            order=order,
            multipliers=np.zeros(height),
        )


@compiled_part
def _take(ends: Numbers, which: int) -> int:
    """Return the counter ``ends[which]``, and raise it by one."""
    ends[which] += 1
    return int(ends[which] - 1)


@compiled_part
def _append(columns: Columns, rows: Rows, ends: Numbers, column: int, row: int, value: float) -> None:
    """Add an entry to a column, which must be the last in the pool, and to its row's list."""
    entry = _take(ends, _POOL)
    link = _take(ends, _LINKS)
    columns.indices[entry], columns.values[entry] = row, value
    rows.columns[link] = column
    rows.next_links[link] = rows.first_links[row]
    rows.first_links[row] = link
    columns.lengths[column] += 1
    rows.lengths[row] += 1


@compiled_part
def _load(active: Active, matrix: SparseLines, basic: Positions) -> None:
    """Make the basic columns of the matrix the active submatrix, and queue its singletons."""
    columns, rows, singletons, waiting, ends = active[:5]
    ends[_POOL] = ends[_LINKS] = ends[_QUEUED] = ends[_TAKEN] = 0
    ends[_WAITING] = len(basic)
    for k in range(len(basic)):
        rows.lengths[k] = 0
        rows.first_links[k] = _NONE
        active.multipliers[k] = 0
    for k in range(len(basic)):
        columns.starts[k] = ends[_POOL]
        columns.lengths[k] = 0
        columns.pivot_rows[k] = _NONE
        waiting[k] = k
        for entry in range(matrix.starts[basic[k]], matrix.starts[basic[k] + 1]):
            _append(columns, rows, ends, k, int(matrix.indices[entry]), matrix.values[entry])
        if columns.lengths[k] == 1:
            singletons[_take(ends, _QUEUED)] = k
    for row in range(len(basic)):
        if rows.lengths[row] == 1:
            singletons[_take(ends, _QUEUED)] = -1 - row


@compiled_part
def _pivot_column(active: Active) -> int:
    """Return the column of the next pivot: that of the first singleton still valid, or else the shortest."""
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
    # No singleton is left. The search for the shortest column also drops the eliminated ones from ``waiting``.
    shortest, length = _NONE, len(waiting) + 1
    kept = 0
    for k in waiting[: ends[_WAITING]]:
        if columns.pivot_rows[k] == _NONE:
            waiting[kept] = k
            kept += 1
            if columns.lengths[k] < length:
                shortest, length = k, columns.lengths[k]
    ends[_WAITING] = kept
    return shortest


@compiled_part
def _pivot_entry(indices: Positions, values: Floats, row_lengths: Numbers) -> int:
    """Return the entry of this column to pivot on, or ``_NONE`` if the column is about zero.

    Of the entries that are large enough to be stable, it is the one in the shortest row, which makes the least fill.
    """
    size = largest(values)
    best = _NONE
    if size <= _SINGULAR:
        return _NONE
    for entry in range(len(values)):
        length = row_lengths[indices[entry]]
        is_large = abs(values[entry]) >= size * (_THRESHOLD if length > 1 else _LONE_THRESHOLD)
        if is_large and (best == _NONE or length < row_lengths[indices[best]]):
            best = entry
    return best


@compiled_part
def _remove(columns: Columns, column: int, row: int) -> float:
    """Take the row's entry out of the column, and return its value. The column's last entry fills the gap."""
    starts, lengths, _, indices, values = columns
    lengths[column] -= 1
    entry = starts[column]
    last = entry + lengths[column]
    while indices[entry] != row:
        entry += 1
    value = values[entry]
    indices[entry] = indices[last]
    values[entry] = values[last]
    return float(value)


@compiled_part
def _subtract(active: Active, column: int, factor: float, below: Positions, ratios: Floats) -> None:
    """Subtract from a column ``factor`` times the column of L that has these ``ratios`` in the rows ``below``."""
    starts, lengths, _, indices, values = active.columns
    multipliers = active.multipliers
    ends = active.ends
    for k in range(len(below)):
        multipliers[below[k]] = ratios[k]
    # The entries that the column has are updated first. The multipliers that remain belong to the fill.
    fill = len(below)
    first, end = np.uint32(starts[column]), np.uint32(starts[column] + lengths[column])
    for entry in range(first, end):
        fill -= multipliers[indices[entry]] != 0
        values[entry] -= factor * multipliers[indices[entry]]
        multipliers[indices[entry]] = 0
    if fill:
        # The column moves to the end of the pool, where it can grow.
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
    """Return whether one more column might not fit. Nothing else guards the ends of the arrays."""
    return bool(max(active.ends[_POOL], active.ends[_QUEUED]) + 2 * len(active.order) > len(active.singletons))


@compiled_part
def _eliminate(active: Active, lower: Steps, upper: Steps, diagonal: Floats) -> bool:
    """Eliminate the active submatrix, and return False if it is singular or outgrows the arrays.

    L is written by columns, U by rows, and the pivots' inverses into ``diagonal``. The entries of U still have the
    numbers of their columns, and not their positions.
    """
    columns, rows, singletons, _, ends, order = active[:6]
    lower.counts[0] = upper.counts[0] = lower_end = upper_end = 0
    for step in range(len(order)):
        column = _pivot_column(active)
        first, end = columns.starts[column], columns.starts[column] + columns.lengths[column]
        indices, values = columns.indices[first:end], columns.values[first:end]
        best = _pivot_entry(indices, values, rows.lengths)
        if best == _NONE or _is_full(active) or max(lower_end, upper_end) + len(order) > len(lower.values):
            return False
        row = int(indices[best])
        inverse = 1 / values[best]
        lower_start = lower_end
        columns.pivot_rows[column] = row
        order[step] = row
        diagonal[row] = inverse
        # The rest of the pivot's column, over the pivot, is a column of L.
        for entry in range(len(indices)):
            rows.lengths[indices[entry]] -= 1
            if entry != best and abs(values[entry]) > TINY:
                lower.indices[lower_end], lower.values[lower_end] = indices[entry], values[entry] * inverse
                lower_end += 1
        # Every other column in the pivot's row gives its entry there to U, and is updated below it.
        link = rows.first_links[row]
        rows.lengths[row] = 0
        while link != _NONE:
            other = int(rows.columns[link])
            link = rows.next_links[link]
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
    """Write into ``result`` the transpose of a triangle whose pivots came in this ``order``, by a counting sort.

    The result's steps come in the reverse order. ``next_entries`` is scratch.
    """
    counts, sources, starts, indices, values = steps
    for i in range(len(order)):
        next_entries[i] = 0
    for entry in range(end_of(steps)):
        next_entries[indices[entry]] += 1
    result.counts[0] = end = 0
    # Each line's count of entries becomes the offset at which its next entry goes.
    for place in order[::-1]:
        length = next_entries[place]
        next_entries[place] = end
        end += length
        end_step(result, int(place), end)
    for step in range(counts[0]):
        for entry in range(starts[step], starts[step + 1]):
            target = _take(next_entries, int(indices[entry]))
            result.indices[target], result.values[target] = sources[step], values[entry]


@compiled_part
def factorise(matrix: SparseLines, basic: Positions, active: Active, inverse: Inverse) -> bool:
    """Fill ``inverse`` with the factors of the ``basic`` columns, and return whether that succeeded.

    It fails if the basis is singular, or outgrows the arrays. On success, ``basic`` is reordered so that each variable
    has the position of its pivot's row.
    """
    lower = inverse.lower_columns
    upper = inverse.upper_rows
    places = active.columns.pivot_rows
    scratch = active.waiting
    inverse.etas.counts[0] = 0
    _load(active, matrix, basic)
    if not _eliminate(active, lower, upper, inverse.diagonal):
        return False
    # Only at the end is it known which position each column of U has.
    for entry in range(end_of(upper)):
        upper.indices[entry] = places[upper.indices[entry]]
    _transpose(upper, active.order, scratch, inverse.upper_columns)
    _transpose(lower, active.order, scratch, inverse.lower_rows)
    for k in range(len(basic)):
        scratch[places[k]] = basic[k]
    for k in range(len(basic)):
        basic[k] = scratch[k]
    return True
