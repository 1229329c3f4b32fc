"""``sweep`` against re-solving each scenario with a warm HiGHS, and against manylp."""

import compileall
import io
import os
import subprocess
import sys
import tarfile
import tempfile
import warnings
from contextlib import redirect_stdout
from pathlib import Path
from statistics import geometric_mean
from time import perf_counter

import numpy as np
from scipy import sparse

import minimaxlp as mm
from benchmarks.measuring import (
    EXAMPLE,
    ROOT,
    at_least,
    at_most,
    isolated,
    line,
    netlib,
    netlib_path,
    quiet_highs,
    table,
    targets,
    timed,
)
from benchmarks.sweeps_of_parameters import parameter_ratios, plan_ratios
from minimaxlp.cli.main import exit_status
from minimaxlp.numeric.sweeps.machine_code import compile_now

PEER_SECONDS = 0.7  # HiGHS's time is in proportion to the scenarios, so it solves only the first.
FIRST_RELEASE = "3777799"
MANYLP_SCENARIOS = 50_000
HEADER = ("model", "rows", "moving", "scenarios", "sweep", "warm HiGHS", "ratio", "manylp")
# The real compiler runs. It would slow the next case, so the process that started it ends it.
_ENDS_ITS_COMPILER = """
import atexit, subprocess
class Ended(subprocess.Popen):
    def __init__(self, *arguments, **keywords):
        super().__init__(*arguments, **keywords)
        atexit.register(self.kill)
subprocess.Popen = Ended
"""
LARGER = (
    "agg",
    "bnl1",
    "czprob",
    "degen2",
    "e226",
    "fffff800",
    "finnis",
    "maros",
    "nesm",
    "pilot4",
    "scfxm3",
    "ship08s",
)


def resolved(path: Path, shifts: np.ndarray, costs: np.ndarray | None) -> tuple[float, list[float]]:
    """Seconds a scenario, and the values. The first solve is not counted."""
    solver, rows = quiet_highs(path), np.flatnonzero(shifts.any(axis=0)).astype(np.int32)
    lp, values = solver.getLp(), []
    lower, upper, columns = (
        np.array(lp.row_lower_)[rows],
        np.array(lp.row_upper_)[rows],
        np.arange(lp.num_col_, dtype=np.int32),
    )
    moved, endless = shifts[:100_000, rows], {"kUnbounded": -np.inf, "kInfeasible": np.inf}
    solver.run()
    start = perf_counter()
    while len(values) < len(moved) and (len(values) % 20 or perf_counter() - start < PEER_SECONDS):
        if len(rows):
            solver.changeRowsBounds(len(rows), rows, lower + moved[len(values)], upper + moved[len(values)])
        if costs is not None:
            solver.changeColsCost(len(columns), columns, costs[len(values)])
        solver.run()
        status = solver.getModelStatus().name
        values.append(solver.getObjectiveValue() if status == "kOptimal" else endless.get(status, np.nan))
    return (perf_counter() - start) / len(values), values


def by_manylp(path: Path, shifts: np.ndarray) -> float:
    """It takes no changes of the costs."""
    import manylp

    lp, rows, shifts = quiet_highs(path).getLp(), np.flatnonzero(shifts.any(axis=0)), shifts[:MANYLP_SCENARIOS]
    matrix = sparse.csc_array(
        (lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_), (lp.num_row_, lp.num_col_)
    )
    limits = [np.array(side) for side in (lp.col_lower_, lp.col_upper_, lp.row_lower_, lp.row_upper_)]
    solver = manylp.BatchLPSolver()
    group = solver.register_group(manylp.LexLP(matrix, -np.array(lp.col_cost_), *limits, param_rows=rows))
    bounds = [side[rows] + shifts[:, rows] for side in limits[2:]]
    return timed(lambda: solver.solve_batch(group, *bounds, return_z=False), 1e-9)[0] / len(shifts)


def speed_up(path: Path, share: float, count: int, moving: str = "b") -> float:
    model, draw = mm.read(path), np.random.default_rng(0)
    rhs, costs = np.array([float(row.rhs) for row in model.rows]), np.array([float(c.cost) for c in model.columns])
    shifts = ("b" in moving) * share * np.abs(rhs) * draw.uniform(-1, 1, (count, len(rhs)))
    scenarios, drawn = rhs + shifts, None
    if "c" in moving:
        drawn = costs * (1 + share * draw.uniform(-1, 1, (count, len(costs))))
        scenarios = dict(zip(model.row_names * ("b" in moving), scenarios.T)) | {
            f"cost:{model.column_names[j]}": drawn[:, j] for j in np.flatnonzero(costs)
        }
    own, result = timed(lambda: mm.sweep(model, scenarios), 0.5)
    peer, values = resolved(path, shifts, drawn)
    is_known = ~np.isnan(values)
    np.testing.assert_allclose(
        result.objective[: len(values)][is_known], np.array(values)[is_known], rtol=1e-6, atol=1e-9
    )
    other = by_manylp(path, shifts if count > 2000 else shifts[:200]) * 1e6 if moving == "b" and len(rhs) <= 130 else ""
    name = path.name.partition(".")[0]
    if count > 2000:
        box = {"radius" if moving == "b" else "cost_radius": f"{share:.0%}"}
        name += f", {len(mm.sweep(model, samples=count // 10, **box).bases)} bases"
    line(
        name, len(rhs), f"{moving} ±{share:.0%}", f"{count:,}", own / count * 1e6, peer * 1e6, peer * count / own, other
    )
    return peer * count / own


def packing(folder: str, height: int, seed: int) -> Path:
    """A random model with few columns, so that a few rows compete to bind."""
    draw, width = np.random.default_rng(seed), 6
    matrix = draw.integers(1, 20, (height, width))
    model = mm.Model.from_arrays(-draw.integers(10, 30, width), matrix, draw.integers(500, 1500, height))
    model.write(path := Path(folder, f"packing{height}-{seed}.mps"))
    return path


def stream(source: Path) -> None:
    with redirect_stdout(io.StringIO()):
        assert exit_status(["sweep", str(EXAMPLE), str(source), "-o", str(source.with_name("out.csv"))]) == 0


def memory_growth(ending: str) -> float:
    peaks, block = [], np.random.default_rng(0).uniform(3000, 7000, (10**5, 2)).round(3)
    for blocks in (10, 100):
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, f"scenarios.{ending}")
            if ending == "npy":
                np.save(source, np.tile(block, (blocks, 1)))
            else:
                source.write_text("A,B\n" + "".join(f"{a},{b}\n" for a, b in block) * blocks)
            peaks.append(isolated(stream, source, method="spawn")[1])
    return peaks[1] / peaks[0]


def real_models(names: list[str], moving: str) -> list[float]:
    paths = [path for path in map(netlib_path, names) if any(row.rhs for row in mm.read(path).rows)]
    return [speed_up(path, 0.05, 2000, moving) for path in paths]


def in_new_process(path: Path, share: float, count: int, first_line: str = "", **environment: str) -> list[float]:
    """Seconds for the first sweep of a process, imports included, and for a second."""
    script = f"""
import sys, time, warnings
warnings.simplefilter("ignore")
{first_line}
start = time.perf_counter()
import minimaxlp as mm, numpy as np
model = mm.read({str(path)!r})
rhs = np.array([float(row.rhs) for row in model.rows])
scenarios = rhs * (1 + {share} * np.random.default_rng(0).uniform(-1, 1, ({count}, len(rhs))))
for _ in range(2):
    mm.sweep(model, scenarios)
    print(time.perf_counter() - start)
    start = time.perf_counter()
"""
    with tempfile.TemporaryDirectory() as folder:
        printed = subprocess.check_output([sys.executable, "-c", script], env=os.environ | environment, cwd=folder)
    return list(map(float, printed.split()))


def cold_cases(folder: str) -> list[tuple[Path, float, int]]:
    small = [(packing(folder, 3, 0), 0.45, 10**6), (packing(folder, 50, 0), 0.1, 10**5)]
    return small + [
        (netlib_path(name), 0.05, 2000) for name in ("afiro", "sc205", "adlittle", "scagr7", "israel", "e226")
    ]


def first_sweeps(folder: str) -> float:
    """With an empty cache, as on a new machine. The most seconds by which warm HiGHS is ahead."""
    for part in ("base", "interface", "lp", "numeric"):
        compileall.compile_dir(ROOT / part, quiet=1)  # As pip does when it installs.
    table("The first sweep on a new machine", "model", "scenarios", "s", "warm HiGHS, s")
    delays = []
    for path, share, count in cold_cases(folder):
        rhs = np.array([float(row.rhs) for row in mm.read(path).rows])
        peer = count * resolved(path, share * rhs * np.random.default_rng(0).uniform(-1, 1, (2000, len(rhs))), None)[0]
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as cache:
            own = in_new_process(path, share, count, _ENDS_ITS_COMPILER, NUMBA_CACHE_DIR=cache)[0]
        line(path.name.partition(".")[0], f"{count:,}", own, peer)
        delays.append(own - peer)
    return max(delays)


def without_numba(folder: str) -> list[float]:
    """Our time over that of the first release, which did not check its answers."""
    source, package = Path(folder, "source"), Path(folder, "minimaxlp")
    archive = subprocess.check_output(["git", "archive", FIRST_RELEASE], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(source, filter="data")
    (source / "interface").rename(package)
    for part in ("lp", "symbolic", "numeric"):
        (source / part).rename(package / part)
    table("Sweeps without numba", "model", "scenarios", "s", f"{FIRST_RELEASE}, s")
    ratios = []
    for case in cold_cases(folder):
        own, peer = (
            in_new_process(*case, "sys.modules['numba'] = None", **environment)[1]
            for environment in ({}, {"PYTHONPATH": folder})
        )
        line(case[0].name.partition(".")[0], f"{case[2]:,}", own, peer)
        ratios.append(own / peer)
    return ratios


def main() -> None:
    line("compiling, or loading the machine code, s", timed(compile_now, 1e-9)[0])
    warnings.simplefilter("ignore")
    parts, ratios = sys.argv[1:] or ["few", "small", "larger", "cold", "memory", "parameters", "plans"], {}
    mm.sweep(EXAMPLE, samples=200_000, radius="90%")
    table("Microseconds a scenario", *HEADER)
    with tempfile.TemporaryDirectory() as folder:
        for height, share, count, target in ((3, 0.45, 2 * 10**6, 200), (50, 0.1, 2 * 10**5, 150)) * ("few" in parts):
            paths = [packing(folder, height, seed) for seed in range(3)]
            ratios[f"{height} rows, b", target] = [speed_up(path, share, count) for path in paths]
            ratios[f"{height} rows, c", target] = [speed_up(path, share, count, "c") for path in paths]
    if "small" in parts or "larger" in parts:
        mm.sweep(netlib_path("adlittle"), samples=2000, radius="5%")
    for part, names, target in (("small", list(netlib(most_rows=200)), 8), ("larger", list(LARGER), 8)):
        for moving in ("b", "c", "bc")[: 3 * (part in parts)]:
            ratios[f"{part} Netlib, {moving}", target] = real_models(names, moving)
    if "cold" in parts:
        with tempfile.TemporaryDirectory() as folder:
            delay, plain = first_sweeps(folder), without_numba(folder)
    of_parameters = parameter_ratios() if "parameters" in parts else {}
    of_plans = plan_ratios() if "plans" in parts else {}
    targets("Sweeps")
    for what, (ratio, target) in (of_parameters | of_plans).items():
        at_most(what, ratio, target)
    if "cold" in parts:
        at_most("a first sweep less warm HiGHS, s, at worst", delay, 2)
        at_most(f"without numba over {FIRST_RELEASE}, geometric mean", geometric_mean(plain), 1)
        at_most("at worst", max(plain), 1)
    for (what, target), found in ratios.items():
        at_least(f"{what}: HiGHS over sweep, geometric mean", geometric_mean(found), target)
        at_least(f"{what}: at worst", min(found), 1.5 if "Netlib" in what else target)
    for ending in ("csv", "npy") * ("memory" in parts):
        at_most(f"memory at 10⁷ scenarios over that at 10⁶, from {ending}", memory_growth(ending), 1.1)


if __name__ == "__main__":
    main()
