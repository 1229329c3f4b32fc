"""The primal and the dual simplex method in exact arithmetic.

Both pick the largest violation while they make progress, and the least index (Bland, 1977) after a run of
degenerate pivots. The objective never returns to an earlier value and Bland's rule cannot cycle, so both end.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from flint import fmpq

from minimaxlp.base.work import checkpoint, report
from minimaxlp.lp.algebra.vectors import (
    ZERO,
    Vector,
    add_multiple,
    approximate,
    combination,
    common_scale,
    dot,
    is_positive,
    sparse,
)
from minimaxlp.lp.solver.program import Basis, Program
from minimaxlp.lp.solver.vertex import Vertex

_PATIENCE = 500  # Bland's rule is far slower, so it takes over only after so many degenerate pivots in a row.


class Farkas(NamedTuple):
    """Row multipliers ``y`` with ``y·b`` above the largest ``y·A·x`` within the bounds: no x is feasible."""

    multipliers: Vector

    def excess(self, program: Program) -> fmpq | None:
        """Return how far ``y·b`` lies above the largest ``y·A·x`` within the bounds, or None if that has no limit."""
        multipliers, scale = common_scale(self.multipliers)
        margin = dot(multipliers, sparse(program.rhs))
        for j, weight in combination(program.rows, multipliers).items():
            if (bound := (program.upper if is_positive(weight) else program.lower)[j]) is None:
                return None
            margin -= weight * bound
        return margin / scale


class Ray(NamedTuple):
    """A feasible point, and a direction in which it stays feasible while the cost falls without end."""

    x: list[fmpq]
    direction: Vector
    basis: Basis = Basis(())  # The point's, where it is a vertex.


Outcome = Vertex | Farkas | Ray


class PivotRule:
    """Chooses among candidates: the largest, or the first once the method has stalled."""

    def __init__(self) -> None:
        self._stalled = 0

    def note(self, progress: bool) -> None:
        """Record whether a pivot changed the objective."""
        checkpoint()
        self._stalled = 0 if progress else self._stalled + 1

    def pick(self, candidates: Iterable[int], size: Callable[[int], fmpq]) -> int:
        """Return the candidate of the largest ``size``, or the least index while stalled. Any choice is valid."""
        if self._stalled > _PATIENCE:
            return min(candidates)
        return max(candidates, key=lambda variable: abs(approximate(size(variable))))


def least(ratios: Iterable[tuple[int, fmpq]]) -> tuple[list[int], fmpq]:
    """Return the keys with the least ratio, and that ratio."""
    keys: list[int] = []
    best = ZERO
    for key, ratio in ratios:
        if keys and ratio == best:
            keys.append(key)
        elif not keys or ratio < best:
            keys, best = [key], ratio
    return keys, best


def blocking_variables(vertex: Vertex, direction: Vector) -> tuple[list[int], fmpq]:
    """Return the variables that first reach a bound along ``direction``, and the step: the primal ratio test."""
    program = vertex.program
    bounds = ((j, (program.upper if is_positive(rate) else program.lower)[j]) for j, rate in direction.items())
    gaps = {j: bound - vertex.x[j] for j, bound in bounds if bound is not None}
    if at_once := [j for j, gap in gaps.items() if not gap]:
        return at_once, ZERO
    return least((j, gap / direction[j]) for j, gap in gaps.items())


def dual_pivot(vertex: Vertex, leaving: int, must_rise: bool, rule: PivotRule) -> Vector | Farkas:
    """Exchange ``leaving`` for the variable that keeps the reduced costs feasible, and return that one's edge.

    No value changes: the caller moves along the edge. If no variable can move ``leaving`` the way that it must go, its
    row of ``B⁻¹`` proves the program infeasible, and is returned instead.
    """
    inverse_row = vertex.inverse_row(leaving)
    row = vertex.tableau_row(inverse_row).values
    candidates = [j for j, a in row.items() if j != leaving and vertex.can_move(j, is_positive(a) != must_rise)]
    if not candidates:
        return Farkas({i: -y if must_rise else y for i, y in inverse_row.reduced().items()})
    ties = [j for j in candidates if j not in vertex.reduced]
    ties = ties or least((j, abs(vertex.reduced[j] / row[j])) for j in candidates)[0]
    entering = rule.pick(ties, row.__getitem__)
    rule.note(progress=entering in vertex.reduced)
    if entering in vertex.reduced:
        add_multiple(vertex.reduced, -vertex.reduced[entering] / row[entering], row)
    column = vertex.column(entering)
    edge = vertex.edge(entering, column)
    vertex.exchange(entering, leaving, column)
    return edge


def dual_simplex(vertex: Vertex) -> Farkas | None:
    """Make a vertex with feasible reduced costs feasible, or prove that no point is."""
    rule = PivotRule()
    violations = vertex.violations()
    while violations:
        leaving = rule.pick(violations, violations.__getitem__)
        edge = dual_pivot(vertex, leaving, is_positive(violations[leaving]), rule)
        if isinstance(edge, Farkas):
            return edge
        vertex.advance(edge, violations[leaving] / edge[leaving])
        for variable in edge:
            violations.pop(variable, None)
            if (bound := vertex.violated_bound(variable)) is not None:
                violations[variable] = bound - vertex.x[variable]
    return None


def primal_pivot(vertex: Vertex, entering: int, rises: bool, rule: PivotRule, costs: Vector | None) -> Ray | None:
    """Move ``entering`` as far as feasibility allows and pivot, or return the ray if nothing blocks it.

    ``costs`` are the reduced costs that chose it, if any. They are updated in place.
    """
    column = vertex.column(entering)
    direction = {j: rate if rises else -rate for j, rate in vertex.edge(entering, column).items()}
    blocking, step = blocking_variables(vertex, direction)
    if not blocking:
        return Ray(vertex.x, direction, vertex.basis)
    leaving = rule.pick(blocking, direction.__getitem__)
    rule.note(progress=bool(step))
    vertex.advance(direction, step)
    if leaving != entering:
        if costs is not None:
            row = vertex.tableau_row(vertex.inverse_row(leaving)).values
            add_multiple(costs, -costs[entering] / row[entering], row)
        vertex.exchange(entering, leaving, column)
    return None


def primal_simplex(vertex: Vertex) -> Ray | None:
    """Make a feasible vertex optimal, or prove the program unbounded."""
    rule = PivotRule()
    while improving := vertex.improving_variables():
        entering = rule.pick(improving, vertex.reduced.__getitem__)
        if ray := primal_pivot(vertex, entering, not is_positive(vertex.reduced[entering]), rule, vertex.reduced):
            return ray
    return None


def optimise(vertex: Vertex) -> Outcome:
    """Pivot from any vertex to the answer. The vertex itself is changed."""
    report("pivoting in fractions")
    if vertex.infeasible_variables():
        # Pretend that the costs make this basis dual feasible; the true ones return once it is primal feasible.
        for variable in vertex.improving_variables():
            del vertex.reduced[variable]
        if farkas := dual_simplex(vertex):
            return farkas
        vertex.reprice()
    if ray := primal_simplex(vertex):
        return ray
    vertex.reprice()
    return vertex
