"""A document as plain text, 100 columns wide, with the decimal points of a table's column one below the other."""

import re
import textwrap
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from functools import partial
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
from minimaxlp.render.numbers import Numbers, Shown, printable
from minimaxlp.render.style import Style

_WIDTH = 100
_GAP = 3
_LEAST_WRAPPED = 24
_FRACTIONAL_PART = re.compile(r"[.e].*")


def _width(text: str) -> int:
    return len(text) if text.isascii() else sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def _padded(texts: Sequence[str], right: bool) -> list[str]:
    widths = list(map(_width, texts))
    widest = max(widths)
    return [" " * (widest - w) + text if right else text + " " * (widest - w) for w, text in zip(widths, texts)]


def _on_the_point(numbers: Sequence[str], closing: int = 0) -> list[str]:
    """Padded on the right, so that aligning right aligns the points. ``closing`` characters follow each number."""
    tails = [len(found[0]) if (found := _FRACTIONAL_PART.search(text)) else closing for text in numbers]
    longest = max(tails, default=0)
    return [text + " " * (longest - tail) for text, tail in zip(numbers, tails)]


def _wrapped(text: str, room: int) -> list[str]:
    return [text] if len(text) <= room else textwrap.wrap(text, room, break_long_words=False, break_on_hyphens=False)


def _hanging(lead: str, text: str) -> Iterator[str]:
    first, *rest = _wrapped(text, max(_WIDTH - _width(lead), _LEAST_WRAPPED))
    yield (lead + first).rstrip()
    yield from (" " * _width(lead) + line for line in rest)


def _packed(widths: Sequence[int], room: int) -> list[list[int]]:
    groups = [[0]]
    for index in range(1, len(widths)):
        if len(groups[-1]) > 1 and sum(widths[k] + _GAP for k in (*groups[-1], index)) - 1 > room:
            groups.append([0])
        groups[-1].append(index)
    return groups


def _groups(widths: Sequence[int]) -> list[list[int]]:
    """The fewest groups of columns that fit, of about equal width. Each begins with the first column."""
    fewest = len(_packed(widths, _WIDTH))
    return next(groups for room in range(_WIDTH + 1) if len(groups := _packed(widths, room)) == fewest)


class _Writer:
    def __init__(self, style: Style) -> None:
        self.numbers = Numbers(style)

    def span(self, span: Span, show: Callable[[Any], Shown]) -> str:
        if isinstance(span, str | Formula):
            return printable(span if isinstance(span, str) else span.text)
        number = show(span)
        return f"{number.text} ({number.decimal})" if number.decimal else number.text

    def line(self, cell: Cell, show: Callable[[Any], Shown] | None = None) -> str:
        return "".join(self.span(span, show or self.numbers) for span in spans_of(cell))

    def column(self, title: Cell, cells: Sequence[Cell], show: Callable[[Any], Shown]) -> list[str]:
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

    def _columns(self, table: Table, show: Callable[[Any], Shown]) -> list[list[str]]:
        return [self.column(title, cells, show) for title, cells in zip(table.header, zip(*table.rows))]

    def table(self, table: Table) -> Iterator[str]:
        if not table.header:
            labels = _padded([self.line(label) for label, _ in table.rows], right=False)
            for label, (_, value) in zip(labels, table.rows):
                yield from _hanging(f"  {label}   ", self.line(value))
            return
        is_rounded = self.numbers.style.numbers is None and table.has_long_fractions and len(table.header) > 3
        columns = self._columns(
            table, self.numbers.decimal if is_rounded else partial(self.numbers, decimals=table.decimals)
        )
        widths = [_width(column[0]) for column in columns]
        is_prose = not any(is_number(row[-1]) for row in table.rows)
        if is_prose and sum(widths[:-1]) + _GAP * len(widths) + _LEAST_WRAPPED <= _WIDTH:
            for *cells, prose in zip(*columns):
                yield from _hanging("  " + "".join(f"{cell}   " for cell in cells), prose.rstrip())
            return
        for number, group in enumerate(_groups(widths)):
            yield from [""] * bool(number)
            yield from (f"  {'   '.join(cells)}".rstrip() for cells in zip(*(columns[k] for k in group)))

    def cases(self, cases: Cases) -> Iterator[str]:
        values, lead = (
            _padded([self.line(value) for value, _ in cases.branches], right=False),
            f"  {self.line(cases.left)} = ",
        )
        for value, (_, condition) in zip(values, cases.branches):
            where = "otherwise" if condition is None else f"if {self.line(condition)}"
            if len(lead + value) + _LEAST_WRAPPED <= _WIDTH:
                yield from _hanging(f"{lead}{value}   ", where)
            else:
                yield from (*_hanging(lead, value.rstrip()), *_hanging(" " * (len(lead) + 4), where))
            lead = " " * len(lead)

    def block(self, block: PlainBlock) -> Iterator[str]:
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
    writer = _Writer(style)
    parts = [writer.line(document.title)] * titled + [
        "\n".join(writer.block(block)) for block in flattened(document.body)
    ]
    return "\n\n".join(filter(None, parts + writer.numbers.notes)) + "\n"


def facts_of(document: Document) -> list[tuple[str, Any]]:
    """A report's first list of facts: each label as text, with its number or else its text."""
    writer = _Writer(Style())
    first = next((block.rows for block in document.blocks if isinstance(block, Table) and not block.header), ())
    return [(writer.line(label), value if is_number(value) else writer.line(value)) for label, value in first]
