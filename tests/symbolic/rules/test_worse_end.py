"""Rules of losses whose penalty has a kink at a square root, held against a search and against changed cases."""

from fractions import Fraction as F

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import minimaxlp as mm
from minimaxlp.symbolic.rules.cases import Reason
from minimaxlp.symbolic.rules.losses import PRICE, RADIUS
from minimaxlp.symbolic.rules.proof import RuleProof
from minimaxlp.symbolic.rules.worse_end_proof import obligations_with_balance_last
from support import HUBER, amounts, run

prices = st.integers(-24, 24).map(lambda value: F(value, 2))


def huber(e, k):
    return e**2 / 2 if abs(e) <= k else k * (abs(e) - k / 2)


PARABOLA_AND_LINE = "w*Max(e, 0)**2 + v*Max(-e, 0)"
LOSSES = {
    PARABOLA_AND_LINE: lambda e, w, v, k: w * max(e, 0) ** 2 + v * max(-e, 0),
    "w*Max(e - k, 0)**2 + v*Max(-e - k, 0)**2": lambda e, w, v, k: w * max(e - k, 0) ** 2 + v * max(-e - k, 0) ** 2,
    "w*Max(e - k, 0)**2 + v*Abs(e)": lambda e, w, v, k: w * max(e - k, 0) ** 2 + v * abs(e),
    HUBER + " + v*Max(e, 0)": lambda e, w, v, k: w * huber(e, k) + v * max(e, 0),
    "Piecewise((v, e >= 0), (1, True))*" + HUBER: lambda e, w, v, k: (v if e >= 0 else 1) * w * huber(e, k),
}
FIRST_IS_QUICK = [
    loss if loss == PARABOLA_AND_LINE else pytest.param(loss, marks=pytest.mark.thorough) for loss in LOSSES
]


def least_by_search(objective, radius):
    """The least value of a convex function on [-radius, radius], by ternary search."""
    low, high = -float(radius), float(radius)
    for _ in range(100):
        first, second = (2 * low + high) / 3, (low + 2 * high) / 3
        low, high = (low, second) if objective(first) <= objective(second) else (first, high)
    return objective(low)


@pytest.mark.parametrize("loss", FIRST_IS_QUICK)
@given(prices, amounts, amounts, amounts, amounts)
def test_no_shift_beats_the_rule(loss, price, radius, w, v, k):
    rule = mm.derive(loss=loss)
    assert rule.proved
    assert rule.derivation.has_balance_last
    known = {"price": price, "centre": 0, "radius": radius, "w": w, "v": v, "k": k}
    values = {name: known[name] for name in rule.kernel("exact").arguments}

    def objective(shift):
        return price * shift + max(LOSSES[loss](shift + side * radius, w, v, k) for side in (1, -1))

    shift = float(rule.kernel("exact")(**values))
    assert abs(shift) <= float(radius)
    assert objective(shift) == pytest.approx(least_by_search(objective, radius), abs=1e-8)
    in_floats = rule.kernel("numpy")(**{name: np.array([float(value)]) for name, value in values.items()})[0]
    assert objective(in_floats) == pytest.approx(objective(shift), abs=1e-8)


def test_a_tie_goes_to_the_balance():
    # At the price 3 the objective is flat below the balance, where (d + 1)**2 = 3*(1 - d).
    shift = mm.derive(loss=PARABOLA_AND_LINE).kernel("exact")(price=3, centre=0, radius=1, w=1, v=3)
    assert float(shift) == pytest.approx((33**0.5 - 5) / 2)


def test_a_symmetric_loss_does_not_need_the_method():
    assert not mm.derive(loss=HUBER).derivation.has_balance_last


def test_a_product_of_two_piecewise_factors_gives_an_exact_plan():
    # A quantile Huber loss. At the price 0, both ends cost 3*(d + 19/2) = 19/2 - d at d = -19/4.
    loss = "Piecewise((3, e >= 0), (1, True))*Piecewise((e**2/2, Abs(e) <= 1), (Abs(e) - 1/2, True))"
    model = mm.Model.from_arrays([0], [[1]], [100])
    plan = mm.plan(model, radius=10, loss=loss)
    assert plan.objective == plan.bound == F(57, 4)
    assert mm.verify(model, plan.certificate).valid


def is_proved(derivation, cases):
    proof = RuleProof(derivation.worst_case, derivation.pieces, derivation.assumptions)
    obligations = obligations_with_balance_last(proof, derivation._worse_end.ends, [case[:2] for case in cases])
    return all(obligation.decision.holds for obligation in obligations)


@pytest.mark.parametrize("loss", FIRST_IS_QUICK[:2])
def test_the_proof_fails_if_a_shift_changes_or_a_case_shrinks(loss):
    derivation = mm.derive(loss=loss).derivation
    cases = derivation.cases
    assert is_proved(derivation, cases)
    for index, case in enumerate(cases):
        if case.reason in (Reason.CERTAIN, Reason.CENTRE):
            continue
        changes = [case._replace(shift=case.shift + RADIUS / 7)]
        if case.condition.has(PRICE):
            changes.append(case._replace(condition=case.condition & (sympy.Abs(PRICE) < 5)))
        for change in changes:
            assert not is_proved(derivation, [*cases[:index], change, *cases[index + 1 :]])


def test_the_proof_fails_if_a_piece_is_lost_or_wrong():
    derivation = mm.derive(loss=PARABOLA_AND_LINE).derivation
    proof = RuleProof(derivation.worst_case, derivation.pieces, derivation.assumptions)
    ends = derivation._worse_end.ends
    first, *others = ends.by_side[1]
    wrong = ends.by_side | {1: [first._replace(formula=first.formula + 1), *others]}
    for changed in (ends._replace(imbalance=[]), ends._replace(by_side=wrong)):
        obligation = next(obligations_with_balance_last(proof, changed, [case[:2] for case in derivation.cases]))
        assert obligation.decision.verdict == "refuted"


@pytest.mark.thorough
def test_the_report_says_which_step_is_not_by_machine():
    text = " ".join(run("derive", "--loss", "w*Max(e - k, 0)**2 + v*Abs(e)").out.split())
    assert "otherwise" in text
    assert "if True" not in text
    assert "follows from convexity" in text
