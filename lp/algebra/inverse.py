"""All rows of a basis's exact inverse, by one solve.

A solve only adds multiples of its right-hand side's entries to each other, so those may as well be whole vectors. With
the i-th unit vector as the entry of row i, the solution holds that row of the inverse for each position.

Long rows of long numbers are written as polynomials, with ``t**i`` for the unit vector. FLINT keeps a polynomial sparse
and over one denominator. So each step works on a whole row in C and takes a few gcds, and not one for each entry.
Other rows stay dictionaries, since reading a polynomial's terms would cost more than it saves.
"""

import random
from collections.abc import Iterator
from itertools import chain
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from minimaxlp.lp.algebra.factor import Factor
from minimaxlp.lp.algebra.vectors import ONE, Scaled, Vector, add_multiple

# A sample of rows tells the size of all. It has one row in ``_STRIDE``, and no fewer than ``_FEWEST_SAMPLED``.
_FEWEST_SAMPLED = 5
_STRIDE = 25
_ENOUGH_BITS = 200_000  # A sample that is as large has shown that rows are long, and more would be dear.
_MOST_BITS = 2**32  # A larger inverse is not held at once.
_ENTRY_BITS = 128  # An entry takes this much memory beside its digits.
_MOST_ENTRIES = 2_000_000  # No more are held in dictionaries, which take a hundred bytes for each.
_FEW_ENTRIES = 20  # A row with fewer entries is short.
_SHORT_BITS = 50  # Up to here a gcd is too cheap to be worth avoiding.


class _Multiple:
    """The vector ``factor * entries``, with the arithmetic that a solve asks of a number.

    A product changes only the factor, so it costs the same for any length. The entries never change, and may be shared.
    """

    __slots__ = "entries", "factor"

    def __init__(self, factor: fmpq, entries: Vector) -> None:
        self.factor, self.entries = factor, entries

    def __neg__(self) -> "_Multiple":
        return _Multiple(-self.factor, self.entries)

    def __mul__(self, factor: fmpq) -> "_Multiple":
        return _Multiple(self.factor * factor, self.entries)

    def __truediv__(self, divisor: fmpq) -> "_Multiple":
        return _Multiple(self.factor / divisor, self.entries)

    def __add__(self, other: "_Multiple") -> "_Multiple":
        total = dict(self.entries) if self.factor == ONE else self.expanded()
        add_multiple(total, other.factor, other.entries)
        return _Multiple(ONE, total)

    def expanded(self) -> Vector:
        """Return the vector with the factor multiplied in. If that is 1, it is ``entries`` itself, and no copy."""
        factor = self.factor
        return self.entries if factor == ONE else {i: value * factor for i, value in self.entries.items()}


def _vector(polynomial: fmpq_mpoly) -> Scaled:
    """Return the coefficients by their powers, over a common denominator if that is long."""
    # FLINT does not tell its denominator. The sum of the coefficients has most of it, and any scale is correct.
    scale = fmpq(polynomial(ONE).q.lcm(polynomial.leading_coefficient().q))
    if scale.height_bits() < _SHORT_BITS:
        scale = ONE
    else:
        polynomial = polynomial * scale
    powers = map(int, chain.from_iterable(polynomial.monoms()))
    return Scaled(dict(zip(powers, polynomial.coeffs())), scale)


def _solved(factor: Factor, units: list[Any]) -> Iterator[Any]:
    """Return the rows of the inverse in their order, given the unit vectors as multiples or as polynomials.

    Each row is let go of as it is read, so that it is not held in two forms.
    """
    rows = factor.solve(dict(enumerate(units))).values
    return map(rows.pop, range(len(units)))


def _mean_row(factor: Factor, height: int) -> tuple[float, float]:
    """Return the mean number of entries in a row of the inverse, and of bits in an entry, from a seeded sample."""
    positions = random.Random(0).sample(range(height), min(height, max(_FEWEST_SAMPLED, height // _STRIDE)))
    rows = entries = bits = 0
    while positions and (bits < _ENOUGH_BITS or rows < 2):
        values = factor.solve_transposed({positions.pop(): ONE}).values.values()
        rows += 1
        entries += len(values)
        bits += sum(map(fmpq.height_bits, values))
    return entries / rows, bits / entries


def inverse_rows(factor: Factor, height: int) -> Iterator[Scaled]:
    """Return the rows of the inverse, in the order of the basis's positions.

    They come from one solve. Where all together would not fit in memory, or elimination fills in too much, each has a
    solve of its own.
    """
    length, mean_bits = _mean_row(factor, height)
    if height * length * (mean_bits + _ENTRY_BITS) > _MOST_BITS or not factor.prepare_for_vectors():
        return (factor.solve_transposed({position: ONE}) for position in range(height))
    if (length < _FEW_ENTRIES or mean_bits < _SHORT_BITS) and height * length <= _MOST_ENTRIES:
        units = [_Multiple(ONE, {row: ONE}) for row in range(height)]
        return (Scaled(row.expanded()) for row in _solved(factor, units))
    unknown = fmpq_mpoly_ctx.get(("t", 1)).gen(0)
    return map(_vector, _solved(factor, [unknown**row for row in range(height)]))
