"""Tables in LaTeX, with ``booktabs``. One that fits the line is never cut.

A wider one is set in smaller type, then across both columns of the page, and only then cut into groups of columns.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby, product
from typing import NamedTuple

from minimaxlp.render.column_groups import column_groups
from minimaxlp.render.document import NEW_LINE, Cell, ColumnName, Formula, Name, Span, Table, is_number, spans_of
from minimaxlp.render.numbers import Show, Shown
from minimaxlp.render.tex_math import tex_number
from minimaxlp.render.tex_text import escaped, length, symbol_latex
from minimaxlp.render.tex_widths import parsed, text_width, width

ARTICLE_WIDTH = 345  # In points.
LONGEST_SYMBOL = 24  # A longer name does not stand in a formula.

_GAP = 12  # The space between two columns, in points.
_NARROW_GAP = 8  # The same in small type.
_FOOTNOTE_SIZE = 0.87  # The width of footnote type, as a share of the usual.
_SLACK = 6  # In points.
_MAX_LINES = 26  # A float cannot cross pages, so a longer table goes on in another.
_MAX_CELL_TEXT = 500  # A longer text in a cell is cut off.


class Box(NamedTuple):
    """A piece of LaTeX, with the estimate of its width in points."""

    source: str
    width: float
    lines: tuple[float, ...] = ()  # A cell of several lines has the width of each, and its own is the largest.


class Tabular(NamedTuple):
    """The source lines of one ``tabular``, whether it must span both columns of the page, and whether in small type."""

    lines: list[str]
    spans_columns: bool
    is_small: bool


def _mathematics(latex: str) -> Box:
    return Box(f"${latex.strip()}$", width(parsed(latex), is_display=False))


def _number_latex(number: Shown) -> str:
    latex = tex_number(number.numerator)
    if number.denominator:
        latex = rf"\frac{{{latex}}}{{{tex_number(number.denominator)}}}"
    if number.decimal:
        latex += (r" \approx " if number.is_rounded else " = ") + tex_number(number.decimal)
    return number.sign + latex


def _span(span: Span, show: Show) -> Box:
    """Return the box of a span: our words in roman, a ``Name`` in typewriter type, and the rest as mathematics."""
    if isinstance(span, ColumnName) and length(span) <= LONGEST_SYMBOL:
        return _mathematics(symbol_latex(span))
    if isinstance(span, Name):
        return Box(rf"\texttt{{{escaped(span)}}}", text_width("x" * length(span), is_typewriter=True))
    if isinstance(span, str):
        return Box(escaped(span), text_width(span) + 5 * (length(span) - len(span)))
    return _mathematics(span.latex if isinstance(span, Formula) else _number_latex(show(span)))


def box_of(spans: Sequence[Span], show: Show) -> Box:
    """Return the box of the spans side by side, with their numbers as ``show`` gives them."""
    boxes = [_span(span, show) for span in spans]
    return Box("".join(box.source for box in boxes), sum(box.width for box in boxes))


def _cell(cell: Cell, show: Show) -> Box:
    """Return the box of a cell, in which ``NEW_LINE`` starts a line and a very long text is cut off."""

    def clipped(span: Span) -> Span:
        if isinstance(span, str) and len(span) > _MAX_CELL_TEXT:
            return type(span)(span[:_MAX_CELL_TEXT] + "...")
        return span

    runs = groupby(spans_of(cell), key=lambda span: span is NEW_LINE)
    lines = [box_of(list(map(clipped, spans)), show) for is_break, spans in runs if not is_break]
    if len(lines) < 2:
        return lines[0] if lines else Box("", 0)
    widths = tuple(line.width for line in lines)
    # Fractions on neighbouring lines would touch at the usual distance.
    source = r"\baselineskip=1.2\baselineskip " + r" \newline ".join(line.source for line in lines)
    return Box(source, max(widths), widths)


def tableau_array(table: Table, show: Show, max_width: float) -> str | None:
    """Return a simplex tableau as an ``array``, or None if it is wider than the line.

    An array is mathematics, so it stays where the text has it, while a table would float.
    """
    rows = [[_cell(cell, show) for cell in row] for row in (table.header, *table.rows)]
    widths = [max(box.width for box in column) for column in zip(*rows)]
    padding = min(5, math.floor((max_width - sum(widths) - 4) / len(widths)) / 2)
    if padding < 2 or table.rule_before is None:
        return None

    def entry(box: Box) -> str:
        if box.source.count("$") == 2:
            return box.source[1:-1]
        return rf"\text{{{box.source}}}" if box.source else ""

    header, *body, last = (" & ".join(map(entry, row)) for row in rows)
    columns = f"c|{'r' * (table.rule_before - 1)}|{'r' * (len(widths) - table.rule_before)}"
    spacing = r"\renewcommand{\arraystretch}{1.4}"
    if padding < 5:
        spacing += rf"\setlength{{\arraycolsep}}{{{padding:g}pt}}"
    lines = [rf"{header} \\ \hline", *(rf"{line} \\" for line in body), rf"\hline {last}"]
    return "\n".join([spacing, rf"\begin{{array}}{{{columns}}}", *lines, r"\end{array}"])


def _total_width(widths: Sequence[float], gap: float) -> float:
    return sum(widths) + gap * (len(widths) - 1)


def _wrapped(widths: Sequence[float], is_prose: Sequence[bool], max_width: float, gap: float) -> list[float] | None:
    """Return the widths with the columns of prose narrowed until the table fits.

    The result is None if they would have to be narrower than a quarter of the line, which is hard to read.
    """
    if _total_width(widths, gap) <= max_width:
        return list(widths)
    cap = min(max(widths), max_width)
    while cap >= max_width / 4:
        capped = [min(size, cap) if prose else size for size, prose in zip(widths, is_prose)]
        if _total_width(capped, gap) <= max_width:
            return capped
        cap -= 4
    return None


def _height(box: Box, column_width: float) -> int:
    """Return how many lines a cell takes in a column of that width."""
    return sum(math.ceil(size / (column_width or 1)) for size in box.lines or [box.width])


def _row_groups(heights: Sequence[int]) -> Iterator[range]:
    """Yield the ranges of rows that each fit into one float, given how many lines each row takes."""
    start = height = 0
    for index, lines in enumerate(heights):
        is_last_alone = index == len(heights) - 1 and lines == 1  # It may overfill the float by its one line.
        if height and height + lines > _MAX_LINES and not is_last_alone:
            yield range(start, index)
            start, height = index, 0
        height += lines
    yield range(start, len(heights))


class _Layout(NamedTuple):
    """How a table is fitted to the page. Widths are as at the usual size, so small type has a larger ``max_width``."""

    widths: list[float]
    max_width: float
    is_small: bool
    spans_columns: bool


def _layout(widths: Sequence[float], is_prose: Sequence[bool], max_width: float, has_stacks: bool) -> _Layout:
    """Return the first layout in which the table fits, in the order that the module's header gives.

    If there is none, the columns are narrowed so that each fits beside the first, and the caller cuts the table.
    """
    # Twice the line is there only on a page of two columns, whose lines are narrow.
    page = 2 * max_width if max_width < 0.8 * ARTICLE_WIDTH else max_width
    # Stacked formulas are hard to read once they are broken, so every layout is first tried with nothing wrapped.
    for may_wrap in ([False] * len(widths), is_prose) if has_stacks else (is_prose,):
        for line, is_small in product((max_width, page), (False, True)):
            usable = line / _FOOTNOTE_SIZE if is_small else line
            if fitted := _wrapped(widths, may_wrap, usable, _NARROW_GAP if is_small else _GAP):
                return _Layout(fitted, usable, is_small, spans_columns=line > max_width)
    usable = page / _FOOTNOTE_SIZE
    narrowed = [min(widths[0], usable / 3), *(min(size, usable * 2 / 3 - _NARROW_GAP) for size in widths[1:])]
    return _Layout(narrowed, usable, is_small=True, spans_columns=page > max_width)


def tabulars(table: Table, show: Show, max_width: float) -> Iterator[Tabular]:
    """Yield the table as one ``tabular``, or as several if it is too wide or too long for one float."""
    cells = [table.header, *table.rows] if table.header else table.rows
    rows = [[_cell(cell, show) for cell in row] for row in cells]
    is_stacked = [any(box.lines for box in column) for column in zip(*rows)]
    # A column of stacked lines has a fixed width, which must leave some slack, as the widths are only estimates.
    natural = [
        max(box.width for box in column) + (_SLACK if stacked else 0) for column, stacked in zip(zip(*rows), is_stacked)
    ]
    has_numbers = [any(map(is_number, column)) for column in zip(*cells)]
    is_prose = [not numbers or not table.header for numbers in has_numbers]
    widths, usable, is_small, spans_columns = _layout(natural, is_prose, max_width, any(is_stacked))
    is_wrapped = [size < whole or stacked for size, whole, stacked in zip(widths, natural, is_stacked)]
    scale = _FOOTNOTE_SIZE if is_small else 1
    kinds = []
    for size, wrapped, prose in zip(widths, is_wrapped, is_prose):
        if wrapped:
            kinds.append(f"p{{{math.floor(size * scale)}pt}}")
        else:
            kinds.append("l" if prose else "r")
    header, body = (rows[:1], rows[1:]) if table.header else ([], rows)
    heights = [max(map(_height, row, widths)) for row in body]
    has_fractions = any(r"\frac" in box.source for row in rows for box in row)
    setup = rf"\renewcommand{{\arraystretch}}{{{1.4 if has_fractions else 1.25}}}"
    if is_small:
        setup += r"\footnotesize\setlength{\tabcolsep}{3pt}"

    def line(row: Sequence[Box], group: Sequence[int]) -> str:
        entries = (rf"\raggedright {row[k].source}" if is_wrapped[k] else row[k].source for k in group)
        # A cell that begins with a bracket or a star would be read as an argument of the line's end before it.
        start = "{}" if row[0].source.startswith(("[", "*")) else ""
        # In a last cell, \raggedright gives \\ another meaning.
        end = r" \tabularnewline" if is_wrapped[group[-1]] else r" \\"
        return start + " & ".join(entries) + end

    for group in column_groups(widths, _NARROW_GAP, usable):
        for chunk in _row_groups(heights):
            lines = [setup, rf"\begin{{tabular}}{{@{{}}{''.join(kinds[k] for k in group)}@{{}}}}", r"\toprule"]
            lines += [part for row in header for part in (line(row, group), r"\midrule")]
            for k in chunk:
                if any(is_stacked) and k != chunk.start:
                    lines.append(r"\addlinespace")
                lines.append(line(body[k], group))
            lines += [r"\bottomrule", r"\end{tabular}"]
            yield Tabular(lines, spans_columns, is_small)
