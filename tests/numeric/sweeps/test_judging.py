"""Judged plans, against exact solves with the plan's columns fixed."""

import math
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from parametric_models import numbers_at, parametric_models

import minimaxlp as mm
from minimaxlp.lp.model import Column, Model

pytestmark = pytest.mark.filterwarnings("ignore::minimaxlp.InputWarning")


def by_definition(model, held):
    """Return the objective and the shortfall of the plan that holds these values, from two exact solves."""
    columns, beyond = list(model.columns), F(0)
    for j, value in held.items():
        lower, upper = columns[j].lower, columns[j].upper
        beyond += (0 if lower is None else max(lower - value, 0)) + (0 if upper is None else max(value - upper, 0))
        columns[j] = columns[j]._replace(lower=value, upper=value)
    fixed = mm.solve(Model(model.rows, tuple(columns), model.maximize, model.constant))
    if fixed.status != "infeasible" and not beyond:
        return (float(fixed.objective) if fixed.status == "optimal" else -model.sign * math.inf), 0
    # Each limit of a row gets a row and a missing amount of its own, as a parameter may have crossed the two.
    rows, columns = [], [column._replace(cost=F(0), rows=(), values=()) for column in columns]
    for i, row in enumerate(model.rows):
        for sign, limit, other in ((1, row.lower, "upper"), (-1, row.upper, "lower")):
            if limit is not None:
                for j, column in enumerate(model.columns):
                    if i in column.rows:
                        value = column.values[column.rows.index(i)]
                        columns[j] = columns[j]._replace(
                            rows=(*columns[j].rows, len(rows)), values=(*columns[j].values, value)
                        )
                columns.append(Column(f"missing{len(rows)}", F(1), F(0), None, (len(rows),), (F(sign),)))
                rows.append(row._replace(name=f"limit{len(rows)}", rhs=limit, **{other: None}))
    elastic = mm.solve(Model(tuple(rows), tuple(columns)))
    return math.nan, float(beyond + elastic.objective) if elastic.status == "optimal" else math.inf


@settings(max_examples=60)
@given(parametric_models(), st.integers(0, 99), st.booleans())
def test_held_columns_and_rules_in_any_model(model, seed, has_rules):
    draw = np.random.default_rng(seed)
    names = model.column_names
    own = mm.solve(model)
    x = own.x if own.status == "optimal" else {name: F(int(draw.integers(0, 4))) for name in names}
    if has_rules:
        rules = {name: {"pq"[draw.integers(2)]: F(int(draw.integers(-2, 3)), 4)} for name in names[: 1 + seed % 2]}
        plan = {"x": x, "rules": rules}
    else:
        rules, plan = {}, {name: x[name] for name in names[: 1 + seed % len(names)]}
        x = plan
    scenarios = {name: draw.integers(-8, 9, 40) / 4 for name in "pq"}
    (judged,) = mm.sweep(model, scenarios, plan=plan).plans
    for index in range(0, 40, 5):
        moves = {name: sum(r * F(scenarios[d][index]) for d, r in rules.get(name, {}).items()) for name in x}
        held = {names.index(name): value + moves[name] for name, value in x.items()}
        expected = by_definition(numbers_at(model, scenarios, index), held)
        found = judged.objective[index], judged.shortfall[index]
        assert found == pytest.approx(expected, rel=1e-9, abs=0, nan_ok=True)


def test_a_plan_that_exactly_meets_a_row_is_carried_out_and_one_that_misses_by_a_hair_is_not():
    model = mm.Model.from_arrays([1, 1, 1], [[3, 0, 0], [0, 3, 1]], [1, 1])
    limits = {"r1": [0.3, 0.29999999999999, 0.3], "r2": [0.6, 0.6, 0.59999999999999]}
    (judged,) = mm.sweep(model, limits, plan={"x1": 0.1, "x2": 0.2}).plans
    assert judged.feasible == 1 and judged.shortfall == pytest.approx([0, 1e-14, 1e-14], rel=1e-9, abs=0)
