"""A critical region in the terms of the user's model."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from flint import fmpq

from minimaxlp.lp.algebra.vectors import ZERO, exact, fraction
from minimaxlp.lp.analysis.family import Family, Form, Forms
from minimaxlp.lp.parametrised import Affine, Parametrised, Polynomial, combined, products
from minimaxlp.lp.regions.charts import Chart
from minimaxlp.lp.regions.exploring import CriticalRegion
from minimaxlp.lp.regions.parametric_tableau import Lines
from minimaxlp.lp.regions.polytopes import IntegerVector, Polytope, inner, integer_scaled
from minimaxlp.lp.solver.program import Program

ParameterPoint = tuple[Fraction, ...]


def family_of(data: Parametrised) -> Family:
    model, places = data.model, range(1, len(data.parameters) + 1)
    program = Program.of(model.with_rhs([data.rhs_of(i)[0] for i in range(len(model.rows))]))
    costs = {program.height + j: [exact(model.sign * rate) for rate in form] for j, form in data.costs.items()}
    for variable, rates in costs.items():
        program.cost[variable] = rates[0]
    return Family(
        program,
        [{i: exact(form[k]) for i, form in data.rhs.items() if form[k]} for k in places],
        [{j: rates[k] for j, rates in costs.items() if rates[k]} for k in places],
    )


def domain_of(data: Parametrised) -> Polytope:
    """The box, cut by the user's conditions."""
    return Polytope.box(list(data.parameters.values())).within([integer_scaled(form) for form in data.conditions])


class Frame(NamedTuple):
    """What the pieces of one map share."""

    data: Parametrised
    family: Family
    chart: Chart


class RegionFormulas:
    """A cell's numbers are brought to lowest terms when they are first asked for. Zero formulas are left out."""

    def __init__(self, cell: CriticalRegion, frame: Frame) -> None:
        self.cell, self.frame = cell, frame

    @cached_property
    def halfspaces(self) -> list[IntegerVector]:
        """Each equation of a flat map is two of them."""
        chart = self.frame.chart
        equations = [tuple(side * rate for rate in form) for form in chart.equations for side in (1, -1)]
        return [*sorted(map(chart.lifted, self.cell.halfspaces), key=_reading_order), *equations]

    @cached_property
    def vertices(self) -> list[ParameterPoint]:
        return [tuple(map(fraction, self.frame.chart.point(vertex))) for vertex in self.cell.vertices if vertex[0]]

    @property
    def is_bounded(self) -> bool:
        return all(vertex[0] for vertex in self.cell.vertices)

    def contains(self, point: IntegerVector) -> bool:
        return all(inner(halfspace, point) >= 0 for halfspace in self.halfspaces)

    def _forms(self, lines: Lines) -> Forms:
        free, (numerators, denominator) = self.frame.chart.free, lines
        return {
            j: {k: fmpq(rate) / denominator for k, rate in zip(free, line) if rate} for j, line in numerators.items()
        }

    def _affine(self, form: Form, sign: int = 1) -> Affine:
        return tuple(fraction(sign * form.get(k, ZERO)) for k in range(len(self.frame.data.parameters) + 1))

    def _values(self) -> Forms:
        program, basis = self.frame.family.program, self.cell.basis
        resting = {j: {0: value} for j, value in enumerate(program.resting_values(basis.at_upper)) if value}
        values = resting | self._forms(self.cell.values)
        return {j: form for j, form in values.items() if j >= program.height and form}

    @cached_property
    def x(self) -> Mapping[int, Affine]:
        return {j - self.frame.family.program.height: self._affine(form) for j, form in self._values().items()}

    @cached_property
    def prices(self) -> Mapping[int, Affine]:
        sign = self.frame.data.model.sign
        return {i: self._affine(form, -sign) for i, form in self._forms(self.cell.slack_costs).items() if form}

    @cached_property
    def objective(self) -> Polynomial:
        data = self.frame.data
        total = {key: fraction(data.model.sign * v) for key, v in self.frame.family.objective(self._values()).items()}
        curved = [(combined((rate, self.x[j])), self.x[j]) for j, rate in data.curvatures.items() if j in self.x]
        for terms in (data.constant, products(curved)):
            total |= {key: total.get(key, 0) + value for key, value in terms.items()}
        return {key: value for key, value in sorted(total.items()) if value}


def _reading_order(halfspace: IntegerVector) -> tuple[object, ...]:
    """Bounds first, by their parameter, and the lower before the upper."""
    return sum(map(bool, halfspace[1:])), [not rate for rate in halfspace[1:]], [rate < 0 for rate in halfspace[1:]]


class _Joined(RegionFormulas):
    """Neighbours on a line with one objective. By convexity, what is optimal at both ends is so in between."""

    def __init__(self, run: Sequence[RegionFormulas]) -> None:
        first, last = run[0], run[-1]
        (low,), (high,) = min(first.vertices), max(last.vertices)
        halfspaces, vertices = (
            [integer_scaled([-low, 1]), integer_scaled([high, -1])],
            [integer_scaled([1, low]), integer_scaled([1, high])],
        )
        super().__init__(first.cell._replace(halfspaces=halfspaces, vertices=vertices), first.frame)

        def across(left: Mapping[int, Affine], right: Mapping[int, Affine]) -> dict[int, Affine]:
            lines = {}
            for j in sorted({*left, *right}):
                start, end = inner(left.get(j, ()), (1, low)), inner(right.get(j, ()), (1, high))
                slope = (end - start) / (high - low)
                lines[j] = start - slope * low, slope
            return {j: line for j, line in lines.items() if any(line)}

        costs_move = any(first.frame.family.costs)
        self.x = first.x if costs_move else across(first.x, last.x)
        self.prices = across(first.prices, last.prices) if costs_move else first.prices


def pieces_of(cells: Sequence[CriticalRegion], frame: Frame) -> list[RegionFormulas]:
    """A region is all of the set on which its formulas are optimal, so no two share theirs.

    Along one parameter, regions are put in order, and joined as far as the objective keeps its formula.
    """
    pieces, family = [RegionFormulas(cell, frame) for cell in cells], frame.family
    if len(frame.data.parameters) > 1 or len(pieces) < 2:
        return pieces
    pieces.sort(key=lambda piece: (min(piece.vertices), (0, -1) not in piece.cell.vertices))
    if frame.data.curvatures or (any(family.rhs) and any(family.costs)):
        return pieces
    runs = [[pieces[0]]]
    for piece in pieces[1:]:
        is_next = piece.is_bounded and runs[-1][-1].is_bounded and min(piece.vertices) == max(runs[-1][-1].vertices)
        if is_next and piece.objective == runs[-1][0].objective:
            runs[-1].append(piece)
        else:
            runs.append([piece])
    return [run[0] if len(run) == 1 else _Joined(run) for run in runs]


def planned_rhs(piece: RegionFormulas, rows: int) -> dict[int, Affine]:
    """For the map of a plan: each row's lower end, plus its stretches."""
    data = piece.frame.data
    b_star = {row: data.rhs_of(row) for row in range(rows)}
    for column, form in piece.x.items():
        if (row := data.stretches.get(column)) is not None:
            b_star[row] = combined((1, b_star[row]), (1, form))
    return b_star
