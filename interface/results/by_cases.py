"""The result of ``formulas`` for a model with symbols."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import sympy

from minimaxlp.inputs.symbolic_model import SymbolicProblem
from minimaxlp.results.records import Record, Result, context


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
