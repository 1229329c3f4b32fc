"""A smooth loss with numbers for its parameters: proven values, and the best shift to any precision."""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from flint import fmpq

from minimaxlp.lp.algebra.vectors import ZERO
from minimaxlp.symbolic.logic.enclosures import accurately, enclosure, largest, sign_change, sure_sign
from minimaxlp.symbolic.logic.evaluation import Evaluator
from minimaxlp.symbolic.rules.losses import ERROR
from minimaxlp.symbolic.rules.smooth import SmoothRule


class Anchor(NamedTuple):
    """A shift, and the side of its worst error: 1 for ``d + r``, and -1 for ``d - r``."""

    shift: fmpq
    side: int


@lru_cache(maxsize=128)
def _functions(rule: SmoothRule) -> list[Evaluator]:
    return [enclosure(node, (ERROR, *rule.loss.parameters)) for node in (rule.loss.expression, rule.slope)]


class SmoothCurve:
    """``values`` is the radius, then the parameters. Shifts are found to ``bits`` of the radius."""

    def __init__(self, rule: SmoothRule, values: Sequence[fmpq], bits: int) -> None:
        (self._loss, self._slope), (self.radius, *self._parameters) = _functions(rule), values
        self._is_symmetric, self.bits = rule.is_symmetric, bits

    def loss(self, shift: fmpq, side: int) -> Any:
        return self._loss((shift + side * self.radius, *self._parameters))

    def slope(self, shift: fmpq, side: int) -> Any:
        return self._slope((shift + side * self.radius, *self._parameters))

    def imbalance(self, shift: fmpq) -> Any:
        return self.loss(shift, 1) - self.loss(shift, -1)

    def penalty(self, shift: fmpq) -> Any:
        """A fraction or a ball, accurate to twice the bits of a shift."""
        return accurately(lambda: largest(self.loss(shift, 1), self.loss(shift, -1)), 2 * self.bits)

    @cached_property
    def balance(self) -> tuple[fmpq, fmpq]:
        return (ZERO, ZERO) if self._is_symmetric else sign_change(self.imbalance, -self.radius, self.radius, self.bits)

    def around_best(self, price: fmpq) -> tuple[Anchor, Anchor]:
        """The best shift lies between these two."""
        for side, start in zip((-1, 1), self.balance):

            def rate(shift: fmpq, side: int = side) -> Any:
                return price + self.slope(shift, side)

            if sure_sign(rate, start, self.bits) == -side:
                low, high = sign_change(rate, min(start, side * self.radius), max(start, side * self.radius), self.bits)
                return Anchor(low, side), Anchor(high, side)
        return Anchor(self.balance[0], -1), Anchor(self.balance[1], 1)

    def best(self, price: fmpq) -> fmpq:
        return min((anchor.shift for anchor in self.around_best(price)), key=lambda shift: shift.q)
