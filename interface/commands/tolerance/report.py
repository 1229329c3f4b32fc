"""The report of ``tolerance``."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from minimaxlp.commands.solve.report import title
from minimaxlp.lp.parameters import ParameterName
from minimaxlp.lp.rationals import Extended
from minimaxlp.render.document import Block, Cell, Document, Name, Paragraph, Span, Table, listed
from minimaxlp.render.sheets import Sheet, Sheets

if TYPE_CHECKING:
    from minimaxlp.commands.tolerance.result import Limit, Tolerance


_MAX_LIMITS = 5
_UNITS = {
    "relative": "as a share of its own size",
    "additive": "in its own unit",
    "scaled": "in multiples of its scale",
}


def limit_sentence(limit: Limit, of: str) -> Paragraph:
    """Return the sentence that says which variable limits the tolerance, and which moves drive it there."""
    moves: list[Span] = []
    for names, verb in ((limit.falling, "fall"), (limit.rising, "rise")):
        if not names:
            continue
        if moves:
            moves.append(" and ")
        moves += listed([Name(name) for name in names], 4)
        moves.append(f" {verb}s" if len(names) == 1 else f" {verb}")
    event = " reaches a bound as " if of == "rhs" else " becomes worth moving as the cost of "
    return Paragraph("The variable ", Name(limit.variable), event, *moves, ".")


def tolerance_meaning(result: Tolerance) -> Paragraph:
    """Return the paragraph that explains a tolerance, whether it is infinite, positive or zero."""
    what = "right-hand side" if result.of == "rhs" else "cost"
    if any(isinstance(name, ParameterName) for name in result.scale):
        what = "scaled number"
    if not isinstance(result.tolerance, Fraction):
        return Paragraph(f"No such change of the {what}s makes the basis fail.")
    if result.tolerance:
        return Paragraph(
            f"The basis stays optimal while every {what} moves independently by up to this much, {_UNITS[result.unit]}."
        )
    cause = "a basic variable already stands at a bound" if result.of == "rhs" else "a reduced cost is already zero"
    return Paragraph(
        f"The tolerance is zero because the optimum is degenerate: {cause}, so the slightest change in the wrong "
        f"direction ends this basis. The optimal value still changes continuously where there is one. The box shows "
        f"which {what}s can move even so, and a scale of 0 holds the others fixed."
    )


def tolerance(result: Tolerance) -> Document:
    """Return the report: the tolerance, its first few limits, and the widest box."""
    facts: list[tuple[Cell, Cell]] = [(f"tolerance ({result.unit})", result.tolerance)]
    if result.limited_by:
        facts.append(("limited by", tuple(listed([Name(name) for name in result.limited_by]))))
    blocks: list[Block] = [Table((), facts), tolerance_meaning(result)]
    blocks += [limit_sentence(limit, result.of) for limit in result.limits[:_MAX_LIMITS]]
    if result.degenerate and result.tolerance:
        blocks.append(Paragraph("The optimum is degenerate: another optimal basis may have another tolerance."))
    rows: list[Sequence[Cell]] = [
        (Name(name), result.scale[name], *(ends if result.scale[name] else ("fixed", "fixed")))
        for name, ends in result.box.items()
    ]
    blocks += [
        Paragraph("The basis also holds over this whole box, in multiples of each scale:"),
        Table(("row" if result.of == "rhs" else "column", "scale", "down", "up"), rows, of="box"),
    ]
    return Document(title("Tolerance" if result.of == "rhs" else "Cost tolerance", result.model), blocks)


def tolerance_sheets(result: Tolerance) -> Sheets:
    """Return the widest box as a sheet, ranked by scale."""
    columns: dict[str, Mapping[str, Extended]] = {
        "down": {name: down for name, (down, _) in result.box.items()},
        "up": {name: up for name, (_, up) in result.box.items()},
        "scale": result.scale,
    }
    return {"box": Sheet("row" if result.of == "rhs" else "column", columns, "scale")}
