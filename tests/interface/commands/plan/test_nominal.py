"""A budget counts each error from a table's nominal value."""

import warnings
from fractions import Fraction as F

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import minimaxlp as mm
from robust_support import BUDGETS, tables, written_out
from support import ROOT, models

INPUTS = ROOT / "tests" / "inputs"
ORDERS, LOPSIDED, NOMINAL = (INPUTS / name for name in ("three_orders.lp", "only_dearer.csv", "dearer_nominal.csv"))


@pytest.mark.filterwarnings("ignore::minimaxlp.InputWarning")
@settings(max_examples=120)
@given(st.data(), models(solvable=True), BUDGETS)
def test_a_plan_is_the_optimum_over_every_corner(data, model, budget):
    table = data.draw(tables(model))
    assume(table)
    truth = mm.solve(written_out(model, table, budget))
    plan = mm.plan(model, uncertainty=table, budget=budget)
    assert plan.status == truth.status and mm.verify(model, plan.certificate)
    if plan.status == "optimal":
        x = plan.x
        assert plan.objective == truth.objective == sum(plan.worst_c[name] * x[name] for name in x) + model.constant
        assert plan.nominal_cost == sum(column.cost * x[column.name] for column in model.columns) + model.constant
        assert min(plan.slack.values()) >= 0
        assert all(slack == 0 for name, slack in plan.slack.items() if plan.prices[name])


def test_without_it_a_budget_warns_that_it_counts_from_the_midpoints():
    with pytest.warns(mm.InputWarning, match="is 4 where the model has 3.*column nominal"):
        assert mm.plan(ORDERS, uncertainty=LOPSIDED, budget=1).objective == 130
    with pytest.warns(mm.InputWarning, match="column 'a' in row 'ra' is 1.5 where the model has 1"):
        mm.plan(ORDERS, uncertainty={("ra", "a"): (1, 2)}, budget=F(1, 2))


def test_with_it_one_cost_of_three_goes_wrong():
    with warnings.catch_warnings(action="error"):
        plan = mm.plan(ORDERS, uncertainty=NOMINAL, budget=1)
    assert (plan.objective, plan.nominal_cost, plan.protection_cost) == (110, 90, 20)
    assert sorted(plan.worst_c.values()) == [3, 3, 5]


def test_without_a_budget_it_changes_nothing():
    with warnings.catch_warnings(action="error"):
        assert mm.plan(ORDERS, uncertainty=NOMINAL).objective == mm.plan(ORDERS, uncertainty=LOPSIDED).objective == 150
        assert mm.extremes(ORDERS, uncertainty=NOMINAL).worst == 150


@pytest.mark.parametrize("lower", [0, -4])
@pytest.mark.parametrize("maximize", [False, True])
def test_a_map_of_the_budget_counts_from_it_too(lower, maximize):
    model = mm.Model.from_arrays([1, -2], [[1, 1]], [3], bounds=(lower, 5), maximize=maximize)
    table = {(None, "x1"): {"lower": -2, "nominal": 1, "upper": 2}, (None, "x2"): {"lower": -2, "upper": 3}}
    table[None, "x2"]["nominal"] = -2
    curve = mm.regions(model, uncertainty=table, parameter="G=0..2", budget="G")
    for budget in (0, F(1, 3), 1, F(3, 2), 2):
        assert curve.at(G=budget).objective == mm.solve(written_out(model, table, budget)).objective
    assert curve.certificate["version"] == 4 and mm.verify(model, curve.certificate)


def test_it_must_lie_in_its_interval(quiet):
    with pytest.raises(mm.InputError, match="is 6, outside its interval, 3 to 5"):
        mm.plan(ORDERS, uncertainty={(None, "a"): {"lower": 3, "nominal": 6, "upper": 5}})
    with pytest.raises(mm.InputError, match="whose radius cost_radius gives, is 3, outside"):
        mm.plan(ORDERS, uncertainty=NOMINAL, cost_radius="1/2", budget=1)


def test_that_of_a_right_hand_side_is_not_used_by_a_budget():
    table = {"ra": {"lower": 10, "nominal": 10, "upper": 12}}
    with pytest.warns(mm.InputWarning, match="nominal value of row 'ra' is not used"):
        mm.plan(ORDERS, uncertainty=table, cost_radius=1, budget=1, penalty="l1", weights=1)


def test_a_loss_keeps_its_own_parameter_of_that_name():
    plan = mm.plan(ORDERS, uncertainty={"ra": {"radius": 1, "nominal": 100}}, loss="nominal*Abs(e)")
    assert plan.penalty == 100


@pytest.mark.parametrize(("nominal", "x"), [({}, 2), ({"nominal": 1}, 4)])
def test_an_equation_is_held_at_it_and_the_certificate_says_so(nominal, x, quiet):
    model = mm.Model.from_arrays([1], A_eq=[[1]], b_eq=[4])
    plan = mm.plan(model, uncertainty={("r1", "x1"): {"lower": 1, "upper": 3, **nominal}})
    assert plan.x["x1"] == x and mm.verify(model, plan.certificate)
