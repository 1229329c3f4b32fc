"""Timing, memory and tables."""

import csv
import math
import multiprocessing
import resource
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import geometric_mean
from time import perf_counter
from typing import Any

import highspy

from minimaxlp.lp.solver.highs import cold_options

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
EXAMPLE = ROOT / "examples" / "example1.lp"
PEER_BYTES = 4 * 2**30


def netlib(most_rows: float = math.inf) -> dict[str, dict[str, str]]:
    """By name, the size and the exact optimum of each model."""
    if not SHARED.is_dir():
        print("\nSkipped: the Netlib models in ../shared are absent.")
        sys.exit()
    with open(SHARED / "netlib" / "optima.tsv", newline="") as file:
        return {line["name"]: line for line in csv.DictReader(file, delimiter="\t") if int(line["rows"]) <= most_rows}


def netlib_path(name: str) -> Path:
    return SHARED / "netlib" / f"{name}.mps.gz"


def timed(work: Callable[[], Any], budget: float = 0.5) -> tuple[float, Any]:
    """The best of up to five runs, or of fewer once they have taken the budget; and the result."""
    times: list[float] = []
    while len(times) < 5 and sum(times) < budget:
        start = perf_counter()
        result = work()
        times.append(perf_counter() - start)
    return min(times), result


def peak_megabytes() -> float:
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def _with_peak(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    return work(*arguments), peak_megabytes()


def isolated(work: Callable[..., Any], *arguments: Any, method: str = "fork") -> tuple[Any, float]:
    """The result of work in a new process, and that process's peak memory in MB."""
    with ProcessPoolExecutor(1, multiprocessing.get_context(method)) as pool:
        return pool.submit(_with_peak, work, *arguments).result()


def cap_memory() -> None:
    resource.setrlimit(resource.RLIMIT_DATA, (PEER_BYTES, PEER_BYTES))


def _with_cap(work: Callable[..., Any], answer: Any, *arguments: Any) -> None:
    cap_memory()
    answer.send(work(*arguments))


def capped(seconds: float, work: Callable[..., Any], *arguments: Any, method: str = "fork") -> Any:
    """A peer's result, or None if it needs more time or memory than it may have."""
    context = multiprocessing.get_context(method)
    receiving, sending = context.Pipe(duplex=False)
    (process := context.Process(target=_with_cap, args=(work, sending, *arguments))).start()
    sending.close()
    try:
        return receiving.recv() if receiving.poll(seconds) else None
    except EOFError:
        return None
    finally:
        process.kill()


def quiet_highs(path: Path) -> Any:
    """With the options that minimaxlp gives it."""
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(path))
    for name, value in cold_options(solver.getNumRow(), solver.getNumCol(), solver.getNumNz()).items():
        solver.setOptionValue(name, value)
    return solver


def shifted_mean(times: Iterable[float], shift: float = 0.1) -> float:
    return geometric_mean(time + shift for time in times) - shift


def line(*cells: object) -> None:
    texts = (
        f"{cell:,.0f}"
        if isinstance(cell, float) and cell >= 1000
        else f"{cell:.3g}"
        if isinstance(cell, float)
        else str(cell)
        for cell in cells
    )
    print(f"| {' | '.join(texts)} |", flush=True)


def table(title: str, *header: str) -> None:
    print(f"\n### {title}\n")
    line(*header)
    line(*["---"] * len(header))


def targets(title: str) -> None:
    table(title, "measure", "measured", "target", "met")


def at_least(what: str, measured: float, target: float) -> None:
    line(what, measured, f"≥ {target}", "yes" if measured >= target else "NO")


def at_most(what: str, measured: float, target: float) -> None:
    line(what, measured, f"≤ {target}", "yes" if measured <= target else "NO")
