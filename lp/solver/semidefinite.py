"""Clarabel as a source of guesses for Gram matrices."""

import math
from collections.abc import Mapping, Sequence

import clarabel
import numpy as np
from scipy import sparse

from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.lp.solver.conic import solved_by_clarabel

# For each entry (i, j) with i <= j, column by column: what it adds to each equation.
GramBlock = Mapping[tuple[int, int], Mapping[int, float]]


def gram_guess(blocks: Sequence[GramBlock], rhs: Sequence[float]) -> list[Floats] | None:
    """Return positive semidefinite matrices that nearly meet the equations, of as high a rank as can be, or None.

    With no objective, an interior point method ends in the middle of the feasible set, where the rank is highest.
    """
    # Clarabel scales an entry off the diagonal by √2, and such an entry counts twice in an equation.
    columns = [(math.sqrt(2) if i < j else 1.0, rates) for block in blocks for (i, j), rates in block.items()]
    entries = [
        (row, place, scale * rate) for place, (scale, rates) in enumerate(columns) for row, rate in rates.items()
    ]
    rows, places, values = zip(*entries)
    equations = sparse.csc_array((values, (rows, places)), shape=(len(rhs), len(columns)))
    sizes = [max(j for _, j in block) + 1 for block in blocks]
    cones = [clarabel.ZeroConeT(len(rhs)), *map(clarabel.PSDTriangleConeT, sizes)]
    matrix = sparse.vstack([equations, -sparse.eye_array(len(columns))])
    zeros = np.zeros(len(columns))
    x = solved_by_clarabel(zeros, zeros, matrix, np.concatenate([rhs, zeros]), cones)
    if x is None or np.abs(equations @ x - rhs).max() > 1e-5:
        return None
    grams = [np.zeros((size, size)) for size in sizes]
    rest = iter(x)
    for gram, block in zip(grams, blocks):
        for i, j in block:
            gram[i, j] = gram[j, i] = next(rest) / (math.sqrt(2) if i < j else 1.0)
    return grams
