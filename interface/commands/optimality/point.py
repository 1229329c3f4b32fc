"""Whether one point is optimal for some data of a box, and for all, where each number moves by itself."""

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq

from minimaxlp.base.errors import InputError, TimeLimitError, option, quoted
from minimaxlp.commands.common.boxes import rest_held_fixed
from minimaxlp.commands.common.naming import changed_costs, moved, of_columns
from minimaxlp.lp.algebra.vectors import ZERO, Vector, combination, fraction, is_positive, sparse
from minimaxlp.lp.intervals.optimality import BoundSide, Improvement, Possibility, necessity, open_moves
from minimaxlp.lp.rationals import decimal_text
from minimaxlp.lp.solver.program import Basis, Program
from minimaxlp.lp.uncertain import Box
from minimaxlp.outputs.records import Values


class Possibly(NamedTuple):
    """The verdict on "optimal for some data", and such data. The fields are in the order of ``Optimality``."""

    holds: bool | None
    b: Values | None = None
    c: Values | None = None


class Necessarily(NamedTuple):
    """The verdict on "optimal for all data", and data that refute it. The fields are in the order of ``Optimality``."""

    holds: bool | None
    b: Values | None = None
    c: Values | None = None
    direction: Values | None = None


class Point:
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

    def _refuted(self, shifts: Vector, changes: Vector, direction: Vector | None) -> Necessarily:
        """Return the verdict that the point fails at these data: along the direction, or if None by infeasibility."""
        model = self._box.model
        named_direction = None if direction is None else of_columns(model, direction)
        return Necessarily(False, moved(model, shifts), changed_costs(model, changes), named_direction)

    def _necessarily(self, near: Basis, most_boxes: int) -> Necessarily:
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
            return Necessarily(None)
        return Necessarily(holds) if changes is None else self._refuted({}, changes, direction)

    def _reachable_limits(self) -> dict[BoundSide, fmpq]:
        """Return, for each bound of a slack that the box can put the point on, the shift of the row that does so."""
        return {
            (row, is_upper): shift
            for row, radius in self._radii.items()
            for is_upper, shift in zip((False, True), self._shifts_to_bounds(row))
            if shift is not None and abs(shift) <= radius
        }

    def verdicts(self, possibility: Possibility, most_boxes: int) -> tuple[Possibly, Necessarily]:
        """Decide whether the point is optimal for some data of the box, and for all.

        Each row moves independently, so every limit that the box can put the point on may have a price. If prices
        exist with all those moves closed, the sign of each price tells on which limit to put its row.
        """
        shifts = {row: self._shift_into_bounds(row) for row in self._radii}
        reachable = self._reachable_limits()
        verdict = possibility.of(open_moves(self._program, self.values) - reachable.keys())
        if isinstance(verdict, Improvement):
            return Possibly(False), self._refuted(shifts, {}, verdict.direction)
        changes, reduced = verdict
        for row in shifts.keys() & reduced.keys():
            shifts[row] = reachable[row, not is_positive(reduced[row])]
        possibly = Possibly(True, moved(self._box.model, shifts), changed_costs(self._box.model, changes))
        return possibly, self._necessarily(possibility.near, most_boxes)
