"""The weighted norm (5), ``(Σ w·(|d| + r)^order)^(1/order)``, whose optimum is in general irrational.

Ball arithmetic gives fractions on the safe side of every irrational number. Hölder's inequality turns the norm
into a linear lower bound: ``norm >= Σ g·(|d| + r)`` for slopes ``g`` whose dual norm is at most 1.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from flint import arb, fmpq

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.balls import dyadic, precision
from minimaxlp.lp.algebra.vectors import ZERO, Vector, approximate, is_positive, nearest_integer
from minimaxlp.lp.solver.highs import FloatProgram
from minimaxlp.lp.solver.program import Basis, Program
from minimaxlp.symbolic.plans.surrogate import Candidate, Stretch, Surrogate, bits_of, free_shifts, grid, guessed_shifts

_MAX_ROUNDS = 200  # A guard only: after them the plan is returned as bounded.


def _rounded(ball: arb, bits: int, upward: bool) -> fmpq:
    """A short fraction strictly on that side of a positive ball, which leaves the checker room for its own rounding."""
    end = ball.upper() if upward else ball.lower()
    mantissa, exponent = end.man_exp()
    size = mantissa.bit_length() + int(exponent)
    if mantissa <= 0 or size < -4 * bits - 2000:
        return ZERO
    unit = fmpq(2) ** (size - bits)
    return ((dyadic(end) / unit).floor() + (2 if upward else -1)) * unit


class NormPenalty:
    is_exact = False

    def __init__(self, order: fmpq, radii: Sequence[fmpq], weights: Sequence[fmpq], gap: fmpq) -> None:
        self.order, self._weights = order, weights
        self.radii = {row: radius for row, radius in enumerate(radii) if radius}
        self._weighted = {row: radius for row, radius in self.radii.items() if weights[row]}
        self._gap_bits = bits_of(gap)
        self.bits = self._gap_bits + 40 + int(max(order, order / (order - 1)).ceil()).bit_length()

    def _precisely(self) -> Any:
        return precision(self.bits + 64)

    def _norm(self, shifts: Vector) -> arb:
        errors = {row: abs(shifts.get(row, ZERO)) + radius for row, radius in self._weighted.items()}
        return sum((self._weights[row] * arb(e) ** self.order for row, e in errors.items()), arb(0)) ** (1 / self.order)

    def value(self, shifts: Vector) -> fmpq:
        """Rounded up."""
        with self._precisely():
            return _rounded(self._norm(shifts), self.bits, upward=True) if self._weighted else ZERO

    def _relative_errors(self, prices: Sequence[fmpq]) -> tuple[dict[int, arb], arb]:
        """Each worst error over the norm, and the norm, where ``prices·d + norm(d)`` is least.

        Given the norm, a row's error is where its slope meets the price, kept within ``r`` to ``2r``. Bisection
        finds the norm that these errors reproduce.
        """
        order, radii = self.order, self._weighted
        free = {
            i: arb(abs(prices[i]) / self._weights[i]) ** (order / (order - 1)) if prices[i] else arb(0) for i in radii
        }
        least, stretch = {row: arb(radius) ** order for row, radius in radii.items()}, arb(2) ** order

        def powers(norm: arb) -> dict[int, arb]:
            scale = norm**-order
            return {i: free[i].max(low := least[i] * scale).min(low * stretch) for i in radii}

        low = self._norm({}).lower()
        high = (2 * self._norm({})).upper()
        for _ in range(self.bits):
            checkpoint()
            middle = ((low + high) / 2).mid()
            total = sum((self._weights[row] * power for row, power in powers(middle).items()), arb(0))
            low, high = (low, middle) if total < 1 else (middle, high)
        return {row: power ** (1 / order) for row, power in powers(high).items()}, high

    def slopes(self, prices: Sequence[fmpq]) -> Vector:
        """Rounded down, and proved to have a dual norm below 1."""
        if not self._weighted:
            return {}
        with self._precisely():
            errors, order, weights = self._relative_errors(prices)[0], self.order, self._weights
            slopes = {
                i: _rounded(weights[i] * error ** (order - 1), self.bits, upward=False) for i, error in errors.items()
            }
            dual = sum(
                (weights[i] * arb(g / weights[i]) ** (order / (order - 1)) for i, g in slopes.items() if g), arb(0)
            )
            return slopes if dual < 1 else {}

    def dual_bound(self, prices: Sequence[fmpq]) -> fmpq:
        slopes = self.slopes(prices)
        terms = ((slopes.get(row, ZERO), abs(prices[row]), radius) for row, radius in self.radii.items())
        return sum((radius * min(slope, 2 * slope - price) for slope, price, radius in terms), ZERO)

    def closed_form(self, prices: Sequence[fmpq]) -> Vector:
        """Nearly the best shifts for these prices."""
        sizes = dict(self.radii)
        with self._precisely():
            errors, norm = self._relative_errors(prices) if self._weighted else ({}, arb(0))
            for row, error in errors.items():
                # On a decimal grid, so that the ends of the interval are met exactly.
                steps = 10 ** (self._gap_bits // 3 + 2)
                share = fmpq(nearest_integer(dyadic(((error * norm / sizes[row] - 1) * steps).mid())), steps)
                sizes[row] *= max(min(share, fmpq(1)), ZERO)
        return {row: -size if is_positive(prices[row]) else size for row, size in sizes.items() if size and prices[row]}

    def rates(self, shifts: Vector, prices: Sequence[fmpq]) -> Vector:
        slopes = self.slopes(prices)
        return {row: slopes.get(row, ZERO) for row, shift in shifts.items() if shift}

    def is_worse_above(self, row: int, shift: fmpq) -> bool:
        return shift < 0

    def _guess(self, base: Program) -> Vector | None:
        from scipy import sparse

        from minimaxlp.lp.solver.conic import NormTerm, conic_guess

        halves = free_shifts(base, self.radii)
        scales = sparse.diags_array([approximate(self._weights[i]) ** approximate(1 / self.order) for i in self.radii])
        unused = sparse.csr_array((len(self.radii), len(base.columns) - base.height))
        matrix = sparse.hstack([unused, sparse.kron(scales, [[-1, 1]])])
        norm = NormTerm(matrix, scales @ [approximate(r) for r in self.radii.values()], approximate(self.order))
        guess = conic_guess(FloatProgram.of(halves.program), norm=norm)
        return None if guess is None else guessed_shifts(halves, guess, self.radii)

    def _tangents(self, near: Vector, finest: fmpq) -> Iterator[Stretch]:
        """Slopes of ``Σ w·e^order / (order·N^(order - 1))``, which has the norm's gradient where the norm is N."""
        norm = self._norm(near)
        for row, radius in self.radii.items():
            checkpoint()
            for side, (start, end) in ((-1, (-radius, ZERO)), (1, (ZERO, radius))):
                cells = (
                    grid(start, end, near.get(row, ZERO), radius * finest) if row in self._weighted else [(start, end)]
                )
                for low, high in cells:
                    error = arb(abs(low + high) / 2 + radius)
                    slope = self._weights[row] * (error / norm) ** (self.order - 1) if row in self._weighted else arb(0)
                    yield Stretch(row, low, high, side * _rounded(slope, self.bits - 20, upward=False))

    def candidates(self, base: Program, centre: Basis | None, near: Vector) -> Iterator[Candidate]:
        """Exact optima of LPs that follow the norm ever more closely around the last."""
        guess = self._guess(base) if self._weighted and self.order < 10**4 else None
        near = near if guess is None else guess
        for rounds in range(_MAX_ROUNDS):
            with self._precisely():
                surrogate = Surrogate(base, self._tangents(near, fmpq(1, 2 ** (self._gap_bits // 2 + 3 + rounds // 4))))
            vertex = surrogate.solved()
            yield (candidate := surrogate.candidate(vertex.x, vertex.prices))
            near = candidate.shifts
