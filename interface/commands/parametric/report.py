"""The report of ``parametric``."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from minimaxlp.commands.common.program import between
from minimaxlp.commands.solve.report import title
from minimaxlp.render.document import (
    Block,
    Cases,
    Cell,
    ColumnName,
    Document,
    Equations,
    Formula,
    Name,
    Paragraph,
    notation,
    prose,
)
from minimaxlp.render.letters import Letters
from minimaxlp.render.polynomials import Printer
from minimaxlp.render.sheets import Sheet, Sheets, columns_of
from minimaxlp.render.style import Style
from minimaxlp.render.tex_text import symbol_latex

if TYPE_CHECKING:
    from minimaxlp.commands.fuzzy.result import Fuzzy
    from minimaxlp.commands.parametric.result import Parametric, Piece


_MAX_CASES = 20  # A display cannot cross pages, so a longer function is split into several.


def by_cases(left: Formula, pieces: Sequence[Piece], printer: Printer, says_range: bool = True) -> list[Block]:
    """Return the displays that set ``left`` equal to a piecewise linear function of the printer's one variable.

    Unless it ``says_range``, a function of one piece is given without the range on which it holds.
    """

    def formula(intercept: Fraction, slope: Fraction = Fraction(0)) -> Formula:
        terms = {(0, 1): slope, (0, 0): intercept}  # The printer's factor 0 is the number 1, and 1 is the variable.
        return printer({factors: value for factors, value in terms.items() if value})

    variable = formula(Fraction(0), Fraction(1))
    branches = []
    for piece in pieces:
        lower, upper = (formula(end) if isinstance(end, Fraction) else None for end in (piece.from_, piece.to))
        where = between(lower, variable, upper) if lower or upper else None
        branches.append((formula(piece.intercept, piece.slope), where))
    if len(branches) > 1:
        return [Cases(left, branches[start : start + _MAX_CASES]) for start in range(0, len(branches), _MAX_CASES)]
    value, where = branches[0]
    equation = left + notation(" = ") + value
    if where and says_range:
        equation += notation("   for ", r" \quad \text{for } ") + where
    return [Equations(equation)]


def parametric(result: Parametric, style: Style) -> Document:
    """Return the report: the value function by cases, and what happens to the model outside them."""
    letters = Letters.of(result.model)
    is_parameter = result.name == result.variable and result.name in result.model.parameters
    name = result.variable if is_parameter else letters.name(result.variable)
    variable = notation(name, symbol_latex(name))
    printer = Printer([name], style)
    what: Cell = "the multiple of the direction that is added to the data"
    if is_parameter:
        what = "the model's parameter, which moves in all its places"
    elif result.name is not None and result.variable == "b":
        what = ("the right-hand side of row ", Name(result.name))
    elif result.name is not None:
        what = ("the cost of column ", ColumnName(result.name))
    value = by_cases(letters("z(") + variable + notation(")"), result.pieces, printer)
    blocks = [prose("Let {} be {}, now {}. The optimal value is", variable, what, result.current), *value]
    if isinstance(result.pieces[0].from_, Fraction) or isinstance(result.pieces[-1].to, Fraction):
        blocks.append(Paragraph(f"Outside these pieces the model is {result.beyond}."))
    return Document(
        title("Value function", result.model), [*blocks, *printer.notes], parts={"value": [*value, *printer.notes]}
    )


def parametric_sheets(result: Parametric | Fuzzy) -> Sheets:
    """Return the pieces of the value function as a sheet."""
    return {"pieces": Sheet("piece", columns_of(dict(enumerate(result.pieces))))}
