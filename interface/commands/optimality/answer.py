"""Whether a point is optimal for some data and for all, and the hull of all optimal solutions."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from flint import fmpq

from minimaxlp.base.errors import InputError, TimeLimitError, option, quoted, warn
from minimaxlp.commands.common.boxes import rest_held_fixed
from minimaxlp.commands.common.naming import changed_costs, moved, of_columns
from minimaxlp.commands.optimality.result import Optimality
from minimaxlp.commands.solve.answer import no_optimum, optimal_vertex, outcome_of
from minimaxlp.inputs.amounts import is_percentage, number
from minimaxlp.lp.algebra.vectors import ZERO, Vector, combination, exact, fraction, is_positive, sparse
from minimaxlp.lp.analysis.near_optimal import ranges_within
from minimaxlp.lp.analysis.value_range import SEARCH_LIMIT
from minimaxlp.lp.foreign import Number
from minimaxlp.lp.intervals.hull import Hull
from minimaxlp.lp.intervals.optimality import Improvement, Possibility, necessity, open_moves
from minimaxlp.lp.model import Model
from minimaxlp.lp.rationals import decimal_text
from minimaxlp.lp.solver.driver import crossed_variable
from minimaxlp.lp.solver.program import Basis, Bound, Program
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.lp.uncertain import Box, Deviation
from minimaxlp.outputs.records import Ends, FrozenDict

_SEARCHED_VARIABLES = 24  # Rows and columns together. Beyond that the search for the hull seldom ends.
_OF_POINT = (
    "point",
    "possibly_optimal",
    "optimal_b",
    "optimal_c",
    "necessarily_optimal",
    "counter_b",
    "counter_c",
    "direction",
)


class _Point:
    """``values`` holds the slacks at the centre, and then the point. A shift of a row adds to its slack."""

    def __init__(self, box: Box, program: Program, point: Sequence[fmpq]) -> None:
        self._model, self._program = box.model, program
        self._radii, self._cost_radii = box.reach.rhs, box.radius.costs
        activity = combination(program.columns[program.height :], sparse(point))
        self.values = [*(rhs - activity.get(i, ZERO) for i, rhs in enumerate(program.rhs)), *point]
        for j in range(len(self.values)):
            if abs(shift := self._repair(j)) > self._radii.get(j, ZERO):
                kind, names = ("row", box.model.row_names) if j < program.height else ("column", box.model.column_names)
                miss = decimal_text(fraction(abs(shift) - self._radii.get(j, ZERO)))
                raise InputError(
                    f"the point is infeasible{' for all right-hand sides of the box' * bool(self._radii)}, "
                    f"{rest_held_fixed(box)}: it misses a limit of {kind} "
                    f"{quoted(names[j if j < program.height else j - program.height])} by {miss}. "
                    f"In {option('point')}, a column that is left out is 0, and a fraction such as 4000/3 is exact"
                )

    def _gaps(self, variable: int, shift: fmpq = ZERO) -> list[fmpq | None]:
        """The shifts that would put it on its lower and on its upper bound."""
        bounds = self._program.lower[variable], self._program.upper[variable]
        return [None if bound is None else bound - self.values[variable] - shift for bound in bounds]

    def _repair(self, variable: int, shift: fmpq = ZERO) -> fmpq:
        down, up = self._gaps(variable, shift)
        if down is not None and down > 0:
            return down
        return up if up is not None and up < 0 else ZERO

    def _counter(self, shifts: Vector, changes: Vector, direction: Vector | None) -> dict[str, Any]:
        return {
            "necessarily_optimal": False,
            "counter_b": moved(self._model, shifts),
            "counter_c": changed_costs(self._model, changes),
            "direction": None if direction is None else of_columns(self._model, direction),
        }

    def _necessarily(self, near: Basis, most_boxes: int) -> dict[str, Any]:
        """A row that holds for all its right-hand sides has room at the centre, so the centre is the hardest test."""
        for row, radius in self._radii.items():
            for shift in (-radius, radius):
                if self._repair(row, shift):
                    return self._counter({row: shift}, {}, None)
        moves = open_moves(self._program, self.values)
        try:
            holds, changes, direction = necessity(self._program, moves, self._cost_radii, near, most_boxes)
        except TimeLimitError:
            return {"necessarily_optimal": None}
        return {"necessarily_optimal": holds} if changes is None else self._counter({}, changes, direction)

    def verdicts(self, possibility: Possibility, most_boxes: int) -> dict[str, Any]:
        """Every limit that the box can bring to the point may have a price."""
        model, shifts = self._model, {row: self._repair(row) for row in self._radii}
        gaps = {(i, bool(up)): gap for i in self._radii for up, gap in enumerate(self._gaps(i)) if gap is not None}
        reached = {move for move, gap in gaps.items() if abs(gap) <= self._radii[move[0]]}
        fields = {"point": of_columns(model, self.values), "possibly_optimal": False}
        if isinstance(verdict := possibility.of(open_moves(self._program, self.values) - reached), Improvement):
            return fields | self._counter(shifts, {}, verdict.direction)
        changes, reduced = verdict
        shifts |= {i: gaps[i, not is_positive(reduced[i])] for i in shifts if i in reduced}
        data = {"optimal_b": moved(model, shifts), "optimal_c": changed_costs(model, changes)}
        return fields | {"possibly_optimal": True} | data | self._necessarily(possibility.near, most_boxes)


def _by_column(model: Model, ranges: Iterable[Sequence[Bound]]) -> FrozenDict[str, Ends]:
    ends = (
        (-math.inf if low is None else fraction(low), math.inf if high is None else fraction(high))
        for low, high in ranges
    )
    return FrozenDict(zip(model.column_names, ends))


def near_optimal(model: Model, within: Number) -> Optimality:
    vertex = optimal_vertex(model)
    optimum = fraction(model.sign * vertex.objective)
    allowance = number("the distance from the optimum", within, optimum)
    if not optimum and is_percentage(within) and number("", within, Fraction(1)):
        warn("the optimum is 0, so a percentage of it allows no distance; give an amount")
    fields: dict[str, Any] = dict.fromkeys(_OF_POINT) | {"point": of_columns(model, vertex.x)}
    fields |= {"possibly_optimal": True, "necessarily_optimal": True}
    hull, box = _by_column(model, ranges_within(vertex, exact(allowance))), Box(model, Deviation(), model)
    return Optimality(
        **fields, hull=hull, exact=True, box=box, timed_out=False, within=(optimum, optimum + model.sign * allowance)
    )


def optimality_of(own: Model, box: Box, point: Sequence[Fraction] | None, limit: int | None) -> Optimality:
    model, program = box.model, Program.of(box.model)
    centre = outcome_of(model, program)
    if crossed_variable(program) is not None:
        raise no_optimum(model, program, centre)
    if isinstance(centre, Vertex):
        centre.prepare_for_analysis()
    hull = Hull(program, box.reach, centre if isinstance(centre, Vertex) else None)
    values = None if point is None else list(map(exact, point))
    if values is None:
        nominal = centre if model == own else outcome_of(own, Program.of(own))
        values = nominal.x[program.height :] if isinstance(nominal, Vertex) else None
    fields: dict[str, Any] = dict.fromkeys(_OF_POINT)
    steps = 2 ** (SEARCH_LIMIT if limit is None else limit)
    if values is not None:
        fields |= _Point(box, program, values).verdicts(hull.possibility, 2 * steps)
    is_searched = limit is not None or len(program.cost) <= _SEARCHED_VARIABLES
    # With no optimum at the centre, one face at least tells whether any data are feasible.
    hull.search(steps if is_searched else int(not isinstance(centre, Vertex)))
    found = None if hull.is_empty else _by_column(model, hull.ends.values())
    return Optimality(**fields, hull=found, exact=hull.is_exact or hull.is_empty, box=box, timed_out=hull.timed_out)
