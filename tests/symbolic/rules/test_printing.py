"""The printed form of a rule."""

import re
from fractions import Fraction

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import minimaxlp as mm
from support import HUBER

PIECED = ["w*Max(e, 0)**2", "w*Max(Abs(e), k)", "w*Max(e, 0)**2 + k*Max(-e, 0)**2", HUBER, "w*Abs(e) + k*e**2"]
PIECED += ["w*Max(e, 0)**2 + k*Max(-e, 0)"]

positive = st.sampled_from([Fraction(1), Fraction(1, 4), Fraction(4), Fraction(9, 4), Fraction(2)])


@pytest.mark.parametrize("loss", PIECED)
@settings(max_examples=25)
@given(st.integers(-40, 40).map(lambda n: Fraction(n, 2)), positive, positive, positive)
@pytest.mark.thorough
def test_exactly_one_printed_case_applies_and_is_as_good_as_the_rule(loss, price, radius, w, k):
    rule = mm.derive(loss=loss)
    values = {"price": price, "radius": radius, "w": w, "k": k, "centre": 0}
    point = {sympy.Symbol(name, real=True): sympy.Rational(value) for name, value in values.items()}
    (shape,) = [shape for shape in rule.derivation.printed.shapes if shape.condition.xreplace(point)]
    (case,) = [case for case in shape.cases if case.condition.xreplace(point)]

    def objective(shift):
        penalty = rule.worst_case.xreplace(point | {sympy.Symbol("shift", real=True): shift})
        return (point[sympy.Symbol("price", real=True)] * shift + penalty).evalf(40, maxn=60)

    kernel = rule.kernel("exact")
    best = sympy.sympify(kernel(**{name: values[name] for name in kernel.arguments}))
    assert abs(objective(case.shift.xreplace(point)) - objective(best)) < 1e-30


@pytest.mark.thorough
def test_rules_read_as_a_person_would_write_them():
    def rule_text(loss):
        return re.sub(" +", " ", next(step.text for step in mm.derive(loss=loss).steps if step.title == "The rule"))

    assert "b0 + r if s <= -4*w*r" in rule_text("w*Max(e, 0)**2")
    assert "as follows.\n\nIf k <= r, then" in rule_text("w*Max(Abs(e), k)")
    assert "r*(sqrt(v) - sqrt(u))/(sqrt(u) + sqrt(v))" in rule_text("u*Max(e, 0)**2 + v*Max(-e, 0)**2")
    assert "min(r, max(0, (|s|/(4*w))^(1/3) - r))" in rule_text("w*e**4")
