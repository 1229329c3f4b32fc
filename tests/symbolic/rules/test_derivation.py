"""Rules of piecewise quadratic losses, held against known formulas and brute force."""

from fractions import Fraction as F

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import minimaxlp as mm
from minimaxlp.symbolic.rules.derivation import derive_rule
from minimaxlp.symbolic.rules.losses import NAMED, PRICE, RADIUS, SHIFT
from minimaxlp.symbolic.rules.proof import RuleProof
from support import HUBER, amounts

prices = st.integers(-24, 24).map(lambda value: F(value, 2))


def sign(value):
    return (value > 0) - (value < 0)


def huber_shift(s, r, w, k):
    return -sign(s) * (0 if abs(s) <= w * min(r, k) else r if abs(s) >= w * min(2 * r, k) else abs(s) / w - r)


# By name: how to ask for it, its parameters, the loss of an error, and the known best shift.
KNOWN = {
    "l1": ({"penalty": "l1"}, ["weight"], lambda e, w: w * abs(e), lambda s, r, w: -sign(s) * r * (abs(s) > w)),
    "squared": (
        {"penalty": "squared"},
        ["weight"],
        lambda e, w: w * e**2,
        lambda s, r, w: -sign(s) * (min(r, max(0, abs(s) / (2 * w) - r)) if w else r),
    ),
    "mean-squared": (
        {"penalty": "mean-squared"},
        ["weight"],
        lambda e, w: w * e**2,
        lambda s, r, w: max(-r, min(r, -s / (2 * w))) if w else -sign(s) * r,
    ),
    "asymmetric": (
        {"penalty": "asymmetric"},
        ["shortage", "surplus"],
        lambda e, u, v: u * max(e, 0) + v * max(-e, 0),
        lambda s, r, u, v: -r if s > v else r if s < -u else r * (v - u) / (u + v) if u + v else 0,
    ),
    "huber": (
        {"loss": HUBER},
        ["w", "k"],
        lambda e, w, k: w * e**2 / 2 if abs(e) <= k else w * k * (abs(e) - k / 2),
        huber_shift,
    ),
}


@pytest.mark.parametrize("name", KNOWN)
@given(prices, amounts, amounts, amounts)
def test_rules_are_the_known_ones(name, price, radius, first, second):
    options, names, loss, best = KNOWN[name]
    rule, values = mm.derive(**options), dict(zip(names, (first, second)))
    shift = rule.kernel("exact")(price=price, centre=3, radius=radius, **values) - 3
    assert rule.proved
    assert shift == best(price, radius, *values.values())
    ends = [loss(shift + side * radius, *values.values()) for side in (1, -1)]
    assert rule.worst_case_kernel("exact")(shift=shift, radius=radius, **values) == (
        sum(ends) / 2 if name == "mean-squared" else max(ends)
    )


@pytest.mark.thorough
@pytest.mark.parametrize(
    "loss",
    ["w*Max(Abs(e) - k, 0)", "w*Abs(e) + k*e**2", "w*Max(e, 0)**2", "w*Abs(e - k)", "Max(e, -2*e, 3*e - 1)", "w*e"],
)
@given(prices, amounts, amounts, amounts)
def test_no_shift_on_a_grid_beats_the_rule(loss, price, radius, w, k):
    rule = mm.derive(loss=loss)
    values = {name: value for name, value in (("w", w), ("k", k)) if name in rule.kernel("exact").arguments}
    function = eval(f"lambda e, w, k: {loss}", {"Max": max, "Abs": abs})

    def objective(d):
        return price * d + max(function(d - radius, w, k), function(d + radius, w, k))

    shift = rule.kernel("exact")(price=price, centre=0, radius=radius, **values)
    assert abs(shift) <= radius
    assert all(objective(shift) <= objective(radius * F(step, 12)) for step in range(-12, 13))


@pytest.mark.parametrize("name", KNOWN)
def test_conditions_are_tidy(name):
    values, conditions = zip(*mm.derive(**KNOWN[name][0]).rule.args)
    assert len(set(values)) == len(values) <= 5
    assert not {sympy.true, sympy.false} & set(conditions)


def test_the_proof_refutes_rule_17_as_a_minimax_rule():
    squared, mean = derive_rule(NAMED["squared"]), derive_rule(NAMED["mean-squared"])
    proof = RuleProof(squared.worst_case, squared.pieces, squared.assumptions)
    decisions = [obligation.decision for obligation in proof.obligations([case[:2] for case in mean.cases])]
    point = next(decision.counterexample for decision in decisions if decision.verdict == "refuted")
    s, w, r, d = (point[name] for name in (PRICE.name, "weight", RADIUS.name, SHIFT.name))
    t = KNOWN["mean-squared"][3](s, r, w)
    assert s * t + w * (abs(t) + r) ** 2 > s * d + w * (abs(d) + r) ** 2
    assert proof.equals(mean.worst_case).verdict == "refuted"
