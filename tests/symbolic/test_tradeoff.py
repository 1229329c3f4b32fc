"""The best level of a trade-off."""

from fractions import Fraction as F

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import minimaxlp as mm
from support import CASES, small


def test_an_irrational_tradeoff_is_exact(example):
    best = mm.fuzzy(example, radius="45%", tradeoff="z + 9000*(1 - h)**3").tradeoff
    assert best.h == 1 - sympy.sqrt(70) / 15
    assert sympy.expand(best.value - (sympy.Rational(-81200, 3) + 8400 * best.h + 9000 * (1 - best.h) ** 3)) == 0


def test_of_tied_levels_the_highest_is_taken(example):
    best = mm.fuzzy(example, radius="45%", tradeoff="(8*h**2 - 8*h + 1)**2").tradeoff
    assert (best.h, best.value) == (sympy.Rational(1, 2) + sympy.sqrt(2) / 4, 0)


@given(st.lists(small, min_size=4, max_size=4), st.sampled_from(["min", "max"]))
def test_no_level_beats_the_tradeoff(weights, sense):
    a, b, c, d = weights
    levels = [F(k, 20) for k in range(21)]
    result = mm.fuzzy(
        CASES / "three_plants.lp",
        radius="10,2,12",
        levels=levels,
        tradeoff=f"({a})*z*h + ({b})*z**2/50 + ({c})*40*h**4 + ({d})*z",
        tradeoff_sense=sense,
    )
    values = [
        a * z * h + b * z**2 / 50 + c * 40 * h**4 + d * z
        for h, z in ((level.h, level.objective) for level in result.levels)
    ]
    best, side = (min(values), 1) if sense == "min" else (max(values), -1)
    assert 0 <= side * (sympy.Rational(best) - result.tradeoff.value) < 10


@pytest.mark.parametrize("expression", ["sqrt(z)", "exp(h)*z", "Abs(z)"])
def test_a_tradeoff_must_be_a_polynomial(example, expression):
    with pytest.raises(mm.InputError, match="z and h"):
        mm.fuzzy(example, radius=1, tradeoff=expression)
