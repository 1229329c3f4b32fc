"""The kernels of smooth losses, held against their formulas and against mpmath."""

from fractions import Fraction as F

import numpy as np
import pytest

import minimaxlp as mm
from smooth_losses import CLOSED, IN_PIECES, LINEX, LOG_COSH, ROOTS, values_for


@pytest.mark.parametrize("loss", [*CLOSED, *ROOTS, *IN_PIECES])
@pytest.mark.thorough
def test_the_formula_gives_what_the_kernel_gives(loss):
    rule = mm.derive(loss=loss)
    kernel, formula = rule.kernel(backend="numpy"), rule.rule
    assert {symbol.name for symbol in formula.free_symbols} <= set(kernel.arguments)
    for price in (-9000, -100, F(-1, 2), 0, 3, 100, 9000):
        values = values_for(kernel, price=price, centre=10, radius=4, w=2, k=1)
        value = formula.subs({symbol: values[symbol.name] for symbol in formula.free_symbols})
        assert float(value) == pytest.approx(kernel(**{name: float(v) for name, v in values.items()}), rel=1e-11)


@pytest.mark.parametrize(
    ("loss", "backend"), [*((loss, "numpy") for loss in CLOSED + ROOTS), (LINEX, "numba"), (ROOTS[0], "numba")]
)
@pytest.mark.parametrize("spread", [0.5, 3])
@pytest.mark.thorough
def test_kernels_keep_their_bound_at_every_scale(loss, backend, spread):
    rule, draw = mm.derive(loss=loss), np.random.default_rng(0)
    radius, w, k, size = 10 ** draw.uniform(-spread, spread, (4, 40))
    size *= 10
    values = values_for(
        rule.kernel(backend), price=size * draw.choice([-1, 1], 40), radius=radius, w=w, k=k, centre=0.0
    )
    true = rule.kernel("mpmath")(**values).astype(float)
    assert (np.abs(rule.kernel(backend)(**values) - true) <= 1e-10 * radius).all()
    assert np.isnan(rule.kernel(backend)(**values | {"w": -1.0})).all()


def test_a_finite_result_does_not_overflow():
    rule = mm.derive(loss=LOG_COSH)
    assert rule.worst_case_kernel("numpy")(shift=0, radius=5000, w=1, k=1) == pytest.approx(5000 - np.log(2), rel=1e-12)
    assert mm.derive(loss=LINEX).kernel("numpy")(price=0, centre=0, radius=2000, w=1, k=1) == pytest.approx(
        np.log(4000) - 2000
    )
