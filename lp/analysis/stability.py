"""B-stability (Definition 2 of Gao and Inuiguchi): whether one basis is optimal over a whole box of b and c.

A basis holds over the box exactly if its tolerance, in units of the radii, is at least 1. The right-hand sides decide
only whether it is feasible, and the costs only whether its reduced costs have the right signs, so each is tested alone.

At a degenerate optimum another basis may hold where this one fails. Any such basis is optimal at the failing corner
too, and makes the optimal value linear. So a corner whose value the centre does not predict refutes them all, and the
optimal basis at any other corner is the next to try.
"""

import math
from collections.abc import Iterator
from itertools import combinations, product
from typing import NamedTuple

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.vectors import Vector, dot, is_positive, sparse
from minimaxlp.lp.analysis.growth import Growth
from minimaxlp.lp.analysis.parametric import rhs_slope
from minimaxlp.lp.analysis.responses import CostResponses, Responses, RhsResponses
from minimaxlp.lp.solver.driver import solve_program
from minimaxlp.lp.solver.program import Basis
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.lp.uncertain import Deviation

MAX_WALK = 10  # So many bases are tried that way. Each costs a solve and a tolerance.
MAX_ENUMERATED = 3000  # After that, all candidates are tried if there are no more than a second or so allows.


class Verdict(NamedTuple):
    """A ``vertex`` whose basis holds over the box, or else a corner, the ``witness``, at which it fails.

    A failure is ``conclusive`` if no other basis holds either.
    """

    vertex: Vertex
    witness: Deviation | None
    conclusive: bool = True


def _fails(responses: Responses, change: Vector) -> bool:
    """Tell whether this change of the coefficients moves some watched quantity by more than its slack."""
    rates, scale = responses.to(change)
    for j, rate in rates.items():
        slack = responses.slacks[is_positive(rate)].get(j)
        if slack is not None and (not slack or abs(rate) > slack * scale):
            return True
    return False


def _failing_change(responses: Responses, radii: Vector) -> Vector | None:
    """Return a corner of one kind of data at which the basis fails, as a change from the centre, or None."""
    # On real models almost any corner fails, and trying one costs a single solve.
    for change in (radii, {index: -radius for index, radius in radii.items()}):
        if _fails(responses, change):
            return change
    stage = next(Growth(responses, radii).stages(), None)
    if stage is None or stage.size >= 1:
        return None
    # The first condition to become tight fails at any corner that has all the sides which press on it.
    sides = next(iter(stage.tight.values()))
    return radii | {index: -radii[index] for index, upward in sides if not upward}


def failing_corner(vertex: Vertex, radii: Deviation) -> Deviation | None:
    """Return a corner of the right-hand sides or of the costs at which the basis fails, or None if there is none."""
    vertex.factor.confirm_regular()
    if radii.rhs and (change := _failing_change(RhsResponses(vertex), radii.rhs)):
        return Deviation(rhs=change)
    if radii.costs and (change := _failing_change(CostResponses(vertex, sign=1), radii.costs)):
        return Deviation(costs=change)
    return None


def _optimum_at(vertex: Vertex, corner: Deviation) -> Vertex | None:
    """Return the optimum at a corner if it has the value that the centre predicts, as a stable basis requires."""
    outcome = solve_program(corner.added_to(vertex.program), vertex.basis)
    predicted = vertex.objective + rhs_slope(vertex, corner.rhs) + dot(corner.costs, sparse(vertex.x))
    return outcome if isinstance(outcome, Vertex) and outcome.objective == predicted else None


def _all_optimal_bases(vertex: Vertex) -> Iterator[Vertex]:
    """Yield every optimal basis, by trying each set of columns with each choice of bounds for the other variables."""
    program = vertex.program
    for basic in combinations(range(len(vertex.x)), program.height):
        checkpoint()
        boxed = [j for j in _boxed(vertex) if j not in basic]
        for sides in product((False, True), repeat=len(boxed)):
            at_upper = frozenset(j for j, upper in zip(boxed, sides) if upper)
            if (candidate := Vertex(program, Basis(basic, at_upper))).is_optimal():
                yield candidate


def _boxed(vertex: Vertex) -> list[int]:
    """Return the variables that have two different bounds, and so two places to rest."""
    bounds = enumerate(zip(vertex.program.lower, vertex.program.upper))
    return [j for j, (lower, upper) in bounds if lower is not None and upper is not None and lower != upper]


def stable_basis(vertex: Vertex, radii: Deviation) -> Verdict:
    """Test the basis in hand and, at a degenerate optimum, look for another that holds."""
    witness = failing_corner(vertex, radii)
    if witness is None or not vertex.is_degenerate():
        return Verdict(vertex, witness)
    program = vertex.program
    corner = witness
    for _ in range(MAX_WALK):
        if (there := _optimum_at(vertex, corner)) is None:
            return Verdict(vertex, corner)
        candidate = Vertex(program, there.basis)
        if not candidate.is_optimal():
            corner = -corner  # That basis does not even hold at the centre, so the other side is tried.
        elif (failure := failing_corner(candidate, radii)) is None:
            return Verdict(candidate, None)
        else:
            corner = failure
    if math.comb(len(vertex.x), program.height) * 2 ** len(_boxed(vertex)) > MAX_ENUMERATED:
        return Verdict(vertex, witness, conclusive=False)
    for candidate in _all_optimal_bases(vertex):
        if failing_corner(candidate, radii) is None:
            return Verdict(candidate, None)
    return Verdict(vertex, witness)
