"""Clarabel as a source of guesses for quadratic and conic programs."""

import threading
from collections.abc import Sequence
from typing import NamedTuple

import clarabel
import numpy as np
from scipy import sparse

from minimaxlp.base.work import report, run_native
from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.lp.solver.highs import FloatProgram


class NormTerm(NamedTuple):
    """``‖offset + matrix·x‖`` of this order, added to the objective. The entries are never negative."""

    matrix: sparse.sparray
    offset: Floats
    order: float


def _linear_constraints(program: FloatProgram) -> tuple[sparse.sparray, Floats, int]:
    """Return G and h of ``G·x <= h`` for the rows and the bounds, and the number of equalities, which come first."""
    height, width = len(program.rhs), len(program.starts) - 1
    rows = sparse.csc_array((program.values, program.indices, program.starts), shape=(height, width))
    stacked = sparse.vstack([rows, sparse.eye_array(width)], format="csr")
    lower = np.concatenate([program.rhs - program.upper[:height], program.lower[height:]])
    upper = np.concatenate([program.rhs - program.lower[:height], program.upper[height:]])
    equal = lower == upper
    below, above = np.isfinite(upper) & ~equal, np.isfinite(lower) & ~equal
    matrix = sparse.vstack([stacked[equal], stacked[below], -stacked[above]])
    return matrix, np.concatenate([upper[equal], upper[below], -lower[above]]), int(equal.sum())


def _norm_constraints(norm: NormTerm) -> tuple[sparse.sparray, Floats, list[object], int]:
    """Return the matrix, limits and cones for ``norm <= t``, and how many variables they add; t is the first."""
    count = len(norm.offset)
    if norm.order == 2:
        matrix = sparse.block_array([[None, -sparse.eye_array(1)], [-norm.matrix, None]])
        return matrix, np.concatenate([[0], norm.offset]), [clarabel.SecondOrderConeT(count + 1)], 1
    # Each entry is at most share**(1/order)·t**(1 - 1/order), and the shares add up to t.
    ones = np.ones((count, 1))
    blocks = [
        [None, None, -sparse.eye_array(count)],
        [None, -ones, None],
        [-norm.matrix, None, None],
        [None, -ones[:1], ones.T],
    ]
    order = np.append(np.arange(3 * count).reshape(3, count).T.ravel(), 3 * count)
    matrix = sparse.block_array(
        [[b if b is None else sparse.csr_array(b) for b in row] for row in blocks], format="csr"
    )
    cones = [*[clarabel.PowerConeT(1 / norm.order)] * count, clarabel.ZeroConeT(1)]
    return matrix[order], np.concatenate([np.zeros(2 * count), norm.offset, [0]])[order], cones, count + 1


def conic_guess(program: FloatProgram, curvature: Sequence[float] = (), norm: NormTerm | None = None) -> Floats | None:
    """Return near-optimal values of the variables after the slacks, or None.

    The objective is the program's, plus ``curvature`` times the square of each of the last variables, plus the
    ``norm``.
    """
    report("solving in floating point")
    matrix, limits, equalities = _linear_constraints(program)
    width = matrix.shape[1]
    cones = [clarabel.ZeroConeT(equalities), clarabel.NonnegativeConeT(len(limits) - equalities)]
    cost = program.cost[len(program.rhs) :]
    diagonal = np.concatenate([np.zeros(width - len(curvature)), 2 * np.asarray(curvature)])
    if norm is not None:
        more, offsets, more_cones, added = _norm_constraints(norm)
        matrix = sparse.vstack([sparse.hstack([matrix, sparse.csr_array((len(limits), added))]), more])
        limits, cones = np.concatenate([limits, offsets]), cones + more_cones
        cost, diagonal = np.concatenate([cost, [1], np.zeros(added - 1)]), np.pad(diagonal, (0, added))
    x = solved_by_clarabel(diagonal, cost, matrix, limits, cones)
    return None if x is None else x[:width]


def solved_by_clarabel(
    diagonal: Floats, cost: Floats, matrix: sparse.sparray, limits: Floats, cones: Sequence[object]
) -> Floats | None:
    """Return Clarabel's last point for ``min x·diag·x/2 + cost·x`` with ``limits - matrix·x`` in the cones.

    It need not be optimal. The result is None if the data or the point are not finite.
    """
    if not all(np.isfinite(numbers).all() for numbers in (cost, diagonal, limits, matrix.data)):
        return None
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-12
    hessian, matrix = sparse.csc_matrix(sparse.diags_array(diagonal)), sparse.csc_matrix(matrix)
    solver = clarabel.DefaultSolver(hessian, cost, matrix, limits, cones, settings)
    cancelled = threading.Event()
    solver.set_termination_callback(lambda _: cancelled.is_set())
    x = np.array(run_native(solver.solve, cancelled.set).x)
    return x if np.isfinite(x).all() else None
