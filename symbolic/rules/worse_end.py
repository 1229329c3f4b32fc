"""Find the rule from the loss at one end of the interval at a time, so that no condition holds a square root.

**Problem.** Minimise ``price·d + max(loss(d + r), loss(d - r))`` over the shifts d in ``[-r, r]``. The two terms are
the losses at the two *ends* of the interval of errors. Where a parabola of one end crosses a piece of the other, the
penalty has a kink at a square root. ``minimisation`` would compare that root with the price and with every other root,
which makes conditions that nobody can read and questions that z3 cannot answer.

**Method.** The imbalance ``loss(d + r) - loss(d - r)`` never falls as d rises, because the loss is convex. It is zero
at the balance. First minimise with the loss at one end alone. If that end is the worse one at the minimiser, the
minimiser is best. If this fails for both ends, the balance is best. So the balance comes last, and needs no condition
on the price. The sign of the imbalance at a border of two pieces tells on which side of that border it lies.

**Why it is right.** The objective with one end alone is nowhere above the true one, and equals it where that end is the
worse. If neither minimiser counts, the objective with each end rises away from the balance on that end's own side. Of
tied minimisers, the least is tried for ``loss(d + r)`` and the greatest for ``loss(d - r)``. So a tie that includes the
balance goes to the balance.
"""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import sympy

from minimaxlp.symbolic.logic.smt import Context
from minimaxlp.symbolic.rules.cases import Case, Reason
from minimaxlp.symbolic.rules.conditions import tidy
from minimaxlp.symbolic.rules.losses import PRICE, RADIUS, SHIFT
from minimaxlp.symbolic.rules.minimisation import in_box, no_descent, strictly_in_box
from minimaxlp.symbolic.rules.pieces import (
    GuardedPiece,
    beside,
    coefficients,
    compared,
    factored,
    plainest,
    put_in,
    split,
    without_leading_minus,
)


class _Border(NamedTuple):
    """A piece lies above this shift, or else below it."""

    shift: sympy.Expr
    is_lower: bool


def _border(comparison: sympy.Rel, context: Context) -> _Border | None:
    """Return the border that a comparison sets to the shift, or None if it is no plain bound on it."""
    constant, linear, square = coefficients(comparison.lhs - comparison.rhs, SHIFT)
    if square != 0 or comparison.rel_op in ("==", "!="):
        return None
    for relation in "<>":
        if context.implies(compared(linear, relation)):
            return _Border(without_leading_minus(factored(-constant / linear)), relation == comparison.rel_op[0])
    return None


def _square_root(radicand: sympy.Expr, context: Context) -> sympy.Expr:
    """Return the square root, with each squared factor of a known sign taken out."""
    numerator, denominator = sympy.fraction(sympy.together(radicand))
    inside, factors = sympy.factor_list(numerator * denominator)
    outside = sympy.S.One
    for base, power in [*factors, (denominator, -2)]:
        sign = next((sign for sign in (1, -1) if context.implies(compared(sign * base, ">="))), 0)
        pairs = power // 2 if sign else 0
        outside *= (sign * base) ** pairs if sign else 1
        inside *= base ** (power - 2 * pairs)
    return outside * sympy.sqrt(without_leading_minus(inside))


def _rising_roots(quadratic: sympy.Expr, context: Context) -> Iterator[tuple[sympy.Expr, sympy.Basic]]:
    """Yield formulas for the shift at which the quadratic rises through 0, each with the condition for using it.

    Of the two textbook forms, each is used where it neither divides by zero nor cancels in floating point. Where
    b is not positive, a quadratic can only rise if a is not zero.
    """
    c, b, a = coefficients(quadratic, SHIFT)
    if a == 0:
        yield without_leading_minus(factored(-c / b)), sympy.true
        return
    is_positive = compared(b, ">")
    for where in (is_positive, is_positive.negated):
        if context.allows(where):
            root = _square_root(b**2 - 4 * a * c, context.given(where))
            above, below = (-2 * c, b + root) if where is is_positive else (root - b, 2 * a)
            yield plainest(above / below), where


class EndPieces(NamedTuple):
    """The pieces of the loss at each end of the interval, and those of the ``imbalance``, as functions of the shift.

    ``by_side`` has the key 1 for the error ``shift + radius``, and -1 for ``shift - radius``. That is also the side of
    the balance on which the end is the worse. ``losses`` has the two losses whole, by the same keys.
    """

    losses: dict[int, sympy.Expr]
    by_side: dict[int, list[GuardedPiece]]
    imbalance: list[GuardedPiece]

    @classmethod
    def of(cls, ends: tuple[sympy.Expr, sympy.Expr], context: Context) -> "EndPieces":
        """Return those pieces of the losses at the upper and the lower error that the context allows."""
        losses = dict(zip((1, -1), ends))
        by_side = {side: list(split(loss, context)) for side, loss in losses.items()}
        imbalance = [
            GuardedPiece(upper.formula - lower.formula, upper.guard + lower.guard)
            for upper, lower in product(by_side[1], by_side[-1])
            if context.allows(*upper.guard, *lower.guard)
        ]
        return cls(losses, by_side, imbalance)


class WorseEnd:
    """Finds the cases of a rule by the method of this module."""

    def __init__(self, ends: EndPieces, assumptions: Context) -> None:
        self.ends = ends
        self._context = assumptions.given(RADIUS > 0)
        comparisons = (c for piece in ends.imbalance for c in piece.guard if c.has(SHIFT))
        self._borders = {comparison: _border(comparison, self._context) for comparison in comparisons}

    @property
    def applies(self) -> bool:
        """Whether each border between the pieces of an end is a plain bound on the shift, as this method needs."""
        return all(self._borders.values())

    def _imbalance_is(self, relation: str, shift: sympy.Expr, context: Context) -> sympy.Basic:
        """Return the condition that the imbalance has this relation to 0, at a shift that lies within the radius."""
        alternatives = []
        for formula, guard in self.ends.imbalance:
            holds = [put_in(condition, SHIFT, shift) for condition in (*guard, compared(formula, relation))]
            if context.allows(*holds):
                alternatives.append(sympy.And(*holds))
        return tidy(sympy.Or(*alternatives), context)

    def _is_worse(self, side: int, shift: sympy.Expr, context: Context) -> sympy.Basic:
        return self._imbalance_is(">=" if side > 0 else "<=", shift, context)

    def _falls_towards(self, side: int, shift: sympy.Expr, context: Context) -> sympy.Basic:
        """Return the condition that the objective with that end alone falls from the balance's side to the shift.

        It must fall strictly, so that of tied minimisers only the one on the balance's side passes.
        """
        condition = no_descent(self.ends.by_side[side], shift, upward=side < 0, context=context)
        return condition.xreplace({c: c.strict for c in condition.atoms(sympy.Rel) if c.has(PRICE)})

    def _centre(self) -> Case:
        """Return the case of no price and a whole range of balances, as in a dead zone, that includes the centre."""
        centre = sympy.S.Zero
        ranges = []
        for piece in self.ends.imbalance:
            touches = beside(piece, SHIFT, centre, upward=False) | beside(piece, SHIFT, centre, upward=True)
            vanishes = (compared(coefficient, "==") for coefficient in coefficients(piece.formula, SHIFT))
            ranges.append(sympy.And(touches, *vanishes))
        return Case(centre, sympy.Eq(PRICE, 0) & sympy.Or(*filter(self._context.allows, ranges)), Reason.CENTRE)

    def _end_of_interval(self, side: int) -> Case:
        """Return the case of the shift ``side·radius``.

        By convexity, ``loss(d - r)`` is never steeper than ``loss(d + r)``. So if the objective with this side's end
        falls towards the shift, that with the other end does too, and it does not matter which is the worse. If it does
        not fall, the shift can still be best where the other end is the worse throughout.
        """
        shift, context = side * RADIUS, self._context
        other_is_worse = self._is_worse(-side, shift, context)
        condition = self._falls_towards(side, shift, context)
        if other_is_worse is not sympy.false:
            condition |= other_is_worse & no_descent(self.ends.by_side[-side], shift, upward=side < 0, context=context)
        return Case(shift, condition, Reason.UPPER_END if side > 0 else Reason.LOWER_END)

    def _minimisers(self, side: int) -> Iterator[Case]:
        """Yield the other shifts that can be best with that end's loss alone, each with the condition that it is."""
        pieces = self.ends.by_side[side]
        for piece in pieces:
            _, linear, square = coefficients(piece.formula, SHIFT)
            if square != 0:
                vertex = sympy.expand(-(PRICE + linear) / (2 * square))
                has_room_below, has_room_above = strictly_in_box(vertex)
                has_room = has_room_below if side > 0 else has_room_above
                in_piece = beside(piece, SHIFT, vertex, upward=side < 0)
                yield Case(
                    vertex, sympy.And(compared(square, ">"), *in_box(vertex), has_room, in_piece), Reason.STATIONARY
                )
        borders = (self._borders.get(comparison) for piece in pieces for comparison in piece.guard)
        for kink in dict.fromkeys(border.shift for border in borders if border):
            inside = self._context.given(*strictly_in_box(kink))
            slopes = self._falls_towards(side, kink, inside), no_descent(pieces, kink, upward=side > 0, context=inside)
            yield Case(kink, sympy.And(*strictly_in_box(kink), *slopes), Reason.KINK)

    def _off_balance(self) -> Iterator[Case]:
        """Yield the cases that depend on the price. Each is right by itself, for a positive radius."""
        context = self._context
        yield self._centre()
        yield from (self._end_of_interval(side) for side in (-1, 1))
        for side in (-1, 1):
            for shift, condition, reason in self._minimisers(side):
                if context.allows(condition):
                    yield Case(shift, condition & self._is_worse(side, shift, context.given(condition)), reason)

    def _balance_beyond(self, border: _Border, context: Context) -> sympy.Basic:
        """Return the condition that the least zero of the imbalance lies on the piece's side of its border."""
        above_lower_end, below_upper_end = strictly_in_box(border.shift)
        inside = context.given(above_lower_end, below_upper_end)
        if border.is_lower:
            return above_lower_end.negated | (below_upper_end & self._imbalance_is("<", border.shift, inside))
        return below_upper_end.negated | (above_lower_end & self._imbalance_is(">=", border.shift, inside))

    def _balances(self) -> Iterator[Case]:
        """Yield the least zero of the imbalance, by the piece in which it lies.

        These cases come last. If one end were the worse throughout, an earlier case would have applied.
        """
        context = self._context.unless(*(self._is_worse(-side, side * RADIUS, self._context) for side in (1, -1)))
        for formula, guard in self.ends.imbalance:
            in_piece = sympy.And(
                *(self._balance_beyond(border, context) if (border := self._borders.get(c)) else c for c in guard)
            )
            if context.allows(in_piece):
                for root, where in _rising_roots(formula, context.given(in_piece)):
                    yield Case(root, tidy(in_piece & where, context), Reason.BALANCE)
                    context = context.unless(in_piece & where)

    def cases(self) -> list[Case]:
        """Return the rule's cases, of which the first true one applies. The last ones are the balance's."""
        cases = [Case(sympy.S.Zero, sympy.Eq(RADIUS, 0), Reason.CERTAIN)]
        for shift, condition, reason in self._off_balance():
            if self._context.allows(condition):
                cases.append(Case(shift, tidy(condition, self._context), reason))
        return [*cases, *self._balances()]
