"""The shorter tables that ``--only`` and ``--top`` ask for, each with a note of what it leaves out."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from minimaxlp.render.document import Block, Document, Paragraph, Table
from minimaxlp.render.sheets import Sheet, Sheets
from minimaxlp.render.style import Style

_COLUMN_WORDS = {"x": "value", "shift": "move"}


class Cut(NamedTuple):
    """How one sheet is shortened: the labels of the lines that stay, in their order, and a note on the others."""

    kept: list[Any]
    note: str


def _cut(sheet: Sheet, style: Style) -> Cut | None:
    """Return how the style shortens the sheet, or None if every line stays.

    ``only`` applies first, and ``top`` then keeps the largest of the rest. In a sheet without slacks, such as that of
    the columns, "binding" means the same as "nonzero".
    """
    if sheet.ranked_by is None or (style.only is None and style.top is None):
        return None
    sizes = sheet.columns[sheet.ranked_by] or {}
    slacks = sheet.columns.get("slack")
    what = _COLUMN_WORDS.get(sheet.ranked_by, sheet.ranked_by)
    kept = list(sizes)
    reasons = []
    if style.only is not None:
        if style.only == "binding" and slacks is not None:
            kept = [label for label in kept if not slacks[label]]
            reason = "that do not bind"
        else:
            kept = [label for label in kept if sizes[label]]
            reason = f"whose {what} is 0"
        if len(kept) < len(sizes):
            reasons.append(f"{len(sizes) - len(kept)} {reason}")
    if style.top is not None and len(kept) > style.top:
        reasons.append(f"{len(kept) - style.top} whose {what} is no larger than these")
        kept = sorted(kept, key=lambda label: -abs(sizes[label]))[: style.top]
    if not reasons:
        return None
    return Cut(kept, f"Shown: {len(kept)} of {len(sizes)} {sheet.noun}s. Left out: {', and '.join(reasons)}.")


def cuts(sheets: Sheets, style: Style) -> dict[str, Cut]:
    """Return how the style shortens each sheet, by the sheet's name. A sheet that stays whole has no entry."""
    return {name: cut for name, sheet in sheets.items() if (cut := _cut(sheet, style))}


def shortened_sheet(sheet: Sheet, cut: Cut | None) -> Sheet:
    """Return the sheet with only the lines that the cut keeps."""
    if cut is None:
        return sheet
    columns = {
        name: column and {label: column.get(label) for label in cut.kept} for name, column in sheet.columns.items()
    }
    return replace(sheet, columns=columns)


def _blocks(blocks: Iterable[Block], made: dict[str, Cut]) -> Iterator[Block]:
    """Yield the blocks, with each table shortened as its sheet is. The note follows a sheet's first table only."""
    noted = set()
    for block in blocks:
        if not (isinstance(block, Table) and block.of in made and block.rows):
            yield block
            continue
        cut = made[block.of]
        by_label = {row[0]: row for row in block.rows}
        rows = [by_label[label] for label in cut.kept if label in by_label]
        yield replace(block, rows=rows)
        if block.of not in noted:
            yield Paragraph(cut.note)
        elif not rows:
            yield Paragraph("None of those shown above.")
        noted.add(block.of)


def shortened(document: Document, made: dict[str, Cut]) -> Document:
    """Return the document with the cuts applied to its tables, and to those of its parts."""
    parts = {name: list(_blocks(blocks, made)) for name, blocks in document.parts.items()}
    return replace(document, blocks=list(_blocks(document.blocks, made)), parts=parts)
