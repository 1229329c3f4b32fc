"""The report of ``formulas`` for a model with symbols: the program, the solution by cases, and why it is whole."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import sympy

from minimaxlp.commands.common.program import SUBJECT_TO, ProgramPrinter, between, sense_lead
from minimaxlp.commands.solve.report import title
from minimaxlp.lp.expressions import Expressions
from minimaxlp.lp.model import Model
from minimaxlp.render.document import (
    AND,
    Block,
    Cases,
    Document,
    Environment,
    Equations,
    Formula,
    Heading,
    Name,
    Paragraph,
    notation,
    prose,
    series,
)
from minimaxlp.render.formulas import Notation, separated, vector
from minimaxlp.render.sheets import Sheet, Sheets
from minimaxlp.render.tex_math import unbroken
from minimaxlp.symbolic.logic.parser import rational, symbol

if TYPE_CHECKING:
    from minimaxlp.commands.formulas.cases_result import ByCases


_SHOW = Notation()
_MAX_CASES = 16  # In one display.


def _linear(coefficients: Sequence[Any], model: Model, constant: Any = 0) -> Formula:
    parts: list[Any] = []
    for coefficient, name in zip([*coefficients, sympy.S(constant)], [*model.column_names, None]):
        if coefficient != 0:
            is_negative = coefficient.could_extract_minus_sign() and not coefficient.is_Add
            size = -coefficient if is_negative else coefficient
            factor = ["(", size, ")"] if size.is_Add else [size]
            term = factor if name is None else [*[*factor, notation("*", r"\,")] * (size != 1), symbol(name)]
            parts += [(" - " if is_negative else " + ") if parts else "-" * is_negative, *term]
    return _SHOW(*parts or [0])


def symbolic_program(model: Model, data: Expressions) -> Equations:
    costs = [data.costs.get(j, rational(column.cost)) for j, column in enumerate(model.columns)]
    entries = [dict(zip(column.rows, map(rational, column.values))) for column in model.columns]
    lines = [_linear(costs, model, rational(model.constant))]
    for i, row in enumerate(model.rows):
        shift = data.rhs[i] - rational(row.rhs) if i in data.rhs else 0
        lower, upper = (None if limit is None else _SHOW(rational(limit) + shift) for limit in (row.lower, row.upper))
        coefficients = [data.matrix.get((i, j), own.get(i, sympy.S.Zero)) for j, own in enumerate(entries)]
        lines.append(between(lower, _linear(coefficients, model), upper))
    return Equations(*lines, *ProgramPrinter(model).bounds(), leads=(sense_lead(model.maximize), SUBJECT_TO))


def all_of(conditions: Sequence[Any]) -> Formula | None:
    return separated(conditions, AND) if conditions else None


def _value(result: ByCases) -> list[Block]:
    branches = [(_SHOW(case.objective), all_of(case.conditions)) for case in result.cases]
    if len(branches) == 1 and branches[0][1] is None:
        return [Equations(notation("z = ") + branches[0][0])]
    return [Cases(notation("z"), branches[start : start + _MAX_CASES]) for start in range(0, len(branches), _MAX_CASES)]


def _undecided(case: Any) -> str:
    return "" if case.possible else " Whether that can occur is undecided."


def _outside(result: ByCases) -> Iterator[Block]:
    for status in ("infeasible", "unbounded"):
        cases = [case for case in result.outside if case.status == status]
        if any(not case.conditions for case in cases):
            yield Paragraph(f"The program is {status} for all values.")
        elif cases:
            yield Paragraph(f"The program is {status} exactly where{' one of these holds:' * (len(cases) > 1)}")
            yield Equations(*filter(None, (all_of(case.conditions) for case in cases)))
            if not all(case.possible for case in cases):
                yield Paragraph("Whether each of these can occur is undecided.")
    if not result.outside:
        yield Paragraph("There is an optimum for all such values.")


def _proof(result: ByCases) -> Iterator[Block]:
    yield prose(
        "A basis $B$ is optimal where its determinant is not 0, its variables lie within their bounds, and no reduced "
        "cost invites a move. Each case states those conditions, less the ones that the others imply."
    )
    for number, case in enumerate(result.cases, 1):
        where = all_of(case.conditions)
        scope = prose("where {}", where).spans if where else "for all values"
        yield prose(
            f"Case {number}. The basis of {{}} is optimal {{}}.{_undecided(case)} There",
            series(map(Name, case.basis)) or "no variable",
            scope,
        )
        yield Equations(
            _SHOW("x = ", vector(case.x.values())),
            _SHOW("s = ", vector(case.prices.values())),
            _SHOW("z = ", case.objective),
        )
    yield Paragraph(
        "Wherever there is an optimum, some basis is optimal. Every other basis was tried too, and z3 "
        "showed that it is "
        "optimal nowhere, or only within these cases."
    )


def by_cases(result: ByCases) -> Document:
    model, data, assumptions, _ = result.problem
    given = prose(" with {}", series(map(_SHOW, assumptions))).spans if assumptions else ()
    lead = prose("For all real {}{},", series(map(_SHOW, result.symbols)), given).spans if result.symbols else ("Here",)
    stated = (
        [Paragraph(*lead, " the optimal value is"), *_value(result)]
        if result.cases
        else [Paragraph(*lead, " there is no optimum.")]
    )
    parts: dict[str, list[Block]] = {
        "program": [Paragraph("The program is"), symbolic_program(model, data)],
        "value": _value(result),
        "theorem": [Environment("theorem", [*stated, *_outside(result)])],
        "proof": [Environment("proof", list(_proof(result)))],
    }
    blocks = [Heading("The program"), *parts["program"], Heading("The solution"), *parts["theorem"], *parts["proof"]]
    return Document(title("Solution by cases", model), blocks, parts=parts)


def by_cases_sheets(result: ByCases) -> Sheets:
    """Formulas as text."""
    columns: dict[str, dict[int, str]] = {"conditions": {}, "objective": {}}
    for index, case in enumerate(result.cases, 1):
        cells = {"conditions": " and ".join(map(str, case.conditions)), "objective": case.objective}
        cells |= {f"x:{name}": v for name, v in case.x.items()} | {
            f"price:{name}": v for name, v in case.prices.items()
        }
        for key, value in cells.items():
            columns.setdefault(key, {})[index] = str(value)
    return {"cases": Sheet("case", columns)}


def notebook_latex(model: Model, data: Expressions) -> str:
    return f"$$\n{unbroken(symbolic_program(model, data))}\n$$"
