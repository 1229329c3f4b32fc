"""The choice of a backend."""

from functools import partial

import pytest

import minimaxlp as mm
from minimaxlp.numeric.kernels import compiling


def test_without_numba_the_default_is_numpy(monkeypatch):
    monkeypatch.setattr(compiling, "has_numba", lambda: False)
    assert mm.derive(penalty="l1").kernel().backend == "numpy"


@pytest.mark.parametrize(("value", "backend"), [("1", "numpy"), ("2", "numpy"), ("0", "numba"), ("", "numba")])
def test_the_default_follows_the_switch_of_the_compiler(monkeypatch, value, backend):
    assert compiling.has_numba()  # It is imported before the switch is set, which so stays out of its settings.
    monkeypatch.setenv("NUMBA_DISABLE_JIT", value)
    assert compiling.chosen_backend(None) == backend


def test_every_kind_of_kernel_does_without_a_compiler_that_is_switched_off(example, monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    regions = mm.regions(example, radius="45%")
    centre = dict(zip(regions.kernel("objective").arguments, (6000.0, 4000.0)))
    rule = {"price": [-3.0, 3.0], "weight": 1, "centre": 10, "radius": 2}
    for make, arguments, expected in [
        (mm.derive(penalty="l1").kernel, rule, [12, 8]),
        (partial(mm.formulas(example).kernel, "tolerance"), {}, 5 / 11),
        (partial(regions.kernel, "objective"), centre, -56000 / 3),
    ]:
        with pytest.warns(mm.InputWarning, match="unset NUMBA_DISABLE_JIT"):
            kernel = make("numba")
        assert kernel.backend == make().backend == "numpy"
        assert kernel(**arguments) == pytest.approx(expected)
