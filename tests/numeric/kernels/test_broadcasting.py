"""Kernels take whatever a numpy function takes."""

import pickle
import tracemalloc

import dask.array as da
import numpy as np
import pytest

import minimaxlp as mm
from minimaxlp.numeric.kernels.broadcasting import thread_count

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


floats = pytest.mark.parametrize("backend", ["numba", "numpy"])


@floats
def test_it_behaves_like_a_numpy_function(backend):
    kernel, prices = mm.derive(penalty="l1").kernel(backend), np.arange(-3.0, 3.0)
    rest, expected = {"weight": 1, "centre": 10, "radius": 2}, [12, 12, 10, 10, 10, 8]
    assert isinstance(scalar := kernel(price=2, **rest), np.float64) and scalar == 8
    assert kernel(price=prices[::-2], **rest).tolist() == expected[::-2]
    assert kernel(price=prices.astype(int).tolist(), **rest).tolist() == expected
    assert kernel(price=prices.astype(np.float32), **rest).dtype == np.float32
    assert kernel(price=prices[:, None], weight=[1, 9], centre=10, radius=2).T.tolist() == [expected, [10] * 6]
    assert kernel(price=np.empty((0, 3)), **rest).shape == (0, 3)
    assert pickle.loads(pickle.dumps(kernel))(price=prices, **rest).tolist() == expected
    lazy = kernel(price=da.from_array(prices, chunks=2), **rest)
    assert isinstance(lazy, da.Array) and lazy.compute().tolist() == expected
    shifted = np.append(prices, 0)
    assert kernel(price=shifted[:-1], out=shifted[1:], **rest).tolist() == expected
    assert kernel(price=prices, out=prices, **rest) is prices and prices.tolist() == expected
    with pytest.raises(mm.InputError, match="takes price, weight"):
        kernel(price=1)


@floats
@pytest.mark.parametrize("dtype", ["i8", "u1", "f4", ">f8", "O"])
@pytest.mark.parametrize("shape", [(), (1,), (1, 1), (2, 3)])
def test_a_constant_of_any_type_is_broadcast(backend, dtype, shape):
    kernel, radius = mm.derive(penalty="l1").kernel(backend), np.broadcast_to(np.array(2, dtype), shape)
    result = kernel(price=np.array([-3.0, 0.0, 3.0]), weight=1, centre=10, radius=radius)
    assert result.shape == np.broadcast_shapes(shape, (3,)) and (result == [12, 10, 8]).all()


@floats
def test_large_inputs_use_threads_and_bounded_memory(backend):
    kernel, prices = mm.derive(penalty="squared").kernel(backend), np.random.default_rng(0).normal(0, 4, 2_000_001)
    expected = 5 - np.sign(prices) * np.clip(np.abs(prices) / 2 - 1, 0, 1)
    tracemalloc.start()
    kernel(price=prices, weight=1, centre=5, radius=1, out=prices)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    np.testing.assert_allclose(prices, expected, rtol=1e-15)
    assert peak < 8 * 2**20 * thread_count()
