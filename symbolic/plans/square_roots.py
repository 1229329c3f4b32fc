"""The plan for the norm of order 2, exactly: every number is ``a + b·N`` for one square root N.

Where the basis stays feasible, the worst error of a row is ``N·|s|/w``, kept between r and 2r. The norm N is then the
one number with ``N² = Σ w·error²``. In N² the right side is piecewise linear, so N² is a fraction.

Solving for N needs that shape, so it is written out here. A test holds it to the rule that ``rules.norm`` derives.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import sympy
from flint import fmpq

from minimaxlp.lp.algebra.vectors import ZERO, Vector, dot, sparse
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.symbolic.formulas import to_sympy
from minimaxlp.symbolic.logic.surd import square_root

_FACTORED_BITS = 400


class InRoots(NamedTuple):
    """Each of the pairs holds a constant part and the rate of N."""

    square: fmpq  # N².
    shifts: tuple[Vector, Vector]
    x: tuple[list[fmpq], list[fmpq]]
    objective: tuple[fmpq, fmpq]


def _square_of_norm(rows: Sequence[tuple[fmpq, fmpq, fmpq]]) -> fmpq:
    """Each row has its weight, its radius, and the error that it would have for N = 1."""

    def total(square: fmpq) -> fmpq:
        return sum((w * min(max(square * rate**2, r**2), 4 * r**2) for w, r, rate in rows), ZERO)

    joints = sorted({(times * r / rate) ** 2 for _, r, rate in rows if rate for times in (1, 2)})
    for low, high in zip([ZERO, *joints], joints):
        if total(high) <= high:
            slope = (total(high) - total(low)) / (high - low)
            return (total(low) - slope * low) / (1 - slope)
    return total(max(joints, default=ZERO))


def plan_in_roots(centre: Vertex, radii: Vector, weights: Sequence[fmpq]) -> InRoots | None:
    """None if the centre's basis is not feasible at that plan."""
    prices, constant, rate = centre.prices, dict[int, fmpq](), dict[int, fmpq]()
    square = _square_of_norm([(weights[i], r, abs(prices[i]) / weights[i]) for i, r in radii.items() if weights[i]])
    for i, radius in radii.items():
        side, pull = -1 if prices[i] > 0 else 1, square * prices[i] ** 2
        if prices[i] and pull >= (2 * radius * weights[i]) ** 2:
            constant[i] = side * radius
        elif pull > (radius * weights[i]) ** 2:
            constant[i], rate[i] = -side * radius, -prices[i] / weights[i]
    moved, growth = (centre.response(shifts).reduced() for shifts in (constant, rate))
    x = (
        [value + moved.get(j, ZERO) for j, value in enumerate(centre.x)],
        [growth.get(j, ZERO) for j in range(len(centre.x))],
    )
    norm, program = square_root(square), centre.program
    for j in centre.basic:
        for side, bound in ((1, program.lower[j]), (-1, program.upper[j])):
            if bound is not None and norm * (side * x[1][j]) + side * (x[0][j] - bound) < ZERO:
                return None
    objective = centre.objective + dot(constant, sparse(prices)), 1 + dot(rate, sparse(prices))
    return InRoots(square, (constant, rate), x, objective)


def root_of(square: fmpq) -> Any:
    """sympy looks for square factors, which takes too long in a number of many digits."""
    if square.height_bits() <= _FACTORED_BITS:
        return sympy.sqrt(to_sympy(square))
    root = square_root(square)
    return (
        to_sympy(root)
        if isinstance(root, fmpq)
        else sympy.UnevaluatedExpr(sympy.Pow(to_sympy(square), sympy.S.Half, evaluate=False))
    )
