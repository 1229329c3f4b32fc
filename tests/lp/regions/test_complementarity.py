"""Maps of quadratic programs, against the checker and against single plans."""

import pytest

import minimaxlp as mm
from minimaxlp.lp.regions.sparse_tableau import SparseTableau
from small_maps import assert_tiles, spied, use_sparse
from support import SHARED, degenerate_model, needs_shared

pytestmark = pytest.mark.filterwarnings("ignore::minimaxlp.InputWarning")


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
