"""Polynomials of degree two at most, and half-spaces, as formulas. This is far quicker than printing with sympy."""

import math
from collections.abc import Sequence
from fractions import Fraction

from minimaxlp.lp.parametrised import Affine, Polynomial
from minimaxlp.render.document import Block, Formula, Hint, Paragraph, notation
from minimaxlp.render.numbers import Numbers, Shown, full_text, is_long
from minimaxlp.render.style import Style
from minimaxlp.render.tex_math import tex_number
from minimaxlp.render.tex_text import symbol_latex, word_latex

Monomials = list[tuple[Fraction, tuple[int, ...]]]  # A coefficient, and the places of its factors.

_SHORT = 1000


def as_polynomial(form: Affine | None) -> Polynomial:
    return {(0, place): rate for place, rate in enumerate(form or ()) if rate}


def _terms(polynomial: Polynomial) -> Monomials:
    """By falling degree."""
    terms = [(value, tuple(filter(None, key))) for key, value in polynomial.items()]
    return sorted(terms, key=lambda term: (-len(term[1]), term[1]))


def sides(halfspace: Sequence[int]) -> tuple[Polynomial, str, Fraction]:
    """The half-space as ``left >= right`` or ``left <= right``: in whole numbers if they are short."""
    constant, *rates = halfspace
    first = next((rate for rate in rates if rate), 1)
    common = math.gcd(*rates) or 1
    unit = (common if max(map(abs, rates)) < _SHORT * common else abs(first)) * (1 if first > 0 else -1)
    left = {(0, place): Fraction(rate, unit) for place, rate in enumerate(rates, 1) if rate}
    return left, ">=" if first > 0 else "<=", Fraction(-constant, unit)


def _joined(signed: list[tuple[bool, str]]) -> str:
    text = "".join(f" {'-' if is_negative else '+'} {term}" for is_negative, term in signed)
    return ("-" * signed[0][0] + text[3:]) if signed else "0"


def _product(factors: Sequence[Formula]) -> str:
    """A word is set off from the factor before it."""
    return (r"\," if any(r"\textit" in factor.latex for factor in factors) else " ").join(f.latex for f in factors)


class ExactPrinter:
    """Text that sympy reads."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names = ["1", *names]

    def __call__(self, polynomial: Polynomial) -> str:
        def term(size: Fraction, places: tuple[int, ...]) -> str:
            return "*".join([full_text(size)] * (size != 1 or not places) + [self._names[place] for place in places])

        return _joined([(value < 0, term(abs(value), places)) for value, places in _terms(polynomial)])

    def halfspace(self, halfspace: Sequence[int]) -> str:
        left, relation, right = sides(halfspace)
        return f"{self(left)} {relation} {full_text(right)}"


class Printer:
    """For a report. A coefficient is a fraction, unless decimals are asked for or, by default, it is long."""

    def __init__(self, names: Sequence[str], style: Style) -> None:
        forms = list(map(symbol_latex, names))
        if len(set(forms)) < len(forms):
            forms = list(map(word_latex, names))  # As for x1 beside x_1.
        self._names, self._numbers = [notation("1"), *map(Formula, names, forms)], Numbers(style, False)

    @property
    def notes(self) -> list[Block]:
        remarks = [Paragraph(f"{remark}.") for remark in self._numbers.remarks]
        return [*remarks, *[Hint("The JSON format is exact.")] * bool(remarks)]

    def _number(self, size: Fraction) -> Formula:
        is_rounded = self._numbers.style.numbers != "exact" and is_long(size)
        shown: Shown = self._numbers.decimal(size) if is_rounded else self._numbers(size, decimals=False)
        above, below = (tex_number(digits) for digits in (shown.numerator, shown.denominator))
        return Formula(shown.text, rf"\frac{{{above}}}{{{below}}}" if below else above)

    def __call__(self, polynomial: Polynomial) -> Formula:
        signed = []
        for value, places in _terms(polynomial):
            factors = [self._number(abs(value))] * (abs(value) != 1 or not places) + [self._names[k] for k in places]
            if len(set(places)) < len(places):
                factors[-2:] = [factors[-1] + notation("^2", "^{2}")]
            signed.append((value < 0, factors))
        text = _joined([(is_negative, "*".join(f.text for f in factors)) for is_negative, factors in signed])
        latex = _joined([(is_negative, _product(factors)) for is_negative, factors in signed])
        return Formula(text, latex)

    def halfspace(self, halfspace: Sequence[int], is_equation: bool = False, is_opposite: bool = False) -> Formula:
        """Or its border, or what lies outside it."""
        left, relation, right = sides(halfspace)
        relation = "=" if is_equation else {">=": "<", "<=": ">"}[relation] if is_opposite else relation
        latex = {">=": r"\ge", "<=": r"\le"}.get(relation, relation)
        return self(left) + notation(f" {relation} ", f" {latex} ") + self({(0, 0): right} if right else {})
