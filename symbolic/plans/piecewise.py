"""Exact arithmetic on piecewise quadratic functions of one variable.

Once its parameters are numbers, a loss is such a function of the error, and needs no prover. Two functions are
combined by walking through the breakpoints of both, since between two of those each is one polynomial. A maximum or a
comparison also breaks at the roots of the difference. A root of a quadratic may be irrational, and is then a ``Surd``.
"""

import operator
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial, reduce
from typing import Any, NamedTuple

import sympy
from flint import fmpq, fmpq_poly

from minimaxlp.symbolic.logic.evaluation import RELATIONS, evaluator
from minimaxlp.symbolic.logic.surd import Real, Surd, square_root

Builder = Callable[[Sequence[fmpq]], "Piecewise"]  # It takes the values of the parameters.


class Piecewise(NamedTuple):
    """A function with rising ``breakpoints``, and one of the ``formulas`` before, between and after them.

    A formula is a polynomial, or in a condition a truth value. Nothing is said of the breakpoints themselves.
    """

    breakpoints: list[Real]
    formulas: list[Any]

    def formula_at(self, point: fmpq) -> Any:
        """Return the formula that holds just above the point."""
        return self.formulas[bisect_right(self.breakpoints, point)]

    def between(self, low: fmpq, high: fmpq) -> "Piecewise":
        """Return the same function from ``low`` to ``high``, without the breakpoints outside."""
        first = bisect_right(self.breakpoints, low)
        last = max(first, bisect_left(self.breakpoints, high))
        return Piecewise(self.breakpoints[first:last], self.formulas[first : last + 1])

    def moved(self, step: fmpq) -> "Piecewise":
        """Return the function whose value at t is this one's at ``t + step``."""
        argument = fmpq_poly([step, 1])
        return Piecewise([point + -step for point in self.breakpoints], [p(argument) for p in self.formulas])


def value_at(polynomial: fmpq_poly, point: Real) -> Real:
    """Return the exact value of a quadratic at a rational or an irrational point."""
    if isinstance(point, Surd):
        return (point * polynomial[2] + polynomial[1]) * point + polynomial[0]
    return polynomial(point)


def _is_less(first: Real, second: Real) -> bool:
    """Compare two numbers exactly, also if they hold different square roots.

    Such numbers cannot be equal, so their enclosures come apart once they are narrow enough.
    """
    try:
        return first < second
    except NotImplementedError:
        assert isinstance(first, Surd) and isinstance(second, Surd)
    bits = 32
    while True:
        (low, high), (other_low, other_high) = first.enclosure(bits), second.enclosure(bits)
        if high < other_low or other_high < low:
            return high < other_low
        bits *= 2


def _roots(polynomial: fmpq_poly) -> list[Real]:
    """Return the real roots of a quadratic in rising order, and a double root twice. A constant has none."""
    if polynomial.degree() < 1:
        return []
    constant, linear, square = polynomial[0], polynomial[1], polynomial[2]
    if not square:
        return [-constant / linear]
    vertex = -linear / (2 * square)
    squared_distance = vertex**2 - constant / square
    if squared_distance < 0:
        return []
    distance = square_root(squared_distance)
    return [distance * fmpq(-1) + vertex, distance + vertex]


def _joined(segments: Iterable[tuple[Real | None, Any]]) -> Piecewise:
    """Return the function of these segments, each given by its start and its formula. Equal neighbours become one."""
    starts: list[Any] = []
    formulas: list[Any] = []
    for start, formula in segments:
        if not formulas or formula != formulas[-1]:
            starts.append(start)
            formulas.append(formula)
    return Piecewise(starts[1:], formulas)


def _common_segments(first: Piecewise, second: Piecewise) -> Iterator[tuple[Real | None, Real | None, Any, Any]]:
    """Yield the two ends of each segment on which both functions have one formula, and those. None is no end."""
    i = j = 0
    start = None
    while i < len(first.breakpoints) or j < len(second.breakpoints):
        first_breaks = i < len(first.breakpoints)
        second_breaks = j < len(second.breakpoints)
        if first_breaks and second_breaks:
            first_breaks = not _is_less(second.breakpoints[j], first.breakpoints[i])
            second_breaks = not _is_less(first.breakpoints[i], second.breakpoints[j])
        end = first.breakpoints[i] if first_breaks else second.breakpoints[j]
        yield start, end, first.formulas[i], second.formulas[j]
        start = end
        i += first_breaks
        j += second_breaks
    yield start, None, first.formulas[i], second.formulas[j]


def combined(operation: Callable[[Any, Any], Any], first: Piecewise, second: Piecewise) -> Piecewise:
    """Return the function whose formula is everywhere the operation on the two functions' formulas."""
    if not first.breakpoints:
        return _mapped(partial(operation, first.formulas[0]), second)
    return _joined((start, operation(left, right)) for start, _, left, right in _common_segments(first, second))


def _signs(first: Piecewise, second: Piecewise) -> Iterator[tuple[Real | None, int, fmpq_poly, fmpq_poly]]:
    """Yield the start of each segment on which ``first - second`` has one sign, that sign, and the two formulas.

    Beyond its last root a polynomial has the sign of its leading coefficient, and each root turns the sign.
    """
    for start, end, left, right in _common_segments(first, second):
        difference = left - right
        leading = difference.leading_coefficient().p
        later = [root for root in _roots(difference) if start is None or _is_less(start, root)]
        if len(later) == 2 and later[0] == later[1]:
            later = []
        sign = ((leading > 0) - (leading < 0)) * (-1) ** len(later)
        yield start, sign, left, right
        for root in later:
            if end is None or _is_less(root, end):
                sign = -sign
                yield root, sign, left, right


def larger(first: Piecewise, second: Piecewise) -> Piecewise:
    """Return the maximum of two functions."""
    return _joined((start, left if sign >= 0 else right) for start, sign, left, right in _signs(first, second))


def _smaller(first: Piecewise, second: Piecewise) -> Piecewise:
    return _joined((start, left if sign <= 0 else right) for start, sign, left, right in _signs(first, second))


def _compared(relation: str, first: Piecewise, second: Piecewise) -> Piecewise:
    return _joined((start, RELATIONS[relation](sign, 0)) for start, sign, _, _ in _signs(first, second))


def _mapped(operation: Callable[[Any], Any], function: Piecewise) -> Piecewise:
    return _joined(zip([None, *function.breakpoints], map(operation, function.formulas)))


def _first_branch(*branches: Piecewise) -> Piecewise:
    """Return the first of the branches that applies. A branch has the formula None where its condition fails."""
    function = reduce(partial(combined, lambda earlier, later: later if earlier is None else earlier), branches)
    if any(formula is None for formula in function.formulas):
        raise ArithmeticError("no branch applies")
    return function


_ASSOCIATIVE: dict[type, Callable[[Piecewise, Piecewise], Piecewise]] = {
    sympy.Add: partial(combined, operator.add),
    sympy.Mul: partial(combined, operator.mul),
    sympy.And: partial(combined, operator.and_),
    sympy.Or: partial(combined, operator.or_),
    sympy.Max: larger,
    sympy.Min: _smaller,
}


def _operation(node: sympy.Basic) -> Callable[..., Piecewise]:
    """Return what a node of an expression makes of the functions of its arguments."""
    if node.func in _ASSOCIATIVE:
        return lambda *parts: reduce(_ASSOCIATIVE[node.func], parts)
    if node.is_Pow:
        return lambda base, _: _mapped(lambda formula: formula ** int(node.exp), base)
    if node.is_Relational:
        return partial(_compared, node.rel_op)
    if isinstance(node, sympy.Abs):
        return lambda inner: larger(inner, _mapped(operator.neg, inner))
    if isinstance(node, sympy.Not):
        return partial(_mapped, operator.not_)
    if isinstance(node, sympy.Piecewise):
        return _first_branch
    # What remains is one branch of a Piecewise, which is a value and a condition.
    return partial(combined, lambda formula, holds: formula if holds else None)


def builder(node: sympy.Basic, variable: sympy.Symbol, parameters: Sequence[sympy.Symbol]) -> Builder:
    """Compile a piecewise quadratic expression into a map from the parameters' values to its function of the variable.

    Parts without a parameter are worked out once. Where the expression is undefined, ``ArithmeticError`` is raised.
    """
    if isinstance(node, sympy.ITE):
        node = node.to_nnf(simplify=False)
    if node == variable:
        return lambda values: Piecewise([], [fmpq_poly([0, 1])])
    if not node.has(variable) and not isinstance(node, sympy.Tuple):
        value = evaluator(node, parameters)
        if isinstance(node, sympy.Expr):
            return lambda values: Piecewise([], [fmpq_poly([value(values)])])
        return lambda values: Piecewise([], [value(values)])
    operation = _operation(node)
    parts = [builder(part, variable, parameters) for part in node.args]
    if node.free_symbols <= {variable}:
        function = operation(*(part(()) for part in parts))
        return lambda values: function
    return lambda values: operation(*[part(values) for part in parts])


def faults_of_convexity(function: Piecewise) -> Iterator[tuple[str, Real]]:
    """Yield what keeps the function from being convex, in words, each with a point at which it happens."""
    points = function.breakpoints
    for point, left, right in zip(points, function.formulas, function.formulas[1:]):
        change = right - left
        if value_at(change, point) != 0:
            yield "jumps at", point
        elif value_at(change.derivative(), point) < fmpq(0):
            yield "bends downward at", point
    for place, formula in enumerate(function.formulas):
        if formula[2].p < 0:
            yield ("curves downward beside", points[max(place - 1, 0)]) if points else ("curves downward at", fmpq(0))


def turning_points(first: Piecewise, second: Piecewise) -> Iterator[Real]:
    """Yield every point at which a comparison of the two functions can differ from that on one side of the point."""
    for start, _, left, right in _common_segments(first, second):
        if start is not None:
            yield start
        yield from _roots(left - right)


def value_beside(function: Piecewise, point: Real) -> Real:
    """Return the limit of the function from below the point."""
    return value_at(function.formulas[sum(_is_less(other, point) for other in function.breakpoints)], point)
