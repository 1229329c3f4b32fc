"""``sweep`` against re-solving each scenario with a warm HiGHS."""

import io
import tempfile
from contextlib import redirect_stdout
from pathlib import Path

import numpy as np

import minimaxlp as mm
from benchmarks.measuring import (
    EXAMPLE,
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
from minimaxlp.cli.main import exit_status

PEER_SCENARIOS = 20_000  # HiGHS's time is in proportion to their number, so it solves no more than this.


def resolve(path: Path, changes: np.ndarray) -> list[float]:
    solver, rows = quiet_highs(path), np.flatnonzero(changes.any(axis=0)).astype(np.int32)
    lp = solver.getLp()
    lower, upper, values = np.array(lp.row_lower_)[rows], np.array(lp.row_upper_)[rows], []
    for change in changes[:, rows]:
        solver.changeRowsBounds(len(rows), rows, lower + change, upper + change)
        solver.run()
        values.append(solver.getObjectiveValue() if solver.getModelStatus().name == "kOptimal" else np.inf)
    return values


def speed_up(path: Path, share: float, count: int) -> float:
    model = mm.read(path)
    centre = np.array([float(row.rhs) for row in model.rows])
    changes = share * np.abs(centre) * np.random.default_rng(0).uniform(-1, 1, (count, len(centre)))
    scenarios = centre + changes
    mm.sweep(model, scenarios[:150_000])
    own, result = timed(lambda: mm.sweep(model, scenarios), 3)
    peer, values = timed(lambda: resolve(path, changes[:PEER_SCENARIOS]), 3)
    np.testing.assert_allclose(result.objective[: len(values)], values, rtol=1e-7)
    line(model.name.lower(), f"±{share:.0%}", f"{count:,}", own / count * 1e6, peer / len(values) * 1e6)
    return peer / len(values) / (own / count)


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


def main() -> None:
    table("Microseconds a scenario", "model", "box", "scenarios", "sweep", "warm HiGHS")
    example = speed_up(EXAMPLE, 0.45, 10**6)
    netlib()
    afiro = speed_up(netlib_path("afiro"), 0.2, 10**5)
    many = {
        name: speed_up(netlib_path(name), 0.05, count)
        for name, count in (("adlittle", 4000), ("maros", 300), ("sctap2", 500))
    }
    targets("Sweeps")
    at_least("Example 1: HiGHS over sweep", example, 200)
    at_least("afiro: HiGHS over sweep", afiro, 20)
    for name, ratio in many.items():
        at_most(f"{name}: sweep over HiGHS", 1 / ratio, 1.5)
    for ending in ("csv", "npy"):
        at_most(f"memory at 10⁷ scenarios over that at 10⁶, from {ending}", memory_growth(ending), 1.1)


if __name__ == "__main__":
    main()
