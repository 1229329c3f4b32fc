"""The sparse tableau's maps, against the dense tableau, which computes every entry, and against the checker."""

from fractions import Fraction

import pytest

import minimaxlp as mm
from minimaxlp.lp.regions.sparse_tableau import SparseTableau
from small_maps import MOVING, assert_tiles, packing, spied, use_sparse
from support import degenerate_model

pytestmark = pytest.mark.filterwarnings("ignore::minimaxlp.InputWarning")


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


def test_only_dual_slacks_near_zero_are_computed_exactly(monkeypatch):
    use_sparse(monkeypatch)
    dual_slacks = spied(monkeypatch, SparseTableau, "dual_slack")
    found = mm.regions(model := packing(), **MOVING["c"])
    assert_tiles(model, found)
    assert len(dual_slacks) < len(found.regions) * len(model.columns) / 4


@pytest.mark.parametrize("moving", MOVING)
def test_a_degenerate_model_is_tiled(moving, monkeypatch):
    use_sparse(monkeypatch)
    assert_tiles(model := degenerate_model(2), mm.regions(model, **MOVING[moving]))
