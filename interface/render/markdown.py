"""A document as Markdown, with its mathematics between dollar signs."""

import re

from minimaxlp.render.document import (
    Block,
    Cases,
    Cell,
    Document,
    Equations,
    Formula,
    Heading,
    Span,
    Table,
    is_number,
    spans_of,
)
from minimaxlp.render.numbers import Numbers, printable
from minimaxlp.render.style import Style
from minimaxlp.render.tex_math import aligned, cases_block

_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
_SPECIAL = re.compile(r"[\\`*_\[\]#|$~&<>]")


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

    def block(self, block: Block) -> str:
        if isinstance(block, Heading):
            return f"### {_escaped(block.text)}"
        if isinstance(block, Equations):
            return f"$$\n{aligned(block.lines, 'gathered')}\n$$" if block.lines else ""
        if isinstance(block, Cases):
            return f"$$\n{cases_block(block)}\n$$"
        return self.table(block) if isinstance(block, Table) else self.line(block.spans)


def to_markdown(document: Document, style: Style) -> str:
    writer = _Writer(style)
    parts = [f"## {writer.line(document.title)}", *map(writer.block, document.body)]
    return "\n\n".join(filter(None, parts + writer.numbers.notes)) + "\n"
