"""A document as LaTeX that needs only amsmath, amssymb and booktabs, and stays on a page of one column or two.

With no package to break or scale a table, widths are estimated from above, and tables are cut to fit.
"""

import math
import re
import zlib
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from minimaxlp.base.errors import InputError, option, quoted
from minimaxlp.render import tex_math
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
    is_number,
    spans_of,
)
from minimaxlp.render.numbers import Numbers, Shown
from minimaxlp.render.style import Style
from minimaxlp.render.tex_math import tex_number
from minimaxlp.render.tex_text import escaped, length

_PREAMBLE = "\\documentclass{article}\n\\usepackage{amsmath,amssymb,booktabs}\n\\begin{document}\n"
# In points, for the article class at 10pt.
_ONE_COLUMN, _TWO_COLUMNS = 345, 229
_COLUMN_GAP = 12
_CHARACTER = 5.3
_SCRIPT_DIGIT = 4
_TABLE_LINES = 24
_MAX_CELL_TEXT = 500
_MAX_NUMBERED = 12


class _Box(NamedTuple):
    source: str
    width: float
    lines: int = 1


def _number(number: Shown) -> _Box:
    source, width = tex_number(number.numerator), 5 * len(number.numerator) + 10 * ("e" in number.numerator)
    if number.denominator:
        source = rf"\tfrac{{{source}}}{{{tex_number(number.denominator)}}}"
        width = _SCRIPT_DIGIT * max(len(number.numerator), len(number.denominator)) + 4
    if number.decimal:
        source += (r" \approx " if number.is_rounded else " = ") + tex_number(number.decimal)
        width += 14 + 5 * len(number.decimal) + 12 * ("e" in number.decimal)
    return _Box(f"${number.sign}{source}$", width + 12 * len(number.sign) + 6)


def _column_groups(widths: Sequence[float], line_width: int) -> Iterator[list[int]]:
    """As many columns as fit the line, each group beginning with the first column."""
    group = [0]
    for index in range(1, len(widths)):
        if len(group) > 1 and sum(widths[k] + _COLUMN_GAP for k in (*group, index)) - _COLUMN_GAP > line_width:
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
    def __init__(self, style: Style, label: str) -> None:
        self.numbers, self._label, self._equations = Numbers(style, has_room=False), label, 0
        self._show = self.numbers.__call__

    def span(self, span: Span, decimals: bool = True) -> _Box:
        if isinstance(span, str):
            source = rf"\texttt{{{escaped(span)}}}" if isinstance(span, Name) else escaped(span)
            return _Box(source, _CHARACTER * length(span) + 2 * sum(map(str.isupper, span)) * (type(span) is str))
        if isinstance(span, Formula):
            source = tex_math.breakable(span, _TWO_COLUMNS // 2)
            return _Box(f"${source}$", tex_math.width(source) + 4)
        return _number(self._show(span, decimals))

    def line(self, cell: Cell) -> str:
        return "".join(self.span(span).source for span in spans_of(cell))

    def cell(self, cell: Cell, decimals: bool, limit: float) -> _Box:
        spans = [
            type(s)(s[:_MAX_CELL_TEXT] + "...") if isinstance(s, str) and len(s) > _MAX_CELL_TEXT else s
            for s in spans_of(cell)
        ]
        boxes = [self.span(span, decimals) for span in spans]
        source, width = "".join(box.source for box in boxes), sum(box.width for box in boxes)
        if width <= limit:
            return _Box(source, width)
        return _Box(
            rf"\parbox[t]{{{limit:.0f}pt}}{{\raggedright {source}\strut}}", limit, math.ceil(1.2 * width / limit)
        )

    def _tabulars(self, table: Table, line_width: int) -> Iterator[str]:
        cells, first_width = [table.header, *table.rows] if table.header else table.rows, line_width // 3
        # The first column is repeated beside every other, so it must leave room for the longest number.
        limits = [first_width, *[line_width - first_width - _COLUMN_GAP] * (len(cells[0]) - 1)]
        rows = [[self.cell(cell, table.decimals, limit) for cell, limit in zip(row, limits)] for row in cells]
        room = line_width - sum(max(box.width for box in column) + _COLUMN_GAP for column in list(zip(*rows))[:-1])
        if first_width <= room < limits[-1] and not any(is_number(row[-1]) for row in cells):
            rows = [[*boxes[:-1], self.cell(row[-1], table.decimals, room)] for boxes, row in zip(rows, cells)]
        sides = ["r" if table.header and any(map(is_number, column)) else "l" for column in zip(*cells)]
        header, body = (rows[:1], rows[1:]) if table.header else ([], rows)
        for group in _column_groups([max(box.width for box in column) for column in zip(*rows)], line_width):
            for chunk in _row_groups(body):
                lines = [" & ".join(row[k].source for k in group) + r" \\" for row in (*header, *chunk)]
                yield r"\begin{center}\renewcommand{\arraystretch}{1.3}"
                yield rf"\begin{{tabular}}{{@{{}}{''.join(sides[k] for k in group)}@{{}}}}"
                yield from (r"\toprule", *lines[: len(header)], *[r"\midrule"] * len(header), *lines[len(header) :])
                yield from (r"\bottomrule", r"\end{tabular}", r"\end{center}")

    def table(self, table: Table) -> list[str]:
        """Set for both widths where they differ. TeX then takes the one that fits."""
        numbers = self.numbers
        if numbers.style.numbers is None and table.has_long_fractions and len(table.header) > 3:
            self._show = lambda value, decimals=True: numbers.decimal(value)
        wide, narrow = (list(self._tabulars(table, width)) for width in (_ONE_COLUMN, _TWO_COLUMNS))
        self._show = numbers.__call__
        return wide if wide == narrow else [rf"\ifdim\linewidth<{_ONE_COLUMN}pt", *narrow, r"\else", *wide, r"\fi"]

    def _numbered(self, body: str) -> str:
        self._equations += 1
        return f"\\begin{{equation}}\\label{{{self._label}:{self._equations}}}\n{body}\n\\end{{equation}}"

    def equations(self, lines: Sequence[Formula]) -> Iterator[str]:
        """Short lines share a number. What is too long for a display is set as text, which can cross pages."""
        if len(lines) > _MAX_NUMBERED or not all(map(tex_math.can_display, lines)):
            texts = (f"${tex_math.breakable(line, _TWO_COLUMNS // 2)}$" for line in lines)
            yield from (r"\begin{quote}\raggedright", "\n\n".join(texts), r"\end{quote}")
        elif all(map(tex_math.fits, lines)):
            yield self._numbered(tex_math.aligned(lines, "gathered"))
        else:
            yield from (self._numbered(tex_math.fitted(line)) for line in lines)

    def block(self, block: Block) -> Iterator[str]:
        if isinstance(block, Heading):
            yield rf"\subsection*{{{escaped(block.text)}}}"
        elif isinstance(block, Equations):
            yield from self.equations(block.lines) if block.lines else ()
        elif isinstance(block, Cases):
            yield self._numbered(tex_math.fitted_cases(block))
        elif isinstance(block, Table):
            yield from self.table(block) if block.rows else ()
        else:
            yield f"\n\\noindent {self.line(block.spans)}"


def _default_label(document: Document) -> str:
    """From the title and the formulas, so that several reports can go into one paper."""
    title = "".join(span for span in spans_of(document.title) if isinstance(span, str))
    formulas = [
        block.lines if isinstance(block, Equations) else block
        for block in document.blocks
        if isinstance(block, Equations | Cases)
    ]
    words = "-".join(re.findall("[a-z0-9]+", title.lower())[-2:])[:30]
    return f"eq:{words}-{zlib.crc32(repr(formulas).encode()) % 2**16:04x}"


def to_latex(document: Document, style: Style, fragment: bool = False, label: str | None = None) -> str:
    """Equations get the labels ``label:1``, ``label:2`` and so on."""
    if label is not None and not re.fullmatch(r"[A-Za-z0-9:.-]+", label):
        raise InputError(f"{option('label')} may hold only letters, digits, and : . -, unlike {quoted(label)}")
    writer = _Writer(style, label or _default_label(document))
    lines = [line for block in document.body for line in writer.block(block)]
    title = rf"\section*{{\raggedright {writer.line(document.title)}}}"
    notes = [f"\n\\noindent {note}" for note in writer.numbers.notes]
    body = "\n".join([title, r"\begingroup\sloppy\setlength{\parskip}{0.5ex}", *lines, *notes, r"\par\endgroup", ""])
    return body if fragment else f"{_PREAMBLE}{body}\\end{{document}}\n"
