"""The penalty of one row, with numbers for its parameters, as a convex piecewise quadratic function of the shift.

With numbers the loss is worked out by the arithmetic of ``piecewise``, and checked to be convex. Its worst case at the
shift ``d`` then lies at an end of the interval, so the penalty is the larger of ``loss(d + r)`` and ``loss(d - r)``.
No rule in symbols is needed for that, and so a plan does not wait for one.

An irrational root cannot be a breakpoint of a program in fractions. It is enclosed by two very close fractions, and the
chord between them takes the penalty's place. A chord lies above a convex function, and its arc records by how much at
most, so that lower bounds stay true.
"""

import operator
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import sympy
from flint import fmpq

from minimaxlp.base.errors import InputError
from minimaxlp.lp.algebra.vectors import ZERO, approximate, is_positive
from minimaxlp.symbolic.logic.evaluation import evaluator
from minimaxlp.symbolic.logic.surd import Real, Surd
from minimaxlp.symbolic.plans import piecewise
from minimaxlp.symbolic.rules.derivation import Derivation
from minimaxlp.symbolic.rules.losses import ERROR
from minimaxlp.symbolic.rules.piece_count import MAX_PIECES, too_many_pieces

_UNDEFINED = "the loss is undefined for some errors; end its Piecewise with True"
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


def _lowest_point(arcs: Sequence[Arc], price: fmpq) -> tuple[Arc, fmpq]:
    """Return the last shift at which ``price·d + penalty(d)`` is least on the arcs, after the arc that it lies on.

    The sum is convex, so its minimum lies on the first arc at whose end it rises: at that arc's start if it does not
    fall there, and else where its slope is 0. If it never rises, the minimum is at the last end.
    """
    for arc in arcs:
        if is_positive(price + arc.slope(arc.end)):
            slope = price + arc.slope(arc.start)
            return arc, arc.start - slope / (2 * arc.square) if is_positive(-slope) else arc.start
    return arc, arc.end


def _excess_at(arcs: Sequence[Arc], shift: fmpq) -> fmpq:
    return max((arc.excess for arc in arcs if arc.excess and arc.start <= shift <= arc.end), default=ZERO)


def least_value(arcs: Sequence[Arc], price: fmpq) -> fmpq:
    """Return the minimum of ``price·d + penalty(d)``, or a lower bound on it if it lies at an irrational kink."""
    arc, shift = _lowest_point(arcs, price)
    return price * shift + arc.value(shift) - _excess_at(arcs, shift)


class Curves:
    """Evaluates the penalty of a loss for any row, whose ``values`` are its radius and then the parameters."""

    def __init__(self, derivation: Derivation) -> None:
        """Compile the loss once for all rows. No step of the derivation is taken."""
        loss = derivation.loss
        self._names = loss.parameters
        self._is_mean = loss.averaged
        try:
            self._loss = evaluator(loss.expression, (ERROR, *loss.parameters))
            self._build = piecewise.builder(loss.expression, ERROR, loss.parameters)
            self._comparisons = [
                [piecewise.builder(side, ERROR, loss.parameters) for side in comparison.args]
                for comparison in sympy.ordered(loss.expression.atoms(sympy.Rel))
            ]
        except ArithmeticError:
            raise InputError(_UNDEFINED) from None
        # Neighbouring rows mostly share their parameters, so the last ones are kept with their function.
        self._last: tuple[Sequence[fmpq], piecewise.Piecewise] | None = None

    def _faults(self, function: piecewise.Piecewise, parameters: Sequence[fmpq]) -> Iterator[tuple[str, Real]]:
        """Yield what keeps the loss from being convex, and where.

        A ``Piecewise`` may give a single error a value of its own, so it is evaluated wherever a condition turns.
        """
        yield from piecewise.faults_of_convexity(function)
        for left, right in self._comparisons:
            for error in piecewise.turning_points(left(parameters), right(parameters)):
                if self._loss((error, *parameters)) != piecewise.value_beside(function, error):
                    yield "jumps at", error

    def _function(self, parameters: Sequence[fmpq]) -> piecewise.Piecewise:
        """Return the loss as a function of the error, or refuse it unless it is convex with these parameters."""
        if (last := self._last) is not None and last[0] == parameters:
            return last[1]
        try:
            function = self._build(parameters)
            fault = next(self._faults(function, parameters), None)
        except ArithmeticError:
            raise InputError(_UNDEFINED) from None
        if fault is not None:
            what, error = fault
            place = f"about {approximate(error.enclosure(60)[0]):g}" if isinstance(error, Surd) else error
            given = "".join(f", {name} = {value}" for name, value in zip(self._names, parameters))
            raise InputError(f"the loss is not convex: it {what} e = {place}{given}")
        if len(function.formulas) > MAX_PIECES:
            raise too_many_pieces()
        self._last = parameters, function
        return function

    def ends(self, point: Sequence[fmpq]) -> tuple[fmpq, fmpq]:
        """Return the losses if b lies at the lower and at the upper end. The point is a shift and a row's values."""
        shift, radius, *parameters = point
        return self._loss((shift + radius, *parameters)), self._loss((shift - radius, *parameters))

    def penalty(self, point: Sequence[fmpq]) -> fmpq:
        """Return the worst loss over the interval, or the mean at its ends. The point is a shift and a row's values."""
        at_lower, at_upper = self.ends(point)
        return (at_lower + at_upper) / 2 if self._is_mean else max(at_lower, at_upper)

    def at_certainty(self, values: Sequence[fmpq]) -> fmpq:
        """Return the penalty of a row whose radius is 0. Its loss is checked like that of any other row."""
        return self._function(values[1:]).formula_at(ZERO)[0]

    def _in_shift(self, values: Sequence[fmpq]) -> piecewise.Piecewise:
        """Return the penalty as a function of the shift, which is right within the radius."""
        radius = values[0]
        loss = self._function(values[1:])
        at_lower = loss.between(ZERO, 2 * radius).moved(radius)
        at_upper = loss.between(-2 * radius, ZERO).moved(-radius)
        if self._is_mean:
            return piecewise.combined(lambda first, second: (first + second) / 2, at_lower, at_upper)
        # The first less the second never falls, so where they are equal the worse end changes. Mostly that is at 0.
        if not at_lower.breakpoints and not at_upper.breakpoints and at_lower.formulas[0][0] == at_upper.formulas[0][0]:
            return piecewise.Piecewise([ZERO], at_upper.formulas + at_lower.formulas)
        return piecewise.larger(at_lower, at_upper).between(-radius, radius)

    def arcs(self, values: Sequence[fmpq], gap_bits: int = 0) -> list[Arc]:
        """Return the penalty's arcs in order, from the shift ``-radius`` to ``radius``.

        Zero is always a breakpoint, as a plan's program moves a row down and up by separate columns. ``gap_bits``
        makes the chords narrower for a smaller gap.
        """
        radius = values[0]
        penalty = self._in_shift(values)
        inner: list[fmpq] = []
        chords = []
        for point in penalty.breakpoints:
            if isinstance(point, Surd):
                chords.append(point.enclosure(_KINK_BITS + gap_bits))
                inner += [end for end in chords[-1] if abs(end) < radius]
            elif point:
                inner.append(point)
        # Most rows have no other breakpoint, and hashing a fraction is slow.
        points = [-radius, *(sorted({ZERO, *inner}) if inner else [ZERO]), radius]
        arcs = []
        for start, end in pairwise(points):
            if chords and any(low <= start and end <= high for low, high in chords):
                arcs.append(self._chord(start, end, values))
            else:
                polynomial = penalty.formula_at(start)
                arcs.append(Arc(start, end, polynomial[0], polynomial[1], polynomial[2]))
        return arcs

    def best_shift(self, arcs: Sequence[Arc], price: fmpq, values: Sequence[fmpq]) -> fmpq | None:
        """Return the shift at which ``price·d + penalty(d)`` is least, or None if that may be irrational.

        Where a whole range is best, the choice is that of a derived rule: the centre if there is no price, else a
        shift at which both ends are equally bad, else an end of the interval, and else the shift nearest the centre.
        """
        cancelling = -price
        level = [arc for arc in arcs if not arc.square and arc.linear == cancelling]
        if not level:
            shift = _lowest_point(arcs, price)[1]
            return None if _excess_at(arcs, shift) else shift
        low, high = level[0].start, level[-1].end
        nearest = min(max(low, ZERO), high)
        if not price and not nearest:
            return ZERO
        balanced = [shift for shift in (low, high) if operator.eq(*self.ends((shift, *values)))]
        at_an_end = [shift for shift in (low, high) if abs(shift) == values[0]]
        return [*balanced, *at_an_end, nearest][0]

    def _chord(self, start: fmpq, end: fmpq, values: Sequence[fmpq]) -> Arc:
        """Return the straight arc that meets the penalty at both ends."""
        low, middle, high = (self.penalty((shift, *values)) for shift in (start, (start + end) / 2, end))
        slope = (high - low) / (end - start)
        # A chord's height above a convex function is concave, so nowhere more than twice that at the middle.
        return Arc(start, end, low - slope * start, slope, ZERO, low + high - 2 * middle)


curves_of = lru_cache(maxsize=128)(Curves)
