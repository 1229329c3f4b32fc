"""What a report consists of, before it is text, Markdown or LaTeX."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from minimaxlp.render.numbers import is_long


class Name(str):
    """Text that a user wrote, such as the name of a row."""


@dataclass(frozen=True)
class Formula:
    """Mathematics as plain ``text``, as ``latex``, and as ``flat`` LaTeX that can break across lines."""

    text: str
    latex: str
    flat: str

    def __add__(self, other: "Formula") -> "Formula":
        return Formula(self.text + other.text, self.latex + other.latex, self.flat + other.flat)


def notation(text: str, latex: str | None = None) -> Formula:
    """A short piece of our own notation."""
    return Formula(text, latex or text, latex or text)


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


@dataclass(frozen=True)
class Heading:
    text: str


class Paragraph:
    def __init__(self, *spans: Span) -> None:
        self.spans = spans


class Equations:
    """Formulas displayed one below the other."""

    def __init__(self, *lines: Formula) -> None:
        self.lines = lines


@dataclass(frozen=True)
class Cases:
    """``left`` equals the first value whose condition holds. A condition of None stands for "otherwise"."""

    left: Formula
    branches: Sequence[tuple[Formula, Formula | None]]


@dataclass(frozen=True)
class Table:
    """The first column names the rows. An empty header makes a list of facts.

    A table ``of`` one of the result's sheets is shortened with it.
    """

    header: Sequence[Cell]
    rows: Sequence[Sequence[Cell]]
    decimals: bool = True
    of: str | None = None

    @property
    def has_long_fractions(self) -> bool:
        return bool(self.header) and self.decimals and any(is_long(cell) for row in self.rows for cell in row)


Block = Heading | Paragraph | Equations | Cases | Table


@dataclass(frozen=True)
class Document:
    title: Cell
    blocks: Sequence[Block]

    warnings: Sequence[str] = ()

    @property
    def body(self) -> list[Block]:
        """Warnings come first, so that no reader takes a number without them."""
        return [*(Paragraph(f"Warning: {message}.") for message in self.warnings), *self.blocks]

    def sections(self) -> list["Document"]:
        starts = [(index, block.text) for index, block in enumerate(self.blocks) if isinstance(block, Heading)]
        ends = [index for index, _ in starts[1:]] + [len(self.blocks)]
        return [Document(title, self.blocks[start + 1 : end]) for (start, title), end in zip(starts, ends)]
