"""A model whose data become known in stages, and whose columns may wait for some of them.

Each uncertain number is a *datum*. Its *error* u is counted from its nominal value, in units of its radius, so that it
usually lies between -1 and 1. The errors lie in a box, which budgets and affine conditions may cut. A column may depend
on the errors of the data that it *sees*. A datum may multiply only columns that see nothing.

All that x must meet is brought into one shape, ``lower <= form(x) + Σ u_k·move_k(x) <= upper``. That only adds and
multiplies entries, so they may be expressions in parameters.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from minimaxlp.lp.bounds import SIDES
from minimaxlp.lp.directions import Direction
from minimaxlp.lp.model import ZERO, Column, Model, Row
from minimaxlp.lp.parameters import Place

ONE = Fraction(1)
CONSTANT = -1

Form = dict[int, Fraction]  # An affine form in x, by column. Its constant stands under ``CONSTANT``.
Errors = Mapping[int, Fraction]  # A point of the set, by datum. An error that is left out is 0.


class Datum(NamedTuple):
    """An uncertain number, whose value is ``nominal + radius·u`` for an error u from ``-below`` to ``above``.

    The model holds it at its ``own`` value, and its entries move with it along the ``direction``. It becomes ``known``
    at that stage, or for None never.
    """

    name: str
    direction: Direction
    own: Fraction
    nominal: Fraction
    radius: Fraction
    known: int | None = 1
    below: Fraction = ONE
    above: Fraction = ONE

    def value_at(self, error: Fraction) -> Fraction:
        """Return the datum's value at this error."""
        return self.nominal + self.radius * error

    def spent_by(self, error: Fraction) -> Fraction:
        """Return what an error spends of a budget: the share of the way to the end on its side."""
        if not error:
            return ZERO
        return error / self.above if error > 0 else -error / self.below


class Budget(NamedTuple):
    """The errors of the ``members`` together spend at most ``size``. No datum is a member of two budgets."""

    members: tuple[int, ...]
    size: Fraction


class Restriction(NamedTuple):
    """The condition ``Σ rates[k]·u_k <= limit`` on the errors."""

    rates: Mapping[int, Fraction]
    limit: Fraction


class Constraint(NamedTuple):
    """``lower <= form(x) + Σ u_k·moves[k](x) <= upper``, for the row or the column that ``place`` names.

    The objective has this shape too, with an empty place and no limits.
    """

    place: Place
    form: Form
    moves: Mapping[int, Form]
    lower: Fraction | None = None
    upper: Fraction | None = None

    @property
    def is_equation(self) -> bool:
        """Whether its two limits are one."""
        return self.lower is not None and self.lower == self.upper

    @property
    def limits(self) -> list[tuple[int, Fraction]]:
        """Each limit that it has, after its side, which is -1 for the lower and 1 for the upper."""
        return [(side, limit) for side, limit in ((-1, self.lower), (1, self.upper)) if limit is not None]

    def at(self, errors: Errors) -> Form:
        """Return its left-hand side at these errors."""
        form = dict(self.form)
        for k, move in self.moves.items():
            if errors.get(k):
                add_multiple(form, errors[k], move)
        return form


def add_multiple(total: Form, factor: Fraction | int, form: Mapping[int, Fraction]) -> None:
    """Add ``factor·form`` to the total, and leave out the terms that cancel."""
    is_plain = factor == 1
    for j, rate in form.items():
        term = rate if is_plain else rate * factor
        if j in total:
            term = total.pop(j) + term
        if term:
            total[j] = term


def value_of(form: Mapping[int, Fraction], x: Sequence[Fraction]) -> Fraction:
    """Return the value of an affine form at x."""
    return sum((rate if j == CONSTANT else rate * x[j] for j, rate in form.items()), ZERO)


def columns_seeing(data: Sequence[Datum], decided: Sequence[int]) -> list[tuple[int, ...]]:
    """Return the data that each column sees: all that can move and are known by the stage at which it is decided."""
    learnt = [(k, datum.known) for k, datum in enumerate(data) if datum.known is not None and datum.radius]
    by_stage = {stage: tuple(k for k, known in learnt if known <= stage) for stage in set(decided)}
    return [by_stage[stage] for stage in decided]


@dataclass(frozen=True)
class StagedModel:
    """The user's ``model``, its uncertain ``data``, and the data that each column ``sees``.

    The set of errors ``is_flat`` if the restrictions leave it no interior, as an equation among them does. If only
    limits move, one column may be named as the ``share``, which then multiplies every radius.
    """

    model: Model
    data: Sequence[Datum]
    sees: Sequence[tuple[int, ...]]
    budgets: Sequence[Budget] = ()
    restrictions: Sequence[Restriction] = ()
    is_flat: bool = False
    share: int | None = None

    @cached_property
    def _moves(self) -> dict[Place, dict[int, Form]]:
        """What a unit of each datum adds to the left-hand side of a row, of one limit alone, or to the objective."""
        found: dict[Place, dict[int, Form]] = {}
        for k, datum in enumerate(self.data):
            for place, rate in datum.direction.items():
                if place.is_limit:
                    found.setdefault(place, {}).setdefault(k, {})[CONSTANT] = -rate
                else:
                    j = CONSTANT if place.column is None else place.column
                    found.setdefault(Place(place.row), {}).setdefault(k, {})[j] = rate
        return found

    def _constraint(self, place: Place, terms: Form, sources: Sequence[Place], **limits: Fraction | None) -> Constraint:
        """Return the constraint with these terms at the model's own data, and with the moves of all the ``sources``."""
        form = dict(terms)
        moves: dict[int, Form] = {}
        for source in sources:
            for k, move in self._moves.get(source, {}).items():
                datum = self.data[k]
                add_multiple(form, datum.nominal - datum.own, move)
                if self.share is not None:
                    move = {self.share: move[CONSTANT]}
                add_multiple(moves.setdefault(k, {}), datum.radius, move)
        return Constraint(place, form, {k: move for k, move in moves.items() if move}, **limits)

    def _constraints_of(self, place: Place, item: Row | Column, terms: Form) -> list[Constraint]:
        """Return the one constraint of a row or a column, or one for each limit if the two move apart."""
        shared = [] if place.row is None else [place]
        sides = [place._replace(side=side) for side in SIDES if getattr(item, side) is not None]
        if len(sides) == 2 and self._moves.get(sides[0]) == self._moves.get(sides[1]):
            return [self._constraint(place, terms, [*shared, sides[0]], lower=item.lower, upper=item.upper)]
        return [self._constraint(place, terms, [*shared, one], **{one.side: getattr(item, one.side)}) for one in sides]

    def has_plain_bounds(self, column: int) -> bool:
        """Return whether no datum moves a bound of this column."""
        return not any(Place(None, column, side) in self._moves for side in SIDES)

    def bounds_of(self, column: int) -> list[Constraint]:
        """Return the bounds of a column as constraints."""
        return self._constraints_of(Place(None, column), self.model.columns[column], {column: ONE})

    @cached_property
    def rows(self) -> list[Constraint]:
        """The constraints of the model's rows. A row without a limit has none."""
        terms: list[Form] = [{} for _ in self.model.rows]
        for j, column in enumerate(self.model.columns):
            for i, value in zip(column.rows, column.values):
                terms[i][j] = value
        return [one for i, row in enumerate(self.model.rows) for one in self._constraints_of(Place(i), row, terms[i])]

    @cached_property
    def objective(self) -> Constraint:
        """The objective, in the model's own sense."""
        terms = {j: column.cost for j, column in enumerate(self.model.columns) if column.cost}
        return self._constraint(Place(), {**terms, CONSTANT: self.model.constant}, [Place()])

    @property
    def size(self) -> int:
        """The number of terms that affine rules add to the model, which is known before any of them is made.

        Each rate stands wherever its column does, and each limit has a term for each datum of each restriction.
        """
        columns = self.model.columns
        of_rates = sum(len(seen) * (len(column.rows) + 1) for seen, column in zip(self.sees, columns))
        limits = len(self.model.rows) + sum(map(bool, self.sees))
        return of_rates + limits * sum(len(restriction.rates) for restriction in self.restrictions)

    def name_of(self, place: Place) -> str:
        """Return the name of the row or the column that a constraint belongs to."""
        if place.row is not None:
            return self.model.row_names[place.row]
        return "the objective" if place.column is None else self.model.column_names[place.column]


class Rules(NamedTuple):
    """Affine rules: column j is ``x[j] + Σ rates[j][k]·u_k``. A rate of 0 is left out."""

    x: Sequence[Fraction]
    rates: Sequence[Mapping[int, Fraction]]

    def at(self, errors: Errors) -> list[Fraction]:
        """Return every column at these errors."""
        return [
            sum((rate * errors[k] for k, rate in rates.items() if errors.get(k)), value)
            for value, rates in zip(self.x, self.rates)
        ]

    def slopes(self, constraint: Constraint) -> dict[int, Fraction]:
        """Return how fast the constraint's left-hand side changes with each error, where x follows the rules."""
        slopes = {k: value_of(move, self.x) for k, move in constraint.moves.items()}
        for j, coefficient in constraint.form.items():
            if j != CONSTANT:
                add_multiple(slopes, coefficient, self.rates[j])
        return slopes
