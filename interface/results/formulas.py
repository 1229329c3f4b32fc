"""The result of ``formulas``."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy

from minimaxlp.lp.model import Model
from minimaxlp.results.records import FrozenDict, Result, context
from minimaxlp.symbolic.formulas import BasisFormulas, MarginFormula, tolerance_formula
from minimaxlp.symbolic.logic.parser import rational


@dataclass(frozen=True, eq=False)
class Formulas(Result):
    """sympy expressions in b1, b2, ... and c1, c2, ..., valid wherever all ``conditions`` hold.

    ``b`` and ``c`` give the symbol of each row and column, and ``values`` the model's own number for each symbol.
    """

    _computed = ("b", "c", "x", "prices", "tolerance", "cost_tolerance", "conditions")

    basis: tuple[str, ...]
    model: Model = context()
    source: BasisFormulas = context()

    @property
    def b(self) -> Mapping[str, Any]:
        return FrozenDict(zip(self.model.row_names, self.source.b))

    @property
    def c(self) -> Mapping[str, Any]:
        return FrozenDict(zip(self.model.column_names, self.source.c))

    @cached_property
    def data(self) -> dict[str, dict[Any, Any]]:
        return {
            "b": {name: row.rhs for name, row in zip(self.source.b, self.model.rows)},
            "c": {name: column.cost for name, column in zip(self.source.c, self.model.columns)},
        }

    @cached_property
    def values(self) -> Mapping[Any, Any]:
        return FrozenDict((name, rational(value)) for data in self.data.values() for name, value in data.items())

    @property
    def x(self) -> Mapping[str, Any]:
        return FrozenDict(zip(self.model.column_names, self.source.x))

    @property
    def prices(self) -> Mapping[str, Any]:
        return FrozenDict(zip(self.model.row_names, self.source.prices))

    def _tolerance(self, margins: list[MarginFormula]) -> Any:
        return tolerance_formula(margins, lambda rate: not any(self.values[name] for name in rate.free_symbols))

    @cached_property
    def tolerance(self) -> Any:
        return self._tolerance(self.source.primal_margins)

    @cached_property
    def cost_tolerance(self) -> Any:
        return self._tolerance(self.source.dual_margins)

    @cached_property
    def conditions(self) -> tuple[Any, ...]:
        """Proposition 1."""
        margins = self.source.primal_margins + self.source.dual_margins
        return tuple(dict.fromkeys(sympy.Ge(margin.room, 0, evaluate=False) for margin in margins))
