"""``tolerance`` and a full ``sensitivity`` against ``solve``. Each time includes reading the file."""

import sys
from statistics import geometric_mean

import minimaxlp as mm
import minimaxlp.lp.algebra.lifting
from benchmarks.measuring import EXAMPLE, at_most, isolated, line, netlib, netlib_path, table, targets, timed


def measure(name: str) -> list[float]:
    mm.sensitivity(EXAMPLE)
    path = netlib_path(name)
    works = (
        lambda: mm.solve(path),
        lambda: mm.tolerance(path),
        lambda: mm.tolerance(path, of="cost"),
        lambda: mm.sensitivity(path),
    )
    return [timed(work, 0.2)[0] for work in works]


def main() -> None:
    times, memory = [], []
    table("Seconds to analyse", "model", "solve", "tolerance", "cost tolerance", "sensitivity", "MB")
    for name in sys.argv[1:] or netlib(most_rows=1000):
        seconds, megabytes = isolated(measure, name)
        times.append(seconds)
        memory.append(megabytes)
        line(name, *seconds, megabytes)
    targets(f"Analysis of {len(times)} models")
    for index, (what, target) in enumerate((("tolerance", 5), ("cost tolerance", 5), ("sensitivity", 5)), 1):
        at_most(
            f"{what} over solve, geometric mean",
            geometric_mean(seconds[index] / seconds[0] for seconds in times),
            target,
        )
    at_most("sensitivity over solve, at worst", max(seconds[3] / seconds[0] for seconds in times), 40)
    at_most("slowest, s", max(map(max, times)), 20)
    at_most("most memory, MB", max(memory), 2048)


if __name__ == "__main__":
    main()
