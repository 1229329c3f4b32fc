"""A smooth loss with numbers for its parameters: proven values, and the best shift to any precision."""

from collections.abc import Sequence
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

from flint import fmpq

from minimaxlp.lp.algebra.vectors import ZERO
from minimaxlp.symbolic.logic.enclosures import Enclosed, accurately, enclosure, largest, sign_change, sure_sign
from minimaxlp.symbolic.logic.evaluation import Evaluator
from minimaxlp.symbolic.rules.losses import ERROR
from minimaxlp.symbolic.rules.smooth import SmoothRule


class SidedShift(NamedTuple):
    """A shift, and the side of its worst error: 1 for ``d + r``, and -1 for ``d - r``."""

    shift: fmpq
    side: int


@lru_cache(maxsize=128)
def _functions(rule: SmoothRule) -> list[Evaluator]:
    return [enclosure(node, (ERROR, *rule.loss.parameters)) for node in (rule.loss.expression, rule.slope)]


class SmoothCurve:
    """One row's penalty as a function of the shift. Every value is a fraction or a proven enclosure.

    ``values`` is the radius, and then the loss's parameters. Shifts are found to within ``2**-bits`` of the interval.
    A ``side`` is 1 for the error ``shift + radius``, and -1 for ``shift - radius``.
    """

    def __init__(self, rule: SmoothRule, values: Sequence[fmpq], bits: int) -> None:
        self._loss, self._slope = _functions(rule)
        self.radius, *self._parameters = values
        self._is_symmetric = rule.is_symmetric
        self.bits = bits

    def loss(self, shift: fmpq, side: int) -> Enclosed:
        """Return the loss at that side's error, at the current precision."""
        return self._loss((shift + side * self.radius, *self._parameters))

    def slope(self, shift: fmpq, side: int) -> Enclosed:
        """Return a slope of the loss at that side's error, at the current precision."""
        return self._slope((shift + side * self.radius, *self._parameters))

    def imbalance(self, shift: fmpq) -> Enclosed:
        """Return the upper error's loss minus the lower's, which never falls as the shift rises."""
        return self.loss(shift, 1) - self.loss(shift, -1)

    def penalty(self, shift: fmpq) -> Enclosed:
        """Return the larger of the two losses, accurate to twice the bits of a shift."""
        return accurately(lambda: largest(self.loss(shift, 1), self.loss(shift, -1)), 2 * self.bits)

    @cached_property
    def balance(self) -> tuple[fmpq, fmpq]:
        """Two close shifts between which both ends of the interval are equally bad."""
        return (ZERO, ZERO) if self._is_symmetric else sign_change(self.imbalance, -self.radius, self.radius, self.bits)

    def _objective_slope(self, price: fmpq, side: int, shift: fmpq) -> Enclosed:
        return price + self.slope(shift, side)

    def around_best(self, price: fmpq) -> tuple[SidedShift, SidedShift]:
        """Return two close shifts between which the best one lies.

        If the objective falls on leaving the balance to one side, the best shift is where its slope passes 0 on that
        side, or else that end. If it falls on neither side, the balance is best.
        """
        for side, start in zip((-1, 1), self.balance):
            slope = partial(self._objective_slope, price, side)
            if sure_sign(slope, start, self.bits) == -side:
                end = side * self.radius
                low, high = sign_change(slope, min(start, end), max(start, end), self.bits)
                return SidedShift(low, side), SidedShift(high, side)
        return SidedShift(self.balance[0], -1), SidedShift(self.balance[1], 1)

    def best(self, price: fmpq) -> fmpq:
        """Return whichever of the two shifts around the best has the smaller denominator."""
        return min((near.shift for near in self.around_best(price)), key=lambda shift: shift.q)
