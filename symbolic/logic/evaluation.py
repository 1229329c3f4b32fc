"""Turn an expression tree into a Python function, some thousand times faster than substituting in sympy.

The tree is walked once, and each node becomes a closure over those of its parts. Sums, products, logic and branches
are the same for every kind of number. What differs is collected in an ``Arithmetic``: this module has the exact one,
and ``enclosures`` has the one of proven intervals. A condition evaluates to True, to False, or to None if the
arithmetic cannot decide it.
"""

import operator
from collections.abc import Callable, Mapping, Sequence
from functools import partial, reduce
from typing import Any, NamedTuple

import sympy
from flint import arb, fmpq

from minimaxlp.symbolic.logic.surd import square_root

RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}

# It takes the values of the symbols, and returns a number, a truth value or a list, as the expression is.
Evaluator = Callable[[Sequence[Any]], Any]


class Where(sympy.Function):
    """``Where(condition, a, b)`` is ``a`` if the condition holds, and else ``b``.

    It stands in for a Piecewise, which sympy would lift out of any condition, even past a ``Root`` that binds its
    variable.
    """

    is_real = True

    @classmethod
    def eval(cls, condition: sympy.Basic, then: sympy.Expr, otherwise: sympy.Expr) -> sympy.Expr | None:
        """Return the branch that a decided condition takes. None tells sympy to leave the node as it is."""
        return {sympy.true: then, sympy.false: otherwise}.get(condition)

    @classmethod
    def in_place_of_pieces(cls, expression: sympy.Basic) -> sympy.Basic:
        """Return the expression with each Piecewise as nested ``Where`` nodes. Its last branch takes all the rest."""

        def nested(first: sympy.Tuple, *others: sympy.Tuple) -> sympy.Expr:
            return cls(first.cond, first.expr, nested(*others)) if others else first.expr

        return expression.replace(sympy.Piecewise, nested)


class Arithmetic(NamedTuple):
    """The operations in which one kind of number differs from another."""

    # It returns the value of a constant that is no fraction, such as infinity or pi.
    constant: Callable[[sympy.Expr], Any]
    # It raises a value to a rational exponent, which comes first as its numerator and its denominator.
    power: Callable[[int, int, Any], Any]
    # It builds the evaluator of a comparison from the operator and the evaluators of the two sides.
    comparison: Callable[[Callable[[Any, Any], bool], Evaluator, Evaluator], Evaluator]
    # These take the values of a node's arguments, and are listed by the node's class.
    functions: Mapping[type, Callable[..., Any]]


def _folded(combine: Callable[[Any, Any], Any], parts: list[Evaluator]) -> Evaluator:
    """Return the evaluator that combines the parts from left to right."""
    if len(parts) == 2:
        return _applied(combine, parts)
    return lambda values: reduce(combine, [part(values) for part in parts])


def _applied(function: Callable[..., Any], parts: list[Evaluator]) -> Evaluator:
    """Return the evaluator that calls the function on the parts. The usual counts are spelt out, for speed."""
    first = parts[0]
    if len(parts) == 1:
        return lambda values: function(first(values))
    if len(parts) == 2:
        second = parts[1]
        return lambda values: function(first(values), second(values))
    return lambda values: function(*[part(values) for part in parts])


def _connective(decisive: bool, parts: list[Evaluator], values: Sequence[Any]) -> bool | None:
    """Return the truth of an ``or`` if True is ``decisive``, and that of an ``and`` if False is."""
    result: bool | None = not decisive
    for part in parts:
        truth = part(values)
        if truth is None:
            result = None
        elif truth == decisive:
            return decisive
    return result


def _negation(truth: bool | None) -> bool | None:
    return None if truth is None else not truth


def _first_branch(branches: list[tuple[Evaluator, Evaluator]], values: Sequence[Any]) -> Any:
    """Return the value of the first branch whose condition holds.

    Only intervals leave a condition undecided. The result then encloses every branch that may be the first.
    """
    possible: list[Any] = []
    for branch, condition in branches:
        holds = condition(values)
        if holds is None:
            possible.append(branch(values))
        elif holds:
            value = branch(values)
            return reduce(arb.union, map(arb, [*possible, value])) if possible else value
    if not possible:
        raise ArithmeticError("no branch applies")
    return arb("nan")


def compiled(expression: sympy.Basic, symbols: Sequence[sympy.Symbol], arithmetic: Arithmetic) -> Evaluator:
    """Return the expression as a function of values in the order of ``symbols``.

    A node for which the arithmetic has no operation raises ``ArithmeticError`` at once.
    """
    positions = {name: index for index, name in enumerate(symbols)}

    def build(node: sympy.Basic) -> Evaluator:
        """Return the evaluator of one node of the tree."""
        if node.is_Symbol:
            return operator.itemgetter(positions[node])
        if node.is_Rational or (node.is_Boolean and not node.args):
            constant = fmpq(node.p, node.q) if node.is_Rational else bool(node)
            return lambda values: constant
        if isinstance(node, sympy.Tuple):
            items = [build(item) for item in node.args]
            return lambda values: [item(values) for item in items]
        if not node.args:
            return lambda values: arithmetic.constant(node)
        if isinstance(node, sympy.Piecewise):
            return partial(_first_branch, [(build(value), build(condition)) for value, condition in node.args])
        if isinstance(node, Where):
            condition, then, otherwise = map(build, node.args)
            return partial(_first_branch, [(then, condition), (otherwise, build(sympy.true))])
        if isinstance(node, sympy.Implies | sympy.Equivalent | sympy.Xor | sympy.ITE):
            return build(node.to_nnf(simplify=False))
        if node.is_Pow and node.exp.is_Rational:
            return _applied(partial(arithmetic.power, int(node.exp.p), int(node.exp.q)), [build(node.base)])
        if node.func in arithmetic.functions:
            return _applied(arithmetic.functions[node.func], [build(part) for part in node.args])
        if node.is_Add or node.is_Mul:
            return _folded(operator.add if node.is_Add else operator.mul, [build(part) for part in node.args])
        if node.is_Relational:
            return arithmetic.comparison(RELATIONS[node.rel_op], build(node.lhs), build(node.rhs))
        if isinstance(node, sympy.And | sympy.Or):
            return partial(_connective, isinstance(node, sympy.Or), [build(part) for part in node.args])
        if isinstance(node, sympy.Not):
            return _applied(_negation, [build(node.args[0])])
        raise ArithmeticError(f"{node.func.__name__} has no formula in this arithmetic")

    return build(expression)


def _exact_power(numerator: int, denominator: int, base: Any) -> Any:
    """Return a whole power of the base or of its square root."""
    if denominator == 1:
        return base**numerator
    if denominator == 2:
        return square_root(base) ** numerator
    raise NotImplementedError("exact roots of a degree above two")


def _exact_comparison(compare: Callable[[Any, Any], bool], left: Evaluator, right: Evaluator) -> Evaluator:
    """Return the evaluator of a comparison that is false wherever a side is undefined."""

    def holds(values: Sequence[Any]) -> bool:
        try:
            return compare(left(values), right(values))
        except ArithmeticError:
            return False

    return holds


def _least(first: Any, *others: Any) -> Any:
    """Return the least value. An infinite tolerance is a float, which FLINT's rationals do not compare with."""
    least = first
    for value in others:
        if isinstance(least, float) or (not isinstance(value, float) and value < least):
            least = value
    return least


_EXACT = Arithmetic(float, _exact_power, _exact_comparison, {sympy.Abs: abs, sympy.Max: max, sympy.Min: _least})


def evaluator(node: sympy.Basic, symbols: Sequence[sympy.Symbol]) -> Evaluator:
    """Return the expression as an exact function of FLINT rationals in the order of ``symbols``.

    An irrational square root is a ``Surd``. Where the expression is undefined, the function raises
    ``ArithmeticError``, except that an undefined comparison is false.
    """
    return compiled(node, symbols, _EXACT)
