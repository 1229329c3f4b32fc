"""Maps of regions and their kernels against PPOPT, and maps of real models against exact solves."""

import io
import math
import random
import sys
import warnings
from contextlib import redirect_stdout
from fractions import Fraction
from functools import partial
from statistics import geometric_mean
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

import minimaxlp as mm
from benchmarks.measuring import (
    EXAMPLE,
    at_least,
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
from benchmarks.sweeps import resolved
from minimaxlp.base.work import listening

SIZES = [(10, 20, 2), (10, 20, 3), (10, 20, 4), (15, 30, 3), (20, 40, 2), (20, 40, 3), (20, 40, 4)]
LARGEST_RADIUS, PEER_SECONDS = 1, 6
LARGE_MAP = 100
POINTS, PEER_POINTS = 10**6, 20_000


def dense_problem(width: int, height: int, count: int) -> tuple[Any, ...]:
    """``min c·x`` with ``A·x <= b + F·t`` and free x, in thousandths. It is bounded, and feasible in the whole box."""
    draw = np.random.default_rng(0)
    matrix, rates = draw.normal(size=(height, width)).round(3), draw.uniform(-1, 1, (height, count)).round(3)
    costs = -draw.uniform(0.1, 1, height) @ matrix
    return costs.round(3), matrix, (np.abs(rates).sum(axis=1) + draw.uniform(0.1, 1, height)).round(3), rates


def peer_map(costs: Any, matrix: Any, rhs: Any, rates: Any) -> tuple[float, Any]:
    from ppopt.mp_solvers.solve_mpqp import mpqp_algorithm, solve_mpqp
    from ppopt.mplp_program import MPLP_Program
    from ppopt.solver import Solver

    count, solver = rates.shape[1], Solver({"lp": "glpk", "qp": "daqp"})
    box = np.vstack([np.eye(count), -np.eye(count)]), np.ones((2 * count, 1))
    with redirect_stdout(io.StringIO()):
        program = MPLP_Program(
            matrix, rhs[:, None], costs[:, None], np.zeros((len(costs), count)), *box, rates, solver=solver
        )
        return timed(lambda: solve_mpqp(program, mpqp_algorithm.geometric), 2)


def against_peer(width: int, height: int, count: int) -> tuple[float, float]:
    from ppopt.upop.point_location import PointLocation

    costs, matrix, rhs, rates = data = dense_problem(width, height, count)
    model, names = mm.Model.from_arrays(costs, matrix, rhs, bounds=(None, None)), [f"t{k}" for k in range(count)]
    moving = {
        row: " + ".join([str(base), *(f"({rate})*{name}" for rate, name in zip(own, names))])
        for row, base, own in zip(model.row_names, rhs, rates)
    }
    own, found = timed(lambda: mm.regions(model, parameter=dict.fromkeys(names, (-1, 1)), rhs=moving), 2)
    peer, solution = peer_map(*data)
    solution.is_overlapping = False
    points, kernel, locator = (
        np.random.default_rng(0).uniform(-1, 1, (count, POINTS)),
        found.kernel("x"),
        PointLocation(solution),
    )
    few = np.ascontiguousarray(points.T[:PEER_POINTS, :, None])
    own_point, x = timed(lambda: kernel(**dict(zip(names, points))), 5)
    peer_point, peer_x = timed(lambda: [locator.evaluate(point) for point in few], 10)
    for mine, theirs in zip(x[:1000], peer_x):
        assert theirs is None or abs(costs @ (mine - theirs.ravel())) < 1e-5
    own_point, peer_point = own_point / POINTS * 1e9, peer_point / PEER_POINTS * 1e9
    line(
        f"{width} by {height}",
        count,
        len(found.regions),
        len(solution.critical_regions),
        own,
        peer,
        own_point,
        peer_point,
    )
    return peer / own, peer_point / own_point


def quadratic_peer(costs: Any, matrix: Any, rhs: Any, weight: float, points: Any) -> tuple[float, int, list[Any], str]:
    """The same plan in x, d and ``u >= |d|``, with the penalty ``weight·(u + t)²``.

    The fastest of PPOPT's methods counts.
    """
    from ppopt.mp_solvers.solve_mpqp import mpqp_algorithm, solve_mpqp
    from ppopt.mpqp_program import MPQP_Program
    from ppopt.solver import Solver

    count = points.shape[1]
    (height, width), one, none = matrix.shape, np.eye(count), np.zeros((count, count))
    unused = np.zeros((count, width))
    rows = np.block(
        [
            [matrix, -np.eye(height, count), np.zeros((height, count))],
            [unused, one, -one],
            [unused, -one, -one],
            [unused, none, one],
        ]
    )
    rates, limits = np.vstack([np.zeros((height + 2 * count, count)), one]), np.concatenate([rhs, np.zeros(3 * count)])
    # Its methods need a strictly convex objective.
    hessian = np.diag([1e-6] * (width + count) + [2 * weight] * count)
    crossed, linear = np.vstack([np.zeros((width + count, count)), 2 * weight * one]), np.pad(costs, (0, 2 * count))
    box = np.vstack([one, -one]), np.array([[float(LARGEST_RADIUS)]] * count + [[0.0]] * count)

    def solved(method: Any) -> Any:
        solver = Solver({"lp": "glpk", "qp": "daqp"})
        return solve_mpqp(
            MPQP_Program(rows, limits[:, None], linear[:, None], crossed, hessian, *box, rates, solver=solver), method
        )

    def run(method: Any) -> tuple[float, int, list[Any], str]:
        with redirect_stdout(io.StringIO()):
            seconds, solution = timed(partial(solved, method), 1)
        return (
            seconds,
            len(solution.critical_regions),
            [solution.evaluate(point[:, None]) for point in points],
            method.name,
        )

    runs = (capped(PEER_SECONDS, run, method) for method in (mpqp_algorithm.geometric, mpqp_algorithm.graph))
    return min(
        (run for run in runs if run and run[1]), key=lambda run: run[0], default=(PEER_SECONDS, 0, [], "cut off")
    )


def quadratic_against_peer(width: int, height: int, count: int) -> float:
    """The dearest rows come first, and get the radii. Both times include stating the problem."""
    costs, matrix, rhs, _ = dense_problem(width, height, count)
    prices = mm.solve(mm.Model.from_arrays(costs, matrix, rhs, bounds=(None, None))).prices
    order = np.argsort([float(price) for price in prices.values()])
    matrix, rhs = matrix[order], rhs[order]
    model, names, weight = (
        mm.Model.from_arrays(costs, matrix, rhs, bounds=(None, None)),
        [f"t{k}" for k in range(count)],
        0.25,
    )
    given = {"parameter": dict.fromkeys(names, (0, LARGEST_RADIUS)), "radius": dict(zip(model.row_names, names))}
    own, found = timed(lambda: mm.regions(model, penalty="squared", weights=weight, **given), 2)
    points = np.random.default_rng(0).uniform(0, LARGEST_RADIUS, (20, count))
    peer, peer_regions, answers, method = quadratic_peer(costs, matrix, rhs, weight, points)
    for point, theirs in zip(points, answers):
        if theirs is not None:
            value = costs @ theirs[:width, 0] + weight * ((theirs[-count:, 0] + point) ** 2).sum()
            assert abs(value - float(found.at(**dict(zip(names, point))).objective)) < 1e-3
    line(f"{width} by {height}", count, len(found.regions), peer_regions, own, peer, method)
    return peer / own


class RealMap(NamedTuple):
    """``cost`` is a region's in warm re-solves, and ``first_solve`` that of HiGHS's own first solve."""

    regions: int
    is_complete: bool
    seconds: float
    cost: float
    growth: float | None
    first_solve: float


def dearest(model: mm.Model, rows: int, columns: int) -> tuple[dict[str, Fraction], dict[str, Fraction]]:
    """Radii of 30% for the right-hand sides and the costs that weigh most in the optimal value."""
    optimum = mm.solve(model)

    def radii(numbers: dict[str, Fraction], weights: Any, count: int) -> dict[str, Fraction]:
        names = sorted(numbers, key=lambda name: (-abs(numbers[name] * weights[name]), -abs(numbers[name])))
        return {name: abs(numbers[name]) * Fraction(3, 10) or Fraction(1) for name in names[:count]}

    return (
        radii({row.name: row.rhs for row in model.rows}, optimum.prices, rows),
        radii({column.name: column.cost for column in model.columns}, optimum.x, columns),
    )


def check_against_solves(model: mm.Model, found: Any) -> None:
    draw = random.Random(0)
    for _ in range(10):
        point = {
            k: low + (high - low) * Fraction(draw.randint(0, 997), 997) for k, (low, high) in found.parameters.items()
        }
        moved = model.with_rhs([point.get(f"b{i}", row.rhs) for i, row in enumerate(model.rows, 1)])
        moved = moved.with_costs([point.get(f"c{j}", column.cost) for j, column in enumerate(model.columns, 1)])
        true = mm.solve(moved, time_limit=10)  # Reducing a conflict can take minutes, and is of no use here.
        answer = found.at(**point)
        assert answer.status == true.status and answer.objective == getattr(true, "objective", answer.objective)


def real_model(name: str, rows: int, columns: int, most_seconds: float) -> RealMap:
    mm.regions(EXAMPLE, radius=1)
    model, path, draw = mm.read(netlib_path(name)), netlib_path(name), np.random.default_rng(0)
    radii, cost_radii = dearest(model, rows, columns)
    box = {"radius": radii or None, "cost_radius": cost_radii or None}
    moments: list[float] = []
    with listening(lambda stage, *_: moments.extend([perf_counter()] * (stage == "mapping the regions"))):
        seconds, found = timed(lambda: mm.regions(model, **box, time_limit=most_seconds), 1e-9)
    if found.complete:
        check_against_solves(model, found)
    shifts, changes = (
        np.array([float(own.get(key, 0)) for key in names]) * draw.uniform(-1, 1, (1000, len(names)))
        for own, names in ((radii, model.row_names), (cost_radii, model.column_names))
    )
    peer = resolved(path, shifts, changes + [float(column.cost) for column in model.columns] if columns else None)[0]
    first_solve = min(timed(quiet_highs(path).run, 1e-9)[0] for _ in range(3))
    steps, count = np.diff(moments), max(len(found.regions), 1)
    growth = steps.mean() / steps[: len(steps) // 10].mean() if count >= 10 * LARGE_MAP else None
    return RealMap(count, found.complete, seconds, seconds / count / peer, growth, first_solve / peer)


def real_models(names: list[str], rows: int, columns: int, most_seconds: float) -> list[tuple[RealMap, float]]:
    """Each map, and its memory."""
    header = "model", "regions", "complete", "s", "re-solves a region", "growth", "HiGHS's first solve", "MB"
    table(f"The dearest {rows} right-hand sides and {columns} costs at ±30%", *header)
    measured = []
    for name in names:
        own, megabytes = isolated(real_model, name, rows, columns, most_seconds, method="spawn")
        measured.append((own, megabytes))
        complete = "yes" if own.is_complete else "NO"
        line(name, own.regions, complete, own.seconds, own.cost, own.growth or "", own.first_solve, megabytes)
    return measured


def compare_costs(maps: list[RealMap]) -> None:
    # A small map's time is nearly all its first exact solve.
    large = [own for own in maps if own.regions >= LARGE_MAP]
    for what, chosen in (("all maps", maps), (f"the {len(large)} of {LARGE_MAP} regions or more", large)):
        costs = [own.cost for own in chosen] or [math.nan]
        at_most(f"a region over a warm re-solve, {what}: geometric mean", geometric_mean(costs), 10)
        at_most("at worst", max(costs), 30)


def quadratic() -> None:
    table("Maps of plans with the squared penalty", "size", "radii", "regions", "PPOPT's", "s", "PPOPT, s", "method")
    first, _ = timed(lambda: mm.regions(EXAMPLE, penalty="squared", weights=1, parameter="t=0..1", radius="t"), 1e-9)
    ratios = [quadratic_against_peer(*size) for size in SIZES]
    targets("Quadratic regions")
    at_least("building: PPOPT over minimaxlp, at worst", min(ratios), 1)
    line("the first map of a process, which derives the rule, s", first)


def dense() -> None:
    table("Random dense maps", "size", "parameters", "regions", "PPOPT's", "s", "PPOPT, s", "ns a point", "PPOPT, ns")
    mm.regions(EXAMPLE, radius="90%")
    ratios = [against_peer(*size) for size in SIZES]
    targets("Dense regions")
    for what, own, target in zip(("building", "a point of x"), zip(*ratios), (2, 20)):
        at_least(f"{what}: PPOPT over minimaxlp, at worst", min(own), target)


def over_right_hand_sides(names: list[str]) -> None:
    maps, memory = zip(*real_models(names, 3, 0, 60))
    targets("Regions over right-hand sides")
    compare_costs(list(maps))
    growths = [own.growth for own in maps if own.growth]
    at_most("a region's time over that in the map's first tenth", max(growths, default=math.nan), 1.2)
    at_least("complete maps", sum(own.is_complete for own in maps), 22)
    at_most("most memory, MB", max(memory), 2048)


def over_costs(names: list[str]) -> None:
    for rows, columns in ((0, 3), (1, 2)):
        maps = [own for own, _ in real_models(names, rows, columns, 10)]
        targets("Regions over costs" + " and a right-hand side" * rows)
        compare_costs(maps)


def main() -> None:
    """The arguments name the parts to run, and the real models."""
    warnings.simplefilter("ignore")
    names = [name for name in sys.argv[1:] if name in netlib()] or list(netlib(most_rows=250))
    parts = {
        "quadratic": quadratic,
        "dense": dense,
        "real": partial(over_right_hand_sides, names),
        "costs": partial(over_costs, names),
    }
    for part in [part for part in parts if part in sys.argv[1:]] or parts:
        parts[part]()


if __name__ == "__main__":
    main()
