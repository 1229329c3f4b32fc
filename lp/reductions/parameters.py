"""Parameters as right-hand sides and costs, so that every method for those applies to a parameter with all its places.

**A parameter θ in limits** becomes a free column, which the equation ``θ = θ₀`` holds at its value. A row with the
right-hand side ``b + θ·b′`` gets the term ``-b′·θ`` on its left. Moving that one equation then moves every place of
θ, and the equation's price is the parameter's. A bound in which θ stands is first made a row.

**A parameter γ in costs** becomes the cost of a free column t, which the row ``t = c′·x`` defines. Then
``c·x + γ·t = (c + γ·c′)·x``, so moving that one cost moves every place of γ.

Either kind may stand in the objective's constant too. For each value of the parameters the two models have the same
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
    """Each parameter has its place in the new model: the right-hand side of its equation, or the cost of its column.

    Those equations follow the original's rows directly. ``columns`` gives the free column of each parameter, ``values``
    the value at which the original holds it, and ``directions`` what it moves there.
    """

    places: Mapping[str, Place] = field(default_factory=dict)
    columns: Mapping[str, int] = field(default_factory=dict)
    values: Mapping[str, Fraction] = field(default_factory=dict)
    directions: Mapping[str, Direction] = field(default_factory=dict)

    def rhs(self, values: Sequence[Fraction]) -> dict[str, Fraction]:
        """Return the original's right-hand sides and then the parameters in limits, from the new model's.

        The same sum turns the activities of the new model's rows into those of the original's.
        """
        rhs = list(values[: len(self.original.rows)])
        parameters = {name: values[place.row] for name, place in self.places.items() if place.row is not None}
        for name, value in parameters.items():
            for (i, _, side), rate in self.directions[name].items():
                if i is not None and not side:
                    rhs[i] += rate * value
        return dict(zip(self.original.row_names, rhs)) | {ParameterName(name): v for name, v in parameters.items()}

    def costs(self, values: Sequence[Fraction]) -> dict[str, Fraction]:
        """Return the original's costs and then the parameters in costs, from the new model's costs."""
        costs = list(self.x(values))
        parameters = {name: values[place.column] for name, place in self.places.items() if place.column is not None}
        for name, value in parameters.items():
            for (_, j, _), rate in self.directions[name].items():
                if j is not None:
                    costs[j] += rate * value
        return dict(zip(self.original.column_names, costs)) | {ParameterName(name): v for name, v in parameters.items()}

    def solution(self, x: Sequence[Fraction]) -> list[Fraction]:
        """Return a point of the original as one of the new model, with the parameters at their values there."""
        extended = [*x, *[ZERO] * (len(self.model.columns) - len(x))]
        for name, place in self.places.items():
            if place.row is not None:
                extended[self.columns[name]] = self.model.rows[place.row].rhs
            else:
                rates = self.directions[name].items()
                extended[self.columns[name]] = sum(
                    (rate * (1 if j is None else x[j]) for (_, j, _), rate in rates), ZERO
                )
        return extended


def _in_changes(model: Model, directions: Mapping[str, Direction], values: Mapping[str, Fraction]) -> Model:
    """Return the model with each entry that moves written as its number plus the rates times ``θ - θ₀``."""
    changes: dict[Place, list[Entry]] = {}
    for name, direction in directions.items():
        for place, rate in direction.items():
            changes.setdefault(place, []).append(Expression({name: rate}, -rate * values[name]))
    # A right-hand side must be set before the distance of a far limit from it.
    in_order = sorted(changes, key=lambda place: bool(place.side))
    return with_entries(model, {place: total([entry_at(model, place), *changes[place]]) for place in in_order})


def parameters_as_data(
    model: Model, directions: Mapping[str, Direction], values: Mapping[str, Fraction]
) -> ParametersAsData:
    """Give each parameter one place. The ``model`` holds numbers, at these ``values`` of the parameters.

    No direction may move the matrix, or both limits and costs.
    """
    in_limits = [name for name, direction in directions.items() if role_of(direction) == "limits"]
    general = _in_changes(model, directions, values)
    # The equations come first, so that their indices do not depend on how many bounds become rows.
    equations = tuple(Row(ParameterName(name), *[values[name]] * 3) for name in in_limits)
    with_rows = expression_limits_as_rows(replace(general, rows=general.rows + equations))
    moving = dict(expression_entries(with_rows.model))
    builder = ModelBuilder(with_entries(with_rows.model, {place: entry.constant for place, entry in moving.items()}))
    for row in with_rows.limits:
        builder.rows[row] = builder.rows[row]._replace(name=AuxiliaryName(builder.rows[row].name))
    places, columns, definitions = {}, {}, {}
    for row, name in enumerate(in_limits, len(model.rows)):
        columns[name] = builder.add_column(AuxiliaryName(name), lower=None)
        builder.add_terms(row, {columns[name]: _ONE})
        places[name] = Place(row=row)
    for name, direction in directions.items():
        if name not in places:
            columns[name] = builder.add_column(ParameterName(name), lower=None, cost=values[name])
            in_constant = direction.get(Place(), ZERO)
            definition = Row(AuxiliaryName(f"amount priced by {name}"), in_constant, in_constant, in_constant)
            definitions[name] = builder.add_row(definition, {columns[name]: _ONE})
            places[name] = Place(column=columns[name])
    for (i, j, _), entry in moving.items():
        for name, rate in entry.terms.items():
            if i is not None:
                builder.add_terms(i, {columns[name]: -rate})
            elif j is not None:
                builder.add_terms(definitions[name], {j: -rate})
            elif name not in definitions:
                builder.add_costs({columns[name]: rate})
    own_values = {name: values[name] for name in directions}
    return ParametersAsData(model, builder.finish(), with_rows.limits, places, columns, own_values, directions)
