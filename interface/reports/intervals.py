"""The reports of ``stability``, ``parametric`` and ``fuzzy``."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from minimaxlp.base.errors import option
from minimaxlp.render.document import Block, Cell, Document, Heading, Name, Paragraph, Span, Table, notation
from minimaxlp.render.sheets import Sheet, Sheets, columns_of
from minimaxlp.reports.boxes import what_moves
from minimaxlp.reports.solutions import title
from minimaxlp.results.intervals import BestLevel, Fuzzy, Parametric, Piece, Stability

_MAX_SOLUTION_LINES = 200
_H = notation("h")


def _stability_notes(result: Stability) -> Iterator[Block]:
    if result.b_stable:
        yield Paragraph("One basis is optimal over the whole box.")
    elif not result.conclusive:
        yield Paragraph(
            "The basis in hand fails at the witness. The optimum is degenerate, and no other basis tried holds either, "
            "but not all were tried: the verdict is about this one basis only."
        )
    else:
        yield Paragraph(
            "The basis fails at the witness, a corner of the box",
            ", and no other basis holds over the box." if result.degenerate else ".",
        )
    if result.worst is None:
        yield Paragraph(
            "Uncertain equalities make the worst case a search, "
            f"and there are more than {option('search_limit')} allows. "
            "These are proven bounds on it; the worst b shown attains the nearer one."
        )
    elif isinstance(result.worst, float):
        yield Paragraph("The model is infeasible at the worst b.")
    if any(result.box.cost_radii):
        yield Paragraph(
            "The best and worst values hold the costs at their centre; the command extremes moves them too."
        )


def stability(result: Stability) -> Document:
    model, witness = result.box.model, result.witness
    worst: Cell = (
        ("between the bounds ", result.worst_bounds[0], " and ", result.worst_bounds[1])
        if result.worst is None
        else result.worst
    )
    verdict = "yes" if result.b_stable else "no" if result.conclusive else "not with this basis"
    rows: list[Sequence[Cell]] = [
        (
            Name(row.name),
            row.rhs,
            result.best_b[row.name],
            result.worst_b[row.name],
            *([witness[row.name]] if witness else []),
        )
        for row in model.rows
    ]
    blocks: list[Block] = [
        Table((), [("B-stable", verdict), ("best value", result.best), ("worst value", worst)]),
        *what_moves(result.box),
        *_stability_notes(result),
        Table(("row", "centre", "best b", "worst b", *(["witness"] if witness else [])), rows, of="rows"),
    ]
    costs = zip(model.columns, list((witness or {}).values())[len(rows) :])
    blocks.append(
        Table(("column", "cost", "witness"), [(Name(column.name), column.cost, value) for column, value in costs])
    )
    return Document(title("Stability", model), blocks)


def _pieces(pieces: Sequence[Piece], variable: str) -> Table:
    rows = [(piece.from_, piece.to, piece.intercept, piece.slope) for piece in pieces]
    return Table(((notation(variable), " from"), "to", "intercept", "slope"), rows)


def _line_in(variable: str) -> Span:
    return notation(f"intercept + slope*{variable}", rf"\text{{intercept}} + \text{{slope}} \cdot {variable}")


def parametric(result: Parametric) -> Document:
    variable = notation(result.variable)
    what: list[Span] = [" is the multiple of the direction that is added to the data"]
    if result.name is not None:
        what = [
            " is the right-hand side of row " if result.variable == "b" else " is the cost of column ",
            Name(result.name),
        ]
    blocks: list[Block] = [
        Paragraph(
            "The optimal value is ",
            _line_in(result.variable),
            ", where ",
            variable,
            *what,
            ", now ",
            result.current,
            ".",
        ),
        _pieces(result.pieces, result.variable),
    ]
    if isinstance(result.pieces[0].from_, Fraction) or isinstance(result.pieces[-1].to, Fraction):
        blocks.append(Paragraph(f"Outside these pieces the model is {result.beyond}."))
    return Document(title("Value function", result.model), blocks)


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
            _line_in("h"),
            ".",
        ),
        _pieces(result.pieces, "h"),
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


def stability_sheets(result: Stability) -> Sheets:
    return {
        "rows": Sheet("row", {"best_b": result.best_b, "worst_b": result.worst_b, "witness": result.witness}, "best_b")
    }


def parametric_sheets(result: Parametric | Fuzzy) -> Sheets:
    return {"pieces": Sheet("piece", columns_of(dict(enumerate(result.pieces))))}


def fuzzy_sheets(result: Fuzzy) -> Sheets:
    levels = result.levels
    x = {name: {level.h: level.x and level.x[name] for level in levels} for name in result.box.model.column_names}
    values: dict[str, Any] = {"objective": {level.h: level.objective for level in levels}}
    return {"levels": Sheet("h", x | values), **parametric_sheets(result)}
