"""The report of ``formulas``."""

from typing import Any

import sympy

from minimaxlp.render.document import Block, Document, Equations, Heading, Name, Paragraph, Table, listed, notation
from minimaxlp.render.formulas import Notation
from minimaxlp.render.sheets import Sheet, Sheets
from minimaxlp.reports.solve import title
from minimaxlp.results.formulas import Formulas


def _tolerance(formula: Any, show: Notation) -> list[Block]:
    if not isinstance(formula, sympy.Min):
        return [Equations(show(formula))]
    return [Paragraph("The least of"), Equations(*map(show, formula.args))]


def formulas(result: Formulas) -> Document:
    show, model = Notation(), result.model
    rows = [(Name(row.name), show(name), row.rhs) for row, name in zip(model.rows, result.b.values())]
    columns = [(Name(column.name), show(name), column.cost) for column, name in zip(model.columns, result.c.values())]

    def equations(letter: str, expressions: Any) -> Equations:
        return Equations(
            *(show(notation(f"{letter}{k}", f"{letter}_{{{k}}}"), " = ", e) for k, e in enumerate(expressions, 1))
        )

    blocks: list[Block] = [
        Paragraph("The formulas hold on the basis ", *listed([Name(name) for name in result.basis]), "."),
        Table(("row", "symbol", "value"), rows),
        Table(("column", "symbol", "value"), columns),
        *(Heading("Solution, by column"), equations("x", result.x.values())),
        *(Heading("Prices, by row"), equations("s", result.prices.values())),
        *(Heading("Tolerance of the right-hand sides"), *_tolerance(result.tolerance, show)),
        *(Heading("Tolerance of the costs"), *_tolerance(result.cost_tolerance, show)),
        *(Heading("Where the basis is optimal"), Equations(*map(show, result.conditions))),
    ]
    return Document(title("Formulas", model), blocks)


def formulas_sheets(result: Formulas) -> Sheets:
    return {
        "columns": Sheet("column", {"c": result.c, "x": result.x}),
        "rows": Sheet("row", {"b": result.b, "price": result.prices}),
    }
