"""How time and memory grow on transport problems of 10⁴, 10⁵ and 10⁶ non-zeros."""

import random
import tempfile
from pathlib import Path

import minimaxlp as mm
from benchmarks.measuring import EXAMPLE, isolated, line, peak_megabytes, quiet_highs, table, timed

ROUTES = 10  # From each source.


def transport(path: Path, entries: int) -> None:
    numbers, places = random.Random(0), entries // (2 * ROUTES)
    lines = [
        "NAME transport",
        "ROWS",
        " N cost",
        *(f" {kind} {kind}{i}" for kind in "LG" for i in range(places)),
        "COLUMNS",
    ]
    for source in range(places):
        for sink in ((source + step) % places for step in range(ROUTES)):
            lines += [
                f" x{source}_{sink} cost {numbers.randint(100, 9999) / 100} L{source} 1",
                f" x{source}_{sink} G{sink} 1",
            ]
    lines += [
        "RHS",
        *(f" rhs L{i} {numbers.randint(600, 999) / 10} G{i} {numbers.randint(200, 600) / 10}" for i in range(places)),
    ]
    path.write_text("\n".join([*lines, "ENDATA", ""]))


def measure(path: Path) -> tuple[float, float, float, float]:
    mm.solve(EXAMPLE)
    before = peak_megabytes()
    assert mm.solve(path).status == "optimal"
    megabytes = peak_megabytes() - before
    return (
        timed(lambda: mm.read(path), 3)[0],
        timed(lambda: mm.solve(path), 3)[0],
        timed(lambda: quiet_highs(path).run(), 3)[0],
        megabytes,
    )


def main() -> None:
    table(
        "Growth with size",
        "non-zeros",
        "read, s",
        "read and solve, s",
        "HiGHS, s",
        "beyond HiGHS, µs a non-zero",
        "bytes a non-zero",
    )
    for entries in (10**4, 10**5, 10**6):
        with tempfile.TemporaryDirectory() as folder:
            transport(path := Path(folder, "transport.mps"), entries)
            reading, solving, floor, megabytes = isolated(measure, path, method="spawn")[0]
        line(f"{entries:,}", reading, solving, floor, (solving - floor) / entries * 1e6, megabytes * 2**20 / entries)


if __name__ == "__main__":
    main()
