"""The robust counterpart: a model whose rows and whose objective are the original's at their worst data.

**One number.** Let its error, counted from the nominal value, lie in ``middle ± half``, and add ``error·f`` for an
affine form f in x. The most that it pushes a sum toward the side σ, which is 1 for up and -1 for down, is
``h = σ·middle·f + half·|f|`` (Soyster, 1973). Where the bounds of x give f one sign, that is linear. Elsewhere a new
column, the size, is kept at or above both f and -f, and stands for ``|f|``. It never pays to make it larger.

**A budget.** The errors then add the most of ``Σ u_k·h_k`` over shares ``0 <= u_k <= 1`` with ``Σ u_k <= Γ``. By
duality that is the least ``Γ·t + Σ p_k`` over ``t, p >= 0`` with ``t + p_k >= h_k`` (Bertsimas and Sim, 2004). We call
t the price of the budget, p the excesses, and the whole sum the margin. Each limit of a row keeps its margin free, and
the objective pays its own.

**The way back.** The prices of the new rows say at which data the worst case binds. Those of the excess rows are the
shares u, times the multiplier of the limit. Those of a size's two rows say how far its number leans to each end. At
these data the original's own prices prove the same bound, or the same contradiction.

The ends of the errors, the budget and the model's entries may be expressions in parameters. Only an entry that is a
plain fraction is ever compared, and only to leave out rows that would not be needed.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from minimaxlp.lp.model import ZERO, Column, Model, Row
from minimaxlp.lp.protection import ONE, Protection, UncertainNumber, UncertainNumbers
from minimaxlp.lp.reductions.reduction import ModelBuilder, Reduction, V

COST_BUDGET = "price of the costs' budget"  # This is the name of the column t of the costs, whose cost is the budget.

_HALF = Fraction(1, 2)
_CONSTANT = -1

_Form = dict[int, Fraction]  # An affine form in x, by column. Its constant stands under ``_CONSTANT``.
_FormKey = tuple[Fraction, frozenset[tuple[int, Fraction]]]


class _Size(NamedTuple):
    """The column that stands for ``|f|``, and its rows ``size - f >= 0`` and ``size + f >= 0``."""

    column: int
    upward: int
    downward: int


class _Excess(NamedTuple):
    """The column ``p_k``, and its row ``t + p_k >= h_k``."""

    column: int
    row: int


class _Margin(NamedTuple):
    """A ``form`` that is at least what the numbers' errors can add. It has ``excesses`` only under a budget."""

    numbers: UncertainNumbers
    form: _Form
    excesses: Mapping[int, _Excess]


class _Limit(NamedTuple):
    """The ``row`` of the new model that holds one limit of an uncertain row. The ``side`` is 1 for an upper limit."""

    row: int
    side: int
    margin: _Margin


class BindingLimit(NamedTuple):
    """One limit of a row of the original, with its ``multiplier``, and the ``errors`` at which that counts.

    The multiplier is positive for a lower limit, and negative for an upper one.
    """

    row: int
    multiplier: Fraction
    errors: Mapping[int, Fraction]


def _add_multiple(total: _Form, factor: Fraction, form: Mapping[int, Fraction]) -> None:
    for j, rate in form.items():
        term = factor if rate is ONE else factor * rate
        total[j] = total[j] + term if j in total else term


def _form_of(number: UncertainNumber) -> Mapping[int, Fraction]:
    return {**number.terms, _CONSTANT: number.constant} if number.constant else number.terms


def _key_of(number: UncertainNumber) -> _FormKey:
    """Return what is equal for numbers with the same form, so that they can share one size."""
    return number.constant, frozenset(number.terms.items())


def _sign_of_column(column: Column) -> int:
    """Return 1 or -1 if the column's bounds keep it on that side of zero, and else 0."""
    if isinstance(column.lower, Fraction) and column.lower.numerator >= 0:
        return 1
    return -1 if isinstance(column.upper, Fraction) and column.upper.numerator <= 0 else 0


def _sign_of_effect(model: Model, number: UncertainNumber) -> int:
    """Return 1 or -1 if the bounds of x keep every term of the number's form on that side of zero, and else 0."""
    common = 0
    for j, rate in _form_of(number).items():
        sign = 1 if j == _CONSTANT else _sign_of_column(model.columns[j])
        if rate is not ONE:
            if not isinstance(rate, Fraction):
                return 0
            sign = sign if rate >= 0 else -sign
        if not sign or sign == -common:
            return 0
        common = sign
    return common


def _middle_and_half(number: UncertainNumber) -> tuple[Fraction, Fraction]:
    """Return the middle of the number's errors, counted from its nominal value, and half their width."""
    return (number.most + number.least) * _HALF - number.nominal, (number.most - number.least) * _HALF


def _reach(number: UncertainNumber, is_upward: bool) -> Fraction:
    """Return the error at one end of the number's interval, counted from its nominal value."""
    end = number.most if is_upward else number.least
    return end - number.nominal if number.nominal else end


@dataclass(frozen=True)
class WorstCase(Reduction):
    """The original's rows keep their places, so that moving a right-hand side moves the same row in both models."""

    protection: Protection
    limits: Mapping[int, Sequence[_Limit]]  # The key is an uncertain row of the original.
    cost_margin: _Margin | None  # This is kept only under a budget.
    sizes: Mapping[_FormKey, _Size]
    negative_parts: Mapping[int, int]  # For each column that is split at zero, the new column for its part below.

    def x(self, values: Sequence[V]) -> Sequence[V]:
        """Return the original's columns, with the two parts of each split column added up."""
        x = list(super().x(values))
        for j, part in self.negative_parts.items():
            x[j] = x[j] + values[part]  # type: ignore[operator]
        return x

    def rows_holding(self, row: int) -> list[int]:
        """Return the rows of the new model that hold the limits of this row of the original."""
        return [limit.row for limit in self.limits[row]] if row in self.limits else [row]

    def _weight(self, index: int, own_rows: Sequence[int], y: Sequence[Fraction], has_costs: bool) -> Fraction:
        """Return what a unit of an added column costs at these multipliers, apart from the rows that define it."""
        column = self.model.columns[index]
        used = sum((y[i] * value for i, value in zip(column.rows, column.values) if y[i] and i not in own_rows), ZERO)
        return (self.model.sign * column.cost if has_costs else ZERO) - used

    def _leanings(self, y: Sequence[Fraction], has_costs: bool) -> dict[_FormKey, Fraction]:
        """Return the θ between -1 and 1 for each size, such that the multipliers treat ``|f|`` as ``θ·f``."""
        return {
            key: (y[upward] - y[downward]) / self._weight(column, (upward, downward), y, has_costs)
            for key, (column, upward, downward) in self.sizes.items()
            if y[upward] != y[downward]
        }

    def _errors(
        self, margin: _Margin, side: int, y: Sequence[Fraction], leanings: Mapping[_FormKey, Fraction], has_costs: bool
    ) -> dict[int, Fraction]:
        """Return the error of each of the margin's numbers, as the multipliers have chosen it."""
        errors = {}
        for key, number in margin.numbers.items():
            share = ONE
            if margin.excesses:
                column, row = margin.excesses[key]
                if not y[row]:
                    errors[key] = number.nominal
                    continue
                share = y[row] / self._weight(column, (row,), y, has_costs)
            if sign := _sign_of_effect(self.original, number):
                reach = _reach(number, sign == side)
            else:
                middle, half = _middle_and_half(number)
                reach = middle + side * leanings.get(_key_of(number), ZERO) * half
            errors[key] = number.nominal + share * reach if margin.excesses or number.nominal else reach
        return errors

    def binding_limits(self, y: Sequence[Fraction], has_costs: bool = True) -> list[BindingLimit]:
        """Return each limit of an uncertain row that has a multiplier, with the errors at which it binds.

        ``y`` are the optimal prices of the new model as a minimisation. Without ``has_costs`` they are the multipliers
        of a proof that it is infeasible.
        """
        leanings = self._leanings(y, has_costs)
        return [
            BindingLimit(i, y[limit.row], self._errors(limit.margin, limit.side, y, leanings, has_costs))
            for i, limits in self.limits.items()
            for limit in limits
            if y[limit.row]
        ]

    def binding_costs(self, y: Sequence[Fraction]) -> dict[int, Fraction]:
        """Return the errors of the costs at which these optimal prices prove their bound, if there is a budget.

        Without one, each cost can be at its worst by itself, and none need be named.
        """
        if self.cost_margin is None:
            return {}
        return self._errors(self.cost_margin, self.model.sign, y, self._leanings(y, True), True)


class _Counterpart(ModelBuilder):
    """Builds the new model, and notes what the way back needs."""

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.original = model
        self.sizes: dict[_FormKey, _Size] = {}

    def _add_limit(self, name: str, form: _Form, side: int, limit: Fraction = ZERO) -> int:
        """Add the row ``form <= limit`` for the side 1, or ``form >= limit`` for -1, and return its index."""
        if _CONSTANT in form:
            limit = limit - form.pop(_CONSTANT)
        return self.add_row(Row(name, limit, None, limit) if side > 0 else Row(name, limit, limit, None), form)

    def _add_to_row(self, row: int, form: _Form) -> None:
        if constant := form.pop(_CONSTANT, ZERO):
            self.rows[row] = self.rows[row].moved_to(self.rows[row].rhs - constant)
        self.add_terms(row, form)

    def _add_to_objective(self, form: _Form) -> None:
        self.constant = self.constant + form.pop(_CONSTANT, ZERO)
        self.add_costs(form)

    def _size(self, number: UncertainNumber) -> int:
        """Return the column that is at least ``|f|``, for the number's form f."""
        key = _key_of(number)
        if key not in self.sizes:
            name = f"size of {number.name}"
            # A parameter has a form of its own in each row, and so may need several sizes.
            if number.constant or list(number.terms.values()) != [1]:
                name = f"{name}, number {len(self.sizes) + 1}"
            column = self.add_column(name)
            rows = []
            for word, factor in (("upward", -ONE), ("downward", ONE)):
                form = {column: ONE}
                _add_multiple(form, factor, _form_of(number))
                rows.append(self._add_limit(f"{name}, {word}", form, -1))
            self.sizes[key] = _Size(column, *rows)
        return self.sizes[key].column

    def _add_worst(self, total: _Form, number: UncertainNumber, side: int, factor: int) -> None:
        """Add ``factor·h`` to the total, where h is the most that the number can push toward this side."""
        if sign := _sign_of_effect(self.original, number):
            reach = _reach(number, sign == side)
            _add_multiple(total, reach if factor == side else -reach, _form_of(number))
            return
        middle, half = _middle_and_half(number)
        if middle:
            _add_multiple(total, middle if factor == side else -middle, _form_of(number))
        _add_multiple(total, half if factor > 0 else -half, {self._size(number): ONE})

    def _margin(self, numbers: UncertainNumbers, side: int, budget: Fraction | None, whose: str, price: str) -> _Margin:
        """Return the margin toward this side. ``whose`` ends the names of its excesses, and ``price`` names its t."""
        form: _Form = {}
        excesses = {}
        if budget is None:
            for number in numbers.values():
                self._add_worst(form, number, side, 1)
            return _Margin(numbers, form, {})
        t = self.add_column(price)
        form[t] = budget
        for key, number in numbers.items():
            name = f"excess of {number.name} in {whose}"
            excess = self.add_column(name)
            form[excess] = ONE
            surplus = {t: ONE, excess: ONE}
            self._add_worst(surplus, number, side, -1)
            excesses[key] = _Excess(excess, self._add_limit(name, surplus, -1))
        return _Margin(numbers, form, excesses)

    def protect_row(self, i: int, numbers: UncertainNumbers, budget: Fraction | None) -> list[_Limit]:
        """Make each limit of row i hold at its worst errors, and return where those limits then stand."""
        if isinstance(budget, Fraction) and budget >= len(numbers):
            budget = None
        self._add_to_row(i, _to_nominal(numbers))
        row = self.rows[i]
        whose = f"row {row.name}"
        price = f"price of the budget of {row.name}"
        if row.lower is None or row.upper is None:
            side = 1 if row.lower is None else -1
            margin = self._margin(numbers, side, budget, whose, price)
            self._add_to_row(i, _toward(side, margin.form))
            return [_Limit(i, side, margin)]
        above = below = self._margin(numbers, 1, budget, whose, price)
        if any(_middle_and_half(number)[0] for number in numbers.values()):
            below = self._margin(numbers, -1, budget, f"{whose}, downward", f"{price}, downward")
        # Both limits must follow the right-hand side, so the row itself only measures the distance from it.
        distance = self.add_column(f"distance of {row.name}", lower=None)
        self.rows[i] = row._replace(lower=row.rhs, upper=row.rhs)
        self.add_terms(i, {distance: -ONE})
        limits = []
        for word, side, limit, margin in (("lower", -1, row.lower, below), ("upper", 1, row.upper, above)):
            form = {distance: ONE, **_toward(side, margin.form)}
            index = self._add_limit(f"{word} limit of {row.name}", form, side, limit - row.rhs)
            limits.append(_Limit(index, side, margin))
        return limits

    def protect_costs(self, numbers: UncertainNumbers, budget: Fraction | None) -> _Margin:
        """Make the objective pay for the worst errors of these numbers, and return that margin."""
        self._add_to_objective(_to_nominal(numbers))
        margin = self._margin(numbers, self.original.sign, budget, "the costs", COST_BUDGET)
        self._add_to_objective(_toward(self.original.sign, margin.form))
        return margin

    def can_split(self, number: UncertainNumber) -> bool:
        """Return whether this is the cost of one column that has either sign, numbers for bounds, and no size yet."""
        if len(number.terms) != 1:
            return False
        ((j, rate),) = number.terms.items()
        column = self.original.columns[j]
        if _sign_of_column(column) or number.constant:
            return False
        has_plain_bounds = all(bound is None or isinstance(bound, Fraction) for bound in (column.lower, column.upper))
        return rate == 1 and has_plain_bounds and _key_of(number) not in self.sizes


def _to_nominal(numbers: UncertainNumbers) -> _Form:
    """Return what the numbers add when each is at its nominal value."""
    total: _Form = {}
    for number in numbers.values():
        if number.nominal:
            _add_multiple(total, number.nominal, _form_of(number))
    return total


def _toward(side: int, form: _Form) -> _Form:
    """Return a copy of the form, times the side."""
    return dict(form) if side > 0 else {j: -rate for j, rate in form.items()}


def _split_at_zero(model: Model, numbers: Sequence[UncertainNumber]) -> tuple[Model, dict[int, int]]:
    """Split the column of each uncertain cost into its parts above and below zero, each at its own worst cost.

    Return the new model, and the index of each part below zero. This does what a size would, and takes no rows. It
    never pays to use both parts at once, since the worst cost is convex.
    """
    columns = list(model.columns)
    parts: dict[int, int] = {}
    for number in numbers:
        (j,) = number.terms
        if j not in parts:
            parts[j] = len(columns)
            columns.append(columns[j]._replace(name=f"negative part of {columns[j].name}", upper=ZERO))
            columns[j] = columns[j]._replace(lower=ZERO)
        errors = (number.least, number.most) if model.maximize else (number.most, number.least)
        for index, error in zip((j, parts[j]), errors):
            columns[index] = columns[index]._replace(cost=columns[index].cost + error)
    return replace(model, columns=tuple(columns)) if parts else model, parts


def worst_case(model: Model, protection: Protection) -> WorstCase:
    """Return the reduction to a model whose x holds, and whose objective is right, at the worst data."""
    if not protection.matrix and not protection.costs:
        return WorstCase(model, model, protection, {}, None, {}, {})
    builder = _Counterpart(model)
    limits = {
        i: builder.protect_row(i, numbers, protection.budget)
        for i, numbers in sorted(protection.matrix.items())
        if model.rows[i].lower is not None or model.rows[i].upper is not None
    }
    cost_margin = None
    to_split = {}
    if protection.budget is None:
        to_split = {key: number for key, number in protection.costs.items() if builder.can_split(number)}
        builder.protect_costs({key: number for key, number in protection.costs.items() if key not in to_split}, None)
    elif protection.costs:
        cost_margin = builder.protect_costs(protection.costs, protection.budget)
    reduced, negative_parts = _split_at_zero(builder.finish(), list(to_split.values()))
    return WorstCase(model, reduced, protection, limits, cost_margin, builder.sizes, negative_parts)
