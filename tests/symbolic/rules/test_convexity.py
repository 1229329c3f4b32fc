"""A loss that is not convex is refused with the place."""

import re

import pytest

import minimaxlp as mm


@pytest.mark.parametrize(
    ("loss", "message"),
    [
        ("e**3", "not convex: it lies above its chord from e = -2 to 0"),
        ("log(1 + e**2)", "not convex"),
        ("sqrt(Abs(e))", "not convex"),
        ("Piecewise((e**4, e < 1), (e**4 + 1, True))", "not convex"),
        ("-log(e)", "logarithm of e, which is 0 at e = 0"),
        ("e**(3/2)", "negative at e = -1"),
        ("2**e", "exponent"),
    ],
)
def test_a_bad_smooth_loss_is_refused_with_the_place(loss, message):
    with pytest.raises(mm.InputError, match=re.escape(message)):
        mm.derive(loss=loss)
