"""``regret`` beside the same method with HiGHS in floats, and ``extremes`` beside a solve."""

import sys
import warnings
from dataclasses import replace
from statistics import geometric_mean
from time import perf_counter
from typing import Any

import highspy
import numpy as np

import minimaxlp as mm
from benchmarks.measuring import at_most, isolated, line, netlib, netlib_path, quiet_highs, table, targets, timed

SECONDS, FEW_COSTS = 60, 40


def optimum(solver: Any, costs: np.ndarray) -> np.ndarray | None:
    solver.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
    solver.run()
    return np.array(solver.getSolution().col_value) if solver.getModelStatus().name == "kOptimal" else None


def room(distance: float) -> float:
    return distance if distance > 1e-8 else 0.0


def worst_rival(
    name: str, x: np.ndarray, costs: np.ndarray, ranges: dict[int, tuple[float, float]], seconds: float
) -> Any:
    """A mixed-integer program: a binary for each cost says on which side of x the rival lies."""
    solver = quiet_highs(netlib_path(name))
    solver.setOptionValue("time_limit", max(seconds, 0.1))
    solver.setOptionValue("mip_rel_gap", 1e-9)
    columns = solver.getVariables()
    for j, (low, high) in ranges.items():
        above, below = (solver.addVariable(0, highspy.kHighsInf, -abs(costs[j]) / 10) for _ in range(2))
        side = solver.addBinary()
        solver.addConstrs(columns[j] - above + below == x[j], above <= room(high - x[j]) * side)
        solver.addConstr(below <= room(x[j] - low) * (1 - side))
    solver.run()
    return np.array(solver.getSolution().col_value[: len(x)]) if solver.getModelStatus().name == "kOptimal" else None


def in_floats(name: str) -> float | None:
    """The least regret; None if time runs out, or a rival has no bound."""
    end, master, bounding = perf_counter() + SECONDS, quiet_highs(netlib_path(name)), quiet_highs(netlib_path(name))
    costs, ranges = np.array(master.getLp().col_cost_), {}
    x, width = optimum(bounding, costs), len(costs)
    for j in np.flatnonzero(costs):
        ends = [optimum(bounding, side * np.eye(1, width, j)[0]) for side in (1, -1)]
        if any(y is None for y in ends) or perf_counter() > end:
            return None
        ranges[j] = ends[0][j], ends[1][j]
    master.addVariable(0, highspy.kHighsInf)
    floor = 0.0
    while (y := worst_rival(name, x, costs, ranges, end - perf_counter())) is not None:
        corner = costs + np.sign(x - y) * np.abs(costs) / 10
        if corner @ (x - y) <= floor + 1e-7 * (1 + floor):
            return floor
        master.addRow(-highspy.kHighsInf, corner @ y, width + 1, np.arange(width + 1), [*corner, -1])
        *values, floor = optimum(master, np.eye(1, width + 1, width)[0])
        x = np.array(values)
    return None


def regret(name: str) -> tuple[int, float, float]:
    model = mm.read(netlib_path(name))
    seconds, found = timed(lambda: mm.regret(model, cost_radius="10%", time_limit=SECONDS), 1e-9)
    gap = float(1 - found.bound / found.regret) if found.status == "bounded" else 0.0
    count = sum(bool(column.cost) for column in model.columns)
    peer, value = timed(lambda: in_floats(name), 1e-9) if found.status == "optimal" else (0, None)
    assert value is None or abs(value - found.regret) <= 1e-5 * (1 + value)
    line(name, count, found.status, seconds, f"{gap:.1%}", "" if value is None else peer)
    return count, seconds, gap


def extremes(name: str) -> float:
    """With each equality's matrix and right-hand side certain, so that either value is one LP."""
    model = mm.read(netlib_path(name))
    radii = {row.name: "1%" for row in model.rows if row.lower is None or row.upper is None}
    model = replace(model, columns=tuple(c._replace(lower=c.lower or 0 * c.cost) for c in model.columns))
    box = {"radius": radii, "matrix_radius": radii} if radii else {}
    return timed(lambda: mm.extremes(model, cost_radius="1%", **box))[0] / timed(lambda: mm.solve(model))[0]


def main() -> None:
    warnings.simplefilter("ignore")
    names = sys.argv[1:] or list(netlib(most_rows=250))
    table("Regret with every cost at ±10%", "model", "costs", "status", "s", "gap", "HiGHS in floats, s")
    measured = [isolated(regret, name) for name in names]
    few = [(seconds, megabytes) for (count, seconds, _), megabytes in measured if count <= FEW_COSTS]
    ratios = [isolated(extremes, name)[0] for name in names]
    targets("Interval programs")
    at_most(
        f"slowest regret with up to {FEW_COSTS} costs, s", max((seconds for seconds, _ in few), default=0.0), SECONDS
    )
    at_most("most memory, MB", max(megabytes for _, megabytes in measured), 2048)
    at_most("extremes (two LPs) over solve, geometric mean", geometric_mean(ratios), 3)
    at_most("extremes (two LPs) over solve, at worst", max(ratios), 3)


if __name__ == "__main__":
    main()
