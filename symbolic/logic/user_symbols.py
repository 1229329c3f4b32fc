"""A user's own sympy symbols, on the way in and on the way out.

To sympy, ``Symbol("w")`` and ``Symbol("w", positive=True)`` are unrelated. Text, flags and JSON know a symbol by its
name alone, and the algorithms work on the parser's real symbols. So within one call a name must mean one symbol, and a
result must be put back into the user's symbols, or ``diff(result, w)`` would be 0.
"""

from collections.abc import Iterable, Mapping, Sequence

import sympy

from minimaxlp.base.errors import option
from minimaxlp.lp.sympy_entries import symbols_by_name
from minimaxlp.symbolic.logic.parser import exact_decimal, sign_assumptions, symbol

# A reader may take these names for constants. Each has its spelling as a constant, and bounds on its value.
_CONSTANTS = {
    "pi": ("sympy.pi in Python", "3.14159 < pi < 3.1416"),
    "e": ("exp(1)", "2.71828 < e < 2.71829"),
    "E": ("exp(1)", "2.71828 < E < 2.71829"),
}


def replaced(expression: sympy.Basic, replacements: Mapping[sympy.Basic, sympy.Basic]) -> sympy.Basic:
    """Return the expression with these atoms replaced, and with nothing simplified or decided as a result."""
    if not expression.has(*replacements):
        # Switching evaluation off empties sympy's cache, so it is not done in vain.
        return expression
    with sympy.evaluate(False):
        return expression.xreplace(replacements)


def with_exact_floats(expression: sympy.Basic) -> sympy.Basic:
    """Return the expression as it is written, but with each Float as its exact decimal."""
    return replaced(expression, {number: exact_decimal(number) for number in expression.atoms(sympy.Float)})


class UserSymbols:
    """The sympy symbols among all that a user gave to one call.

    Anything in ``given`` that is no sympy expression, such as text, a number or None, is passed over. Two different
    symbols of one name are refused, and so is a symbol that is declared not to be real.
    """

    def __init__(self, given: Iterable[object] = ()) -> None:
        self.by_name = symbols_by_name(node for node in given if isinstance(node, sympy.Basic))
        self._from_parser = {symbol(name): own for name, own in self.by_name.items() if symbol(name) != own}

    def restored(self, expression: sympy.Basic) -> sympy.Basic:
        """Return the expression with the user's symbol in place of the parser's symbol of the same name."""
        return replaced(expression, self._from_parser)

    def declared_signs(self, names: Iterable[str]) -> list[sympy.Basic]:
        """Return what the symbols of these names declare about their signs, as conditions on the parser's symbols."""
        own = [self.by_name[name] for name in names if name in self.by_name]
        signs = sign_assumptions(sympy.Tuple(*own))
        return [sign.func(symbol(sign.lhs.name), 0, evaluate=False) for sign in signs]


def constant_remarks(names: Sequence[str]) -> list[str]:
    """Return a remark, with its remedy, on each of these names from text that looks like a constant."""
    return [
        f"in text, {name} is a symbol like any other and no constant, so the counterexample gives it a value; for the "
        f"constant write {_CONSTANTS[name][0]}, or bound it with {option('assume')} {_CONSTANTS[name][1]!r}"
        for name in names
        if name in _CONSTANTS
    ]
