"""A critical region in the terms of the user's model: its conditions, x, prices and value as exact forms.

The search for regions keeps whole numbers over a common denominator, in the coordinates of its chart. Here they become
fractions in all the parameters, and only when they are first asked for, as a map may have tens of thousands of regions.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from flint import fmpq

from minimaxlp.lp.affine import AffineForm, QuadraticForm, combined, integer_scaled, negated, products, value_at
from minimaxlp.lp.algebra.vectors import ZERO, Vector, fraction
from minimaxlp.lp.analysis.family import Family
from minimaxlp.lp.reductions.parameters import ParametersAsData
from minimaxlp.lp.reductions.penalty import Penalised
from minimaxlp.lp.regions.affine_model import AffineModel
from minimaxlp.lp.regions.charts import Chart
from minimaxlp.lp.regions.exploring import CriticalRegion
from minimaxlp.lp.regions.parametric_tableau import ScaledForms

ParameterPoint = tuple[Fraction, ...]


class Frame(NamedTuple):
    """What all regions of one map share."""

    data: AffineModel
    family: Family
    chart: Chart


class RegionFormulas:
    """The formulas of one region, by the indices of the program that was mapped. Those that are 0 are left out."""

    def __init__(self, cell: CriticalRegion, frame: Frame) -> None:
        self.cell = cell
        self.frame = frame

    @cached_property
    def halfspaces(self) -> list[AffineForm[int]]:
        """The forms that are 0 or more exactly on this region.

        If the points with an optimum fill less than the whole space, each equation that they meet comes last, as two
        inequalities.
        """
        chart = self.frame.chart
        equations = [side for form in chart.equations for side in (tuple(form), negated(form))]
        return [*sorted(map(chart.lifted, self.cell.halfspaces), key=_reading_order), *equations]

    @cached_property
    def vertices(self) -> list[ParameterPoint]:
        """The region's corners. A generator whose first coordinate is 0 is a ray, and no corner."""
        return [tuple(map(fraction, self.frame.chart.point(vertex))) for vertex in self.cell.vertices if vertex[0]]

    @property
    def is_bounded(self) -> bool:
        """Whether the region has no ray."""
        return all(vertex[0] for vertex in self.cell.vertices)

    def contains(self, point: Sequence[int]) -> bool:
        """Whether the region holds a point that is given in homogeneous coordinates."""
        return all(value_at(halfspace, point) >= 0 for halfspace in self.halfspaces)

    def _sparse_forms(self, lines: ScaledForms) -> dict[int, Vector]:
        """Return forms over a common denominator as fractions, each by the position of its parameter."""
        numerators, denominator = lines
        free = self.frame.chart.free
        return {
            j: {k: fmpq(rate) / denominator for k, rate in zip(free, form) if rate} for j, form in numerators.items()
        }

    def _dense(self, form: Vector, sign: int = 1) -> AffineForm:
        return tuple(fraction(sign * form.get(k, ZERO)) for k in range(len(self.frame.data.parameters) + 1))

    def _values(self) -> dict[int, Vector]:
        """Return the value of each variable that is no slack and not 0, whether it is basic or rests at a bound."""
        program = self.frame.family.program
        resting = {j: {0: value} for j, value in enumerate(program.resting_values(self.cell.basis.at_upper)) if value}
        values = resting | self._sparse_forms(self.cell.values)
        return {j: form for j, form in values.items() if j >= program.height and form}

    @cached_property
    def x(self) -> Mapping[int, AffineForm]:
        """The optimal value of each column."""
        return {j - self.frame.family.program.height: self._dense(form) for j, form in self._values().items()}

    @cached_property
    def prices(self) -> Mapping[int, AffineForm]:
        """The price of each row in the model's own sense. In a minimisation it is the slack's reduced cost, negated."""
        sign = self.frame.data.model.sign
        return {i: self._dense(form, -sign) for i, form in self._sparse_forms(self.cell.slack_costs).items() if form}

    @cached_property
    def objective(self) -> QuadraticForm:
        """The optimal value in the model's own sense, with the squares of a quadratic penalty and the constant."""
        data = self.frame.data
        linear_part = self.frame.family.objective(self._values())
        total = {key: fraction(data.model.sign * value) for key, value in linear_part.items()}
        squares = [(combined((rate, self.x[j])), self.x[j]) for j, rate in data.curvatures.items() if j in self.x]
        for terms in (data.constant, products(squares)):
            total |= {key: total.get(key, 0) + value for key, value in terms.items()}
        return {key: value for key, value in sorted(total.items()) if value}


def _reading_order(halfspace: AffineForm[int]) -> tuple[object, ...]:
    """Return a key that sorts bounds first, by their parameter, and the lower before the upper."""
    rates = halfspace[1:]
    return sum(map(bool, rates)), [not rate for rate in rates], [rate < 0 for rate in rates]


def _interpolated(
    left: Mapping[int, AffineForm], low: Fraction, right: Mapping[int, AffineForm], high: Fraction
) -> dict[int, AffineForm]:
    """Return the forms in one parameter that agree with ``left`` at ``low``, and with ``right`` at ``high``."""
    forms = {}
    for index in sorted({*left, *right}):
        start = value_at(left.get(index, ()), (1, low))
        end = value_at(right.get(index, ()), (1, high))
        slope = (end - start) / (high - low)
        forms[index] = start - slope * low, slope
    return {index: form for index, form in forms.items() if any(form)}


class _Joined(RegionFormulas):
    """Neighbours along one parameter whose optimal value has one formula, as a single region.

    Either the right-hand sides move or the costs do. In the first case the prices stay optimal throughout, and by
    convexity so does the interpolation of x between the two ends. In the second, x and the prices change roles.
    """

    def __init__(self, run: Sequence[RegionFormulas]) -> None:
        first, last = run[0], run[-1]
        (low,) = min(first.vertices)
        (high,) = max(last.vertices)
        halfspaces = [integer_scaled([-low, 1]), integer_scaled([high, -1])]
        vertices = [integer_scaled([1, low]), integer_scaled([1, high])]
        super().__init__(first.cell._replace(halfspaces=halfspaces, vertices=vertices), first.frame)
        if any(first.frame.family.costs):
            self.x = first.x
            self.prices = _interpolated(first.prices, low, last.prices, high)
        else:
            self.x = _interpolated(first.x, low, last.x, high)
            self.prices = first.prices


def pieces_of(cells: Sequence[CriticalRegion], frame: Frame) -> list[RegionFormulas]:
    """Return the formulas of each region.

    Along one parameter, the regions are put in order, and joined as far as the optimal value keeps its formula.
    """
    pieces = [RegionFormulas(cell, frame) for cell in cells]
    if len(frame.data.parameters) > 1 or len(pieces) < 2:
        return pieces
    # Of two regions with the same corner, the one with a ray to the left comes first.
    pieces.sort(key=lambda piece: (min(piece.vertices), (0, -1) not in piece.cell.vertices))
    if frame.data.curvatures or (any(frame.family.rhs) and any(frame.family.costs)):
        return pieces
    runs = [[pieces[0]]]
    for piece in pieces[1:]:
        previous = runs[-1][-1]
        is_next = piece.is_bounded and previous.is_bounded and min(piece.vertices) == max(previous.vertices)
        if is_next and piece.objective == previous.objective:
            runs[-1].append(piece)
        else:
            runs.append([piece])
    return [run[0] if len(run) == 1 else _Joined(run) for run in runs]


def _planned_rhs(piece: RegionFormulas) -> list[AffineForm | None]:
    """Return b* for each row of the model that was given a penalty: the row's lower end, plus its segments."""
    data = piece.frame.data
    (penalised,) = (reduction for reduction in data.reductions if isinstance(reduction, Penalised))
    b_star = list(map(data.rhs_of, range(len(penalised.original.rows))))
    for column, form in piece.x.items():
        if column in penalised.segments:
            row = penalised.segments[column].row
            b_star[row] = combined((1, b_star[row]), (1, form))
    return [*b_star]


def _with_parameters(
    data: AffineModel, reduction: ParametersAsData, name: str, forms: Sequence[AffineForm | None]
) -> list[AffineForm | None]:
    """Return the prices or the b* of the user's rows, and after them those of the parameters in limits."""
    entries = [data.entry(form) if form else Fraction(0) for form in forms]
    if name == "b_star":
        return list(map(data.form, reduction.rhs(entries).values()))
    prices = [*reduction.prices(entries), *(entries[row] for row in reduction.equations.values())]
    return [data.form(price) if price else None for price in prices]


def own_forms(piece: RegionFormulas, name: str) -> Sequence[AffineForm | None]:
    """Return a region's ``x``, ``prices`` or ``b_star``, taken back through each reduction. None stands for 0."""
    data = piece.frame.data
    forms: Sequence[AffineForm | None]
    if name == "b_star":
        forms = _planned_rhs(piece)
    elif name == "x":
        forms = [piece.x.get(j) for j in range(len(data.model.columns))]
    else:
        forms = [piece.prices.get(i) for i in range(len(data.model.rows))]
    for reduction in reversed(data.reductions):
        if name == "x":
            forms = reduction.x(forms)
        elif isinstance(reduction, ParametersAsData):
            forms = _with_parameters(data, reduction, name, forms)
        else:
            forms = reduction.prices(forms)  # These reductions keep their rows, so b* goes back as the prices do.
    return forms
