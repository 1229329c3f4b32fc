"""A model from any kind of array."""

from fractions import Fraction as F

import numpy as np
import pytest
import scipy.sparse
import sympy

import minimaxlp as mm


@pytest.mark.parametrize(
    "kind", [list, np.array, scipy.sparse.csr_array, sympy.Matrix, lambda rows: [[str(v) for v in row] for row in rows]]
)
def test_from_arrays(kind):
    model = mm.Model.from_arrays(np.array([-0.1, -0.2], np.float32), kind([[0.1, 0.3], [1.0, 0.0]]), ["1/3", F(2)])
    assert [(c.cost, c.values) for c in model.columns] == [(F(-1, 10), (F(1, 10), 1)), (F(-1, 5), (F(3, 10),))]
    assert mm.solve(model).objective == F(-13, 45)
