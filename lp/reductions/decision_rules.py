"""Affine decision rules as one LP (Ben-Tal, Goryashko, Guslitzer and Nemirovski, 2004).

**The errors.** ``u_k`` is datum k's distance from its nominal value in radii, and lies in ``[-below, above]``. A column
*sees* the data that are known when it is decided.

**The rules.** Column j is ``x_j + Σ X_jk·u_k`` over the errors that it sees. A constraint is then affine in the errors,
and its *slope* in each is an affine form f in the unknowns x and X. It has no slope for a datum that neither moves it
nor is seen by one of its columns. An equation holds for all errors exactly if it holds at 0 and every slope is 0.

**A limit** holds for all errors if it leaves a *margin* for the most that ``Σ u_k·f_k`` can be. In a box that is the
sum of each term's most. To make it linear, a slope is split as ``f = p - q`` with ``p, q >= 0``, and the most is then
``above·p + below·q``. It never pays to have both parts positive. A rate X is split from the start, so the bounds of a
column need no further row, and a slope whose sign is known needs no split at all. Under a budget Γ, duality gives the
least ``Γ·t + Σ e_k`` over ``t, e >= 0`` with ``t + e_k`` at least each term's most (Bertsimas and Sim, 2004). Under
restrictions ``G·u <= g``, it gives the least ``λ·g`` plus the margin of the slopes ``f - Gᵀ·λ``, over ``λ >= 0``.

Errors count in radii, so the radii of right-hand sides stay out of the matrix. That keeps the exact numbers short.

**The way back.** A dual solution gives each limit a multiplier and one point of the set. The reduced costs of p and q
say how far the error leans to each end, and the price of an excess e says what share of that way it goes. At those
points, the multipliers prove the same bound for all affine rules, or the same contradiction.

Entries may be expressions in parameters. Only plain fractions are compared, and only to leave out what is not needed.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.model import ZERO, Column, Row
from minimaxlp.lp.parameters import Place
from minimaxlp.lp.reductions.reduction import ModelBuilder, Reduction, V
from minimaxlp.lp.staged import CONSTANT, ONE, Constraint, Errors, Form, Rules, StagedModel, add_multiple

MOST_TERMS = 500_000  # This is the limit on ``StagedModel.size``.

_MINUS_ONE = -ONE


class _Split(NamedTuple):
    """The columns p and q of a form that is written as ``p - q``."""

    plus: int
    minus: int


class _Term(NamedTuple):
    """The worst error of one datum: ``if_plus`` where the ``split`` is positive, and ``if_minus`` where it is negative.

    A slope of known sign has no split. Under a budget, ``excess`` is the row ``t + e_k >=`` the term's most.
    """

    split: _Split | None
    if_plus: Fraction
    if_minus: Fraction
    excess: int | None = None


class _Margin(NamedTuple):
    """A ``form`` that is at least what the errors can add toward one ``side``. ``prices`` are its columns λ."""

    form: Form
    side: int
    terms: Mapping[int, _Term]
    prices: Sequence[int] = ()


class _Limit(NamedTuple):
    """The ``row`` that holds one limit. Both limits may share a margin, which the other side takes as its mirror."""

    row: int
    side: int
    margin: _Margin


class _Held(NamedTuple):
    """The rows that hold a constraint: one for each of its ``limits``, or one ``row`` and one for each zero slope."""

    constraint: Constraint
    limits: Sequence[_Limit]
    row: int | None
    zero_slopes: Mapping[int, int]


class Weight(NamedTuple):
    """One limit of a row or a column counts in a proof with this ``multiplier``, at these ``errors``.

    The ``side`` is 1 for an upper limit. An equation may have ``moments`` instead, which are multipliers of its slopes.
    It then stands as a lower limit, with a multiplier of either sign. The objective has an empty place.
    """

    place: Place
    side: int
    multiplier: Fraction
    errors: Errors
    moments: Errors | None = None


class Dual(NamedTuple):
    """A dual solution of the counterpart as a minimisation, in which its objective counts ``cost_weight`` times.

    A proof that it is infeasible has the weight 0. Zeros are left out of the ``prices`` and the ``reduced`` costs.
    """

    prices: Mapping[int, Fraction]
    reduced: Mapping[int, Fraction]
    cost_weight: Fraction


def _errors_of(margin: _Margin, weight: Fraction, dual: Dual) -> dict[int, Fraction]:
    """Return the point of the set at which the dual takes a margin, whose users' multipliers add up to ``weight``."""
    errors = {}
    for k, (split, if_plus, if_minus, excess) in margin.terms.items():
        error = if_plus
        if split is not None:
            # The part whose reduced cost is 0 can be positive, and the error then stands at that part's end.
            of_plus, of_minus = (dual.reduced.get(column, ZERO) for column in split)
            if of_plus:
                error = (if_plus * of_minus + if_minus * of_plus) / (of_plus + of_minus) if of_minus else if_minus
        if excess is not None:
            error = error * dual.prices.get(excess, ZERO) / weight
        if error:
            errors[k] = error
    return errors


@dataclass(frozen=True)
class DecisionRules(Reduction):
    """The original's columns come first, at their values for the nominal data. The objective is the worst one."""

    staged: StagedModel
    rates: Sequence[Mapping[int, Form]]  # Each rate X_jk is a form in the new columns.
    held: Sequence[_Held]
    cost_margin: _Margin

    def prices(self, values: Sequence[V]) -> Sequence[V]:
        """Return what moving each row's whole interval would cost, which is the sum of the prices of its limits."""
        prices: list = [ZERO] * len(self.original.rows)
        for held in self.held:
            if (i := held.constraint.place.row) is not None:
                for row in [limit.row for limit in held.limits] if held.row is None else [held.row]:
                    prices[i] = values[row] + prices[i]
        return prices

    def rules(self, values: Sequence[Fraction]) -> Rules:
        """Return the rules in a solution or a ray of the new model."""
        rates = []
        for forms in self.rates:
            sums = {k: sum(sign * values[j] for j, sign in form.items() if values[j]) for k, form in forms.items()}
            rates.append({k: rate for k, rate in sums.items() if rate})
        return Rules(self.x(values), rates)

    def cost_at(self, errors: Errors) -> Form:
        """Return the original's objective at these errors, as a form in the new columns."""
        form = self.staged.objective.at(errors)
        for j, cost in list(form.items()) if any(errors.values()) else ():
            for k, rate in self.rates[j].items() if j != CONSTANT else ():
                if errors.get(k):
                    add_multiple(form, cost * errors[k], rate)
        return form

    def restriction_prices(self, values: Sequence[Fraction]) -> Iterator[tuple[Place, int, list[Fraction]]]:
        """Yield the place and the side of each limit, and of the objective, with the λ that prove its margin."""
        margins = [(held.constraint.place, limit.margin) for held in self.held for limit in held.limits]
        for place, margin in [*margins, (Place(), self.cost_margin)]:
            if any(values[j] for j in margin.prices):
                yield place, margin.side, [values[j] for j in margin.prices]

    def _weights_of(self, held: _Held, dual: Dual) -> Iterator[Weight]:
        """Yield the limits of one constraint that have a multiplier in the dual."""
        place = held.constraint.place
        if held.row is not None:
            price = dual.prices.get(held.row, ZERO)
            moments = {k: dual.prices[row] for k, row in held.zero_slopes.items() if row in dual.prices}
            if moments or (price and held.zero_slopes):
                yield Weight(place, -1, price, {}, moments)
            elif price:
                yield Weight(place, -1 if price > 0 else 1, abs(price), {})
        used = [limit for limit in held.limits if limit.row in dual.prices]
        for row, side, margin in used:
            weight = sum(abs(dual.prices[other.row]) for other in used if other.margin is margin)
            errors = _errors_of(margin, Fraction(weight), dual)
            if side != margin.side:
                errors = {k: -error for k, error in errors.items()}
            yield Weight(place, side, abs(dual.prices[row]), errors)

    def worst_for_the_cost(self, dual: Dual) -> Errors:
        """Return the point of the set at which an optimal dual takes the objective."""
        return _errors_of(self.cost_margin, dual.cost_weight, dual)

    def weights(self, dual: Dual) -> list[Weight]:
        """Return the dual in the original's terms: first the objective, if it counts, and then each limit that does."""
        weights = []
        if dual.cost_weight:
            weights.append(Weight(Place(), self.original.sign, dual.cost_weight, self.worst_for_the_cost(dual)))
        for held in self.held:
            weights += self._weights_of(held, dual)
        for j in range(len(self.original.columns)):
            if cost := dual.reduced.get(j):
                weights.append(Weight(Place(None, j), -1 if cost > 0 else 1, abs(cost), {}))
        return weights


def _sign_of_column(column: Column) -> int:
    """Return 1 or -1 if the column's bounds keep it on that side of zero, and else 0."""
    if isinstance(column.lower, Fraction) and column.lower >= 0:
        return 1
    return -1 if isinstance(column.upper, Fraction) and column.upper <= 0 else 0


class _Counterpart(ModelBuilder):
    """Builds the new model, and notes what the way back needs."""

    def __init__(self, staged: StagedModel) -> None:
        self.staged = staged
        self.bounds: list[Constraint] = []
        columns = []
        for j, column in enumerate(staged.model.columns):
            if staged.sees[j] or not staged.has_plain_bounds(j):
                self.bounds += staged.bounds_of(j)
                column = column._replace(lower=None, upper=None)
            columns.append(column._replace(cost=ZERO, rows=(), values=()))
        super().__init__(replace(staged.model, rows=(), columns=tuple(columns), constant=ZERO))
        self._minus_of: dict[int, int] = {}  # This has the column q of each column p.
        self._splits: dict[frozenset[tuple[int, Fraction]], _Split] = {}
        self._budget_of = {k: number for number, budget in enumerate(staged.budgets) for k in budget.members}
        self._restricted = {k for restriction in staged.restrictions for k in restriction.rates}
        self._holds_nominal = all(isinstance(limit, Fraction) and limit >= 0 for _, limit in staged.restrictions)
        self.rates = [{k: self._rate(j, k) for k in seen} for j, seen in enumerate(staged.sees)]

    def _add_split(self, name: str) -> _Split:
        split = _Split(self.add_column(f"rise of {name}"), self.add_column(f"fall of {name}"))
        self._minus_of[split.plus] = split.minus
        return split

    def _rate(self, j: int, k: int) -> Form:
        """Add the rate of a column in a datum. It is split only where the column's bounds will use the parts."""
        column = self.staged.model.columns[j]
        name = f"{column.name} with {self.staged.data[k].name}"
        if (column.lower is None and column.upper is None) or self.staged.restrictions:
            return {self.add_column(f"rate of {name}", lower=None): ONE}
        plus, minus = self._add_split(name)
        return {plus: ONE, minus: _MINUS_ONE}

    def _add_limits(self, name: str, form: Form, lower: Fraction | None, upper: Fraction | None) -> int:
        """Add the row ``lower <= form <= upper``, with the form's constant moved to the limits. Return its index."""
        rhs = upper if lower is None else lower
        assert rhs is not None
        row = Row(name, rhs, lower, upper)
        terms = dict(form)
        if constant := terms.pop(CONSTANT, ZERO):
            row = row.moved_to(rhs - constant)
        return self.add_row(row, terms)

    def _slopes(self, constraint: Constraint) -> dict[int, Form]:
        """Return the constraint's slope in each error that reaches it."""
        slopes = {k: dict(move) for k, move in constraint.moves.items()}
        for j, coefficient in constraint.form.items():
            if j == CONSTANT or not self.rates[j]:
                continue
            # A rate's columns stand nowhere else in the slope, so nothing need be added up.
            opposite = -coefficient
            for k, rate in self.rates[j].items():
                slope = slopes.setdefault(k, {})
                for column, sign in rate.items():
                    # A sign is the constant ONE or its negative, and identity is quicker to test than equality.
                    slope[column] = coefficient if sign is ONE else opposite
        return slopes

    def _sign_of(self, form: Form) -> int:
        """Return 1 or -1 if the columns' bounds keep every term of the form on that side of zero, and else 0."""
        found = 0
        for j, rate in form.items():
            if not isinstance(rate, Fraction):
                return 0
            sign = (1 if j == CONSTANT else _sign_of_column(self.columns[j])) * (1 if rate > 0 else -1)
            if not sign or sign == -found:
                return 0
            found = sign
        return found

    def _split_of(self, form: Form, name: str) -> tuple[Fraction, _Split]:
        """Return a number α and a split with ``form = α·(p - q)``. It is a new one only if none in hand will do."""
        if len(form) == 2:
            (plus, factor), (minus, opposite) = form.items()
            if self._minus_of.get(plus) == minus and isinstance(factor, Fraction) and factor == -opposite:
                return factor, _Split(plus, minus)
        key = frozenset(form.items())
        if key not in self._splits:
            plus, minus = self._splits[key] = self._add_split(name)
            self._add_limits(f"slope of {name}", {**form, plus: _MINUS_ONE, minus: ONE}, ZERO, ZERO)
        return ONE, self._splits[key]

    def _most(self, k: int, slope: Form, side: int, name: str) -> tuple[Form, _Term]:
        """Return a form that is at least ``side·u·slope`` for each error u of a datum, and its worst errors."""
        datum = self.staged.data[k]
        if sign := self._sign_of(slope):
            end = datum.above if sign == side else -datum.below
            most: Form = {}
            add_multiple(most, side * end, slope)
            return most, _Term(None, end, end)
        factor, split = self._split_of(slope, f"{name} with {datum.name}")
        size = abs(factor)
        if (factor > 0) == (side > 0):
            most = {split.plus: size * datum.above, split.minus: size * datum.below}
            return most, _Term(split, datum.above, -datum.below)
        most = {split.plus: size * datum.below, split.minus: size * datum.above}
        return most, _Term(split, -datum.below, datum.above)

    def _is_restricted(self, slopes: Mapping[int, Form]) -> bool:
        """Return whether the restrictions can change a margin. They cannot if their data may as well stay nominal."""
        return not self._holds_nominal or not self._restricted.isdisjoint(slopes)

    def _with_restrictions(self, slopes: Mapping[int, Form], side: int, name: str) -> tuple[dict[int, Form], Form]:
        """Add a price λ for each restriction. Return the slopes less ``Gᵀ·λ`` toward the side, and the form ``λ·g``."""
        priced = {k: dict(slope) for k, slope in slopes.items()}
        limits: Form = {}
        for number, (rates, limit) in enumerate(self.staged.restrictions, 1):
            price = self.add_column(f"price of condition {number} in {name}")
            limits[price] = limit
            for k, rate in rates.items():
                priced.setdefault(k, {})[price] = -side * rate
        return priced, limits

    def _spend(self, budget: int, mosts: Mapping[int, Form], name: str, total: Form) -> dict[int, int]:
        """Add ``Γ·t + Σ e_k`` to the total, for terms that share one budget. Return the row of each excess."""
        which = f"budget {budget + 1}" if budget else "the budget"
        price = self.add_column(f"price of {which} in {name}")
        total[price] = self.staged.budgets[budget].size
        rows = {}
        for k, most in mosts.items():
            title = f"excess of {self.staged.data[k].name} in {name}"
            excess = self.add_column(title)
            total[excess] = ONE
            surplus = {price: ONE, excess: ONE}
            add_multiple(surplus, -1, most)
            rows[k] = self._add_limits(title, surplus, ZERO, None)
        return rows

    def _can_run_out(self, budget: int, count: int) -> bool:
        """Return whether a budget may be too small for so many errors."""
        size = self.staged.budgets[budget].size
        return not isinstance(size, Fraction) or size < count

    def _margin(self, slopes: Mapping[int, Form], side: int, name: str) -> _Margin:
        """Return a margin for the most that the errors, with these slopes, can push toward one side."""
        form: Form = {}
        if self._is_restricted(slopes):
            slopes, form = self._with_restrictions(slopes, side, name)
        prices = list(form)
        terms = {}
        by_budget: dict[int | None, dict[int, Form]] = {}
        for k, slope in slopes.items():
            most, terms[k] = self._most(k, slope, side, name)
            by_budget.setdefault(self._budget_of.get(k), {})[k] = most
        for budget, mosts in by_budget.items():
            if budget is not None and self._can_run_out(budget, len(mosts)):
                for k, row in self._spend(budget, mosts, name, form).items():
                    terms[k] = terms[k]._replace(excess=row)
            else:
                for most in mosts.values():
                    add_multiple(form, 1, most)
        return _Margin(form, side, terms, prices)

    def hold(self, constraint: Constraint) -> _Held:
        """Add the rows that make a constraint hold for all errors of the set."""
        checkpoint()
        data = self.staged.data
        name = self.staged.name_of(constraint.place)
        if constraint.place.row is None:
            name = f"bounds of {name}"
        slopes = self._slopes(constraint)
        # On a set with no interior an equation can hold with slopes that are not 0, so there it counts as two limits.
        if not slopes or (constraint.is_equation and not self.staged.is_flat):
            row = self._add_limits(name, constraint.form, constraint.lower, constraint.upper)
            zero_slopes = {
                k: self._add_limits(f"slope of {name} with {data[k].name}", slope, ZERO, ZERO)
                for k, slope in slopes.items()
            }
            return _Held(constraint, (), row, zero_slopes)
        is_symmetric = not self._is_restricted(slopes) and all(data[k].above == data[k].below for k in slopes)
        limits: list[_Limit] = []
        for side, limit in constraint.limits:
            word = "upper" if side > 0 else "lower"
            if constraint.place.row is None:
                title = f"{word}({self.staged.name_of(constraint.place)})"
            else:
                title = name if len(constraint.limits) == 1 else f"{word} limit of {name}"
            margin = limits[0].margin if limits and is_symmetric else self._margin(slopes, side, title)
            form = dict(constraint.form)
            add_multiple(form, side, margin.form)
            row = self._add_limits(title, form, None, limit) if side > 0 else self._add_limits(title, form, limit, None)
            limits.append(_Limit(row, side, margin))
        return _Held(constraint, limits, None, {})

    def pay_for_the_worst(self) -> _Margin:
        """Make the objective the worst one over the set, and return its margin."""
        objective = self.staged.objective
        side = self.staged.model.sign
        margin = self._margin(self._slopes(objective), side, "the cost")
        form = dict(objective.form)
        add_multiple(form, side, margin.form)
        self.constant = form.pop(CONSTANT, ZERO)
        self.add_costs(form)
        return margin


def decision_rules(staged: StagedModel) -> DecisionRules:
    """Return the reduction to the LP whose solutions are the affine rules that hold for all errors of the set."""
    builder = _Counterpart(staged)
    held = [builder.hold(constraint) for constraint in (*staged.rows, *builder.bounds)]
    cost_margin = builder.pay_for_the_worst()
    return DecisionRules(staged.model, builder.finish(), staged, builder.rates, held, cost_margin)
