"""Known policies and statics, from a separate dense simplex on fractions and from Clarabel."""

import json
from fractions import Fraction as F

import pytest
import sympy

from support import CASES, run_json

KNOWN = [
    pytest.param(case, id=f"{topic}: {case['run']}")
    for topic, cases in json.loads((CASES / "policies.json").read_text()).items()
    for case in cases
]


@pytest.mark.parametrize("known", KNOWN)
def test_known(known, monkeypatch):
    monkeypatch.chdir(CASES)
    answer = run_json(*known["run"].split())
    assert {key: answer[key] for key in known["exact"]} == known["exact"]
    cases = [(sympy.sympify(case["objective"]), sympy.sympify(case["conditions"])) for case in answer["cases"]]
    for point in known.get("points", ()):
        at = {sympy.Symbol(name): sympy.Rational(value) for name, value in point["at"].items()}
        (value,) = {formula.xreplace(at) for formula, conditions in cases if all(c.xreplace(at) for c in conditions)}
        if "squared" in known["run"]:
            assert float(value) == pytest.approx(float(point["objective"]), rel=2e-6)
        else:
            assert value == F(point["objective"])
