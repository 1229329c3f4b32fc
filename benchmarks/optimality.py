"""``optimality`` beside its LPs in a warm HiGHS: the model itself, and the least and the most of each column."""

import sys
import tempfile
import warnings
from pathlib import Path
from statistics import geometric_mean
from time import perf_counter

import numpy as np
from scipy import sparse

import minimaxlp as mm
from benchmarks.measuring import EXAMPLE, at_most, isolated, line, netlib_path, quiet_highs, table, targets, timed

PEER_SECONDS = 5  # HiGHS's time is in proportion to the columns, so it ranges only the first.
PACKING = ((20, "10%"), (100, "10%"), (500, "10%"), (10_000, "1e-6"))
REAL = ("adlittle", "boeing2", "degen2", "e226", "finnis", "israel", "scagr25", "scorpion", "scsd1", "ship04s", "stair")


def packing(size: int) -> mm.Model:
    """As many columns as rows, and each in four rows near its own."""
    draw, columns = np.random.default_rng(0), np.repeat(np.arange(size), 4)
    rows = (columns + np.tile([0, 1, 3, 7], size)) % size
    matrix = sparse.csr_array((draw.integers(1, 100, 4 * size), (rows, columns)))
    return mm.Model.from_arrays(-draw.integers(100, 999, size), matrix, draw.integers(1000, 9999, size))


def in_floats(path: Path) -> float:
    start, solver = perf_counter(), quiet_highs(path)
    solver.run()
    width, first = solver.getNumCol(), perf_counter()
    solver.changeColsCost(width, np.arange(width), np.zeros(width))
    for done in range(1, width + 1):
        for cost in (1, -1):
            solver.changeColCost(done - 1, cost)
            solver.run()
        solver.changeColCost(done - 1, 0)
        if perf_counter() - first > PEER_SECONDS:
            break
    return first - start + (perf_counter() - first) * width / done


def measure(name: str, model: mm.Model, radius: str) -> float:
    mm.optimality(EXAMPLE, cost_radius="30%")
    with tempfile.TemporaryDirectory() as folder:
        model.write(path := Path(folder, "model.mps"))
        own, found = timed(lambda: mm.optimality(path, cost_radius=radius))
        peer = min(in_floats(path) for _ in range(1 if own > 1 else 3))
    assert found.possibly_optimal and found.necessarily_optimal is not None
    line(name, len(model.rows), radius, "exact" if found.exact else "outer", own, peer, own / peer)
    return own / peer


def main() -> None:
    warnings.simplefilter("ignore")
    cases = [(f"packing {size}", packing(size), radius) for size, radius in PACKING]
    cases += [(name, mm.read(netlib_path(name)), "10%") for name in REAL]
    table("Optimality with uncertain costs", "model", "rows", "radius", "hull", "s", "warm HiGHS, s", "ratio")
    ratios = [isolated(measure, *case)[0] for case in cases if case[0] in sys.argv[1:] or not sys.argv[1:]]
    targets("Optimality")
    at_most("over warm HiGHS, geometric mean", geometric_mean(ratios), 3)
    at_most("over warm HiGHS, at worst", max(ratios), 3)


if __name__ == "__main__":
    main()
