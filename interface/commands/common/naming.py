"""From a program's numbered variables, in FLINT's rationals, to the model's names and sense."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from fractions import Fraction

from flint import fmpq

from minimaxlp.lp.algebra.vectors import ZERO, Vector, exact, fraction
from minimaxlp.lp.model import Model
from minimaxlp.lp.rationals import Extended
from minimaxlp.lp.solver.program import Bound, Program
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.outputs.records import FrozenDict


def named(names: Iterable[str], values: Iterable[fmpq], sign: int = 1) -> FrozenDict[str, Fraction]:
    return FrozenDict(zip(names, map(fraction, values if sign == 1 else (-value for value in values))))


def dense(vector: Vector, start: int, count: int) -> list[fmpq]:
    return [vector.get(index, ZERO) for index in range(start, start + count)]


def variable_name(model: Model, variable: int) -> str:
    height = len(model.rows)
    return f"slack({model.row_names[variable]})" if variable < height else model.column_names[variable - height]


def basis_names(model: Model, vertex: Vertex) -> tuple[str, ...]:
    """Columns first, then the slacks."""
    basic = sorted(vertex.basic)
    slacks = bisect_left(basic, len(model.rows))
    return tuple(variable_name(model, j) for j in basic[slacks:] + basic[:slacks])


def moved(model: Model, shifts: Vector) -> FrozenDict[str, Fraction]:
    rows = enumerate(model.rows)
    return FrozenDict((row.name, fraction(exact(row.rhs) + shifts[i]) if i in shifts else row.rhs) for i, row in rows)


def changed_costs(model: Model, changes: Vector) -> FrozenDict[str, Fraction]:
    """From changes of the minimisation's costs, by variable."""
    columns = enumerate(model.columns, len(model.rows))
    return FrozenDict(
        (c.name, fraction(exact(c.cost) + model.sign * changes[j]) if j in changes else c.cost) for j, c in columns
    )


def of_columns(model: Model, values: Sequence[fmpq] | Vector) -> FrozenDict[str, Fraction]:
    """From values of all variables."""
    height, names = len(model.rows), model.column_names
    return named(names, dense(values, height, len(names)) if isinstance(values, dict) else values[height:])


def in_own_sense(model: Model, value: Bound) -> Extended:
    """A value of the minimisation. None stands for that of an infeasible one."""
    return model.sign * math.inf if value is None else fraction(model.sign * value)


def activities(
    model: Model, program: Program, x: Sequence[fmpq]
) -> tuple[FrozenDict[str, Fraction], FrozenDict[str, Extended]]:
    """Each row's left-hand side, and its distance to the nearer limit."""

    def slack(value: fmpq, lower: Bound, upper: Bound) -> Extended:
        if lower is None:
            return math.inf if upper is None else fraction(upper - value)
        return fraction(value - lower if upper is None else min(value - lower, upper - value))

    activity = named(model.row_names, (rhs - value if value else rhs for rhs, value in zip(program.rhs, x)))
    return activity, FrozenDict(zip(model.row_names, map(slack, x, program.lower, program.upper)))
