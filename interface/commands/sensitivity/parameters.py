"""The price and the range of each of a model's parameters.

A parameter that stands affinely in limits alone, or in costs alone, is one right-hand side or one cost of a larger
model, and is analysed as such. For any other, the envelope theorem gives the derivative of the optimal value at an
optimum that is neither primal nor dual degenerate. With the rows' prices s it is ``s·b′ + c′·x - s·A′·x``, plus each
binding bound's rate times its reduced cost.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from minimaxlp.base.errors import InputError
from minimaxlp.commands.common.parameters import reduced_vertex
from minimaxlp.commands.sensitivity.answer import Analysis
from minimaxlp.commands.sensitivity.result import ParameterSensitivity
from minimaxlp.commands.solve.answer import optimum
from minimaxlp.commands.solve.result import Optimal
from minimaxlp.lp.algebra.vectors import ONE, fraction
from minimaxlp.lp.analysis.near_optimal import optimal_face
from minimaxlp.lp.directions import (
    Direction,
    NotAffineError,
    directions_of,
    entries_by_parameter,
    one_sided_rate,
    role_of,
)
from minimaxlp.lp.expressions import Entry
from minimaxlp.lp.model import ZERO, Model, general_of, values_of
from minimaxlp.lp.parameters import Place
from minimaxlp.lp.reductions.parameters import parameters_as_data
from minimaxlp.lp.solver.driver import solve_program
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.outputs.records import FrozenDict


def _derivative_in_cost(vertex: Vertex, variable: int, sign: int, side: int) -> Fraction | str:
    """Return the one-sided derivative in a variable's cost: its least or its greatest value over all optima."""
    outcome = solve_program(optimal_face(vertex).with_costs({variable: sign * side * ONE}), vertex.basis)
    return fraction(outcome.x[variable]) if isinstance(outcome, Vertex) else "unbounded"


def _as_data(model: Model, vertex: Vertex, directions: Mapping[str, Direction]) -> dict[str, ParameterSensitivity]:
    """Return the analysis of parameters that stand affinely in limits alone or in costs alone."""
    reduction = parameters_as_data(model, directions, values_of(model))
    reduced = reduced_vertex(reduction, vertex)
    rows = list(reduction.equations.values())
    columns = list(reduction.priced.values())
    analysis = Analysis(reduction.model, reduced, rows, columns)
    found = {
        name: ParameterSensitivity(row.rhs, row.price_down, row.price_up, row.range, row.objective_at, row.limited_by)
        for name, row in analysis.rows(rows).items()
    }
    for index in columns:
        column = analysis.column(index)
        # Where the basis holds for some way, the column's value is the derivative on that side.
        down, up = (
            _derivative_in_cost(reduced, len(reduction.model.rows) + index, model.sign, side)
            if end == column.cost
            else column.x
            for side, end in zip((-1, 1), column.range)
        )
        name = reduction.model.column_names[index]
        found[name] = ParameterSensitivity(column.cost, down, up, column.range, column.objective_at, column.limited_by)
    return found


def _price_of_entry(solution: Optimal, place: Place) -> Fraction | None:
    """Return the derivative of the optimal value in one entry, or None for a limit that coincides with the other."""
    model = solution.model
    i, j, side = place
    price = ZERO if i is None else solution.prices[model.row_names[i]]
    x = Fraction(1) if j is None else solution.x[model.column_names[j]]
    if not side:
        if i is None:
            return x
        return price if j is None else -price * x
    limited = model.columns[j or 0] if i is None else model.rows[i]
    if limited.lower == limited.upper:
        return None
    if i is None:
        return solution.reduced_costs[limited.name] if x == getattr(limited, side) else ZERO
    return price if solution.activity[limited.name] == getattr(limited, side) else ZERO


def _by_envelope(
    solution: Optimal, name: str, entries: Mapping[Place, Entry], values: Mapping[str, Fraction], side: int
) -> Fraction | None:
    """Return the one-sided derivative in a parameter, or None where the envelope theorem does not give it."""
    if solution.degenerate:
        return None
    derivative = ZERO
    for place, entry in entries.items():
        price, rate = _price_of_entry(solution, place), one_sided_rate(entry, name, values, side)
        if price is None or rate is None:
            return None
        derivative += price * rate
    return derivative


def parameters_of(model: Model, vertex: Vertex, names: Sequence[str]) -> FrozenDict[str, ParameterSensitivity]:
    """Return the analysis of these parameters at an optimal vertex of the model."""
    general = general_of(model)
    if general is None or not names:
        return FrozenDict()
    values, entries = values_of(model), entries_by_parameter(general)
    directions = {}
    for name in names:
        try:
            direction = directions_of(general, entries.get(name, {}), [name], values)[name]
        except (NotAffineError, InputError):  # The second is for a rate that is no fraction.
            continue
        if role_of(direction) in ("limits", "costs"):
            directions[name] = direction
    found = _as_data(model, vertex, directions) if directions else {}
    if others := [name for name in names if name not in found]:
        solution = optimum(model, vertex)
        for name in others:
            down, up = (_by_envelope(solution, name, entries[name], values, side) for side in (-1, 1))
            found[name] = ParameterSensitivity(values[name], down, up)
    return FrozenDict((name, found[name]) for name in names)
