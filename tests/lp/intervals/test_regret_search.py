"""The branch and bound gives one regret in floats and in fractions, with cuts and without."""

import math
import random
from fractions import Fraction

import pytest

import minimaxlp as mm
from interval_support import counting, dense_packing
from minimaxlp.lp.intervals import regret_search
from minimaxlp.lp.intervals.regret_search import RegretSearch
from minimaxlp.lp.solver.warm import WarmProgram

pytestmark = pytest.mark.filterwarnings("ignore::minimaxlp.InputWarning")


def test_floats_settle_most_nodes_of_a_regret_and_fractions_agree(monkeypatch):
    model = dense_packing(14)
    nodes, exact = (counting(monkeypatch, RegretSearch, name) for name in ("_solved", "_exactly"))
    found = mm.regret(model, cost_radius="30%")
    assert found.status == "optimal" and 0 < 3 * len(exact) < len(nodes)
    assert mm.verify(model, found.certificate).valid
    # With no help from HiGHS, the exact method alone gets there.
    monkeypatch.setattr(WarmProgram, "solve", lambda _: None)
    small = dense_packing(6)
    unaided = mm.regret(small, cost_radius="30%")
    monkeypatch.undo()
    assert unaided.status == "optimal" and unaided.regret == mm.regret(small, cost_radius="30%").regret > 0


def mixed_model(seed):
    """With each kind of row and bound, a free column, and a ray that costs nothing."""
    draw = random.Random(seed)
    matrix = [[draw.choice([0, 0, *range(1, 9)]) for _ in range(9)] + [0, 0] for _ in range(7)]
    matrix[0][9], matrix[1][9], matrix[2][10] = 1, -1, -(seed % 2)
    rows = [*matrix, [1] * 9 + [0, 0]]
    bounds = [draw.choice([(0, None), (0, 6), (-2, 9)]) for _ in range(9)] + [(None, None), (0, None)]
    costs = [draw.randint(5, 12) for _ in range(9)] + [0, 0]
    limits, equation = [draw.randint(40, 80) for _ in rows], [draw.randint(-2, 2) for _ in range(9)] + [0, 0]
    return mm.Model.from_arrays(costs, rows, limits, [equation], [1], bounds, maximize=True)


@pytest.mark.parametrize("seed", range(4))
def test_cuts_give_the_regret_that_chords_alone_do(seed, monkeypatch):
    model, results = mixed_model(seed), []
    for splits in (math.inf, 0):
        monkeypatch.setattr(regret_search, "_PLAIN_SPLITS", splits)
        results.append(mm.regret(model, cost_radius="40%"))
    plain, tight = results
    assert tight.status == "optimal" and (tight.regret, tight.nominal_regret) == (plain.regret, plain.nominal_regret)
    assert "ceilings" not in plain.certificate and tight.certificate["version"] == 3
    assert mm.verify(model, plain.certificate).valid and mm.verify(model, tight.certificate).valid
    search = tight.certificate["search"]
    unweighted = [step["prices"] if isinstance(step, dict) and "weights" in step else step for step in search]
    assert unweighted != search and not mm.verify(model, tight.certificate | {"search": unweighted}).valid


def test_the_regret_of_a_portfolio_needs_no_branching():
    """Its rivals are the single assets, so one LP over those is the answer."""
    draw, size = random.Random(0), 40
    returns, radii = ([Fraction(draw.randint(low, low + 99), 100) for _ in range(size)] for low in (100, 1))
    model = mm.Model.from_arrays(returns, A_eq=[[1] * size], b_eq=[1], maximize=True)
    found = mm.regret(model, cost_radius=radii)
    leads = [[-(c + r if j == k else c - r) for j, (c, r) in enumerate(zip(returns, radii))] for k in range(size)]
    limits = [-c - r for c, r in zip(returns, radii)]
    master = mm.Model.from_arrays([0] * size + [1], [[*line, -1] for line in leads], limits, [[1] * size + [0]], [1])
    assert found.regret == mm.solve(master).objective > 0
    assert len(found.certificate["search"]) == 1 and mm.verify(model, found.certificate).valid
