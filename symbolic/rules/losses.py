"""Losses: the only place where a penalty is written down."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import sympy

from minimaxlp.base.errors import InputError, quoted, suggestion
from minimaxlp.symbolic.logic.parser import as_text, rebuilt, sign_assumptions, symbol, to_condition, to_expression

ERROR = symbol("e")  # b* - b
PRICE = symbol("price")
CENTRE = symbol("centre")
RADIUS = symbol("radius")
SHIFT = symbol("shift")  # b* - centre
BALANCE = symbol("balanced_shift")  # At which both ends of the interval are equally bad.
SOLUTION = symbol("priced_error")  # At which the loss's slope cancels the price.

_WEIGHT, _SHORTAGE, _SURPLUS = symbol("weight"), symbol("shortage"), symbol("surplus")
_RESERVED = {"price", "centre", "radius", "shift", "out", BALANCE.name, SOLUTION.name}


_PLAIN = (
    *(sympy.Symbol, sympy.Rational, sympy.Add, sympy.Mul, sympy.Abs, sympy.Max, sympy.Min, sympy.Piecewise),
    *(sympy.Tuple, sympy.Rel, sympy.And, sympy.Or, sympy.Not, sympy.ITE, sympy.logic.boolalg.BooleanAtom),
)
_ELEMENTARY = (sympy.exp, sympy.log, sympy.cosh, sympy.sinh, sympy.tanh, type(sympy.E))


def _beyond_rational(expression: Any) -> list[Any]:
    nodes = sympy.preorder_traversal(expression)
    return [node for node in nodes if not isinstance(node, _PLAIN) and not (node.is_Pow and node.exp.is_Integer)]


def _degree_bound(node: Any) -> float:
    """At least the degree in e, found without multiplying anything out."""
    if not node.has(ERROR) or node == ERROR:
        return float(node == ERROR)
    if node.is_Pow:
        return _degree_bound(node.base) * int(node.exp) if node.exp > 0 else float("inf")
    return (sum if node.is_Mul else max)(map(_degree_bound, node.args))


@dataclass(frozen=True)
class Loss:
    """The loss of one row in the error ``e``. Its penalty is the worse end of the interval, or their mean."""

    name: str
    expression: sympy.Expr
    averaged: bool = False
    conditions: tuple[Any, ...] = ()
    order: Fraction | None = None  # Set for the loss that stands for one row of the norm.

    @property
    def parameters(self) -> tuple[sympy.Symbol, ...]:
        return tuple(sorted(self.expression.free_symbols - {ERROR}, key=str))

    def is_positive(self, name: sympy.Symbol) -> bool:
        """Whether a condition plainly says so."""
        return any(
            isinstance(c, sympy.Gt) and c.lhs == name and c.rhs.is_Rational and c.rhs >= 0 for c in self.conditions
        )

    @property
    def assumptions(self) -> tuple[Any, ...]:
        unsigned = (name for name in self.parameters if not self.is_positive(name))
        return (*(name >= 0 for name in unsigned), *self.conditions)

    @property
    def text(self) -> str:
        return as_text(self.expression)

    @property
    def is_smooth(self) -> bool:
        """Whether it goes beyond pieces of degree two in e, whose coefficients are ratios of the parameters."""
        return bool(_beyond_rational(self.expression)) or _degree_bound(self.expression) > 2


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

    if name not in NAMED:
        raise InputError(f"there is no penalty {quoted(str(name))}{suggestion(str(name), [*NAMED, 'norm'])}")
    return NAMED[name]


def _without_implications(node: Any) -> Any:
    return node.replace(sympy.Implies, lambda given, then: ~given | then) if node.has(sympy.Implies) else node


def _keeps_from_zero(loss: Any) -> list[Any]:
    """The parameters without which a root or a logarithm would be taken of 0, as k in ``sqrt(e**2 + k**2)``."""
    roots = [p.base for p in loss.atoms(sympy.Pow) if p.exp.is_Rational and not p.exp.is_Integer and p.base.has(ERROR)]
    inner = [node.subs(ERROR, 0) for node in (*roots, *(log.args[0] for log in loss.atoms(sympy.log)))]
    return sorted({name for node in inner for name in node.free_symbols if node.subs(name, 0) == 0}, key=str)


def user_loss(expression: object, assume: Sequence[object] = ()) -> Loss:
    """Every parameter is taken to be 0 or more, and whatever the loss divides by not to be 0."""
    written = to_expression(expression)
    loss = _without_implications(rebuilt(written))
    for node in _beyond_rational(loss):
        if not isinstance(node, _ELEMENTARY) and not (
            node.is_Pow and node.exp.is_rational_function() and not node.exp.has(ERROR)
        ):
            raise InputError(
                f"the loss holds {quoted(str(node))}; it must be real, and made of arithmetic, powers whose "
                "exponent has no e, "
                "exp, log, cosh, Abs, Min, Max and Piecewise"
            )
    if ERROR not in loss.free_symbols:
        raise InputError(f"the loss {quoted(str(loss))} does not depend on the error, which must be named e")
    if taken := _RESERVED & {name.name for name in loss.free_symbols}:
        raise InputError(f"the name {quoted(min(taken))} has its own meaning in a rule; rename that parameter")
    divisors = {p.base for p in loss.atoms(sympy.Pow) if p.exp.is_negative and not p.base.has(ERROR)}
    plain = sorted((base for base in divisors if base.free_symbols and not _beyond_rational(base)), key=str)
    conditions = [base > 0 if base.is_Symbol else sympy.Ne(base, 0) for base in plain]
    conditions += [name > 0 for name in _keeps_from_zero(loss)]
    declared = [rebuilt(condition) for condition in sign_assumptions(written)]
    conditions += [c for c in declared if not c.has(ERROR) and c.rel_op != ">="]
    conditions += [_without_implications(rebuilt(to_condition(text))) for text in assume]
    for condition in conditions:
        if _beyond_rational(condition):
            raise InputError(f"the assumption {condition} must be made of arithmetic, Abs, Min and Max")
        if stray := condition.free_symbols - (loss.free_symbols - {ERROR}):
            raise InputError(
                f"the assumption {condition} uses {min(map(str, stray))}, which is no parameter of the loss"
            )
    return Loss("custom", loss, conditions=tuple(dict.fromkeys(conditions)))
