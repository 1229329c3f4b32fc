"""Formulas in a user's symbols, as ``formulas`` takes them for data, radii and weights, and what is assumed of them."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction

import sympy

from minimaxlp.base.errors import InputError, option, quoted
from minimaxlp.inputs.amounts import is_percentage, number
from minimaxlp.lp.entries import expression_entries, place_text, with_entries
from minimaxlp.lp.expressions import Entry, Expression, is_symbolic
from minimaxlp.lp.model import Model
from minimaxlp.lp.sympy_entries import from_sympy, to_sympy
from minimaxlp.symbolic.logic.parser import as_text, rational, rebuilt, to_expression
from minimaxlp.symbolic.logic.smt import Context

Replacements = Mapping[sympy.Symbol, sympy.Expr]


def _is_plain(node: sympy.Basic) -> bool:
    """Whether a node may stand in a quotient of polynomials."""
    return node.is_Symbol or node.is_Rational or node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Integer)


class FormulaReader:
    """Reads numbers and formulas as entries of a model, and collects their symbols and what must hold of them.

    ``values`` replace symbols: by a parameter's number, or by a symbol's new name. All symbols are the parser's.
    """

    def __init__(self) -> None:
        self.values: dict[sympy.Symbol, sympy.Expr] = {}
        self.assumptions: list[sympy.Basic] = []
        self.symbols: set[sympy.Symbol] = set()  # These stand in an entry, once the values are put in.
        self.written_symbols: set[sympy.Symbol] = set()  # These stand in a formula of the call.
        self.from_sympy: list[sympy.Basic] = []  # These formulas hold the user's own symbols.
        self._divisors: list[sympy.Expr] = []

    def _note_divisors(self, expression: sympy.Expr) -> None:
        powers = (power for power in expression.atoms(sympy.Pow) if power.exp.is_negative and power.free_symbols)
        self._divisors += sympy.ordered(rebuilt(power.base) for power in powers)

    def written(self, what: str, given: object) -> sympy.Expr:
        """Return a number or a formula of the call, before any value is put in. ``what`` names it in an error."""
        if not isinstance(given, str) and not is_symbolic(given):
            return rational(number(what, given, signed=True))
        expression = to_expression(given)
        if is_symbolic(given):
            self.from_sympy.append(expression)
        # Simplifying would turn t/t into 1, though it is undefined at 0.
        self._note_divisors(expression)
        expression = rebuilt(expression)
        self.written_symbols |= expression.free_symbols
        return expression

    def entry(self, what: str, expression: sympy.Expr, instead: Replacements | None = None) -> Entry:
        """Return the expression at the ``values``, or at those given ``instead``. It must be a rational function."""
        self._note_divisors(expression)
        there = expression.xreplace({**self.values, **(instead or {})})
        if there.has(sympy.zoo, sympy.nan):
            raise InputError(f"{what}, {quoted(as_text(expression))}, divides by zero; give another value")
        if not all(map(_is_plain, sympy.preorder_traversal(there))):
            raise InputError(
                f"{what}, {quoted(as_text(there))}, is no quotient of polynomials; give that part a symbol of its own"
            )
        self.symbols |= expression.xreplace(self.values).free_symbols
        return from_sympy(there)

    def model(self, stated: Model, instead: Replacements | None = None) -> Model:
        """Return the model with each of its expressions as ``entry`` gives it."""
        entries = {
            place: self.entry(place_text(stated, place), to_sympy(entry), instead)
            for place, entry in expression_entries(stated)
        }
        terms = {pair: self.entry("a quadratic term", to_sympy(e), instead) for pair, e in stated.quadratic.items()}
        return replace(with_entries(stated, entries), quadratic={pair: e for pair, e in terms.items() if e})

    def require(self, condition: sympy.Basic, failure: str) -> None:
        """Assume a condition, unless it follows already. If it cannot hold, the error says ``failure``."""
        context = Context(tuple(self.assumptions))
        if not context.implies(condition):
            if not context.allows(condition):
                raise InputError(failure)
            self.assumptions.append(condition)

    def _size(self, what: str, base: Entry) -> Entry:
        """Return the absolute value of an entry, whose sign must be known."""
        if not isinstance(base, Expression):
            return abs(base)
        expression = to_sympy(base)
        for sign in (1, -1):
            if Context(tuple(self.assumptions)).implies(sign * expression >= 0):
                return sign * base
        text = as_text(expression)
        raise InputError(
            f"{what} is a percentage of {text}, whose sign is not known; give {option('assume', repr(text + ' >= 0'))}"
        )

    def amount(self, what: str, given: object, base: Entry | None = None) -> Entry:
        """Return a radius, a weight or a budget, which is then assumed not to be negative.

        A percentage is of the size of ``base``, and may be a formula too, as ``q%`` is.
        """
        is_share = is_percentage(given)
        if is_share and base is None:
            raise InputError(f"{what} cannot be a percentage, as {quoted(str(given))} is; give a number or a formula")
        entry = self.entry(what, self.written(what, str(given).rstrip()[:-1] if is_share else given))
        if isinstance(entry, Expression) or entry < 0:
            self.require(to_sympy(entry) >= 0, f"{what}, {quoted(str(given))}, is negative; it must be 0 or more")
        return entry * self._size(what, base) * Fraction(1, 100) if is_share else entry

    def require_divisors(self, more: Iterable[sympy.Expr] = ()) -> None:
        """Assume that nothing is zero by which a formula divides, nor any of these ``more``."""
        for divisor in dict.fromkeys((*self._divisors, *more)):
            there = divisor.xreplace(self.values)
            self.symbols |= there.free_symbols
            self.require(sympy.Ne(there, 0), f"a formula divides by {as_text(divisor)}, which is zero")
