"""A document as Markdown, with its mathematics between dollar signs."""

import re
from collections.abc import Mapping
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
    def __init__(self, style: Style) -> None:
        self.numbers = Numbers(style)

    def span(self, span: Span, decimals: bool) -> str:
        if isinstance(span, str):
            return _escaped(span)
        if isinstance(span, Formula):
            return f"${span.latex.strip()}$"
        number = self.numbers(span, decimals)
        return f"{number.text} ({number.decimal})" if number.decimal else number.text

    def line(self, cell: Cell, decimals: bool = True) -> str:
        return "".join(self.span(span, decimals) for span in spans_of(cell))

    def table(self, table: Table) -> str:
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
    writer = _Writer(style)
    parts = [f"## {writer.line(document.title)}", *map(writer.block, flattened(document.body))]
    return "\n\n".join(filter(None, parts + writer.numbers.notes)) + "\n"


def _item(value: Any, writer: _Writer) -> str:
    if hasattr(value, "keys"):
        return ", ".join(
            f"{_escaped(str(key))} = {_item(value[key], writer)}" for key in list(value)[:_MAX_ITEMS]
        ) + ", ..." * (len(list(value)) > _MAX_ITEMS)
    if isinstance(value, tuple | list):
        return f"({', '.join(_item(item, writer) for item in value[:_MAX_ITEMS])}{', ...' * (len(value) > _MAX_ITEMS)})"
    if hasattr(value, "free_symbols"):
        from minimaxlp.render.formulas import Notation

        return writer.line(Notation()(value))
    return writer.line(value if isinstance(value, Fraction | float) else str(value))


def as_list(entries: Mapping[Any, Any]) -> str:
    """For a notebook: a part of a result, which has no report of its own."""
    writer = _Writer(Style())
    lines = [f"- {_item(key, writer)}: {_item(value, writer)}" for key, value in islice(entries.items(), _MAX_ITEMS)]
    return "\n".join(lines + [f"- and {len(entries) - _MAX_ITEMS:,} more"] * (len(entries) > _MAX_ITEMS))
