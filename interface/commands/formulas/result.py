"""The result of ``formulas`` on the optimal basis, in symbols for all right-hand sides and costs."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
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

# Each formula depends on the right-hand sides alone, or on the costs alone.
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
    def b(self) -> Mapping[str, sympy.Expr]:
        """The symbol of each right-hand side, by its row."""
        return FrozenDict(zip(self.model.row_names, self.source.b))

    @property
    def c(self) -> Mapping[str, sympy.Expr]:
        """The symbol of each cost, by its column."""
        return FrozenDict(zip(self.model.column_names, self.source.c))

    @cached_property
    def data(self) -> dict[str, dict[sympy.Symbol, Fraction]]:
        """The model's own number for each symbol, under ``"b"`` and ``"c"``."""
        return {
            "b": {name: row.rhs for name, row in zip(self.source.b, self.model.rows)},
            "c": {name: column.cost for name, column in zip(self.source.c, self.model.columns)},
        }

    @cached_property
    def values(self) -> Mapping[sympy.Symbol, sympy.Rational]:
        """The model's own number for each symbol, in the form that sympy's ``subs`` takes."""
        return FrozenDict((name, rational(value)) for data in self.data.values() for name, value in data.items())

    @property
    def x(self) -> Mapping[str, sympy.Expr]:
        """The value of each column, which is affine in b."""
        return FrozenDict(zip(self.model.column_names, self.source.x))

    @property
    def prices(self) -> Mapping[str, sympy.Expr]:
        """The shadow price of each row, which is linear in c."""
        return FrozenDict(zip(self.model.row_names, self.source.prices))

    def _tolerance(self, margins: list[MarginFormula]) -> sympy.Expr:
        """Return the least ratio of the margins. A rate that is 0 at the model's own data gets a guard."""
        return tolerance_formula(margins, lambda rate: not any(self.values[name] for name in rate.free_symbols))

    @cached_property
    def tolerance(self) -> sympy.Expr:
        """The largest share by which all right-hand sides may move at once, with the basis still optimal."""
        return self._tolerance(self.source.primal_margins)

    @cached_property
    def cost_tolerance(self) -> sympy.Expr:
        """The largest share by which all costs may move at once, with the basis still optimal."""
        return self._tolerance(self.source.dual_margins)

    @cached_property
    def conditions(self) -> tuple[sympy.Rel, ...]:
        """The basis is optimal exactly where these all hold, which is the paper's Proposition 1."""
        margins = self.source.primal_margins + self.source.dual_margins
        return tuple(dict.fromkeys(sympy.Ge(margin.room, 0, evaluate=False) for margin in margins))

    _report = report.formulas
    _sheets = report.formulas_sheets

    @cached_property
    def _kernels(self) -> dict[tuple[str, str], Any]:
        """The kernels made so far, by formula and backend."""
        return {}

    def kernel(
        self, name: Literal["x", "prices", "tolerance", "cost_tolerance"], backend: Backend | None = None
    ) -> Any:
        """Return one of the four formulas as a function of the arrays ``b=`` and ``c=``.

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
