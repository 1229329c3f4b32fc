"""The report of ``regions``, its JSON and its evidence."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from minimaxlp.base.errors import option
from minimaxlp.commands.common.boxes import what_moves
from minimaxlp.commands.plan.report import B_STAR
from minimaxlp.commands.solve.report import title
from minimaxlp.lp.affine import AffineForm, combined, integer_scaled
from minimaxlp.lp.robust import COST_BUDGET
from minimaxlp.render.document import (
    AND,
    Block,
    Cases,
    Cell,
    Document,
    Equations,
    Formula,
    Heading,
    Hint,
    Name,
    Paragraph,
    Table,
    left_out,
    notation,
    prose,
    series,
)
from minimaxlp.render.numbers import full_text
from minimaxlp.render.polynomials import ExactPrinter, Printer, as_polynomial
from minimaxlp.render.sheets import Sheet, Sheets
from minimaxlp.render.style import Style
from minimaxlp.render.tex_text import symbol_latex

if TYPE_CHECKING:
    from minimaxlp.commands.regions.result import Region, Regions


_MAX_IN_FULL = 12
_MAX_LINES = 40
_CAPTIONS = {"b_star": "The plan", "x": "The solution", "prices": "The prices"}


class _Report:
    def __init__(self, result: Regions, style: Style) -> None:
        self._result, self._style, self.show = result, style, Printer(list(result.parameters), style)
        self._box = set(result.problem.data.domain.halfspaces)
        self._equations = result.regions[0].piece.frame.chart.equations if result.regions else []

    def _condition(self, region: Region) -> Formula | None:
        """Within the box."""
        own = region.piece.halfspaces[: len(region.piece.halfspaces) - 2 * len(self._equations)]
        parts = [
            part for halfspace in own if halfspace not in self._box for part in (AND, self.show.halfspace(halfspace))
        ]
        return sum(parts[2:], parts[1]) if parts else None

    def parameters(self) -> Iterator[Block]:
        data, names = self._result.problem.data, list(self._result.parameters)
        yield Table(
            ("parameter", "from", "to"),
            [(notation(n, symbol_latex(n)), *ends) for n, ends in self._result.parameters.items()],
        )
        if data.conditions:
            yield prose(
                "The box is cut to where {}.", series(self.show.halfspace(integer_scaled(f)) for f in data.conditions)
            )
        budget = None if self._result.problem.protected is None else data.model.column_index(COST_BUDGET)
        if budget is not None:
            spent = self.show(as_polynomial(combined((data.model.sign, data.costs[budget]))))
            yield prose("The objective is the worst while at most {} of the costs go wrong at once.", spent)
        moved: list[Sequence[Cell]] = [
            ((what, Name(known[index])), self.show(as_polynomial(form)))
            for what, known, forms in (
                ("right-hand side of ", data.model.row_names, data.rhs),
                ("cost of ", data.model.column_names, data.costs),
            )
            for index, form in sorted(forms.items())
            if forms is data.rhs or index != budget
        ]
        yield Table((), moved[:_MAX_LINES])
        yield from [Paragraph(f"{len(moved) - _MAX_LINES} more coefficients move.")] * (len(moved) > _MAX_LINES)
        if self._result.problem.box is not None:
            yield from what_moves(self._result.problem.box)
        if (choice := self._result.problem.choice) is not None:
            yield Paragraph(
                f"This is the map of the minimax plan with the penalty {choice.name}, in {', '.join(names)}."
            )

    def coverage(self) -> Iterator[Block]:
        result, count = self._result, len(self._result.regions)
        regions = f"{count:,} region{'s' * (count != 1)}"
        if not result.complete:
            why = "The time limit was reached" if result.timed_out else "The limit on the number of regions was reached"
            yield Paragraph(f"{why} after {regions}. The map is not complete: a point outside them is undecided.")
        elif not count:
            yield Paragraph("No point of the box has an optimum.")
        else:
            subject = "points of the box that have an optimum fall"
            subject = subject if result.outside else "box has an optimum everywhere, and falls"
            yield Paragraph(f"The {subject} into {regions}.")
        if self._equations:
            yield Paragraph("These points form a flat set. The formulas hold only where")
            yield Equations(*(self.show.halfspace(halfspace, is_equation=True) for halfspace in self._equations))
        for status, sentence in (
            ("infeasible", "The model is infeasible"),
            ("unbounded", "The model is unbounded, unless it is infeasible,"),
        ):
            halfspaces: list[AffineForm[int]] = [
                exclusion.half for exclusion in result.outside if exclusion.status == status
            ]
            if any(not any(halfspace[1:]) for halfspace in halfspaces):
                yield Paragraph(f"{sentence} everywhere.")
            elif halfspaces:
                yield Paragraph(f"{sentence} where{' any of these holds' * (len(halfspaces) > 1)}")
                yield Equations(
                    *(self.show.halfspace(halfspace, is_opposite=True) for halfspace in halfspaces[:_MAX_IN_FULL])
                )
                yield from left_out(len(halfspaces) - _MAX_IN_FULL, "conditions")

    def value(self) -> Iterator[Block]:
        cases = [(self.show(region.piece.objective), self._condition(region)) for region in self._result.regions]
        yield from (Heading("The optimal value"), Paragraph("By region, the optimal value is"))
        yield Cases(notation("z"), cases) if cases[0][1] else Equations(notation("z = ") + cases[0][0])

    def region(self, index: int) -> Iterator[Block]:
        region = self._result.regions[index]
        yield Heading(f"Region {index}")
        if (condition := self._condition(region)) is not None:
            yield prose(f"In region {index}, where {{}}, the optimal value is", condition)
        yield Equations(notation("z = ") + self.show(region.piece.objective))
        for key, header in (("b_star", ("row", B_STAR)), ("x", ("column", "x")), ("prices", ("row", "price"))):
            rows = [
                (Name(name), self.show(as_polynomial(form))) for name, form in region.forms.get(key, {}).items() if form
            ]
            yield Table(header, rows[:_MAX_LINES], caption=f"{_CAPTIONS[key]} in region {index}")
            yield from left_out(len(rows) - _MAX_LINES, "that are not 0")

    def summary(self, shown: int) -> Iterator[Block]:
        regions = self._result.regions
        values = len({tuple(region.piece.objective.items()) for region in regions})
        yield Heading("Summary")
        yield Paragraph(
            f"The optimal value has {values:,} different formulas. Shown: the first {shown} of {len(regions):,} "
            "regions."
        )
        yield Hint(f"The JSON format gives all, and {option('top')} more of them in full.")
        rows = [(k, len(r.piece.halfspaces), self.show(r.piece.objective)) for k, r in enumerate(regions[:shown])]
        yield Table(("region", "conditions", "optimal value"), rows)

    def blocks(self) -> Iterator[Block]:
        count, top = len(self._result.regions), self._style.top
        yield from (*self.parameters(), *self.coverage())
        if top is None and count > _MAX_IN_FULL:
            yield from self.summary(_MAX_IN_FULL)
            return
        yield from self.value() if 1 < count <= min(_MAX_IN_FULL, top or count) else ()
        yield from (block for index in range(min(count, top or count)) for block in self.region(index))
        yield from [Paragraph("A column or a price that is not listed is 0.")] * bool(count)
        if top is not None and top < count:
            yield Paragraph(f"Shown: {top} of {count:,} regions. Left out: {count - top:,}, which were found later.")


def regions(result: Regions, style: Style) -> Document:
    report = _Report(result, style)
    blocks = list(report.blocks())
    return Document(title("Regions", result.model), [*blocks, *report.show.notes])


def _printed(region: Region, show: ExactPrinter) -> dict[str, Any]:
    formulas = {
        key: {n: show(as_polynomial(f)) if f else "0" for n, f in forms.items()} for key, forms in region.forms.items()
    }
    return {
        "conditions": list(map(show.halfspace, region.piece.halfspaces)),
        "objective": show(region.piece.objective),
        **formulas,
    }


def as_json(result: Regions) -> dict[str, Any]:
    show, opposite = ExactPrinter(list(result.parameters)), {">=": "<", "<=": ">"}
    outside = [(e.status, *show.halfspace(e.half).rsplit(" ", 2)) for e in result.outside]
    return {
        "parameters": {name: list(map(full_text, ends)) for name, ends in result.parameters.items()},
        "regions": [_printed(region, show) for region in result.regions],
        "complete": result.complete,
        "dimension": result.dimension,
        "warnings": list(result["warnings"]),
        "outside": [
            {"status": status, "condition": f"{left} {opposite[sign]} {right}"} for status, left, sign, right in outside
        ],
    }


def regions_sheets(result: Regions) -> Sheets:
    """Formulas as text."""
    printed = [_printed(region, ExactPrinter(list(result.parameters))) for region in result.regions]
    columns = {
        "conditions": {index: " and ".join(region["conditions"]) for index, region in enumerate(printed)},
        "objective": {index: region["objective"] for index, region in enumerate(printed)},
    }
    for index, region in enumerate(printed):
        for key, label in (("b_star", "b_star"), ("x", "x"), ("prices", "price")):
            for name, text in region.get(key, {}).items():
                columns.setdefault(f"{label}:{name}", {})[index] = text
    return {"regions": Sheet("region", columns)}
