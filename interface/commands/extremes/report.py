"""The report of ``extremes``."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from minimaxlp.commands.common import definitions
from minimaxlp.commands.common.boxes import by_coefficient, central_costs, central_rhs, fields_of, sheet_of, tables_of
from minimaxlp.commands.solve.report import title
from minimaxlp.render.document import Block, Cell, Document, Paragraph, Table
from minimaxlp.render.sheets import Sheets

if TYPE_CHECKING:
    from minimaxlp.commands.extremes.result import Extremes


def extremes_sheets(result: Extremes) -> Sheets:
    box = result.box
    costs = {"cost": central_costs(box)} | fields_of(result, "best_c", "worst_c") if any(box.cost_radii) else {}
    sheets = {
        "columns": sheet_of(
            "column", "worst_x" if result.worst_x else "best_x", fields_of(result, "best_x", "worst_x") | costs
        )
    }
    if any(box.radii):
        sheets["rows"] = sheet_of("row", "rhs", {"rhs": central_rhs(box)} | fields_of(result, "best_b", "worst_b"))
    if box.matrix_radii:
        sheets["matrix"] = sheet_of(
            "coefficient", "worst", {end: by_coefficient(result[f"{end}_matrix"]) for end in ("best", "worst")}
        )
    return sheets


def extremes(result: Extremes) -> Document:
    facts, notes = list[tuple[Cell, Cell]](), []
    for end in ("best", "worst"):
        value, (low, high) = result[end], result[f"{end}_bounds"]
        facts.append((f"{end} value", ("between the bounds ", low, " and ", high) if value is None else value))
        if value is None:
            notes.append(
                f"The {end} value is a search, and longer than the search limit allows. "
                "Its bounds are proven, and the data shown attain the nearer one."
            )
        elif result[f"{end}_b"] is None:
            notes.append("Data in the box give ever better values, without limit.")
        elif isinstance(value, float):
            status = "infeasible" if value == result.box.model.sign * math.inf else "unbounded"
            notes.append(f"At the {end} data the model is {status}.")
    blocks: list[Block] = [
        Table((), facts),
        *map(Paragraph, notes),
        *tables_of(extremes_sheets(result)),
    ]
    return definitions.stated(
        title("Extremes", result.box.model), result.box, definitions.of_extremes(result.box), blocks
    )
