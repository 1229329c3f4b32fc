"""The critical regions of a parametric program, found by walking from each region to its neighbours.

**Problem.** Divide a box of parameters t into the regions on which one basis of ``min c(t)·x, A·x = b(t)`` is optimal,
and prove that there is no optimum outside them.

**Method.** Start in one region, and cross every facet that has no known neighbour. A facet is crossed at one point, and
what the region there leaves uncovered of the facet is crossed again. That region has a facet on the same plane, so if
it is known it is found without a pivot. Where a crossing fails, its Farkas multipliers or its ray hold beyond the whole
facet.

**Why it is right.** The perturbation of ``parametric_tableau`` gives each point in general position one region, so
regions cannot overlap. The points with an optimum form a convex set. Once every facet has neighbours all over or is a
border of that set, the union of the regions has no boundary inside it, and so is all of it.

The walk is made in the free parameters of a ``Chart``, in which that set has full dimension.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from flint import fmpq

from minimaxlp.base.errors import TimeLimitError
from minimaxlp.base.work import checkpoint, report, without_collection
from minimaxlp.lp.affine import AffineForm, integer_scaled, negated
from minimaxlp.lp.algebra.vectors import ZERO, Vector, exact
from minimaxlp.lp.analysis.family import Family
from minimaxlp.lp.rationals import Extended
from minimaxlp.lp.regions.charts import Chart
from minimaxlp.lp.regions.complementarity import Complementarity
from minimaxlp.lp.regions.crossing import (
    Violation,
    beside,
    is_negative,
    perturbed,
    pivot_fixed_out,
    pivot_free_in,
    reoptimise,
)
from minimaxlp.lp.regions.enclosures import Enclosed
from minimaxlp.lp.regions.parametric_tableau import ParametricTableau, PerturbedPoint, ScaledForms
from minimaxlp.lp.regions.polytopes import HomogeneousPoint, Polytope
from minimaxlp.lp.regions.tableaux import tableau_of
from minimaxlp.lp.solver.driver import solve_program
from minimaxlp.lp.solver.program import Basis
from minimaxlp.lp.solver.simplex import Farkas, Ray
from minimaxlp.lp.solver.vertex import Vertex

_FacetKey = frozenset[HomogeneousPoint]  # A facet is known by its vertices, which are the same from both sides.


class CriticalRegion(NamedTuple):
    """A region in the chart's parameters, with its basis. None of its half-spaces is redundant.

    ``values`` are those of the basic columns, and ``slack_costs`` are the reduced costs of the slack variables.
    """

    halfspaces: Sequence[AffineForm[int]]
    vertices: Sequence[HomogeneousPoint]
    basis: Basis
    values: ScaledForms
    slack_costs: ScaledForms


class _Crossing(NamedTuple):
    """A facet that is still to be crossed, the half-space on whose border it lies, and the tableau on its inside."""

    facet: Polytope
    halfspace: AffineForm[int]
    tableau: ParametricTableau


class _Simplex:
    """The pivoting of a linear program, for a family in the chart's parameters.

    ``Complementarity`` has the same methods for a quadratic program.
    """

    reoptimise = staticmethod(reoptimise)

    def __init__(self, family: Family) -> None:
        self._family = family
        self._last: tuple[Basis, ParametricTableau] | None = None

    def tableau(self, vertex: Vertex) -> ParametricTableau:
        """Return the tableau of a vertex at any point of the family. The last is kept, as it is often wanted twice."""
        if self._last is None or self._last[0] != vertex.basis:
            self._last = vertex.basis, tableau_of(self._family, vertex.moved_to(self._family.program))
        return self._last[1].fork()

    def first_tableau(self, optimum: Vertex, point: list[fmpq]) -> ParametricTableau:
        """Return a tableau that is optimal at the point, and in which the perturbation can break all ties."""
        vertex = optimum.fork()
        pivot_free_in(vertex)
        if any(self._family.costs):
            pivot_fixed_out(vertex)
        return self.tableau(vertex)

    def proofs(self, tableau: ParametricTableau, violation: Violation) -> Iterator[Farkas | Ray]:
        """Yield the row of a violation that no pivot could mend as Farkas multipliers, or its column as a ray."""
        variable, upward = violation
        vertex = Vertex(self._family.program, tableau.basis)
        if variable in vertex.position:
            yield Farkas({i: y if upward else -y for i, y in vertex.inverse_row(variable).reduced().items()})
        else:
            edge = vertex.edge(variable, vertex.column(variable))
            yield Ray([], {j: rate if upward else -rate for j, rate in edge.items()})

    def formulas(self, tableau: ParametricTableau) -> tuple[ScaledForms, ScaledForms]:
        """Return the values of the basic columns, and the reduced costs of the slack variables."""
        return tableau.formulas()


def _uncovered(facet: Polytope, cell: CriticalRegion) -> list[Polytope]:
    """Return the facet less the region, in convex parts: one beyond each half-space that cuts what is left of it."""
    parts = []
    for halfspace in cell.halfspaces:
        if (rest := facet.cut(halfspace)) is not facet:
            parts.append(facet.cut(negated(halfspace)))
            facet = rest
    return parts


class Map:
    """The search for all regions of a family, and what ``explore`` has found.

    ``cells`` are the regions, in the parameters of ``chart``, which is set only if some point has an optimum. ``cuts``
    maps half-spaces in all parameters to the proof that there is no optimum outside them. ``first`` is the optimum at
    the middle of the box, or of the part of it that the first cuts leave.
    """

    chart: Chart
    _domain: Polytope  # This is ``outer`` in the chart's parameters.
    _pivoting: _Simplex | Complementarity

    def __init__(
        self, family: Family, box: Sequence[tuple[Extended, Extended]], outer: Polytope, curvatures: Vector
    ) -> None:
        """Prepare to map ``outer``, a part of the box. ``curvatures`` are the objective's coefficients of squares."""
        self._family = family
        self._box = box
        self._curvatures = curvatures
        self.outer = outer
        self.cells: list[CriticalRegion] = []
        self.cuts: dict[AffineForm[int], Farkas | Ray] = {}
        self.is_complete = self.timed_out = False
        self.first: Vertex | None = None
        # By half-space and facet, these are the regions with no one neighbour that shares this facet whole.
        self._unshared: dict[AffineForm[int], dict[_FacetKey, CriticalRegion]] = {}
        self._borders: set[AffineForm[int]] = set()  # There is nothing to map outside these half-spaces.
        self._open: dict[_FacetKey, _Crossing] = {}
        self._queue: deque[_FacetKey] = deque()

    def _cut(self, proof: Farkas | Ray) -> AffineForm[int]:
        """Keep the proof, and return the half-space outside which it holds."""
        form = self._family.excess(proof) if isinstance(proof, Farkas) else self._family.descent(proof)
        halfspace = integer_scaled([-form.get(k, ZERO) for k in range(len(self._box) + 1)])
        self.cuts.setdefault(halfspace, proof)
        return halfspace

    def _region(self, tableau: ParametricTableau) -> Polytope:
        """Return the part of the domain in which no slack and no dual slack of the tableau is negative.

        The basis must be optimal somewhere. Then a condition that no parameter moves holds everywhere, and is skipped.
        """
        polytope = self._domain
        if tableau.rhs_moves:
            slacks = tableau.rounded_slacks()
            moving = np.flatnonzero(slacks[:, 1:].any(axis=1))

            def of_slack(index: int) -> AffineForm[int]:
                """Return the exact half-space of one of the moving slacks."""
                position, upward = divmod(moving.item(index), 2)
                slack = tableau.integer_slack(tableau.basic[position], bool(upward))
                # A row of NaN may belong to a side without a bound, whose condition is 1 >= 0.
                return slack[:-1] if slack else (1, *[0] * (slacks.shape[1] - 1))

            polytope = polytope.within_enclosed(Enclosed.of(slacks[moving]), of_slack)
        if tableau.costs_move:
            variables, rises, enclosed = tableau.dual_slacks()

            def of_dual_slack(index: int) -> AffineForm[int]:
                return tableau.halfspace(tableau.dual_slack(variables.item(index), rises[index]))

            polytope = polytope.within_enclosed(enclosed, of_dual_slack)
        return polytope

    def _add(self, tableau: ParametricTableau, polytope: Polytope) -> CriticalRegion:
        """Keep and return the tableau's region, and queue its facets to be crossed.

        A facet that is already open is shared whole with the neighbour that opened it, and neither need cross it.
        """
        facets = {polytope.halfspaces[index]: facet for index, facet in polytope.facets()}
        cell = CriticalRegion(list(facets), polytope.generators, tableau.basis, *self._pivoting.formulas(tableau))
        for halfspace, facet in facets.items():
            if halfspace in self._borders:
                continue
            key = frozenset(facet.vertices)
            if shared := self._open.pop(key, None):
                del self._unshared[shared.halfspace][key]
            else:
                self._unshared.setdefault(halfspace, {})[key] = cell
                self._open[key] = _Crossing(facet, halfspace, tableau)
                self._queue.append(key)
        self.cells.append(cell)
        report("mapping the regions", len(self.cells))
        return cell

    def holds_alone(self, vertex: Vertex) -> bool:
        """Tell whether the vertex's basis is optimal wherever there may be an optimum. If so, make it the whole map."""
        assert isinstance(self._pivoting, _Simplex)
        tableau = self._pivoting.tableau(vertex)
        if self._region(tableau) is not self._domain:
            return False
        self.cells = []
        self._unshared.clear()
        self._open.clear()
        self._add(tableau, self._domain)
        return True

    def _choose_chart(self) -> None:
        """Express the domain and the family in the parameters that are free on ``outer``."""
        self.chart = Chart.of(self.outer)
        self._domain = self.chart.domain(self._box, self.outer)
        self._borders = set(self._domain.halfspaces)
        family = self.chart.family(self._family)
        self._pivoting = Complementarity(family, self._curvatures) if self._curvatures else _Simplex(family)

    def _start(self) -> None:
        """Find a first region that has as many dimensions as ``outer``, unless no point has an optimum.

        If there is no optimum at the middle of ``outer``, or just beside it, the proof cuts ``outer`` down, perhaps to
        fewer dimensions, and the new middle is tried.
        """
        while self.outer.vertices:
            centre = self.outer.centroid()
            outcome = solve_program(self._family.at(list(map(exact, centre))))
            if not isinstance(outcome, Vertex):
                self.outer = self.outer.cut(self._cut(outcome))
                continue
            self.first = outcome
            self._choose_chart()
            # The perturbation might split the region of a degenerate basis that holds everywhere.
            if not self._curvatures and outcome.is_degenerate() and self.holds_alone(outcome):
                return
            free = [centre[k - 1] for k in self.chart.free[1:]]
            tableau = self._pivoting.first_tableau(outcome, list(map(exact, free)))
            point = integer_scaled([1, *free])
            axes = [[int(k == axis) for k in range(len(free))] for axis in range(len(free))]
            violation = self._pivoting.reoptimise(tableau, perturbed(point, []), perturbed(point, axes))
            if violation is None:
                self._add(tableau, self._region(tableau))
                return
            for proof in self._pivoting.proofs(tableau, violation):
                self.outer = self.outer.cut(self._cut(proof))

    def _known_beyond(self, halfspace: AffineForm[int], at: PerturbedPoint) -> CriticalRegion | None:
        """Return the region that holds a point just outside the half-space, if it was found before."""
        for cell in self._unshared.get(negated(halfspace), {}).values():
            if not any(is_negative(own, at) for own in cell.halfspaces):
                return cell
        return None

    def _cross(self, key: _FacetKey, most: float) -> bool:
        """Find the regions beyond an open facet until they cover it, or prove that there is no optimum beyond it.

        Return False if that would take the map above ``most`` regions.
        """
        facet, halfspace, inner_tableau = self._open[key]
        parts = [facet]
        while parts and halfspace not in self._borders:
            checkpoint()
            part = parts.pop()
            inside, outside = beside(part.inner_point(), halfspace)
            cell = self._known_beyond(halfspace, outside)
            if cell is None:
                tableau = inner_tableau.fork()
                if violation := self._pivoting.reoptimise(tableau, inside, outside):
                    for proof in self._pivoting.proofs(tableau, violation):
                        self._cut(proof)
                    self._borders.add(halfspace)
                    break
                if len(self.cells) >= most:
                    return False
                cell = self._add(tableau, self._region(tableau))
            if key not in self._open:
                break  # The new region has this very facet.
            parts += _uncovered(part, cell)
        self._open.pop(key, None)
        return True

    def explore(self, most: float) -> None:
        """Find all regions, breadth first. Out of time, or at ``most`` regions, stop and keep those that were found."""
        try:
            # The garbage collector would search all regions again and again, so that each cost more than the last.
            with without_collection():
                self._start()
                while self._queue:
                    key = self._queue.popleft()
                    if key in self._open and not self._cross(key, most):
                        return
            self.is_complete = True
        except TimeLimitError:
            self.timed_out = True
        finally:
            self._open.clear()
            self._unshared.clear()
