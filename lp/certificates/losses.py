"""A user's loss, read from its text, and proven bounds on it over an interval of errors. It need not be convex.

Over an interval, the loss is one of a few continuous branches. Each is enclosed with its slope, and so by the mean
value theorem lies within its value at one point plus that slope times the distance.
"""

import ast
import re
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from minimaxlp.base.errors import InputError
from minimaxlp.lp.certificates.intervals import Enclosure

_ZERO = Enclosure.of(0)
_MOST_BRANCHES = 200
_HIGHEST_POWER = 1000
_SMOOTH_FUNCTIONS = ("exp", "log", "sqrt", "cosh", "sinh", "tanh")
# Each relation holds where its left side less its right has one of these signs.
_RELATIONS = {ast.Lt: {-1}, ast.LtE: {-1, 0}, ast.Gt: {1}, ast.GtE: {0, 1}, "Eq": {0}, "Ne": {-1, 1}}


class Branch(NamedTuple):
    """A continuous function of the error, on an interval of errors.

    ``value`` and ``slope`` enclose it and its derivative all over the interval. ``anchor`` encloses its value at one
    point of the interval, which the caller chooses.
    """

    value: Enclosure
    slope: Enclosure
    anchor: Enclosure

    @staticmethod
    def of(constant: Enclosure) -> "Branch":
        """Return the function that is this constant everywhere."""
        return Branch(constant, _ZERO, constant)

    def plus(self, other: "Branch") -> "Branch":
        """Return the sum of the two functions."""
        return Branch(*map(Enclosure.plus, self, other))

    def times(self, other: "Branch") -> "Branch":
        """Return the product of the two functions, with its slope by the product rule."""
        slope = self.slope.times(other.value).plus(self.value.times(other.slope))
        return Branch(self.value.times(other.value), slope, self.anchor.times(other.anchor))

    def negated(self) -> "Branch":
        """Return the function times -1."""
        return Branch(*(Enclosure(-high, -low) for low, high in self))


def _largest(branches: Sequence[Branch]) -> Branch:
    """Return the maximum of the functions. Where it is smooth, it has the slope of one that can be the largest."""
    value = _maximum([branch.value for branch in branches])
    anchor = _maximum([branch.anchor for branch in branches])
    winner = next((branch for branch in branches if _is_always_largest(branch, branches)), None)
    slopes = [winner.slope] if winner else [branch.slope for branch in branches if branch.value.high >= value.low]
    return Branch(value, hull(slopes), anchor)


def _maximum(values: Sequence[Enclosure]) -> Enclosure:
    return Enclosure(max(low for low, _ in values), max(high for _, high in values))


def _is_always_largest(branch: Branch, others: Sequence[Branch]) -> bool:
    return all(other is branch or other.value.high <= branch.value.low for other in others)


def hull(values: Sequence[Enclosure]) -> Enclosure:
    """Return the least interval that holds all of these."""
    return Enclosure(min(low for low, _ in values), max(high for _, high in values))


def parsed(text: str, names: list[str]) -> ast.expr:
    """Return the syntax tree of a loss, in which the names are ``_0``, ``_1`` and so on. Nothing is executed.

    The names are numbered before the text is parsed, as a parameter may be called ``lambda``.
    """
    numbered = {name: f"_{place}" for place, name in enumerate(names)}
    try:
        return ast.parse(re.sub(r"\b[^\W\d]\w*\b(?!\()", lambda m: numbered.get(m[0], m[0]), text), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise InputError("the certificate is broken: its loss cannot be read") from None


class Enclosing:
    """Evaluates a loss's syntax tree on an interval. ``names`` has the error under ``_0``, and then each parameter."""

    def __init__(self, names: Mapping[str, Branch], digits: int) -> None:
        self._names = names
        self._digits = digits

    def _power(self, base: Branch, exponent: Fraction) -> Branch:
        """Return the function to a constant power, with its slope by the chain rule."""
        value, anchor = (part.power(exponent, self._digits) for part in (base.value, base.anchor))
        rate = _ZERO if base.slope == _ZERO else base.value.power(exponent - 1, self._digits)
        return Branch(value, Enclosure.of(exponent).times(rate).times(base.slope), anchor)

    def _function(self, name: str, inner: Branch) -> Branch:
        """Return one of the smooth functions of ``inner``. The hyperbolic ones are written with exponentials."""
        if name == "sqrt":
            return self._power(inner, Fraction(1, 2))
        if name in ("exp", "log"):
            value, anchor = (
                part.rising("exp" if name == "exp" else "ln", self._digits) for part in (inner.value, inner.anchor)
            )
            rate = value if name == "exp" else inner.value.power(Fraction(-1), self._digits)
            return Branch(value, rate.times(inner.slope), anchor)
        up = self._function("exp", inner)
        down = self._function("exp", inner.negated())
        if name == "tanh":
            return up.plus(down.negated()).times(self._power(up.plus(down), Fraction(-1)))
        return up.plus(down if name == "cosh" else down.negated()).times(Branch.of(Enclosure.of(Fraction(1, 2))))

    def _truths(self, node: ast.expr) -> set[bool]:
        """Return each truth value that the condition may have somewhere in the interval."""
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
        signs = set()
        for branch in self.branches(ast.BinOp(left, ast.Sub(), right)):
            low, high = branch.value
            signs |= {sign for sign, occurs in ((-1, low < 0), (0, low <= 0 <= high), (1, high > 0)) if occurs}
        return {sign in wanted for sign in signs}

    def _piecewise(self, cases: Sequence[Sequence[ast.expr]]) -> Iterator[Branch]:
        """Yield the branches of each case that may apply, up to the first whose condition holds everywhere."""
        for value, condition in cases:
            truths = self._truths(condition)
            if True in truths:
                yield from self.branches(value)
            if truths == {True}:
                return
        raise ArithmeticError("no branch applies")

    def _extreme(self, name: str, arguments: list[ast.expr]) -> Iterator[Branch]:
        """Yield ``Max``, ``Min`` or ``Abs`` for each choice of the arguments' branches, all written as a maximum."""
        choices = [self.branches(argument) for argument in arguments]
        if name == "Abs":
            choices.append([branch.negated() for branch in choices[0]])
        for choice in product(*choices):
            if name == "Min":
                yield _largest([branch.negated() for branch in choice]).negated()
            elif name == "Max":
                yield _largest(choice)
            else:
                value, slope, anchor = _largest(choice)
                yield Branch(value._replace(low=max(value.low, _ZERO.low)), slope, anchor)

    def _call(self, name: str, arguments: list[ast.expr]) -> Iterator[Branch]:
        """Yield the branches of a function's call."""
        cases = [pair.elts for pair in arguments if isinstance(pair, ast.Tuple) and len(pair.elts) == 2]
        if name == "Piecewise" and len(cases) == len(arguments):
            yield from self._piecewise(cases)
        elif name in ("Max", "Min", "Abs") and arguments:
            yield from self._extreme(name, arguments)
        elif name in _SMOOTH_FUNCTIONS and len(arguments) == 1:
            yield from (self._function(name, inner) for inner in self.branches(arguments[0]))
        else:
            raise InputError("the certificate is broken: its loss has an unknown function")

    def _all(self, node: ast.expr) -> Iterator[Branch]:
        """Yield the branches of any part of the loss, perhaps with repeats."""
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
        """Return the result of an arithmetic operator. An exponent must be an exact constant."""
        match operator:
            case ast.Add():
                return left.plus(right)
            case ast.Sub():
                return left.plus(right.negated())
            case ast.Mult():
                return left.times(right)
            case ast.Div():
                return left.times(self._power(right, Fraction(-1)))
        exponent = right.value.low
        if right != Branch.of(Enclosure.of(exponent)) or max(map(abs, exponent.as_integer_ratio())) > _HIGHEST_POWER:
            raise InputError("the certificate is broken: an exponent of its loss is not a small number")
        return self._power(left, exponent)

    def branches(self, node: ast.expr) -> list[Branch]:
        """Return continuous functions such that at each error of the interval the expression equals one of them."""
        if len(found := list(dict.fromkeys(self._all(node)))) > _MOST_BRANCHES:
            raise ArithmeticError("there are too many branches")
        return found
