"""A dense test of a basis that shares no code with the solver, and other helpers for the tests of ``lp.analysis``."""

from fractions import Fraction as F

import sympy

import minimaxlp as mm
from support import (
    rhs_of,
)

FAR = F(10**6)


class DenseBasis:
    """Proposition 1 for a set of basic names, with the other variables held where they are."""

    def __init__(self, model, names, values):
        self.model, self.values, height = model, values, len(model.rows)
        self.names = [*model.column_names, *(f"slack({name})" for name in model.row_names)]
        self.columns = [[dict(zip(c.rows, c.values)).get(i, 0) for i in range(height)] for c in model.columns]
        self.columns += [[int(i == k) for i in range(height)] for k in range(height)]
        self.bounds = bounds_of(model)
        self.basic = [self.names.index(name) for name in names]
        inverse = sympy.Matrix([self.columns[j] for j in self.basic]).T.inv()
        self.inverse = [[F(v.p, v.q) for v in row] for row in inverse.tolist()]

    @staticmethod
    def of(model):
        result = mm.solve(model)
        x = list(result.x.values())
        used = [
            sum(dict(zip(c.rows, c.values)).get(i, 0) * v for c, v in zip(model.columns, x))
            for i in range(len(model.rows))
        ]
        return DenseBasis(model, result.basis, x + [row.rhs - value for row, value in zip(model.rows, used)])

    def holds(self, rhs=None, costs=None):
        rhs = rhs_of(self.model) if rhs is None else rhs
        costs = [self.model.sign * c for c in (costs or [c.cost for c in self.model.columns])] + [0] * len(rhs)
        resting = [j for j in range(len(self.names)) if j not in self.basic]
        left = [b - sum(self.columns[j][i] * self.values[j] for j in resting) for i, b in enumerate(rhs)]
        for j, row in zip(self.basic, self.inverse):
            value, (lower, upper) = sum(a * b for a, b in zip(row, left)), self.bounds[j]
            if (lower is not None and value < lower) or (upper is not None and value > upper):
                return False
        prices = [sum(costs[j] * row[i] for j, row in zip(self.basic, self.inverse)) for i in range(len(rhs))]
        reduced = {j: costs[j] - sum(a * y for a, y in zip(self.columns[j], prices)) for j in resting}
        return all(self.values[j] == self.bounds[j][cost < 0] for j, cost in reduced.items() if cost)


def bounds_of(model):
    slacks = [tuple(None if side is None else row.rhs - side for side in (row.upper, row.lower)) for row in model.rows]
    return [(column.lower, column.upper) for column in model.columns] + slacks


def data_of(model, of):
    return rhs_of(model) if of == "rhs" else [column.cost for column in model.columns]


def holds_for(model, of):
    basis = DenseBasis.of(model)
    return (lambda data: basis.holds(rhs=data)) if of == "rhs" else lambda data: basis.holds(costs=data)


def widened(model, radii):
    rows = [
        row._replace(
            lower=None if row.lower is None else row.lower - r, upper=None if row.upper is None else row.upper + r
        )
        for row, r in zip(model.rows, radii)
    ]
    return mm.Model(tuple(rows), model.columns, model.maximize, model.constant)
