"""Kernels against plain ``sympy.lambdify``, and against a loop that only moves the same memory."""

import re
from collections.abc import Callable
from functools import partial
from time import perf_counter
from timeit import timeit
from typing import Any

import numba
import numpy as np
import sympy

import minimaxlp as mm
from benchmarks.measuring import at_least, at_most, isolated, line, table, targets
from minimaxlp.numeric.kernels.broadcasting import in_threads

SIZES = [10**power for power in range(8)]
NAMES = ("price", "weight", "centre", "radius")


@numba.njit(nogil=True)
def add(out: Any, a: Any, b: Any, c: Any, d: Any) -> None:
    for i in range(out.size):
        out[i] = a[i] + b[i] + c[i] + d[i]


def copy_loop(*arrays: Any) -> None:
    in_threads(lambda start, stop: add(*(array[start:stop] for array in arrays)), len(arrays[0]))


def best_times(works: list[Callable[[], object]], size: int) -> list[float]:
    """In turns, so that all meet the same noise."""
    number = max(1, min(200, 10**6 // size))
    return [min(times) / number for times in zip(*([timeit(work, number=number) for work in works] for _ in range(7)))]


def measure(penalty: str, size: int) -> list[float]:
    """Seconds for lambdify, numba, numpy and the copy loop."""
    rule, random, out = mm.derive(penalty=penalty), np.random.default_rng(0), np.empty(size)
    arrays = dict(zip(NAMES, (random.normal(0, 3, size), *random.uniform(0.5, 1.5, (3, size)))))
    symbols = {name.name: name for name in rule.rule.free_symbols}
    plain = partial(sympy.lambdify([symbols[name] for name in NAMES], rule.rule, "numpy"), *arrays.values())
    kernels = [partial(rule.kernel(backend), **arrays, out=out) for backend in ("numba", "numpy")]
    for kernel in kernels:
        np.testing.assert_allclose(kernel(), plain(), atol=1e-14)
    return best_times([plain, *kernels, partial(copy_loop, out, *arrays.values())], size)


def one_call(penalty: str) -> list[float]:
    """Seconds for lambdify and for the kernel, on plain floats."""
    rule, values = mm.derive(penalty=penalty), dict(zip(NAMES, (3.1, 0.7, 10.0, 1.3)))
    plain, kernel = sympy.lambdify([sympy.Symbol(name, real=True) for name in NAMES], rule.rule, "numpy"), rule.kernel()
    return best_times([partial(plain, *values.values()), partial(kernel, **values)], 1)


def first_use(penalty: str) -> float:
    start = perf_counter()
    kernel = mm.derive(penalty=penalty).kernel("numba")
    kernel(**dict.fromkeys(kernel.arguments, np.ones(1)))
    return perf_counter() - start


def lanes(penalty: str) -> int:
    """The widest vector of doubles that the compiled loop compares."""
    (code,) = mm.derive(penalty=penalty).kernel("numba")._loop.inspect_llvm().values()
    return max(map(int, re.findall(r"fcmp \w+ <(?:vscale x )?(\d+) x double>", code)), default=1)


def main() -> None:
    times = {}
    table("Nanoseconds an element", "rule", "size", "lambdify", "numba", "numpy", "copy loop")
    for penalty in ("l1", "squared"):
        for size in SIZES:
            times[penalty, size] = measure(penalty, size)
            line(penalty, f"{size:,}", *(seconds / size * 1e9 for seconds in times[penalty, size]))
    targets("Kernels")
    for penalty, target in (("l1", 8), ("squared", 20)):
        plain, fused, blocked, copy = times[penalty, SIZES[-1]]
        at_least(f"{penalty}: lambdify over numba at 10⁷", plain / fused, target)
        at_most(f"{penalty}: numba over the copy loop at 10⁷", fused / copy, 1.3)
        at_least(f"{penalty}: doubles a vector instruction", lanes(penalty), 2)
        at_least(f"{penalty}: lambdify over numpy at 10⁷", plain / blocked, 2)
    at_most("either backend over lambdify, at its worst size", max(max(t[1:3]) / t[0] for t in times.values()), 1.2)
    calls = [one_call(penalty) for penalty in ("l1", "squared")]
    at_most("one call on scalars, µs", max(own for _, own in calls) * 1e6, 3)
    at_least("one call on scalars: lambdify over the kernel", min(plain / own for plain, own in calls), 7)
    named = ("l1", "squared", "mean-squared", "asymmetric")
    at_most(
        "deriving, proving and compiling the slowest named rule, s",
        max(isolated(first_use, p, method="spawn")[0] for p in named),
        2,
    )


if __name__ == "__main__":
    main()
