"""Cuts for ``regret_search``: affine functions of the step t from x to a rival, which lie above one ``|t_j|``.

**Problem.** The chord of ``|t_j|`` is such a function, but it knows only the range of ``t_j``. But ``|t_j|`` can be
near its chord only where t is a mixture of feasible steps that go far in j, and the other variables' bounds mostly
forbid that. The least concave function above ``|t_j|`` on the feasible steps takes account of them all. We want its
tangent at a given t.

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
from typing import NamedTuple

import numpy as np
from scipy import sparse

from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.lp.solver.correction import PriceCorrection
from minimaxlp.lp.solver.dual_bounds import DualBounds, FloatPrices
from minimaxlp.lp.solver.highs import FloatProgram
from minimaxlp.lp.solver.program import Program
from minimaxlp.lp.solver.warm import SavedBasis, Tuning, WarmProgram

_NOISE = 1e-11  # Smaller slopes and prices are taken for 0.
_MARGIN = 2.0**-36  # This share of a column's terms is above their rounding, and below what HiGHS can tell.
_STEEPEST = 1e7  # HiGHS cannot use a row with larger slopes.


class Cut(NamedTuple):
    """The cut ``|t[variable]| <= slopes·t + height``, which holds for every feasible step t.

    The ``prices`` prove it for ``t[variable]``, and the bounds alone prove it for ``-t[variable]``.
    """

    variable: int
    slopes: Floats
    height: float
    prices: FloatPrices


def _without_noise(values: Floats) -> Floats:
    return np.where(np.abs(values) > _NOISE, values, 0)


class Separator:
    """Finds cuts for the ``steps`` of a program. ``own`` is the same without the bounds that its rows imply.

    The variables whose reduced costs the ``correction`` fixes at 0 are taken for free, so that they get no slope. So
    are the slacks that move with them.
    """

    def __init__(self, program: Program, steps: FloatProgram, own: FloatProgram, correction: PriceCorrection) -> None:
        self._steps = replace(steps, cost=np.zeros(len(steps.cost)))
        self._height = program.height
        corrected = correction.variables
        self._proofs = DualBounds(program.without_costs(), self._steps)
        self._proofs.fix_reduced_costs(corrected)
        in_rays = (program.columns[j] for j in corrected if (program.lower[j], program.upper[j]) != (None, None))
        slacks = (row for row in set(correction.echelon).union(*in_rays) if not program.is_fixed(row))
        self._freed = [*corrected, *slacks]
        lower, upper = own.lower.copy(), own.upper.copy()
        lower[self._freed], upper[self._freed] = -np.inf, np.inf
        self._upper = upper
        self._is_fixed = lower == upper
        # Each variable is measured from its lower bound, or else from its upper one, or else from 0.
        self._from_lower, self._from_upper = np.isfinite(lower), np.isinf(lower) & np.isfinite(upper)
        self._origins = np.where(self._from_lower, lower, np.where(self._from_upper, upper, 0))
        self._boxed = np.flatnonzero(np.isfinite(upper - lower) & (lower < upper))
        lifted = self._lifted_program((upper - lower)[self._boxed])
        self._solver = WarmProgram(lifted, tuning=Tuning({}))
        self._first_column = len(lifted.rhs)
        self._bases: dict[int, SavedBasis] = {}  # A variable's LP changes little from one round to the next.

    def _lifted_program(self, widths: Floats) -> FloatProgram:
        """Return the LP in p and λ, still without its bounds and costs.

        Its columns are p less λ times the origins, and then λ. Its rows are the model's, and then one for each variable
        with two bounds, which are ``widths`` apart.
        """
        rows, boxes = self._steps.with_slacks(), sparse.eye_array(len(self._origins), format="csr")[self._boxed]
        matrix = sparse.block_array([[rows, (rows @ self._origins)[:, None]], [boxes, -widths[:, None]]], format="csc")
        height = matrix.shape[0]
        zeros = np.zeros(sum(matrix.shape))
        upper = np.append(zeros[1:], 1)
        return FloatProgram(matrix.indptr, matrix.indices, matrix.data, zeros, zeros, upper, zeros[:height])

    def _split(self, step: Floats) -> None:
        """Bound the lifted LP for this step, so that both p and ``step - p`` keep their share of each bound."""
        distances = step - self._origins
        least = np.where(self._from_lower, 0, np.where(self._from_upper, distances, -np.inf))
        most = np.where(self._from_lower, distances, np.where(self._from_upper, 0, np.inf))
        self._solver.set_bounds(np.arange(len(step)) + self._first_column, least, most)
        rows = np.arange(len(self._boxed)) + self._height
        self._solver.set_slack_bounds(rows, np.zeros(len(rows)), (self._upper - step)[self._boxed])

    def _tangent(self, variable: int) -> tuple[Floats, Floats] | None:
        """Return the slopes of the tangent for this variable and the prices of the rows, if HiGHS finds them."""
        solver = self._solver
        priced = np.array([variable, len(self._origins)]) + self._first_column
        solver.set_costs(priced, np.array([-2, -2 * self._origins[variable]]))
        if variable in self._bases:
            solver.start_from(self._bases[variable])
        status = solver.run()
        self._bases[variable] = solver.saved_basis()
        solver.set_costs(priced, np.zeros(2))
        if status != "optimal":
            return None
        reduced, prices = solver.reduced_costs[:-1], solver.prices
        slopes = -np.minimum(reduced, 0) * self._from_lower - np.maximum(reduced, 0) * self._from_upper
        slopes[self._boxed] -= np.maximum(prices[self._height :], 0)
        slopes[self._is_fixed] = 0
        slopes[variable] -= 1
        return _without_noise(slopes), _without_noise(prices[: self._height])

    def _proved(self, variable: int, slopes: Floats, prices: Floats) -> Cut | None:
        """Return the cut with about these slopes and a proven height, or None if it has no usable one."""
        steps = self._steps
        unit = np.eye(1, len(slopes), variable)[0]
        sides = (unit, prices), (-unit, np.zeros(len(prices)))
        # Toward a missing bound the cut must surely rise faster than either side. A correction may shift any price.
        for own, side_prices in sides:
            weights, sizes = steps.weighed(side_prices)
            shift = np.abs(side_prices).max(initial=0) if self._freed else 0
            margins = _MARGIN * (sizes + unit + shift)
            slopes = np.where(np.isinf(steps.upper), np.maximum(slopes, own + weights + margins), slopes)
            slopes = np.where(np.isinf(steps.lower), np.minimum(slopes, own + weights - margins), slopes)
        slopes[self._freed] = 0
        height = max(-self._proofs.least(y, replace(steps, cost=slopes - own)) for own, y in sides)
        is_usable = math.isfinite(height) and np.abs(slopes).max() < _STEEPEST
        return Cut(variable, slopes, height, FloatPrices(prices, self._proofs.correction)) if is_usable else None

    def cuts(self, step: Floats, variables: Sequence[int]) -> Iterator[Cut]:
        """Yield for each of these variables the cut that is lowest at this feasible step, if it can be proved."""
        self._split(step)
        for variable in variables:
            if (tangent := self._tangent(variable)) and (cut := self._proved(variable, *tangent)):
                yield cut
