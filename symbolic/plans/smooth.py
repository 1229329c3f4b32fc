"""Penalties from a smooth loss, whose optimum is in general irrational.

Linear programs follow the penalty ever more closely around the last plan. Values are rounded up, and bounds come from
tangents, which lie below a convex loss wherever they are taken.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial
from itertools import pairwise
from typing import Any

from flint import arb, fmpq

from minimaxlp.base.work import checkpoint, report
from minimaxlp.lp.algebra.balls import precision
from minimaxlp.lp.algebra.vectors import ZERO, Vector, is_positive
from minimaxlp.lp.solver.program import Basis, Program
from minimaxlp.symbolic.logic.enclosures import accurately, rounded, sure_sign
from minimaxlp.symbolic.plans.surrogate import Candidate, Stretch, Surrogate, bits_of, grid
from minimaxlp.symbolic.rules.smooth import SmoothRule
from minimaxlp.symbolic.rules.smooth_values import SmoothCurve

_MAX_ROUNDS = 150  # Each makes the grid 8 times as fine, which reaches the smallest gap allowed.
_GRID_RATIO = 3  # Of neighbouring cells. A smooth slope varies more than a parabola's, so the grid widens slowly.


def _short(value: Any, bits: int) -> fmpq:
    """Near the value, with a power of two below."""
    with precision(bits):
        return ZERO if value == 0 else rounded(arb(value), bits - 8, upward=False)


def _dual_bound(curve: SmoothCurve, price: fmpq) -> fmpq:
    """The least over the interval of the best of these: each tangent, and the level mixture of two."""
    anchors, radius = curve.around_best(price), curve.radius

    def line(shift: fmpq, side: int) -> tuple[Any, Any]:
        slope = curve.slope(shift, side)
        return curve.loss(shift, side) - slope * shift, slope + price

    with precision(4 * curve.bits):
        lines = [line(*anchor) for anchor in anchors]
        falling, rising = (_short(slope, 2 * curve.bits) for _, slope in lines)
        if falling < 0 < rising:
            share = rising / (rising - falling)
            lines.append(
                (lines[0][0] * share + lines[1][0] * (1 - share), lines[0][1] * share + lines[1][1] * (1 - share))
            )
        lines += [line(shift, -side) for shift, side in anchors if abs(shift) == radius]
        return max(rounded(height - abs(slope) * radius, curve.bits + 40, upward=False) for height, slope in lines)


class SmoothPenalty:
    """``values`` holds, by row, its radius and then the parameters of the loss."""

    is_exact = False

    def __init__(self, rule: SmoothRule, values: Mapping[int, tuple[fmpq, ...]], gap: fmpq) -> None:
        self._rule, self._values, self._gap_bits = rule, values, bits_of(gap)
        self.radii = {row: numbers[0] for row, numbers in values.items() if numbers[0]}
        self._sharpen(self._gap_bits + 20)

    def _sharpen(self, bits: int) -> None:
        curve_of = cache(partial(SmoothCurve, self._rule, bits=bits))
        self._bits, self._curves = bits, {row: curve_of(numbers) for row, numbers in self._values.items()}
        self._dual_bounds: dict[tuple[SmoothCurve, fmpq], fmpq] = {}

    def values(self, shifts: Vector) -> Vector:
        penalties = ((row, curve.penalty(shifts.get(row, ZERO))) for row, curve in self._curves.items())
        return {row: rounded(penalty, self._bits + 40, upward=True) for row, penalty in penalties}

    def dual_bounds(self, prices: Sequence[fmpq]) -> Vector:
        for row, curve in self._curves.items():
            if (curve, prices[row]) not in self._dual_bounds:
                self._dual_bounds[curve, prices[row]] = _dual_bound(curve, prices[row])
        return {row: self._dual_bounds[curve, prices[row]] for row, curve in self._curves.items()}

    def value(self, shifts: Vector) -> fmpq:
        return sum(self.values(shifts).values(), ZERO)

    def dual_bound(self, prices: Sequence[fmpq]) -> fmpq:
        return sum(self.dual_bounds(prices).values(), ZERO)

    def closed_form(self, prices: Sequence[fmpq]) -> Vector:
        return {row: shift for row in self.radii if (shift := self._curves[row].best(prices[row]))}

    def _slope(self, row: int, shift: fmpq) -> fmpq:
        curve, bits = self._curves[row], self._gap_bits + 20
        side = 1 if shift > curve.balance[0] else -1
        return _short(accurately(partial(curve.slope, shift, side), bits), bits)

    def rates(self, shifts: Vector, prices: Sequence[fmpq]) -> Vector:
        signs = {row: 1 if is_positive(shift) else -1 for row, shift in shifts.items() if shift}
        return {row: sign * self._slope(row, shifts[row] * (1 - fmpq(1, 2**40))) for row, sign in signs.items()}

    def is_worse_above(self, row: int, shift: fmpq) -> bool:
        return sure_sign(self._curves[row].imbalance, shift, self._bits) < 0

    def _tangents(self, near: Vector, finest: fmpq) -> Iterator[Stretch]:
        for row, radius in self.radii.items():
            checkpoint()
            for start, end in pairwise(sorted({-radius, ZERO, self._curves[row].balance[0], radius})):
                for low, high in grid(start, end, near.get(row, ZERO), radius * finest, _GRID_RATIO):
                    yield Stretch(row, low, high, self._slope(row, (low + high) / 2))

    def candidates(self, base: Program, centre: Basis | None, near: Vector) -> Iterator[Candidate]:
        for rounds in range(_MAX_ROUNDS):
            report("following the penalty more closely", rounds)
            if (finest := 6 + 3 * rounds) > self._bits:
                self._sharpen(finest + 20)
            surrogate = Surrogate(base, self._tangents(near, fmpq(1, 2**finest)))
            vertex = surrogate.solved()
            yield (candidate := surrogate.candidate(vertex.x, vertex.prices))
            near = candidate.shifts
