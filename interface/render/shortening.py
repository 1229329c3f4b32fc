"""Shorter tables, which say what they leave out."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from minimaxlp.render.document import Block, Document, Paragraph, Table
from minimaxlp.render.sheets import Sheet, Sheets
from minimaxlp.render.style import Style

_WORDS = {"x": "value", "shift": "move"}


class Cut(NamedTuple):
    """The labels that stay, in their order."""

    kept: list[Any]
    note: str


def _cut(sheet: Sheet, style: Style) -> Cut | None:
    if sheet.ranked_by is None or (style.only is None and style.top is None):
        return None
    sizes, slacks = sheet.columns[sheet.ranked_by] or {}, sheet.columns.get("slack")
    kept, what, reasons = list(sizes), _WORDS.get(sheet.ranked_by, sheet.ranked_by), []
    if style.only == "binding" and slacks is not None:
        kept = [label for label in kept if not slacks[label]]
        reasons += [f"{len(sizes) - len(kept)} that do not bind"] * (len(kept) < len(sizes))
    elif style.only is not None:
        kept = [label for label in kept if sizes[label]]
        reasons += [f"{len(sizes) - len(kept)} whose {what} is 0"] * (len(kept) < len(sizes))
    if style.top is not None and len(kept) > style.top:
        reasons.append(f"{len(kept) - style.top} whose {what} is no larger than these")
        kept = sorted(kept, key=lambda label: -abs(sizes[label]))[: style.top]
    note = f"Shown: {len(kept)} of {len(sizes)} {sheet.noun}s. Left out: {', and '.join(reasons)}."
    return Cut(kept, note) if reasons else None


def cuts(sheets: Sheets, style: Style) -> dict[str, Cut]:
    return {name: cut for name, sheet in sheets.items() if (cut := _cut(sheet, style))}


def shortened_sheet(sheet: Sheet, cut: Cut | None) -> Sheet:
    if cut is None:
        return sheet
    columns = {
        name: column and {label: column.get(label) for label in cut.kept} for name, column in sheet.columns.items()
    }
    return replace(sheet, columns=columns)


def _blocks(blocks: Iterable[Block], made: dict[str, Cut]) -> Iterator[Block]:
    told = set()
    for block in blocks:
        if not (isinstance(block, Table) and block.of in made and block.rows):
            yield block
            continue
        cut, rows = made[block.of], {row[0]: row for row in block.rows}
        yield (table := replace(block, rows=[rows[label] for label in cut.kept if label in rows]))
        if block.of not in told:
            yield Paragraph(cut.note)
        elif not table.rows:
            yield Paragraph("None of those shown above.")
        told.add(block.of)


def shortened(document: Document, made: dict[str, Cut]) -> Document:
    parts = {name: list(_blocks(blocks, made)) for name, blocks in document.parts.items()}
    return replace(document, blocks=list(_blocks(document.blocks, made)), parts=parts)
