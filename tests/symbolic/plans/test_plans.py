from fractions import Fraction as F
from itertools import product

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import minimaxlp as mm
from minimaxlp.base.errors import TimeLimitError
from minimaxlp.lp.solver import conic
from minimaxlp.symbolic.plans import separable
from minimaxlp.symbolic.plans.search import Search
from support import (
    CASES,
    EXAMPLE,
    HUBER,
    SHARED,
    amounts,
    boxes,
    corners,
    needs_shared,
    rhs_of,
    run,
    run_json,
    shared_table,
    value_at,
    with_costs,
)

LOSSES = {
    "l1": lambda e, w: w * abs(e),
    "squared": lambda e, w: w * e**2,
    "asymmetric": lambda e, w: w * max(e, 0) + max(-e, 0),
    "huber": lambda e, w: w * e**2 / 2 if abs(e) <= 1 else w * (abs(e) - F(1, 2)),
    "dead band": lambda e, w: w * max(abs(e) - 1, 0),
}
fewer = settings(max_examples=settings.default.max_examples // 2)


def options(name, weights):
    if name in ("huber", "dead band"):
        return {"loss": HUBER if name == "huber" else "w*Max(Abs(e) - k, 0)", "set": {"w": weights, "k": 1}}
    return {"penalty": name} | ({"shortage": weights, "surplus": 1} if name == "asymmetric" else {"weights": weights})


@st.composite
def problems(draw):
    model, radii = draw(st.one_of(boxes(), boxes(), boxes(solvable=False)))
    return model, radii, [draw(amounts) for _ in radii]


@pytest.mark.parametrize("name", LOSSES)
@fewer
@given(problems())
def test_against_corners_and_a_grid(name, problem):
    model, radii, weights = problem
    plan, centre = mm.plan(model, radius=radii, **options(name, weights)), rhs_of(model)

    def penalty(chosen, actual):
        return sum(LOSSES[name](planned - b, w) for planned, b, w in zip(chosen, actual, weights))

    def objective(chosen):
        return model.sign * value_at(model, chosen) + max(penalty(chosen, corner) for corner in corners(centre, radii))

    best = min(map(objective, product(*({b - r, b, b + r} for b, r in zip(centre, radii)))))
    if plan.status == "infeasible":
        assert best == float("inf")
    elif plan.status != "unbounded":
        chosen = list(plan.b_star.values())
        assert plan.status == "optimal"
        assert plan.objective == plan.bound == model.sign * objective(chosen)
        assert plan.penalty == penalty(chosen, plan.worst_b.values())
        assert model.sign * plan.objective <= best
        assert model.sign * plan.centre_objective == objective(centre) == model.sign * plan.objective + plan.gain


@pytest.mark.parametrize("name", ["l1", "squared", "mean-squared", "asymmetric", "norm"])
@fewer
@given(problems(), st.sampled_from([None, "20%", 1]))
def test_every_plan_has_a_certificate(name, problem, cost_radius):
    model, radii, weights = problem
    plan = mm.plan(model, radius=radii, cost_radius=cost_radius, **options(name, weights))
    assert plan.status != "bounded"
    assert mm.verify(model, plan.certificate).reason is None
    if plan.status == "optimal":
        assert plan.cost == sum(plan.worst_c[column] * x for column, x in plan.x.items()) + model.constant
        if not isinstance(mm.solve(model), mm.Optimal):
            return
        assert plan.b_stable == mm.stability(model, radius=radii, cost_radius=cost_radius).b_stable


@pytest.mark.parametrize("name", [*LOSSES, "mean-squared"])
@fewer
@given(problems(), st.booleans())
def test_the_general_method_agrees_with_the_closed_form(name, problem, has_guess):
    model, radii, weights = problem
    first = mm.plan(model, radius=radii, **options(name, weights))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Search, "_try_closed_form", lambda *_: False)
        if not has_guess:
            # With no help from floating point, the active set has to be repaired in fractions.
            patch.setattr(conic, "conic_guess", lambda *_, **__: None)
            patch.setattr(separable, "_MAX_ROUNDS", 1)
        second = mm.plan(model, radius=radii, **options(name, weights))
    assert (first.status, getattr(first, "objective", None)) == (second.status, getattr(second, "objective", None))


@fewer
@given(problems())
def test_the_worst_costs_are_the_worst_corner(problem):
    model, radii, weights = problem
    plan = mm.plan(model, radius=radii, penalty="l1", weights=weights, cost_radius=[1] * len(model.columns))
    if plan.status == "optimal":
        costs = list(corners([column.cost for column in model.columns], [1] * len(model.columns)))
        worst = max(model.sign * sum(c * x for c, x in zip(corner, plan.x.values())) for corner in costs)
        assert plan.cost == model.sign * worst + model.constant
        assert all(
            model.sign * value_at(with_costs(model, c), list(plan.b_star.values())) <= model.sign * plan.cost
            for c in costs
        )


@pytest.mark.parametrize("gap", ["1e-9", "1e-40"])
def test_the_norm_encloses_the_known_optimum(example, gap):
    plan = mm.plan(example, radius="45%", penalty="norm", weights=[5, 1], gap=gap)
    assert (
        sympy.Rational(plan.bound) < sympy.Rational(-78320, 3) + 360 * sympy.sqrt(1045) < sympy.Rational(plan.objective)
    )
    assert plan.objective - plan.bound <= F(gap) * abs(plan.bound)


@pytest.mark.parametrize("order", ["1.01", "3/2", 7, 100])
def test_any_order(order):
    plan = mm.plan(CASES / "mixed2.lp", radius="60%", penalty="norm", weights=1, order=order)
    assert plan.status == "optimal"
    assert mm.verify(CASES / "mixed2.lp", plan.certificate).valid


def test_a_squared_plan_worked_out_by_hand():
    # Only r2's price exceeds 2·w·r, so it alone moves, to where the price equals the penalty's slope.
    price, weights, radii = F(21639, 13646), [F(3, 400), F(7, 1000), F(9, 2000)], [F("93.12"), F("78.96"), F("107.58")]
    errors = [radii[0], price / (2 * weights[1]), radii[2]]
    expected = F(6682707, 13646) + price * (errors[1] - radii[1]) - sum(w * e**2 for w, e in zip(weights, errors))
    assert mm.plan(CASES / "mixed1.lp", radius="60%", penalty="squared", weights=weights).objective == expected


def test_order_1_is_l1(example):
    assert mm.plan(example, radius="45%", penalty="norm", order=1, weights=[2, 1]).objective == F(-41960, 3)


def test_a_model_infeasible_at_the_centre_may_have_a_plan():
    model = mm.Model.from_arrays([1], [[1], [-1]], [1, -2])
    plan = mm.plan(model, radius=[2, 0], penalty="l1", weights=1)
    assert (plan.b_star["r1"], plan.objective, plan.gain) == (2, 5, float("inf"))
    assert mm.plan(model, radius=["1/2", 0], penalty="l1", weights=1).conflict == ("r1", "r2")


def test_an_irrational_kink_is_optimal_within_the_gap(example):
    plan = mm.plan(example, radius=1, loss="200*Max(e, 0)**2 + 100*Max(-e, 0)**2")
    assert plan.status == "optimal"
    assert 0 < plan.objective - plan.bound < F(1, 10**30)


def test_out_of_time_gives_proven_bounds(monkeypatch, tmp_path):
    def stop(*_):
        raise TimeLimitError

    monkeypatch.setattr(Search, "_improve", stop)
    answer = run(
        "plan", EXAMPLE, "--radius", "45%", "--penalty", "l1", "--weights", "2,1", "--certificate", tmp_path / "c.json"
    )
    assert answer.status == 3
    assert "time limit" in answer.out
    assert (check := mm.verify(EXAMPLE, tmp_path / "c.json")).valid
    assert check.status == "bounded"


@needs_shared
@pytest.mark.parametrize("line", shared_table("netlib/plans.tsv"), ids=lambda line: f"{line['name']} {line['flags']}")
@pytest.mark.thorough
def test_netlib_plans(line, tmp_path):
    path = SHARED / "netlib" / f"{line['name']}.mps.gz"
    plan = run_json("plan", path, *line["flags"].split(), "--certificate", tmp_path / "c.json")
    assert float(F(plan["objective"])) == pytest.approx(float(line["objective"]), rel=1e-6)
    assert mm.verify(path, tmp_path / "c.json").valid
