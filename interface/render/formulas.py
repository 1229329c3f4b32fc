"""sympy expressions as a person would write them."""

import re
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from itertools import permutations
from typing import Any

import sympy
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from minimaxlp.lp.rationals import fraction_text, integer_text
from minimaxlp.render.document import Block, Cases, Equations, Formula, notation
from minimaxlp.render.tex_text import symbol_latex

_FUNCTION_NAMES = {"g": "g", "loss": r"\ell", **{name: f"\\{name}" for name in ("exp", "log", "cosh", "sinh", "tanh")}}
_PUNCTUATION = {"<=": r"\le ", ">=": r"\ge ", "!=": r"\ne ", "*": r"\cdot ", "{": r"\{", "}": r"\}"}
_PUNCTUATION |= {"min": r"\min", "max": r"\max", "inf": r"\infty ", "...": r"\dots "}
_PUNCTUATION_MARK = re.compile("|".join(map(re.escape, _PUNCTUATION)))
_INNERMOST_BRACKETS = re.compile(r"\\left\(((?:(?!\\left\(|\\frac|\\begin|\\sqrt).)*?) ?\\right\)")


class _Habits:
    """What both printers share. They are given symbols whose names are their places in ``names``."""

    names: list[str]
    _print: Any

    def _as_ordered_terms(self, expr: Any, order: Any = None) -> list[Any]:
        """Positive terms come first, and a constant last unless no other term is positive."""

        def key(term: Any) -> tuple[bool, bool, int, int]:
            first = min((int(name.name) for name in term.free_symbols), default=len(self.names))
            degree = sum(
                int(power) for base, power in term.as_powers_dict().items() if base.is_Symbol and power.is_Integer
            )
            return term.is_Rational, term.could_extract_minus_sign(), first, -degree

        terms = sorted(expr.args, key=key)
        start = next((term for term in terms if not term.could_extract_minus_sign()), terms[0])
        terms.remove(start)
        return [start, *terms]

    def _print_Symbol(self, expr: Any, style: str = "plain") -> str:
        return self.names[int(expr.name)]

    def _joined(self, expr: Any, word: str) -> str:
        """``a < s and s < b`` as ``a < s < b``."""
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
    def _print_Exp1(self, expr: Any) -> str:
        return "exp(1)"

    def _print_Abs(self, expr: Any) -> str:
        return f"|{self._print(expr.args[0])}|"

    def _print_Max(self, expr: Any) -> str:
        return f"{type(expr).__name__.lower()}({self.stringify(expr.args, ', ')})"

    _print_Min = _print_Max

    def _print_Relational(self, expr: Any) -> str:
        return f"{self._print(expr.lhs)} {expr.rel_op.replace('==', '=')} {self._print(expr.rhs)}"

    def _print_And(self, expr: Any) -> str:
        return self._joined(expr, f" {type(expr).__name__.lower()} ")

    _print_Or = _print_And

    def _print_Not(self, expr: Any) -> str:
        return f"not ({self._print(expr.args[0])})"

    def _print_Piecewise(self, expr: Any) -> str:
        branches = [
            f"{self._print(value)} " + ("otherwise" if condition is sympy.true else f"if {self._print(condition)}")
            for value, condition in expr.args
        ]
        return f"({', '.join(branches)})"

    def _print_Rational(self, expr: Any) -> str:
        return fraction_text(Fraction(expr.p, expr.q))

    _print_Integer = _print_Rational

    def _print_Infinity(self, expr: Any) -> str:
        return "inf"


class _Latex(_Habits, LatexPrinter):
    def doprint(self, expr: Any) -> str:
        """Brackets stretch only around what is tall."""
        latex, count = self._print(expr), 1
        while count:
            latex, count = _INNERMOST_BRACKETS.subn(r"(\1)", latex)
        return latex

    def _print_Function(self, expr: Any, exp: str | None = None) -> str:
        name = type(expr).__name__
        head = _FUNCTION_NAMES.get(name, rf"\operatorname{{{name}}}")
        return rf"{head}\left({', '.join(map(self._print, expr.args))}\right)" + (f"^{{{exp}}}" if exp else "")

    # The exponential is never a power of e, which is the error.
    _print_ExpBase = _print_log = _print_Function

    def _print_Piecewise(self, expr: Any) -> str:
        rows = [
            f"{self._print(value)}, & "
            + (r"\text{otherwise}" if test is sympy.true else rf"\text{{if }} {self._print(test)}")
            for value, test in expr.args
        ]
        return r"\left.\begin{cases} " + r" \\ ".join(rows) + r" \end{cases}\right\}"

    def _print_Not(self, expr: Any) -> str:
        return rf"\text{{not }} \left({self._print(expr.args[0])}\right)"

    def _print_Exp1(self, expr: Any) -> str:
        return r"\exp(1)"

    def _print_Abs(self, expr: Any, exp: str | None = None) -> str:
        inner = self._print(expr.args[0])
        left, right = (r"\left\lvert", r"\right\rvert") if r"\frac" in inner else (r"\lvert", r"\rvert")
        return f"{left} {inner} {right}" + (f"^{{{exp}}}" if exp else "")

    def _print_And(self, expr: Any) -> str:
        return self._joined(expr, rf" \text{{ {type(expr).__name__.lower()} }} ")

    _print_Or = _print_And

    def _print_Rational(self, expr: Any) -> str:
        sign, size = "-" if expr.p < 0 else "", integer_text(abs(expr.p))
        return f"{sign}{size}" if expr.q == 1 else rf"{sign}\frac{{{size}}}{{{integer_text(expr.q)}}}"


def _under_one_root(product: Any) -> Any:
    """``(s/(4*w))**(1/3)``, which sympy takes apart into ``2**(1/3)*(1/w)**(1/3)*s**(1/3)/2``."""
    roots = [factor for factor in product.args if factor.is_Pow and factor.exp.is_Rational and factor.exp.q > 1]
    if len(roots) < 2 or len(degrees := {root.exp.q for root in roots}) > 1 or all(root.is_number for root in roots):
        return product
    (degree,), (coefficient, rest) = degrees, sympy.Mul(*(f for f in product.args if f not in roots)).as_coeff_Mul()
    if degree == 2 or not any(root.is_number for root in roots):
        rest, coefficient = rest * coefficient, sympy.S.One
    inner = sympy.Mul(*(root.base**root.exp.p for root in roots), abs(coefficient) ** degree)
    if coefficient.q == 1 and abs(coefficient) != 1:
        return product
    root, outside = sympy.Pow(inner, sympy.Rational(1, degree), evaluate=False), sympy.sign(coefficient) * rest
    return root if outside == 1 else sympy.Mul(*sympy.Mul.make_args(outside), root, evaluate=False)


class Notation:
    """Prints expressions under the names given. Symbols come in the order of those names."""

    def __init__(self, names: Mapping[Any, Formula] | None = None, times: str | None = None) -> None:
        self.names, self._times = dict(names or {}), times

    @staticmethod
    def at(point: Mapping[Any, Any]) -> "Notation":
        """Prints each symbol as its value, and works nothing out."""

        def value(number: Any) -> Formula:
            plain = Notation()(number)
            return plain if plain.text.isdigit() else Formula(f"({plain.text})", rf"\left({plain.latex}\right)")

        return Notation({name: value(number) for name, number in point.items()}, times="dot")

    def __call__(self, *parts: Any) -> Formula:
        """Expressions, numbers and formulas in a row. A string between them is a relation or other punctuation."""
        return sum(map(self._part, parts), notation(""))

    def _part(self, part: Any) -> Formula:
        if isinstance(part, Formula):
            return part
        if isinstance(part, str):
            return notation(part, _PUNCTUATION_MARK.sub(lambda match: _PUNCTUATION[match[0]], part))
        expression = sympy.Rational(part.numerator, part.denominator) if isinstance(part, Fraction) else sympy.S(part)
        expression = (
            expression.replace(lambda node: node.is_Mul, _under_one_root) if expression.has(sympy.Pow) else expression
        )
        used = expression.free_symbols
        names = {name: formula for name, formula in self.names.items() if name in used}
        for name in sorted(used - names.keys(), key=lambda name: (len(name.name), name.name)):
            names[name] = notation(name.name, symbol_latex(name.name))
        latex_names = [formula.latex for formula in names.values()]

        with sympy.evaluate(False):
            expression = expression.xreplace({name: sympy.Symbol(f"{k:06}", real=True) for k, name in enumerate(names)})

        def printed(printer: Any, texts: Any) -> str:
            printer.names = list(texts)
            return printer.doprint(expression)

        text = printed(_Text(), (formula.text for formula in names.values())).replace("**", "^")
        return Formula(text, printed(_Latex({"mul_symbol": self._times}), latex_names))


def separated(items: Iterable[Any], by: str | Formula = ", ") -> Formula:
    return Notation()(*[part for item in items for part in (by, item)][1:])


def vector(items: Iterable[Any]) -> Formula:
    inner = separated(items)
    return Formula(f"({inner.text})", rf"\left({inner.latex}\right)" if r"\frac" in inner.latex else f"({inner.latex})")


def least_of(items: Iterable[Any]) -> Formula:
    inner = separated(items)
    return Formula(f"min({inner.text})", rf"\min\left\{{{inner.latex}\right\}}")


def displayed(left: Formula, expression: Any, show: Callable[..., Formula]) -> Block:
    """``left = expression``, by cases if it is in pieces."""
    if not isinstance(expression, sympy.Piecewise):
        return Equations(show(left, " = ", expression))
    return Cases(left, [(show(value), None if test is sympy.true else show(test)) for value, test in expression.args])
