"""How the conditions of Proposition 1 respond to the data.

Right-hand sides move the basic values, and costs move the reduced costs. Either way each watched variable has
some room below and above, and changes in proportion to each coefficient. Ranges, tolerances and stability are
all questions about these two things.
"""

from typing import NamedTuple, Protocol

from flint import arb, fmpq

from minimaxlp.lp.algebra.vectors import ONE, ZERO, Scaled, Vector, add_multiple, is_positive
from minimaxlp.lp.solver.program import Bound
from minimaxlp.lp.solver.simplex import least
from minimaxlp.lp.solver.vertex import Vertex


class Condition(NamedTuple):
    """A watched variable's limit on one side."""

    variable: int
    upward: bool


class Responses(Protocol):
    # By side (False is down), the finite room of each watched variable.
    room: tuple[Vector, Vector]

    def to(self, change: Vector) -> Scaled:
        """The change of the watched variables for a change of the coefficients, by row or by column."""


class RhsResponses:
    def __init__(self, vertex: Vertex) -> None:
        self._vertex, program, x = vertex, vertex.program, vertex.x
        self.room = (
            {j: x[j] - program.lower[j] for j in vertex.basic if program.lower[j] is not None},
            {j: program.upper[j] - x[j] for j in vertex.basic if program.upper[j] is not None},
        )

    def to(self, change: Vector) -> Scaled:
        return self._vertex.response(change)


class CostResponses:
    """``sign`` is -1 if the model maximises, so that changes are those of its own costs."""

    def __init__(self, vertex: Vertex, sign: int) -> None:
        self._vertex, self._sign = vertex, sign
        resting = [j for j in range(len(vertex.x)) if j not in vertex.position]
        self.room = (
            {j: vertex.reduced.get(j, ZERO) for j in resting if vertex.can_move(j, upward=True)},
            {j: -vertex.reduced.get(j, ZERO) for j in resting if vertex.can_move(j, upward=False)},
        )

    def to(self, change: Vector) -> Scaled:
        vertex = self._vertex
        costs = {vertex.program.height + column: self._sign * value for column, value in change.items()}
        basic = {vertex.position[j]: -value for j, value in costs.items() if j in vertex.position}
        values, scale = vertex.tableau_row(vertex.factor.solve_transposed(basic)) if basic else Scaled({})
        add_multiple(values, scale, costs)
        return Scaled(values, scale)


class Ranging:
    """The one-at-a-time ranges. Balls (proven enclosures) discard the ratios that cannot be the least."""

    def __init__(self, responses: Responses) -> None:
        self._responses = responses
        self._balls = [{j: arb(room) for j, room in side.items() if room} for side in responses.room]

    def of(self, coefficient: int) -> tuple[Bound, Bound]:
        """How far the coefficient may fall and rise, as distances; None is without end."""
        rates, scale = self._responses.to({coefficient: ONE})
        rising = {j for j, rate in rates.items() if is_positive(rate)}
        falling = rates.keys() - rising
        down, up = self._least_ratio(rates, (rising, falling)), self._least_ratio(rates, (falling, rising))
        return None if down is None else down * scale, None if up is None else up * scale

    def _least_ratio(self, rates: Vector, pressing: tuple[set[int], set[int]]) -> Bound:
        room = self._responses.room
        limited = [pressing[side] & room[side].keys() for side in (0, 1)]
        if any(limited[side] - self._balls[side].keys() for side in (0, 1)):
            return ZERO
        kept: list[tuple[arb, int, fmpq]] = []
        ceiling = arb("inf")
        for side, balls in enumerate(self._balls):
            for j in limited[side]:
                ball = abs(balls[j] / rates[j])
                if not ball > ceiling:
                    kept.append((ball, j, room[side][j]))
                    ceiling = ceiling.min(ball)
        keys, ratio = least((j, gap / abs(rates[j])) for ball, j, gap in kept if not ball > ceiling)
        return ratio if keys else None
