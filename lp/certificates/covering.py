"""Whether regions cover a polytope. The checker finds every vertex for itself."""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import product
from operator import mul

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.rationals import Extended

IntegerForm = tuple[int, ...]  # As a half-space: where its product with a point is 0 or more.
# Each vertex t as (w, w·t1, ...) with w > 0, or a direction with w = 0, and the half-spaces on whose border it lies.
VertexSet = dict[IntegerForm, frozenset[IntegerForm]]


def in_integers(values: Sequence[Fraction | int]) -> IntegerForm:
    scale = math.lcm(*(value.denominator for value in values))
    scaled = [value.numerator * (scale // value.denominator) for value in values]
    common = math.gcd(*scaled) or 1
    return tuple(value // common for value in scaled)


def at(form: Sequence[Fraction | int], vertex: IntegerForm) -> Fraction | int:
    return sum(map(mul, form, vertex))


def _pointed_box(ends: Sequence[Sequence[Extended]]) -> VertexSet:
    """Each interval has a finite end. The other may be infinite, and is then a vertex with ``w = 0``."""
    halfspaces, rays = [in_integers([1, *[0] * len(ends)])], []
    for axis, pair in enumerate(ends):
        for side, end in zip((1, -1), pair):
            inward = [side * (k == axis) for k in range(len(ends))]
            if isinstance(end, Fraction):
                halfspaces.append(in_integers([-side * end, *inward]))
            else:
                rays.append((0, *(-rate for rate in inward)))
    corners = [
        in_integers([1, *corner])
        for corner in product(*([e for e in pair if isinstance(e, Fraction)] for pair in ends))
    ]
    return {vertex: frozenset(h for h in halfspaces if not at(h, vertex)) for vertex in (*corners, *rays)}


def boxes(ends: Sequence[Sequence[Extended]]) -> list[VertexSet]:
    """The box, split at 0 along each parameter that has no end, so that every part has a corner."""
    zero = Fraction(0)
    halves = (
        [(low, zero), (zero, high)] if (low, high) == (-math.inf, math.inf) else [(low, high)] for low, high in ends
    )
    return list(map(_pointed_box, product(*halves)))


def cut(shape: VertexSet, halfspaces: Iterable[IntegerForm]) -> VertexSet:
    """Two vertices share an edge if no third lies on all the borders that they share."""
    for halfspace in halfspaces:
        checkpoint()
        rooms = {vertex: at(halfspace, vertex) for vertex in shape}
        kept = {v: borders if rooms[v] else borders | {halfspace} for v, borders in shape.items() if rooms[v] >= 0}
        for near, far in product((v for v in shape if rooms[v] > 0), [v for v in shape if rooms[v] < 0]):
            shared = shape[near] & shape[far]
            if len(shared) >= len(halfspace) - 2 and sum(shared <= borders for borders in shape.values()) == 2:
                kept[in_integers([rooms[near] * a - rooms[far] * b for a, b in zip(far, near)])] = shared | {halfspace}
        shape = kept if any(vertex[0] for vertex in kept) else {}
    return shape


def rank(vectors: Iterable[IntegerForm]) -> int:
    basis: list[IntegerForm] = []
    for vector in vectors:
        for known in basis:
            place = next(k for k, value in enumerate(known) if value)
            vector = in_integers([a * known[place] - b * vector[place] for a, b in zip(vector, known)])
        basis += [vector] * any(vector)
    return len(basis)


def _less(part: VertexSet, halfspaces: Sequence[IntegerForm], size: int) -> Iterator[VertexSet]:
    """What a region leaves of a part of a facet."""
    if rank(cut(part, halfspaces)) < size:
        yield part
        return
    for halfspace in halfspaces:
        if any(at(halfspace, vertex) < 0 for vertex in part):
            yield cut(part, [tuple(-rate for rate in halfspace)])
            part = cut(part, [halfspace])


def open_facet(whole: VertexSet, regions: Sequence[tuple[Sequence[IntegerForm], VertexSet]]) -> int | None:
    """A region with a facet inside ``whole`` that others do not cover from the far side.

    If there is none, the regions' union has no border inside ``whole``, and so is all of it.
    """
    size, facets = rank(whole), dict[IntegerForm, dict[frozenset[IntegerForm], tuple[int, VertexSet]]]()
    for index, (halfspaces, shape) in enumerate(regions):
        for halfspace in halfspaces:
            # Within a flat whole, different forms can have one border. Their values at its vertices tell.
            side = in_integers([at(halfspace, vertex) for vertex in whole])
            facet = {vertex: borders for vertex, borders in shape.items() if halfspace in borders}
            if min(side) < 0 and rank(facet) == size - 1:
                facets.setdefault(side, {})[frozenset(facet)] = index, facet
    for side, own in facets.items():
        opposite = facets.get(tuple(-value for value in side), {})
        for key, (index, facet) in own.items():
            parts = [] if key in opposite else [facet]
            for other, _ in opposite.values() if parts else ():
                parts = [rest for part in parts for rest in _less(part, regions[other][0], size - 1)]
            if parts:
                return index
    return None
