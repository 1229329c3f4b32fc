"""A document as plain text with aligned tables."""

import textwrap
import unicodedata
from collections.abc import Iterator, Sequence

from minimaxlp.render.document import Block, Cases, Cell, Document, Equations, Formula, Heading, Span, Table, spans_of
from minimaxlp.render.numbers import SHORTENED_NOTE, printable, shown

_WIDTH = 100


def _width(text: str) -> int:
    return len(text) if text.isascii() else sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def _padded(texts: Sequence[str], right: bool) -> list[str]:
    widest = max(map(_width, texts))
    gaps = [" " * (widest - _width(text)) for text in texts]
    return [gap + text if right else text + gap for gap, text in zip(gaps, texts)]


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str | Formula | tuple)


class _Writer:
    has_shortened = False

    def parts(self, span: Span) -> tuple[str, str]:
        """The span, and the decimal that stands beside it."""
        if isinstance(span, str | Formula):
            return printable(span if isinstance(span, str) else span.text), ""
        number = shown(span)
        self.has_shortened |= number.is_shortened
        return number.text, number.decimal and f" ({number.decimal})"

    def line(self, cell: Cell) -> str:
        return "".join("".join(self.parts(span)) for span in spans_of(cell))

    def column(self, cells: Sequence[Cell], table: Table) -> list[str]:
        pairs = [(self.line(cell), "") if isinstance(cell, tuple) else self.parts(cell) for cell in cells]
        values, decimals = zip(*pairs)
        if not table.header:
            return _padded([value + decimal for value, decimal in pairs], right=False)
        aligned = _padded(values, right=any(map(is_number, cells)))
        if not table.decimals and not any("..." in value for value in values):
            return aligned
        return [value + decimal for value, decimal in zip(aligned, _padded(decimals, right=False))]

    def block(self, block: Block) -> Iterator[str]:
        if isinstance(block, Heading):
            yield from (block.text, "-" * len(block.text))
        elif isinstance(block, Equations):
            yield from (f"  {self.line(line)}" for line in block.lines)
        elif isinstance(block, Cases):
            values = _padded([self.line(value) for value, _ in block.branches], right=False)
            lead = f"  {self.line(block.left)} = "
            for value, (_, condition) in zip(values, block.branches):
                yield f"{lead}{value}   {'otherwise' if condition is None else f'if {self.line(condition)}'}"
                lead = " " * len(lead)
        elif isinstance(block, Table):
            rows = [block.header, *block.rows] if block.header and block.rows else block.rows
            columns = [self.column(cells, block) for cells in zip(*rows)]
            yield from (f"  {'   '.join(cells)}".rstrip() for cells in zip(*columns))
        else:
            yield from textwrap.wrap(self.line(block.spans), _WIDTH, break_long_words=False, break_on_hyphens=False)


def to_text(document: Document, titled: bool = True) -> str:
    writer = _Writer()
    parts = [writer.line(document.title)] * titled + ["\n".join(writer.block(block)) for block in document.blocks]
    return "\n\n".join(filter(None, parts + [SHORTENED_NOTE] * writer.has_shortened)) + "\n"
