"""The parts of ``sweeps`` on parameters and judged plans. Times are those of the processor, over all threads."""

import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from time import process_time

import numpy as np

import minimaxlp as mm
from benchmarks.measuring import line, quiet_highs, table

SIZES = ((2, 100_000), (24, 5000))  # These are periods and scenarios.
PEER_SCENARIOS = 500
DEMAND_SCENARIOS = 20_000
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


def depots(count: int, towns: int, folder: str) -> mm.Model:
    """Return a model that builds so many depots, and ships from them to the towns."""
    draw = np.random.default_rng(0)
    shipping, demands = draw.integers(2, 20, (count, towns)), draw.integers(40, 120, towns)
    costs = [f"{draw.integers(5, 9)} build{i}" for i in range(count)]
    costs += [f"{cost} ship{i}_{j}" for (i, j), cost in np.ndenumerate(shipping)]
    rows = [f" room{i}: {' + '.join(f'ship{i}_{j}' for j in range(towns))} - build{i} <= 0\n" for i in range(count)]
    rows += [f" town{j}: {' + '.join(f'ship{i}_{j}' for i in range(count))} >= {demands[j]}\n" for j in range(towns)]
    path = Path(folder, "depots.lp")
    path.write_text(f"Minimize\n cost: {' + '.join(costs)}\nSubject To\n{''.join(rows)}End\n")
    return mm.read(path)


def judged_plans(folder: str) -> Iterator[tuple[str, mm.Model, dict[str, np.ndarray], object]]:
    """Yield the name of each case, with its model, its scenarios and its plan."""
    for periods, count in SIZES:
        model, values = dispatch(periods, folder), drawn(count)
        for names in (["load"], list(RANGES)):
            yield ", ".join(names), model, {name: values[name] for name in names}, {"build": 150}
    model, draw = depots(8, 30, folder), np.random.default_rng(1)
    towns = [row for row in model.rows if row.name.startswith("town")]
    demands = {row.name: float(row.rhs) * draw.uniform(0.7, 1.3, DEMAND_SCENARIOS) for row in towns}
    built = {name: value for name, value in mm.solve(model).x.items() if name.startswith("build")}
    yield "demands, spare depots", model, demands, {name: value * 5 / 4 for name, value in built.items()}
    # This plan cannot be carried out in half of the scenarios.
    yield "demands, tight depots", model, demands, built
    yield "demands, all columns held", model, demands, "nominal"


def plan_ratios() -> Ratios:
    """Time what judging one plan adds to a sweep, beside that sweep."""
    table("Judged plans, microseconds a scenario", "what moves", "rows", "added by a plan", "plain sweep", "ratio")
    ratios: Ratios = {}
    with tempfile.TemporaryDirectory() as folder:
        for name, model, scenarios, plan in judged_plans(folder):
            count = len(next(iter(scenarios.values())))
            plain = seconds(partial(mm.sweep, model, scenarios)) / count
            added = seconds(partial(mm.sweep, model, scenarios, plan=plan)) / count - plain
            line(name, len(model.rows), added * 1e6, plain * 1e6, added / plain)
            ratios[f"a plan with {name} in {len(model.rows)} rows, over a plain sweep"] = added / plain, 1
    return ratios
