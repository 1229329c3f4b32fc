"""Whether a point is optimal for some data and for all, and the hull of all optimal solutions.

A feasible point is optimal exactly if no *open move* gains, where a move is the rise or the fall of one variable, and
is open unless that variable stands at its bound on that side. ``lp.intervals.optimality`` decides this over a box of
costs. This module adds the right-hand sides, which matter only through the limits that they put the point on.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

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
from minimaxlp.lp.intervals.optimality import BoundSide, Improvement, Possibility, necessity, open_moves
from minimaxlp.lp.model import Model
from minimaxlp.lp.rationals import decimal_text
from minimaxlp.lp.solver.driver import crossed_variable
from minimaxlp.lp.solver.program import Basis, Bound, Program
from minimaxlp.lp.solver.simplex import Outcome
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.lp.uncertain import Box, Deviation
from minimaxlp.outputs.records import Ends, FrozenDict, Values

_SEARCHED_VARIABLES = 24  # This counts rows and columns together. Beyond it the search for the hull seldom ends.


class _Possibly(NamedTuple):
    """The verdict on "optimal for some data", and such data. The fields are in the order of ``Optimality``."""

    holds: bool | None
    b: Values | None = None
    c: Values | None = None


class _Necessarily(NamedTuple):
    """The verdict on "optimal for all data", and data that refute it. The fields are in the order of ``Optimality``."""

    holds: bool | None
    b: Values | None = None
    c: Values | None = None
    direction: Values | None = None


class _Point:
    """A point to judge, which is feasible for some right-hand sides of the box.

    ``values`` holds the slacks at the centre, and then the point. A shift of a right-hand side adds to its slack.
    """

    def __init__(self, box: Box, program: Program, point: Sequence[fmpq]) -> None:
        self._box = box
        self._program = program
        self._radii = box.reach.rhs
        activity = combination(program.columns[program.height :], sparse(point))
        self.values = [*(rhs - activity.get(i, ZERO) for i, rhs in enumerate(program.rhs)), *point]
        for variable in range(len(self.values)):
            miss = abs(self._shift_into_bounds(variable)) - self._radii.get(variable, ZERO)
            if miss > 0:
                raise self._infeasibility(variable, miss)

    def _infeasibility(self, variable: int, miss: fmpq) -> InputError:
        """Return the error for a row or a bound that the point misses by this much, even at the most helpful b."""
        model = self._box.model
        if variable < self._program.height:
            limit = f"row {quoted(model.row_names[variable])}"
        else:
            limit = f"column {quoted(model.column_names[variable - self._program.height])}"
        where = " for all right-hand sides of the box" if self._radii else ""
        return InputError(
            f"the point is infeasible{where}, {rest_held_fixed(self._box)}: it misses a limit of {limit} by "
            f"{decimal_text(fraction(miss))}. In {option('point')}, a column that is left out is 0, and a fraction "
            "such as 4000/3 is exact"
        )

    def _shifts_to_bounds(self, variable: int, shift: fmpq = ZERO) -> list[fmpq | None]:
        """Return the further shifts that put a variable on its lower and on its upper bound, or None for no bound."""
        bounds = self._program.lower[variable], self._program.upper[variable]
        return [None if bound is None else bound - self.values[variable] - shift for bound in bounds]

    def _shift_into_bounds(self, variable: int, shift: fmpq = ZERO) -> fmpq:
        """Return the least further shift that brings a variable within its bounds, which is 0 if it is there."""
        to_lower, to_upper = self._shifts_to_bounds(variable, shift)
        if to_lower is not None and to_lower > 0:
            return to_lower
        if to_upper is not None and to_upper < 0:
            return to_upper
        return ZERO

    def _refuted(self, shifts: Vector, changes: Vector, direction: Vector | None) -> _Necessarily:
        """Return the verdict that the point fails at these data: along the direction, or if None by infeasibility."""
        model = self._box.model
        named_direction = None if direction is None else of_columns(model, direction)
        return _Necessarily(False, moved(model, shifts), changed_costs(model, changes), named_direction)

    def _necessarily(self, near: Basis, most_boxes: int) -> _Necessarily:
        """Decide whether the point is feasible and optimal for all data, in a search of ``most_boxes`` steps.

        An uncertain row that holds at both ends of its interval does not bind at the centre. So all moves that any
        right-hand sides leave open are open at the centre, and only the costs need a search.
        """
        for row, radius in self._radii.items():
            for shift in (-radius, radius):
                if self._shift_into_bounds(row, shift):
                    return self._refuted({row: shift}, {}, None)
        moves = open_moves(self._program, self.values)
        try:
            holds, changes, direction = necessity(self._program, moves, self._box.radius.costs, near, most_boxes)
        except TimeLimitError:
            return _Necessarily(None)
        return _Necessarily(holds) if changes is None else self._refuted({}, changes, direction)

    def _reachable_limits(self) -> dict[BoundSide, fmpq]:
        """Return, for each bound of a slack that the box can put the point on, the shift of the row that does so."""
        return {
            (row, is_upper): shift
            for row, radius in self._radii.items()
            for is_upper, shift in zip((False, True), self._shifts_to_bounds(row))
            if shift is not None and abs(shift) <= radius
        }

    def verdicts(self, possibility: Possibility, most_boxes: int) -> tuple[_Possibly, _Necessarily]:
        """Decide whether the point is optimal for some data of the box, and for all.

        Each row moves independently, so every limit that the box can put the point on may have a price. If prices
        exist with all those moves closed, the sign of each price tells on which limit to put its row.
        """
        shifts = {row: self._shift_into_bounds(row) for row in self._radii}
        reachable = self._reachable_limits()
        verdict = possibility.of(open_moves(self._program, self.values) - reachable.keys())
        if isinstance(verdict, Improvement):
            return _Possibly(False), self._refuted(shifts, {}, verdict.direction)
        changes, reduced = verdict
        for row in shifts.keys() & reduced.keys():
            shifts[row] = reachable[row, not is_positive(reduced[row])]
        possibly = _Possibly(True, moved(self._box.model, shifts), changed_costs(self._box.model, changes))
        return possibly, self._necessarily(possibility.near, most_boxes)


def _by_column(model: Model, ranges: Iterable[Sequence[Bound]]) -> FrozenDict[str, Ends]:
    """Return the least and the most of each column by name. An end of None is infinite."""
    ends = (
        (-math.inf if low is None else fraction(low), math.inf if high is None else fraction(high))
        for low, high in ranges
    )
    return FrozenDict(zip(model.column_names, ends))


def near_optimal(model: Model, within: Number) -> Optimality:
    """Return the hull of the feasible points whose objective is ``within`` an amount or a percentage of the optimum."""
    vertex = optimal_vertex(model)
    optimum = fraction(model.sign * vertex.objective)
    allowance = number("the distance from the optimum", within, optimum)
    if not optimum and is_percentage(within) and number("", within, Fraction(1)):
        warn("the optimum is 0, so a percentage of it allows no distance; give an amount")
    of_point = (of_columns(model, vertex.x), *_Possibly(True), *_Necessarily(True))
    return Optimality(
        *of_point,
        hull=_by_column(model, ranges_within(vertex, exact(allowance))),
        exact=True,
        box=Box(model, Deviation(), model),
        timed_out=False,
        within=(optimum, optimum + model.sign * allowance),
    )


def _own_optimum(box: Box, centre: Outcome) -> Sequence[fmpq] | None:
    """Return the optimal x at the model's own data, which need not be the centre's, or None if there is none."""
    outcome = centre if box.model == box.own else outcome_of(box.own, Program.of(box.own))
    return outcome.x[len(box.own.rows) :] if isinstance(outcome, Vertex) else None


def optimality_of(box: Box, point: Sequence[Fraction] | None, limit: int | None) -> Optimality:
    """Return the verdicts on a point, by default the model's own optimum, and the hull of all optimal solutions.

    Each search has about ``2**limit`` steps. Without a limit, the hull of a large model is only bounded.
    """
    model = box.model
    program = Program.of(model)
    centre = outcome_of(model, program)
    if crossed_variable(program) is not None:  # No data of the box can mend bounds that cross.
        raise no_optimum(model, program, centre)
    if isinstance(centre, Vertex):
        centre.prepare_for_analysis()
    hull = Hull(program, box.reach, centre if isinstance(centre, Vertex) else None)
    steps = 2 ** (SEARCH_LIMIT if limit is None else limit)
    x = _own_optimum(box, centre) if point is None else list(map(exact, point))
    named_point = None
    possibly, necessarily = _Possibly(None), _Necessarily(None)
    if x is not None:
        judged = _Point(box, program, x)
        named_point = of_columns(model, judged.values)
        possibly, necessarily = judged.verdicts(hull.possibility, 2 * steps)
    if limit is not None or len(program.cost) <= _SEARCHED_VARIABLES:
        hull.search(steps)
    else:
        # With no optimum at the centre, one face at least tells whether any data are feasible.
        hull.search(0 if isinstance(centre, Vertex) else 1)
    of_point = (named_point, *possibly, *necessarily)
    return Optimality(
        *of_point,
        hull=None if hull.is_empty else _by_column(model, hull.ends.values()),
        exact=hull.is_exact or hull.is_empty,
        box=box,
        timed_out=hull.timed_out,
    )
