"""Penalties that add up over the rows: any convex piecewise quadratic loss.

A convex penalty is a sequence of arcs, each of which becomes a segment of the plan's program, as in ``surrogate``.
With straight arcs the plan is one LP. With curved ones it is a convex QP: Clarabel guesses the shifts, an exact
LP of chords around the guess tells which segments move, and the QP's conditions are solved in fractions from there.
"""

from collections.abc import Iterator, Mapping, Sequence

from flint import fmpq

from minimaxlp.base.work import tracked
from minimaxlp.lp.algebra.vectors import ZERO, Vector, approximate, is_positive
from minimaxlp.lp.reductions.penalty import Segment
from minimaxlp.lp.solver.highs import FloatProgram
from minimaxlp.lp.solver.program import Basis, Program
from minimaxlp.lp.solver.quadratic import solve_quadratic
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.symbolic.plans.curves import Arc, curves_of, least_value
from minimaxlp.symbolic.plans.surrogate import Candidate, Surrogate, bits_of, grid, guessed_shifts
from minimaxlp.symbolic.rules.derivation import Derivation

_FINEST = fmpq(1, 2**22)  # Clarabel's shifts can be trusted to about this share of the radius.
_MAX_ROUNDS = 12  # Rounds of chords only shorten the work of the exact QP, which ends from any start.


def _segment(row: int, arc: Arc) -> Segment:
    """Return an arc, which lies on one side of the centre, as a segment of the plan's program."""
    inner_end = arc.start if arc.end > 0 else arc.end
    return Segment(row, arc.start, arc.end, arc.slope(inner_end), arc.square)


class SeparablePenalty:
    """A ``search.Penalty`` for such a loss. ``values`` gives each row's radius, and then its parameters."""

    def __init__(self, derivation: Derivation, values: Mapping[int, tuple[fmpq, ...]], gap: fmpq) -> None:
        self._curves = curves_of(derivation)
        self._values = values
        self.radii = {row: numbers[0] for row, numbers in values.items() if numbers[0]}
        self._arcs = {row: self._curves.arcs(values[row], bits_of(gap)) for row in self.radii}
        # A row that cannot move may still pay, as a loss need not be 0 at the error 0.
        self._certain = {row: self._curves.at_certainty(numbers) for row, numbers in values.items() if not numbers[0]}
        self.is_exact = not any(arc.excess for arcs in self._arcs.values() for arc in arcs)

    def values(self, shifts: Vector) -> Vector:
        """Return the worst penalty of each row at these shifts."""
        rows = tracked("pricing the plan", self.radii)
        return self._certain | {row: self._curves.penalty((shifts.get(row, ZERO), *self._values[row])) for row in rows}

    def dual_bounds(self, prices: Sequence[fmpq]) -> Vector:
        """Return for each row a lower bound on ``price·d + penalty(d)`` over its interval."""
        return self._certain | {
            row: least_value(self._arcs[row], prices[row]) for row in tracked("bounding the plan", self.radii)
        }

    def value(self, shifts: Vector) -> fmpq:
        return sum(self.values(shifts).values(), ZERO)

    def dual_bound(self, prices: Sequence[fmpq]) -> fmpq:
        return sum(self.dual_bounds(prices).values(), ZERO)

    def closed_form(self, prices: Sequence[fmpq]) -> Vector | None:
        """Return each row's best shift at its price, as the rule gives it, or None unless all are fractions."""
        shifts = {}
        for row, arcs in self._arcs.items():
            shift = self._curves.best_shift(arcs, prices[row], self._values[row])
            if shift is None:
                return None
            if shift:
                shifts[row] = shift
        return shifts

    def rates(self, shifts: Vector, prices: Sequence[fmpq]) -> Vector:
        """Return, for each row that moves, the penalty for the last unit of its move."""
        rates = {}
        for row, shift in shifts.items():
            if is_positive(shift):
                rates[row] = next(arc for arc in self._arcs[row] if shift <= arc.end).slope(shift)
            elif shift:
                rates[row] = -next(arc for arc in self._arcs[row] if shift < arc.end).slope(shift)
        return rates

    def is_worse_above(self, row: int, shift: fmpq) -> bool:
        """Whether b at the upper end of its interval does more harm than at the lower."""
        at_lower, at_upper = self._curves.ends((shift, *self._values[row]))
        return at_upper > at_lower

    def candidates(self, base: Program, centre: Basis | None, near: Vector) -> Iterator[Candidate]:
        """Yield the optimum of one LP. With curvature, yield those of LPs of chords, and then that of the exact QP."""
        exact = Surrogate(base, (_segment(row, arc) for row, arcs in self._arcs.items() for arc in arcs))
        curvature = {exact.first + k: s.curvature for k, s in enumerate(exact.segments) if s.curvature}
        if not curvature:
            vertex = exact.solved(centre)
            yield exact.candidate(vertex.x, vertex.prices)
            return
        from minimaxlp.lp.solver.conic import conic_guess

        guess = conic_guess(FloatProgram.of(exact.program), [approximate(s.curvature) for s in exact.segments])
        near = near if guess is None else guessed_shifts(exact, guess, self.radii)
        for rounds_left in reversed(range(_MAX_ROUNDS)):
            chords, parents = self._chords(base, exact, near)
            vertex = chords.solved()
            candidate = chords.candidate(vertex.x, vertex.prices)
            yield candidate
            moves = (abs(candidate.shifts.get(row, ZERO) - near.get(row, ZERO)) / r for row, r in self.radii.items())
            if not rounds_left or max(moves) < 100 * _FINEST:
                break
            near = candidate.shifts
        optimum = solve_quadratic(exact.program, curvature, _active_set(exact, vertex, parents))
        yield exact.candidate(optimum.x, optimum.prices)

    def _chords(self, base: Program, exact: Surrogate, near: Vector) -> tuple[Surrogate, list[int]]:
        """Return the LP of the arcs' chords, finest around ``near``, and the variable of each chord's arc."""
        chords, parents = [], []
        for k, (row, start, end, slope, curvature) in enumerate(exact.segments):
            origin = start if end > 0 else end
            cells = grid(start, end, near.get(row, ZERO), self.radii[row] * _FINEST) if curvature else [(start, end)]
            chords += [Segment(row, low, high, slope + curvature * (low + high - 2 * origin)) for low, high in cells]
            parents += [exact.first + k] * len(cells)
        return Surrogate(base, chords), parents


def _active_set(exact: Surrogate, chords: Vertex, parents: list[int]) -> Basis:
    """Return the QP's start. A segment is basic if one of its chords is, or if they stop short of its ends."""
    basic, at_upper = chords.basis
    totals = dict.fromkeys(parents, ZERO)
    for parent, value in zip(parents, chords.x[exact.first :]):
        totals[parent] += value
    lower, upper = exact.program.lower, exact.program.upper
    moving = {j if j < exact.first else parents[j - exact.first] for j in basic}
    moving |= {j for j, total in totals.items() if total not in (lower[j], upper[j])}
    resting_above = {j for j in at_upper if j < exact.first} | {j for j, total in totals.items() if total == upper[j]}
    return Basis(tuple(sorted(moving)), frozenset(resting_above - moving))
