"""Iterative refinement of a basis: magnify its errors until doubles can see them (Gleixner, Steffy and Wolter, 2016).

With the vertex as origin and its reduced costs as the costs, the program is the same one. So it is after the values and
the costs are each scaled, and a basis that HiGHS finds for the magnified program is a better one for ours.
"""

from dataclasses import replace

import numpy as np

from minimaxlp.lp.algebra.vectors import ONE, ZERO
from minimaxlp.lp.solver import highs
from minimaxlp.lp.solver.program import Bound
from minimaxlp.lp.solver.vertex import Vertex

_FAR = 1e9  # A magnified bound or cost beyond this cannot matter to the next few pivots.


def refined(vertex: Vertex, matrix: highs.FloatProgram) -> highs.Guess:
    """Return HiGHS's guess for the program with the vertex as origin and its largest violations scaled to about one.

    ``matrix`` is the program in doubles, of which only the matrix is used.
    """
    program, x = vertex.program, vertex.x
    primal_error = max(map(abs, vertex.violations().values()), default=ONE)
    dual_error = max((abs(vertex.reduced[j]) for j in vertex.improving_variables()), default=ONE)
    primal_zoom, dual_zoom = (2 ** max(e.q.bit_length() - e.p.bit_length(), 0) for e in (primal_error, dual_error))

    def distances(bounds: list[Bound], missing: float) -> highs.Floats:
        """Return the magnified distance from the vertex to each of these bounds."""
        gaps = [None if bound is None else (bound - value) * primal_zoom for bound, value in zip(bounds, x)]
        return highs.float_bounds(gaps, missing)

    lower, upper = distances(program.lower, -np.inf), distances(program.upper, np.inf)
    magnified = replace(
        matrix,
        cost=highs.floats([vertex.reduced.get(j, ZERO) * dual_zoom for j in range(len(x))]).clip(-_FAR, _FAR),
        lower=np.where(lower < -_FAR * 1e6, -np.inf, lower),
        upper=np.where(upper > _FAR * 1e6, np.inf, upper),
        rhs=np.zeros(program.height),
    )
    with np.errstate(all="ignore"):
        return highs.guess(magnified.rescaled_for_highs(), vertex.basis)
