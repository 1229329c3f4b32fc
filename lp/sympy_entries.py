"""The entries of a model to and from sympy. It is the one module of ``lp`` that loads sympy, and only on demand."""

from collections.abc import Iterable, Mapping
from fractions import Fraction

import sympy

from minimaxlp.base.errors import InputError, quoted
from minimaxlp.lp.expressions import MAX_BITS, OPAQUE, Entry, applied, evaluated, parameter, total
from minimaxlp.lp.rationals import to_fraction

_BITS_OF_A_DOUBLE = 53
_BY_NAME = {"*": sympy.Mul, "**": sympy.Pow}
_NAMES = {kind: name for name, kind in _BY_NAME.items()}
_NAMES |= {getattr(sympy, name): name for name in ("Abs", "Max", "Min", "exp", "log", "cosh", "sinh", "tanh")}


def from_sympy(node: sympy.Basic) -> Entry:
    """Return a sympy expression as an entry, whose parameters have the names of its symbols."""
    if node.is_Symbol:
        return parameter(node.name)
    if node.is_Rational:
        return Fraction(node.p, node.q)
    if node.is_Float:
        # A double means its shortest decimal, and a longer float all of its digits.
        is_double = node == sympy.Float(float(node), precision=_BITS_OF_A_DOUBLE)
        return to_fraction(float(node) if is_double else node)
    operands = list(map(from_sympy, node.args))
    return total(operands) if node.is_Add else applied(_NAMES.get(node.func, node.func), *operands)


def checked_entry(expression: sympy.Basic) -> Entry:
    """Return a user's expression as an entry, after checking that it stands for a finite real number."""
    if not isinstance(expression, sympy.Expr) or expression.is_Matrix:
        raise InputError(f"{quoted(str(expression))} is not a number; write an expression such as 2*a + 1")
    if expression.has(sympy.oo, -sympy.oo, sympy.zoo, sympy.nan, sympy.I):
        raise InputError(f"{quoted(str(expression))} is no finite real number, and may divide by zero; correct it")
    return from_sympy(expression)


def _apply(function: str | type, *operands: sympy.Basic) -> sympy.Expr:
    """Return sympy's own value of a function. One that is opaque is refused, and so is a power of enormous size."""
    if isinstance(function, str) and function.startswith(OPAQUE):
        raise InputError(
            f"an expression of Pyomo's ({function.removeprefix(OPAQUE)}) has no exact form here; make that part a "
            "Param of its own"
        )
    operation = (_BY_NAME.get(function) or getattr(sympy, function)) if isinstance(function, str) else function
    # sympy would multiply out 2**n, which is also its form of exp(n*log(2)), and would never end for a large n.
    is_power = operation in (sympy.Pow, sympy.exp) and all(operand.is_number for operand in operands)
    if is_power and operands[0] != 1 and any(abs(part) > MAX_BITS for part in operands[-1].atoms(sympy.Rational)):
        raise InputError("it is too large: the limit is numbers of about 4,000 digits")
    return operation(*operands)


def to_sympy(entry: Entry, symbols: Mapping[str, sympy.Symbol] | None = None) -> sympy.Expr:
    """Return an entry as a sympy expression, in these symbols. A parameter without one gets a plain real symbol."""
    known = symbols or {}
    return evaluated(
        entry,
        lambda name: known[name] if name in known else sympy.Symbol(name, real=True),
        lambda number: sympy.Rational(number.numerator, number.denominator),
        _apply,
        lambda terms: sympy.Add(*terms),
    )


def as_fraction(entry: Entry) -> Fraction | None:
    """Return the value of an entry without parameters, such as ``4**(1/2)``, or None if it is no fraction."""
    value = to_sympy(entry)
    return Fraction(value.p, value.q) if value.is_Rational else None


def sign_of(entry: Entry) -> int | None:
    """Return the sign of an entry without parameters, or None if sympy cannot show that it is real and has one."""
    value = to_sympy(entry)
    if value.is_zero:
        return 0
    if value.is_positive:
        return 1
    return -1 if value.is_negative else None


def symbols_by_name(expressions: Iterable[sympy.Basic]) -> dict[str, sympy.Symbol]:
    """Return the symbols of the expressions in order of their names. Two of one name are refused."""
    symbols: dict[str, sympy.Symbol] = {}
    found = {symbol for expression in expressions for symbol in expression.free_symbols}
    for symbol in sorted((symbol for symbol in found if isinstance(symbol, sympy.Symbol)), key=str):
        if symbol.is_real is False:
            raise InputError(f"the symbol {quoted(symbol.name)} is declared not to be real; declare it as real")
        if symbols.setdefault(symbol.name, symbol) != symbol:
            raise InputError(
                f"two different symbols are named {quoted(symbol.name)}, as when one is declared positive and the "
                "other is not; use one symbol, or give them different names"
            )
    return symbols
