"""The report of ``stability``."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from minimaxlp.commands.common.boxes import rest_held_fixed, what_moves
from minimaxlp.commands.solve.report import title
from minimaxlp.render.document import Block, Cell, Document, Name, Paragraph, Table
from minimaxlp.render.sheets import Sheet, Sheets

if TYPE_CHECKING:
    from minimaxlp.commands.stability.result import Stability


def _stability_notes(result: Stability) -> Iterator[Block]:
    if result.b_stable:
        yield Paragraph(f"One basis is optimal over the whole box, {rest_held_fixed(result.box)}.")
    elif not result.conclusive:
        yield Paragraph(
            "The basis in hand fails at the witness. The optimum is degenerate, and no other basis tried holds either, "
            "but not all were tried: the verdict is about this one basis only."
        )
    else:
        yield Paragraph(
            "The basis fails at the witness, a corner of the box",
            ", and no other basis holds over the box." if result.degenerate else ".",
        )
    if result.worst is None:
        yield Paragraph(
            "Uncertain equalities make the worst case a search, "
            "and there are more than the search limit allows. "
            "These are proven bounds on it; the worst b shown attains the nearer one."
        )
    elif isinstance(result.worst, float):
        yield Paragraph("The model is infeasible at the worst b.")
    if any(result.box.cost_radii):
        yield Paragraph(
            "The best and worst values hold the costs at their centre; the command extremes moves them too."
        )


def stability(result: Stability) -> Document:
    model, witness = result.box.model, result.witness
    worst: Cell = (
        ("between the bounds ", result.worst_bounds[0], " and ", result.worst_bounds[1])
        if result.worst is None
        else result.worst
    )
    verdict = "yes" if result.b_stable else "no" if result.conclusive else "not with this basis"
    rows: list[Sequence[Cell]] = [
        (
            Name(row.name),
            row.rhs,
            result.best_b[row.name],
            result.worst_b[row.name],
            *([witness[row.name]] if witness else []),
        )
        for row in model.rows
    ]
    blocks: list[Block] = [
        Table((), [("B-stable", verdict), ("best value", result.best), ("worst value", worst)]),
        *what_moves(result.box),
        *_stability_notes(result),
        Table(("row", "centre", "best b", "worst b", *(["witness"] if witness else [])), rows, of="rows"),
    ]
    costs = zip(model.columns, list((witness or {}).values())[len(rows) :])
    blocks.append(
        Table(("column", "cost", "witness"), [(Name(column.name), column.cost, value) for column, value in costs])
    )
    return Document(title("Stability", model), blocks)


def stability_sheets(result: Stability) -> Sheets:
    return {
        "rows": Sheet("row", {"best_b": result.best_b, "worst_b": result.worst_b, "witness": result.witness}, "best_b")
    }
