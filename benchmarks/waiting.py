"""Plans that wait against RSOME, on the inventory model of Ben-Tal, Goryashko, Guslitzer and Nemirovski.

Each run has a new process, and counts the CPU time from the model to the answer, imports included.
"""

import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.measuring import at_most, capped, isolated, line, table, targets

PATIENCE = 120  # RSOME gets so many seconds for each of its two solves.
SHARE = 0.2  # Each demand may be off by so much of itself.
CAPACITY, FIRST_STOCK, LEAST_STOCK, MOST_STOCK = 567, 500, 500, 2000
TOTAL_IN_24_PERIODS = 13_600


def data_of(periods: int) -> tuple[np.ndarray, np.ndarray, float]:
    """Return each factory's costs, the nominal demands, and what one factory can make in all."""
    season = (1 + np.sin(np.pi * np.arange(periods) / 12) / 2).round(8)
    costs = np.outer([1, 1.5, 2], season).round(9)
    return costs, (1000 * season).round(5), round(TOTAL_IN_24_PERIODS * periods / 24)


def model_text(periods: int) -> str:
    """Return the model as an LP file, with a parameter for each demand."""
    costs, demands, total = data_of(periods)
    times = range(1, periods + 1)
    factories = range(1, 4)
    lines = ["Minimize", " + ".join(f"{costs[i - 1, t - 1]} make_{i}_{t}" for i in factories for t in times)]
    lines.append("Subject To")
    for t in times:
        before = f"stock_{t - 1}" if t > 1 else FIRST_STOCK
        lines.append(f"balance_{t}: stock_{t} = {before} + make_1_{t} + make_2_{t} + make_3_{t} - demand_{t}")
    lines += [f"total_{i}: {' + '.join(f'make_{i}_{t}' for t in times)} <= {total}" for i in factories]
    lines += ["Bounds", *(f"make_{i}_{t} <= {CAPACITY}" for i in factories for t in times)]
    lines += [f"{LEAST_STOCK} <= stock_{t} <= {MOST_STOCK}" for t in times]
    lines += ["Parameters", *(f"demand_{t} = {demands[t - 1]}" for t in times), "End\n"]
    return "\n".join(lines)


def own_plan(path: Path) -> tuple[float, float, float]:
    """Return the seconds, the worst cost and the least nominal cost. The bound for any rule is found too."""
    start = time.process_time()
    import minimaxlp as mm

    plan = mm.plan(path, radius=f"demand_*={SHARE:%}", known="demand_{t}=t", decided="stock_{t}=t,make_*_{t}=t-1")
    return time.process_time() - start, float(plan.objective), float(plan.nominal_cost)


def peer_plan(periods: int, known_worst: float | None) -> tuple[float, float]:
    """Return RSOME's seconds and the least worst cost, or if that is known, the least nominal cost that keeps it."""
    costs, demands, total = data_of(periods)
    start = time.process_time()
    from rsome import ro

    def solved(worst: float | None) -> float:
        model = ro.Model()
        demand = model.rvar(periods)
        box = (demand >= (1 - SHARE) * demands, demand <= (1 + SHARE) * demands)
        make = model.ldr((3, periods))
        for t in range(1, periods):
            make[:, t].adapt(demand[:t])
        cost = (costs * make).sum()
        if worst is None:
            model.minmax(cost, box)
        else:
            model.minmax(cost, demand == demands)
            model.st((cost <= worst * (1 + 1e-9)).forall(box))
        limits = [make >= 0, make <= CAPACITY, make.sum(axis=1) <= total]
        for t in range(1, periods + 1):
            stock = FIRST_STOCK + make[:, :t].sum() - demand[:t].sum()
            limits += [stock >= LEAST_STOCK, stock <= MOST_STOCK]
        model.st([limit.forall(box) for limit in limits])
        model.solve(display=False)
        return model.get()

    value = solved(known_worst)
    return time.process_time() - start, value


def main() -> None:
    table("Affine rules, from model to answer", "periods", "s", "RSOME, worst cost, s", "RSOME, nominal cost, s")
    ratios = {}
    for periods in (24, 52):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "factories.lp"
            path.write_text(model_text(periods))
            (own, *found), _ = isolated(own_plan, path, method="spawn")
        peers = [capped(PATIENCE, peer_plan, periods, known, method="spawn") for known in (None, found[0])]
        assert all(peer is None or np.isclose(peer[1], value, rtol=1e-5) for peer, value in zip(peers, found))
        line(periods, own, *("not finished" if peer is None else peer[0] for peer in peers))
        ratios[periods] = own / (PATIENCE if peers[0] is None else peers[0][0])
    targets("Plans that wait")
    at_most("minimaxlp over RSOME's worst cost alone, 24 periods", ratios[24], 1)
    at_most("minimaxlp over RSOME's worst cost alone, 52 periods", ratios[52], 3)


if __name__ == "__main__":
    main()
