"""The sparse tableau, which screens in doubles, against the dense one, which computes every entry."""

import random
from fractions import Fraction

import pytest

import minimaxlp as mm
from minimaxlp.lp.regions import exploring, tableaux
from minimaxlp.lp.regions.polytopes import inner
from minimaxlp.lp.regions.sparse_tableau import SparseTableau
from support import degenerate_model

pytestmark = pytest.mark.filterwarnings("ignore::minimaxlp.InputWarning")

MOVING = {
    "b": {"radius": {"r1": 9, "r2": 9}},
    "c": {"cost_radius": {"x1": 3, "x2": 3}},
    "both": {"radius": {"r1": 9}, "cost_radius": {"x1": 3}},
}


def packing(scale=1):
    draw, height, width = random.Random(0), 8, 30
    matrix = [[Fraction(draw.randint(1, 99), 70) * scale for _ in range(width)] for _ in range(height)]
    return mm.Model.from_arrays([draw.randint(2, 3) for _ in range(width)], matrix, [10] * height, maximize=True)


def spied(monkeypatch, owner, name):
    """What the method returns, call by call."""
    results, own = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: results.append(own(*given)) or results[-1])
    return results


def use_sparse(monkeypatch):
    monkeypatch.setattr(tableaux, "_ALWAYS_DENSE", 0)
    monkeypatch.setattr(tableaux, "_NEVER_DENSE", 0)


def assert_tiles(model, found):
    assert found.complete and mm.verify(model, found.certificate).valid
    for region in found.regions:
        middle = [1, *(sum(axis) / len(axis) for axis in zip(*region.vertices))]
        assert sum(all(inner(h, middle) >= 0 for h in other.piece.halfspaces) for other in found.regions) == 1


@pytest.mark.parametrize("scale", [1, Fraction(1, 10**200)], ids=["plain", "beyond doubles"])
@pytest.mark.parametrize(("moving", "test"), [("b", "entering_candidates"), ("c", "leaving_candidates")])
def test_a_screened_ratio_test_finds_the_same_map_from_few_entries(moving, test, scale, monkeypatch):
    dense = mm.regions(model := packing(scale), **MOVING[moving])
    use_sparse(monkeypatch)
    candidates = spied(monkeypatch, SparseTableau, test)
    found = mm.regions(model, **MOVING[moving])
    assert len(found.regions) > 5
    assert {region.objective for region in found.regions} == {region.objective for region in dense.regions}
    assert (max(map(len, candidates)) <= 3) == (scale == 1)


def test_only_margins_near_zero_are_computed_exactly(monkeypatch):
    use_sparse(monkeypatch)
    margins = spied(monkeypatch, SparseTableau, "price_of_moving")
    found = mm.regions(model := packing(), **MOVING["c"])
    assert_tiles(model, found)
    assert len(margins) < len(found.regions) * len(model.columns) / 4


@pytest.mark.parametrize("moving", MOVING)
def test_a_degenerate_model_is_tiled(moving, monkeypatch):
    use_sparse(monkeypatch)
    assert_tiles(model := degenerate_model(2), mm.regions(model, **MOVING[moving]))


def test_a_neighbour_on_part_of_a_facet_is_found_without_a_pivot(monkeypatch):
    neighbours = spied(monkeypatch, exploring.Map, "_known_beyond")
    assert_tiles(model := packing(), mm.regions(model, **MOVING["both"]))
    assert any(neighbours)
