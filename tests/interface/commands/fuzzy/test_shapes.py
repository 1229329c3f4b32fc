"""Fuzzy shapes and goals, against the extremes of their level sets."""

from fractions import Fraction as F

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import minimaxlp as mm
from support import CASES, models

pytestmark = pytest.mark.filterwarnings("ignore::minimaxlp.InputWarning")


@settings(max_examples=40)
@given(models(solvable=True), st.sampled_from([0, F(1, 3), 1]))
def test_a_trapezoid_has_the_best_value_of_its_level_set(model, h):
    assume(model.rows)
    shapes = {
        row.name: {"lower": row.rhs - 3, "peak_lower": row.rhs - 1, "peak_upper": row.rhs, "upper": row.rhs + 1}
        for row in model.rows
    }
    level_set = {row.name: (row.rhs - 3 + 2 * h, row.rhs + 1 - h) for row in model.rows}
    found = mm.fuzzy(model, uncertainty=shapes, levels=[h], goal="auto")
    assert found.levels[0].objective == mm.extremes(model, uncertainty=level_set).best
    goal = found.goal
    assert goal.h == 1 or goal.objective == goal.poor + goal.h * (goal.good - goal.poor)


def test_a_peak_that_moves_is_told_and_a_goal_can_be_out_of_reach():
    with pytest.warns(mm.InputWarning, match="at 6.5 and not at the model's own 4"):
        assert mm.fuzzy(CASES / "soft.lp", uncertainty={"r1": (4, 9)}, goal="100,200").goal is None
    with pytest.raises(mm.InputError, match="must rise in the order lower, peak, upper"):
        mm.fuzzy(CASES / "soft.lp", uncertainty={"r1": {"lower": 4, "peak": 3, "upper": 9}})
