"""The question of a plan that holds whatever happens, as its certificate states it.

Each datum has an interval and a nominal value, and its *error* d is its distance from that value. Each limit of a row
or a column is the statement ``g(x, d) <= 0``, where g is affine in x for given errors, and affine in d for a given x.
The objective, as that of a minimisation, is such a g too. Everything is read from the user's own model.
"""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from minimaxlp.base.errors import InputError, quoted
from minimaxlp.lp.certificates.document import (
    Certificate,
    Rejected,
    by_index,
    exactly,
    field,
    indices_of,
    number,
)
from minimaxlp.lp.certificates.named import rates_by_place
from minimaxlp.lp.model import ZERO, Model, values_of
from minimaxlp.lp.parameters import Place

SIDES = {"lower": -1, "upper": 1}
OBJECTIVE = Place()

Form = dict[int | None, Fraction]  # An affine form in x, by column. Its constant stands under None.
Errors = Mapping[str, Fraction]  # These are by datum, and one that is left out is 0.


class Interval(NamedTuple):
    """A datum's ``least`` and ``most`` error, the error of the model's ``own`` value, and when it becomes known."""

    nominal: Fraction
    least: Fraction
    most: Fraction
    own: Fraction
    known: int | None


class Limit(NamedTuple):
    """The function ``g(x, d) = base(x) + Σ d_k·moves[k](x)``, and the words by which a message names it."""

    label: str
    base: Form
    moves: dict[str, Form]


def add_to(total: dict, factor: Fraction | int, form: Mapping) -> None:
    """Add ``factor·form`` to the total."""
    for key, rate in form.items():
        total[key] = total.get(key, ZERO) + factor * rate


def _stage(value: object, whose: str) -> int:
    if type(value) is not int:
        raise InputError(f"the certificate is broken: the stage of {quoted(whose)} must be a whole number")
    return value


class Question:
    """The model, the set of errors and the stages. ``limits`` has each g by its place, with the side in the place."""

    def __init__(self, model: Model, certificate: Certificate) -> None:
        self.model = model
        self._rows = indices_of(model.row_names)
        self._columns = indices_of(model.column_names)
        self.intervals: dict[str, Interval] = {}
        self._rates: dict[Place, dict[str, Fraction]] = {}
        self._read_data(field(certificate, "data", Mapping))
        decided = by_index(certificate, "decided", self._columns)
        stages = [_stage(decided.get(j, 0), name) for j, name in enumerate(model.column_names)]
        by_stage = {stage: self._known_by(stage) for stage in set(stages)}
        self.sees = [by_stage[stage] for stage in stages]
        self.budgets = self._budgets(field(certificate, "budgets", list))
        self.conditions = [self._condition(one) for one in field(certificate, "conditions", list)]
        self.limits = self._limits()
        inside = self.point(certificate, "inside")
        self.check_point(inside, "the point inside")
        # The box within positive budgets has an interior, and keeps some of it if a point clears every condition.
        has_slack = all(self._weighed(rates, inside) < limit for rates, limit in self.conditions)
        self.has_interior = has_slack and all(size > 0 for _, size in self.budgets)

    def place_of(self, section: Certificate) -> Place:
        """Return the row and the column that a section names, either of which may be absent."""
        found: list[int | None] = []
        for key, indices in (("row", self._rows), ("column", self._columns)):
            name = field(section, key, str) if isinstance(section, Mapping) and key in section else None
            if name is not None and name not in indices:
                raise Rejected(f"the certificate names the {key} {quoted(name)}, which is not in the model")
            found.append(None if name is None else indices[name])
        return Place(found[0], found[1])

    def _own_entry(self, name: str, record: Certificate) -> Fraction:
        """Note the entries that a datum moves, if it is no parameter, and return its value in the model."""
        i, j, _ = place = self.place_of(record)
        sides = field(record, "sides", list) if "sides" in record else []
        if sides and (i is not None or j is None or not all(side in ("lower", "upper") for side in sides)):
            raise Rejected(f"the sides of the datum {quoted(name)} are not bounds of a column")
        for one in [place._replace(side=side) for side in sides] or [place]:
            self._rates.setdefault(one, {})[name] = Fraction(1)
        if j is None:
            return self.model.constant if i is None else self.model.rows[i].rhs
        column = self.model.columns[j]
        if sides:
            bounds = {getattr(column, side) for side in sides}
            if len(bounds) > 1 or None in bounds:
                raise Rejected(f"the datum {quoted(name)} is no finite bound of the model")
            return bounds.pop()
        return column.cost if i is None else dict(zip(column.rows, column.values)).get(i, ZERO)

    def _read_data(self, records: Certificate) -> None:
        """Read each datum's interval, and the rates at which the model's entries move with it."""
        parameters = [name for name in records if "parameter" in field(records, name, Mapping)]
        if parameters:
            self._rates = rates_by_place(self.model, parameters)
        values = values_of(self.model)
        for name, record in records.items():
            own = values[name] if "parameter" in record else self._own_entry(name, record)
            lower, nominal, upper = (number(record, key) for key in ("lower", "nominal", "upper"))
            if not lower <= nominal <= upper:
                raise Rejected(f"the nominal value of {quoted(name)} lies outside its interval")
            known = field(record, "known")
            if known is not None and _stage(known, name) < 1:
                raise Rejected(f"{quoted(name)} is known before stage 1")
            self.intervals[name] = Interval(nominal, lower - nominal, upper - nominal, own - nominal, known)

    def _known_by(self, stage: int) -> dict[str, None]:
        """Return the data that can move and are known by this stage, in order, as the keys of a dictionary."""
        moving = ((name, one.known) for name, one in self.intervals.items() if one.least < one.most)
        return {name: None for name, known in moving if known is not None and known <= stage}

    def by_datum(self, section: Certificate, key: str) -> dict[str, Fraction]:
        """Return the numbers under the key, each of which must belong to a datum."""
        values = field(section, key, Mapping)
        for name in values:
            if name not in self.intervals:
                raise Rejected(f"{key} names {quoted(str(name))}, which is not among the data")
        return {name: exactly(value, key) for name, value in values.items()}

    def point(self, section: Certificate, key: str) -> Errors:
        """Return the errors of the values under the key. A datum that is left out is at its nominal value."""
        return {name: value - self.intervals[name].nominal for name, value in self.by_datum(section, key).items()}

    def _budgets(self, records: list[Certificate]) -> list[tuple[set[str], Fraction]]:
        """Return each budget's members and size. No datum may be in two."""
        budgets = [(set(map(str, field(one, "members", list))), number(one, "size")) for one in records]
        members = [name for names, _ in budgets for name in names]
        if len(set(members)) < len(members) or not self.intervals.keys() >= set(members):
            raise Rejected("a budget has a member that is not among the data, or that is in another budget too")
        return budgets

    def _condition(self, record: Certificate) -> tuple[Errors, Fraction]:
        """Return a condition on the data's values as one on their errors."""
        rates = self.by_datum(record, "rates")
        return rates, number(record, "limit") - sum(rate * self.intervals[name].nominal for name, rate in rates.items())

    def _limit(self, label: str, sign: int, form: Form, sources: list[tuple[Place, int | None, int]]) -> Limit:
        """Return ``sign·form``, which is given at the model's own data, as a function of the errors.

        Each source is an entry of the model, with the term of the form that it is in, and its sign there.
        """
        base = {key: sign * rate for key, rate in form.items()}
        moves: dict[str, Form] = {}
        for place, key, factor in sources:
            for name, rate in self._rates.get(place, {}).items():
                interval = self.intervals[name]
                add_to(base, -interval.own, {key: sign * factor * rate})
                if interval.least < interval.most:
                    if key is not None and self.sees[key]:
                        column = quoted(self.model.column_names[key])
                        raise Rejected(f"{quoted(name)} multiplies the column {column}, which waits")
                    add_to(moves.setdefault(name, {}), sign * factor, {key: rate})
        return Limit(label, base, moves)

    def _limits(self) -> dict[Place, Limit]:
        """Return the objective, and each finite limit of each row and column."""
        model = self.model
        terms: list[Form] = [{} for _ in model.rows]
        for j, column in enumerate(model.columns):
            for i, value in zip(column.rows, column.values):
                terms[i][j] = value
        factors: dict[int | None, list[tuple[Place, int | None, int]]] = {}
        for place in self._rates:
            if not place.is_limit:
                factors.setdefault(place.row, []).append((place, place.column, 1))
        costs: Form = {None: model.constant, **{j: column.cost for j, column in enumerate(model.columns)}}
        limits = {OBJECTIVE: self._limit("the objective", model.sign, costs, factors.get(None, []))}
        for side, sign in SIDES.items():
            for i, row in enumerate(model.rows):
                if (limit := getattr(row, side)) is not None:
                    place = Place(i, None, side)
                    sources = [*factors.get(i, []), (Place(i), None, -1), (place, None, -1)]
                    label = f"the {side} limit of row {quoted(row.name)}"
                    limits[place] = self._limit(label, sign, {**terms[i], None: -limit}, sources)
            for j, column in enumerate(model.columns):
                if (limit := getattr(column, side)) is not None:
                    place = Place(None, j, side)
                    label = f"the {side} bound of column {quoted(column.name)}"
                    limits[place] = self._limit(label, sign, {j: Fraction(1), None: -limit}, [(place, None, -1)])
        return limits

    def limit_named(self, record: Certificate) -> Place:
        """Return the place of the limit that a record names. With no row and no column, it is the objective."""
        place = self.place_of(record)
        if place != OBJECTIVE:
            place = place._replace(side=field(record, "side", str))
        if place not in self.limits:
            raise Rejected("a proof uses a limit that the model does not have")
        return place

    @staticmethod
    def _weighed(rates: Errors, errors: Errors) -> Fraction:
        return sum((rate * errors[name] for name, rate in rates.items() if name in errors), ZERO)

    def check_point(self, errors: Errors, what: str) -> None:
        """Check that the errors lie in the box, within every budget, and meet every condition."""
        spent = {}
        for name, error in errors.items():
            interval = self.intervals[name]
            if not interval.least <= error <= interval.most:
                raise Rejected(f"{what} has {quoted(name)} outside its interval")
            if error:
                spent[name] = error / (interval.most if error > 0 else interval.least)
        if any(sum(spent[name] for name in members & spent.keys()) > size for members, size in self.budgets):
            raise Rejected(f"{what} spends more than its budget")
        if any(self._weighed(rates, errors) > limit for rates, limit in self.conditions):
            raise Rejected(f"{what} breaks a condition")

    def most(self, slopes: Errors, prices: tuple[Fraction, ...]) -> Fraction:
        """Return a number that ``Σ slopes[k]·d_k`` cannot pass on the set.

        Each condition's slack is 0 or more, so it may be added with any price of 0 or more. What results is largest,
        over the box within the budgets, where each budget goes to the data that gain most from it.
        """
        total = ZERO
        slopes = dict(slopes)
        for price, (rates, limit) in zip(prices, self.conditions):
            if price < 0:
                raise Rejected("the price of a condition is negative")
            total += price * limit
            add_to(slopes, -price, rates)
        ends = self.intervals
        gains = {name: slope * (ends[name].most if slope > 0 else ends[name].least) for name, slope in slopes.items()}
        for members, left in self.budgets:
            for gain in sorted((gains.pop(name) for name in members & gains.keys()), reverse=True):
                share = min(left, Fraction(1))
                total += share * gain
                left -= share
        return total + sum(gains.values())
