"""The walk from region to region, against the checker."""

import pytest

import minimaxlp as mm
from minimaxlp.lp.regions import exploring
from small_maps import MOVING, assert_tiles, packing, spied

pytestmark = pytest.mark.filterwarnings("ignore::minimaxlp.InputWarning")


def test_a_neighbour_on_part_of_a_facet_is_found_without_a_pivot(monkeypatch):
    neighbours = spied(monkeypatch, exploring.Map, "_known_beyond")
    assert_tiles(model := packing(), mm.regions(model, **MOVING["both"]))
    assert any(neighbours)
