"""Losses: the only place where a penalty is written down.

A right-hand side b lies within a radius of its centre, and the plan is made for b*. The loss is a convex function of
the error ``b* - b``. The penalty of the shift ``b* - centre`` is the largest loss over the interval.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import sympy

from minimaxlp.base.errors import InputError, quoted, suggestion, warn
from minimaxlp.symbolic.logic.expansion import check_expansion
from minimaxlp.symbolic.logic.parser import as_text, rebuilt, symbol, to_condition, to_expression
from minimaxlp.symbolic.logic.user_symbols import UserSymbols, with_exact_floats
from minimaxlp.symbolic.rules.piece_count import check_piece_count

ERROR = symbol("e")  # b* - b
PRICE = symbol("price")
CENTRE = symbol("centre")
RADIUS = symbol("radius")
SHIFT = symbol("shift")  # b* - centre
BALANCE = symbol("balanced_shift")  # At this shift both ends of the interval are equally bad.
SOLUTION = symbol("priced_error")  # At this error the loss's slope cancels the price.

_WEIGHT, _SHORTAGE, _SURPLUS = symbol("weight"), symbol("shortage"), symbol("surplus")
_MOST_COMPARED = 6
_RESERVED = {"price", "centre", "radius", "shift", "out", BALANCE.name, SOLUTION.name}


_PLAIN = (
    *(sympy.Symbol, sympy.Rational, sympy.Add, sympy.Mul, sympy.Abs, sympy.Max, sympy.Min, sympy.Piecewise),
    *(sympy.Tuple, sympy.Rel, sympy.And, sympy.Or, sympy.Not, sympy.ITE, sympy.logic.boolalg.BooleanAtom),
)
_ELEMENTARY = (sympy.exp, sympy.log, sympy.cosh, sympy.sinh, sympy.tanh, type(sympy.E))


def _beyond_rational(expression: sympy.Basic) -> list[sympy.Basic]:
    """Return the nodes that keep the expression from being a rational function in pieces, such as roots and ``exp``."""
    nodes = sympy.preorder_traversal(expression)
    return [node for node in nodes if not isinstance(node, _PLAIN) and not (node.is_Pow and node.exp.is_Integer)]


def _degree_bound(node: sympy.Basic) -> float:
    """Return at least the degree in e, without multiplying anything out.

    A division by e makes it infinite, and so does a condition of a degree above two.
    """
    if node == ERROR:
        return 1
    if not node.has(ERROR):
        return 0
    if node.is_Pow:
        return _degree_bound(node.base) * int(node.exp) if node.exp > 0 else float("inf")
    if node.is_Relational:
        # A condition only chooses a piece, and adds nothing to the degree of a product.
        return 0 if max(map(_degree_bound, node.args)) <= 2 else float("inf")
    degrees = map(_degree_bound, node.args)
    return sum(degrees) if node.is_Mul else max(degrees)


@dataclass(frozen=True)
class Loss:
    """The loss of one row, as an expression in the error ``e`` and in parameters that meet the ``conditions``.

    Its penalty is the loss at the worse end of the interval or, if it is ``averaged``, the mean of the two ends.
    """

    name: str
    expression: sympy.Expr
    averaged: bool = False
    conditions: tuple[sympy.Basic, ...] = ()
    order: Fraction | None = None  # Only the loss that stands for one row of the norm has an order.

    @property
    def parameters(self) -> tuple[sympy.Symbol, ...]:
        """Every symbol but the error, in the order of their names, in which their values are always passed."""
        return tuple(sorted(self.expression.free_symbols - {ERROR}, key=str))

    def is_positive(self, name: sympy.Symbol) -> bool:
        """Return whether one of the conditions says outright that this parameter is above 0."""
        return any(
            isinstance(c, sympy.Gt) and c.lhs == name and c.rhs.is_Rational and c.rhs >= 0 for c in self.conditions
        )

    @property
    def assumptions(self) -> tuple[sympy.Basic, ...]:
        """All that is known of the parameters: that none is negative, and the conditions."""
        unsigned = (name for name in self.parameters if not self.is_positive(name))
        return (*(name >= 0 for name in unsigned), *self.conditions)

    @property
    def text(self) -> str:
        return as_text(self.expression)

    @property
    def is_smooth(self) -> bool:
        """Whether the loss needs the general method of ``smooth``, because it is not piecewise quadratic in e."""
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
    """Return the loss of a built-in penalty, or raise an error that suggests the nearest name."""
    if name not in NAMED:
        raise InputError(f"there is no penalty {quoted(str(name))}{suggestion(str(name), [*NAMED, 'norm'])}")
    return NAMED[name]


def _without_implications(node: sympy.Basic) -> sympy.Basic:
    return node.replace(sympy.Implies, lambda given, then: ~given | then) if node.has(sympy.Implies) else node


def _keeps_from_zero(loss: sympy.Expr) -> list[sympy.Symbol]:
    """Return the parameters without which a root or a logarithm would be taken of 0, as k in ``sqrt(e**2 + k**2)``."""
    roots = [p.base for p in loss.atoms(sympy.Pow) if p.exp.is_Rational and not p.exp.is_Integer and p.base.has(ERROR)]
    inner = [node.subs(ERROR, 0) for node in (*roots, *(log.args[0] for log in loss.atoms(sympy.log)))]
    return sorted({name for node in inner for name in node.free_symbols if node.subs(name, 0) == 0}, key=str)


def _check_form(loss: sympy.Expr) -> None:
    """Refuse a loss that holds a function of which no rule can be derived, lacks the error, or takes a name of ours."""
    for node in _beyond_rational(loss):
        is_allowed_power = node.is_Pow and node.exp.is_rational_function() and not node.exp.has(ERROR)
        if not is_allowed_power and not isinstance(node, _ELEMENTARY):
            raise InputError(
                f"the loss holds {quoted(str(node))}; it must be real, and made of arithmetic, powers whose "
                "exponent has no e, exp, log, cosh, Abs, Min, Max and Piecewise"
            )
    if ERROR not in loss.free_symbols:
        raise InputError(f"the loss {quoted(str(loss))} does not depend on the error, which must be named e")
    if taken := _RESERVED & {name.name for name in loss.free_symbols}:
        raise InputError(f"the name {quoted(min(taken))} has its own meaning in a rule; rename that parameter")


def _conditions_to_be_defined(loss: sympy.Expr) -> list[sympy.Basic]:
    """Return the conditions on the parameters without which the loss, or its slope, would divide by zero."""
    divisors = {p.base for p in loss.atoms(sympy.Pow) if p.exp.is_negative and not p.base.has(ERROR)}
    plain = sorted((base for base in divisors if base.free_symbols and not _beyond_rational(base)), key=str)
    conditions = [base > 0 if base.is_Symbol else sympy.Ne(base, 0) for base in plain]
    return conditions + [name > 0 for name in _keeps_from_zero(loss)]


def _rebuilt_loss(node: sympy.Basic) -> sympy.Basic:
    """Return what ``rebuilt`` does, except that a long Max or Min keeps all its alternatives.

    sympy would compare every two of them, which takes seconds for forty lines.
    """
    if all(len(extreme.args) <= _MOST_COMPARED for extreme in node.atoms(sympy.Max, sympy.Min)):
        return rebuilt(node)
    parts = map(_rebuilt_loss, node.args)
    if node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Integer and node.exp > 0):
        return node.func(*parts)
    return node.func(*parts, evaluate=False) if isinstance(node, sympy.Max | sympy.Min) else rebuilt(node)


def user_loss(expression: object, assume: Sequence[object] = ()) -> Loss:
    """Return a user's loss, from text or from sympy, in the parser's symbols. Its convexity is proved later.

    Every parameter is taken to be 0 or more, and whatever the loss divides by not to be 0. What the user's sympy
    symbols declare of their signs is assumed too.
    """
    own = UserSymbols([expression, *assume])
    written = with_exact_floats(to_expression(expression))
    assumed = [_without_implications(rebuilt(to_condition(given))) for given in assume]
    check_expansion("the loss", written)
    check_piece_count(written, ERROR.name, assumed)
    loss = _without_implications(_rebuilt_loss(written))
    _check_form(loss)
    if own.declared_signs([ERROR.name]):
        warn(
            "the symbol e is declared to have a sign, so sympy may have simplified the loss, as it turns Abs(e) into "
            "e; an error has either sign, so declare e only as real"
        )
    parameters = loss.free_symbols - {ERROR}
    declared = [sign for sign in own.declared_signs(name.name for name in parameters) if sign.rel_op != ">="]
    conditions = [*_conditions_to_be_defined(loss), *declared, *assumed]
    for condition in conditions:
        check_expansion("the assumption", condition)
        if _beyond_rational(condition):
            raise InputError(f"the assumption {condition} must be made of arithmetic, Abs, Min and Max")
        if stray := condition.free_symbols - parameters:
            raise InputError(
                f"the assumption {condition} uses {min(map(str, stray))}, which is no parameter of the loss"
            )
    return Loss("custom", loss, conditions=tuple(dict.fromkeys(conditions)))
