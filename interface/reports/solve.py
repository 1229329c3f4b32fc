"""The report of ``solve``."""

import math
from collections.abc import Sequence

from minimaxlp.base.errors import sense_hint
from minimaxlp.lp.model import Model, Row
from minimaxlp.render.document import Block, Cell, Document, Hint, Name, Paragraph, Table, listed
from minimaxlp.render.sheets import Sheet, Sheets
from minimaxlp.results.solve import Infeasible, NothingToAnalyse, Optimal, Unbounded


def title(what: str, model: Model) -> Cell:
    return (f"{what} of ", Name(model.name)) if model.name else what


def sense(model: Model) -> str:
    return "maximum" if model.maximize else "minimum"


def limit_columns(rows: Sequence[Row]) -> tuple[list[str], list[list[Cell]]]:
    """The header and the cells for the rows' limits: both sides if some row is ranged, else the right-hand side."""
    if not any(row.is_ranged for row in rows):
        return ["right-hand side"], [[row.rhs] for row in rows]
    sides = (
        [-math.inf if row.lower is None else row.lower, math.inf if row.upper is None else row.upper] for row in rows
    )
    return ["lower limit", "upper limit"], [list(cells) for cells in sides]


def optimal(result: Optimal) -> Document:
    model = result.model
    columns = [(Name(name), value, result.reduced_costs[name]) for name, value in result.x.items()]
    header, limits = limit_columns(model.rows)
    rows = [
        (Name(n), result.activity[n], *sides, result.slack[n], result.prices[n])
        for n, sides in zip(model.row_names, limits)
    ]
    blocks: list[Block] = [
        Table((), [("status", "optimal"), (f"objective ({sense(model)})", result.objective)]),
        Table(("column", "x", "reduced cost"), columns, of="columns"),
        Table(("row", "activity", *header, "slack", "price"), rows, of="rows"),
    ]
    if result.degenerate:
        blocks.append(Paragraph("The optimum is degenerate: other prices, or another x, may be optimal too."))
        blocks.append(Hint("The command sensitivity gives each row's true price up and down."))
    return Document(title("Solution", model), blocks)


def infeasible(result: Infeasible) -> Document:
    columns = listed([Name(name) for name in result.conflict_columns])
    rows = [(Name(name), result.multipliers[name]) for name in result.conflict]
    blocks: list[Block] = [Table((), [("status", "infeasible")])]
    if result.plan_evidence:
        blocks.append(Paragraph("There is no plan: no right-hand side anywhere in the box can be met."))
    if not any(result.multipliers.values()):
        blocks.append(Paragraph("The lower limit of ", *(columns or [rows[0][0]]), " lies above its upper one."))
    else:
        bounds = [" with the bounds of ", *columns] if columns else []
        blocks.append(
            Paragraph("These rows conflict", *bounds, ". Added up with their multipliers, they give a contradiction.")
        )
        blocks.append(Table(("row", "multiplier"), rows, of="rows"))
    return Document(title("Plan" if result.plan_evidence else "Solution", result.model), blocks)


def unbounded(result: Unbounded) -> Document:
    blocks: list[Block] = [
        Table((), [("status", "unbounded")]),
        Paragraph(
            f"From the feasible x, the objective improves without end along the ray "
            f"({sense_hint(result.model.maximize)})."
        ),
        Table(
            ("column", "x", "ray"),
            [(Name(name), value, result.ray[name]) for name, value in result.x.items()],
            of="columns",
        ),
    ]
    return Document(title("Plan" if result.plan_evidence else "Solution", result.model), blocks)


def nothing_to_analyse(result: NothingToAnalyse) -> Document:
    return Document("Nothing to analyse", [Paragraph(f"{result.message[0].upper()}{result.message[1:]}.")])


def optimal_sheets(result: Optimal) -> Sheets:
    rhs = {row.name: row.rhs for row in result.model.rows}
    return {
        "columns": Sheet("column", {"x": result.x, "reduced_cost": result.reduced_costs}, "x"),
        "rows": Sheet(
            "row", {"price": result.prices, "rhs": rhs, "activity": result.activity, "slack": result.slack}, "price"
        ),
    }


def infeasible_sheets(result: Infeasible) -> Sheets:
    return {"rows": Sheet("row", {"multiplier": result.multipliers}, "multiplier")}


def unbounded_sheets(result: Unbounded) -> Sheets:
    return {"columns": Sheet("column", {"x": result.x, "ray": result.ray}, "ray")}
