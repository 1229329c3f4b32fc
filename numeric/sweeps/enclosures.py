"""An expression in parameters at many scenarios: enclosed in intervals of doubles, or exact at one of them.

This is interval arithmetic on arrays. Each operation moves the ends of its result outward by more than it can have
rounded them, so the true value always lies between. Where an operation is undefined somewhere in its operands'
intervals, or is not known here, the ends are NaN, and the caller asks for the exact value.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

import numpy as np

from minimaxlp.base.errors import InputError
from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.floats import Floats, Places
from minimaxlp.lp.algebra.vectors import approximate
from minimaxlp.lp.expressions import Entry, Expression, evaluated, substituted
from minimaxlp.lp.rationals import to_fraction

_STEP = 2.0**-52  # Neighbouring doubles differ by at most this share.
_LIBRARY_STEPS = 8  # numpy's powers and elementary functions are off by fewer steps than these.
_DIGITS = 60  # An irrational value counts as its first so many digits.
_RISING = {"exp": np.exp, "log": np.log, "sinh": np.sinh, "tanh": np.tanh}


class Interval(NamedTuple):
    """The ends between which a value lies, by scenario. For a constant they are single numbers."""

    low: Floats
    high: Floats


_UNKNOWN = Interval(np.array(np.nan), np.array(np.nan))


def _widened(low: Floats, high: Floats, steps: int = 1) -> Interval:
    """Return the interval with its ends moved outward. A zero stays, as only an underflow could have rounded to it."""
    return Interval(low - steps * _STEP * np.abs(low), high + steps * _STEP * np.abs(high))


def _hull(corners: Sequence[Floats], steps: int = 1) -> Interval:
    return _widened(reduce(np.minimum, corners), reduce(np.maximum, corners), steps)


def _number(value: Fraction) -> Interval:
    """Return the interval of a constant. That of a small whole number is a point, by which a power knows it."""
    rounded = np.array(approximate(value))
    if value.denominator == 1 and abs(value) < 2**53:
        return Interval(rounded, rounded)
    return _widened(rounded, rounded) if abs(rounded) >= np.finfo(float).tiny else _UNKNOWN


def _sum(terms: list[Interval]) -> Interval:
    return reduce(lambda a, b: _widened(a.low + b.low, a.high + b.high), terms)


def _size(value: Interval) -> Interval:
    return Interval(np.maximum(np.maximum(value.low, -value.high), 0), np.maximum(-value.low, value.high))


def _power(base: Interval, exponent: Interval) -> Interval:
    """Return the interval of a power. In the cases below it is monotone in each operand, so corners bound it."""
    is_whole = exponent.low.ndim == 0 and exponent.low == exponent.high
    if not is_whole:
        is_defined = base.low > 0
    else:
        is_defined = (exponent.low >= 0) | (base.low > 0) | (base.high < 0)
        if exponent.low % 2 == 0:
            base = _size(base)
    ends = [np.where(is_defined & ~np.isnan(end), end**power, np.nan) for end in base for power in exponent]
    return _hull(ends, _LIBRARY_STEPS)


def _applied(function: str | type, *operands: Interval) -> Interval:
    """Return the interval of one of the functions that an ``Expression`` may hold."""
    if function == "*":
        return reduce(lambda a, b: _hull([left * right for left in a for right in b]), operands)
    if function == "**":
        return _power(*operands)
    if function == "Abs":
        return _size(*operands)
    if function in ("Max", "Min"):
        extreme = np.maximum if function == "Max" else np.minimum
        return Interval(*(reduce(extreme, ends) for ends in zip(*operands)))
    if function == "cosh":
        return _hull([np.cosh(end) for end in _size(*operands)], _LIBRARY_STEPS)
    if function in _RISING and len(operands) == 1:
        return _hull([_RISING[str(function)](end) for end in operands[0]], _LIBRARY_STEPS)
    return _UNKNOWN


def enclosure(entry: Entry, column_of: Callable[[str], Floats], count: int) -> Interval:
    """Return an interval of the entry for each of ``count`` scenarios, whose values ``column_of`` gives by name.

    A float means its shortest decimal, which is less than a step away from it.
    """

    def of_parameter(name: str) -> Interval:
        values = column_of(name)
        return _widened(values, values)

    try:
        with np.errstate(all="ignore", under="raise"):
            low, high = evaluated(entry, of_parameter, _number, _applied, _sum)
    except FloatingPointError:
        low, high = _UNKNOWN
    return Interval(np.broadcast_to(low, count), np.broadcast_to(high, count))


def exact_value(entry: Entry, values: Mapping[str, Fraction]) -> Fraction:
    """Return the entry at these values of all its parameters, or raise ``InputError`` if it has no real value there.

    An irrational value, such as that of a root, is given to 60 digits.
    """
    value = substituted(entry, values)
    if not isinstance(value, Expression):
        return value
    from minimaxlp.lp.sympy_entries import to_sympy

    number = to_sympy(value)
    if number.is_Rational:
        return Fraction(number.p, number.q)
    digits = number.evalf(_DIGITS)
    if not digits.is_Float and not digits.is_zero:
        raise InputError("it is no real number")
    if digits and not 0 < abs(float(digits)) < np.inf:
        raise InputError("it is beyond the range of floating point")
    return Fraction(str(digits))


def distinct_values(
    names: Sequence[str], column_of: Callable[[str], Floats], indices: Places
) -> Iterator[tuple[Places, dict[str, Fraction]]]:
    """Yield the exact values that these scenarios give the names, once for all the scenarios that share them.

    The indices of those scenarios come with them, and the earliest scenario comes first.
    """
    if not len(indices):
        return
    table = np.column_stack([column_of(name)[indices] for name in names])
    _, groups, counts = np.unique(table, axis=0, return_inverse=True, return_counts=True)
    members = np.split(np.argsort(groups.ravel(), kind="stable"), np.cumsum(counts)[:-1])
    for places in sorted(members, key=lambda places: places[0]):
        checkpoint()
        yield indices[places], dict(zip(names, map(to_fraction, table[places[0]].tolist())))
