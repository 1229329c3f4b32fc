"""Displayed mathematics that fits a line, shortened as an author would.

First a part that is repeated gets a name. Then lines are broken before relations and signs. What is still too wide, a
long numerator say, gets a name too. Only a whole group is ever named, so the meaning cannot change.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain

from minimaxlp.render.document import Cases, Equations, Formula
from minimaxlp.render.tex_widths import OPERATORS, RELATIONS, TEXT, Node, Nodes, parsed, source, width

_INDENT = 12  # Widths are in points. A continued line is indented by this much.
_WORTH_A_NAME = 30  # A narrower part gets no name, as a name with its index takes 11.
_CASES_FRAME = 38  # The equals sign, the brace, and the gap between a value and its condition.
_MAX_LINES = 12  # A display cannot cross pages.
_LETTERS = ("kappa", "eta", "zeta", "chi", "omega", "psi", "phi", "xi", "Omega")
_PARENTHESES = ("(", r"\left(")


def tex_number(text: str) -> str:
    """Return the LaTeX of a number's text without its sign, which may have an exponent or dots, or be ``inf``."""
    mantissa, _, exponent = text.partition("e")
    plain = {"inf": r"\infty", "nan": r"\mathrm{NaN}"}.get(mantissa, mantissa.replace("...", r"\ldots "))
    return rf"{plain} \cdot 10^{{{int(exponent)}}}" if exponent else plain


def _text(nodes: Nodes) -> str:
    return source(nodes).strip()


def _is_term(nodes: Nodes) -> bool:
    """Return whether the nodes stand for one number, unlike a list or a condition."""
    return not any(node.token in RELATIONS or node.token in (",", "&", r"\text", r"\dots") for node in nodes)


def _groups(nodes: Nodes) -> Iterator[Nodes]:
    """Yield the inside of each group, at any depth, that stands for a number and is wide enough to get a name."""
    for before, node in zip((Node(""), *nodes), nodes):
        if node.inner and before.token not in TEXT:
            if _is_term(node.inner) and width(node.inner) >= _WORTH_A_NAME:
                yield node.inner
            yield from _groups(node.inner)


def _replaced(nodes: Nodes, part: str, name: Nodes) -> tuple[Node, ...]:
    """Return the nodes with ``name`` inside each group whose LaTeX is ``part``. Text is left alone.

    Round brackets around the name are dropped, unless they may belong to what stands before them.
    """
    result: list[Node] = []
    for node in nodes:
        if not node.inner or (result and result[-1].token in TEXT):
            result.append(node)
        elif _text(node.inner) != part:
            result.append(node._replace(inner=_replaced(node.inner, part, name)))
        elif node.token not in _PARENTHESES:
            result.append(node._replace(inner=tuple(name)))
        elif result and result[-1].token != " " and result[-1].token not in OPERATORS:
            result.append(Node("(", tuple(name), ")"))  # It may be a function's argument.
        else:
            result += name
    return tuple(result)


def _split(nodes: Nodes, before: set[str], after: Sequence[str] = ()) -> list[list[Node]]:
    """Return the nodes cut into chunks, in front of the tokens ``before`` and behind the tokens ``after``.

    No cut falls inside a group. None falls in front of a token that follows a relation, an operator or a script mark,
    so that a sign stays with its number.
    """
    chunks: list[list[Node]] = [[]]
    for node in nodes:
        so_far = [earlier.token for earlier in chunks[-1] if earlier.token != " "]
        if node.token in before and so_far and so_far[-1] not in RELATIONS | OPERATORS | {"^", "_", r"\quad"}:
            chunks.append([])
        chunks[-1].append(node)
        if node.token in after:
            chunks.append([])
    return [chunk for chunk in chunks if _text(chunk)]


def _opened(nodes: Nodes) -> list[Node]:
    """Return the nodes with their widest brackets as plain tokens, so that a line can end between them.

    A ``left`` and its ``right`` must stand on one line, so they become brackets of a fixed size.
    """
    brackets = [node for node in nodes if node.inner and node.token != "{" and "begin" not in node.token]
    widest = max(brackets, key=lambda node: width([node]), default=None)
    if widest is None:
        return list(nodes)
    place = list(nodes).index(widest)
    opening = widest.token.replace("left", "bigl", 1)
    closing = widest.closing.replace("right", "bigr", 1)
    return [*nodes[:place], Node(opening), *(widest.inner or ()), Node(closing), *nodes[place + 1 :]]


def _packed(chunks: Sequence[list[Node]], max_width: float, is_display: bool = True) -> list[list[Node]]:
    """Return the chunks joined into lines, each filled as far as ``max_width`` allows."""
    lines: list[list[Node]] = []
    used = 0.0
    for chunk in chunks:
        # After an empty group, a leading minus is measured as the operator that it is in the middle of a formula.
        size = width([Node("{"), *chunk] if lines else chunk, is_display)
        if lines and used + size <= max_width:
            lines[-1] += chunk
            used += size
        else:
            used = size + _INDENT if lines else size
            lines.append(list(chunk))
    return lines


def _signed(latex: str) -> str:
    """Return the LaTeX with a leading minus in braces, which keep it from being spaced as a difference."""
    return re.sub("^- ?", "{-}", latex)


def condition_latex(condition: Formula | None) -> str:
    """Return "if" and the condition of a case, or "otherwise" for None."""
    return r"\text{otherwise}" if condition is None else r"\text{if } " + _signed(condition.latex.strip())


def cases_latex(left: str, rows: Sequence[str]) -> str:
    """Return ``left`` equal to a ``cases`` environment of these rows."""
    return f"{left} = \\begin{{cases}}\n" + " \\\\[0.5ex]\n".join(rows) + "\n\\end{cases}"


def environment(name: str, rows: Sequence[str]) -> str:
    """Return the rows inside the environment of that name."""
    return f"\\begin{{{name}}}\n" + " \\\\\n".join(rows) + f"\n\\end{{{name}}}"


def unbroken(block: Cases | Equations) -> str:
    """Return the block's LaTeX with no line broken and no part named, as for a screen, which scrolls."""
    if isinstance(block, Cases):
        rows = [f"{value.latex}, & {condition_latex(condition)}" for value, condition in block.branches]
        return cases_latex(block.left.latex, rows)
    if block.leads:
        return environment("aligned", [f"{lead.latex} & {line.latex}" for lead, line in block.led_lines])
    return block.lines[0].latex if len(block.lines) == 1 else environment("gathered", [f.latex for f in block.lines])


class Setter:
    """Sets the displays of one document within ``max_width``, and keeps the names that it gives to their parts.

    The names are one Greek letter with an index. ``taken`` is the document's own LaTeX, whose letters are avoided.
    """

    def __init__(self, max_width: float, taken: str) -> None:
        self._max_width = max_width
        self._names: dict[str, Nodes] = {}  # The key is the LaTeX of the part that has the name.
        self._undefined: list[str] = []  # These definitions are yet to be displayed.
        self._letter = next((letter for letter in _LETTERS if f"\\{letter}" not in taken), "varkappa")

    def _name(self, part: Nodes) -> Nodes:
        """Return the name of the part. A new name's definition waits for the next call of ``definitions``."""
        if (text := _text(part)) not in self._names:
            name = f"\\{self._letter}_{{{len(self._names) + 1}}}"
            self._names[text] = parsed(name)
            self._undefined.append(f"{name} = {text}")
        return self._names[text]

    def definitions(self) -> list[str]:
        """Return displays that define the names that the last display brought in, and those that these bring in."""
        rows: list[str] = []
        while self._undefined:
            lines = list(map(parsed, self._undefined))
            self._undefined.clear()
            rows += self._rows(lines)
        return _displays(rows)

    def _without_repeats(self, lines: Sequence[Nodes]) -> list[Nodes] | None:
        """Return the lines with a name for the repeated part that takes most width in all, or None if there is none."""
        groups = [group for line in lines for group in _groups(line)]
        counts = Counter(map(_text, groups))
        repeated = [group for group in groups if counts[_text(group)] > 1 and width(group) > 1.5 * _WORTH_A_NAME]
        if not repeated:
            return None
        part = max(repeated, key=lambda group: counts[_text(group)] * width(group))
        return [_replaced(line, _text(part), self._name(part)) for line in lines]

    def _chunks(self, nodes: Nodes, max_width: float) -> Iterator[list[Node]]:
        """Yield the nodes in chunks between which a line may end, each within ``max_width`` if that can be done.

        Chunks end at relations, operators, words and commas. In one that is still too wide, a large part gets a name.
        If there is none, or the chunk holds a list, its brackets are opened. Naming a small part is the last resort.
        """
        for chunk in _split(nodes, RELATIONS | OPERATORS | {r"\text"}, after=(",",)):
            if width(chunk) <= max_width:
                yield chunk
                continue
            part = max(_groups(chunk), key=width, default=None)
            is_list = any(node.inner and node.token != "{" and not _is_term(node.inner) for node in chunk)
            if part is not None and width(part) > max_width / 3 and not is_list:
                yield from self._chunks(_replaced(chunk, _text(part), self._name(part)), max_width)
            elif (opened := _opened(chunk)) != chunk:
                yield from self._chunks(opened, max_width)
            elif part is not None:
                yield from self._chunks(_replaced(chunk, _text(part), self._name(part)), max_width)
            else:
                yield chunk

    def _broken(self, nodes: Nodes, max_width: float) -> list[str]:
        """Return the LaTeX of one formula as lines that fit. It is broken at relations alone, if that is enough."""
        if width(nodes) <= max_width:
            return [_text(nodes)]
        chunks = []
        for step in _split(nodes, RELATIONS, after=(r"\quad", r"\qquad")):
            if width(step) <= max_width - _INDENT:
                chunks.append(step)
            else:
                chunks += self._chunks(step, max_width - _INDENT - 5)
        first, *rest = _packed(chunks, max_width)
        continued = [_text(line) if line[0].token in RELATIONS else rf"\quad {_text(line)}" for line in rest]
        return [_text(first), *continued]

    def _rows(self, lines: Sequence[Nodes], leads: Sequence[Nodes] = ()) -> list[str]:
        """Return the lines as rows of an ``aligned`` environment, each broken to fit.

        They are aligned after their ``leads``. Without leads, they are aligned at their first relations if every left
        side is short, and else flush left.
        """
        if not leads:
            halves = [_split(line, RELATIONS) for line in lines]
            if all(len(parts) > 1 and width(parts[0]) <= self._max_width / 3 for parts in halves):
                leads = [parts[0] for parts in halves]
                lines = [[node for part in parts[1:] for node in part] for parts in halves]
            else:
                leads = [()] * len(lines)
        max_width = self._max_width - max(map(width, leads))
        return [
            f"{_text(lead) if number == 0 else ''} &{_signed(row)}".strip()
            for lead, line in zip(leads, lines)
            for number, row in enumerate(self._broken(line, max_width))
        ]

    def equations(self, block: Equations) -> list[str]:
        """Return the LaTeX of the equations as one display, or as several if one would be too tall."""
        lines: Sequence[Nodes] = [parsed(line.latex) for line in block.lines]
        while max(map(width, lines)) > self._max_width and (shorter := self._without_repeats(lines)):
            lines = shorter
        if len(lines) == 1 and not block.leads and width(lines[0]) <= self._max_width:
            return [_text(lines[0])]
        return _displays(self._rows(lines, [parsed(lead.latex) for lead, _ in block.led_lines if block.leads]))

    def _with_a_side_named(self, clause: Nodes) -> Nodes | None:
        """Return a comparison, such as ``a < s < b``, with a name for its widest side, or None if none is worth one."""
        # A clause may begin with a word such as "if", which is two nodes: the command and its group.
        start = 2 if clause[0].token == r"\text" else 0
        sides = _split(clause[start:], RELATIONS, after=tuple(RELATIONS))
        widest = max(sides, key=width, default=[])
        if width(widest) < _WORTH_A_NAME or not _is_term(widest):
            return None

        name = (Node(" "), *self._name(parsed(_text(widest).replace("{-}", "-"))), Node(" "))
        return [*clause[:start], *(node for side in sides for node in (name if side is widest else side))]

    def cases(self, block: Cases) -> str:
        """Return the LaTeX of a definition by cases that fits the line.

        A condition is broken into clauses before its words, such as "and". So it is enough that the widest value fits
        beside the widest clause. Until it does, a name goes to a repeated part, or else to a side of that clause, or
        else to that value.
        """
        values: list[Nodes] = [parsed(value.latex) for value, _ in block.branches]
        conditions: list[Nodes] = [parsed(condition_latex(condition)) for _, condition in block.branches]
        max_width = self._max_width - width(parsed(block.left.latex)) - _CASES_FRAME
        size = partial(width, is_display=False)
        while True:
            clauses = [_split(condition, {r"\text"}) for condition in conditions]
            widest_value = max(values, key=size)
            widest_clause = max(chain.from_iterable(clauses), key=size)
            if size(widest_value) + size(widest_clause) <= max_width:
                break
            if shorter := self._without_repeats(values + conditions):
                values, conditions = shorter[: len(values)], shorter[len(values) :]
            elif size(widest_clause) > size(widest_value) and (named := self._with_a_side_named(widest_clause)):
                conditions = [
                    list(chain.from_iterable(named if clause == widest_clause else clause for clause in own_clauses))
                    for own_clauses in clauses
                ]
            elif size(widest_value) >= _WORTH_A_NAME:
                values = [self._name(value) if value == widest_value else value for value in values]
            else:
                break
        rows = []
        for value, own_clauses in zip(values, clauses):
            first, *rest = _packed(own_clauses, max_width - size(widest_value), is_display=False)
            rows += [f"{_text(value)}, & {_text(first)}", *(f"& {_text(line)}" for line in rest)]
        return cases_latex(block.left.latex, rows)


def _displays(rows: Sequence[str]) -> list[str]:
    """Return the rows as ``aligned`` environments that each fit a page. A single row needs no alignment."""
    if len(rows) == 1:
        return [rows[0].replace("&", "", 1)]
    return [environment("aligned", rows[start : start + _MAX_LINES]) for start in range(0, len(rows), _MAX_LINES)]
