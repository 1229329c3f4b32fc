"""The ranges of nearly optimal points, against the model with one more row."""

from dataclasses import replace
from fractions import Fraction as F

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import minimaxlp as mm
from model_edits import value, with_rows
from support import models

pytestmark = pytest.mark.filterwarnings("ignore::minimaxlp.InputWarning")


@settings(max_examples=80)
@given(models(solvable=True), st.sampled_from([0, F(1, 2), 3]))
def test_nearly_optimal_ranges_are_those_of_one_more_row(model, allowance):
    solved = mm.solve(model)
    capped = with_rows(
        model,
        [
            (
                [model.sign * c.cost for c in model.columns],
                None,
                model.sign * (solved.objective - model.constant) + allowance,
            )
        ],
    )
    hull = mm.optimality(model, within=allowance).hull
    for j, name in enumerate(model.column_names):
        alone = replace(capped.with_costs([F(k == j) for k in range(len(model.columns))]), constant=F(0))
        assert hull[name] == tuple(value(replace(alone, maximize=sense)) for sense in (False, True))
    assert allowance or solved.unique == all(low == high for low, high in hull.values())
