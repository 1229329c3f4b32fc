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
    """FLINT has one precision for the whole process, so threads take turns with it, and it is put back."""
    with holding(_LOCK):
        before = ctx.prec
        try:
            ctx.prec = bits
            yield
        finally:
            ctx.prec = before


def dyadic(point: arb) -> fmpq:
    """The value of a ball of no width."""
    mantissa, exponent = point.man_exp()
    return mantissa * fmpq(2) ** int(exponent)


def roots_of(polynomial: fmpq_poly) -> list[acb]:
    """Each distinct root in a ball of its own."""
    return [root for root, _ in cast(Any, polynomial).complex_roots()]  # FLINT's stubs omit the multiplicities.
