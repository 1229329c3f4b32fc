"""Plans that wait, held against LPs over all corners of the set."""

from fractions import Fraction as F

import pytest
from hypothesis import event, given

import minimaxlp as mm
from staged_models import staged_models

pytestmark = pytest.mark.usefixtures("quiet")


def followed(plan, staged, point):
    """Each column at a point, from the result's fields as a user would read them."""
    errors = {datum.name: value - datum.own for datum, value in zip(staged.data, point)}
    return [x + sum(rate * errors[k] for k, rate in plan.rules.get(name, {}).items()) for name, x in plan.x.items()]


def check_plan(plan, staged, corners):
    worse = min if staged.maximize else max
    sign = -1 if staged.maximize else 1
    values = [followed(plan, staged, point) for point in corners]
    for point, x in zip(corners, values):
        for coefficients, sense, rhs in staged.limits(point):
            excess = sum(a * value for a, value in zip(coefficients, x)) - rhs
            assert {"<=": excess <= 0, ">=": excess >= 0, "=": excess == 0}[sense]
    costs = [sum(c * value for c, value in zip(staged.costs(point), x)) for point, x in zip(corners, values)]
    assert plan.objective == worse(costs)
    worst = [plan.worst_data.get(datum.name, datum.own) for datum in staged.data]
    assert plan.objective == sum(c * value for c, value in zip(staged.costs(worst), followed(plan, staged, worst)))
    assert list(plan.lowest.values()) == list(map(min, zip(*values)))
    assert list(plan.highest.values()) == list(map(max, zip(*values)))
    for j, name in enumerate(plan.x):
        assert set(plan.rules.get(name, ())) <= {staged.data[k].name for k in staged.sees(j)}
    if "nominal_proof" in plan.certificate:
        assert plan.nominal_cost == staged.solved(staged.affine, plan.objective).objective
    else:
        assert any("outside the set" in message or "without end" in message for message in plan.warnings)
    assert sign * plan.any_rule_bound <= sign * plan.objective
    is_box = staged.budget is None and not staged.conditions
    stages = {tuple(staged.sees(j)) for j in range(len(plan.x))} - {()}
    if all(datum.known for datum in staged.data) and (is_box or len(stages) <= 1):
        assert plan.any_rule_bound == staged.solved(staged.of_any_shape).objective
        assert plan.rules_are_best is not None


def check_share(answer, staged, model):
    def status(share):
        return mm.plan(model, **staged.keywords(share)).status

    if answer.largest_share:
        assert status(answer.largest_share) != "infeasible"
    if answer.largest_share is not None:
        assert status(answer.largest_share + (F(1, 10**9) if answer.is_share_exact else F(1, 1000))) == "infeasible"
    elif not staged.conditions:
        assert status(0) == "infeasible"


@given(staged=staged_models())
def test_a_plan_is_the_best_that_holds_at_every_corner(staged, tmp_path_factory):
    model = staged.model(tmp_path_factory.getbasetemp() / "staged.lp")
    corners = staged.corners()
    try:
        answer = mm.plan(model, **staged.keywords())
    except mm.InputError as error:
        event("refused")
        assert ("none of its columns waits" if corners else "no point of the box") in str(error)
        return
    event(answer.status)
    truth = staged.solved(staged.affine)
    assert answer.status == truth.status
    assert mm.verify(model, answer.certificate).reason is None
    assert answer.to_text() and answer.to_json()
    if answer.status == "optimal":
        assert answer.objective == truth.objective
        check_plan(answer, staged, corners)
    elif answer.status == "infeasible":
        check_share(answer, staged, model)
