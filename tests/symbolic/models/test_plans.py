"""Each policy against the numeric plan, at random and at border values."""

from fractions import Fraction as F

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import minimaxlp as mm
from policy_checks import at, holding, number, with_borders
from support import CASES, EXAMPLE, HUBER, models

pytestmark = pytest.mark.filterwarnings("ignore::minimaxlp.InputWarning")

POINTS = [at(r="3/7", w="2/5"), at(r=2, w=3)]


def check(model, keywords, points, assume=("r > 0", "w > 0"), **more):
    """``keywords`` gives those of the plan from r and w, which are texts for the policy and numbers for the plan."""
    found = mm.formulas(model, **keywords("r", "w"), assume=assume, **more)
    assert found.complete and found.to_latex()
    for point in with_borders(found, points)[:10]:
        plan = mm.plan(model, **keywords(*(number(value, {}) for value in point.values())))
        assert {case.status for case in holding(found.outside, point)} == {plan.status} - {"optimal"}
        assert bool(holding(found.cases, point)) == (plan.status == "optimal")
        for case in holding(found.cases, point):
            assert number(case.objective, point) == plan.objective
            assert case.b_star.keys() <= plan.b_star.keys()
    return found


PLANS = {
    "l1": lambda r, w: {"radius": r, "penalty": "l1", "weights": w},
    "asymmetric": lambda r, w: {"radius": {"r0": r}, "if_lower": w, "if_higher": 1},
    "squared": lambda r, w: {"radius": {"r0": r}, "penalty": "squared", "weights": w},
    "mean-squared": lambda r, w: {"radius": {"r0": r}, "penalty": "mean-squared", "weights": w},
    "costs": lambda r, w: {"cost_radius": r, "budget": w},
    "all": lambda r, w: {"radius": 1, "penalty": "l1", "weights": w, "cost_radius": 1, "matrix_radius": {"r0": r}},
}


@pytest.mark.parametrize("kind", PLANS)
@settings(max_examples=2)
@given(model=models(solvable=True, most=2))
def test_a_policy_is_the_plan(kind, model):
    check(model, PLANS[kind], POINTS)


@pytest.mark.thorough
@settings(max_examples=60)
@given(st.one_of(models(solvable=True), models(most=2).filter(lambda model: model.rows)), st.sampled_from([*PLANS]))
def test_a_policy_is_the_plan_on_many_models(model, kind):
    check(model, PLANS[kind], POINTS)


def test_the_planned_values_and_columns_are_those_of_the_plan():
    def keywords(r, w):
        return {"radius": {"A": r, "B": "45%"}, "penalty": "squared", "weights": {"A": w, "B": 1}}

    points = [at(r=2700, w="1/2000"), at(r=500, w="1/9000"), at(r=5000, w=1)]
    found = check(EXAMPLE, keywords, points, ["0 < r < 6000", "w > 0"])
    for point in points:
        plan, (case,) = mm.plan(EXAMPLE, **keywords(*map(F, map(str, point.values())))), holding(found.cases, point)
        for name in ("b_star", "x", "prices"):
            assert {key: number(formula, point) for key, formula in case[name].items()} == plan[name]


@pytest.mark.thorough
def test_a_penalty_whose_kinks_change_their_order():
    def keywords(r, w):
        return {"radius": {"cap": r}, "loss": HUBER, "set": {"w": w, "k": 2}}

    found = check(
        CASES / "pair.lp", keywords, [at(r="1/2", w=4), at(r="3/2", w=1), at(r=5, w=2)], ["0 < r < 9", "w > 0"]
    )
    assert "has its form 1 of" in found.to_text()


def test_a_percentage_and_a_budget_in_symbols():
    points = [at(r=10, w="1/2"), at(r=60, w="3/2")]
    check(CASES / "pair.lp", lambda r, w: {"matrix_radius": f"{r}%", "budget": w}, points, ["0 < r < 100", "w > 0"])


@pytest.mark.parametrize(
    "keywords",
    [
        lambda r, w: {"radius": {"load": r, "plant": 5}, "if_lower": w, "if_higher": 9},
        lambda r, w: {"radius": {"load": "10%"}, "penalty": "l1", "weights": w, "cost_radius": {"gas": r}},
    ],
)
def test_a_parameter_moves_in_all_its_places(keywords):
    check(CASES / "dispatch.lp", keywords, [at(r=5, w="1/2"), at(r=30, w=20)], ["0 < r < 50", "w > 0"])


def test_a_parameter_in_the_matrix_is_at_its_worst_end():
    found = mm.formulas(CASES / "dispatch.lp", radius={"wind": "r", "gas": 2}, assume="0 < r < 3/10")
    for point in with_borders(found, [at(r="1/10"), at(r="1/4")]):
        (r,) = (number(value, {}) for value in point.values())
        worst = mm.solve(mm.read(CASES / "dispatch.lp").subs(wind=F(3, 10) - r, gas=9))
        assert {number(case.objective, point) for case in holding(found.cases, point)} == {worst.objective}


def test_a_table_with_a_weight_in_symbols():
    table = {"A": (5000, 9000), "B": 1000}
    check(EXAMPLE, lambda r, w: {"uncertainty": table, "if_lower": r, "if_higher": w}, POINTS)


def test_what_a_plan_needs_of_its_symbols_is_assumed():
    found = mm.formulas(CASES / "pair.lp", radius="r", penalty="l1", weights="w")
    assert sorted(map(str, found.assumptions)) == ["r >= 0", "w >= 0"]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"radius": "r", "penalty": "norm", "weights": 1}, "piecewise linear or quadratic"),
        ({"radius": "r", "if_lower": "u", "if_higher": "v"}, r"divides by u \+ v, which may be zero"),
        ({"radius": "r", "penalty": "l1", "weights": 1, "assume": "r < 0"}, "is negative"),
        ({"radius": "10%", "penalty": "l1", "weights": 1, "rhs": "cap=K"}, "percentage of K, whose sign is not known"),
        ({"uncertainty": {"cap": 1}, "penalty": "l1", "weights": 1, "rhs": "cap=K"}, "intervals only for numbers"),
        ({"radius": "r", "penalty": "l1", "weights": 1, "budget": "G"}, "none is uncertain"),
    ],
)
def test_refusals(keywords, message):
    with pytest.raises(mm.InputError, match=message):
        mm.formulas(CASES / "pair.lp", **keywords)
