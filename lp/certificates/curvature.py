"""Whether a loss is convex by the way that it is built. False means only that these rules do not show it."""

import ast
from collections.abc import Callable
from enum import Flag, auto
from functools import cache, reduce
from operator import and_, or_
from typing import Any

from minimaxlp.lp.certificates.intervals import Enclosure


class Is(Flag):
    """Each of these survives a sum, and a positive factor."""

    CONVEX = auto()
    AFFINE = auto()
    NON_NEGATIVE = auto()
    LOG_CONVEX = auto()
    SUM_OF_SQUARES = auto()


_NOTHING, _LINE, _BOWL = Is(0), Is.CONVEX | Is.AFFINE, Is.CONVEX | Is.NON_NEGATIVE


def _of_constant(low: Any) -> Is:
    """What a constant of at least ``low`` is. If that is not negative, it is also what such a factor preserves."""
    if low < 0:
        return _LINE
    return ~_NOTHING if low > 0 else ~Is.LOG_CONVEX


def _of_power(base: Is, low: Any, high: Any) -> Is:
    if Is.AFFINE in base and low == high and low > 0 and low % 2 == 0:
        return _BOWL | Is.SUM_OF_SQUARES if low == 2 else _BOWL
    return _BOWL if (_BOWL in base and low >= 1) or (Is.SUM_OF_SQUARES in base and 2 * low >= 1) else _NOTHING


def _of_call(name: str, inner: list[Is]) -> Is:
    if name == "Max":
        return reduce(and_, inner) & Is.CONVEX | reduce(or_, inner) & Is.NON_NEGATIVE
    needed, result = {
        "Abs": (Is.AFFINE, _BOWL),
        "sqrt": (Is.SUM_OF_SQUARES, _BOWL),
        "exp": (Is.CONVEX, _BOWL | Is.LOG_CONVEX),
        "cosh": (Is.AFFINE, _BOWL | Is.LOG_CONVEX),
        "log": (Is.LOG_CONVEX, Is.CONVEX),
    }.get(name, (_NOTHING, _NOTHING))
    return result if len(inner) == 1 and needed in inner[0] else _NOTHING


def is_convex(tree: Any, value_of: Callable[[Any], Enclosure]) -> bool:
    """``value_of`` encloses a part in which the error, ``_0``, does not stand."""

    def varies(node: Any) -> bool:
        return any(isinstance(part, ast.Name) and part.id == "_0" for part in ast.walk(node))

    def scaled(node: Any, factor: Any) -> Is:
        low = value_of(factor).low
        return kind(node) & (_of_constant(low) if low >= 0 else line(node))

    def line(node: Any) -> Is:
        return _LINE if Is.AFFINE in kind(node) else _NOTHING

    @cache
    def kind(node: Any) -> Is:
        if not varies(node):
            return _of_constant(value_of(node).low)
        match node:
            case ast.Name():
                return _LINE
            case ast.UnaryOp(op=ast.USub()):
                return line(node.operand)
            case ast.BinOp(op=ast.Add() | ast.Sub()):
                return kind(node.left) & (kind if isinstance(node.op, ast.Add) else line)(node.right)
            case ast.BinOp(op=ast.Mult() | ast.Div()) if not varies(node.right):
                return scaled(node.left, node.right)
            case ast.BinOp(op=ast.Mult()) if not varies(node.left):
                return scaled(node.right, node.left)
            case ast.BinOp(op=ast.Pow()) if not varies(node.right):
                return _of_power(kind(node.left), *value_of(node.right))
            case ast.Call(func=ast.Name(id=name)) if name != "Piecewise":
                return _of_call(name, list(map(kind, node.args)))
        return _NOTHING

    return Is.CONVEX in kind(tree)
