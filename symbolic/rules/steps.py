"""The steps from a loss to its rule, as a reader follows them, and the check of each.

``s·d + P(d)`` is convex, so d is best exactly when ``-s`` is a slope of P at d, where at the lower end every lower
slope counts too and at the upper end every higher one. So the steps are P in pieces, its slopes, and that condition
solved on each piece, at each kink and at each end. The rule is proved elsewhere; ``faults`` checks what the page says
on the way.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import sympy

from minimaxlp.symbolic.logic.smt import Context
from minimaxlp.symbolic.rules.cases import Case, Reason, Shape
from minimaxlp.symbolic.rules.convexity import pieces_of
from minimaxlp.symbolic.rules.derivation import Derivation
from minimaxlp.symbolic.rules.losses import BALANCE, ERROR, PRICE, RADIUS, SHIFT, SOLUTION
from minimaxlp.symbolic.rules.pieces import is_zero, plainest, put_in, resolved, slope_of
from minimaxlp.symbolic.rules.samples import SampledContext
from minimaxlp.symbolic.rules.slopes import (
    Breakpoint,
    SlopedPiece,
    breakpoints,
    derivative,
    has_plain_borders,
    sloped_pieces,
    smooth_sides,
)
from minimaxlp.symbolic.rules.smooth import SLOPE, SmoothRule, at

LOSS = sympy.Function("loss", real=True)


class Convexity(NamedTuple):
    """Why the loss is convex: its pieces with their slopes, each slope's derivative, and the slopes where they meet.

    The last is None if those points have no formula.
    """

    sloped_pieces: tuple[SlopedPiece, ...]
    curvatures: tuple[sympy.Expr, ...]
    breakpoints: tuple[Breakpoint, ...] | None


class Meeting(NamedTuple):
    """``at`` this shift the losses at the two ends, with the formulas that hold there, are equal."""

    upper: sympy.Expr
    lower: sympy.Expr
    at: sympy.Expr


class Branch(NamedTuple):
    """Between the shifts ``low`` and ``high``, the penalty has this ``value`` and this ``slope``."""

    low: sympy.Expr
    high: sympy.Expr
    value: sympy.Expr
    slope: sympy.Expr

    def slope_at(self, shift: sympy.Expr) -> sympy.Expr:
        """Return the slope's formula at this shift. At an end of the branch, that is the slope from inside."""
        return plainest(self.slope.xreplace({SHIFT: shift}))


class Solved(NamedTuple):
    """The case applies while ``-s`` lies between these slopes. A stationary case solves the slope of a ``branch``."""

    case: Case
    least: sympy.Expr
    most: sympy.Expr
    branch: Branch | None = None


class Steps(NamedTuple):
    """The steps to one shape of the rule, for the parameters ``where`` that condition holds.

    With ``may_shrink``, a branch can be a single point on the border of those parameters.
    """

    where: sympy.Basic
    meeting: Meeting | None
    branches: tuple[Branch, ...]
    kinks: tuple[Breakpoint, ...]
    solved: tuple[Solved, ...]
    may_shrink: bool = False


def positive_parameters(derivation: Derivation) -> tuple[sympy.Basic, ...]:
    """Return what the printed rule assumes: the loss's conditions, and a positive radius and parameters."""
    names = (name for name in (RADIUS, *derivation.loss.parameters) if not derivation.loss.is_positive(name))
    return (*(name > 0 for name in names), *derivation.loss.conditions)


def _are_equal(left: sympy.Expr, right: sympy.Expr, context: Context | None = None) -> bool:
    """Return whether the two are shown equal by multiplying out or, if there is a context, by z3."""
    if left == right or left.is_infinite or right.is_infinite:
        return bool(left == right)
    if is_zero(left - right):
        return True
    return context is not None and context.implies(sympy.Eq(left, right, evaluate=False))


def convexity_of(derivation: Derivation) -> Convexity:
    """Return what a reader needs to see that the loss is convex, with its pieces from left to right."""
    loss = derivation.loss
    context = SampledContext.where(positive_parameters(derivation))
    pieces = [piece for piece in pieces_of(loss.expression, loss.assumptions) if context.allows(*piece.guard)]
    ones = dict.fromkeys(loss.parameters, sympy.S.One)

    def start(piece: SlopedPiece) -> float:
        """Return where the piece begins if every parameter is 1. This only orders the page."""
        ends = (c.rhs.xreplace(ones) for c in piece.where if isinstance(c, sympy.Gt) and c.lhs == ERROR)
        return max((float(end) for end in ends if end.is_number and end.is_real), default=-float("inf"))

    found = sorted(sloped_pieces(pieces, ERROR, context), key=start)
    meetings = tuple(breakpoints(pieces, ERROR, context)) if has_plain_borders(pieces, ERROR) else None
    return Convexity(tuple(found), tuple(derivative(piece.slope, ERROR) for piece in found), meetings)


def price_range(condition: sympy.Basic) -> tuple[sympy.Expr, sympy.Expr]:
    """Return the lowest and the highest price of a printed case, either of which may be infinite."""
    limits = {c.rel_op[0]: c.rhs for c in sympy.And.make_args(condition)}
    return limits.get(">", -sympy.oo), limits.get("<", sympy.oo)


def _solved(case: Case, branches: Sequence[Branch], context: Context | None) -> Solved:
    """Return the range of slopes that belongs to a case.

    If no kink or branch matches the case, the first branch stands in, and ``faults`` then rejects the steps.
    """
    if case.reason is Reason.UPPER_END:
        return Solved(case, branches[-1].slope_at(RADIUS), sympy.oo)
    if case.reason is Reason.LOWER_END:
        return Solved(case, -sympy.oo, branches[0].slope_at(-RADIUS))
    if case.reason is not Reason.STATIONARY:
        below, above = next(
            (pair for pair in pairwise(branches) if _are_equal(pair[0].high, case.shift)), (branches[0], branches[0])
        )
        return Solved(case, below.slope_at(below.high), above.slope_at(above.low))
    candidates = [
        Solved(case, branch.slope_at(branch.low), branch.slope_at(branch.high), branch) for branch in branches
    ]
    return next((solved for solved in candidates if _has_its_prices(solved, context)), candidates[0])


def _has_its_prices(solved: Solved, context: Context | None) -> bool:
    """Return whether the case's range of prices is minus its range of slopes."""
    low, high = price_range(solved.case.condition)
    return _are_equal(low, -solved.most, context) and _are_equal(high, -solved.least, context)


def _from_branches(shape: Shape, meeting: Meeting | None, branches: Sequence[Branch], context: Context | None) -> Steps:
    """Return the steps that follow from the penalty's branches: its kinks, and the slopes of each case."""
    meetings = (
        Breakpoint((), below.high, below.slope_at(below.high), above.slope_at(above.low))
        for below, above in pairwise(branches)
    )
    kinks = tuple(border for border in meetings if not _are_equal(border.left, border.right, context))
    solved = tuple(_solved(case, branches, context) for case in shape.cases)
    may_shrink = context is not None and not all(context.implies(branch.low < branch.high) for branch in branches)
    return Steps(shape.condition, meeting, tuple(branches), kinks, solved, may_shrink)


def _meeting_of(derivation: Derivation, branches: Sequence[Branch], context: Context) -> Meeting | None:
    """Return the border of two branches at which the worse end of the interval changes, if there is one."""
    for below, above in pairwise(branches):
        at_border = (put_in(end, SHIFT, below.high) for end in derivation.ends)
        if not context.implies(sympy.Eq(*at_border, evaluate=False)):
            continue
        for end, branch in zip(derivation.ends, (above, below)):
            inside = context.given(branch.low < SHIFT, branch.high > SHIFT)
            if not _are_equal(resolved(end, inside), branch.value, inside):
                break
        else:
            return Meeting(above.value, below.value, below.high)
    return None


def _of_quadratic(derivation: Derivation, shape: Shape) -> Steps:
    """Return the steps for a piecewise quadratic loss, whose branches are the segments of the shape."""
    context = SampledContext.where((*positive_parameters(derivation), shape.condition))
    branches = [Branch(low, high, plainest(value), derivative(value, SHIFT)) for low, high, value in shape.segments]
    meeting = None if derivation.loss.averaged else _meeting_of(derivation, branches, context)
    return _from_branches(shape, meeting, branches, context)


def _of_smooth(rule: SmoothRule, shape: Shape) -> Steps:
    """Return the steps for a smooth loss, which has one branch on each side of the balance."""
    balance = rule.balance if rule.balance in (0, RADIUS, -RADIUS) else BALANCE
    branches = []
    for side, low, high in smooth_sides(rule, balance):
        value, slope, _ = rule.sides[side]
        if value is None:
            value, slope = LOSS(ERROR), SLOPE(ERROR)
        error = SHIFT + side * RADIUS
        branches.append(Branch(low, high, at(value, error), plainest(at(slope, error))))
    meeting = Meeting(branches[1].value, branches[0].value, rule.balance) if len(branches) == 2 else None
    return _from_branches(shape, meeting, branches, None)


def _slope_in_shift(value: sympy.Expr) -> sympy.Expr:
    if isinstance(value, LOSS):
        return SLOPE(*value.args)
    return slope_of(value.xreplace({SHIFT: ERROR})).xreplace({ERROR: SHIFT})


def _smooth_faults(rule: SmoothRule, steps: Steps) -> Iterator[str]:
    """Yield the steps that differ from the rule's own formulas, which were proved when they were found."""
    sides = [side for side, _, _ in smooth_sides(rule, BALANCE)]
    for side, branch in zip(sides, steps.branches):
        formula = rule.sides[side].formula
        if not _are_equal(branch.value, at(LOSS(ERROR) if formula is None else formula, SHIFT + side * RADIUS)):
            yield "a piece of the penalty"
        for solved in (solved for solved in steps.solved if solved.branch == branch):
            inverse = rule.sides[side].inverse
            if not _are_equal(solved.case.shift + side * RADIUS, SOLUTION if inverse is None else inverse):
                yield "a solved slope"
    if steps.meeting and steps.meeting != (steps.branches[1].value, steps.branches[0].value, rule.balance):
        yield "where the ends are equal"


def _quadratic_faults(derivation: Derivation, steps: Steps, context: Context) -> Iterator[str]:
    """Yield the steps that do not follow from the definition of the penalty."""
    for branch in steps.branches:
        if not _are_equal(derivation.definition, branch.value, context.given(branch.low < SHIFT, branch.high > SHIFT)):
            yield "a piece of the penalty"
    for case, _, _, stationary in steps.solved:
        if stationary and not _are_equal(stationary.slope.xreplace({SHIFT: case.shift}), -PRICE, context):
            yield "a solved slope"
    if meeting := steps.meeting:
        there = [put_in(side, SHIFT, meeting.at) for side in (meeting.upper, meeting.lower, *derivation.ends)]
        if not all(_are_equal(there[0], other, context) for other in there[1:]):
            yield "where the ends are equal"


def faults(derivation: Derivation, steps: Steps) -> Iterator[str]:
    """Yield the name of each step that could not be confirmed."""
    context = None if derivation.smooth else Context((*positive_parameters(derivation), steps.where))
    branches = steps.branches
    if [branch.low for branch in branches] + [RADIUS] != [-RADIUS] + [branch.high for branch in branches]:
        yield "the ends of the pieces"
    if not all(_are_equal(_slope_in_shift(branch.value), branch.slope) for branch in branches):
        yield "a slope"
    sides = {below.high: (below.slope_at(below.high), above.slope_at(above.low)) for below, above in pairwise(branches)}
    listed = {kink.at: (kink.left, kink.right) for kink in steps.kinks}
    if listed != {point: pair for point, pair in sides.items() if not _are_equal(*pair, context)}:
        yield "a kink"
    for solved in steps.solved:
        if solved != _solved(solved.case, branches, context) or not _has_its_prices(solved, context):
            yield "a range of prices"
    if derivation.smooth:
        yield from _smooth_faults(derivation.smooth, steps)
    elif context is not None:
        yield from _quadratic_faults(derivation, steps, context)


def with_balance_named(steps: Steps, balance: sympy.Expr) -> Steps:
    """Return the same steps with the symbol ``BALANCE`` in place of that shift's long formula."""

    def named(shift: sympy.Expr) -> sympy.Expr:
        return BALANCE if shift == balance else shift

    branches = {b: b._replace(low=named(b.low), high=named(b.high)) for b in steps.branches}
    slopes = {b.slope_at(balance): b.slope_at(BALANCE) for b in steps.branches if balance in (b.low, b.high)}
    kinks = (Breakpoint((), named(k.at), slopes.get(k.left, k.left), slopes.get(k.right, k.right)) for k in steps.kinks)
    solved = (
        Solved(
            case._replace(shift=named(case.shift)),
            slopes.get(least, least),
            slopes.get(most, most),
            own and branches[own],
        )
        for case, least, most, own in steps.solved
    )
    return steps._replace(branches=tuple(branches.values()), kinks=tuple(kinks), solved=tuple(solved))


def steps_of(derivation: Derivation) -> tuple[Steps, ...] | None:
    """Return the steps to each shape of the printed rule, or None if there is none or a step is not confirmed."""
    if derivation.printed is None:
        return None
    rule = derivation.smooth
    found = [
        _of_smooth(rule, shape) if rule else _of_quadratic(derivation, shape) for shape in derivation.printed.shapes
    ]
    return None if any(fault for steps in found for fault in faults(derivation, steps)) else tuple(found)
