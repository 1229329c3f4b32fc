"""Arrays of doubles, for the steps that only guess."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
