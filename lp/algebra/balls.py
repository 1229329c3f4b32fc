"""FLINT's balls: proven enclosures of real numbers, and fractions on their safe side."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, cast

from flint import acb, arb, ctx, fmpq, fmpq_poly

from minimaxlp.base.work import holding

_LOCK = threading.RLock()


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Compute with balls of so many bits inside the block.

    FLINT has one precision for the whole process, so threads take turns with it, and it is put back afterwards.
    """
    with holding(_LOCK):
        before = ctx.prec
        try:
            ctx.prec = bits
            yield
        finally:
            ctx.prec = before


def dyadic(point: arb) -> fmpq:
    """Return the exact value of a ball of no width, such as another ball's midpoint or one of its ends."""
    mantissa, exponent = point.man_exp()
    return mantissa * fmpq(2) ** int(exponent)


def roots_of(polynomial: fmpq_poly) -> list[acb]:
    """Return each distinct complex root of the polynomial, in a ball that holds no other."""
    return [root for root, _ in cast(Any, polynomial).complex_roots()]  # FLINT's stubs omit the multiplicities.
