"""What fuzzing has found, and that its starting inputs still run."""

from fractions import Fraction

import pytest

import fuzz
import minimaxlp as mm
from minimaxlp.lp.formats.reading import parse_model


@pytest.mark.parametrize("target", fuzz.TARGETS)
@pytest.mark.thorough
def test_every_beginning_of_an_input_gives_a_result_or_our_error(target, tmp_path):
    seeds = fuzz.TARGETS[target][1]
    assert seeds
    for text in seeds:
        for length in range(len(text), 0, -7):
            fuzz.attempt(target, text[:length].encode(), tmp_path)


@pytest.mark.parametrize("row", ["x + 1e999 <= inf", "inf >= x + 1e999", "-inf <= x - 1e999 <= 1e30"])
def test_an_infinite_side_stays_so_beside_a_constant_past_doubles(row):
    (found,) = parse_model(f"min\n x\nst\n {row}\nend").rows
    assert (found.lower, found.upper) == (None, None)


def test_a_trade_off_between_values_that_nearly_tie():
    model = parse_model("max\n 1e400 x\nst\n a: 1e-400 y + 3 x <= 4\n b: 3 y <= 5\nend")
    # With k = 4e400/3, the function is k·(2 - h)·h - h², which is greatest at h = k/(k + 1).
    best = mm.fuzzy(model, radius="100%", tradeoff="z*h - h**2", tradeoff_sense="min", time_limit=60).tradeoff
    assert (best.h, best.value) == (0, 0)
    best = mm.fuzzy(model, radius="100%", tradeoff="z*h - h**2", time_limit=60).tradeoff
    assert best.h == 1 / (1 + Fraction(3, 4 * 10**400))


def test_a_figure_past_doubles_is_refused():
    with pytest.raises(mm.InputError, match="cannot be drawn"):
        mm.plan(fuzz.EXAMPLE, radius="1e400", penalty="l1", weights=5).plot()
