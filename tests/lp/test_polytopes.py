"""The solver's polytopes and the checker's, against vertices found by trying every set of borders; and the proof of
cover.
"""

import math
from fractions import Fraction as F
from itertools import combinations

import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from minimaxlp.lp.certificates import covering
from minimaxlp.lp.regions.polytopes import Polytope, inner, integer_scaled

SQUARE = [(F(0), F(4))] * 2


def halfspaces(dimension):
    return st.lists(st.tuples(*[st.integers(-3, 4)] * (dimension + 1)).filter(lambda h: any(h[1:])), max_size=4)


def brute_vertices(forms):
    found = set()
    for borders in combinations(forms, len(forms[0]) - 1):
        if len(kernel := sympy.Matrix(borders).nullspace()) == 1 and kernel[0][0]:
            point = integer_scaled([F(v.p, v.q) for v in kernel[0] / kernel[0][0]])
            found |= {point} if all(inner(form, point) >= 0 for form in forms) else set()
    return found


@settings(max_examples=40)
@given(st.integers(2, 3).flatmap(halfspaces).filter(bool))
def test_both_find_the_true_vertices(cuts):
    ends = [(F(-1), F(2))] * (len(cuts[0]) - 1)
    box = Polytope.box(ends)
    truth = brute_vertices([*box.halfspaces, *cuts])
    assert sorted(box.within(cuts).vertices) == sorted(truth)
    assert set(covering.cut(covering.boxes(ends)[0], cuts)) == truth


@given(halfspaces(2))
def test_a_set_without_end_has_the_vertices_of_a_wide_box_that_are_not_on_its_sides(cuts):
    plane, wide = (
        Polytope.box([(-math.inf, math.inf)] * 2).within(cuts),
        Polytope.box([(F(-999), F(999))] * 2).within(cuts),
    )
    assert bool(plane.vertices) == bool(wide.vertices)
    assert all(inner(cut, vector) >= 0 for cut in cuts for vector in plane.generators if plane.vertices)
    if not plane.lines:
        assert {v for v in plane.vertices if v[0]} == {v for v in wide.vertices if max(map(abs, v[1:])) < 999 * v[0]}


def test_a_redundant_half_space_has_no_facet():
    triangle = Polytope.box(SQUARE).cut((4, -1, -1))
    assert sorted(triangle.halfspaces[place] for place, _ in triangle.facets()) == [(0, 0, 1), (0, 1, 0), (4, -1, -1)]


def open_facet(*regions):
    (whole,) = covering.boxes(SQUARE)
    return covering.open_facet(whole, [(region, covering.cut(whole, region)) for region in regions])


def test_a_cover_may_have_a_facet_with_two_neighbours_but_no_gap():
    left, low, high = [(2, -1, 0)], [(-2, 1, 0), (1, 0, -1)], [(-2, 1, 0), (-1, 0, 1)]
    assert open_facet(left, low, high) is None
    assert open_facet(left, low) is not None
    assert open_facet(left, low, [(-2, 1, 0), (-1001, 0, 1000)]) is not None
    assert open_facet(left, [(-2001, 1000, 0)]) is not None
    assert open_facet(left, left) is not None


def test_a_hole_is_found_though_every_facet_has_a_neighbour():
    """Four rectangles turn around a square."""

    def rectangle(left, right, low, high):
        return [(-left, 1, 0), (right, -1, 0), (-low, 0, 1), (high, 0, -1)]

    wheel = [rectangle(0, 3, 0, 1), rectangle(3, 4, 0, 3), rectangle(1, 4, 3, 4), rectangle(0, 1, 1, 4)]
    assert open_facet(*wheel) is not None
    assert open_facet(*wheel, rectangle(1, 3, 1, 3)) is None
