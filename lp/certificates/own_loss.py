"""The penalty of a user's own loss: each row's worst case and its lower bound are confirmed by halving intervals."""

from collections import deque
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cache, partial
from typing import Any

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.certificates.curvature import is_convex
from minimaxlp.lp.certificates.document import Certificate, Rejected, by_index, exactly, field, number, vector
from minimaxlp.lp.certificates.intervals import Enclosure
from minimaxlp.lp.certificates.linear import Fractions, check_equal, label
from minimaxlp.lp.certificates.losses import Branch, Enclosing, parsed
from minimaxlp.lp.model import ZERO, Model

_MOST_INTERVALS = 20_000
_MOST_HALVINGS = 1500


class _Loss:
    def __init__(self, tree: Any, digits: int, parameters: tuple[Fraction, ...]) -> None:
        self._tree, self._digits = tree, digits
        self._constants = {f"_{k}": Branch.of(Enclosure.of(value)) for k, value in enumerate(parameters, 1)}
        try:
            self.is_convex = is_convex(tree, self._constant)
        except ArithmeticError:
            self.is_convex = False

    def _constant(self, node: Any) -> Enclosure:
        values = [branch.value for branch in Enclosing(self._constants, self._digits).branches(node)]
        return Enclosure(min(low for low, _ in values), max(high for _, high in values))

    def least(self, low: Fraction, high: Fraction, tilt: Fraction) -> Fraction:
        """A lower bound on ``loss(e) + tilt·e``.

        For a convex loss the tangent gives it, far closer where it is flat.
        """
        middle = (low + high) / 2
        if not self.is_convex:
            return self.over(low, high, middle, tilt).low
        error = Branch(Enclosure.of(middle), Enclosure.of(1), Enclosure.of(middle))
        (branch, *_) = Enclosing({"_0": error, **self._constants}, self._digits).branches(self._tree)
        return branch.value.low + tilt * middle - max(abs(end + tilt) for end in branch.slope) * (high - middle)

    def over(self, low: Fraction, high: Fraction, anchor: Fraction, tilt: Fraction = ZERO) -> Enclosure:
        """The values of ``loss(e) + tilt·e``."""
        error = Branch(Enclosure(low, high), Enclosure.of(int(low < high)), Enclosure.of(anchor))
        line, ranges = error.times(Branch.of(Enclosure.of(tilt))), []
        for value, slope, start in map(
            line.plus, Enclosing({"_0": error, **self._constants}, self._digits).branches(self._tree)
        ):
            near = start.plus(slope.times(Enclosure(low - anchor, high - anchor)))
            ranges.append((max(value.low, near.low), min(value.high, near.high)))
        return Enclosure(min(least for least, _ in ranges), max(most for _, most in ranges))


def _everywhere(holds: Callable[[Fraction, Fraction], bool], low: Fraction, high: Fraction) -> bool:
    """False also if it takes too many intervals."""

    def is_shown(low: Fraction, high: Fraction) -> bool:
        try:
            return holds(low, high)
        except ArithmeticError:
            return False

    pending = deque([(low, high, 0)])
    for _ in range(_MOST_INTERVALS):
        checkpoint()
        low, high, depth = pending.popleft()
        if not is_shown(low, high):
            middle = (low + high) / 2
            if (
                low == high
                or depth > _MOST_HALVINGS
                or (depth % 4 == 3 and not all(is_shown(e, e) for e in (low, middle, high)))
            ):
                return False
            pending += [(low, middle, depth + 1), (middle, high, depth + 1)]
        if not pending:
            return True
    return False


def _is_worst(loss: _Loss, shift: Fraction, radius: Fraction, penalty: Fraction) -> bool:
    """No error within the radius of the shift costs more. The outer end is the anchor, as a convex loss peaks there."""

    def holds(low: Fraction, high: Fraction) -> bool:
        return loss.over(low, high, low if low + high < 2 * shift else high).high <= penalty

    ends = shift - radius, shift + radius
    return all(_everywhere(holds, end, end) for end in ends) if loss.is_convex else _everywhere(holds, *ends)


def _is_dual_bound(loss: _Loss, price: Fraction, radius: Fraction, dual_bound: Fraction) -> bool:
    """For every shift d, at one end of the interval ``price·d + loss(d ± r)`` is no less."""

    def holds(low: Fraction, high: Fraction) -> bool:
        return any(loss.least(low + r, high + r, price) - price * r >= dual_bound for r in (radius, -radius))

    return _everywhere(holds, -radius, radius)


def check_own_loss(
    model: Model, certificate: Certificate, shifts: Fractions, radii: Fractions, prices: Fractions
) -> Fraction:
    """Checks ``worst_penalty``, and returns the sum of the floors. A certain row may be left out, and has no loss."""
    section, names, gap = certificate["penalty"], model.row_names, number(certificate, "gap")
    stated = field(section, "parameters", Mapping)
    columns, tree = (
        [vector(stated, name, names) for name in stated],
        parsed(field(section, "loss", str), ["e", *stated]),
    )
    digits = 60 + min(gap.denominator.bit_length(), 400) // 2
    loss_of, is_worst, is_dual_bound = cache(partial(_Loss, tree, digits)), cache(_is_worst), cache(_is_dual_bound)
    penalties, dual_bounds = (
        {row: exactly(value, key) for row, value in by_index(certificate, key, names).items()}
        for key in ("penalties", "floors")
    )
    if penalties.keys() != dual_bounds.keys() or any(
        radius and row not in dual_bounds for row, radius in enumerate(radii)
    ):
        raise Rejected("every uncertain row needs both a penalty and a floor")
    for row, dual_bound in dual_bounds.items():
        loss = loss_of(tuple(column[row] for column in columns))
        if not is_worst(loss, shifts[row], radii[row], penalties[row]):
            raise Rejected(f"the loss of {label(model.rows[row])} cannot be shown to stay within its penalty")
        if not is_dual_bound(loss, prices[row], radii[row], dual_bound):
            raise Rejected(f"the floor of {label(model.rows[row])} cannot be confirmed")
    check_equal("worst_penalty", number(certificate, "worst_penalty"), sum(penalties.values(), ZERO))
    return sum(dual_bounds.values(), ZERO)
