"""What a report consists of, before it is text, Markdown or LaTeX."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from minimaxlp.base.errors import InputError, quoted
from minimaxlp.render.numbers import is_long


class Name(str):
    """Text that a user wrote, such as the name of a row."""


@dataclass(frozen=True)
class Formula:
    """Mathematics as plain ``text`` and as ``latex``."""

    text: str
    latex: str

    def __add__(self, other: "Formula") -> "Formula":
        return Formula(self.text + other.text, self.latex + other.latex)


def notation(text: str, latex: str | None = None) -> Formula:
    """A short piece of our own notation."""
    return Formula(text, latex or text)


def words(text: str) -> Formula:
    """Our own words inside a formula."""
    return Formula(text, rf"\text{{{text}}}")


AND = words(" and ")


Span = str | int | Fraction | float | Formula
Cell = Span | tuple[Span, ...]


def spans_of(cell: Cell) -> tuple[Span, ...]:
    return cell if isinstance(cell, tuple) else (cell,)


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str | Formula | tuple)


def listed(spans: Sequence[Span], most: int = 8) -> list[Span]:
    """``a, b, c and 5 more``."""
    parts = [part for span in spans[:most] for part in (", ", span)][1:]
    return [*parts, f" and {len(spans) - most} more"] if len(spans) > most else parts


def series(items: Iterable[Cell], word: str = "and") -> tuple[Span, ...]:
    """``a, b and c``."""
    cells = list(items)
    joints = ["", *[", "] * (len(cells) - 2), f" {word} "]
    return tuple(span for joint, cell in zip(joints, cells) for span in (joint, *spans_of(cell)) if span != "")


@dataclass(frozen=True)
class Heading:
    text: str


class Paragraph:
    def __init__(self, *spans: Span) -> None:
        self.spans = spans


class Hint(Paragraph):
    """Advice on flags and formats, which has no place in a paper."""


def prose(template: str, *fillings: Cell) -> Paragraph:
    """Each ``{}`` takes the next filling, and ``$z$`` is our own notation."""
    spans: list[Span] = []
    rest = iter(fillings)
    for piece in filter(None, re.split(r"(\{\}|\$[^$]+\$)", template)):
        spans += spans_of(next(rest)) if piece == "{}" else [notation(piece[1:-1]) if piece[0] == "$" else piece]
    return Paragraph(*spans)


def left_out(count: int, what: str) -> list[Paragraph]:
    return [Paragraph(f"There are {count:,} more {what}."), Hint("The JSON format gives all.")] if count > 0 else []


class Equations:
    """Formulas displayed one below the other. ``leads``, such as "min" and "s.t.", stand before the first lines."""

    def __init__(self, *lines: Formula, leads: Sequence[Formula] = ()) -> None:
        self.lines, self.leads = lines, leads

    @property
    def led_lines(self) -> list[tuple[Formula, Formula]]:
        return list(zip([*self.leads, *[notation("")] * len(self.lines)], self.lines))


@dataclass(frozen=True)
class Cases:
    """``left`` equals the first value whose condition holds. A condition of None stands for "otherwise"."""

    left: Formula
    branches: Sequence[tuple[Formula, Formula | None]]


@dataclass(frozen=True)
class Table:
    """The first column names the rows. An empty header makes a list of facts.

    A table ``of`` one of the result's sheets is shortened with it. A simplex tableau has a ``rule_before`` the column
    of its right-hand sides.
    """

    header: Sequence[Cell]
    rows: Sequence[Sequence[Cell]]
    decimals: bool = True
    of: str | None = None
    caption: Cell | None = None
    rule_before: int | None = None

    @property
    def has_long_fractions(self) -> bool:
        return bool(self.header) and self.decimals and any(is_long(cell) for row in self.rows for cell in row)


@dataclass(frozen=True)
class Environment:
    name: Literal["theorem", "proof"]
    blocks: "Sequence[Block]"


PlainBlock = Heading | Paragraph | Equations | Cases | Table
Block = PlainBlock | Environment


def flattened(blocks: Sequence[Block]) -> Iterator[PlainBlock]:
    """For formats without environments: the first paragraph of each begins with its name."""
    for block in blocks:
        if not isinstance(block, Environment):
            yield block
            continue
        first = next(inner for inner in block.blocks if isinstance(inner, Paragraph))
        for inner in flattened(block.blocks):
            yield Paragraph(f"{block.name.title()}. ", *first.spans) if inner is first else inner


@dataclass(frozen=True)
class Document:
    title: Cell
    blocks: Sequence[Block]

    warnings: Sequence[str] = ()
    parts: Mapping[str, Sequence[Block]] = field(default_factory=dict)  # Pieces that can stand alone in a paper.

    @property
    def body(self) -> list[Block]:
        """Warnings come first, so that no reader takes a number without them."""
        return [*(Paragraph(f"Warning: {message}.") for message in self.warnings), *self.blocks]

    def part(self, name: str) -> Sequence[Block]:
        """Besides its own parts a report has its tables, each under the name of its sheet, and ``summary``."""
        tables: dict[str, list[Block]] = {}
        for block in self.blocks:
            if isinstance(block, Table) and block.rows and (block.of or not block.header):
                tables.setdefault(block.of or "summary", []).append(block)
        known = {**tables, **{key: blocks for key, blocks in self.parts.items() if blocks}}
        if name not in known:
            raise InputError(f"this report has no part {quoted(name)}; it has {', '.join(known) or 'none'}")
        return known[name]

    def sections(self) -> list["Document"]:
        blocks = list(flattened(self.blocks))
        starts = [(index, block.text) for index, block in enumerate(blocks) if isinstance(block, Heading)]
        ends = [index for index, _ in starts[1:]] + [len(blocks)]
        return [Document(title, blocks[start + 1 : end]) for (start, title), end in zip(starts, ends)]
