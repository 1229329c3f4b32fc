"""The slopes of a function in pieces: a formula inside each piece, and a pair where two pieces meet."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import sympy

from minimaxlp.symbolic.logic.parser import related
from minimaxlp.symbolic.logic.smt import Context
from minimaxlp.symbolic.rules.conditions import simplest, tidy
from minimaxlp.symbolic.rules.convexity import pieces_of
from minimaxlp.symbolic.rules.derivation import Derivation
from minimaxlp.symbolic.rules.losses import ERROR, RADIUS, SHIFT
from minimaxlp.symbolic.rules.pieces import GuardedPiece, beside, plainest, remembered, roots, slope_of
from minimaxlp.symbolic.rules.smooth import SmoothRule, at


class SlopedPiece(NamedTuple):
    """``where`` all of these hold, the function has this ``value`` and this ``slope``."""

    where: tuple[sympy.Basic, ...]
    value: sympy.Expr
    slope: sympy.Expr


class Breakpoint(NamedTuple):
    """``where`` all of these hold, two pieces meet ``at`` this point with these slopes. At a kink they differ."""

    where: tuple[sympy.Basic, ...]
    at: sympy.Expr
    left: sympy.Expr
    right: sympy.Expr


@remembered
def derivative(formula: sympy.Expr, variable: sympy.Symbol) -> sympy.Expr:
    """Return the derivative in the error or in the shift, in its plainest form."""
    return plainest(slope_of(formula.xreplace({variable: ERROR})).xreplace({ERROR: variable}))


def _solved_for(comparison: sympy.Basic, variable: sympy.Symbol, context: Context) -> sympy.Basic:
    """Return the comparison with the variable alone on the left, if it is linear with a coefficient of known sign."""
    if not comparison.is_Relational or not comparison.has(variable):
        return comparison
    difference = sympy.expand(comparison.lhs - comparison.rhs)
    rate = difference.diff(variable)
    for sign, kind in ((1, comparison.func), (-1, comparison.reversed.func)):
        if not rate.has(variable) and context.implies(sign * rate > 0):
            return kind(variable, plainest(-difference.subs(variable, 0) / rate))
    return comparison


def _conditions(condition: sympy.Basic, variable: sympy.Symbol, context: Context) -> tuple[sympy.Basic, ...]:
    """Return the condition as simple parts that all hold, each solved for the variable where it can be."""
    parts = sympy.And.make_args(simplest(condition, context))
    return tuple(sympy.ordered(_solved_for(part, variable, context) for part in parts if part is not sympy.true))


def sloped_pieces(pieces: Sequence[GuardedPiece], variable: sympy.Symbol, context: Context) -> list[SlopedPiece]:
    """Return the inside of each piece with its slope. Pieces with one formula are joined, and single points dropped."""
    guards: dict[sympy.Expr, sympy.Basic] = {}
    formulas: dict[sympy.Expr, sympy.Expr] = {}  # The first spelling of a formula stands for all that expand alike.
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


def has_plain_borders(pieces: Sequence[GuardedPiece], variable: sympy.Symbol) -> bool:
    """Return whether the pieces meet only at roots of factors of degree two at most, which have a formula."""
    borders = {sympy.numer(sympy.together(c.lhs - c.rhs)) for piece in pieces for c in piece.guard if c.has(variable)}
    if not all(border.is_polynomial() or border.is_polynomial(variable) for border in borders):
        return False
    factors = [pair for border in borders for pair in sympy.factor_list(border)[1] if pair[0].has(variable)]
    return all(sympy.degree(factor, variable) <= 2 and power <= 2 for factor, power in factors)


def breakpoints(
    pieces: Sequence[GuardedPiece], variable: sympy.Symbol, context: Context, within: sympy.Basic = sympy.true
) -> Iterator[Breakpoint]:
    """Yield the points ``within`` that condition at which two different formulas meet.

    A point comes once for each pair of slopes that it can have, with the parameters for which it has them.
    """
    points: dict[sympy.Expr, sympy.Basic] = {}
    for border in dict.fromkeys(c.lhs - c.rhs for piece in pieces for c in piece.guard if c.has(variable)):
        for point, exists in roots(border, variable):
            points[point] = points.get(point, sympy.false) | exists
    for point, exists in points.items():
        there = exists & within.subs(variable, point)
        lefts, rights = (
            [(p.formula, c) for p in pieces if context.allows(there, c := beside(p, variable, point, upward))]
            for upward in (False, True)
        )
        found: dict[tuple[sympy.Expr, sympy.Expr], sympy.Basic] = {}
        for left, is_left in lefts:
            for right, is_right in rights:
                if sympy.expand(left - right) != 0 and context.allows(where := there & is_left & is_right):
                    below, above = (plainest(derivative(f, variable).subs(variable, point)) for f in (left, right))
                    found[below, above] = found.get((below, above), sympy.false) | where
        for (below, above), where in found.items():
            parts = sympy.And.make_args(tidy(where, context) if not context.implies(where) else sympy.true)
            yield Breakpoint(
                tuple(part for part in sympy.ordered(parts) if part is not sympy.true), point, below, above
            )


def _is_kink(border: Breakpoint, context: Context) -> bool:
    return not context.given(*border.where).implies(sympy.Eq(border.left, border.right, evaluate=False))


def _ascending(low: sympy.Expr, middle: sympy.Expr, high: sympy.Expr) -> list[sympy.Rel]:
    return [related(low, "<", middle), related(middle, "<", high)]


def smooth_sides(rule: SmoothRule, balance: sympy.Expr) -> Iterator[tuple[int, sympy.Expr, sympy.Expr]]:
    """Yield each side whose error can be the worse, with the two shifts between which it is.

    ``balance`` is how the rule's balance is to be written, as its formula or as its name.
    """
    if rule.balance != -RADIUS:
        yield -1, -RADIUS, balance
    if rule.balance != RADIUS:
        yield 1, balance, RADIUS


def _kinks_at_balance(
    rule: SmoothRule, pieces_by_side: dict[int, list[GuardedPiece]], regular: Sequence[sympy.Basic]
) -> Iterator[Breakpoint]:
    """Yield the penalty's kink at the balance, once for each pair of the loss's pieces that can meet there.

    The slope on each side is the loss's on the outer side of that worst error, which matters if the loss has a kink.
    """
    inside = _ascending(-RADIUS, rule.balance, RADIUS) if rule.balance else [RADIUS > 0]
    options = []
    for side in (-1, 1):
        error = rule.balance + side * RADIUS
        pieces = pieces_by_side[side]
        slopes = []
        for piece in pieces:
            tests = [at(beside(piece, ERROR, ERROR, side > 0), error)] if len(pieces) > 1 else []
            slopes.append((at(slope_of(piece.formula), error), tests))
        options.append(slopes)
    for (left, left_tests), (right, right_tests) in product(*options):
        needed = [*left_tests, *right_tests]
        if not rule.is_symmetric or Context(rule.loss.assumptions).allows(*needed, *inside):
            yield Breakpoint((*regular, *inside, *needed), rule.balance, left, right)


def _of_smooth(rule: SmoothRule) -> tuple[list[SlopedPiece], list[Breakpoint]]:
    """Return a smooth penalty's pieces and kinks. On each side they are the loss's own, moved by the radius."""
    pieces = pieces_of(rule.loss.expression, rule.loss.assumptions)
    regular = () if rule.flat in (None, sympy.false) else (~rule.flat,)
    found = []
    kinks = []
    pieces_by_side = {}
    for side, low, high in smooth_sides(rule, rule.balance):
        context = Context((*rule.loss.assumptions, side * ERROR > 0))
        error = SHIFT + side * RADIUS
        own = pieces_by_side[side] = [piece for piece in pieces if context.allows(*piece.guard)]
        for where, value, slope in sloped_pieces(own, ERROR, context):
            more = [at(condition, error) for condition in where if not context.implies(condition)]
            conditions = (*regular, *_ascending(low, SHIFT, high), *more)
            found.append(SlopedPiece(conditions, at(value, error), at(slope, error)))
        if len(own) > 1 and has_plain_borders(own, ERROR):
            for border in breakpoints(own, ERROR, Context(rule.loss.assumptions), side * ERROR > 0):
                point = border.at - side * RADIUS
                if _is_kink(border, context):
                    kinks.append(border._replace(where=(*border.where, *_ascending(low, point, high)), at=point))
    if len(pieces_by_side) == 2:
        kinks += _kinks_at_balance(rule, pieces_by_side, regular)
    return found, kinks


def penalty_slopes(derivation: Derivation) -> tuple[list[SlopedPiece], list[Breakpoint]]:
    """Return the penalty's pieces and its kinks inside the interval, for all parameters that the loss allows."""
    if derivation.smooth:
        return _of_smooth(derivation.smooth)
    inside = sympy.And(SHIFT > -RADIUS, SHIFT < RADIUS)
    context = Context(derivation.assumptions)
    found = sloped_pieces(derivation.pieces, SHIFT, context.given(inside))
    kinks = [border for border in breakpoints(derivation.pieces, SHIFT, context, inside) if _is_kink(border, context)]
    return [piece._replace(where=(*piece.where, SHIFT > -RADIUS, SHIFT < RADIUS)) for piece in found], kinks
