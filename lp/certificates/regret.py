"""Checks of a minimax regret, by weak duality. Everything is turned into a minimisation.

The regret of x is the most of ``c·(x - y)`` over the costs c of the box and the feasible points y, its rivals.

**No x has less than the bound.** Take some pairs of costs and a rival. Any x has a regret of at least their weighted
mean of ``c·(x - y)``. That is linear in x, so prices bound it from below.

**This x has no more than its regret.** At the worst costs a rival leads by ``centre·(x - y) + Σ radius·|x - y|``. A
tree of splits divides the rivals into boxes. In each leaf prices take the place of the rows, and the most that is left
separates by column. A cut, which the format calls a ceiling, is an affine function of y that is at least one
column's ``|x - y|``. A leaf may put it in the place of that term.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from minimaxlp.base.errors import InputError
from minimaxlp.lp.certificates import linear
from minimaxlp.lp.certificates.document import (
    Certificate,
    Rejected,
    by_index,
    exactly,
    field,
    number,
    sparse_vector,
    vector,
)
from minimaxlp.lp.certificates.linear import Fractions, cheapest_side, inner
from minimaxlp.lp.model import ZERO, Column, Model

_NONE: Mapping[int, Fraction] = {}


def _prices(model: Model, stated: object) -> list[Fraction]:
    """Return stated prices as those of the minimisation, in the order of the rows. One that is left out is zero."""
    given = sparse_vector({"prices": stated}, "prices", model.row_names)
    return [model.sign * given.get(i, ZERO) for i in range(len(model.rows))]


def _of_rows(model: Model, prices: Fractions, row_costs: Mapping[int, Fraction]) -> Fraction:
    """Return the least ``(prices + row_costs)·A·y`` that the rows' limits allow."""
    rates = [price + row_costs.get(i, ZERO) for i, price in enumerate(prices)] if row_costs else prices
    return linear.least_within_limits(zip(model.rows, rates))


def _dual_bound(model: Model, costs: Fractions, stated: object, row_costs: Mapping[int, Fraction] = _NONE) -> Fraction:
    """Return the lower bound that the stated prices prove on ``costs·y + row_costs·A·y`` over all feasible y."""
    prices = _prices(model, stated)
    reduced = linear.reduced_costs(model, costs, prices)
    return _of_rows(model, prices, row_costs) + linear.least_within_limits(zip(model.columns, reduced))


def _box(model: Model, certificate: Certificate) -> tuple[list[Fraction], list[Fraction]]:
    """Return the central costs of the minimisation, and their radii."""
    box = field(certificate, "box")
    centre = vector(box, "cost_centre", model.column_names)
    radii = vector(box, "cost_radius", model.column_names)
    if min(radii, default=0) < 0:
        raise Rejected("a cost radius is negative")
    return [model.sign * cost for cost in centre], radii


def _costs_in_box(model: Model, certificate: Certificate, section: Certificate) -> list[Fraction]:
    """Return the section's ``worst_c`` as costs of the minimisation, after checking that they lie in the box."""
    costs = [model.sign * cost for cost in vector(section, "worst_c", model.column_names)]
    for column, cost, centre, radius in zip(model.columns, costs, *_box(model, certificate)):
        if abs(cost - centre) > radius:
            raise Rejected(f"a cost of {linear.label(column)} lies outside the box")
    return costs


def _rival(model: Model, certificate: Certificate, section: Certificate) -> tuple[list[Fraction], Fraction]:
    """Return the section's costs, and the value that its rival reaches at them, after checking that it is feasible."""
    costs = _costs_in_box(model, certificate, section)
    y = vector(section, "rival", model.column_names)
    linear.check_feasible(model, y)
    return costs, inner(costs, y)


def _check_lower_bound(model: Model, certificate: Certificate) -> None:
    """Check that no x has less regret than ``bound``. A regret is never negative, so the weights may be short of 1."""
    mixed = [ZERO] * len(model.columns)
    reached = total = ZERO
    for section in field(certificate, "rivals", list):
        weight = number(section, "weight")
        costs, value = _rival(model, certificate, section)
        total += weight
        if weight < 0 or total > 1:
            raise Rejected("the weights of the rivals must not be negative, nor add up to more than 1")
        mixed = [so_far + weight * cost for so_far, cost in zip(mixed, costs)]
        reached += weight * value
    if number(certificate, "bound") > _dual_bound(model, mixed, field(certificate, "prices")) - reached:
        raise Rejected("the bound is higher than the rivals prove")


def _narrowed(model: Model, certificate: Certificate) -> list[Column]:
    """Return the columns with the bounds that the prices in ``lowest`` and ``highest`` prove for every feasible y."""
    columns = list(model.columns)
    for side, key in ((1, "lowest"), (-1, "highest")):
        for j, prices in by_index(certificate, key, model.column_names).items():
            costs = [Fraction(side) if k == j else ZERO for k in range(len(columns))]
            end = side * _dual_bound(model, costs, prices)
            columns[j] = columns[j]._replace(lower=end) if side > 0 else columns[j]._replace(upper=end)
    return columns


class _Cut(NamedTuple):
    """Every rival y has ``|y - x| <= slopes·y + row_slopes·A·y + height`` in this column."""

    column: int
    slopes: dict[int, Fraction]
    row_slopes: dict[int, Fraction]
    height: Fraction


def _column(model: Model, name: object, key: str) -> int:
    """Return the index of a column that is named under this key of the certificate."""
    (j,) = by_index({key: {name: None}}, key, model.column_names)
    return j


def _read_cut(model: Model, section: Certificate, x: Fractions) -> _Cut:
    """Read a cut, and find a height for it: from its prices for ``y - x``, and from the limits alone for ``x - y``."""
    j = _column(model, field(section, "column", str), "ceilings")
    slopes = sparse_vector(section, "slopes", model.column_names)
    row_slopes = sparse_vector(section, "row_slopes", model.row_names)
    heights = []
    for side, prices in ((1, field(section, "prices")), (-1, {})):
        costs = [slopes.get(k, ZERO) for k in range(len(x))]
        costs[j] -= side
        heights.append(-side * x[j] - _dual_bound(model, costs, prices, row_slopes))
    return _Cut(j, slopes, row_slopes, max(heights))


def _split(model: Model, step: str | list[object]) -> tuple[int, Fraction]:
    """Return the column of a split, and how far above its value in x it is split."""
    if isinstance(step, list) and (len(step) != 2 or not isinstance(step[0], str)):
        raise InputError("the certificate is broken: a split of its search must be a column's name and a number")
    name, offset = (step, 0) if isinstance(step, str) else step
    return _column(model, name, "search"), exactly(offset, "search")


def _part(columns: list[Column], j: int, value: Fraction, is_above: bool) -> list[Column]:
    """Return the columns with column j kept at or above the value, or at or below it."""
    column = columns[j]
    if is_above:
        column = column._replace(lower=value if column.lower is None else max(column.lower, value))
    else:
        column = column._replace(upper=value if column.upper is None else min(column.upper, value))
    return [*columns[:j], column, *columns[j + 1 :]]


class _Lead(NamedTuple):
    """No rival y beats x by more than ``constant - costs·y - row_costs·A·y + radii·|y - x|``."""

    constant: Fraction
    costs: list[Fraction]
    row_costs: Mapping[int, Fraction]
    radii: list[Fraction]

    def under(self, cuts: Sequence[_Cut], weights: Mapping[int, Fraction]) -> "_Lead":
        """Return the bound in which each cut takes the place of as much of its column's radius as its weight says."""
        constant = self.constant
        costs = list(self.costs)
        row_costs = dict(self.row_costs)
        radii = list(self.radii)
        for place, weight in weights.items():
            if weight < 0:
                raise Rejected("the weight of a ceiling is negative")
            j, slopes, row_slopes, height = cuts[place]
            constant += weight * height
            radii[j] = max(radii[j] - weight, ZERO)
            for k, slope in slopes.items():
                costs[k] -= weight * slope
            for i, slope in row_slopes.items():
                row_costs[i] = row_costs.get(i, ZERO) - weight * slope
        return _Lead(constant, costs, row_costs, radii)

    def most(self, model: Model, columns: Sequence[Column], x: Fractions, prices: Fractions) -> Fraction:
        """Return an upper bound on the lead within these columns' bounds, with the prices in the rows' place."""
        most = self.constant - _of_rows(model, prices, self.row_costs)
        reduced_costs = linear.reduced_costs(model, self.costs, prices)
        for column, value, radius, reduced in zip(columns, x, self.radii, reduced_costs):
            # A rival that is never below x gains most at the lower cost, and one that is never above at the upper.
            changes = {-radius, radius}
            if column.lower is not None and column.lower >= value:
                changes = {-radius}
            elif column.upper is not None and column.upper <= value:
                changes = {radius}
            most += max(c * value - (reduced + c) * cheapest_side(column, reduced + c) for c in changes)
        return most


def _check_upper_bound(model: Model, certificate: Certificate, x: Fractions) -> None:
    """Check that no rival leads x by more than ``regret``, in any leaf of the search, which is listed in preorder."""
    centre, radii = _box(model, certificate)
    regret = number(certificate, "regret")
    lead = _Lead(inner(centre, x), centre, _NONE, radii)
    pending = [_narrowed(model, certificate)]  # This holds the bounds of each subtree that is still to come.
    narrowed = replace(model, columns=tuple(pending[0]))
    sections = field(certificate, "ceilings", list) if "ceilings" in certificate else []
    cuts = [_read_cut(narrowed, section, x) for section in sections]
    numbers = [str(k + 1) for k in range(len(cuts))]
    for step in field(certificate, "search", list):
        if not pending:
            raise InputError("the certificate is broken: its search goes on after the last leaf")
        columns = pending.pop()
        if isinstance(step, str | list):
            j, offset = _split(model, step)
            pending += [_part(columns, j, x[j] + offset, is_above) for is_above in (False, True)]
            continue
        # A row may be named "weights" too, but its price is a number.
        has_weights = isinstance(step, Mapping) and isinstance(step.get("weights"), Mapping)
        prices = _prices(model, field(step, "prices") if has_weights else step)
        if linear.has_crossed_limits(columns):
            continue  # No rival is left here.
        own = lead.under(cuts, sparse_vector(step, "weights", numbers)) if has_weights else lead
        if own.most(model, columns, x, prices) > regret:
            raise Rejected("a leaf of the search leaves room for a larger regret")
    if pending:
        raise Rejected("the search leaves some rivals out")


def check_regret(model: Model, certificate: Certificate) -> None:
    """Check both bounds on the least regret, and for the status ``optimal`` that they meet at the stated rival."""
    x = vector(certificate, "x", model.column_names)
    linear.check_feasible(model, x)
    _check_lower_bound(model, certificate)
    # A search that ran out of time may claim no upper bound at all.
    if (certificate["status"], certificate.get("regret")) != ("bounded", "inf"):
        _check_upper_bound(model, certificate, x)
    if certificate["status"] == "optimal":
        costs, value = _rival(model, certificate, certificate)
        linear.check_equal("regret = bound", number(certificate, "regret"), number(certificate, "bound"))
        linear.check_equal("regret = worst_c·(x - rival)", number(certificate, "regret"), inner(costs, x) - value)


def check_endless_regret(model: Model, certificate: Certificate) -> None:
    """Check that the model is unbounded at some costs of the box, so that every x has an infinite regret."""
    costs = _costs_in_box(model, certificate, certificate)
    linear.check_unbounded(model.with_costs([model.sign * cost for cost in costs]), certificate)
