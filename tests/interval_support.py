"""Models and brute force that the tests of interval programs share."""

import random
from dataclasses import replace

import minimaxlp as mm
from support import amounts, brute_force


def costs_of(model):
    return [column.cost for column in model.columns]


def objective(model, costs, x):
    return sum(cost * value for cost, value in zip(costs, x.values())) + model.constant


def holds(model, x):
    """Whether x is feasible."""
    fixed = tuple(c._replace(lower=value, upper=value) for c, value in zip(model.columns, x.values()))
    inside = all(
        (c.lower is None or c.lower <= v) and (c.upper is None or v <= c.upper)
        for c, v in zip(model.columns, x.values())
    )
    return inside and brute_force(replace(model, columns=fixed)) != "infeasible"


def is_optimal(model, rhs, costs, x):
    model = model.with_rhs(list(rhs)).with_costs(list(costs))
    return holds(model, x) and brute_force(model) == objective(model, costs, x)


def radii_for(data, items):
    return [data.draw(amounts) for _ in items]


def dense_packing(size, seed=0):
    draw = random.Random(seed)
    matrix = [[draw.randint(1, 30) for _ in range(size)] for _ in range(size)]
    costs, rhs = ([draw.randint(low, 2 * low) for _ in range(size)] for low in (20, 500))
    return mm.Model.from_arrays(costs, matrix, rhs, maximize=True)


def counting(monkeypatch, owner, name):
    calls, own = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: calls.append(1) or own(*arguments))
    return calls
