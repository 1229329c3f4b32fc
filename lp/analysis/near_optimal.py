"""The solutions at or near the optimum: whether there is just one, and how far each column can move among them."""

from collections.abc import Iterator

from flint import fmpq

from minimaxlp.base.work import tracked
from minimaxlp.lp.algebra.vectors import ONE, sparse
from minimaxlp.lp.solver.driver import repriced, solve_program
from minimaxlp.lp.solver.program import Basis, Bound, Program
from minimaxlp.lp.solver.simplex import blocking_variables
from minimaxlp.lp.solver.vertex import Vertex

_EDGES_TRIED = 5  # An edge that is not blocked at once settles most ties, at the price of one solve.


def optimal_face(vertex: Vertex) -> Program:
    """Return a program without costs whose feasible points are the optima.

    By complementary slackness, they are the feasible points that leave each variable with a reduced cost where it is.
    """
    program = vertex.program.with_bounds({j: (vertex.x[j], vertex.x[j]) for j in vertex.reduced})
    return program.without_costs()


def is_unique(vertex: Vertex) -> bool:
    """Return whether this optimal vertex is the only optimum.

    The non-basic variables fix the point, so it is unique if none of those without a reduced cost can leave its place.
    """
    moves = [(j, upward) for j in vertex.tied_variables() for upward in (False, True) if vertex.can_move(j, upward)]
    for variable, upward in moves[:_EDGES_TRIED]:
        edge = vertex.edge(variable, vertex.column(variable))
        blocking, step = blocking_variables(vertex, {j: rate if upward else -rate for j, rate in edge.items()})
        if step or not blocking:
            return False
    # Moves off a bound can be summed into one objective. A free variable needs one for each direction.
    is_free = {j: vertex.can_move(j, not upward) for j, upward in moves}
    groups = [[(j, upward) for j, upward in moves if not is_free[j]]]
    groups += [[(j, upward)] for j, upward in moves if is_free[j]]
    for group in filter(None, groups):
        program = optimal_face(vertex).with_costs({j: -ONE if upward else ONE for j, upward in group})
        outcome = solve_program(program, vertex.basis)
        if not isinstance(outcome, Vertex) or outcome.objective < program.objective(vertex.x):
            return False
    return True


def _within(vertex: Vertex, allowance: fmpq) -> tuple[Program, Basis]:
    """Return a program without costs for the points that cost at most ``allowance`` more, and a basis of it."""
    if not allowance:
        return optimal_face(vertex), vertex.basis
    program, height = vertex.program, vertex.program.height
    capped = program.with_inequalities([(sparse(program.cost), vertex.objective - program.constant + allowance)])
    return capped.without_costs(), vertex.basis.with_slacks(height, 1)


def ranges_within(vertex: Vertex, allowance: fmpq) -> Iterator[tuple[Bound, Bound]]:
    """Yield each column's least and most over the points that cost at most ``allowance`` more than the optimum."""
    program, basis = _within(vertex, allowance)
    near = Vertex(program, basis)
    reached = set[tuple[int, bool]]()

    def end(column: int, upward: bool) -> Bound:
        """Return how far the column can go on this side, by an LP from the last solution. None is without end."""
        nonlocal near
        # A bound that some solution has met needs no search.
        if (column, upward) in reached or not near.can_move(column, upward):
            return (program.upper if upward else program.lower)[column]
        outcome = repriced(near, program.with_costs({column: -ONE if upward else ONE}))
        if not isinstance(outcome, Vertex):
            return None
        near = outcome
        later = range(column, len(near.x))
        reached.update((j, side) for j in later for side in (False, True) if not near.can_move(j, side))
        return near.x[column]

    for column in tracked("ranging the columns", range(program.height, len(program.cost))):
        yield end(column, False), end(column, True)
