"""The report of ``fuzzy``."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from minimaxlp.commands.common import definitions
from minimaxlp.commands.common.boxes import rest_held_fixed
from minimaxlp.commands.common.program import are_short
from minimaxlp.commands.parametric.report import by_cases, parametric_sheets
from minimaxlp.commands.parametric.result import Piece
from minimaxlp.commands.plan.result import Plan
from minimaxlp.commands.solve.report import title
from minimaxlp.render.document import (
    Block,
    Cases,
    Cell,
    ColumnName,
    Document,
    Equations,
    Heading,
    Hint,
    Name,
    Paragraph,
    Table,
    notation,
    prose,
    series,
)
from minimaxlp.render.letters import Letters
from minimaxlp.render.polynomials import Printer
from minimaxlp.render.sheets import Sheet, Sheets
from minimaxlp.render.style import Style
from minimaxlp.render.tex_text import symbol_latex

if TYPE_CHECKING:
    import sympy

    from minimaxlp.commands.fuzzy.result import BestLevel, Fuzzy


_MAX_SOLUTION_LINES = 200


def _letters_for(result: Fuzzy) -> Letters:
    """Return the letters of the report. The user's h and z in a trade-off are our own."""
    best = result.tradeoff
    return definitions.letters_of(result.box, *(best.free if best and best.cases is not None else ()))


def _exactly(value: Fraction | sympy.Expr) -> Cell:
    """Return the cell for a fraction, or for an algebraic number with its decimal, and its formula if it has one."""
    from minimaxlp.render.formulas import Notation

    if isinstance(value, Fraction):
        return value
    decimal = float(value.evalf(20))
    if "RootOf" in str(value):
        return "about ", decimal, ", an algebraic number"
    return Notation()(value), ", about ", decimal


def _tradeoff(best: BestLevel, letters: Letters) -> Iterator[Block]:
    """Yield the section on the trade-off: its best level and value, by cases if it has a free symbol."""
    import sympy

    from minimaxlp.render.formulas import Notation

    ours = [name for name in best.expression.free_symbols if name.name in ("h", "z")]
    show = Notation({name: letters(name.name) for name in sorted(ours, key=str) if letters.is_taken(name.name)})
    which = "largest" if best.sense == "max" else "least"
    yield Heading("Trade-off")
    if best.cases is None:
        yield Paragraph(f"The {which} value of ", show(best.expression), " over all levels:")
        yield Table((), [(letters("h"), _exactly(best.h)), ("value", _exactly(best.value))])
        return
    yield letters.prose(
        f"The {which} value of {{}} lies at an end of a piece of $z(h)$, or where its derivative along a piece is 0. "
        "Comparing those for each {} gives the level",
        show(best.expression),
        show(*best.free),
    )
    conditions = [show(sympy.And(*case.conditions)) if case.conditions else None for case in best.cases]
    yield Cases(letters("h"), [(show(case.h), where) for case, where in zip(best.cases, conditions)])
    yield Paragraph("and the value")
    yield Cases(letters("f"), [(show(case.value), where) for case, where in zip(best.cases, conditions)])


def _levels(result: Fuzzy, letters: Letters) -> Iterator[Block]:
    """Yield the section that tabulates x and the objective at each level, beside the minimax plan's."""
    plan = result.plan if isinstance(result.plan, Plan) else None
    header: list[Cell] = [letters("h"), *(level.h for level in result.levels)]
    solutions = [(level.x, level.objective) for level in result.levels]
    if plan:
        header.append("minimax plan")
        solutions.append((plan.x, plan.cost))
    rows: list[Sequence[Cell]] = [
        (ColumnName(name), *("none" if x is None else x[name] for x, _ in solutions))
        for name in result.box.model.column_names
    ]
    yield Heading("Levels")
    yield Table(
        header, [*rows, ("objective", *(value for _, value in solutions))], caption="The best solution at each level"
    )
    if plan:
        yield Paragraph(
            "A level takes the best right-hand side of its box and pays nothing for being wrong. The minimax plan on "
            "the same box has the worst-case penalty ",
            plan.penalty,
            ", and with it the objective ",
            plan.objective,
            ".",
        )


def _goal(result: Fuzzy, letters: Letters) -> Iterator[Block]:
    """Yield the section on the goal: the highest level that meets it, and the solution there."""
    yield Heading("The goal")
    if (goal := result.goal) is None:
        yield Paragraph("No level meets the goal: even at the level 0 the best value is poorer than its poor end.")
        return
    yield letters.prose(
        "The goal is met to the degree 0 at {} and 1 at {}, and linearly between. The highest level at which $z(h)$ "
        "meets it to the degree $h$ is {}. There the objective is {}, with this solution:",
        goal.poor,
        goal.good,
        goal.h,
        goal.objective,
    )
    yield Table(
        ("column", letters("x")),
        [(Name(name), value) for name, value in (goal.x or {}).items()],
        caption="The solution at the goal's level",
    )


def _pieces_of_column(result: Fuzzy, name: str) -> list[Piece]:
    """Return one column of ``x(h)``, in which neighbouring pieces with the same formula are merged."""
    pieces: list[Piece] = []
    for piece in result.x_pieces:
        intercept, slope = piece.x[name]
        start = piece.from_
        if pieces and (pieces[-1].intercept, pieces[-1].slope) == (intercept, slope):
            start = pieces.pop().from_
        pieces.append(Piece(start, piece.to, intercept, slope))
    return pieces


def _solution(result: Fuzzy, printer: Printer, letters: Letters) -> Iterator[Block]:
    """Yield ``x(h)`` by cases for each column that is not always 0, unless that would be too long."""
    names = [name for name in result.box.model.column_names if any(any(p.x[name]) for p in result.x_pieces)]
    if len(names) * len(result.x_pieces) > _MAX_SOLUTION_LINES:
        yield Paragraph(f"The solution has {len(result.x_pieces)} piece(s), too long to list.")
        yield Hint("The JSON format gives them.")
        return
    labels = dict(zip(names, names))
    if not are_short(names):
        labels = {name: f"{letters.name('x')}{result.box.model.column_index(name) + 1}" for name in names}
        yield prose(
            "Write {}.", series((notation(x, symbol_latex(x)), " for ", Name(name)) for name, x in labels.items())
        )
    yield Paragraph("A best solution is" if names else "At every level a best solution is 0.")
    blocks = []
    for name in names:
        left = notation(labels[name], symbol_latex(labels[name])) + letters("(h)")
        blocks += by_cases(left, _pieces_of_column(result, name), printer, says_range=False)
    # The columns that have only one piece share a display.
    yield Equations(*(line for block in blocks if isinstance(block, Equations) for line in block.lines))
    yield from (block for block in blocks if not isinstance(block, Equations))
    if 0 < len(names) < len(result.box.model.columns):
        yield Paragraph("and every other column is 0.")


def fuzzy(result: Fuzzy, style: Style) -> Document:
    """Return the report: ``z(h)``, a best solution, the table of levels, and the goal and the trade-off if given."""
    letters = _letters_for(result)
    printer = Printer([letters.name("h")], style)
    value = by_cases(letters("z(h)"), result.pieces, printer)
    blocks: list[Block] = [Paragraph("Here that is"), *value]
    if result.pieces[-1].to < 1:
        sentence = "Above the level {} the model is infeasible over the whole level set, {}."
        blocks.append(prose(sentence, result.pieces[-1].to, rest_held_fixed(result.box)))
    solution = list(_solution(result, printer, letters))
    levels = list(_levels(result, letters))
    tradeoff = list(_tradeoff(result.tradeoff, letters)) if result.tradeoff else []
    goal = list(_goal(result, letters)) if result.has_goal else []
    blocks += [Heading("Solution"), *solution, *levels, *goal, *tradeoff, *printer.notes]
    parts = {"value": [*value, *printer.notes], "solution": [*solution, *printer.notes]}
    parts |= {"levels": levels, "tradeoff": tradeoff, "goal": goal}
    heading = title("Fuzzy analysis", result.box.model)
    return definitions.stated(heading, result.box, definitions.of_levels(result.box, letters), blocks, **parts)


def fuzzy_sheets(result: Fuzzy) -> Sheets:
    """Return a sheet with a line for each level, and one of the pieces of ``z(h)``."""
    levels = result.levels
    x = {name: {level.h: level.x and level.x[name] for level in levels} for name in result.box.model.column_names}
    values: dict[str, Any] = {"objective": {level.h: level.objective for level in levels}}
    return {"levels": Sheet("h", x | values), **parametric_sheets(result)}
