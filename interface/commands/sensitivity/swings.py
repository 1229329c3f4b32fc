"""The optimal value at both ends of each interval of a box, with all else at the model's own values.

Each is a solve of its own, from the model's optimal basis. So a swing holds through any change of basis, and for a
parameter that stands anywhere.
"""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from minimaxlp.base.work import tracked
from minimaxlp.lp.algebra.vectors import exact, fraction
from minimaxlp.lp.model import Model
from minimaxlp.lp.rationals import Extended
from minimaxlp.lp.solver.driver import resolved
from minimaxlp.lp.solver.program import Program
from minimaxlp.lp.solver.simplex import Farkas
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.lp.uncertain import Box
from minimaxlp.outputs.records import Ends, FrozenDict


class _Interval(NamedTuple):
    """One uncertain number, and the function that gives the program at a value of it."""

    name: str
    centre: Fraction
    radius: Fraction
    program_at: Callable[[Fraction], Program]


def _with_parameter(model: Model, name: str, value: Fraction) -> Program:
    return Program.of(model.subs({name: value}))


def _with_rhs(program: Program, row: int, value: Fraction) -> Program:
    return program.shifted({row: exact(value) - program.rhs[row]})


def _with_cost(program: Program, variable: int, sign: int, value: Fraction) -> Program:
    return program.with_costs({variable: sign * exact(value) - program.cost[variable]})


def _intervals(box: Box, program: Program) -> Iterator[_Interval]:
    """Yield the box's parameters, right-hand sides and costs. A cost is ``cost(NAME)`` where a row has that name."""
    for name, interval in box.named.items():
        yield _Interval(name, interval.centre, interval.radius, partial(_with_parameter, box.own, name))
    for i, row in enumerate(box.model.rows):
        if box.radii[i]:
            yield _Interval(row.name, row.rhs, box.radii[i], partial(_with_rhs, program, i))
    rows = set(box.model.row_names)
    for j, column in enumerate(box.model.columns):
        if box.cost_radii[j]:
            name = f"cost({column.name})" if column.name in rows else column.name
            program_at = partial(_with_cost, program, program.height + j, box.model.sign)
            yield _Interval(name, column.cost, box.cost_radii[j], program_at)


def swings_of(box: Box, vertex: Vertex) -> tuple[FrozenDict[str, Ends], FrozenDict[str, tuple[Fraction, Fraction]]]:
    """Return by name the optimal values at the two ends, and those ends. ``vertex`` is the model's own optimum."""
    sign = box.own.sign

    def optimal_value(program: Program) -> Extended:
        outcome = resolved(program, vertex.basis)
        if isinstance(outcome, Vertex):
            return fraction(sign * outcome.objective)
        return sign * math.inf if isinstance(outcome, Farkas) else -sign * math.inf

    swings, ends = {}, {}
    for name, centre, radius, program_at in tracked("solving at each end", list(_intervals(box, vertex.program))):
        ends[name] = low, high = centre - radius, centre + radius
        swings[name] = optimal_value(program_at(low)), optimal_value(program_at(high))
    return FrozenDict(swings), FrozenDict(ends)
