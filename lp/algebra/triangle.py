"""Solves with a sparse triangular matrix, in time that follows the entries used and not the matrix's size."""

import math
from functools import cached_property

from flint import fmpq

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.vectors import ONE, Vector, add_multiple

# Take ``source`` out of the right-hand side, multiply it by the pivot's inverse, store it as ``target``, and subtract
# that multiple of the vector from what is left.
SubstitutionStep = tuple[int, int, fmpq, Vector]

LONG_BITS = 1500  # From here on, the gcds of elimination cost more than lifting does.

_SKIPS_PER_ENTRY = 8  # Following one entry costs about as much as skipping this many steps.


class OverBudgetError(ArithmeticError):
    """The numbers or the fill grew past the work allowed."""


class Triangle:
    def __init__(self, steps: list[SubstitutionStep]) -> None:
        self._steps = steps

    @cached_property
    def _places(self) -> dict[int, int]:
        return {source: place for place, (source, *_) in enumerate(self._steps)}

    def _reached(self, rhs: Vector) -> list[SubstitutionStep]:
        """The steps that the right-hand side can reach, or all if they are not few."""
        allowance = len(self._steps) // _SKIPS_PER_ENTRY
        vectors, found = [rhs], set()
        for vector in vectors:
            allowance -= 2 + len(vector)
            if allowance < 0:
                return self._steps
            for place in map(self._places.get, vector):
                if place is not None and place not in found:
                    found.add(place)
                    vectors.append(self._steps[place][3])
        return [self._steps[place] for place in sorted(found)]

    def substitute(self, remaining: Vector, solution: Vector, max_bits: float = math.inf) -> None:
        for source, target, inverse, vector in self._reached(remaining):
            if source in remaining:
                value = solution[target] = remaining.pop(source) if inverse is ONE else remaining.pop(source) * inverse
                if vector:
                    add_multiple(remaining, -value, vector)
                    if not isinstance(value, fmpq):  # A whole line of an inverse.
                        checkpoint()
                    elif len(vector) > 4 and (bits := value.height_bits()) > LONG_BITS:
                        checkpoint()
                        if bits > max_bits:
                            raise OverBudgetError

    def transposed(self) -> "Triangle":
        vectors: dict[int, Vector] = {source: {} for source, *_ in self._steps}
        for _, target, _, vector in self._steps:
            for source, value in vector.items():
                vectors[source][target] = value
        return Triangle(
            [(target, source, inverse, vectors[source]) for source, target, inverse, _ in self._steps[::-1]]
        )
