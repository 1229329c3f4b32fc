"""Uncertain costs and matrix coefficients, checked from their definition and in the model's own rows and columns.

Each such number has a nominal value in an interval. It errs by going some share of the way to one end. A budget
limits the sum of those shares in each row, and in the costs. The data that this allows are the uncertainty set.

A robust plan makes two claims, and neither needs the linear program from which the plan came.

* Its x holds, and costs no more than it says, for all data of the set. At a given x the worst data are found by
  sorting, so the checker finds them itself.
* No other x does better. The certificate's ``scenario`` gives data of the set, and prices for the ordinary linear
  program with those data. Every robust x is feasible in that program and costs at least as much as it does there, so
  the bound of weak duality holds for it. A row may stand in the scenario more than once, because the two limits of a
  ranged row are in general worst at different coefficients.
"""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from minimaxlp.lp.certificates import linear
from minimaxlp.lp.certificates.document import (
    Certificate,
    Names,
    Rejected,
    by_index,
    field,
    indices_of,
    number,
    numbers,
    sparse_vector,
)
from minimaxlp.lp.certificates.extension import Extension
from minimaxlp.lp.certificates.linear import Fractions, label
from minimaxlp.lp.model import ZERO, Model
from minimaxlp.lp.rationals import decimal_text


class Interval(NamedTuple):
    """An uncertain number. It lies between ``nominal + least`` and ``nominal + most``, where ``least <= 0 <= most``."""

    nominal: Fraction
    least: Fraction
    most: Fraction


Intervals = Mapping[int, Interval]  # The uncertain numbers of one row, or of the costs, by column.


class UncertaintySet(NamedTuple):
    """The uncertain ``costs``, and the uncertain coefficients of some ``rows``. A ``budget`` of None sets no limit."""

    costs: Intervals
    rows: Mapping[int, Intervals]
    budget: Fraction | None

    def most_added(self, intervals: Intervals, x: Fractions, sign: int) -> Fraction:
        """Return the most that the errors of these numbers can add to ``sign·Σ a_j·x_j``.

        A share of one error adds that share of what the whole error would. So the budget is best spent on the errors
        that add most, in that order.
        """
        numerators, denominator = linear.over_one_denominator([x[j] for j in intervals])
        gains = [
            (interval.most if sign * value > 0 else interval.least) * (sign * value)
            for interval, value in zip(intervals.values(), numerators)
        ]
        if self.budget is None or self.budget >= len(gains):
            return sum(gains, ZERO) / denominator
        gains.sort(reverse=True)
        whole, part = divmod(self.budget, 1)
        return (sum(gains[:whole], ZERO) + part * gains[whole]) / denominator

    def check_rows(self, model: Model, x: Fractions, activities: Fractions) -> None:
        """Check that each uncertain row keeps its limits at every matrix. The ``activities`` are the nominal ones."""
        for i, intervals in self.rows.items():
            row = model.rows[i]
            for side, limit, words in ((-1, row.lower, "below its lower"), (1, row.upper, "above its upper")):
                if limit is None:
                    continue
                excess = side * (activities[i] - limit) + self.most_added(intervals, x, side)
                if excess > 0:
                    raise Rejected(f"at the worst matrix {label(row)} is {words} limit by {decimal_text(excess)}")

    def check_ray(self, model: Model, ray: Fractions) -> None:
        """Check that at no matrix does an uncertain row move toward one of its limits along the ray."""
        rates = linear.activities(model, ray) if self.rows else []
        for i, intervals in self.rows.items():
            row = model.rows[i]
            for side, limit in ((-1, row.lower), (1, row.upper)):
                if limit is not None and side * rates[i] + self.most_added(intervals, ray, side) > 0:
                    raise Rejected(f"at the worst matrix the ray runs into a limit of {label(row)}")

    def errors_of(self, whose: str, intervals: Intervals, values: Mapping[int, Fraction]) -> dict[int, Fraction]:
        """Return by how much these values differ from the nominal ones, after checking that they are in the set."""
        errors = {}
        spent = ZERO
        for j, value in values.items():
            if j not in intervals:
                raise Rejected(f"the scenario moves a number of {whose} that is certain")
            nominal, least, most = intervals[j]
            errors[j] = error = value - nominal
            if not least <= error <= most:
                raise Rejected(f"the scenario takes a number of {whose} out of its interval")
            if error and self.budget is not None:
                spent += error / (most if error > 0 else least)
        if self.budget is not None and spent > self.budget:
            raise Rejected(f"the scenario's errors in {whose} pass the budget by {decimal_text(spent - self.budget)}")
        return errors


CERTAIN = UncertaintySet({}, {}, None)


def _read_intervals(section: Certificate, key: str, names: Names) -> dict[int, Interval]:
    """Read a table from columns' names to a centre, a radius, and perhaps a nominal value other than the centre."""
    intervals = {}
    for j, stated in by_index(section, key, names).items():
        has_nominal = isinstance(stated, list) and len(stated) == 3
        centre, radius, *others = numbers(stated, 3 if has_nominal else 2, key)
        nominal = others[0] if has_nominal else centre
        if radius < 0:
            raise Rejected("a radius or the budget is negative")
        if abs(nominal - centre) > radius:
            raise Rejected("a nominal value lies outside its interval")
        intervals[j] = Interval(nominal, centre - radius - nominal, centre + radius - nominal)
    return intervals


def _uncertain(intervals: Intervals) -> Intervals:
    """Leave out the intervals that are single points. They are stated only to give a number another value."""
    return {j: interval for j, interval in intervals.items() if interval.least != interval.most}


def read_protection(model: Model, certificate: Certificate) -> tuple[Model, UncertaintySet]:
    """Return the model at the nominal values of the certificate's ``protection``, and the set around them."""
    if "protection" not in certificate:
        return model, CERTAIN
    stated = field(certificate, "protection", Mapping)
    budget = None if field(stated, "budget") is None else number(stated, "budget")
    if budget is not None and budget < 0:
        raise Rejected("a radius or the budget is negative")
    nominal = Extension(model)
    costs = _read_intervals(stated, "costs", model.column_names)
    for j, interval in costs.items():
        nominal.set_cost(j, interval.nominal)
    rows = {}
    columns = indices_of(model.column_names)
    for i, row in by_index(stated, "matrix", model.row_names).items():
        intervals = _read_intervals({"matrix": row}, "matrix", columns)
        for j, interval in intervals.items():
            nominal.set_entry(i, j, interval.nominal)
        if uncertain := _uncertain(intervals):
            rows[i] = uncertain
    return nominal.finished(), UncertaintySet(_uncertain(costs), rows, budget)


def scenario_costs(model: Model, data: UncertaintySet, scenario: Certificate) -> list[Fraction]:
    """Return the costs of the scenario, which are checked to be in the set. One that is left out is nominal."""
    values = sparse_vector(scenario, "costs", model.column_names)
    errors = data.errors_of("the costs", data.costs, values)
    return [column.cost + errors[j] if j in errors else column.cost for j, column in enumerate(model.columns)]


def add_up_rows(
    model: Model, data: UncertaintySet, scenario: Certificate, costs: Fractions, y: Fractions, sign: int = 1
) -> tuple[Fraction, list[Fraction]]:
    """Return a number and a vector g such that ``costs·x >= number + g·x`` for every x that holds at every matrix.

    They come from adding up the rows with the multipliers y: g is the vector of reduced costs. A row that the
    scenario lists is taken in its stated copies, each with its own coefficients and its own part of the multiplier.
    The scenario states those parts times ``sign``.
    """
    reduced = linear.reduced_costs(model, costs, y)
    copies = by_index(scenario, "rows", model.row_names)
    columns = indices_of(model.column_names)
    parts = [(row, multiplier) for i, (row, multiplier) in enumerate(zip(model.rows, y)) if i not in copies]
    for i, listed in copies.items():
        row = model.rows[i]
        total = ZERO
        for copy in field({"rows": listed}, "rows", list):
            multiplier = sign * number(copy, "multiplier")
            values = sparse_vector(copy, "coefficients", columns)
            for j, error in data.errors_of(label(row), data.rows.get(i, {}), values).items():
                reduced[j] -= multiplier * error
            parts.append((row, multiplier))
            total += multiplier
        linear.check_equal(f"the sum of the scenario's multipliers of {label(row)}", total, y[i])
    return linear.least_within_limits(parts), reduced
