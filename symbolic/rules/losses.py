"""Losses: the only place where a penalty is written down."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sympy

from minimaxlp.lp.errors import InputError, quoted, suggestion
from minimaxlp.symbolic.logic.parser import rebuilt, sign_assumptions, symbol, to_condition, to_expression

ERROR = symbol("e")  # b* - b
PRICE = symbol("price")
CENTRE = symbol("centre")
RADIUS = symbol("radius")
SHIFT = symbol("shift")  # b* - centre

_WEIGHT, _SHORTAGE, _SURPLUS = symbol("weight"), symbol("shortage"), symbol("surplus")
_RESERVED = {"price", "centre", "radius", "shift", "out"}


@dataclass(frozen=True)
class Loss:
    """The loss of one row in the error ``e``. Its penalty is the worse end of the interval, or their mean."""

    name: str
    expression: sympy.Expr
    averaged: bool = False
    conditions: tuple[Any, ...] = ()

    @property
    def parameters(self) -> tuple[sympy.Symbol, ...]:
        return tuple(sorted(self.expression.free_symbols - {ERROR}, key=str))

    @property
    def assumptions(self) -> tuple[Any, ...]:
        unsigned = (name for name in self.parameters if (name > 0) not in self.conditions)
        return (*(name >= 0 for name in unsigned), *self.conditions)


NAMED = {
    loss.name: loss
    for loss in (
        Loss("l1", _WEIGHT * abs(ERROR)),
        Loss("squared", _WEIGHT * ERROR**2),
        Loss("mean-squared", _WEIGHT * ERROR**2, averaged=True),
        Loss("asymmetric", _SHORTAGE * sympy.Max(ERROR, 0) + _SURPLUS * sympy.Max(-ERROR, 0)),
    )
}


def named_loss(name: str) -> Loss:
    if name == "norm":
        raise InputError("the norm does not separate by row, so it has no rule to derive; use it with plan")
    if name not in NAMED:
        raise InputError(f"there is no penalty {quoted(str(name))}{suggestion(str(name), [*NAMED, 'norm'])}")
    return NAMED[name]


def user_loss(expression: object, assume: Sequence[object] = ()) -> Loss:
    """Every parameter is taken to be 0 or more, and whatever the loss divides by not to be 0."""
    written = to_expression(expression)
    loss = rebuilt(written)
    if ERROR not in loss.free_symbols:
        raise InputError(f"the loss {quoted(str(loss))} does not depend on the error, which must be named e")
    if taken := _RESERVED & {name.name for name in loss.free_symbols}:
        raise InputError(f"the name {quoted(min(taken))} has its own meaning in a rule; rename that parameter")
    divisors = {p.base for p in loss.atoms(sympy.Pow) if p.exp.is_negative and not p.base.has(ERROR)}
    conditions = [base > 0 if base.is_Symbol else sympy.Ne(base, 0) for base in sorted(divisors, key=str)]
    declared = [rebuilt(condition) for condition in sign_assumptions(written)]
    conditions += [c for c in declared if not c.has(ERROR) and c.rel_op != ">="]
    conditions += [rebuilt(to_condition(condition)) for condition in assume]
    for condition in conditions:
        if stray := condition.free_symbols - (loss.free_symbols - {ERROR}):
            raise InputError(
                f"the assumption {condition} uses {min(map(str, stray))}, which is no parameter of the loss"
            )
    return Loss("custom", loss, conditions=tuple(dict.fromkeys(conditions)))
