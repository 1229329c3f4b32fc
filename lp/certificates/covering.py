"""Whether regions cover a polytope. The checker finds every vertex for itself."""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import product

from minimaxlp.base.work import checkpoint

Form = tuple[int, ...]  # As a half-space: where its product with a point is 0 or more.
# Each vertex t as (w, w·t1, ...) with w > 0, and the half-spaces on whose border it lies.
Shape = dict[Form, frozenset[Form]]


def in_integers(values: Sequence[Fraction | int]) -> Form:
    scale = math.lcm(*(value.denominator for value in values))
    scaled = [value.numerator * (scale // value.denominator) for value in values]
    common = math.gcd(*scaled) or 1
    return tuple(value // common for value in scaled)


def at(form: Sequence[Fraction | int], vertex: Form) -> Fraction | int:
    return sum(rate * value for rate, value in zip(form, vertex) if rate)


def box(ends: Sequence[Sequence[Fraction]]) -> Shape:
    halves = [
        in_integers([-side * end, *(side * (k == axis) for k in range(len(ends)))])
        for axis, pair in enumerate(ends)
        for side, end in zip((1, -1), pair)
    ]
    corners = (in_integers([1, *corner]) for corner in product(*ends))
    return {corner: frozenset(half for half in halves if not at(half, corner)) for corner in corners}


def cut(shape: Shape, halves: Iterable[Form]) -> Shape:
    """Two vertices share an edge if no third lies on all the borders that they share."""
    for half in halves:
        checkpoint()
        rooms = {vertex: at(half, vertex) for vertex in shape}
        kept = {v: borders if rooms[v] else borders | {half} for v, borders in shape.items() if rooms[v] >= 0}
        for near, far in product((v for v in shape if rooms[v] > 0), [v for v in shape if rooms[v] < 0]):
            shared = shape[near] & shape[far]
            if len(shared) >= len(half) - 2 and sum(shared <= borders for borders in shape.values()) == 2:
                kept[in_integers([rooms[near] * a - rooms[far] * b for a, b in zip(far, near)])] = shared | {half}
        shape = kept
    return shape


def rank(vectors: Iterable[Form]) -> int:
    basis: list[Form] = []
    for vector in vectors:
        for known in basis:
            place = next(k for k, value in enumerate(known) if value)
            vector = in_integers([a * known[place] - b * vector[place] for a, b in zip(vector, known)])
        basis += [vector] * any(vector)
    return len(basis)


def _less(part: Shape, halves: Sequence[Form], size: int) -> Iterator[Shape]:
    """What a region leaves of a part of a facet."""
    if rank(cut(part, halves)) < size:
        yield part
        return
    for half in halves:
        if any(at(half, vertex) < 0 for vertex in part):
            yield cut(part, [tuple(-rate for rate in half)])
            part = cut(part, [half])


def open_facet(whole: Shape, regions: Sequence[tuple[Sequence[Form], Shape]]) -> int | None:
    """A region with a facet inside ``whole`` that others do not cover from the far side.

    If there is none, the regions' union has no border inside ``whole``, and so is all of it.
    """
    size, facets = rank(whole), dict[Form, dict[frozenset[Form], tuple[int, Shape]]]()
    for index, (halves, shape) in enumerate(regions):
        for half in halves:
            # Within a flat whole, different forms can have one border. Their values at its vertices tell.
            side = in_integers([at(half, vertex) for vertex in whole])
            facet = {vertex: borders for vertex, borders in shape.items() if half in borders}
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
