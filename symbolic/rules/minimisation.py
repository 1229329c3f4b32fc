"""Minimise ``price·shift + penalty(shift)`` over the interval, for all parameters at once.

A convex piecewise quadratic is least at an end, at a kink, or where a piece is stationary. Each such point is
optimal exactly where the slope to its left is at most 0 and the slope to its right at least 0.
"""

from collections.abc import Iterator

import sympy

from minimaxlp.symbolic.logic.smt import Context
from minimaxlp.symbolic.rules.cases import Case, Reason
from minimaxlp.symbolic.rules.conditions import made_strict, shortened, tidy, with_absolute_price
from minimaxlp.symbolic.rules.losses import PRICE, RADIUS, SHIFT
from minimaxlp.symbolic.rules.pieces import (
    GuardedPiece,
    beside,
    coefficients,
    compared,
    differentiated,
    factored,
    put_in,
    remembered,
    roots,
)


def in_box(shift: sympy.Expr) -> tuple[sympy.Basic, sympy.Basic]:
    """Return the conditions that the shift lies within the radius."""
    return compared(shift, ">=", -RADIUS), compared(shift, "<=", RADIUS)


def strictly_in_box(shift: sympy.Expr) -> tuple[sympy.Basic, sympy.Basic]:
    """Return the conditions that the shift lies within the radius, and at neither end."""
    return compared(shift, ">", -RADIUS), compared(shift, "<", RADIUS)


IN_BOX = in_box(SHIFT)


@remembered
def slope_at(formula: sympy.Expr, shift: sympy.Expr) -> sympy.Expr:
    """Return the derivative of a piece's formula at this shift."""
    return put_in(differentiated(formula, SHIFT), SHIFT, shift)


def _one_formula(slopes: dict[sympy.Expr, sympy.Basic], context: Context) -> sympy.Expr | None:
    """Return one expression that equals each slope under its condition: one of them, their least or their largest."""
    if len(slopes) == 1:
        return next(iter(slopes))
    # Slopes that are all negative read better as minus the extreme of their sizes.
    are_negative = all(context.given(where).implies(compared(slope, "<=")) for slope, where in slopes.items())
    sign = -1 if are_negative else 1
    extremes = (sign * kind(*(sign * slope for slope in slopes), evaluate=False) for kind in (sympy.Min, sympy.Max))
    for formula in (*slopes, *extremes):
        if all(
            formula == slope or context.given(where).implies(compared(formula, "==", slope))
            for slope, where in slopes.items()
        ):
            return formula
    return None


def no_descent(pieces: list[GuardedPiece], point: sympy.Expr, upward: bool, context: Context) -> sympy.Basic:
    """Return the condition that the objective does not fall on that side of the point."""
    has_room_below, has_room_above = strictly_in_box(point)
    context = context.given(has_room_above if upward else has_room_below)
    slopes: dict[sympy.Expr, sympy.Basic] = {}
    for piece in pieces:
        if context.allows(where := beside(piece, SHIFT, point, upward)):
            slope = factored(slope_at(piece.formula, point))
            slopes[slope] = slopes.get(slope, sympy.false) | where
    relation = ">=" if upward else "<="
    if slopes and (formula := _one_formula(slopes, context)) is not None:
        return compared(PRICE + formula, relation)
    return sympy.Or(*(where & compared(PRICE + slope, relation) for slope, where in slopes.items()))


def _inner_case(
    pieces: list[GuardedPiece], point: sympy.Expr, exists: sympy.Basic, reason: Reason, context: Context
) -> Case:
    """Return the case in which the point exists, lies in the interval, and has no descent on either side."""
    exists = sympy.And(exists, *in_box(point))
    sides = (no_descent(pieces, point, upward, context.given(exists)) for upward in (False, True))
    return Case(point, sympy.And(exists, *sides), reason)


def _kinks(pieces: list[GuardedPiece], context: Context) -> dict[sympy.Expr, sympy.Basic]:
    """Return the points where a piece may end inside the interval, each with the condition that it is defined."""
    comparisons = {comparison.lhs - comparison.rhs: None for piece in pieces for comparison in piece.guard}
    kinks: dict[sympy.Expr, sympy.Basic] = {}
    for boundary in comparisons:
        for point, exists in roots(boundary, SHIFT):
            if context.allows(exists, *strictly_in_box(point)):
                kinks[point] = kinks.get(point, sympy.false) | exists
    return kinks


def _stationary(piece: GuardedPiece, context: Context) -> Iterator[Case]:
    """Yield the case in which the vertex of the objective's parabola lies in this piece, unless the piece is linear."""
    _, linear, square = coefficients(piece.formula, SHIFT)
    if square == 0:
        return
    point = sympy.expand(-(PRICE + linear) / (2 * square))
    exists = sympy.And(square > 0, *in_box(point))
    touches = beside(piece, SHIFT, point, False) | beside(piece, SHIFT, point, True)
    closure = sympy.And(*(put_in(c.weak if c.has(SHIFT) else c, SHIFT, point) for c in piece.guard))
    # The guard with its borders reads better than the exact condition, and is taken if it claims no more.
    in_piece = closure if context.given(exists, closure).implies(touches) else touches
    yield Case(point, exists & in_piece, Reason.STATIONARY)


def is_balanced(imbalance: sympy.Expr | None, shift: sympy.Expr, context: Context) -> bool:
    """Return whether both ends of the interval are equally bad at this shift, throughout the context."""
    return imbalance is not None and context.implies(sympy.Eq(put_in(imbalance, SHIFT, shift), 0, evaluate=False))


def _candidates(pieces: list[GuardedPiece], imbalance: sympy.Expr | None, context: Context) -> list[Case]:
    """Return each shift that can be best, once, with the exact condition for that, in the order of the reasons."""
    cases = []
    for point, exists in _kinks(pieces, context).items():
        inside = context.given(exists, *in_box(point))
        reason = Reason.BALANCE if is_balanced(imbalance, point, inside) else Reason.KINK
        cases.append(_inner_case(pieces, point, exists, reason, context))
    if not any(case.shift == 0 and case.reason is Reason.BALANCE for case in cases):
        cases.append(_inner_case(pieces, sympy.S.Zero, sympy.Eq(PRICE, 0), Reason.CENTRE, context))
    cases.append(Case(-RADIUS, no_descent(pieces, -RADIUS, True, context), Reason.LOWER_END))
    cases.append(Case(RADIUS, no_descent(pieces, RADIUS, False, context), Reason.UPPER_END))
    cases += [case for piece in pieces for case in _stationary(piece, context)]
    merged: dict[sympy.Expr, Case] = {}
    for case in sorted(cases, key=lambda case: list(Reason).index(case.reason)):
        first = merged.setdefault(case.shift, case)
        merged[case.shift] = first._replace(condition=first.condition | case.condition)
    return list(merged.values())


def best_shift(pieces: list[GuardedPiece], imbalance: sympy.Expr | None, assumptions: Context) -> list[Case]:
    """Return the rule's cases, of which the first true one applies.

    ``imbalance`` is the difference of the losses at the two ends, or None if the penalty is their mean.
    """
    context = assumptions.given(RADIUS > 0)
    cases: list[Case] = []
    for shift, condition, reason in _candidates(pieces, imbalance, context):
        earlier = [case.condition for case in cases]
        remaining = context.unless(*earlier)
        if not remaining.allows(condition):
            continue
        condition = shortened(tidy(condition, context), context, earlier)
        strict = made_strict(condition, remaining)
        cases.append(Case(shift, with_absolute_price(strict if strict == condition else tidy(strict, context)), reason))
    if not _covers_certainty(cases, assumptions):
        cases.insert(0, Case(sympy.S.Zero, sympy.Eq(RADIUS, 0), Reason.CERTAIN))
    return cases


def _covers_certainty(cases: list[Case], assumptions: Context) -> bool:
    """Return whether the cases, which were made for a positive radius, also give the shift 0 at a radius of 0."""
    context = assumptions.given(sympy.Eq(RADIUS, 0))
    for case in cases:
        if not context.given(case.condition).implies(sympy.Eq(case.shift, 0)):
            return False
        context = context.unless(case.condition)
    return not context.allows()
