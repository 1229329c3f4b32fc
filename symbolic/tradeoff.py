"""The trade-off (19): the exact optimum of a polynomial in ``z(h)`` and ``h``, which may be an algebraic number."""

from collections.abc import Iterator, Sequence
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


def _ends(line: LinearPiece) -> tuple[fmpq, fmpq]:
    assert line.start is not None and line.end is not None, "levels lie between 0 and 1"
    return line.start, line.end


class Tradeoff:
    def __init__(self, expression: object) -> None:
        self.expression = rebuilt(to_expression(expression))
        if stray := self.expression.free_symbols - {Z, H}:
            raise InputError(f"the trade-off may use only z and h, but has {quoted(min(map(str, stray)))}")
        try:
            self._polynomial = sympy.Poly(self.expression, Z, H, domain=sympy.QQ)
        except sympy.polys.polyerrors.BasePolynomialError:
            raise InputError(f"the trade-off {quoted(str(self.expression))} must be a polynomial in z and h") from None

    def rises_with_z(self, line: LinearPiece) -> bool:
        """In the middle of the line."""
        h = sum(_ends(line), fmpq(0)) / 2
        return bool(self._polynomial.diff(Z)(to_sympy(line.intercept + line.slope * h), to_sympy(h)) > 0)

    def _points(self, line: LinearPiece, sign: int) -> Iterator[_Point]:
        start, end = _ends(line)
        z, function = fmpq_poly([line.intercept, line.slope]), fmpq_poly()
        for (z_power, h_power), coefficient in self._polynomial.terms():
            function += (z**z_power).left_shift(h_power) * fmpq(sign * coefficient.p, coefficient.q)
        yield _Point(fmpq_poly([-end, 1]), 0, function)
        for factor, _ in function.derivative().factor()[1]:
            real_roots = sum(root.imag.is_zero() for root in roots_of(factor))
            points = (_Point(factor, index, function) for index in reversed(range(real_roots)))
            yield from (point for point in points if point.lies_between(start, end))
        yield _Point(fmpq_poly([-start, 1]), 0, function)

    def optimum(self, lines: Sequence[LinearPiece], maximize: bool) -> tuple[sympy.Expr, sympy.Expr]:
        """The level and the value. Of equally good levels, the highest is taken."""
        sign = -1 if maximize else 1

        def better(first: _Point, second: _Point) -> int:
            falling = fmpq_poly([0, -1])
            return _compare(first, second) or _compare(*(_Point(p.minimal, p.index, falling) for p in (first, second)))

        best = min((point for line in lines for point in self._points(line, sign)), key=cmp_to_key(better))
        level = sympy.rootof(_as_sympy(best.minimal), best.index, radicals=best.minimal.degree() <= 2)
        return level, sympy.expand(sign * _as_sympy(best.function % best.minimal).as_expr().subs(H, level))
