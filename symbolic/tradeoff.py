"""The trade-off (19): the exact optimum of a quotient of polynomials in ``z(h)`` and ``h``, which may be algebraic.

On each linear piece of ``z(h)`` the trade-off is a rational function of h alone, and so is best at an end of the piece
or at a root of its derivative. Each such candidate is held exactly, as a root of an irreducible polynomial. Candidates
are compared by proven enclosures (FLINT's balls) of rising precision, and a tie is recognised algebraically.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, cmp_to_key
from itertools import count

import sympy
from flint import acb, arb, arb_poly, fmpq, fmpq_mat, fmpq_poly

from minimaxlp.base.errors import InputError, quoted
from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.balls import precision, roots_of
from minimaxlp.lp.analysis.parametric import LinearPiece
from minimaxlp.symbolic.formulas import to_sympy
from minimaxlp.symbolic.logic.parser import symbol
from minimaxlp.symbolic.logic.user_symbols import UserSymbols

Z, H = symbol("z"), symbol("h")


def _precisions() -> Iterator[int]:
    for doublings in count():
        checkpoint()
        yield 64 << doublings


def _as_sympy(polynomial: fmpq_poly) -> sympy.Poly:
    return sympy.Poly([to_sympy(coefficient) for coefficient in reversed(polynomial.coeffs())] or [0], H)


@dataclass(frozen=True)
class _Point:
    """A candidate level, which is the real root number ``index`` of the irreducible polynomial ``minimal``.

    Its value is that of the polynomial ``function`` at this root.
    """

    minimal: fmpq_poly
    index: int
    function: fmpq_poly

    def ball(self) -> arb:
        """Return an enclosure of the level at the current precision."""
        return sorted((root.real for root in roots_of(self.minimal) if root.imag.is_zero()), key=arb.mid)[self.index]

    def value_ball(self) -> arb:
        """Return an enclosure of the value at the current precision."""
        return arb_poly((self.function % self.minimal).coeffs())(self.ball())

    @cached_property
    def value_polynomial(self) -> fmpq_poly:
        """A polynomial with the value for a root: the characteristic polynomial of multiplication by the function."""
        degree = self.minimal.degree()
        products = [self.function.left_shift(power) % self.minimal for power in range(degree)]
        return fmpq_mat([[product[k] for k in range(degree)] for product in products]).charpoly()

    def lies_between(self, start: fmpq, end: fmpq) -> bool:
        """Return whether the level lies strictly inside. An irrational one equals no end, so some precision tells."""
        if self.minimal.degree() == 1:
            return start < -self.minimal[0] / self.minimal[1] < end
        for bits in _precisions():
            with precision(bits):
                root = self.ball()
                inside = start < root < end
                if inside or root < start or root > end:
                    break
        return inside


def _compare(first: _Point, second: _Point) -> int:
    """Return -1, 0 or 1 as the first point's value is less than, equal to or greater than the second's.

    Different values come apart at some precision. Two values are equal once their enclosures touch just one root of a
    polynomial that has them both.
    """
    for bits in _precisions():
        with precision(bits):
            left, right = first.value_ball(), second.value_ball()
            if not left.overlaps(right):
                break
            # Each is a power of an irreducible polynomial, so they share all their roots or none.
            roots = roots_of(first.value_polynomial.gcd(second.value_polynomial))
            if sum(root.overlaps(acb(left.union(right))) for root in roots) == 1:
                return 0
    return -1 if left < right else 1


def ends_of(piece: LinearPiece) -> tuple[fmpq, fmpq]:
    """Return the two levels between which a piece of ``z(h)`` holds."""
    assert piece.start is not None and piece.end is not None, "levels lie between 0 and 1"
    return piece.start, piece.end


def _along(polynomial: sympy.Poly, piece: LinearPiece) -> fmpq_poly:
    """Return a polynomial in z and h as one in h alone, with that piece in place of z."""
    z = fmpq_poly([piece.intercept, piece.slope])
    function = fmpq_poly()
    for (z_power, h_power), coefficient in polynomial.terms():
        function += (z**z_power).left_shift(h_power) * fmpq(coefficient.p, coefficient.q)
    return function


def _roots_between(polynomial: fmpq_poly, start: fmpq, end: fmpq) -> Iterator[tuple[fmpq_poly, int]]:
    """Yield each root strictly between the ends, as its minimal polynomial and its index among that one's roots."""
    for factor, _ in polynomial.factor()[1]:
        real_roots = sum(root.imag.is_zero() for root in roots_of(factor))
        for index in reversed(range(real_roots)):
            if _Point(factor, index, factor).lies_between(start, end):
                yield factor, index


class Tradeoff:
    """A ``formula`` in z, h and some ``parameters`` that meet the ``assumptions``, all in the parser's symbols.

    It has an ``optimum`` once no parameter is left. ``where`` names the values already put in, for messages.
    """

    def __init__(
        self,
        formula: sympy.Expr,
        assumptions: Sequence[sympy.Basic] = (),
        where: str = "",
        user_symbols: UserSymbols | None = None,
    ) -> None:
        self.formula = formula
        self.assumptions = tuple(assumptions)
        self.parameters = sorted(formula.free_symbols - {Z, H}, key=str)
        self.user_symbols = user_symbols or UserSymbols()
        self._where = where
        try:
            parts = sympy.fraction(sympy.together(formula))
            self._numerator, self._denominator = (sympy.Poly(p, Z, H, *self.parameters, domain=sympy.QQ) for p in parts)
        except sympy.polys.polyerrors.BasePolynomialError:
            raise InputError(
                f"the trade-off {quoted(str(formula))} must be a polynomial in z and h, or a quotient of two"
            ) from None

    @property
    def expression(self) -> sympy.Expr:
        """The formula as a result holds it, in the user's own symbols."""
        return self.user_symbols.restored(self.formula)

    @property
    def free(self) -> list[sympy.Symbol]:
        """The parameters as a result holds them, in the user's own symbols."""
        return [self.user_symbols.restored(name) for name in self.parameters]

    def allows(self, values: Mapping[sympy.Symbol, sympy.Expr]) -> bool:
        """Return whether these values of some parameters leave every assumption unbroken."""
        return not any(assumption.xreplace(values) is sympy.false for assumption in self.assumptions)

    def at(self, values: Mapping[sympy.Symbol, sympy.Expr]) -> "Tradeoff":
        """Return the trade-off with these values for some of its parameters."""
        where = ", ".join(f"{name} = {value}" for name, value in values.items())
        if not self.allows(values):
            raise InputError(f"{where} breaks an assumption of the trade-off")
        if (formula := self.formula.xreplace(values)).has(sympy.zoo, sympy.nan):
            raise InputError(f"the trade-off divides by zero at {where}")
        assumptions = [rest for node in self.assumptions if (rest := node.xreplace(values)).free_symbols]
        return Tradeoff(formula, assumptions, where, self.user_symbols)

    def usual_sense(self, piece: LinearPiece, maximizes: bool) -> str:
        """Return "max" if the model maximises and the trade-off rises with z in the middle of the piece, else "min"."""
        h = sum(ends_of(piece), fmpq(0)) / 2
        slope = self._numerator.diff(Z) * self._denominator - self._numerator * self._denominator.diff(Z)
        return "max" if maximizes and slope(to_sympy(piece.intercept + piece.slope * h), to_sympy(h)) > 0 else "min"

    def _points(self, piece: LinearPiece, sign: int) -> Iterator[_Point]:
        """Yield the ends and the stationary points of a piece, each with ``sign`` times the trade-off for its value."""
        start, end = ends_of(piece)
        numerator = sign * _along(self._numerator, piece)
        denominator = _along(self._denominator, piece)
        if not denominator(start) or not denominator(end) or any(_roots_between(denominator, start, end)):
            levels = f"between the levels {start} and {end}" + (f", at {self._where}" if self._where else "")
            raise InputError(f"the trade-off divides by zero {levels}, so it has no optimum; change or restrict it")
        slope = numerator.derivative() * denominator - numerator * denominator.derivative()
        stationary = _roots_between(slope, start, end)
        for minimal, index in ((fmpq_poly([-end, 1]), 0), *stationary, (fmpq_poly([-start, 1]), 0)):
            # At a root of the minimal polynomial, dividing is multiplying by the inverse modulo that polynomial.
            yield _Point(minimal, index, numerator * denominator.xgcd(minimal)[1] % minimal)

    def optimum(self, pieces: Sequence[LinearPiece], maximize: bool) -> tuple[sympy.Expr, sympy.Expr]:
        """Return the best level and its value. Of equally good levels, the highest is taken."""
        sign = -1 if maximize else 1

        def better(first: _Point, second: _Point) -> int:
            falling = fmpq_poly([0, -1])  # The value -h breaks a tie.
            return _compare(first, second) or _compare(*(_Point(p.minimal, p.index, falling) for p in (first, second)))

        best = min((point for piece in pieces for point in self._points(piece, sign)), key=cmp_to_key(better))
        level = sympy.rootof(_as_sympy(best.minimal), best.index, radicals=best.minimal.degree() <= 2)
        return level, sympy.expand(sign * _as_sympy(best.function % best.minimal).as_expr().subs(H, level))
