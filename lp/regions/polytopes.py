"""Polytopes by their vertices, in whole numbers, cut by one half-space at a time by the double description method.

A cut keeps the vertices inside, and adds one on each edge that it crosses. Two vertices share an edge if no third lies
on all the borders that they share (Fukuda and Prodon, 1996).

A point t is ``(w, w·t1, ..., w·td)`` with ``w > 0``, and a half-space the form whose product with it is 0 or more.
Both are kept in lowest terms, so equal ones are equal tuples. With ``w = 0`` a vertex is a direction in which the set
has no end, so unbounded sets need no other method.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import product
from operator import mul
from typing import Any, NamedTuple

import numpy as np

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.lp.rationals import Extended

IntegerVector = tuple[int, ...]

_ROUNDING = 2.0**-46  # Of a sum of up to a dozen products of rounded numbers, relative to the sum of their sizes.
_UNDERFLOW = 1e-150  # More than underflow, or the cutting of long numbers, can take from such a sum.
_TINY = 1e-300  # The rounding of a number this small covers what underflow takes from any smaller one.


def is_finite(end: Extended) -> bool:
    return not isinstance(end, float)


def lowest_terms(numbers: Sequence[int]) -> IntegerVector:
    common = math.gcd(*numbers)
    return tuple([number // common for number in numbers] if common > 1 else numbers)


def integer_scaled(fractions: Sequence[Any]) -> IntegerVector:
    """Rationals of Python or FLINT, over their common denominator."""
    common = math.lcm(*(int(value.denominator) for value in fractions))
    return lowest_terms([int(value.numerator) * (common // int(value.denominator)) for value in fractions])


def opposite(vector: IntegerVector) -> IntegerVector:
    return tuple([-entry for entry in vector])


def inner(left: Iterable[Any], right: Iterable[Any]) -> Any:
    return sum(map(mul, left, right))


def _rounded(line: IntegerVector) -> list[float]:
    largest = max(map(abs, line)) or 1
    return [number / largest for number in line]


class _Roundings(dict[IntegerVector, list[float]]):
    def __missing__(self, line: IntegerVector) -> list[float]:
        self[line] = floats = _rounded(line)
        return floats


def rounded(lines: Sequence[IntegerVector]) -> Floats:
    """Each divided by its largest entry."""
    return np.array(list(map(_rounded, lines)))


class Enclosed(NamedTuple):
    """Lines in doubles. Beyond its own rounding, each entry is off by its error at most. NaN may be any number."""

    lines: Floats
    errors: Floats

    @staticmethod
    def of(lines: Floats) -> "Enclosed":
        """Exact lines that were only rounded."""
        return Enclosed(lines, np.zeros(lines.shape))

    def taken(self, chosen: Any) -> "Enclosed":
        return Enclosed(self.lines[chosen], self.errors[chosen])

    def times(self, points: Floats) -> tuple[Floats, Floats]:
        """The products with ``rounded`` points, which stand in columns, and their errors."""
        errors = (_ROUNDING * np.abs(self.lines) + 2 * self.errors) @ (np.abs(points) + _TINY)
        return self.lines @ points, errors + _UNDERFLOW

    def at(self, point: IntegerVector) -> tuple[Floats, Floats]:
        """The values there, all times one positive number, and their errors."""
        return self.times(np.array(_rounded(point)))


class Polytope(NamedTuple):
    """Bit k of a vertex's mask is set if it lies on the border of the k-th half-space.

    Along its ``lines`` the set has no end either way.
    """

    halfspaces: tuple[IntegerVector, ...]
    vertices: Sequence[IntegerVector]
    masks: Sequence[int]
    lines: Sequence[IntegerVector] = ()

    @staticmethod
    def box(intervals: Sequence[tuple[Extended, Extended]]) -> "Polytope":
        """An end may be infinite."""
        axes = [tuple(int(k == axis) for k in range(len(intervals))) for axis in range(len(intervals))]
        limits = [(axis, side, end) for axis, ends in zip(axes, intervals) for side, end in zip((1, -1), ends)]
        halfspaces = [
            integer_scaled([-side * end, *(side * k for k in axis)]) for axis, side, end in limits if is_finite(end)
        ]
        finite = [sorted({end for end in ends if is_finite(end)}) for ends in intervals]
        vertices = [integer_scaled([1, *corner]) for corner in product(*(ends or [0] for ends in finite))]
        lines = [(0, *axis) for axis, ends in zip(axes, finite) if not ends]
        rays = [
            (0, *(-side * k for k in axis))
            for axis, side, end in limits
            if not is_finite(end) and (0, *axis) not in lines
        ]
        halfspaces += [(1, *[0] * len(axes))] * bool(rays or lines)  # The border at infinity.
        masks = [sum((not inner(h, vertex)) << k for k, h in enumerate(halfspaces)) for vertex in (*vertices, *rays)]
        return Polytope(tuple(halfspaces), vertices + rays, masks, lines)

    @property
    def generators(self) -> list[IntegerVector]:
        return [*self.vertices, *self.lines, *map(opposite, self.lines)]

    def _cut_across(self, line: IntegerVector, halfspace: IntegerVector) -> "Polytope":
        """Half of the line is left, as a direction. Everything else slides along it onto the border."""
        ray = line if inner(halfspace, line) > 0 else opposite(line)
        bit, rate = 1 << len(self.halfspaces), inner(halfspace, ray)

        def slid(vector: IntegerVector) -> IntegerVector:
            return lowest_terms([rate * a - inner(halfspace, vector) * b for a, b in zip(vector, ray)])

        vertices, masks = [*map(slid, self.vertices), ray], [*(mask | bit for mask in self.masks), bit - 1]
        lines = [slid(other) for other in self.lines if other != line]
        return Polytope((*self.halfspaces, lowest_terms(halfspace)), vertices, masks, lines)

    def _is_edge(self, first: int, second: int, dimension: int) -> bool:
        """Given that they share ``dimension - 1`` borders or more: whether no third vertex lies on all of those."""
        if first.bit_count() == dimension or second.bit_count() == dimension:
            return True
        common = first & second
        return sum(mask & common == common for mask in self.masks) == 2

    def cut(self, halfspace: IntegerVector) -> "Polytope":
        """This same object if nothing is cut off."""
        for line in self.lines:
            if inner(halfspace, line):
                return self._cut_across(line, halfspace)
        sides = [(inner(halfspace, vertex), vertex, mask) for vertex, mask in zip(self.vertices, self.masks)]
        if not (outside := [side for side in sides if side[0] < 0]):
            return self
        bit, dimension = 1 << len(self.halfspaces), len(halfspace) - 1 - len(self.lines)
        vertices = [vertex for room, vertex, _ in sides if room >= 0]
        masks = [mask if room else mask | bit for room, _, mask in sides if room >= 0]
        inside = [side for side in sides if side[0] > 0]
        for excess, far, far_mask in outside:
            for room, near, mask in inside:
                if (mask & far_mask).bit_count() >= dimension - 1 and self._is_edge(mask, far_mask, dimension):
                    vertices.append(lowest_terms([room * a - excess * b for a, b in zip(far, near)]))
                    masks.append(mask & far_mask | bit)
        if not any(vertex[0] for vertex in vertices):
            return Polytope((*self.halfspaces, lowest_terms(halfspace)), [], [])  # Directions alone hold no point.
        return Polytope((*self.halfspaces, lowest_terms(halfspace)), vertices, masks, self.lines)

    def within(self, halfspaces: Sequence[IntegerVector]) -> "Polytope":
        """Cut by many."""
        return self.within_enclosed(Enclosed.of(rounded(halfspaces)), halfspaces.__getitem__) if halfspaces else self

    def within_enclosed(self, enclosed: Enclosed, halfspace: Callable[[int], IntegerVector]) -> "Polytope":
        """Cut by the deepest first. Doubles set aside the lines that provably cut nothing."""
        with np.errstate(all="ignore"):
            sizes = np.abs(enclosed.lines).max(axis=1)
            # No entry of these lines, or of a rounded vertex, is above 1.
            columns = enclosed.lines.T / sizes
            errors = _ROUNDING * len(columns) + 2 * enclosed.errors.sum(axis=1) / sizes
        polytope, pending, known = self, np.arange(len(sizes)), _Roundings()
        while len(pending) and polytope.vertices:
            checkpoint()
            rooms = np.dot([known[vertex] for vertex in polytope.generators], columns)
            least = rooms.min(axis=0)
            doubts = (~(least > errors[pending])).nonzero()[0]
            depths = (least / (rooms.max(axis=0) - least + _UNDERFLOW))[doubts]
            order, before = doubts[depths.argsort(kind="stable")], polytope
            while len(order) and polytope is before:
                polytope, order = polytope.cut(halfspace(pending.item(order[0]))), order[1:]
            pending, columns = pending[order], columns.take(order, axis=1)
        return polytope

    def facets(self) -> Iterator[tuple[int, "Polytope"]]:
        """Of a polytope of full dimension: each half-space that is not redundant, by its place, and its facet."""
        members = [0] * len(self.halfspaces)
        for place, mask in enumerate(self.masks):
            while mask:
                members[(lowest := mask & -mask).bit_length() - 1] |= 1 << place
                mask ^= lowest
        touching = set(filter(None, members))
        for k, own in enumerate(members):
            if own and not any(own & other == own != other for other in touching):
                places = [place for place in range(len(self.masks)) if own >> place & 1]
                vertices, masks = [self.vertices[p] for p in places], [self.masks[p] for p in places]
                if any(vertex[0] for vertex in vertices):
                    yield k, Polytope(self.halfspaces, vertices, masks, self.lines)

    def inner_point(self) -> IntegerVector:
        """On no border that some vertex is not on."""
        return tuple(map(sum, zip(*self.vertices)))

    def centroid(self) -> list[Fraction]:
        """Of the vertices, and a step from there in each direction without end."""
        count = sum(bool(vertex[0]) for vertex in self.vertices)
        places = range(1, len(self.vertices[0]))
        return [sum((Fraction(v[k], v[0] * count or 1) for v in self.vertices), Fraction(0)) for k in places]
