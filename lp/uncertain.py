"""What is uncertain about a model, and a point of that uncertainty. Every command takes these two.

Both are indexed as a ``Program`` is: right-hand sides by row, and costs and the matrix by variable, slacks counted.
Costs are those of the minimisation. They are validated once, by ``inputs.uncertainty``.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum
from fractions import Fraction
from functools import cached_property
from typing import Literal, NamedTuple

from flint import fmpq

from minimaxlp.lp.algebra.vectors import ONE, ZERO, Vector, add_multiple, fraction
from minimaxlp.lp.directions import Direction
from minimaxlp.lp.model import Model
from minimaxlp.lp.protection import ONE as UNIT_RATE
from minimaxlp.lp.protection import Protection, UncertainNumber
from minimaxlp.lp.reductions.parameters import ParametersAsData
from minimaxlp.lp.solver.program import Program

Key = tuple[int | None, int | None]  # A row and a column. A right-hand side has no column, and a cost no row.


def number_at(model: Model, key: Key) -> Fraction:
    """Return the right-hand side, the cost or the matrix coefficient that the key names."""
    row, index = key
    if index is None:
        return model.rows[row or 0].rhs
    column = model.columns[index]
    if row is None:
        return column.cost
    return column.values[column.rows.index(row)] if row in column.rows else Fraction(0)


def with_numbers(model: Model, numbers: Mapping[Key, Fraction]) -> Model:
    """Return the model with these numbers in place of its own. What does not change is shared, and not copied."""
    rows, columns = list(model.rows), list(model.columns)
    new_entries: dict[int, dict[int, Fraction]] = {}
    changed = {key: value for key, value in numbers.items() if value != number_at(model, key)}
    for (i, j), value in changed.items():
        if j is None:
            rows[i or 0] = rows[i or 0].moved_to(value)
        elif i is None:
            columns[j] = columns[j]._replace(cost=value)
        else:
            new_entries.setdefault(j, {})[i] = value
    for j, new in new_entries.items():
        merged = dict(zip(columns[j].rows, columns[j].values)) | new
        entries = {i: value for i, value in sorted(merged.items()) if value}
        columns[j] = columns[j]._replace(rows=tuple(entries), values=tuple(entries.values()))
    return replace(model, rows=tuple(rows), columns=tuple(columns)) if changed else model


class Kind(Enum):
    """A kind of uncertain number: its name in messages, and the keyword that gives its radius."""

    RHS = "right-hand sides", "radius"
    COST = "costs", "cost_radius"
    MATRIX = "matrix coefficients", "matrix_radius"

    def __init__(self, plural: str, keyword: str) -> None:
        self.plural, self.keyword = plural, keyword


@dataclass(frozen=True)
class Deviation:
    """A model's data less the centre's, with zeros left out. The ``matrix`` is by variable, and then by row."""

    rhs: Vector = field(default_factory=dict)
    costs: Vector = field(default_factory=dict)
    matrix: Mapping[int, Vector] = field(default_factory=dict)

    def __neg__(self) -> "Deviation":
        def negated(vector: Vector) -> Vector:
            return {index: -value for index, value in vector.items()}

        return Deviation(negated(self.rhs), negated(self.costs), {j: negated(v) for j, v in self.matrix.items()})

    def added_to(self, centre: Program) -> Program:
        """Return the program that has these data."""
        program = centre.with_costs(self.costs).shifted(self.rhs)
        columns = list(program.columns)
        for variable, changes in self.matrix.items():
            columns[variable] = dict(columns[variable])
            add_multiple(columns[variable], ONE, changes)
        return replace(program, columns=columns)


class ParameterInterval(NamedTuple):
    """The interval of one of the model's parameters, with what a table gives for it, and the entries that it moves."""

    centre: Fraction
    radius: Fraction
    weights: Mapping[str, Fraction]
    peaks: tuple[Fraction, Fraction] | None
    nominal: Fraction | None
    is_from_table: bool
    direction: Direction

    @property
    def ends(self) -> tuple[Fraction, Fraction]:
        """The least and the greatest value."""
        return self.centre - self.radius, self.centre + self.radius


@dataclass(frozen=True)
class Box:
    """All data within ``radius`` of those of ``model``, each number independently of the others.

    ``parameters`` holds what a table gives besides, by row, and ``headings`` what the user called those columns.
    ``peaks`` are the most plausible values of fuzzy right-hand sides. ``own`` is the user's model, with its own data
    and with each bound that was named as a row. The lists of fractions are views, for reports and certificates.

    ``nominal`` holds the values from which a budget counts errors, where a table gives them. Elsewhere it counts from
    the centre. They do not change the intervals, so they matter only under a budget.

    ``named`` holds the intervals of the model's own parameters. The algorithms work on the box of a ``reduction``, in
    which each of those is one right-hand side or cost. The box as the user ``stated`` it is kept for the reports.
    """

    model: Model
    radius: Deviation
    own: Model
    parameters: Mapping[str, Mapping[int, Fraction]] = field(default_factory=dict)
    headings: Mapping[str, str] = field(default_factory=dict)
    peaks: Mapping[int, tuple[Fraction, Fraction]] = field(default_factory=dict)
    nominal: Mapping[Key, Fraction] = field(default_factory=dict)
    named: Mapping[str, ParameterInterval] = field(default_factory=dict)
    reduction: ParametersAsData | None = None
    stated: "Box | None" = None

    @property
    def shown(self) -> "Box":
        """The box in the user's own terms."""
        return self.stated or self

    def moves(self, role: Literal["limits", "costs"]) -> bool:
        """Whether some right-hand side or bound moves, or some cost, by itself or with a parameter."""
        own = self.reach.rhs if role == "limits" else self.radius.costs
        places = (place for interval in self.named.values() for place in interval.direction)
        return bool(own) or any(place.is_limit if role == "limits" else place.is_cost for place in places)

    @cached_property
    def reach(self) -> Deviation:
        """This is the radius without the rows that have no limit, and so have nothing that could move."""
        rows = self.model.rows
        limited = {i: r for i, r in self.radius.rhs.items() if (rows[i].lower, rows[i].upper) != (None, None)}
        return replace(self.radius, rhs=limited)

    @property
    def centre(self) -> list[Fraction]:
        """These are the central right-hand sides, in the order of the rows."""
        return [row.rhs for row in self.model.rows]

    @cached_property
    def radii(self) -> list[Fraction]:
        """These are the radii of the right-hand sides, with 0 for a row that is certain."""
        return [fraction(self.radius.rhs.get(row, ZERO)) for row in range(len(self.model.rows))]

    @cached_property
    def cost_radii(self) -> list[Fraction]:
        """These are the radii of the costs, with 0 for a column whose cost is certain."""
        height = len(self.model.rows)
        return [fraction(self.radius.costs.get(height + column, ZERO)) for column in range(len(self.model.columns))]

    @property
    def matrix_radii(self) -> dict[tuple[int, int], Fraction]:
        """These are the radii of the uncertain matrix coefficients, by the indices of their row and their column."""
        height = len(self.model.rows)
        return {(i, j - height): fraction(r) for j, radii in self.radius.matrix.items() for i, r in radii.items()}

    @cached_property
    def has_own_matrix(self) -> bool:
        """This is true if no matrix coefficient is uncertain, and no table has given one another value."""
        pairs = zip(self.model.columns, self.own.columns)
        return not self.radius.matrix and all(a is b or (a.rows, a.values) == (b.rows, b.values) for a, b in pairs)

    @property
    def nominal_model(self) -> Model:
        """This is the model at the centre, but with each cost and matrix coefficient at its nominal value."""
        return with_numbers(self.model, {key: value for key, value in self.nominal.items() if key[1] is not None})

    def protection(self, budget: Fraction | None) -> Protection:
        """Return the intervals of the matrix and of the costs as uncertain numbers, with errors from the centre."""
        height = len(self.model.rows)
        names = self.model.column_names
        # Equal radii are mostly one object, so few of them need to be converted.
        ends: dict[int, tuple[Fraction, Fraction]] = {}

        def uncertain(row: int | None, j: int, radius: fmpq) -> UncertainNumber:
            if id(radius) not in ends:
                ends[id(radius)] = fraction(-radius), fraction(radius)
            number = UncertainNumber(names[j], {j: UNIT_RATE}, *ends[id(radius)])
            if (row, j) in self.nominal:
                return number._replace(nominal=self.nominal[row, j] - number_at(self.model, (row, j)))
            return number

        matrix: dict[int, dict[int, UncertainNumber]] = {}
        for variable, radii in sorted(self.radius.matrix.items()):
            for i, radius in radii.items():
                matrix.setdefault(i, {})[variable - height] = uncertain(i, variable - height, radius)
        costs = {j - height: uncertain(None, j - height, radius) for j, radius in sorted(self.radius.costs.items())}
        return Protection(matrix, costs, budget)
