"""A program in symbols, its dual and its optimality conditions, written out as a paper has them.

The multiplier of a row is its shadow price, in the model's own sense. So the Lagrangian is the objective plus each
multiplier times its row's right-hand side less its left, whether the model minimises or maximises.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

import sympy

from minimaxlp.commands.common.program import SUBJECT_TO, between, sense_lead
from minimaxlp.lp.expressions import Entry
from minimaxlp.lp.model import ZERO, Column, Model, Row
from minimaxlp.lp.reductions.bounds import bounds_as_rows
from minimaxlp.lp.reductions.reduction import ModelBuilder
from minimaxlp.lp.sympy_entries import to_sympy
from minimaxlp.render.document import Block, Equations, Formula, Name, Paragraph, Table, notation
from minimaxlp.render.formulas import Notation, separated
from minimaxlp.render.letters import Letters
from minimaxlp.symbolic.logic.parser import symbol
from minimaxlp.symbolic.models.program import left_sides

MAX_ROWS = 24  # A larger program is not written out.
MAX_COLUMNS = 40

TIMES = notation("*", r"\,")
GAP = notation(",   ", r",\quad ")

_NOTATION = Notation()
_SMALL_DENOMINATOR = 12

Term = tuple[sympy.Expr, Formula | None]  # This is a coefficient and what it multiplies, which a constant lacks.


def _with_content_outside(node: sympy.Basic) -> sympy.Basic:
    """Return ``(a - c)/2`` for ``a/2 - c/2``, which sympy would multiply out again at once."""
    if not node.is_Add or len(node.free_symbols) < 2 or not node.is_polynomial():
        return node
    number, rest = node.primitive()
    is_shared = number.q <= _SMALL_DENOMINATOR and all(term.as_coeff_Mul()[0].q > 1 for term in node.args)
    return sympy.Mul(number, rest, evaluate=False) if is_shared else node


def show(*parts: object) -> Formula:
    """Return expressions and the signs between them as one formula."""
    return _NOTATION(*(_with_content_outside(part) if isinstance(part, sympy.Expr) else part for part in parts))


def sum_of(terms: Iterable[Term]) -> Formula:
    """Return the sum of the terms in the order given, with each coefficient before its factor."""
    parts: list[object] = []
    for coefficient, factor in terms:
        if coefficient == 0:
            continue
        is_negative = all(term.could_extract_minus_sign() for term in sympy.Add.make_args(coefficient))
        size = -coefficient if is_negative else coefficient
        if parts or is_negative:
            parts.append((" - " if parts else "-") if is_negative else " + ")
        needs_brackets = size.is_Add and (factor is not None or bool(parts))
        if factor is None or size != 1:
            parts += ["(", size, ")"] if needs_brackets else [size]
        if factor is not None:
            parts += [factor] if size == 1 else [TIMES, factor]
    return show(*parts or [0])


def variables_of(model: Model) -> list[Formula]:
    return [show(symbol(name)) for name in model.column_names]


def _linear(model: Model, terms: Iterable[tuple[int, Entry]]) -> list[Term]:
    return [(to_sympy(rate), show(symbol(model.column_names[j]))) for j, rate in terms]


def _objective(model: Model) -> list[Term]:
    names = list(map(symbol, model.column_names))
    terms = _linear(model, enumerate(column.cost for column in model.columns))
    terms += [(to_sympy(rate), show(names[j] * names[k])) for (j, k), rate in sorted(model.quadratic.items())]
    return [*terms, (to_sympy(model.constant), None)]


def _limit(entry: Entry | None) -> Formula | None:
    return None if entry is None else show(to_sympy(entry))


def row_sides(model: Model) -> list[Formula]:
    """Return the left-hand side of each row."""
    return [sum_of(_linear(model, side.terms.items())) for side in left_sides(model)]


def _bounds(model: Model) -> Iterator[Formula]:
    """Yield the columns' bounds. Columns with the same single bound, or with none, share a line."""
    groups: dict[tuple[Entry | None, Entry | None], list[Formula]] = {}
    for column, name in zip(model.columns, variables_of(model)):
        groups.setdefault((column.lower, column.upper), []).append(name)
    for (lower, upper), names in groups.items():
        # "0 <= x, y <= 40" would read as one bound on each.
        lines = [separated(names)] if lower is None or upper is None else names
        yield from (between(_limit(lower), line, _limit(upper)) for line in lines)


def is_printable(model: Model) -> bool:
    return len(model.rows) <= MAX_ROWS and len(model.columns) <= MAX_COLUMNS


def program_display(model: Model) -> Equations:
    """Return the objective, the rows and the bounds as one display."""
    rows = (between(_limit(row.lower), side, _limit(row.upper)) for row, side in zip(model.rows, row_sides(model)))
    return Equations(sum_of(_objective(model)), *rows, *_bounds(model), leads=(sense_lead(model.maximize), SUBJECT_TO))


def stated(lead: str, model: Model) -> list[Block]:
    """Return a sentence that begins with ``lead`` and states the program, or only its size if it is large."""
    if is_printable(model):
        return [Paragraph(f"{lead} is"), program_display(model)]
    return [Paragraph(f"{lead} has {len(model.rows)} rows and {len(model.columns)} columns.")]


def price_names(model: Model, letters: Letters) -> list[str]:
    """Return a symbol's name for the price of each row: by the rows' names if those are short words, else by number."""
    letter = letters.name("s")
    if all(name.isalnum() and name.isascii() and len(name) <= 8 for name in model.row_names):
        return [f"{letter}_{name}" for name in model.row_names]
    return [f"{letter}_{number}" for number in range(1, len(model.rows) + 1)]


def with_short_names(model: Model, own_columns: int, letters: Letters) -> tuple[Model, list[Block]]:
    """Return a reduced model with a letter and a number for each column that was added, and a table of those."""
    letter = letters.name("t")
    columns = list(model.columns)
    legend = []
    for number, j in enumerate(range(own_columns, len(columns)), 1):
        meaning = re.sub("^stretch", "segment", columns[j].name)
        legend.append((show(symbol(f"{letter}_{number}")), Name(meaning)))
        columns[j] = columns[j]._replace(name=f"{letter}_{number}")
    table = Table(("column", "meaning"), legend, caption="The columns that are added")
    return replace(model, columns=tuple(columns)), [table] if legend and is_printable(model) else []


def with_one_limit_each(model: Model) -> Model:
    """Return the model with a row for each bound that is not 0, and for the far limit of each ranged row."""
    sides = [
        (j, is_upper)
        for j, column in enumerate(model.columns)
        for is_upper, bound in ((False, column.lower), (True, column.upper))
        if bound is not None and (bound != 0 or column.lower == column.upper)
    ]
    model = bounds_as_rows(model, sides).model
    builder = ModelBuilder(model)
    for i, (row, side) in enumerate(zip(model.rows, left_sides(model))):
        if row.is_ranged:
            builder.rows[i] = Row(row.name, row.rhs, *(v if v == row.rhs else None for v in (row.lower, row.upper)))
            lower, upper = (None if limit == row.rhs else limit for limit in (row.lower, row.upper))
            far = next(limit for limit in (lower, upper) if limit is not None)
            builder.add_row(Row(f"other limit of {row.name}", far, lower, upper), side.terms)
    return builder.finish()


def _price_range(model: Model, row: Row) -> tuple[Fraction | None, Fraction | None]:
    """Return the bounds of a row's price. It is positive where a higher right-hand side raises the optimal value."""
    ends = (None if row.upper is not None else ZERO, None if row.lower is not None else ZERO)
    return (ends[1], ends[0]) if model.maximize else ends


def _slope_range(model: Model, column: Column) -> tuple[Fraction | None, Fraction | None]:
    """Return the bounds of the Lagrangian's derivative in a column whose only bound, if any, is 0."""
    ends = (ZERO if column.upper is None else None, ZERO if column.lower is None else None)
    return (ends[1], ends[0]) if model.maximize else ends


def _curvature(model: Model, j: int) -> dict[int, Entry]:
    """Return the derivative of the quadratic terms in column j, by the column that each rate multiplies."""
    pairs = ((k, m, rate) for (k, m), rate in sorted(model.quadratic.items()) if j in (k, m))
    return {k + m - j: rate * (2 if k == m else 1) for k, m, rate in pairs}


def dual_of(model: Model, prices: Sequence[str]) -> Model:
    """Return the dual of a model that has one limit for each row, and no bound but 0. That of a QP is Dorn's.

    Its rows say that the Lagrangian's derivatives have their signs. With quadratic terms, the columns that stand in
    those stay, as free ones.
    """
    builder = ModelBuilder(Model((), (), not model.maximize, model.constant))
    for name, row in zip(prices, model.rows):
        builder.add_column(name, *_price_range(model, row), cost=row.rhs)
    curved = sorted({j for pair in model.quadratic for j in pair})
    copies = {j: builder.add_column(model.column_names[j], lower=None) for j in curved}
    for j, column in enumerate(model.columns):
        terms = dict(zip(column.rows, column.values)) | {copies[k]: -rate for k, rate in _curvature(model, j).items()}
        upper, lower = (None if end is None else column.cost for end in _slope_range(model, column))
        builder.add_row(Row(column.name, column.cost, lower, upper), terms)
    quadratic = {(copies[j], copies[k]): -rate for (j, k), rate in model.quadratic.items()}
    return replace(builder.finish(), quadratic=quadratic)


def dual_blocks(model: Model, letters: Letters) -> list[Block]:
    """Return the statement of the dual, with what its columns stand for."""
    split = with_one_limit_each(model)
    prices = price_names(split, letters)
    blocks = stated("With a price for each row, the dual", dual_of(split, prices))
    if not is_printable(model) or all(price.endswith(f"_{name}") for price, name in zip(prices, split.row_names)):
        return blocks
    legend = [
        (show(symbol(price)), Name(re.sub("^stretch", "segment", n))) for price, n in zip(prices, split.row_names)
    ]
    return [*blocks, Table(("price", "row"), legend, caption="The columns of the dual")]


def slope(model: Model, j: int, prices: Sequence[Formula | None]) -> Formula:
    """Return the Lagrangian's derivative in column j. A price of None is 0."""
    column = model.columns[j]
    terms: list[Term] = [(to_sympy(column.cost), None), *_linear(model, _curvature(model, j).items())]
    terms += [(-to_sympy(rate), prices[i]) for i, rate in zip(column.rows, column.values) if prices[i] is not None]
    return sum_of(terms)


def kkt_blocks(model: Model, letters: Letters) -> list[Block]:
    """Return the Lagrangian and the conditions of Karush, Kuhn and Tucker."""
    split = with_one_limit_each(model)
    prices = [show(symbol(name)) for name in price_names(model, letters)]
    letter = letters.name("lambda")
    prices += [show(symbol(f"{letter}_{k}")) for k in range(1, len(split.rows) - len(model.rows) + 1)]
    gaps = [
        sum_of([(to_sympy(row.rhs), None), *_linear(split, ((j, -rate) for j, rate in side.terms.items()))])
        for row, side in zip(split.rows, left_sides(split))
    ]
    products = [show(price, TIMES, "(", gap, ")") for price, gap in zip(prices, gaps)]
    lines = []
    for j, (column, name) in enumerate(zip(split.columns, variables_of(split))):
        derivative = slope(split, j, prices)
        lower, upper = map(_limit, _slope_range(split, column))
        line = between(lower, derivative, upper)
        lines.append(line if lower == upper else line + GAP + show(name, TIMES, "(", derivative, ") = ", 0))
    for row, price, product in zip(split.rows, prices, products):
        if row.lower is None or row.upper is None:
            lower, upper = map(_limit, _price_range(split, row))
            lines.append(between(lower, price, upper) + GAP + show(product, " = ", 0))
    lagrangian = show(notation("L", r"\mathcal{L}"), " = ", separated([sum_of(_objective(split)), *products], " + "))
    return [
        Paragraph("With a multiplier for each row, and for each bound that is not 0, the Lagrangian is"),
        Equations(lagrangian),
        Paragraph("A feasible point meets the KKT conditions if some multipliers give"),
        Equations(*lines),
    ]
