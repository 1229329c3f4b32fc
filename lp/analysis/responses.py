"""How the conditions for a basis to be optimal respond to the data (Proposition 1 of Gao and Inuiguchi).

Right-hand sides move the values of the basic variables, which must stay within their bounds. Costs move the reduced
costs of the other variables, which must keep their signs. Either way each *watched* quantity has some slack below and
above it, and changes in proportion to each coefficient. Ranges, tolerances and stability are all questions about those
slacks and those rates, so each is written once for both kinds of data.
"""

from typing import NamedTuple, Protocol

from minimaxlp.base.work import tracked
from minimaxlp.lp.algebra.vectors import ONE, ZERO, Scaled, Vector, add_multiple
from minimaxlp.lp.solver.vertex import Vertex

# By variable, these tell how far each watched quantity may fall, and how far it may rise. Unlike other vectors they
# keep their zeros, as a variable that is left out has no limit on that side.
Slacks = tuple[Vector, Vector]


class Condition(NamedTuple):
    """The limit on one side of a variable's watched quantity."""

    variable: int
    upward: bool


class Responses(Protocol):
    """The slacks of the watched quantities of one optimal basis, and the way in which the data move them."""

    slacks: Slacks

    def to(self, change: Vector) -> Scaled:
        """Return the change of the watched quantities for a change of the coefficients, by row or by variable."""


class RhsResponses:
    """The ``Responses`` of the basic variables' values to the right-hand sides."""

    def __init__(self, vertex: Vertex) -> None:
        self._vertex = vertex
        program = vertex.program
        self.slacks = (
            {j: vertex.x[j] - lower for j in vertex.basic if (lower := program.lower[j]) is not None},
            {j: upper - vertex.x[j] for j in vertex.basic if (upper := program.upper[j]) is not None},
        )

    def to(self, change: Vector) -> Scaled:
        """Return ``B⁻¹·change`` by basic variable, for a change by row."""
        return self._vertex.response(change)


class CostResponses:
    """The ``Responses`` of the non-basic variables' reduced costs to the costs.

    Every change is multiplied by ``sign``. With -1, the changes are those of a maximising model's own costs.
    """

    def __init__(self, vertex: Vertex, sign: int) -> None:
        self._vertex = vertex
        self._sign = sign
        nonbasic = [j for j in range(len(vertex.x)) if j not in vertex.position]
        # The reduced cost of a variable that can rise must not fall below 0, and the other way round.
        self.slacks = (
            {j: vertex.reduced.get(j, ZERO) for j in nonbasic if vertex.can_move(j, upward=True)},
            {j: -vertex.reduced.get(j, ZERO) for j in nonbasic if vertex.can_move(j, upward=False)},
        )

    def to(self, change: Vector) -> Scaled:
        """Return the change of the reduced costs, ``Δc - Aᵀ·B⁻ᵀ·Δc_B``, for a change of the costs by variable."""
        vertex = self._vertex
        costs = {variable: self._sign * value for variable, value in change.items()}
        basic = {vertex.position[j]: -value for j, value in costs.items() if j in vertex.position}
        values, scale = vertex.tableau_row(vertex.factor.solve_transposed(basic)) if basic else Scaled({})
        add_multiple(values, scale, costs)
        return Scaled(values, scale)


def swings(responses: Responses, radii: Vector) -> Vector | None:
    """Return how far a box with these radii moves each watched quantity either way, which is ``Σ |rate|·radius``.

    Return None as soon as that is more than one of its slacks, as the basis then fails somewhere in the box.
    """
    total: Vector = {}
    for index, radius in tracked("following each coefficient", radii.items()):
        rates, scale = responses.to({index: radius})
        for j, rate in rates.items():
            swing = total[j] = total.get(j, ZERO) + (abs(rate) if scale == ONE else abs(rate) / scale)
            if any(j in side and swing > side[j] for side in responses.slacks):
                return None
    return total
