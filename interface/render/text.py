"""A document as plain text, 100 columns wide, with the decimal points of a table's column one below the other."""

import re
import textwrap
import unicodedata
from collections.abc import Iterator, Sequence

from minimaxlp.render.column_groups import column_groups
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
from minimaxlp.render.numbers import Numbers, Show, printable
from minimaxlp.render.style import Style

_WIDTH = 100
_GAP = 3  # The spaces between two columns.
_LEAST_WRAPPED = 24  # Text is never wrapped to a narrower column than this.
_FRACTIONAL_PART = re.compile(r"[.e].*")


def _width(text: str) -> int:
    """Return the width of the text on a terminal, where an East Asian wide character counts as two."""
    return len(text) if text.isascii() else sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def _padded(texts: Sequence[str], right: bool) -> list[str]:
    """Return the texts filled with spaces to one width, and aligned to the right or to the left."""
    widths = list(map(_width, texts))
    widest = max(widths)
    return [" " * (widest - w) + text if right else text + " " * (widest - w) for w, text in zip(widths, texts)]


def _on_the_point(numbers: Sequence[str], closing: int = 0) -> list[str]:
    """Return the numbers padded on the right, so that aligning them to the right aligns their decimal points.

    ``closing`` is the count of characters, such as a bracket, that follow the digits of each number.
    """
    tails = [len(found[0]) if (found := _FRACTIONAL_PART.search(text)) else closing for text in numbers]
    longest = max(tails, default=0)
    return [text + " " * (longest - tail) for text, tail in zip(numbers, tails)]


def _wrapped(text: str, max_width: int) -> list[str]:
    return (
        [text]
        if len(text) <= max_width
        else textwrap.wrap(text, max_width, break_long_words=False, break_on_hyphens=False)
    )


def _hanging(lead: str, text: str) -> Iterator[str]:
    """Yield the lead followed by the wrapped text, whose later lines are indented by the lead's width."""
    first, *rest = _wrapped(text, max(_WIDTH - _width(lead), _LEAST_WRAPPED))
    yield (lead + first).rstrip()
    yield from (" " * _width(lead) + line for line in rest)


class _Writer:
    """Turns the blocks of one document into lines, and keeps track of how their numbers were shown."""

    def __init__(self, style: Style) -> None:
        self.numbers = Numbers(style)

    def span(self, span: Span, show: Show) -> str:
        if isinstance(span, str):
            return printable(span)
        if isinstance(span, Formula):
            return printable(span.text)
        return show(span).text_with_decimal

    def line(self, cell: Cell, show: Show | None = None) -> str:
        return "".join(self.span(span, show or self.numbers) for span in spans_of(cell))

    def column(self, title: Cell, cells: Sequence[Cell], show: Show) -> list[str]:
        """Return the title and the cells as texts of one width, with fractions and decimals each aligned."""
        numbers = {place: show(cell) for place, cell in enumerate(cells) if is_number(cell)}
        texts = [number.text for number in numbers.values()]
        if any(number.decimal for number in numbers.values()):
            decimals = _on_the_point([n.decimal and f"({n.decimal})" for n in numbers.values()], closing=1)
            texts = list(map(" ".join, zip(_padded(texts, right=True), _padded(decimals, right=True))))
        elif not any(number.denominator for number in numbers.values()):
            texts = _on_the_point(texts)
        by_place = dict(zip(numbers, texts))
        body = [by_place[k] if k in by_place else self.line(cell, show) for k, cell in enumerate(cells)]
        return _padded([self.line(title, show), *body], right=bool(numbers) or is_number(title))

    def _facts(self, table: Table) -> Iterator[str]:
        labels = _padded([self.line(label) for label, _ in table.rows], right=False)
        for label, (_, value) in zip(labels, table.rows):
            yield from _hanging(f"  {label}   ", self.line(value))

    def table(self, table: Table) -> Iterator[str]:
        """Yield the lines of a table.

        A last column without numbers is wrapped, if the others leave it enough width. Any other table that is too
        wide is cut into groups of columns, one below the other.
        """
        if not table.header:
            yield from self._facts(table)
            return
        show = table.show_in(self.numbers)
        columns = [self.column(title, cells, show) for title, cells in zip(table.header, zip(*table.rows))]
        widths = [_width(column[0]) for column in columns]
        ends_in_prose = not any(is_number(row[-1]) for row in table.rows)
        if ends_in_prose and sum(widths[:-1]) + _GAP * len(widths) + _LEAST_WRAPPED <= _WIDTH:
            for *cells, prose in zip(*columns):
                yield from _hanging("  " + "".join(f"{cell}   " for cell in cells), prose.rstrip())
            return
        for number, group in enumerate(column_groups(widths, _GAP, _WIDTH - 2)):
            if number:
                yield ""
            for cells_of_line in zip(*(columns[k] for k in group)):
                yield f"  {'   '.join(cells_of_line)}".rstrip()

    def cases(self, cases: Cases) -> Iterator[str]:
        """Yield each value with its condition beside it, or below it where the values are too wide for that."""
        values = _padded([self.line(value) for value, _ in cases.branches], right=False)
        lead = f"  {self.line(cases.left)} = "
        for value, (_, condition) in zip(values, cases.branches):
            where = "otherwise" if condition is None else f"if {self.line(condition)}"
            if len(lead + value) + _LEAST_WRAPPED <= _WIDTH:
                yield from _hanging(f"{lead}{value}   ", where)
            else:
                yield from (*_hanging(lead, value.rstrip()), *_hanging(" " * (len(lead) + 4), where))
            lead = " " * len(lead)

    def block(self, block: PlainBlock) -> Iterator[str]:
        """Yield the lines of a block of any kind. A table without rows has none."""
        if isinstance(block, Heading):
            yield from (block.text, "-" * len(block.text))
        elif isinstance(block, Equations):
            margin = max((len(lead.text) + 2 for lead in block.leads), default=0)
            for lead, line in block.led_lines:
                first, *rest = _wrapped(lead.text.ljust(margin) + self.line(line), _WIDTH - 6)
                yield from (f"  {first}", *(f"      {part}" for part in rest))
        elif isinstance(block, Cases):
            yield from self.cases(block)
        elif isinstance(block, Table):
            yield from self.table(block) if block.rows else ()
        else:
            yield from _wrapped(self.line(block.spans), _WIDTH)


def to_text(document: Document, style: Style, titled: bool = True) -> str:
    """Return the document as text, followed by notes on the numbers that were shortened or rounded."""
    writer = _Writer(style)
    parts = [writer.line(document.title)] if titled else []
    parts += ["\n".join(writer.block(block)) for block in flattened(document.body)]
    return "\n\n".join(filter(None, parts + writer.numbers.notes)) + "\n"


def facts_of(document: Document) -> list[tuple[str, Cell]]:
    """Return a report's first list of facts: each label as text, with its number or else its text."""
    writer = _Writer(Style())
    first = next((block.rows for block in document.blocks if isinstance(block, Table) and not block.header), ())
    return [(writer.line(label), value if is_number(value) else writer.line(value)) for label, value in first]
