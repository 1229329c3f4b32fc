"""Tables in LaTeX, with ``booktabs``. One that fits the line is never cut.

A wider one is set in smaller type, then across both columns of the page, and only then cut into groups of columns.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from minimaxlp.render.document import Cell, Formula, Name, Span, Table, is_number, spans_of
from minimaxlp.render.numbers import Shown
from minimaxlp.render.tex_math import tex_number
from minimaxlp.render.tex_text import escaped, length
from minimaxlp.render.tex_widths import parsed, text_width, width

ARTICLE_WIDTH = 345  # In points.

_GAP, _NARROW_GAP = 12, 8
_FOOTNOTE_SIZE = 0.87  # The width of footnote type, as a share of the usual.
_MAX_LINES = 26
_MAX_CELL_TEXT = 500

Show = Callable[..., Shown]


class Box(NamedTuple):
    source: str
    width: float


class Tabular(NamedTuple):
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
    if isinstance(span, Name):
        return Box(rf"\texttt{{{escaped(span)}}}", text_width("x" * length(span), is_typewriter=True))
    if isinstance(span, str):
        return Box(escaped(span), text_width(span) + 5 * (length(span) - len(span)))
    return _mathematics(span.latex if isinstance(span, Formula) else _number_latex(show(span)))


def box_of(spans: Sequence[Span], show: Show) -> Box:
    boxes = [_span(span, show) for span in spans]
    return Box("".join(box.source for box in boxes), sum(box.width for box in boxes))


def _cell(cell: Cell, show: Show) -> Box:
    spans = spans_of(cell)
    cut = [type(s)(s[:_MAX_CELL_TEXT] + "...") if isinstance(s, str) and len(s) > _MAX_CELL_TEXT else s for s in spans]
    return box_of(cut, show)


def tableau_array(table: Table, show: Show, room: float) -> str | None:
    """A simplex tableau as mathematics, which stays where the text has it. None if it is wider than the line."""
    rows = [[_cell(cell, show) for cell in row] for row in (table.header, *table.rows)]
    widths = [max(box.width for box in column) for column in zip(*rows)]
    padding = min(5, math.floor((room - sum(widths) - 4) / len(widths)) / 2)
    if padding < 2 or table.rule_before is None:
        return None

    def entry(box: Box) -> str:
        return box.source[1:-1] if box.source.count("$") == 2 else box.source and rf"\text{{{box.source}}}"

    header, *body, last = (" & ".join(map(entry, row)) for row in rows)
    columns = f"c|{'r' * (table.rule_before - 1)}|{'r' * (len(widths) - table.rule_before)}"
    spacing = r"\renewcommand{\arraystretch}{1.4}" + rf"\setlength{{\arraycolsep}}{{{padding:g}pt}}" * (padding < 5)
    lines = [rf"{header} \\ \hline", *(rf"{line} \\" for line in body), rf"\hline {last}"]
    return "\n".join([spacing, rf"\begin{{array}}{{{columns}}}", *lines, r"\end{array}"])


def _natural(widths: Sequence[float], gap: float) -> float:
    return sum(widths) + gap * (len(widths) - 1)


def _wrapped(widths: Sequence[float], is_prose: Sequence[bool], room: float, gap: float) -> list[float] | None:
    """The widths after columns of prose were narrowed to fit, if that leaves them readable."""
    cap = max(widths)
    while cap >= room / 3:
        capped = [min(size, cap) if prose else size for size, prose in zip(widths, is_prose)]
        if _natural(capped, gap) <= room:
            return capped
        cap = min(cap - 4, room)
    return None


def _column_groups(widths: Sequence[float], room: float) -> Iterator[list[int]]:
    """As many columns as fit the line, each group beginning with the first column."""
    group = [0]
    for index in range(1, len(widths)):
        if len(group) > 1 and _natural([widths[k] for k in (*group, index)], _NARROW_GAP) > room:
            yield group
            group = [0]
        group.append(index)
    yield group


def _row_groups(heights: Sequence[int]) -> Iterator[range]:
    start = height = 0
    for index, lines in enumerate(heights):
        if height and height + lines > _MAX_LINES:
            yield range(start, index)
            start, height = index, 0
        height += lines
    yield range(start, len(heights))


def _layout(widths: Sequence[float], is_prose: Sequence[bool], room: float) -> tuple[list[float], float, bool, bool]:
    """The columns' widths, the room for them, whether the type is small, and whether both columns are spanned."""
    # Twice the line is there only on a page of two columns, whose lines are narrow.
    page = 2 * room if room < 0.8 * ARTICLE_WIDTH else room
    for line in (room, page):
        for is_small in (False, True):
            usable = line / _FOOTNOTE_SIZE if is_small else line
            if fitted := _wrapped(widths, is_prose, usable, _NARROW_GAP if is_small else _GAP):
                return fitted, usable, is_small, line > room
    usable = page / _FOOTNOTE_SIZE
    limits = [usable / 3, *[usable * 2 / 3 - _NARROW_GAP] * (len(widths) - 1)]
    return [min(size, limit) for size, limit in zip(widths, limits)], usable, True, page > room


def tabulars(table: Table, show: Show, room: float) -> Iterator[Tabular]:
    cells = [table.header, *table.rows] if table.header else table.rows
    rows = [[_cell(cell, show) for cell in row] for row in cells]
    natural = [max(box.width for box in column) for column in zip(*rows)]
    has_numbers = [any(map(is_number, column)) for column in zip(*cells)]
    is_prose = [not numbers or not table.header for numbers in has_numbers]
    widths, usable, is_small, spans_columns = _layout(natural, is_prose, room)
    is_wrapped = [size < whole for size, whole in zip(widths, natural)]
    scale = _FOOTNOTE_SIZE if is_small else 1
    kinds = [
        f"p{{{math.floor(size * scale)}pt}}" if wrapped else "l" if prose else "r"
        for size, wrapped, prose in zip(widths, is_wrapped, is_prose)
    ]
    header, body = (rows[:1], rows[1:]) if table.header else ([], rows)
    heights = [max(math.ceil(box.width / (size or 1)) for box, size in zip(row, widths)) for row in body]
    setup = r"\renewcommand{\arraystretch}{1.25}" + r"\footnotesize\setlength{\tabcolsep}{3pt}" * is_small

    def line(row: Sequence[Box], group: Sequence[int]) -> str:
        entries = (r"\raggedright " * is_wrapped[k] + row[k].source for k in group)
        # A cell that begins with a bracket or a star would be read as an argument of the line's end before it.
        start = "{}" * row[0].source.startswith(("[", "*"))
        return start + " & ".join(entries) + (r" \tabularnewline" if is_wrapped[group[-1]] else r" \\")

    for group in _column_groups(widths, usable):
        for chunk in _row_groups(heights):
            lines = [setup, rf"\begin{{tabular}}{{@{{}}{''.join(kinds[k] for k in group)}@{{}}}}", r"\toprule"]
            lines += [part for row in header for part in (line(row, group), r"\midrule")]
            lines += [*(line(body[k], group) for k in chunk), r"\bottomrule", r"\end{tabular}"]
            yield Tabular(lines, spans_columns)
