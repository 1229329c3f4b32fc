"""Robust plans and their budgets, against the program that lists every worst case."""

from dataclasses import replace
from fractions import Fraction as F
from itertools import product

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import minimaxlp as mm
from minimaxlp.lp.model import Column
from model_edits import dense, with_rows
from support import CASES, models

CAPPED = CASES / "capped.lp"


pytestmark = pytest.mark.filterwarnings("ignore::minimaxlp.InputWarning")


def errors_within(count, budget):
    """The vertices of the budget's set of errors, and more."""
    whole, part = divmod(count if budget is None else budget, 1)
    points = product(*[sorted({-1, -part, 0, part, 1})] * count)
    return [u for u in points if sum(map(abs, u)) == min(whole + part, count)]


@settings(max_examples=60)
@given(models(solvable=True), st.sampled_from([None, 0, 1, F(3, 2), 5]))
def test_a_robust_plan_is_the_optimum_over_every_worst_case(model, budget):
    size, rows = len(model.columns), []
    for i, row in enumerate(model.rows):
        if row.lower != row.upper:
            centre = dense(model, i)
            rows += [
                ([a + abs(a) * u / 4 for a, u in zip(centre, us)] + [0], row.lower, row.upper)
                for us in errors_within(size, budget)
            ]
    rows += [
        ([model.sign * c.cost + u / F(2) for c, u in zip(model.columns, us)] + [-1], None, F(0))
        for us in errors_within(size, budget)
    ]
    columns = (*(c._replace(cost=F(0)) for c in model.columns), Column("worst", F(model.sign), None, None, (), ()))
    truth = mm.solve(with_rows(replace(model, columns=columns), rows))
    plan = mm.plan(model, matrix_radius="25%", cost_radius="1/2", budget=budget)
    assume(all(plan.problem.box.cost_radii) if plan.status == "optimal" else True)
    assert plan.status == truth.status and mm.verify(model, plan.certificate) and plan.to_text()
    if plan.status == "optimal":
        assert plan.objective == truth.objective == sum(plan.worst_c[n] * v for n, v in plan.x.items()) + model.constant
        assert min(plan.slack.values(), default=0) >= 0


def test_the_price_of_robustness_is_one_curve():
    curve = mm.regions(CAPPED, cost_radius="40%", parameter="G=0..inf", budget="G")
    for budget in (0, F(1, 2), 2, F(7, 2), 100):
        assert curve.at(G=budget).objective == mm.plan(CAPPED, cost_radius="40%", budget=budget).objective
    assert mm.verify(CAPPED, curve.certificate) and "at most G of the costs" in curve.to_text()


def test_an_equation_is_not_protected_in_silence():
    with pytest.warns(mm.InputWarning, match="no x meets an equation for every matrix"):
        mm.plan(CASES / "mixed2.lp", matrix_radius="1%")
