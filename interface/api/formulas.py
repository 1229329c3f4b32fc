"""``formulas``: the optimal basis's solution, prices and tolerances in symbols."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Unpack

import sympy

from minimaxlp.api.models import Options, Source, opened
from minimaxlp.api.results import FrozenDict, Result
from minimaxlp.api.solving import basis_names, optimal_vertex
from minimaxlp.lp.errors import InputError, quoted, suggestion
from minimaxlp.lp.model import Model
from minimaxlp.render.document import Document
from minimaxlp.reports import bases
from minimaxlp.symbolic.formulas import BasisFormulas, Margin, tolerance_formula
from minimaxlp.symbolic.logic.parser import rational

_VECTOR_OF = {"x": "b", "prices": "c", "tolerance": "b", "cost_tolerance": "c"}


@dataclass(frozen=True, eq=False)
class Formulas(Result):
    """sympy expressions in b1, b2, ... and c1, c2, ..., valid wherever all ``conditions`` hold.

    ``b`` and ``c`` give the symbol of each row and column, and ``values`` the model's own number for each symbol.
    """

    _computed = ("b", "c", "x", "prices", "tolerance", "cost_tolerance", "conditions")

    basis: tuple[str, ...]
    _model: Model = field(repr=False)
    _formulas: BasisFormulas = field(repr=False)
    _kernels: dict[tuple[str, str], Any] = field(default_factory=dict, repr=False)

    @property
    def b(self) -> Mapping[str, Any]:
        return FrozenDict(zip(self._model.row_names, self._formulas.b))

    @property
    def c(self) -> Mapping[str, Any]:
        return FrozenDict(zip(self._model.column_names, self._formulas.c))

    @cached_property
    def _data(self) -> dict[str, dict[Any, Any]]:
        return {
            "b": {name: row.rhs for name, row in zip(self._formulas.b, self._model.rows)},
            "c": {name: column.cost for name, column in zip(self._formulas.c, self._model.columns)},
        }

    @cached_property
    def values(self) -> Mapping[Any, Any]:
        return FrozenDict((name, rational(value)) for data in self._data.values() for name, value in data.items())

    @property
    def x(self) -> Mapping[str, Any]:
        return FrozenDict(zip(self._model.column_names, self._formulas.x))

    @property
    def prices(self) -> Mapping[str, Any]:
        return FrozenDict(zip(self._model.row_names, self._formulas.prices))

    def _tolerance(self, margins: list[Margin]) -> Any:
        return tolerance_formula(margins, lambda rate: not any(self.values[name] for name in rate.free_symbols))

    @cached_property
    def tolerance(self) -> Any:
        return self._tolerance(self._formulas.primal_margins)

    @cached_property
    def cost_tolerance(self) -> Any:
        return self._tolerance(self._formulas.dual_margins)

    @cached_property
    def conditions(self) -> tuple[Any, ...]:
        """Proposition 1."""
        margins = self._formulas.primal_margins + self._formulas.dual_margins
        return tuple(dict.fromkeys(sympy.Ge(margin.room, 0, evaluate=False) for margin in margins))

    def kernel(self, name: str, backend: str | None = None) -> Any:
        """``"x"``, ``"prices"``, ``"tolerance"`` or ``"cost_tolerance"`` as a function of arrays ``b=`` and ``c=``.

        Their last axis runs over the rows and the columns. Where the basis fails, its tolerance is negative.
        """
        from minimaxlp.numeric.kernels.bases import VectorKernel
        from minimaxlp.numeric.kernels.compiling import chosen_backend

        if name not in _VECTOR_OF:
            raise InputError(f"there is no formula {quoted(str(name))}{suggestion(str(name), _VECTOR_OF)}")
        if (key := (name, chosen_backend(backend))) not in self._kernels:
            if name in ("x", "prices"):
                formula = getattr(self._formulas, name)
            else:
                margins = self._formulas.primal_margins if name == "tolerance" else self._formulas.dual_margins
                formula = tolerance_formula(margins, lambda rate: True)
            self._kernels[key] = VectorKernel(formula, _VECTOR_OF[name], self._data, key[1])
        return self._kernels[key]

    def _document(self) -> Document:
        return bases.formulas(self)

    def _tables(self) -> dict[str, Any]:
        return {"columns": {"c": self.c, "x": self.x}, "rows": {"b": self.b, "price": self.prices}}


def formulas(model: Source, **options: Unpack[Options]) -> Formulas:
    """Each formula is derived when it is first used, or at once under a time limit."""
    with opened(model, **options) as model:
        vertex = optimal_vertex(model)
        result = Formulas(basis_names(model, vertex), model, BasisFormulas(vertex, model.sign))
        if options.get("time_limit") is not None:
            dict(result)
        return result
