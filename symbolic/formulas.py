"""A basis's solution, prices and tolerances as formulas in b and c.

While the basis stays, ``x = B⁻¹b`` is linear in b, and the prices and the reduced costs are linear in c. The basis
stays optimal while each basic variable keeps within its bounds and each reduced cost keeps its sign.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import sympy
from flint import fmpq

from minimaxlp.base.work import tracked
from minimaxlp.lp.algebra.vectors import ONE, ZERO, Vector, sparse, transposed
from minimaxlp.lp.analysis.responses import CostResponses
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.symbolic.logic.parser import symbol


def to_sympy(value: fmpq) -> sympy.Rational:
    """Return FLINT's fraction as sympy's, without reducing it again."""
    return sympy.Rational.from_coprime_ints(int(value.p), int(value.q))


def linear_form(
    weights: Vector, terms: Sequence[sympy.Expr] | Mapping[int, sympy.Expr], constant: fmpq = ZERO
) -> sympy.Expr:
    """Return the constant plus each weight times the term at its index."""
    return sympy.Add(*(to_sympy(weight) * terms[index] for index, weight in weights.items()), to_sympy(constant))


class MarginFormula(NamedTuple):
    """One condition of Proposition 1: ``room >= 0``, where ``room`` is a multiple of the distance to a bound.

    The bound is the upper one of the ``variable``, or of its reduced cost, if ``upward``. A relative change of λ in
    the data shortens the distance by up to ``λ·rate``.
    """

    variable: int
    upward: bool
    room: sympy.Expr
    rate: sympy.Expr


def _margin(
    variable: int, upward: bool, weights: Vector, symbols: Sequence[sympy.Symbol], constant: fmpq
) -> MarginFormula:
    """Return the condition that ``weights·symbols + constant`` is at least 0, or at most 0 if ``upward``.

    It is scaled to whole coefficients without a common factor, as one would write it.
    """
    unit = ZERO
    for weight in weights.values():
        unit = unit.gcd(weight)
    scaled = {index: (-weight if upward else weight) / unit for index, weight in weights.items()}
    rate = linear_form({index: abs(weight) for index, weight in scaled.items()}, {i: abs(symbols[i]) for i in scaled})
    return MarginFormula(
        variable, upward, linear_form(scaled, symbols, (-constant if upward else constant) / unit), rate
    )


def tolerance_formula(margins: list[MarginFormula], guarded: Callable[[sympy.Expr], object]) -> sympy.Expr:
    """Return the least ratio of a distance to its rate. A rate that ``guarded`` picks may be 0, and then sets none."""
    ratios = [
        sympy.Piecewise((m.room / m.rate, m.rate > 0), (sympy.oo, True), evaluate=False)
        if guarded(m.rate)
        else m.room / m.rate
        for m in margins
    ]
    distinct = list(dict.fromkeys(ratios))
    return sympy.Min(*distinct, evaluate=False) if len(distinct) > 1 else next(iter(distinct), sympy.oo)


class BasisFormulas:
    """The formulas of one basis, each derived when it is first asked for. ``sign`` is -1 if the model maximises."""

    def __init__(self, vertex: Vertex, sign: int) -> None:
        self._vertex = vertex
        self._sign = sign
        self._height = vertex.program.height
        self.b = tuple(symbol(f"b{row + 1}") for row in range(self._height))
        self.c = tuple(symbol(f"c{column + 1}") for column in range(len(vertex.x) - self._height))

    @cached_property
    def _values(self) -> dict[int, tuple[Vector, fmpq]]:
        """Each basic variable as weights on b, and a constant from the non-basic variables that are not 0."""
        vertex = self._vertex
        rhs = sparse(vertex.program.rhs)
        rows = {j: vertex.inverse_row(j).reduced() for j in tracked("deriving formulas", sorted(vertex.basic))}
        return {
            j: (row, vertex.x[j] - sum((w * rhs.get(i, ZERO) for i, w in row.items()), ZERO)) for j, row in rows.items()
        }

    @cached_property
    def x(self) -> list[sympy.Expr]:
        """The value of each of the model's columns, in b. A non-basic one stays at its bound."""
        vertex = self._vertex
        return [
            linear_form(self._values[j][0], self.b, self._values[j][1])
            if j in vertex.position
            else to_sympy(vertex.x[j])
            for j in range(self._height, len(vertex.x))
        ]

    @cached_property
    def prices(self) -> list[sympy.Expr]:
        """The price of each row, in c. It is the derivative of ``c·x`` in that row's right-hand side."""
        by_column = [self._values.get(self._height + column, ({},))[0] for column in range(len(self.c))]
        return [linear_form(weights, self.c) for weights in transposed(by_column, self._height)]

    @cached_property
    def primal_margins(self) -> list[MarginFormula]:
        """The conditions on b that keep each basic variable within its bounds."""
        program = self._vertex.program
        return [
            _margin(j, upward, weights, self.b, constant - bound)
            for j, (weights, constant) in self._values.items()
            for upward, bound in ((False, program.lower[j]), (True, program.upper[j]))
            if bound is not None
        ]

    @cached_property
    def dual_margins(self) -> list[MarginFormula]:
        """The conditions on c that keep each reduced cost on its optimal side of 0."""
        responses = CostResponses(self._vertex, self._sign)
        by_column = [
            responses.to({self._height + column: ONE}).reduced()
            for column in tracked("deriving formulas", range(len(self.c)))
        ]
        return [
            _margin(j, upward, weights, self.c, ZERO)
            for j, weights in enumerate(transposed(by_column, len(self._vertex.x)))
            for upward in (False, True)
            if weights and j in responses.slacks[upward]
        ]
