"""The report of ``extremes``."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from minimaxlp.commands.common import definitions
from minimaxlp.commands.common.boxes import (
    by_coefficient,
    central_costs,
    central_rhs,
    fields_of,
    sheet_of,
    tables_of,
    value_or_bounds,
)
from minimaxlp.commands.common.parameters import with_parameters_apart
from minimaxlp.commands.solve.report import title
from minimaxlp.render.document import Block, Cell, Document, Paragraph, Table
from minimaxlp.render.sheets import Sheets

if TYPE_CHECKING:
    from minimaxlp.commands.extremes.result import Extremes


def extremes_sheets(result: Extremes) -> Sheets:
    """Return x in the best and the worst case, and the data there of each kind that is uncertain."""
    box = result.box
    columns = fields_of(result, "best_x", "worst_x")
    if box.moves("costs"):
        columns |= {"cost": central_costs(box)} | fields_of(result, "best_c", "worst_c")
    sheets = {"columns": sheet_of("column", "worst_x" if result.worst_x else "best_x", columns)}
    if box.moves("limits"):
        sheets["rows"] = sheet_of("row", "rhs", {"rhs": central_rhs(box)} | fields_of(result, "best_b", "worst_b"))
    if box.matrix_radii:
        matrices = {"best": by_coefficient(result.best_matrix), "worst": by_coefficient(result.worst_matrix)}
        sheets["matrix"] = sheet_of("coefficient", "worst", matrices)
    return with_parameters_apart(sheets, box)


def extremes(result: Extremes) -> Document:
    """Return the report: both values, a note on each that is infinite or only bounded, and their data."""
    facts: list[tuple[Cell, Cell]] = []
    notes = []
    for end in ("best", "worst"):
        value = result[end]
        facts.append((f"{end} value", value_or_bounds(value, result[f"{end}_bounds"])))
        if value is None:
            limit = "time limit" if result.timed_out and end == "worst" else "search limit"
            notes.append(
                f"The {end} value is a search, and longer than the {limit} allows. "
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
