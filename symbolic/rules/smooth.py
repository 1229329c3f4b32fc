"""The rule for any convex loss f, from its slope g.

Both ends of the interval are equally bad at the balance d0. Above it the penalty is ``f(d + r)``, and below it
``f(d - r)``. So the best shift is d0 while the price lies between the slopes there, else solves ``g(d ± r) = -s``, else
is an end. A closed form is used only once it is proved; otherwise the rule names the root.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import sympy

from minimaxlp.symbolic.logic.enclosures import Root
from minimaxlp.symbolic.logic.prover import Decision, Obligation, decide_all
from minimaxlp.symbolic.logic.smt import Context
from minimaxlp.symbolic.rules.cases import Case, Printed, Reason, Shape
from minimaxlp.symbolic.rules.convexity import admit_smooth, pieces_of
from minimaxlp.symbolic.rules.inverses import solutions, with_hyperbolic_functions
from minimaxlp.symbolic.rules.losses import BALANCE, ERROR, PRICE, RADIUS, SHIFT, SOLUTION, Loss
from minimaxlp.symbolic.rules.pieces import GuardedPiece, resolved, slope_of

SLOPE = sympy.Function("g", real=True)  # In print, this name stands for a slope that is in pieces.


def at(expression: sympy.Basic, error: sympy.Expr | int) -> sympy.Basic:
    """Return the expression with this value or formula in place of the error.

    An exponent with a symbol in it was shown to be positive, even in a slope, so 0 to such a power becomes 0.
    """
    value = expression.xreplace({ERROR: sympy.S(error)})
    return value.xreplace({power: sympy.S.Zero for power in value.atoms(sympy.Pow) if power.base == 0})


def _clipped(value: sympy.Expr, low: sympy.Expr, high: sympy.Expr) -> sympy.Expr:
    return sympy.Min(sympy.Max(value, low, evaluate=False), high, evaluate=False)


def _equal(left: sympy.Expr, right: sympy.Expr) -> sympy.Expr:
    return sympy.Eq(left, right, evaluate=False)


def _proved(statement: sympy.Basic, given: Sequence[sympy.Basic]) -> Decision | None:
    """Return the proof of the statement, or None if there is none."""
    decision = decide_all([(statement, given)], refuting=False)
    return decision if decision.holds else None


def _slope(pieces: Sequence[GuardedPiece]) -> sympy.Expr:
    """Return the loss's slope as one expression. At a kink it is the slope of the piece to which the point belongs."""
    slopes = [(slope_of(piece.formula), sympy.And(*piece.guard)) for piece in pieces]
    return sympy.Piecewise(*slopes[:-1], (slopes[-1][0], True))


class Side(NamedTuple):
    """The loss for errors of one sign.

    ``formula`` is None if the loss is in pieces there. ``inverse`` is the error at which the slope is minus the price,
    or None if no closed form was proved.
    """

    formula: sympy.Expr | None
    slope: sympy.Expr
    inverse: sympy.Expr | None = None


@dataclass(frozen=True, eq=False)
class SmoothRule:
    """The parts of a rule, each proved by the ``obligations``, and the three forms in which they are put together.

    ``sides`` has the key 1 for positive errors and -1 for negative ones. The ``balance`` is a formula or a ``Root``.
    A formula may divide by zero for parameters that make the loss constant, and ``flat`` is then the condition for
    those. Otherwise it is None.
    """

    loss: Loss
    slope: sympy.Expr
    sides: dict[int, Side]
    balance: sympy.Expr
    flat: sympy.Basic | None
    is_symmetric: bool
    obligations: tuple[Obligation, ...]

    def error_at_price(self, side: int, balance: sympy.Expr) -> sympy.Expr:
        """Return the ``Root`` at which the slope is minus the price, between the balance's error and the end's."""
        ends = (balance + RADIUS, 2 * RADIUS) if side > 0 else (-2 * RADIUS, balance - RADIUS)
        return Root(self.sides[side].slope.xreplace({ERROR: SOLUTION}) + PRICE, SOLUTION, *ends)

    def _cases(self, balance: sympy.Expr, is_printed: bool = False) -> list[Case]:
        """Return the cases by rising price. In print, a root and a slope in pieces go by their names.

        There are five at most: the upper end, a stationary shift above the balance, the balance, a stationary shift
        below it, and the lower end. A side has no stationary case if its slope is constant or it is never the worse.
        """

        def price(side: int, shift: sympy.Expr) -> sympy.Expr:
            """Return the price that cancels the slope of that side's loss at the shift."""
            slope = SLOPE(ERROR) if is_printed and self.sides[side].formula is None else self.sides[side].slope
            # The balance stays as it was proved, whatever is factored around it.
            held = shift if shift in (0, RADIUS, -RADIUS) else BALANCE
            return -sympy.factor_terms(at(slope, held + side * RADIUS)).xreplace({held: shift})

        def inner(side: int) -> sympy.Expr:
            """Return the stationary shift on that side of the balance."""
            if (error := self.sides[side].inverse) is None:
                error = SOLUTION if is_printed else self.error_at_price(side, balance)
            return error - side * RADIUS

        def between(low: sympy.Expr, high: sympy.Expr, relation: str) -> sympy.Basic:
            return sympy.And(sympy.Rel(low, PRICE, relation).reversed, sympy.Rel(PRICE, high, relation))

        top, upper, lower, bottom = price(1, RADIUS), price(1, balance), price(-1, balance), price(-1, -RADIUS)
        upper_end = Case(RADIUS, top >= PRICE, Reason.UPPER_END)
        above = Case(inner(1), between(top, upper, "<"), Reason.STATIONARY)
        balanced = Case(balance, between(upper, lower, "<="), Reason.BALANCE)
        below = Case(inner(-1), between(lower, bottom, "<"), Reason.STATIONARY)
        lower_end = Case(-RADIUS, bottom <= PRICE, Reason.LOWER_END)
        if balance == -RADIUS:
            return [upper_end, above, Case(balance, upper <= PRICE, Reason.LOWER_END)]
        if balance == RADIUS:
            return [Case(balance, lower >= PRICE, Reason.UPPER_END), below, lower_end]
        straight = [case for side, case in ((1, above), (-1, below)) if not self.sides[side].slope.has(ERROR)]
        return [case for case in (upper_end, above, balanced, below, lower_end) if case not in straight]

    @cached_property
    def cases(self) -> tuple[Case, ...]:
        """The cases for all parameters, zeros too. The first that applies counts."""
        cases = sorted(self._cases(self.balance), key=lambda case: list(Reason).index(case.reason))
        if self.flat is not None:
            cases.insert(0, Case(-RADIUS * sympy.sign(PRICE), sympy.Eq(RADIUS, 0) | self.flat, Reason.FLAT))
        return tuple(case._replace(condition=_price_first(case.condition)) for case in cases)

    @cached_property
    def printed(self) -> Printed:
        """The cases for positive parameters, with names for long formulas. ``smooth_proof`` proves and folds them."""
        is_long = self.balance not in (0, RADIUS, -RADIUS)
        found = self._cases(BALANCE if is_long else self.balance, is_printed=True)
        cases = tuple(case._replace(condition=_price_first(case.condition)) for case in found)
        names = [(BALANCE, self.balance)] if is_long else []
        is_pieced = any(side.formula is None for side in self.sides.values())
        has_one_slope = self.sides[1].slope == self.sides[-1].slope and not is_pieced
        if any(case.shift.has(SOLUTION) for case in cases):
            if not has_one_slope:
                names.append((SLOPE(ERROR), self.slope))
            slope = self.sides[1].slope if has_one_slope else SLOPE(ERROR)
            names.append((SOLUTION, Root(at(slope, SOLUTION) + PRICE, SOLUTION, -2 * RADIUS, 2 * RADIUS)))
        return Printed((Shape(sympy.true, cases),), (), tuple(names))

    @cached_property
    def clipped(self) -> sympy.Expr:
        """The shift as kernels compute it. Its cases are Min and Max, which no rounding can turn into a jump."""

        def error(side: int, balance: sympy.Expr) -> sympy.Expr:
            """Return the error on that side at which the slope is minus the price, or the nearest that can occur."""
            _, slope, inverse = self.sides[side]
            if inverse is None:
                return self.error_at_price(side, balance)
            is_before = sympy.Ge(side * at(slope, 0), -side * PRICE, evaluate=False)
            is_inside = sympy.Gt(side * at(slope, 2 * side * RADIUS), -side * PRICE, evaluate=False)
            return sympy.Piecewise((0, is_before), (inverse, is_inside), (2 * side * RADIUS, True), evaluate=False)

        if self.is_symmetric:
            size = _clipped(error(1, sympy.S.Zero).xreplace({PRICE: -abs(PRICE)}) - RADIUS, 0, RADIUS)
            return sympy.Piecewise((size, PRICE < 0), (-size, True), evaluate=False)
        # At most one side moves away from the balance, so the sum of both, less one balance, is the shift.
        sides = [side for side in (1, -1) if self.balance != side * RADIUS]
        outward = {1: sympy.Max, -1: sympy.Min}
        moved = [outward[s](self.balance, error(s, self.balance) - s * RADIUS, evaluate=False) for s in sides]
        return _clipped(sympy.Add(*moved, (1 - len(sides)) * self.balance, evaluate=False), -RADIUS, RADIUS)


def _price_first(condition: sympy.Basic) -> sympy.Basic:
    """Return the condition with the price on the left of each comparison."""
    if condition.is_Relational:
        return condition.reversed if condition.rhs == PRICE else condition
    return condition.func(*map(_price_first, condition.args)) if condition.args else condition


def solves(side: Side, sign: int, given: Sequence[sympy.Basic]) -> Decision | None:
    """Return the proof that the side's inverse has that sign and the slope there is minus the price, or None."""
    if side.inverse is None:
        return None
    solved = _equal(at(side.slope, side.inverse), -PRICE), sympy.Ge(sign * side.inverse, 0, evaluate=False)
    return _proved(sympy.And(*solved, evaluate=False), given)


class _Deriving:
    """Finds the parts of a rule for a loss that it first proves convex, and collects the proofs of those it keeps."""

    def __init__(self, loss: Loss) -> None:
        self._loss = loss
        self.obligations = admit_smooth(loss)
        self._pieces = pieces_of(loss.expression, loss.assumptions)
        self.slope = _slope(self._pieces)

    def _shown(self, claim: str, decision: Decision | None) -> bool:
        """Keep the proof of a claim if there is one, and return whether there is."""
        if decision is not None:
            self.obligations.append(Obligation(claim, decision))
        return decision is not None

    def side(self, sign: int) -> Side:
        """Return the loss for errors of this sign, with the first guess at its slope's inverse that can be proved."""
        context = Context((*self._loss.assumptions, sign * ERROR > 0))
        formulas = {piece.formula for piece in self._pieces if context.allows(*piece.guard)}
        if len(formulas) > 1:
            return Side(None, self.slope)
        (formula,) = formulas
        side = Side(formula, slope_of(formula))
        # The inverse is needed only for prices that some slope on this side cancels. The radius stands for any error.
        reached = [
            sign * (PRICE + at(side.slope, 0)) < 0,
            sign * (PRICE + at(side.slope, sign * RADIUS)) > 0,
            RADIUS > 0,
        ]
        for size in solutions(at(side.slope, sign * ERROR) + PRICE, ERROR):
            inverse = resolved(sign * size, Context((*self._loss.assumptions, *reached)))
            guess = side._replace(inverse=inverse)
            claim = f"the slope is minus the price at the error {inverse}"
            if self._shown(claim, solves(guess, sign, [*self._loss.assumptions, *reached])):
                return guess
        return side

    def is_symmetric(self) -> bool:
        """Return whether the loss is proved to be the same for the errors e and -e."""
        mirrored = _equal(self._loss.expression, at(self._loss.expression, -ERROR))
        return self._shown("the loss is symmetric, so the balance is 0", _proved(mirrored, self._loss.assumptions))

    def _balances(self, above: sympy.Expr, below: sympy.Expr) -> Iterator[sympy.Expr]:
        """Yield guesses at the shift d with ``above(d + r) = below(d - r)``."""
        # For u·e^p and v·(-e)^p, taking the root of degree p leaves a linear equation.
        (u, p), (v, q) = (sympy.powsimp(formula).as_coeff_exponent(ERROR) for formula in (above, at(below, -ERROR)))
        if p == q != 0:
            yield RADIUS * (v ** (1 / p) - u ** (1 / p)) / (u ** (1 / p) + v ** (1 / p))
        for guess in solutions(at(above, SHIFT + RADIUS) - at(below, SHIFT - RADIUS), SHIFT):
            yield from dict.fromkeys((with_hyperbolic_functions(guess), guess))

    def flat(self) -> sympy.Basic:
        """Return a condition under which the loss is constant: that some one parameter is 0, or else that all are."""

        def is_constant_without(names: Sequence[sympy.Symbol]) -> bool:
            return not self._loss.expression.subs(dict.fromkeys(names, 0)).has(ERROR, sympy.nan, sympy.zoo)

        parameters = self._loss.parameters
        if weights := [name for name in parameters if is_constant_without([name])]:
            return sympy.Or(*(sympy.Eq(name, 0) for name in weights))
        if is_constant_without(parameters):
            return sympy.And(*(sympy.Eq(name, 0) for name in parameters))
        return sympy.false

    def balance(self, sides: dict[int, Side]) -> sympy.Expr:
        """Return the balance: an end of the interval for a monotone loss, a proved formula, or else a ``Root``."""
        loss, assumptions = self._loss.expression, self._loss.assumptions
        for sign in (1, -1):
            claim = f"the loss never {'falls' if sign > 0 else 'rises'}, so one end is always the worse"
            if self._shown(claim, _proved(sympy.Ge(sign * self.slope, 0, evaluate=False), assumptions)):
                return -sign * RADIUS
        above, below = sides[1].formula, sides[-1].formula
        guesses = () if above is None or below is None else self._balances(above, below)
        for guess in guesses:
            imbalance = sympy.expand(at(above, guess + RADIUS) - at(below, guess - RADIUS), multinomial=False)
            holds = sympy.And(_equal(imbalance, 0), sympy.Le(abs(guess), RADIUS, evaluate=False))
            given = [*assumptions, RADIUS > 0, ~self.flat()]
            if self._shown(f"both ends are equally bad at the shift {guess}", _proved(holds, given)):
                return guess
        return Root(at(loss, BALANCE + RADIUS) - at(loss, BALANCE - RADIUS), BALANCE, -RADIUS, RADIUS)


def smooth_rule(loss: Loss) -> SmoothRule:
    """Return the rule of a loss that is not piecewise quadratic, or raise ``InputError`` if it is not proved convex."""
    deriving = _Deriving(loss)
    sides = {sign: deriving.side(sign) for sign in (1, -1)}
    is_symmetric = deriving.is_symmetric()
    balance = sympy.S.Zero if is_symmetric else deriving.balance(sides)
    flat = None if isinstance(balance, Root) or balance in (0, RADIUS, -RADIUS) else deriving.flat()
    return SmoothRule(loss, deriving.slope, sides, balance, flat, is_symmetric, tuple(deriving.obligations))
