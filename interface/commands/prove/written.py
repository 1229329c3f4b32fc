"""A statement as its author wrote it: in their order, with their brackets and decimals, and with nothing worked out."""

import re

import sympy
from sympy.core.function import AppliedUndef

from minimaxlp.base.errors import InputError
from minimaxlp.render.document import Formula, notation, words
from minimaxlp.render.formulas import Notation, separated
from minimaxlp.render.tex_math import tex_number
from minimaxlp.render.tex_text import symbol_latex
from minimaxlp.symbolic.logic.parser import Joined, Run, as_text, to_condition, verbatim

_SHOW = Notation()
_OPERATORS = ("exp", "log", "cosh", "sinh", "tanh", "max", "min")
_TALL = re.compile(r"\\frac|\\begin|\\sqrt")


def bracketed(inner: Formula) -> Formula:
    """Return the formula in round brackets, which stretch only around what is tall."""
    latex = rf"\left({inner.latex}\right)" if _TALL.search(inner.latex) else f"({inner.latex})"
    return Formula(f"({inner.text})", latex)


def _is_negated(node: sympy.Basic) -> bool:
    return node.is_Mul and node.args[0] is sympy.S.NegativeOne


def _is_divisor(node: sympy.Basic) -> bool:
    return node.is_Pow and node.exp is sympy.S.NegativeOne


def _starts_with_minus(node: sympy.Basic) -> bool:
    return node.is_Mul and (_is_negated(node) or _starts_with_minus(node.args[0]))


def _sum(node: sympy.Add) -> Formula:
    total = _formula(node.args[0]) if not node.args[0].is_Add else bracketed(_formula(node.args[0]))
    for term in node.args[1:]:
        size = term.args[1] if _is_negated(term) else term
        shown = bracketed(_formula(size)) if size.is_Add or _starts_with_minus(size) else _formula(size)
        total += _SHOW(" - " if _is_negated(term) else " + ", shown)
    return total


def _side_by_side(factors: list[str]) -> str:
    """Return the LaTeX of factors. A dot stands only before a number or a fraction, where it is needed."""
    latex = factors[0]
    for factor in factors[1:]:
        needs_dot = factor[0] in "0123456789." or factor.startswith(r"\frac")
        latex += (r" \cdot " if needs_dot else r"\," if r"\textit" in latex + factor else " ") + factor
    return latex


def _product(node: sympy.Mul) -> Formula:
    """Return a product. In LaTeX a divisor goes under all that stands before it, back to the last fraction."""
    if _is_negated(node):
        size = node.args[1]
        return _SHOW("-", bracketed(_formula(size)) if size.is_Add or _starts_with_minus(size) else _formula(size))
    text = ""
    fractions: list[str] = []
    above: list[tuple[Formula, Formula]] = []  # Each factor is kept bare, and with any brackets that it needs.
    for place, factor in enumerate(node.args):
        part = factor.base if _is_divisor(factor) else factor
        bare = _formula(part)
        is_compound = part.is_Add or (part.is_Mul and (place > 0 or not _is_negated(part)))
        safe = bracketed(bare) if is_compound else bare
        text += ("/" if _is_divisor(factor) else "*" if place else "") + safe.text
        if not _is_divisor(factor):
            is_fraction = part.is_Mul and _is_divisor(part.args[-1]) and not _starts_with_minus(part)
            above.append((bare, bare if is_fraction else safe))
            continue
        if above:
            numerator = above[0][0].latex if len(above) == 1 else _side_by_side([own.latex for _, own in above])
        else:
            numerator = "1"
        sign = "-" if not fractions and _is_negated(node.args[0]) else ""
        fractions.append(rf"{sign}\frac{{{numerator.removeprefix(sign)}}}{{{bare.latex}}}")
        above = []
    return Formula(text, _side_by_side(fractions + [own.latex for _, own in above]))


def _power(node: sympy.Pow) -> Formula:
    base, exponent = map(_formula, node.args)
    if not (node.base.is_Symbol or node.base.func.__name__ == "Abs") or "^" in base.latex:
        base = bracketed(base)
    raised = exponent.text if node.exp.is_Symbol else f"({exponent.text})"
    above = exponent.text if re.fullmatch(r"-?\d+/\w", exponent.text) else exponent.latex
    return Formula(f"{base.text}^{raised}", f"{base.latex}^{{{above}}}")


def _derivative(function: sympy.Basic, *by: sympy.Basic) -> Formula:
    """Return a derivative in Leibniz's notation. The arguments are variables, each perhaps followed by its order."""
    orders: list[tuple[Formula, int]] = []
    for item in by:
        if item.is_Symbol and item.name.isidentifier():
            orders.append((_formula(item), 1))
        else:
            orders[-1] = orders[-1][0], int(sympy.Rational(_formula(item).text))
    names = {name for name in function.free_symbols if name.name.isidentifier()}
    mark = r"\partial " if len(names) > 1 else r"\mathrm{d}"
    total = sum(order for _, order in orders)
    below = r"\,".join(mark + name.latex + (f"^{{{order}}}" if order > 1 else "") for name, order in orders)
    above = mark + (f"^{{{total}}}" if total > 1 else "")
    inner = _formula(function)
    text = f"diff({separated(map(_formula, (function, *by))).text})"
    return Formula(text, rf"\frac{{{above}}}{{{below}}}\left[{inner.latex}\right]")


def _call(node: AppliedUndef) -> Formula:
    """Return a function with its arguments, in the function's usual notation."""
    name = node.func.__name__
    if name in ("diff", "Derivative"):
        return _derivative(*node.args)
    parts = list(map(_formula, node.args))
    inner = separated(parts)
    if name == "Abs":
        left, right = (r"\left\lvert", r"\right\rvert") if _TALL.search(inner.latex) else (r"\lvert", r"\rvert")
        return Formula(f"|{inner.text}|", f"{left} {inner.latex} {right}")
    if name == "sqrt":
        return Formula(f"sqrt({inner.text})", rf"\sqrt{{{inner.latex}}}")
    if name == "log" and len(parts) == 2:
        return Formula(f"log({inner.text})", rf"\log_{{{parts[1].latex}}}{bracketed(parts[0]).latex}")
    if name.lower() in _OPERATORS:
        return notation(name.lower(), f"\\{name.lower()}") + bracketed(inner)
    return notation(name, rf"\operatorname{{{name}}}") + bracketed(inner)


def _connected(node: Joined) -> Formula:
    """Return conditions with their connective in words."""
    name = node.args[0].name
    parts = []
    for part in node.args[1:]:
        needs_brackets = isinstance(part, Joined) and part.args[0].name != "Not"
        parts.append(bracketed(_formula(part)) if needs_brackets else _formula(part))
    if name == "Not":
        return words("not ") + bracketed(_formula(node.args[1]))
    if name in ("And", "Or"):
        return separated(parts, words(f" {name.lower()} "))
    implication = words("if ") + parts[0] + words(", then ") + parts[1]
    return implication + words(", and else ") + parts[2] if name == "ITE" else implication


def _pieces(node: sympy.Piecewise) -> Formula:
    texts = []
    rows = []
    for value, test in node.args:
        shown = _formula(value)
        when = words("otherwise") if test is sympy.true else words("if ") + _formula(test)
        texts.append(f"{shown.text} {when.text}")
        rows.append(f"{shown.latex}, & {when.latex}")
    return Formula(f"({', '.join(texts)})", r"\left.\begin{cases} " + r" \\ ".join(rows) + r" \end{cases}\right\}")


def _relation(comparison: sympy.Rel) -> Formula:
    return _SHOW(f" {comparison.rel_op.replace('==', '=')} ", _formula(comparison.rhs))


def _formula(node: sympy.Basic) -> Formula:
    """Return the formula of a node of a verbatim tree, in which a number is a symbol that has its digits for a name."""
    if node.is_Symbol:
        return Formula(
            node.name, symbol_latex(node.name) if node.name.isidentifier() else tex_number(node.name.lower())
        )
    if isinstance(node, Run):
        return sum(map(_relation, node.args), _formula(node.args[0].lhs))
    if node.is_Relational:
        return _formula(node.lhs) + _relation(node)
    for kind, show in _KINDS:
        if isinstance(node, kind):
            return show(node)
    return words(str(node).lower())


_KINDS = (
    (sympy.Add, _sum),
    (sympy.Mul, _product),
    (sympy.Pow, _power),
    (AppliedUndef, _call),
    (Joined, _connected),
    (sympy.Piecewise, _pieces),
)


def as_written(given: str | sympy.Basic) -> Formula:
    """Return the formula of a statement or an assumption.

    A tree of sympy's goes by the text that sympy prints for it, provided that this text means the same.
    """
    if isinstance(given, str):
        return _formula(verbatim(given))
    is_plain = all(name.name.isidentifier() for name in given.atoms(sympy.Symbol))
    if is_plain and (given.has(sympy.Derivative) or any(len(node.args) > 1 for node in given.atoms(sympy.log))):
        try:
            text = re.sub(r", \((\w+), (\d+)\)", r", \1, \2", as_text(given))
            to_condition(text)
        except InputError:
            return _SHOW(given.doit())
        return _formula(verbatim(text))
    return _SHOW(given)
