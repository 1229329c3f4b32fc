"""The plan for the norm of order 2, exactly: every number is ``a + b·N`` for one square root N.

While the centre's basis stays feasible, the cost is linear in the shifts, with the prices ``s`` as its rates. The best
worst error of a row with the weight ``w`` and the radius ``r`` is then ``N·|s|/w``, kept between r and 2r. The norm N
is the one number with ``N² = Σ w·error²``. The right side is piecewise linear in N², so N² is a fraction.

Solving for N needs that shape, so it is written out here. A test holds it to the rule that ``rules.norm`` derives.
"""

from collections.abc import Sequence
from typing import NamedTuple

import sympy
from flint import fmpq

from minimaxlp.lp.algebra.vectors import ZERO, Vector, dot, sparse
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.symbolic.formulas import to_sympy
from minimaxlp.symbolic.logic.surd import square_root

_FACTORED_BITS = 400


class InRoots(NamedTuple):
    """A plan in terms of the norm N, whose ``square`` is a fraction. Each pair is a constant part and the rate of N."""

    square: fmpq
    shifts: tuple[Vector, Vector]
    x: tuple[list[fmpq], list[fmpq]]
    objective: tuple[fmpq, fmpq]


def _square_of_norm(rows: Sequence[tuple[fmpq, fmpq, fmpq]]) -> fmpq:
    """Return the N² that solves ``N² = Σ w·error²``.

    Each row is its weight, its radius, and the error ``|s|/w`` that it would have for N = 1 without limits. The right
    side is linear between the values of N² at which an error reaches r or 2r, and it starts above N². So the solution
    lies on the first segment at whose end it is no longer above, or else past the last, where it is constant.
    """

    def total(square: fmpq) -> fmpq:
        return sum((w * min(max(square * rate**2, r**2), 4 * r**2) for w, r, rate in rows), ZERO)

    breakpoints = sorted({(times * r / rate) ** 2 for _, r, rate in rows if rate for times in (1, 2)})
    for low, high in zip([ZERO, *breakpoints], breakpoints):
        if total(high) <= high:
            slope = (total(high) - total(low)) / (high - low)
            return (total(low) - slope * low) / (1 - slope)
    return total(max(breakpoints, default=ZERO))


def _best_shifts(prices: Sequence[fmpq], radii: Vector, weights: Sequence[fmpq], square: fmpq) -> tuple[Vector, Vector]:
    """Return the constant parts of the best shifts, and their rates of N, where ``square`` is N².

    A row moves against its price by ``N·|s|/w - r``, kept between 0 and r. The comparisons are made on squares, so
    they need no root.
    """
    constant: Vector = {}
    rate: Vector = {}
    for i, radius in radii.items():
        direction = -1 if prices[i] > 0 else 1
        squared_gain = square * prices[i] ** 2
        if prices[i] and squared_gain >= (2 * radius * weights[i]) ** 2:
            constant[i] = direction * radius
        elif squared_gain > (radius * weights[i]) ** 2:
            constant[i] = -direction * radius
            rate[i] = -prices[i] / weights[i]
    return constant, rate


def plan_in_roots(centre: Vertex, radii: Vector, weights: Sequence[fmpq]) -> InRoots | None:
    """Return the best plan on the centre's basis, or None if that basis is not feasible there.

    The centre's prices bound the cost of every plan from below, and these shifts minimise that bound plus the norm.
    Where the basis is feasible the bound is attained, so the plan is the best of all.
    """
    prices = centre.prices
    square = _square_of_norm([(weights[i], r, abs(prices[i]) / weights[i]) for i, r in radii.items() if weights[i]])
    constant, rate = _best_shifts(prices, radii, weights, square)
    moved, growth = (centre.response(shifts).reduced() for shifts in (constant, rate))
    x_constant = [value + moved.get(j, ZERO) for j, value in enumerate(centre.x)]
    x_rate = [growth.get(j, ZERO) for j in range(len(centre.x))]
    norm = square_root(square)
    for j in centre.basic:
        for side, bound in ((1, centre.program.lower[j]), (-1, centre.program.upper[j])):
            if bound is not None and norm * (side * x_rate[j]) + side * (x_constant[j] - bound) < ZERO:
                return None
    # The objective is the cost plus the penalty, which is N itself.
    objective = centre.objective + dot(constant, sparse(prices)), 1 + dot(rate, sparse(prices))
    return InRoots(square, (constant, rate), (x_constant, x_rate), objective)


def root_of(square: fmpq) -> sympy.Expr:
    """Return the square root in sympy. That of a long fraction is left as it is, unless it is itself a fraction.

    sympy would look for square factors, which takes too long in a number of many digits.
    """
    if square.height_bits() <= _FACTORED_BITS:
        return sympy.sqrt(to_sympy(square))
    root = square_root(square)
    if isinstance(root, fmpq):
        return to_sympy(root)
    return sympy.UnevaluatedExpr(sympy.Pow(to_sympy(square), sympy.S.Half, evaluate=False))
