"""Derivatives of the optimal value in a direction. Unlike a basis's prices, they are true at a degenerate optimum.

**Problem.** At an optimum x, the derivative of the optimal value as b moves along d is

    min c·u  with  A·u = d,  and u leaving no bound at which x stands     (a step)
    = max y·d  over all optimal prices y                                   (by duality).

If there is no such step, the program turns infeasible at once. We want this for ``d = ±e_i``, for every row i and side
on which the basis in hand does not hold.

**Method.** Three ways, the cheapest first:

1. Dual pivots in fractions on the few rows that limit a step (``degenerate_rows``), for as long as those stay sparse.
2. HiGHS solves the step's LP in floats (``cone``). Its step moves few variables, and its prices differ from the last in
   few rows, so ``recovery`` finds both exactly. A basis that serves many open sides is factorised for them all.
3. Where that fails, HiGHS's basis is factorised in fractions, and pivoted to the answer.

The last two work on the degenerate rows too, if those are the smaller LP. A direction is then a column, and no unit
vector.

**Why it is right.** Any exact feasible step bounds the derivative from one side, and any exact optimal prices from the
other. A value is taken only where the two meet, or from a basis that is exactly optimal and feasible for the step.
"""

from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np
from flint import fmpq

from minimaxlp.base.work import tracked
from minimaxlp.lp.algebra.recovery import crossing_lines, recognised, solved
from minimaxlp.lp.algebra.vectors import ONE, ZERO, Vector, add_multiple, approximate, combination, is_positive
from minimaxlp.lp.analysis.cone import Cone, StepGuess
from minimaxlp.lp.analysis.degenerate_rows import Side, by_pivots, degenerate_rows
from minimaxlp.lp.solver import highs
from minimaxlp.lp.solver.program import Basis, Bound, Program
from minimaxlp.lp.solver.simplex import Farkas, PivotRule, dual_pivot, primal_simplex
from minimaxlp.lp.solver.vertex import Vertex

_FEW_SIDES = 8  # With no more than these, an LP or a factorisation that serves them all does not pay.
_MANY_SIDES = 200  # In a network with more, that LP is quicker than any pivots in fractions.
_TESTS_PER_SOLVE = 8  # So many sides are tested against a basis in the time of one side's own LP.
# A side's LP and its confirmation take as long as a pivot on so many entries, and on this share of the matrix.
_SIDE_WORK, _SIDE_SHARE = 2000, 0.1
_RISKED = 0.15  # The share of the work of all those LPs that pivots may fall behind.
# HiGHS's numbers below this share of their own size, or of the largest, are taken for noise. A wrong guess only fails.
_NOISE, _NOISE_OF_LARGEST = 1e-11, 1e-14
_NO_MULTIPLIER = 1e-12
_ROUNDING = 1e-13  # About the error of its numbers, as a share of the largest.


def pivot_toward(vertex: Vertex, direction: Vector, may_pivot: bool = True) -> Vector | Farkas | None:
    """Pivot, in place, to an optimal basis that stays feasible for a step of the right-hand side in ``direction``.

    Returns the rates of its basic variables, the proof that every such step is infeasible, or None if a pivot is needed
    and not allowed.
    """
    rates, rule = vertex.response(direction).reduced(), PivotRule()
    while blocked := [j for j, rate in rates.items() if not vertex.can_move(j, is_positive(rate))]:
        if not may_pivot:
            return None
        leaving = rule.pick(blocked, rates.__getitem__)
        edge = dual_pivot(vertex, leaving, not is_positive(rates[leaving]), rule)
        if isinstance(edge, Farkas):
            return edge
        add_multiple(rates, -rates[leaving] / edge[leaving], edge)
    return rates


class _Derivatives:
    """The search for all sides together, as the basis and the prices in hand after one side often serve the next.

    A side is a variable and a sign, and its direction d is that variable's column times the sign. ``found`` has the
    derivative per unit of the column for each side that is settled, or None where no step exists.
    """

    def __init__(self, vertex: Vertex, sides: Sequence[Side]) -> None:
        self._start, self._program = vertex, vertex.program
        self._vertex = vertex.fork()  # This is the basis in hand, which pivots change.
        self.found: dict[Side, Bound] = {}
        self._sides = sides
        self._hold(vertex.prices)
        self._kept = [self._prices]  # These optimal prices each serve many sides.

    @cached_property
    def _cone(self) -> Cone:
        return Cone(self._start)

    def _hold(self, prices: list[fmpq]) -> None:
        """Make these optimal prices the ones in hand, exactly and in doubles."""
        self._prices, self._near = prices, highs.floats(prices)

    def _direction(self, side: Side) -> Vector:
        column = self._program.columns[side[0]]
        return column if side[1] else {row: -value for row, value in column.items()}

    def _reduced(self, variable: int, prices: list[fmpq]) -> fmpq:
        """Return the variable's exact reduced cost at these prices."""
        cost = self._program.cost[variable]
        for row, value in self._program.columns[variable].items():
            cost -= prices[row] if value is ONE else value * prices[row]
        return cost

    def _is_open(self, rates: Vector) -> bool:
        """Return whether the step crosses no bound at which the optimum stands."""
        return all(self._start.can_move(j, is_positive(rate)) for j, rate in rates.items())

    def _is_closed(self, variable: int, cost: fmpq) -> bool:
        """Return whether the variable cannot move in the way that this reduced cost invites."""
        return not cost or not self._start.can_move(variable, not is_positive(cost))

    def _step(self, side: Side, guess: StepGuess, moving: list[int]) -> Vector | None:
        """Return the exact step in which just these variables move, if there is one and it is feasible.

        Short fractions near HiGHS's rates are tried first, and then the equations are solved.
        """
        columns, direction = self._program.columns, self._direction(side)
        rates = recognised(moving, guess.rates, _ROUNDING * np.abs(guess.rates).max())
        if rates is None or combination(columns, rates) != direction:
            rates = solved(crossing_lines(columns, moving), moving, lambda row: direction.get(row, ZERO))
            if rates is None or combination(columns, rates) != direction:
                return None
        return rates if self._is_open(rates) else None

    def _follow(self, guess: StepGuess) -> bool:
        """Make the guessed prices the ones in hand, if they can be recovered and are optimal. Return whether so."""
        sizes, gaps = np.abs(self._near), guess.prices - self._near
        rows = np.flatnonzero(np.abs(gaps) > _NOISE * sizes + _NOISE_OF_LARGEST * sizes.max()).tolist()
        if self._change(recognised(rows, gaps[rows], _ROUNDING * max(sizes.max(), np.abs(gaps).max()))):
            return True
        # The changes of those prices must make the reduced costs of HiGHS's basic variables zero.
        equations = crossing_lines(self._program.rows, rows, set(guess.basic.tolist()))
        return self._change(solved(equations, rows, lambda j: self._reduced(j, self._prices)))

    def _change(self, changes: Vector | None) -> bool:
        """Add these changes to the prices in hand, if that leaves them optimal. Return whether it does."""
        if changes is None:
            return False
        prices, near = list(self._prices), self._near.copy()
        for row, change in changes.items():
            prices[row] += change
            near[row] = approximate(prices[row])
        doubts = self._cone.in_doubt(near, list(changes))
        is_optimal = doubts is not None and all(self._is_closed(j, self._reduced(j, prices)) for j in doubts)
        if is_optimal:
            self._prices, self._near = prices, near
        return is_optimal

    def _forbid(self, weights: Vector) -> None:
        """Mark as infeasible the side of each column to which Farkas multipliers give one of these weights.

        The multipliers hold with equality at the optimum, so any step in such a direction makes them a contradiction.
        """
        self.found.update(((variable, is_positive(weight)), None) for variable, weight in weights.items())

    def _confirm(self, side: Side, guess: StepGuess) -> None:
        """Settle the side if the guess's multipliers, or its step and matching prices, can be recovered exactly."""
        variable, rows = side[0], self._program.rows
        if guess.moving is None:
            used = np.flatnonzero(np.abs(guess.prices) > _NO_MULTIPLIER * np.abs(guess.prices).max()).tolist()
            # The multipliers give those variables no weight. One more equation, under -1, fixes their scale.
            scale = {row: value for row, value in self._direction(side).items() if row in used}
            equations = crossing_lines(rows, used, self._cone.unweighted(guess)) | {-1: scale}
            multipliers = solved(equations, used, lambda j: ONE if j < 0 else ZERO) if scale else None
            weights = combination(rows, multipliers or {})
            if all(self._is_closed(j, -weight) for j, weight in weights.items()):
                self._forbid(weights)
        elif (rates := self._step(side, guess, guess.moving)) is not None:
            cost = sum((self._program.cost[j] * rate for j, rate in rates.items()), ZERO)
            price = cost if side[1] else -cost
            reduced = self._program.cost[variable] - price
            is_met = any(self._reduced(variable, prices) == reduced for prices in (self._prices, *self._kept))
            if is_met or (self._follow(guess) and self._reduced(variable, self._prices) == reduced):
                self.found[side] = price

    def _move_to(self, guess: StepGuess) -> None:
        """Make HiGHS's basis the one in hand. If rounding misled it, pivots mend that, and cannot move the optimum."""
        self._vertex = Vertex(self._program, Basis(tuple(np.sort(guess.basic).tolist())), self._start.x)
        primal_simplex(self._vertex)

    def _by_pivots(self, side: Side, guess: StepGuess | None) -> None:
        """Settle a side by exact pivots, which cannot fail.

        They start from HiGHS's basis unless ours serves as it is.
        """
        outcome = pivot_toward(self._vertex, self._direction(side), may_pivot=not guess)
        if outcome is None and guess:
            self._move_to(guess)
            outcome = pivot_toward(self._vertex, self._direction(side))
            self._hold(self._vertex.prices)
        self._settle(side, outcome)

    def _open_sides(self) -> list[Side]:
        return [side for side in self._sides if side not in self.found]

    def _share(self, guess: StepGuess) -> bool:
        """Settle the sides that the guess's basis serves, if they repay its factorisation. Return whether that paid."""
        served = self._cone.served(guess, sides := self._open_sides())
        if len(served) > _FEW_SIDES:
            self._move_to(guess)
            for side in served:
                if (outcome := pivot_toward(self._vertex, self._direction(side), may_pivot=False)) is not None:
                    self._settle(side, outcome)
            self._hold(self._vertex.prices)
            self._kept.append(self._prices)
        return sum(side in self.found for side in served) > max(_FEW_SIDES, len(sides) / _TESTS_PER_SOLVE)

    def _together(self, upward: bool) -> None:
        """Solve one LP for the sum of the open sides of this sign. On a network its prices often serve them all."""
        sides = [side for side in self._open_sides() if side[1] == upward]
        while len(sides) > _FEW_SIDES and (guess := self._cone.solve(sides)):
            if guess.moving is None:
                sides.remove(side := self._cone.most_forbidden(guess, sides))
                self._confirm(side, guess)
            elif not self._share(guess):
                if self._follow(guess):
                    self._kept.append(self._prices)
                return
            sides = [side for side in sides if side not in self.found]

    def _finish(self, side: Side, guess: StepGuess | None) -> None:
        """Settle a side that is still open: from the guess if that can be confirmed, and else by pivots."""
        if side not in self.found and guess and guess.moving is not None:
            self._confirm(side, guess)
        if side not in self.found:
            self._by_pivots(side, guess)

    def _guesses(self) -> dict[Side, StepGuess | None]:
        """Return HiGHS's guess for each open side. Contradictions are confirmed as they come, as each settles many.

        Where the LPs are slow, one guess is confirmed while HiGHS finds the next.
        """
        guesses: dict[Side, StepGuess | None] = {}
        wait = misses = 0  # So many guesses are still to pass before a basis is shared, and so many passed last time.
        meanwhile = None
        for side in tracked("looking for one-sided prices", self._open_sides()):
            if side in self.found:
                continue
            guesses[side] = guess = self._cone.solve([side], meanwhile)
            meanwhile = partial(self._finish, side, guess) if self._cone.was_slow else None
            if guess and guess.moving is None:
                self._confirm(side, guess)
            elif guess and wait:
                wait -= 1
            elif guess:
                # After bases that serve few, ever fewer are tried.
                wait = misses = 0 if self._share(guess) else 2 * misses + 1
                # A contradiction that is too slight for HiGHS shows only now, and may save it hundreds of LPs.
                self._finish(side, guess)
        return guesses

    def _settle(self, side: Side, outcome: Vector | Farkas | None) -> None:
        """Record the outcome of ``pivot_toward``: a contradiction, or else the price at the basis in hand."""
        if isinstance(outcome, Farkas):
            self._forbid(combination(self._program.rows, outcome.multipliers))
        else:
            self.found[side] = self._program.cost[side[0]] - self._vertex.reduced.get(side[0], ZERO)

    def find(self) -> dict[Side, Bound]:
        """Return the derivative of every side.

        Most steps are confirmed last, because prices that serve many show only once the infeasible sides are known.
        """
        for upward in (False, True):
            self._together(upward)
        guesses = self._guesses()
        for upward in (False, True):
            self._together(upward)
        for side, guess in tracked("confirming one-sided prices", guesses.items()):
            self._finish(side, guess)
        return {side: self.found[side] for side in self._sides}


def _is_network(program: Program) -> bool:
    return all(len(column) <= 2 and all(abs(value) == ONE for value in column.values()) for column in program.columns)


def _from_degenerate_rows(vertex: Vertex, sides: Sequence[Side]) -> dict[Side, Bound]:
    """Return the derivatives of those sides that are quicker to settle on the degenerate rows than on all."""
    if not sides or (len(sides) > _MANY_SIDES and _is_network(vertex.program)):
        return {}
    reward = _SIDE_WORK + _SIDE_SHARE * vertex.program.entries
    allowance = reward * (_FEW_SIDES + _RISKED * len(sides))
    if (degenerate := degenerate_rows(vertex, {row for row, _ in sides}, allowance)) is None:
        return {}
    steps = degenerate.program
    own = {(degenerate.places[row], upward): (row, upward) for row, upward in sides}
    changes = by_pivots(steps, list(own), allowance, reward)
    if len(changes) < len(own) and steps.entries < vertex.program.entries:
        changes |= _Derivatives(Vertex(steps, steps.slack_basis), [side for side in own if side not in changes]).find()
    # The costs there are the reduced costs, so its prices are counted from the vertex's.
    return {
        own[side]: None if change is None else vertex.price(own[side][0]) + change for side, change in changes.items()
    }


def one_sided_prices(vertex: Vertex, sides: Sequence[Side]) -> dict[Side, Bound]:
    """Return the derivative of the optimal value for each row and side, or None if the program is infeasible there."""
    found = _from_degenerate_rows(vertex, sides)
    rest = [side for side in sides if side not in found]
    return found | _Derivatives(vertex, rest).find() if rest else found
