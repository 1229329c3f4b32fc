"""The reports of ``solve``."""

from typing import TYPE_CHECKING

from minimaxlp.lp.model import Model
from minimaxlp.render.document import Block, Cell, Document, Name, Paragraph, Table, listed

if TYPE_CHECKING:
    from minimaxlp.api.solving import Infeasible, Optimal, Unbounded


def title(what: str, model: Model) -> Cell:
    return (f"{what} of ", Name(model.name)) if model.name else what


def sense(model: Model) -> str:
    return "maximum" if model.maximize else "minimum"


def sense_hint(model: Model) -> str:
    flag = "--minimize" if model.maximize else "--maximize"
    return f"it was read as a {'maximisation' if model.maximize else 'minimisation'}; {flag} reverses that"


def optimal(result: "Optimal") -> Document:
    model = result._model
    columns = [(Name(name), value, result.reduced_costs[name]) for name, value in result.x.items()]
    blocks: list[Block] = [
        Table((), [("status", "optimal"), (f"objective ({sense(model)})", result.objective)]),
        Table(("column", "x", "reduced cost"), columns),
        Table(
            ("row", "right-hand side", "price"),
            [(Name(row.name), row.rhs, result.prices[row.name]) for row in model.rows],
        ),
    ]
    if result.degenerate:
        blocks.append(
            Paragraph(
                "The optimum is degenerate: other prices, or another x, may be optimal too. ",
                "The command sensitivity gives each row's true price up and down.",
            )
        )
    return Document(title("Solution", model), blocks)


def infeasible(result: "Infeasible") -> Document:
    columns = listed([Name(name) for name in result.conflict_columns])
    rows = [(Name(name), result.multipliers[name]) for name in result.conflict]
    blocks: list[Block] = [Table((), [("status", "infeasible")])]
    if result._box:
        blocks.append(Paragraph("There is no plan: no right-hand side anywhere in the box can be met."))
    if not any(result.multipliers.values()):
        blocks.append(Paragraph("The lower limit of ", *(columns or [rows[0][0]]), " lies above its upper one."))
    else:
        bounds = [" with the bounds of ", *columns] if columns else []
        blocks.append(
            Paragraph("These rows conflict", *bounds, ". Added up with their multipliers, they give a contradiction.")
        )
        blocks.append(Table(("row", "multiplier"), rows))
    return Document(title("Plan" if result._box else "Solution", result._model), blocks)


def unbounded(result: "Unbounded") -> Document:
    blocks: list[Block] = [
        Table((), [("status", "unbounded")]),
        Paragraph(
            f"From the feasible x, the objective improves without end along the ray ({sense_hint(result._model)})."
        ),
        Table(("column", "x", "ray"), [(Name(name), value, result.ray[name]) for name, value in result.x.items()]),
    ]
    return Document(title("Plan" if result._box else "Solution", result._model), blocks)
