"""The penalty of a user's own loss: each row's worst case and its lower bound are confirmed by halving intervals."""

import ast
from collections import deque
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cache, partial

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.certificates.curvature import is_convex
from minimaxlp.lp.certificates.document import Certificate, Rejected, field, number, sparse_vector, vector
from minimaxlp.lp.certificates.intervals import Enclosure
from minimaxlp.lp.certificates.linear import Fractions, check_equal, label
from minimaxlp.lp.certificates.losses import Branch, Enclosing, hull, parsed
from minimaxlp.lp.model import ZERO, Model

_MOST_INTERVALS = 20_000
_MOST_HALVINGS = 1500


class _Loss:
    """The loss with one row's values of the parameters, as a function of the error."""

    def __init__(self, tree: ast.expr, digits: int, parameters: tuple[Fraction, ...]) -> None:
        self._tree = tree
        self._digits = digits
        self._constants = {f"_{k}": Branch.of(Enclosure.of(value)) for k, value in enumerate(parameters, 1)}
        try:
            self.is_convex = is_convex(tree, self._constant)
        except ArithmeticError:
            self.is_convex = False

    def _constant(self, node: ast.expr) -> Enclosure:
        return hull([branch.value for branch in Enclosing(self._constants, self._digits).branches(node)])

    def _branches(self, error: Branch) -> list[Branch]:
        return Enclosing({"_0": error, **self._constants}, self._digits).branches(self._tree)

    def least(self, low: Fraction, high: Fraction, tilt: Fraction) -> Fraction:
        """Return a lower bound on ``loss(e) + tilt·e`` for e between ``low`` and ``high``.

        A convex loss lies above its tangent at the middle, which gives a far closer bound where the loss is flat.
        """
        middle = (low + high) / 2
        if not self.is_convex:
            return self.over(low, high, middle, tilt).low
        branch = self._branches(Branch(Enclosure.of(middle), Enclosure.of(1), Enclosure.of(middle)))[0]
        steepest = max(abs(slope + tilt) for slope in branch.slope)
        return branch.value.low + tilt * middle - steepest * (high - middle)

    def over(self, low: Fraction, high: Fraction, anchor: Fraction, tilt: Fraction = ZERO) -> Enclosure:
        """Return an interval of all values of ``loss(e) + tilt·e`` for e between ``low`` and ``high``.

        Each branch is enclosed directly, and also by the mean value theorem from the anchor. The closer bound counts.
        """
        error = Branch(Enclosure(low, high), Enclosure.of(int(low < high)), Enclosure.of(anchor))
        tilted = error.times(Branch.of(Enclosure.of(tilt)))
        ranges = []
        for value, slope, at_anchor in map(tilted.plus, self._branches(error)):
            near = at_anchor.plus(slope.times(Enclosure(low - anchor, high - anchor)))
            ranges.append(Enclosure(max(value.low, near.low), min(value.high, near.high)))
        return hull(ranges)


def _everywhere(holds: Callable[[Fraction, Fraction], bool], low: Fraction, high: Fraction) -> bool:
    """Return whether the interval can be halved into parts on each of which ``holds`` shows the claim.

    The answer is also False if that takes too many parts.
    """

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
            if low == high or depth > _MOST_HALVINGS:
                return False
            # No halving helps if the claim fails at a single point, so some points are tried at every fourth level.
            if depth % 4 == 3 and not all(is_shown(e, e) for e in (low, middle, high)):
                return False
            pending += [(low, middle, depth + 1), (middle, high, depth + 1)]
        if not pending:
            return True
    return False


def _is_worst(loss: _Loss, shift: Fraction, radius: Fraction, penalty: Fraction) -> bool:
    """Return whether it is shown that no error within the radius of the shift costs more than the penalty.

    A convex loss is largest at an end. For any other the outer end of each part is the anchor, as most peak there.
    """

    def holds(low: Fraction, high: Fraction) -> bool:
        return loss.over(low, high, low if low + high < 2 * shift else high).high <= penalty

    ends = shift - radius, shift + radius
    return all(_everywhere(holds, end, end) for end in ends) if loss.is_convex else _everywhere(holds, *ends)


def _is_dual_bound(loss: _Loss, price: Fraction, radius: Fraction, dual_bound: Fraction) -> bool:
    """Return whether it is shown, for every shift d, that ``price·d + loss(d ± r)`` reaches the bound for one sign."""

    def holds(low: Fraction, high: Fraction) -> bool:
        return any(loss.least(low + r, high + r, price) - price * r >= dual_bound for r in (radius, -radius))

    return _everywhere(holds, -radius, radius)


def check_own_loss(
    model: Model, certificate: Certificate, shifts: Fractions, radii: Fractions, prices: Fractions
) -> Fraction:
    """Check ``worst_penalty``, and return the sum of the ``floors``, which are the rows' parts of the plan's bound.

    A row that is certain may be left out, and then has no loss.
    """
    section = certificate["penalty"]
    names = model.row_names
    digits = 60 + min(number(certificate, "gap").denominator.bit_length(), 400) // 2
    stated = field(section, "parameters", Mapping)
    parameters = [vector(stated, name, names) for name in stated]
    tree = parsed(field(section, "loss", str), ["e", *stated])
    penalties = sparse_vector(certificate, "penalties", names)
    dual_bounds = sparse_vector(certificate, "floors", names)
    uncertain = {row for row, radius in enumerate(radii) if radius}
    if penalties.keys() != dual_bounds.keys() or not uncertain <= dual_bounds.keys():
        raise Rejected("every uncertain row needs both a penalty and a floor")
    # Many rows have the same numbers, and need to be confirmed only once.
    loss_of = cache(partial(_Loss, tree, digits))
    is_worst = cache(_is_worst)
    is_dual_bound = cache(_is_dual_bound)
    for row, dual_bound in dual_bounds.items():
        loss = loss_of(tuple(values[row] for values in parameters))
        if not is_worst(loss, shifts[row], radii[row], penalties[row]):
            raise Rejected(f"the loss of {label(model.rows[row])} cannot be shown to stay within its penalty")
        if not is_dual_bound(loss, prices[row], radii[row], dual_bound):
            raise Rejected(f"the floor of {label(model.rows[row])} cannot be confirmed")
    check_equal("worst_penalty", number(certificate, "worst_penalty"), sum(penalties.values(), ZERO))
    return sum(dual_bounds.values(), ZERO)
