"""Losses in pieces: whole commands in CPU time, as ratios to ``derive --penalty l1``, for several hash seeds."""

import os
import resource
import subprocess
import sys
from statistics import median

from benchmarks.measuring import EXAMPLE, at_most, line, table, targets

SEEDS = range(13)
LOSSES = {
    "a squared loss beyond a dead zone": "w*Max(Abs(e) - k, 0)**2",
    "Huber's loss": "w*Piecewise((e**2/2, Abs(e) <= k), (k*(Abs(e) - k/2), True))",
    "two tiers": "u*Abs(e) + v*Max(Abs(e) - k, 0)",
    "a lopsided dead zone": "u*Max(e - a, 0) + v*Max(-e - b, 0)",
    "two crossing parabolas": "w*Max(e - k, 0)**2 + v*Max(-e - k, 0)**2",
    "Huber's loss and a hinge": "Piecewise((e**2/2, Abs(e) <= k), (k*(Abs(e) - k/2), True)) + w*Max(e, 0)",
    "seven lines": "Max(-3*e - 6, -2*e - 2, -e, e/2, e - 1, 2*e - 4, 4*e - 12)",
}


def seconds(seed: int, *arguments: str) -> float:
    """Return the CPU time of one whole command, which must succeed."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    environment = os.environ | {"PYTHONHASHSEED": str(seed)}
    command = [sys.executable, "-m", "minimaxlp", *arguments]
    subprocess.run(command, env=environment, stdout=subprocess.DEVNULL, check=True, timeout=120)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def lines(count: int) -> str:
    """Return a Max of that many tangents to a parabola, so that each is a piece."""
    return f"Max({', '.join(f'{k}*e/4 - {25 * k * k}' for k in range(-(count // 2), count - count // 2))})"


def main() -> None:
    unit = median(seconds(seed, "derive", "--penalty", "l1") for seed in SEEDS[:5])
    table("Losses in pieces", "command", "fastest seed, s", "slowest seed, s")
    line("derive, l1 (median)", unit, unit)
    ratios = []
    for name, loss in LOSSES.items():
        times = [seconds(seed, "derive", "--loss", loss) for seed in SEEDS]
        line(f"derive, {name}", min(times), max(times))
        ratios.append((f"derive, {name}", max(times) / unit, 3))
    for count, target in ((15, 3), (40, 10)):
        times = [seconds(seed, "plan", str(EXAMPLE), "--radius", "45%", "--loss", lines(count)) for seed in SEEDS[:3]]
        line(f"plan, {count} lines", min(times), max(times))
        ratios.append((f"plan, {count} lines", max(times) / unit, target))
    targets("The slowest seed, against the rule for l1")
    for ratio in ratios:
        at_most(*ratio)


if __name__ == "__main__":
    main()
