"""Solves with a sparse triangular matrix, in time that follows the entries used and not the matrix's size."""

import math
from functools import cached_property

from flint import fmpq

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.vectors import ONE, Vector, add_multiple

# A step is ``(source, target, inverse, vector)``.
# Take ``source`` out of the right-hand side, multiply it by the pivot's inverse, store it as ``target``, and subtract
# that multiple of the vector from what is left.
SubstitutionStep = tuple[int, int, fmpq, Vector]

LONG_BITS = 1500  # From here on, the gcds of elimination cost more than lifting does.

_SKIPS_PER_ENTRY = 8  # Following one entry costs about as much as skipping this many steps.


class OverBudgetError(ArithmeticError):
    """The numbers or the fill grew past the work allowed."""


class Triangle:
    """A triangular matrix, as the steps of its substitution in their order."""

    def __init__(self, steps: list[SubstitutionStep]) -> None:
        self._steps = steps

    @cached_property
    def _places(self) -> dict[int, int]:
        """The number of the step that consumes each entry of a right-hand side."""
        return {source: place for place, (source, *_) in enumerate(self._steps)}

    def _reached(self, rhs: Vector) -> list[SubstitutionStep]:
        """Return the steps that this right-hand side can reach, in their order, or all steps if those are not few."""
        allowance = len(self._steps) // _SKIPS_PER_ENTRY
        vectors = [rhs]
        found = set()
        for vector in vectors:  # This is a breadth-first search, in which the list grows while it is read.
            allowance -= 2 + len(vector)
            if allowance < 0:
                return self._steps
            for place in map(self._places.get, vector):
                if place is not None and place not in found:
                    found.add(place)
                    vectors.append(self._steps[place][3])
        return [self._steps[place] for place in sorted(found)]

    def substitute(self, remaining: Vector, solution: Vector, max_bits: float = math.inf) -> None:
        """Solve for the right-hand side ``remaining``, and add the unknowns that are not zero to ``solution``.

        ``remaining`` is used up, except for the entries that belong to no step, which are left updated. Raises
        ``OverBudgetError`` if a value that would spread to several others has more than ``max_bits``.
        """
        for source, target, inverse, vector in self._reached(remaining):
            if source in remaining:
                value = solution[target] = remaining.pop(source) if inverse is ONE else remaining.pop(source) * inverse
                if vector:
                    add_multiple(remaining, -value, vector)
                    if not isinstance(value, fmpq):  # It is a whole row of an inverse, so each step is slow.
                        checkpoint()
                    elif len(vector) > 4 and (bits := value.height_bits()) > LONG_BITS:
                        checkpoint()
                        if bits > max_bits:
                            raise OverBudgetError

    def transposed(self) -> "Triangle":
        """Return the transposed matrix, whose steps come in the reverse order."""
        vectors: dict[int, Vector] = {source: {} for source, *_ in self._steps}
        for _, target, _, vector in self._steps:
            for source, value in vector.items():
                vectors[source][target] = value
        return Triangle(
            [(target, source, inverse, vectors[source]) for source, target, inverse, _ in self._steps[::-1]]
        )
