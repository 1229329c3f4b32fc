"""What the figures of feasible regions and of maps show."""

from fractions import Fraction

import pytest

import minimaxlp as mm
from minimaxlp.figures import maps
from support import CASES, EXAMPLE


def test_two_columns_are_drawn_with_their_optimum_and_their_box():
    def legend(figure):
        return [text.get_text() for text in figure.legends[0].get_texts()]

    model = CASES / "three_plants.lp"
    assert {"feasible region", "optimum (2, 6)", "objective = 36"} <= set(legend(mm.solve(model).plot()))
    assert "feasible for every $b$" in legend(mm.plan(model, radius="20%", penalty="l1", weights=1).plot())
    with pytest.raises(mm.InputError, match="two columns, and this has 4"):
        mm.solve(EXAMPLE).plot()


def test_regions_that_share_an_edge_differ_in_colour():
    result = mm.regions(EXAMPLE, cost_radius={"x1": "90%", "x4": "90%"})
    fills, corners = maps._fills(result), [set(map(tuple, region.vertices)) for region in result.regions]
    pairs = [(i, j) for i in range(len(fills)) for j in range(i) if len(corners[i] & corners[j]) > 1]
    assert pairs and all(fills[i] != fills[j] for i, j in pairs)
    assert maps._own_point(result) == [Fraction(-12), Fraction(-40)]
