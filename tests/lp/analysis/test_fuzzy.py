"""The best value at each level of fuzzy right-hand sides, against brute force."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import minimaxlp as mm
from dense_basis import widened
from support import (
    boxes,
    brute_force,
)


@given(st.one_of(boxes(), boxes(solvable=False)))
def test_fuzzy_levels(box):
    model, radii = box
    if isinstance(status := brute_force(widened(model, radii)), str):
        with pytest.raises(mm.NoOptimumError, match=status):
            mm.fuzzy(model, radius=radii)
        return
    for level in mm.fuzzy(model, radius=radii, levels="0,1/7,1/2,0.9,1").levels:
        shrunk = widened(model, [(1 - level.h) * radius for radius in radii])
        if level.x is None:
            assert brute_force(shrunk) == "infeasible"
            continue
        assert all(
            (c.lower is None or c.lower <= level.x[c.name]) and (c.upper is None or level.x[c.name] <= c.upper)
            for c in model.columns
        )
        fixed = tuple(
            column._replace(lower=level.x[column.name], upper=level.x[column.name]) for column in model.columns
        )
        assert (
            level.objective
            == brute_force(shrunk)
            == brute_force(mm.Model(shrunk.rows, fixed, model.maximize, model.constant))
        )
