"""The number beneath a masked entry is not data."""

import math

import dask.array as da
import numpy as np
import pytest

import minimaxlp as mm
from support import EXAMPLE

pytestmark = pytest.mark.parametrize("dtype", [int, float])


@pytest.mark.parametrize("backend", ["numba", "numpy", "mpmath"])
def test_a_kernel_gives_nan(dtype, backend):
    price = np.ma.array([3, 3], dtype, mask=[False, True])
    known, missing = mm.derive(penalty="l1").kernel(backend)(price=price, weight=1, centre=10, radius=2)
    assert known == 8 and math.isnan(missing)


@pytest.mark.parametrize("given_as", [lambda a: a, lambda a: {"A": a[:, 0], "B": a[:, 1]}, da.from_array])
def test_a_sweep_refuses_it(dtype, given_as):
    model, scenarios = mm.read(EXAMPLE), np.ma.array([[6000, 4000], [5000, 4000]], dtype, mask=[[0, 0], [1, 0]])
    assert np.asarray(mm.sweep(model, given_as(scenarios[:1])).objective) == pytest.approx([-56000 / 3])
    with pytest.raises(mm.InputError, match="not a finite number"):
        np.asarray(mm.sweep(model, given_as(scenarios)).objective)


def test_a_model_refuses_it(dtype):
    with pytest.raises(mm.InputError, match="nan"):
        mm.Model.from_arrays([1, 1], A_ub=np.ma.array([[1, 2]], dtype, mask=[[0, 1]]), b_ub=[1])


@pytest.mark.parametrize("as_lists", [list, lambda rows: tuple(map(list, rows))])
def test_a_mask_counts_inside_lists(dtype, as_lists):
    rows, rule = as_lists(np.ma.array([[3, 3]], dtype, mask=[[0, 1]])), mm.derive(penalty="l1")
    for backend in ("numba", "numpy", "mpmath"):
        ((known, missing),) = rule.kernel(backend)(price=rows, weight=1, centre=10, radius=2)
        assert known == 8 and math.isnan(missing)
    with pytest.raises(mm.InputError, match="nan"):
        rule.kernel("exact")(price=rows, weight=1, centre=10, radius=2)
    with pytest.raises(mm.InputError, match="not a finite number"):
        mm.sweep(mm.read(EXAMPLE), rows)
    with pytest.raises(mm.InputError, match="nan"):
        mm.Model.from_arrays([1, 1], A_ub=rows, b_ub=[1])


@pytest.mark.parametrize("given_as", [lambda a: a, list, da.from_array])
def test_a_basis_s_kernel_gives_nan(dtype, given_as):
    b = np.ma.array([[6000, 4000], [5000, 4000]], dtype, mask=[[0, 0], [1, 0]])
    known, missing = np.asarray(mm.formulas(EXAMPLE).kernel("tolerance")(b=given_as(b)))
    assert known == pytest.approx(5 / 11) and math.isnan(missing)
