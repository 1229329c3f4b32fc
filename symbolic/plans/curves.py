"""The penalty of one row with numbers for its parameters: a convex chain of quadratic arcs."""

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

_KINK_BITS = 128  # The width of the chord over an irrational kink, so far below any gap that it does not show.


class Arc(NamedTuple):
    """``constant + linear·d + square·d²`` from ``start`` to ``end``, above the penalty by at most ``excess``."""

    start: fmpq
    end: fmpq
    constant: fmpq
    linear: fmpq
    square: fmpq
    excess: fmpq = ZERO

    def value(self, shift: fmpq) -> fmpq:
        return self.constant + (self.linear + self.square * shift) * shift

    def slope(self, shift: fmpq) -> fmpq:
        return self.linear + 2 * self.square * shift


def least_value(arcs: Sequence[Arc], price: fmpq) -> fmpq:
    """The least of ``price·d + penalty(d)``; a lower bound on it if that lies at an irrational kink."""
    for arc in arcs:
        if is_positive(price + arc.slope(arc.end)):
            break
    else:
        return price * arc.end + arc.value(arc.end) - arc.excess
    slope = price + arc.slope(arc.start)
    shift = arc.start - slope / (2 * arc.square) if is_positive(-slope) else arc.start
    excess = max((other.excess for other in arcs if other.excess and other.start <= shift <= other.end), default=ZERO)
    return price * shift + arc.value(shift) - excess


def _real_roots(c: fmpq, b: fmpq, a: fmpq) -> Iterator[Real]:
    if not a:
        yield from [-c / b] if b else []
    elif (discriminant := b**2 - 4 * a * c) >= 0:
        yield from ((square_root(discriminant) * fmpq(side) + -b) * (1 / (2 * a)) for side in (-1, 1))


class Curves:
    """Evaluates a derivation's penalty and its pieces. ``values`` is the radius, then the parameters."""

    def __init__(self, derivation: Derivation) -> None:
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
        """The chain over the interval, with a joint at zero. A tiny chord bridges each irrational kink."""
        radius, joints, bridges = values[0], [], []
        for boundary in self._boundaries:
            for root in _real_roots(*boundary(values)):
                if isinstance(root, Surd):
                    bridges.append(root.enclosure(_KINK_BITS + gap_bits))
                elif root:
                    joints.append(root)
        inner = [joint for joint in (*joints, *(end for ends in bridges for end in ends)) if abs(joint) < radius]
        points = [-radius, *(sorted({ZERO, *inner}) if inner else [ZERO]), radius]
        arcs: list[Arc] = []
        for start, end in pairwise(points):
            is_bridge = any(low <= start and end <= high for low, high in bridges)
            arc = self._chord(start, end, values) if is_bridge else self._arc(start, end, values)
            if start and arcs and arcs[-1][2:] == arc[2:]:
                arc = arc._replace(start=arcs.pop().start)
            arcs.append(arc)
        return arcs

    def _arc(self, start: fmpq, end: fmpq, values: Sequence[fmpq]) -> Arc:
        middle = ((start + end) / 2, *values)
        return Arc(start, end, *next(terms for applies, terms in self._pieces if applies(middle))(values))

    def _chord(self, start: fmpq, end: fmpq, values: Sequence[fmpq]) -> Arc:
        low, middle, high = (self.penalty((shift, *values)) for shift in (start, (start + end) / 2, end))
        slope = (high - low) / (end - start)
        # A chord's height above a convex function is concave, so nowhere more than twice that at the middle.
        return Arc(start, end, low - slope * start, slope, ZERO, low + high - 2 * middle)


curves_of = lru_cache(maxsize=128)(Curves)
