"""A document as Markdown, with its mathematics between dollar signs."""

import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import islice
from typing import Any

from minimaxlp.render.document import (
    Cases,
    Cell,
    Document,
    Equations,
    Formula,
    Heading,
    PlainBlock,
    Span,
    Table,
    flattened,
    is_number,
    spans_of,
)
from minimaxlp.render.numbers import Numbers, printable
from minimaxlp.render.style import Style
from minimaxlp.render.tex_math import unbroken

_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
_SPECIAL = re.compile(r"[\\`*_\[\]#|$~&<>]")
_MAX_ITEMS = 100


def _escaped(text: str) -> str:
    return _SPECIAL.sub(lambda match: _ENTITIES.get(match[0], "\\" + match[0]), printable(text))


class _Writer:
    """Turns the blocks of one document into Markdown, and keeps track of how their numbers were shown."""

    def __init__(self, style: Style) -> None:
        self.numbers = Numbers(style)

    def span(self, span: Span, decimals: bool) -> str:
        if isinstance(span, str):
            return _escaped(span)
        if isinstance(span, Formula):
            return f"${span.latex.strip()}$"
        return self.numbers(span, decimals).text_with_decimal

    def line(self, cell: Cell, decimals: bool = True) -> str:
        return "".join(self.span(span, decimals) for span in spans_of(cell))

    def table(self, table: Table) -> str:
        """Return a table with its columns of numbers aligned to the right, or a list of facts as bullets."""
        if not (table.header and table.rows):
            return "\n".join(f"- {self.line(label)}: {self.line(value)}" for label, value in table.rows)
        rule = ["---:" if any(map(is_number, cells)) else "---" for cells in zip(table.header, *table.rows)]
        header, *rows = ([self.line(cell, table.decimals) for cell in row] for row in (table.header, *table.rows))
        return "\n".join(f"| {' | '.join(cells)} |" for cells in (header, rule, *rows))

    def block(self, block: PlainBlock) -> str:
        if isinstance(block, Heading):
            return f"### {_escaped(block.text)}"
        if isinstance(block, Equations | Cases):
            return f"$$\n{unbroken(block)}\n$$" if isinstance(block, Cases) or block.lines else ""
        return self.table(block) if isinstance(block, Table) else self.line(block.spans)


def to_markdown(document: Document, style: Style) -> str:
    """Return the document as Markdown, followed by notes on the numbers that were shortened or rounded."""
    writer = _Writer(style)
    parts = [f"## {writer.line(document.title)}", *map(writer.block, flattened(document.body))]
    return "\n\n".join(filter(None, parts + writer.numbers.notes)) + "\n"


def _with_commas(texts: Iterable[str], count: int) -> str:
    """Join the first of ``count`` texts, with dots for those past the limit."""
    joined = ", ".join(islice(texts, _MAX_ITEMS))
    return f"{joined}, ..." if count > _MAX_ITEMS else joined


def _item(value: Any, writer: _Writer) -> str:
    """Return any value of a result on one line: a record or a mapping, a sequence, a sympy expression or a number."""
    if hasattr(value, "keys"):
        keys = list(value)
        return _with_commas((f"{_escaped(str(key))} = {_item(value[key], writer)}" for key in keys), len(keys))
    if isinstance(value, tuple | list):
        return f"({_with_commas((_item(item, writer) for item in value), len(value))})"
    if hasattr(value, "free_symbols"):
        from minimaxlp.render.formulas import Notation

        return writer.line(Notation()(value))
    return writer.line(value if isinstance(value, Fraction | float) else str(value))


def as_list(entries: Mapping[Any, Any]) -> str:
    """Return the entries as bullets. A notebook shows this for a part of a result, which has no report of its own."""
    writer = _Writer(Style())
    lines = [f"- {_item(key, writer)}: {_item(value, writer)}" for key, value in islice(entries.items(), _MAX_ITEMS)]
    if len(entries) > _MAX_ITEMS:
        lines.append(f"- and {len(entries) - _MAX_ITEMS:,} more")
    return "\n".join(lines)
