"""The parts of a solution by cases: its cases, the evidence for them, and the propositions of its statics."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import sympy

from minimaxlp.outputs.records import Record
from minimaxlp.symbolic.models.program import SymbolicProgram


def in_symbols(node: sympy.Basic, symbols: Mapping[sympy.Symbol, sympy.Symbol]) -> sympy.Basic:
    """Return an expression or a condition in other symbols. A condition stays one, whatever those declare."""
    if not symbols or not node.has(*symbols):
        return node
    if isinstance(node, sympy.Piecewise):
        return sympy.Piecewise(*([in_symbols(part, symbols) for part in pair] for pair in node.args), evaluate=False)
    if isinstance(node, sympy.Expr):
        return node.xreplace(symbols)
    return node.func(*(in_symbols(part, symbols) for part in node.args), evaluate=False)


@dataclass(frozen=True)
class OptimalCase(Record):
    """Where all ``conditions`` hold, these sympy expressions are defined and optimal.

    The prices may change within a case, and are then a ``Piecewise``. ``basis`` is one that gives x. Cases with one
    solution share their ``number`` in the theorem, if no one list of conditions describes them. A plan has ``b_star``.
    In one that waits, x is at the nominal data, and ``rules`` has each column's rate by each datum that it sees.
    """

    conditions: tuple[sympy.Rel, ...]
    objective: sympy.Expr
    x: Mapping[str, sympy.Expr]
    prices: Mapping[str, sympy.Expr]
    basis: tuple[str, ...]
    possible: bool  # This is always true, as each case was found at a point.
    number: int
    b_star: Mapping[str, sympy.Expr] | None
    rules: Mapping[str, Mapping[str, sympy.Expr]] | None = None


@dataclass(frozen=True)
class CaseWithoutOptimum(Record):
    """Where all ``conditions`` hold, the program is infeasible or unbounded, as ``status`` says."""

    status: str
    conditions: tuple[sympy.Rel, ...]
    possible: bool


class Evidence(NamedTuple):
    """Why the ``program`` has its status where the ``conditions`` hold. All is in that program's own terms.

    An optimum has ``x``, ``prices`` and its ``basic`` variables. An unbounded program has a feasible ``x`` and a
    ``ray``. An infeasible one has ``weights`` for limits, each given by its variable and its side, which is 1 if lower.
    """

    conditions: tuple[sympy.Rel, ...]
    program: SymbolicProgram
    x: Sequence[sympy.Expr] = ()
    prices: Sequence[sympy.Expr] = ()
    basic: Sequence[int] = ()
    ray: Sequence[sympy.Expr] = ()
    weights: Sequence[tuple[int, int, sympy.Expr]] = ()


@dataclass(frozen=True)
class Derivative(Record):
    """The derivative in the case with this number, where the ``conditions`` hold.

    Its ``sign`` is 1 if it is never negative there, -1 if it is never positive, and else 0. If there are ``terms``,
    they are visibly not negative, and add up to the derivative times that sign.
    """

    case: int
    conditions: tuple[sympy.Rel, ...]
    value: sympy.Expr
    sign: int
    terms: tuple[sympy.Expr, ...]


@dataclass(frozen=True)
class Jump(Record):
    """At the ``border``, the quantity changes by ``size`` from the case ``before`` to the case ``after``.

    If it ``is_ordered``, the symbol rises on that way. The ``sign`` is as that of a derivative.
    """

    border: sympy.Rel
    before: int
    after: int
    size: sympy.Expr
    sign: int
    is_ordered: bool


@dataclass(frozen=True)
class Phase(Record):
    """Between the thresholds that the ``conditions`` give, the quantity has one direction."""

    conditions: tuple[sympy.Rel, ...]
    verdict: str


@dataclass(frozen=True)
class Observation(Record):
    """The quantity's ``value`` ``at`` a point where it is unique."""

    at: Mapping[str, Fraction]
    value: Fraction


@dataclass(frozen=True)
class Proposition(Record):
    """The ``verdict`` on how one quantity moves with one symbol, and its reasons.

    ``up`` and ``down`` are pairs of points between which it moves that way. ``phases`` are given for a mixed verdict
    if thresholds were found. ``tied_case`` is the number of a case in which the quantity is not unique.
    """

    quantity: str
    symbol: str
    verdict: str
    derivatives: tuple[Derivative, ...] = ()
    jumps: tuple[Jump, ...] = ()
    phases: tuple[Phase, ...] = ()
    up: tuple[Observation, ...] | None = None
    down: tuple[Observation, ...] | None = None
    tied_case: int | None = None


def quantities(columns: Sequence[str], planned: Sequence[str]) -> dict[str, tuple[str, str | None]]:
    """Return the field of a case and the key in it for each quantity of the statics, by its name there."""
    found: dict[str, tuple[str, str | None]] = {"objective": ("objective", None)}
    of_plan = {f"b_star({name})": ("b_star", name) for name in planned}
    for name in columns:
        found[f"x({name})" if name == "objective" or name in of_plan else name] = "x", name
    return found | of_plan
