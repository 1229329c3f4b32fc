"""What a linear program consists of, in the standard library's types. Readers give these, and writers take them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from minimaxlp.lp.parameters import Declarations

ZERO = Fraction(0)


class Row(NamedTuple):
    """``lower <= a·x <= upper``, where None is no limit. Both sides move with ``rhs``, which is one of them."""

    name: str
    rhs: Fraction
    lower: Fraction | None
    upper: Fraction | None

    @property
    def is_ranged(self) -> bool:
        """Whether the row has two limits that differ."""
        return self.lower is not None and self.upper is not None and self.lower != self.upper

    def moved_to(self, rhs: Fraction) -> "Row":
        """Return the row with another right-hand side. Its limits keep their distance from it."""

        def moved(limit: Fraction | None) -> Fraction | None:
            if limit is None:
                return None
            return rhs if limit is self.rhs or limit == self.rhs else limit - self.rhs + rhs

        return Row(self.name, rhs, moved(self.lower), moved(self.upper))


class Column(NamedTuple):
    """A variable: its cost, its bounds (None is no limit), and its non-zero ``values`` in the ``rows`` given."""

    name: str
    cost: Fraction
    lower: Fraction | None
    upper: Fraction | None
    rows: tuple[int, ...]
    values: tuple[Fraction, ...]


@dataclass(frozen=True, repr=False)
class Contents:
    """The rows, the columns and the objective. An entry is a fraction, or an ``Expression`` in the parameters."""

    rows: tuple[Row, ...]
    columns: tuple[Column, ...]
    maximize: bool = False
    constant: Fraction = ZERO
    name: str = field(default="", compare=False)
    # The names of the rows whose right-hand side a reader added up from several numbers, as in ``x == 50 + y - 30``.
    # It decides warnings, and never an answer.
    summed_rows: frozenset[str] = field(default=frozenset(), compare=False, kw_only=True)
    # This is set if entries may be expressions in parameters, and is None if all are numbers.
    declarations: Declarations | None = field(default=None, kw_only=True)
    # For columns j <= k, this holds the entry that multiplies x_j*x_k in the objective. Only a caller that asks a
    # reader for such terms ever meets any.
    quadratic: Mapping[tuple[int, int], Fraction] = field(default_factory=dict, hash=False, kw_only=True)

    @cached_property
    def row_names(self) -> tuple[str, ...]:
        """The names of the rows, in order."""
        return tuple(row.name for row in self.rows)

    @cached_property
    def column_names(self) -> tuple[str, ...]:
        """The names of the columns, in order."""
        return tuple(column.name for column in self.columns)
