"""The costs and the matrix at which a plan's x does worst, in the user's names."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from minimaxlp.lp.certificates.linear import activities
from minimaxlp.lp.model import Model
from minimaxlp.lp.protection import Protection, added_by, worst_errors
from minimaxlp.lp.uncertain import number_at
from minimaxlp.outputs.records import FrozenDict, Values


class WorstMatrix(NamedTuple):
    """For each uncertain row: its worst ``coefficients``, and its ``activity`` and its ``slack`` at them."""

    coefficients: dict[str, Values]
    activity: dict[str, Fraction]
    slack: dict[str, Fraction]


def values_at(model: Model, row: int | None, errors: Mapping[int, Fraction]) -> Values:
    """Return the coefficients of a row, or for None the costs, that have these errors. Both are keyed by column."""
    return FrozenDict((model.column_names[j], number_at(model, (row, j)) + error) for j, error in errors.items())


def worst_costs(model: Model, protection: Protection, x: Sequence[Fraction]) -> Values:
    """Return the cost of every column, where the objective at x is worst."""
    errors = worst_errors(protection.costs, x, protection.budget, model.sign)
    return FrozenDict((c.name, c.cost + errors[j] if j in errors else c.cost) for j, c in enumerate(model.columns))


def at_worst_matrix(
    model: Model, protection: Protection, b_star: Sequence[Fraction], x: Sequence[Fraction]
) -> WorstMatrix:
    """Return each uncertain row at the coefficients that bring it nearest to one of its limits at ``b_star``."""
    worst = WorstMatrix({}, {}, {})
    at_centre = activities(model, x) if protection.matrix else []
    for i, numbers in sorted(protection.matrix.items()):
        row = model.rows[i].moved_to(b_star[i])
        for side, limit in ((1, row.upper), (-1, row.lower)):
            if limit is None:
                continue
            errors = worst_errors(numbers, x, protection.budget, side)
            activity = at_centre[i] + added_by(numbers, errors, x)
            slack = side * (limit - activity)
            if row.name not in worst.slack or slack < worst.slack[row.name]:
                worst.coefficients[row.name] = values_at(model, i, errors)
                worst.activity[row.name] = activity
                worst.slack[row.name] = slack
    return worst
