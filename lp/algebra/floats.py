"""Arrays of doubles, for the steps that guess, and for those that bound their own rounding."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Places = NDArray[np.int64]
Integers = NDArray[Any]  # Of Python's integers, as objects. Their quotient is rounded once at any size.

SMALLEST, LARGEST = 1e-70, 1e70


def rounding(terms: int) -> float:
    """A bound on the error of a sum of products of numbers that were rounded once, over the sum of their sizes."""
    return (terms + 6) * 2.0**-52


def are_moderate(values: Floats) -> bool:
    """Whether products of a few such numbers neither overflow nor underflow. Give it only those that are not 0."""
    sizes = np.abs(values)
    return bool(((sizes > SMALLEST) & (sizes < LARGEST)).all())
