"""The penalty that is the weighted norm (5) of the worst errors, ``N = (Σ w·(|d| + r)^order)^(1/order)``.

Here ``d`` is a row's shift, ``r`` its radius and ``w`` its weight. The optimum is in general irrational, so the plan is
enclosed from both sides, and ball arithmetic gives fractions on the safe side of every irrational number.

The upper bound is the value of an exactly feasible plan, with its norm rounded up. Plans come from LPs in which a
piecewise linear function follows the norm near the last plan. The lower bound comes from Hölder's inequality: ``N >= Σ
g·(|d| + r)`` for any slopes ``g >= 0`` whose dual norm is at most 1. So how the plans and the slopes are guessed
affects only how soon the bounds meet.
"""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager

from flint import arb, fmpq

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.balls import dyadic, precision
from minimaxlp.lp.algebra.vectors import ZERO, Vector, approximate, is_positive, nearest_integer
from minimaxlp.lp.reductions.penalty import Segment
from minimaxlp.lp.solver.highs import FloatProgram
from minimaxlp.lp.solver.program import Basis, Program
from minimaxlp.symbolic.plans.surrogate import Candidate, Surrogate, bits_of, free_shifts, grid, guessed_shifts

_MAX_ROUNDS = 200  # This is only a guard. After so many LPs the plan is returned as bounded.


def _rounded(ball: arb, bits: int, upward: bool) -> fmpq:
    """Return a fraction of about ``bits`` bits that lies strictly above, or below, a positive ball.

    The margin allows for the checker's own rounding. Where that end of the ball is not positive, or is vanishingly
    small, the result is 0.
    """
    end = ball.upper() if upward else ball.lower()
    mantissa, exponent = end.man_exp()
    size = mantissa.bit_length() + int(exponent)
    if mantissa <= 0 or size < -4 * bits - 2000:
        return ZERO
    unit = fmpq(2) ** (size - bits)
    return ((dyadic(end) / unit).floor() + (2 if upward else -1)) * unit


class NormPenalty:
    """The norm as a ``search.Penalty``, computed precisely enough for the bounds to meet within the ``gap``."""

    is_exact = False

    def __init__(self, order: fmpq, radii: Sequence[fmpq], weights: Sequence[fmpq], gap: fmpq) -> None:
        self.order = order
        self._weights = weights
        self.radii = {row: radius for row, radius in enumerate(radii) if radius}
        self._weighted = {row: radius for row, radius in self.radii.items() if weights[row]}
        self._gap_bits = bits_of(gap)
        # A power multiplies a relative error by its exponent, which is the order or its dual.
        self.bits = self._gap_bits + 40 + int(max(order, order / (order - 1)).ceil()).bit_length()

    def _precisely(self) -> AbstractContextManager[None]:
        return precision(self.bits + 64)

    def _norm(self, shifts: Vector) -> arb:
        errors = {row: abs(shifts.get(row, ZERO)) + radius for row, radius in self._weighted.items()}
        return sum((self._weights[row] * arb(e) ** self.order for row, e in errors.items()), arb(0)) ** (1 / self.order)

    def value(self, shifts: Vector) -> fmpq:
        """Return the norm of the worst errors at these shifts, rounded up."""
        with self._precisely():
            return _rounded(self._norm(shifts), self.bits, upward=True) if self._weighted else ZERO

    def _relative_errors(self, prices: Sequence[fmpq]) -> tuple[dict[int, arb], arb]:
        """Return each row's worst error over the norm, and the norm, at the minimum of ``prices·d + N(d)`` in the box.

        The norm's slope in an error ``e`` is ``w·(e/N)^(order - 1)``. For a given N, a row's best error is the one at
        which that slope equals the size of its price, kept between ``r`` and ``2r``. The right N is the one that these
        errors reproduce, so that ``Σ w·(e/N)^order = 1``. That sum never rises with N, so bisection finds it, between
        the norm with no shift and twice that.
        """
        order = self.order
        # These three hold powers: (e/N)^order where no limit binds, r^order, and 2^order.
        unlimited = {
            row: arb(abs(prices[row]) / self._weights[row]) ** (order / (order - 1)) if prices[row] else arb(0)
            for row in self._weighted
        }
        least = {row: arb(radius) ** order for row, radius in self._weighted.items()}
        doubling = arb(2) ** order

        def powers(norm: arb) -> dict[int, arb]:
            scale = norm**-order
            limited = {}
            for row, power in unlimited.items():
                lowest = least[row] * scale
                limited[row] = power.max(lowest).min(lowest * doubling)
            return limited

        low = self._norm({}).lower()
        high = (2 * self._norm({})).upper()
        for _ in range(self.bits):
            checkpoint()
            middle = ((low + high) / 2).mid()
            total = sum((self._weights[row] * power for row, power in powers(middle).items()), arb(0))
            if total < 1:
                high = middle
            else:
                low = middle
        return {row: power ** (1 / order) for row, power in powers(high).items()}, high

    def slopes(self, prices: Sequence[fmpq]) -> Vector:
        """Return slopes for Hölder's inequality: the norm's gradient at the best errors for the prices, rounded down.

        Their dual norm is proved to be below 1. If that proof fails, all slopes are 0, which is always valid.
        """
        if not self._weighted:
            return {}
        order, weights = self.order, self._weights
        with self._precisely():
            errors, _ = self._relative_errors(prices)
            slopes = {
                i: _rounded(weights[i] * error ** (order - 1), self.bits, upward=False) for i, error in errors.items()
            }
            terms = (weights[i] * arb(g / weights[i]) ** (order / (order - 1)) for i, g in slopes.items() if g)
            return slopes if sum(terms, arb(0)) < 1 else {}

    def dual_bound(self, prices: Sequence[fmpq]) -> fmpq:
        """Return a lower bound on ``prices·d + N(d)`` over the box.

        With Hölder's bound in place of the norm, the sum separates by row. Each ``price·d + g·(|d| + r)`` is least
        either with no shift, at ``g·r``, or at an end of the interval, at ``(2g - |price|)·r``.
        """
        slopes = self.slopes(prices)
        terms = ((slopes.get(row, ZERO), abs(prices[row]), radius) for row, radius in self.radii.items())
        return sum((radius * min(slope, 2 * slope - price) for slope, price, radius in terms), ZERO)

    def closed_form(self, prices: Sequence[fmpq]) -> Vector:
        """Return fractions close to the shifts that minimise ``prices·d + N(d)``.

        Each row moves against its price. One without a weight moves to the end of its interval.
        """
        sizes = dict(self.radii)
        with self._precisely():
            errors, norm = self._relative_errors(prices) if self._weighted else ({}, arb(0))
            for row, error in errors.items():
                # The shift's share of the radius is rounded to a decimal, so that it can be exactly 0 or 1.
                steps = 10 ** (self._gap_bits // 3 + 2)
                share = fmpq(nearest_integer(dyadic(((error * norm / sizes[row] - 1) * steps).mid())), steps)
                sizes[row] *= max(min(share, fmpq(1)), ZERO)
        return {row: -size if is_positive(prices[row]) else size for row, size in sizes.items() if size and prices[row]}

    def rates(self, shifts: Vector, prices: Sequence[fmpq]) -> Vector:
        """Return, for each row that moves, the penalty of its last unit of shift: the norm's slope there."""
        slopes = self.slopes(prices)
        return {row: slopes.get(row, ZERO) for row, shift in shifts.items() if shift}

    def is_worse_above(self, row: int, shift: fmpq) -> bool:
        """Return whether the upper end of the row's interval is the worse one, as it is if it is further away."""
        return shift < 0

    def _guess(self, base: Program) -> Vector | None:
        """Return the shifts of the whole conic program, solved in floating point, or None if that fails."""
        from scipy import sparse

        from minimaxlp.lp.solver.conic import NormTerm, conic_guess

        halves = free_shifts(base, self.radii)
        scales = sparse.diags_array([approximate(self._weights[i]) ** approximate(1 / self.order) for i in self.radii])
        unused = sparse.csr_array((len(self.radii), len(base.columns) - base.height))
        # A row has a column for its move down, which is 0 or less, and one for its move up. Their difference is |d|.
        matrix = sparse.hstack([unused, sparse.kron(scales, [[-1, 1]])])
        norm = NormTerm(matrix, scales @ [approximate(r) for r in self.radii.values()], approximate(self.order))
        guess = conic_guess(FloatProgram.of(halves.program), norm=norm)
        return None if guess is None else guessed_shifts(halves, guess, self.radii)

    def _tangents(self, near: Vector, finest: fmpq) -> Iterator[Segment]:
        """Yield the segments of a piecewise linear penalty that follows the norm closely around the shifts ``near``.

        An LP needs a sum over rows. With N fixed at its value there, ``Σ w·e^order / (order·N^(order - 1))`` is one,
        and it has the norm's gradient at that point. Each segment has the slope of that function at its middle. The
        shortest segments are ``finest`` times the radius long.
        """
        norm = self._norm(near)
        for row, radius in self.radii.items():
            checkpoint()
            for side, start, end in ((-1, -radius, ZERO), (1, ZERO, radius)):
                if row not in self._weighted:
                    yield Segment(row, start, end, ZERO)
                    continue
                for low, high in grid(start, end, near.get(row, ZERO), radius * finest):
                    error = arb(abs(low + high) / 2 + radius)
                    slope = self._weights[row] * (error / norm) ** (self.order - 1)
                    yield Segment(row, low, high, side * _rounded(slope, self.bits - 20, upward=False))

    def candidates(self, base: Program, centre: Basis | None, near: Vector) -> Iterator[Candidate]:
        """Yield feasible plans, each the exact optimum of an LP that follows the norm around the plan before it.

        The first LP is built around a guess in floating point, or around ``near`` if there is none. The grid gets finer
        every fourth round.
        """
        guess = self._guess(base) if self._weighted and self.order < 10**4 else None
        near = near if guess is None else guess
        for rounds in range(_MAX_ROUNDS):
            # Near the optimum the error of the value is about the square of the spacing, so half the bits suffice.
            finest = fmpq(1, 2 ** (self._gap_bits // 2 + 3 + rounds // 4))
            with self._precisely():
                surrogate = Surrogate(base, self._tangents(near, finest))
            vertex = surrogate.solved()
            candidate = surrogate.candidate(vertex.x, vertex.prices)
            yield candidate
            near = candidate.shifts
