"""Policies in symbols: the time to find their cases, and their kernels against plain ``sympy.lambdify``."""

import random
from collections.abc import Callable
from functools import partial
from time import process_time
from typing import Any

import numpy as np
import sympy

import minimaxlp as mm
from benchmarks.measuring import EXAMPLE, ROOT, at_least, at_most, isolated, line, table, targets, timed

CASES = ROOT / "tests" / "cases"
POINTS = 10**6

_PLAN = ["w > 0", "0 < r < 6000"]
SMALL: dict[str, tuple[Any, dict[str, Any]]] = {
    "Example 1, l1": (EXAMPLE, {"radius": "r,1800", "penalty": "l1", "weights": "w,1", "assume": _PLAN}),
    "Example 1, squared": (EXAMPLE, {"radius": "r,0", "penalty": "squared", "weights": "w", "assume": _PLAN}),
    "Example 1, statics in K": (EXAMPLE, {"rhs": "A=K", "assume": "K > 0", "statics": True}),
    "Example 1, statics in p": (EXAMPLE, {"cost": "x1=-p", "assume": "p > 0", "statics": True}),
    "budget": (CASES / "pair.lp", {"matrix_radius": "q", "budget": "G", "assume": ["0 < q < 1", "0 < G < 2"]}),
    "pricing": (
        CASES / "pair.lp",
        {"objective": "(a - x1)*x1 + (a - c - x2)*x2", "rhs": "cap=K", "assume": ["a > 0", "c > 0", "K > 0"]},
    ),
    "named": (CASES / "named.lp", {}),
    "dispatch": (CASES / "dispatch.lp", {"parameter": "load,gas", "assume": ["load > 0", "gas > 0"]}),
    "periods": (CASES / "periods.lp", {"parameter": "capacity,fine", "assume": ["capacity > 0", "fine > 0"]}),
}
LARGE = ("one limit and one cost", "all limits and all costs", "one limit and one coefficient")


def dense_model(kind: str) -> mm.Model:
    """Return a random dense model of 20 rows and 40 columns, with the symbols a and b in these places."""
    a, b = sympy.symbols("a b", positive=True)
    draw = random.Random(1).randint
    matrix: list[list[Any]] = [[draw(0, 9) for _ in range(40)] for _ in range(20)]
    costs: list[Any] = [draw(10, 40) for _ in range(40)]
    limits: list[Any] = [draw(100, 300) for _ in range(20)]
    if kind == "all limits and all costs":
        limits = [limit + draw(-5, 9) * a for limit in limits]
        costs = [cost + draw(-3, 3) * b for cost in costs]
    elif kind == "one limit and one cost":
        limits[0], costs[0] = a, b
    else:
        limits[0], matrix[0][0], costs[0] = a, b, 45
    return mm.Model.from_arrays(costs, matrix, limits, maximize=True)


def solve(name: str) -> tuple[int, float]:
    """Return the number of cases, and the seconds of CPU that the first call of a new process takes."""
    model, keywords = SMALL[name] if name in SMALL else (dense_model(name), {})
    start = process_time()
    found = mm.formulas(model, **keywords)
    assert found.complete
    return len(found.cases), process_time() - start


def kernel_times(name: str, ranges: dict[str, tuple[float, float]]) -> tuple[float, list[float]]:
    """Return the share of points in no case, and the seconds of lambdify, numba, numpy and numba's first call."""
    model, keywords = SMALL[name]
    found = mm.formulas(model, **keywords)
    draw = np.random.default_rng(0)
    arrays = {symbol: draw.uniform(*ends, POINTS) for symbol, ends in ranges.items()}
    inside = sympy.Piecewise((found.piecewise(), sympy.And(*found.assumptions)), (sympy.nan, True), evaluate=False)
    plain = partial(sympy.lambdify(found.symbols, inside, "numpy"), **arrays)
    works: list[Callable[[], Any]] = [partial(found.kernel(backend=b), **arrays) for b in ("numba", "numpy")]
    first, values = timed(works[0], budget=1e-9)
    np.testing.assert_allclose(values, plain(), rtol=1e-7)
    return float(np.isnan(values).mean()), [*(timed(work, 2)[0] for work in (plain, *works)), first]


def main() -> None:
    table("Policies", "model", "cases", "CPU, s")
    seconds = {}
    for name in (*SMALL, *LARGE):
        count, seconds[name] = isolated(solve, name, method="spawn")[0]
        line(name if name in SMALL else f"20 by 40, {name}", count, seconds[name])
    table("Kernels on 10⁶ points, ms", "policy", "outside", "lambdify", "numba", "numpy", "numba's first call")
    ratios = []
    for name, ranges in (
        ("Example 1, squared", {"r": (-6000, 6000), "w": (0, 0.002)}),
        ("pricing", {"K": (-10, 10), "a": (0, 12), "c": (0, 8)}),
        ("periods", {"capacity": (-200, 200), "fine": (0, 12)}),
    ):
        share, times = kernel_times(name, ranges)
        line(name, f"{share:.0%}", *(1000 * time for time in times))
        ratios.append(times[0] / times[1])
    targets("Policies")
    at_most("the slowest small model, s", max(seconds[name] for name in SMALL), 20)
    at_most("the slowest model of 20 by 40, s", max(seconds[name] for name in LARGE), 60)
    at_least("lambdify over the kernel, at its least", min(ratios), 5)


if __name__ == "__main__":
    main()
