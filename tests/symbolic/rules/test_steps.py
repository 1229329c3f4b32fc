"""Each step of a rule's derivation, against numbers that know nothing of how it was found."""

import random
from functools import cache

import mpmath
import pytest
import sympy

import minimaxlp as mm
from minimaxlp.symbolic.rules.losses import BALANCE, ERROR, PRICE, RADIUS, SHIFT
from minimaxlp.symbolic.rules.steps import faults
from support import HUBER

LOSSES = ["w*e**2", HUBER, "w*Max(e, 0)**2 + k*Max(-e, 0)**2", "w*Max(Abs(e), k)"]
LOSSES += ["w*(exp(a*e) - a*e - 1)", "w*Abs(e)**(3/2)", "w*e**4 + v*Abs(e)"]
STEP = sympy.Rational(1, 10**25)


@cache
def rule_of(loss):
    return mm.derive(loss=loss)


def points(rule, count=6):
    draw = random.Random(1)
    for _ in range(count):
        yield {name: sympy.Rational(draw.randint(3, 40), 11) for name in (RADIUS, *rule.derivation.loss.parameters)}


def value(expression, point):
    return mpmath.mpf(str(sympy.S(expression).xreplace(point).evalf(60)))


def penalty(rule, point, shift):
    return max(value(rule.loss, point | {ERROR: shift + side * point[RADIUS]}) for side in (1, -1))


def slope(rule, point, shift, side):
    return (penalty(rule, point, shift + side * STEP) - penalty(rule, point, shift)) / (side * value(STEP, {}))


def near(left, right):
    return abs(left - right) < 1e-12 * (1 + abs(right))


@pytest.fixture(autouse=True)
def _digits():
    with mpmath.workdps(60):
        yield


@pytest.mark.thorough
@pytest.mark.parametrize("loss", LOSSES)
def test_the_slopes_and_kinks_in_json_are_those_of_the_penalty(loss):
    rule = rule_of(loss)
    answer, names = rule.to_dict(), {s.name: s for s in (RADIUS, SHIFT, *rule.derivation.loss.parameters)}
    for point in points(rule):
        for share in (-90, -37, 12, 71):
            here = point | {SHIFT: point[RADIUS] * share / 97}
            (piece,) = [p for p in answer["slopes"] if all(sympy.sympify(c, names).xreplace(here) for c in p["where"])]
            assert near(value(sympy.sympify(piece["slope"], names), here), slope(rule, point, here[SHIFT], 1))
        for kink in answer["kinks"]:
            if all(sympy.sympify(c, names).xreplace(point) for c in kink["where"]):
                at, left, right = (sympy.sympify(kink[key], names).xreplace(point) for key in ("at", "left", "right"))
                assert near(value(left, {}), slope(rule, point, at, -1))
                assert near(value(right, {}), slope(rule, point, at, 1))
    assert answer["kinks"]


@pytest.mark.parametrize("loss", LOSSES)
def test_each_step_on_the_page_holds_at_random_points(loss):
    rule = rule_of(loss)
    for point in points(rule):
        (steps,) = [steps for steps in rule.shapes if steps.where.xreplace(point)]
        if steps.meeting:
            point = point | {BALANCE: (at := steps.meeting.at.xreplace(point))}
            assert near(*(value(rule.loss, point | {ERROR: at + side * point[RADIUS]}) for side in (1, -1)))
        for low, high, formula, derivative in steps.branches:
            if value(low, point) < value(high, point):
                inside = point | {SHIFT: ((2 * low + high) / 3).xreplace(point)}
                assert near(value(formula, inside), penalty(rule, point, inside[SHIFT]))
                assert near(value(derivative, inside), slope(rule, point, inside[SHIFT], 1))
        for case, least, most, branch in steps.solved:
            if branch and value(least, point) < value(most, point):
                priced = point | {PRICE: (-(least + most) / 2).xreplace(point)}
                assert near(slope(rule, point, case.shift.xreplace(priced), 1), -value(PRICE, priced))


@pytest.mark.parametrize("loss", ["w*e**2", "w*(exp(a*e) - a*e - 1)"])
def test_a_changed_step_is_rejected(loss):
    rule = rule_of(loss)
    (steps,) = rule.shapes
    (first, *others), (kink,), (end, inner, *rest) = steps.branches, steps.kinks, steps.solved
    moved = inner._replace(case=inner.case._replace(shift=inner.case.shift + 1))
    changes = {
        "a piece of the penalty": {"branches": (first._replace(value=first.value + 1), *others)},
        "a slope": {"branches": (first._replace(slope=2 * first.slope), *others)},
        "the ends of the pieces": {"branches": (first._replace(high=RADIUS / 2), *others)},
        "a kink": {"kinks": (kink._replace(left=kink.right),)},
        "a range of prices": {"solved": (end._replace(least=end.least + 1), inner, *rest)},
        "a solved slope": {"solved": (end, moved, *rest)},
        "where the ends are equal": {"meeting": steps.meeting._replace(at=RADIUS / 3)},
    }
    assert not list(faults(rule.derivation, steps))
    for fault, change in changes.items():
        assert fault in faults(rule.derivation, steps._replace(**change))


def test_the_kink_of_linex_is_as_a_person_would_write_it():
    assert "d0 = log(a*r/sinh(a*r))/a" in rule_of("w*(exp(a*e) - a*e - 1)").to_text()


@pytest.mark.thorough
@pytest.mark.parametrize("loss", ["w*e**2", HUBER, "w*Max(Abs(e), k)"])
def test_what_derive_prints_can_be_pasted_into_prove(loss):
    answer = rule_of(loss).to_dict()
    assert mm.prove(f"Abs({answer['rule']} - centre) <= radius", answer["assumptions"], time_limit=60)


def test_the_text_report_can_be_pasted_too():
    short = rule_of("w*e**2").to_text().split("or in short")[1].split("\n")[2].replace("b* =", "")
    assert "sign(s)" in short and mm.prove(f"|{short} - b0| <= r", ["r > 0", "w > 0"])
