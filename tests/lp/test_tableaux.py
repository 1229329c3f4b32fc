"""The pivots of a map: against the dense tableau, which computes every entry, the checker, and single plans."""

import random
from fractions import Fraction

import pytest

import minimaxlp as mm
from minimaxlp.lp.regions import exploring, tableaux
from minimaxlp.lp.regions.polytopes import inner
from minimaxlp.lp.regions.sparse_tableau import SparseTableau
from support import SHARED, degenerate_model, needs_shared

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
    margins = spied(monkeypatch, SparseTableau, "dual_slack")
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


@pytest.mark.parametrize("is_sparse", [False, True])
@pytest.mark.parametrize("seed", range(2))
def test_a_quadratic_map_of_a_degenerate_model_agrees_with_plan(seed, is_sparse, monkeypatch):
    if is_sparse:
        use_sparse(monkeypatch)
    model, penalty = degenerate_model(seed), {"penalty": "squared", "weights": "1/4"}
    found = mm.regions(model, parameter={"t": (0, 4), "u": (0, 4)}, radius={"r1": "t", "r2": "u", "r5": "t"}, **penalty)
    assert len(found.regions) > 3
    assert_tiles(model, found)
    for t, u in (region.vertices[-1] for region in found.regions[:4]):
        assert found.at(t=t, u=u).objective == mm.plan(model, radius={"r1": t, "r2": u, "r5": t}, **penalty).objective


@needs_shared
def test_a_quadratic_map_of_a_real_model_takes_few_pivots_a_region(monkeypatch):
    """Its optimum is far from that of the model without the curvature."""
    model, pivots = mm.read(SHARED / "netlib" / "scagr7.mps.gz"), spied(monkeypatch, SparseTableau, "exchange")
    prices = mm.solve(model).prices
    rows = dict(zip("tu", sorted(model.rows, key=lambda row: -abs(row.rhs * prices[row.name]))))
    found = mm.regions(
        model,
        parameter={name: (0, abs(row.rhs) / 3) for name, row in rows.items()},
        radius={row.name: name for name, row in rows.items()},
        penalty="squared",
        weights={row.name: round(abs(prices[row.name] * 2 / row.rhs), 3) for row in rows.values()},
    )
    assert found.complete and len(found.regions) / 2 < len(pivots) < 3 * len(found.regions)
