"""The results of ``derive``."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar

from minimaxlp.inputs.symbols import Symbols
from minimaxlp.lp.duality import Priced
from minimaxlp.lp.model import Model
from minimaxlp.results.records import Record, Result, context
from minimaxlp.symbolic.logic.enclosures import Root, Where
from minimaxlp.symbolic.pivots import Stage
from minimaxlp.symbolic.rules.derivation import Derivation
from minimaxlp.symbolic.rules.slopes import Joint, SlopedPiece, penalty_slopes
from minimaxlp.symbolic.rules.steps import Convexity, Steps, convexity_of, steps_of
from minimaxlp.symbolic.tableau import Tableau


@dataclass(frozen=True)
class Step(Record):
    title: str
    text: str


@dataclass(frozen=True)
class Slope(Record):
    """The penalty's derivative ``where`` all of these hold."""

    where: tuple[Any, ...]
    slope: Any


@dataclass(frozen=True)
class Kink(Record):
    where: tuple[Any, ...]
    at: Any
    left: Any
    right: Any


@dataclass(frozen=True)
class Rule(Result):
    """``rule`` is b* as a sympy ``Piecewise``, and ``worst_case`` the penalty of a shift within the radius.

    ``slopes`` and ``kinks`` give that penalty's derivative.
    """

    _computed: ClassVar[tuple[str, ...]] = ("slopes", "kinks")

    rule: Any
    worst_case: Any
    proved: bool
    loss: Any
    assumptions: tuple[Any, ...]
    derivation: Derivation = context()
    symbols: Symbols = context()

    @cached_property
    def shapes(self) -> tuple[Steps, ...] | None:
        return steps_of(self.derivation)

    @cached_property
    def convexity(self) -> Convexity:
        return convexity_of(self.derivation)

    @cached_property
    def _slopes(self) -> tuple[list[SlopedPiece], list[Joint]]:
        return penalty_slopes(self.derivation)

    def _as_held(self, expression: Any) -> Any:
        return self.symbols.renamed(Where.in_place_of_pieces(expression) if expression.has(Root) else expression)

    @property
    def slopes(self) -> tuple[Slope, ...]:
        held = self._as_held
        return tuple(Slope(tuple(map(held, where)), held(slope)) for where, _, slope in self._slopes[0])

    @property
    def kinks(self) -> tuple[Kink, ...]:
        held = self._as_held
        return tuple(Kink(tuple(map(held, where)), *map(held, rest)) for where, *rest in self._slopes[1])


@dataclass(frozen=True)
class Pivot(Record):
    """The ``objective`` after it is the model's own in phase 2, and the sum of the artificial variables in phase 1."""

    phase: int
    enters: str
    leaves: str
    objective: Fraction


@dataclass(frozen=True)
class Worked(Result):
    """The derivation for one model, with the results that it leads to. A large model has no ``tableau``."""

    solution: Any
    tolerance: Any
    plan: Any
    pivots: tuple[Pivot, ...] | None
    tableau: Tableau | None = context()
    stages: Sequence[Stage] = context()
    dual: tuple[Model, list[Priced]] | None = context()
    derivation: Derivation | None = context()
    symbols: Symbols = context()

    @property
    def shows_pivots(self) -> bool:
        return self.pivots is not None

    @property
    def exit_status(self) -> int:
        return self.plan.exit_status if self.plan else 0
