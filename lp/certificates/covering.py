"""Whether regions cover a polyhedron. The checker finds every vertex for itself, and trusts none that a map states.

A polyhedron is held as its vertices, each with the half-spaces on whose border it lies. It starts as a box, and is
cut by one half-space at a time: this is the double description method. Everything is in whole numbers and in
homogeneous coordinates, so that a direction in which the polyhedron has no end is one more vertex.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import product

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.affine import integer_scaled, lowest_terms, negated, value_at
from minimaxlp.lp.rationals import Extended

# As a half-space, it holds the points at which its value is 0 or more. As a vertex, it is (w, w·t1, ...) for the point
# t and some w > 0, or (0, v1, ...) for the direction v.
IntegerForm = tuple[int, ...]
VertexSet = dict[IntegerForm, frozenset[IntegerForm]]  # Each vertex has the half-spaces on whose border it lies.
Polyhedron = tuple[Sequence[IntegerForm], VertexSet]  # The half-spaces that cut it out of the box, and its vertices.
_Facets = dict[frozenset[IntegerForm], tuple[int, VertexSet]]  # By its vertices, a facet's region and the facet.


def _pointed_box(ends: Sequence[Sequence[Extended]]) -> VertexSet:
    """Return the vertices of a box in which each interval has a finite end. An infinite end gives a direction."""
    halfspaces = [(1, *[0] * len(ends))]  # This is w >= 0, on whose border the directions lie.
    directions = []
    for axis, pair in enumerate(ends):
        for side, end in zip((1, -1), pair):
            inward = [side if k == axis else 0 for k in range(len(ends))]
            if isinstance(end, Fraction):
                halfspaces.append(integer_scaled([-side * end, *inward]))
            else:
                directions.append((0, *negated(inward)))
    finite_ends = [[end for end in pair if isinstance(end, Fraction)] for pair in ends]
    corners = [integer_scaled([1, *corner]) for corner in product(*finite_ends)]
    return {
        vertex: frozenset(halfspace for halfspace in halfspaces if not value_at(halfspace, vertex))
        for vertex in (*corners, *directions)
    }


def boxes(ends: Sequence[Sequence[Extended]]) -> list[VertexSet]:
    """Return the box in parts that each have a corner. It is split at 0 along each parameter that has no end."""
    zero = Fraction(0)
    halves = (
        [(low, zero), (zero, high)] if (low, high) == (-math.inf, math.inf) else [(low, high)] for low, high in ends
    )
    return list(map(_pointed_box, product(*halves)))


def cut(shape: VertexSet, halfspaces: Iterable[IntegerForm]) -> VertexSet:
    """Return the part of the polyhedron that lies in all the half-spaces. It has no vertices if it is empty.

    A cut keeps the vertices on its side, and adds one on each edge that it crosses. Two vertices share an edge if no
    third lies on all the borders that they share.
    """
    for halfspace in halfspaces:
        checkpoint()
        slacks = {vertex: value_at(halfspace, vertex) for vertex in shape}
        kept = {v: borders if slacks[v] else borders | {halfspace} for v, borders in shape.items() if slacks[v] >= 0}
        inside = [vertex for vertex in shape if slacks[vertex] > 0]
        outside = [vertex for vertex in shape if slacks[vertex] < 0]
        for near, far in product(inside, outside):
            shared = shape[near] & shape[far]
            # An edge in d dimensions lies on d - 1 borders or more, which is quicker to test.
            if len(shared) >= len(halfspace) - 2 and sum(shared <= borders for borders in shape.values()) == 2:
                crossing = lowest_terms([slacks[near] * a - slacks[far] * b for a, b in zip(far, near)])
                kept[crossing] = shared | {halfspace}
        has_point = any(vertex[0] for vertex in kept)
        shape = kept if has_point else {}
    return shape


def rank(vectors: Iterable[IntegerForm]) -> int:
    """Return the rank, by Gaussian elimination. That of a polyhedron's vertices is its dimension plus 1."""
    basis: list[IntegerForm] = []
    for vector in vectors:
        for known in basis:
            pivot = next(k for k, value in enumerate(known) if value)
            vector = lowest_terms([a * known[pivot] - b * vector[pivot] for a, b in zip(vector, known)])
        if any(vector):
            basis.append(vector)
    return len(basis)


def _uncovered(part: VertexSet, halfspaces: Sequence[IntegerForm], facet_rank: int) -> Iterator[VertexSet]:
    """Yield polyhedra that make up what is left of a part of a facet, without the region of these half-spaces."""
    if rank(cut(part, halfspaces)) < facet_rank:
        yield part
        return
    for halfspace in halfspaces:
        if any(value_at(halfspace, vertex) < 0 for vertex in part):
            yield cut(part, [negated(halfspace)])
            part = cut(part, [halfspace])


def _inner_facets(whole: VertexSet, regions: Sequence[Polyhedron], facet_rank: int) -> dict[IntegerForm, _Facets]:
    """Return the regions' facets that pass through the inside of ``whole``, grouped by their half-space.

    If ``whole`` has a lower dimension than the box, different forms can give the same half-space of it. So a
    half-space is known by its values at the vertices of ``whole``.
    """
    facets: dict[IntegerForm, _Facets] = {}
    for index, (halfspaces, shape) in enumerate(regions):
        for halfspace in halfspaces:
            side = lowest_terms([value_at(halfspace, vertex) for vertex in whole])
            facet = {vertex: borders for vertex, borders in shape.items() if halfspace in borders}
            if min(side) < 0 and rank(facet) == facet_rank:
                facets.setdefault(side, {})[frozenset(facet)] = index, facet
    return facets


def open_facet(whole: VertexSet, regions: Sequence[Polyhedron]) -> int | None:
    """Return the index of a region with a facet inside ``whole`` that others do not cover from the far side.

    If there is none, the regions' union has no border inside ``whole``, and so is all of it.
    """
    facet_rank = rank(whole) - 1
    facets = _inner_facets(whole, regions, facet_rank)
    for side, own in facets.items():
        opposite = facets.get(negated(side), {})
        for vertices, (index, facet) in own.items():
            if vertices in opposite:
                continue  # One neighbour has this very facet, as is usual.
            parts = [facet]
            for other, _ in opposite.values():
                parts = [rest for part in parts for rest in _uncovered(part, regions[other][0], facet_rank)]
            if parts:
                return index
    return None
