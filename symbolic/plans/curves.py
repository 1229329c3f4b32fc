"""The penalty of one row, with numbers for its parameters, as a convex piecewise quadratic function of the shift.

A derivation gives the penalty in symbols, as polynomials in the shift ``d`` that each hold under conditions. With
numbers put in, a condition changes its truth only at a root of a quadratic in ``d``. So between two neighbouring roots
one polynomial holds throughout, and a test at the midpoint tells which.

An irrational root cannot be a breakpoint of a program in fractions. It is enclosed by two very close fractions, and the
chord between them takes the penalty's place. A chord lies above a convex function, and its arc records by how much at
most, so that lower bounds stay true.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import sympy
from flint import fmpq

from minimaxlp.lp.algebra.vectors import ZERO, is_positive
from minimaxlp.symbolic.logic.evaluation import evaluator
from minimaxlp.symbolic.logic.surd import Real, Surd, square_root
from minimaxlp.symbolic.rules.derivation import Derivation
from minimaxlp.symbolic.rules.losses import RADIUS, SHIFT
from minimaxlp.symbolic.rules.pieces import coefficients

_KINK_BITS = 128  # An irrational kink is enclosed to this many more bits than the gap, so its chord never shows.


class Arc(NamedTuple):
    """One segment of the penalty: ``constant + linear·d + square·d²`` for ``d`` from ``start`` to ``end``.

    It lies above the true penalty by at most ``excess``, which is 0 except for a chord over an irrational kink.
    """

    start: fmpq
    end: fmpq
    constant: fmpq
    linear: fmpq
    square: fmpq
    excess: fmpq = ZERO

    def value(self, shift: fmpq) -> fmpq:
        """Return the polynomial's value at the shift."""
        return self.constant + (self.linear + self.square * shift) * shift

    def slope(self, shift: fmpq) -> fmpq:
        """Return the polynomial's derivative at the shift."""
        return self.linear + 2 * self.square * shift


def least_value(arcs: Sequence[Arc], price: fmpq) -> fmpq:
    """Return the minimum of ``price·d + penalty(d)``, or a lower bound on it if it lies at an irrational kink.

    The sum is convex, so its minimum lies on the first arc at whose end it rises: at that arc's start if it does not
    fall there, and else where its slope is 0. If it never rises, the minimum is at the last end.
    """
    for arc in arcs:
        if is_positive(price + arc.slope(arc.end)):
            break
    else:
        return price * arc.end + arc.value(arc.end) - arc.excess
    slope = price + arc.slope(arc.start)
    shift = arc.start - slope / (2 * arc.square) if is_positive(-slope) else arc.start
    excess = max((other.excess for other in arcs if other.excess and other.start <= shift <= other.end), default=ZERO)
    return price * shift + arc.value(shift) - excess


def _real_roots(constant: fmpq, linear: fmpq, square: fmpq) -> Iterator[Real]:
    """Yield the exact real roots of ``constant + linear·d + square·d²``. A constant polynomial has none."""
    if square:
        discriminant = linear**2 - 4 * square * constant
        if discriminant >= 0:
            for sign in (-1, 1):
                yield (square_root(discriminant) * fmpq(sign) + -linear) * (1 / (2 * square))
    elif linear:
        yield -constant / linear


class Curves:
    """Evaluates a derivation's penalty for any row, whose ``values`` are its radius and then the loss's parameters.

    ``penalty`` and ``ends`` take a shift followed by those values. The first gives the worst loss over the interval,
    and the second the losses at its two ends.
    """

    def __init__(self, derivation: Derivation) -> None:
        """Compile the conditions' polynomials in the shift, and each piece's test and coefficients, for all rows."""
        data = (RADIUS, *derivation.loss.parameters)
        boundaries = {c.lhs - c.rhs for piece in derivation.pieces for c in piece.guard if c.has(SHIFT)}
        self._boundaries = [evaluator(sympy.Tuple(*coefficients(boundary, SHIFT)), data) for boundary in boundaries]
        self._pieces = [
            (
                evaluator(sympy.And(*guard), (SHIFT, *data)),
                evaluator(sympy.Tuple(*coefficients(polynomial, SHIFT)), data),
            )
            for polynomial, guard in derivation.pieces
        ]
        self.penalty = evaluator(derivation.worst_case, (SHIFT, *data))
        self.ends = evaluator(sympy.Tuple(*derivation.ends), (SHIFT, *data))

    def arcs(self, values: Sequence[fmpq], gap_bits: int = 0) -> list[Arc]:
        """Return the penalty's arcs in order, from the shift ``-radius`` to ``radius``.

        Zero is always a breakpoint, as a plan's program moves a row down and up by separate columns. Any other
        neighbours with the same polynomial are merged. ``gap_bits`` makes the chords narrower for a smaller gap.
        """
        radius = values[0]
        breakpoints: list[fmpq] = []
        chords = []
        for boundary in self._boundaries:
            for root in _real_roots(*boundary(values)):
                if isinstance(root, Surd):
                    chords.append(root.enclosure(_KINK_BITS + gap_bits))
                    breakpoints += chords[-1]
                elif root:
                    breakpoints.append(root)
        inner = [point for point in breakpoints if abs(point) < radius]
        # Most rows have no other breakpoint, and hashing a fraction is slow.
        points = [-radius, *(sorted({ZERO, *inner}) if inner else [ZERO]), radius]
        arcs: list[Arc] = []
        for start, end in pairwise(points):
            is_chord = any(low <= start and end <= high for low, high in chords)
            arc = self._chord(start, end, values) if is_chord else self._arc(start, end, values)
            # The fields after the two ends are the coefficients and the excess.
            if start and arcs and arcs[-1][2:] == arc[2:]:
                arc = arc._replace(start=arcs.pop().start)
            arcs.append(arc)
        return arcs

    def _arc(self, start: fmpq, end: fmpq, values: Sequence[fmpq]) -> Arc:
        """Return the arc of the piece that holds midway between two neighbouring breakpoints."""
        middle = ((start + end) / 2, *values)
        polynomial = next(terms for applies, terms in self._pieces if applies(middle))
        return Arc(start, end, *polynomial(values))

    def _chord(self, start: fmpq, end: fmpq, values: Sequence[fmpq]) -> Arc:
        """Return the straight arc that meets the penalty at both ends."""
        low, middle, high = (self.penalty((shift, *values)) for shift in (start, (start + end) / 2, end))
        slope = (high - low) / (end - start)
        # A chord's height above a convex function is concave, so nowhere more than twice that at the middle.
        return Arc(start, end, low - slope * start, slope, ZERO, low + high - 2 * middle)


curves_of = lru_cache(maxsize=128)(Curves)
