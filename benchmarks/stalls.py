"""Models with computed data against QSopt_ex, and long conflicts against the solves of their feasible twins."""

import shutil
import tempfile
import warnings
from functools import partial
from pathlib import Path

import minimaxlp as mm
from benchmarks.computed_models import CONFLICTING, FAR_EXCESS, GENERATED, SCALED, scaled_netlib
from benchmarks.measuring import SHARED, at_most, capped, line, table, targets, timed
from benchmarks.solve import CUT_OFF, by_peer


def ours(model: Path | mm.Model) -> float:
    """Return the seconds of one solve, which checks its own answer."""
    return timed(lambda: mm.solve(model), budget=1e-9)[0]


def computed_data() -> None:
    """Compare with QSopt_ex. Either side counts as ``CUT_OFF`` seconds where it takes longer."""
    makers = dict(GENERATED)
    if SHARED.is_dir():
        makers |= {f"scaled {name}": partial(scaled_netlib, name) for name in SCALED}
        makers |= {path.name: partial(mm.read, path) for path in sorted(SHARED.glob("counterparts/*.gz"))}
    table("Seconds on computed data", "model", "minimaxlp", "QSopt_ex")
    pairs = []
    for name, make in makers.items():
        with tempfile.TemporaryDirectory() as folder:
            make().write(path := Path(folder, "model.mps"))
            own, theirs = capped(CUT_OFF, ours, path) or CUT_OFF, by_peer("QSopt_ex", path)
        line(name, own, theirs or "no optimum")
        if theirs is not None:
            pairs.append((own, theirs))
    targets("computed data")
    at_most("our total over QSopt_ex's", sum(own for own, _ in pairs) / sum(theirs for _, theirs in pairs), 1)
    at_most("the worst ratio where it takes over 1 s", max(own / theirs for own, theirs in pairs if theirs > 1), 3)


def conflicts() -> None:
    """Compare the solve of an infeasible model, with its irreducible conflict, to that of its feasible twin."""
    targets("a conflict among 5,000 rows over the solve of its feasible twin")
    mm.solve(CONFLICTING[0](100, 1))  # The first solve loads the libraries, which would count against one side.
    for shape in CONFLICTING:
        twin = ours(shape(5000, -1))
        at_most(f"{shape.__name__}, which just fails", ours(shape(5000, 1)) / twin, 10)
        at_most(f"{shape.__name__}, which fails by far", ours(shape(5000, FAR_EXCESS[shape])) / twin, 10)


def main() -> None:
    warnings.simplefilter("ignore", mm.InputWarning)
    if shutil.which("esolver"):
        computed_data()
    conflicts()


if __name__ == "__main__":
    main()
