"""The map of ``min c(t)·x, A·x = b(t)`` over a box of t: start in one region, and cross every facet with no known
neighbour.

The perturbation of ``parametric_tableau`` gives each point in general position one region, so regions cannot overlap.
A facet is crossed at one point, and what the region there leaves uncovered of the facet is crossed again. That region
has a facet on the same plane, so if it is known it is found without a pivot. Where a crossing fails, its Farkas
multipliers or its ray hold beyond the whole facet.

The points with an optimum form a convex set. Once every facet has neighbours all over or is a border of that set, the
union of the regions has no boundary inside it, and so is all of it.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from flint import fmpq

from minimaxlp.base.errors import TimeLimitError
from minimaxlp.base.work import checkpoint, report, without_collection
from minimaxlp.lp.algebra.vectors import ZERO, Vector, exact
from minimaxlp.lp.analysis.family import Family
from minimaxlp.lp.rationals import Extended
from minimaxlp.lp.regions.charts import Chart
from minimaxlp.lp.regions.complementarity import Complementarity
from minimaxlp.lp.regions.crossing import (
    Obstacle,
    beside,
    is_negative,
    pivot_fixed_out,
    pivot_free_in,
    probe,
    settle,
)
from minimaxlp.lp.regions.parametric_tableau import Lines, ParametricTableau, Probe
from minimaxlp.lp.regions.polytopes import Enclosed, IntegerVector, Polytope, integer_scaled, opposite
from minimaxlp.lp.regions.tableaux import tableau_of
from minimaxlp.lp.solver.driver import solve_program
from minimaxlp.lp.solver.program import Basis
from minimaxlp.lp.solver.simplex import Farkas, Ray
from minimaxlp.lp.solver.vertex import Vertex

_Facet = frozenset[IntegerVector]  # By its vertices.


class CriticalRegion(NamedTuple):
    """A critical region in the chart's parameters: its half-spaces, none redundant, and its basis's formulas."""

    halfspaces: Sequence[IntegerVector]
    vertices: Sequence[IntegerVector]
    basis: Basis
    values: Lines
    slack_costs: Lines


class _Crossing(NamedTuple):
    """Part of a facet, the half-space on whose border it lies, and the tableau on the inner side."""

    facet: Polytope
    halfspace: IntegerVector
    tableau: ParametricTableau


class _Simplex:
    """The pivoting of a linear program, for a family in the chart's parameters."""

    settle = staticmethod(settle)

    def __init__(self, family: Family) -> None:
        self._family = family
        self._last: tuple[Basis, ParametricTableau] | None = None

    def tableau(self, vertex: Vertex) -> ParametricTableau:
        """Of a vertex at any point of the family. The start often asks for one basis twice."""
        if self._last is None or self._last[0] != vertex.basis:
            self._last = vertex.basis, tableau_of(self._family, vertex.moved_to(self._family.program))
        return self._last[1].fork()

    def first_tableau(self, outcome: Vertex, point: list[fmpq]) -> ParametricTableau:
        pivot_free_in(vertex := outcome.fork())
        if any(self._family.costs):
            pivot_fixed_out(vertex)
        return self.tableau(vertex)

    def proofs(self, tableau: ParametricTableau, obstacle: Obstacle) -> Iterator[Farkas | Ray]:
        """The row or the column of the tableau that stopped a crossing, as multipliers or as a ray."""
        (variable, upward), vertex = obstacle, Vertex(self._family.program, tableau.basis)
        if variable in vertex.position:
            yield Farkas({i: y if upward else -y for i, y in vertex.inverse_row(variable).reduced().items()})
        else:
            edge = vertex.edge(variable, vertex.column(variable))
            yield Ray([], {j: rate if upward else -rate for j, rate in edge.items()})

    def formulas(self, tableau: ParametricTableau) -> tuple[Lines, Lines]:
        return tableau.formulas()


class Map:
    """After ``explore``: the ``cells``, and the ``cuts``, half-spaces outside which there is provably no optimum."""

    chart: Chart
    _domain: Polytope
    _pivoting: _Simplex | Complementarity

    def __init__(
        self, family: Family, box: Sequence[tuple[Extended, Extended]], outer: Polytope, curvatures: Vector
    ) -> None:
        """``outer`` is the part of the box to be mapped. The objective has these ``curvatures``, by variable."""
        self._curvatures = curvatures
        self._family, self._box, self.outer = family, box, outer
        self.cells: list[CriticalRegion] = []
        self.cuts: dict[IntegerVector, Farkas | Ray] = {}
        self.is_complete = self.timed_out = False
        self.first: Vertex | None = None  # The optimum at the middle of the box, or as near as there is one.
        # By half-space and facet, the regions with no one neighbour that shares this facet whole.
        self._unshared: dict[IntegerVector, dict[_Facet, CriticalRegion]] = {}
        self._borders: set[IntegerVector] = set()
        self._open: dict[_Facet, _Crossing] = {}
        self._queue: deque[_Facet] = deque()

    def _cut(self, proof: Farkas | Ray) -> IntegerVector:
        """Keep the proof, and return the half-space outside which it holds."""
        form = self._family.excess(proof) if isinstance(proof, Farkas) else self._family.descent(proof)
        halfspace = integer_scaled([-form.get(place, ZERO) for place in range(len(self._box) + 1)])
        self.cuts.setdefault(halfspace, proof)
        return halfspace

    def _region(self, tableau: ParametricTableau) -> Polytope:
        """Of a basis that is optimal somewhere. So a room or a margin that no parameter moves holds everywhere."""
        polytope = self._domain
        if tableau.rhs_moves:
            rooms = tableau.rounded_rooms()
            places = np.flatnonzero(rooms[:, 1:].any(axis=1))

            def of_room(number: int) -> IntegerVector:
                room = tableau.whole_room(tableau.basic[places[number] // 2], bool(places[number] % 2))
                return tuple(room[:-1]) if room else (1, *[0] * (rooms.shape[1] - 1))

            polytope = polytope.within_enclosed(Enclosed.of(rooms[places]), of_room)
        if tableau.costs_move:
            variables, rises, margins = tableau.enclosed_margins()

            def of_margin(number: int) -> IntegerVector:
                return tableau.halfspace(tableau.price_of_moving(variables.item(number), rises[number]))

            polytope = polytope.within_enclosed(margins, of_margin)
        return polytope

    def _add(self, tableau: ParametricTableau, polytope: Polytope) -> CriticalRegion:
        """Keep the region.

        A facet that is already open is shared with its neighbour whole, and neither need cross it.
        """
        facets = {polytope.halfspaces[place]: facet for place, facet in polytope.facets()}
        cell = CriticalRegion(list(facets), polytope.generators, tableau.basis, *self._pivoting.formulas(tableau))
        for halfspace, facet in facets.items():
            if halfspace in self._borders:
                continue
            if shared := self._open.pop(key := frozenset(facet.vertices), None):
                del self._unshared[shared.halfspace][key]
            else:
                self._unshared.setdefault(halfspace, {})[key] = cell
                self._open[key] = _Crossing(facet, halfspace, tableau)
                self._queue.append(key)
        self.cells.append(cell)
        report("mapping the regions", len(self.cells))
        return cell

    def holds_alone(self, vertex: Vertex) -> bool:
        """Whether one basis is optimal wherever there may be an optimum. If so, it becomes the whole map."""
        assert isinstance(self._pivoting, _Simplex)
        tableau = self._pivoting.tableau(vertex)
        if is_alone := self._region(tableau) is self._domain:
            self.cells, self._unshared, self._open = [], {}, {}
            self._add(tableau, self._domain)
        return is_alone

    def _start(self) -> None:
        """Cut the box down until the basis at its middle has a region as wide as what is left."""
        while self.outer.vertices:
            centre = self.outer.centroid()
            if not isinstance(outcome := solve_program(self._family.at([*map(exact, centre)])), Vertex):
                self.outer = self.outer.cut(self._cut(outcome))
                continue
            self.first, self.chart = outcome, Chart.of(self.outer)
            self._domain = self.chart.domain(self._box, self.outer)
            self._borders = set(self._domain.halfspaces)
            family = self.chart.family(self._family)
            self._pivoting = Complementarity(family, self._curvatures) if self._curvatures else _Simplex(family)
            if not self._curvatures and outcome.is_degenerate() and self.holds_alone(outcome):
                return
            free = [centre[place - 1] for place in self.chart.free[1:]]
            tableau, point = self._pivoting.first_tableau(outcome, list(map(exact, free))), integer_scaled([1, *free])
            axes = [[int(k == axis) for k in range(1, len(point))] for axis in range(1, len(point))]
            if (obstacle := self._pivoting.settle(tableau, probe(point, []), probe(point, axes))) is None:
                self._add(tableau, self._region(tableau))
                return
            for proof in self._pivoting.proofs(tableau, obstacle):
                self.outer = self.outer.cut(self._cut(proof))

    def _uncovered(self, facet: Polytope, cell: CriticalRegion) -> list[Polytope]:
        """The facet less the cell, in convex parts."""
        parts = []
        for halfspace in cell.halfspaces:
            if (rest := facet.cut(halfspace)) is not facet:
                parts.append(facet.cut(opposite(halfspace)))
                facet = rest
        return parts

    def _known_beyond(self, halfspace: IntegerVector, at: Probe) -> CriticalRegion | None:
        """The region that holds a probe just outside the half-space, if it was found before."""
        cells = self._unshared.get(opposite(halfspace), {}).values()
        return next((cell for cell in cells if not any(is_negative(own, at) for own in cell.halfspaces)), None)

    def _cross(self, key: _Facet, most: float) -> bool:
        """False if that would take one region too many."""
        facet, halfspace, inner_side = self._open[key]
        facets = [facet]
        while facets and halfspace not in self._borders:
            checkpoint()
            inside, outside = beside((facet := facets.pop()).inner_point(), halfspace)
            if (cell := self._known_beyond(halfspace, outside)) is None:
                if obstacle := self._pivoting.settle(tableau := inner_side.fork(), inside, outside):
                    for proof in self._pivoting.proofs(tableau, obstacle):
                        self._cut(proof)
                    self._borders.add(halfspace)
                    break
                if len(self.cells) >= most:
                    return False
                cell = self._add(tableau, self._region(tableau))
            if key not in self._open:
                break  # The new region has this very facet.
            facets += self._uncovered(facet, cell)
        self._open.pop(key, None)
        return True

    def explore(self, most: float) -> None:
        """Out of time, or at ``most`` regions, it keeps those that it has."""
        try:
            # The collector would search all regions again and again, so that each cost more than the last.
            with without_collection():
                self._start()
                while self._queue:
                    if (key := self._queue.popleft()) in self._open and not self._cross(key, most):
                        return
            self.is_complete = True
        except TimeLimitError:
            self.timed_out = True
        finally:
            self._open.clear()
            self._unshared.clear()
