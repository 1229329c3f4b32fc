"""The report of ``fuzzy``."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from minimaxlp.commands.common import definitions
from minimaxlp.commands.common.boxes import rest_held_fixed
from minimaxlp.commands.common.program import are_short
from minimaxlp.commands.parametric.report import Line, by_cases, lines_of, parametric_sheets
from minimaxlp.commands.plan.result import Plan
from minimaxlp.commands.solve.report import title
from minimaxlp.render.document import (
    Block,
    Cases,
    Cell,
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
from minimaxlp.render.polynomials import Printer
from minimaxlp.render.sheets import Sheet, Sheets
from minimaxlp.render.style import Style
from minimaxlp.render.tex_text import symbol_latex

if TYPE_CHECKING:
    from minimaxlp.commands.fuzzy.result import BestLevel, Fuzzy


_MAX_SOLUTION_LINES = 200


_H = notation("h")


def _tradeoff(best: BestLevel) -> Iterator[Block]:
    import sympy

    from minimaxlp.render.formulas import Notation

    def exactly(value: Any) -> Cell:
        if isinstance(value, Fraction):
            return value
        decimal = float(value.evalf(20))
        return (
            ("about ", decimal, ", an algebraic number")
            if "RootOf" in str(value)
            else (Notation()(value), ", about ", decimal)
        )

    yield Heading("Trade-off")
    if best.cases is not None:
        show, which = Notation(), "largest" if best.sense == "max" else "least"
        yield prose(
            f"The {which} value of {{}} lies at an end of a piece of $z(h)$, or where its derivative along a "
            "piece is 0. "
            "Comparing those for each {} gives the level",
            show(best.expression),
            show(*best.free),
        )
        wheres = [show(sympy.And(*case.conditions)) if case.conditions else None for case in best.cases]
        yield from (Cases(_H, [(show(c.h), w) for c, w in zip(best.cases, wheres)]), Paragraph("and the value"))
        yield Cases(notation("f"), [(show(case.value), where) for case, where in zip(best.cases, wheres)])
        return
    yield Paragraph(
        f"The {'largest' if best.sense == 'max' else 'least'} value of ",
        Notation()(best.expression),
        " over all levels:",
    )
    yield Table((), [(_H, exactly(best.h)), ("value", exactly(best.value))])


def _levels(result: Fuzzy) -> Iterator[Block]:
    plan = result.plan if isinstance(result.plan, Plan) else None
    solutions = [(level.x, level.objective) for level in result.levels] + ([(plan.x, plan.cost)] if plan else [])
    rows: list[Sequence[Cell]] = [
        (Name(name), *("none" if x is None else x[name] for x, _ in solutions))
        for name in result.box.model.column_names
    ]
    yield Heading("Levels")
    header: Sequence[Cell] = (_H, *(level.h for level in result.levels), *(["minimax plan"] if plan else []))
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


def _goal(result: Fuzzy) -> Iterator[Block]:
    yield Heading("The goal")
    if (goal := result.goal) is None:
        yield Paragraph("No level meets the goal: even at the level 0 the best value is poorer than its poor end.")
        return
    yield prose(
        "The goal is met to the degree 0 at {} and 1 at {}, and linearly between. The highest level at which $z(h)$ "
        "meets it to the degree $h$ is {}. There the objective is {}, with this solution:",
        goal.poor,
        goal.good,
        goal.h,
        goal.objective,
    )
    yield Table(
        ("column", "x"),
        [(Name(name), value) for name, value in (goal.x or {}).items()],
        caption="The solution at the goal's level",
    )


def _solution(result: Fuzzy, printer: Printer) -> Iterator[Block]:
    names = [name for name in result.box.model.column_names if any(any(p.x[name]) for p in result.x_pieces)]
    if len(names) * len(result.x_pieces) > _MAX_SOLUTION_LINES:
        yield Paragraph(f"The solution has {len(result.x_pieces)} piece(s), too long to list.")
        yield Hint("The JSON format gives them.")
        return
    labels = dict(zip(names, names))
    if not are_short(names):
        labels = {name: f"x{result.box.model.column_index(name) + 1}" for name in names}
        yield prose(
            "Write {}.", series((notation(x, symbol_latex(x)), " for ", Name(name)) for name, x in labels.items())
        )
    yield Paragraph("A best solution is" if names else "At every level a best solution is 0.")
    blocks = []
    for name in names:
        lines: list[Line] = []
        for piece in result.x_pieces:
            start = lines.pop()[0] if lines and lines[-1][2:] == tuple(piece.x[name]) else piece.from_
            lines.append((start, piece.to, piece.x[name][0], piece.x[name][1]))
        blocks += by_cases(notation(f"{labels[name]}(h)", f"{symbol_latex(labels[name])}(h)"), lines, printer)
    yield Equations(*(line for block in blocks if isinstance(block, Equations) for line in block.lines))
    yield from (block for block in blocks if not isinstance(block, Equations))
    if 0 < len(names) < len(result.box.model.columns):
        yield Paragraph("and every other column is 0.")


def fuzzy(result: Fuzzy, style: Style) -> Document:
    printer = Printer(["h"], style)
    value = by_cases(notation("z(h)"), lines_of(result.pieces), printer)
    blocks: list[Block] = [Paragraph("Here that is"), *value]
    if result.pieces[-1].to < 1:
        sentence = "Above the level {} the model is infeasible over the whole level set, {}."
        blocks.append(prose(sentence, result.pieces[-1].to, rest_held_fixed(result.box)))
    solution, levels = list(_solution(result, printer)), list(_levels(result))
    tradeoff = list(_tradeoff(result.tradeoff)) if result.tradeoff else []
    goal = list(_goal(result)) if result.has_goal else []
    blocks += [Heading("Solution"), *solution, *levels, *goal, *tradeoff, *printer.notes]
    heading, definition = title("Fuzzy analysis", result.box.model), definitions.of_levels(result.box)
    return definitions.stated(
        heading,
        result.box,
        definition,
        blocks,
        value=value,
        solution=solution,
        levels=levels,
        tradeoff=tradeoff,
        goal=goal,
    )


def fuzzy_sheets(result: Fuzzy) -> Sheets:
    levels = result.levels
    x = {name: {level.h: level.x and level.x[name] for level in levels} for name in result.box.model.column_names}
    values: dict[str, Any] = {"objective": {level.h: level.objective for level in levels}}
    return {"levels": Sheet("h", x | values), **parametric_sheets(result)}
