"""The main job on the paper's Example 1: from a model file to a derived, proved and compiled minimax plan."""

from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path

import numpy as np

import minimaxlp as mm

RADIUS, WEIGHTS = Fraction(45, 100), [5, 1]


def listed(values: Mapping[str, Fraction]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in values.items())


def main() -> None:
    model = mm.read(Path(__file__).with_name("example1.lp"))
    solution = mm.solve(model)
    assert isinstance(solution, mm.Optimal)
    print("optimum    ", solution.objective)
    print("prices     ", listed(solution.prices))
    print("tolerance  ", mm.tolerance(model).tolerance)

    rule = mm.derive(penalty="l1")
    print("rule for b*", rule.rule)
    print("proved     ", rule.proved)

    plan = mm.plan(model, radius=f"{RADIUS * 100}%", penalty="l1", weights=WEIGHTS)
    assert isinstance(plan, mm.Plan)
    print("plan        b*:", listed(plan.b_star), "with objective", plan.objective)

    # Prices on both sides of every threshold, and on it.
    prices = np.arange(-8000, 8001) / 1000
    centre = model.rows[0].rhs
    data = {"weight": WEIGHTS[0], "centre": int(centre), "radius": int(RADIUS * centre)}
    kernel, exact = rule.kernel(), rule.kernel(backend="exact")
    in_floats = kernel(price=prices, **data)
    agreeing = sum(value == exact(price=Fraction(price), **data) for price, value in zip(prices, in_floats))
    print(f"kernel      {kernel.backend}: agrees with the fractions at {agreeing} of {len(prices)} prices")
    if agreeing != len(prices):
        raise SystemExit(1)

    # At 90% no one basis holds, which the paper assumes. The map has a formula for each that does.
    for index, region in enumerate(mm.regions(model, radius="90%").regions):
        borders = " and ".join(str(condition) for condition in region.conditions if len(condition.free_symbols) > 1)
        print(f"{'' if index else 'map at 90%':11} z = {region.objective} if {borders}")


if __name__ == "__main__":
    main()
