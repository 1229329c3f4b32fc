"""The linear program as the user wrote it, in standard-library fractions."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from minimaxlp.lp.errors import unknown_name
from minimaxlp.lp.files import FilePath

ZERO = Fraction(0)


class Row(NamedTuple):
    """``lower <= a·x <= upper``, where None is no limit. Both sides move with ``rhs``, which is one of them."""

    name: str
    rhs: Fraction
    lower: Fraction | None
    upper: Fraction | None

    def moved_to(self, rhs: Fraction) -> "Row":
        lower, upper = (None if side is None else side + rhs - self.rhs for side in (self.lower, self.upper))
        return Row(self.name, rhs, lower, upper)


class Column(NamedTuple):
    """A variable: its cost, its bounds (None is no limit), and its non-zero ``values`` in the ``rows`` given."""

    name: str
    cost: Fraction
    lower: Fraction | None
    upper: Fraction | None
    rows: tuple[int, ...]
    values: tuple[Fraction, ...]


@dataclass(frozen=True, repr=False)
class Model:
    """``min`` or ``max`` of ``c·x + constant`` over rows and bounds. Make one with ``read`` or a ``from_`` method."""

    rows: tuple[Row, ...]
    columns: tuple[Column, ...]
    maximize: bool = False
    constant: Fraction = ZERO
    name: str = field(default="", compare=False)

    def __repr__(self) -> str:
        sense = "maximize" if self.maximize else "minimize"
        return f"<Model {self.name!r}: {sense}, {len(self.rows)} rows, {len(self.columns)} columns>"

    @property
    def sign(self) -> int:
        """The factor between this model's objective and that of the equivalent minimisation."""
        return -1 if self.maximize else 1

    @cached_property
    def row_names(self) -> tuple[str, ...]:
        return tuple(row.name for row in self.rows)

    @cached_property
    def column_names(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns)

    @cached_property
    def _positions(self) -> dict[str, dict[str, int]]:
        names = {"row": self.row_names, "column": self.column_names}
        return {kind: {name: index for index, name in enumerate(names[kind])} for kind in names}

    def _index(self, kind: str, name: str) -> int:
        if name not in self._positions[kind]:
            raise unknown_name(kind, str(name), self._positions[kind])
        return self._positions[kind][name]

    def row_index(self, name: str) -> int:
        return self._index("row", name)

    def column_index(self, name: str) -> int:
        return self._index("column", name)

    def with_rhs(self, rhs: Sequence[Fraction]) -> "Model":
        """The same model with these right-hand sides, in row order."""
        rows = (row if row.rhs == value else row.moved_to(value) for row, value in zip(self.rows, rhs, strict=True))
        return replace(self, rows=tuple(rows))

    def write(self, path: FilePath, *, portable: bool = False) -> None:
        """Write CPLEX LP or MPS, as the name's ending says; ``.gz``, ``.bz2`` or ``.xz`` after it compresses."""
        from minimaxlp.lp.formats.writing import write_model

        write_model(self, path, portable)

    @staticmethod
    def from_arrays(
        c: Any,
        A_ub: Any = None,
        b_ub: Any = None,
        A_eq: Any = None,
        b_eq: Any = None,
        bounds: Any = (0, None),
        *,
        maximize: bool = False,
        constant: Any = 0,
        row_names: Sequence[str] | None = None,
        column_names: Sequence[str] | None = None,
    ) -> "Model":
        """The arguments of ``scipy.optimize.linprog``. Rows are r1, r2, ..., inequalities first; columns x1, x2, ..."""
        from minimaxlp.lp.formats.arrays import from_arrays

        blocks = {"ub": (A_ub, b_ub), "eq": (A_eq, b_eq)}
        return from_arrays(c, blocks, bounds, maximize, constant, row_names, column_names)

    @staticmethod
    def from_pulp(problem: Any, *, relax: bool = False) -> "Model":
        """A ``pulp.LpProblem``, with its names."""
        from minimaxlp.lp.formats.libraries import from_pulp

        return from_pulp(problem).finish(relax)

    @staticmethod
    def from_pyomo(model: Any, *, relax: bool = False) -> "Model":
        """A concrete Pyomo model, with its names."""
        from minimaxlp.lp.formats.libraries import from_pyomo

        return from_pyomo(model).finish(relax)

    @staticmethod
    def from_highs(highs: Any, *, relax: bool = False) -> "Model":
        """A ``highspy.Highs`` or ``highspy.HighsLp``, with its names."""
        from minimaxlp.lp.formats.libraries import from_highs

        return from_highs(highs).finish(relax)
