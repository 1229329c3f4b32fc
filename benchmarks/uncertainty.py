"""A budgeted plan against RSOME, sweeps over bounds against sweeps over rows, and conflicts of real models."""

import warnings
from typing import Any

import numpy as np

import minimaxlp as mm
from benchmarks.measuring import SHARED, at_least, at_most, line, table, targets, timed
from minimaxlp.numeric.sweeps.machine_code import compile_now

BOUNDS, SCENARIOS = 1000, 300


def portfolio(count: int) -> tuple[Any, Any]:
    """The returns and their radii, by the formulas of Bertsimas and Sim."""
    index = np.arange(1, count + 1)
    return (1.15 + 0.05 * index / count).round(10), (0.05 / 450 * np.sqrt(2 * index * count * (count + 1))).round(10)


def own_portfolio(returns: Any, radii: Any, budget: float) -> float:
    model = mm.Model.from_arrays(returns, A_eq=np.ones((1, len(returns))), b_eq=[1], maximize=True)
    return float(mm.plan(model, cost_radius=radii, budget=budget).objective)


def peer_portfolio(returns: Any, radii: Any, budget: float) -> float:
    from rsome import norm, ro

    model = ro.Model()
    x, z = model.dvar(len(returns)), model.rvar(len(returns))
    model.maxmin((returns + radii * z) @ x, (norm(z, np.inf) <= 1, norm(z, 1) <= budget))
    model.st(x.sum() == 1, x >= 0)
    model.solve(display=False)
    return model.get()


def budgets() -> list[float]:
    table("The portfolio, from model to answer", "assets", "budget", "first, s", "RSOME first, s", "s", "RSOME, s")
    ratios = []
    for count, budget in ((150, 5), (150, 20.5), (1000, 5)):
        data = (*portfolio(count), budget)
        first = [
            timed(lambda solve=solve, data=data: solve(*data), 1e-9)[0] for solve in (own_portfolio, peer_portfolio)
        ]
        (own, value), (peer, truth) = (
            timed(lambda solve=solve, data=data: solve(*data), 3) for solve in (own_portfolio, peer_portfolio)
        )
        assert abs(value - truth) < 1e-6
        line(count, budget, *first, own, peer)
        ratios.append(peer / own)
    return ratios


def bounds() -> float:
    draw = np.random.default_rng(0)
    matrix = draw.integers(1, 9, (30, BOUNDS)) * (draw.random((30, BOUNDS)) < 0.1)
    costs, capacities, limits = (
        draw.integers(1, 50, BOUNDS),
        matrix.sum(axis=1) * 3,
        draw.uniform(9, 11, (BOUNDS, SCENARIOS)),
    )
    as_bounds = mm.Model.from_arrays(costs, matrix, capacities, bounds=(0, 10), maximize=True)
    as_rows = mm.Model.from_arrays(
        costs, np.vstack([matrix, np.eye(BOUNDS)]), [*capacities, *[10] * BOUNDS], maximize=True
    )
    compile_now()
    own, found = timed(
        lambda: mm.sweep(as_bounds, {f"upper({n})": v for n, v in zip(as_bounds.column_names, limits)}), 5
    )
    rows, truth = timed(lambda: mm.sweep(as_rows, dict(zip(as_rows.row_names[30:], limits))), 5)
    assert np.allclose(found.objective, truth.objective)
    return own / rows


def conflicts() -> float:
    table("Infeasible models", "model", "rows", "bounds", "conflict, s", "with the repair, s")
    slowest = 0.0
    for path in sorted((SHARED / "infeasible").iterdir()):
        (plain, found), (both, repaired) = (
            timed(lambda r=r, p=path: mm.solve(p, repair=r), 1e-9) for r in (False, True)
        )
        assert mm.verify(path, repaired.certificate)
        line(path.name.partition(".")[0], len(found.conflict), len(found.conflict_bounds), plain, both)
        slowest = max(slowest, both)
    return slowest


def main() -> None:
    warnings.simplefilter("ignore")
    ratios, sweep_ratio, slowest = budgets(), bounds(), conflicts()
    targets("Uncertainty")
    at_least("RSOME over minimaxlp, at worst", min(ratios), 1)
    at_most("a sweep over 1,000 bounds over one over 1,000 rows", sweep_ratio, 1.2)
    at_most("slowest conflict with its repair, s", slowest, 30)


if __name__ == "__main__":
    main()
