"""The report of ``formulas`` on the optimal basis, in symbols for all right-hand sides and costs."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import sympy

from minimaxlp.commands.derive.standard_form import variable_names
from minimaxlp.commands.solve.report import title
from minimaxlp.render.document import (
    Block,
    Document,
    Equations,
    Formula,
    Heading,
    Name,
    Paragraph,
    Table,
    listed,
    notation,
    prose,
)
from minimaxlp.render.formulas import Notation, least_of
from minimaxlp.render.letters import Letters
from minimaxlp.render.sheets import Sheet, Sheets
from minimaxlp.symbolic.formulas import MarginFormula
from minimaxlp.symbolic.logic.parser import symbol

if TYPE_CHECKING:
    from minimaxlp.commands.formulas.result import Formulas


def _tolerance(
    what: str, margins: Sequence[MarginFormula], formula: sympy.Expr, show: Notation, share: Formula
) -> list[Block]:
    """Return each condition of the basis under a change by a share of ``what``, and the least share that breaks one."""
    if formula is sympy.oo:
        return [Paragraph(f"No change of the {what} makes the basis fail.")]
    lines = dict.fromkeys(show(m.room, " >= ", share, notation("*", r"\,"), *_as_factor(m.rate)) for m in margins)
    ratios = list(dict.fromkeys(margin.room / margin.rate for margin in margins))
    blocks: list[Block] = [
        prose(f"If each of the {what} moves by up to the share {{}} of its size, the basis stays optimal while", share),
        Equations(*lines),
        Paragraph("So their tolerance is"),
        Equations(show(share, " = ", least_of(map(show, ratios)) if len(ratios) > 1 else ratios[0])),
    ]
    if formula.has(sympy.Piecewise):
        blocks.append(Paragraph("where a ratio whose denominator is 0 sets no limit."))
    return blocks


def _as_factor(expression: sympy.Expr) -> tuple[sympy.Expr | str, ...]:
    """Return the parts that print an expression as a factor, which for a sum include brackets."""
    return ("(", expression, ")") if expression.is_Add else (expression,)


def formulas(result: Formulas) -> Document:
    """Return the report: the symbols, the solution, the prices, both tolerances, and where the basis is optimal."""
    model = result.model
    letters = Letters.of(model)
    spelled: dict[sympy.Symbol, Formula] = {}
    for usual, own in (("b", result.b), ("c", result.c)):
        spelled |= {name: Notation()(symbol(new)) for name, new in zip(own.values(), letters.indexed(usual, len(own)))}
    show = Notation(spelled)
    rows = [(Name(row.name), show(name), row.rhs) for row, name in zip(model.rows, result.b.values())]
    columns = [(Name(column.name), show(name), column.cost) for column, name in zip(model.columns, result.c.values())]

    def equations(names: Iterable[str], expressions: Iterable[sympy.Expr]) -> Equations:
        return Equations(*(show(symbol(name), " = ", value) for name, value in zip(names, expressions)))

    variables = variable_names(model, letters)
    prices = letters.indexed("s", len(rows))
    share = letters("lambda", r"\lambda")
    parts: dict[str, list[Block]] = {
        "solution": [Paragraph("On that basis the solution is"), equations(variables, result.x.values())],
        "prices": [Paragraph("The shadow prices are"), equations(prices, result.prices.values())],
        "tolerance": _tolerance("right-hand sides", result.source.primal_margins, result.tolerance, show, share),
        "cost-tolerance": _tolerance("costs", result.source.dual_margins, result.cost_tolerance, show, share),
        "conditions": [Paragraph("The basis is optimal exactly where"), Equations(*map(show, result.conditions))],
    }
    blocks: list[Block] = [
        Paragraph("The formulas hold on the basis ", *listed([Name(name) for name in result.basis]), "."),
        Table(("row", "symbol", "value"), rows, caption="The right-hand sides as symbols"),
        Table(("column", "symbol", "value"), columns, caption="The costs as symbols"),
        *(Heading("Solution, by column"), *parts["solution"]),
        *(Heading("Prices, by row"), *parts["prices"]),
        *(Heading("Tolerance of the right-hand sides"), *parts["tolerance"]),
        *(Heading("Tolerance of the costs"), *parts["cost-tolerance"]),
        *([Heading("Where the basis is optimal"), *parts["conditions"]] if result.conditions else []),
    ]
    return Document(title("Formulas", model), blocks, parts=parts)


def formulas_sheets(result: Formulas) -> Sheets:
    """Return each column's and each row's symbol and formula as sheets."""
    return {
        "columns": Sheet("column", {"c": result.c, "x": result.x}),
        "rows": Sheet("row", {"b": result.b, "price": result.prices}),
    }
