"""The solver's polytopes and the checker's, against vertices found by trying every set of borders."""

import math
from fractions import Fraction as F
from itertools import combinations

import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from minimaxlp.lp.affine import integer_scaled, value_at
from minimaxlp.lp.certificates import covering
from minimaxlp.lp.regions.polytopes import Polytope

SQUARE = [(F(0), F(4))] * 2


def halfspaces(dimension):
    return st.lists(st.tuples(*[st.integers(-3, 4)] * (dimension + 1)).filter(lambda h: any(h[1:])), max_size=4)


def brute_vertices(forms):
    found = set()
    for borders in combinations(forms, len(forms[0]) - 1):
        if len(kernel := sympy.Matrix(borders).nullspace()) == 1 and kernel[0][0]:
            point = integer_scaled([F(v.p, v.q) for v in kernel[0] / kernel[0][0]])
            found |= {point} if all(value_at(form, point) >= 0 for form in forms) else set()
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
    assert all(value_at(cut, vector) >= 0 for cut in cuts for vector in plane.generators if plane.vertices)
    if not plane.lines:
        assert {v for v in plane.vertices if v[0]} == {v for v in wide.vertices if max(map(abs, v[1:])) < 999 * v[0]}


def test_a_redundant_half_space_has_no_facet():
    triangle = Polytope.box(SQUARE).cut((4, -1, -1))
    assert sorted(triangle.halfspaces[place] for place, _ in triangle.facets()) == [(0, 0, 1), (0, 1, 0), (4, -1, -1)]
