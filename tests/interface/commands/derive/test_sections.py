"""What the sections of a derivation say."""

import pytest
from hypothesis import given, settings

import minimaxlp as mm
from awkward import L1, awkward
from support import boxes


def test_example_1_reads_like_section_5(example):
    steps = {step.title: step.text for step in mm.derive(example, radius="45%", penalty="l1", weights=[5, 1]).steps}
    assert "M^-1 = [[4/15, -1/15], [-1/150, 2/75]]" in steps["The inverse and the prices"]
    assert "lambda = min(5/7, 5/11) = 5/11" in steps["The tolerance"]
    assert "-56000/3 + 15300 = -10100/3" in steps["The plan"]


@pytest.mark.thorough
@settings(max_examples=60)
@given(boxes())
def test_a_derivation_passes_its_own_checks_on_any_model(box):
    model, radii = box
    worked = mm.derive(model, radius=radii, penalty="squared", weights="1/3")
    assert [step.title for step in worked.steps][1::5] == ["Standard form", "The plan"]


def test_a_large_model_gets_a_summary():
    assert len(str(mm.derive(awkward(60), **L1)).splitlines()) < 120


def test_symbols_can_be_renamed():
    rule = mm.derive(penalty="l1", symbols={"price": "pi", "r": "rho"})
    assert r"\dot{b} - \rho, & \text{if } \pi > p" in rule.to_latex()
    assert {name.name for name in rule.rule.free_symbols} == {"pi", "rho", "centre", "weight"}
