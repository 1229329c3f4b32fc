"""Tables in LaTeX, with ``booktabs``. One that fits the line is never cut.

A wider one is set in smaller type, then across both columns of the page, and only then cut into groups of columns.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from minimaxlp.render.document import Cell, Formula, Name, Span, Table, is_number, spans_of
from minimaxlp.render.numbers import Show, Shown
from minimaxlp.render.tex_math import tex_number
from minimaxlp.render.tex_text import escaped, length
from minimaxlp.render.tex_widths import parsed, text_width, width

ARTICLE_WIDTH = 345  # In points.

_GAP = 12  # The space between two columns, in points.
_NARROW_GAP = 8  # The same in small type.
_FOOTNOTE_SIZE = 0.87  # The width of footnote type, as a share of the usual.
_MAX_LINES = 26  # A float cannot cross pages, so a longer table goes on in another.
_MAX_CELL_TEXT = 500  # A longer text in a cell is cut off.


class Box(NamedTuple):
    """A piece of LaTeX, with the estimate of its width in points."""

    source: str
    width: float


class Tabular(NamedTuple):
    """The source lines of one ``tabular``, and whether it must span both columns of the page."""

    lines: list[str]
    spans_columns: bool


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
    """Return the box of a span: a user's name in typewriter type, our words in roman, and the rest as mathematics."""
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
    def clipped(span: Span) -> Span:
        if isinstance(span, str) and len(span) > _MAX_CELL_TEXT:
            return type(span)(span[:_MAX_CELL_TEXT] + "...")
        return span

    return box_of([clipped(span) for span in spans_of(cell)], show)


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

    The result is None if they would have to be narrower than a third of the line, which is hard to read.
    """
    cap = max(widths)
    while cap >= max_width / 3:
        capped = [min(size, cap) if prose else size for size, prose in zip(widths, is_prose)]
        if _total_width(capped, gap) <= max_width:
            return capped
        cap = min(cap - 4, max_width)
    return None


def _column_groups(widths: Sequence[float], max_width: float) -> Iterator[list[int]]:
    """Yield the columns' indices in groups that each fill a line, and each begin with the first column."""
    group = [0]
    for index in range(1, len(widths)):
        if len(group) > 1 and _total_width([widths[k] for k in (*group, index)], _NARROW_GAP) > max_width:
            yield group
            group = [0]
        group.append(index)
    yield group


def _row_groups(heights: Sequence[int]) -> Iterator[range]:
    """Yield the ranges of rows that each fit into one float, given how many lines each row takes."""
    start = height = 0
    for index, lines in enumerate(heights):
        if height and height + lines > _MAX_LINES:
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


def _layout(widths: Sequence[float], is_prose: Sequence[bool], max_width: float) -> _Layout:
    """Return the first layout in which the table fits, in the order that the module's header gives.

    If there is none, the columns are narrowed so that each fits beside the first, and the caller cuts the table.
    """
    # Twice the line is there only on a page of two columns, whose lines are narrow.
    page = 2 * max_width if max_width < 0.8 * ARTICLE_WIDTH else max_width
    for line in (max_width, page):
        for is_small in (False, True):
            usable = line / _FOOTNOTE_SIZE if is_small else line
            if fitted := _wrapped(widths, is_prose, usable, _NARROW_GAP if is_small else _GAP):
                return _Layout(fitted, usable, is_small, spans_columns=line > max_width)
    usable = page / _FOOTNOTE_SIZE
    narrowed = [min(widths[0], usable / 3), *(min(size, usable * 2 / 3 - _NARROW_GAP) for size in widths[1:])]
    return _Layout(narrowed, usable, is_small=True, spans_columns=page > max_width)


def tabulars(table: Table, show: Show, max_width: float) -> Iterator[Tabular]:
    """Yield the table as one ``tabular``, or as several if it is too wide or too long for one float."""
    cells = [table.header, *table.rows] if table.header else table.rows
    rows = [[_cell(cell, show) for cell in row] for row in cells]
    natural = [max(box.width for box in column) for column in zip(*rows)]
    has_numbers = [any(map(is_number, column)) for column in zip(*cells)]
    is_prose = [not numbers or not table.header for numbers in has_numbers]
    widths, usable, is_small, spans_columns = _layout(natural, is_prose, max_width)
    is_wrapped = [size < whole for size, whole in zip(widths, natural)]
    scale = _FOOTNOTE_SIZE if is_small else 1
    kinds = []
    for size, wrapped, prose in zip(widths, is_wrapped, is_prose):
        if wrapped:
            kinds.append(f"p{{{math.floor(size * scale)}pt}}")
        else:
            kinds.append("l" if prose else "r")
    header, body = (rows[:1], rows[1:]) if table.header else ([], rows)
    heights = [max(math.ceil(box.width / (size or 1)) for box, size in zip(row, widths)) for row in body]
    setup = r"\renewcommand{\arraystretch}{1.25}"
    if is_small:
        setup += r"\footnotesize\setlength{\tabcolsep}{3pt}"

    def line(row: Sequence[Box], group: Sequence[int]) -> str:
        entries = (rf"\raggedright {row[k].source}" if is_wrapped[k] else row[k].source for k in group)
        # A cell that begins with a bracket or a star would be read as an argument of the line's end before it.
        start = "{}" if row[0].source.startswith(("[", "*")) else ""
        # In a last cell, \raggedright gives \\ another meaning.
        end = r" \tabularnewline" if is_wrapped[group[-1]] else r" \\"
        return start + " & ".join(entries) + end

    for group in _column_groups(widths, usable):
        for chunk in _row_groups(heights):
            lines = [setup, rf"\begin{{tabular}}{{@{{}}{''.join(kinds[k] for k in group)}@{{}}}}", r"\toprule"]
            lines += [part for row in header for part in (line(row, group), r"\midrule")]
            lines += [*(line(body[k], group) for k in chunk), r"\bottomrule", r"\end{tabular}"]
            yield Tabular(lines, spans_columns)
