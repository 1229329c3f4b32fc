"""sympy expressions as a person would write them, in text and in LaTeX.

sympy orders terms by their symbols' names. So before printing, each symbol is replaced by one whose name is its place
in the order that we want, and the printers put the real names back. The ``_print_…`` methods override sympy's own.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from itertools import permutations
from typing import TypeAlias

import sympy
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from minimaxlp.lp.rationals import fraction_text, integer_text
from minimaxlp.render.document import Block, Cases, Equations, Formula, notation
from minimaxlp.render.tex_text import GREEK, symbol_latex

_FUNCTION_NAMES = {"g": "g", "loss": r"\ell", **{name: f"\\{name}" for name in ("exp", "log", "cosh", "sinh", "tanh")}}
_PUNCTUATION = {"<=": r"\le ", ">=": r"\ge ", "!=": r"\ne ", "*": r"\cdot ", "{": r"\{", "}": r"\}"}
_PUNCTUATION |= {"min": r"\min", "max": r"\max", "inf": r"\infty ", "...": r"\dots "}
_PUNCTUATION_MARK = re.compile("|".join(map(re.escape, _PUNCTUATION)))
_INNERMOST_BRACKETS = re.compile(r"\\left\(((?:(?!\\left\(|\\frac|\\begin|\\sqrt).)*?) ?\\right\)")
_MOST_REMEMBERED = 1000  # A report prints the same few formulas again and again.
_ROOT_CALL = sympy.Function("CRootOf", real=True)

# What a ``Notation`` prints. A string is a relation or other punctuation.
Printable: TypeAlias = sympy.Basic | Formula | Fraction | float | int | str


class _Habits:
    """What both printers share. They are given symbols whose names are their places in ``names``."""

    names: list[str]
    _print: Callable[[sympy.Basic], str]

    def _as_ordered_terms(self, expr: sympy.Expr, order: str | None = None) -> list[sympy.Expr]:
        """Return the terms of a sum with the positive ones first, and a constant last unless it alone is positive."""

        def key(term: sympy.Expr) -> tuple[bool, bool, int, int]:
            first = min((int(name.name) for name in term.free_symbols), default=len(self.names))
            powers = term.as_powers_dict().items()
            degree = sum(int(power) for base, power in powers if base.is_Symbol and power.is_Integer)
            return term.is_Rational, term.could_extract_minus_sign(), first, -degree

        terms = sorted(expr.args, key=key)
        start = next((term for term in terms if not term.could_extract_minus_sign()), terms[0])
        terms.remove(start)
        return [start, *terms]

    def _print_Symbol(self, expr: sympy.Basic, style: str = "plain") -> str:
        return self.names[int(expr.name)]

    def _joined(self, expr: sympy.Basic, word: str) -> str:
        """Return the parts of an And or an Or with ``word`` between them, and ``a < s and s < b`` as ``a < s < b``."""
        parts = sorted(expr.args, key=sympy.default_sort_key)
        texts = {p: f"({self._print(p)})" if isinstance(p, sympy.And | sympy.Or) else self._print(p) for p in parts}
        comparisons = [part for part in parts if part.is_Relational and isinstance(expr, sympy.And)]
        for low, high in permutations(comparisons, 2):
            if low.rel_op in (">", ">=") and high.rel_op in ("<", "<=") and low.lhs == high.lhs:
                texts[high] = self._print(low.reversed).removesuffix(self._print(low.lhs)) + texts[high]
                del texts[low]
                break
        return word.join(texts.values())


class _Text(_Habits, StrPrinter):
    """Prints an expression as plain text, with ``|x|``, ``max``, ``and`` and ``or``."""

    def _print_Exp1(self, expr: sympy.Basic) -> str:
        return "exp(1)"

    def _print_Abs(self, expr: sympy.Basic) -> str:
        return f"|{self._print(expr.args[0])}|"

    def _print_Max(self, expr: sympy.Basic) -> str:
        return f"{type(expr).__name__.lower()}({self.stringify(expr.args, ', ')})"

    _print_Min = _print_Max

    def _print_Relational(self, expr: sympy.Basic) -> str:
        return f"{self._print(expr.lhs)} {expr.rel_op.replace('==', '=')} {self._print(expr.rhs)}"

    def _print_And(self, expr: sympy.Basic) -> str:
        return self._joined(expr, f" {type(expr).__name__.lower()} ")

    _print_Or = _print_And

    def _print_Not(self, expr: sympy.Basic) -> str:
        return f"not ({self._print(expr.args[0])})"

    def _print_Piecewise(self, expr: sympy.Basic) -> str:
        branches = [
            f"{self._print(value)} " + ("otherwise" if condition is sympy.true else f"if {self._print(condition)}")
            for value, condition in expr.args
        ]
        return f"({', '.join(branches)})"

    def _print_Rational(self, expr: sympy.Basic) -> str:
        return fraction_text(Fraction(expr.p, expr.q))

    _print_Integer = _print_Rational

    def _print_Infinity(self, expr: sympy.Basic) -> str:
        return "inf"


class _Latex(_Habits, LatexPrinter):
    """Prints an expression as LaTeX that can stand inside a line of a display."""

    def doprint(self, expr: sympy.Basic) -> str:
        """Return the LaTeX, in which brackets stretch only around what is tall, such as a fraction or a root."""
        latex, count = _INNERMOST_BRACKETS.subn(r"(\1)", self._print(expr))
        while count:
            latex, count = _INNERMOST_BRACKETS.subn(r"(\1)", latex)
        return latex

    def _print_Function(self, expr: sympy.Basic, exp: str | None = None) -> str:
        name = type(expr).__name__
        head = _FUNCTION_NAMES.get(name, symbol_latex(name) if name in GREEK else rf"\operatorname{{{name}}}")
        return rf"{head}\left({', '.join(map(self._print, expr.args))}\right)" + (f"^{{{exp}}}" if exp else "")

    # The exponential is never a power of e, which is the error.
    _print_ExpBase = _print_log = _print_Function

    def _print_Piecewise(self, expr: sympy.Basic) -> str:
        rows = [
            f"{self._print(value)}, & "
            + (r"\text{otherwise}" if test is sympy.true else rf"\text{{if }} {self._print(test)}")
            for value, test in expr.args
        ]
        return r"\left.\begin{cases} " + r" \\ ".join(rows) + r" \end{cases}\right\}"

    def _print_Not(self, expr: sympy.Basic) -> str:
        return rf"\text{{not }} \left({self._print(expr.args[0])}\right)"

    def _print_Exp1(self, expr: sympy.Basic) -> str:
        return r"\exp(1)"

    def _print_Abs(self, expr: sympy.Basic, exp: str | None = None) -> str:
        inner = self._print(expr.args[0])
        left, right = (r"\left\lvert", r"\right\rvert") if r"\frac" in inner else (r"\lvert", r"\rvert")
        return f"{left} {inner} {right}" + (f"^{{{exp}}}" if exp else "")

    def _print_And(self, expr: sympy.Basic) -> str:
        return self._joined(expr, rf" \text{{ {type(expr).__name__.lower()} }} ")

    _print_Or = _print_And

    def _print_Rational(self, expr: sympy.Basic) -> str:
        sign = "-" if expr.p < 0 else ""
        size = integer_text(abs(expr.p))
        return f"{sign}{size}" if expr.q == 1 else rf"{sign}\frac{{{size}}}{{{integer_text(expr.q)}}}"


def _under_one_root(product: sympy.Expr) -> sympy.Expr:
    """Return a product of several roots of one degree as a single root, and any other product as it is.

    sympy takes ``(s/(4*w))**(1/3)`` apart into ``2**(1/3)*(1/w)**(1/3)*s**(1/3)/2``, and this puts it together again.
    """
    roots = [factor for factor in product.args if factor.is_Pow and factor.exp.is_Rational and factor.exp.q > 1]
    degrees = {root.exp.q for root in roots}
    if len(roots) < 2 or len(degrees) > 1 or all(root.is_number for root in roots):
        return product
    (degree,) = degrees
    coefficient, rest = sympy.Mul(*(factor for factor in product.args if factor not in roots)).as_coeff_Mul()
    # The coefficient goes under the root only to cancel against a higher root of a number.
    if degree == 2 or not any(root.is_number for root in roots):
        rest *= coefficient
        coefficient = sympy.S.One
    if coefficient.q == 1 and abs(coefficient) != 1:
        return product
    inner = sympy.Mul(*(root.base**root.exp.p for root in roots), abs(coefficient) ** degree)
    root = sympy.Pow(inner, sympy.Rational(1, degree), evaluate=False)
    outside = sympy.sign(coefficient) * rest
    return root if outside == 1 else sympy.Mul(*sympy.Mul.make_args(outside), root, evaluate=False)


class Notation:
    """Prints expressions with each symbol under the name given for it, and the symbols in the order of those names.

    ``times`` is sympy's name for the sign of a product in LaTeX, such as "dot". By default there is none.
    """

    def __init__(self, names: Mapping[sympy.Symbol, Formula] | None = None, times: str | None = None) -> None:
        self.names = dict(names or {})
        self._times = times
        self._printed: dict[sympy.Basic, Formula] = {}

    @staticmethod
    def at(point: Mapping[sympy.Symbol, Printable]) -> "Notation":
        """Return a notation that prints each symbol as its value at the point, and works nothing out."""

        def value(number: Printable) -> Formula:
            plain = Notation()(number)
            return plain if plain.text.isdigit() else Formula(f"({plain.text})", rf"\left({plain.latex}\right)")

        return Notation({name: value(number) for name, number in point.items()}, times="dot")

    def __call__(self, *parts: Printable) -> Formula:
        """Return expressions, numbers and formulas side by side. A string is a relation or other punctuation."""
        return sum(map(self._part, parts), notation(""))

    def _part(self, part: Printable) -> Formula:
        if isinstance(part, Formula):
            return part
        if isinstance(part, str):
            return notation(part, _PUNCTUATION_MARK.sub(lambda match: _PUNCTUATION[match[0]], part))
        if isinstance(part, Fraction):
            return self._expression(sympy.Rational(part.numerator, part.denominator))
        expression = sympy.S(part)
        if expression not in self._printed:
            if len(self._printed) > _MOST_REMEMBERED:
                self._printed.clear()
            self._printed[expression] = self._expression(expression)
        return self._printed[expression]

    def _expression(self, expression: sympy.Basic) -> Formula:
        """Return a sympy expression as a formula. Symbols without a given name come last, the shorter names first."""
        if expression.is_Rational:
            return Formula(_Text().doprint(expression), _Latex().doprint(expression))
        # sympy cannot rebuild a CRootOf with another variable, so it is printed as a call of that name.
        if roots := {root: _ROOT_CALL(*root.args) for root in expression.atoms(sympy.CRootOf)}:
            with sympy.evaluate(False):
                expression = expression.xreplace(roots)
        if expression.has(sympy.Pow):
            expression = expression.replace(lambda node: node.is_Mul, _under_one_root)
        # A Root binds its variable, which is printed although it is not free.
        used = expression.atoms(sympy.Symbol)
        names = {name: formula for name, formula in self.names.items() if name in used}
        for name in sorted(used - names.keys(), key=lambda name: (len(name.name), name.name)):
            names[name] = notation(name.name, symbol_latex(name.name))
        with sympy.evaluate(False):
            expression = expression.xreplace({name: sympy.Symbol(f"{k:06}", real=True) for k, name in enumerate(names)})
        text_printer = _Text()
        text_printer.names = [formula.text for formula in names.values()]
        latex_printer = _Latex({"mul_symbol": self._times})
        latex_printer.names = [formula.latex for formula in names.values()]
        return Formula(text_printer.doprint(expression).replace("**", "^"), latex_printer.doprint(expression))


def separated(items: Iterable[Printable], by: str | Formula = ", ") -> Formula:
    """Return the items as one formula, with ``by`` between them."""
    return Notation()(*[part for item in items for part in (by, item)][1:])


def vector(items: Iterable[Printable]) -> Formula:
    """Return the items as a formula ``(a, b, c)``."""
    inner = separated(items)
    return Formula(f"({inner.text})", rf"\left({inner.latex}\right)" if r"\frac" in inner.latex else f"({inner.latex})")


def least_of(items: Iterable[Printable]) -> Formula:
    """Return the formula of the items' minimum, with nothing worked out."""
    inner = separated(items)
    return Formula(f"min({inner.text})", rf"\min\left\{{{inner.latex}\right\}}")


def displayed(left: Formula, expression: sympy.Basic, show: Callable[..., Formula]) -> Block:
    """Return the display of ``left = expression``, by cases if the expression is a ``Piecewise``."""
    if not isinstance(expression, sympy.Piecewise):
        return Equations(show(left, " = ", expression))
    return Cases(left, [(show(value), None if test is sympy.true else show(test)) for value, test in expression.args])
