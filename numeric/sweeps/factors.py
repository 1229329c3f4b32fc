"""The inverse of a basis in doubles, for numba: sparse factors ``L·D·U``, and an eta vector for each pivot since.

This is the product form of the inverse. Each basic variable has the position of its pivot's row, so no solve needs a
permutation. Both triangles are kept by rows and by columns, so a solve in either direction skips the rows or columns at
which its vector is zero.

Nothing that is compiled here may allocate. So all arrays are made beforehand, results are written in place, and plain
loops stand where numpy would use a slice.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.numeric.kernels.compiling import compiled_part

if TYPE_CHECKING:
    from scipy import sparse

Positions = NDArray[np.uint32]  # They are unsigned, which spares numba a test for negative indices.

TINY = 1e-14  # Smaller entries are taken for zero. The matrix is scaled to entries near 1.

_MOST_ETAS = 200
# Making one entry of the factors costs about so many times what an entry of an eta vector costs in one pivot's solves.
_FACTORISING = 100


class SparseLines(NamedTuple):
    """A compressed sparse matrix, whose lines are either its rows or its columns.

    Line k has the entries from ``starts[k]`` up to ``starts[k + 1]``.
    """

    starts: Positions
    indices: Positions
    values: Floats


def lines_of(matrix: "sparse.csc_array | sparse.csr_array") -> SparseLines:
    """Return the columns of a CSC matrix, or the rows of a CSR one, in a form that numba takes."""
    return SparseLines(matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data)


class Steps(NamedTuple):
    """A product of elementary matrices. Step k subtracts ``x[sources[k]]`` times sparse line k from x.

    The number of steps is ``counts[0]``. It is held in an array, since a tuple's own fields cannot change.
    """

    counts: Positions
    sources: Positions
    starts: Positions
    indices: Positions
    values: Floats

    @staticmethod
    def blank(lines: int, entries: int) -> "Steps":
        """Return an empty product that can hold so many steps and entries."""
        return Steps(
            counts=np.zeros(1, np.uint32),
            sources=np.zeros(lines, np.uint32),
            starts=np.zeros(lines + 1, np.uint32),
            indices=np.empty(entries, np.uint32),
            values=np.empty(entries),
        )


class Inverse(NamedTuple):
    """The steps that invert L and U, by columns and by rows, the ``diagonal`` of ``D⁻¹``, and the eta vectors."""

    lower_columns: Steps
    upper_columns: Steps
    lower_rows: Steps
    upper_rows: Steps
    diagonal: Floats
    etas: Steps

    @staticmethod
    def blank(height: int, entries: int) -> "Inverse":
        """Return unfilled factors, in which each triangle, and the eta vectors together, can hold so many entries."""
        triangles = [Steps.blank(height, entries) for _ in range(4)]
        return Inverse._make([*triangles, np.empty(height), Steps.blank(_MOST_ETAS, entries)])


@compiled_part
def end_of(steps: Steps) -> int:
    """Return the number of entries in all steps, which is where the next step's entries begin."""
    return int(steps.starts[steps.counts[0]])


@compiled_part
def end_step(steps: Steps, source: int, end: int) -> None:
    """Make a step of the entries written since the last step, up to ``end``, unless there are none."""
    count = steps.counts[0]
    if end > steps.starts[count]:
        steps.sources[count] = source
        steps.starts[count + 1] = end
        steps.counts[0] = count + 1


@compiled_part
def _apply(steps: Steps, x: Floats) -> None:
    """Apply the steps to x in their order, and skip each one whose source is about zero."""
    counts, sources, starts, indices, values = steps
    for step in range(counts[0]):
        factor = x[sources[step]]
        if abs(factor) > TINY**2:
            for entry in range(starts[step], starts[step + 1]):
                x[indices[entry]] -= factor * values[entry]


@compiled_part
def solve(inverse: Inverse, x: Floats) -> None:
    """Overwrite x with ``B⁻¹·x``."""
    _apply(inverse.lower_columns, x)
    for i in range(len(x)):
        x[i] *= inverse.diagonal[i]
    _apply(inverse.upper_columns, x)
    _apply(inverse.etas, x)


@compiled_part
def solve_transposed(inverse: Inverse, y: Floats) -> None:
    """Overwrite y with ``B⁻ᵀ·y``. The transposed eta vectors come first, the latest one leading."""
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
    """Return whether the eta vectors have cost as much as new factors would, or another might not fit."""
    etas = inverse.etas
    height = len(inverse.diagonal)
    count = int(etas.counts[0])
    entries = end_of(etas)
    factor_entries = height + end_of(inverse.lower_columns) + end_of(inverse.upper_columns)
    is_costly = count * entries > _FACTORISING * factor_entries
    return is_costly or count == len(etas.sources) or entries + height >= len(etas.values)


@compiled_part
def add_line(lines: SparseLines, line: int, factor: float, target: Floats) -> None:
    """Add ``factor`` times a sparse line to the dense ``target``."""
    starts, indices, values = lines
    for entry in range(starts[line], starts[line + 1]):
        target[indices[entry]] += factor * values[entry]


@compiled_part
def product(lines: SparseLines, line: int, vector: Floats) -> tuple[float, float]:
    """Return the dot product of a sparse line with the vector, and the sum of its terms' sizes."""
    total, size = 0.0, 0.0
    for entry in range(lines.starts[line], lines.starts[line + 1]):
        term = lines.values[entry] * vector[lines.indices[entry]]
        total += term
        size += abs(term)
    return total, size


@compiled_part
def less_products(lines: SparseLines, values: Floats, weights: Floats, target: Floats) -> None:
    """Overwrite ``target`` with ``values - Σ weights[k]·lines[k]``."""
    for i in range(len(target)):
        target[i] = values[i]
    for line in range(len(weights)):
        if weights[line] != 0:
            add_line(lines, line, -weights[line], target)


@compiled_part
def clear(values: Floats) -> None:
    """Set every value to zero."""
    for i in range(len(values)):
        values[i] = 0


@compiled_part
def largest(values: Floats) -> float:
    """Return the largest absolute value, or 0 if there is none. NaN is passed over."""
    size = 0.0
    for i in range(len(values)):
        if abs(values[i]) > size:
            size = abs(values[i])
    return size


@compiled_part
def list_support(values: Floats, places: Positions, first: int) -> int:
    """Write the indices of the values that are not zero into ``places``, from ``first`` on, and return the end.

    Every index is written, but the end moves past it only if it counts. That leaves no branch to mispredict, and needs
    one spare place.
    """
    end = np.uint64(first)
    for i in range(len(values)):
        places[end] = i
        end += np.uint64(abs(values[i]) > TINY)
    return int(np.int64(end))
