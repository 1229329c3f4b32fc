"""Whether a loss is convex by the way that it is built. False means only that these rules do not show it.

Each part of the expression gets a set of properties, from those of its operands. A sum of convex functions is convex,
for example, and so is the exponential of one, or a power of at least 1 of one that is never negative.
"""

import ast
from collections.abc import Callable
from enum import Flag, auto
from fractions import Fraction
from functools import cache, reduce
from operator import and_, or_

from minimaxlp.lp.certificates.intervals import Enclosure


class Is(Flag):
    """The properties of a function of the error. Each of them survives a sum, and a positive factor."""

    CONVEX = auto()
    AFFINE = auto()
    NON_NEGATIVE = auto()
    LOG_CONVEX = auto()
    SUM_OF_SQUARES = auto()  # The squares are of affine functions, so the square root is a norm, and convex.


_NOTHING = Is(0)
_AFFINE = Is.CONVEX | Is.AFFINE
_CONVEX_NON_NEGATIVE = Is.CONVEX | Is.NON_NEGATIVE

# For each function of one argument: what the argument must be, and what the value then is.
_RULES = {
    "Abs": (Is.AFFINE, _CONVEX_NON_NEGATIVE),
    "sqrt": (Is.SUM_OF_SQUARES, _CONVEX_NON_NEGATIVE),
    "exp": (Is.CONVEX, _CONVEX_NON_NEGATIVE | Is.LOG_CONVEX),
    "cosh": (Is.AFFINE, _CONVEX_NON_NEGATIVE | Is.LOG_CONVEX),
    "log": (Is.LOG_CONVEX, Is.CONVEX),
}


def _of_constant(low: Fraction) -> Is:
    """Return what a constant of at least ``low`` is. If that is not negative, it is also what such a factor keeps."""
    if low < 0:
        return _AFFINE
    return ~_NOTHING if low > 0 else ~Is.LOG_CONVEX


def _of_power(base: Is, exponent: Enclosure) -> Is:
    """Return what a power with a constant exponent is."""
    low, high = exponent
    if Is.AFFINE in base and low == high and low > 0 and low % 2 == 0:
        return _CONVEX_NON_NEGATIVE | Is.SUM_OF_SQUARES if low == 2 else _CONVEX_NON_NEGATIVE
    is_power_of_norm = Is.SUM_OF_SQUARES in base and 2 * low >= 1
    if is_power_of_norm or (_CONVEX_NON_NEGATIVE in base and low >= 1):
        return _CONVEX_NON_NEGATIVE
    return _NOTHING


def _of_call(name: str, arguments: list[Is]) -> Is:
    """Return what a function of these arguments is. A maximum is convex if all are, and not negative if one is not."""
    if name == "Max":
        return (reduce(and_, arguments) & Is.CONVEX) | (reduce(or_, arguments) & Is.NON_NEGATIVE)
    needed, result = _RULES.get(name, (_NOTHING, _NOTHING))
    return result if len(arguments) == 1 and needed in arguments[0] else _NOTHING


def _varies(node: ast.expr) -> bool:
    return any(isinstance(part, ast.Name) and part.id == "_0" for part in ast.walk(node))


def is_convex(tree: ast.expr, value_of: Callable[[ast.expr], Enclosure]) -> bool:
    """Return whether the loss is shown to be convex in the error ``_0``. ``value_of`` encloses a constant part."""

    def negated(node: ast.expr) -> Is:
        return _AFFINE if Is.AFFINE in properties(node) else _NOTHING

    def scaled(node: ast.expr, factor: ast.expr) -> Is:
        low = value_of(factor).low
        return properties(node) & _of_constant(low) if low >= 0 else negated(node)

    @cache
    def properties(node: ast.expr) -> Is:
        """Return all that the rules show about this part of the loss."""
        if not _varies(node):
            return _of_constant(value_of(node).low)
        match node:
            case ast.Name():
                return _AFFINE
            case ast.UnaryOp(op=ast.USub()):
                return negated(node.operand)
            case ast.BinOp(op=ast.Add()):
                return properties(node.left) & properties(node.right)
            case ast.BinOp(op=ast.Sub()):
                return properties(node.left) & negated(node.right)
            case ast.BinOp(op=ast.Mult() | ast.Div()) if not _varies(node.right):
                return scaled(node.left, node.right)
            case ast.BinOp(op=ast.Mult()) if not _varies(node.left):
                return scaled(node.right, node.left)
            case ast.BinOp(op=ast.Pow()) if not _varies(node.right):
                return _of_power(properties(node.left), value_of(node.right))
            case ast.Call(func=ast.Name(id=name)) if name != "Piecewise":
                return _of_call(name, list(map(properties, node.args)))
        return _NOTHING

    return Is.CONVEX in properties(tree)
