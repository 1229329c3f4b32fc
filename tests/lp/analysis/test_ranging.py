"""The ranges of ``sensitivity`` and its prices, against a dense test of the basis, brute force and HiGHS."""

import math

import highspy
import pytest
from hypothesis import given
from hypothesis import strategies as st

import minimaxlp as mm
from dense_basis import FAR, data_of, holds_for
from support import (
    CASES,
    TINY,
    models,
    rhs_of,
    value_at,
)


@given(models(solvable=True), st.sampled_from(["rhs", "cost"]))
def test_ranges_are_tight(model, of):
    result, data, holds = mm.sensitivity(model), data_of(model, of), holds_for(model, of)
    for index, entry in enumerate((result.rows if of == "rhs" else result.columns).values()):
        for end, side in zip(entry.range, (-1, 1)):
            at, past = (side * FAR, None) if math.isinf(end) else (end, end + side * TINY)
            assert holds([*data[:index], at, *data[index + 1 :]])
            assert past is None or not holds([*data[:index], past, *data[index + 1 :]])


@given(models(solvable=True))
def test_two_sided_prices_are_finite_differences(model):
    result, rhs = mm.sensitivity(model), rhs_of(model)
    for index, row in enumerate(result.rows.values()):
        for price, step in ((row.price_down, -TINY), (row.price_up, TINY)):
            moved = value_at(model, [b + step * (i == index) for i, b in enumerate(rhs)])
            assert price == ("infeasible" if math.isinf(moved) else (moved - result.objective) / step)


@pytest.mark.parametrize("name", ["example1", "three_plants", "mixed1", "mixed2"])
def test_ranges_agree_with_highs(name):
    result, solver = mm.sensitivity(CASES / f"{name}.lp"), highspy.Highs()
    solver.silent()
    solver.readModel(str(CASES / f"{name}.lp"))
    solver.run()
    ranges, lp = solver.getRanging()[1], solver.getLp()
    assert not result.degenerate
    for j, column in enumerate(lp.col_names_):
        assert [*map(float, result.columns[column].range)] == pytest.approx(
            [ranges.col_cost_dn.value_[j], ranges.col_cost_up.value_[j]]
        )
    for i, row in enumerate(lp.row_names_):
        # HiGHS ranges a row's activity, which is its right-hand side only where it binds.
        if result.rows[row].price:
            assert [*map(float, result.rows[row].range)] == pytest.approx(
                [ranges.row_bound_dn.value_[i], ranges.row_bound_up.value_[i]]
            )
