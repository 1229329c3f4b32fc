"""A proof is about the rule itself: change any case of any form of a smooth loss's rule, and it fails."""

import dataclasses

import pytest
import sympy

import minimaxlp as mm
from minimaxlp.symbolic.rules.derivation import derive_rule
from minimaxlp.symbolic.rules.losses import PRICE, RADIUS
from minimaxlp.symbolic.rules.smooth import SmoothRule
from minimaxlp.symbolic.rules.smooth_proof import SmoothProof, proved_print, rule_obligations

LINEX = "w*(exp(a*e) - a*e - 1)"
SMOOTH = ["w*e**4", LINEX, "w*e**4 + v*e**2", "u*Max(e, 0)**3 + v*Max(-e, 0)**3", "exp(e)", "w*(e - k)**4"]


def changed(cases):
    """Each case in turn with another shift."""
    for k, case in enumerate(cases):
        yield (*cases[:k], case._replace(shift=-case.shift if case.shift != 0 else RADIUS / 2), *cases[k + 1 :])


def with_form(rule, **forms):
    copy = dataclasses.replace(rule)
    vars(copy).update(forms)
    return copy


def holds(obligations):
    return all(obligation.decision.holds for obligation in obligations)


@pytest.mark.parametrize("loss", SMOOTH)
@pytest.mark.thorough
def test_each_case_of_a_smooth_rule(loss):
    rule = mm.derive(loss=loss).derivation.smooth
    assert holds(rule_obligations(rule)) and proved_print(rule)
    for cases in changed(rule.cases):
        assert not holds(rule_obligations(with_form(rule, cases=cases)))
    assert not holds(rule_obligations(with_form(rule, cases=rule.cases[:-1])))
    assert not SmoothProof(rule).optimal(-rule.clipped, RADIUS > 0).holds
    (shape,) = rule.printed.shapes
    for cases in changed(shape.cases):
        assert not proved_print(with_form(rule, printed=rule.printed._replace(shapes=(shape._replace(cases=cases),))))


def test_a_changed_threshold_fails():
    rule = mm.derive(loss="w*e**4").derivation.smooth
    assert not SmoothProof(rule).optimal(RADIUS, -sympy.Symbol("w", real=True) * RADIUS**3 >= PRICE).holds


@pytest.mark.thorough
def test_proved_and_the_proofs_file_follow_the_rule(monkeypatch, tmp_path):
    mm.derive(loss="3*e**4", proof=tmp_path / "true.smt2")
    true_cases = SmoothRule._cases
    negated = lambda *given, **named: [c._replace(shift=-c.shift) for c in true_cases(*given, **named)]  # noqa: E731
    monkeypatch.setattr(SmoothRule, "_cases", negated)
    monkeypatch.setattr("minimaxlp.commands.derive.function.derive_rule", derive_rule.__wrapped__)
    assert not mm.derive(loss="3*e**4", proof=tmp_path / "false.smt2").proved
    assert (tmp_path / "true.smt2").read_text() != (tmp_path / "false.smt2").read_text()
