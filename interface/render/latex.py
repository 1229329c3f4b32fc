"""A document as LaTeX that needs only amsmath, amssymb and booktabs, and stays on the page.

With no package to break or scale a table, widths are estimated from above, and tables are cut to fit.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from minimaxlp.render.document import (
    Block,
    Cases,
    Cell,
    Document,
    Equations,
    Formula,
    Heading,
    Name,
    Span,
    Table,
    spans_of,
)
from minimaxlp.render.numbers import SHORTENED_NOTE, Shown, shown
from minimaxlp.render.tex_text import escaped, length
from minimaxlp.render.text import is_number

_PREAMBLE = "\\documentclass{article}\n\\usepackage{amsmath,amssymb,booktabs}\n\\begin{document}\n"
# In points, for the article class at 10pt.
_LINE_WIDTH = 345
_FIRST_WIDTH = 120
_COLUMN_GAP = 12
_CHARACTER = 5.3
_MATH_CHARACTER = 5.6
_SCRIPT_DIGIT = 4
_TABLE_LINES = 24
_MAX_CELL_TEXT = 500


class _Box(NamedTuple):
    source: str
    width: float
    lines: int = 1


def aligned(lines: Sequence[Formula], environment: str) -> str:
    if len(lines) == 1:
        return lines[0].latex
    return (
        f"\\begin{{{environment}}}\n"
        + " \\\\[0.6ex]\n".join(line.latex for line in lines)
        + f"\n\\end{{{environment}}}"
    )


def cases_block(cases: Cases) -> str:
    lines = [
        f"{value.latex}, & " + (r"\text{otherwise}" if condition is None else rf"\text{{if }} {condition.latex}")
        for value, condition in cases.branches
    ]
    return f"{cases.left.latex} = \\begin{{cases}}\n" + " \\\\\n".join(lines) + "\n\\end{cases}"


def _fits(*formulas: Formula) -> bool:
    return sum(len(formula.text) for formula in formulas) * _MATH_CHARACTER <= _LINE_WIDTH


def _number(number: Shown, decimals: bool) -> _Box:
    def digits(text: str) -> str:
        mantissa, _, exponent = text.partition("e")
        plain = {"inf": r"\infty", "nan": r"\mathrm{NaN}"}.get(mantissa, mantissa.replace("...", r"\ldots "))
        return rf"{plain} \cdot 10^{{{int(exponent)}}}" if exponent else plain

    source, width = digits(number.numerator), 5 * len(number.numerator) + 10 * ("e" in number.numerator)
    if number.denominator:
        source = rf"\tfrac{{{source}}}{{{digits(number.denominator)}}}"
        width = _SCRIPT_DIGIT * max(len(number.numerator), len(number.denominator)) + 4
    if number.decimal and (decimals or number.is_shortened):
        source += (r" \approx " if number.is_rounded else " = ") + digits(number.decimal)
        width += 14 + 5 * len(number.decimal) + 12 * ("e" in number.decimal)
    return _Box(f"${number.sign}{source}$", width + 12 * len(number.sign) + 6)


def _column_groups(widths: Sequence[float]) -> Iterator[list[int]]:
    """As many columns as fit the line, each group beginning with the first column."""
    group = [0]
    for index in range(1, len(widths)):
        if len(group) > 1 and sum(widths[k] + _COLUMN_GAP for k in (*group, index)) - _COLUMN_GAP > _LINE_WIDTH:
            yield group
            group = [0]
        group.append(index)
    yield group


def _row_groups(rows: Sequence[Sequence[_Box]]) -> Iterator[Sequence[Sequence[_Box]]]:
    start = height = 0
    for index, row in enumerate(rows):
        lines = max(box.lines for box in row)
        if height and height + lines > _TABLE_LINES:
            yield rows[start:index]
            start, height = index, 0
        height += lines
    yield rows[start:]


class _Writer:
    has_shortened = False

    def span(self, span: Span, decimals: bool = True) -> _Box:
        if isinstance(span, str):
            source = rf"\texttt{{{escaped(span)}}}" if isinstance(span, Name) else escaped(span)
            return _Box(source, _CHARACTER * length(span) + 2 * sum(map(str.isupper, span)) * (type(span) is str))
        if isinstance(span, Formula):
            return _Box(f"${span.latex if len(span.text) < 28 else span.flat}$", _MATH_CHARACTER * len(span.text) + 8)
        number = shown(span)
        self.has_shortened |= number.is_shortened
        return _number(number, decimals)

    def line(self, cell: Cell) -> str:
        return "".join(self.span(span).source for span in spans_of(cell))

    def cell(self, cell: Cell, decimals: bool, limit: float) -> _Box:
        spans = [
            type(s)(s[:_MAX_CELL_TEXT] + "...") if isinstance(s, str) and len(s) > _MAX_CELL_TEXT else s
            for s in spans_of(cell)
        ]
        boxes = [self.span(span, decimals) for span in spans]
        source, width = "".join(box.source for box in boxes), sum(box.width for box in boxes)
        if width <= limit or is_number(cell):
            return _Box(source, width)
        return _Box(
            rf"\parbox[t]{{{limit:.0f}pt}}{{\raggedright {source}\strut}}", limit, math.ceil(1.2 * width / limit)
        )

    def table(self, table: Table) -> Iterator[str]:
        cells = [table.header, *table.rows] if table.header else table.rows
        # The first column is repeated beside every other, so it must leave room for the longest number.
        limits = [_FIRST_WIDTH, *[_LINE_WIDTH - _FIRST_WIDTH - _COLUMN_GAP] * (len(cells[0]) - 1)]
        rows = [[self.cell(cell, table.decimals, limit) for cell, limit in zip(row, limits)] for row in cells]
        room = _LINE_WIDTH - sum(max(box.width for box in column) + _COLUMN_GAP for column in list(zip(*rows))[:-1])
        if _FIRST_WIDTH <= room < limits[-1]:
            rows = [[*boxes[:-1], self.cell(row[-1], table.decimals, room)] for boxes, row in zip(rows, cells)]
        sides = ["r" if table.header and any(map(is_number, column)) else "l" for column in zip(*cells)]
        header, body = (rows[:1], rows[1:]) if table.header else ([], rows)
        for group in _column_groups([max(box.width for box in column) for column in zip(*rows)]):
            for chunk in _row_groups(body):
                lines = [" & ".join(row[k].source for k in group) + r" \\" for row in (*header, *chunk)]
                yield r"\begin{center}\renewcommand{\arraystretch}{1.3}"
                yield rf"\begin{{tabular}}{{@{{}}{''.join(sides[k] for k in group)}@{{}}}}"
                yield from (r"\toprule", *lines[: len(header)], *[r"\midrule"] * len(header), *lines[len(header) :])
                yield from (r"\bottomrule", r"\end{tabular}", r"\end{center}")

    def flowing(self, lines: Sequence[str]) -> Iterator[str]:
        """Formulas too long to display, set as text so that TeX breaks them."""
        yield from (r"\begin{quote}\raggedright", "\n\n".join(lines), r"\end{quote}")

    def cases(self, cases: Cases) -> Iterator[str]:
        values, conditions = zip(*((value, condition or value) for value, condition in cases.branches))
        if _fits(
            cases.left, *(max(formulas, key=lambda formula: len(formula.text)) for formulas in (values, conditions))
        ):
            yield from (r"\[", cases_block(cases), r"\]")
            return
        lines = [
            f"${cases.left.latex} = {value.flat}$ " + ("otherwise" if condition is None else f"if ${condition.flat}$")
            for value, condition in cases.branches
        ]
        yield from self.flowing(lines)

    def block(self, block: Block) -> Iterator[str]:
        if isinstance(block, Equations) and not block.lines:
            return
        if isinstance(block, Heading):
            yield rf"\subsection*{{{escaped(block.text)}}}"
        elif isinstance(block, Equations) and all(map(_fits, block.lines)) and len(block.lines) <= _TABLE_LINES // 2:
            yield from (r"\[", aligned(block.lines, "gathered"), r"\]")
        elif isinstance(block, Equations):
            yield from self.flowing([f"${line.flat}$" for line in block.lines])
        elif isinstance(block, Cases):
            yield from self.cases(block)
        elif isinstance(block, Table):
            yield from self.table(block) if block.rows else ()
        else:
            yield f"\n\\noindent {self.line(block.spans)}"


def to_latex(document: Document, fragment: bool = False) -> str:
    writer = _Writer()
    lines = [line for block in document.blocks for line in writer.block(block)]
    title = rf"\section*{{{writer.line(document.title)}}}"
    note = [f"\n\\noindent {SHORTENED_NOTE}"] * writer.has_shortened
    body = "\n".join([title, r"\begingroup\sloppy\setlength{\parskip}{0.5ex}", *lines, *note, r"\par\endgroup", ""])
    return body if fragment else f"{_PREAMBLE}{body}\\end{{document}}\n"
