"""The robust counterpart in whose rows and columns a map with a budget, or a robust plan of version 3, is stated.

At x, let ``h_j`` be the most that number j alone can add to a sum. Without a budget the errors add ``Σ h_j``. With
the budget G they add the most of ``Σ u_j·h_j`` over shares ``0 <= u_j <= 1`` with ``Σ u_j <= G``. The dual of that
small program is the least ``G·t + Σ p_j`` over ``t, p >= 0`` with ``t + p_j >= h_j``. So any such t and p bound the
worst case from above, and the best of them meet it. ``docs/certificates.md`` gives the names.

Later robust plans are stated in the model's own terms, and need none of this: see ``protection.py``.
"""

from fractions import Fraction

from minimaxlp.base.errors import InputError
from minimaxlp.lp.certificates.extension import Extension
from minimaxlp.lp.certificates.protection import Interval, Intervals, UncertaintySet
from minimaxlp.lp.model import ZERO, Model

BUDGET_COLUMN = "price of the costs' budget"  # It is the t of the costs, so its own cost is the budget.

_ONE = Fraction(1)

_Terms = dict[int, Fraction]  # A linear form, by column.


def _negated(terms: _Terms) -> _Terms:
    return {j: -value for j, value in terms.items()}


class _Counterpart(Extension):
    """A model to which the columns and rows that bound the worst errors are added."""

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self._sizes: dict[int, int] = {}  # The column that is at least |x_j|, for each j that needs one.

    def _most_of_one(self, j: int, interval: Interval, sign: int) -> _Terms:
        """Return a linear form that is at least ``h_j``, the most of ``sign·error·x_j``, and can equal it."""
        column = self.columns[j]
        low, high = sorted((sign * interval.least, sign * interval.most))
        if column.lower is not None and column.lower >= 0:
            return {j: high}
        if column.upper is not None and column.upper <= 0:
            return {j: low}
        if j not in self._sizes:
            size = self._sizes[j] = self.add_column(f"size of {column.name}")
            self.add_row(f"size of {column.name}, upward", {size: _ONE, j: -_ONE}, lower=ZERO)
            self.add_row(f"size of {column.name}, downward", {size: _ONE, j: _ONE}, lower=ZERO)
        # This is high·x where x is positive, and low·x where it is negative.
        return {j: (high + low) / 2, self._sizes[j]: (high - low) / 2}

    def most_of_all(
        self, intervals: Intervals, sign: int, budget: Fraction | None, whose: str, price_name: str
    ) -> _Terms:
        """Return a linear form that is at least the most that the errors add together, and can equal it."""
        singles = {j: self._most_of_one(j, interval, sign) for j, interval in intervals.items()}
        if budget is None:
            return {k: value for single in singles.values() for k, value in single.items()}
        price = self.add_column(price_name)
        total = {price: budget}
        for j, single in singles.items():
            name = f"excess of {self.columns[j].name} in {whose}"
            excess = self.add_column(name)
            self.add_row(name, {price: _ONE, excess: _ONE, **_negated(single)}, lower=ZERO)
            total[excess] = _ONE
        return total

    def protect(self, i: int, intervals: Intervals, budget: Fraction | None) -> None:
        """Make row i keep its limits at its worst coefficients. Each interval lies evenly around its nominal value."""
        row = self.rows[i]
        if budget is not None and budget >= len(intervals):
            budget = None
        margin = self.most_of_all(intervals, 1, budget, f"row {row.name}", f"price of the budget of {row.name}")
        if row.lower is None or row.upper is None:
            for j, value in (margin if row.lower is None else _negated(margin)).items():
                self.add_entry(i, j, value)
            return
        # The row becomes the equation a·x - distance = rhs, so that both limits follow the right-hand side.
        distance = self.add_column(f"distance of {row.name}", lower=None)
        self.rows[i] = row._replace(lower=row.rhs, upper=row.rhs)
        self.set_entry(i, distance, -_ONE)
        self.add_row(f"lower limit of {row.name}", {distance: _ONE, **_negated(margin)}, lower=row.lower - row.rhs)
        self.add_row(f"upper limit of {row.name}", {distance: -_ONE, **_negated(margin)}, lower=row.rhs - row.upper)


def counterpart(nominal: Model, data: UncertaintySet) -> Model:
    """Return the model whose rows and whose objective are those of ``nominal`` at the worst data of the set."""
    if any(interval.least != -interval.most for row in data.rows.values() for interval in row.values()):
        raise InputError("the certificate is broken: only a plan of version 4 has nominal values in its matrix")
    whole = _Counterpart(nominal)
    for i, intervals in data.rows.items():
        whole.protect(i, intervals, data.budget)
    if data.costs:
        for j, value in whole.most_of_all(data.costs, nominal.sign, data.budget, "the costs", BUDGET_COLUMN).items():
            whole.set_cost(j, whole.columns[j].cost + nominal.sign * value)
    return whole.finished()
