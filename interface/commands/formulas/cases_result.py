"""The result of ``formulas`` for a model with symbols."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import sympy

from minimaxlp.base.errors import InputError, quoted, suggestion
from minimaxlp.commands.formulas import cases_report
from minimaxlp.inputs.symbolic_model import SymbolicProblem
from minimaxlp.inputs.types import Backend
from minimaxlp.outputs.records import Record, context
from minimaxlp.outputs.result import Result


def in_symbols(node: sympy.Basic, symbols: Mapping[sympy.Symbol, sympy.Symbol]) -> sympy.Basic:
    """Return an expression or a condition in other symbols. A condition stays one, whatever those declare."""
    if isinstance(node, sympy.Expr) or not node.has(*symbols):
        return node.xreplace(symbols)
    return node.func(*(in_symbols(part, symbols) for part in node.args), evaluate=False)


@dataclass(frozen=True)
class OptimalCase(Record):
    """Where all ``conditions`` hold, these sympy expressions are defined and optimal.

    ``possible`` is None if z3 could not decide whether any values meet the conditions.
    """

    conditions: tuple[Any, ...]
    objective: Any
    x: Mapping[str, Any]
    prices: Mapping[str, Any]
    basis: tuple[str, ...]
    possible: bool | None


@dataclass(frozen=True)
class CaseWithoutOptimum(Record):
    status: str
    conditions: tuple[Any, ...]
    possible: bool | None


@dataclass(frozen=True)
class ByCases(Result):
    """The ``cases`` share only borders. All values that meet the ``assumptions`` lie in one, or in one ``outside``."""

    symbols: tuple[Any, ...]
    assumptions: tuple[Any, ...]
    cases: tuple[OptimalCase, ...]
    outside: tuple[CaseWithoutOptimum, ...]
    complete: bool
    problem: SymbolicProblem = context()

    def piecewise(self, name: str = "objective", key: str | None = None) -> Any:
        """``"objective"``, or the ``"x"`` or ``"prices"`` of that key, as a ``Piecewise``: NaN with no optimum."""
        values = (case[name] if key is None else case[name][key] for case in self.cases)
        branches = [(value, sympy.And(*case.conditions)) for value, case in zip(values, self.cases)]
        return sympy.Piecewise(*branches, (sympy.nan, True), evaluate=False)

    _report = cases_report.by_cases
    _sheets = cases_report.by_cases_sheets

    def kernel(self, name: Literal["objective", "x", "prices"] = "objective", backend: Backend | None = None) -> Any:
        """A function of the symbols by name. It broadcasts, and is NaN where there is no optimum.

        ``"x"`` and ``"prices"`` run along a last axis.
        """
        from minimaxlp.numeric.kernels.rules import Stacked, kernel_of_cases

        # A kernel must test what a user's symbol declares, so it is made from the plain symbols.
        plain = {own: symbol for symbol, own in self.problem.own_symbols.items()}

        def kernel(key: str | None) -> Any:
            values = (case[name] if key is None else case[name][key] for case in self.cases)
            cases = [
                (in_symbols(value, plain), [in_symbols(condition, plain) for condition in case.conditions])
                for value, case in zip(values, self.cases)
            ]
            return kernel_of_cases(cases, self.problem.data.symbols, self.problem.assumptions, backend)

        keys = {"x": self.problem.model.column_names, "prices": self.problem.model.row_names}
        if name != "objective" and name not in keys:
            raise InputError(f"there is no formula {quoted(str(name))}{suggestion(str(name), ['objective', *keys])}")
        return kernel(None) if name == "objective" else Stacked(list(map(kernel, keys[name])))
