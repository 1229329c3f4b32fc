"""The steps from a loss to its rule, as a reader follows them, and the check of each.

``s·d + P(d)`` is convex, so d is best exactly when ``-s`` is a slope of P at d, where at the lower end every lower
slope counts too and at the upper end every higher one. So the steps are P in pieces, its slopes, and that condition
solved on each piece, at each kink and at each end. The rule is proved elsewhere; ``faults`` checks what the page says
on the way.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import sympy

from minimaxlp.symbolic.logic.smt import Context
from minimaxlp.symbolic.rules.cases import Case, Reason, Shape
from minimaxlp.symbolic.rules.convexity import pieces_of
from minimaxlp.symbolic.rules.derivation import Derivation
from minimaxlp.symbolic.rules.losses import BALANCE, ERROR, PRICE, RADIUS, SHIFT, SOLUTION
from minimaxlp.symbolic.rules.pieces import plainest, resolved, slope_of
from minimaxlp.symbolic.rules.slopes import (
    Joint,
    SlopedPiece,
    derivative,
    has_plain_borders,
    joints,
    sloped_pieces,
    smooth_sides,
)
from minimaxlp.symbolic.rules.smooth import SLOPE, SmoothRule, at

LOSS = sympy.Function("loss", real=True)


class Convexity(NamedTuple):
    """The loss in pieces with the derivative of each slope, and its ``joints``, or None if they have no formula."""

    sloped_pieces: tuple[SlopedPiece, ...]
    curvatures: tuple[Any, ...]
    joints: tuple[Joint, ...] | None


class Meeting(NamedTuple):
    """``at`` this shift the losses at the two ends, with the formulas that hold there, are equal."""

    upper: Any
    lower: Any
    at: Any


class Branch(NamedTuple):
    """Between two shifts: the penalty and its slope."""

    low: Any
    high: Any
    value: Any
    slope: Any

    def slope_at(self, shift: Any) -> Any:
        return plainest(self.slope.xreplace({SHIFT: shift}))


class Solved(NamedTuple):
    """The case applies while ``-s`` lies between these slopes. In a ``branch`` the slope is solved for the shift."""

    case: Case
    least: Any
    most: Any
    branch: Branch | None = None


class Steps(NamedTuple):
    """For the parameters ``where`` that holds. With ``may_shrink``, a branch can be empty on the border of those."""

    where: Any
    meeting: Meeting | None
    branches: tuple[Branch, ...]
    kinks: tuple[Joint, ...]
    solved: tuple[Solved, ...]
    may_shrink: bool = False


def positive_parameters(derivation: Derivation) -> tuple[Any, ...]:
    """What the printed rule assumes."""
    names = (name for name in (RADIUS, *derivation.loss.parameters) if not derivation.loss.is_positive(name))
    return (*(name > 0 for name in names), *derivation.loss.conditions)


def _are_equal(left: Any, right: Any, context: Context | None = None) -> bool:
    if left == right or left.is_infinite or right.is_infinite:
        return bool(left == right)
    if sympy.expand(sympy.numer(sympy.together(left - right))) == 0:
        return True
    return context is not None and context.implies(sympy.Eq(left, right, evaluate=False))


def convexity_of(derivation: Derivation) -> Convexity:
    loss, context = derivation.loss, Context(positive_parameters(derivation))
    pieces = [piece for piece in pieces_of(loss.expression, loss.assumptions) if context.allows(*piece.guard)]
    ones = dict.fromkeys(loss.parameters, sympy.S.One)

    def start(piece: SlopedPiece) -> float:
        ends = (c.rhs.xreplace(ones) for c in piece.where if isinstance(c, sympy.Gt) and c.lhs == ERROR)
        return max((float(end) for end in ends if end.is_number and end.is_real), default=-float("inf"))

    found = sorted(sloped_pieces(pieces, ERROR, context), key=start)
    meetings = tuple(joints(pieces, ERROR, context)) if has_plain_borders(pieces, ERROR) else None
    return Convexity(tuple(found), tuple(derivative(piece.slope, ERROR) for piece in found), meetings)


def price_range(condition: Any) -> tuple[Any, Any]:
    """The least and the most price of a printed case."""
    limits = {c.rel_op[0]: c.rhs for c in sympy.And.make_args(condition)}
    return limits.get(">", -sympy.oo), limits.get("<", sympy.oo)


def _solved(case: Case, branches: Sequence[Branch], context: Context | None) -> Solved:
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
    low, high = price_range(solved.case.condition)
    return _are_equal(low, -solved.most, context) and _are_equal(high, -solved.least, context)


def _from_branches(shape: Shape, meeting: Meeting | None, branches: Sequence[Branch], context: Context | None) -> Steps:
    meetings = (
        Joint((), below.high, below.slope_at(below.high), above.slope_at(above.low))
        for below, above in pairwise(branches)
    )
    kinks = tuple(joint for joint in meetings if not _are_equal(joint.left, joint.right, context))
    solved = tuple(_solved(case, branches, context) for case in shape.cases)
    may_shrink = context is not None and not all(context.implies(branch.low < branch.high) for branch in branches)
    return Steps(shape.condition, meeting, tuple(branches), kinks, solved, may_shrink)


def _of_quadratic(derivation: Derivation, shape: Shape) -> Steps:
    context = Context((*positive_parameters(derivation), shape.condition))
    branches = [Branch(low, high, plainest(formula), derivative(formula, SHIFT)) for low, high, formula in shape.arcs]
    meeting = None
    for below, above in () if derivation.loss.averaged else pairwise(branches):
        if context.implies(sympy.Eq(*(end.xreplace({SHIFT: below.high}) for end in derivation.ends), evaluate=False)):
            ends = [
                resolved(end, context.given(branch.low < SHIFT, branch.high > SHIFT))
                for end, branch in zip(derivation.ends, (above, below))
            ]
            if all(
                _are_equal(end, branch.value, context.given(branch.low < SHIFT, branch.high > SHIFT))
                for end, branch in zip(ends, (above, below))
            ):
                meeting = Meeting(above.value, below.value, below.high)
                break
    return _from_branches(shape, meeting, branches, context)


def _of_smooth(rule: SmoothRule, shape: Shape) -> Steps:
    balance, branches = rule.balance if rule.balance in (0, RADIUS, -RADIUS) else BALANCE, []
    for side, low, high in smooth_sides(rule, balance):
        formula, slope, _ = rule.sides[side]
        value, slope = (LOSS(ERROR), SLOPE(ERROR)) if formula is None else (formula, slope)
        branches.append(Branch(low, high, at(value, SHIFT + side * RADIUS), plainest(at(slope, SHIFT + side * RADIUS))))
    meeting = Meeting(branches[1].value, branches[0].value, rule.balance) if len(branches) == 2 else None
    return _from_branches(shape, meeting, branches, None)


def _slope_in_shift(value: Any) -> Any:
    return (
        SLOPE(*value.args)
        if isinstance(value, LOSS)
        else slope_of(value.xreplace({SHIFT: ERROR})).xreplace({ERROR: SHIFT})
    )


def _smooth_faults(rule: SmoothRule, steps: Steps) -> Iterator[str]:
    """The balance and each inverse were proved when they were found, so it remains to see that these are they."""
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
    for branch in steps.branches:
        if not _are_equal(derivation.definition, branch.value, context.given(branch.low < SHIFT, branch.high > SHIFT)):
            yield "a piece of the penalty"
    for case, _, _, stationary in steps.solved:
        if stationary and not _are_equal(stationary.slope.xreplace({SHIFT: case.shift}), -PRICE, context):
            yield "a solved slope"
    if meeting := steps.meeting:
        there = [side.xreplace({SHIFT: meeting.at}) for side in (meeting.upper, meeting.lower, *derivation.ends)]
        if not all(_are_equal(there[0], other, context) for other in there[1:]):
            yield "where the ends are equal"


def faults(derivation: Derivation, steps: Steps) -> Iterator[str]:
    """The steps that could not be confirmed."""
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


def with_balance_named(steps: Steps, balance: Any) -> Steps:
    """The same steps, with the name ``BALANCE`` for that shift."""

    def named(shift: Any) -> Any:
        return BALANCE if shift == balance else shift

    branches = {b: b._replace(low=named(b.low), high=named(b.high)) for b in steps.branches}
    slopes = {b.slope_at(balance): b.slope_at(BALANCE) for b in steps.branches if balance in (b.low, b.high)}
    kinks = (Joint((), named(k.at), slopes.get(k.left, k.left), slopes.get(k.right, k.right)) for k in steps.kinks)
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
    """One for each shape of the printed rule. None if there is no such rule, or a step could not be confirmed."""
    if derivation.printed is None:
        return None
    rule = derivation.smooth
    found = [
        _of_smooth(rule, shape) if rule else _of_quadratic(derivation, shape) for shape in derivation.printed.shapes
    ]
    return None if any(fault for steps in found for fault in faults(derivation, steps)) else tuple(found)
