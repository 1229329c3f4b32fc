"""A user's loss, read from its text, and proven bounds on it over an interval of errors. It need not be convex.

Over an interval, the loss is one of a few continuous branches. Each is enclosed with its slope, and so by the mean
value theorem lies within its value at one point plus that slope times the distance.
"""

import ast
import re
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple

from minimaxlp.base.errors import InputError
from minimaxlp.lp.certificates.intervals import Enclosure

_ZERO, _ONE = Enclosure.of(0), Enclosure.of(1)
_MOST_BRANCHES, _HIGHEST_POWER = 200, 1000
_RELATIONS = {ast.Lt: {-1}, ast.LtE: {-1, 0}, ast.Gt: {1}, ast.GtE: {0, 1}, "Eq": {0}, "Ne": {-1, 1}}


class Branch(NamedTuple):
    """Over the whole interval its ``value`` and ``slope``, and its value at the ``anchor``, one point of it."""

    value: Enclosure
    slope: Enclosure
    anchor: Enclosure

    @staticmethod
    def of(constant: Enclosure) -> "Branch":
        return Branch(constant, _ZERO, constant)

    def plus(self, other: "Branch") -> "Branch":
        return Branch(*map(Enclosure.plus, self, other))

    def times(self, other: "Branch") -> "Branch":
        slope = self.slope.times(other.value).plus(self.value.times(other.slope))
        return Branch(self.value.times(other.value), slope, self.anchor.times(other.anchor))

    def negated(self) -> "Branch":
        return Branch(*(Enclosure(-high, -low) for low, high in self))


def _largest(branches: Sequence[Branch]) -> Branch:
    """It is continuous, and has wherever it is smooth the slope of a branch that can be the largest."""
    value, anchor = (Enclosure(*map(max, zip(*(branch[part] for branch in branches)))) for part in (0, 2))
    winner = next((branch for branch in branches if _beats(branch, branches)), None)
    slopes = [winner.slope] if winner else [branch.slope for branch in branches if branch.value.high >= value.low]
    return Branch(value, Enclosure(min(low for low, _ in slopes), max(high for _, high in slopes)), anchor)


def _beats(branch: Branch, others: Sequence[Branch]) -> bool:
    return all(other is branch or other.value.high <= branch.value.low for other in others)


def parsed(text: str, names: list[str]) -> ast.expr:
    """Nothing is executed. Names are numbered first, as a parameter may be called ``lambda``."""
    numbered = {name: f"_{place}" for place, name in enumerate(names)}
    try:
        return ast.parse(re.sub(r"\b[^\W\d]\w*\b(?!\()", lambda m: numbered.get(m[0], m[0]), text), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise InputError("the certificate is broken: its loss cannot be read") from None


class Enclosing:
    """``names`` has the error's branch under ``_0``, and then each parameter's."""

    def __init__(self, names: Mapping[str, Branch], digits: int) -> None:
        self._names, self._digits = names, digits

    def _power(self, base: Branch, exponent: Fraction) -> Branch:
        value, anchor = (part.power(exponent, self._digits) for part in (base.value, base.anchor))
        rate = _ZERO if base.slope == _ZERO else base.value.power(exponent - 1, self._digits)
        return Branch(value, Enclosure.of(exponent).times(rate).times(base.slope), anchor)

    def _function(self, name: str, inner: Branch) -> Branch:
        if name == "sqrt":
            return self._power(inner, Fraction(1, 2))
        if name in ("exp", "log"):
            value, anchor = (part.rising("exp" if name == "exp" else "ln", self._digits) for part in inner[::2])
            rate = value if name == "exp" else inner.value.power(Fraction(-1), self._digits)
            return Branch(value, rate.times(inner.slope), anchor)
        up, down = self._function("exp", inner), self._function("exp", inner.negated())
        if name == "tanh":
            return up.plus(down.negated()).times(self._power(up.plus(down), Fraction(-1)))
        return up.plus(down if name == "cosh" else down.negated()).times(Branch.of(Enclosure.of(Fraction(1, 2))))

    def _truths(self, node: Any) -> set[bool]:
        """All that the condition may be in the interval."""
        match node:
            case ast.Constant(value=bool(truth)):
                return {truth}
            case ast.UnaryOp(op=ast.Invert()):
                return {not truth for truth in self._truths(node.operand)}
            case ast.BinOp(op=ast.BitAnd() | ast.BitOr()):
                pairs = product(self._truths(node.left), self._truths(node.right))
                return set(map(all if isinstance(node.op, ast.BitAnd) else any, pairs))
            case ast.Compare(left=left, ops=[relation], comparators=[right]) if type(relation) in _RELATIONS:
                wanted = _RELATIONS[type(relation)]
            case ast.Call(func=ast.Name(id="Eq" | "Ne" as name), args=[left, right]):
                wanted = _RELATIONS[name]
            case _:
                raise InputError("the certificate is broken: its loss has an unknown condition")
        gaps = [branch.value for branch in self.branches(ast.BinOp(left, ast.Sub(), right))]
        possible = (
            (sign, (low < 0, low <= 0 <= high, high > 0)[sign + 1]) for low, high in gaps for sign in (-1, 0, 1)
        )
        return {sign in wanted for sign, can_be in possible if can_be}

    def _call(self, name: str, arguments: list[Any]) -> Iterator[Branch]:
        if name == "Piecewise" and all(isinstance(pair, ast.Tuple) and len(pair.elts) == 2 for pair in arguments):
            for value, condition in (pair.elts for pair in arguments):
                yield from self.branches(value) if True in (truths := self._truths(condition)) else ()
                if truths == {True}:
                    return
            raise ArithmeticError("no branch applies")
        if name in ("Max", "Min", "Abs") and arguments:
            choices = [self.branches(argument) for argument in arguments]
            choices += [[branch.negated() for branch in choices[0]]] * (name == "Abs")
            for choice in product(*choices):
                value, slope, anchor = (
                    _largest(choice) if name != "Min" else _largest([*map(Branch.negated, choice)]).negated()
                )
                yield Branch(value._replace(low=max(value.low, _ZERO.low)) if name == "Abs" else value, slope, anchor)
        elif name in ("exp", "log", "sqrt", "cosh", "sinh", "tanh") and len(arguments) == 1:
            yield from (self._function(name, inner) for inner in self.branches(arguments[0]))
        else:
            raise InputError("the certificate is broken: its loss has an unknown function")

    def _all(self, node: Any) -> Iterator[Branch]:
        match node:
            case ast.Constant(value=int(number)):
                yield Branch.of(Enclosure.of(number))
            case ast.Name(id=name) if name in self._names:
                yield self._names[name]
            case ast.UnaryOp(op=ast.USub()):
                yield from map(Branch.negated, self.branches(node.operand))
            case ast.Call(func=ast.Name(id=name), keywords=[]):
                yield from self._call(name, node.args)
            case ast.BinOp(op=ast.Add() | ast.Sub() | ast.Mult() | ast.Div() | ast.Pow() as operator):
                for left, right in product(self.branches(node.left), self.branches(node.right)):
                    yield self._binary(operator, left, right)
            case _:
                raise InputError("the certificate is broken: its loss has an unknown name or operator")

    def _binary(self, operator: ast.operator, left: Branch, right: Branch) -> Branch:
        if isinstance(operator, ast.Add | ast.Sub):
            return left.plus(right if isinstance(operator, ast.Add) else right.negated())
        if not isinstance(operator, ast.Pow):
            return left.times(right if isinstance(operator, ast.Mult) else self._power(right, Fraction(-1)))
        exponent = right.value.low
        if right != Branch.of(Enclosure.of(exponent)) or max(map(abs, exponent.as_integer_ratio())) > _HIGHEST_POWER:
            raise InputError("the certificate is broken: an exponent of its loss is not a small number")
        return self._power(left, exponent)

    def branches(self, node: Any) -> list[Branch]:
        if len(found := list(dict.fromkeys(self._all(node)))) > _MOST_BRANCHES:
            raise ArithmeticError("there are too many branches")
        return found
