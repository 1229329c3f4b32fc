"""Exact evaluation of an expression, some thousand times faster than substituting in sympy."""

import operator
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import sympy
from flint import fmpq

from minimaxlp.symbolic.logic.surd import square_root

RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}

Evaluator = Callable[[Sequence[Any]], Any]


def _lesser(left: Any, right: Any) -> Any:
    """A tolerance may be infinite, and FLINT's rationals do not compare with floats."""
    return right if isinstance(left, float) else left if isinstance(right, float) else min(left, right)


_FOLDS: dict[Any, Callable[[Any, Any], Any]] = {
    sympy.Add: operator.add,
    sympy.Mul: operator.mul,
    sympy.Max: max,
    sympy.Min: _lesser,
}


def _folded(combine: Callable[[Any, Any], Any], parts: list[Evaluator]) -> Evaluator:
    if len(parts) == 2:
        first, second = parts
        return lambda values: combine(first(values), second(values))
    return lambda values: reduce(combine, [part(values) for part in parts])


def _comparison(compare: Callable[[Any, Any], bool], left: Evaluator, right: Evaluator) -> Evaluator:
    def holds(values: Sequence[Any]) -> bool:
        try:
            return compare(left(values), right(values))
        except ArithmeticError:
            return False

    return holds


def _first_branch(branches: list[tuple[Evaluator, Evaluator]]) -> Evaluator:
    def value(values: Sequence[Any]) -> Any:
        for branch, condition in branches:
            if condition(values):
                return branch(values)
        raise ArithmeticError("no branch applies")

    return value


def evaluator(node: Any, symbols: Sequence[sympy.Symbol]) -> Evaluator:
    """A function of FLINT rationals in the order of ``symbols``.

    Where the expression is undefined it raises ``ArithmeticError``; an undefined comparison is false.
    """
    positions = {name: index for index, name in enumerate(symbols)}

    def build(node: Any) -> Evaluator:
        if node.is_Symbol:
            return operator.itemgetter(positions[node])
        if node.is_Rational or not node.args:
            constant = fmpq(node.p, node.q) if node.is_Rational else float(node) if node.is_Number else bool(node)
            return lambda values: constant
        if isinstance(node, sympy.Piecewise):
            return _first_branch([(build(value), build(condition)) for value, condition in node.args])
        if isinstance(node, sympy.ITE):
            return build(node.to_nnf())
        parts = [build(part) for part in node.args]
        first = parts[0]
        if node.func in _FOLDS:
            return _folded(_FOLDS[node.func], parts)
        if node.is_Relational:
            return _comparison(RELATIONS[node.rel_op], *parts)
        if node.is_Pow and node.exp.q <= 2:
            exponent, root = node.exp.p, square_root if node.exp.q == 2 else lambda value: value
            return lambda values: root(first(values)) ** exponent
        if isinstance(node, sympy.And | sympy.Or):
            quantifier = all if isinstance(node, sympy.And) else any
            return lambda values: quantifier(part(values) for part in parts)
        unary: Any = {sympy.Abs: abs, sympy.Not: operator.not_, sympy.Tuple: None}[node.func]
        return (lambda values: unary(first(values))) if unary else lambda values: [part(values) for part in parts]

    return build(node)
