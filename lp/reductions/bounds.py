"""Bounds as rows, so that whatever can be asked of a right-hand side can be asked of a bound.

The bound ``x <= u`` leaves its column, and becomes the row ``x <= u``. The feasible set is the same, and the row's
price is the column's reduced cost. No algorithm then needs to know of a bound that moves.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from minimaxlp.lp.bounds import SIDES, ColumnBound, bound_name, limit_of
from minimaxlp.lp.entries import expression_entries
from minimaxlp.lp.model import ZERO, Model, Row
from minimaxlp.lp.parameters import AuxiliaryName, Place
from minimaxlp.lp.reductions.reduction import Limited, ModelBuilder, Reduction


@dataclass(frozen=True)
class BoundsAsRows(Reduction):
    """``limits`` gives, for the index of each new row, the limit of the original that it took over."""

    limits: Mapping[int, Place] = field(default_factory=dict)

    def prices(self, values: Sequence[Any]) -> Sequence[Any]:
        """Both limits of a ranged row move with its right-hand side, so their two prices add up."""
        prices = list(super().prices(values))
        for new_row, limit in self.limits.items():
            if limit.row is not None:
                prices[limit.row] = prices[limit.row] + values[new_row]
        return prices


def _without(item: Limited, side: str) -> Limited:
    """Return a row or a column without its lower or its upper limit."""
    return item._replace(upper=None) if side == "upper" else item._replace(lower=None)


def _add_bounds(builder: ModelBuilder, model: Model, sides: Iterable[ColumnBound]) -> dict[int, Place]:
    """Move each of these bounds from its column to a new row, in order of the columns. Return the bound of each row."""
    fixed = set()
    limits = {}
    for j, is_upper in sorted(dict.fromkeys(sides), key=lambda side: side[0]):
        if j in fixed:
            continue
        name = bound_name(model, (j, is_upper))
        limit = limit_of(model, (j, is_upper))
        name.is_fixed = limit is not None and model.columns[j].lower == model.columns[j].upper
        if limit is None:
            limit = ZERO
        if name.is_fixed:
            fixed.add(j)
            taken = {"lower": limit, "upper": limit}
        else:
            taken = {"upper" if is_upper else "lower": limit}
        for side in taken:
            builder.columns[j] = _without(builder.columns[j], side)
        row = builder.add_row(Row(name, limit, taken.get("lower"), taken.get("upper")), {j: Fraction(1)})
        limits[row] = Place(column=j, side=SIDES[is_upper])
    return limits


def bounds_as_rows(model: Model, sides: Iterable[ColumnBound]) -> BoundsAsRows:
    """Make a row of each of these bounds. A fixed column gets one equation, under the first name given for it.

    A bound that was infinite stands at 0, for a caller that is about to give it a value.
    """
    sides = list(sides)
    if not sides:
        return BoundsAsRows(model, model)
    builder = ModelBuilder(model)
    limits = _add_bounds(builder, model, sides)
    return BoundsAsRows(model, builder.finish(), limits)


def expression_limits_as_rows(model: Model) -> BoundsAsRows:
    """Make a row of each bound that is an expression, and split each ranged row whose width is one.

    After that, the right-hand sides are the only limits in which a parameter stands.
    """
    places = [place for place, _ in expression_entries(model) if place.side]
    if not places:
        return BoundsAsRows(model, model)
    builder = ModelBuilder(model)
    limits = _add_bounds(builder, model, ((j, side == "upper") for _, j, side in places if j is not None))
    new_rows = {}
    for i, _, side in places:
        if i is not None:
            row = model.rows[i]
            limit = getattr(row, side)
            half = Row(AuxiliaryName(f"{side} limit of {row.name}"), limit, None, None)._replace(**{side: limit})
            builder.rows[i] = _without(row, side)
            new_rows[i] = builder.add_row(half, {})
            limits[new_rows[i]] = Place(row=i, side=side)
    for j, column in enumerate(model.columns if new_rows else ()):
        for i, value in zip(column.rows, column.values):
            if i in new_rows:
                builder.add_terms(new_rows[i], {j: value})
    return BoundsAsRows(model, builder.finish(), limits)
