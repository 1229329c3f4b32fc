"""A sweep over Dask arrays computes nothing until it is asked to."""

import warnings

import numpy as np
import pytest

import minimaxlp as mm


def test_a_mapping_of_dask_arrays_stays_lazy_and_quiet(example):
    import dask.array as da

    scenarios = {"A": np.linspace(0, 9000, 50), "cost:x2": np.linspace(-40, 0, 50)}
    with warnings.catch_warnings(action="error"):
        lazy = mm.sweep(example, {name: da.from_array(line, 20) for name, line in scenarios.items()}).objective
        assert lazy.compute() == pytest.approx(mm.sweep(example, scenarios).objective, rel=1e-12)
