"""The parts of ``sweeps`` on parameters and judged plans. Times are those of the processor, over all threads."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from time import process_time

import numpy as np

import minimaxlp as mm
from benchmarks.measuring import line, quiet_highs, table

SIZES = ((2, 100_000), (24, 5000))  # These are periods and scenarios.
PEER_SCENARIOS = 500
RANGES = {"load": (70, 130), "gas": (4, 12), "wind": (0.1, 0.5)}

Ratios = dict[str, tuple[float, float]]  # Each is a measured ratio and its target.


def seconds(work: Callable[[], object]) -> float:
    """Return the shorter time of two runs."""
    times = []
    for _ in range(2):
        start = process_time()
        work()
        times.append(process_time() - start)
    return min(times)


def shapes(periods: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the factors of the load and of the wind in each period."""
    draw = np.random.default_rng(0)
    return draw.uniform(0.6, 1.5, periods).round(2), draw.uniform(0.2, 2, periods).round(2)


def dispatch(periods: int, folder: str) -> mm.Model:
    """Return a model that builds wind power, and meets a load with it, with gas and from a store."""
    costs = " + ".join(f"gas burn{t} + 30 shed{t} + 0.1 store{t}" for t in range(periods))
    rows = [
        f" need{t}: blow{t} + burn{t} + shed{t} - store{t} + 0.9 store{(t - 1) % periods} = {load} load + 10\n"
        f" farm{t}: blow{t} <= {wind} wind build\n plant{t}: burn{t} <= 90\n"
        for t, (load, wind) in enumerate(zip(*shapes(periods)))
    ]
    path = Path(folder, "dispatch.lp")
    path.write_text(
        f"Minimize\n cost: {2 * periods} build + {costs}\nSubject To\n{''.join(rows)}"
        "Parameters\n load = 100\n gas = 7\n wind = 0.3\nEnd\n"
    )
    return mm.read(path)


def drawn(count: int) -> dict[str, np.ndarray]:
    """Return scenarios of the three parameters."""
    draw = np.random.default_rng(1)
    return {name: draw.uniform(*ends, count) for name, ends in RANGES.items()}


def by_highs(model: mm.Model, winds: np.ndarray, folder: str) -> tuple[float, list[float]]:
    """Return the seconds that a warm HiGHS takes for each value of the wind, and its optimal values."""
    model.write(path := Path(folder, "dispatch.mps"), portable=True)
    solver, values = quiet_highs(path), []
    periods = len(model.rows) // 3
    places = [(model.row_index(f"farm{t}"), -float(factor)) for t, factor in enumerate(shapes(periods)[1])]
    build = model.column_index("build")
    solver.run()
    start = process_time()
    for wind in winds.tolist():
        for row, factor in places:
            solver.changeCoeff(row, build, factor * wind)
        solver.run()
        values.append(solver.getObjectiveValue())
    return (process_time() - start) / len(winds), values


def parameter_ratios() -> Ratios:
    """Time sweeps over parameters beside those over the same rows or costs, and beside HiGHS for the matrix."""
    table("Sweeps over parameters, microseconds a scenario", "what moves", "rows", "parameter", "peer", "ratio")
    ratios: Ratios = {}
    for periods, count in SIZES:
        with tempfile.TemporaryDirectory() as folder:
            model, values = dispatch(periods, folder), drawn(count)
            twins = {
                "load": {f"need{t}": factor * values["load"] + 10 for t, factor in enumerate(shapes(periods)[0])},
                "gas": {f"cost:burn{t}": values["gas"] for t in range(periods)},
            }
            for name in RANGES:
                results = []
                own = seconds(lambda: results.append(mm.sweep(model, {name: values[name]}))) / count  # noqa: B023
                if name in twins:
                    peer = seconds(lambda: results.append(mm.sweep(model, twins[name]))) / count  # noqa: B023
                    expected, against, target = results[-1].objective, "the same numbers", 1.2
                else:
                    peer, expected = by_highs(model, values[name][:PEER_SCENARIOS], folder)
                    against, target = "warm HiGHS", 1
                np.testing.assert_allclose(results[0].objective[: len(expected)], expected, rtol=1e-6)
                line(name, len(model.rows), own * 1e6, peer * 1e6, own / peer)
                ratios[f"{name} in {len(model.rows)} rows, over {against}"] = own / peer, target
    return ratios


def plan_ratios() -> Ratios:
    """Time what judging one plan adds to a sweep, beside that sweep."""
    table("Judged plans, microseconds a scenario", "what moves", "rows", "added by a plan", "plain sweep", "ratio")
    ratios: Ratios = {}
    for periods, count in SIZES:
        with tempfile.TemporaryDirectory() as folder:
            model, values = dispatch(periods, folder), drawn(count)
        for names in (["load"], list(RANGES)):
            scenarios = {name: values[name] for name in names}
            plain = seconds(partial(mm.sweep, model, scenarios)) / count
            added = seconds(partial(mm.sweep, model, scenarios, plan={"build": 150})) / count - plain
            line(", ".join(names), len(model.rows), added * 1e6, plain * 1e6, added / plain)
            ratios[f"a plan with {', '.join(names)} in {len(model.rows)} rows, over a plain sweep"] = added / plain, 1
    return ratios
