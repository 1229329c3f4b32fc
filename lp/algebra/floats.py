"""Arrays of doubles, for the steps that guess, and for those that bound their own rounding."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Places = NDArray[np.int64]


def rounding(terms: int) -> float:
    """A bound on the error of a sum of products of numbers that were rounded once, over the sum of their sizes."""
    return (terms + 6) * 2.0**-52
