"""Exact vectors for those found in floating point: read off their digits, or solved for where they are not zero.

Both ways only propose. The caller checks the vector against all of its conditions.
"""

import math
from collections.abc import Callable, Container, Iterable, Sequence
from fractions import Fraction

import numpy as np
from flint import fmpq

from minimaxlp.lp.algebra.elimination import Elimination
from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.lp.algebra.vectors import Vector, dot

_BUDGET = 100_000  # A system that needs more operations is no cheaper than a whole basis.
_CHANCE = 1e-3  # A number may fit a denominator that is not its own with about this probability.


def solved(lines: dict[int, Vector], unknowns: list[int], rhs: Callable[[int], fmpq]) -> Vector | None:
    """Return a solution of enough of the equations ``lines[key]·x = rhs(key)`` to fix the unknowns.

    Returns None if they do not fix them, or if that is costly. The other equations are not tested. There are far more
    equations than unknowns, so most unknowns are soon the last open one in some equation, and only the rest need an
    elimination.
    """
    # ``crossing`` has the equations of each open unknown, and ``counts`` the number of open unknowns in each equation.
    crossing: dict[int, list[int]] = {unknown: [] for unknown in unknowns}
    for key, line in lines.items():
        for unknown in line:
            crossing[unknown].append(key)
    counts = {key: len(line) for key, line in lines.items()}
    solution = Vector()
    ready = [key for key, count in counts.items() if count == 1]
    for key in ready:  # The list grows while it is read.
        if counts[key] == 1:
            (unknown,) = lines[key].keys() & crossing.keys()
            if rest := rhs(key) - dot(lines[key], solution):
                solution[unknown] = rest / lines[key][unknown]
            for other in crossing.pop(unknown):
                counts[other] -= 1
                if counts[other] == 1:
                    ready.append(other)
    if not crossing:
        return solution
    core = {key: {j: a for j, a in lines[key].items() if j in crossing} for key, count in counts.items() if count}
    try:
        elimination = Elimination(core, list(crossing), _BUDGET, is_tall=True)
        rests = {key: rest for key in core if (rest := rhs(key) - dot(lines[key], solution))}
        return solution | elimination.solve(rests, transpose=False).values
    except ArithmeticError:
        return None


def recognised(keys: list[int], values: Floats, error: float) -> Vector | None:
    """Return, by their keys, fractions with one short denominator that lie within ``error`` of the values.

    Returns None if no denominator is found that is short enough to make a fit by chance unlikely. Zeros are left out.
    """
    denominator = 1
    most = int(min(_CHANCE / error, 2**30)) if 0 < error < math.inf else 0
    while denominator <= most:
        numerators = np.rint(values * denominator)
        misses = np.flatnonzero(np.abs(values * denominator - numerators) > error * denominator)
        if not len(misses):
            return {key: fmpq(int(whole), denominator) for key, whole in zip(keys, numerators.tolist()) if whole}
        # The first value that does not fit suggests another factor of the denominator.
        factor = Fraction(values[misses[0]] * denominator).limit_denominator(math.isqrt(most) + 1).denominator
        if factor == 1:
            return None
        denominator *= factor
    return None


def crossing_lines(
    vectors: Sequence[Vector], chosen: Iterable[int], kept: Container[int] | None = None
) -> dict[int, Vector]:
    """Return the transpose of the ``chosen`` vectors, such as the rows of some columns.

    Only the lines that have an entry are there, and of those only the ``kept`` ones if that is given.
    """
    lines: dict[int, Vector] = {}
    for outer in chosen:
        for inner, value in vectors[outer].items():
            if kept is None or inner in kept:
                lines.setdefault(inner, {})[outer] = value
    return lines
