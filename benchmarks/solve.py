"""Reading and solving exactly, against QSopt_ex, with HiGHS's floating-point time as the floor."""

import gzip
import shutil
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import minimaxlp as mm
import minimaxlp.lp.algebra.lifting
from benchmarks.measuring import (
    EXAMPLE,
    SHARED,
    at_least,
    at_most,
    isolated,
    line,
    netlib,
    netlib_path,
    quiet_highs,
    shifted_mean,
    table,
    targets,
    timed,
)
from minimaxlp.lp.rationals import parse_number

CUT_OFF = 40.0


def qsopt(path: Path) -> float | None:
    """Seconds for the whole process; None if it gives no exact answer."""
    try:
        seconds, finished = timed(lambda: subprocess.run(["esolver", path], capture_output=True, timeout=CUT_OFF))
    except subprocess.TimeoutExpired:
        return CUT_OFF
    return seconds if b"Problem Solved Exactly" in finished.stdout + finished.stderr else None


def qsopt_start_up() -> float:
    """Its time on Example 1, all of which is taken for start-up."""
    with tempfile.TemporaryDirectory() as folder:
        mm.read(EXAMPLE).write(path := Path(folder, "example1.mps"))
        return qsopt(path) or 0.0


def ours(path: Path, optimum: str) -> tuple[float, float]:
    mm.solve(EXAMPLE)
    seconds, result = timed(lambda: mm.solve(path))
    assert result.objective == parse_number(optimum), path
    return seconds, timed(lambda: quiet_highs(path).run())[0]


def infeasible(path: Path) -> float:
    seconds, result = timed(lambda: mm.solve(path), budget=1e-9)
    assert result.status == "infeasible" and mm.verify(path, result.certificate).valid, path
    return seconds


def start_up() -> float:
    commands = [sys.executable, "-m", "minimaxlp", "solve", EXAMPLE], [sys.executable, "-c", "import highspy, flint"]
    rounds = [
        [timed(lambda c=c: subprocess.run(c, capture_output=True, check=True))[0] for c in commands] for _ in range(3)
    ]
    solving, importing = map(min, zip(*rounds))
    return solving / importing


def main() -> None:
    warnings.simplefilter("ignore", mm.InputWarning)
    models, measured, has_peer = netlib(), {}, shutil.which("esolver")
    overhead = qsopt_start_up() if has_peer else 0.0
    table("Seconds to read and solve", "model", "rows", "minimaxlp", "QSopt_ex", "HiGHS (floats)", "MB")
    for name, facts in models.items():
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"{name}.mps")
            path.write_bytes(gzip.decompress(netlib_path(name).read_bytes()))
            (own, floor), megabytes = isolated(ours, path, facts["optimum"])
            peer = qsopt(path) if has_peer else None
        peer = peer and max(peer - overhead, 0.0)
        measured[name] = own, peer, floor, megabytes
        line(name, facts["rows"], own, "no answer" if peer is None else peer, floor, megabytes)
    compared = list(zip(*(times[:3] for times in measured.values() if times[1] is not None)))
    if compared:
        line(f"total of {len(compared[0])}", "", *map(sum, compared), "")
        line("shifted geometric mean", "", *map(shifted_mean, compared), "")
    proofs = [isolated(infeasible, path)[0] for path in sorted(SHARED.glob("infeasible/*.gz"))]
    targets("solve")
    if compared:
        at_least(
            "QSopt_ex over minimaxlp, shifted geometric mean",
            shifted_mean(compared[1]) / shifted_mean(compared[0]),
            2.7,
        )
        own, peer = zip(*(pair for pair in zip(*compared[:2]) if pair[1] <= 10))
        at_least(f"the same, on the {len(own)} that it solves in 10 s", shifted_mean(peer) / shifted_mean(own), 2)
        at_least("QSopt_ex over minimaxlp, total", sum(compared[1]) / sum(compared[0]), 2)
    else:
        line("QSopt_ex", "not installed (Debian: qsopt-ex)", "", "")
    at_most(f"slowest of {len(measured)} optima, s", max(times[0] for times in measured.values()), 30)
    at_most(f"slowest of {len(proofs)} infeasible models, s", max(proofs), 30)
    at_most("most memory, MB", max(times[3] for times in measured.values()), 2048)
    at_most("the command on a small model over importing highspy and flint", start_up(), 2)


if __name__ == "__main__":
    main()
