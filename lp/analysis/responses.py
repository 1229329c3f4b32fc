"""How the conditions of Proposition 1 respond to the data.

Right-hand sides move the basic values, and costs move the reduced costs. Either way each watched variable has
some room below and above, and changes in proportion to each coefficient. Ranges, tolerances and stability are
all questions about these two things.
"""

from typing import NamedTuple, Protocol

from minimaxlp.base.work import tracked
from minimaxlp.lp.algebra.vectors import ONE, ZERO, Scaled, Vector, add_multiple
from minimaxlp.lp.solver.vertex import Vertex


class Condition(NamedTuple):
    """A watched variable's limit on one side."""

    variable: int
    upward: bool


class Responses(Protocol):
    # By side (False is down), the finite room of each watched variable.
    room: tuple[Vector, Vector]

    def to(self, change: Vector) -> Scaled:
        """The change of the watched variables for a change of the coefficients, by row or by variable."""


class RhsResponses:
    def __init__(self, vertex: Vertex) -> None:
        self._vertex, program, x = vertex, vertex.program, vertex.x
        self.room = (
            {j: x[j] - lower for j in vertex.basic if (lower := program.lower[j]) is not None},
            {j: upper - x[j] for j in vertex.basic if (upper := program.upper[j]) is not None},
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
        costs = {variable: self._sign * value for variable, value in change.items()}
        basic = {vertex.position[j]: -value for j, value in costs.items() if j in vertex.position}
        values, scale = vertex.tableau_row(vertex.factor.solve_transposed(basic)) if basic else Scaled({})
        add_multiple(values, scale, costs)
        return Scaled(values, scale)


def swings(responses: Responses, radii: Vector) -> Vector | None:
    """How far a box moves each watched variable, either way; None as soon as that is more than its room."""
    total: Vector = {}
    for index, radius in tracked("following each coefficient", radii.items()):
        rates, scale = responses.to({index: radius})
        for j, rate in rates.items():
            swing = total[j] = total.get(j, ZERO) + (abs(rate) if scale == ONE else abs(rate) / scale)
            if any(j in side and swing > side[j] for side in responses.room):
                return None
    return total
