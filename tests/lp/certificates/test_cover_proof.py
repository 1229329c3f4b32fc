"""The checker's proof that regions cover a box, on covers with and without a gap."""

from fractions import Fraction as F

from minimaxlp.lp.certificates import covering

SQUARE = [(F(0), F(4))] * 2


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
