"""Kernels of a basis's formulas."""

import math

import dask.array as da
import numpy as np
import pytest

import minimaxlp as mm

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


floats = pytest.mark.parametrize("backend", ["numba", "numpy"])


@pytest.mark.parametrize("backend", ["numba", "numpy", "mpmath", "exact"])
def test_kernels_of_a_basis(example, backend):
    formulas, b = mm.formulas(example), np.array([[6000, 4000], [8700, 4000], [1000, 4000]])
    assert np.array(formulas.kernel("tolerance", backend)(b=b), float) == pytest.approx([5 / 11, 73 / 247, 0])
    assert np.array(formulas.kernel("x", backend)(b=b)[1], float) == pytest.approx([6160 / 3, 0, 0, 146 / 3])
    assert np.array(formulas.kernel("prices", backend)(b=b, c=[-12, -20, -18, -40]), float) == pytest.approx(
        np.tile([-44 / 15, -4 / 15], (3, 1))
    )
    assert float(formulas.kernel("cost_tolerance", backend)()) == pytest.approx(5 / 59)


@floats
def test_a_basis_kernel_keeps_nan_and_stays_lazy(example, backend):
    kernel = mm.formulas(example).kernel("tolerance", backend)
    lazy = kernel(b=da.from_array(np.array([[6000, 4000], [math.nan, 1]]), chunks=1))
    assert isinstance(lazy, da.Array)
    assert lazy.compute() == pytest.approx([5 / 11, math.nan], nan_ok=True)
