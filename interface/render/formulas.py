"""sympy expressions as a person would write them."""

import re
from collections.abc import Mapping
from fractions import Fraction
from itertools import permutations
from typing import Any

import sympy
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from minimaxlp.lp.rationals import fraction_text, integer_text
from minimaxlp.render.document import Formula, notation
from minimaxlp.render.tex_text import GREEK, escaped, greek_name

_SYMBOL = re.compile(r"([^\W\d_]+?)(hat|bar|dot|tilde)?(?:_?([0-9]+)|_([A-Za-z0-9]+))?")
_TOKEN = re.compile(r"\0(\d+)\0|[a-zA-Z_]+|\d{21,}|\^\d+|\^\(-?[\d/]+\)|[<>!]=|\*|,")
_FLAT_TOKENS = {
    "<=": r"\le ",
    ">=": r"\ge ",
    "!=": r"\ne ",
    "*": r"\cdot ",
    ",": r",\allowbreak ",
    "inf": r"\infty ",
    "min": r"\min",
    "max": r"\max",
    "g": "g",
    **{word: rf"\allowbreak\text{{ {word} }}" for word in ("and", "or", "not", "if", "otherwise")},
}


def symbol_latex(name: str) -> str:
    """``alpha``, ``w_1`` and ``bhat`` become mathematics. Any other name stays text."""
    if match := _SYMBOL.fullmatch(name):
        base, accent, index = match[1], match[2], match[3] or match[4]
        base = (greek_name(base) if len(base) == 1 else None) or base
        if base in GREEK or (len(base) == 1 and base.isascii()):
            letter = f"\\{base}" if base in GREEK else base
            return (f"\\{accent}{{{letter}}}" if accent else letter) + (f"_{{{index}}}" if index else "")
    return rf"\textit{{{escaped(name, breakable=False)}}}"


class _Habits:
    """What both printers share. They are given symbols whose names are their places in ``names``."""

    names: list[str]
    _print: Any

    def _as_ordered_terms(self, expr: Any, order: Any = None) -> list[Any]:
        """A sum begins with a positive term."""

        def key(term: Any) -> tuple[bool, int]:
            return term.could_extract_minus_sign(), min(
                (int(s.name) for s in term.free_symbols), default=len(self.names)
            )

        return sorted(expr.args, key=key)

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
    def _print_ExpBase(self, expr: Any, exp: str | None = None) -> str:
        """Never as a power of e, which is the error."""
        return rf"\exp\left({self._print(expr.args[0])}\right)" + (f"^{{{exp}}}" if exp else "")

    def _print_Exp1(self, expr: Any) -> str:
        return r"\exp(1)"

    def _print_Abs(self, expr: Any, exp: str | None = None) -> str:
        return rf"\lvert {self._print(expr.args[0])} \rvert" + (f"^{{{exp}}}" if exp else "")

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

    def __init__(self, names: Mapping[Any, Formula] | None = None) -> None:
        self.names = dict(names or {})

    def __call__(self, *parts: Any) -> Formula:
        """Expressions, numbers and formulas in a row. A string between them is a relation or other punctuation."""
        return sum(map(self._part, parts), notation(""))

    def _part(self, part: Any) -> Formula:
        if isinstance(part, Formula):
            return part
        if isinstance(part, str):
            return notation(part, _TOKEN.sub(lambda match: _FLAT_TOKENS.get(match[0], match[0]), part))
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

        def flat(match: re.Match[str]) -> str:
            token = match[0]
            if match[1]:
                return f"{{{latex_names[int(match[1])]}}}"
            if token.isdigit():
                return r"\allowbreak ".join(token[start : start + 10] for start in range(0, len(token), 10))
            if token.startswith("^"):
                return f"^{{{token[1:].strip('()')}}}"
            return _FLAT_TOKENS.get(token, rf"\mathrm{{{token.replace('_', '')}}}")

        text = printed(_Text(), (formula.text for formula in names.values())).replace("**", "^")
        skeleton = printed(_Text(), (f"\0{index}\0" for index in range(len(names)))).replace("**", "^")
        breakable = _TOKEN.sub(flat, skeleton).replace("/", r"/\allowbreak ").replace("|", r"\vert ")
        return Formula(text, printed(_Latex(), latex_names), breakable)
