"""The report of ``stability``."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from minimaxlp.commands.common.boxes import central_rhs, rest_held_fixed, value_or_bounds, what_moves
from minimaxlp.commands.solve.report import title
from minimaxlp.render.document import Block, Cell, Document, Name, Paragraph, Table
from minimaxlp.render.sheets import Sheet, Sheets

if TYPE_CHECKING:
    from minimaxlp.commands.stability.result import Stability


def _stability_notes(result: Stability) -> Iterator[Block]:
    """Yield the paragraphs that explain the verdict, and what limits the best and the worst value."""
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
        cause = "the time ran out" if result.timed_out else "there are more than the search limit allows"
        yield Paragraph(
            f"Uncertain equalities make the worst case a search, and {cause}. "
            "These are proven bounds on it; the worst b shown attains the nearer one."
        )
    elif isinstance(result.worst, float):
        yield Paragraph("The model is infeasible at the worst b.")
    if result.box.moves("costs"):
        yield Paragraph(
            "The best and worst values hold the costs at their centre; the command extremes moves them too."
        )


def _corner_tables(result: Stability) -> Iterator[Table]:
    """Yield the right-hand sides at the centre, the best and worst case and the witness, then the witness's costs."""
    model = result.box.model
    columns = {"centre": central_rhs(result.box), "best b": result.best_b, "worst b": result.worst_b}
    if result.witness:
        columns["witness"] = result.witness
    parameters: list[Sequence[Cell]] = [
        (Name(name), *(values.get(name, interval.centre) for values in columns.values()))
        for name, interval in result.box.named.items()
    ]
    yield Table(("parameter", *(header.removesuffix(" b") for header in columns)), parameters)
    rows: list[Sequence[Cell]] = [
        (Name(name), *(values[name] for values in columns.values())) for name in model.row_names
    ]
    yield Table(("row", *columns), rows, of="rows")
    # A witness lists its costs after its right-hand sides, and has none if the costs are certain.
    of_data = [value for name, value in (result.witness or {}).items() if name not in result.box.named]
    witness_costs = of_data[len(rows) :]
    costs = [(Name(column.name), column.cost, cost) for column, cost in zip(model.columns, witness_costs)]
    yield Table(("column", "cost", "witness"), costs)


def stability(result: Stability) -> Document:
    """Return the report: the verdict and the range of the optimal value, what they mean, and the data behind them."""
    if result.b_stable:
        verdict = "yes"
    elif result.conclusive:
        verdict = "no"
    else:
        verdict = "not with this basis"
    worst = value_or_bounds(result.worst, result.worst_bounds)
    blocks: list[Block] = [
        Table((), [("B-stable", verdict), ("best value", result.best), ("worst value", worst)]),
        *what_moves(result.box),
        *_stability_notes(result),
        *_corner_tables(result),
    ]
    return Document(title("Stability", result.box.model), blocks)


def stability_sheets(result: Stability) -> Sheets:
    """Return the right-hand sides of the best case, the worst case and the witness as a sheet."""
    return {
        "rows": Sheet("row", {"best_b": result.best_b, "worst_b": result.worst_b, "witness": result.witness}, "best_b")
    }
