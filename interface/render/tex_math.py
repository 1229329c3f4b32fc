"""Displayed mathematics that fits the column of a two-column page. Widths are in points, estimated from above."""

import re
from collections.abc import Iterator, Sequence

from minimaxlp.render.document import Cases, Formula

_DISPLAY = 200  # Beside the equation's number.
_BOX = r"0.84\linewidth"
_BRANCH_BOX = r"0.7\linewidth"
_MAX_DISPLAYED = 4000  # A display cannot cross pages.

_TOKEN = re.compile(r"\\[a-zA-Z]+|\\.|.", re.DOTALL)
_BREAKS = {"+", "-", "=", "<", ">", r"\le", r"\leq", r"\ge", r"\geq", r"\ne", r"\neq", r"\cdot", r"\approx"}
_WIDTHS = {
    **dict.fromkeys(_BREAKS, 13.5),
    **dict.fromkeys((" ", "\n", r"\left", r"\right", r"\text", r"\mathrm", r"\textit", r"\operatorname"), 0.0),
    **dict.fromkeys((r"\dot", r"\tilde", r"\hat", r"\bar", r"\allowbreak", r"\displaystyle"), 0.0),
    **dict.fromkeys("0123456789", 5.0),
    **dict.fromkeys((",", r"\,", r"\;", r"\lvert", r"\rvert", r"\vert", "|", "."), 4.5),
    **dict.fromkeys((r"\max", r"\min", r"\log", r"\cosh", r"\sinh", r"\tanh", r"\exp", r"\sum"), 21.0),
    r"\quad": 10.0,
    r"\sqrt": 10.0,
}


def tex_number(text: str) -> str:
    mantissa, _, exponent = text.partition("e")
    plain = {"inf": r"\infty", "nan": r"\mathrm{NaN}"}.get(mantissa, mantissa.replace("...", r"\ldots "))
    return rf"{plain} \cdot 10^{{{int(exponent)}}}" if exponent else plain


def _items(tokens: Iterator[str]) -> Iterator[tuple[str, float]]:
    """Each token or group up to the closing brace, with its width."""

    def argument() -> float:
        token = next(tokens, "")
        return sum(size for _, size in _items(tokens)) if token == "{" else 6.0

    for token in tokens:
        if token == "}":
            return
        if token == "{":
            yield token, sum(size for _, size in _items(tokens))
        elif token in (r"\frac", r"\tfrac"):
            yield token, max(argument(), argument()) + 3
        else:
            yield token, 0.8 * argument() if token in "^_" else _WIDTHS.get(token, 6.2)


def width(latex: str) -> float:
    return sum(size for _, size in _items(iter(_TOKEN.findall(latex))))


def _widest_unbreakable(latex: str) -> float:
    """TeX breaks a formula after an operator or a relation, but not inside a group or stretched brackets."""
    widest = run = 0.0
    depth = 0
    for token, size in _items(iter(_TOKEN.findall(latex))):
        depth += (token in (r"\left", r"\begin")) - (token in (r"\right", r"\end"))
        run += size
        widest = max(widest, run)
        run = 0.0 if not depth and (token in _BREAKS or token == r"\allowbreak") else run
    return widest


def breakable(formula: Formula, room: float) -> str:
    """Its best form that TeX can break into lines of that width."""
    if len(formula.latex) < 2000 and _widest_unbreakable(formula.latex) <= room:
        return formula.latex.strip()
    return formula.flat.strip()


def fits(formula: Formula) -> bool:
    rows = formula.latex.count(r"\\") + 1 if "matrix}" in formula.latex else 1
    return width(re.sub(r"\\(begin|end)\{\w+\}|\[[\d.]+ex\]", "", formula.latex)) <= _DISPLAY * rows


def can_display(formula: Formula) -> bool:
    return len(formula.text) * 6 < _MAX_DISPLAYED


def aligned(lines: Sequence[Formula], environment: str) -> str:
    if len(lines) == 1:
        return lines[0].latex
    body = " \\\\[0.6ex]\n".join(line.latex for line in lines)
    return f"\\begin{{{environment}}}\n{body}\n\\end{{{environment}}}"


def fitted(formula: Formula) -> str:
    if fits(formula):
        return formula.latex
    return rf"\parbox{{{_BOX}}}{{\centering$\displaystyle {breakable(formula, 180)}$}}"


def _condition(condition: Formula | None, room: float | None = None) -> str:
    if condition is None:
        return r"\text{otherwise}"
    latex = condition.latex if room is None else breakable(condition, room)
    return r"\text{if } " + re.sub("^-", "{-}", latex)


def cases_block(cases: Cases) -> str:
    lines = [f"{value.latex}, & {_condition(condition)}" for value, condition in cases.branches]
    return f"{cases.left.latex} = \\begin{{cases}}\n" + " \\\\\n".join(lines) + "\n\\end{cases}"


def fitted_cases(cases: Cases) -> str:
    """Where value and condition do not fit side by side, each branch is a paragraph that TeX breaks as it must."""
    values = max(width(value.latex) for value, _ in cases.branches)
    conditions = max(width(_condition(condition)) for _, condition in cases.branches)
    if width(cases.left.latex) + values + conditions + 36 <= _DISPLAY + 25:
        return cases_block(cases)
    lines = [
        rf"\parbox{{{_BRANCH_BOX}}}{{\raggedright\hangindent=1em ${breakable(value, 140)},\penalty-300\quad "
        rf"{_condition(condition, 130)}$\strut}}"
        for value, condition in cases.branches
    ]
    return f"{cases.left.latex} = \\begin{{cases}}\n" + " \\\\[1.2ex]\n".join(lines) + "\n\\end{cases}"
