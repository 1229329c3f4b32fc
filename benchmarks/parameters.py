"""Reading and solving a model with 5,000 parameters, against its twin in numbers, from an LP file and from Pyomo.

The model plans production over 1,250 periods. Each has four parameters: a demand, a price, a yield and a capacity. So
they stand in right-hand sides, costs, the matrix and bounds, and nearly every number that is not 1 is one of them.
"""

import random
import tempfile
from collections.abc import Callable
from pathlib import Path
from time import process_time
from typing import Any

import pyomo.environ as pyomo

import minimaxlp as mm
from benchmarks.measuring import EXAMPLE, at_most, isolated, line, table, targets

PERIODS = range(1, 1251)
ROUNDS = 5
TARGET = 1.5

Data = dict[str, dict[int, float]]


def seeded_data() -> Data:
    """Return each quantity by period."""
    rng = random.Random(1)
    ends = {"demand": (50, 150), "price": (2, 9), "share": (0.8, 1), "capacity": (120, 200)}
    return {name: {t: round(rng.uniform(*ends[name]), 2) for t in PERIODS} for name in ends}


def lp_text(data: Data, has_parameters: bool) -> str:
    """Return the model as an LP file, in its parameters or in their values."""

    def quantity(name: str, t: int) -> str:
        return f"{name}_{t}" if has_parameters else str(data[name][t])

    lines = ["Minimize", " cost:"]
    lines += [f" + {quantity('price', t)} make_{t} + 0.5 stock_{t} + 30 buy_{t}" for t in PERIODS]
    lines.append("Subject To")
    for t in PERIODS:
        carried = f" + stock_{t - 1}" if t > 1 else ""
        supply = f"{quantity('share', t)} make_{t} + buy_{t}{carried} - stock_{t}"
        lines.append(f" balance_{t}: {supply} = {quantity('demand', t)}")
    lines.append("Bounds")
    lines += [f" make_{t} <= {quantity('capacity', t)}" for t in PERIODS]
    if has_parameters:
        lines.append("Parameters")
        lines += [f" {name}_{t} = {value}" for name in data for t, value in data[name].items()]
    return "\n".join([*lines, "End", ""])


def pyomo_model(data: Data, has_parameters: bool) -> Any:
    """Return the model in Pyomo, with ``Param``s that are mutable or that are plain numbers."""
    m = pyomo.ConcreteModel()
    for name, values in data.items():
        m.add_component(name, pyomo.Param(PERIODS, initialize=values, mutable=has_parameters))
    m.make = pyomo.Var(PERIODS, bounds=lambda m, t: (0, m.capacity[t]))
    m.stock = pyomo.Var(PERIODS, within=pyomo.NonNegativeReals)
    m.buy = pyomo.Var(PERIODS, within=pyomo.NonNegativeReals)
    m.cost = pyomo.Objective(expr=sum(m.price[t] * m.make[t] + 0.5 * m.stock[t] + 30 * m.buy[t] for t in PERIODS))

    def balance(m: Any, t: int) -> Any:
        carried = m.stock[t - 1] if t > 1 else 0
        return m.share[t] * m.make[t] + m.buy[t] + carried - m.stock[t] == m.demand[t]

    m.balance = pyomo.Constraint(PERIODS, rule=balance)
    return m


def first_run(build: Callable[[Data, bool], Any], has_parameters: bool) -> tuple[float, Any]:
    """Return the CPU seconds in which a new process reads and solves the model, and the optimal value.

    Only the solver's libraries are loaded beforehand, as they would hide the difference.
    """
    mm.solve(EXAMPLE)
    source = build(seeded_data(), has_parameters)
    with tempfile.TemporaryDirectory() as folder:
        if isinstance(source, str):
            path = Path(folder, "production.lp")
            path.write_text(source)
            source = path
        start = process_time()
        result = mm.solve(source)
        return process_time() - start, result.objective


def main() -> None:
    ratios = {}
    table("CPU seconds to read and solve, first run", "source", "5,000 parameters", "twin in numbers")
    for source, build in (("LP file", lp_text), ("Pyomo", pyomo_model)):
        runs = [[isolated(first_run, build, flag)[0] for flag in (True, False)] for _ in range(ROUNDS)]
        assert len({objective for pair in runs for _, objective in pair}) == 1
        general, twin = (min(seconds for seconds, _ in column) for column in zip(*runs))
        line(source, general, twin)
        ratios[source] = general / twin
    targets("parameters")
    for source, ratio in ratios.items():
        at_most(f"{source}: parameters over numbers", ratio, TARGET)


if __name__ == "__main__":
    main()
