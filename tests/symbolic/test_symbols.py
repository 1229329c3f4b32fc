"""Symbols in the exponent, in the trade-off and in a map, against exact solves at random and at boundary values."""

from fractions import Fraction as F
from itertools import product

import numpy as np
import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import minimaxlp as mm
from support import CASES, EXAMPLE, HUBER, boxes, models


@pytest.fixture(scope="module")
def family():
    return mm.derive(loss="w*Abs(e)**p", assume="p > 1")


@pytest.mark.parametrize("p", [1.01, 1.5, 2, 3, 7.25])
def test_one_rule_serves_every_power(family, p):
    assert family.proved and family.shapes and "inverse exponents undo" in " ".join(family.to_text().split())
    price = np.linspace(-40, 40, 81)
    with np.errstate(over="ignore"):
        truth = -np.sign(price) * np.clip((np.abs(price) / (1.5 * p)) ** (1 / (p - 1)) - 1, 0, 1)
    assert family.kernel("numpy")(price=price, p=p, w=1.5, radius=1, centre=0) == pytest.approx(truth, abs=1e-9)


def test_the_exponent_may_differ_by_row_and_must_be_above_1():
    given = {"radius": "45%", "loss": "w*Abs(e)**p", "assume": "p > 1"}
    plan = mm.plan(EXAMPLE, **given, set={"w": "1/2000", "p": "2,3/2"})
    alone = mm.plan(EXAMPLE, radius="45%,0", penalty="squared", weights="1/2000")
    assert float(plan.b_star["A"]) == pytest.approx(float(alone.b_star["A"])) and mm.verify(EXAMPLE, plan.certificate)
    with pytest.raises(mm.InputError, match="must be known to be above 1"):
        mm.derive(loss="w*Abs(e)**p")
    with pytest.raises(mm.InputError, match="break the loss's assumption"):
        mm.plan(EXAMPLE, **given, set={"w": 1, "p": 1})


@settings(max_examples=40)
@given(boxes(), st.sampled_from([F(1, 4), 1, 9]))
def test_the_norm_in_square_roots_lies_within_its_enclosure(box, weight):
    plan = mm.plan(box[0], radius=box[1], penalty="norm", weights=weight)
    if plan.status == "optimal" and plan.closed_form is not None:
        low, high = sorted(map(sympy.S, (plan.objective, plan.bound)))
        exact = plan.closed_form
        assert low <= exact.objective <= high
        cost = sum(column.cost * value for column, value in zip(plan.model.columns, exact.x.values()))
        assert sympy.expand(cost + plan.model.constant + plan.model.sign * exact.norm - exact.objective) == 0


@pytest.mark.parametrize("weights", [(5, 1), (1, 1), (1, 400), (40, 1), (900, 900)])
def test_the_norm_in_square_roots_follows_the_derived_rule(weights):
    rule, plan = mm.derive(penalty="norm").rule, mm.plan(EXAMPLE, radius="10%", penalty="norm", weights=weights)
    prices, exact = mm.solve(EXAMPLE).prices, plan.closed_form
    for row, weight in zip(plan.model.rows, weights):
        values = {"price": prices[row.name], "centre": row.rhs, "radius": row.rhs / 10, "weight": weight}
        point = {name: sympy.S((values | {"norm": exact.norm})[name.name]) for name in rule.free_symbols}
        assert sympy.expand(rule.subs(point) - exact.b_star[row.name]) == 0


@pytest.mark.parametrize("order", [2, 3])
def test_the_rule_of_the_norm_gives_the_plan_at_the_plans_own_norm(order):
    rule, plan = (
        mm.derive(penalty="norm", order=order),
        mm.plan(EXAMPLE, radius="45%", penalty="norm", order=order, weights="5,1"),
    )
    prices = np.array([float(price) for price in plan.prices.values()])
    chosen = rule.kernel("numpy")(
        price=prices, weight=[5, 1], norm=float(plan.penalty), radius=[2700, 1800], centre=[6000, 4000]
    )
    assert rule.proved and chosen == pytest.approx([float(value) for value in plan.b_star.values()], rel=1e-4)


@pytest.mark.parametrize(
    ("tradeoff", "assumed"),
    [("(1 - h + eps)*z", None), ("(h + eps)*z", None), ("z/(h + eps)", "eps > 0"), ("z/1000 + eps/(1 + h)", None)],
)
def test_the_best_level_by_cases_is_that_at_each_value(tradeoff, assumed):
    given = {"radius": "90%,20%", "tradeoff": tradeoff, "assume": assumed}
    found, name = mm.fuzzy(EXAMPLE, **given), sympy.Symbol("eps", real=True)
    borders = {c.rhs for case in found.tradeoff.cases for c in case.conditions if c.rhs.is_Rational}
    for eps in {*borders, *(sympy.Rational(k, 3) for k in (-9, -1, 1, 4, 8, 12, 60, 90, 200))}:
        if assumed is None or eps > 0:
            truth = mm.fuzzy(EXAMPLE, **given, set={"eps": eps}).tradeoff
            values = [
                case.value.subs(name, eps)
                for case in found.tradeoff.cases
                if all(c.subs(name, eps) for c in case.conditions)
            ]
            assert values and all(abs((value - truth.value).evalf(40)) < 1e-25 for value in values)
            assert found.kernel("value", "numpy")(eps=float(eps)) == pytest.approx(float(truth.value))
    assert found.to_latex()


def test_a_trade_off_with_a_pole_is_refused():
    with pytest.raises(mm.InputError, match="divides by zero between the levels"):
        mm.fuzzy(EXAMPLE, radius="45%", tradeoff="z/(h - 1/2)")


def check_map(model, found, penalty, radius_at, points):
    kernel = found.kernel("objective", "numpy")
    for t, u in points:
        there = model.with_rhs([model.rows[0].rhs + u, *(row.rhs for row in model.rows[1:])])
        plan, answer = mm.plan(there, radius=radius_at(t), **penalty), found.at(t=t, u=u)
        assert answer.status == plan.status
        if plan.status == "optimal":
            assert answer.objective == plan.objective and kernel(t=float(t), u=float(u)) == pytest.approx(
                float(plan.objective), abs=1e-9
            )


@pytest.mark.thorough
@pytest.mark.filterwarnings("ignore::minimaxlp.InputWarning")
@settings(max_examples=60)
@given(models(), st.sampled_from(["squared", "mean-squared"]), st.sampled_from([0, F(1, 3), 2]))
def test_a_quadratic_map_gives_the_plan_at_its_corners_and_between(model, name, weight):
    assume(model.rows)
    penalty, moving = {"penalty": name, "weights": weight}, {model.rows[0].name: f"{model.rows[0].rhs} + u"}
    found = mm.regions(model, parameter={"t": (0, 3), "u": (-4, 4)}, radius="t", rhs=moving, **penalty)
    assert found.complete and mm.verify(model, found.certificate)
    corners = [vertex for region in found.regions[:3] for vertex in region.vertices]
    check_map(model, found, penalty, lambda t: t, [(F(1, 7), F(3, 11)), (F(20, 7), F(-31, 9)), (0, 4), *corners[:6]])


def test_a_map_is_divided_where_the_radius_passes_a_kink_of_the_loss():
    model, penalty = mm.read(CASES / "three_plants.lp"), {"loss": HUBER, "set": {"w": "1/2", "k": 2}}
    found = mm.regions(model, parameter={"t": (0, 4), "u": (-3, 3)}, radius="t", rhs={"r1": "4 + u"}, **penalty)
    assert found.complete and found.is_divided
    check_map(model, found, penalty, lambda t: t, list(product((F(1, 2), 1, F(3, 2), 2, 4), (-3, F(-1, 3), 2))))


def test_a_changed_curvature_is_rejected():
    certificate = mm.regions(
        EXAMPLE, penalty="squared", weights="1/2000", parameter="t=0..1", radius="A=6000*t"
    ).certificate
    certificate["penalty"]["A"]["curvature"] = "1/2001"
    assert certificate["version"] == 3 and not mm.verify(EXAMPLE, certificate)
