"""The trade-off (19): the exact optimum of a quotient of polynomials in ``z(h)`` and ``h``, which may be algebraic."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, cmp_to_key
from itertools import count
from typing import Any

import sympy
from flint import acb, arb, arb_poly, fmpq, fmpq_mat, fmpq_poly

from minimaxlp.base.errors import InputError, quoted
from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.balls import precision, roots_of
from minimaxlp.lp.analysis.parametric import LinearPiece
from minimaxlp.symbolic.formulas import to_sympy
from minimaxlp.symbolic.logic.parser import rebuilt, symbol, to_expression

Z, H = symbol("z"), symbol("h")


def _precisions() -> Iterator[int]:
    for doublings in count():
        checkpoint()
        yield 64 << doublings


def _as_sympy(polynomial: fmpq_poly) -> sympy.Poly:
    return sympy.Poly([to_sympy(coefficient) for coefficient in reversed(polynomial.coeffs())] or [0], H)


@dataclass(frozen=True)
class _Point:
    """The real root number ``index`` of an irreducible polynomial, and the function whose value there is wanted."""

    minimal: fmpq_poly
    index: int
    function: fmpq_poly

    def ball(self) -> arb:
        return sorted((root.real for root in roots_of(self.minimal) if root.imag.is_zero()), key=arb.mid)[self.index]

    def value_ball(self) -> arb:
        return arb_poly((self.function % self.minimal).coeffs())(self.ball())

    @cached_property
    def value_polynomial(self) -> fmpq_poly:
        """Has the value for a root: the characteristic polynomial of multiplying by the function."""
        degree = self.minimal.degree()
        products = [self.function.left_shift(power) % self.minimal for power in range(degree)]
        return fmpq_mat([[product[k] for k in range(degree)] for product in products]).charpoly()

    def lies_between(self, start: fmpq, end: fmpq) -> bool:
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
    """By value. Two values are equal once their balls touch just one root of a polynomial that has them both."""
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


def ends_of(line: LinearPiece) -> tuple[fmpq, fmpq]:
    assert line.start is not None and line.end is not None, "levels lie between 0 and 1"
    return line.start, line.end


def _along(polynomial: sympy.Poly, line: LinearPiece) -> fmpq_poly:
    z, function = fmpq_poly([line.intercept, line.slope]), fmpq_poly()
    for (z_power, h_power), coefficient in polynomial.terms():
        function += (z**z_power).left_shift(h_power) * fmpq(coefficient.p, coefficient.q)
    return function


def _roots_between(polynomial: fmpq_poly, start: fmpq, end: fmpq) -> Iterator[tuple[fmpq_poly, int]]:
    for factor, _ in polynomial.factor()[1]:
        real_roots = sum(root.imag.is_zero() for root in roots_of(factor))
        yield from (
            (factor, k) for k in reversed(range(real_roots)) if _Point(factor, k, factor).lies_between(start, end)
        )


class Tradeoff:
    """Its ``free`` symbols meet the ``assumptions``. It has an ``optimum`` once there are none."""

    def __init__(self, expression: object, assumptions: Sequence[Any] = (), where: str = "") -> None:
        self._where = where
        self.expression, self.assumptions = rebuilt(to_expression(expression)), tuple(assumptions)
        self.free = sorted(self.expression.free_symbols - {Z, H}, key=str)
        try:
            parts = sympy.fraction(sympy.together(self.expression))
            self._above, self._below = (sympy.Poly(part, Z, H, *self.free, domain=sympy.QQ) for part in parts)
        except sympy.polys.polyerrors.BasePolynomialError:
            raise InputError(
                f"the trade-off {quoted(str(self.expression))} must be a polynomial in z and h, or a quotient of two"
            ) from None

    def allows(self, values: Mapping[Any, Any]) -> bool:
        return not any(assumption.xreplace(values) is sympy.false for assumption in self.assumptions)

    def at(self, values: Mapping[Any, Any]) -> "Tradeoff":
        """With these values for some of its symbols."""
        where = ", ".join(f"{name} = {value}" for name, value in values.items())
        if not self.allows(values):
            raise InputError(f"{where} breaks an assumption of the trade-off")
        if (expression := self.expression.xreplace(values)).has(sympy.zoo, sympy.nan):
            raise InputError(f"the trade-off divides by zero at {where}")
        return Tradeoff(
            expression, [rest for node in self.assumptions if (rest := node.xreplace(values)).free_symbols], where
        )

    def usual_sense(self, line: LinearPiece, maximizes: bool) -> str:
        """A good value of z is wanted: where the model maximises, so is a large value of what rises with z."""
        h = sum(ends_of(line), fmpq(0)) / 2
        slope = self._above.diff(Z) * self._below - self._above * self._below.diff(Z)
        return "max" if maximizes and slope(to_sympy(line.intercept + line.slope * h), to_sympy(h)) > 0 else "min"

    def _points(self, line: LinearPiece, sign: int) -> Iterator[_Point]:
        (start, end), above, below = ends_of(line), sign * _along(self._above, line), _along(self._below, line)
        if not below or not below(start) or not below(end) or any(_roots_between(below, start, end)):
            levels = f"between the levels {start} and {end}" + f", at {self._where}" * bool(self._where)
            raise InputError(f"the trade-off divides by zero {levels}, so it has no optimum; change or restrict it")
        stationary = _roots_between(above.derivative() * below - above * below.derivative(), start, end)
        for minimal, index in ((fmpq_poly([-end, 1]), 0), *stationary, (fmpq_poly([-start, 1]), 0)):
            # At a root of the minimal polynomial, dividing is multiplying by the inverse modulo that.
            yield _Point(minimal, index, above * below.xgcd(minimal)[1] % minimal)

    def optimum(self, lines: Sequence[LinearPiece], maximize: bool) -> tuple[sympy.Expr, sympy.Expr]:
        """The level and the value. Of equally good levels, the highest is taken."""
        sign = -1 if maximize else 1

        def better(first: _Point, second: _Point) -> int:
            falling = fmpq_poly([0, -1])
            return _compare(first, second) or _compare(*(_Point(p.minimal, p.index, falling) for p in (first, second)))

        best = min((point for line in lines for point in self._points(line, sign)), key=cmp_to_key(better))
        level = sympy.rootof(_as_sympy(best.minimal), best.index, radicals=best.minimal.degree() <= 2)
        return level, sympy.expand(sign * _as_sympy(best.function % best.minimal).as_expr().subs(H, level))
