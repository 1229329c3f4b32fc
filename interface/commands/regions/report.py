"""The report of ``regions``, its JSON and its evidence."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from minimaxlp.base.errors import option
from minimaxlp.commands.common.boxes import counted, what_moves
from minimaxlp.commands.common.program import EQ, between
from minimaxlp.commands.solve.report import title
from minimaxlp.lp.affine import AffineForm, combined, integer_scaled
from minimaxlp.lp.reductions.worst_case import COST_BUDGET
from minimaxlp.render.document import (
    AND,
    Block,
    Cases,
    Cell,
    ColumnName,
    Document,
    Equations,
    Formula,
    Heading,
    Hint,
    Name,
    Paragraph,
    Table,
    left_out,
    listed,
    notation,
    prose,
    series,
    stacked,
)
from minimaxlp.render.letters import Letters
from minimaxlp.render.numbers import full_text
from minimaxlp.render.polynomials import ExactPrinter, Printer, as_polynomial, sides
from minimaxlp.render.sheets import Sheet, Sheets
from minimaxlp.render.style import Style
from minimaxlp.render.tex_text import escaped, symbol_latex

if TYPE_CHECKING:
    from minimaxlp.commands.regions.result import Region, Regions


_MAX_IN_FULL = 12
_MAX_LINES = 40
_MAX_IN_A_CELL = 16
_MAX_CASES = 12  # A display cannot cross pages, so a longer function is split into several.
_MAX_IN_VALUE = 60
_CAPTIONS = {"b_star": "The plan", "x": "The solution", "prices": "The prices"}


def _joined(formulas: Sequence[Formula]) -> Formula | None:
    """Return the conditions with "and" between them, or None if there are none."""
    return sum((AND + formula for formula in formulas[1:]), formulas[0]) if formulas else None


def _cell(lines: Sequence[Formula], if_none: str) -> Cell:
    """Return the cell of a table with one formula on each line. Past a limit, the rest are counted."""
    more = [f"and {len(lines) - _MAX_IN_A_CELL} more"] if len(lines) > _MAX_IN_A_CELL else []
    return stacked([*lines[:_MAX_IN_A_CELL], *more]) if lines else if_none


def _run_together(blocks: Sequence[Block]) -> list[Block]:
    """Return the blocks with neighbouring paragraphs made one, as a page has them."""
    joined: list[Block] = []
    for block in blocks:
        if joined and type(block) is Paragraph and type(last := joined[-1]) is Paragraph:
            joined[-1] = Paragraph(*last.spans, " ", *block.spans)
        else:
            joined.append(block)
    return joined


class _Report:
    """Writes the sections on a map. On a screen each region has its own, and on paper they share one table."""

    def __init__(self, result: Regions, style: Style) -> None:
        self._result = result
        self._top = style.top
        self.show = Printer(list(result.parameters), style)
        problem = result.problem
        # The parameters of a box are named by us, after the right-hand sides and the costs that they are.
        self._letters = Letters.of(result.model, *(result.parameters if problem.box is None else problem.box.named))
        self._box = set(problem.data.domain.halfspaces)
        self._equations = result.regions[0].piece.frame.chart.equations if result.regions else []

    def _conditions(self, region: Region) -> list[Formula]:
        """Return the region's conditions, without those of the box and of a flat set, which all regions share.

        A lower and an upper limit of the same sum make one condition. No condition is redundant, so there are no more.
        """
        own = region.piece.halfspaces[: len(region.piece.halfspaces) - 2 * len(self._equations)]
        left = [halfspace for halfspace in own if halfspace not in self._box]
        conditions = []
        while left:
            first = left.pop(0)
            mirror = next((other for other in left if sides(other)[0] == sides(first)[0]), None)
            if mirror is None:
                conditions.append(self.show.halfspace(first))
                continue
            left.remove(mirror)
            low, high = (self._number(limit) for limit in sorted(sides(half)[2] for half in (first, mirror)))
            conditions.append(between(low, self.show(sides(first)[0]), high))
        return conditions

    def _number(self, value: Fraction) -> Formula:
        return self.show({(0, 0): value} if value else {})

    def _moved(self) -> list[tuple[Cell, Formula]]:
        """Return each right-hand side and each cost that depends on the parameters, with its formula."""
        data = self._result.problem.data
        budget = self._budget
        moved: list[tuple[Cell, AffineForm]] = []
        moved += [(("right-hand side of ", Name(data.model.row_names[i])), data.rhs[i]) for i in sorted(data.rhs)]
        costs = (j for j in sorted(data.costs) if j != budget)
        moved += [(("cost of ", ColumnName(data.model.column_names[j])), data.costs[j]) for j in costs]
        return [(what, self.show(as_polynomial(form))) for what, form in moved]

    @property
    def _budget(self) -> int | None:
        """The index of the column that prices a budget of errors in the costs, if there is such a budget."""
        problem = self._result.problem
        return None if problem.protected is None else problem.data.model.column_index(COST_BUDGET)

    def _ranges(self) -> Iterator[Formula]:
        """Yield each parameter between its ends."""
        for place, ends in enumerate(self._result.parameters.values(), 1):
            low, high = (self._number(end) if isinstance(end, Fraction) else None for end in ends)
            yield between(low, self.show({(0, place): Fraction(1)}), high)

    def parameters(self, in_prose: bool = False) -> Iterator[Block]:
        """Yield the parameters' ranges and what depends on them, as tables or ``in_prose``."""
        problem = self._result.problem
        data = problem.data
        moved = self._moved()
        if in_prose:
            clauses = series(prose("the {} is {}", *pair).spans for pair in moved[:_MAX_LINES])
            yield prose("Let {}. Here {}." if moved else "Let {}.", series(self._ranges()), clauses)
        else:
            ranges = [(notation(name, symbol_latex(name)), *ends) for name, ends in self._result.parameters.items()]
            yield Table(("parameter", "from", "to"), ranges)
        if data.conditions:
            cuts = series(self.show.halfspace(integer_scaled(form)) for form in data.conditions)
            yield prose("The box is cut to where {}.", cuts)
        if self._budget is not None:
            spent = self.show(as_polynomial(combined((data.model.sign, data.costs[self._budget]))))
            yield prose("The objective is the worst while at most {} of the costs go wrong at once.", spent)
        if not in_prose:
            yield Table((), moved[:_MAX_LINES])
        if len(moved) > _MAX_LINES:
            yield Paragraph(f"{len(moved) - _MAX_LINES} more coefficients move.")
        if problem.box is not None:
            yield from what_moves(problem.box)
        if problem.choice is not None:
            names = listed([ColumnName(name) for name in self._result.parameters])
            yield Paragraph(
                f"This is the map of the minimax plan with the penalty {problem.choice.name}, in ", *names, "."
            )

    def coverage(self) -> Iterator[Block]:
        """Yield how many regions there are, whether they are all, and where there is no optimum."""
        result = self._result
        regions = counted(len(result.regions), "region")
        if not result.complete:
            why = "The time limit was reached" if result.timed_out else "The limit on the number of regions was reached"
            yield Paragraph(f"{why} after {regions}. The map is not complete: a point outside them is undecided.")
        elif not result.regions:
            yield Paragraph("No point of the box has an optimum.")
        elif result.outside:
            yield Paragraph(f"The points of the box that have an optimum fall into {regions}.")
        else:
            yield Paragraph(f"The box has an optimum everywhere, and falls into {regions}.")
        yield from self._flat_set()
        for status, sentence in (
            ("infeasible", "The model is infeasible"),
            ("unbounded", "The model is unbounded, unless it is infeasible,"),
        ):
            halfspaces = [exclusion.half for exclusion in result.outside if exclusion.status == status]
            if any(not any(halfspace[1:]) for halfspace in halfspaces):
                yield Paragraph(f"{sentence} everywhere.")
            elif halfspaces:
                yield Paragraph(f"{sentence} where any of these holds" if len(halfspaces) > 1 else f"{sentence} where")
                yield Equations(*(self.show.halfspace(half, is_opposite=True) for half in halfspaces[:_MAX_IN_FULL]))
                yield from left_out(len(halfspaces) - _MAX_IN_FULL, "conditions")

    def _flat_set(self) -> Iterator[Block]:
        """Yield the equations that all points with an optimum meet, if there are any."""
        if self._equations:
            yield Paragraph("These points form a flat set. The formulas hold only where")
            yield Equations(*(self.show.halfspace(halfspace, is_equation=True) for halfspace in self._equations))

    def value(self, shown: int) -> Iterator[Block]:
        """Yield the optimal value by cases, over the first regions."""
        regions = self._result.regions[:shown]
        cases = [(self.show(region.piece.objective), _joined(self._conditions(region))) for region in regions]
        if len(cases) == 1 and cases[0][1] is None:
            yield Equations(self._letters("z = ") + cases[0][0])
            return
        for start in range(0, len(cases), _MAX_CASES):
            yield Cases(self._letters("z"), cases[start : start + _MAX_CASES])

    def region(self, index: int) -> Iterator[Block]:
        """Yield the section on one region: its conditions, its value, and tables of what is not 0 there."""
        region = self._result.regions[index]
        yield Heading(f"Region {index}")
        if (condition := _joined(self._conditions(region))) is not None:
            yield prose(f"In region {index}, where {{}}, the optimal value is", condition)
        yield Equations(self._letters("z = ") + self.show(region.piece.objective))
        headers: dict[str, tuple[Cell, Cell]] = {
            "b_star": ("row", self._letters.b_star),
            "x": ("column", self._letters.name("x")),
            "prices": ("row", "price"),
        }
        for key, header in headers.items():
            forms = region.forms.get(key, {})
            rows = [(Name(name), self.show(as_polynomial(form))) for name, form in forms.items() if form]
            yield Table(header, rows[:_MAX_LINES], caption=f"{_CAPTIONS[key]} in region {index}")
            yield from left_out(len(rows) - _MAX_LINES, "that are not 0")

    def summary(self, shown: int) -> Iterator[Block]:
        """Yield the section on a map of many regions, with the value of the first few."""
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

    def _left_out(self, shown: int) -> Iterator[Block]:
        """Yield the count of the regions that are not shown, if there are any."""
        count = len(self._result.regions)
        if shown < count:
            yield Paragraph(
                f"Shown: {shown} of {count:,} regions. Left out: {count - shown:,}, which were found later."
            )

    def blocks(self) -> Iterator[Block]:
        """Yield the whole report for a screen."""
        count = len(self._result.regions)
        shown = min(count, self._top or count)
        yield from (*self.parameters(), *self.coverage())
        if self._top is None and count > _MAX_IN_FULL:
            yield from self.summary(_MAX_IN_FULL)
            return
        if 1 < count <= min(_MAX_IN_FULL, shown):
            yield from (Heading("The optimal value"), Paragraph("By region, the optimal value is"), *self.value(count))
        for index in range(shown):
            yield from self.region(index)
        if count:
            yield Paragraph("A column or a price that is not listed is 0.")
        yield from self._left_out(shown)

    def _left_side(self, key: str, name: str) -> Formula:
        """Return the symbol of a column, of a row's planned right-hand side, or of a row's price."""
        if key == "x":
            return self._column_printer({(0, self._result.model.column_index(name) + 1): Fraction(1)})
        letter = self._letters.b_star if key == "b_star" else self._letters("s")
        return letter + Formula(f"_{name}", rf"_{{\texttt{{{escaped(name, breakable=False)}}}}}")

    @cached_property
    def _column_printer(self) -> Printer:
        return Printer(self._result.model.column_names, Style())

    def _equalities(self, region: Region, key: str) -> list[Formula]:
        """Return the formulas of one kind that are not 0 in a region, each with its symbol on the left."""
        forms = region.forms.get(key, {}).items()
        return [self._left_side(key, name) + EQ + self.show(as_polynomial(form)) for name, form in forms if form]

    def table(self, shown: int, of_prices: bool = False) -> Iterator[Block]:
        """Yield one table of the first regions: the conditions, the solution and the value of each, or its prices."""
        rows = []
        for index, region in enumerate(self._result.regions[:shown]):
            row = [index, _cell(self._conditions(region), "none")]
            if of_prices:
                row.append(_cell(self._equalities(region, "prices"), "all 0"))
            else:
                row.append(_cell([*self._equalities(region, "b_star"), *self._equalities(region, "x")], "all 0"))
                row.append(self.show(region.piece.objective))
            rows.append(row)
        what = "solution" if self._result.problem.choice is None else "plan"
        if of_prices:
            what = "prices"
        header: list[Cell] = ["region", "conditions", what]
        if not of_prices:
            header.append(("value ", self._letters("z")))
        yield Table(header, rows, caption=f"The {what} in each region. What is not listed is 0")
        yield from self._left_out(shown)

    def _limits_of_a_part(self) -> Iterator[Block]:
        """Yield what a part must say even by itself: that the map is partial or flat, or that numbers are rounded."""
        if not self._result.complete:
            yield Paragraph("The map is not complete: a point outside these regions is undecided.")
        yield from (*self._flat_set(), *self.show.notes)

    def on_paper(self) -> Document:
        """Return the report for LaTeX, which has one table. The value by cases and the prices are parts."""
        shown = self._top or _MAX_IN_FULL
        blocks = [*self.parameters(in_prose=True), *self.coverage()]
        parts: dict[str, list[Block]] = {}
        if self._result.regions:
            table = list(self.table(shown))
            lead = Paragraph("Each region has its own formulas:")
            blocks = [*_run_together([*blocks, lead]), *table]
            blocks += [Hint(f"For the prices, give {option('part', 'prices')}."), *self.show.notes]
            parts["regions"] = [*table, *self._limits_of_a_part()]
            in_value = self._top or _MAX_IN_VALUE
            parts["value"] = [*self.value(in_value), *self._left_out(in_value), *self._limits_of_a_part()]
            parts["prices"] = [*self.table(shown, of_prices=True), *self._limits_of_a_part()]
        parts["summary"] = [Table((), self._moved()[:_MAX_LINES])]
        return Document(title("Regions", self._result.model), blocks, parts=parts)


def regions(result: Regions, style: Style) -> Document:
    """Return the report of a map, which in LaTeX has another form."""
    report = _Report(result, style)
    blocks = [*report.blocks(), *report.show.notes]
    return Document(title("Regions", result.model), blocks, on_paper=lambda: _Report(result, style).on_paper())


def _printed(region: Region, show: ExactPrinter) -> dict[str, Any]:
    """Return a region as JSON has it, with every formula as exact text."""
    formulas = {
        key: {n: show(as_polynomial(f)) if f else "0" for n, f in forms.items()} for key, forms in region.forms.items()
    }
    return {
        "conditions": list(map(show.halfspace, region.piece.halfspaces)),
        "objective": show(region.piece.objective),
        **formulas,
    }


def as_json(result: Regions) -> dict[str, Any]:
    """Return the whole map in JSON's types."""
    show = ExactPrinter(list(result.parameters))
    opposite = {">=": "<", "<=": ">"}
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
    """Return one sheet with a line for each region, whose formulas are exact text."""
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
