"""The report of ``fuzzy``."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from minimaxlp.render.document import Block, Cell, Document, Heading, Name, Paragraph, Table, notation
from minimaxlp.render.sheets import Sheet, Sheets
from minimaxlp.reports.boxes import what_moves
from minimaxlp.reports.parametric import line_in, parametric_sheets, pieces_table
from minimaxlp.reports.solve import title
from minimaxlp.results.fuzzy import BestLevel, Fuzzy

_MAX_SOLUTION_LINES = 200


_H = notation("h")


def _tradeoff(best: BestLevel) -> Iterator[Block]:
    from minimaxlp.render.formulas import Notation

    def exactly(value: Any) -> Cell:
        if isinstance(value, Fraction):
            return value
        decimal = float(value.evalf(20))
        return (
            ("about ", decimal, " (algebraic; exact in JSON)")
            if "RootOf" in str(value)
            else (Notation()(value), ", about ", decimal)
        )

    yield Heading("Trade-off")
    yield Paragraph(
        f"The {'largest' if best.sense == 'max' else 'least'} value of ",
        Notation()(best.expression),
        " over all levels:",
    )
    yield Table((), [(_H, exactly(best.h)), ("value", exactly(best.value))])


def _levels(result: Fuzzy) -> Iterator[Block]:
    plan = result.plan if hasattr(result.plan, "b_star") else None
    solutions = [(level.x, level.objective) for level in result.levels] + ([(plan.x, plan.cost)] if plan else [])
    rows: list[Sequence[Cell]] = [
        (Name(name), *("none" if x is None else x[name] for x, _ in solutions))
        for name in result.box.model.column_names
    ]
    yield Heading("Levels")
    header: Sequence[Cell] = (_H, *(level.h for level in result.levels), *(["minimax plan"] if plan else []))
    yield Table(header, [*rows, ("objective", *(value for _, value in solutions))])
    if plan:
        yield Paragraph(
            "A level takes the best right-hand side of its box and pays nothing for being wrong. The minimax plan on "
            "the same box has the worst-case penalty ",
            plan.penalty,
            ", and with it the objective ",
            plan.objective,
            ".",
        )


def fuzzy(result: Fuzzy) -> Document:
    blocks: list[Block] = [
        Paragraph(
            "At level ",
            _H,
            " the box shrinks to ",
            notation("1 - h"),
            " of its radius. The best value in it is ",
            line_in("h"),
            ".",
        ),
        pieces_table(result.pieces, "h"),
    ]
    if result.pieces[-1].to < 1:
        blocks.append(
            Paragraph("Above the level ", result.pieces[-1].to, " the model is infeasible over the whole level set.")
        )
    blocks += what_moves(result.box)
    lines = [(Name(name), p.from_, p.to, *line) for p in result.x_pieces for name, line in p.x.items() if any(line)]
    blocks.append(Heading("Solution"))
    if len(lines) > _MAX_SOLUTION_LINES:
        blocks.append(
            Paragraph(
                f"The solution has {len(result.x_pieces)} piece(s), too long to list; the JSON format gives them."
            )
        )
    else:
        blocks += [
            Paragraph("A column is 0 where it is not listed."),
            Table(("column", (_H, " from"), "to", "intercept", "slope"), lines),
        ]
    blocks += [*_levels(result), *(_tradeoff(result.tradeoff) if result.tradeoff else ())]
    return Document(title("Fuzzy analysis", result.box.model), blocks)


def fuzzy_sheets(result: Fuzzy) -> Sheets:
    levels = result.levels
    x = {name: {level.h: level.x and level.x[name] for level in levels} for name in result.box.model.column_names}
    values: dict[str, Any] = {"objective": {level.h: level.objective for level in levels}}
    return {"levels": Sheet("h", x | values), **parametric_sheets(result)}
