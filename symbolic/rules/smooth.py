"""The rule for any convex loss f, from its slope g.

Both ends of the interval are equally bad at the balance d0. Above it the penalty is ``f(d + r)``, and below it
``f(d - r)``. So the best shift is d0 while the price lies between the slopes there, else solves ``g(d ± r) = -s``, else
is an end. A closed form is used only once it is proved; otherwise the rule names the root.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import sympy

from minimaxlp.symbolic.logic.enclosures import Root
from minimaxlp.symbolic.logic.prover import Decision, Obligation, decide_all
from minimaxlp.symbolic.logic.smt import Context
from minimaxlp.symbolic.rules.cases import Case, Printed, Reason, Shape
from minimaxlp.symbolic.rules.convexity import admit_smooth, pieces_of
from minimaxlp.symbolic.rules.inverses import solutions, with_hyperbolic_functions
from minimaxlp.symbolic.rules.losses import BALANCE, ERROR, PRICE, RADIUS, SHIFT, SOLUTION, Loss
from minimaxlp.symbolic.rules.pieces import GuardedPiece, resolved, slope_of

SLOPE = sympy.Function("g", real=True)


def at(expression: Any, error: Any) -> Any:
    """An exponent with a symbol in it was shown to be positive, even in a slope, so 0 to that power is 0."""
    value = expression.xreplace({ERROR: sympy.S(error)})
    return value.xreplace({power: sympy.S.Zero for power in value.atoms(sympy.Pow) if power.base == 0})


def _clipped(value: Any, low: Any, high: Any) -> Any:
    return sympy.Min(sympy.Max(value, low, evaluate=False), high, evaluate=False)


def _equal(left: Any, right: Any) -> Any:
    return sympy.Eq(left, right, evaluate=False)


def _proved(statement: Any, given: Sequence[Any]) -> Decision | None:
    decision = decide_all([(statement, given)], refuting=False)
    return decision if decision.holds else None


def _slope(pieces: Sequence[GuardedPiece]) -> Any:
    slopes = [(slope_of(piece.formula), sympy.And(*piece.guard)) for piece in pieces]
    return sympy.Piecewise(*slopes[:-1], (slopes[-1][0], True))


class Side(NamedTuple):
    """For errors of one sign: the loss if it has one formula there, its slope, and the error with the slope ``-s``."""

    formula: Any
    slope: Any
    inverse: Any = None


@dataclass(frozen=True, eq=False)
class SmoothRule:
    loss: Loss
    slope: Any
    sides: dict[int, Side]
    balance: Any
    flat: Any  # Where the loss is constant, if the balance has a formula that fails there.
    is_symmetric: bool
    obligations: tuple[Obligation, ...]

    def error_at_price(self, side: int, balance: Any) -> Any:
        """Between the balance's worst error on that side and the end's."""
        ends = (balance + side * RADIUS, 2 * side * RADIUS)[::side]
        return Root(self.sides[side].slope.xreplace({ERROR: SOLUTION}) + PRICE, SOLUTION, *ends)

    def _cases(self, balance: Any, is_printed: bool = False) -> list[Case]:
        """By rising price. In print, a root and a slope in pieces go by their names."""

        def price(side: int, shift: Any) -> Any:
            slope = SLOPE(ERROR) if is_printed and self.sides[side].formula is None else self.sides[side].slope
            # The balance stays as it was proved, whatever is factored around it.
            held = shift if shift in (0, RADIUS, -RADIUS) else BALANCE
            return -sympy.factor_terms(at(slope, held + side * RADIUS)).xreplace({held: shift})

        def inner(side: int) -> Any:
            if (error := self.sides[side].inverse) is None:
                error = SOLUTION if is_printed else self.error_at_price(side, balance)
            return error - side * RADIUS

        def between(low: Any, high: Any, relation: str) -> Any:
            return sympy.And(sympy.Rel(low, PRICE, relation).reversed, sympy.Rel(PRICE, high, relation))

        top, upper, lower, bottom = price(1, RADIUS), price(1, balance), price(-1, balance), price(-1, -RADIUS)
        cases = [
            Case(RADIUS, top >= PRICE, Reason.UPPER_END),
            Case(inner(1), between(top, upper, "<"), Reason.STATIONARY),
            Case(balance, between(upper, lower, "<="), Reason.BALANCE),
            Case(inner(-1), between(lower, bottom, "<"), Reason.STATIONARY),
            Case(-RADIUS, bottom <= PRICE, Reason.LOWER_END),
        ]
        if balance == -RADIUS:
            return [*cases[:2], Case(balance, upper <= PRICE, Reason.LOWER_END)]
        if balance == RADIUS:
            return [Case(balance, lower >= PRICE, Reason.UPPER_END), *cases[3:]]
        straight = [cases[2 - side] for side in (1, -1) if not self.sides[side].slope.has(ERROR)]
        return [case for case in cases if case not in straight]

    @cached_property
    def cases(self) -> tuple[Case, ...]:
        """The first that applies counts."""
        cases = sorted(self._cases(self.balance), key=lambda case: list(Reason).index(case.reason))
        if self.flat is not None:
            cases.insert(0, Case(-RADIUS * sympy.sign(PRICE), sympy.Eq(RADIUS, 0) | self.flat, Reason.FLAT))
        return tuple(case._replace(condition=_price_first(case.condition)) for case in cases)

    @cached_property
    def printed(self) -> Printed:
        """Not yet proved, and without its short form."""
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
    def clipped(self) -> Any:
        """The shift as kernels compute it: the cases as clips, which no rounding can turn into a jump."""

        def error(side: int, balance: Any) -> Any:
            _, slope, inverse = self.sides[side]
            if inverse is None:
                return self.error_at_price(side, balance)
            is_before = sympy.Ge(side * at(slope, 0), -side * PRICE, evaluate=False)
            is_inside = sympy.Gt(side * at(slope, 2 * side * RADIUS), -side * PRICE, evaluate=False)
            return sympy.Piecewise((0, is_before), (inverse, is_inside), (2 * side * RADIUS, True), evaluate=False)

        if self.is_symmetric:
            size = _clipped(error(1, sympy.S.Zero).xreplace({PRICE: -abs(PRICE)}) - RADIUS, 0, RADIUS)
            return sympy.Piecewise((size, PRICE < 0), (-size, True), evaluate=False)
        # At most one side leaves the balance.
        sides = [side for side in (1, -1) if self.balance != side * RADIUS]
        outward = {1: sympy.Max, -1: sympy.Min}
        moved = [outward[s](self.balance, error(s, self.balance) - s * RADIUS, evaluate=False) for s in sides]
        return _clipped(sympy.Add(*moved, (1 - len(sides)) * self.balance, evaluate=False), -RADIUS, RADIUS)


def _price_first(condition: Any) -> Any:
    if condition.is_Relational:
        return condition.reversed if condition.rhs == PRICE else condition
    return condition.func(*map(_price_first, condition.args)) if condition.args else condition


def solves(side: Side, sign: int, given: Sequence[Any]) -> Decision | None:
    """The proof that the side's inverse lies on that side, and that the slope there is minus the price."""
    if side.inverse is None:
        return None
    solved = _equal(at(side.slope, side.inverse), -PRICE), sympy.Ge(sign * side.inverse, 0, evaluate=False)
    return _proved(sympy.And(*solved, evaluate=False), given)


class _Deriving:
    def __init__(self, loss: Loss) -> None:
        self._loss, self.obligations = loss, admit_smooth(loss)
        self._pieces = pieces_of(loss.expression, loss.assumptions)
        self.slope = _slope(self._pieces)

    def _shown(self, claim: str, decision: Decision | None) -> bool:
        self.obligations += [Obligation(claim, decision)] if decision else []
        return decision is not None

    def side(self, sign: int) -> Side:
        context = Context((*self._loss.assumptions, sign * ERROR > 0))
        formulas = {piece.formula for piece in self._pieces if context.allows(*piece.guard)}
        if len(formulas) > 1:
            return Side(None, self.slope)
        side = Side(formula := formulas.pop(), slope_of(formula))
        # The error r stands for any on this side.
        reached = [
            sign * (PRICE + at(side.slope, 0)) < 0,
            sign * (PRICE + at(side.slope, sign * RADIUS)) > 0,
            RADIUS > 0,
        ]
        for size in solutions(at(side.slope, sign * ERROR) + PRICE, ERROR):
            inverse = resolved(sign * size, Context((*self._loss.assumptions, *reached)))
            guess, claim = side._replace(inverse=inverse), f"the slope is minus the price at the error {inverse}"
            if self._shown(claim, solves(guess, sign, [*self._loss.assumptions, *reached])):
                return guess
        return side

    def is_symmetric(self) -> bool:
        mirrored = _equal(self._loss.expression, at(self._loss.expression, -ERROR))
        return self._shown("the loss is symmetric, so the balance is 0", _proved(mirrored, self._loss.assumptions))

    def _balances(self, above: Any, below: Any) -> Iterator[Any]:
        """Two multiples of one power meet where their roots do."""
        (u, p), (v, q) = (sympy.powsimp(formula).as_coeff_exponent(ERROR) for formula in (above, at(below, -ERROR)))
        if p == q != 0:
            yield RADIUS * (v ** (1 / p) - u ** (1 / p)) / (u ** (1 / p) + v ** (1 / p))
        for guess in solutions(at(above, SHIFT + RADIUS) - at(below, SHIFT - RADIUS), SHIFT):
            yield from dict.fromkeys((with_hyperbolic_functions(guess), guess))

    def flat(self) -> Any:
        loss, names = self._loss.expression, self._loss.parameters
        groups = [[name] for name in names if not loss.subs(name, 0).has(ERROR, sympy.nan, sympy.zoo)]
        groups = groups or [list(names)] * (not loss.subs(dict.fromkeys(names, 0)).has(ERROR, sympy.nan, sympy.zoo))
        return sympy.Or(*(sympy.And(*(sympy.Eq(name, 0) for name in group)) for group in groups))

    def balance(self, sides: dict[int, Side]) -> Any:
        loss, assumptions = self._loss.expression, self._loss.assumptions
        for sign in (1, -1):
            claim = f"the loss never {'falls' if sign > 0 else 'rises'}, so one end is always the worse"
            if self._shown(claim, _proved(sympy.Ge(sign * self.slope, 0, evaluate=False), assumptions)):
                return -sign * RADIUS
        above, below = sides[1].formula, sides[-1].formula
        for guess in self._balances(above, below) if above is not None and below is not None else ():
            imbalance = sympy.expand(at(above, guess + RADIUS) - at(below, guess - RADIUS), multinomial=False)
            holds = sympy.And(_equal(imbalance, 0), sympy.Le(abs(guess), RADIUS, evaluate=False))
            given = [*assumptions, RADIUS > 0, ~self.flat()]
            if self._shown(f"both ends are equally bad at the shift {guess}", _proved(holds, given)):
                return guess
        return Root(at(loss, BALANCE + RADIUS) - at(loss, BALANCE - RADIUS), BALANCE, -RADIUS, RADIUS)


def smooth_rule(loss: Loss) -> SmoothRule:
    deriving = _Deriving(loss)
    sides, is_symmetric = {sign: deriving.side(sign) for sign in (1, -1)}, deriving.is_symmetric()
    balance = sympy.S.Zero if is_symmetric else deriving.balance(sides)
    flat = None if isinstance(balance, Root) or balance in (0, RADIUS, -RADIUS) else deriving.flat()
    return SmoothRule(loss, deriving.slope, sides, balance, flat, is_symmetric, tuple(deriving.obligations))
