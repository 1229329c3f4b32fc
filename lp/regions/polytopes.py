"""Polytopes by their vertices, in integers, cut by one half-space at a time by the double description method.

**Representation.** A half-space is the affine form that is 0 or more on it. A point t is ``(w, w·t1, ..., w·td)`` with
``w > 0``. Both are kept in lowest terms, so equal ones are equal tuples. With ``w = 0`` a vertex is a direction in
which the set has no end, so unbounded sets need no other method.

**Method.** A cut keeps the vertices inside the half-space, and adds one on each edge that its border crosses. Two
vertices share an edge if no third lies on all the borders that they share (Fukuda and Prodon, 1996).
"""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import product
from typing import NamedTuple

import numpy as np

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.affine import AffineForm, integer_scaled, lowest_terms, negated, value_at
from minimaxlp.lp.rationals import Extended
from minimaxlp.lp.regions.enclosures import ROUNDING, UNDERFLOW, Enclosed, rounded, rounded_vector

HomogeneousPoint = tuple[int, ...]


def is_finite(end: Extended) -> bool:
    """Tell whether the end of an interval is a number. Only the infinities are floats."""
    return not isinstance(end, float)


class _RoundedPoints(dict[HomogeneousPoint, list[float]]):
    """A cache that rounds each point once, as most vertices outlast a cut."""

    def __missing__(self, point: HomogeneousPoint) -> list[float]:
        self[point] = floats = rounded_vector(point)
        return floats


class Polytope(NamedTuple):
    """A convex polyhedron, both as an intersection of ``halfspaces`` and by the points that generate it.

    Each vertex has a mask, in which bit k is set if it lies on the border of the k-th half-space. The ``lines`` are
    directions in which the set has no end either way. An empty set has no vertices.
    """

    halfspaces: tuple[AffineForm[int], ...]
    vertices: Sequence[HomogeneousPoint]
    masks: Sequence[int]
    lines: Sequence[HomogeneousPoint] = ()

    @staticmethod
    def box(intervals: Sequence[tuple[Extended, Extended]]) -> "Polytope":
        """Return the product of the intervals, whose ends may be infinite."""
        halfspaces, rays, lines = [], [], []
        for axis, (low, high) in enumerate(intervals):
            unit = [int(k == axis) for k in range(len(intervals))]
            if not is_finite(low) and not is_finite(high):
                lines.append((0, *unit))
                continue
            for end, inward in ((low, 1), (high, -1)):
                if is_finite(end):
                    halfspaces.append(integer_scaled([-inward * end, *(inward * k for k in unit)]))
                else:
                    rays.append((0, *(-inward * k for k in unit)))
        if rays or lines:
            # The directions lie on the border of w >= 0, which the test for an edge must count like any other.
            halfspaces.append((1, *[0] * len(intervals)))
        coordinates = [sorted(set(filter(is_finite, ends))) or [0] for ends in intervals]
        vertices = [integer_scaled([1, *corner]) for corner in product(*coordinates)] + rays
        masks = [
            sum(1 << k for k, halfspace in enumerate(halfspaces) if not value_at(halfspace, vertex))
            for vertex in vertices
        ]
        return Polytope(tuple(halfspaces), vertices, masks, lines)

    @property
    def generators(self) -> list[HomogeneousPoint]:
        """The vertices and both directions of each line. A form is 0 or more on the set if it is so at all of these."""
        return [*self.vertices, *self.lines, *map(negated, self.lines)]

    def _cut_across(self, line: HomogeneousPoint, halfspace: AffineForm[int]) -> "Polytope":
        """Cut by a half-space whose border crosses one of the lines.

        Half of that line is left, as a direction. A multiple of the line may be added to any other generator without
        changing the set, so each is moved onto the border.
        """
        ray = line if value_at(halfspace, line) > 0 else negated(line)
        slope = value_at(halfspace, ray)

        def on_border(point: HomogeneousPoint) -> HomogeneousPoint:
            value = value_at(halfspace, point)
            return lowest_terms([slope * a - value * b for a, b in zip(point, ray)])

        new_bit = 1 << len(self.halfspaces)
        vertices = [*map(on_border, self.vertices), ray]
        # The ray was a line, and so lies on every earlier border.
        masks = [*(mask | new_bit for mask in self.masks), new_bit - 1]
        lines = [on_border(other) for other in self.lines if other != line]
        return Polytope((*self.halfspaces, lowest_terms(halfspace)), vertices, masks, lines)

    def _is_edge(self, first: int, second: int, dimension: int) -> bool:
        """Tell whether the vertices with these masks share an edge, given that they share enough borders for one."""
        # At a vertex on just ``dimension`` borders those are independent, so all but one of them meet in an edge.
        if first.bit_count() == dimension or second.bit_count() == dimension:
            return True
        common = first & second
        return sum(mask & common == common for mask in self.masks) == 2

    def cut(self, halfspace: AffineForm[int]) -> "Polytope":
        """Return the intersection with the half-space, which is this same object if nothing is cut off."""
        for line in self.lines:
            if value_at(halfspace, line):
                return self._cut_across(line, halfspace)
        valued = [(value_at(halfspace, vertex), vertex, mask) for vertex, mask in zip(self.vertices, self.masks)]
        outside = [entry for entry in valued if entry[0] < 0]
        if not outside:
            return self
        inside = [entry for entry in valued if entry[0] > 0]
        new_bit = 1 << len(self.halfspaces)
        vertices = [vertex for value, vertex, _ in valued if value >= 0]
        masks = [mask if value else mask | new_bit for value, _, mask in valued if value >= 0]
        dimension = len(halfspace) - 1 - len(self.lines)
        for far_value, far, far_mask in outside:
            for near_value, near, near_mask in inside:
                shared = near_mask & far_mask
                if shared.bit_count() >= dimension - 1 and self._is_edge(near_mask, far_mask, dimension):
                    # Both weights are positive, and the form is 0 at this combination of the edge's ends.
                    vertices.append(lowest_terms([near_value * a - far_value * b for a, b in zip(far, near)]))
                    masks.append(shared | new_bit)
        halfspaces = (*self.halfspaces, lowest_terms(halfspace))
        if not any(vertex[0] for vertex in vertices):
            return Polytope(halfspaces, [], [])  # Directions alone hold no point.
        return Polytope(halfspaces, vertices, masks, self.lines)

    def within(self, halfspaces: Sequence[AffineForm[int]]) -> "Polytope":
        """Return the intersection with all the half-spaces, which is this same object if nothing is cut off."""
        if not halfspaces:
            return self
        return self.within_enclosed(Enclosed.of(rounded(halfspaces)), halfspaces.__getitem__)

    def within_enclosed(self, enclosed: Enclosed, halfspace: Callable[[int], AffineForm[int]]) -> "Polytope":
        """Return the intersection with half-spaces that are known in doubles, and exactly by ``halfspace(row)``.

        A form that is provably positive at every generator cuts nothing, from this polytope or any smaller one, and
        is never computed exactly. Of the rest the deepest cut is made first, as it makes the most others redundant.
        """
        with np.errstate(all="ignore"):
            sizes = np.abs(enclosed.forms).max(axis=1)
            # No entry of these columns, or of a rounded vertex, is above 1. So one error bound serves at all vertices.
            columns = enclosed.forms.T / sizes
            errors = ROUNDING * len(columns) + 2 * enclosed.errors.sum(axis=1) / sizes
        polytope = self
        pending = np.arange(len(sizes))
        rounded_points = _RoundedPoints()
        while len(pending) and polytope.vertices:
            checkpoint()
            values = np.dot([rounded_points[vertex] for vertex in polytope.generators], columns)
            least = values.min(axis=0)
            doubts = (~(least > errors[pending])).nonzero()[0]
            depths = (least / (values.max(axis=0) - least + UNDERFLOW))[doubts]
            order = doubts[depths.argsort(kind="stable")]
            before = polytope
            while len(order) and polytope is before:
                polytope = polytope.cut(halfspace(pending.item(order[0])))
                order = order[1:]
            pending = pending[order]
            columns = columns.take(order, axis=1)
        return polytope

    def facets(self) -> Iterator[tuple[int, "Polytope"]]:
        """Yield the index and the facet of each half-space that is not redundant. The set must have full dimension.

        A facet is a face that lies in no larger one, so it is enough to compare the sets of vertices on the borders.
        """
        # For each half-space, bit v is set if vertex v lies on its border.
        faces = [0] * len(self.halfspaces)
        for vertex_index, mask in enumerate(self.masks):
            while mask:
                lowest_bit = mask & -mask
                faces[lowest_bit.bit_length() - 1] |= 1 << vertex_index
                mask ^= lowest_bit
        distinct_faces = set(filter(None, faces))
        for index, face in enumerate(faces):
            if not face or any(face & other == face and other != face for other in distinct_faces):
                continue
            members = [v for v in range(len(self.masks)) if face >> v & 1]
            vertices = [self.vertices[v] for v in members]
            # A face of directions alone lies at infinity.
            if any(vertex[0] for vertex in vertices):
                yield index, Polytope(self.halfspaces, vertices, [self.masks[v] for v in members], self.lines)

    def inner_point(self) -> HomogeneousPoint:
        """Return a point of the relative interior: the sum of the vertices, which needs no common denominator."""
        return tuple(map(sum, zip(*self.vertices)))

    def centroid(self) -> list[Fraction]:
        """Return the mean of the vertices, moved by one step in each direction in which the set has no end."""
        count = sum(bool(vertex[0]) for vertex in self.vertices)
        centre = [Fraction(0)] * (len(self.vertices[0]) - 1)
        for weight, *coordinates in self.vertices:
            divisor = weight * count if weight else 1
            centre = [total + Fraction(coordinate, divisor) for total, coordinate in zip(centre, coordinates)]
        return centre
