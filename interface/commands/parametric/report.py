"""The report of ``parametric``."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from minimaxlp.commands.common.program import between
from minimaxlp.commands.solve.report import title
from minimaxlp.lp.rationals import Extended
from minimaxlp.render.document import (
    Block,
    Cases,
    Cell,
    Document,
    Equations,
    Formula,
    Name,
    Paragraph,
    notation,
    prose,
)
from minimaxlp.render.polynomials import Printer
from minimaxlp.render.sheets import Sheet, Sheets, columns_of
from minimaxlp.render.style import Style

if TYPE_CHECKING:
    from minimaxlp.commands.fuzzy.result import Fuzzy
    from minimaxlp.commands.parametric.result import Parametric, Piece


_MAX_CASES = 20  # In one display, which cannot cross pages.

Line = tuple[Extended, Extended, Fraction, Fraction]  # From, to, intercept and slope.


def by_cases(left: Formula, lines: Sequence[Line], printer: Printer) -> list[Block]:
    """A function of the printer's one variable."""

    def formula(intercept: Fraction, slope: Fraction = Fraction(0)) -> Formula:
        return printer({key: value for key, value in (((0, 1), slope), ((0, 0), intercept)) if value})

    variable, branches = formula(Fraction(0), Fraction(1)), []
    for start, end, intercept, slope in lines:
        lower, upper = (formula(limit) if isinstance(limit, Fraction) else None for limit in (start, end))
        branches.append((formula(intercept, slope), between(lower, variable, upper) if lower or upper else None))
    if len(branches) == 1:
        value, where = branches[0]
        return [
            Equations(
                left
                + notation(" = ")
                + value
                + (notation("   for ", r" \quad \text{for } ") + where if where else notation(""))
            )
        ]
    return [Cases(left, branches[start : start + _MAX_CASES]) for start in range(0, len(branches), _MAX_CASES)]


def lines_of(pieces: Sequence[Piece]) -> list[Line]:
    return [(piece.from_, piece.to, piece.intercept, piece.slope) for piece in pieces]


def parametric(result: Parametric, style: Style) -> Document:
    variable, printer = notation(result.variable), Printer([result.variable], style)
    what: Cell = "the multiple of the direction that is added to the data"
    if result.name is not None:
        what = ("the right-hand side of row " if result.variable == "b" else "the cost of column ", Name(result.name))
    value = by_cases(notation(f"z({result.variable})"), lines_of(result.pieces), printer)
    blocks = [prose("Let {} be {}, now {}. The optimal value is", variable, what, result.current), *value]
    if isinstance(result.pieces[0].from_, Fraction) or isinstance(result.pieces[-1].to, Fraction):
        blocks.append(Paragraph(f"Outside these pieces the model is {result.beyond}."))
    return Document(title("Value function", result.model), [*blocks, *printer.notes], parts={"value": value})


def parametric_sheets(result: Parametric | Fuzzy) -> Sheets:
    return {"pieces": Sheet("piece", columns_of(dict(enumerate(result.pieces))))}
