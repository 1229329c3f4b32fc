"""Affine functions of a rival's whole step t that lie above one ``|t_j|``. They do a chord's work far better.

**Problem.** A chord knows only the range of ``t_j``. But ``|t_j|`` can be near its chord only where t is a mixture of
feasible steps that go far in j, and the other variables' bounds mostly forbid that. The least concave function above
``|t_j|`` on the feasible steps takes account of them all. We want its tangent at a given t.

**Method.** Lift and project (Balas, Ceria and Cornuéjols, 1993). Split t into p, which is λ times a feasible step, and
``t - p``, which is ``1 - λ`` times another. The most of ``p_j - (t - p)_j`` is that function's value, and an LP in p
and λ. Only its bounds depend on t, so their reduced costs are the tangent's slopes. Each variable of p is measured from
λ times one of its bounds, so that only a variable with two bounds needs a row of its own.

**Why it is right.** The slopes are a guess. For any slopes a, ``dual_bounds`` proves how far ``t_j - a·t`` and
``-t_j - a·t`` can rise, and the larger of the two is taken for the height.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.lp.solver import highs
from minimaxlp.lp.solver.dual_bounds import DualBounds, FloatPrices
from minimaxlp.lp.solver.highs import FloatProgram
from minimaxlp.lp.solver.pins import Pins
from minimaxlp.lp.solver.program import Program

_NOISE = 1e-11  # Smaller slopes and prices are taken for 0.
_MARGIN = 2.0**-36  # Of a column's terms: above their rounding, and below what HiGHS can tell.
_STEEPEST = 1e7  # HiGHS cannot use a row with larger slopes.


class Ceiling(NamedTuple):
    """``|t[variable]| <= slopes·t + height``.

    The ``prices`` prove it for ``t[variable]``, and the bounds for minus that.
    """

    variable: int
    slopes: Floats
    height: float
    prices: FloatPrices


def _without_noise(values: Floats) -> Floats:
    return np.where(np.abs(values) > _NOISE, values, 0)


class Separator:
    """For the ``steps`` of a program. ``own`` is the same without the bounds that its rows imply.

    The variables of the ``pins`` are taken for free, so that they get no slope. So are the slacks that move with them.
    """

    def __init__(self, program: Program, steps: FloatProgram, own: FloatProgram, pins: Pins) -> None:
        self._steps, self._height = replace(steps, cost=np.zeros(len(steps.cost))), program.height
        self._proofs = DualBounds(program.without_costs(), self._steps)
        self._proofs.pin(pins.variables)
        in_rays = (program.columns[j] for j in pins.variables if (program.lower[j], program.upper[j]) != (None, None))
        slacks = (row for row in set(pins.lines).union(*in_rays) if not program.is_fixed(row))
        self._pinned = [*pins.variables, *slacks]
        lower, upper = own.lower.copy(), own.upper.copy()
        lower[self._pinned], upper[self._pinned] = -np.inf, np.inf
        self._upper, self._is_fixed = upper, lower == upper
        self._from_lower, self._from_upper = np.isfinite(lower), np.isinf(lower) & np.isfinite(upper)
        self._anchors = np.where(self._from_lower, lower, np.where(self._from_upper, upper, 0))
        self._boxed = np.flatnonzero(np.isfinite(upper - lower) & (lower < upper))
        self._solver: Any = self._splitting((upper - lower)[self._boxed]).load()
        self._bases: dict[int, Any] = {}  # A variable's LP changes little from one round to the next.

    def _splitting(self, widths: Floats) -> FloatProgram:
        """Its columns are p less λ times the anchors, and then λ. Its rows are the model's, and then the boxes."""
        rows, boxes = self._steps.with_slacks(), sparse.eye_array(len(self._anchors), format="csr")[self._boxed]
        matrix = sparse.block_array([[rows, (rows @ self._anchors)[:, None]], [boxes, -widths[:, None]]], format="csc")
        height, zeros = matrix.shape[0], np.zeros(sum(matrix.shape))
        upper = np.append(zeros[1:], 1)
        return FloatProgram(matrix.indptr, matrix.indices, matrix.data, zeros, zeros, upper, zeros[:height])

    def _split(self, step: Floats) -> None:
        """Both parts must keep their share of each bound."""
        rooms, size, boxed = step - self._anchors, len(step), self._boxed
        least = np.where(self._from_lower, 0, np.where(self._from_upper, rooms, -np.inf))
        most = np.where(self._from_lower, rooms, np.where(self._from_upper, 0, np.inf))
        self._solver.changeColsBounds(size, np.arange(size), least, most)
        rows = np.arange(len(boxed)) + self._height
        self._solver.changeRowsBounds(len(rows), rows, (step - self._upper)[boxed], np.zeros(len(rows)))

    def _tangent(self, variable: int) -> tuple[Floats, Floats] | None:
        """Its slopes and the prices of the model's rows."""
        solver, priced = self._solver, np.array([variable, len(self._anchors)])
        solver.changeColsCost(2, priced, np.array([-2, -2 * self._anchors[variable]]))
        if variable in self._bases:
            solver.setBasis(self._bases[variable])
        is_solved = highs.run(solver, is_warm=True) == "optimal"
        solution, self._bases[variable] = solver.getSolution(), solver.getBasis()
        solver.changeColsCost(2, priced, np.zeros(2))
        if not is_solved:
            return None
        reduced, prices = np.array(solution.col_dual[:-1]), np.array(solution.row_dual)
        slopes = -np.minimum(reduced, 0) * self._from_lower - np.maximum(reduced, 0) * self._from_upper
        slopes[self._boxed] -= np.maximum(prices[self._height :], 0)
        slopes[self._is_fixed] = 0
        slopes[variable] -= 1
        return _without_noise(slopes), _without_noise(prices[: self._height])

    def _proved(self, variable: int, slopes: Floats, prices: Floats) -> Ceiling | None:
        steps, unit = self._steps, np.eye(1, len(slopes), variable)[0]
        sides = (unit, prices), (-unit, np.zeros(len(prices)))
        # Toward a missing bound the ceiling must surely rise faster than either side. Pins may shift any price.
        for own, side_prices in sides:
            weights, sizes = steps.weighed(side_prices)
            margins = _MARGIN * (sizes + unit + bool(self._pinned) * np.abs(side_prices).max(initial=0))
            slopes = np.where(np.isinf(steps.upper), np.maximum(slopes, own + weights + margins), slopes)
            slopes = np.where(np.isinf(steps.lower), np.minimum(slopes, own + weights - margins), slopes)
        slopes[self._pinned] = 0
        height = max(-self._proofs.least(y, replace(steps, cost=slopes - own)) for own, y in sides)
        is_usable = math.isfinite(height) and np.abs(slopes).max() < _STEEPEST
        return Ceiling(variable, slopes, height, FloatPrices(prices, self._proofs.pins)) if is_usable else None

    def ceilings(self, step: Floats, variables: Sequence[int]) -> Iterator[Ceiling]:
        """For each of these variables, the one that is lowest at this feasible step, if it can be proved."""
        if self._solver is None:
            return
        self._split(step)
        for variable in variables:
            checkpoint()
            if (tangent := self._tangent(variable)) and (ceiling := self._proved(variable, *tangent)):
                yield ceiling
