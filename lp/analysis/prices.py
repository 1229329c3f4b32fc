"""Derivatives of the optimal value in a direction. Unlike a basis's prices, they are true at a degenerate optimum."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from minimaxlp.lp.algebra.vectors import ONE, ZERO, Vector, add_multiple, is_positive
from minimaxlp.lp.solver import highs
from minimaxlp.lp.solver.program import Basis, Bound
from minimaxlp.lp.solver.simplex import Farkas, PivotRule, dual_pivot
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.lp.work import tracked


def tilt(vertex: Vertex, direction: Vector, max_pivots: float = math.inf) -> Vector | Farkas | None:
    """Pivot, in place, to an optimal basis that stays feasible for a step of the right-hand side in ``direction``.

    Returns the rates of its basic variables, the proof that every such step is infeasible, or None if out of pivots.
    """
    rates, rule = vertex.response(direction).reduced(), PivotRule()
    while blocked := [j for j, rate in rates.items() if not vertex.can_move(j, is_positive(rate))]:
        if (max_pivots := max_pivots - 1) < 0:
            return None
        leaving = rule.pick(blocked, rates.__getitem__)
        edge = dual_pivot(vertex, leaving, not is_positive(rates[leaving]), rule)
        if isinstance(edge, Farkas):
            return edge
        add_multiple(rates, -rates[leaving] / edge[leaving], edge)
    return rates


class OneSidedPrices:
    """One vertex wanders among the optimal bases. Where a row needs more than a few pivots, HiGHS finds the way."""

    _EXACT_PIVOTS = 2

    def __init__(self, vertex: Vertex) -> None:
        self._start = vertex
        self._vertex = vertex.fork()
        self._infeasible: set[tuple[int, bool]] = set()
        self._pivots = self._EXACT_PIVOTS

    def of(self, row: int, upward: bool) -> Bound:
        """The derivative on that side, or None if the program is infeasible there."""
        if (row, upward) in self._infeasible:
            return None
        direction = {row: ONE if upward else -ONE}
        outcome = tilt(self._vertex, direction, self._pivots)
        # While short walks keep failing, they are skipped; now and then one is tried again.
        self._pivots = self._EXACT_PIVOTS if outcome is not None or row % 8 == 0 else 0
        if outcome is None:
            self._vertex = self._guided(row, upward) or self._vertex
            outcome = tilt(self._vertex, direction)
        if isinstance(outcome, Farkas):
            # The proof is tight at the present data, so it serves every row that it mentions.
            self._infeasible.update((index, is_positive(value)) for index, value in outcome.multipliers.items())
            return None
        return self._vertex.price(row)

    @cached_property
    def _cone(self) -> tuple[Any, highs.FloatProgram]:
        """The program of directions: only the bounds that hold with equality remain."""
        vertex, variables = self._start, range(len(self._start.x))
        lower, upper = ([None if vertex.can_move(j, upward) else ZERO for j in variables] for upward in (False, True))
        cone = highs.FloatProgram.of(replace(vertex.program, lower=lower, upper=upper, rhs=[ZERO] * len(vertex.basic)))
        with np.errstate(all="ignore"):
            solver = cone.load()
        if solver is not None:
            highs.set_basis(solver, vertex.basis, len(vertex.basic), len(vertex.x))
        return solver, cone

    def _guided(self, row: int, upward: bool) -> Vertex | None:
        solver, cone = self._cone
        if solver is None:
            return None
        rhs = 1.0 if upward else -1.0
        solver.changeRowBounds(row, rhs - cone.upper[row], rhs - cone.lower[row])
        highs.run(solver, is_warm=True)
        basic = highs.basic_variables(solver, len(cone.rhs))
        solver.changeRowBounds(row, -cone.upper[row], -cone.lower[row])
        if basic is None:
            return None
        vertex = Vertex(self._start.program, Basis(tuple(np.sort(basic).tolist())), self._start.x)
        return None if vertex.improving_variables() else vertex


def one_sided_prices(vertex: Vertex, sides: Sequence[tuple[int, bool]]) -> dict[tuple[int, bool], Bound]:
    """For each row and side, the derivative, or None if the program is infeasible there."""
    prices = OneSidedPrices(vertex)
    return {side: prices.of(*side) for side in tracked("finding one-sided prices", sides)}
