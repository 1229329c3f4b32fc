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

_BUDGET = 100_000  # Operations for a small system. One that needs more is no cheaper than a whole basis.
_CHANCE = 1e-3  # That a number fits a denominator which is not its own.


def solved(lines: dict[int, Vector], unknowns: list[int], rhs: Callable[[int], fmpq]) -> Vector | None:
    """A solution of enough of the equations to fix the unknowns; None if they do not, or if that is costly.

    There are far more equations than unknowns, so most unknowns are soon the last open one in some equation.
    """
    crossing: dict[int, list[int]] = {unknown: [] for unknown in unknowns}
    for key, line in lines.items():
        for unknown in line:
            crossing[unknown].append(key)
    counts, solution = {key: len(line) for key, line in lines.items()}, Vector()
    ready = [key for key, count in counts.items() if count == 1]
    for key in ready:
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
    """The fractions within this error of the values, if one short denominator makes that unlikely to be chance."""
    denominator, most = 1, int(min(_CHANCE / error, 2**30)) if 0 < error < math.inf else 0
    while denominator <= most:
        numerators = np.rint(values * denominator)
        misses = np.flatnonzero(np.abs(values * denominator - numerators) > error * denominator)
        if not len(misses):
            return {key: fmpq(int(whole), denominator) for key, whole in zip(keys, numerators.tolist()) if whole}
        factor = Fraction(values[misses[0]] * denominator).limit_denominator(math.isqrt(most) + 1).denominator
        denominator *= factor if factor > 1 else most + 1
    return None


def crossing_lines(
    vectors: Sequence[Vector], chosen: Iterable[int], kept: Container[int] | None = None
) -> dict[int, Vector]:
    """The transpose of the ``chosen`` vectors, with only the lines that are ``kept``."""
    lines: dict[int, Vector] = {}
    for outer in chosen:
        for inner, value in vectors[outer].items():
            if kept is None or inner in kept:
                lines.setdefault(inner, {})[outer] = value
    return lines
