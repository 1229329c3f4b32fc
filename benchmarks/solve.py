"""Reading and solving exactly, against QSopt_ex and SoPlex, with HiGHS's floating-point time as the floor."""

import gzip
import shutil
import subprocess
import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path

import minimaxlp as mm
import minimaxlp.lp.algebra.lifting
from benchmarks.measuring import (
    EXAMPLE,
    SHARED,
    at_least,
    at_most,
    cap_memory,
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
# Each peer's command, and what it prints with an exact optimum.
PEERS = {
    "QSopt_ex": (["esolver"], b"Problem Solved Exactly"),
    "SoPlex": (
        ["soplex", "--readmode=1", "--solvemode=2", "--int:syncmode=1", "--int:checkmode=2", "-f0", "-o0"],
        b"problem is solved [optimal]",
    ),
}


def by_peer(peer: str, path: Path) -> float | None:
    """Seconds for the whole process; None if it gives no exact answer."""
    command, success = PEERS[peer]
    run = partial(subprocess.run, [*command, path], capture_output=True, timeout=CUT_OFF, preexec_fn=cap_memory)
    try:
        seconds, finished = timed(run)
    except subprocess.TimeoutExpired:
        return CUT_OFF
    return seconds if success in finished.stdout + finished.stderr else None


def peer_start_up(peer: str) -> float:
    """Its time on Example 1, all of which is taken for start-up."""
    with tempfile.TemporaryDirectory() as folder:
        mm.read(EXAMPLE).write(path := Path(folder, "example1.mps"))
        return by_peer(peer, path) or 0.0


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


def compare(peer: str, pairs: list[tuple[float, float]], target: float) -> None:
    """Of our time and the peer's, where it gave an answer."""
    own, theirs = zip(*pairs)
    line(f"shifted geometric mean of {len(own)}: ours, {peer}", shifted_mean(own), shifted_mean(theirs), "")
    at_least(f"{peer} over minimaxlp, in that mean", shifted_mean(theirs) / shifted_mean(own), target)
    at_least("the same, in total", sum(theirs) / sum(own), target)
    own, theirs = zip(*(pair for pair in pairs if pair[1] <= 10))
    at_least(
        f"the same mean, on the {len(own)} that it solves in 10 s", shifted_mean(theirs) / shifted_mean(own), target
    )


def main() -> None:
    warnings.simplefilter("ignore", mm.InputWarning)
    overheads = {peer: peer_start_up(peer) for peer, (command, _) in PEERS.items() if shutil.which(command[0])}
    measured, pairs = [], {peer: list[tuple[float, float]]() for peer in overheads}
    table("Seconds to read and solve", "model", "rows", "minimaxlp", *overheads, "HiGHS (floats)", "MB")
    for name, facts in netlib().items():
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"{name}.mps")
            path.write_bytes(gzip.decompress(netlib_path(name).read_bytes()))
            (own, floor), megabytes = isolated(ours, path, facts["optimum"])
            times = {peer: by_peer(peer, path) for peer in overheads}
        for peer, seconds in times.items():
            pairs[peer] += [] if seconds is None else [(own, max(seconds - overheads[peer], 0.0))]
        measured.append((own, floor, megabytes))
        line(name, facts["rows"], own, *(seconds or "no answer" for seconds in times.values()), floor, megabytes)
    proofs = [isolated(infeasible, path)[0] for path in sorted(SHARED.glob("infeasible/*.gz"))]
    own_times, floors, memory = zip(*measured)
    targets("solve")
    for peer, target in zip(PEERS, (2, 1)):
        if peer in pairs:
            compare(peer, pairs[peer], target)
        else:
            line(peer, "not installed", "", "")
    line("HiGHS in floats, shifted geometric mean", shifted_mean(floors), "", "")
    at_most(f"slowest of {len(measured)} optima, s", max(own_times), 30)
    at_most(f"slowest of {len(proofs)} infeasible models, s", max(proofs), 30)
    at_most("most memory, MB", max(memory), 2048)
    at_most("the command on a small model over importing highspy and flint", start_up(), 2)


if __name__ == "__main__":
    main()
