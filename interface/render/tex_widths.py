"""LaTeX mathematics as a tree of groups, and an estimate of how wide TeX will set it.

Widths are in points, for Computer Modern at 10pt. They decide only where lines are broken, so TeX need not be
installed.
"""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

RELATIONS = {"=", "<", ">", r"\le", r"\leq", r"\ge", r"\geq", r"\ne", r"\neq", r"\approx", r"\in", r"\iff"}
OPERATORS = {"+", "-", r"\cdot", r"\pm"}
TEXT = {r"\text", r"\textit", r"\texttt", r"\mathrm", r"\operatorname"}
_FUNCTIONS = {r"\max", r"\min", r"\log", r"\exp", r"\cosh", r"\sinh", r"\tanh"}

_TOKEN = re.compile(
    r"\\(?:left|right|big[lr])(?:\\[a-zA-Z]+|\\.|[^a-z])|\\(?:begin|end)\{\w+\}|\\[a-zA-Z]+|\\.|.", re.S
)
_OPENING = ("{", "(", r"\{", r"\left", r"\begin", r"\lvert")
_CLOSING = ("}", ")", r"\}", r"\right", r"\end", r"\rvert")
_SCRIPT = 0.81  # The width of an index or of a small fraction's digits, as a share of the usual.
_TYPEWRITER = 5.25  # The width of every character of that font.
# The widths of characters in text, and of tokens in mathematics with the space around them.
_ROMAN = {" ": 3.4, **dict.fromkeys("ijl.,:;'![]", 2.9), **dict.fromkeys("frst()-", 3.9), "m": 8.4, "w": 7.3}
_MATH = {
    **dict.fromkeys(RELATIONS, 13.4),
    **dict.fromkeys(OPERATORS, 12.3),
    **dict.fromkeys(_FUNCTIONS, 19.5),
    **dict.fromkeys(("", " ", "\n", "{", "}", r"\dot", r"\tilde", r"\hat", r"\bar"), 0.0),
    **dict.fromkeys("0123456789bcersz", 5.0),
    **dict.fromkeys((r"\,", r"\;", r"\lvert", r"\rvert", "|", ".", "'", "[", "]"), 2.9),
    ",": 4.5,
    "(": 3.9,
    ")": 3.9,
    "w": 7.5,
    "m": 8.8,
    r"\cdot": 7.3,
    r"\iff": 30.0,
    r"\boxed": 7.0,
    **dict.fromkeys((r"\quad", r"\sqrt", r"\infty"), 10.0),
    **dict.fromkeys((r"\sum", r"\dots", r"\cdots", r"\ldots"), 15.0),
    r"\qquad": 20.0,
}


class Node(NamedTuple):
    """One token, or a group: its opening ``token``, the ``inner`` nodes, and the ``closing`` token."""

    token: str
    inner: "tuple[Node, ...] | None" = None
    closing: str = ""


Nodes = Sequence[Node]


def _group(tokens: Iterator[str], is_text: bool) -> tuple[tuple[Node, ...], str]:
    """Read nodes up to the end of the current group, and return them with the token that closes it.

    In mathematics, brackets of every kind form groups. In text only braces do, as a name's brackets need not be
    balanced.
    """
    nodes: list[Node] = []
    for token in tokens:
        if token == "}" or (not is_text and token.startswith(_CLOSING)):
            return tuple(nodes), token
        if token == "{" or (not is_text and token.startswith(_OPENING)):
            starts_text = bool(nodes) and nodes[-1].token in TEXT
            nodes.append(Node(token, *_group(tokens, is_text or starts_text)))
        else:
            nodes.append(Node(token))
    return tuple(nodes), ""


def parsed(latex: str) -> tuple[Node, ...]:
    """Return the nodes of a piece of mathematics whose brackets are balanced."""
    return _group(iter(_TOKEN.findall(latex.strip())), is_text=False)[0]


def source(nodes: Nodes) -> str:
    """Return the LaTeX that the nodes were parsed from."""
    return "".join(node.token + source(node.inner or ()) + node.closing for node in nodes)


def text_width(text: str, is_typewriter: bool = False) -> float:
    """Return the width of plain text, in roman or in typewriter type."""
    if is_typewriter:
        return _TYPEWRITER * len(text)
    return sum(_ROMAN.get(character, 7.5 if character.isupper() else 5.1) for character in text)


def _token_width(token: str) -> float:
    if token.startswith((r"\left", r"\right", r"\big")):
        return 7.5
    return _MATH.get(token, 8.0 if token.isupper() else 5.8)


def _array_width(cells: Nodes, is_display: bool) -> float:
    """Return the width of an environment's rows: that of each column's widest cell, and the space around them."""
    rows: list[list[list[Node]]] = [[[]]]
    for node in cells:
        if node.token == r"\\":
            rows.append([[]])
        elif node.token == "&":
            rows[-1].append([])
        else:
            rows[-1][-1].append(node)
    columns = range(max(map(len, rows)))
    return 6 + sum(10 + max(width(row[k], is_display) for row in rows if k < len(row)) for k in columns)


def width(nodes: Nodes, is_display: bool = True) -> float:
    """Return the width of the nodes. Outside a display, and in ``cases`` and arrays, fractions are set smaller."""
    total = 0.0
    rest = iter(nodes)
    is_start = True  # At the start and after a relation, a minus is a sign, with no space around it.

    def argument() -> float:
        """Take the next node as a command's argument, and return its width."""
        node = next(rest, Node(""))
        return width(node.inner or [node], is_display=False)

    for node in rest:
        if node.token in (r"\frac", r"\tfrac"):
            scale = 1.0 if is_display and node.token == r"\frac" else _SCRIPT
            total += scale * max(argument(), argument()) + 2.4
        elif node.token in ("^", "_"):
            total += _SCRIPT * argument() + 0.5
        elif node.token in TEXT:
            total += text_width(
                re.sub(r"\\[a-zA-Z]+|[{}\\]", "", source(next(rest).inner or ())), node.token == r"\texttt"
            )
        elif node.token.startswith(r"\begin"):
            total += _array_width(node.inner or (), is_display=False)
        elif node.token == "-" and is_start:
            total += 7.8
        else:
            total += _token_width(node.token) + width(node.inner or (), is_display) + _token_width(node.closing)
        is_start = node.token in RELATIONS or (is_start and node.token == " ")
    return total
