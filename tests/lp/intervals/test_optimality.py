"""Verdicts on a point against brute force over the corners."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import minimaxlp as mm
from interval_support import costs_of, is_optimal, radii_for
from support import corners, models, rhs_of

pytestmark = pytest.mark.filterwarnings("ignore::minimaxlp.InputWarning")


@settings(max_examples=200)
@given(models(solvable=True), st.data())
@pytest.mark.thorough
def test_verdicts_on_a_point_agree_with_the_corners(model, data):
    radii = radii_for(data, model.rows) if data.draw(st.booleans()) else [0] * len(model.rows)
    cost_radii = [radius / 4 for radius in radii_for(data, model.columns)]
    other = mm.solve(model.with_costs([cost + data.draw(st.integers(-1, 1)) for cost in costs_of(model)]))
    found = mm.optimality(model, radius=radii, cost_radius=cost_radii, point=dict(other.x), search_limit=4)
    everywhere = [
        is_optimal(model, b, c, other.x)
        for b in corners(rhs_of(model), radii)
        for c in corners(costs_of(model), cost_radii)
    ]
    assert found.necessarily_optimal == all(everywhere)
    assert found.possibly_optimal or not any(everywhere)
    for verdict, b, c in ((True, found.optimal_b, found.optimal_c), (False, found.counter_b, found.counter_c)):
        if b is not None:
            assert is_optimal(model, b.values(), c.values(), other.x) == verdict
            pairs = zip([*b.values(), *c.values()], [*rhs_of(model), *costs_of(model)], [*radii, *cost_radii])
            assert all(abs(value - centre) <= radius for value, centre, radius in pairs)
