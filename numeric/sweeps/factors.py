"""The inverse of a basis in doubles, for numba: sparse factors ``L·D·U``, and an eta vector for each pivot since.

Each basic variable has the place of its pivot's row, so no solve needs a permutation. Both triangles are kept by rows
and by columns, so a solve in either direction skips the lines of its zeros.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.numeric.kernels.compiling import compiled_part

Positions = NDArray[np.uint32]  # Unsigned, which spares numba a test for negative indices.

TINY = 1e-14  # Smaller entries are taken for zero. The matrix is scaled to entries near 1.

_MOST_ETAS = 200
_FACTORISING = 100  # Its cost for each entry of the factors, over that of an eta's entry in the solves of a pivot.


class SparseLines(NamedTuple):
    """A sparse matrix, by rows or by columns."""

    starts: Positions
    indices: Positions
    values: Floats


def lines_of(matrix: Any) -> SparseLines:
    return SparseLines(matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data)


class Steps(NamedTuple):
    """A product of ``counts[0]`` elementary matrices. Each takes ``x[source]`` times its line from x."""

    counts: Positions
    sources: Positions
    starts: Positions
    indices: Positions
    values: Floats

    @staticmethod
    def blank(lines: int, entries: int) -> "Steps":
        counts, sources, starts = (np.zeros(length, np.uint32) for length in (1, lines, lines + 1))
        return Steps(counts, sources, starts, np.empty(entries, np.uint32), np.empty(entries))


class Inverse(NamedTuple):
    """``diagonal`` is the inverse of D."""

    lower_columns: Steps
    upper_columns: Steps
    lower_rows: Steps
    upper_rows: Steps
    diagonal: Floats
    etas: Steps

    @staticmethod
    def blank(height: int, entries: int) -> "Inverse":
        triangles = [Steps.blank(height, entries) for _ in range(4)]
        return Inverse._make([*triangles, np.empty(height), Steps.blank(_MOST_ETAS, entries)])


@compiled_part
def end_of(steps: Steps) -> int:
    """The number of entries, and so the place of the next."""
    return int(steps.starts[steps.counts[0]])


@compiled_part
def end_step(steps: Steps, source: int, end: int) -> None:
    """The entries written since the last step, up to ``end``, become a step, unless there are none."""
    count = steps.counts[0]
    if end > steps.starts[count]:
        steps.sources[count], steps.starts[count + 1], steps.counts[0] = source, end, count + 1


@compiled_part
def _apply(steps: Steps, x: Floats) -> None:
    counts, sources, starts, indices, values = steps
    for step in range(counts[0]):
        factor = x[sources[step]]
        if abs(factor) > TINY**2:
            for entry in range(starts[step], starts[step + 1]):
                x[indices[entry]] -= factor * values[entry]


@compiled_part
def solve(inverse: Inverse, x: Floats) -> None:
    """``x = B⁻¹·x``."""
    _apply(inverse.lower_columns, x)
    for i in range(len(x)):
        x[i] *= inverse.diagonal[i]
    _apply(inverse.upper_columns, x)
    _apply(inverse.etas, x)


@compiled_part
def solve_transposed(inverse: Inverse, y: Floats) -> None:
    """``y = B⁻ᵀ·y``."""
    counts, sources, starts, indices, values = inverse.etas
    for step in range(int(counts[0]) - 1, -1, -1):
        total = 0.0
        for entry in range(starts[step], starts[step + 1]):
            total += values[entry] * y[indices[entry]]
        y[sources[step]] -= total
    _apply(inverse.upper_rows, y)
    for i in range(len(y)):
        y[i] *= inverse.diagonal[i]
    _apply(inverse.lower_rows, y)


@compiled_part
def is_stale(inverse: Inverse) -> bool:
    """Whether the etas have cost as much as new factors would, or have no room for another."""
    etas, height = inverse.etas, len(inverse.diagonal)
    count, entries = int(etas.counts[0]), end_of(etas)
    own = height + end_of(inverse.lower_columns) + end_of(inverse.upper_columns)
    return count * entries > _FACTORISING * own or count == len(etas.sources) or entries + height >= len(etas.values)


@compiled_part
def add_line(lines: SparseLines, line: int, factor: float, target: Floats) -> None:
    starts, indices, values = lines
    for entry in range(starts[line], starts[line + 1]):
        target[indices[entry]] += factor * values[entry]


@compiled_part
def product(lines: SparseLines, line: int, vector: Floats) -> tuple[float, float]:
    """A line times the vector, and the sum of its terms' sizes."""
    total, size = 0.0, 0.0
    for entry in range(lines.starts[line], lines.starts[line + 1]):
        term = lines.values[entry] * vector[lines.indices[entry]]
        total, size = total + term, size + abs(term)
    return total, size


@compiled_part
def less_products(lines: SparseLines, values: Floats, weights: Floats, target: Floats) -> None:
    """``target = values - Σ weights[k]·lines[k]``."""
    for i in range(len(target)):
        target[i] = values[i]
    for line in range(len(weights)):
        if weights[line] != 0:
            add_line(lines, line, -weights[line], target)


@compiled_part
def clear(values: Floats) -> None:
    for i in range(len(values)):
        values[i] = 0


@compiled_part
def largest(values: Floats) -> float:
    size = 0.0
    for i in range(len(values)):
        if abs(values[i]) > size:
            size = abs(values[i])
    return size


@compiled_part
def list_support(values: Floats, places: Positions, first: int) -> int:
    """Writes where the values are not zero, from ``places[first]`` on, and returns the end.

    No branch is mispredicted.
    """
    end = np.uint64(first)
    for i in range(len(values)):
        places[end] = i
        end += np.uint64(abs(values[i]) > TINY)
    return int(np.int64(end))
