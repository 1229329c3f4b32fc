"""How large an expression would be if it were multiplied out, found without doing so.

``(a + b + c + d)**40`` is short to write and has 12,341 terms. Neither sympy nor z3 can be stopped while it multiplies
or factors such a polynomial, so a caller asks here first.

Every subexpression is taken as a quotient of two polynomials. A product has at most the product of its factors' terms.
A power k of n terms has at most C(n + k - 1, k), and a polynomial of degree d in v variables at most C(v + d, d).
"""

import math
from typing import NamedTuple

import sympy

from minimaxlp.base.errors import InputError, quoted

MAX_TERMS = 1000  # sympy multiplies out this many terms in about half a second.

_HUGE = 10**9  # Counts stop here, so that the counting itself stays cheap.


class _Size(NamedTuple):
    """Upper bounds on the number of a polynomial's terms and on its degree."""

    terms: int
    degree: int

    def plus(self, other: "_Size") -> "_Size":
        return _Size(min(self.terms + other.terms, _HUGE), max(self.degree, other.degree))

    def times(self, other: "_Size") -> "_Size":
        return _Size(min(self.terms * other.terms, _HUGE), self.degree + other.degree)

    def power(self, exponent: int) -> "_Size":
        return _Size(_monomial_count(self.terms - 1, exponent), self.degree * exponent)

    def in_variables(self, count: int) -> "_Size":
        return _Size(min(self.terms, _monomial_count(count, self.degree)), self.degree)


class _Quotient(NamedTuple):
    """The sizes of a numerator and a denominator, and the symbols and functions that are their variables."""

    numerator: _Size
    denominator: _Size
    variables: frozenset[sympy.Basic]


_CONSTANT = _Size(1, 0)


def _monomial_count(variables: int, degree: int) -> int:
    """Return the number of monomials of at most that degree."""
    if min(variables, degree) > 30:
        return _HUGE
    return min(math.comb(variables + degree, degree), _HUGE)


def _combined(node: sympy.Basic, parts: list[_Quotient]) -> _Quotient:
    """Return the size of a node from those of its arguments."""
    variables = frozenset[sympy.Basic]().union(*(part.variables for part in parts))
    if node.is_Number:
        return _Quotient(_CONSTANT, _CONSTANT, variables)
    if node.is_Add or node.is_Mul or node.is_Relational:
        # The two sides of a comparison are subtracted, so they count as a sum.
        numerator, denominator, _ = parts[0]
        for part in parts[1:]:
            if node.is_Mul:
                numerator = numerator.times(part.numerator)
            else:
                numerator = numerator.times(part.denominator).plus(part.numerator.times(denominator))
            denominator = denominator.times(part.denominator)
        return _Quotient(numerator, denominator, variables)
    if node.is_Pow and (exponent := node.exp.as_coeff_Add(rational=True)[0]):
        # sympy takes the whole part out of an exponent such as 41/2 or n + 20, and multiplies that out.
        times = int(sympy.ceiling(abs(exponent)))
        sizes = [parts[0].numerator.power(times), parts[0].denominator.power(times)]
        numerator, denominator = sizes if exponent > 0 else reversed(sizes)
        return _Quotient(numerator, denominator, variables)
    if isinstance(node, sympy.Abs | sympy.Max | sympy.Min | sympy.Piecewise | sympy.Tuple) and parts:
        # In each case of a proof, such a node is replaced by one of its values.
        values = parts[:1] if isinstance(node, sympy.Tuple) else parts
        numerator = _Size(*map(max, zip(*(part.numerator for part in values))))
        denominator = _Size(*map(max, zip(*(part.denominator for part in values))))
        return _Quotient(numerator, denominator, variables)
    return _Quotient(_Size(1, 1), _CONSTANT, frozenset([node]))


def expanded_terms(expression: sympy.Basic) -> int:
    """Return a bound on the terms of the largest polynomial that arises when the expression is multiplied out."""
    sizes: dict[sympy.Basic, _Quotient] = {}

    def measure(node: sympy.Basic) -> _Quotient:
        if node not in sizes:
            numerator, denominator, variables = _combined(node, [measure(part) for part in node.args])
            count = len(variables)
            sizes[node] = _Quotient(numerator.in_variables(count), denominator.in_variables(count), variables)
        return sizes[node]

    measure(expression)
    return max(max(size.numerator.terms, size.denominator.terms) for size in sizes.values())


def check_expansion(what: str, expression: sympy.Basic) -> None:
    """Refuse a user's expression that the work ahead would have to multiply out, if it is too large for that."""
    if expanded_terms(expression) > MAX_TERMS:
        raise InputError(
            f"{what} {quoted(str(expression))} is too large: multiplied out, it may have more than the limit of "
            f"{MAX_TERMS:,} terms; give a long sum a symbol of its own"
        )
