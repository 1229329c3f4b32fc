"""``regret`` beside the same method with HiGHS in floats, and ``extremes`` beside a solve."""

import csv
import math
import random
import sys
import tempfile
import warnings
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from statistics import geometric_mean
from time import perf_counter
from typing import Any

import highspy
import numpy as np

import minimaxlp as mm
from benchmarks.measuring import (
    SHARED,
    at_most,
    capped,
    isolated,
    line,
    netlib,
    netlib_path,
    quiet_highs,
    table,
    targets,
    timed,
)

SECONDS, FEW_COSTS, SOME_COSTS = 60, 40, 30
IN_PART = ("adlittle", "boeing2", "bore3d", "e226", "fit1d", "israel", "scagr7", "scsd1")


def optimum(solver: Any, costs: np.ndarray) -> np.ndarray | None:
    solver.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
    solver.run()
    return np.array(solver.getSolution().col_value) if solver.getModelStatus().name == "kOptimal" else None


def room(distance: float) -> float:
    return distance if distance > 1e-8 else 0.0


def worst_rival(path: Path, x: np.ndarray, radii: np.ndarray, ranges: dict[int, Any], seconds: float) -> Any:
    """A mixed-integer program: a binary for each cost says on which side of x the rival lies."""
    solver = quiet_highs(path)
    solver.setOptionValue("time_limit", max(seconds, 0.1))
    solver.setOptionValue("mip_rel_gap", 1e-9)
    columns = solver.getVariables()
    for j, (low, high) in ranges.items():
        above, below = (solver.addVariable(0, highspy.kHighsInf, -radii[j]) for _ in range(2))
        side = solver.addBinary()
        solver.addConstrs(columns[j] - above + below == x[j], above <= room(high - x[j]) * side)
        solver.addConstr(below <= room(x[j] - low) * (1 - side))
    solver.run()
    return np.array(solver.getSolution().col_value[: len(x)]) if solver.getModelStatus().name == "kOptimal" else None


def in_floats(path: Path, radii: np.ndarray) -> tuple[float, float | None]:
    """Seconds, and the least regret; None if time runs out, or a rival has no bound."""
    start, master, bounding = perf_counter(), quiet_highs(path), quiet_highs(path)
    costs, ranges = np.array(master.getLp().col_cost_), {}
    x, width, bound = optimum(bounding, costs), len(costs), 0.0
    for j in np.flatnonzero(radii):
        ends = [optimum(bounding, side * np.eye(1, width, j)[0]) for side in (1, -1)]
        if any(y is None for y in ends):
            return perf_counter() - start, None
        ranges[j] = ends[0][j], ends[1][j]
    master.addVariable(0, highspy.kHighsInf)
    while (y := worst_rival(path, x, radii, ranges, start + SECONDS - perf_counter())) is not None:
        corner = costs + np.sign(x - y) * radii
        if corner @ (x - y) <= bound + 1e-7 * (1 + bound):
            return perf_counter() - start, bound
        master.addRow(-highspy.kHighsInf, corner @ y, width + 1, np.arange(width + 1), [*corner, -1])
        *values, bound = optimum(master, np.eye(1, width + 1, width)[0])
        x = np.array(values)
    return perf_counter() - start, None


def tenths(name: str, count: int | None = None) -> tuple[mm.Model, dict[str, Fraction]]:
    """Radii of 10%: of all costs, or of so many at random. Columns that the optimum uses come first, as the hardest."""
    model = mm.read(netlib_path(name))
    columns, x = [column for column in model.columns if column.cost], mm.solve(model).x
    random.Random(0).shuffle(columns)
    columns.sort(key=lambda column: not x[column.name])
    return model, {column.name: abs(column.cost) / 10 for column in columns[:count]}


def portfolio() -> tuple[mm.Model, dict[str, Fraction]]:
    """That of Bertsimas and Sim, as a minimisation."""
    model = mm.read(SHARED / "cases" / "portfolio.lp")
    with open(SHARED / "cases" / "portfolio.csv", newline="") as file:
        radii = {entry["column"]: Fraction(entry["radius"]) for entry in csv.DictReader(file)}
    return replace(model.with_costs([-column.cost for column in model.columns]), maximize=False), radii


def regret(name: str, model: mm.Model, radii: dict[str, Fraction], has_peer: bool) -> float:
    """Our time over what the target allows: three times the peer's, or 5 s. A peer that fails counts as ``SECONDS``."""
    seconds, found = timed(
        lambda: mm.regret(model, cost_radius=radii, time_limit=SECONDS * (3 if has_peer else 1)), 1e-9
    )
    gap = float(1 - found.bound / found.regret) if found.status == "bounded" else 0.0
    peer, value = SECONDS, None
    if has_peer and found.status != "unbounded":
        with tempfile.TemporaryDirectory() as folder:
            model.write(path := Path(folder, "model.mps"))
            sizes = np.array([float(radii.get(column, 0)) for column in model.column_names])
            # HiGHS's integer solver waits for threads that a fork does not copy.
            peer, value = capped(SECONDS + 5, in_floats, path, sizes, method="spawn") or (SECONDS, None)
    assert value is None or found.bound - 1e-5 * (1 + value) <= value <= found.regret + 1e-5 * (1 + value)
    line(name, len(radii), found.status, seconds, f"{gap:.1%}", peer if value is not None else "no answer" * has_peer)
    return math.inf if gap else seconds / max(3 * (SECONDS if value is None else peer), 5)


def extremes(name: str) -> float:
    """With each equality's matrix and right-hand side certain, so that either value is one LP."""
    model = mm.read(netlib_path(name))
    radii = {row.name: "1%" for row in model.rows if row.lower is None or row.upper is None}
    model = replace(model, columns=tuple(c._replace(lower=c.lower or 0 * c.cost) for c in model.columns))
    box = {"radius": radii, "matrix_radius": radii} if radii else {}
    return timed(lambda: mm.extremes(model, cost_radius="1%", **box))[0] / timed(lambda: mm.solve(model))[0]


def main() -> None:
    warnings.simplefilter("ignore")
    parts, names = sys.argv[1:] or ["few", "many", "extremes"], list(netlib(most_rows=250))
    whole = {name: tenths(name) for name in names}
    few = {name: case for name, case in whole.items() if len(case[1]) <= FEW_COSTS}
    many = {name: case for name, case in whole.items() if name not in few}
    few |= {"portfolio": portfolio()} | {f"{name}, some costs": tenths(name, SOME_COSTS) for name in IN_PART}
    table("Regret with costs at ±10%", "model", "costs", "status", "s", "gap", "HiGHS in floats, s")
    shares = [isolated(regret, name, *case, True) for name, case in few.items() if "few" in parts]
    others = [isolated(regret, name, *case, False) for name, case in many.items() if "many" in parts]
    ratios = [isolated(extremes, name)[0] for name in names if "extremes" in parts]
    targets("Interval programs")
    if shares:
        at_most("regret with few costs over three times the peer or 5 s, at worst", max(shares)[0], 1)
    if shares or others:
        at_most("most memory, MB", max(megabytes for _, megabytes in shares + others), 2048)
    if ratios:
        at_most("extremes (two LPs) over solve, geometric mean", geometric_mean(ratios), 3)
        at_most("extremes (two LPs) over solve, at worst", max(ratios), 3)


if __name__ == "__main__":
    main()
