"""The names of a column's bounds, ``lower(x1)`` and ``upper(x1)``, which stand wherever a row's name can."""

from fractions import Fraction

from minimaxlp.lp.model import Model

SIDES = ("lower", "upper")

ColumnBound = tuple[int, bool]  # A column, and whether it is the upper bound.


class BoundName(str):
    """``upper(x1)`` or ``lower(x1)`` as the name of a row that stands for that bound."""

    is_fixed = False  # If so, the row stands for both bounds.

    @property
    def twin(self) -> str:
        """The name of the column's other bound."""
        return SIDES[self.startswith("lower")] + self[len("lower") :]


def bound_name(model: Model, side: ColumnBound) -> BoundName:
    """Return the name of a bound."""
    return BoundName(f"{SIDES[side[1]]}({model.column_names[side[0]]})")


def limit_of(model: Model, side: ColumnBound) -> Fraction | None:
    """Return the value of a bound, or None if it is infinite."""
    column = model.columns[side[0]]
    return column.upper if side[1] else column.lower


def nameable_bounds(model: Model) -> dict[str, ColumnBound]:
    """Return every bound by its name, infinite ones too, but not those for which a row stands or has the name."""
    taken = {
        *model.row_names,
        *(name.twin for name in model.row_names if isinstance(name, BoundName) and name.is_fixed),
    }
    sides = ((j, is_upper) for j in range(len(model.columns)) for is_upper in (False, True))
    return {name: side for side in sides if (name := bound_name(model, side)) not in taken}
