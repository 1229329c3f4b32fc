"""What a report on a box states before its answer: the program, the intervals, and the definition."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import islice

from minimaxlp.commands.common.boxes import what_moves
from minimaxlp.commands.common.program import ProgramPrinter, fits_a_page
from minimaxlp.lp.uncertain import Box, number_at
from minimaxlp.render.document import (
    Block,
    Cell,
    ColumnName,
    Document,
    Equations,
    Formula,
    Heading,
    Name,
    Paragraph,
    Table,
    left_out,
)
from minimaxlp.render.letters import Letters

_MAX_INTERVALS = 12


def letters_of(box: Box, *names: object) -> Letters:
    """Return our letters beside the names of the box's model and parameters, and any more names."""
    return Letters.of(box.model, *box.named, *names)


def _intervals(box: Box) -> Iterator[Block]:
    """Yield a table of the first intervals, one of the first fuzzy peaks, and a count of the intervals left out."""
    model = box.model
    intervals: list[tuple[Cell, Fraction, Fraction]] = []  # Each has its description, its centre and its radius.
    intervals += [(ColumnName(name), interval.centre, interval.radius) for name, interval in box.named.items()]
    for row, radius in zip(model.rows, box.radii):
        if radius:
            intervals.append((("right-hand side of ", Name(row.name)), row.rhs, radius))
    for column, radius in zip(model.columns, box.cost_radii):
        if radius:
            intervals.append((("cost of ", ColumnName(column.name)), column.cost, radius))
    matrix_radii = box.matrix_radii
    count = len(intervals) + len(matrix_radii)
    for (i, j), radius in islice(matrix_radii.items(), _MAX_INTERVALS):
        what = ColumnName(model.column_names[j]), " in ", Name(model.row_names[i])
        intervals.append((what, number_at(model, (i, j)), radius))
    rows = [(what, centre - radius, centre + radius) for what, centre, radius in intervals[:_MAX_INTERVALS]]
    yield Table(("uncertain", "from", "to"), rows, caption="The intervals of the uncertain data")
    peaks = [(Name(model.row_names[i]), *ends) for i, ends in islice(box.peaks.items(), _MAX_INTERVALS)]
    peaks += [(ColumnName(name), *interval.peaks) for name, interval in box.named.items() if interval.peaks]
    yield Table(("row", "most plausible from", "to"), peaks, caption="The peaks of the fuzzy numbers")
    # The hint that follows the count points to JSON, which does not hold the intervals.
    yield from left_out(count - len(rows), "intervals")[:1]


def data(box: Box) -> Iterator[Block]:
    """Yield the program at the centre of the box if it fits a page, and then what the box moves, and how far."""
    if fits_a_page(box.model):
        yield Paragraph("At the centre of the box the program is")
        yield ProgramPrinter(box.model).program()
    yield from what_moves(box)
    yield from _intervals(box)


def _best(box: Box) -> str:
    """Return the operator that picks the best value in the model's sense."""
    return "max" if box.model.maximize else "min"


def _over(operator: str, text: str, latex: str, letters: Letters) -> Formula:
    """Return ``min`` or ``max`` over a set, which is given in the usual letters as plain text and as LaTeX."""
    return letters(f"{operator} over {text} of ", rf"\{operator}_{{{latex}}} ")


def of_regret(box: Box) -> Iterator[Block]:
    """Yield the definition of the largest regret, in the model's sense."""
    letters = letters_of(box)
    if box.model.maximize:
        regret = letters("(z(c) - c*x)", r"\bigl(z(c) - c^{\top} x\bigr)")
    else:
        regret = letters("(c*x - z(c))", r"\bigl(c^{\top} x - z(c)\bigr)")
    yield letters.prose("Let $z(c)$ be the optimal value at the costs $c$. The largest regret of a feasible $x$ is")
    yield Equations(letters("R(x) = ") + _over("max", "c", "c", letters) + regret)
    yield letters.prose("where $c$ runs over the box. We seek the $x$ with the least $R(x)$.")


def of_extremes(box: Box) -> Iterator[Block]:
    """Yield the definitions of the best and the worst optimal value, in the model's sense."""
    letters = letters_of(box)
    yield letters.prose(
        "Let $z(A, b, c)$ be the optimal value for the matrix $A$, the right-hand sides $b$ and the costs $c$. "
        "As those run over the box, the best and the worst value are"
    )
    operators = {"best": _best(box), "worst": "min" if box.model.maximize else "max"}
    lines = []
    for end, operator in operators.items():
        left = letters(f"z_{end} = ", rf"z_{{\mathrm{{{end}}}}} = ")
        lines.append(left + _over(operator, "A, b, c", "A, b, c", letters) + letters("z(A, b, c)"))
    yield Equations(*lines)


def of_optimality(box: Box) -> Iterator[Block]:
    """Yield the definitions of possible and necessary optimality, and of the hull."""
    yield letters_of(box).prose(
        "Let $S(b, c)$ be the set of optimal solutions for the right-hand sides $b$ and the costs $c$. A point is "
        "possibly optimal if it lies in $S(b, c)$ for some data of the box, and necessarily optimal if it does for "
        "all. The hull is the least and the most of each column over all these sets."
    )


def of_levels(box: Box, letters: Letters) -> Iterator[Block]:
    """Yield the definition of the best value at a fuzzy level."""
    at_rhs = letters("z*(b)", "z^*(b)")
    yield letters.prose(
        "At the level $h$, from 0 to 1, each interval shrinks toward its most plausible value, by the share $h$ of the "
        "way. Let $U_h$ be that smaller box, and {} the optimal value at $b$. The best value at the level is",
        at_rhs,
    )
    yield Equations(letters("z(h) = ") + _over(_best(box), "b in U_h", r"b \in U_h", letters) + at_rhs)


def _with_letters(block: Block, letters: Letters) -> Block:
    """Return a table with the x and the b that end its headings as the definition has them, and any other as it is."""
    if not isinstance(block, Table):
        return block
    header = list(block.header)
    for place, heading in enumerate(header):
        if type(heading) is str and (found := re.fullmatch("(.* )?([xbc])", heading)):
            header[place] = (found[1] or "", letters(found[2]))
    return replace(block, header=header)


def stated(
    title: Cell, box: Box, definition: Iterable[Block], answer: Sequence[Block], **more: list[Block]
) -> Document:
    """Return a report in two sections: the question, with its data and its definition, and the answer.

    The data, the definition and each entry of ``more`` are also parts that can be set alone in LaTeX.
    """
    answer = [_with_letters(block, letters_of(box)) for block in answer]
    parts = {"data": list(data(box)), "definition": list(definition), **more}
    blocks = [Heading("The question"), *parts["data"], *parts["definition"], Heading("The answer"), *answer]
    return Document(title, blocks, parts=parts)
