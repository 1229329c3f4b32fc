"""Formulas and conditions in the form in which an author would write them.

A factor is turned so that it is positive, as in ``(p - c)*(mu - Delta)``. A condition is solved for one symbol, as in
``K >= mu + Delta*(b - h)/(b + h)``, and as far as possible all conditions for the same one.
"""

import math
from collections.abc import Collection, Iterable

import sympy
from flint import fmpq, fmpq_mpoly

from minimaxlp.lp.algebra.vectors import approximate
from minimaxlp.symbolic.formulas import to_sympy
from minimaxlp.symbolic.logic.parser import related
from minimaxlp.symbolic.models.quotients import Quotient, Value, by_power, quotient
from minimaxlp.symbolic.models.space import Comparison, Point, Polynomial, Region, Space

_DEPTH = 2  # Terms are collected by up to so many symbols, one within the other.
_LONGEST_TO_COLLECT = 40  # A numerator with more terms is unreadable in any form.


def threshold(space: Space, polynomial: Polynomial, index: int) -> tuple[Value, int] | None:
    """Return the value of one symbol at which the polynomial is zero, and the polynomial's sign above that value.

    It is None unless the symbol enters linearly, with a coefficient whose sign the assumptions fix.
    """
    if polynomial.terms.degrees()[index] != 1:
        return None
    rest, rate = by_power(polynomial.terms, index)
    sign = space.fixed_sign(rate)
    return (quotient(-rest, rate), sign) if sign else None


def _used(terms: fmpq_mpoly) -> list[int]:
    """Return the indices of the symbols that stand in a polynomial."""
    return [index for index, degree in enumerate(terms.degrees()) if degree > 0]


class Writer:
    """Writes the formulas and conditions of one answer, whose cases have these ``regions``.

    ``reference`` is any point that meets the assumptions. Among symbols that serve equally well, conditions are solved
    for one of the ``preferred``.
    """

    def __init__(self, space: Space, regions: Iterable[Region], reference: Point, preferred: Collection[str]) -> None:
        self._space = space
        self.reference = reference
        self._thresholds: dict[Polynomial, dict[int, tuple[Value, int]]] = {}
        borders = [comparison.polynomial for region in regions for comparison in region]

        def rank(index: int) -> tuple[int, bool]:
            solved = sum(index in self._solutions(polynomial) for polynomial in borders)
            return -solved, space.symbols[index].name not in preferred

        self._order = sorted(range(len(space.symbols)), key=rank)
        self._written: dict[tuple[Value, Point | None], sympy.Expr] = {}

    def _solutions(self, polynomial: Polynomial) -> dict[int, tuple[Value, int]]:
        """Return the polynomial's threshold in each symbol that has one."""
        if polynomial not in self._thresholds:
            found = {index: threshold(self._space, polynomial, index) for index in _used(polynomial.terms)}
            self._thresholds[polynomial] = {index: solution for index, solution in found.items() if solution}
        return self._thresholds[polynomial]

    def _product(self, value: Value, point: Point) -> sympy.Expr:
        """Return the value in factors, each sum among which is positive at the point."""
        if not isinstance(value, Quotient):
            return to_sympy(value)
        number = fmpq(1)
        factors = []
        for terms, side in ((value.above, 1), (value.below, -1)):
            scale, found = self._space.factors(terms)
            number *= scale**side
            for factor, power in found:
                sign = -1 if len(factor.terms) > 1 and point.sign_of(factor.terms) < 0 else 1
                number *= sign**power
                factors.append(self._space.expression(sign * factor.terms) ** (side * power))
        return sympy.Mul(to_sympy(number), *factors)

    def _shortest(self, value: Value, point: Point, depth: int = _DEPTH) -> sympy.Expr:
        """Return the value in factors, or else term by term or by powers of one symbol, if that is shorter."""
        product = self._product(value, point)
        if not isinstance(value, Quotient) or not 1 < len(value.above) <= _LONGEST_TO_COLLECT:
            return product
        forms = [product]
        if depth == _DEPTH and len(value.below) == 1 and not value.below.is_one():
            forms.append(sympy.expand(product))
        if (
            depth
            and len(value.above) > 2
            and sum(power for factor, power in self._space.factors(value.above)[1] if len(factor.terms) > 1) == 1
        ):
            for index in _used(value.above):
                if not value.below.degrees()[index]:
                    parts = (quotient(part, value.below) for part in by_power(value.above, index))
                    name = self._space.symbols[index]
                    terms = (self._shortest(part, point, depth - 1) * name**k for k, part in enumerate(parts))
                    forms.append(sympy.Add(*terms))
        return min(forms, key=_length)

    def formula(self, value: Value, point: Point | None = None) -> sympy.Expr:
        """Return a value as it reads best near the point. A factor that the assumptions make positive is so there."""
        if not isinstance(value, Quotient):
            return to_sympy(value)
        is_plain = value.below.is_one() and (value.above.total_degree() == 1 or len(_used(value.above)) == 1)
        key = value, None if is_plain else point or self.reference
        if key not in self._written:
            self._written[key] = self._shortest(value, key[1]) if key[1] else self._space.expression(value.above)
        return self._written[key]

    def _bound(self, comparison: Comparison, first: int | None = None) -> tuple[int, str, Value] | None:
        """Return the comparison as a symbol's index, a relation and a value, or None if it cannot be solved."""
        solutions = self._solutions(comparison.polynomial)
        index = next((index for index in (first, *self._order) if index in solutions), None)
        if index is None:
            return None
        level, sign = solutions[index]
        return index, (comparison if sign > 0 else comparison.mirrored).relation, level

    def condition(self, comparison: Comparison, first: int | None = None) -> sympy.Rel:
        """Return the comparison solved for a symbol, if possible the one with the index ``first``.

        If it cannot be solved, its positive terms stand on the left and the others on the right.
        """
        if bound := self._bound(comparison, first):
            index, relation, level = bound
            return related(self._space.symbols[index], relation, self.formula(level))
        terms = comparison.polynomial.terms
        positive = self._space.ring.from_dict({powers: rate for powers, rate in terms.terms() if rate > 0})
        left, right = (self._space.expression(side) for side in (positive, positive - terms))
        return related(left, comparison.relation, right)

    def conditions(self, region: Region) -> tuple[sympy.Rel, ...]:
        """Return the conditions of a region by symbol, and for each symbol the lower limits first."""

        def place(comparison: Comparison) -> tuple[int, bool, str]:
            bound = self._bound(comparison)
            rank = self._order.index(bound[0]) if bound else len(self._order)
            return rank, bound is not None and bound[1].startswith("<"), str(comparison.polynomial.terms)

        return tuple(self.condition(comparison) for comparison in sorted(region, key=place))

    def position(self, region: Region) -> list[tuple[int, float, float]]:
        """Return a key that puts regions in the order of the first symbol, then of the second, and so on.

        Which threshold is the higher may depend on other symbols. So those without a lower limit always come first,
        and those without an upper limit last.
        """
        lower: dict[int, list[float]] = {index: [-math.inf] for index in self._order}
        upper: dict[int, list[float]] = {index: [math.inf] for index in self._order}
        for index, relation, level in filter(None, map(self._bound, region)):
            place = approximate(self.reference.number(level))
            if not relation.startswith("<"):
                lower[index].append(place)
            if not relation.startswith(">"):
                upper[index].append(place)
        return [((len(lower[k]) > 1) - (len(upper[k]) > 1), max(lower[k]), min(upper[k])) for k in self._order]


def _length(expression: sympy.Expr) -> int:
    """Return how many symbols and numbers a reader sees in the expression. A sign counts for nothing."""
    if expression.is_Pow:
        return _length(expression.base)
    return sum(map(_length, expression.args)) if expression.args else int(expression != -1)
