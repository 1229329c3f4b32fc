"""The report of ``formulas`` for a model with symbols: the program, the theorem, its proof, and the statics."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import TYPE_CHECKING

import sympy

from minimaxlp.commands.formulas import programs
from minimaxlp.commands.formulas.plan_report import counterpart_blocks, letters_of, planned, question_blocks, with_rules
from minimaxlp.commands.formulas.programs import GAP, show
from minimaxlp.commands.formulas.statics_report import all_of, each_of, statics_blocks
from minimaxlp.commands.solve.report import title
from minimaxlp.lp.model import Model, with_values_in
from minimaxlp.render.document import (
    Block,
    Cases,
    Document,
    Environment,
    Equations,
    Formula,
    Heading,
    Name,
    Paragraph,
    Span,
    left_out,
    prose,
    series,
    words,
)
from minimaxlp.render.formulas import separated
from minimaxlp.render.sheets import Sheet, Sheets
from minimaxlp.render.tex_math import unbroken
from minimaxlp.symbolic.logic.parser import as_text, symbol
from minimaxlp.symbolic.models.convexity import convexity_conditions
from minimaxlp.symbolic.models.program import left_sides

if TYPE_CHECKING:
    from minimaxlp.commands.formulas.cases_result import ByCases
    from minimaxlp.commands.formulas.records import Evidence, OptimalCase

_MOST_SHOWN = 48  # No report lists more cases.
_IN_ONE_DISPLAY = 16
_LINE = 40  # Equations share a line up to about so many characters.


def _equations(values: Mapping[Formula, sympy.Expr]) -> Equations:
    """Return ``name = value`` for each, several to a line, with those that are 0 together at the end."""
    parts = [show(name, " = ", value) for name, value in values.items() if value != 0]
    zeros = [name for name, value in values.items() if value == 0]
    if zeros:
        parts.append(separated([*zeros, 0], " = "))
    lines: list[Formula] = []
    for part in parts:
        if lines and len(lines[-1].text) + len(part.text) <= _LINE:
            lines[-1] += GAP + part
        else:
            lines.append(part)
    return Equations(*lines)


class _Theorem:
    """Writes the parts of one report. A group is the cases that have one solution, and so one number."""

    def __init__(self, result: ByCases) -> None:
        self._result = result
        self._model = result.problem.program
        self._plan = result.problem.plan
        self.letters = letters_of(result.problem)
        groups = [list(group) for _, group in groupby(result.cases, key=lambda case: case.number)]
        self._groups = groups[:_MOST_SHOWN]
        self._left_out = left_out(len(groups) - _MOST_SHOWN, "cases")
        self._prices = [show(symbol(name)) for name in programs.price_names(self._model, self.letters)]

    def _where(self, group: Sequence[OptimalCase]) -> Formula | None:
        """Return the conditions of a group, or None if it holds for all values."""
        alternatives = [all_of(case.conditions) for case in group]
        return None if None in alternatives else separated(alternatives, words(", or "))

    def _decisions(self, case: OptimalCase) -> dict[Formula, sympy.Expr]:
        """Return the planned values of what is uncertain, and the columns."""
        uncertain = self._plan.uncertain if self._plan else {}
        found = {planned(self.letters, name): value for name, value in (case.b_star or {}).items() if name in uncertain}
        return found | dict(zip(programs.variables_of(self._model), with_rules(self._result.problem, case)))

    def solution(self) -> list[Block]:
        """Return the solution case by case. What is the same in all cases is said once."""
        decisions = [self._decisions(group[0]) for group in self._groups]
        shared = {name: value for name, value in decisions[0].items() if all(d[name] == value for d in decisions)}
        blocks: list[Block] = []
        for group, values in zip(self._groups, decisions):
            where = self._where(group)
            if where is None:
                return [Paragraph("In all cases"), _equations(values)]
            own = {name: value for name, value in values.items() if name not in shared} or values
            blocks += [prose(f"Case {group[0].number}. If {{}}, then", where), _equations(own)]
        if shared and len(shared) < len(decisions[0]):
            blocks += [Paragraph("In each of these cases"), _equations(shared)]
        return [*blocks, *self._left_out]

    def value(self) -> list[Block]:
        """Return the optimal value as a display by cases."""
        name = self.letters("z")
        branches = [(show(case.objective), all_of(case.conditions)) for group in self._groups for case in group]
        if len(branches) == 1 and branches[0][1] is None:
            return [Equations(show(name, " = ", branches[0][0]))]
        starts = range(0, len(branches), _IN_ONE_DISPLAY)
        return [Cases(name, branches[start : start + _IN_ONE_DISPLAY]) for start in starts]

    def _own_prices(self, piece: Evidence) -> dict[Formula, sympy.Expr]:
        return {name: output.of(piece.prices) for name, output in zip(self._prices, piece.program.prices)}

    def _pieces(self) -> Iterator[tuple[OptimalCase, Evidence, Formula | None]]:
        """Yield each shown case with each of its pieces, and the piece's conditions unless it is the whole group."""
        for index, (case, pieces) in enumerate(zip(self._result.cases, self._result.evidence)):
            if case.number <= _MOST_SHOWN:
                is_whole = len(self._groups[case.number - 1]) == 1
                prices = [self._own_prices(piece) for piece in pieces]
                if all(own == prices[0] for own in prices):
                    yield case, pieces[0], None if is_whole else all_of(self._result.cases[index].conditions)
                else:
                    yield from ((case, piece, all_of(piece.conditions)) for piece in pieces)

    def prices(self) -> list[Block]:
        """Return the shadow prices case by case."""
        blocks: list[Block] = []
        for case, piece, where in self._pieces():
            where = where or all_of(case.conditions)
            lead = prose("If {}, the shadow prices are", where) if where else Paragraph("The shadow prices are")
            blocks += [lead, _equations(self._own_prices(piece))]
        return [*blocks, *self._left_out] if self._prices else []

    def _outside(self) -> Iterator[Block]:
        """Yield where there is no optimum."""
        result = self._result
        exactly = "exactly " if result.complete else ""
        for status in ("infeasible", "unbounded"):
            cases = [case for case in result.outside if case.status == status]
            if any(not case.conditions for case in cases):
                yield Paragraph(f"The program is {status} for all values.")
            elif cases:
                several = " one of these holds:" if len(cases) > 1 else ""
                yield Paragraph(f"The program is {status} {exactly}where{several}")
                yield Equations(*filter(None, (all_of(case.conditions) for case in cases)))
        if not result.complete:
            yield Paragraph("This list is incomplete: nothing is said of any other values.")
        elif not result.outside and result.symbols:
            yield Paragraph("There is an optimum for all such values.")

    def theorem(self) -> Environment:
        """Return the statement: the assumptions, the solution, the value, and where there is none."""
        result = self._result
        lead: tuple[Span, ...] = ()
        if result.symbols:
            given = prose(" with {}", series(each_of(result.assumptions))).spans if result.assumptions else ()
            verb = "be real numbers" if len(result.symbols) > 1 else "be a real number"
            lead = prose(f"Let {{}} {verb}{{}}. ", series(map(show, result.symbols)), given).spans
        if not result.cases:
            return Environment("theorem", [Paragraph(*lead, "No case has an optimum."), *self._outside()])
        what, value = ("plan", "Its worst total") if self._plan else ("solution", "The optimal value")
        blocks = [Paragraph(*lead, f"The following {what} is optimal."), *self.solution()]
        return Environment("theorem", [*blocks, Paragraph(f"{value} is"), *self.value(), *self._outside()])

    def _convexity(self) -> Iterator[Block]:
        """Yield why the KKT conditions are enough."""
        shape, definite = ("concave", "negative") if self._model.maximize else ("convex", "positive")
        conditions = convexity_conditions(self._model.quadratic, self._model.sign)
        if conditions:
            yield prose(
                f"The objective is {shape}, as its Hessian is {definite} semidefinite wherever {{}}, which the "
                "assumptions imply. So the KKT conditions are necessary and sufficient.",
                all_of(conditions) or "",
            )
        else:
            yield Paragraph(
                f"The objective is {shape}, as its Hessian is a {definite} semidefinite matrix of numbers. So the KKT "
                "conditions are necessary and sufficient."
            )

    def _active_set(self, piece: Evidence) -> Iterator[Formula]:
        """Yield the equations of a piece of a QP: each free column's derivative is 0, and each held row binds."""
        model, height = self._model, len(self._model.rows)
        prices = [None if i in piece.basic else price for i, price in enumerate(self._prices)]
        for j, (name, value) in enumerate(zip(programs.variables_of(model), piece.x)):
            is_free = height + j in piece.basic
            yield show(programs.slope(model, j, prices), " = ", 0) if is_free else show(name, " = ", value)
        for i, (side, row) in enumerate(zip(programs.row_sides(model), left_sides(model))):
            yield (
                show(self._prices[i], " = ", 0)
                if i in piece.basic
                else show(side, " = ", sympy.cancel(row.of(piece.x)))
            )

    def _case_proofs(self, shows_equations: bool) -> Iterator[Block]:
        """Yield the multipliers that prove each case."""
        for case, piece, where in self._pieces():
            lead = prose(f"Case {case.number}, where {{}}.", where) if where else prose(f"Case {case.number}.")
            prices = self._own_prices(piece)
            if shows_equations:
                yield from (Paragraph(*lead.spans, " The equations"), Equations(*self._active_set(piece)))
                yield Paragraph("have the solution")
                yield _equations(dict(zip(programs.variables_of(self._model), piece.x)) | prices)
            elif prices and self._plan:
                yield from (Paragraph(*lead.spans, " The model's rows have the prices"), _equations(prices))
            elif prices:
                names = [*(f"slack({name})" for name in self._model.row_names), *self._model.column_names]
                basis = sorted(piece.basic, key=lambda j: j < len(prices))
                named = series(Name(names[j]) for j in basis)
                yield from (Paragraph(*lead.spans, " The basis of ", *named, " has the prices"), _equations(prices))

    def proof(self) -> Environment:
        """Return why each case is optimal, and why there are no others."""
        shows_equations = bool(self._model.quadratic) and not self._plan and programs.is_printable(self._model)
        blocks: list[Block] = [*self._convexity()] if self._model.quadratic else []
        if shows_equations:
            blocks += programs.kkt_blocks(self._model, self.letters)
        elif self._plan:
            blocks.append(
                Paragraph(
                    "The plan is the optimum of a convex program with linear limits, so the KKT conditions are "
                    "necessary and sufficient."
                )
            )
        elif not blocks:
            blocks.append(
                Paragraph("A basic solution is optimal if it is feasible and no reduced cost invites a move.")
            )
        blocks += [*self._case_proofs(shows_equations), *self._left_out]
        ending = (
            "In each case the conditions say that this solution is feasible and that its multipliers have the right "
            "signs, less those that the others imply."
        )
        if self._result.outside:
            ending += " Where there is no optimum, a row of a tableau gives a contradiction or an improving ray."
        if self._result.complete:
            ending += " The decision procedure z3 shows that no other values meet the assumptions."
        return Environment("proof", [*blocks, Paragraph(ending)])


def by_cases(result: ByCases) -> Document:
    """Return the report, whose parts can each stand alone in a paper."""
    writer = _Theorem(result)
    problem = result.problem
    model = problem.program
    solved = list({id(p.program): p.program for pieces in result.evidence for p in pieces}.values())
    parts: dict[str, list[Block]] = {
        "program": [*programs.stated("The program", model), *question_blocks(problem)],
        "counterpart": counterpart_blocks(problem, solved) if problem.plan else [],
        "dual": counterpart_blocks(problem, solved, True)
        if problem.plan
        else programs.dual_blocks(model, writer.letters),
        "kkt": programs.kkt_blocks(model, writer.letters) if programs.is_printable(model) and not problem.plan else [],
        "solution": writer.solution() if result.cases else [],
        "value": writer.value() if result.cases else [],
        "prices": writer.prices(),
        "theorem": [writer.theorem()],
        "proof": [writer.proof()],
        "statics": statics_blocks(result),
    }
    blocks = [Heading("The program"), *parts["program"], *parts["counterpart"]]
    blocks += [Heading("The solution"), *parts["theorem"], *parts["proof"]]
    if parts["statics"]:
        blocks += [Heading("Comparative statics"), *parts["statics"]]
    return Document(title("Plan by cases" if problem.plan else "Solution by cases", model), blocks, parts=parts)


def by_cases_sheets(result: ByCases) -> Sheets:
    """Return the cases as a sheet of formulas in text, and the verdicts of the statics as another."""
    columns: dict[str, dict[int, str]] = {"conditions": {}, "objective": {}}
    for index, case in enumerate(result.cases, 1):
        columns["conditions"][index] = " and ".join(map(as_text, case.conditions))
        columns["objective"][index] = as_text(case.objective)
        for prefix, values in (("x", case.x), ("price", case.prices), ("b_star", case.b_star or {})):
            for name, value in values.items():
                columns.setdefault(f"{prefix}:{name}", {})[index] = as_text(value)
    sheets = {"cases": Sheet("case", columns)}
    if result.statics:
        by_symbol = {s.name: {name: own[s.name] for name, own in result.statics.items()} for s in result.symbols}
        sheets["statics"] = Sheet("quantity", by_symbol)
    return sheets


def notebook_latex(model: Model) -> str:
    """Return the display that a notebook shows for a model in symbols."""
    return f"$$\n{unbroken(programs.program_display(with_values_in(model)))}\n$$"
