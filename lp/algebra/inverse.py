"""All rows of a basis's exact inverse, by one solve.

A solve only adds multiples of its right-hand side's entries to each other, so those may as well be whole vectors. With
``t**i`` as the entry of row i, the solution is a polynomial for each position, whose coefficients are that row of the
inverse. FLINT keeps a polynomial sparse and over one denominator. So each step works on a whole row in C and takes a
few gcds, where a solve for each row takes one for each entry.
"""

from collections.abc import Iterator
from itertools import chain
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from minimaxlp.lp.algebra.factor import Factor
from minimaxlp.lp.algebra.vectors import ONE, Scaled

_SAMPLED = 8  # Rows that tell the size of all.
_FEW_ENTRIES = 12  # Rows that are shorter in the mean are quicker to solve for than to read off a polynomial.
_MOST_BITS = 2**32  # A larger inverse is not held at once.
_ENTRY_BITS = 128  # Beside its digits.
_SHORT_BITS = 50  # Up to here a gcd is too cheap to be worth avoiding.


def _vector(polynomial: fmpq_mpoly) -> Scaled:
    # FLINT does not tell its denominator. The sum of the coefficients has most of it, and any scale is correct.
    scale = fmpq(polynomial(ONE).q.lcm(polynomial.leading_coefficient().q))
    scale = ONE if scale.height_bits() < _SHORT_BITS else scale
    powers = map(int, chain.from_iterable(polynomial.monoms()))
    return Scaled(dict(zip(powers, (polynomial if scale is ONE else polynomial * scale).coeffs())), scale)


def _suits_polynomials(factor: Factor, height: int) -> bool:
    sample = [factor.solve_transposed({k: ONE}).values for k in range(0, height, height // _SAMPLED + 1)]
    bits = sum(value.height_bits() + _ENTRY_BITS for row in sample for value in row.values())
    return sum(map(len, sample)) >= _FEW_ENTRIES * len(sample) and bits * height <= _MOST_BITS * len(sample)


def inverse_rows(factor: Factor, height: int) -> Iterator[Scaled]:
    """By position. One solve for each, where they are short, or too long for memory, or elimination fills too much."""
    if not _suits_polynomials(factor, height) or not factor.prepare_for_vectors():
        return (factor.solve_transposed({position: ONE}) for position in range(height))
    unknown = fmpq_mpoly_ctx.get(("t", 1)).gen(0)
    identity: dict[int, Any] = {row: unknown**row for row in range(height)}
    rows: dict[int, Any] = factor.solve(identity).values
    return (_vector(rows.pop(position)) for position in range(height))
