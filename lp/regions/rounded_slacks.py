"""The slacks of a parametric tableau's basic variables, as affine forms in doubles.

**Problem.** A basic variable has a *slack* at each of its bounds: its distance to that bound, which is an affine form
in the parameters. A basis is feasible where no slack is negative. After each pivot we need the few slacks that may be
negative, or may win a ratio test, and computing all of them exactly would cost more than the pivot.

**Method.** All slacks are kept in doubles, which ``enclosures`` evaluates with error bounds. A pivot changes only some
basic values, so it marks those as outdated, and they are rounded again when the slacks are next asked for.

**Why it is right.** Each double is rounded from the exact number, so errors never add up from pivot to pivot. A bound
is subtracted before the rounding, so nothing cancels after it. A slack that doubles cannot hold becomes NaN, which
always leads to an exact test.

The tableau breaks ties by multiples of an infinitesimal δ (see ``parametric_tableau``). The doubles have no column for
δ. Where a slack is zero but for δ, a tiny constant of the same sign stands in for it. A slack that
is exactly zero is feasible, and gets a positive one.
"""

from collections.abc import Iterable, Sequence
from copy import copy
from typing import Protocol, TypeAlias

import numpy as np
from flint import fmpq, fmpz

from minimaxlp.lp.algebra.floats import Floats, Places, may_be_least, quotients, rounding
from minimaxlp.lp.regions.enclosures import Enclosed
from minimaxlp.lp.regions.polytopes import HomogeneousPoint

PerturbedBound: TypeAlias = tuple[int | fmpq, int]  # The bound itself, and its coefficient of δ.

_TINY = 1e-30  # Coefficients that are all smaller than this may have lost digits to underflow.
_STAND_IN = 1e-30  # No stand-in for an infinitesimal slack is larger than this.
_LARGE_DELTA = 2**80  # Up to this coefficient of δ a stand-in grows with it, which only guides the choice of pivots.
_NO_BOUND, _ZERO_BOUND, _OTHER_BOUND = range(3)


class Tableau(Protocol):
    """What this module needs of a ``ParametricTableau``, which documents these members."""

    basic: list[int]
    bounds: list[list[PerturbedBound | None]]

    def value_coefficients(self, index: int, positions: Iterable[int]) -> tuple[Sequence[int | fmpz], int]:
        """Return one coefficient of these basic values, as numerators and their denominator.

        The index 0 is the constant, k is the rate of the k-th parameter, and -1 is the coefficient of δ.
        """


def _kind_of(bound: PerturbedBound | None) -> int:
    if bound is None:
        return _NO_BOUND
    return _OTHER_BOUND if bound[0] else _ZERO_BOUND


def _constant_term(tableau: Tableau, position: int, upward: bool, varies: bool) -> float:
    """Return the constant term of a basic variable's distance to its bound, as a double.

    If that term is zero and no parameter ``varies`` the variable, the perturbation decides the sign of the distance,
    so we return a tiny number of that sign.
    """
    bound, bound_delta = tableau.bounds[upward][tableau.basic[position]] or (0, 0)
    sign = -1 if upward else 1
    (numerator,), denominator = tableau.value_coefficients(0, [position])
    distance = sign * (int(numerator) * int(bound.denominator) - int(bound.numerator) * denominator)
    if distance or varies:
        return distance / (denominator * int(bound.denominator))
    (numerator,), denominator = tableau.value_coefficients(-1, [position])
    delta = sign * (int(numerator) - denominator * bound_delta)
    if delta >= 0:
        # A slack of exactly 0 is feasible too, and a positive stand-in spares it the exact test.
        return _STAND_IN
    return -_STAND_IN * min(-delta / (denominator * _LARGE_DELTA), 1)


class RoundedSlacks:
    """The rounded slacks of one tableau, each with ``size`` coefficients: the constant and one for each parameter.

    The methods take the tableau as an argument, so that a tableau and its slacks make no cycle of references.
    """

    def __init__(self, tableau: Tableau, size: int) -> None:
        self._size = size
        # This is indexed by the variable, and then by the side: 0 for the lower bound and 1 for the upper.
        self._bound_kinds = np.array([list(map(_kind_of, side)) for side in tableau.bounds]).T
        # This is indexed by the position in the basis, the side, and the coefficient.
        self._forms = np.empty((len(tableau.basic), 2, size))
        self._outdated = set(range(len(tableau.basic)))

    def fork(self) -> "RoundedSlacks":
        """Return a copy for a fork of the tableau."""
        twin = copy(self)
        twin._forms = self._forms.copy()
        twin._outdated = set(self._outdated)
        return twin

    def outdate(self, positions: Iterable[int]) -> None:
        """Note that the values at these positions of the basis have changed."""
        self._outdated.update(positions)

    def _rounded(self, tableau: Tableau, positions: Sequence[int]) -> Floats:
        """Return the lower and the upper slack at each of these positions, rounded afresh from the exact values."""
        exact = [tableau.value_coefficients(index, positions) for index in range(self._size)]
        values = np.array([list(quotients(numerators, denominator)) for numerators, denominator in exact]).T
        # This is read off the exact numerators, as a coefficient may underflow to 0.
        varies = np.array([any(form[1:]) for form in zip(*(numerators for numerators, _ in exact))])
        kinds = self._bound_kinds[[tableau.basic[position] for position in positions]]
        is_bounded = kinds != _NO_BOUND

        # At a bound of 0, the slack is the value itself or its negative.
        slacks = np.stack([values, -values], axis=1)
        # Any other bound might cancel the value's digits, and a value of 0 leaves the sign to δ.
        is_done = (kinds == _ZERO_BOUND) & (varies | (values[:, 0] != 0))[:, None]
        for k, upward in np.argwhere(is_bounded & ~is_done).tolist():
            slacks[k, upward, 0] = _constant_term(tableau, positions[k], bool(upward), varies[k])
        slacks[~is_bounded] = np.eye(1, self._size)
        may_underflow = varies & ~(np.abs(values[:, 1:]).max(axis=1, initial=0) > _TINY)
        slacks[may_underflow] = np.nan
        return slacks

    def forms(self, tableau: Tableau) -> Floats:
        """Return a matrix whose rows 2p and 2p + 1 are the lower and the upper slack at position p of the basis.

        Where there is no bound the slack is the constant 1, and one that doubles cannot hold is NaN.
        """
        if positions := list(self._outdated):
            try:
                self._forms[positions] = self._rounded(tableau, positions)
            except OverflowError:
                self._forms[positions] = np.nan
            self._outdated = set()
        return self._forms.reshape(-1, self._size)

    def may_block(self, tableau: Tableau, rates: Floats, point: HomogeneousPoint) -> Places:
        """Return the positions that may win the primal ratio test at the point, as the values rise at these rates."""
        positions = np.flatnonzero(rates)
        sides = (rates[positions] > 0).astype(int)
        is_bounded = self._bound_kinds[tableau.basic][positions, sides] != _NO_BOUND
        positions, sides = positions[is_bounded], sides[is_bounded]
        forms = self.forms(tableau)[2 * positions + sides]
        speeds = np.abs(rates[positions])
        with np.errstate(all="ignore"):
            # A stand-in is not the true size of its slack, so all of it counts as error.
            slacks, errors = Enclosed(forms, np.full(forms.shape, _STAND_IN)).at(point)
            speed_errors = rounding(0) * speeds  # Each rate was rounded from its exact value, and is no sum.
            return positions[may_be_least(slacks, errors, speeds, speed_errors)]
