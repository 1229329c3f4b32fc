"""Exact plans at a radius of 5% and weights of 1/2, beside the same plans in floating point."""

import sys
from statistics import geometric_mean

import numpy as np
from scipy import sparse

import minimaxlp as mm
import minimaxlp.lp.algebra.lifting
from benchmarks.measuring import (
    EXAMPLE,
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
from minimaxlp.lp.solver.conic import NormTerm, conic_guess
from minimaxlp.lp.solver.highs import FloatProgram

SHARE, WEIGHT = 0.05, 0.5
SMALL_ROWS = 500


def in_floats(name: str, radii: np.ndarray, penalty: str) -> None:
    """Each uncertain row gets two columns, its shift down and its shift up."""
    solver, rows = quiet_highs(netlib_path(name)), np.flatnonzero(radii).repeat(2).astype(np.int32)
    count, widths = len(rows), radii[rows]
    costs = {"l1": np.full(count, WEIGHT), "squared": 2 * WEIGHT * widths, "norm": np.zeros(count)}[penalty]
    solver.addCols(
        count,
        costs,
        np.zeros(count),
        widths,
        count,
        np.arange(count, dtype=np.int32),
        rows,
        np.resize([1.0, -1.0], count),
    )
    if penalty == "l1":
        solver.run()
        return
    lp = solver.getLp()
    height, matrix = lp.num_row_, lp.a_matrix_
    program = FloatProgram(
        *map(np.array, (matrix.start_, matrix.index_, matrix.value_)),
        np.concatenate([np.zeros(height), lp.col_cost_]),
        np.concatenate([np.negative(lp.row_upper_), lp.col_lower_]),
        np.concatenate([np.negative(lp.row_lower_), lp.col_upper_]),
        np.zeros(height),
    )
    if penalty == "squared" or not count:
        conic_guess(program, [WEIGHT] * count)
        return
    sums = sparse.hstack(
        [sparse.csr_array((count // 2, lp.num_col_ - count)), sparse.kron(sparse.eye_array(count // 2), [[1, 1]])]
    )
    conic_guess(program, norm=NormTerm(WEIGHT**0.5 * sums, WEIGHT**0.5 * widths[::2], 2))


def measure(name: str, penalties: list[str]) -> list[float]:
    path = netlib_path(name)
    mm.solve(EXAMPLE)
    radii, times = (
        SHARE * np.abs([float(row.rhs) for row in mm.read(path).rows]),
        [timed(lambda: mm.solve(path), 0.2)[0]],
    )
    for penalty in penalties:
        mm.plan(EXAMPLE, radius="90%", penalty=penalty, weights="1e-6")
        seconds, plan = timed(
            lambda p=penalty: mm.plan(path, radius=f"{SHARE * 100:g}%", penalty=p, weights=WEIGHT), 0.2
        )
        assert plan.status == "optimal" and mm.verify(path, plan.certificate).valid, (name, penalty)
        times += [seconds, timed(lambda p=penalty: in_floats(name, radii, p), 0.2)[0]]
    return times


def main() -> None:
    import minimaxlp.commands.plan.function  # noqa: F401 - once, so that no new process has to.

    times, memory, models = [], [], netlib()
    table("Seconds to plan", "model", "solve", "l1", "HiGHS", "squared", "Clarabel", "norm", "Clarabel", "MB")
    for name in sys.argv[1:] or models:
        seconds, megabytes = isolated(
            measure, name, ["l1", "squared", "norm"] if int(models[name]["rows"]) <= SMALL_ROWS else ["l1"]
        )
        times.append(seconds)
        memory.append(megabytes)
        line(name, *seconds, *[""] * (7 - len(seconds)), megabytes)
    targets("Plans")
    at_most(f"l1 over solve, geometric mean of {len(times)}", geometric_mean(t[1] / t[0] for t in times), 3)
    for index, what, peer in ((1, "l1", "HiGHS"), (3, "squared", "Clarabel"), (5, "norm", "Clarabel")):
        if pairs := [t[index : index + 2] for t in times if len(t) > index]:
            line(
                f"{what} over {peer} in floats, geometric mean of {len(pairs)}",
                geometric_mean(a / b for a, b in pairs),
                "",
                "",
            )
            if what != "l1":
                at_most(f"slowest {what}, s", max(seconds for seconds, _ in pairs), 60)
    at_most("most memory, MB", max(memory), 2048)


if __name__ == "__main__":
    main()
