"""Proven values of expressions with ``exp``, ``log`` and roots: a fraction where it stays one, and else a ball."""

import operator
from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any

import sympy
from flint import arb, fmpq

from minimaxlp.base.errors import InputError
from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.balls import dyadic, precision
from minimaxlp.lp.algebra.vectors import ONE, ZERO
from minimaxlp.symbolic.logic.evaluation import RELATIONS, Evaluator

_MOST_BITS = 2**13
_LARGEST_BITS = 30_000
# For each function, the one argument at which its value is a fraction, and that value.
_RATIONAL_AT = {"exp": (ZERO, ONE), "log": (ONE, ZERO), "cosh": (ZERO, ONE), "sinh": (ZERO, ZERO), "tanh": (ZERO, ZERO)}


def sign_of(value: Any) -> int | None:
    """None if the ball does not tell."""
    if value > 0 or value < 0:
        return 1 if value > 0 else -1
    return 0 if value == 0 else None


_SHORT_EXPONENT = 8  # In bits. Such a power is taken as a root, which may be a fraction.


def rounded(value: Any, bits: int, upward: bool) -> fmpq:
    """A short fraction on that side of a ball, at some distance. A fraction is left as it is."""
    if not isinstance(value, arb):
        return value
    with precision(bits + 32):
        mantissa, exponent = abs(value).upper().man_exp()
        size = max(mantissa.bit_length() + int(exponent), -_MOST_BITS)
        if size > _LARGEST_BITS:
            raise InputError("the loss is larger than 1e9000 at some error in the box; rescale its parameters")
        steps = value * arb(2) ** (bits - size)
        nearest = dyadic((steps.upper() if upward else steps.lower()).floor().mid())
        return (nearest + (2 if upward else -1)) * fmpq(2) ** (size - bits)


def _power(exponent: Any, base: Any) -> Any:
    p, q = int(exponent.p), int(exponent.q)
    if q > 1 and base < 0:
        raise ArithmeticError("a root of a negative number")
    if q > 1 and isinstance(base, fmpq) and (root := fmpq(base.p.root(q), base.q.root(q))) ** q == base:
        return root**p
    return base**p if q == 1 else arb(base).root(q) ** p


def _real_power(base: Any, exponent: Any) -> Any:
    """With an exponent that is no constant of the formula."""
    if base < 0 or (base == 0 and not exponent > 0):
        raise ArithmeticError("a power of a number that is not positive")
    if isinstance(exponent, fmpq) and exponent.height_bits() <= _SHORT_EXPONENT:
        return _power(exponent, base)
    return base if base == 0 else arb(base) ** arb(exponent)


def _elementary(name: str, value: Any) -> Any:
    if name == "log" and value <= 0:
        raise ArithmeticError("the logarithm of a number that is not positive")
    return _RATIONAL_AT[name][1] if value == _RATIONAL_AT[name][0] else getattr(arb(value), name)()


def largest(*values: Any) -> Any:
    for value in values:
        if all(value is other or value >= other for other in values):
            return value
    return reduce(arb.max, map(arb, values))


def _compared(relation: str, left: Any, right: Any) -> bool | None:
    return None if (sign := sign_of(left - right)) is None else RELATIONS[relation](sign, 0)


def _joined(decisive: bool, *truths: bool | None) -> bool | None:
    """``or`` if True is decisive, and else ``and``. None is unknown."""
    if decisive in truths:
        return decisive
    return None if None in truths else not decisive


def _branch(branches: list[tuple[Evaluator, Evaluator]], values: Sequence[Any]) -> Any:
    possible = []
    for branch, condition in branches:
        if (holds := condition(values)) is not False:
            possible.append(branch(values))
        if holds:
            return possible[0] if len(possible) == 1 else reduce(arb.union, map(arb, possible))
    if not possible:
        raise ArithmeticError("no branch applies")
    return arb("nan")


def _operation(node: Any) -> Callable[..., Any]:
    if node.is_Add or node.is_Mul:
        return lambda *values: reduce(operator.add if node.is_Add else operator.mul, values)
    if node.is_Relational:
        return partial(_compared, node.rel_op)
    if isinstance(node, sympy.And | sympy.Or):
        return partial(_joined, isinstance(node, sympy.Or))
    if isinstance(node, sympy.Max | sympy.Min):
        return largest if isinstance(node, sympy.Max) else lambda *values: -largest(*(-value for value in values))
    if isinstance(node, sympy.Not):
        return lambda truth: None if truth is None else not truth
    if isinstance(node, sympy.sign):
        return lambda value: arb("nan") if (sign := sign_of(value)) is None else fmpq(sign)
    if isinstance(node, Root):
        raise ArithmeticError("a root has no formula")
    return abs if isinstance(node, sympy.Abs) else partial(_elementary, node.func.__name__)


def enclosure(node: Any, symbols: Sequence[Any]) -> Evaluator:
    """As ``evaluator``, at FLINT's current precision. A condition that the balls do not decide is None."""
    if node.is_Symbol:
        return operator.itemgetter(list(symbols).index(node))
    if node is sympy.E:
        return lambda values: arb.const_e()
    if not node.args:
        constant = fmpq(node.p, node.q) if node.is_Rational else bool(node) if node.is_Boolean else arb("nan")
        return lambda values: constant
    if isinstance(node, sympy.Piecewise):
        return partial(_branch, [(enclosure(value, symbols), enclosure(test, symbols)) for value, test in node.args])
    if isinstance(node, Where):
        test, then, otherwise, always = (enclosure(part, symbols) for part in (*node.args, sympy.true))
        return partial(_branch, [(then, test), (otherwise, always)])
    if isinstance(node, sympy.Implies | sympy.Equivalent | sympy.Xor | sympy.ITE):
        return enclosure(node.to_nnf(simplify=False), symbols)
    is_rational_power = node.is_Pow and node.exp.is_Rational
    parts = [enclosure(part, symbols) for part in node.args[: 1 if is_rational_power else None]]
    operation = partial(_power, node.exp) if is_rational_power else _real_power if node.is_Pow else _operation(node)
    return lambda values: operation(*[part(values) for part in parts])


def settled(compute: Callable[[], Any], is_enough: Callable[[Any], bool], bits: int) -> Any:
    """At ever higher precision, until the result is good enough or the precision is absurd."""
    most = _MOST_BITS + bits
    while True:
        checkpoint()
        with precision(bits):
            if is_enough(result := compute()) or bits > most:
                return result
        bits *= 3


def accurately(compute: Callable[[], Any], bits: int) -> Any:
    return settled(compute, lambda value: not isinstance(value, arb) or value.rel_accuracy_bits() >= bits, bits + 32)


def sure_sign(function: Callable[[fmpq], Any], point: fmpq, bits: int) -> int:
    """0 also for what thousands of digits cannot tell from 0."""
    return settled(lambda: sign_of(function(point)), lambda sign: sign is not None, bits + 32) or 0


def sign_change(function: Callable[[fmpq], Any], low: fmpq, high: fmpq, bits: int) -> tuple[fmpq, fmpq]:
    """Two close points between which a rising function passes 0; twice the nearer end if it does not."""
    for step in range(bits):
        point = (low + high) / 2
        sign = sure_sign(function, point, bits)
        if not sign:
            return point, point
        end = low if sign > 0 else high
        if not step and sure_sign(function, end, bits) != -sign:
            return end, end
        low, high = (low, point) if sign > 0 else (point, high)
    return low, high


class Where(sympy.Function):
    """``Where(condition, a, b)``. sympy lifts a Piecewise out of any condition, even past the Root that binds it."""

    is_real = True

    @classmethod
    def eval(cls, condition: Any, then: Any, otherwise: Any) -> Any:
        return {sympy.true: then, sympy.false: otherwise}.get(condition)

    @classmethod
    def in_place_of_pieces(cls, expression: Any) -> Any:
        def nested(first: Any, *others: Any) -> Any:
            return cls(first.cond, first.expr, nested(*others)) if others else first.expr

        return expression.replace(sympy.Piecewise, nested)


class Root(sympy.Function):
    """``Root(f, t, low, high)``: the t in that interval at which the rising f passes 0, or else the nearer end."""

    is_real = True

    @property
    def free_symbols(self) -> set[Any]:
        function, variable, low, high = self.args
        return function.free_symbols - {variable} | low.free_symbols | high.free_symbols

    @property
    def is_number(self) -> bool:
        return not self.free_symbols

    def _eval_evalf(self, prec: int) -> Any:
        if self.free_symbols:
            return None
        digits = prec // 3 + 30
        inner = {root: sympy.Rational(root.evalf(digits)) for part in self.args for root in part.atoms(Root)}
        function, variable, *ends = (part.xreplace(inner) for part in self.args)
        low, high = (
            fmpq(end.p, end.q) for end in (sympy.Rational(e if e.is_Rational else e.evalf(digits)) for e in ends)
        )
        value = enclosure(function.xreplace({f: sympy.Rational(f) for f in function.atoms(sympy.Float)}), [variable])
        point = sign_change(lambda t: value([t]), low, high, prec + 64)[0]
        return sympy.Rational(int(point.p), int(point.q))._eval_evalf(prec)
