"""From a program's numbered variables, in FLINT's rationals, to the model's names and sense.

A ``Program`` always minimises. Its variables are one slack for each row, and then the model's columns, so column j is
the variable ``len(model.rows) + j``. A row's slack is its right-hand side less its activity.
"""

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
    """Return the values as fractions by name. A ``sign`` of -1 negates them, as a maximisation's prices need."""
    return FrozenDict(zip(names, map(fraction, values if sign == 1 else (-value for value in values))))


def dense(vector: Vector, start: int, count: int) -> list[fmpq]:
    """Return ``count`` entries of a sparse vector from the index ``start`` on, with its zeros."""
    return [vector.get(index, ZERO) for index in range(start, start + count)]


def variable_name(model: Model, variable: int) -> str:
    """Return the name of a program's variable: that of its column, or ``slack(ROW)``."""
    height = len(model.rows)
    return f"slack({model.row_names[variable]})" if variable < height else model.column_names[variable - height]


def basis_names(model: Model, vertex: Vertex) -> tuple[str, ...]:
    """Return the names of the basic variables, the columns first and then the slacks."""
    basic = sorted(vertex.basic)
    slacks = bisect_left(basic, len(model.rows))
    return tuple(variable_name(model, j) for j in basic[slacks:] + basic[:slacks])


def moved(model: Model, shifts: Vector) -> FrozenDict[str, Fraction]:
    """Return every right-hand side by name, with the sparse ``shifts`` added."""
    rows = enumerate(model.rows)
    return FrozenDict((row.name, fraction(exact(row.rhs) + shifts[i]) if i in shifts else row.rhs) for i, row in rows)


def changed_costs(model: Model, changes: Vector) -> FrozenDict[str, Fraction]:
    """Return every cost by name and in the model's sense, after ``changes`` to the program's costs."""
    columns = enumerate(model.columns, len(model.rows))
    return FrozenDict(
        (c.name, fraction(exact(c.cost) + model.sign * changes[j]) if j in changes else c.cost) for j, c in columns
    )


def of_columns(model: Model, values: Sequence[fmpq] | Vector) -> FrozenDict[str, Fraction]:
    """Return x by name from the values of all variables, dense or sparse. The slacks are dropped."""
    height = len(model.rows)
    names = model.column_names
    return named(names, dense(values, height, len(names)) if isinstance(values, dict) else values[height:])


def in_own_sense(model: Model, value: Bound) -> Extended:
    """Return a program's objective value in the model's sense. None, for infeasible, is infinitely bad."""
    return model.sign * math.inf if value is None else fraction(model.sign * value)


def activities(
    model: Model, program: Program, x: Sequence[fmpq]
) -> tuple[FrozenDict[str, Fraction], FrozenDict[str, Extended]]:
    """Return each row's left-hand side, and its distance to the nearer limit. ``x`` has the slacks too."""

    def slack(value: fmpq, lower: Bound, upper: Bound) -> Extended:
        if lower is None:
            return math.inf if upper is None else fraction(upper - value)
        return fraction(value - lower if upper is None else min(value - lower, upper - value))

    activity = named(model.row_names, (rhs - value if value else rhs for rhs, value in zip(program.rhs, x)))
    return activity, FrozenDict(zip(model.row_names, map(slack, x, program.lower, program.upper)))
