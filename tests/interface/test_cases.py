"""Known answers, from a separate dense simplex on fractions and from Clarabel."""

import json
from fractions import Fraction as F

import pytest
import sympy

from support import CASES, ROOT, run

EXPECTED = [
    pytest.param(folder, case, id=f"{topic}: {case['run']}")
    for folder in (CASES, ROOT / "tests" / "inputs")
    for topic, cases in json.loads((folder / "expected.json").read_text()).items()
    for case in cases
]


def contains(found, wanted):
    if isinstance(wanted, dict):
        return all(key in found and contains(found[key], value) for key, value in wanted.items())
    if isinstance(wanted, list):
        return len(found) == len(wanted) and all(map(contains, found, wanted))
    if isinstance(wanted, str) and "sqrt" in wanted:
        return sympy.expand(sympy.sympify(found) - sympy.sympify(wanted)) == 0
    return found == wanted


def values_at(regions, point):
    """From the formulas as sympy reads them."""
    at = {sympy.Symbol(name): sympy.Rational(value) for name, value in point.items()}
    inside = (r for r in regions if all(sympy.sympify(condition).xreplace(at) for condition in r["conditions"]))
    return {str(sympy.sympify(region["objective"]).xreplace(at)) for region in inside}


@pytest.mark.parametrize(("folder", "case"), EXPECTED)
def test_expected(folder, case, monkeypatch):
    monkeypatch.chdir(folder)
    printed = run(*case["run"].split(), "--format", "json")
    if "refused" in case:
        assert printed.status == 2 and case["refused"] in printed.err, printed.err
        return
    if "or_says" in case and case["or_says"] in printed.err:
        return
    assert printed.status == case["run"].startswith("audit"), printed.err
    answer = json.loads(printed.out)
    assert [f"warning: {message}" for message in answer["warnings"]] == list(dict.fromkeys(printed.err.splitlines()))
    assert contains(answer, case["exact"]), answer
    for key, value in case.get("about", {}).items():
        assert float(F(answer[key])) == pytest.approx(value, rel=1e-6)
    assert all(word in printed.err for word in case.get("warns", ())), printed.err
    assert "count" not in case or len(answer["regions"]) == case["count"]
    for point in case.get("points", ()):
        found = values_at(answer["cases" if "cases" in answer else "regions"], point["at"])
        if "squared" in case["run"]:
            assert [float(F(value)) for value in found] == [pytest.approx(float(point["objective"]), rel=2e-6)], point
        else:
            assert found == {point["objective"]} - {"inf", "-inf"}, point
