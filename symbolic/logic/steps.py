"""The kinds of step in a written argument. ``arguments`` searches for them, and ``checking`` verifies them.

Each step proves its ``goal`` from the facts that hold where it stands, wherever the goal's sides are defined. A step
may rest on further steps, so an argument is a tree.
"""

from __future__ import annotations

import pickle
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import sympy

from minimaxlp.symbolic.logic.cases import Comparisons, Goal, Task

T = sympy.Symbol("t", real=True)

# An argument may cite these. Each holds for every t at which it is defined, and is strict but at the t given with it.
LAWS = {
    "exp(t) >= 1 + t": (Goal(sympy.exp(T), ">=", 1 + T), 0),
    "log(t) <= t - 1": (Goal(T - 1, ">=", sympy.log(T)), 1),
    "log(t) >= 1 - 1/t": (Goal(sympy.log(T), ">=", 1 - 1 / T), 1),
    "cosh(t) >= 1": (Goal(sympy.cosh(T), ">=", sympy.S.One), 0),
}


@dataclass(frozen=True)
class Step:
    """What every step has."""

    goal: Goal


@dataclass(frozen=True)
class Sum(Step):
    """The gap is the sum of the ``terms``, and the facts and the ``lemmas`` show that none of them is negative.

    For a strict goal one term is positive, and for an equation all are 0.
    """

    terms: tuple[sympy.Expr, ...]
    lemmas: tuple[Step, ...] = ()


@dataclass(frozen=True)
class Law(Step):
    """The goal is the law of this ``name``, with ``argument`` for t."""

    name: str
    argument: sympy.Expr


@dataclass(frozen=True)
class BothWays(Step):
    """An equation holds since neither side exceeds the other."""

    forward: Step
    backward: Step


@dataclass(frozen=True)
class Enclosure(Step):
    """The sides are constants. The larger is at least the fraction ``low``, and the smaller at most ``high``."""

    low: sympy.Rational
    high: sympy.Rational


@dataclass(frozen=True)
class Monotone(Step):
    """A rising ``function`` is applied to both ``sides``, and the ``inner`` step compares the results.

    The gap is the positive ``scale`` times that of the ``sides``. A ``power`` needs the step ``sign``, which shows that
    the larger side is not negative. The inner step may take what is ``assumed`` to be positive, since otherwise the
    smaller side is not positive, and there is nothing to prove.
    """

    function: Literal["power", "log", "exp"]
    sides: Goal
    scale: sympy.Expr
    inner: Step
    power: int = 1
    sign: Step | None = None
    assumed: tuple[sympy.Expr, ...] = ()


class Side(NamedTuple):
    """The ``step`` that gives a derivative's sign above a point (``direction`` 1), below it (-1), or on both sides (0).

    ``where`` has all that the step may assume of the variable.
    """

    direction: int
    where: Comparisons
    step: Step


@dataclass(frozen=True)
class Taylor(Step):
    """The gap is a function of the ``variable`` that is nowhere less than at the ``point``.

    ``start`` shows that it is not negative there. Its ``derivatives`` are 0 at the point, but for the last, the k-th.
    That one has the sign of ``(variable - point)**k`` on each of the ``sides``. With k = 1, the gap falls towards the
    point and rises after it.
    """

    variable: sympy.Symbol
    point: sympy.Expr
    derivatives: tuple[sympy.Expr, ...]
    start: Step
    sides: tuple[Side, ...]


@dataclass(frozen=True)
class Concave(Step):
    """The gap is a concave function of the ``variable`` between two ``ends``, so it is least at one of them.

    The steps ``at_ends`` give its sign there. The step ``curvature`` shows that the second of its ``derivatives`` is
    not positive.
    """

    variable: sympy.Symbol
    ends: tuple[sympy.Expr, sympy.Expr]
    derivatives: tuple[sympy.Expr, ...]
    at_ends: tuple[Step, ...]
    curvature: Step


@dataclass(frozen=True)
class Split(Step):
    """There is a step for each of the branches of the ``switch``, in their order."""

    switch: sympy.Expr
    branches: tuple[Step, ...]


@dataclass(frozen=True)
class Settled(Step):
    """The ``switch`` needs no cases, as the ``reasons`` prove the conditions of its branch of this ``index``."""

    switch: sympy.Expr
    index: int
    reasons: tuple[Step, ...]
    rest: Step


@dataclass(frozen=True)
class Empty(Step):
    """The case cannot occur. The ``reason`` proves -1 >= 0 or 0 > 0, and is None if the facts clash at a glance."""

    reason: Sum | None


class Argument(NamedTuple):
    """The tasks of a statement, and the step that does each."""

    tasks: tuple[Task, ...]
    steps: tuple[Step, ...]

    def __reduce__(self) -> tuple[Any, ...]:
        return _argument_as_written, (pickle.dumps(tuple(self)),)


def _argument_as_written(stored: bytes) -> Argument:
    """Load a pickled argument without letting sympy decide its comparisons or multiply out its terms."""
    with sympy.evaluate(False):
        return Argument(*pickle.loads(stored))
