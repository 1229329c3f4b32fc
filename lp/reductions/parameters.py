"""A model rewritten so that each parameter is one entry. Any method that moves that entry moves all its places.

Below, a primed letter holds the rates at which those entries change with the parameter.

**A parameter θ in limits**, which are right-hand sides and bounds, becomes a free column that the equation ``θ = θ₀``
holds at its value. A row with the right-hand side ``b + θ·b′`` gets the term ``-b′·θ`` on its left. Moving that one
equation then moves every place of θ, and the equation's price is the parameter's. A bound in which θ stands is first
made a row.

**A parameter γ in costs** becomes the cost of a free column t, which the row ``t = c′·x`` defines. Then
``c·x + γ·t = (c + γ·c′)·x``, so moving that one cost moves every place of γ.

**A parameter in the matrix** becomes, in each row where it stands, the coefficient of a free column
``u = A′·x - b′``. That is one number for each row. It serves a plan in which every row must hold whatever happens,
since each row is then judged at its own worst value anyway. No other question may move those numbers.

Any of them may stand in the objective's constant too. For each value of the parameters the two models have the same
feasible x with the same objective, and the original's rows have the same prices.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from minimaxlp.lp.directions import Direction, role_of
from minimaxlp.lp.entries import entry_at, expression_entries, with_entries
from minimaxlp.lp.expressions import Entry, Expression, total
from minimaxlp.lp.model import ZERO, Model, Row
from minimaxlp.lp.parameters import AuxiliaryName, ParameterName, Place
from minimaxlp.lp.reductions.bounds import BoundsAsRows, expression_limits_as_rows
from minimaxlp.lp.reductions.reduction import ModelBuilder

_ONE = Fraction(1)


@dataclass(frozen=True)
class ParametersAsData(BoundsAsRows):
    """The original holds the parameters at these ``values``, and ``directions`` says what each moves there.

    The other fields give indices in the new model, by a parameter's name. One in limits has its row among the
    ``equations``, which follow the original's rows directly, and its free column among the ``held``. One in costs has
    its column t among the ``priced``. One in the matrix has, by row, its column u among the ``coefficients``.
    """

    values: Mapping[str, Fraction] = field(default_factory=dict)
    directions: Mapping[str, Direction] = field(default_factory=dict)
    equations: Mapping[str, int] = field(default_factory=dict)
    held: Mapping[str, int] = field(default_factory=dict)
    priced: Mapping[str, int] = field(default_factory=dict)
    coefficients: Mapping[str, Mapping[int, int]] = field(default_factory=dict)

    def rates_in_rhs(self, name: str) -> dict[int, Fraction]:
        """Return the rate of a parameter in each right-hand side of the original."""
        places = self.directions[name].items()
        return {i: rate for (i, j, side), rate in places if i is not None and j is None and not side}

    def rates_in_costs(self, name: str) -> dict[int, Fraction]:
        """Return the rate of a parameter in each cost of the original."""
        places = self.directions[name].items()
        return {j: rate for (i, j, side), rate in places if i is None and j is not None and not side}

    def rhs(self, values: Sequence[Fraction]) -> dict[str, Fraction]:
        """Return the original's right-hand sides and then the parameters in limits, from the new model's.

        A parameter in the matrix counts at its own value.
        """
        rhs = list(values[: len(self.original.rows)])
        in_limits = {name: values[row] for name, row in self.equations.items()}
        for name, value in ({name: self.values[name] for name in self.coefficients} | in_limits).items():
            for i, rate in self.rates_in_rhs(name).items():
                rhs[i] += rate * value
        return dict(zip(self.original.row_names, rhs)) | {ParameterName(name): v for name, v in in_limits.items()}

    def costs(self, values: Sequence[Fraction]) -> dict[str, Fraction]:
        """Return the original's costs and then the parameters in costs, from the new model's costs."""
        costs = list(self.x(values))
        in_costs = {name: values[column] for name, column in self.priced.items()}
        for name, value in in_costs.items():
            for j, rate in self.rates_in_costs(name).items():
                costs[j] += rate * value
        return dict(zip(self.original.column_names, costs)) | {ParameterName(name): v for name, v in in_costs.items()}

    def solution(self, x: Sequence[Fraction]) -> list[Fraction]:
        """Return a point of the original as one of the new model, where no parameter stands in the matrix."""
        extended = [*x, *[ZERO] * (len(self.model.columns) - len(x))]
        for name, column in self.held.items():
            extended[column] = self.values[name]
        for name, column in self.priced.items():
            in_constant = self.directions[name].get(Place(), ZERO)
            extended[column] = in_constant + sum(rate * x[j] for j, rate in self.rates_in_costs(name).items())
        return extended


def _in_changes(model: Model, directions: Mapping[str, Direction], values: Mapping[str, Fraction]) -> Model:
    """Return the model with each entry that moves written as its number plus the rates times ``θ - θ₀``."""
    changes: dict[Place, list[Entry]] = {}
    for name, direction in directions.items():
        for place, rate in direction.items():
            changes.setdefault(place, []).append(Expression({name: rate}, -rate * values[name]))
    # A ranged row's other limit is given as its distance from the right-hand side, which must therefore be set first.
    in_order = sorted(changes, key=lambda place: bool(place.side))
    return with_entries(model, {place: total([entry_at(model, place), *changes[place]]) for place in in_order})


class _Builder(ModelBuilder):
    """Takes each parameter's term out of an entry, and puts it into the added columns and rows."""

    def __init__(self, model: Model, values: Mapping[str, Fraction]) -> None:
        super().__init__(model)
        self._values = values
        # For a parameter and a row, or None for the objective: the column that it multiplies, and the defining row.
        self.multiplied: dict[tuple[str, int | None], tuple[int, int]] = {}

    def definition_of(self, name: str, row: int | None) -> int:
        """Return the row that defines what a parameter multiplies in a row or in the objective. It is added once."""
        if (name, row) not in self.multiplied:
            if row is None:
                column = self.add_column(ParameterName(name), lower=None, cost=self._values[name])
            else:
                column = self.add_column(AuxiliaryName(f"{name} in {self.rows[row].name}"), lower=None)
                self.add_terms(row, {column: self._values[name]})
            definition = Row(AuxiliaryName(f"what {self.columns[column].name} multiplies"), ZERO, ZERO, ZERO)
            self.multiplied[name, row] = column, self.add_row(definition, {column: _ONE})
        return self.multiplied[name, row][1]

    def add_multiplied(self, name: str, place: Place, rate: Fraction) -> None:
        """Add a parameter's rate at one place to what it multiplies in that place's row, or in the objective."""
        definition = self.definition_of(name, place.row)
        if place.column is not None:
            self.add_terms(definition, {place.column: -rate})
        else:
            # The objective's constant adds to the objective, and a right-hand side takes from the left-hand side.
            self.rows[definition] = self.rows[definition].moved_to(rate if place.row is None else -rate)


def parameters_as_data(
    model: Model, directions: Mapping[str, Direction], values: Mapping[str, Fraction]
) -> ParametersAsData:
    """Give each parameter its one number. The ``model`` holds numbers, at these ``values`` of the parameters.

    One that stands in both limits and costs gets an equation and a cost, which ``regions`` can move together.
    """
    roles = {name: role_of(direction) for name, direction in directions.items()}
    in_limits = [name for name, role in roles.items() if role in ("limits", "limits and costs")]
    general = _in_changes(model, directions, values)
    # The equations come first, so that their indices do not depend on how many bounds become rows.
    equations = {name: row for row, name in enumerate(in_limits, len(model.rows))}
    added = tuple(Row(ParameterName(name), values[name], values[name], values[name]) for name in in_limits)
    with_rows = expression_limits_as_rows(replace(general, rows=general.rows + added))
    moving = dict(expression_entries(with_rows.model))
    at_zero = with_entries(with_rows.model, {place: entry.constant for place, entry in moving.items()})
    builder = _Builder(at_zero, values)
    for row in with_rows.limits:
        builder.rows[row] = builder.rows[row]._replace(name=AuxiliaryName(builder.rows[row].name))
    held = {}
    for name, row in equations.items():
        held[name] = builder.add_column(AuxiliaryName(name if roles[name] == "limits" else f"value of {name}"), None)
        builder.add_terms(row, {held[name]: _ONE})
    for name, role in roles.items():
        if role == "costs":
            builder.definition_of(name, None)  # These columns then follow the original's in the order of the names.
    for place, entry in moving.items():
        for name, rate in entry.terms.items():
            if name in held and place.row is not None:
                builder.add_terms(place.row, {held[name]: -rate})
            elif roles[name] == "limits":
                builder.add_costs({held[name]: rate})
            else:
                builder.add_multiplied(name, place, rate)
    priced = {}
    coefficients: dict[str, dict[int, int]] = {}
    for (name, i), (column, _) in builder.multiplied.items():
        if i is None:
            priced[name] = column
        else:
            coefficients.setdefault(name, {})[i] = column
    own_values = {name: values[name] for name in directions}
    return ParametersAsData(
        model, builder.finish(), with_rows.limits, own_values, directions, equations, held, priced, coefficients
    )
