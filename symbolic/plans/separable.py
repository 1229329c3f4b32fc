"""Penalties that add up over the rows: any loss with a derived piecewise quadratic rule.

A convex penalty is a chain of arcs, and a shift the sum of its stretches along them, which fill in the order of their
slopes. With straight arcs the plan is one LP. With curved ones it is a convex QP: Clarabel guesses the shifts, an exact
LP of chords around the guess tells which stretches move, and the QP's conditions are solved in fractions from there.
"""

from collections.abc import Iterator, Mapping, Sequence

from flint import fmpq

from minimaxlp.base.work import tracked
from minimaxlp.lp.algebra.vectors import ZERO, Vector, approximate, is_positive
from minimaxlp.lp.solver.highs import FloatProgram
from minimaxlp.lp.solver.program import Basis, Program
from minimaxlp.lp.solver.quadratic import solve_quadratic
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.symbolic.logic.surd import Surd
from minimaxlp.symbolic.plans.curves import Arc, curves_of, least_value
from minimaxlp.symbolic.plans.surrogate import Candidate, Stretch, Surrogate, bits_of, grid, guessed_shifts
from minimaxlp.symbolic.rules.derivation import Derivation

_FINEST = fmpq(1, 2**22)  # Of the radius: about how far Clarabel's shifts can be trusted.
_MAX_ROUNDS = 12  # Of chords. They only shorten the exact QP's work, which ends from any start.


def _stretch(row: int, arc: Arc) -> Stretch:
    return Stretch(row, arc.start, arc.end, arc.slope(arc.start if arc.end > 0 else arc.end), arc.square)


class SeparablePenalty:
    """``values`` holds, by row, its radius and then the parameters of the loss."""

    def __init__(self, derivation: Derivation, values: Mapping[int, tuple[fmpq, ...]], gap: fmpq) -> None:
        self.derivation, self._curves, self._values = derivation, curves_of(derivation), values
        self.radii = {row: numbers[0] for row, numbers in values.items() if numbers[0]}
        self._arcs = {row: self._curves.arcs(values[row], bits_of(gap)) for row in self.radii}
        self._certain = {
            row: self._curves.penalty((ZERO, *numbers)) for row, numbers in values.items() if not numbers[0]
        }
        self.is_exact = not any(arc.excess for arcs in self._arcs.values() for arc in arcs)

    def values(self, shifts: Vector) -> Vector:
        rows = tracked("pricing the plan", self.radii)
        return self._certain | {row: self._curves.penalty((shifts.get(row, ZERO), *self._values[row])) for row in rows}

    def dual_bounds(self, prices: Sequence[fmpq]) -> Vector:
        """By row, a lower bound on ``price·d + penalty(d)`` over its interval."""
        return self._certain | {
            row: least_value(self._arcs[row], prices[row]) for row in tracked("bounding the plan", self.radii)
        }

    def value(self, shifts: Vector) -> fmpq:
        return sum(self.values(shifts).values(), ZERO)

    def dual_bound(self, prices: Sequence[fmpq]) -> fmpq:
        return sum(self.dual_bounds(prices).values(), ZERO)

    def closed_form(self, prices: Sequence[fmpq]) -> Vector | None:
        """The derived rule, row by row; None unless it is proved and its values are fractions."""
        if not self.derivation.proved:
            return None
        shifts = {row: self.derivation.choose((prices[row], *self._values[row]))[1] for row in self.radii}
        if any(isinstance(shift, Surd) for shift in shifts.values()):
            return None
        return {row: shift for row, shift in shifts.items() if shift}

    def rates(self, shifts: Vector, prices: Sequence[fmpq]) -> Vector:
        """For each row that moves, the penalty for the last unit of its move."""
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
        """One LP or, with curvature, an LP that follows it closely and then the exact QP."""
        exact = Surrogate(base, (_stretch(row, arc) for row, arcs in self._arcs.items() for arc in arcs))
        curvature = {exact.first + k: s.curvature for k, s in enumerate(exact.stretches) if s.curvature}
        if not curvature:
            vertex = exact.solved(centre)
            yield exact.candidate(vertex.x, vertex.prices)
            return
        from minimaxlp.lp.solver.conic import conic_guess

        guess = conic_guess(FloatProgram.of(exact.program), [approximate(s.curvature) for s in exact.stretches])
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
        """The arcs cut into chords, finest around ``near``, and the stretch that each chord belongs to."""
        chords, parents = [], []
        for k, (row, start, end, slope, curvature) in enumerate(exact.stretches):
            origin = start if end > 0 else end
            cells = grid(start, end, near.get(row, ZERO), self.radii[row] * _FINEST) if curvature else [(start, end)]
            chords += [Stretch(row, low, high, slope + curvature * (low + high - 2 * origin)) for low, high in cells]
            parents += [exact.first + k] * len(cells)
        return Surrogate(base, chords), parents


def _active_set(exact: Surrogate, chords: Vertex, parents: list[int]) -> Basis:
    """A stretch moves if one of its chords is basic, or if they stop short of its ends."""
    basic, at_upper = chords.basis
    totals = dict.fromkeys(parents, ZERO)
    for parent, value in zip(parents, chords.x[exact.first :]):
        totals[parent] += value
    lower, upper = exact.program.lower, exact.program.upper
    moving = {j if j < exact.first else parents[j - exact.first] for j in basic}
    moving |= {j for j, total in totals.items() if total not in (lower[j], upper[j])}
    resting_above = {j for j in at_upper if j < exact.first} | {j for j, total in totals.items() if total == upper[j]}
    return Basis(tuple(sorted(moving)), frozenset(resting_above - moving))
