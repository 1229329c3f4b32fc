"""Polynomials of degree two at most, and half-spaces, as formulas. This is far quicker than printing with sympy.

The parameters are numbered from 1, and the place 0 stands for the constant 1. A polynomial maps a pair of places to the
coefficient of their product, so ``(0, 0)`` is its constant and ``(0, k)`` a linear term. A half-space is a constant
followed by a coefficient for each parameter, and holds the points where that affine form is 0 or more.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

from minimaxlp.lp.affine import AffineForm, QuadraticForm
from minimaxlp.render.document import Block, Formula, Hint, Paragraph, notation
from minimaxlp.render.numbers import Numbers, Shown, full_text, is_long
from minimaxlp.render.style import Style
from minimaxlp.render.tex_math import tex_number
from minimaxlp.render.tex_text import symbol_latex, word_latex

Monomials = list[tuple[Fraction, tuple[int, ...]]]  # A coefficient, and the places of its factors.

_SHORT = 1000  # A half-space is written in whole numbers if they are all below this.


def as_polynomial(form: AffineForm | None) -> QuadraticForm:
    """Return an affine form as a polynomial. None stands for 0."""
    return {(0, place): rate for place, rate in enumerate(form or ()) if rate}


def _terms(polynomial: QuadraticForm) -> Monomials:
    """Return the polynomial's terms by falling degree, and in the order of the parameters within a degree."""
    terms = [(value, tuple(filter(None, key))) for key, value in polynomial.items()]
    return sorted(terms, key=lambda term: (-len(term[1]), term[1]))


def sides(halfspace: Sequence[int]) -> tuple[QuadraticForm, str, Fraction]:
    """Return the half-space as a linear left side, the relation ``>=`` or ``<=``, and a constant right side.

    The left side starts with a positive coefficient. Its coefficients are whole numbers with no common factor if those
    are short, and else they are scaled so that the first is 1.
    """
    constant, *rates = halfspace
    first = next((rate for rate in rates if rate), 1)
    common = math.gcd(*rates) or 1
    divisor = common if max(map(abs, rates)) < _SHORT * common else abs(first)
    if first < 0:
        divisor = -divisor
    left = {(0, place): Fraction(rate, divisor) for place, rate in enumerate(rates, 1) if rate}
    return left, ">=" if first > 0 else "<=", Fraction(-constant, divisor)


def _joined(signed: list[tuple[bool, str]]) -> str:
    """Return the sum of terms, each given as whether it is negative and the text of its size."""
    if not signed:
        return "0"
    (starts_negative, first), *rest = signed
    start = f"-{first}" if starts_negative else first
    return start + "".join(f" {'-' if is_negative else '+'} {term}" for is_negative, term in rest)


def _product(factors: Sequence[Formula]) -> str:
    """Return the LaTeX of a product. If a factor is a whole word, thin spaces keep the factors apart."""
    space = r"\," if any(r"\textit" in factor.latex for factor in factors) else " "
    return space.join(factor.latex for factor in factors)


class ExactPrinter:
    """Prints polynomials in the parameters of these names with every digit, as text that sympy reads."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names = ["1", *names]

    def __call__(self, polynomial: QuadraticForm) -> str:
        def term(size: Fraction, places: tuple[int, ...]) -> str:
            factors = [self._names[place] for place in places]
            if size != 1 or not places:
                factors.insert(0, full_text(size))
            return "*".join(factors)

        return _joined([(value < 0, term(abs(value), places)) for value, places in _terms(polynomial)])

    def halfspace(self, halfspace: Sequence[int]) -> str:
        """Return the half-space as an inequality with its constant on the right."""
        left, relation, right = sides(halfspace)
        return f"{self(left)} {relation} {full_text(right)}"


class Printer:
    """Prints polynomials in the parameters of these names as formulas for a report.

    A coefficient is a fraction. It is a decimal if the style asks for decimals, or if it is long and the style does not
    ask for exact numbers.
    """

    def __init__(self, names: Sequence[str], style: Style) -> None:
        forms = list(map(symbol_latex, names))
        if len(set(forms)) < len(forms):
            forms = list(map(word_latex, names))  # Names such as x1 and x_1 would look the same.
        self._names = [notation("1"), *map(Formula, names, forms)]
        self._numbers = Numbers(style, always_shortens=True)

    @property
    def notes(self) -> list[Block]:
        """The paragraphs that tell of the coefficients that were rounded or shortened so far."""
        notes: list[Block] = [Paragraph(f"{remark}.") for remark in self._numbers.remarks]
        if notes:
            notes.append(Hint("The JSON format is exact."))
        return notes

    def _number(self, size: Fraction) -> Formula:
        is_rounded = self._numbers.style.numbers != "exact" and is_long(size)
        shown: Shown = self._numbers.decimal(size) if is_rounded else self._numbers(size, decimals=False)
        above, below = (tex_number(digits) for digits in (shown.numerator, shown.denominator))
        return Formula(shown.text, rf"\frac{{{above}}}{{{below}}}" if below else above)

    def __call__(self, polynomial: QuadraticForm) -> Formula:
        """Return the polynomial by falling degree, with no coefficient 1 and with ``t*t`` as a square."""
        signed = []
        for value, places in _terms(polynomial):
            factors = [self._names[place] for place in places]
            if abs(value) != 1 or not places:
                factors.insert(0, self._number(abs(value)))
            if len(set(places)) < len(places):
                factors[-2:] = [factors[-1] + notation("^2", "^{2}")]
            signed.append((value < 0, factors))
        text = _joined([(is_negative, "*".join(f.text for f in factors)) for is_negative, factors in signed])
        latex = _joined([(is_negative, _product(factors)) for is_negative, factors in signed])
        return Formula(text, latex)

    def halfspace(self, halfspace: Sequence[int], is_equation: bool = False, is_opposite: bool = False) -> Formula:
        """Return the half-space as an inequality, its border if ``is_equation``, or its outside if ``is_opposite``."""
        left, relation, right = sides(halfspace)
        if is_equation:
            relation = "="
        elif is_opposite:
            relation = {">=": "<", "<=": ">"}[relation]
        latex = {">=": r"\ge", "<=": r"\le"}.get(relation, relation)
        return self(left) + notation(f" {relation} ", f" {latex} ") + self({(0, 0): right} if right else {})
