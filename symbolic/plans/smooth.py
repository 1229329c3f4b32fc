"""The penalty of a smooth convex loss: for each row, the larger of the losses at the errors ``d - r`` and ``d + r``.

Here ``d`` is the row's shift and ``r`` its radius. The optimum is in general irrational, so it is enclosed from both
sides. The upper bound is the value of an exactly feasible plan, rounded up. Plans come from LPs that follow the penalty
ever more closely around the last plan. The lower bound comes from tangents, which lie below a convex loss wherever they
are taken. So the accuracy of the LPs and of the tangents' places affects only how soon the bounds meet.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial
from itertools import pairwise
from typing import NamedTuple, cast

from flint import arb, fmpq

from minimaxlp.base.work import checkpoint, report
from minimaxlp.lp.algebra.balls import precision
from minimaxlp.lp.algebra.vectors import ZERO, Vector, is_positive
from minimaxlp.lp.reductions.penalty import Segment
from minimaxlp.lp.solver.program import Basis, Program
from minimaxlp.symbolic.logic.enclosures import accurately, rounded, sure_sign
from minimaxlp.symbolic.plans.surrogate import Candidate, Surrogate, bits_of, grid
from minimaxlp.symbolic.rules.smooth import SmoothRule
from minimaxlp.symbolic.rules.smooth_values import SmoothCurve

_MAX_ROUNDS = 150  # Each makes the grid 8 times as fine, which reaches the smallest gap allowed.
_GRID_RATIO = 3  # The grid widens slowly, as a smooth loss's slope varies more than a parabola's.


class _AffineBound(NamedTuple):
    """The function ``height + slope·d``, which lies below ``price·d + penalty(d)`` for every shift."""

    height: fmpq | arb
    slope: fmpq | arb

    def minimum(self, radius: fmpq) -> fmpq | arb:
        """Return the least value over ``|d| <= radius``."""
        return self.height - cast("fmpq | arb", abs(self.slope)) * radius


def _short(value: fmpq | arb, bits: int) -> fmpq:
    """Return a fraction just below the value, with about ``bits`` bits and a power of two as its denominator."""
    with precision(bits):
        return ZERO if value == 0 else rounded(arb(value), bits - 8, upward=False)


def _dual_bound(curve: SmoothCurve, price: fmpq) -> fmpq:
    """Return a lower bound on ``price·d + penalty(d)`` over the row's interval.

    A tangent to the loss at either end of the interval lies below the penalty, and so does any weighted mean of two
    tangents. Each gives an affine lower bound, and the result is the best of their minima over the interval. It is
    tight as the tangents are taken just below and just above the best shift: where one bound falls and the other
    rises, a mean of them is nearly level.
    """
    anchors = curve.around_best(price)
    radius = curve.radius

    def tangent(shift: fmpq, side: int) -> _AffineBound:
        slope = curve.slope(shift, side)
        return _AffineBound(curve.loss(shift, side) - slope * shift, slope + price)

    with precision(4 * curve.bits):
        below, above = (tangent(*anchor) for anchor in anchors)
        bounds = [below, above]
        falling, rising = (_short(bound.slope, 2 * curve.bits) for bound in bounds)
        if falling < 0 < rising:
            share = rising / (rising - falling)
            height = below.height * share + above.height * (1 - share)
            bounds.append(_AffineBound(height, below.slope * share + above.slope * (1 - share)))
        # At an end of the interval, the error on the other side may be the worse one.
        bounds += [tangent(shift, -side) for shift, side in anchors if abs(shift) == radius]
        return max(rounded(bound.minimum(radius), curve.bits + 40, upward=False) for bound in bounds)


class SmoothPenalty:
    """A smooth loss as a ``search.Penalty``. ``values`` holds each row's radius, and then its loss's parameters."""

    is_exact = False

    def __init__(self, rule: SmoothRule, values: Mapping[int, tuple[fmpq, ...]], gap: fmpq) -> None:
        self._rule = rule
        self._values = values
        self._gap_bits = bits_of(gap)
        self.radii = {row: numbers[0] for row, numbers in values.items() if numbers[0]}
        self._sharpen(self._gap_bits + 20)

    def _sharpen(self, bits: int) -> None:
        """Set the precision to ``bits``, and drop what was computed with less. Rows with equal values share a curve."""
        curve_of = cache(partial(SmoothCurve, self._rule, bits=bits))
        self._bits = bits
        self._curves = {row: curve_of(numbers) for row, numbers in self._values.items()}
        self._dual_bounds: dict[tuple[SmoothCurve, fmpq], fmpq] = {}

    def values(self, shifts: Vector) -> Vector:
        """Return each row's penalty at its shift, rounded up."""
        penalties = ((row, curve.penalty(shifts.get(row, ZERO))) for row, curve in self._curves.items())
        return {row: rounded(penalty, self._bits + 40, upward=True) for row, penalty in penalties}

    def dual_bounds(self, prices: Sequence[fmpq]) -> Vector:
        """Return for each row a lower bound on ``price·d + penalty(d)`` over its interval."""
        for row, curve in self._curves.items():
            if (curve, prices[row]) not in self._dual_bounds:
                self._dual_bounds[curve, prices[row]] = _dual_bound(curve, prices[row])
        return {row: self._dual_bounds[curve, prices[row]] for row, curve in self._curves.items()}

    def value(self, shifts: Vector) -> fmpq:
        """Return the total penalty at these shifts, rounded up."""
        return sum(self.values(shifts).values(), ZERO)

    def dual_bound(self, prices: Sequence[fmpq]) -> fmpq:
        """Return a lower bound on ``prices·d + penalty(d)`` over the box."""
        return sum(self.dual_bounds(prices).values(), ZERO)

    def closed_form(self, prices: Sequence[fmpq]) -> Vector:
        """Return fractions close to the shifts that minimise ``prices·d + penalty(d)``, without those that are 0."""
        return {row: shift for row in self.radii if (shift := self._curves[row].best(prices[row]))}

    def _slope(self, row: int, shift: fmpq) -> fmpq:
        """Return the penalty's slope as a short fraction.

        Above the shift at which both ends are equally bad, the worst error is ``d + r``, and below it ``d - r``.
        """
        curve, bits = self._curves[row], self._gap_bits + 20
        side = 1 if shift > curve.balance[0] else -1
        return _short(accurately(partial(curve.slope, shift, side), bits), bits)

    def rates(self, shifts: Vector, prices: Sequence[fmpq]) -> Vector:
        """Return, for each row that moves, the penalty of its last unit of shift.

        The slope is taken just before the shift is reached, as the shift itself may be a kink.
        """
        signs = {row: 1 if is_positive(shift) else -1 for row, shift in shifts.items() if shift}
        return {row: sign * self._slope(row, shifts[row] * (1 - fmpq(1, 2**40))) for row, sign in signs.items()}

    def is_worse_above(self, row: int, shift: fmpq) -> bool:
        """Return whether the loss is surely larger if the truth is the interval's upper end than if it is the lower."""
        return sure_sign(self._curves[row].imbalance, shift, self._bits) < 0

    def _tangents(self, near: Vector, finest: fmpq) -> Iterator[Segment]:
        """Yield the segments of a piecewise linear penalty that follows the true one closely around the shifts
        ``near``.

        Each segment has the true slope at its middle, and the shortest are ``finest`` times the radius long. Zero and
        the kink at which the worst end changes are always breakpoints.
        """
        for row, radius in self.radii.items():
            checkpoint()
            for start, end in pairwise(sorted({-radius, ZERO, self._curves[row].balance[0], radius})):
                for low, high in grid(start, end, near.get(row, ZERO), radius * finest, _GRID_RATIO):
                    yield Segment(row, low, high, self._slope(row, (low + high) / 2))

    def candidates(self, base: Program, centre: Basis | None, near: Vector) -> Iterator[Candidate]:
        """Yield feasible plans, each the exact optimum of an LP on a finer grid around the plan before it."""
        for rounds in range(_MAX_ROUNDS):
            report("following the penalty more closely", rounds)
            grid_bits = 6 + 3 * rounds
            if grid_bits > self._bits:
                self._sharpen(grid_bits + 20)
            surrogate = Surrogate(base, self._tangents(near, fmpq(1, 2**grid_bits)))
            vertex = surrogate.solved()
            candidate = surrogate.candidate(vertex.x, vertex.prices)
            yield candidate
            near = candidate.shifts
