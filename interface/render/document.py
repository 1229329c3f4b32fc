"""What a report consists of, before it is text, Markdown or LaTeX.

A ``Document`` is a list of blocks: headings, paragraphs, displayed equations, tables and theorems. A paragraph or a
table's cell is a row of spans, each a text, a number or a formula. Numbers stay exact here, and each format decides how
to show them.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import Literal

from minimaxlp.base.errors import InputError, quoted
from minimaxlp.render.numbers import Numbers, Show, is_long


class Name(str):
    """Text that a user wrote, such as the name of a row."""


class ColumnName(Name):
    """The name of a column or a parameter, which LaTeX sets as the formulas do."""


@dataclass(frozen=True)
class Formula:
    """A piece of mathematics, written both as plain ``text`` and as ``latex``. Adding two sets them side by side."""

    text: str
    latex: str

    def __add__(self, other: "Formula") -> "Formula":
        return Formula(self.text + other.text, self.latex + other.latex)


def notation(text: str, latex: str | None = None) -> Formula:
    """Return a formula of our own notation, whose LaTeX is by default its text. Nothing is escaped."""
    return Formula(text, latex or text)


def words(text: str) -> Formula:
    """Return our own words as a part of a formula, in upright type. Nothing is escaped."""
    return Formula(text, rf"\text{{{text}}}")


AND = words(" and ")

NEW_LINE = Formula("; ", r";\ ")  # In a cell of a LaTeX table, it starts a line.


Span = str | int | Fraction | float | Formula
Cell = Span | tuple[Span, ...]


def spans_of(cell: Cell) -> tuple[Span, ...]:
    """Return a cell as a tuple of spans, also where it is a single one."""
    return cell if isinstance(cell, tuple) else (cell,)


def is_number(cell: Cell) -> bool:
    """Return whether the cell is a single number, so that a table aligns it as one."""
    return not isinstance(cell, str | Formula | tuple)


def listed(spans: Sequence[Span], most: int = 8) -> list[Span]:
    """Return the spans with commas between them. Past ``most``, the rest are counted: ``a, b, c and 5 more``."""
    parts = [part for span in spans[:most] for part in (", ", span)][1:]
    return [*parts, f" and {len(spans) - most} more"] if len(spans) > most else parts


def series(items: Iterable[Cell], word: str = "and") -> tuple[Span, ...]:
    """Return the spans of all the items as in a sentence, with ``word`` before the last: ``a, b and c``."""
    cells = list(items)
    spans: list[Span] = []
    for place, cell in enumerate(cells):
        if place:
            spans.append(f" {word} " if place == len(cells) - 1 else ", ")
        spans += [span for span in spans_of(cell) if span != ""]
    return tuple(spans)


def stacked(lines: Iterable[Span]) -> Cell:
    """Return the cell of a table that has these lines one below the other."""
    return tuple(span for line in lines for span in (NEW_LINE, line))[1:]


@dataclass(frozen=True)
class Heading:
    """The title of a section. Inside a theorem or a proof, it is the title of a step."""

    text: str


class Paragraph:
    """Running text. Its spans are joined with nothing between them."""

    def __init__(self, *spans: Span) -> None:
        self.spans = spans


class Hint(Paragraph):
    """Advice on flags and formats, which has no place in a paper."""


def prose(template: str, *fillings: Cell) -> Paragraph:
    """Return a paragraph from a template, in which each ``{}`` takes the next filling and ``$z$`` is mathematics."""
    spans: list[Span] = []
    rest = iter(fillings)
    for piece in filter(None, re.split(r"(\{\}|\$[^$]+\$)", template)):
        if piece == "{}":
            spans += spans_of(next(rest))
        elif piece.startswith("$"):
            spans.append(notation(piece[1:-1]))
        else:
            spans.append(piece)
    return Paragraph(*spans)


def left_out(count: int, what: str) -> list[Paragraph]:
    """Return the paragraphs that say how many items a list omits, or none if it omits nothing."""
    return [Paragraph(f"There are {count:,} more {what}."), Hint("The JSON format gives all.")] if count > 0 else []


class Equations:
    """Formulas displayed one below the other. ``leads``, such as "min" and "s.t.", stand before the first lines."""

    def __init__(self, *lines: Formula, leads: Sequence[Formula] = ()) -> None:
        self.lines = lines
        self.leads = leads

    @property
    def led_lines(self) -> list[tuple[Formula, Formula]]:
        """Each line as a pair with its lead, which is empty once the leads have run out."""
        return list(zip([*self.leads, *[notation("")] * len(self.lines)], self.lines))


@dataclass(frozen=True)
class Cases:
    """``left`` equals the first value whose condition holds. A condition of None stands for "otherwise"."""

    left: Formula
    branches: Sequence[tuple[Formula, Formula | None]]


@dataclass(frozen=True)
class Table:
    """A table whose first column names its rows. With an empty header it is a list of facts, each a label and a value.

    ``decimals`` says whether a fraction may have its decimal beside it. A table that is ``of`` one of the result's
    sheets is shortened when that sheet is. A simplex tableau has a vertical line before the column of its right-hand
    sides, whose index is ``rule_before``.
    """

    header: Sequence[Cell]
    rows: Sequence[Sequence[Cell]]
    decimals: bool = True
    of: str | None = None
    caption: Cell | None = None
    rule_before: int | None = None

    @property
    def has_long_fractions(self) -> bool:
        """Whether the table has a header, allows decimals, and holds a fraction too long to tell a reader much."""
        return bool(self.header) and self.decimals and any(is_long(cell) for row in self.rows for cell in row)

    def show_in(self, numbers: Numbers) -> Show:
        """Return the function that shows this table's numbers where a line's width is limited.

        Long fractions in more than three columns would not fit, so they are rounded, unless the user chose a form.
        """
        if numbers.style.numbers is None and self.has_long_fractions and len(self.header) > 3:
            return numbers.decimal
        return partial(numbers, decimals=self.decimals)


@dataclass(frozen=True)
class Environment:
    """A theorem or a proof, which LaTeX sets as an environment of that name."""

    name: Literal["theorem", "proposition", "proof"]
    blocks: "Sequence[Block]"


PlainBlock = Heading | Paragraph | Equations | Cases | Table
Block = PlainBlock | Environment


def flattened(blocks: Sequence[Block]) -> Iterator[PlainBlock]:
    """Yield the blocks with each environment opened, for the formats that have no environments.

    The first paragraph of an environment then begins with its name, as in "Theorem."
    """
    for block in blocks:
        if not isinstance(block, Environment):
            yield block
            continue
        first = next(inner for inner in block.blocks if isinstance(inner, Paragraph))
        for inner in flattened(block.blocks):
            yield Paragraph(f"{block.name.title()}. ", *first.spans) if inner is first else inner


@dataclass(frozen=True)
class Document:
    """A whole report, with the warnings that were given while its result was computed."""

    title: Cell
    blocks: Sequence[Block]

    warnings: Sequence[str] = ()
    parts: Mapping[str, Sequence[Block]] = field(default_factory=dict)  # Pieces that can stand alone in a paper.
    on_paper: Callable[[], "Document"] | None = None  # It makes the report for LaTeX, if that is another.

    @property
    def body(self) -> list[Block]:
        """The blocks, after a paragraph for each warning.

        Those come first, so that no reader takes a number without them.
        """
        return [*(Paragraph(f"Warning: {message}.") for message in self.warnings), *self.blocks]

    def part(self, name: str) -> Sequence[Block]:
        """Return the blocks of the part of that name, or raise an error that lists the parts.

        Besides its own ``parts``, a report has its tables, each under the name of its sheet, and its lists of facts
        under the name ``summary``.
        """
        tables: dict[str, list[Block]] = {}
        for block in self.blocks:
            if isinstance(block, Table) and block.rows and (block.of or not block.header):
                tables.setdefault(block.of or "summary", []).append(block)
        known = {**tables, **{key: blocks for key, blocks in self.parts.items() if blocks}}
        if name not in known:
            raise InputError(f"this report has no part {quoted(name)}; it has {', '.join(known) or 'none'}")
        return known[name]

    def sections(self) -> list["Document"]:
        """Return a document for each heading, with the blocks up to the next. Blocks before the first are left out."""
        blocks = list(flattened(self.blocks))
        starts = [(index, block.text) for index, block in enumerate(blocks) if isinstance(block, Heading)]
        ends = [index for index, _ in starts[1:]] + [len(blocks)]
        return [Document(title, blocks[start + 1 : end]) for (start, title), end in zip(starts, ends)]
