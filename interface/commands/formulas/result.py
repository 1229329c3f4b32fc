"""The result of ``formulas``."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import sympy

from minimaxlp.base.errors import InputError, quoted, suggestion
from minimaxlp.commands.formulas import report
from minimaxlp.inputs.types import Backend
from minimaxlp.lp.model import Model
from minimaxlp.outputs.records import FrozenDict, context
from minimaxlp.outputs.result import Result
from minimaxlp.symbolic.formulas import BasisFormulas, MarginFormula, tolerance_formula
from minimaxlp.symbolic.logic.parser import rational

_VECTOR_OF = {"x": "b", "prices": "c", "tolerance": "b", "cost_tolerance": "c"}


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

    _report = report.formulas
    _sheets = report.formulas_sheets

    @cached_property
    def _kernels(self) -> dict[tuple[str, str], Any]:
        return {}

    def kernel(
        self, name: Literal["x", "prices", "tolerance", "cost_tolerance"], backend: Backend | None = None
    ) -> Any:
        """``"x"``, ``"prices"``, ``"tolerance"`` or ``"cost_tolerance"`` as a function of arrays ``b=`` and ``c=``.

        Their last axis runs over the rows and the columns. Where the basis fails, its tolerance is negative.
        """
        from minimaxlp.numeric.kernels.bases import VectorKernel
        from minimaxlp.numeric.kernels.compiling import chosen_backend

        if name not in _VECTOR_OF:
            raise InputError(f"there is no formula {quoted(str(name))}{suggestion(str(name), _VECTOR_OF)}")
        if (key := (name, chosen_backend(backend))) not in self._kernels:
            if name in ("x", "prices"):
                formula = getattr(self.source, name)
            else:
                margins = self.source.primal_margins if name == "tolerance" else self.source.dual_margins
                formula = tolerance_formula(margins, lambda rate: True)
            names = {"b": self.model.row_names, "c": self.model.column_names}
            self._kernels[key] = VectorKernel(formula, _VECTOR_OF[name], self.data, names, key[1])
        return self._kernels[key]
