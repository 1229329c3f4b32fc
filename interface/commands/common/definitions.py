"""What a report on a box states before its answer: the program, the intervals, and the definition."""

from collections.abc import Iterable, Iterator, Sequence

from minimaxlp.commands.common.boxes import what_moves
from minimaxlp.commands.common.program import ProgramPrinter, fits_a_page
from minimaxlp.lp.uncertain import Box
from minimaxlp.render.document import (
    Block,
    Cell,
    Document,
    Equations,
    Formula,
    Heading,
    Name,
    Paragraph,
    Table,
    left_out,
    notation,
    prose,
)

_MAX_INTERVALS = 12


def data(box: Box) -> Iterator[Block]:
    model = box.model
    if fits_a_page(model):
        yield from (Paragraph("At the centre of the box the program is"), ProgramPrinter(model).program())
    yield from what_moves(box)
    centres = [(("right-hand side of ", Name(row.name)), row.rhs, r) for row, r in zip(model.rows, box.radii) if r]
    centres += [(("cost of ", Name(c.name)), c.cost, r) for c, r in zip(model.columns, box.cost_radii) if r]
    coefficients = list(box.matrix_radii.items())
    rows: list[Sequence[Cell]] = [(what, centre - r, centre + r) for what, centre, r in centres[:_MAX_INTERVALS]]
    for (i, j), radius in coefficients[: _MAX_INTERVALS - len(rows)]:
        column = model.columns[j]
        centre = dict(zip(column.rows, column.values)).get(i, 0)
        rows.append(((Name(column.name), " in ", Name(model.row_names[i])), centre - radius, centre + radius))
    yield Table(("uncertain", "from", "to"), rows, caption="The intervals of the uncertain data")
    peaks = [(Name(model.row_names[i]), *ends) for i, ends in list(box.peaks.items())[:_MAX_INTERVALS]]
    yield Table(("row", "most plausible from", "to"), peaks, caption="The peaks of the fuzzy numbers")
    yield from left_out(len(centres) + len(coefficients) - len(rows), "intervals")[:1]


def _best(box: Box) -> str:
    return "max" if box.model.maximize else "min"


def _over(operator: str, text: str, latex: str) -> Formula:
    return notation(f"{operator} over {text} of ", rf"\{operator}_{{{latex}}} ")


def of_regret(box: Box) -> Iterator[Block]:
    text, latex = ("z(c) - c*x", r"z(c) - c^{\top} x") if box.model.maximize else ("c*x - z(c)", r"c^{\top} x - z(c)")
    yield prose("Let $z(c)$ be the optimal value at the costs $c$. The largest regret of a feasible $x$ is")
    yield Equations(notation("R(x) = ") + _over("max", "c", "c") + notation(f"({text})", rf"\bigl({latex}\bigr)"))
    yield prose("where $c$ runs over the box. We seek the $x$ with the least $R(x)$.")


def of_extremes(box: Box) -> Iterator[Block]:
    worst, value = "min" if box.model.maximize else "max", notation("z(A, b, c)")
    yield prose(
        "Let {} be the optimal value for given data. As those run over the box, the best and the worst value are", value
    )
    yield Equations(
        notation("z_best = ", r"z_{\mathrm{best}} = ") + _over(_best(box), "A, b, c", "A, b, c") + value,
        notation("z_worst = ", r"z_{\mathrm{worst}} = ") + _over(worst, "A, b, c", "A, b, c") + value,
    )


def of_optimality() -> Iterator[Block]:
    yield prose(
        "Let $S(b, c)$ be the set of optimal solutions for given data. A point is possibly optimal if it lies in "
        "$S(b, c)$ for some data of the box, and necessarily optimal if it does for all. The hull is the least and the "
        "most of each column over all these sets."
    )


def of_levels(box: Box) -> Iterator[Block]:
    level_set = notation("B_h", r"B_{h}")
    yield prose(
        "At the level $h$, from 0 to 1, each interval shrinks toward its most plausible value, by the share $h$ of the "
        "way. Let {} be that smaller box, and $z(b)$ the optimal value at $b$. The best value at the level is",
        level_set,
    )
    yield Equations(notation("z(h) = ") + _over(_best(box), "b in B_h", r"b \in B_{h}") + notation("z(b)"))


def stated(
    title: Cell, box: Box, definition: Iterable[Block], answer: Sequence[Block], **more: list[Block]
) -> Document:
    parts = {"data": list(data(box)), "definition": list(definition), **more}
    blocks = [Heading("The question"), *parts["data"], *parts["definition"], Heading("The answer"), *answer]
    return Document(title, blocks, parts=parts)
