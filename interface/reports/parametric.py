"""The report of ``parametric``."""

from collections.abc import Sequence
from fractions import Fraction

from minimaxlp.render.document import Block, Document, Name, Paragraph, Span, Table, notation
from minimaxlp.render.sheets import Sheet, Sheets, columns_of
from minimaxlp.reports.solve import title
from minimaxlp.results.fuzzy import Fuzzy
from minimaxlp.results.parametric import Parametric, Piece


def pieces_table(pieces: Sequence[Piece], variable: str) -> Table:
    rows = [(piece.from_, piece.to, piece.intercept, piece.slope) for piece in pieces]
    return Table(((notation(variable), " from"), "to", "intercept", "slope"), rows)


def line_in(variable: str) -> Span:
    return notation(f"intercept + slope*{variable}", rf"\text{{intercept}} + \text{{slope}} \cdot {variable}")


def parametric(result: Parametric) -> Document:
    variable = notation(result.variable)
    what: list[Span] = [" is the multiple of the direction that is added to the data"]
    if result.name is not None:
        what = [
            " is the right-hand side of row " if result.variable == "b" else " is the cost of column ",
            Name(result.name),
        ]
    blocks: list[Block] = [
        Paragraph(
            "The optimal value is ",
            line_in(result.variable),
            ", where ",
            variable,
            *what,
            ", now ",
            result.current,
            ".",
        ),
        pieces_table(result.pieces, result.variable),
    ]
    if isinstance(result.pieces[0].from_, Fraction) or isinstance(result.pieces[-1].to, Fraction):
        blocks.append(Paragraph(f"Outside these pieces the model is {result.beyond}."))
    return Document(title("Value function", result.model), blocks)


def parametric_sheets(result: Parametric | Fuzzy) -> Sheets:
    return {"pieces": Sheet("piece", columns_of(dict(enumerate(result.pieces))))}
