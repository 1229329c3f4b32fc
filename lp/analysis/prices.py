"""The left and right derivatives of the optimal value, which do not depend on the basis."""

from minimaxlp.lp.algebra.vectors import ONE
from minimaxlp.lp.analysis.parametric import tilt
from minimaxlp.lp.solver.program import Bound
from minimaxlp.lp.solver.vertex import Vertex


class OneSidedPrices:
    """One copy of the vertex wanders among the optimal bases, so that no row repeats the pivots of another."""

    def __init__(self, vertex: Vertex) -> None:
        self._vertex = vertex.fork()

    def of(self, row: int, upward: bool) -> Bound:
        """The derivative on that side, or None if the program is infeasible there."""
        if tilt(self._vertex, {row: ONE if upward else -ONE}) is None:
            return None
        return self._vertex.price(row)
