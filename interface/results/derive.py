"""The results of ``derive``."""

from dataclasses import dataclass
from typing import Any

from minimaxlp.inputs.symbols import Symbols
from minimaxlp.results.records import Record, Result, context
from minimaxlp.symbolic.rules.derivation import Derivation
from minimaxlp.symbolic.tableau import Tableau


@dataclass(frozen=True)
class Step(Record):
    title: str
    text: str


@dataclass(frozen=True)
class Rule(Result):
    """``rule`` is b* as a sympy ``Piecewise``, and ``worst_case`` the penalty of a shift within the radius."""

    rule: Any
    worst_case: Any
    proved: bool
    loss: Any
    assumptions: tuple[Any, ...]
    derivation: Derivation = context()
    symbols: Symbols = context()


@dataclass(frozen=True)
class Worked(Result):
    """The derivation for one model, with the results that it leads to. A large model has no ``tableau``."""

    solution: Any
    tolerance: Any
    plan: Any
    tableau: Tableau | None = context()
    derivation: Derivation | None = context()
    symbols: Symbols = context()

    @property
    def exit_status(self) -> int:
        return self.plan.exit_status if self.plan else 0
