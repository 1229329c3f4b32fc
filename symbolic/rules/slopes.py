"""The slopes of a function in pieces: a formula inside each piece, and a pair where two pieces meet."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import sympy

from minimaxlp.symbolic.logic.parser import related
from minimaxlp.symbolic.logic.smt import Context
from minimaxlp.symbolic.rules.conditions import simplest, tidy
from minimaxlp.symbolic.rules.convexity import pieces_of
from minimaxlp.symbolic.rules.derivation import Derivation
from minimaxlp.symbolic.rules.losses import ERROR, RADIUS, SHIFT
from minimaxlp.symbolic.rules.pieces import GuardedPiece, beside, plainest, roots, slope_of
from minimaxlp.symbolic.rules.smooth import SmoothRule, at


class SlopedPiece(NamedTuple):
    """``where`` all of these hold, the function has this ``value`` and this ``slope``."""

    where: tuple[Any, ...]
    value: Any
    slope: Any


class Joint(NamedTuple):
    """The slopes on the two sides of a point. It is a kink if they differ."""

    where: tuple[Any, ...]
    at: Any
    left: Any
    right: Any


def derivative(formula: Any, variable: Any) -> Any:
    return plainest(slope_of(formula.xreplace({variable: ERROR})).xreplace({ERROR: variable}))


def _solved_for(comparison: Any, variable: Any, context: Context) -> Any:
    """With the variable alone on the left, where the sign of its coefficient is known."""
    if not comparison.is_Relational or not comparison.has(variable):
        return comparison
    difference = sympy.expand(comparison.lhs - comparison.rhs)
    rate = difference.diff(variable)
    for sign, kind in ((1, comparison.func), (-1, comparison.reversed.func)):
        if not rate.has(variable) and context.implies(sign * rate > 0):
            return kind(variable, plainest(-difference.subs(variable, 0) / rate))
    return comparison


def _conditions(condition: Any, variable: Any, context: Context) -> tuple[Any, ...]:
    parts = sympy.And.make_args(simplest(condition, context))
    return tuple(sympy.ordered(_solved_for(part, variable, context) for part in parts if part is not sympy.true))


def sloped_pieces(pieces: Sequence[GuardedPiece], variable: Any, context: Context) -> list[SlopedPiece]:
    """The inside of each piece. Pieces with one formula are joined."""
    guards: dict[Any, Any] = {}
    formulas: dict[Any, Any] = {}
    for formula, guard in pieces:
        formula = formulas.setdefault(sympy.expand(formula), formula)
        guards[formula] = guards.get(formula, sympy.false) | sympy.And(*guard)
    found = []
    for formula, guard in guards.items():
        where = _conditions(guard, variable, context)
        inside = tuple(c.strict if c.is_Relational and c.has(variable) else c for c in where)
        if context.allows(*inside) and not any(isinstance(c, sympy.Eq) and c.has(variable) for c in inside):
            found.append(SlopedPiece(inside, formula, derivative(formula, variable)))
    return found


def has_plain_borders(pieces: Sequence[GuardedPiece], variable: Any) -> bool:
    """Whether pieces meet at the roots of factors of degree two at most, which have a formula."""
    borders = {sympy.numer(sympy.together(c.lhs - c.rhs)) for piece in pieces for c in piece.guard if c.has(variable)}
    if not all(border.is_polynomial() or border.is_polynomial(variable) for border in borders):
        return False
    factors = [pair for border in borders for pair in sympy.factor_list(border)[1] if pair[0].has(variable)]
    return all(sympy.degree(factor, variable) <= 2 and power <= 2 for factor, power in factors)


def joints(
    pieces: Sequence[GuardedPiece], variable: Any, context: Context, within: Any = sympy.true
) -> Iterator[Joint]:
    """Where two pieces meet, among the points ``within`` that condition."""
    points: dict[Any, Any] = {}
    for border in dict.fromkeys(c.lhs - c.rhs for piece in pieces for c in piece.guard if c.has(variable)):
        for point, exists in roots(border, variable):
            points[point] = points.get(point, sympy.false) | exists
    for point, exists in points.items():
        there = exists & within.subs(variable, point)
        lefts, rights = (
            [(p.formula, c) for p in pieces if context.allows(there, c := beside(p, variable, point, upward))]
            for upward in (False, True)
        )
        found: dict[tuple[Any, Any], Any] = {}
        for left, is_left in lefts:
            for right, is_right in rights:
                if sympy.expand(left - right) != 0 and context.allows(where := there & is_left & is_right):
                    below, above = (plainest(derivative(f, variable).subs(variable, point)) for f in (left, right))
                    found[below, above] = found.get((below, above), sympy.false) | where
        for (below, above), where in found.items():
            parts = sympy.And.make_args(tidy(where, context) if not context.implies(where) else sympy.true)
            yield Joint(tuple(part for part in sympy.ordered(parts) if part is not sympy.true), point, below, above)


def _is_kink(joint: Joint, context: Context) -> bool:
    return not context.given(*joint.where).implies(sympy.Eq(joint.left, joint.right, evaluate=False))


def _ascending(low: Any, middle: Any, high: Any) -> list[Any]:
    return [related(low, "<", middle), related(middle, "<", high)]


def smooth_sides(rule: SmoothRule, balance: Any) -> Iterator[tuple[int, Any, Any]]:
    """Each end of the interval that can be the worse, with the shifts between which it is."""
    if rule.balance != -RADIUS:
        yield -1, -RADIUS, balance
    if rule.balance != RADIUS:
        yield 1, balance, RADIUS


def _of_smooth(rule: SmoothRule) -> tuple[list[SlopedPiece], list[Joint]]:
    pieces, found, kinks = pieces_of(rule.loss.expression, rule.loss.assumptions), [], []
    regular = () if rule.flat in (None, sympy.false) else (~rule.flat,)
    beside_balance = {}
    for side, low, high in smooth_sides(rule, rule.balance):
        context, error = Context((*rule.loss.assumptions, side * ERROR > 0)), SHIFT + side * RADIUS
        own = [piece for piece in pieces if context.allows(*piece.guard)]
        for where, value, slope in sloped_pieces(own, ERROR, context):
            more = [at(condition, error) for condition in where if not context.implies(condition)]
            found.append(
                SlopedPiece((*regular, *_ascending(low, SHIFT, high), *more), at(value, error), at(slope, error))
            )
        if len(own) > 1 and has_plain_borders(own, ERROR):
            for joint in joints(own, ERROR, Context(rule.loss.assumptions), side * ERROR > 0):
                point = joint.at - side * RADIUS
                if _is_kink(joint, context):
                    kinks.append(joint._replace(where=(*joint.where, *_ascending(low, point, high)), at=point))
        # The slope on the outer side of the worst error, which the loss's own kink may make differ from the inner.
        outward = [(slope_of(p.formula), beside(p, ERROR, ERROR, side > 0)) for p in own]
        beside_balance[side] = [(at(slope, rule.balance + side * RADIUS), test) for slope, test in outward]
    if len(beside_balance) == 2:
        for left, is_left in beside_balance[-1]:
            for right, is_right in beside_balance[1]:
                tests = at(is_left, rule.balance - RADIUS), at(is_right, rule.balance + RADIUS)
                needed = [test for test, side in zip(tests, (-1, 1)) if len(beside_balance[side]) > 1]
                inside = _ascending(-RADIUS, rule.balance, RADIUS) if rule.balance else [RADIUS > 0]
                if not rule.is_symmetric or Context(rule.loss.assumptions).allows(*needed, *inside):
                    kinks.append(Joint((*regular, *inside, *needed), rule.balance, left, right))
    return found, kinks


def penalty_slopes(derivation: Derivation) -> tuple[list[SlopedPiece], list[Joint]]:
    """Inside the interval: the penalty's pieces and its kinks, for all parameters that the loss allows."""
    if derivation.smooth:
        return _of_smooth(derivation.smooth)
    inside = sympy.And(SHIFT > -RADIUS, SHIFT < RADIUS)
    context = Context(derivation.assumptions)
    found = sloped_pieces(derivation.pieces, SHIFT, context.given(inside))
    kinks = [joint for joint in joints(derivation.pieces, SHIFT, context, inside) if _is_kink(joint, context)]
    return [piece._replace(where=(*piece.where, SHIFT > -RADIUS, SHIFT < RADIUS)) for piece in found], kinks
