"""The entries of a proof's ``argument``: plain records, with one class for each kind of step."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import sympy

from minimaxlp.outputs.records import Record
from minimaxlp.symbolic.logic import steps
from minimaxlp.symbolic.logic.cases import Comparisons
from minimaxlp.symbolic.logic.outline import Case
from minimaxlp.symbolic.logic.parser import related


@dataclass(frozen=True)
class Identity(Record):
    """One case of an argument. ``where`` these hold, the ``terms`` add up to the ``gap`` and none is negative.

    The gap is the larger side minus the smaller, and stands in the ``relation`` to 0. In an ``empty`` case the terms
    add up to -1, or to 0 with a term that is positive. ``steps`` are the entries that this one rests on, and their
    conditions hold besides its own. A ``kind`` other than ``identity`` has the gap as its only term.
    """

    where: tuple[sympy.Rel, ...]
    gap: sympy.Expr
    terms: tuple[sympy.Expr, ...]
    empty: bool
    kind: str = "identity"
    relation: str = ">="
    steps: tuple["Identity", ...] = ()


@dataclass(frozen=True, kw_only=True)
class Citation(Identity):
    """The entry is the ``law`` in words, applied ``at`` this argument."""

    law: str
    at: sympy.Expr


@dataclass(frozen=True, kw_only=True)
class Bounds(Identity):
    """The larger side is a constant of at least ``low``, and the smaller one of at most ``high``."""

    low: sympy.Rational
    high: sympy.Rational


@dataclass(frozen=True, kw_only=True)
class Rising(Identity):
    """The gap is ``scale*(larger - smaller)``, and the last step compares a rising ``function`` of those two.

    That is ``log``, ``exp``, or the ``power``, for which the first step shows that ``larger`` is not negative.
    """

    function: str
    power: int | None
    larger: sympy.Expr
    smaller: sympy.Expr
    scale: sympy.Expr


@dataclass(frozen=True, kw_only=True)
class Differentiation(Identity):
    """As a function of the ``variable``, the gap is least at the ``point``, where the first step gives its sign.

    All but the last of its ``derivatives`` are 0 there, and the other steps give the sign of the last.
    """

    variable: sympy.Symbol
    point: sympy.Expr
    derivatives: tuple[sympy.Expr, ...]


@dataclass(frozen=True, kw_only=True)
class Concavity(Identity):
    """As a function of the ``variable``, the gap is concave between two ``ends``.

    The first two steps give its sign at those, and the third the sign of the second of its ``derivatives``.
    """

    variable: sympy.Symbol
    ends: tuple[sympy.Expr, ...]
    derivatives: tuple[sympy.Expr, ...]


class Entries:
    """Turns steps into entries. ``restored`` puts an expression into the user's own symbols."""

    def __init__(self, restored: Callable[[sympy.Basic], sympy.Basic]) -> None:
        self._restored = restored

    def of_case(self, case: Case) -> list[Identity]:
        """Return the entry of a case, or one for each direction of an equation that is no identity."""
        reasons = [self._entry(reason) for resolution in case.resolved for reason in resolution.reasons]
        parts = [case.step.forward, case.step.backward] if isinstance(case.step, steps.BothWays) else [case.step]
        return [self._entry(step, case.where, *reasons) for step in parts]

    def _entry(self, step: steps.Step, where: Comparisons = (), *earlier: Identity) -> Identity:
        """Return the entry of a step, with those that it rests on inside it."""
        is_empty = isinstance(step, steps.Empty)
        if isinstance(step, steps.Empty) and step.reason is not None:
            step = step.reason
        record, kind, own, inner = self._parts(step)
        terms = step.terms if isinstance(step, steps.Sum) else (step.goal.gap,)
        fields = {"where": where, "gap": step.goal.gap, "terms": terms, **own}
        shown = {name: self._for_user(value) for name, value in fields.items()}
        return record(empty=is_empty, kind=kind, relation=step.goal.relation, steps=(*inner, *earlier), **shown)

    def _for_user(self, value: Any) -> Any:
        if isinstance(value, tuple):
            return tuple(map(self._restored, value))
        return self._restored(value) if isinstance(value, sympy.Basic) else value

    def _parts(self, step: steps.Step) -> tuple[type[Identity], str, dict[str, Any], list[Identity]]:
        """Return a step's class of entry, the name of its kind, its own fields, and the entries that it rests on."""
        if isinstance(step, steps.Law):
            return Citation, "law", {"law": step.name, "at": step.argument}, []
        if isinstance(step, steps.Enclosure):
            return Bounds, "enclosure", {"low": step.low, "high": step.high}, []
        if isinstance(step, steps.Monotone):
            inner = [self._entry(step.sign)] if step.sign else []
            inner.append(self._entry(step.inner, tuple(related(part, ">", 0) for part in step.assumed)))
            own = {"larger": step.sides.larger, "smaller": step.sides.smaller, "scale": step.scale}
            power = step.power if step.function == "power" else None
            return Rising, "monotone", {"function": step.function, "power": power, **own}, inner
        if isinstance(step, steps.Taylor):
            inner = [self._entry(step.start), *(self._entry(side.step, side.where) for side in step.sides)]
            own = {"variable": step.variable, "point": step.point, "derivatives": step.derivatives}
            return Differentiation, "derivative", own, inner
        if isinstance(step, steps.Concave):
            inside = tuple(related(step.variable, relation, end) for relation, end in zip("><", step.ends))
            inner = [*map(self._entry, step.at_ends), self._entry(step.curvature, inside)]
            own = {"variable": step.variable, "ends": step.ends, "derivatives": step.derivatives}
            return Concavity, "concave", own, inner
        lemmas = step.lemmas if isinstance(step, steps.Sum) else ()
        return Identity, "identity", {}, list(map(self._entry, lemmas))
