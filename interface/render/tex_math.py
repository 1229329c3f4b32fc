"""Displayed mathematics that fits a line, shortened as an author would.

First a part that is repeated gets a name. Then lines are broken before relations and signs. What is still too wide, a
long numerator say, gets a name too. Only a whole group is ever named, so the meaning cannot change.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from minimaxlp.render.document import Cases, Equations, Formula
from minimaxlp.render.tex_widths import OPERATORS, RELATIONS, TEXT, Node, Nodes, parsed, source, width

_INDENT = 12
_WORTH_A_NAME = 30  # In points. A name with its index takes 11.
_CASES_FRAME = 38  # The equals sign, the brace, and the gap between a value and its condition.
_MAX_LINES = 12  # A display cannot cross pages.
_LETTERS = ("kappa", "eta", "zeta", "chi", "omega", "psi", "phi", "xi", "Omega")
_PARENTHESES = ("(", r"\left(")


def tex_number(text: str) -> str:
    mantissa, _, exponent = text.partition("e")
    plain = {"inf": r"\infty", "nan": r"\mathrm{NaN}"}.get(mantissa, mantissa.replace("...", r"\ldots "))
    return rf"{plain} \cdot 10^{{{int(exponent)}}}" if exponent else plain


def _text(nodes: Nodes) -> str:
    return source(nodes).strip()


def _is_term(nodes: Nodes) -> bool:
    """Whether it stands for one number, unlike a list or a condition."""
    return not any(node.token in RELATIONS or node.token in (",", "&", r"\text", r"\dots") for node in nodes)


def _groups(nodes: Nodes) -> Iterator[Nodes]:
    """The inside of each group that could have a name."""
    for before, node in zip((Node(""), *nodes), nodes):
        if node.inner and before.token not in TEXT:
            if _is_term(node.inner) and width(node.inner) >= _WORTH_A_NAME:
                yield node.inner
            yield from _groups(node.inner)


def _replaced(nodes: Nodes, part: str, name: Nodes) -> tuple[Node, ...]:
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
    """With the widest brackets as plain tokens, so that a line can end between them."""
    brackets = [node for node in nodes if node.inner and node.token != "{" and "begin" not in node.token]
    widest = max(brackets, key=lambda node: width([node]), default=None)
    if widest is None:
        return list(nodes)
    place = list(nodes).index(widest)
    opening, closing = widest.token.replace("left", "bigl", 1), widest.closing.replace("right", "bigr", 1)
    return [*nodes[:place], Node(opening), *(widest.inner or ()), Node(closing), *nodes[place + 1 :]]


def _packed(chunks: Sequence[list[Node]], room: float, is_display: bool = True) -> list[list[Node]]:
    lines: list[list[Node]] = []
    used = 0.0
    for chunk in chunks:
        size = width([Node("{"), *chunk] if lines else chunk, is_display)
        if lines and used + size <= room:
            lines[-1] += chunk
            used += size
        else:
            used = size + _INDENT * bool(lines)
            lines.append(list(chunk))
    return lines


def _signed(latex: str) -> str:
    """Braces keep a leading minus sign from being spaced as a difference."""
    return re.sub("^- ?", "{-}", latex)


def condition_latex(condition: Formula | None) -> str:
    return r"\text{otherwise}" if condition is None else r"\text{if } " + _signed(condition.latex.strip())


def cases_latex(left: str, rows: Sequence[str]) -> str:
    return f"{left} = \\begin{{cases}}\n" + " \\\\[0.5ex]\n".join(rows) + "\n\\end{cases}"


def environment(name: str, rows: Sequence[str]) -> str:
    return f"\\begin{{{name}}}\n" + " \\\\\n".join(rows) + f"\n\\end{{{name}}}"


def unbroken(block: Cases | Equations) -> str:
    """For a screen, which scrolls."""
    if isinstance(block, Cases):
        rows = [f"{value.latex}, & {condition_latex(condition)}" for value, condition in block.branches]
        return cases_latex(block.left.latex, rows)
    if block.leads:
        return environment("aligned", [f"{lead.latex} & {line.latex}" for lead, line in block.led_lines])
    return block.lines[0].latex if len(block.lines) == 1 else environment("gathered", [f.latex for f in block.lines])


class Setter:
    """Sets the displays of one document. ``taken`` is LaTeX whose letters a new name must avoid."""

    def __init__(self, room: float, taken: str) -> None:
        self._room, self._names, self._undefined = room, dict[str, Nodes](), list[Formula]()
        self._letter = next((letter for letter in _LETTERS if f"\\{letter}" not in taken), "varkappa")

    def _name(self, part: Nodes) -> Nodes:
        if (text := _text(part)) not in self._names:
            name = f"\\{self._letter}_{{{len(self._names) + 1}}}"
            self._names[text] = parsed(name)
            self._undefined.append(Formula("", f"{name} = {text}"))
        return self._names[text]

    def definitions(self) -> list[str]:
        """Displays for the names that the last display brought in, and for those that these bring in."""
        rows: list[str] = []
        while self._undefined:
            lines, self._undefined = self._undefined, []
            rows += self._rows([parsed(line.latex) for line in lines])
        return _displays(rows)

    def _without_repeats(self, lines: Sequence[Nodes]) -> list[Nodes] | None:
        """With the repeated part named that saves most, if there is one."""
        groups = [group for line in lines for group in _groups(line)]
        counts = Counter(map(_text, groups))
        repeated = [group for group in groups if counts[_text(group)] > 1 and width(group) > 1.5 * _WORTH_A_NAME]
        if not repeated:
            return None
        part = max(repeated, key=lambda group: counts[_text(group)] * width(group))
        return [_replaced(line, _text(part), self._name(part)) for line in lines]

    def _chunks(self, nodes: Nodes, room: float) -> Iterator[list[Node]]:
        for chunk in _split(nodes, RELATIONS | OPERATORS | {r"\text"}, after=(",",)):
            if width(chunk) <= room:
                yield chunk
                continue
            part = max(_groups(chunk), key=width, default=None)
            is_list = any(node.inner and node.token != "{" and not _is_term(node.inner) for node in chunk)
            if part is not None and width(part) > room / 3 and not is_list:
                yield from self._chunks(_replaced(chunk, _text(part), self._name(part)), room)
            elif (opened := _opened(chunk)) != chunk:
                yield from self._chunks(opened, room)
            elif part is not None:
                yield from self._chunks(_replaced(chunk, _text(part), self._name(part)), room)
            else:
                yield chunk

    def _broken(self, nodes: Nodes, room: float) -> list[str]:
        """At relations alone, if that is enough."""
        if width(nodes) <= room:
            return [_text(nodes)]
        steps = _split(nodes, RELATIONS, after=(r"\quad", r"\qquad"))
        chunks = [
            c for s in steps for c in ([s] if width(s) <= room - _INDENT else self._chunks(s, room - _INDENT - 5))
        ]
        first, *rest = _packed(chunks, room)
        return [
            _text(first),
            *(_text(line) if line[0].token in RELATIONS else rf"\quad {_text(line)}" for line in rest),
        ]

    def _rows(self, lines: Sequence[Nodes], leads: Sequence[Nodes] = ()) -> list[str]:
        """Rows for ``aligned``: after the leads, or at each line's first relation, or else flush left."""
        if not leads:
            halves = [_split(line, RELATIONS) for line in lines]
            if all(len(parts) > 1 and width(parts[0]) <= self._room / 3 for parts in halves):
                leads = [parts[0] for parts in halves]
                lines = [[node for part in parts[1:] for node in part] for parts in halves]
            else:
                leads = [()] * len(lines)
        room = self._room - max(map(width, leads))
        return [
            f"{_text(lead) if number == 0 else ''} &{_signed(row)}".strip()
            for lead, line in zip(leads, lines)
            for number, row in enumerate(self._broken(line, room))
        ]

    def equations(self, block: Equations) -> list[str]:
        """One display, or several if it is too tall."""
        lines: Sequence[Nodes] = [parsed(line.latex) for line in block.lines]
        while max(map(width, lines)) > self._room and (shorter := self._without_repeats(lines)):
            lines = shorter
        if len(lines) == 1 and not block.leads and width(lines[0]) <= self._room:
            return [_text(lines[0])]
        return _displays(self._rows(lines, [parsed(lead.latex) for lead, _ in block.led_lines if block.leads]))

    def _with_a_side_named(self, clause: Nodes) -> Nodes | None:
        """The widest threshold of one comparison, or of a chain of them."""
        start = 2 if clause[0].token == r"\text" else 0
        sides = _split(clause[start:], RELATIONS, after=tuple(RELATIONS))
        widest = max(sides, key=width, default=[])
        if width(widest) < _WORTH_A_NAME or not _is_term(widest):
            return None

        name = (Node(" "), *self._name(parsed(_text(widest).replace("{-}", "-"))), Node(" "))
        return [*clause[:start], *(node for side in sides for node in (name if side is widest else side))]

    def cases(self, block: Cases) -> str:
        count = len(block.branches)
        cells: Sequence[Nodes] = [parsed(value.latex) for value, _ in block.branches]
        cells = [*cells, *(parsed(condition_latex(condition)) for _, condition in block.branches)]
        room = self._room - width(parsed(block.left.latex)) - _CASES_FRAME

        def small(nodes: Nodes) -> float:
            return width(nodes, is_display=False)

        while True:
            values, conditions = list(cells[:count]), list(cells[count:])
            clauses = [_split(condition, {r"\text"}) for condition in conditions]
            value, clause = max(values, key=small), max((c for own in clauses for c in own), key=small)
            if small(value) + small(clause) <= room:
                break
            if shorter := self._without_repeats(cells):
                cells = shorter
            elif small(clause) > small(value) and (named := self._with_a_side_named(clause)):
                cells = values + [[n for c in own for n in (named if c == clause else c)] for own in clauses]
            elif small(value) >= _WORTH_A_NAME:
                cells = [self._name(value) if other == value else other for other in values] + conditions
            else:
                break
        rows = []
        for own_value, own in zip(values, clauses):
            first, *rest = _packed(own, room - small(value), is_display=False)
            rows += [f"{_text(own_value)}, & {_text(first)}", *(f"& {_text(line)}" for line in rest)]
        return cases_latex(block.left.latex, rows)


def _displays(rows: Sequence[str]) -> list[str]:
    if len(rows) == 1:
        return [rows[0].replace("&", "", 1)]
    return [environment("aligned", rows[start : start + _MAX_LINES]) for start in range(0, len(rows), _MAX_LINES)]
